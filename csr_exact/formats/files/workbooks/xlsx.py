"""Excel's xlsx, transitional or strict.

The libraries either make a cell for every place that a link or a merge covers, or hide formulas,
errors and number formats. So the few parts that matter are streamed here.
"""

import posixpath
import re
from functools import partial
from xml.etree.ElementTree import Element

from csr_exact.formats.files.cells import Date, clean
from csr_exact.formats.files.workbooks.tabs import Cells, Package, Tab, attributes, shown_number

_TRUE = ("1", "true")
_DATES = (*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59))
_BUILT_IN = {"2": "0.00", "9": "0%", "10": "0%", "12": "?/?", "13": "?/?"}
_BUILT_IN |= {str(n): "ymd" for n in _DATES}


def _unescaped(text: str) -> str:
    text = re.sub("_x([0-9A-Fa-f]{4})_", lambda match: chr(int(match[1], 16)), text)
    return clean(text.encode("utf-16", "surrogatepass").decode("utf-16", "replace"))


def _string(element: Element) -> str:
    """Plain or rich text, without its phonetic guide."""
    runs = [*element.findall("t"), *element.findall("r/t")]
    return _unescaped("".join(run.text or "" for run in runs))


def _position(reference: str) -> tuple[int, int]:
    letters, digits = re.findall(r"^\$?([A-Z]{1,3})\$?([0-9]{1,7})$", reference.upper())[0]
    column = 0
    for letter in letters:
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(digits), column


class _Book:
    def __init__(self, package: Package) -> None:
        self.package = package
        main = next(path for kind, path in self._links("").values() if kind == "officeDocument")
        links = self._links(main)
        self.strings: list[str] = []
        self.styles: list[str] = []
        for kind, path in links.values():
            if kind == "sharedStrings" and path.lower() in package.parts:
                self.strings = [_string(item) for item in package.elements(path, "si")]
            elif kind == "styles" and path.lower() in package.parts:
                self._read_styles(path)
        self.tabs: list[Tab] = []
        settings: dict[str, str] = {}
        for element in package.elements(main, "sheet", "calcPr", "workbookPr"):
            found = attributes(element)
            if element.tag != "sheet":
                settings |= found
            elif (link := links.get(found.get("id", ""))) and link[0] == "worksheet":
                visible = found.get("state", "visible") == "visible"
                self.tabs.append(Tab(found["name"], visible, partial(self._cells, link[1])))
        self.epoch_1904 = settings.get("date1904") in _TRUE
        self.never_calculated = settings.get("fullCalcOnLoad") in _TRUE

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that this one refers to."""
        folder, name = posixpath.split(part)
        listed = posixpath.join(folder, "_rels", f"{name}.rels")
        return {
            link.attrib["Id"]: (
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in self.package.elements(listed, "Relationship")
        }

    def _read_styles(self, path: str) -> None:
        codes = dict(_BUILT_IN)
        for element in self.package.elements(path, "numFmts", "cellXfs"):
            if element.tag == "numFmts":
                codes |= {code.attrib["numFmtId"]: code.get("formatCode", "") for code in element}
            else:
                self.styles = [codes.get(style.get("numFmtId", ""), "") for style in element]

    def _text(self, cell: Element, kind: str, value: str) -> str:
        if kind == "inlineStr":
            return "".join(map(_string, cell.findall("is")))
        if not value or kind == "str":
            return _unescaped(value)
        if kind == "s":
            return self.strings[int(value)]
        if kind == "b":
            return str(value in _TRUE)
        if kind == "d":
            return Date(value)
        if value.isdigit() and len(value) > 15:
            return value  # an identifier, which a float would round
        style = int(cell.get("s") or 0)
        code = self.styles[style] if style < len(self.styles) else ""
        return shown_number(float(value), code, self.epoch_1904)

    def _cells(self, path: str) -> Cells:
        cells = Cells(self.package.budget)
        row = 0
        for element in self.package.elements(path, "row", "mergeCell"):
            if element.tag == "mergeCell":
                corners = element.attrib["ref"].split(":")
                cells.merged.append((*_position(corners[0]), *_position(corners[-1])))
                continue
            row = int(element.get("r") or row + 1)
            column = 0
            for cell in element.findall("c"):
                column = _position(cell.attrib["r"])[1] if cell.get("r") else column + 1
                kind = cell.get("t", "n")
                value = cell.findtext("v") or ""
                # A program that cannot calculate saves nothing, or a 0 and asks to recalculate.
                placeholder = self.never_calculated and value in ("", "0")
                if cell.find("f") is not None and (placeholder or (not value and kind == "n")):
                    cells.uncalculated(row, column)
                elif kind == "e":
                    cells.error(row, column, value)
                else:
                    cells.put(row, column, self._text(cell, kind, value))
        return cells


def tabs(package: Package) -> list[Tab]:
    return _Book(package).tabs
