"""The linear program for the most agents that can be placed above the outside option."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from checkers.core.rationals import Number
from checkers.integer.placement import acceptable
from checkers.model.allocation import Allocation
from checkers.model.instance import Instance
from checkers.model.rows import Block, CappedRows, Row, stored_rows
from csr_exact.certificates import Json
from csr_exact.exact import Table, to_fraction
from csr_exact.rule.polytope import OWN_KINDS, Polytope
from csr_exact.rule.shadows import with_shadows

Tick = Callable[[], None] | None  # is called every few pivots, and may raise to stop the search


class Placement(NamedTuple):
    """The most that can be placed, its proof by row label, and an allocation that places them."""

    placed: Number
    multipliers: dict[str, Number]
    table: Callable[[], Table]


class Most(NamedTuple):
    """The most that any feasible allocation places, and a certificate's "most_placed".

    If the proof has a "bound", this is only the most that was found.
    """

    placed: Number
    proof: Json


def is_blocked_by_supplies(instance: Instance, allocation: Allocation) -> bool:
    """A quick test that nobody more can be placed: every chain of moves ends at a full object."""
    holders: dict[int, list[int]] = {}
    given = [0] * len(instance.objects)
    queue = []
    for agent, row in enumerate(allocation.units[: len(instance.agents)]):
        own = row.keys() & acceptable(instance, agent)
        if len(own) < len(row):
            queue.append(agent)
        for item in own:
            holders.setdefault(item, []).append(agent)
            given[item] += row[item]
    seen, reached = set(queue), set[int]()
    for agent in queue:
        for item in set(acceptable(instance, agent)) - reached:
            supply = instance.supplies[item]
            if supply is None or given[item] < supply * allocation.scale:
                return False
            reached.add(item)
            queue += (other for other in holders.get(item, ()) if other not in seen)
            seen.update(holders.get(item, ()))
    return True


def _least_unplaced(instance: Instance, blocks: tuple[Block, ...], tick: Tick) -> Placement | None:
    """Minimise the sum over the `blocks`. None if the instance is infeasible.

    The sum has a ceiling of zero. A pool loosens that by more than enough, and then shrinks until
    it is blocked.
    """
    total = instance.total_demand(range(len(instance.agents)))
    unplaced, rows = Row("unplaced", "", blocks, 0), instance.rows
    if isinstance(rows, CappedRows):
        polytope = Polytope(instance, rows.after([unplaced, *rows.stored]), OWN_KINDS)
    else:
        polytope = Polytope(instance, [unplaced, *rows], OWN_KINDS)
    engine, reserves = polytope.engine, polytope.add_reserves()
    if tick:
        engine.report = lambda _: tick()
    loosening = engine.add_cell({polytope.rows.index(unplaced): -1}, family=-1)
    relief = engine.add_pool([engine.add_cell({}, family=-1), loosening])
    if engine.fill({**reserves, relief: total + 1}) is not None:
        return None
    engine.change_rates({relief: -total - 1}, 0)
    if (block := engine.run(1)) is None:
        return Placement(total, {}, lambda: polytope.reserve_table(reserves, 1))
    multipliers = polytope.labelled(block.multipliers)
    unit = multipliers.pop(unplaced.label)
    return Placement(
        total - (total + 1) * (1 - to_fraction(block.time)),
        {label: Fraction(y, unit) for label, y in multipliers.items()},
        lambda: polytope.reserve_table(reserves, block.time),
    )


def never_worth_less(instance: Instance) -> bool:
    """Whether sending an agent to the outside option can never break a row."""
    weights = {id(ws): ws for row in stored_rows(instance.rows) for _, ws in row.blocks}.values()
    only_ceilings = all(instance.outside not in ws and min(ws.values()) > 0 for ws in weights)
    return only_ceilings and not instance.or_zero and not instance.permitted


def _by_shadows(instance: Instance, tick: Tick) -> Placement | None:
    width = len(instance.objects)
    everyone = frozenset(range(len(instance.agents)))
    shadows: Block = (everyone, dict.fromkeys(range(width, 2 * width), 1))
    if (found := _least_unplaced(with_shadows(instance), (shadows,), tick)) is None:
        return None
    table = found.table
    return found._replace(table=lambda: [{o % width: p for o, p in r.items()} for r in table()])


def most_placed(instance: Instance, tick: Tick = None) -> Placement | None:
    """Solve the program for an instance with an outside option. None if it is infeasible."""
    assert instance.outside is not None, "without an outside option, everyone is placed"
    agents, outside = range(len(instance.agents)), instance.outside
    wanted = [frozenset(acceptable(instance, agent)) for agent in agents]
    narrow = (*(own | {outside} for own in wanted), *instance.allowed[len(agents) :])
    if narrow == instance.allowed or never_worth_less(instance):
        at_outside: Block = (frozenset(agents), {outside: 1})
        return _least_unplaced(replace(instance, allowed=narrow), (at_outside,), tick)
    if instance.demand == 1 and not instance.permitted:
        return _by_shadows(instance, tick)
    alike: dict[frozenset[int], list[int]] = {}
    for agent in agents:
        alike.setdefault(instance.allowed[agent] - wanted[agent], []).append(agent)
    blocks = ((frozenset(crowd), dict.fromkeys(items, 1)) for items, crowd in alike.items())
    return _least_unplaced(instance, tuple(blocks), tick)
