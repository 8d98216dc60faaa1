"""Weigh known assignments so that the largest shortfall from some goals is as small as can be.

This is one linear program, with a variable for each assignment and a row for each goal. Most goals
are met without being asked for, so a goal gets its row only once a solution misses it.
"""

from collections.abc import Sequence
from fractions import Fraction
from heapq import nlargest

from csr_exact.budget import TimeBudget
from csr_exact.exact import to_fraction
from csr_exact.integer.goals import Counts, Goal
from csr_exact.integer.scaled_lp import ScaledLP

# The program's variables:
SHORTFALL = 0
EXCESS = 1
FIRST_WEIGHT = 2
EXCESS_COST = 1_000  # of missing a bound on average, where a shortfall costs 1
ROWS_AT_ONCE = 200
NOISE = 1e-9
PRICE_BITS = 30


class Weighing:
    """The master problem. Its numbers are floats, and only suggest weights."""

    def __init__(self, goals: Sequence[Goal], budget: TimeBudget) -> None:
        self.goals = goals
        self.assignments: list[Counts] = []
        self.columns: list[list[int]] = []  # by assignment and goal, the value of its sum
        self.weights: dict[int, float] = {}  # by assignment, if not zero
        self.shortfall = self.excess = 0.0
        self._targets = [float(goal.target) for goal in goals]
        self._known: dict[frozenset[tuple[int, int]], int] = {}
        self._goals_of: dict[int, list[tuple[int, int]]] = {}  # by variable, with its coefficient
        for number, goal in enumerate(goals):
            for variable, a in goal.terms.items():
                self._goals_of.setdefault(variable, []).append((number, a))
        self._rows: dict[int, int] = {}  # by goal
        self._lp = ScaledLP(budget)
        self._lp.add_variables([(0, None), (0, None)])
        (self._total,) = self._lp.add_rows([({}, 1, 1)])
        self._lp.maximise({SHORTFALL: -1, EXCESS: -EXCESS_COST})

    def add(self, counts: Counts) -> list[int]:
        """Add an assignment, unless it is known. Returns the value of each goal's sum."""
        key = frozenset(counts.items())
        if key not in self._known:
            column = [0] * len(self.goals)
            for variable, count in counts.items():
                for number, a in self._goals_of.get(variable, ()):
                    column[number] += a * count
            self._known[key] = len(self.columns)
            self.assignments.append(counts)
            self.columns.append(column)
            entries = {row: column[number] for number, row in self._rows.items() if column[number]}
            self._lp.add_variables([(0, None)], [entries | {self._total: 1}])
        return self.columns[self._known[key]]

    def behind(self) -> list[float]:
        """By goal, how far the weighted assignments fall short of it, as a share."""
        gaps = self._targets
        for number, weight in self.weights.items():
            gaps = [gap - weight * x for gap, x in zip(gaps, self.columns[number], strict=True)]
        return [gap / goal.size for gap, goal in zip(gaps, self.goals, strict=True)]

    def solve(self) -> None:
        """Set `weights`, `shortfall` and `excess`."""
        is_first = True
        while True:
            self._lp.solve(primal=is_first)
            is_first = False
            self.shortfall, self.excess, *weights = self._lp.values()
            self.weights = {number: w for number, w in enumerate(weights) if w > NOISE}
            gaps = self.behind()
            missed = [
                number
                for number, goal in enumerate(self.goals)
                if number not in self._rows and gaps[number] > self._allowed(goal) + NOISE
            ]
            if not missed:
                return
            self._add_rows(nlargest(ROWS_AT_ONCE, missed, key=gaps.__getitem__))

    def _allowed(self, goal: Goal) -> float:
        return self.excess if goal.owner is None else self.shortfall

    def _add_rows(self, numbers: Sequence[int]) -> None:
        rows = []
        for number in numbers:
            goal = self.goals[number]
            terms = {EXCESS if goal.owner is None else SHORTFALL: goal.size}
            for variable, column in enumerate(self.columns, FIRST_WEIGHT):
                if column[number]:
                    terms[variable] = column[number]
            rows.append((terms, goal.target, None))
        self._rows.update(zip(numbers, self._lp.add_rows(rows), strict=True))

    def prices(self) -> dict[int, float]:
        """By goal, how much the last solution would gain from one more of its sum."""
        prices, unit = self._lp.prices(PRICE_BITS)
        rows = self._rows.items()
        return {number: -prices[row] / unit for number, row in rows if prices.get(row, 0) < 0}

    def exact_weights(self) -> dict[int, Fraction]:
        """The last solution in exact arithmetic; or nothing, if that is no lottery."""
        values = self._lp.exact_values() or {}
        weights = {v - FIRST_WEIGHT: to_fraction(x) for v, x in values.items() if v >= FIRST_WEIGHT}
        if sum(weights.values()) != 1 or min(weights.values()) < 0:
            return {}
        return weights
