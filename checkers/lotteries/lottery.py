"""A lottery over whole assignments whose marginals are exactly the allocation.

The *marginals* are each agent's expected number of each object. The outcomes are listed in full,
under "lottery", or by their "counts".
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, Unpack

from checkers.core import shapes
from checkers.core.errors import require
from checkers.core.rationals import Number, brief, number_json, read_number
from checkers.integer.assignments import (
    Assignment,
    add_up,
    read_assignment,
)
from checkers.integer.cutting_planes import tightened
from checkers.integer.tally import ConstraintSums, Miss, MissSummary, describe_label, whole_weights
from checkers.lotteries.counts import check_counted, read_counted
from checkers.lotteries.near_rule import near_record
from checkers.model.allocation import Allocation, read_allocation
from checkers.model.facts import IDEAL, SUBMITTED, Fact, Record
from checkers.model.feasibility import check_feasible
from checkers.model.instance import EXTENSIONS, Instance
from checkers.rule import serial_rule
from checkers.rule.infeasibility import read_nonnegative

if TYPE_CHECKING:
    from checkers.evidence import Evidence

UNDERSTOOD = EXTENSIONS
SUBJECT_KEYS = ("steps", "weights", "cuts", "ideal")  # beside "allocation"
Json = Mapping[str, Any]


class Outcome(NamedTuple):
    weight: Number
    assignment: Assignment
    violations: dict[str, Number]


def subject_record(instance: Instance, body: Json) -> tuple[Record, str]:
    """The facts of the feasible allocation that a lottery is about, and what to call it.

    With `ex_post`, they are true only once the caller has found a feasible lottery for it.
    """
    if "ideal" in body:
        return near_record(instance, body), "an allocation near the rule"
    proves_rule = "steps" in body
    require("cuts" not in body or (proves_rule and instance.ex_post), "the cuts serve no purpose")
    if not proves_rule:
        allocation = read_allocation(instance, body)
        check_feasible(instance, allocation)
        doubt = "the allocation is NOT shown to be the Constrained Serial Rule's"
        facts = [
            Fact("feasible", True, SUBMITTED, "the allocation is feasible", implied=True),
            Fact("serial-rule", None, SUBMITTED, doubt),
        ]
        return Record(instance, tuple(facts), {SUBMITTED: allocation}), "the allocation"
    record = serial_rule.outcome_record(tightened(instance, body), body)
    facts = [replace(fact, implied=True) for fact in record.facts]
    if not instance.ex_post:
        return replace(record, facts=tuple(facts)), "the rule's outcome"
    # Best among all that meet the rows and cuts is best among the lotteries, which are fewer.
    # Theorem 2 carries over only without cuts, which can tell apart two agents of one type.
    kept = ("feasible",) if "cuts" in body else ("feasible", "same-type-envy-free")
    among = "among lotteries over feasible whole assignments"
    facts = [
        replace(fact, statement=f"{fact.statement} {among}", relative_to={"ex_post": True})
        for fact in facts
        if fact.name in ("serial-rule", "efficient")
    ] + [fact for fact in facts if fact.name in kept]
    return replace(record, facts=tuple(facts)), "the rule's outcome on whole assignments"


def check_outcomes(instance: Instance, allocation: Allocation, data: object) -> list[Outcome]:
    listed = {tuple((item,) for item in assignment) for assignment in instance.permitted}
    outcomes = []
    for count, entry in enumerate(shapes.sequence(data, "lottery"), 1):
        place = f"outcome {count}"
        form = shapes.record(entry, place, ("weight", "assignment"), ["violations"])
        weight = read_number(form["weight"], place)
        require(weight > 0, f"{place}: the weight is not positive")
        assignment = read_assignment(instance, form["assignment"], place)
        require(not listed or assignment in listed, f"{place} is not a permitted assignment")
        stated = read_nonnegative(instance, form.get("violations", {}), place)
        violations = {instance.rows[row].label: amount for row, amount in stated.items()}
        outcomes.append(Outcome(weight, assignment, violations))
    weights = [o.weight for o in outcomes]
    assignments = [o.assignment for o in outcomes]
    marginals, broken, _ = add_up(ConstraintSums(instance), weights, assignments)
    for count, (outcome, found) in enumerate(zip(outcomes, broken, strict=True), 1):
        require(outcome.violations == found, f"outcome {count}: violations are misstated")
    for agent, row in enumerate(marginals.units):
        due = {item: units * marginals.scale for item, units in allocation.units[agent].items()}
        given = {item: units * allocation.scale for item, units in row.items()}
        require(given == due, f"the lottery does not give {instance.name_agent(agent)} her chances")
    return outcomes


def spread_of(outcomes: Sequence[Outcome]) -> MissSummary:
    worst: dict[str, Number] = {}
    weight: dict[str, int] = {}
    units, scale = whole_weights([outcome.weight for outcome in outcomes], 1 + len(outcomes))
    for own, outcome in zip(units, outcomes, strict=True):
        for label, amount in outcome.violations.items():
            worst[label] = max(amount, worst.get(label, 0))
            weight[label] = weight.get(label, 0) + own
    misses = {label: Miss(worst[label], Fraction(weight[label], scale)) for label in worst}
    broken = sum(own for own, outcome in zip(units, outcomes, strict=True) if outcome.violations)
    return MissSummary(len(outcomes), misses, Fraction(broken, scale))


def check_list(
    instance: Instance, allocation: Allocation, body: Json
) -> tuple[MissSummary, "Evidence"]:
    """Check the outcomes under "lottery" or "counts". Returns what they break, and themselves."""
    require(("lottery" in body) != ("counts" in body), 'give either "lottery" or "counts"')
    if "lottery" in body:
        outcomes = check_outcomes(instance, allocation, body["lottery"])
        return spread_of(outcomes), {"outcomes": outcomes}
    counted = read_counted(sums := ConstraintSums(instance), body["counts"])
    return check_counted(sums, allocation, counted), {"counted": counted}


def describe_spread(instance: Instance, spread: MissSummary) -> str:
    if not spread.misses:
        return "every outcome meets every constraint"
    amount, label = max((miss.worst, label) for label, miss in spread.misses.items())
    worst = f"at worst {describe_label(instance, label)} by {brief(amount)}"
    if spread.chance is None:
        return f"an outcome may break {len(spread.misses):,} constraint(s), {worst}"
    return f"a constraint is broken with probability {brief(spread.chance)}, {worst}"


def feasibility_fact(instance: Instance, spread: MissSummary) -> Fact:
    """Undecided if the outcomes are not listed, and only a bound on their misses is known."""
    holds: bool | None
    if not spread.misses:
        holds = True
    elif spread.chance is None:
        holds = None
    else:
        holds = False
    words = {True: "", False: "QUOTAS ARE BROKEN: ", None: "QUOTAS MAY BE BROKEN: "}[holds]
    statement = words + describe_spread(instance, spread)
    witness = {} if holds else {"worst_violation": number_json(spread.worst)}
    summary = None if holds else f"{words}by at most {brief(spread.worst)}"
    return Fact("outcomes-feasible", holds, "lottery", statement, witness=witness, summary=summary)


def lottery_record(
    record: Record, main: Sequence[Fact], kept: Fact, **evidence: Unpack["Evidence"]
) -> Record:
    """Put the facts of a lottery before those of its allocation. Broken quotas come first."""
    if not kept.holds:
        ex_post = record.instance is not None and record.instance.ex_post
        require(not ex_post, f'with "ex_post", no outcome may break anything, but {kept.statement}')
        is_near = IDEAL in record.allocations
        require(not is_near, f"near the rule, no outcome may break anything, but {kept.statement}")
        return record.led_by(kept, *main, **evidence)
    claim = "it is a lottery over feasible whole assignments"
    implied = Fact("implementable", True, SUBMITTED, claim, implied=True)
    return record.led_by(*main, kept, implied, **evidence)


def proved(instance: Instance, body: Json) -> Record:
    shapes.record(body, "certificate", ["allocation"], ("lottery", "counts", *SUBJECT_KEYS))
    record, subject = subject_record(instance, body)
    spread, listed = check_list(instance, record.allocations[SUBMITTED], body)
    claim = f"a lottery of {spread.outcomes:,} outcome(s) gives exactly {subject}"
    if "counted" in listed:
        claim += ", when each outcome's counts are dealt at random among identical agents"
    main = Fact("marginals", True, "lottery", claim)
    listed["spread"] = spread
    return lottery_record(record, [main], feasibility_fact(instance, spread), **listed)
