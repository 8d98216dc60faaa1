"""A CSV, TSV or xlsx file as a header and rows of clean text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import islice

from checkers import InputError, limits
from checkers.errors import quote, unknown
from csr_exact.formats.cells import cell_number, clean, decode_text, words
from csr_exact.formats.options import ReadOptions

Line = tuple[int, list[str]]
TABLE_CELLS = 20_000_000
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Sheet:
    header: list[str]
    header_line: int
    rows: list[Line]  # each as wide as the header
    unit: str  # what a user would call a line of this file
    point: bool  # a point is surely a decimal point

    def place(self, line: int, column: int | None = None) -> str:
        if column is None:
            return f"{self.unit} {line}"
        title = self.header[column]
        return f"{self.unit} {line}, column {quote(title) if title else column + 1}"

    def cells(self, column: int) -> list[str]:
        return [cells[column] for _, cells in self.rows if cells[column]]

    def number(self, line: Line, column: int, *, probability: bool = False) -> str:
        place = self.place(line[0], column)
        return cell_number(line[1][column], place, probability=probability, point=self.point)

    def titled(self, titles: Collection[str]) -> int | None:
        """The one column with any of these titles."""
        found = [column for column, title in enumerate(self.header) if words(title) in titles]
        if len(found) > 1:
            names = " and ".join(quote(self.header[column]) for column in found[:2])
            raise InputError(f"{self.place(self.header_line)}: columns {names} mean the same thing")
        return found[0] if found else None

    def named(self, title: str, flag: str) -> int:
        """The column that the user names."""
        if title in self.header:
            return self.header.index(title)
        if (column := self.titled([words(title)])) is None:
            raise unknown(f"{self.place(self.header_line)}, {flag}", "column", title, self.header)
        return column


def _split(text: str, delimiter: str, first: int, *, strict: bool) -> Iterator[Line]:
    # Spaces after a closing quote are stray, and the csv module would take them for an error.
    text = re.sub(rf'" +(?={re.escape(delimiter)}|\n|\Z)', '"', text)
    reader = csv.reader(
        io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict
    )
    line = first
    try:
        for cells in reader:
            yield line, cells
            line = first + reader.line_num
    except csv.Error as error:
        cause = "a cell is too long" if "limit" in str(error) else "quotes do not pair up"
        raise InputError(f"line {line}: {cause} ({error})") from None


def _delimiter(text: str) -> str:
    """The separator that gives the most lines the same number of cells, above one."""

    def evenness(delimiter: str) -> int:
        try:
            lines = list(islice(_split(text[:200_000], delimiter, 1, strict=False), 200))
        except InputError:
            return 0
        widths = [len(cells) for _, cells in lines if len(cells) > 1]
        return len(widths) + max(Counter(widths).values(), default=0)

    # A bar also separates tied objects, so it has to win outright; so does a decimal comma.
    return max("\t;,|", key=evenness)


def _text_lines(content: bytes, encoding: str | None) -> tuple[list[Line], str]:
    text, first = decode_text(content, encoding), 1
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        text, first = text[declared.end() :], 2
    delimiter = declared[1] if declared and declared[1] in "\t;,|" else _delimiter(text)
    limits.enforce(text.count(delimiter) + text.count("\n"), TABLE_CELLS, "the count of cells")
    lines = _split(text, delimiter, first, strict=True)
    return [(line, [clean(cell) for cell in cells]) for line, cells in lines], delimiter


def _is_title(line: Line, following: Line, margin: int) -> bool:
    cells = line[1]
    filled = [column for column, cell in enumerate(cells) if cell]
    narrower = len(cells) < len(following[1])
    alone = len(filled) == 1 and (filled[0] <= margin or sum(map(bool, following[1])) > 2)
    return alone or (narrower and (following[0] > line[0] + 1 or cells[0].startswith("#")))


def _shape(lines: list[Line], unit: str, *, point: bool) -> Sheet:
    for _, cells in lines:
        while cells and not cells[-1]:
            cells.pop()
    lines = [line for line in lines if line[1]]
    if not lines:
        raise InputError("the file is empty")
    if all(len(cells) == 1 for _, cells in lines):
        raise InputError(f"{unit} {lines[0][0]}: expected a table with at least two columns")
    margin = min(next(n for n, cell in enumerate(cells) if cell) for _, cells in lines[-20:])
    start = 0
    while start + 1 < len(lines):
        following = next(
            (n for n in lines[start + 1 : start + 30] if len(n[1]) > 1), lines[start + 1]
        )
        if not _is_title(lines[start], (lines[start + 1][0], following[1]), margin):
            break
        start += 1
    (header_line, header), rows = lines[start], lines[start + 1 :]
    rows = [row for row in rows if row[1] != header]
    if not rows:
        raise InputError(f"{unit} {header_line}: there are no rows under this header")
    limits.enforce(len(rows) * len(header), TABLE_CELLS, "rows x columns")
    for line, cells in rows:
        if len(cells) > len(header):
            raise InputError(
                f"{unit} {line}: it has {len(cells)} cells, but the header on {unit} {header_line} "
                f"has {len(header)}; look for a missing title, or a separator inside a name"
            )
        cells += [""] * (len(header) - len(cells))
    used = [n for n, title in enumerate(header) if title or any(cells[n] for _, cells in rows)]
    if len(used) < len(header):
        header, rows = [header[n] for n in used], [(k, [c[n] for n in used]) for k, c in rows]
    return Sheet(header, header_line, rows, unit, point)


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", _OLD_EXCEL))


def read_sheet(content: bytes, options: ReadOptions) -> Sheet:
    if content.startswith(_OLD_EXCEL):
        raise InputError("this is an old or password-protected Excel file; save it as .xlsx or CSV")
    if is_workbook(content):
        from csr_exact.formats.workbook import workbook_lines

        return _shape(workbook_lines(content, options.sheet), "row", point=True)
    lines, delimiter = _text_lines(content, options.encoding)
    return _shape(lines, "line", point=delimiter == ",")
