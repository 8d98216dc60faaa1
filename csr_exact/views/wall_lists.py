"""A draw as sheets for the wall. They show who is where, and no more unless asked to."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from checkers import Record
from csr_exact.messages import handouts as texts
from csr_exact.messages import outcomes
from csr_exact.messages.message import Message
from csr_exact.views.naming import subject
from csr_exact.views.result_table import ResultRow, ResultTable, alphabetical

ROWS_ON_A_SHEET = 25  # they fit on A4 and on Letter


class TitledTable(NamedTuple):
    """A table in words. The titles in `head` may be messages."""

    title: str
    note: str
    head: list[str]
    rows: list[list[str]]


class WallLists(NamedTuple):
    objects: list[TitledTable]
    everyone: list[TitledTable]
    waiting: list[TitledTable]


def _sheets(title: str, note: Message, head: list[str], rows: list[list[str]]) -> list[TitledTable]:
    """A list cut into sheets, each of which has the title and its own number."""
    numbered = [[str(number), *row] for number, row in enumerate(rows, 1)]
    starts = range(0, len(rows), ROWS_ON_A_SHEET)
    sheets = []
    for number, start in enumerate(starts, 1):
        own_note = note
        if len(starts) > 1:
            own_note = texts.SHEET_OF(note=note, number=number, count=len(starts))
        own_rows = numbered[start : start + ROWS_ON_A_SHEET]
        sheets.append(TitledTable(title, own_note, [texts.NUMBER(), *head], own_rows))
    return sheets


def _cells(row: ResultRow, *, show_object: bool, show_choice: bool) -> list[str]:
    name, item, choice, *others = row.cells()
    return _shown([name, item, choice], others, show_object, show_choice)


def _shown(
    own: list[str], others: Sequence[str], show_object: bool, show_choice: bool
) -> list[str]:
    name, item, choice = own
    cells = [name]
    if show_object:
        cells.append(item)
    if show_choice:
        cells.append(choice)
    return [*cells, *others]


def wall_lists(
    record: Record, table: ResultTable, *, show_choice: bool = False, show_unplaced: bool = False
) -> WallLists:
    """Sheets for each object, for everyone together, and for each waiting list."""
    instance = subject(record)
    rows = [row for row in table.by_name() if row.is_placed or show_unplaced]

    def listed(title: str, note: Message, own: list[ResultRow], whole: bool) -> list[TitledTable]:
        head = _shown(table.head[:3], table.other_titles, whole, show_choice)
        cells = [_cells(row, show_object=whole, show_choice=show_choice) for row in own]
        return _sheets(title, note, head, cells)

    objects = []
    for item, (name, own) in enumerate(table.by_object(rows).items()):
        seats = instance.supplies[item]
        note = texts.HOW_MANY(count=len(own))
        if seats is not None:
            note = texts.SEATS_TAKEN(count=len(own), seats=seats)
        title = texts.WITHOUT_PLACE() if item == instance.outside else name
        objects += listed(title, note, own, whole=False)
    count = texts.HOW_MANY(count=len({row.code for row in rows}))
    waiting = []
    for name, names in table.waiting.items():
        note = texts.HOW_MANY(count=len(names))
        head: list[str] = [outcomes.TITLE_AGENT()]
        waiting += _sheets(texts.WAITING_FOR(item=name), note, head, [[own] for own in names])
    return WallLists(objects, listed(texts.EVERYONE(), count, rows, whole=True), waiting)


def moves_of(record: Record, names: Mapping[str, str]) -> TitledTable | None:
    """In a later round, those whose result is not what it was. `names` has each code's name."""
    later = record.evidence.get("round")
    if later is None:
        return None
    instance = subject(record)
    earlier = later.earlier.instance
    rows = []
    for code, items in zip(instance.agents, record.evidence["assignment"], strict=True):
        now = sorted(instance.objects[item] for item in items)
        before: list[str] = [texts.CAME_LATE()]
        if code in earlier.agent_index:
            held = later.earlier.assignment[earlier.agent_index[code]]
            before = sorted(earlier.objects[item] for item in held)
        if before != now:
            rows.append([names.get(code, code), ", ".join(before), ", ".join(now)])
    rows.sort(key=lambda row: alphabetical(row[0]))
    head: list[str] = [outcomes.TITLE_AGENT(), texts.BEFORE(), texts.NOW()]
    return TitledTable(texts.MOVES(), texts.MOVES_NOTE(count=len(rows)), head, rows)
