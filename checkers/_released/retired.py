"""Released functions and limits that verifying no longer uses."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from checkers.audits import audit
from checkers.audits.tolerance import Box
from checkers.core.rationals import number_text
from checkers.linear import duality
from checkers.lotteries import draw, lottery, no_lottery
from checkers.model.allocation import Allocation
from checkers.model.facts import RULE, SUBMITTED, Record
from checkers.model.instance import Instance
from checkers.properties import envy
from checkers.properties.agent_types import Types
from checkers.rule import infeasibility, serial_rule, sweep
from checkers.theorems import counterexample

Json = Mapping[str, Any]

# The guard has replaced these, so setting one has no effect.
PRICE_TERMS = 15_000_000
SWEEP_WORK = 40_000_000
MINIMALITY_WORK = 60_000_000
TREE_WORK = 200_000_000
PREMISE_WORK = 20_000_000
TABLE_WORK = 50_000_000
LISTED_PROFILES = 100_000


def _as_line(proved: Callable[[Instance, Json], Record]) -> Callable[[Instance, Json], str]:
    def check(instance: Instance, body: Json) -> str:
        """Reject the certificate's body, or return its claim in words."""
        return proved(instance, body).line

    return check


check_audit = _as_line(audit.proved)
check_counterexample = _as_line(counterexample.proved)
check_draw = _as_line(draw.proved)
check_infeasibility = _as_line(infeasibility.proved)
check_lottery = _as_line(lottery.proved)
check_no_lottery = _as_line(no_lottery.proved)
check_serial_rule = _as_line(serial_rule.proved)
check_sweep = _as_line(sweep.proved)


def check_duality(body: Json) -> str:
    return duality.proved(body).line


def check_outcome(instance: Instance, proof: Json) -> Allocation:
    """Check `proof["steps"]` against `proof["allocation"]`, and return that allocation."""
    return serial_rule.outcome_record(instance, proof).allocations[RULE]


def check_subject(instance: Instance, body: Json) -> tuple[Allocation, str]:
    """The allocation that a lottery is about, and what to call it."""
    record, subject = lottery.subject_record(instance, body)
    return record.allocations[SUBMITTED], subject


def describe_violations(instance: Instance, outcomes: list[lottery.Outcome]) -> str:
    return lottery.describe_spread(instance, lottery.spread_of(outcomes))


def envy_verdict(instance: Instance, box: Box, types: Types, name: str) -> dict[str, Any]:
    """A pair whose gap in k objects is above 2 k times the tolerance.

    Under a tolerance, finding no such pair is less than an audit means by "holds".
    """
    found = envy.find(instance, box.centre, name, types.members, box.radius)
    if found is None:
        return {"holds": True}
    agent = instance.agents[found.agent]
    other = instance.agents[found.other]
    amount = number_text(Fraction(found.units, box.centre.scale))
    witness = {"agent": agent, "envies": other, "classes": found.classes, "amount": amount}
    return {"holds": False, **witness}
