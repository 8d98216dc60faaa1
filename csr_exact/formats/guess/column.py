"""A column of a table, with what its title and its values suggest."""

import re
from collections.abc import Collection, Iterable
from functools import cached_property
from typing import Any

from checkers.core.errors import quote
from csr_exact.formats.files.cells import BLANKS, Names, is_numeric, words
from csr_exact.formats.guess import titles

Words = re.Pattern[str] | Collection[str]
# Why a column has its role. A guess shows these beside the columns.
BY_FLAG = "a flag says so"
BY_TITLE = "its title says so"
BY_RECIPE = "the recipe says so"
KNOWN = "the program writes it"
AGREED = "its title and values agree"
NAMES_AGENTS = "it names them"
_STATISTICS = ("values", "distinct", "is_key", "_numbers", "mostly_numbers")


class Column:
    """A column's title and statistics, and the roles that it has been given so far.

    Attributes:
        index: Its place among the sheet's columns, from 0.
        position: Its number in the file.
        uses: Its roles, each as {"role": ..., settings}.
        reason: Why it has them.
        is_unsure: Its role is only a guess, which the recipe marks with a question mark.
    """

    def __init__(self, index: int, position: int, title: str, cells: list[str]) -> None:
        self.index = index
        self.position = position
        self.cells = cells
        self.uses: list[dict[str, Any]] = []
        self.reason = ""
        self.is_unsure = False
        self.retitle(title)

    def retitle(self, title: str) -> None:
        self.title = title
        self.said = words(title)
        self.inner = titles.bracketed(title)
        self.question = titles.question(title)
        self.ordinal = titles.ordinal(title)
        self.is_choice = titles.is_choice(title)
        self.stem = titles.stem(title)

    def replace_cells(self, cells: list[str]) -> None:
        self.cells = cells
        for name in _STATISTICS:
            self.__dict__.pop(name, None)

    @cached_property
    def values(self) -> list[str]:
        """The cells that are not blank."""
        return [cell for cell in self.cells if cell not in BLANKS]

    @cached_property
    def distinct(self) -> set[str]:
        return set(self.values)

    @cached_property
    def is_key(self) -> bool:
        """Whether every row has a value of its own."""
        return len(self.distinct) == len(self.cells)

    @cached_property
    def _numbers(self) -> set[str]:
        return set(filter(is_numeric, self.distinct))

    @property
    def all_numbers(self) -> bool:
        return len(self._numbers) == len(self.distinct)

    @property
    def any_number(self) -> bool:
        return bool(self._numbers)

    @cached_property
    def mostly_numbers(self) -> bool:
        count = sum(value in self._numbers for value in self.values)
        return self.any_number and 2 * count >= len(self.values)

    def __str__(self) -> str:
        return quote(self.title) if self.title else f"column {self.position}"

    def __lt__(self, other: "Column") -> bool:
        return self.index < other.index

    def titled(self, *kinds: Words) -> bool:
        """Whether the whole title is of one of these kinds."""
        return any(
            kind.fullmatch(self.said) if isinstance(kind, re.Pattern) else self.said in kind
            for kind in kinds
        )

    def mentions(self, *patterns: re.Pattern[str]) -> bool:
        return any(pattern.search(self.said) for pattern in patterns)

    def share(self, names: Names) -> float:
        """The part of its distinct values that are among these names."""
        if not names.declared or not self.distinct:
            return 0
        return sum(bool(names.find(value)) for value in self.distinct) / len(self.distinct)

    def use(self, role: str) -> dict[str, Any]:
        """The settings of one of its roles."""
        return next(use for use in self.uses if use["role"] == role)

    def has(self, *roles: str) -> bool:
        return any(use["role"] in roles for use in self.uses)

    def drop(self, role: str) -> None:
        self.uses = [use for use in self.uses if use["role"] != role]


def named(columns: Iterable[Column]) -> list[str]:
    """The columns as a parameter of a message."""
    return [str(column) for column in columns]


def values_of(columns: Iterable[Column]) -> set[str]:
    found: set[str] = set()
    for column in columns:
        found |= column.distinct
    return found


def rows_of(columns: Iterable[Column]) -> list[tuple[str, ...]]:
    return list(zip(*(column.cells for column in columns), strict=True))


def joined_rows(columns: Iterable[Column]) -> list[str]:
    """The name that these columns together give to each row."""
    return [" ".join(filter(None, row)) for row in rows_of(columns)]
