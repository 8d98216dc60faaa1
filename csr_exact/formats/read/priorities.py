"""The order in which each object serves its applicants: "priorities" and "lottery_order"."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, product
from typing import Any

from checkers import InputError, Instance
from csr_exact.certificates import Json
from csr_exact.formats.files.cells import BLANKS, Line, Names, cell_name
from csr_exact.formats.read.people import People, place_in_order
from csr_exact.formats.read.rankings import split_list, ties_in
from csr_exact.formats.read.responses import in_slot
from csr_exact.formats.read.supplies import Supplies
from csr_exact.formats.read.tables import Table, Use
from csr_exact.messages import reading_receipt as receipt
from csr_exact.messages import reading_tables as texts
from csr_exact.rankings import entry

EVERYWHERE = None  # in place of an object
Marks = dict[str | None, dict[str, Any]]  # by object, each agent's mark; lower goes first


def _mark(table: Table, line: Line, use: Use) -> Any:
    """A code such as "0a3f" is compared as a number in base 36, with any dashes left out."""
    if not use.settings.get("codes"):
        return place_in_order(table, line, use)
    place = table.place(line, use)
    code = cell_name(line[1][use.column], place).replace("-", "")
    if not (code.isascii() and code.isalnum() and len(code) <= 200):
        raise InputError(texts.NOT_A_CODE(cell=code).at(place))
    return int(code, 36) * (-1 if use.settings.get("highest_first") else 1)


class _Rankers:
    """Those who rank the agents: objects, or owners, each with the objects that it speaks for."""

    def __init__(self, owned: dict[str, list[str]], what: str) -> None:
        self.owned = owned
        self.names = Names(owned, what)

    def objects(self, name: str, place: str) -> list[str]:
        return self.owned[self.names.require(name, place)]


class Queues:
    """Collects priorities and lottery numbers from any tables. Faults go to those tables."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.agents = Names(instance.agents, "agent")
        self.objects = [name for n, name in enumerate(instance.objects) if n != instance.outside]
        self.levels: dict[int, Marks] = {}  # a later level breaks the ties of an earlier one
        self.lottery: Marks = {}
        self.drawn_in: tuple[Table, Use] | None = None

    def _put(
        self, table: Table, line: Line, use: Use, agent: str, item: str | None, mark: Any
    ) -> None:
        if use.role == "lottery":
            marks = self.lottery
            self.drawn_in = (table, use)
        else:
            marks = self.levels.setdefault(use.settings.get("level", 1), {})
        if marks.setdefault(item, {}).setdefault(agent, mark) != mark:
            fault = texts.MARKED_TWICE(name=agent, role=use.role)
            if item is not EVERYWHERE:
                fault = texts.MARKED_TWICE_AT(name=agent, role=use.role, item=item)
            raise table.fault(fault, line, use)

    def _own_objects(self, people: People, table: Table, line: Line, use: Use) -> list[str] | None:
        """The names of the objects that an agent's cell is about; None if it is about all."""
        rankings = people.rankings
        if "object" in use.settings:
            known = Names(rankings.objects, "object")
            return [known.require(use.settings["object"], table.sheet.mention(use.column))]
        if "choice" in use.settings:
            order = use.settings["choice"]
            chosen = [u for u in table.having("choice") if u.settings.get("order") == order]
            if len(chosen) != 1:
                column = table.sheet.mention(use.column)
                raise InputError(texts.NO_SUCH_CHOICE(column=column, order=order))
            at = chosen[0].column
            cell = line[1][at]
            names = [] if cell in BLANKS else ties_in(cell, "choice", {}, rankings.declared)[0]
            return [rankings.object(n, line[0], at) for n in names if not rankings.is_blank(n)]
        if (own := table.having("object")) and (name := table.name(line, own)):
            return [rankings.object(name, line[0], own[0].column)]
        return None

    def add_columns(self, people: People) -> None:
        """Read the columns of the preferences and of the roster."""
        for table, use in people.columns("priority", "lottery"):
            for agent, lines in people.lines[table].items():
                slot = people.rankings.responses[agent].slot
                for line in lines:
                    if line[1][use.column] in BLANKS:
                        continue
                    with table.faults:
                        names = self._own_objects(people, table, line, use)
                        mark = _mark(table, line, use)
                        if names is None:
                            self._put(table, line, use, agent, EVERYWHERE, mark)
                        for name in names or ():
                            self._put(table, line, use, agent, in_slot(name, slot), mark)

    def _ranked(self, table: Table, line: Line) -> Iterator[tuple[Use, list[str]]]:
        """The ties of agents that a row lists, first served first."""
        for use in table.having("ranking"):
            cell = line[1][use.column]
            separator = use.settings.get("separator") or ";"
            if cell in BLANKS:
                continue
            for tie in split_list(cell, separator, self.agents):
                yield use, [self.agents.require(name, table.place(line, use)) for name in tie]

    def _add_marks(
        self, table: Table, line: Line, items: Sequence[str | None], rankers: _Rankers
    ) -> None:
        """Read the cells of a row that give one agent's priority or lottery number."""
        for use in table.having("priority", "lottery"):
            if line[1][use.column] in BLANKS:
                continue
            agent = self.agents.require(table.name(line, table.need("agent")), table.place(line))
            own = items
            if use.settings.get("object"):
                own = rankers.objects(use.settings["object"], table.sheet.mention(use.column))
            for item in own:
                self._put(table, line, use, agent, item, _mark(table, line, use))

    def add_table(self, table: Table, supplies: Supplies | None) -> None:
        """Read a table of priorities. An owner in it speaks for all of that owner's objects."""
        if "owner" not in table.part:
            rankers = _Rankers({name: [name] for name in self.objects}, "object")
        elif supplies is None:
            raise InputError(texts.NEEDS_SUPPLIES())
        else:
            rankers = _Rankers(supplies.objects_by(supplies.owner_column(table.part)), "owner")
        if not table.having("priority", "lottery", "ranking"):
            raise InputError(texts.NO_MARKS())
        named = table.having("object")
        count = 0
        for line in table.sheet.rows:
            with table.faults:
                items: Sequence[str | None] = [EVERYWHERE]
                if named:
                    items = rankers.objects(table.name(line, named), table.place(line))
                for use, tie in self._ranked(table, line):
                    count += 1
                    for agent, item in product(tie, items):
                        self._put(table, line, use, agent, item, count)
                self._add_marks(table, line, items, rankers)
        table.shape = receipt.ORDERS()

    def _classes(self, item: str) -> list[str | list[str]]:
        levels = [m.get(EVERYWHERE, {}) | m.get(item, {}) for _, m in sorted(self.levels.items())]
        marked = {agent for level in levels for agent in level}
        keys = {
            agent: [(agent not in level, level.get(agent, 0)) for level in levels]
            for agent in sorted(marked, key=self.instance.agent_index.__getitem__)
        }
        return [
            entry(list(tie)) for _, tie in groupby(sorted(keys, key=keys.__getitem__), keys.get)
        ]

    def _order(self, numbers: Mapping[str, Any]) -> list[str]:
        order = sorted(numbers, key=numbers.__getitem__)
        for _, same in groupby(order, numbers.get):
            tie = list(same)
            if len(tie) > 1 and self.drawn_in:
                table, use = self.drawn_in
                column = table.sheet.mention(use.column)
                table.faults.add(texts.SAME_LOTTERY_NUMBER(column=column, names=tie))
        return order

    def _lottery_order(self) -> list[str] | dict[str, list[str]]:
        """One order, if everyone has a number of their own, the same at every object."""
        pairs = {pair for own in self.lottery.values() for pair in own.items()}
        single = dict(pairs)
        is_one_lottery = len(single) == len(pairs) == len(set(single.values()))
        if is_one_lottery or list(self.lottery) == [EVERYWHERE]:
            return self._order({a: single[a] for a in self.instance.agents if a in single})
        common = self.lottery.get(EVERYWHERE, {})
        orders = {item: self._order(common | self.lottery.get(item, {})) for item in self.objects}
        return {item: order for item, order in orders.items() if order}

    def instance_keys(self) -> Json:
        keys: Json = {}
        if self.levels:
            classes = {item: self._classes(item) for item in self.objects}
            keys["priorities"] = {item: own for item, own in classes.items() if own}
        if self.drawn_in:
            keys["lottery_order"] = self._lottery_order()
            table, use = self.drawn_in
            drawn = {agent for numbers in self.lottery.values() for agent in numbers}
            missing = [agent for agent in self.instance.agents if agent not in drawn]
            if missing:
                table.warn(texts.NO_LOTTERY_NUMBER(names=missing), [use])
        return keys
