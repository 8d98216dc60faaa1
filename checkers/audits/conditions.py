"""An audit's verdicts that come straight from conditions: on waste, and on stated hypotheses.

They hold if the audit's exact allocation meets them all, and fail if one of them is broken all over
the box. Otherwise they are undecided. A failure comes with the broken condition.
"""

from checkers.audits.tolerance import Box
from checkers.model.allocation import Allocation
from checkers.model.instance import Instance
from checkers.properties.axioms import WASTE, wasted
from checkers.properties.conditions import Condition, cells_of, cells_of_each, first_unmet
from checkers.properties.hypotheses import Stated

Judged = tuple[bool | None, Condition | None]


def waste_verdict(name: str, instance: Instance, box: Box, exact: Allocation) -> Judged:
    """`exact` must be feasible."""
    if not wasted(name, instance, exact):
        return True, None
    conditions = WASTE[name](instance, box.centre.units)
    broken = first_unmet(conditions, cells_of(box.centre), box.centre.scale, box.widest)
    return False if broken else None, broken


def stated_verdict(stated: Stated, box: Box, exact: Allocation) -> Judged:
    conditions = [hypothesis.condition for hypothesis in stated.hypotheses]
    if not first_unmet(conditions, *cells_of_each([exact])):
        return True, None
    broken = first_unmet(conditions, *cells_of_each([box.centre]), box.widest)
    return False if broken else None, broken
