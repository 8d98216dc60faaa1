"""Put latecomers' rows under the first round's, so that one recipe reads them all alike."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

from checkers import InputError
from checkers.core.errors import fold
from csr_exact.formats.files.cells import TABLE_CELLS, Line, likeness
from csr_exact.formats.files.store import Files
from csr_exact.formats.read.sheets import Sheet, cut_by_titles
from csr_exact.formats.read.tables import Table
from csr_exact.messages import rounds as texts
from csr_exact.messages.message import Message

_LAYOUT = ("sheet", "encoding", "row_range", "column_range", "skip_line", "transposed", "header")
_OPTIONAL_ROLES = ("ignore", "metadata", "time")
_CHOICE_ROLES = ("choice", "rating")  # a latecomers' table may have fewer of these
_FIRST_LINES = TABLE_CELLS // 2  # added to the first round's line numbers, to set them apart


class _FirstLine(int):
    """The number of a line of the first round's table. It prints as "7 of form.csv"."""

    place: str

    def __new__(cls, number: int, file: str) -> Self:
        line = super().__new__(cls, _FIRST_LINES + number)
        line.place = f"{number} of {file}"
        return line

    def __format__(self, spec: str) -> str:
        return self.place

    def __str__(self) -> str:
        return self.place


def is_late(line: Line) -> bool:
    return not isinstance(line[0], _FirstLine)


class JoinedFiles(Files):
    """The first round's files, in which one table has other lines."""

    def __init__(self, files: Files, table: Mapping[str, Any], content: bytes, lines: list[Line]):
        super().__init__(files.folder, {**files.contents, table["file"]: content})
        self.on_disk = files.on_disk
        self._table = table
        self._joined = lines

    def path(self, name: str) -> str:
        return name if name == self._table["file"] else super().path(name)

    def lines(self, table: Mapping[str, Any]) -> list[Line]:
        if table.get("columns") is self._table.get("columns"):
            return self._joined
        return super().lines(table)


def _late_sheet(first: Table, name: str, files: Files, guessed: Mapping[str, Any]) -> Sheet:
    """A newer export is laid out as the first. A few rows that were typed in may be plainer."""
    titles = {fold(key) for key in first.sheet.keys}
    rest = {key: value for key, value in first.part.items() if key not in _LAYOUT}
    as_first = {key: value for key, value in first.part.items() if key != "skip_line"}
    # The first round's last line would cut off those who came since.
    if "row_range" in as_first:
        as_first["row_range"] = as_first["row_range"].replace(":", "-").split("-")[0] + "-"
    own = {key: value for key, value in guessed.items() if key in (*_LAYOUT, "separator")}
    as_first |= {key: own[key] for key in ("encoding", "separator") if key in own}
    sheets = []
    error = None
    # Its own layout wins a tie, as that leaves out any notes below the rows.
    for part in (rest | own, as_first):
        try:
            sheets.append(cut_by_titles(part | {"file": name}, files))
        except InputError as failure:
            error = failure
    if error is not None and not sheets:
        raise error
    return max(sheets, key=lambda sheet: len(titles.intersection(map(fold, sheet.keys))))


def _sources(first: Table, late: Sheet) -> tuple[list[int | None], list[Message]]:
    """For each of the first round's columns, the latecomers' column of that title; and doubts."""
    columns = {fold(key): column for column, key in enumerate(late.keys)}
    sources = [columns.pop(fold(key), None) for key in first.sheet.keys]
    choices = first.having(*_CHOICE_ROLES)
    has_choices = any(sources[use.column] is not None for use in choices)
    missing = [
        first.sheet.keys[use.column]
        for use in first.uses
        if sources[use.column] is None
        and use.role not in _OPTIONAL_ROLES
        and not (has_choices and use.role in _CHOICE_ROLES)
    ]
    if missing:
        raise InputError(texts.COLUMNS_MISSING(titles=list(dict.fromkeys(missing))))
    if columns:
        return sources, [texts.COLUMNS_UNUSED(titles=[late.keys[c] for c in columns.values()])]
    return sources, []


def _not_repeated(first: Table, rows: list[Line]) -> list[Line]:
    """The first round's rows, less those of the people who are among the new `rows` too."""
    names = first.having("agent")
    if not names:
        # People are numbered by their rows, so only a whole export can repeat them.
        old = [cells for _, cells in first.sheet.rows]
        return [] if old == [cells for _, cells in rows[: len(old)]] else first.sheet.rows
    again = {likeness(first.name(line, names)) for line in rows}
    return [line for line in first.sheet.rows if likeness(first.name(line, names)) not in again]


def joined_table(
    first: Table, name: str, files: Files, guessed: Mapping[str, Any]
) -> tuple[dict[str, Any], JoinedFiles, list[Message]]:
    """A recipe's table for the rows of both, the files to read it from, and any doubts.

    The latecomers' table is `name` among the `files`, and `guessed` is a guess of its layout.
    """
    late = _late_sheet(first, name, files, guessed)
    sources, doubts = _sources(first, late)
    rows = [
        (line, ["" if column is None else cells[column] for column in sources])
        for line, cells in late.rows
    ]
    # A line that the first round left out, such as a row of totals, may be in an export again.
    skipped = set(first.part.get("skip_line", ()))
    left_out = [
        [c for c in cells if c] for n, cells in first.files.lines(first.part) if n in skipped
    ]
    rows = [line for line in rows if [cell for cell in line[1] if cell] not in left_out]
    earlier = [(_FirstLine(line, first.file), cells) for line, cells in _not_repeated(first, rows)]

    def in_position(cells: Sequence[str]) -> list[str]:
        """A recipe knows a column with no title by its number."""
        placed = {first.sheet.position(column): cell for column, cell in enumerate(cells)}
        return [placed.get(position, "") for position in range(1, max(placed) + 1)]

    lines: list[Line] = [(line, in_position(cells)) for line, cells in (*earlier, *rows)]
    part = {key: value for key, value in first.part.items() if key not in _LAYOUT}
    part |= {
        "file": name,
        "header": [],
        "separator": "," if late.point and first.sheet.point else ";",
    }
    if first.sheet.head:
        part["header"] = [late.header_line]
        lines.insert(0, (late.header_line, in_position(first.sheet.header)))
    return part, JoinedFiles(first.files, part, files.content(name), lines), doubts
