"""`solve` and `printed_rule`."""

from collections.abc import Sequence

from checkers import Instance
from csr_exact.budget import Budget, RareCollections, TimeBudget
from csr_exact.certificates import Json, confirm, envelope
from csr_exact.formats.keywords import naming_keywords
from csr_exact.formats.loading import Source, load_instance
from csr_exact.placing import placement_proof, placing_most
from csr_exact.rule.eating import Progress
from csr_exact.rule.printed import Trace, run_printed
from csr_exact.rule.solver import Solution, find_outcome


def rule_outcome(instance: Instance, budget: TimeBudget, progress: Progress | None = None) -> Json:
    """The rule's allocation with its proof, as keys of a certificate that is not yet checked."""
    if instance.ex_post:
        from csr_exact.integer.rule import find_ex_post_outcome

        outcome = find_ex_post_outcome(instance, budget)
    else:
        outcome = find_outcome(instance, progress)
    return outcome | placement_proof(instance, outcome, budget)


@naming_keywords
def solve(
    source: Source,
    *,
    place_most: bool = False,
    progress: Progress | None = None,
    budget: Budget = None,
) -> Solution:
    """Compute the Constrained Serial Rule's outcome, with a certificate that has been verified.

    Args:
        source: The instance: a path, a mapping in the JSON form, or an `Instance`.
        place_most: Choose only among the allocations that place as many as possible on objects
            that they prefer to the outside option. The solution's `instance` has that constraint.
        progress: A function that is called with the part of the work that is done, from 0 to 1.
        budget: With `ex_post`, the seconds that the search may take. The default is 120.

    Returns:
        A `Solution`.

    Raises:
        InfeasibleError: If no allocation is feasible.
        UndecidedError: If the budget runs out.

    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
    >>> solve(two).allocation["x"]
    {'a': Fraction(1, 2), 'b': Fraction(1, 2)}
    """
    limit = TimeBudget.of(budget, progress)
    instance = load_instance(source, budget=limit)
    with RareCollections():
        if place_most:
            instance = placing_most(instance, limit)
        kind = "ex-post-rule" if instance.ex_post else "serial-rule"
        certificate = envelope(kind, instance, rule_outcome(instance, limit, progress))
        return Solution(instance, certificate, confirm(certificate, instance))


@naming_keywords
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
