"""Sizes past which input is refused. docs/limits.md lists them for users."""

from checkers.errors import LimitError

INSTANCE_BYTES = 256 * 2**20
CERTIFICATE_BYTES = 2**30
NESTING = 32
DIGITS = 100_000
EXPONENT = 10_000
CELLS = 50_000_000
ROWS = 1_000_000


def enforce(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise LimitError(f"{what} is {size:,}, above the limit of {limit:,}")
