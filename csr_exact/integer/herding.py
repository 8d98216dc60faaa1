"""Look for a lottery whose shares are near an ideal's.

*Herding* makes one assignment after another, each of which favours the shares that are furthest
behind so far. Their plain average is then already near the ideal, and weighing brings it nearer.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from math import inf

from checkers.core.rationals import Number
from checkers.integer.cutting_planes import Cut, IntegerModel
from checkers.model.allocation import Allocation
from csr_exact.budget import TimeBudget
from csr_exact.integer.diving import Diver
from csr_exact.integer.goals import Counts, Goal, average_goals, share_goals
from csr_exact.integer.listing import StagedLottery
from csr_exact.integer.program import Point, stages_of
from csr_exact.integer.weighing import NOISE, Weighing

LEAST_URGENCY = 0.01  # a share that is far ahead still counts for a little
# Assignments between two weighings:
FIRST_BATCH = 16
LARGEST_BATCH = 64
SLOWING = 0.7  # a batch that leaves more than this part of the shortfall has done little
PRICINGS = 4  # after such a batch
PRICING_GAP = 1e-4
# Weights are rounded to a denominator this many times finer than the shortfall that is allowed.
FINENESS = 1_000
FINEST = 10**12


class Herding:
    """The assignments found so far for one ideal, in the variables of the whole `model`."""

    def __init__(
        self,
        model: IntegerModel,
        cuts: Sequence[Cut],
        ideal: Allocation,
        options: Sequence[set[int]],
        budget: TimeBudget,
    ) -> None:
        """New assignments give each agent only objects among her `options`."""
        self._model = model
        part = IntegerModel(model.sums, model.classes, options)
        outer = (model.variable(k, item) for k, item in part.cells)
        self._variables = [variable for variable in outer if variable is not None]
        self._place = {variable: place for place, variable in enumerate(self._variables)}
        self._diver = Diver(part, map(self._restricted, cuts), budget)
        self._unused = [place for place, units in enumerate(part.expected(ideal)) if not units]
        self.goals = [*share_goals(model, ideal), *average_goals(model)]
        self.weighing = Weighing(self.goals, budget)
        self._debts = [0.0] * len(self.goals)  # as shares, over all the herded assignments
        self._shares = [float(goal.target / goal.size) for goal in self.goals]

    def _restricted(self, cut: Cut) -> Cut:
        return Cut({self._place[v]: a for v, a in cut.terms.items() if v in self._place}, cut.bound)

    def _values(self, prices: Mapping[int, float], unused_cost: float = 0) -> list[float]:
        """What each cell is worth at these prices on the goals' sums, scaled to at most 1."""
        values = [0.0] * len(self._variables)
        for number, price in prices.items():
            for variable, a in self.goals[number].terms.items():
                if variable in self._place:
                    values[self._place[variable]] += a * price
        for place in self._unused:
            values[place] -= unused_cost
        largest = max(map(abs, values), default=0) or 1
        return [value / largest for value in values]

    def _add(self, point: Point) -> list[int]:
        pairs = zip(self._variables, point, strict=False)  # the flags come last, and are left out
        return self.weighing.add({variable: count for variable, count in pairs if count})

    def herd(self) -> bool:
        """Add the next assignment. False if none was found."""
        debts = [debt + share for debt, share in zip(self._debts, self._shares, strict=True)]
        prices = {}
        total = 0.0
        for number, (goal, debt) in enumerate(zip(self.goals, debts, strict=True)):
            urgency = max(debt + 1, LEAST_URGENCY)
            total += urgency * urgency
            prices[number] = urgency * urgency
            if goal.owner is None:
                prices[number] = max(debt, 0) * max(debt, 0) / goal.size
        # A lottery that reached the ideal would use only the ideal's cells, so others cost extra.
        point = self._diver.best(self._values(prices, total / max(len(self.goals), 1)))
        if point is None:
            return False
        given = zip(debts, self._add(point), self.goals, strict=True)
        self._debts = [debt - value / goal.size for debt, value, goal in given]
        return True

    def improvements(self, within: Number) -> Iterator[float]:
        """Herd and weigh in turns, and yield each shortfall, until `within` seems out of reach."""
        weighing = self.weighing
        batch = FIRST_BATCH
        before = inf
        while True:
            for _ in range(batch):
                if not self.herd():
                    break
            if not weighing.assignments:
                return
            batch = min(2 * batch, LARGEST_BATCH)
            weighing.solve()
            yield weighing.shortfall
            is_slowing = weighing.shortfall >= SLOWING * before or weighing.excess > NOISE
            before = weighing.shortfall
            if is_slowing and self._is_hopeless(float(within) + NOISE):
                return

    def _is_hopeless(self, limit: float) -> bool:
        """Whether even the best assignment at the weighing's own prices leaves it too far."""
        if self.weighing.excess < NOISE and self.weighing.shortfall <= limit:
            return True  # only exact arithmetic can do better
        for _ in range(PRICINGS):
            if self.price(with_care=False) > limit and self.price(with_care=True) > limit:
                return True
            self.weighing.solve()
        return False

    def unserved(self) -> list[Goal]:
        """The shares of which no assignment so far gives anything."""
        return [self.goals[number] for number in self._missing(self.weighing.columns)]

    def _missing(self, columns: Sequence[Sequence[int]]) -> list[int]:
        missing = [number for number, goal in enumerate(self.goals) if goal.owner is not None]
        for column in columns:
            missing = [number for number in missing if not column[number]]
        return missing

    def serve_everyone(self) -> None:
        """Add assignments for the `unserved`, for as long as that helps any of them."""
        missing = self._missing(self.weighing.columns)
        while missing and (point := self._diver.best(self._values(dict.fromkeys(missing, 1)))):
            column = self._add(point)
            if not any(column[number] for number in missing):
                return
            missing = [number for number in missing if not column[number]]

    def price(self, *, with_care: bool) -> float:
        """Add the assignment that the weighing would gain most from, as far as that is found.

        Returns the least shortfall that any lottery can have, if that assignment is the best.
        """
        prices = self.weighing.prices()
        values = self._values(prices)
        point = self._diver.search(values, PRICING_GAP) if with_care else self._diver.best(values)
        if point is None:
            return self.weighing.shortfall
        column = self._add(point)
        return sum(price * float(self.goals[n].target - column[n]) for n, price in prices.items())

    def lottery(self, within: Number) -> StagedLottery | None:
        """The last weighing, with exact weights. None if it misses a bound on average."""
        weighing = self.weighing
        if weighing.excess > NOISE:
            return None
        has_averages = any(goal.owner is None for goal in self.goals)
        if has_averages or weighing.shortfall < NOISE:
            exact = weighing.exact_weights()
            if exact or has_averages:
                return self._staged(exact) if exact else None
        scale = 10 * FINENESS
        while scale * within < FINENESS and scale < FINEST:
            scale *= 10
        units = {number: round(weight * scale) for number, weight in weighing.weights.items()}
        units = {number: amount for number, amount in units.items() if amount}
        spare = max(float(within) - weighing.shortfall, 0) * scale
        units |= self._small_chances(list(units), spare, scale)
        # The likeliest outcome takes up the rounding, so that the chances are short decimals.
        units[max(units, key=units.__getitem__)] += scale - sum(units.values())
        return self._staged({number: Fraction(amount, scale) for number, amount in units.items()})

    def _small_chances(self, used: Sequence[int], spare: float, scale: int) -> dict[int, int]:
        """Weights for a few more assignments, so that no share is rounded away to nothing."""
        columns = self.weighing.columns
        missing = self._missing([columns[number] for number in used])
        wanted = {}
        while missing:
            served = [sum(column[goal] > 0 for goal in missing) for column in columns]
            if not max(served):
                break
            best = served.index(max(served))
            wanted[best] = max(self._shares[goal] for goal in missing if columns[best][goal])
            missing = [goal for goal in missing if not columns[best][goal]]
        most = min(spare / 2, scale / FINENESS) / max(len(wanted), 1)
        return {number: max(1, int(min(share * scale, most))) for number, share in wanted.items()}

    def _staged(self, weights: Mapping[int, Fraction]) -> StagedLottery:
        """The lottery, in a model of only the cells that it uses."""
        model = self._model
        chosen = {number: self.weighing.assignments[number] for number in sorted(weights)}
        options: list[set[int]] = [set() for _ in model.instance.agents]
        for variable in set[int]().union(*chosen.values()):
            k, item, _ = model.cell(variable)
            options[model.classes[k][0]].add(item)
        part = IntegerModel(model.sums, model.classes, options)
        variables = [model.variable(k, item) or 0 for k, item in part.cells]

        def point(counts: Counts) -> Point:
            return [counts.get(variable, 0) for variable in variables]

        weighted = [(weights[number], point(counts)) for number, counts in chosen.items()]
        return StagedLottery(part, stages_of(weighted))
