"""Allocations as a matrix or a long table, read and written."""

import csv
import io
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from checkers import InputError, Instance
from checkers.errors import quote
from csr_exact.formats import titles
from csr_exact.formats.cells import Names, words
from csr_exact.formats.columns import BLANKS, agent_column
from csr_exact.formats.options import Path
from csr_exact.formats.sheets import Sheet

TABLE_ENDINGS = (".csv", ".tsv", ".xlsx")
_Cell = tuple[str, str, str, str]  # agent, object, probability, place
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_LOOKS_TYPED = re.compile(
    rf"(({_MONTHS})[a-z]*[-/., ]*[0-9].*|true|false)", re.IGNORECASE | re.DOTALL
)


def _is_footer(cell: str, names: Names) -> bool:
    return words(cell) in titles.TOTAL and not names.find(cell)


def _matrix(sheet: Sheet, down: Names, across: Names) -> Iterator[_Cell]:
    unmatched = [c for c, title in enumerate(sheet.header) if c == 0 or not across.find(title)]
    first = agent_column(sheet, unmatched) or 0
    columns: dict[str, int] = {}
    for column, title in enumerate(sheet.header):
        extra = titles.is_extra(title) or words(title) in titles.TOTAL + titles.GROUP
        if column != first and (across.find(title) or not (extra or (column == 0 and not title))):
            place = sheet.place(sheet.header_line, column)
            if columns.setdefault(across.require(title, place), column) != column:
                raise InputError(f"{place}: a second column for this {across.what}")
    seen: dict[str, int] = {}
    for line in (line for line in sheet.rows if not _is_footer(line[1][first], down)):
        place = sheet.place(line[0])
        name = down.require(line[1][first], place)
        if seen.setdefault(name, line[0]) != line[0]:
            raise InputError(
                f"{place}: a second row for {quote(name)}, after {sheet.place(seen[name])}"
            )
        for other, column in columns.items():
            if line[1][column] not in (*BLANKS, "0"):
                yield name, other, sheet.number(line, column, probability=True), place


def _long(sheet: Sheet, agents: Names, objects: Names, item: int) -> Iterator[_Cell]:
    free = [column for column in range(len(sheet.header)) if column != item]
    agent = agent_column(sheet, free)
    agent = free[0] if agent is None else agent
    free = [
        c for c in free if c != agent and sheet.header[c] and not titles.is_extra(sheet.header[c])
    ]
    free = [
        c for c in free if words(sheet.header[c]) not in titles.RANK + titles.SCORE + titles.GROUP
    ]
    amount = sheet.titled(titles.PROBABILITY)
    if amount is None and len(free) > 1:
        raise InputError(f'{sheet.place(sheet.header_line)}: title one column "probability"')
    # With no column of numbers, the table is a deterministic assignment.
    amount = next(iter(free), None) if amount is None else amount
    for line in (line for line in sheet.rows if not _is_footer(line[1][agent], agents)):
        place = sheet.place(line[0])
        if not line[1][item]:
            raise InputError(
                f"{place}: no object is given; for an unplaced agent, name the outside option"
            )
        if amount is not None and re.search("(?i)%|percent", sheet.header[amount]):
            line[1][amount] = line[1][amount].removesuffix("%") + "%"
        value = "1" if amount is None else sheet.number(line, amount, probability=True)
        yield (
            agents.require(line[1][agent], place),
            objects.require(line[1][item], place),
            value,
            place,
        )


def _has_objects_down(sheet: Sheet, agents: Names, objects: Names) -> bool:
    corner, *across = sheet.header
    if not all(map(agents.find, across)) or not all(map(objects.find, sheet.cells(0))):
        return not any(map(objects.find, across)) and all(map(agents.find, across))
    if not all(map(objects.find, across)) or not all(map(agents.find, sheet.cells(0))):
        return True
    # Agents and objects have the same names, so only the corner can tell.
    if words(corner) in titles.OBJECT or agent_column(sheet, [0]) == 0:
        return words(corner) in titles.OBJECT
    raise InputError(
        f"{sheet.place(sheet.header_line)}: the rows could be agents or objects; "
        'write "agent" or "object" in the top left cell'
    )


def read_allocation_table(sheet: Sheet, instance: Instance) -> dict[str, dict[str, str]]:
    agents, objects = Names(instance.agents, "agent"), Names(instance.objects, "object")
    item = sheet.titled(
        [t for t in (*titles.OBJECT, "assignment", "assigned") if not objects.find(t)]
    )
    cells: Iterable[_Cell]
    if _has_objects_down(sheet, agents, objects):
        cells = ((i, o, p, place) for o, i, p, place in _matrix(sheet, objects, agents))
    elif item is not None and not all(map(objects.find, sheet.header[1:])):
        cells = _long(sheet, agents, objects, item)
    else:
        cells = _matrix(sheet, agents, objects)
    allocation: dict[str, dict[str, str]] = {}
    for agent, name, value, place in cells:
        if name in allocation.setdefault(agent, {}):
            raise InputError(f"{place}: a second row for agent {quote(agent)} and {quote(name)}")
        allocation[agent][name] = value
    return allocation


def _as_text(name: str) -> str:
    """An apostrophe in front of a name that a spreadsheet would run, or make a date or number."""
    plain = re.fullmatch("0|[1-9][0-9]{0,10}", name) or (
        name[0].isalpha() and not _LOOKS_TYPED.fullmatch(name)
    )
    return name if plain else f"'{name}"


def table_bytes(path: Path, rows: Iterable[Sequence[str]], names: int) -> bytes:
    """The first row, and the first `names` cells of each other row, are names; the rest numbers."""
    ending = os.path.splitext(path)[1].lower()
    if ending == ".xlsx":
        from csr_exact.formats.workbook import workbook_bytes

        return workbook_bytes([f"'{c}" if c.startswith("'") else c for c in row] for row in rows)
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
        raise InputError(
            f"{quote(os.fspath(path))}: a table's name must end in .csv, .tsv or .xlsx"
        )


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
