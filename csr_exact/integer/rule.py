"""The rule on the convex hull of the feasible whole assignments: the paper's section 4.4."""

from checkers import Instance
from checkers.model.allocation import read_allocation
from csr_exact.budget import TimeBudget, UndecidedError
from csr_exact.certificates import Json, confirm, envelope
from csr_exact.integer.branch_and_bound import Tree
from csr_exact.integer.conflict import emptiness_proof
from csr_exact.integer.cutting_planes import EmptyHullError, IntegerHull
from csr_exact.messages import solving as texts
from csr_exact.rule.solver import InfeasibleError, find_outcome


def _infeasible(hull: IntegerHull, tree: Tree, budget: TimeBudget) -> InfeasibleError:
    body = emptiness_proof(hull.model, tree, budget)
    certificate = envelope("ex-post-infeasible", hull.instance, body)
    return InfeasibleError(confirm(certificate).message, certificate)


def find_ex_post_outcome(instance: Instance, budget: TimeBudget) -> Json:
    """The allocation, its steps, cuts and plan, as JSON data that is not yet checked.

    Raises `InfeasibleError` or `UndecidedError`.
    """
    hull = IntegerHull(instance, budget)
    while True:
        try:
            outcome = find_outcome(hull.tightened(), budget.report, relaxed=True)
            reached = hull.reach(read_allocation(instance, outcome))
        except InfeasibleError:
            tree = hull.emptiness()
            if not tree:
                # Some assignment is feasible, so it is a bound on average that cannot be met.
                find_outcome(instance, relaxed=True)
                raise UndecidedError(texts.AVERAGES_NOT_KEPT()) from None
            raise _infeasible(hull, tree, budget) from None
        except EmptyHullError as error:
            raise _infeasible(hull, error.tree, budget) from None
        if reached:
            # Its shares are no smaller than the leximin maximum, and so are equal to it.
            return {**reached, "steps": outcome["steps"], **hull.cuts_json()}
        budget.check()
