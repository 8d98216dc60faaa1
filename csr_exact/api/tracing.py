"""The rounds of the paper's algorithm, for an outcome that is already proved."""

from checkers.model.allocation import read_allocation, shares
from csr_exact.certificates import InternalError
from csr_exact.rule.eating import Progress
from csr_exact.rule.printed import Trace, run_printed
from csr_exact.rule.solver import Solution


def checked_trace(solution: Solution, progress: Progress | None = None) -> Trace:
    """Run the algorithm as printed, and make sure that it gives the certified shares."""
    instance = solution.instance
    trace = run_printed(instance, order=None, progress=progress)
    found = read_allocation(instance, {"allocation": trace.allocation})
    if shares(instance, found) != solution.shares:
        raise InternalError("the printed algorithm disagrees with the certified shares")
    return trace
