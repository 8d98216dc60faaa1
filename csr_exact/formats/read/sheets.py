"""The part of a file that one table of a recipe points to, as titles and rows."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

from checkers import InputError
from checkers.core import limits
from checkers.core.errors import fold, quote
from csr_exact.certificates import Json
from csr_exact.formats.files.cells import (
    TABLE_CELLS,
    Line,
    cell_number,
    line_place,
    spellings_of,
    words,
)
from csr_exact.formats.files.decoding import decode_text
from csr_exact.formats.files.delimited import declares_separator
from csr_exact.formats.files.store import Files, is_workbook
from csr_exact.messages import reading_recipes as texts
from csr_exact.messages.message import Place
from csr_exact.messages.remedies import Remedy
from csr_exact.options.changes import setting
from csr_exact.options.recipe import OTHERS

PADDED_CELLS = 2_000_000  # what short rows may be filled up with, beyond 50 for each real cell
LINES_ABOVE_HEADER = 30  # how far down a header that has moved is looked for
LONGEST_ARGUMENT = 30  # a longer title is a burden to type, so advice gives its number
CUTTING_KEYS = (
    *("file", "sheet", "encoding", "separator", "row_range", "column_range", "skip_line"),
    *("transposed", "header", "missing", "spelling"),
)


def joined_titles(head: Sequence[list[str]]) -> list[str]:
    """Each column's titles with spaces between them, as in "Mon 9h".

    In all rows of the header but the last, a title also stands for the blanks to its right.
    """
    rows = [list(cells) for cells in head]
    for cells in rows[:-1]:
        for column in range(1, len(cells)):
            cells[column] = cells[column] or cells[column - 1]
    return [" ".join(dict.fromkeys(filter(None, parts))) for parts in zip(*rows, strict=True)]


@dataclass(frozen=True)
class Sheet:
    """Titles, and rows that are each as wide as they are. Columns count from 0."""

    header: list[str]
    header_line: int
    rows: list[Line]
    unit: str  # what a user would call a line of this file
    point: bool  # a point is surely a decimal point
    positions: Sequence[int] = ()  # each column's number in the file
    head: Sequence[list[str]] = ()  # the lines of the header, which `header` joins
    turned: bool = False  # its rows are the file's columns
    is_from_python: bool = False  # so there is no file in which to look up a line

    @cached_property
    def _first_cells(self) -> dict[int, str]:
        return {line: cells[0] for line, cells in self.rows}

    @cached_property
    def keys(self) -> list[str]:
        """What a recipe calls each column: "Title", then "Title #2"; or "#3" if untitled."""
        seen: Counter[str] = Counter()
        keys = []
        for column, title in enumerate(map(str, self.header)):
            seen[title] += 1
            while seen[title] > 1 and f"{title} #{seen[title]}" in self.header:
                seen[title] += 1
            if not title:
                keys.append(f"#{self.position(column)}")
            elif seen[title] == 1:
                keys.append(title)
            else:
                keys.append(f"{title} #{seen[title]}")
        return keys

    @cached_property
    def joined_titles(self) -> list[str]:
        return joined_titles(self.head)

    def position(self, column: int) -> int:
        return self.positions[column] if self.positions else column + 1

    def place(self, line: int, column: int | None = None) -> Place:
        """Where a row or a cell is in the file, for a message."""
        if self.turned and column is None:
            return Place(f"column {line}")
        if self.turned and column is not None:
            row = f"{self.unit} {self.position(column)}"
            return Place(f"{row}, column {line}", row)
        row = f"{self.unit} {line}"
        if column is None:
            return Place(row, row)
        title = quote(self.header[column]) if self.header[column] else self.position(column)
        if self.is_from_python and column and (name := self._first_cells.get(line)):
            return Place(f"{row} ({quote(name)}), column {title}", row)
        return Place(f"{row}, column {title}", row)

    def mention(self, column: int) -> str:
        title = self.header[column]
        return quote(title) if title else f"column {self.position(column)}"

    def argument(self, column: int, *, by_title: bool = False) -> str:
        """How a flag names the column: by its title if that is easy to type, or by its number."""
        title = self.header[column]
        number = str(self.position(column))
        is_unique = self._title_counts[words(title)] == 1
        is_easy = len(title) <= LONGEST_ARGUMENT and title.isprintable()
        # A title wins over a number, so a number that is some column's title cannot be used.
        if words(title) and is_unique and (is_easy or by_title or number in self._title_counts):
            return str(title)
        if number in self._title_counts:
            return f"{number}-{number}"
        return number

    @cached_property
    def _title_counts(self) -> Counter[str]:
        return Counter(map(words, self.header))

    def number(self, line: Line, column: int, *, probability: bool = False) -> str:
        place = self.place(line[0], column)
        return cell_number(line[1][column], place, probability=probability, point=self.point)


def span_of(table: Json, key: str) -> tuple[int, int]:
    """The first and last number of a range such as "3-40", "3-" or "B-G"."""
    match = re.fullmatch(r"(\w{0,9})[-:](\w{0,9})", table.get(key, "-"), re.ASCII)
    if not match:
        raise InputError(texts.BAD_RANGE(key=key))

    def number(text: str) -> int:
        if text.isdigit():
            return int(text)
        letters = enumerate(reversed(text.upper()))
        return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in letters)

    return max(number(match[1]), 1), number(match[2]) or TABLE_CELLS


def lines_in_range(table: Json, files: Files) -> tuple[list[Line], Sequence[int]]:
    """The lines that the recipe keeps, turned if it says so; and the number of each column."""
    skipped = set(table.get("skip_line", ()))
    top, bottom = span_of(table, "row_range")
    left, right = span_of(table, "column_range")
    lines = [(n, cells) for n, cells in files.lines(table) if top <= n <= bottom]
    lines = [line for line in lines if line[0] not in skipped]
    if "column_range" in table:
        lines = [(number, cells[left - 1 : right]) for number, cells in lines]
        lines = [line for line in lines if any(line[1])]
    width = max((len(cells) for _, cells in lines), default=0)
    room = PADDED_CELLS + 50 * sum(len(cells) for _, cells in lines)
    limits.enforce(len(lines) * width, min(room, TABLE_CELLS), "rows x columns")
    if table.get("transposed") is not True:
        return lines, range(left, left + width)
    columns = enumerate(zip_longest(*(cells for _, cells in lines), fillvalue=""), left)
    return [(n, list(cells)) for n, cells in columns if any(cells)], [n for n, _ in lines]


def respelt(cell: str, spellings: Mapping[str, str]) -> str:
    """The cell with its typos mended: in the whole of it, or in the entries of a list."""
    if cell in spellings:
        return spellings[cell]
    parts = re.split(r"( ?[|;,>=] ?)", cell)
    if spellings.keys().isdisjoint(parts):
        return cell  # unchanged, so that a workbook's date or number stays one
    return "".join(spellings.get(part, part) for part in parts)


def _titles(head: list[list[str]], width: int) -> list[str]:
    header = []
    for column in range(width):
        parts = list(dict.fromkeys(cells[column] for cells in head if cells[column]))
        header.append(parts[0] if len(parts) == 1 else " / ".join(parts))
    return header


def _cut(table: Json, files: Files) -> Sheet:
    lines, positions = lines_in_range(table, files)
    numbers = table.get("header", [1])
    head = [cells for line, cells in lines if line in numbers]
    if len(head) < len(set(numbers)) or not lines:
        raise InputError(texts.NO_HEADER_THERE())
    last = max(numbers, default=0)
    rows = [(line, cells) for line, cells in lines if line > last and cells not in head]
    every = zip_longest(*head, *(cells for _, cells in rows))
    kept = [column for column, cells in enumerate(every) if any(cells)]
    missing = set(table.get("missing", ()))

    def fitted(cells: list[str]) -> list[str]:
        return [cells[c] if c < len(cells) and cells[c] not in missing else "" for c in kept]

    head = [fitted(cells) for cells in head]
    rows = [(line, fitted(cells)) for line, cells in rows]
    if spellings := spellings_of(table.get("spelling", ())):
        rows = [(line, [respelt(cell, spellings) for cell in cells]) for line, cells in rows]
    workbook = is_workbook(files.content(table["file"]))
    return Sheet(
        _titles(head, len(kept)),
        min(numbers, default=lines[0][0]),
        rows,
        "row" if workbook else "line",
        workbook or table.get("separator", ",") in (",", " "),
        [positions[c] for c in kept],
        head,
        table.get("transposed") is True,
        table["file"] in files.from_python,
    )


def cut_sheet(table: Json, files: Files) -> Sheet:
    """The part of a file that a recipe's table points to, without its empty columns."""
    key = repr([table.get(name) for name in CUTTING_KEYS])
    if key not in files.sheets:
        files.sheets[key] = _cut(table, files)
    sheet: Sheet = files.sheets[key]
    return sheet


def _refuse_moved_header(table: Json, titles: set[str], files: Files) -> None:
    """If the recipe's titles are on another line of the file, name that as the cause."""
    header = table.get("header", [1])
    if not header or table.get("transposed") is True:
        return
    try:
        lines = files.lines(table)[:LINES_ABOVE_HEADER]
    except InputError:
        return
    span_of(table, "row_range")  # a faulty range is another cause
    for number, _ in lines:
        if number == min(header):
            continue
        moved = [line + number - min(header) for line in header]
        try:
            sheet = _cut(table | {"header": moved, "row_range": f"{number}-{max(moved)}"}, files)
        except InputError:
            continue
        if 2 * len(titles & set(map(fold, sheet.keys))) <= len(titles):
            continue
        content = files.content(table["file"])
        text = texts.HEADER_MOVED
        is_first = not is_workbook(content) and lines[0][0] == number
        if is_first and declares_separator(decode_text(content, table.get("encoding"))):
            text = texts.SEPARATOR_LINE
        remedy = Remedy((setting("header", tuple(moved)),))
        raise InputError(text(place=line_place(number, sheet.unit)).with_remedies(remedy))


def cut_by_titles(table: Json, files: Files) -> Sheet:
    """A file may be saved again with another separator. The recipe's titles show which it is."""
    titles = {fold(key) for key in table.get("columns", ()) if key[:1] not in ("#", OTHERS)}
    separators = dict.fromkeys([table.get("separator", ","), ",", ";", "\t"])
    for count, separator in enumerate(separators):
        try:
            sheet = cut_sheet(table | {"separator": separator} if count else table, files)
        except InputError:
            continue
        if not titles or not titles.isdisjoint(map(fold, sheet.keys)):
            return sheet
    for separator in separators:
        _refuse_moved_header(table | {"separator": separator}, titles, files)
    return cut_sheet(table, files)
