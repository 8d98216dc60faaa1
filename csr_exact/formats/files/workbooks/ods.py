"""OpenDocument spreadsheets, as LibreOffice saves them."""

import re
from functools import partial
from xml.etree.ElementTree import Element

from csr_exact.formats.files.cells import Date, clean
from csr_exact.formats.files.workbooks.tabs import Cells, Package, Tab, attributes, shown_number


def _text(element: Element) -> str:
    if element.tag in ("s", "tab", "line-break"):
        return " "
    if element.tag in ("ruby-text", "annotation"):
        return ""
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)


def _shown(cell: Element, found: dict[str, str]) -> str:
    paragraphs = (child for child in cell if child.tag in ("p", "h"))
    text = clean(" ".join(map(_text, paragraphs)))
    kind = found.get("value-type")
    if kind in ("date", "time"):
        return Date(text or found.get(f"{kind}-value", ""))
    if kind == "boolean":
        return str(found.get("boolean-value") == "true")
    if kind in ("float", "percentage", "currency"):
        # The file holds the number as it is displayed too, which reveals its format.
        pieces = re.findall(r"[0-9]|(?<=[0-9])\.(?=[0-9])|[^0-9]+", text)
        codes = dict.fromkeys("0123456789", "0") | {".": "."}
        style = "".join(codes.get(piece, f'"{piece}"') for piece in pieces)
        if "/" in text or re.search("[0-9][, ][0-9]", text) or kind == "currency":
            style = "?/?" if "/" in text else ""
        return shown_number(float(found["value"]), "0%" if kind == "percentage" else style)
    return text or clean(found.get("string-value", ""))


def _read_row(element: Element, rows: range, cells: Cells) -> None:
    column = 1
    for cell in element:
        found = attributes(cell)
        columns = range(column, column + max(int(found.get("number-columns-repeated", 1)), 1))
        column = columns.stop
        if cell.tag != "table-cell":
            continue
        text = _shown(cell, found)
        if found.get("value-type") == "error":
            cells.error(rows[0], columns[0], text)
        elif "formula" in found and "value-type" not in found and cell.find("p") is None:
            cells.uncalculated(rows[0], columns[0])
        elif text:
            for row in rows:
                for repeat in columns:
                    cells.put(row, repeat, text)
            down, across = (int(found.get(f"number-{n}-spanned", 1)) for n in ("rows", "columns"))
            if down * across > 1:
                cells.merged.append((rows[0], columns[0], rows[0] + down - 1, column + across - 2))


def _already_read(cells: Cells) -> Cells:
    return cells


def tabs(package: Package) -> list[Tab]:
    found: list[Tab] = []
    hidden = set()
    cells = Cells(package.budget)
    row = 1
    for element in package.elements("content.xml", "style", "table-row", "table"):
        own = attributes(element)
        if element.tag == "table-row":
            rows = range(row, row + max(int(own.get("number-rows-repeated", 1)), 1))
            _read_row(element, rows, cells)
            row = rows.stop
        elif element.tag == "table":
            visible = own.get("style-name") not in hidden
            found.append(Tab(own.get("name", ""), visible, partial(_already_read, cells)))
            cells = Cells(package.budget)
            row = 1
        elif any(attributes(child).get("display") == "false" for child in element):
            hidden.add(own["name"])
    return found
