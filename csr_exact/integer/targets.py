"""An allocation's shares, as far as they are eaten by some time, as a master problem's target."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple

from checkers.core.rationals import Number
from checkers.integer.cutting_planes import IntegerModel
from checkers.model.allocation import Allocation
from checkers.model.clock import Pace
from checkers.properties.pareto_cuts import tie_variables
from csr_exact.integer.faces import mean_counts
from csr_exact.integer.program import Mean, dot


class _TopSetShare(NamedTuple):
    agents: int
    pace: Pace
    closing: Number  # the time at which they have eaten all of it

    def at(self, time: Number) -> Number:
        return self.agents * self.pace.share(min(time, self.closing))


class ShareTargets:
    """There is a measure for each class of agents and each top set at which its share rises."""

    def __init__(self, model: IntegerModel, allocation: Allocation, classes: Iterable[int]) -> None:
        self.measures: list[dict[int, int]] = []
        self._shares: list[_TopSetShare] = []
        units, scale = mean_counts(model, allocation)
        for k in classes:
            top: dict[int, int] = {}
            size = len(model.classes[k])
            pace = model.instance.paces[model.classes[k][0]]
            for tie in tie_variables(model, k):
                top = top | dict.fromkeys(tie, 1)
                if any(units[v] for v in tie) and len(top) < len(model.members[k]):
                    closing = pace.start + Fraction(dot(top, units), scale * size) / pace.speed
                    self.measures.append(top)
                    self._shares.append(_TopSetShare(size, pace, closing))
        self.end = model.instance.horizon

    def at(self, time: Number) -> Mean:
        return Mean.of([share.at(time) for share in self._shares])

    def time_of(self, prices: Mapping[int, int], worth: int) -> Number:
        """The last time at which the priced shares are at most `worth`, which they later exceed."""
        priced = [(price, self._shares[row]) for row, price in prices.items()]

        def value(time: Number) -> Number:
            return sum(price * share.at(time) for price, share in priced)

        times = sorted({0, *(t for _, share in priced for t in (share.pace.start, share.closing))})
        after = bisect_left(times, True, key=lambda time: value(time) > worth)
        early, late = times[after - 1 : after + 1]
        return early + (late - early) * Fraction(worth - value(early)) / (
            value(late) - value(early)
        )
