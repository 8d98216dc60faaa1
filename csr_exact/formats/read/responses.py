"""Whose answer each row of a preference table is, and which of a person's answers counts."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple

from checkers import InputError
from checkers.core.errors import fold
from csr_exact.certificates import Json
from csr_exact.formats.files.cells import (
    BLANKS,
    NO,
    YES,
    Line,
    Spellings,
    is_moment,
    likeness,
    words,
)
from csr_exact.formats.read.sheets import Sheet
from csr_exact.formats.read.tables import Table, Use
from csr_exact.messages import reading_receipt as receipt
from csr_exact.messages import reading_tables as texts
from csr_exact.messages.message import Message
from csr_exact.messages.remedies import Remedy
from csr_exact.options.changes import use as option
from csr_exact.options.roles import WISHES

SAMPLE_ROWS = 200  # enough to show a column's format
# The roles of columns that may show two people of one name to be two.
PERSONAL_ROLES = ("ignore", "group", "tier", "eligible", "household")
RESPONSE_CODE = re.compile(
    r"|id|no|nr|number|index|row|token|unnamed [0-9]+|"
    r"(response|submission|entry|answer|record|network|respondent)( (id|no|nr|number|code))?"
)
_ABOUT_THE_ANSWER = re.compile(
    r"\b(comments?|remarks?|notes?|why|reasons?|duration|time|ip|attempts?|version|score|"
    r"progress|status|friends?|partners?)\b"
)
_OWN_CODE = re.compile(r"\b(e ?mail|username|id|matriculation)\b|(student|pupil) (number|no)\b")
_MOMENT = re.compile(
    r"(\d+)[-/.](\d+)[-/.](\d+)(?:[ T,]+(\d+)[:.](\d+)(?:[:.](\d+))?)? ?([ap]m)?.*", re.IGNORECASE
)


class Response(NamedTuple):
    """One ranking. Someone who ranks for each slot is a separate agent in each."""

    person: str
    slot: str | None
    lines: list[Line]
    uses: list[Use]


def in_slot(name: str, slot: str | None) -> str:
    return name if slot is None else f"{name} ({slot})"


def _moment(cell: str, *, day_first: bool) -> datetime | int | None:
    """A date and time, or the number of an attempt. None if the cell is neither."""
    with suppress(ValueError):
        if cell.isdigit():
            return int(cell)
        moment = datetime.fromisoformat(cell)
        return moment.replace(tzinfo=moment.tzinfo or UTC)
    match = _MOMENT.fullmatch(cell)
    if not match:
        return None
    with suppress(ValueError, OverflowError):
        first, second, third, hour, minute, seconds = (int(n or 0) for n in match.groups()[:6])
        if len(match[1]) == 4:
            date = (first, second, third)
        elif day_first:
            date = (third, second, first)
        else:
            date = (third, first, second)
        if match[7]:
            hour = hour % 12 + (12 if match[7].lower() == "pm" else 0)
        return datetime(*date, hour, minute, seconds, tzinfo=UTC)
    return None


def by_time(lines: list[Line], time: Use, sheet: Sheet, part: Json) -> list[Line] | None:
    """The lines, earliest first; None unless their order is sure. All rows show the format."""
    formats = [True, False]
    if "day_first" in time.settings:
        formats = [time.settings["day_first"]]
    elif "date_order" in part:
        formats = [part["date_order"] == "day-first"]
    cells = {row[1][time.column] for row in (*sheet.rows[:SAMPLE_ROWS], *lines)}
    orders = []
    for day_first in formats:
        moments = {cell: _moment(cell, day_first=day_first) for cell in cells}
        kinds = {type(moment) for cell, moment in moments.items() if cell}
        if kinds in ({datetime}, {int}) and all(line[1][time.column] for line in lines):
            orders.append(sorted(lines, key=lambda line: moments[line[1][time.column]] or 0))
    return orders[0] if orders and orders[0] == orders[-1] else None


def _describes_person(sheet: Sheet, column: int) -> bool:
    """Whether a column holds something like a class or an address, which a new answer keeps."""
    title = words(sheet.header[column])
    cells = [cells[column] for _, cells in sheet.rows[:SAMPLE_ROWS]]
    given = [cell for cell in cells if cell not in BLANKS]
    if _ABOUT_THE_ANSWER.search(title) or 2 * len(given) <= len(cells):
        return False
    if RESPONSE_CODE.fullmatch(title) and len(set(given)) == len(given):
        return False
    return not all(is_moment(cell) or fold(cell) in (*YES, *NO) for cell in given)


def _is_own_code(sheet: Sheet, column: int, lines: Sequence[Line]) -> bool:
    """Whether these rows all have a code or an e-mail address that no other row has."""
    if not _OWN_CODE.search(words(sheet.header[column])):
        return False
    code = likeness(lines[0][1][column])
    holders = sum(likeness(cells[column]) == code for _, cells in sheet.rows)
    return holders == len(lines) and all(cells[column] for _, cells in lines)


def telling_columns(sheet: Sheet, columns: Collection[int], lines: Sequence[Line]) -> list[int]:
    """Those of the columns in which these rows of one name differ as two people would."""
    found = []
    for column in sorted(columns):
        values = {likeness(cells[column]) for _, cells in lines if cells[column] not in BLANKS}
        if len(values) == 1 and _is_own_code(sheet, column, lines):
            return []  # with one name and one number or e-mail address, it is one person
        if len(values) > 1 and _describes_person(sheet, column):
            found.append(column)
    # A class is a better name than an e-mail address, and likelier to show two people.
    return sorted(found, key=lambda column: "@" in lines[0][1][column])


def _values_in(lines: Sequence[Line], column: int) -> list[str]:
    return list(dict.fromkeys(cells[column] for _, cells in lines if cells[column]))


def second_row(
    sheet: Sheet, name: str, lines: list[Line], telling: list[int], time: Use | None, part: Json
) -> Message:
    """The question about someone who has several rows, with a remedy for each answer."""
    ordered = by_time(lines, time, sheet, part) if time else None
    older = (ordered or lines)[:-1]
    one_person = []
    if time and ordered:
        purpose = texts.TO_KEEP_NEWEST(column=sheet.mention(time.column))
        one_person.append(option("keep_row", "latest", purpose))
    else:
        one_person.append(option("keep_row", "last", texts.TO_KEEP_LAST()))
    if not sheet.turned:
        purpose = texts.TO_DROP_ONE(place=[sheet.place(line[0]) for line in older])
        one_person.append(option("skip_line", tuple(line[0] for line in older), purpose))
    two_people = option("namesakes", name, texts.IF_TWO_PEOPLE())

    first = sheet.place(lines[0][0])
    if telling:
        values = _values_in(lines, telling[0])
        column = sheet.mention(telling[0])
        message = texts.SECOND_ROW_DIFFERS(name=name, first=first, column=column, values=values)
        # Keeping one row of everyone's would lose a person here, so it is not offered.
        message = message.with_remedies(two_people, *one_person[1:])
    else:
        message = texts.SECOND_ROW(name=name, first=first).with_remedies(*one_person, two_people)
    return message.at(sheet.place(lines[1][0]))


def _telling(table: Table, lines: Sequence[Line]) -> list[int]:
    personal = {use.column for use in table.having(*PERSONAL_ROLES)}
    return telling_columns(table.sheet, personal, lines)


def _unclear_times(name: str, time: Use | None) -> Message:
    remedies: list[Remedy] = []
    if time:
        remedies.append(option("date_order", "day-first", texts.IF_DAY_FIRST()))
        remedies.append(option("date_order", "month-first", texts.IF_MONTH_FIRST()))
    remedies.append(option("keep_row", "last", texts.TO_KEEP_LAST()))
    return texts.WHICH_IS_NEWER(name=name).with_remedies(*remedies)


def _kept_row(table: Table, response: Response) -> Line:
    name = response.person
    lines = response.lines
    keep = table.part.get("keep_row")
    time = table.one("time")
    telling = _telling(table, lines)
    if keep is None:
        raise InputError(second_row(table.sheet, name, lines, telling, time, table.part))
    ordered = by_time(lines, time, table.sheet, table.part) if time else None
    if keep in ("latest", "earliest"):
        if not ordered:
            raise table.fault(_unclear_times(name, time), lines[1])
        lines = ordered
    kept = lines[0] if keep in ("first", "earliest") else lines[-1]

    if time and ordered and keep != "earliest":
        newest = ordered[-1]
        if kept[1][time.column] != newest[1][time.column]:
            doubt = texts.NEWER_LEFT_OUT(name=name, kept=table.place(kept))
            doubt = doubt.with_remedies(option("keep_row", "latest"))
            table.warn(doubt.at(table.place(newest)), [time], name)
    if telling:
        doubt = texts.MERGED_ROWS_DIFFER(
            name=name,
            kept=table.place(kept),
            column=table.sheet.mention(telling[0]),
            values=_values_in(response.lines, telling[0]),
        )
        table.warn(doubt.with_remedies(option("namesakes", name, texts.IF_TWO_PEOPLE())), (), name)
    return kept


def _tell_namesakes_apart(table: Table, persons: dict[int, str]) -> None:
    """Add a class or an address to each name that the recipe says several people have."""
    shared = set(map(likeness, table.part.get("namesakes", ())))
    rows: dict[str, list[Line]] = {}
    for line in table.sheet.rows:
        if line[0] in persons and likeness(persons[line[0]]) in shared:
            rows.setdefault(persons[line[0]], []).append(line)
    taken = set(persons.values())
    for name, lines in rows.items():
        if len(lines) == 1:
            continue
        telling = _telling(table, lines)
        spelt: dict[str, str] = {}
        for count, (number, cells) in enumerate(lines, 1):
            mark = str(count)
            if telling and cells[telling[0]]:
                mark = spelt.setdefault(likeness(cells[telling[0]]), cells[telling[0]])
            persons[number] = f"{name} ({mark})"
            if persons[number] in taken:  # somebody else has that very name
                persons[number] = f"{name} ({table.sheet.place(number)})"
        names = list(dict.fromkeys(persons[number] for number, _ in lines))
        table.note(receipt.NAMESAKES(names=names))


def _persons(table: Table) -> dict[int, str]:
    """Whose each line is. With no column of names, the rows are numbered."""
    names = table.having("agent")
    if not names:
        return {line[0]: str(count) for count, line in enumerate(table.sheet.rows, 1)}
    spellings = Spellings("agent")
    persons = {}
    for line in table.sheet.rows:
        with table.faults:
            person = table.name(line, names)
            if not table.sheet.head:
                person = person.removesuffix(":")  # as in "Ann: a b"
            persons[line[0]] = table.row_subject(
                spellings, person, line, table.place(line, names[0])
            )
    if "namesakes" in table.part:
        _tell_namesakes_apart(table, persons)
    return persons


def read_responses(table: Table) -> dict[str, Response]:
    """Each agent's response."""
    slot_column = table.one("slot")
    wishes = table.having(*WISHES)
    slots: dict[str | None, list[Use]] = {}
    for use in wishes:
        slots.setdefault(use.settings.get("slot"), []).append(use)
    if set(slots) - {None} and (None in slots or slot_column):
        raise InputError(texts.SLOT_FOR_ALL())

    persons = _persons(table)
    days = Spellings("day")
    found: dict[str, Response] = {}
    for line in table.sheet.rows:
        if line[0] not in persons:
            continue
        person = persons[line[0]]
        with table.faults:
            own = slots or {None: []}
            if slot_column:
                day = days.add(line[1][slot_column.column], table.place(line, slot_column))
                own = {day: wishes}
            for slot, uses in own.items():
                # Someone with nothing in a slot's own columns does not come then.
                if slot is None or slot_column or any(line[1][use.column] for use in uses):
                    response = Response(person, slot, [], uses)
                    found.setdefault(in_slot(person, slot), response).lines.append(line)
    if not table.one("object"):
        _keep_one_row_each(table, found)
    return found


def _keep_one_row_each(table: Table, responses: dict[str, Response]) -> None:
    dropped: dict[int, Line] = {}
    for response in responses.values():
        if len(response.lines) > 1:
            with table.faults:
                kept = _kept_row(table, response)
                dropped |= {line[0]: line for line in response.lines if line is not kept}
                response.lines[:] = [kept]
    if dropped:
        rows = [table.row_name(line) for line in dropped.values()]
        table.note(receipt.KEPT_ROW(which=table.part["keep_row"], rows=rows))
