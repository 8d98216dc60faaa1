"""Excel 97 to 2003."""

import io
from functools import partial
from typing import Any

import xlrd

from csr_exact.formats.files.cells import clean
from csr_exact.formats.files.workbooks.tabs import Budget, Cells, Tab, shown_number


def _cells(book: Any, name: str, budget: Budget) -> Cells:
    sheet = book.sheet_by_name(name)
    cells = Cells(budget)
    for row in range(sheet.nrows):
        budget.spend(sheet.row_len(row))
        for column, cell in enumerate(sheet.row(row), 1):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                cells.error(row + 1, column, xlrd.error_text_from_code[cell.value])
            elif cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                style = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
                code = "ymd" if cell.ctype == xlrd.XL_CELL_DATE else style or ""
                cells.put(row + 1, column, shown_number(cell.value, code, book.datemode == 1))
            elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                cells.put(row + 1, column, str(bool(cell.value)))
            else:
                cells.put(row + 1, column, clean(cell.value))
    cells.merged = [
        (top + 1, left + 1, bottom, right) for top, bottom, left, right in sheet.merged_cells
    ]
    book.unload_sheet(name)
    return cells


def tabs(content: bytes) -> list[Tab]:
    book = xlrd.open_workbook(
        file_contents=content,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        logfile=io.StringIO(),
    )
    budget = Budget(len(content))
    # The public way to ask whether a sheet is hidden would load every sheet.
    return [
        Tab(name, not hidden, partial(_cells, book, name, budget))
        for name, hidden in zip(book.sheet_names(), book._sheet_visibility, strict=True)
    ]
