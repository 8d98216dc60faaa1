"""Work out a preference table's shape, and the role of each of its columns."""

import re
from typing import NamedTuple

from checkers import InputError
from checkers.errors import quote
from checkers.shapes import choice
from csr_exact.formats import titles
from csr_exact.formats.cells import Date, Names, words
from csr_exact.formats.options import ReadOptions
from csr_exact.formats.sheets import Sheet

SHAPES = ("choices", "grid", "long")
BLANKS = ("", "-", "\u2013", "\u2014")
_NUMERIC = re.compile(r"'?[+\-\u2212]?[0-9]*[.,/]?[0-9]+([eE][+-]?[0-9]+)? ?%?")
_RANK_WORDS = re.compile(r"([0-9]+(st|nd|rd|th)?|[a-z]+) choice|choice [0-9]+|[0-9]+(st|nd|rd|th)")


class Layout(NamedTuple):
    shape: str
    agent: int | None  # None numbers the rows
    group: int | None
    data: list[int]  # the choices, best first; the objects; or object and rank


def is_numeric(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(cell))


def is_rank(cell: str) -> bool:
    """A number, or a form's "2nd choice"."""
    return is_numeric(cell) or bool(_RANK_WORDS.fullmatch(cell.lower()) and titles.ordinal(cell))


def agent_column(sheet: Sheet, free: list[int]) -> int | None:
    """The best of the columns whose title says that they name agents."""
    filled = [column for column in free if sheet.cells(column)]
    found = (
        c for pattern in titles.AGENT for c in filled if pattern.fullmatch(words(sheet.header[c]))
    )
    return next(found, None)


class _Columns:
    def __init__(self, sheet: Sheet, options: ReadOptions, declared: Names | None) -> None:
        self.sheet, self.declared = sheet, declared
        self.place = sheet.place(sheet.header_line)
        ignored = {sheet.named(title, "--ignore-column") for title in options.ignore_column}
        free = [column for column in range(len(sheet.header)) if column not in ignored]
        objects = {c for c in free if declared and declared.find(sheet.header[c])}
        self.agent = agent_column(sheet, [column for column in free if column not in objects])
        if options.agent_column is not None:
            self.agent = sheet.named(options.agent_column, "--agent-column")
        if options.group_column is not None:
            self.group: int | None = sheet.named(options.group_column, "--group-column")
        else:
            groups = (
                c for c in free if words(sheet.header[c]) in titles.GROUP and c not in objects
            )
            self.group = next(groups, None)
        free = [column for column in free if column not in (self.agent, self.group)]
        self.extra = [c for c in free if titles.is_extra(sheet.header[c]) and c not in objects]
        self.free = [column for column in free if column not in self.extra]
        self.agent_is_guessed = False
        if self.agent is None and self.free and not titles.is_choice(sheet.header[self.free[0]]):
            self.agent = self.free.pop(0)
            cells, title = sheet.cells(self.agent), sheet.header[self.agent]
            self.agent_is_guessed = bool(title)
            unsure = all(map(is_numeric, cells)) or titles.ordinal(title) is not None
            if title and unsure and not any(titles.is_choice(sheet.header[c]) for c in self.free):
                raise InputError(
                    f"{self.place}: does column {quote(title)} name the agents? If so, say "
                    "--agent-column; if not, add a header row or a column that does"
                )

    def values(self, column: int) -> list[str]:
        return [cell for cell in self.sheet.cells(column) if cell not in BLANKS]

    def refuse_data_as_header(self, data: list[int]) -> None:
        header = self.sheet.header
        values = {value for column in data for value in self.values(column)}
        like_data = all(header[c] in values or is_numeric(header[c]) for c in data)
        if self.agent_is_guessed and like_data:
            raise InputError(
                f"{self.place}: this looks like a row of data; add a header row, or if it is one, "
                "name its --agent-column"
            )

    def _titled(self, names: tuple[str, ...]) -> list[int]:
        return [column for column in self.free if words(self.sheet.header[column]) in names]

    def long(self, *, forced: bool) -> list[int]:
        objects = self._titled(titles.OBJECT) or self._titled(("choice",))
        ranks = self._titled(titles.RANK) or self._titled(titles.SCORE + titles.RANK_OR_SCORE)
        ranks = [column for column in ranks if column not in objects]
        if len(ranks) == 1 and not objects and len(self.free) == 2:
            objects = [column for column in self.free if column not in ranks]
        if objects and len(ranks) == 1:
            return [objects[0], *ranks]
        if forced and len(self.free) != 2:
            raise InputError(
                f'{self.place}: a long table needs columns "agent", "object" and "rank"'
            )
        return self.free if forced else []

    def choices(self, *, forced: bool) -> list[int]:
        header = self.sheet.header
        numbered = {c: n for c in self.free if (n := titles.ordinal(header[c])) is not None}
        chosen = [column for column in numbered if titles.is_choice(header[column])]
        if not chosen and (forced or not any(is_rank(v) for c in numbered for v in self.values(c))):
            chosen = list(numbered) if any(map(self.values, numbered)) else []
        if not chosen:
            return self.free if forced else []
        if any(map(self.values, chosen)):
            self._refuse_stray_choices(chosen)
        order = sorted(numbered[column] for column in chosen)
        if order[0] > 1 or order != list(range(order[0], order[0] + len(order))):
            raise InputError(
                f"{self.place}: the choice columns are numbered {', '.join(map(str, order[:12]))}, "
                "not 1, 2, 3, ...; retitle them, or drop one with --ignore-column"
            )
        return sorted(chosen, key=numbered.__getitem__)

    def _refuse_stray_choices(self, chosen: list[int]) -> None:
        """A column with no place in the order must not be dropped if it holds choices too."""
        objects = {value for column in chosen for value in self.values(column)}
        for column in (column for column in self.free if column not in chosen):
            values = [value for value in self.values(column) if not is_numeric(value)]
            title = self.sheet.header[column]
            unlabelled = not title and column > chosen[0] and self.values(column)
            known = sum(value in objects for value in values)
            if (
                unlabelled
                or 2 * known > len(values)
                or (values and titles.is_unnumbered_choice(title))
            ):
                raise InputError(
                    f"{self.sheet.place(self.sheet.header_line, column)}: it seems to "
                    "hold choices, "
                    'but which? Title it like "Choice 4", or drop it with --ignore-column'
                )

    def grid(self, *, forced: bool) -> list[int]:
        """Columns of ranks. One with no number at all is extra, unless it is a declared object."""
        header, found = self.sheet.header, []
        asked = [
            column for column in self.free if titles.bracketed(header[column]) != header[column]
        ]
        for column in asked if len(asked) > 1 else self.free:
            values, title = self.values(column), titles.bracketed(self.sheet.header[column])
            dates = values and all(isinstance(value, Date) for value in values)
            if (
                any(map(is_rank, values))
                or not values
                or (self.declared and self.declared.find(title))
            ):
                found.append(column)
            elif not dates and all(len(value) <= 2 for value in values):
                found.append(column)  # marks such as "x", which reading will refuse by name
        for column in self.extra if len(asked) < 2 else ():
            ranks = set(map(str, range(1, len(found) + 2)))
            if words(header[column]) in titles.MAYBE_OBJECT and ranks.issuperset(
                self.values(column) or [""]
            ):
                raise InputError(
                    f"{self.place}: is {quote(header[column])} an object? Declare the objects with "
                    "--supplies, or drop the column with --ignore-column"
                )
        return found if forced or any(is_rank(v) for c in found for v in self.values(c)) else []


def find_layout(sheet: Sheet, options: ReadOptions, declared: Names | None) -> Layout:
    columns = _Columns(sheet, options, declared)
    readers = {"long": columns.long, "choices": columns.choices, "grid": columns.grid}
    shapes = list(readers) if options.shape is None else [choice(options.shape, "--shape", SHAPES)]
    for shape in shapes:
        if data := readers[shape](forced=options.shape is not None):
            break
    else:
        raise InputError(
            f"{columns.place}: cannot tell the table's shape from this header; give the table a "
            "header row if it has none, and say --shape choices, --shape grid or --shape long"
        )
    if shape == "grid" and options.shape is None:
        vague = re.compile("(option |no )?[0-9]+")
        if all(vague.fullmatch(words(sheet.header[column])) for column in data):
            raise InputError(
                f"{columns.place}: numbered columns of numbers could be choices of numbered "
                "objects, or ranks of them; say --shape choices or --shape grid"
            )
    columns.refuse_data_as_header(data)
    if columns.agent is None and shape != "choices":
        raise InputError(
            f"{columns.place}: no column names the agents; say which with --agent-column"
        )
    return Layout(shape, columns.agent, columns.group, data)
