"""What can be said of all allocations within a tolerance of a submitted one.

The *box* is the set of allocations that differ from the submitted numbers by at most the tolerance
in every cell. Under a tolerance, a property *holds* if one exact allocation in the box has it, and
*fails* if none has.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from math import lcm
from typing import NamedTuple, Self

from checkers.core.errors import require
from checkers.core.rationals import Number
from checkers.model.allocation import Allocation
from checkers.model.feasibility import Violation, binding, notable, row_slacks, violations
from checkers.model.instance import Instance
from checkers.rule.prices import Multipliers, budget, cohort_prices

Cell = tuple[int, int]  # an agent and an object


class Box(NamedTuple):
    """All allocations whose every cell is within `radius` units of the centre's."""

    centre: Allocation
    radius: int

    @staticmethod
    def around(allocation: Allocation, tolerance: Number) -> "Box":
        scale = lcm(allocation.scale, tolerance.denominator)
        if (factor := scale // allocation.scale) != 1:
            units = [{o: u * factor for o, u in row.items()} for row in allocation.units]
            allocation = Allocation(units, scale)
        return Box(allocation, int(tolerance * scale))

    @property
    def wider(self) -> Mapping[Cell, int]:
        """The cells that were not submitted, each with a radius of its own."""
        return {}

    @property
    def widest(self) -> int:
        return max(self.wider.values(), default=self.radius)

    def reach(self, agent: int, item: int) -> int:
        """How far this cell may be from the centre's."""
        return self.wider.get((agent, item), self.radius)

    def highest(self, agent: int, item: int) -> int:
        return self.centre.units[agent].get(item, 0) + self.reach(agent, item)

    def lowest(self, agent: int) -> dict[int, int]:
        """The least of each object, for those that the agent has all over the box."""
        lows = {o: u - self.reach(agent, o) for o, u in self.centre.units[agent].items()}
        return {item: units for item, units in lows.items() if units > 0}


class BoxWithRest(Box):
    """A box in which some cells are what the others leave; see `published.py`."""

    _wider: Mapping[Cell, int]

    def __new__(cls, box: Box, wider: Mapping[Cell, int]) -> Self:
        result = super().__new__(cls, box.centre, box.radius)
        result._wider = wider
        return result

    @property
    def wider(self) -> Mapping[Cell, int]:
        return self._wider


def largest_gap(
    instance: Instance, first: Allocation, second: Allocation, skipped: Collection[Cell] = ()
) -> Fraction:
    gap = 0
    rows = zip(first.units[: len(instance.agents)], second.units, strict=False)
    for agent, (ours, theirs) in enumerate(rows):
        for item in ours.keys() | theirs.keys():
            if (agent, item) in skipped:
                continue
            gap = max(
                gap, abs(ours.get(item, 0) * second.scale - theirs.get(item, 0) * first.scale)
            )
    return Fraction(gap, first.scale * second.scale)


def notable_violations(instance: Instance, box: Box) -> list[Violation]:
    """The centre's violations; only those above the tolerance, if there are any."""
    found = [
        violation
        for violation in violations(instance, box.centre, row_slacks(instance, box.centre))
        # No weights on a permitted list are submitted, so its rows are judged by a proof instead.
        if not violation.constraint.startswith(("permitted:", "weights:"))
    ]
    return [v for v in found if v.amount * box.centre.scale > box.radius] or found


def has_no_lottery(instance: Instance, box: Box, agent: int) -> bool:
    """Whether the box lacks a non-negative row for her, on allowed objects, with her demand."""
    row = box.centre.units[agent]
    allowed = instance.allowed[agent]
    radius = box.radius
    if any(u < -radius or (u > radius and o not in allowed) for o, u in row.items()):
        return True
    most = sum(u for o, u in row.items() if o in allowed) + radius * len(allowed)
    if instance.outside is not None:
        most += box.reach(agent, instance.outside) - radius
    return not sum(box.lowest(agent).values()) <= instance.demands[agent] * box.centre.scale <= most


def share_range(
    instance: Instance, box: Box, agent: int, items: Collection[int]
) -> tuple[int, int]:
    """The least and the most that the agent has of these objects, anywhere in the box."""
    row = box.centre.units[agent]
    if has_no_lottery(instance, box, agent):
        centre = sum(row.get(item, 0) for item in items)
        error = sum(box.reach(agent, item) for item in items)
        return centre - error, centre + error
    allowed = instance.allowed[agent]
    lowest = box.lowest(agent)
    inside = allowed.intersection(items)
    full = instance.demands[agent] * box.centre.scale
    least, least_else = (sum(lowest.get(o, 0) for o in s) for s in (inside, allowed - inside))
    most, most_else = (sum(box.highest(agent, o) for o in s) for s in (inside, allowed - inside))
    return max(least, full - most_else), min(most, full - least_else)


def excludes_feasible(instance: Instance, box: Box, multipliers: Multipliers) -> bool:
    """Whether even the cheapest allocation in the box costs more than the budget (y >= 0)."""
    if any(has_no_lottery(instance, box, agent) for agent in range(len(instance.agents))):
        return True
    cost: Number = 0
    for cohort, price in cohort_prices(instance, multipliers):
        cheap_first = sorted((price.get(item, 0), item) for item in cohort.allowed)
        for agent in cohort.members:
            full = instance.demands[agent] * box.centre.scale
            if agent == len(instance.agents):
                cost += full * cheap_first[0][0]
                continue
            low = box.lowest(agent)
            cost += sum(units * price.get(item, 0) for item, units in low.items())
            left = full - sum(low.values())
            for value, item in cheap_first:
                if not left:
                    break
                extra = min(left, box.highest(agent, item) - low.get(item, 0))
                cost = cost + extra * value
                left = left - extra
    return cost > budget(instance, multipliers) * box.centre.scale


def may_bind(instance: Instance, box: Box) -> Sequence[bool]:
    """By row, false only if it has slack everywhere in the box."""
    slacks = row_slacks(instance, box.centre)
    widest = box.widest

    def margin(index: int) -> Number:
        row = instance.rows[index]
        if row.kind == "permitted":
            return slacks[index]
        if not box.radius:
            return 0
        if any(instance.outside in weights for _, weights in row.blocks):
            return widest * row.norm
        return box.radius * row.norm

    return binding(slacks, margin)


def check_improves_box(instance: Instance, box: Box, exact: Allocation, better: Allocation) -> None:
    """A small step in the direction from `exact` to `better` is open to the whole box.

    With a permitted list, `keeps_weights` must be shown as well.
    """
    for agent in range(len(instance.agents)):
        sure = box.lowest(agent)
        for item, units in exact.units[agent].items():
            falls = better.units[agent].get(item, 0) * exact.scale < units * better.scale
            require(not falls or item in sure, "the improvement is within the tolerance")
    before = row_slacks(instance, exact)
    after = row_slacks(instance, better)
    for row, binds in notable(may_bind(instance, box)):
        rises = after[row] * exact.scale < before[row] * better.scale
        require(not (rises and binds), "the improvement is within the tolerance")


def without_assignment(instance: Instance, item: int) -> Instance:
    """The instance in which one listed assignment, as the selector's object, has no weight."""
    return replace(instance, allowed=(*instance.allowed[:-1], instance.allowed[-1] - {item}))


def keeps_weights(
    instance: Instance,
    box: Box,
    exact: Allocation,
    better: Allocation,
    proofs: Mapping[int, Multipliers],
) -> bool:
    """Whether each listed assignment that loses weight has some to lose, all over the box.

    Its proof shows that without that assignment nothing in the box is feasible.
    """
    return all(
        item in proofs and excludes_feasible(without_assignment(instance, item), box, proofs[item])
        for item, units in exact.units[-1].items()
        if better.units[-1].get(item, 0) * exact.scale < units * better.scale
    )
