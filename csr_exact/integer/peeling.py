"""Decompose a mean into integer points one at a time, as in Caratheodory's theorem.

Think of the weight that is still to be placed as time, which runs down to 0. An integer point is
kept until the mean over the remaining time reaches the bound of some variable or constraint. That
bound must be met exactly from then on, and the point is repaired to meet it. So each outcome lowers
the dimension, and differs little from the one before. The peeling is *stuck* if the repair fails.
"""

import heapq
from collections.abc import Iterable, Mapping
from fractions import Fraction
from random import Random

from csr_exact.budget import TimeBudget
from csr_exact.integer.highs import require_highs
from csr_exact.integer.program import IntegerProgram, Mean, RangeConstraint, Stage, dot

REPAIR_STEPS = 400
NEIGHBOURHOOD = 1_500  # variables that HiGHS may change, where local search has failed
NODES = 50
_SPARE_FACTOR = 60**4  # saves most later refinements of the unit of time


def _rounded(program: IntegerProgram, mean: Mean, random: Random) -> list[int]:
    """Round the mean to an integer point, by systematic sampling within each group."""
    point = [0] * len(mean.units)
    for group, _ in program.groups:
        passed = random.randrange(mean.scale)
        for variable in group:
            point[variable], passed = divmod(passed + mean.units[variable], mean.scale)
    return point


class Peeling:
    """The exact state of a peeling. Variables and constraints are numbered as in `Moves`.

    An entry's mean over the remaining time is its `value + debt / time`.
    """

    def __init__(
        self, program: IntegerProgram, mean: Mean, random: Random, budget: TimeBudget
    ) -> None:
        # These two modules need numpy, so they are loaded only when a search begins.
        require_highs()
        from csr_exact.integer.local_search import TabuSearch
        from csr_exact.integer.moves import Moves

        self._program = program = program.around(mean)
        self._random = random
        self._budget = budget
        point = _rounded(program, mean, random)
        self._size = len(point)
        self._scale = mean.scale
        self._time = mean.scale
        self._value = [
            *point,
            *(dot(constraint.terms, point) for constraint in program.constraints),
        ]
        self._low = [*program.lower, *(constraint.low for constraint in program.constraints)]
        self._high = [*program.upper, *(constraint.high for constraint in program.constraints)]
        totals = [
            *mean.units,
            *(dot(constraint.terms, mean.units) for constraint in program.constraints),
        ]
        self._debt = [total - v * mean.scale for total, v in zip(totals, self._value, strict=True)]
        self._moves = Moves(program)
        self._tabu_search = TabuSearch(self._moves, random)
        self._expiry = [0] * len(totals)
        self._queue: list[tuple[int, int]] = []
        self._update(range(len(totals)))
        self._changed = dict(enumerate(point))
        self.stages: list[Stage] = []
        self.dimension = len(program.free())
        self.dimensions: list[int] = []  # the free variables at each stage
        self.rescues = 0

    def _update(self, entries: Iterable[int]) -> None:
        """Work out when these entries reach a bound, and copy their state to the tabu search."""
        search = self._tabu_search
        norms = self._moves.norms
        for entry in entries:
            value = self._value[entry]
            debt = self._debt[entry]
            norm = norms[entry]
            low = self._low[entry]
            high = self._high[entry]
            gap = (high if debt > 0 else low) - value
            self._expiry[entry] = expiry = -(-debt // gap) if gap and low < high else 0
            if expiry > 0:
                heapq.heappush(self._queue, (-expiry, entry))
            search.value[entry] = value / norm
            search.debt[entry] = debt / (norm * self._scale)
            search.low[entry] = low / norm
            search.high[entry] = high / norm

    def _apply(self, moved: Mapping[int, int]) -> set[int]:
        changes = {variable: change for variable, change in moved.items() if change}
        for variable, change in list(changes.items()):
            self._changed[variable] = self._value[variable] + change
            for entry, a in self._moves.columns[variable]:
                changes[entry] = changes.get(entry, 0) + a * change
        touched = {entry for entry, change in changes.items() if change}
        for entry in touched:
            self._value[entry] += changes[entry]
            self._debt[entry] -= changes[entry] * self._time
        self._update(touched)
        return touched

    def _broken(self, entries: Iterable[int]) -> list[int]:
        return [e for e in entries if not self._low[e] <= self._value[e] <= self._high[e]]

    def _repair(self, suspects: list[int], steps: int, rescues: int) -> bool:
        variables = [entry for entry in suspects if entry < self._size]
        moved = self._tabu_search.repair(variables, max(self._time / self._scale, 1e-300), steps)
        self._budget.spend(self._tabu_search.work)
        if not (broken := self._broken({*suspects, *self._apply(moved)})):
            return True
        if self.rescues >= rescues:
            return False
        self.rescues += 1
        return self._rescue(broken)

    def _rescue(self, broken: list[int]) -> bool:
        """Ask HiGHS for a point, changing only the groups nearest to what is broken."""
        size = self._size
        old = self._program
        constraints = [
            RangeConstraint(b.terms, self._low[e], self._high[e])
            for e, b in enumerate(old.constraints, size)
        ]
        program = IntegerProgram(self._low[:size], self._high[:size], old.groups, constraints)
        near = {v for entry in broken if entry >= size for v in constraints[entry - size].terms}
        groups = [[v for v in g if self._low[v] < self._high[v]] for g, _ in program.groups]
        groups.sort(
            key=lambda group: self._random.random() * (1 if near.isdisjoint(group) else 0.3)
        )
        variables: list[int] = []
        for group in groups:
            variables += group if len(variables) < NEIGHBOURHOOD else ()
        staying = {n: 1 if self._value[v] > self._low[v] else -1 for n, v in enumerate(variables)}
        found = program.on(variables, self._value).best(
            staying, NODES, self._budget, any_point=True
        )
        if found is not None:
            self._apply({v: x - self._value[v] for v, x in zip(variables, found, strict=True)})
        return found is not None

    def _refine(self, factor: int) -> None:
        """Divide the unit of time by this factor, so that the next expiry is an integer."""
        self._scale, self._time = self._scale * factor, self._time * factor
        self._debt = [debt * factor for debt in self._debt]
        self._queue.clear()
        self._update(range(len(self._debt)))

    def _advance(self) -> list[int]:
        """Let time run to the next expiry, and hold the entries that are then at a bound."""
        while True:
            queue = self._queue
            due = []
            while queue and -queue[0][0] != self._expiry[queue[0][1]]:
                heapq.heappop(queue)
            until = -queue[0][0] if queue else 0
            while queue and -queue[0][0] == until:
                if self._expiry[entry := heapq.heappop(queue)[1]] == until:
                    self._expiry[entry] = 0
                    due.append(entry)
            bounds = [(self._high if self._debt[e] > 0 else self._low)[e] for e in due]
            gaps = [bound - self._value[e] for e, bound in zip(due, bounds, strict=True)]
            uneven = [gap for e, gap in zip(due, gaps, strict=True) if gap * until != self._debt[e]]
            if not uneven:
                break
            self._refine(abs(uneven[0]) * _SPARE_FACTOR)
        self.stages.append(Stage(Fraction(self._time - until, self._scale), self._changed))
        self.dimensions.append(self.dimension)
        self._time = until
        self._changed = {}
        for entry, bound in zip(due, bounds, strict=True):
            self._low[entry] = self._high[entry] = bound
            self.dimension -= entry < self._size
        self._update(due)
        return due

    def run(self, rescues: int, start: int = 0) -> bool:
        """Peel to the end, or return False if stuck. HiGHS may be called `rescues` times.

        Progress is reported if `start` gives the dimension at which the whole search began.
        """
        suspects = self._broken(range(len(self._value)))
        steps = REPAIR_STEPS + 20 * len(suspects)
        while self._time:
            if not self._repair(suspects, steps, rescues):
                return False
            suspects = self._advance()
            steps = min(REPAIR_STEPS, 20 + 6 * self.dimension)
            self._budget.check()
            if start:
                self._budget.report(1 - self.dimension / start)
        return True

    def rest(self, kept: int) -> tuple[Fraction, Mean]:
        """The weight and the mean of all but the first so many stages."""
        size = self._size
        time = self._time
        point = [0] * size
        for stage in self.stages[:kept]:
            for variable, value in stage.values.items():
                point[variable] = value
        spans = [w.numerator * (self._scale // w.denominator) for w, _ in self.stages[kept:]]
        remaining = sum(spans)
        values = zip(point, self._value, self._debt, strict=False)
        units = [before * remaining + now * time + debt for before, now, debt in values]
        total = remaining + time
        for span, stage in zip(spans, self.stages[kept:], strict=True):
            for variable, value in stage.values.items():
                units[variable] += (value - point[variable]) * remaining
                point[variable] = value
            remaining -= span
        return Fraction(total, self._scale), Mean(units, total).reduced()
