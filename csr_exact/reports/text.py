"""Plain-text building blocks. Users' names pass through `printable`, and nothing is markup."""

import unicodedata
from collections.abc import Iterable, Sequence

from checkers.core.errors import printable

Section = str | Iterable[str] | None  # a block of text, or its lines


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return len(text) + wide - sum(map(bool, map(unicodedata.combining, text)))


def table(rows: Iterable[Sequence[str]], indent: str = "  ") -> str:
    cells = [[printable(cell) for cell in row] for row in rows]
    # One very long cell runs over, instead of widening its whole column.
    widths = [min(max(map(_width, column)), 48) for column in zip(*cells, strict=True)]
    padded = (
        [c + " " * (w - _width(c)) for c, w in zip(row, widths, strict=True)] for row in cells
    )
    return "\n".join((indent + "  ".join(row)).rstrip() for row in padded)
