"""From a floating-point solution to exact ones that may be what it approximates."""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from math import floor

from checkers.core.rationals import Number

Equation = tuple[Mapping[int, Number], Number]
DENOMINATOR = 1_000_000


def nearest(value: float) -> Fraction:
    return Fraction(value).limit_denominator(DENOMINATOR)


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the least denominator that is strictly between the two."""
    whole = floor(low)
    if whole + 1 < high:
        return Fraction(whole + 1)
    if low == whole:
        return whole + Fraction(1, floor(1 / (high - whole)) + 1)
    return whole + 1 / simplest_between(1 / (high - whole), 1 / (low - whole))


def _solved(equations: Iterable[Equation], free: Mapping[int, Fraction]) -> dict[int, Fraction]:
    """Solve by elimination. An unknown that the equations leave open keeps its value in `free`."""
    pivots: dict[int, tuple[int, dict[int, Fraction], Fraction]] = {}
    for terms, bound in sorted(equations, key=lambda equation: len(equation[0])):
        row = {v: Fraction(c) for v, c in terms.items() if v in free}
        constant = Fraction(bound)
        while known := [variable for variable in row if variable in pivots]:
            _, rest, value = pivots[first := min(known, key=lambda v: pivots[v][0])]
            factor = row.pop(first)
            constant -= factor * value
            for variable, coefficient in rest.items():
                row[variable] = row.get(variable, 0) - factor * coefficient
            row = {variable: coefficient for variable, coefficient in row.items() if coefficient}
        if row:
            pivot, factor = row.popitem()
            rest = {variable: coefficient / factor for variable, coefficient in row.items()}
            pivots[pivot] = len(pivots), rest, constant / factor
    values = dict(free)
    for pivot, (_, rest, value) in reversed(pivots.items()):
        values[pivot] = value - sum(c * values[variable] for variable, c in rest.items())
    return values


def rationalised(
    guess: Mapping[int, float], equations: Iterable[Equation]
) -> Iterator[dict[int, Fraction]]:
    """First the nearest simple fractions, and then a point that meets the equations exactly.

    An unknown that `guess` leaves out is zero. The caller must check what it is given.
    """
    simple = {value: nearest(value) for value in set(guess.values())}
    yield (rounded := {variable: simple[value] for variable, value in guess.items()})
    yield _solved(equations, rounded)
