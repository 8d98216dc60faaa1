"""`solve` and `printed_rule`."""

from collections.abc import Sequence
from typing import Any

from checkers import InputError, Instance
from checkers.core.rationals import Number, read_number
from checkers.lotteries.plan import PLAN_KEYS
from csr_exact.api.inputs import instance_of, takes_tables
from csr_exact.budget import Budget, RareCollections, TimeBudget, offering_near
from csr_exact.certificates import Json, confirm, envelope
from csr_exact.formats.loading import Source, load_instance
from csr_exact.lotteries.lottery import Subject
from csr_exact.messages import solving as texts
from csr_exact.placing import placement_proof, placing_most
from csr_exact.rule.eating import Progress
from csr_exact.rule.evening import even_chances
from csr_exact.rule.printed import Trace, run_printed
from csr_exact.rule.solver import Solution, find_outcome

Within = Number | float | str | None  # the shortfall that is allowed; None asks for the rule itself


def read_within(within: Within) -> Number | None:
    """The allowed shortfall as an exact number. Raises `InputError` if it is none."""
    if within is None:
        return None
    try:
        number = read_number(str(within), "within")
    except InputError:
        raise InputError(texts.BAD_WITHIN()) from None
    if not 0 <= number <= 1:
        raise InputError(texts.BAD_WITHIN())
    return number


def is_near_enough(shortfall: Number | None, within: Within) -> bool:
    """Whether a result is as near to the rule as was asked, if anything was."""
    allowed = read_within(within)
    if allowed is None:
        return True
    return shortfall is not None and shortfall <= allowed


def command_budget(budget: Budget, within: Within, progress: Progress | None = None) -> TimeBudget:
    """The one budget of a command that solves. Make it before the instance is read."""
    limit = TimeBudget.of(budget, progress)
    limit.accepts_gap = read_within(within) is not None
    return limit


def _evened(
    instance: Instance, outcome: Json, budget: TimeBudget, is_near: bool
) -> tuple[Json, list[str]]:
    """The outcome with the same shares and with even sizes, and any notes."""
    if instance.ex_post or is_near:
        from csr_exact.integer.evening import even_lottery

        return even_lottery(instance, outcome, budget)
    return even_chances(instance, outcome, budget.progress), []


def rule_subject(instance: Instance, budget: TimeBudget, within: Within = None) -> Subject:
    """The rule's allocation or one near it, as keys of a certificate that is not yet checked."""
    notes: tuple[str, ...] = ()
    if (allowed := read_within(within)) is not None:
        from csr_exact.integer.near import find_near_outcome

        outcome, notes = find_near_outcome(instance, allowed, budget)
    elif instance.ex_post:
        from csr_exact.integer.rule import find_ex_post_outcome

        with offering_near():
            outcome = find_ex_post_outcome(instance, budget)
    else:
        outcome = find_outcome(instance, budget.progress)
    if instance.source.get("even"):
        outcome, more_notes = _evened(instance, outcome, budget, allowed is not None)
        notes += tuple(more_notes)
    return Subject(outcome | placement_proof(instance, outcome, budget), notes)


def _kind(instance: Instance, body: Json) -> str:
    if "ideal" in body:
        return "near-rule"
    if instance.ex_post or not body.keys().isdisjoint(PLAN_KEYS):
        return "ex-post-rule"
    return "serial-rule"


@takes_tables
def solve(
    source: Source,
    *,
    place_most: bool = False,
    within: Within = None,
    progress: Progress | None = None,
    budget: Budget = None,
    **reading: Any,
) -> Solution:
    """Compute the Constrained Serial Rule's outcome, with a certificate that has been verified.

    Args:
        source: The instance: a path, a mapping in the JSON form, or an `Instance`; or a table of
            preferences, as a path or a DataFrame, which the keywords for reading tables complete.
        place_most: Choose only among the allocations that place as many as possible on objects
            that they prefer to the outside option. The solution's `instance` has that constraint.
        within: Find a lottery whose every outcome keeps every constraint, and in which no share is
            more than this below a proved ideal. If the budget ends first, the result is the best
            that was found, so compare its `shortfall` with this.
        progress: A function that is called with the part of the work that is done, from 0 to 1.
        budget: The seconds that a search over whole assignments may take. The default is 120.

    Returns:
        A `Solution`.

    Raises:
        InfeasibleError: If no allocation is feasible.
        UndecidedError: If the budget runs out with no answer.

    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
    >>> solve(two).allocation["x"]
    {'a': Fraction(1, 2), 'b': Fraction(1, 2)}
    """
    limit = command_budget(budget, within, progress)
    instance = instance_of(source, reading, limit)
    with RareCollections():
        if place_most:
            instance = placing_most(instance, limit)
        body, notes = rule_subject(instance, limit, within)
        certificate = envelope(_kind(instance, body), instance, body)
        return Solution(instance, certificate, confirm(certificate, instance), notes)


def printed_rule(
    source: Source, *, order: Sequence[str] | None = None, progress: Progress | None = None
) -> Trace:
    """Run Algorithm 1 as the paper prints it. This is slow, and is meant for small instances.

    Args:
        source: The instance: a path, a mapping in the JSON form, or an `Instance`.
        order: The order in which Algorithm 2 tries to remove agents. The default is as listed.
        progress: A function that is called with the part of the work that is done, from 0 to 1.

    Returns:
        A `Trace` of the rounds, with the allocation.

    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
    >>> [step.value for step in printed_rule(two).rounds]
    [Fraction(1, 2), Fraction(1, 1)]
    """
    return run_printed(load_instance(source), order=order, progress=progress)
