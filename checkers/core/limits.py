"""Sizes past which input is refused. docs/limits.md lists them for users."""

from fractions import Fraction

from checkers.core.errors import LimitError

INSTANCE_BYTES = 256 * 2**20
CERTIFICATE_BYTES = 2**30
NESTING = 32
DIGITS = 100_000
EXPONENT = 10_000
CELLS = 50_000_000
ROWS = 1_000_000
# A short instance can stand for a large one, so these bound totals. Numbers count by `length`.
COEFFICIENTS = 20_000_000
MEMBERS = 50_000_000
NAME_BYTES = 400_000_000
SLACK_TERMS = 200_000_000
CLOCK_BITS = 20_000
# CELLS, and ROWS as a limit on caps, are allowed once more for every so many ranked objects.
RANKED_FOR_CELLS = 50_000
RANKED_FOR_CAPS = 1_000


def enforce(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise LimitError(f"{what} is {size:,}, above the limit of {limit:,}")


def enforce_cells(cells: int, ranked: int, what: str = "agents x objects") -> None:
    """Limit agents x objects, given how many objects all the rankings list together."""
    enforce(cells, CELLS * (1 + ranked // RANKED_FOR_CELLS), what)


def length(number: int | Fraction) -> int:
    """How many short numbers this one counts as: 1, and 1 more for every 1,024 bits."""
    return 1 + ((number.numerator.bit_length() + number.denominator.bit_length()) // 1024)


class Meter:
    """A running total of work, which is charged before the work is done."""

    def __init__(self, limit: int, what: str) -> None:
        self.total = 0
        self._limit = limit
        self._what = what

    def charge(self, amount: int) -> None:
        self.total += amount
        if self.total > self._limit:
            enforce(self.total, self._limit, self._what)
