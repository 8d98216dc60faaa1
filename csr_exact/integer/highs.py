"""The one wrapper around HiGHS. Its answers are in floating point, and are only suggestions.

HiGHS is imported on first use, so whatever needs no search also works where it is absent.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from importlib import import_module
from itertools import accumulate
from typing import Any

from checkers.core.errors import InputError
from csr_exact.budget import TimeBudget, UndecidedError
from csr_exact.certificates import InternalError
from csr_exact.integer.interrupts import run_interruptibly
from csr_exact.messages import solving as texts

Range = tuple[float, float]  # a lower and an upper bound, either of which may be infinite
SparseVector = Mapping[int, float]
DUAL_SIMPLEX, PRIMAL_SIMPLEX = 1, 4  # values of the option `simplex_strategy`
SMALL_PROGRAM = 20_000  # coefficients, up to which a linear program takes a fraction of a second
# With the first three, a search for an integer point has ended properly. The rest are HiGHS's
# names for numerical trouble, after which the caller goes on with no suggestion.
_INTEGER_ENDINGS = (
    *("kOptimal", "kInfeasible", "kSolutionLimit"),
    *("kUnboundedOrInfeasible", "kSolveError", "kUnknown"),
)


class HighsError(UndecidedError):
    """HiGHS did not accept a linear program, or did not solve it."""


def require_highs() -> Any:
    """The `highspy` module. Raises `InputError` if it, or numpy, cannot be imported."""
    try:
        import_module("numpy")
        return import_module("highspy")
    except ImportError as error:
        raise InputError(texts.HIGHS_MISSING(reason=str(error))) from None


def _compressed(vectors: Sequence[SparseVector]) -> tuple[int, list[int], list[int], list[float]]:
    """HiGHS's sparse format: the count of entries, each vector's start, the indices and values."""
    *starts, count = accumulate(map(len, vectors), initial=0)
    indices = [index for vector in vectors for index in vector]
    return count, starts, indices, [value for vector in vectors for value in vector.values()]


def _bounds(ranges: Sequence[Range]) -> tuple[list[float], list[float]]:
    return [low for low, _ in ranges], [high for _, high in ranges]


class FloatLP:
    """A linear program that can be changed between solves. Each solve starts from the last basis.

    Every status that HiGHS returns is checked. Its warnings, such as that it dropped a tiny
    coefficient, are let pass, since callers check its answers exactly.
    """

    def __init__(self, *, maximise: bool = False, **options: object) -> None:
        highspy = require_highs()
        self._highs = highspy.Highs()
        self._error = highspy.HighsStatus.kError
        self._basis_status = highspy.HighsBasisStatus
        self.columns = self.rows = 0
        self._is_integer = False
        self._set(output_flag=False, threads=1, **options)
        if maximise:
            self._call("changeObjectiveSense", highspy.ObjSense.kMaximize)

    def _call(self, method: str, *arguments: object) -> None:
        if getattr(self._highs, method)(*arguments) == self._error:
            raise HighsError(texts.HIGHS_REFUSED(method=method))

    def _set(self, **options: object) -> None:
        for option, value in options.items():
            if self._highs.setOptionValue(option, value) == self._error:
                raise InternalError(f"HiGHS refused the option {option} = {value}")

    def add_columns(self, ranges: Sequence[Range], entries: Sequence[SparseVector] = ()) -> range:
        """Add variables with no cost, and return their numbers. `entries` are by existing row."""
        count = len(ranges)
        matrix = _compressed(entries or [{}] * count)
        self._call("addCols", count, [0.0] * count, *_bounds(ranges), *matrix)
        self.columns += count
        return range(self.columns - count, self.columns)

    def add_rows(self, ranges: Sequence[Range], entries: Sequence[SparseVector]) -> range:
        """Add rows, and return their numbers."""
        if ranges:
            self._call("addRows", len(ranges), *_bounds(ranges), *_compressed(entries))
            self.rows += len(ranges)
        return range(self.rows - len(ranges), self.rows)

    def delete_rows(self, rows: Sequence[int]) -> None:
        self._call("deleteRows", len(rows), list(rows))
        self.rows -= len(rows)

    def bound_column(self, column: int, low: float, high: float) -> None:
        self._call("changeColBounds", column, low, high)

    def bound_row(self, row: int, low: float, high: float) -> None:
        self._call("changeRowBounds", row, low, high)

    def set_costs(self, costs: Sequence[float]) -> None:
        self._call("changeColsCost", len(costs), list(range(len(costs))), costs)

    def _stop(self) -> None:
        # The callbacks are turned on only now, since they would slow every pivot.
        self._highs.cancelSolve()
        self._highs.HandleUserInterrupt = True

    def _execute(self, method: Callable[[], Any]) -> Any:
        """Call a method that solves, so that Ctrl-C works and the user's own HiGHS is unaffected.

        HiGHS keeps a scheduler for each calling thread, and refuses to run with another thread
        count than the scheduler's. So ours is either in our own thread, or lasts for one call.
        """
        if self._is_integer or self._highs.getNumNz() > SMALL_PROGRAM:
            return run_interruptibly(method, self._stop)
        # A small program is solved in less time than it takes to switch threads.
        self._highs.resetGlobalScheduler(True)
        try:
            return method()
        finally:
            self._highs.resetGlobalScheduler(True)

    def _run(self, budget: TimeBudget, options: Mapping[str, object]) -> str:
        """Run HiGHS, and return the name of its model status."""
        budget.check()
        # HiGHS's limit is on the total time of all runs of this program.
        self._set(**options, time_limit=self._highs.getRunTime() + budget.left)
        failed = self._execute(self._highs.run) == self._error
        status: str = self._highs.getModelStatus().name
        if status == "kTimeLimit":
            raise budget.out_of_time()
        if status == "kMemoryLimit":
            raise MemoryError
        return "kSolveError" if failed and status in ("kOptimal", "kInfeasible") else status

    def solve(self, budget: TimeBudget, attempts: Iterable[Mapping[str, object]]) -> bool:
        """Whether the program is feasible. Each set of options is tried until one settles that."""
        for options in attempts:
            if (status := self._run(budget, options)) in ("kOptimal", "kInfeasible"):
                return status == "kOptimal"
            self._call("clearSolver")
        raise HighsError(texts.HIGHS_FAILED(status=status))

    def solve_integer(self, budget: TimeBudget, **options: object) -> list[int] | None:
        """Make every variable an integer, and return the best point that HiGHS finds, if any."""
        count = self.columns
        self._is_integer = True
        self._call("changeColsIntegrality", count, list(range(count)), [1] * count)
        if (status := self._run(budget, options)) not in _INTEGER_ENDINGS:
            raise InternalError(f"HiGHS did not run an integer program; its status was {status}")
        is_feasible = self._highs.getInfo().primal_solution_status == 2
        return [round(value) for value in self.values()] if is_feasible else None

    def pivots(self) -> int:
        """The count of simplex iterations in the last run."""
        return int(self._highs.getInfo().simplex_iteration_count)

    def objective_value(self) -> float:
        return float(self._highs.getObjectiveValue())

    def values(self) -> list[float]:
        return list(self._highs.getSolution().col_value)

    def duals(self) -> list[float]:
        return list(self._highs.getSolution().row_dual)

    def dual_ray(self) -> list[float]:
        """Farkas multipliers of an infeasible program, the largest being 1 or -1; or none."""
        # This may solve the program again.
        status, exists, ray = self._execute(self._highs.getDualRay)
        largest = abs(ray).max(initial=0) if exists and status != self._error else 0
        return list((ray / largest).tolist()) if largest else []

    def has_basis(self) -> bool:
        return bool(self._highs.getBasis().valid)

    def nonbasic(self) -> tuple[dict[int, bool], dict[int, bool]]:
        """For each non-basic variable, and each non-basic row, whether it is at its upper bound."""
        basis = self._highs.getBasis()
        kinds = self._basis_status
        basic = kinds.kBasic
        upper = kinds.kUpper
        columns, rows = (
            {n: status == upper for n, status in enumerate(statuses) if status != basic}
            for statuses in (basis.col_status, basis.row_status)
        )
        return columns, rows
