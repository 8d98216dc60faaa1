"""Read and write xlsx workbooks, with every cell as the text that a person sees in it."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.utils.cell import range_boundaries

from checkers import InputError, limits
from checkers.errors import quote, unknown
from csr_exact.formats.cells import Date, clean
from csr_exact.formats.sheets import TABLE_CELLS, Line

UNPACKED_BYTES = 256 * 2**20
_CELL_CHARACTERS, _ROWS, _COLUMNS = 32_767, 1_048_576, 16_384


def _text(cell: Any) -> str:
    value = cell.value
    if cell.data_type == "e":
        raise InputError(f"cell {cell.coordinate}: it holds the error {quote(str(value))}")
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Date(value)
    if type(value) in (int, float) and cell.number_format.endswith("%"):
        return f"{Decimal(str(value)).scaleb(2):f}%"
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if type(value) is int and re.fullmatch("0+", cell.number_format):
        return str(value).zfill(len(cell.number_format))
    return "" if value is None else clean(str(value))


def _stored(sheet: Any) -> dict[tuple[int, int], Any]:
    """Only the cells in the file: walking the used range can mean billions of empty ones."""
    return dict(sheet._cells)


def _open(content: bytes) -> tuple[Any, Any]:
    """The workbook's values and, if it has any, its formulas."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.enforce(size, UNPACKED_BYTES, "the workbook's unpacked size in bytes")
        parts = [archive.read(name) for name in archive.namelist() if "worksheets/" in name]
    for part in parts:
        for span in re.findall(rb'mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"', part):
            left, top, right, bottom = (n or 0 for n in range_boundaries(span.decode()))
            limits.enforce((right - left + 1) * (bottom - top + 1), 100_000, "a merged cell's area")
    computed = any(re.search(rb"<(\w+:)?f[ >]", part) for part in parts)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        values = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
        return values, openpyxl.load_workbook(io.BytesIO(content)) if computed else None


def _choose(book: Any, wanted: str | None) -> Any:
    filled = {
        sheet.title: sheet
        for sheet in book.worksheets
        if any(cell.value is not None for cell in _stored(sheet).values())
    }
    visible = [title for title, sheet in filled.items() if sheet.sheet_state == "visible"]
    if wanted in filled:
        return filled[wanted]
    if len(visible) == 1:
        return filled[visible[0]]
    if wanted is not None:
        raise unknown("--sheet", "sheet", wanted, filled)
    if not visible:
        raise InputError("the workbook is empty")
    raise InputError(f"it has the sheets {', '.join(map(quote, visible))}; choose one with --sheet")


def workbook_lines(content: bytes, wanted: str | None) -> list[Line]:
    try:
        book, formulas = _open(content)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise
        raise InputError(f"not a readable xlsx workbook ({type(error).__name__})") from None
    sheet = _choose(book, wanted)
    cells = _stored(sheet)
    for position, cell in _stored(formulas[sheet.title]).items() if formulas else ():
        if (
            cell.data_type == "f"
            and cells[position].value is None
            and cells[position].data_type == "n"
        ):
            raise InputError(
                f"cell {cell.coordinate}: its formula has no saved value; "
                "open the workbook in a spreadsheet and save it again"
            )
    rows: dict[int, dict[int, str]] = {}
    for (row, column), cell in sorted(cells.items()):
        if text := _text(cell):
            rows.setdefault(row, {})[column] = text
    for merged in sheet.merged_cells.ranges:
        top = rows.get(merged.min_row, {})
        # A merged cell stands for all that it covers, unless it is a title alone on its row.
        if merged.min_col in top and len(top) > 1:
            for row, column in merged.cells:
                rows.setdefault(row, {})[column] = top[merged.min_col]
    limits.enforce(sum(map(max, rows.values())), TABLE_CELLS, "the count of cells")
    return [
        (n, [row.get(c, "") for c in range(1, max(row) + 1)]) for n, row in sorted(rows.items())
    ]


def workbook_bytes(rows: Iterable[Sequence[str]]) -> bytes:
    """Every cell is typed as text, so none is run as a formula or made a date."""
    table = list(rows)
    limits.enforce(len(table), _ROWS, "for xlsx, the count of rows")
    limits.enforce(len(table[0]), _COLUMNS, "for xlsx, the count of columns")
    for text in {text for row in table for text in row}:
        if len(text) > _CELL_CHARACTERS or ILLEGAL_CHARACTERS_RE.search(text):
            raise InputError(f"an xlsx cell cannot hold {quote(text)}; write CSV instead")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("allocation")
    for row in table:
        cells = [WriteOnlyCell(sheet, text) for text in row]
        for cell in cells:
            cell.data_type, cell.number_format = "s", "@"
        sheet.append(cells)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()
