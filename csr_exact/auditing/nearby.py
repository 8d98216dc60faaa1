"""Find an exact, feasible allocation within the tolerance of a submitted one."""

from collections.abc import Collection, Sequence
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from flint import fmpq

from checkers import Instance
from checkers.audits.tolerance import Box
from checkers.core.rationals import Number
from checkers.model.allocation import Allocation
from checkers.model.feasibility import row_slacks
from checkers.model.rows import Row
from csr_exact.exact import Table, to_fmpq, to_table
from csr_exact.rule.polytope import Polytope, deal

BOXED_CELLS = 30_000
_FINER = 2**30


class Part(NamedTuple):
    """A set of objects, and the total that one agent must have of them."""

    items: tuple[int, ...]
    mass: Number


class NoSolution(NamedTuple):
    """No allocation was found. The multipliers, unless empty, are a Farkas proof of that."""

    multipliers: dict[str, int]


def demand_parts(instance: Instance, items: Sequence[Collection[int]]) -> list[list[Part]]:
    """Give each agent one part: her whole demand, taken from her `items`.

    The weights on a permitted list may use all its assignments.
    """
    count = len(instance.agents)
    usable = [instance.allowed[agent].intersection(items[agent]) for agent in range(count)]
    owns = zip([*usable, *instance.allowed[count:]], instance.demands, strict=True)
    return [[Part(tuple(sorted(own)), demand)] for own, demand in owns]


def simplest_fractions(box: Box) -> Table:
    """Each cell as the simplest fraction within the tolerance, which is often what was meant."""

    def simplest(low: Fraction, high: Fraction) -> Fraction:
        wholes = []
        while (whole := -(-low // 1)) > high:
            wholes.append(whole - 1)
            low, high = 1 / (high - whole + 1), 1 / (low - whole + 1)
        result = Fraction(whole)
        for whole in reversed(wholes):
            result = whole + 1 / result
        return result

    (centre, radius) = box
    scale = box.centre.scale
    distinct = {u for row in centre.units for u in row.values() if abs(u) > radius}
    value = {
        u: to_fmpq(simplest(Fraction(u - radius, scale), Fraction(u + radius, scale)))
        for u in distinct
    }
    table = [{o: value[u] for o, u in row.items() if u in value} for row in centre.units]
    # A cell that was not submitted is what the others leave of the row's whole number.
    for agent, item in box.wider:
        table[agent].pop(item, None)
        rest = round(Fraction(sum(centre.units[agent].values()), scale)) - sum(
            table[agent].values()
        )
        if rest > 0:
            table[agent][item] = fmpq(rest)
    return table


def _complete(
    instance: Instance,
    base: Allocation,
    parts: Sequence[Sequence[Part]],
    tight: Collection[int],
    caps: Sequence[Row],
) -> Table | NoSolution:
    """Add to the base so that each part has its mass, all rows hold, and `tight` ones bind."""
    slacks = zip(instance.rows, row_slacks(instance, base), strict=True)
    rows = [row._replace(bound=Fraction(slack, base.scale)) for row, slack in slacks]
    polytope = Polytope(instance, [*rows, *(rows[row].negated() for row in tight), *caps])
    claims: dict[int, list[tuple[int, Fraction]]] = {}
    for cohort in polytope.types:
        pools: dict[tuple[int, ...], int] = {}
        for agent in cohort.members:
            for items, mass in parts[agent]:
                missing = mass - Fraction(
                    sum(base.units[agent].get(o, 0) for o in items), base.scale
                )
                if missing < 0 or (missing and not items):
                    return NoSolution({})
                if missing:
                    if items not in pools:
                        pools[items] = polytope.engine.add_pool(polytope.cells(cohort, items))
                    claims.setdefault(pools[items], []).append((agent, missing))
    farkas = polytope.engine.fill({pool: sum(m for _, m in owed) for pool, owed in claims.items()})
    if farkas is not None:
        return NoSolution(polytope.labelled({r: y for r, y in farkas.items() if r < len(rows)}))
    table = to_table(base)
    for pool, owed in claims.items():
        for agent, item, amount in deal(
            polytope.amounts(pool, 0), ((i, to_fmpq(m)) for i, m in owed)
        ):
            table[agent][item] = table[agent].get(item, fmpq(0)) + amount
    return table


def by_redealing(
    instance: Instance,
    box: Box,
    parts: Sequence[Sequence[Part]],
    tight: Collection[int],
    shrink: int,
) -> Table | NoSolution:
    """Take a little of each cell away, and deal it out again so that all the rows hold.

    This is fast at any size, but may miss a solution. A larger `shrink` takes less.
    """
    units: list[dict[int, int]] = [{} for _ in instance.listed]
    for agent, row in enumerate(box.centre.units):
        kept = [o for part in parts[agent] for o in part.items if row.get(o, 0) > 0]
        sliver = box.radius * _FINER // (2 * shrink * max(len(kept), 1))
        for item in kept:
            taken = sliver
            if (agent, item) in box.wider:
                taken = box.reach(agent, item) * _FINER // shrink
            if row[item] * _FINER > taken:
                units[agent][item] = row[item] * _FINER - taken
    return _complete(instance, Allocation(units, box.centre.scale * _FINER), parts, tight, [])


def by_searching_box(
    instance: Instance, box: Box, parts: Sequence[Sequence[Part]], tight: Collection[int]
) -> Table | NoSolution:
    """Search the whole box, with a row for each cell's upper end. Gives up above `BOXED_CELLS`."""
    items = [list(chain.from_iterable(part.items for part in own)) for own in parts]
    if sum(map(len, items)) > BOXED_CELLS:
        return NoSolution({})
    units: list[dict[int, int]] = [{} for _ in instance.listed]
    caps = []
    for agent in range(len(instance.agents)):
        lowest = box.lowest(agent)
        crowd = frozenset([agent])
        units[agent] = {item: lowest[item] for item in items[agent] if item in lowest}
        if box.radius:
            for item in items[agent]:
                width = Fraction(box.highest(agent, item) - lowest.get(item, 0), box.centre.scale)
                caps.append(Row("box", "", ((crowd, {item: 1}),), width))
    return _complete(instance, Allocation(units, box.centre.scale), parts, tight, caps)
