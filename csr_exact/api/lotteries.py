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
from csr_exact.api.solving import Within, command_budget, rule_subject
from csr_exact.arrays import Array
from csr_exact.budget import Budget, TimeBudget, UndecidedError
from csr_exact.certificates import record_of, require_valid
from csr_exact.formats.files.faults import Path
from csr_exact.formats.keywords import ON_COMMAND_LINE, naming_keywords
from csr_exact.formats.loading import Source, load_certificate, load_instance
from csr_exact.lotteries.draw import Draw, Plan, make_plan, other_plans, plans_by_simplex
from csr_exact.lotteries.lottery import Lottery, NoLotteryError, Subject, decompose
from csr_exact.lotteries.seed_sources import parse_source
from csr_exact.messages import solving as texts
from csr_exact.rule.eating import Progress
from csr_exact.views.audit import finding_of, gap_note

Given = Path | Mapping[str, Any] | Array | None
_KEPT = ("allocation", "most_placed", *SUBJECT_KEYS, *PLAN_KEYS, *CONTEXT_KEYS)
_COMMITTED = ("plan", "draw")  # kinds of certificate that already have a digest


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
        raise InputError(texts.WITHIN_WITH_CHANCES())
    result = audit_for_draw(instance, allocation, tolerance)
    if result.holds["feasible"] is None and instance.ex_post:
        raise UndecidedError("it is not known whether the allocation is feasible with ex_post")
    if not result.holds["feasible"]:
        lines = finding_of(result.record, result.record.facts[0], 3).lines
        reason = "; ".join(
            [f"the allocation is not feasible: {lines[0]}", *lines[1:], *result.notes]
        )
        raise NoLotteryError(reason, result.certificate)
    exact = result.certificate.get("exact", {"allocation": result.certificate["allocation"]})
    proofs = (result.properties.get(name, {}) for name in ("feasible", "serial-rule"))
    proof = [proof for proof in proofs if proof.get("holds")][-1]
    evidence = {key: proof[key] for key in ("steps", "cuts", *PLAN_KEYS) if key in proof}
    return Subject({**exact, **evidence}, (*result.notes, *filter(None, [gap_note(result.record)])))


@naming_keywords
def lottery(
    instance: Source,
    allocation: Given = None,
    *,
    exact: bool = False,
    within: Within = None,
    tolerance: Number | float | str | None = None,
    progress: Progress | None = None,
    budget: Budget = None,
) -> Lottery:
    """Write an allocation as a lottery over whole assignments.

    Args:
        instance: The instance: a path, a mapping in the JSON form, or an `Instance`.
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
    problem = load_instance(instance, budget=limit)
    subject = subject_of(problem, allocation, tolerance, limit, within)
    return decompose(
        problem, subject, exact=exact or within is not None, progress=progress, budget=limit
    )


def _from_certificate(certificate: Mapping[str, Any], *, exact: bool) -> tuple[Plan, bool]:
    """The certificate's allocation as a plan, and whether its digest is already fixed."""
    verdict = require_valid(certificate)
    if verdict.kind not in ("serial-rule", "ex-post-rule", "near-rule", "lottery", *_COMMITTED):
        raise InputError(
            f"a draw needs a certificate from solve or lottery, not of kind {verdict.kind}"
        )
    record = record_of(verdict)
    if exact and record.fact("outcomes-feasible") and not record.holds("outcomes-feasible"):
        raise InputError("--exact: this certificate's lottery breaks a constraint")
    body = {key: certificate[key] for key in _KEPT if key in certificate}
    return Plan(
        read_instance(certificate["instance"]), Subject(body, ())
    ), verdict.kind in _COMMITTED


def bound_to_source(plan: Plan, seed_from: str | Sequence[str] | None) -> Plan:
    """The plan, with the source of its seed if one is given."""
    if not seed_from:
        return plan
    body, notes = plan.subject
    return Plan(plan.instance, Subject({**body, "seed_from": parse_source(seed_from)}, notes))


@naming_keywords
def plan_draw(
    source: Source,
    allocation: Given = None,
    *,
    exact: bool = False,
    within: Within = None,
    tolerance: Number | float | str | None = None,
    progress: Progress | None = None,
    budget: Budget = None,
    published: str | None = None,
    seed_from: str | Sequence[str] | None = None,
) -> Plan:
    """Fix everything about a draw except its seed, so that a digest can be published first.

    Args:
        source: An instance, or a certificate from `solve`, `lottery`, `plan_draw` or `draw`. Either
            may be a path or JSON data.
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
    limit, committed = command_budget(budget, within, progress), False
    exact = exact or within is not None
    if (certificate := load_certificate(source)) is None:
        instance = load_instance(source, budget=limit)
        given = Plan(instance, subject_of(instance, allocation, tolerance, limit, within))
    elif allocation is not None:
        raise InputError("a certificate already holds its allocation")
    else:
        given, committed = _from_certificate(certificate, exact=exact)
    best = given if committed else make_plan(given.instance, given.subject, limit, exact=exact)
    if committed and seed_from and parse_source(seed_from) != best.subject.body.get("seed_from"):
        raise InputError("--seed-from: this plan's digest is fixed already, with another source")
    best = bound_to_source(best, seed_from)
    if published in (None, best.digest):
        return best
    others = other_plans(given.instance, given.subject, limit)
    if certificate is None and allocation is None:
        others = chain(others, plans_by_simplex(given.instance, limit, exact=exact))
    for other in () if committed else others:
        plan = bound_to_source(other, seed_from)
        if plan.digest == published and not (exact and plan.worst_violation):
            return plan
    advice = "Draw from the plan's saved certificate, or from the same input and keywords"
    if ON_COMMAND_LINE.get():
        advice = (
            "Draw from the plan that `draw --commit -o` saved, or from the same files and flags"
        )
    raise InputError(
        f"--published: the digest is {best.digest}, not {quote_whole(str(published))}. {advice}"
    )


@naming_keywords
def draw(
    source: Source,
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
) -> Draw:
    """Draw one assignment, with exactly the allocation's chances.

    Args:
        source: An instance, or a certificate from `solve`, `lottery`, `plan_draw` or `draw`. Either
            may be a path or JSON data.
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
    )
    return plan.draw(seed, waiting_lists=waiting_lists)
