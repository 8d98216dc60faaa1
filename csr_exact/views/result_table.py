"""A draw as a table: who got what, which choice that was, and who waits."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from checkers import Record
from checkers.core.errors import fold, plural
from csr_exact import notebook
from csr_exact.arrays import Array, import_pandas
from csr_exact.messages import outcomes as texts
from csr_exact.messages.message import Message
from csr_exact.views.naming import subject
from csr_exact.views.ranks import choice_numbers, settled_seats

Columns = Mapping[str, Mapping[str, str]]  # by title, the cell of each agent or object


@dataclass(frozen=True)
class OtherColumns:
    """The columns of the organiser's own tables that hold neither names nor preferences."""

    of_agents: Columns = field(default_factory=dict)
    of_objects: Columns = field(default_factory=dict)

    @property
    def titles(self) -> list[str]:
        return list(dict.fromkeys([*self.of_agents, *self.of_objects]))

    def only(self, titles: Sequence[str]) -> "OtherColumns":
        return OtherColumns(
            {title: cells for title, cells in self.of_agents.items() if title in titles},
            {title: cells for title, cells in self.of_objects.items() if title in titles},
        )

    def without_empty(self) -> "OtherColumns":
        return OtherColumns(
            {title: cells for title, cells in self.of_agents.items() if any(cells.values())},
            {title: cells for title, cells in self.of_objects.items() if any(cells.values())},
        )


class ResultRow(NamedTuple):
    """One object that one agent got.

    Attributes:
        agent: Her name, or her code if no key gives the name.
        code: What the certificate calls her.
        object: What she got.
        choice: Where she listed it, from 1. None if she did not, went without, or had the seat
            already.
        is_placed: False for the outside option.
        others: Her cells, and then the object's, in the other columns.
    """

    agent: str
    code: str
    object: str
    choice: int | None
    is_placed: bool
    others: tuple[str, ...]

    def cells(self) -> list[str]:
        choice = "" if self.choice is None else str(self.choice)
        return [self.agent, self.object, choice, *self.others]


@dataclass(frozen=True, repr=False)
class ResultTable:
    """The one table of a draw, from which every list and spreadsheet is made.

    Attributes:
        rows: In the instance's order of agents.
        other_titles: The titles of each row's `others`.
        objects: Every object, also those that nobody got.
        waiting: By object, the agents who wait for it, in order. Empty if no lists were drawn.
    """

    rows: list[ResultRow]
    other_titles: list[str]
    objects: Sequence[str]
    waiting: dict[str, list[str]]

    @property
    def head(self) -> list[str]:
        """The titles of `ResultRow.cells`. Our own are messages."""
        return [texts.TITLE_AGENT(), texts.TITLE_OBJECT(), texts.TITLE_CHOICE(), *self.other_titles]

    @property
    def waiting_head(self) -> list[Message]:
        return [texts.TITLE_OBJECT(), texts.TITLE_POSITION(), texts.TITLE_AGENT()]

    def __repr__(self) -> str:
        return f"<ResultTable of {plural(len(self.rows), 'row')}>"

    def _repr_html_(self) -> str:
        cells = (row.cells() for row in self.rows)
        return notebook.table("Who got what", self.head, cells, len(self.rows))

    def to_dataframe(self) -> Array:
        """The table as a pandas DataFrame, in which the choice is a number or is missing."""
        rows = [[row.agent, row.object, row.choice, *row.others] for row in self.rows]
        titles = [str(title) for title in self.head]
        frame = import_pandas().DataFrame(rows, columns=titles)
        frame.isetitem(2, frame.iloc[:, 2].astype("Int64"))
        return frame

    def by_name(self) -> list[ResultRow]:
        """The rows in alphabetical order, in which 2 comes before 10."""
        return sorted(self.rows, key=lambda row: alphabetical(row.agent))

    def by_object(self, rows: Sequence[ResultRow] | None = None) -> dict[str, list[ResultRow]]:
        """The rows of each object, in the order of `rows`."""
        lists: dict[str, list[ResultRow]] = {name: [] for name in self.objects}
        for row in self.rows if rows is None else rows:
            lists[row.object].append(row)
        return lists

    def waiting_cells(self) -> list[list[str]]:
        return [
            [item, str(position), name]
            for item, names in self.waiting.items()
            for position, name in enumerate(names, 1)
        ]


def alphabetical(name: str) -> str:
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), fold(name))


def result_table_of(
    record: Record, names: Mapping[str, str] | None = None, others: OtherColumns | None = None
) -> ResultTable:
    """The table of a draw. `names` gives the name behind each code, if names were hidden."""
    instance = subject(record)
    names = names or {}
    others = others or OtherColumns()
    settled = settled_seats(record)
    rows = []
    for agent, items in enumerate(record.evidence["assignment"]):
        code = instance.agents[agent]
        name = names.get(code, code)
        numbers = choice_numbers(instance, agent)
        own_cells = [cells.get(name, "") for cells in others.of_agents.values()]
        for item in items:
            got = instance.objects[item]
            its_cells = [cells.get(got, "") for cells in others.of_objects.values()]
            is_placed = item != instance.outside
            cells = (*own_cells, *its_cells)
            choice = None if (agent, item) in settled else numbers.get(item)
            rows.append(ResultRow(name, code, got, choice, is_placed, cells))
    waiting = {
        item: [names.get(code, code) for code in codes]
        for item, codes in record.evidence.get("waiting", {}).items()
    }
    titles = [*others.of_agents, *others.of_objects]
    return ResultTable(rows, titles, instance.objects, waiting)
