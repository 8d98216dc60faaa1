"""One sheet of a workbook, with every cell as the text that a person sees in it."""

import io
import math
import re
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from checkers.core import limits
from checkers.core.rationals import number_text
from csr_exact.formats.files.cells import TABLE_CELLS, Date, Double, Line, clean
from csr_exact.formats.files.faults import Faults
from csr_exact.messages import reading_files as texts
from csr_exact.messages.message import Message

UNPACKED_BYTES = 256 * 2**20
# Packing, merging and repeating let a few bytes stand for much work, so work is tied to size.
FREE_WORK = 500_000
WORK_PER_BYTE = 8
_LITERALS = re.compile(r'"[^"]*"|\\.|[_*].|\[(?![hms]+\])[^\]]*\]|general|e[+-]', re.IGNORECASE)


class Budget:
    """Counts a workbook's XML elements, and the cells and text that it makes."""

    def __init__(self, packed_bytes: int) -> None:
        self.limit = min(FREE_WORK + WORK_PER_BYTE * packed_bytes, 3 * TABLE_CELLS)
        self.spent = 0

    def spend(self, work: int) -> None:
        self.spent += work
        if self.spent > self.limit:
            what = "for a workbook of this size, the count of cells and other parts"
            limits.enforce(self.spent, self.limit, what)


class Cells:
    """Rows and columns count from 1."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.faults = Faults()
        self.rows: dict[int, dict[int, str]] = {}
        self.merged: list[tuple[int, int, int, int]] = []  # top, left, bottom, right

    def put(self, row: int, column: int, text: str) -> None:
        if text:
            self.budget.spend(1 + len(text) // 100)
            self.rows.setdefault(row, {})[column] = text

    def refuse(self, row: int, column: int, cause: Message) -> None:
        self.put(row, column, "?")
        letters = ""
        while column > 0:
            column, letter = divmod(column - 1, 26)
            letters = chr(ord("A") + letter) + letters
        self.faults.add(cause.at(f"cell {letters}{row}"))

    def error(self, row: int, column: int, text: str) -> None:
        self.refuse(row, column, texts.CELL_ERROR(cell=text))

    def uncalculated(self, row: int, column: int) -> None:
        self.refuse(row, column, texts.UNCALCULATED())

    def _spread_merged(self) -> None:
        """A merged cell stands for all that it covers, unless it is a title alone on its row."""
        filled = sorted(self.rows)
        for top, left, bottom, right in self.merged:
            cells = self.rows.get(top, {})
            if left in cells and len(cells) > 1:
                for row in filled[bisect_left(filled, top) : bisect_right(filled, bottom)]:
                    for column in range(left, right + 1):
                        self.put(row, column, cells[left])

    def lines(self) -> list[Line]:
        with self.faults:
            pass  # cuts a very long list short
        self.faults.settle()
        self._spread_merged()
        self.budget.spend(sum(map(max, self.rows.values())) // 10)
        limits.enforce(sum(map(max, self.rows.values())), TABLE_CELLS, "the count of cells")
        return [
            (number, [row.get(column, "") for column in range(1, max(row) + 1)])
            for number, row in sorted(self.rows.items())
        ]


class Tab(NamedTuple):
    name: str
    visible: bool
    read: Callable[[], Cells]


def _formatted(number: float, style: str) -> str | None:
    """The number in a format of zeros and literal text, such as "P-"000, unless that rounds it."""
    parts = re.findall(r'"[^"]*"|\\.|\[[^$\]]*\]|.', style.split(";")[0])
    slots = [part for part in parts if part in ("0", ".")]
    if number < 0 or "0" not in slots or any(len(p) == 1 and p not in "0.- ()" for p in parts):
        return None
    whole, _, decimals = "".join(slots).partition(".")
    text = f"{number:0{len(slots)}.{len(decimals)}f}"
    if float(text) != number or "." in decimals or not whole or slots[-1] == ".":
        return None
    extra = len(text) - len(slots)
    digits = iter([text[: extra + 1], *text[extra + 1 :]])
    literal = (part for part in parts if not part.startswith("["))
    return clean("".join(next(digits) if p in ("0", ".") else p.strip('"\\') for p in literal))


def shown_number(value: float, style: str, epoch_1904: bool = False) -> str:
    """`style` is the cell's number format, such as "0%" or "# ?/?"."""
    if not math.isfinite(value):
        raise ValueError(value)
    code = _LITERALS.sub("", style[:255]).split(";")[0].lower()
    if re.search("[dmyhs]", code):
        from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

        epoch = MAC_EPOCH if epoch_1904 else WINDOWS_EPOCH
        return Date(from_excel(value, epoch) if 0 <= value < 2_900_000 else value)
    number = int(value) if value.is_integer() else value
    if code.endswith("%"):
        return f"{Decimal(str(number)).scaleb(2):f}%"
    if (shown := _formatted(number, style[:255])) is not None:
        return shown if shown.isdigit() else Double(number, shown)
    if isinstance(number, int):
        return str(number)
    simple = Fraction(number).limit_denominator(9999) if "/" in code else None
    if simple is not None and f"{float(simple):.15g}" == f"{number:.15g}":
        return number_text(simple)
    return Double(number)


class Package:
    """A zip file of XML parts. Tags and attributes lose their namespaces, which vary."""

    def __init__(self, content: bytes) -> None:
        self.archive = zipfile.ZipFile(io.BytesIO(content))
        self.budget = Budget(len(content))
        size = sum(member.file_size for member in self.archive.infolist())
        limits.enforce(size, UNPACKED_BYTES, "the workbook's unpacked size in bytes")
        self.parts = {name.lower().replace("\\", "/"): name for name in self.archive.namelist()}

    def elements(self, part: str, *tags: str) -> Iterator[Element]:
        """Each element with one of these tags, once it is complete. It is then forgotten."""
        name = self.parts[part.lower()]
        self.budget.spend(self.archive.getinfo(name).file_size // 200)
        with self.archive.open(name) as stream:
            for _, element in iterparse(stream, forbid_dtd=True):
                self.budget.spend(1)
                element.tag = element.tag.rpartition("}")[2]
                if element.tag in tags:
                    yield element
                    element.clear()


def attributes(element: Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}
