"""What a published result leaves unsaid, and what an audit of it can then claim.

A table may have no column for the unplaced. The rest of each row is then the outside option, and
under a tolerance it carries the errors of all the other cells together.

A final list is one outcome of some lottery, so it cannot break a bound on average. An improvement
of it counts only if it uses no more of any such bound, since the lottery may have none to spare.
"""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from checkers.audits.tolerance import Box, BoxWithRest
from checkers.core.errors import FalseClaimError, require
from checkers.core.rationals import Number
from checkers.model.allocation import Allocation
from checkers.model.feasibility import stored_slacks
from checkers.model.instance import Instance
from checkers.model.rows import CappedRows

_NOISE = Fraction(1, 10**9)  # what doubles may be off by is nobody's chance


def rest_of_row(instance: Instance, allocation: Allocation, agent: int) -> int:
    """The units of the agent's demand that real objects leave over."""
    row = allocation.units[agent]
    placed = sum(units for item, units in row.items() if item != instance.outside)
    return max(instance.demands[agent] * allocation.scale - placed, 0)


def box_of(instance: Instance, given: Allocation, tolerance: Number, rest: Iterable[int]) -> Box:
    """The box, where the outside option of the agents in `rest` was not submitted."""
    box = Box.around(given, tolerance)
    wider = {}
    for agent in rest:
        if instance.outside is None:
            raise FalseClaimError("there is no outside option for the rest of a row")
        is_rest = given.units[agent].get(instance.outside, 0) == rest_of_row(instance, given, agent)
        require(is_rest, f"the outside option of {instance.name_agent(agent)} is not the rest")
        other_cells = max(len(instance.allowed[agent]) - 1, 1)
        wider[agent, instance.outside] = box.radius * other_cells
    return BoxWithRest(box, wider) if wider else box


def for_one_list(instance: Instance, final: Allocation) -> Instance:
    """The instance with each bound on average moved to the value that the list has."""
    require(final.scale == 1, "it is a table of chances, and not one list")
    rows = []
    for row, slack in stored_slacks(instance, final):
        if instance.is_on_average(row):
            rows.append(row._replace(bound=row.bound - slack))
        else:
            rows.append(row)
    if isinstance(instance.rows, CappedRows):
        return replace(instance, rows=instance.rows.after(rows))
    return replace(instance, rows=tuple(rows))


def hidden_by_tolerance(instance: Instance, box: Box, exact: Allocation) -> list[int]:
    """The agents with some chance of an object, all of which the tolerance could take away."""
    if Fraction(box.radius, box.centre.scale) <= _NOISE:
        return []
    hidden = []
    for agent in range(len(instance.agents)):
        sure = set(box.lowest(agent)) - {instance.outside}
        held = {*box.centre.units[agent], *exact.units[agent]} - {instance.outside}
        if held and not sure:
            hidden.append(agent)
    return hidden
