"""The linear program for the most agents that can be placed above the outside option."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from checkers.core.rationals import Number
from checkers.integer.placement import acceptable, placement_bound
from checkers.model.allocation import Allocation
from checkers.model.instance import Instance
from checkers.model.rows import Block, CappedRows, Row, stored_rows
from checkers.rule.prices import cohort_prices, read_multipliers
from csr_exact.certificates import Json
from csr_exact.exact import Table, to_allocation, to_fraction
from csr_exact.rule.dormant import DormantRows
from csr_exact.rule.polytope import OWN_KINDS, Polytope
from csr_exact.rule.shadows import counts_placements, with_shadows

MANY_CELLS = 15_000  # from so many, it pays to leave out the objects that agents did not list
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


@dataclass(frozen=True, eq=False, repr=False)
class PlacingInstance(Instance):
    """An instance that `placing_most` made, with the proof of the bound that it added.

    The proof is no part of the JSON form, or of the digest. It saves searching a second time.
    """

    most: Most | None = None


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
    seen = set(queue)
    reached: set[int] = set()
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
    unplaced = Row("unplaced", "", blocks, 0)
    rows = instance.rows
    if isinstance(rows, CappedRows):
        polytope = Polytope(instance, rows.after([unplaced, *rows.stored]), OWN_KINDS)
    else:
        polytope = Polytope(instance, [unplaced, *rows], OWN_KINDS)
    engine = polytope.engine
    reserves = polytope.add_reserves()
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


def _narrower(instance: Instance) -> Iterator[Instance]:
    """The instance with few unlisted objects allowed, and then with more.

    Those seldom help to place anyone, except for someone whose friend is placed there.
    """
    listed = [
        allowed.intersection(chain.from_iterable(ties))
        for ties, allowed in zip(instance.listed, instance.allowed, strict=True)
    ]
    yield replace(instance, allowed=tuple(listed))
    for row in stored_rows(instance.rows):
        if row.bound == 0 and len(row.blocks) == 2:
            for agent in row.blocks[0][0] | row.blocks[1][0]:
                listed[agent] = instance.allowed[agent]
    yield replace(instance, allowed=tuple(listed))


def most_placed(instance: Instance, tick: Tick = None) -> Placement | None:
    """Solve the program for an instance with an outside option. None if it is infeasible."""
    if sum(map(len, instance.allowed)) >= MANY_CELLS and not never_worth_less(instance):
        for narrow in _narrower(instance):
            found = _with_few_rows(narrow, tick)
            if found and found.placed == placement_bound(
                instance, _by_row(instance, found.multipliers)
            ):
                return found
    return _with_few_rows(instance, tick)


def _by_row(instance: Instance, multipliers: Mapping[str, Number]) -> dict[int, Number]:
    return {instance.row_index[label]: value for label, value in multipliers.items()}


def _with_few_rows(instance: Instance, tick: Tick) -> Placement | None:
    dormant = DormantRows(instance)
    found = dormant.solved(
        lambda awake: _solved(awake, tick), lambda placement: to_allocation(placement.table())
    )
    return found and found._replace(multipliers=dormant.spread(found.multipliers))


class PlacingFace(NamedTuple):
    """The cells that an allocation can use if it places the most, and the step that proves so."""

    allowed: tuple[frozenset[int], ...]
    step: Json


def placing_face(instance: Instance) -> PlacingFace | None:
    """For a large instance whose floor on the number placed is as high as it can be."""
    most = instance.most if isinstance(instance, PlacingInstance) else None
    if (
        most is None
        or instance.demand > 1
        or instance.permitted
        or most.proof.keys() != {"multipliers"}
    ):
        return None
    floors = [row for row in instance.rows if counts_placements(instance, row)]
    if not floors or sum(map(len, instance.allowed)) < MANY_CELLS:
        return None
    multipliers = most.proof["multipliers"]
    by_row = read_multipliers(instance, multipliers, "most_placed")
    prices = {cohort.members[0]: price for cohort, price in cohort_prices(instance, by_row)}
    allowed = list(instance.allowed)
    for cohort in instance.cohorts:
        price = prices.get(cohort.members[0], {})
        # The floor gives each of its cohorts the same acceptable objects.
        wanted = set(acceptable(instance, cohort.members[0]))
        net = {item: price.get(item, 0) - (item in wanted) for item in cohort.allowed}
        least = min(net.values())
        cheapest = frozenset(item for item, value in net.items() if value == least)
        for agent in cohort.members:
            allowed[agent] = cheapest
    step = {"time": "0", "multipliers": multipliers | {floors[0].label: 1}}
    return PlacingFace(tuple(allowed), step)


def _solved(instance: Instance, tick: Tick) -> Placement | None:
    assert instance.outside is not None, "without an outside option, everyone is placed"
    agents = range(len(instance.agents))
    outside = instance.outside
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
