"""Tell from how numbers are written whether they are exact, rounded or doubles."""

import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any

from checkers.core.rationals import number_text, read_number

DOUBLE_TOLERANCE = Fraction(1, 10**9)
DOUBLE_DIGITS = 15
SOLVER_TOLERANCE = Fraction(1, 10**6)  # what solvers in floating point commonly allow themselves


def as_written(allocation: Mapping[str, Any]) -> dict[str, dict[str, str]]:
    """Plain JSON text for each number, keeping decimals as decimals."""

    def text(value: object) -> str:
        if not isinstance(value, Rational):
            return str(value).strip()
        return number_text(read_number(value, "allocation"))

    return {
        agent: {item: v if type(v) is str else text(v) for item, v in row.items()}
        for agent, row in allocation.items()
    }


def decimal_places(allocation: Mapping[str, Mapping[str, str]]) -> int:
    """The most places after the point that any number has; 0 if none is a decimal."""
    texts = {text for row in allocation.values() for text in row.values() if "/" not in text}
    decimals = (Decimal(text) for text in texts if re.search("[.eE]", text))
    return max((-int(number.as_tuple().exponent) for number in decimals if number), default=0)


def fitting_tolerances(places: int) -> list[Fraction]:
    """What numbers with so many decimal places may be off by: if rounded, and if cut short."""
    if places <= 0:
        return [Fraction(0)]
    if places >= DOUBLE_DIGITS:
        return [DOUBLE_TOLERANCE]
    rounded = Fraction(1, 2 * 10**places)
    # A whole unit of the first or second place is too much to put down to a careless export.
    return [rounded, 2 * rounded] if places > 2 else [rounded]
