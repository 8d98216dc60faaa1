"""Decompose a bi-hierarchy's fractional circulation into integer ones (Birkhoff-von Neumann).

Give the current integer circulation as much weight as it can take. Some edge must then change, and
flipping one cycle through it gives the next circulation. Each outcome fixes an edge for good.
"""

from collections import deque
from collections.abc import Iterator
from fractions import Fraction

from checkers.integer.assignments import Assignment
from checkers.lotteries.rounding import Network
from checkers.model.instance import Instance
from checkers.model.rows import Row


def _flippable_cycle(
    network: Network, touching: dict[int, dict[int, None]], raised: list[bool], edge: int
) -> list[int]:
    """A shortest cycle through the edge, along which every edge can be flipped."""
    ends = network.ends
    # An edge that is down can be raised, which carries flow from tail to head; and conversely.
    goal, start = ends[edge][::-1] if raised[edge] else ends[edge]
    reached, queue = {start: edge}, deque([start])
    while goal not in reached:
        node = queue.popleft()
        for other in touching[node]:
            up = raised[other]
            if ends[other][up] == node and (onward := ends[other][not up]) not in reached:
                reached[onward] = other
                queue.append(onward)
    cycle = [edge]
    while goal != start:
        cycle.append(step := reached[goal])
        goal = ends[step][raised[step]]
    return cycle


def peel(network: Network) -> Iterator[tuple[Fraction, Assignment]]:
    scale, raised = network.scale, list(map(bool, network.round(lambda _: 0)))
    # By fractional edge, the total weight at which its present value will be used up.
    expiry = {e: flow if raised[e] else scale - flow for e, flow in enumerate(network.flow) if flow}
    touching: dict[int, dict[int, None]] = {}
    for edge in expiry:
        for node in network.ends[edge]:
            touching.setdefault(node, {})[edge] = None
    spent = 0
    while True:
        until = min(expiry.values(), default=scale)
        yield Fraction(until - spent, scale), network.assignment(raised)
        if (spent := until) == scale:
            return
        for edge in [edge for edge, end in expiry.items() if end == spent]:
            if edge in expiry:
                for flipped in _flippable_cycle(network, touching, raised, edge):
                    raised[flipped] = not raised[flipped]
                    expiry[flipped] = scale - expiry[flipped] + spent
                    if expiry[flipped] == scale:
                        del expiry[flipped]
                        for node in network.ends[flipped]:
                            del touching[node][flipped]


def rows_by_type(instance: Instance, quotas: list[Row]) -> list[Row]:
    """A hierarchy at each object: every type, and as many of the quotas as do not cross.

    Rounding keeps each type's count within 1, so a quota on r types is missed by less than r.
    """
    nested: dict[int, list[frozenset[int]]] = {}
    rows = [row for row in instance.rows if row.kind == "supply"]
    for row in quotas:
        ((crowd, weights),) = row.blocks
        kept = nested.setdefault(min(weights), [])
        if all(crowd <= other or other <= crowd or crowd.isdisjoint(other) for other in kept):
            kept.append(crowd)
            rows.append(row)
    types = [frozenset(cohort.members) for cohort in instance.partition(quotas)]
    return rows + [Row("max", "", ((crowd, {item: 1}),), 0) for item in nested for crowd in types]
