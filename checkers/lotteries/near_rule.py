"""The proof that a lottery over feasible whole assignments is near the rule.

The *ideal* is the rule's outcome under the rows and some proved cuts. Every lottery over feasible
whole assignments meets those, so none has better shares than the ideal, in the leximin order. The
ideal itself need not be such a lottery.

The *shortfall* is the most by which any share of the allocation is below the ideal's. It is
computed here, and the certificate does not state it. Nothing else follows from it. In particular
the allocation need not be efficient, or close to the rule's outcome on whole assignments.
"""

from collections.abc import Mapping
from decimal import ROUND_CEILING, Context
from fractions import Fraction
from typing import Any, NamedTuple

from checkers.core import shapes
from checkers.core.errors import plural, require
from checkers.core.rationals import number_text
from checkers.integer.cutting_planes import tightened
from checkers.model.allocation import Allocation, read_allocation, share_units
from checkers.model.facts import IDEAL, RULE, SUBMITTED, Fact, Record
from checkers.model.feasibility import check_feasible
from checkers.model.instance import Instance
from checkers.rule import serial_rule


class Distance(NamedTuple):
    """How far an allocation is behind an ideal."""

    shortfall: Fraction
    without_chance: list[int]  # the agents with a share of zero where the ideal's is positive


def distance(instance: Instance, allocation: Allocation, ideal: Allocation) -> Distance:
    worst = 0  # in units of 1 / (the one scale times the other)
    without_chance = []
    for agent in range(len(instance.agents)):
        given = share_units(instance, allocation, agent)
        due = share_units(instance, ideal, agent)
        pairs = list(zip(given, due, strict=True))
        for has, should_have in pairs:
            worst = max(worst, should_have * allocation.scale - has * ideal.scale)
        if any(has == 0 < should_have for has, should_have in pairs):
            without_chance.append(agent)
    return Distance(Fraction(worst, allocation.scale * ideal.scale), without_chance)


def _check_identical(instance: Instance, allocation: Allocation) -> None:
    """Agents with the same rows, ranking and pace must have the same shares."""
    for cohort in instance.cohorts:
        first_with: dict[object, list[int]] = {}
        for agent in cohort.members:
            shares = share_units(instance, allocation, agent)
            expected = first_with.setdefault(
                (instance.listed[agent], instance.paces[agent]), shares
            )
            reason = f"{instance.name_agent(agent)} has other shares than an identical agent"
            require(shares == expected, reason)


def _near_fact(instance: Instance, found: Distance) -> Fact:
    # Rounding up keeps the statement true.
    shown = Context(prec=2, rounding=ROUND_CEILING).divide(*found.shortfall.as_integer_ratio())
    summary = f"near the rule: no share is more than {shown:f} below the ideal"
    if found.without_chance:
        count = plural(len(found.without_chance), "agent")
        summary += f", but for {count} a chance that the ideal gives is zero"
    statement = (
        f"the allocation is {summary}. The ideal is the rule's outcome under the constraints and "
        "proved cuts. The allocation is NOT shown to be the rule's outcome, or to be efficient"
    )
    exact = number_text(found.shortfall)
    witness = {
        "shortfall": exact,
        "without_chance": [instance.agents[agent] for agent in found.without_chance],
    }
    scope = {"tolerance": exact}
    return Fact("near-rule", True, SUBMITTED, statement, scope, witness, summary=summary)


def near_record(instance: Instance, body: Mapping[str, Any]) -> Record:
    """Check the "ideal", and measure the "allocation" against it.

    The facts are true only once the caller has found a feasible lottery for the allocation.
    """
    require("steps" not in body and "cuts" not in body, "the steps and cuts belong to the ideal")
    proof = shapes.record(body["ideal"], "ideal", ("allocation", "steps"), ("weights", "cuts"))
    ideal = serial_rule.outcome_record(tightened(instance, proof), proof).allocations[RULE]
    allocation = read_allocation(instance, body)
    check_feasible(instance, allocation)
    _check_identical(instance, allocation)
    facts = (
        _near_fact(instance, distance(instance, allocation, ideal)),
        Fact("feasible", True, SUBMITTED, "the allocation is feasible", implied=True),
    )
    return Record(instance, facts, {SUBMITTED: allocation, IDEAL: ideal})
