"""Column generation: weigh known integer points so that their mean reaches a target.

The target is a least value for each of some *measures*, which are sums of variables. The master
problem finds the weights with the smallest shortfall. If there is a shortfall, its prices value the
target above every known point, and a new point can help only if they value it higher than those.
"""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from math import gcd
from typing import NamedTuple

from checkers.core.rationals import Number
from csr_exact.budget import TimeBudget, UndecidedError
from csr_exact.exact import to_fraction
from csr_exact.integer.packing import pack
from csr_exact.integer.program import Mean, Point, dot
from csr_exact.integer.scaled_lp import ScaledLP
from csr_exact.messages import solving as texts

EXACT_MASTER_CELLS = 250_000  # measures x points, for the slow method that needs no float
PRICE_BITS = (2, 4, 8, 12, 18, 26)

Weighted = list[tuple[Fraction, Point]]


class Separation(NamedTuple):
    """Prices at which every known point is worth at most `known`, and the target is `needed`."""

    prices: dict[int, int]  # by measure
    terms: dict[int, int]  # the priced sum of the measures
    known: int
    needed: Number


ANY_POINT = Separation({}, {}, -1, 0)  # with no point known, every one beats these prices


def coprime(prices: Mapping[int, Number]) -> dict[int, int]:
    """The non-zero prices, scaled to coprime integers."""
    units = Mean.of(list(prices.values())).units
    common = gcd(*units) or 1
    return {key: value // common for key, value in zip(prices, units, strict=True) if value}


def priced(measures: Sequence[Mapping[int, int]], prices: Mapping[int, int]) -> dict[int, int]:
    """The sum of the measures, each times its price."""
    terms: dict[int, int] = {}
    for row, price in prices.items():
        for variable, a in measures[row].items():
            terms[variable] = terms.get(variable, 0) + price * a
    return terms


class RestrictedMaster:
    """The master problem over the points found so far. If HiGHS misleads, `pack` solves it."""

    def __init__(
        self, measures: Sequence[Mapping[int, int]], target: Mean, budget: TimeBudget
    ) -> None:
        self._measures = measures
        self._target = target
        self._lp = ScaledLP(budget)
        self._lp.add_variables([(0, None)])  # the shortfall; each point's weight follows
        least = [Fraction(units, target.scale) for units in target.units]
        self._lp.add_rows([*(({0: 1}, value, None) for value in least), ({}, 1, 1)])
        self._lp.maximise({0: -1})
        self._columns: dict[Point, dict[int, int]] = {}

    def __len__(self) -> int:
        return len(self._columns)

    def set_target(self, target: Mean) -> "RestrictedMaster":
        """Change the target."""
        self._target = target
        for row, units in enumerate(target.units):
            self._lp.bound_row(row, Fraction(units, target.scale), None)
        return self

    def add(self, points: Iterable[Point]) -> None:
        new = [point for point in dict.fromkeys(map(tuple, points)) if point not in self._columns]
        for point in new:
            values = (dot(terms, point) for terms in self._measures)
            self._columns[point] = {row: value for row, value in enumerate(values) if value}
        columns = [{**self._columns[point], len(self._measures): 1} for point in new]
        self._lp.add_variables([(0, None)] * len(new), columns)

    def _reaching(self, weights: Mapping[int, Fraction]) -> Weighted | None:
        """The weighted points, if these weights reach the target exactly."""
        points = list(self._columns)
        chosen = [(weight, points[n]) for n, weight in weights.items() if weight]
        units, scale = Mean.of([weight for weight, _ in chosen])
        totals = [0] * len(self._measures)
        for weight, (_, point) in zip(units, chosen, strict=True):
            for row, value in self._columns[point].items():
                totals[row] += weight * value
        pairs = zip(totals, self._target.units, strict=True)
        reached = all(total * self._target.scale >= least * scale for total, least in pairs)
        return chosen if reached and sum(units) == scale and min(units) > 0 else None

    def _separating(self, prices: Mapping[int, Number]) -> Separation | None:
        """The separation, if these prices value the target above every known point."""
        whole = coprime({r: p for r, p in prices.items() if r < len(self._measures) and p > 0})
        values = (
            sum(p * column.get(r, 0) for r, p in whole.items()) for column in self._columns.values()
        )
        known = max(values)
        needed = Fraction(dot(whole, self._target.units), self._target.scale)
        return (
            Separation(whole, priced(self._measures, whole), known, needed)
            if known < needed
            else None
        )

    def _from_floats(self, *, exact: bool) -> Weighted | Separation | None:
        lp = self._lp
        lp.solve(primal=True)
        if (shortfall := -lp.exceeds(0)) < 1e-9 and (values := lp.exact_values()):
            weights = {v - 1: to_fraction(x) for v, x in values.items() if v}
            if found := self._reaching(weights):
                return found
        for bits in () if exact else PRICE_BITS:
            prices, _ = lp.prices(bits)
            rough = self._separating({row: -price for row, price in prices.items()})
            total = -sum(p for r, p in prices.items() if r < len(self._measures))
            common = gcd(*(p for r, p in prices.items() if r < len(self._measures) and p < 0))
            if rough and (rough.needed - rough.known) * common >= 0.7 * shortfall * total:
                return rough
        found_prices = lp.exact_prices() or {}
        return self._separating({row: -to_fraction(price) for row, price in found_prices.items()})

    def _without_floats(self) -> Weighted | Separation:
        columns = list(self._columns.values())
        (units, scale) = self._target
        if len(columns) * len(units) > EXACT_MASTER_CELLS:
            raise UndecidedError(texts.TOO_CLOSE_TO_TELL())
        # To reach a target is to pack the distances below a ceiling into the target's own distance.
        ceilings = {
            row: max(-(-least // scale), *(column.get(row, 0) for column in columns))
            for row, least in enumerate(units)
        }
        weights, prices = pack(
            {row: top - Fraction(units[row], scale) for row, top in ceilings.items()},
            ({row: top - c.get(row, 0) for row, top in ceilings.items()} for c in columns),
        )
        found = self._reaching(weights) if weights else self._separating(prices)
        assert found, "the exact method gives one or the other"
        return found

    def solve(self, *, exact: bool = False) -> Weighted | Separation:
        """Weights that reach the target, or prices. These are rounded, unless `exact` is set."""
        if not self._columns:
            return ANY_POINT
        return self._from_floats(exact=exact) or self._without_floats()
