"""The files of one reading. Each is read and split once, as a pipe cannot be read twice."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from checkers import InputError
from checkers.core import limits
from checkers.core.errors import fold
from checkers.core.jsonfile import read_bytes
from csr_exact.formats.files.cells import Line
from csr_exact.formats.files.decoding import decode_text
from csr_exact.formats.files.delimited import text_lines
from csr_exact.messages import reading_files as texts
from csr_exact.messages.names import unknown_name
from csr_exact.options.changes import use

if TYPE_CHECKING:
    from csr_exact.formats.files.workbooks.tabs import Cells


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


class Files:
    """Names are relative to `folder`. If `contents` is given, no file is looked for on disk."""

    def __init__(self, folder: str = "", contents: Mapping[str, bytes] | None = None) -> None:
        self.folder = folder
        self.on_disk = contents is None
        self.contents = dict(contents or {})
        self.limit = limits.INSTANCE_BYTES
        self.form: Any = None  # an instance in the JSON form, if it came from Python
        self.from_python: set[str] = set()  # the tables that were a DataFrame or a dict
        self._tabs: dict[tuple[str, str | None], dict[str, Cells]] = {}
        self._lines: dict[tuple[str | None, ...], list[Line]] = {}
        self.sheets: dict[str, Any] = {}  # what `cut_sheet` has made, by the keys that cut it

    def path(self, name: str) -> str:
        return os.path.join(self.folder, name)

    def content(self, name: str) -> bytes:
        if name not in self.contents:
            if not self.on_disk:
                raise InputError(texts.NOT_GIVEN())
            if "\0" in name:
                raise InputError(texts.BAD_PATH())
            self.contents[name] = read_bytes(self.path(name), self.limit)
        return self.contents[name]

    def tabs(self, name: str, wanted: str | None) -> dict[str, "Cells"]:
        """A workbook's `wanted` sheet, if it has one; otherwise every visible sheet."""
        from csr_exact.formats.files.workbooks.book import read_tabs

        if wanted in (known := self._tabs.get((name, None), {})):
            return {tab: cells for tab, cells in known.items() if tab == wanted}
        if (name, wanted) not in self._tabs:
            self._tabs[name, wanted] = read_tabs(self.content(name), wanted)
        return self._tabs[name, wanted]

    def _sheet(self, name: str, wanted: str | None) -> list[Line]:
        tabs = self.tabs(name, wanted)
        if wanted is not None and fold(wanted) not in map(fold, tabs):
            raise InputError(unknown_name("sheet", wanted, tabs))
        if len(filled := [tab for tab in tabs if tabs[tab].rows]) > 1:
            remedies = [use("sheet", tab) for tab in filled]
            raise InputError(texts.WHICH_SHEET(sheets=filled).with_remedies(*remedies))
        return tabs[filled[0]].lines() if filled else []

    def lines(self, table: Mapping[str, Any]) -> list[Line]:
        """The lines of a recipe's table that are not empty, without empty cells at their ends."""
        name = table["file"]
        sheet = table.get("sheet")
        encoding = table.get("encoding")
        key = (name, sheet, encoding, table.get("separator"))
        if key not in self._lines:
            if is_workbook(content := self.content(name)):
                lines = self._sheet(name, sheet)
            else:
                lines = text_lines(decode_text(content, encoding), table.get("separator", ","))
            for _, cells in lines:
                while cells and not cells[-1]:
                    cells.pop()
            self._lines[key] = [line for line in lines if line[1]]
        if not self._lines[key]:
            raise InputError(
                texts.EMPTY_FILE() if sheet is None else texts.EMPTY_SHEET(sheet=sheet)
            )
        return self._lines[key]
