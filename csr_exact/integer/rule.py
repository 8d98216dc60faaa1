"""The rule on the convex hull of the feasible whole assignments: the paper's section 4.4."""

from dataclasses import replace

from checkers import Instance, read_instance
from checkers.model.allocation import read_allocation
from csr_exact.budget import TimeBudget, UndecidedError
from csr_exact.certificates import Json, confirm, envelope
from csr_exact.integer.branch_and_bound import Tree
from csr_exact.integer.conflict import emptiness_proof
from csr_exact.integer.cutting_planes import EmptyHullError, IntegerHull
from csr_exact.integer.leftovers import has_many_ceilings, outcome_by_waiting
from csr_exact.messages import solving as texts
from csr_exact.rule.dormant import attempt_with_few_rows
from csr_exact.rule.eating import Progress
from csr_exact.rule.solver import InfeasibleError, find_outcome


def no_assignment_error(hull: IntegerHull, tree: Tree, budget: TimeBudget) -> InfeasibleError:
    """The error that no whole assignment is feasible, as the tree shows."""
    instance = hull.instance
    if not instance.ex_post:
        instance = read_instance(instance.source | {"ex_post": True})
    body = emptiness_proof(hull.model, tree, budget)
    certificate = envelope("ex-post-infeasible", instance, body)
    return InfeasibleError(confirm(certificate).message, certificate)


def _under_cuts(hull: IntegerHull, progress: Progress | None) -> Json | None:
    is_waiting_of_use = not hull.cuts and has_many_ceilings(hull.instance)
    if is_waiting_of_use and (outcome := outcome_by_waiting(hull.model.sums, progress)):
        return outcome
    instance = hull.tightened()
    face = hull.placing_face
    if face is None:
        return attempt_with_few_rows(instance, progress)
    outcome = attempt_with_few_rows(replace(instance, allowed=face.allowed), progress)
    return outcome and outcome | {"steps": [face.step, *outcome["steps"]]}


def ideal_outcome(hull: IntegerHull, budget: TimeBudget) -> Json:
    """The rule's allocation and steps under the rows and the cuts so far.

    Raises `InfeasibleError`, `EmptyHullError` or `UndecidedError`.
    """

    def report(part: float) -> None:
        budget.check()
        budget.report(part)

    instance = hull.instance
    instance.refuse(["priorities"], "the rule")
    if outcome := _under_cuts(hull, report if hull.cuts else budget.progress):
        return outcome
    if not (instance.ex_post or hull.cuts):
        find_outcome(instance)  # raises `InfeasibleError`, with the proof
    if tree := hull.emptiness(cuts_are_unmet=bool(hull.cuts)):
        raise EmptyHullError(tree)
    # Some assignment is feasible, so it is a bound on average that cannot be met.
    find_outcome(hull.instance, relaxed=True)
    raise UndecidedError(texts.AVERAGES_NOT_KEPT())


def find_ex_post_outcome(instance: Instance, budget: TimeBudget) -> Json:
    """The allocation, its steps, cuts and plan, as JSON data that is not yet checked.

    Raises `InfeasibleError` or `UndecidedError`.
    """
    hull = IntegerHull(instance, budget)
    try:
        while True:
            outcome = ideal_outcome(hull, budget)
            if reached := hull.reach(read_allocation(instance, outcome)):
                # Its shares are no smaller than the leximin maximum, and so are equal to it.
                return {**reached, "steps": outcome["steps"], **hull.cuts_json()}
            budget.check()
    except EmptyHullError as error:
        raise no_assignment_error(hull, error.tree, budget) from None
