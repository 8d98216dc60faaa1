"""The textbook simplex method on one `fmpq_mat`: maximise c . x subject to A x <= b and x >= 0.

Variables are numbered with the n columns first and the m slacks after them. Row i of the tableau
says `basic[i] = T[i, n] - sum of T[i, j] * nonbasic[j]`, and its last row says the same of c . x.

Termination: a pivot that changes the objective never returns to an earlier basis, and after
`PATIENCE` pivots in a row that do not, Bland's rule takes over, which cannot cycle.
"""

from collections.abc import Collection, Sequence

from flint import fmpq, fmpq_mat

PATIENCE = 12
_ZERO = fmpq(0)


class Tableau:
    def __init__(self, rows: Sequence[Sequence[fmpq | int]], gains: Sequence[fmpq | int]) -> None:
        """Each row is its coefficients followed by its bound."""
        self.m = len(rows)
        self.n = len(gains)
        self._matrix = fmpq_mat([*map(list, rows), [*(-gain for gain in gains), 0]])
        self.nonbasic = list(range(self.n))
        self.basic = list(range(self.n, self.n + self.m))
        self.pivots = 0

    def _row(self, i: int) -> list[fmpq]:
        return [self._matrix[i, j] for j in range(self.n + 1)]

    def _column(self, j: int) -> list[fmpq]:
        return [self._matrix[i, j] for i in range(self.m + 1)]

    def _pivot(self, i: int, j: int) -> None:
        """Pivot by one rank-one update. Adjusting two entries makes it cover row i and column j."""
        row = self._row(i)
        column = self._column(j)
        pivot = row[j]
        row[j] = pivot + 1
        column[i] = pivot - 1
        self._matrix -= fmpq_mat(self.m + 1, 1, column) * (fmpq_mat(1, self.n + 1, row) / pivot)
        self.basic[i], self.nonbasic[j] = self.nonbasic[j], self.basic[i]
        self.pivots += 1

    def install(self, columns: Collection[int], tight: Collection[int]) -> None:
        """Pivot these columns into the basis in place of the `tight` slacks, where possible."""
        for j in sorted(columns):
            rows = (i for i, v in enumerate(self.basic) if v in tight and self._matrix[i, j])
            if (i := next(rows, None)) is not None:
                self._pivot(i, j)
        self.pivots = 0

    def make_feasible(self) -> list[fmpq] | None:
        """Dual simplex. Returns a Farkas vector if no basis is feasible."""
        # Keep optimality if the basis has it, as after a change of bounds; otherwise ignore c.
        priced = all(cost >= 0 for cost in self._row(self.m)[:-1])
        stalled = 0
        while True:
            values = self._column(self.n)
            negative = [i for i in range(self.m) if values[i] < 0]
            if not negative:
                return None
            i = min(negative, key=(values if stalled < PATIENCE else self.basic).__getitem__)
            row = self._row(i)
            costs = self._row(self.m) if priced else [_ZERO] * self.n
            ratios = [(costs[j] / -row[j], v, j) for j, v in enumerate(self.nonbasic) if row[j] < 0]
            if not ratios:
                farkas = self._on_slacks(row)
                if self.basic[i] >= self.n:
                    farkas[self.basic[i] - self.n] = fmpq(1)
                return farkas
            ratio, _, j = min(ratios)
            stalled = 0 if ratio else stalled + 1
            self._pivot(i, j)

    def make_optimal(self) -> list[fmpq] | None:
        """Primal simplex from a feasible basis. Returns a ray if the objective is unbounded."""
        stalled = 0
        while True:
            costs = self._row(self.m)
            improving = [j for j in range(self.n) if costs[j] < 0]
            if not improving:
                return None
            j = min(improving, key=(costs if stalled < PATIENCE else self.nonbasic).__getitem__)
            column = self._column(j)
            values = self._column(self.n)
            ratios = [
                (values[i] / column[i], v, i) for i, v in enumerate(self.basic) if column[i] > 0
            ]
            if not ratios:
                ray = self._on_columns([-entry for entry in column])
                if self.nonbasic[j] < self.n:
                    ray[self.nonbasic[j]] = fmpq(1)
                return ray
            ratio, _, i = min(ratios)
            stalled = 0 if ratio else stalled + 1
            self._pivot(i, j)

    def _on_columns(self, entries: Sequence[fmpq]) -> list[fmpq]:
        known = dict(zip(self.basic, entries, strict=False))
        return [known.get(variable, _ZERO) for variable in range(self.n)]

    def _on_slacks(self, entries: Sequence[fmpq]) -> list[fmpq]:
        known = dict(zip(self.nonbasic, entries, strict=False))
        return [known.get(self.n + row, _ZERO) for row in range(self.m)]

    def primal(self) -> list[fmpq]:
        return self._on_columns(self._column(self.n))

    def dual(self) -> list[fmpq]:
        return self._on_slacks(self._row(self.m))
