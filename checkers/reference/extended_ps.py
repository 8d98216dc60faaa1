"""Katta and Sethuraman's extended probabilistic serial rule, by parametric maximum flow.

This is a second opinion on unconstrained instances, and shares no algorithm with the solver.
Verifying a certificate never loads it.
"""

from fractions import Fraction
from math import lcm

import networkx as nx

from checkers.core.errors import InputError
from checkers.model.allocation import Allocation
from checkers.model.instance import Instance

# Agents who want the same available objects, and have been eating them since the same time.
_Parties = dict[tuple[frozenset[int], Fraction], list[int]]


def _network(
    instance: Instance, parties: _Parties, time: Fraction
) -> tuple["nx.DiGraph[object]", int, int]:
    """Capacities at this time, scaled to integers; the total demand; and the scale."""
    supplies = {o: instance.supplies[o] for items, _ in parties for o in items}
    numbers = [time, *(since for _, since in parties), *filter(None, supplies.values())]
    scale = lcm(*(number.denominator for number in numbers))
    total = 0
    graph: nx.DiGraph[object] = nx.DiGraph()
    for index, ((items, since), agents) in enumerate(parties.items()):
        appetite = int((time - since) * len(agents) * scale)
        total += appetite
        graph.add_edge("source", ("party", index), capacity=appetite)
        graph.add_edges_from((("party", index), item) for item in sorted(items))
    for item, supply in supplies.items():
        graph.add_edge(item, "sink", capacity=total + 1 if supply is None else int(supply * scale))
    return graph, total, scale


def _bottleneck(instance: Instance, parties: _Parties) -> tuple[Fraction, _Parties]:
    """The first time at which some agents exhaust all that they want, and those agents.

    Newton's method from above: a minimum cut shows who is short, and when they are exactly served.
    """
    time = Fraction(1)
    short = parties
    while True:
        graph, total, _ = _network(instance, parties, time)
        value, (near, _) = nx.minimum_cut(graph, "source", "sink")
        if value == total:
            return time, short
        short = {key: parties[key] for n, key in enumerate(parties) if ("party", n) in near}
        supply = sum(instance.supplies[o] or 0 for o in {o for items, _ in short for o in items})
        eaten_before = sum(since * len(agents) for (_, since), agents in short.items())
        time = Fraction(supply + eaten_before) / sum(map(len, short.values()))


def extended_ps(instance: Instance) -> Allocation:
    if not instance.unconstrained:
        raise InputError("extended PS is defined for unconstrained instances only")
    agents = range(len(instance.agents))
    available = set(range(len(instance.objects)))
    since = [Fraction(0) for _ in agents]
    rows: list[dict[int, Fraction]] = [{} for _ in agents]
    while True:
        parties: _Parties = {}
        for agent in agents:
            wanted = (frozenset(available.intersection(tie)) for tie in instance.classes(agent))
            if not (best := next(filter(None, wanted), None)):
                raise InputError("extended PS needs enough supply for everyone")
            parties.setdefault((best, since[agent]), []).append(agent)
        time, short = _bottleneck(instance, parties)
        graph, _, scale = _network(instance, short, time)
        _, flow = nx.maximum_flow(graph, "source", "sink")
        for index, ((items, _), members) in enumerate(short.items()):
            available -= items
            served = flow["party", index].items()
            for agent in members:
                since[agent] = time
                rows[agent] |= {o: Fraction(f, scale * len(members)) for o, f in served if f}
        if time == 1:
            scale = lcm(*(p.denominator for row in rows for p in row.values()))
            return Allocation([{o: int(p * scale) for o, p in row.items()} for row in rows], scale)
