"""`lottery`, `plan_draw` and `draw`."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

from checkers import InputError, Instance, read_instance
from checkers.core.errors import quote_whole
from checkers.core.rationals import Number
from checkers.lotteries.lottery import SUBJECT_KEYS
from checkers.lotteries.plan import CONTEXT_KEYS, PLAN_KEYS
from csr_exact.api.auditing import audit_for_draw
from csr_exact.api.inputs import given_certificate, instance_of, submitted_allocation, takes_tables
from csr_exact.api.solving import Within, command_budget, rule_subject
from csr_exact.arrays import Array
from csr_exact.budget import Budget, TimeBudget, UndecidedError
from csr_exact.certificates import record_of, require_valid
from csr_exact.formats.files.faults import Path
from csr_exact.formats.loading import Source
from csr_exact.lotteries.draw import Draw, Plan, make_plan, other_plans, plans_by_simplex
from csr_exact.lotteries.lottery import Lottery, NoLotteryError, Subject, decompose
from csr_exact.lotteries.seed_sources import parse_source
from csr_exact.messages import commands as texts
from csr_exact.messages import solving
from csr_exact.messages.message import message_of
from csr_exact.results import HasCertificate, certificate_of
from csr_exact.rule.eating import Progress
from csr_exact.views.audit import finding_of, gap_note

Given = Path | Mapping[str, Any] | Array | None
_KEPT = ("allocation", "most_placed", *SUBJECT_KEYS, *PLAN_KEYS, *CONTEXT_KEYS)
_COMMITTED = ("plan", "draw")  # kinds of certificate that already have a digest
_DRAWABLE = ("serial-rule", "ex-post-rule", "near-rule", "lottery", *_COMMITTED)


def subject_of(
    instance: Instance,
    allocation: Given,
    tolerance: Number | float | str | None,
    budget: TimeBudget | None = None,
    within: Within = None,
) -> Subject:
    """The exact allocation to draw from, with its proof: the given one, or else the rule's."""
    if allocation is None:
        return rule_subject(instance, budget or TimeBudget(), within)
    if within is not None:
        raise InputError(solving.WITHIN_WITH_CHANCES())
    result = audit_for_draw(instance, allocation, tolerance)
    if result.holds["feasible"] is None and instance.ex_post:
        raise UndecidedError(texts.FEASIBILITY_UNKNOWN())
    if not result.holds["feasible"]:
        lines = finding_of(result.record, result.record.facts[0], 3).lines
        reason = texts.GIVEN_NOT_FEASIBLE(reasons=[*lines, *result.notes])
        raise NoLotteryError(reason, result.certificate)
    exact = result.certificate.get("exact", {"allocation": result.certificate["allocation"]})
    proofs = (result.properties.get(name, {}) for name in ("feasible", "serial-rule"))
    proof = [proof for proof in proofs if proof.get("holds")][-1]
    evidence = {key: proof[key] for key in ("steps", "cuts", *PLAN_KEYS) if key in proof}
    return Subject({**exact, **evidence}, (*result.notes, *filter(None, [gap_note(result.record)])))


@takes_tables
def lottery(
    instance: Source,
    allocation: Given = None,
    *,
    exact: bool = False,
    within: Within = None,
    tolerance: Number | float | str | None = None,
    progress: Progress | None = None,
    budget: Budget = None,
    **reading: Any,
) -> Lottery:
    """Write an allocation as a lottery over whole assignments.

    Args:
        instance: The instance: a path, a mapping in the JSON form, or an `Instance`. A result,
            such as a `Solution`, gives both the instance and the chances.
        allocation: The chances, in any form that `audit` takes. The default is the rule's outcome.
        exact: Insist that every outcome meets every constraint. Otherwise, if no such lottery is
            found, quotas are missed by as little as the search can manage.
        within: Allow chances up to this far below a proved ideal, as in `solve`. Every outcome
            then meets every constraint.
        tolerance: How far each given chance may be off, as in `audit`.
        progress: A function that is called with the part of the work that is done, from 0 to 1.
        budget: The seconds that a search over whole assignments may take. The default is 120.

    Returns:
        A verified `Lottery`.

    Raises:
        NoLotteryError: If the allocation is infeasible, or it is proved that no lottery will do.
        UndecidedError: If the search ends with no answer.

    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
    >>> lottery(two).outcomes[0][0]
    Fraction(1, 2)
    """
    limit = command_budget(budget, within, progress)
    problem = instance_of(instance, reading, limit)
    if allocation is None and hasattr(instance, "verdict") and not hasattr(instance, "ndim"):
        allocation = instance
    given = submitted_allocation(allocation, problem, reading)
    subject = subject_of(problem, given, tolerance, limit, within)
    exact = exact or within is not None
    try:
        return decompose(problem, subject, exact=exact, progress=progress, budget=limit)
    except UndecidedError as error:
        if exact or problem.ex_post:
            raise
        raise type(error)(texts.DRAW_NEEDS_NO_LIST(reason=message_of(error))) from None


def _from_certificate(certificate: Mapping[str, Any], *, exact: bool) -> Plan:
    """The certificate's allocation, with its proof and any way to draw that it has."""
    verdict = require_valid(certificate)
    if verdict.kind not in _DRAWABLE:
        raise InputError(texts.WRONG_KIND_FOR_DRAW(kind=verdict.kind))
    record = record_of(verdict)
    if exact and record.fact("outcomes-feasible") and not record.holds("outcomes-feasible"):
        raise InputError(texts.LOTTERY_BREAKS())
    body = {key: certificate[key] for key in _KEPT if key in certificate}
    return Plan(read_instance(certificate["instance"]), Subject(body, ()))


def bound_to_source(plan: Plan, seed_from: str | Sequence[str] | None) -> Plan:
    """The plan, with the source of its seed if one is given."""
    if not seed_from:
        return plan
    body, notes = plan.subject
    return Plan(plan.instance, Subject({**body, "seed_from": parse_source(seed_from)}, notes))


def _other_digest(plan: Plan, published: str) -> InputError:
    return InputError(texts.OTHER_DIGEST(own=plan.digest, given=quote_whole(str(published))))


def _as_committed(plan: Plan, seed_from: str | Sequence[str] | None, published: str | None) -> Plan:
    """A plan whose digest is fixed. What the caller says of it must be so already."""
    if seed_from and parse_source(seed_from) != plan.subject.body.get("seed_from"):
        raise InputError(texts.SOURCE_IS_FIXED())
    if published is not None and published != plan.digest:
        raise _other_digest(plan, published)
    return plan


@takes_tables
def plan_draw(
    source: Source | HasCertificate,
    allocation: Given = None,
    *,
    exact: bool = False,
    within: Within = None,
    tolerance: Number | float | str | None = None,
    progress: Progress | None = None,
    budget: Budget = None,
    published: str | None = None,
    seed_from: str | Sequence[str] | None = None,
    **reading: Any,
) -> Plan:
    """Fix everything about a draw except its seed, so that a digest can be published first.

    Args:
        source: An instance, or a certificate from `solve`, `lottery`, `plan_draw` or `draw`. Either
            may be a path or JSON data, and a result stands for its certificate.
        allocation: The chances, in any form that `audit` takes. The default is the rule's outcome.
        exact: Insist that every outcome meets every constraint. Otherwise, if no such lottery is
            found, quotas are missed by as little as the search can manage.
        within: Allow chances up to this far below a proved ideal, as in `solve`. Every outcome
            then meets every constraint.
        tolerance: How far each given chance may be off, as in `audit`.
        progress: A function that is called with the part of the work that is done, from 0 to 1.
        budget: The seconds that a search over whole assignments may take. The default is 120.
        published: A digest that the plan must have.
        seed_from: Where the seed will come from, which the digest then fixes: "drand:ROUND",
            "drand:TIME", or a description of each source of public numbers.

    Returns:
        A `Plan`, with its `digest` and its method `draw`.

    Raises:
        NoLotteryError: If the allocation is infeasible, or it is proved that no lottery will do.
        UndecidedError: If the search ends with no answer.

    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
    >>> len(plan_draw(two).digest)
    64
    """
    limit = command_budget(budget, within, progress)
    exact = exact or within is not None
    certificate = given_certificate(source, reading)
    if certificate is None:
        instance = instance_of(certificate_of(source), reading, limit)
        chances = submitted_allocation(allocation, instance, reading)
        given = Plan(instance, subject_of(instance, chances, tolerance, limit, within))
    elif allocation is not None:
        raise InputError(texts.HAS_ALLOCATION())
    else:
        given = _from_certificate(certificate, exact=exact)
        if certificate["kind"] in _COMMITTED:
            return _as_committed(given, seed_from, published)
    best = bound_to_source(make_plan(given.instance, given.subject, limit, exact=exact), seed_from)
    if published is None or published == best.digest:
        return best
    # The digest may be that of a plan which an earlier release preferred.
    others = other_plans(given.instance, given.subject, limit)
    if certificate is None and allocation is None:
        others = chain(others, plans_by_simplex(given.instance, limit, exact=exact))
    for other in others:
        plan = bound_to_source(other, seed_from)
        if plan.digest == published and not (exact and plan.worst_violation):
            return plan
    raise _other_digest(best, published)


@takes_tables
def draw(
    source: Source | HasCertificate,
    allocation: Given = None,
    *,
    seed: str,
    exact: bool = False,
    within: Within = None,
    tolerance: Number | float | str | None = None,
    progress: Progress | None = None,
    budget: Budget = None,
    published: str | None = None,
    seed_from: str | Sequence[str] | None = None,
    waiting_lists: bool = False,
    **reading: Any,
) -> Draw:
    """Draw one assignment, with exactly the allocation's chances.

    Args:
        source: An instance, or a certificate from `solve`, `lottery`, `plan_draw` or `draw`. Either
            may be a path or JSON data, and a result stands for its certificate.
        allocation: The chances, in any form that `audit` takes. The default is the rule's outcome.
        seed: Any text that is not blank. The same plan and seed always give the same assignment.
        exact: Insist that every outcome meets every constraint. Otherwise, if no such lottery is
            found, quotas are missed by as little as the search can manage.
        within: Allow chances up to this far below a proved ideal, as in `solve`. Every outcome
            then meets every constraint.
        tolerance: How far each given chance may be off, as in `audit`.
        progress: A function that is called with the part of the work that is done, from 0 to 1.
        budget: The seconds that a search over whole assignments may take. The default is 120.
        published: A digest that the plan must have.
        seed_from: Where the seed is from, as in `plan_draw`.
        waiting_lists: Also draw a waiting list for each object.

    Returns:
        A verified `Draw`.

    Raises:
        NoLotteryError: If the allocation is infeasible, or it is proved that no lottery will do.
        UndecidedError: If the search ends with no answer.

    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
    >>> sorted(draw(two, seed="spring").assignment.values())
    ['a', 'b']
    """
    plan = plan_draw(
        source,
        allocation,
        exact=exact,
        within=within,
        tolerance=tolerance,
        progress=progress,
        budget=budget,
        published=published,
        seed_from=seed_from,
        **reading,
    )
    return plan.draw(seed, waiting_lists=waiting_lists)
