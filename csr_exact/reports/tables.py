"""Write an allocation or an assignment as a table that a spreadsheet shows as it is meant."""

import csv
import io
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from checkers import InputError, Instance
from checkers.core import limits
from csr_exact.messages import files as texts
from csr_exact.messages.voices import KEYWORDS, Voice
from csr_exact.output import ALLOCATION_SHEET, Path, writing
from csr_exact.views.result_table import ResultTable

TABLE_ENDINGS = (".csv", ".tsv", ".xlsx")
Rows = Iterable[Sequence[str]]
Cells = Iterable[Sequence[str | float]]
_CELL_CHARACTERS = 32_767
_ROWS = 1_048_576
_COLUMNS = 16_384
_NOT_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_LOOKS_TYPED = re.compile(
    rf"(({_MONTHS})[a-z]*[-/., ]*[0-9].*|true|false)", re.IGNORECASE | re.DOTALL
)


def _as_text(name: str) -> str:
    """An apostrophe in front of a name that a spreadsheet would run, or make a date or number."""
    plain = re.fullmatch("|0|[1-9][0-9]{0,10}", name) or (
        name[0].isalpha() and not _LOOKS_TYPED.fullmatch(name)
    )
    return name if plain else f"'{name}"


def _keep_apostrophe(name: str) -> str:
    """Our reader drops one apostrophe from the front of a name, so a name with one gets two."""
    return f"'{name}" if name.startswith("'") else name


def _cell(sheet: Any, value: str | float) -> object:
    from openpyxl.cell import WriteOnlyCell

    if not isinstance(value, str):
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = "0.0%"
        return cell
    # A name that looks like an escape has its underscore escaped.
    cell = WriteOnlyCell(sheet, re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", value))
    cell.data_type = "s"
    cell.number_format = "@"
    return cell


def workbook_bytes(rows: Cells, lists: Mapping[str, Cells] | None = None) -> bytes:
    """Every string is typed as text, so none is run as a formula or made a date.

    A float is shown as a percentage.
    """
    import openpyxl

    sheets = [(ALLOCATION_SHEET, list(rows)), *((n, list(own)) for n, own in (lists or {}).items())]
    limits.enforce(len(sheets[0][1]), _ROWS, "for xlsx, the count of rows")
    limits.enforce(len(sheets[0][1][0]), _COLUMNS, "for xlsx, the count of columns")
    for text in {
        text for _, table in sheets for row in table for text in row if isinstance(text, str)
    }:
        if len(text) > _CELL_CHARACTERS or _NOT_XML.search(text):
            raise InputError(texts.NOT_FOR_XLSX(text=text))
    book = openpyxl.Workbook(write_only=True)
    for name, table in sheets:
        # A sheet's name is short, and has none of these signs. openpyxl numbers any that recur.
        sheet = book.create_sheet(re.sub(r"[][\\/?*:']|\s", " ", name)[:27].strip() or "list")
        for row in table:
            sheet.append([_cell(sheet, value) for value in row])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def table_bytes(
    path: Path, rows: Rows, names: int, lists: Mapping[str, Rows] | None = None
) -> bytes:
    """The first row, and the first `names` cells of each other row, are names; the rest numbers.

    A workbook also gets a sheet for each of the `lists`.
    """
    ending = os.path.splitext(path)[1].lower()
    if ending == ".xlsx":
        # A workbook is put together in the temporary folder, which may be full.
        with writing(path):
            return workbook_bytes(([_keep_apostrophe(c) for c in row] for row in rows), lists)
    buffer = io.StringIO()
    # Quoting everything keeps a name whole where the spreadsheet expects another separator.
    writer = csv.writer(buffer, delimiter="\t" if ending == ".tsv" else ",", quoting=csv.QUOTE_ALL)
    for count, row in enumerate(rows):
        split = names if count else len(row)
        # A spreadsheet reads 1/2 as a date, but 0 1/2 as a half.
        writer.writerow(
            [*map(_as_text, row[:split]), *(f"0 {p}" if "/" in p else p for p in row[split:])]
        )
    return buffer.getvalue().encode("utf-8-sig", "backslashreplace")


def check_table_name(path: Path | None) -> None:
    if path is not None and not os.fspath(path).lower().endswith(TABLE_ENDINGS):
        raise InputError(texts.TABLE_ENDING(name=os.fspath(path)))


def allocation_bytes(
    path: Path, instance: Instance, allocation: Mapping[str, Mapping[str, str]], *, long: bool
) -> bytes:
    if long:
        cells = [(agent, item, p) for agent, row in allocation.items() for item, p in row.items()]
        return table_bytes(path, [("agent", "object", "probability"), *cells], 2)
    rows = [
        (agent, *(row.get(o, "0") for o in instance.objects)) for agent, row in allocation.items()
    ]
    return table_bytes(path, [("agent", *instance.objects), *rows], 1)


def result_bytes(
    path: Path, table: ResultTable, *, details: bool, voice: Voice = KEYWORDS
) -> bytes:
    """Who got what. With `details`, all columns; and in a workbook, a sheet for each object."""
    head = [voice.say(title) for title in table.head]
    if not details:
        return table_bytes(path, [head[:2], *(row.cells()[:2] for row in table.rows)], 2)
    lists = {
        name: [head, *(row.cells() for row in rows)] for name, rows in table.by_object().items()
    }
    return table_bytes(path, [head, *(row.cells() for row in table.rows)], len(head), lists)


def waiting_bytes(path: Path, table: ResultTable, voice: Voice = KEYWORDS) -> bytes:
    head = [voice.say(title) for title in table.waiting_head]
    return table_bytes(path, [head, *table.waiting_cells()], len(head))
