"""What the tables say of each agent, apart from the ranking."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

from checkers.core.errors import fold, nearest_name
from checkers.core.rationals import Number, number_json
from csr_exact.formats.files.cells import (
    BLANKS,
    NO,
    YES,
    Line,
    Names,
    Spellings,
    cell_name,
    count_at,
    is_numeric,
    is_typo_of,
    likeness,
    spelling_entry,
)
from csr_exact.formats.read.rankings import PANEL, Mark, Rankings
from csr_exact.formats.read.responses import Response, in_slot
from csr_exact.formats.read.tables import Table, Use, says_yes
from csr_exact.formats.recipe import label_order
from csr_exact.messages import reading_files
from csr_exact.messages import reading_receipt as receipt
from csr_exact.messages import reading_tables as texts
from csr_exact.messages.remedies import Blank
from csr_exact.options.changes import use as option

MOST_MISSING_NAMED = 5  # a roster that lacks more is the wrong kind of table, and has no typos


def _rows_by_name(table: Table) -> dict[str, list[Line]]:
    uses = table.need("agent")
    rows: dict[str, list[Line]] = {}
    for line in table.sheet.rows:
        rows.setdefault(table.name(line, uses), []).append(line)
    # Someone who has several seats already may have a row for each.
    has_repeats = table.kind == "roster" and len(rows) < len(table.sheet.rows)
    if has_repeats or "" in rows:
        table.faults.add(texts.NAME_BLANK_OR_REPEATED(column=table.sheet.mention(uses[0].column)))
    return rows


def says_nothing(line: Line, use: Use) -> bool:
    """Whether the cell is blank, or one of the setting `none`."""
    cell = line[1][use.column]
    return cell in BLANKS or fold(cell) in map(fold, use.settings.get("none", ()))


def named_objects(
    rankings: Rankings, table: Table, line: Line, use: Use, known: Names
) -> list[str]:
    """The objects that a cell names; or that of its row, if it marks that one."""
    cell = line[1][use.column]
    is_switch = fold(cell) in (*YES, *NO, "0", "1")
    own = table.having("object")
    if own and ("when" in use.settings or is_switch or fold(cell) == "conflict"):
        if fold(cell) == "conflict" or says_yes(table.sheet, line, use):
            return [rankings.object(table.name(line, own), line[0], own[0].column)]
        return []
    if "panel" in rankings.recipe and is_switch:
        return [PANEL] if says_yes(table.sheet, line, use) else []
    if (rankings.is_blank(cell) or fold(cell) in NO) and not known.find(cell):
        return []
    return known.several(cell, table.place(line, use))


class People:
    """The columns of facts about the agents. Faults go to the table in which they are found."""

    def __init__(self, rankings: Rankings, roster: Table | None, placed: Table | None) -> None:
        self.rankings = rankings
        self.lines = {rankings.table: {a: r.lines for a, r in rankings.responses.items()}}
        self.absent: dict[str, Line] = {}  # those in the roster who did not answer
        if roster:
            self._join_roster(roster)
        if placed:
            self._join_placed(placed)
        if roster and placed:
            self._rejoin_roster(roster)
        left_out = self.absent.keys() - {r.person for r in rankings.responses.values()}
        if roster and left_out:
            roster.note(receipt.NO_PREFERENCES(names=[n for n in self.absent if n in left_out]))
        self.features = self._features()

    def _match(self, table: Table) -> tuple[Names, dict[str, list[Line]]]:
        """Find the agents' rows in a further table. Gives its names, and the rows left over."""
        rows = _rows_by_name(table)
        names = Names(rows, "agent")
        lines = self.lines.setdefault(table, {})
        others = dict(rows)
        for agent, response in self.rankings.responses.items():
            name = names.find(response.person)
            if name is not None:
                lines[agent] = rows[name]
                others.pop(name, None)
        return names, others

    def _add_absent(self, table: Table, name: str, lines: list[Line], *, always: bool) -> None:
        """Make an agent of someone who did not answer: in each slot, or in those with a seat."""
        rankings = self.rankings
        seated = set()
        for use in table.having("fixed"):
            if not all(says_nothing(line, use) for line in lines):
                seated.add(likeness(use.settings.get("slot", "")))
        for slot in dict.fromkeys(response.slot for response in rankings.responses.values()):
            agent = in_slot(name, slot)
            if always or "" in seated or likeness(slot or "") in seated:
                rankings.responses.setdefault(agent, Response(name, slot, [], []))
                rankings.ranks.setdefault(agent, {})
                self.lines[table][agent] = lines

    def _refuse_missing(self, roster: Table, names: Names) -> None:
        table = self.rankings.table
        responses = self.rankings.responses
        missing = {r.person: r for a, r in responses.items() if a not in self.lines[roster]}
        if len(missing) > MOST_MISSING_NAMED:
            fault = texts.SHORT_ROSTER(count=len(missing), names=list(missing))
            remedy = option("placed", Blank("FILE"), texts.IF_PLACED_LIST())
            roster.faults.add(fault.with_remedies(remedy))
            return
        for person, response in missing.items():
            unknown = names.unknown(person)
            fault = texts.NOT_IN_ROSTER(unknown=unknown.changed(remedies=()))
            fault = fault.with_remedies(*unknown.remedies)
            table.faults.add(fault.at(table.place(response.lines[0])))

    def _join_roster(self, roster: Table) -> None:
        """Find each agent's row in the roster. Some who did not answer become agents too."""
        names, others = self._match(roster)
        # A roster that says nothing but who is placed loses nothing by leaving others out.
        if {use.role for use in roster.uses} - {"ignore"} != {"agent", "fixed"}:
            self._refuse_missing(roster, names)
        always = bool(self.rankings.recipe.get("absent_last"))
        for name, lines in others.items():
            self.absent[name] = lines[0]
            self._add_absent(roster, name, lines, always=always)

    def _join_placed(self, placed: Table) -> None:
        """Whoever is on this list has the seat, even without an answer."""
        placed.need("fixed")
        _, others = self._match(placed)
        responses = self.rankings.responses
        unlisted = [r.person for agent, r in responses.items() if agent not in self.lines[placed]]
        in_roster = Names(self.absent, "agent")
        for name, lines in others.items():
            nearest = nearest_name(name, unlisted)
            if nearest and is_typo_of(name, nearest) and not in_roster.find(name):
                doubt = texts.PLACED_IS_NEW(name=name, nearest=nearest).at(placed.place(lines[0]))
                remedy = option("spelling", spelling_entry(name, nearest), reading_files.IF_SAME())
                placed.warn(doubt.with_remedies(remedy), (), name)
            self._add_absent(placed, in_roster.find(name) or name, lines, always=False)
        if others:
            placed.note(receipt.PLACED_WITHOUT_ANSWER(names=list(others)))

    def _rejoin_roster(self, roster: Table) -> None:
        """Those whom only the list of the placed has added still count in their groups."""
        for agent, response in self.rankings.responses.items():
            if response.person in self.absent:
                self.lines[roster].setdefault(agent, [self.absent[response.person]])

    def columns(self, *roles: str) -> list[tuple[Table, Use]]:
        found = [(table, use) for table in self.lines for use in table.having(*roles)]
        return sorted(found, key=lambda pair: pair[1].settings.get("order", 0))

    def cells(self, table: Table, use: Use) -> Iterator[tuple[str, Line]]:
        """Each agent with a value in this column, and a line that has it. The lines must agree."""
        for agent, lines in self.lines[table].items():
            given = [line for line in lines if line[1][use.column] not in BLANKS]
            values = [{part.strip() for part in line[1][use.column].split("|")} for line in given]
            odd = [line for line, own in zip(given, values, strict=True) if own != values[0]]
            if odd:
                table.faults.add(texts.VALUES_DIFFER(name=agent).at(table.place(odd[0], use)))
            elif given:
                yield agent, given[0]

    def _features(self) -> dict[str, dict[str, list[str]]]:
        """For each column of groups, the agents of each value."""
        features: dict[str, dict[str, list[str]]] = {}
        for table, use in self.columns("group"):
            title = table.sheet.header[use.column] or f"column {use.column + 1}"
            members = features.setdefault(use.settings.get("name", title), {})
            spellings = Spellings("group")
            separator = use.settings.get("separator") or "|"
            for agent, line in self.cells(table, use):
                with table.faults:
                    place = table.place(line, use)
                    parts = cell_name(line[1][use.column], place).split(separator)
                    for group in sorted({spellings.add(part.strip(), place) for part in parts}):
                        members.setdefault(group, []).append(agent)
        return features

    def group_names(self) -> dict[tuple[str, str], str]:
        """A group is named by its value; by its feature too, where the value alone is unclear."""
        counts = Counter(likeness(value) for values in self.features.values() for value in values)

        def is_unclear(value: str) -> bool:
            is_answer = len(value) > 1 and fold(value) in (*YES, *NO)
            return counts[likeness(value)] > 1 or is_numeric(value) or is_answer

        names: dict[tuple[str, str], str] = {}
        for feature, values in self.features.items():
            prefix = ""
            if len(self.features) > 1 and any(map(is_unclear, values)):
                prefix = f"{feature}: "
            names |= {(feature, value): prefix + value for value in values}
        return names

    def numbers(self, role: str, read: Callable[[Table, Line, Use], Number]) -> dict[str, Number]:
        """Each agent's number in the one column with this role."""
        found: dict[str, Number] = {}
        for count, (table, use) in enumerate(self.columns(role)):
            if count:
                table.faults.add(texts.ROLE_IN_BOTH(role=role))
            for agent, line in self.cells(table, use):
                with table.faults:
                    found[agent] = read(table, line, use)
        return found

    def _tiers(self) -> dict[str, Number]:
        tiers = self.numbers("tier", place_in_order)
        if not tiers:
            return tiers
        for table, use in self.columns("tier"):
            if use.settings or any(tier.denominator > 1 for tier in tiers.values()):
                places = {tier: n for n, tier in enumerate(sorted(set(tiers.values())), 1)}
                tiers = {agent: places[tier] for agent, tier in tiers.items()}
            first = dict(self.cells(table, use)).get(min(tiers, key=tiers.__getitem__))
            if first:
                table.note(receipt.FIRST_TIER(tier=first[1][use.column]))
        return tiers

    def instance_keys(self, usual_demand: int) -> dict[str, Any]:
        """The instance's "groups", "demand", "tiers" and "speeds", where columns give them."""
        keys: dict[str, Any] = {}
        if names := self.group_names():
            keys["groups"] = {name: self.features[f][value] for (f, value), name in names.items()}
        if self.columns("demand"):
            given = self.numbers("demand", count_in)
            keys["demand"] = {a: given.get(a, usual_demand) for a in self.rankings.responses}
        if self.columns("tier"):
            keys["tiers"] = self._tiers()
        if self.columns("speed"):
            keys["speeds"] = {a: number_json(v) for a, v in self.numbers("speed", _speed).items()}
        return keys

    def forbid(self) -> None:
        """Mark the objects that columns forbid, and those that are only for other groups."""
        rankings = self.rankings
        known = Names(rankings.objects, "object")
        for table, use in self.columns("forbidden"):
            for agent, lines in self.lines[table].items():
                for line in lines:
                    with table.faults:
                        for item in named_objects(rankings, table, line, use, known):
                            rankings.mark(agent, item, Mark.FORBIDDEN)
        for use in rankings.table.having("rating"):
            if "only_for" in use.settings and use.column in rankings.rated:
                self._reserve(rankings.rated[use.column], use.settings["only_for"])

    def _reserve(self, item: str, groups: list[str]) -> None:
        allowed: set[str] = set()
        for members in self.features.values():
            for group in groups:
                allowed.update(members.get(group, ()))
        for agent in self.rankings.responses:
            if agent not in allowed:
                self.rankings.mark(agent, item, Mark.FORBIDDEN)


def count_in(table: Table, line: Line, use: Use) -> Number:
    """The whole number from 1 in a cell."""
    return count_at(table.sheet.number(line, use.column), table.place(line, use))


def _speed(table: Table, line: Line, use: Use) -> Number:
    speed = table.number(line, use)
    if speed <= 0:
        raise table.fault(texts.SPEED_NOT_POSITIVE(), line, use)
    return speed


def place_in_order(table: Table, line: Line, use: Use) -> Number:
    """A tier or a priority as a number, of which the lowest is served first."""
    cell = line[1][use.column]
    order = label_order(use.settings.get("labels", {}))
    labels = {fold(word): place for word, place in order.items()}
    if labels and fold(cell) not in labels:
        what = "tiers" if use.role == "tier" else "priorities"
        raise table.fault(texts.NOT_IN_ORDER(cell=cell, what=what), line, use)
    tier: Number = labels[fold(cell)] if labels else table.number(line, use)
    return -tier if use.settings.get("highest_first") else tier
