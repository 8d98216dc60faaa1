"""Allocations within a tolerance of a submitted one, cell by cell."""

from fractions import Fraction
from math import lcm
from typing import NamedTuple

from checkers.allocation import Allocation
from checkers.errors import require
from checkers.feasibility import Violation, row_slacks, violations
from checkers.instance import Instance
from checkers.prices import Multipliers, budget, cohort_prices
from checkers.rationals import Number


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

    def lowest(self, agent: int) -> dict[int, int]:
        return {o: u - self.radius for o, u in self.centre.units[agent].items() if u > self.radius}


def largest_gap(instance: Instance, first: Allocation, second: Allocation) -> Fraction:
    gap = 0
    for ours, theirs in zip(first.units[: len(instance.agents)], second.units, strict=False):
        for item in ours.keys() | theirs.keys():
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


def _has_no_lottery(instance: Instance, box: Box, agent: int) -> bool:
    row, allowed, radius = box.centre.units[agent], instance.allowed[agent], box.radius
    if any(u < -radius or (u > radius and o not in allowed) for o, u in row.items()):
        return True
    most = sum(u for o, u in row.items() if o in allowed) + radius * len(allowed)
    return not sum(box.lowest(agent).values()) <= instance.demand * box.centre.scale <= most


def excludes_feasible(instance: Instance, box: Box, multipliers: Multipliers) -> bool:
    """Whether even the cheapest allocation in the box costs more than the budget (y >= 0)."""
    if any(_has_no_lottery(instance, box, agent) for agent in range(len(instance.agents))):
        return True
    cost: Number = 0
    full = instance.demand * box.centre.scale
    for cohort, price in cohort_prices(instance, multipliers):
        cheap_first = sorted((price.get(item, 0), item) for item in cohort.allowed)
        for agent in cohort.members:
            if agent == len(instance.agents):
                cost += full * cheap_first[0][0]
                continue
            low, row = box.lowest(agent), box.centre.units[agent]
            cost += sum(units * price.get(item, 0) for item, units in low.items())
            left = full - sum(low.values())
            for value, item in cheap_first:
                if not left:
                    break
                extra = min(left, row.get(item, 0) + box.radius - low.get(item, 0))
                cost, left = cost + extra * value, left - extra
    return cost > budget(instance, multipliers) * box.centre.scale


def may_bind(instance: Instance, box: Box) -> list[bool]:
    """By row, false only if it has slack everywhere in the box."""
    slacks = zip(instance.rows, row_slacks(instance, box.centre), strict=True)
    return [
        r.kind == "permitted" or slack <= (box.radius and box.radius * r.norm)
        for r, slack in slacks
    ]


def check_improves_box(instance: Instance, box: Box, exact: Allocation, better: Allocation) -> None:
    """A small step in the direction from `exact` to `better` is open to the whole box.

    Weights on a permitted list are not submitted, so for those this speaks of `exact` alone.
    """
    for agent in range(len(instance.agents)):
        sure = box.lowest(agent)
        for item, units in exact.units[agent].items():
            falls = better.units[agent].get(item, 0) * exact.scale < units * better.scale
            require(not falls or item in sure, "the improvement is within the tolerance")
    rows = zip(
        may_bind(instance, box),
        row_slacks(instance, exact),
        row_slacks(instance, better),
        strict=True,
    )
    for binds, before, after in rows:
        rises = after * exact.scale < before * better.scale
        require(not (rises and binds), "the improvement is within the tolerance")
