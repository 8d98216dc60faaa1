"""Someone's result: a matrix of chances, a long table of them, a final list or a lottery."""

import re
from collections.abc import Iterator
from fractions import Fraction

from checkers import InputError, Instance
from checkers.core.errors import fold
from csr_exact.certificates import Json
from csr_exact.formats.files.cells import BLANKS, NO, YES, Line, Names, cell_number
from csr_exact.formats.read.tables import Table, Use
from csr_exact.messages import results as texts

UNPLACED = {*BLANKS, "none", "n/a", "na", "nan", "null"}
UNPLACED |= {"unassigned", "unallocated", "unplaced", "unmatched"}
_SELECTED = (*YES, "selected", "chosen")
_NOT_SELECTED = (*NO, fold("not selected"), fold("not chosen"))


def only_object(instance: Instance) -> str | None:
    """The one object beside the outside option, as in a panel; None if there are several."""
    if instance.outside is not None and len(instance.objects) == 2:
        return instance.objects[0]
    return None


class _Allocation:
    """Reads the allocation that some rows of a table give. Faults go to the table."""

    def __init__(self, table: Table, instance: Instance, names: tuple[Names, Names]) -> None:
        self.table = table
        self.instance = instance
        (self.agents, self.objects) = names
        self.outside = None if instance.outside is None else instance.objects[instance.outside]
        self.rows: dict[str, dict[str, str]] = {}

    def _put(self, agent: str, item: str, value: str, place: str) -> None:
        if item in self.rows.setdefault(agent, {}):
            raise InputError(texts.SECOND_PAIR(name=agent, item=item).at(place))
        self.rows[agent][item] = value

    def _chance(self, line: Line, use: Use) -> str:
        cell = line[1][use.column]
        if fold(cell) in _SELECTED:
            return "1"
        if fold(cell) in _NOT_SELECTED:
            return "0"
        # Beside "x" or "yes", a blank is a no. Beside numbers it may be a chance that is missing.
        if cell in BLANKS and self._has_ticks(use):
            return "0"
        if use.settings.get("percent"):
            cell = cell.removesuffix("%") + "%"
        return cell_number(cell, self.table.place(line, use), probability=True)

    def _has_ticks(self, use: Use) -> bool:
        cells = (cells[use.column] for _, cells in self.table.sheet.rows)
        return any(fold(cell) in (*_SELECTED, "1") for cell in cells)

    def _heading(self, use: Use, what: str) -> str:
        """The agent or object that a column stands for: by default, its title."""
        return str(use.settings.get(what, self.table.sheet.header[use.column]))

    def _matrix(self, lines: list[Line]) -> None:
        table = self.table
        down = self.agents
        across = self.objects
        table.shape = texts.MATRIX_OF_AGENTS()
        if not table.one("agent"):
            down, across = across, down
            table.shape = texts.MATRIX_OF_OBJECTS()
        columns: dict[str, Use] = {}
        for use in table.having("chance"):
            with table.faults:
                place = table.sheet.place(table.sheet.header_line, use.column)
                name = across.require(self._heading(use, across.what), place)
                if columns.setdefault(name, use) != use:
                    raise InputError(texts.SECOND_COLUMN(name=name).at(place))
        seen: dict[str, Line] = {}
        for line in lines:
            with table.faults:
                place = table.place(line)
                name = down.require(table.name(line, table.need(down.what)), place)
                first = seen.setdefault(name, line)
                if first is not line:
                    raise table.fault(texts.SECOND_ROW(name=name, first=table.place(first)), line)
                for other, use in columns.items():
                    if (
                        line[1][use.column] not in (*BLANKS, "0")
                        and fold(line[1][use.column]) not in NO
                    ):
                        with table.faults:
                            agent, item = (name, other) if down is self.agents else (other, name)
                            self._put(agent, item, self._chance(line, use), place)
        # A table that has a column for the unplaced leaves no rest of a row to be filled in.
        if self.outside is not None and self.outside in (*columns, *seen):
            for row in self.rows.values():
                row.setdefault(self.outside, "0")

    def _held(self, line: Line, uses: list[Use]) -> list[str]:
        if not uses and (item := only_object(self.instance)):
            return [item]
        cells = (line[1][use.column] for use in uses)
        place = self.table.place(line)
        placed = [cell for cell in cells if self.objects.find(cell) or fold(cell) not in UNPLACED]
        if not placed and self.outside is None:
            raise InputError(texts.NO_OBJECT().with_remedies(texts.ALLOW_UNPLACED).at(place))
        # The columns may hold the parts of one name, such as a day and an hour.
        are_parts = len(placed) > 1 and not all(map(self.objects.find, placed))
        if are_parts and (name := self.objects.find(self.table.name(line, uses))):
            return [name]
        return [name for cell in placed for name in self.objects.several(cell, place)]

    def _holders(self, line: Line) -> Iterator[tuple[str, list[str]]]:
        """Each agent that a row of a final list names, with her objects."""
        table = self.table
        place = self.table.place(line)
        uses = self.table.having("object")
        for use in table.having("members"):
            for agent in self._named(line[1][use.column], table.place(line, use)):
                yield agent, [self.objects.require(self._heading(use, "object"), place)]
        if not table.one("agent"):
            for use in uses:
                yield (
                    self.agents.require(self._heading(use, "agent"), place),
                    self._held(line, [use]),
                )
        elif (cell := table.name(line, table.having("agent"))) in (*BLANKS, "[]"):
            objects = {cells[use.column] for use in uses[:1] for _, cells in table.sheet.rows}
            if len(objects) < len(table.sheet.rows):
                self.agents.require(cell, place)  # otherwise, nobody got this row's object
        else:
            for agent in self._named(cell, place):
                yield agent, self._held(line, uses)

    def _named(self, cell: str, place: str) -> list[str]:
        """The agents in a cell: none, one, or a list."""
        if not cell:
            return []
        if self.agents.find(cell):
            return [self.agents.require(cell, place)]
        return self.agents.several(re.sub(r"^\[|\]$|(?<!\w)'|'(?!\w)", "", cell), place)

    def _final_list(self, lines: list[Line]) -> None:
        self.table.shape = texts.FINAL_LIST()
        for line in lines:
            with self.table.faults:
                for agent, held in self._holders(line):
                    self.rows.setdefault(agent, {})
                    for item in (item for item in held if item != self.outside):
                        self._put(agent, item, "1", self.table.place(line))
        # Whatever an agent lacks of her demand, she has of the outside option.
        for agent, own in self.rows.items():
            lacking = self.instance.demands[self.instance.agent_index[agent]] - len(own)
            if self.outside and lacking > 0:
                own[self.outside] = str(lacking)

    def _chances(self, lines: list[Line], amount: Use) -> None:
        table = self.table
        table.shape = texts.LONG_TABLE()
        for line in lines:
            with table.faults:
                place = table.place(line)
                held = self._held(line, table.having("object"))
                agent = self.agents.require(table.name(line, table.need("agent")), place)
                if len(held) > 1:
                    raise InputError(texts.ONE_CHANCE().at(place))
                self._put(
                    agent,
                    held[0] if held else self.outside or "",
                    self._chance(line, amount),
                    place,
                )

    def read(self, lines: list[Line]) -> dict[str, dict[str, str]]:
        if self.table.one("chance"):
            self._matrix(lines)
        elif amount := self.table.one("probability"):
            self._chances(lines, amount)
        else:
            self._final_list(lines)
        return self.rows


def _weight(table: Table, lines: list[Line], weight: Use) -> str:
    given = [line for line in lines if line[1][weight.column]] or lines[:1]
    weights = {table.sheet.number(line, weight.column, probability=True) for line in given}
    if len(weights) > 1:
        raise table.fault(texts.SEVERAL_WEIGHTS(), given[-1], weight)
    return weights.pop()


def _assignment(reader: _Allocation, lines: list[Line]) -> Json:
    table = reader.table
    instance = reader.instance
    held = reader.read(lines)
    if instance.outside is None and len(held) < len(instance.agents):
        absent = next(agent for agent in instance.agents if agent not in held)
        fault = texts.OUTCOME_LACKS(name=absent).at(table.place(lines[0]))
        raise InputError(fault.with_remedies(texts.ALLOW_UNPLACED))
    lists = {
        a: [o for o, count in own.items() for _ in range(int(count))] for a, own in held.items()
    }
    return {a: own[0] if instance.demand == 1 == len(own) else own for a, own in lists.items()}


def _lines_by_outcome(table: Table) -> dict[str, list[Line]]:
    label = table.one("outcome")
    by_outcome: dict[str, list[Line]] = {}
    name = ""
    for line in table.sheet.rows:
        if label is None:
            name = str(line[0])
        elif line[1][label.column]:  # A label may be written once, for the rows below it too.
            name = line[1][label.column].removesuffix(".0")
        if name in by_outcome and table.one("members"):
            raise InputError(texts.OUTCOME_TWICE(number=name).at(table.place(line)))
        by_outcome.setdefault(name, []).append(line)
    return by_outcome


def _lottery(table: Table, instance: Instance, names: tuple[Names, Names]) -> list[Json]:
    """Weighted outcomes. A list with no weights is numbered, and each number is as likely."""
    weight = table.one("weight")
    by_outcome = _lines_by_outcome(table)
    outcomes = []
    for name, lines in by_outcome.items():
        with table.faults:
            outcome: Json
            if weight is None:
                outcome = {"weight": str(Fraction(1, len(by_outcome))), "number": name}
            else:
                outcome = {"weight": _weight(table, lines, weight)}
            outcome["assignment"] = _assignment(_Allocation(table, instance, names), lines)
            outcomes.append(outcome)
    table.shape = texts.LOTTERY(count=len(outcomes))
    return outcomes


def read_result(table: Table, instance: Instance) -> Json:
    """`{"allocation": ...}`; or `{"lottery": ...}`, if a column has the role weight or outcome.

    Where there is an outside option, the table may leave out whoever has no place. Where there is
    none, "unlisted" names those to whom it gives nothing.
    """
    names = Names(instance.agents, "agent"), Names(instance.objects, "object")
    if table.having("weight", "outcome"):
        return {"lottery": _lottery(table, instance, names)}
    allocation = _Allocation(table, instance, names).read(table.sheet.rows)
    absent = [agent for agent in instance.agents if agent not in allocation]
    if instance.outside is None:
        return {"allocation": allocation, "unlisted": absent}
    return {"allocation": allocation}
