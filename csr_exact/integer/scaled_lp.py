"""A linear program with exact data, which is scaled to floats for HiGHS to solve.

The exact data is kept, so that HiGHS's final basis can be turned into exact values and prices. They
are still only suggestions, which the caller has to check.
"""

from collections.abc import Iterable, Mapping, Sequence
from math import inf

from flint import fmpq

from checkers.core.rationals import Number
from csr_exact.budget import TimeBudget
from csr_exact.exact import to_fmpq
from csr_exact.integer.equations import solve_square
from csr_exact.integer.highs import DUAL_SIMPLEX, PRIMAL_SIMPLEX, FloatLP, Range

Bound = Number | None  # None is no bound
_LARGE = 2**20
_MANY_ROWS = 1_500
_IPM_WORK = 400  # for each row
_FEW_PIVOTS = 800
_ANY_PIVOTS = 2**31 - 1


def scale_divisor(numbers: Iterable[int]) -> int:
    """A divisor that brings these integers down to a size that HiGHS handles well."""
    largest = max(map(abs, numbers), default=0)
    return largest if largest > _LARGE else 1


def _range(low: Bound, high: Bound, divisor: int = 1) -> Range:
    def number(bound: Number) -> float:
        return float(max(-(10**18) * divisor, min(bound, 10**18 * divisor)) / divisor)

    return -inf if low is None else number(low), inf if high is None else number(high)


def _method(
    solver: str, strategy: int = DUAL_SIMPLEX, pivots: int = _ANY_PIVOTS
) -> dict[str, object]:
    return {
        "solver": solver,
        "simplex_strategy": strategy,
        "simplex_iteration_limit": pivots,
        "presolve": "on" if solver == "ipm" else "off",
    }


class ScaledLP:
    """Maximise a linear objective. All coefficients are integers."""

    def __init__(self, budget: TimeBudget) -> None:
        self._budget = budget
        self._lp = FloatLP(maximise=True)
        self._rows: list[dict[int, int]] = []
        self._row_bounds: list[tuple[Bound, Bound]] = []
        self._bounds: list[tuple[Bound, Bound]] = []
        self._divisors: list[int] = []  # by row
        self._objective: Mapping[int, int] = {}
        self._objective_divisor = 1

    def add_variables(
        self, bounds: Sequence[tuple[Bound, Bound]], columns: Sequence[Mapping[int, int]] = ()
    ) -> range:
        """Add variables. `columns` has their coefficients in the existing rows, if any."""
        scaled = [{row: a / self._divisors[row] for row, a in c.items()} for c in columns]
        added = self._lp.add_columns([_range(*pair) for pair in bounds], scaled)
        self._bounds += bounds
        for variable, column in zip(added, columns, strict=False):
            for row, a in column.items():
                self._rows[row][variable] = a
        return added

    def add_rows(self, rows: Sequence[tuple[Mapping[int, int], Bound, Bound]]) -> range:
        """Add rows, each given as its terms, its lower bound and its upper bound."""
        ranges = []
        scaled: list[Mapping[int, float]] = []
        for terms, low, high in rows:
            self._rows.append(dict(terms))
            self._row_bounds.append((low, high))
            self._divisors.append(divisor := scale_divisor(terms.values()))
            ranges.append(_range(low, high, divisor))
            scaled.append(terms if divisor == 1 else {v: a / divisor for v, a in terms.items()})
        return self._lp.add_rows(ranges, scaled)

    def bound_variable(self, variable: int, low: Bound, high: Bound) -> None:
        self._bounds[variable] = (low, high)
        self._lp.bound_column(variable, *_range(low, high))

    def bound_row(self, row: int, low: Bound, high: Bound) -> None:
        self._row_bounds[row] = (low, high)
        self._lp.bound_row(row, *_range(low, high, self._divisors[row]))

    def maximise(self, objective: Mapping[int, int]) -> None:
        self._objective, self._objective_divisor = objective, scale_divisor(objective.values())
        costs = [0.0] * len(self._bounds)
        for variable, a in objective.items():
            costs[variable] = a / self._objective_divisor
        self._lp.set_costs(costs)

    def solve(
        self, *, primal: bool = False, much_changed: bool = False, afresh: bool = False
    ) -> bool:
        """Whether the program seems feasible. `primal` suits one that has gained variables.

        With `afresh`, the last basis is taken to be of no use.
        """
        strategy = PRIMAL_SIMPLEX if primal else DUAL_SIMPLEX
        has_basis = self._lp.has_basis() and not afresh
        attempts = [_method("simplex", strategy)]
        if (much_changed or (primal and not has_basis)) and len(self._rows) > _MANY_ROWS:
            # On a large program the interior point method, which starts afresh, beats many pivots.
            attempts = [_method("simplex", strategy, _FEW_PIVOTS)] if has_basis else []
            attempts.append(_method("ipm"))
            # Its work cannot be counted as it goes, so it is charged in advance.
            self._budget.spend_on_programs(_IPM_WORK * len(self._rows))
        is_feasible = self._lp.solve(self._budget, [*attempts, _method("simplex")])
        size = len(self._rows) + len(self._bounds)
        self._budget.spend_on_programs(500 + 2 * size + self._lp.pivots() * (20 + size // 30))
        return is_feasible

    def solve_integer(self, nodes: int, *, any_point: bool = False) -> list[int] | None:
        """The best integer point that HiGHS finds within so many nodes, or the first one."""
        gap = 1e9 if any_point else 1e-2
        terms = sum(map(len, self._rows))
        point = self._lp.solve_integer(
            self._budget, presolve="on", mip_max_nodes=nodes, mip_rel_gap=gap
        )
        self._budget.spend(5_000 + 8 * terms + self._lp.pivots() * (40 + terms // 100))
        return point

    def values(self) -> list[float]:
        return self._lp.values()

    def exceeds(self, bound: Number) -> float:
        """By how much the optimum is above the bound, in the units of the scaled objective."""
        return self._lp.objective_value() - _range(bound, None, self._objective_divisor)[0]

    def _rounded(self, prices: Sequence[float], bits: int) -> tuple[dict[int, int], int]:
        largest = max(self._divisors, default=1)
        numerators = {
            row: round(price * 2**bits) * largest // self._divisors[row]
            for row, price in enumerate(prices)
            if abs(price) > 1e-11
        }
        return numerators, 2**bits * largest

    def prices(self, bits: int) -> tuple[dict[int, int], int]:
        """The rows' dual prices, rounded to so many bits, as numerators and their denominator.

        A row at its upper bound has a positive price.
        """
        found, scale = self._rounded(self._lp.duals(), bits)
        return {row: price * self._objective_divisor for row, price in found.items()}, scale

    def ray(self, bits: int) -> dict[int, int]:
        """Rounded Farkas multipliers, which seem to show that the rows cannot all be met."""
        return self._rounded([-y for y in self._lp.dual_ray()], bits)[0]

    def exact_values(self) -> dict[int, fmpq] | None:
        """The non-zero values at the final basis; None if that basis is singular."""
        nonbasic, tight = self._lp.nonbasic()
        fixed = {v: to_fmpq(self._bounds[v][upper] or 0) for v, upper in nonbasic.items()}
        rows = []
        sides = []
        for row, upper in tight.items():
            terms = self._rows[row]
            side = to_fmpq(self._row_bounds[row][upper] or 0)
            rows.append({v: a for v, a in terms.items() if v not in fixed})
            sides.append(side - sum(a * fixed[v] for v, a in terms.items() if fixed.get(v)))
        found = solve_square(rows, sides, self._budget)
        return None if found is None else {v: x for v, x in (fixed | found).items() if x}

    def exact_prices(self) -> dict[int, fmpq] | None:
        """The non-zero prices at the final basis; None if that basis is singular."""
        nonbasic, tight = self._lp.nonbasic()
        basic = (variable for variable in range(len(self._bounds)) if variable not in nonbasic)
        columns: dict[int, dict[int, int]] = {variable: {} for variable in basic}
        for row in tight:
            for variable, a in self._rows[row].items():
                if variable in columns:
                    columns[variable][row] = a
        costs = [fmpq(self._objective.get(variable, 0)) for variable in columns]
        found = solve_square(list(columns.values()), costs, self._budget)
        return None if found is None else {row: price for row, price in found.items() if price}
