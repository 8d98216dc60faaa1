"""A table of objects: their supplies, and any minimum, time slot or owner beside them."""

import re
from collections.abc import Mapping

from checkers import InputError
from checkers.core.rationals import Number, number_json
from csr_exact.certificates import Json
from csr_exact.formats.files.cells import BLANKS, Line, Names, Spellings, likeness
from csr_exact.formats.read.people import People
from csr_exact.formats.read.tables import Table, Use, says_yes
from csr_exact.messages import reading_receipt as receipt
from csr_exact.messages import reading_tables as texts
from csr_exact.messages.remedies import Blank
from csr_exact.options.changes import use as option


def owners_in(cell: str, known: Names | None = None) -> list[str]:
    """The names in a cell. Commas and the like separate them only if that gives `known` ones."""
    parts = [part.strip() for part in re.split("[|;]", cell)]
    looser = [part.strip() for part in re.split(r"[|;,/&+]| and ", cell)]
    if known and known.find(cell):
        parts = [cell]
    elif known and any(map(known.find, looser)) and not all(map(known.find, parts)):
        parts = looser
    return [part for part in dict.fromkeys(parts) if part not in BLANKS]


def periods_in(cell: str, *, letters: bool) -> list[str]:
    """The periods that a cell lists, as in "A | B", "1, 2" or, with `letters`, "AB"."""
    parts = [part.strip() for part in re.split(r"[|;,/&+]| and | or ", cell)]
    if letters:
        parts = [letter for part in parts for letter in part if letter != " "]
    return [part for part in dict.fromkeys(parts) if part not in BLANKS]


def timetable_name(row: str, settings: Mapping[str, str]) -> str:
    """The object in one cell of a timetable, such as "Mon 9:00"."""
    return " ".join(filter(None, (settings.get("prefix"), row, settings.get("suffix"))))


def is_timetable_column(settings: Mapping[str, object]) -> bool:
    return "prefix" in settings or "suffix" in settings


class Supplies:
    """The rows of a table of objects. If objects are `known` already, it may name no others."""

    def __init__(self, table: Table, default: Number | None, known: Names | None) -> None:
        self.table = table
        self.default = default
        self.lines: dict[str, dict[str, Line]] = {}  # by object, and by day or ""
        self.rows: dict[str, Line] = {}  # by object of the instance, once `supply` has found it
        self.own_column: dict[str, Use] = {}  # in a timetable, the column of each object's seats
        self._periods: dict[str, str] = {}  # the first spelling of each
        self._known = known
        self._spellings = Spellings("object")
        uses = table.need("object")
        for line in table.sheet.rows:
            with table.faults:
                self._add_row(line, table.name(line, uses))
        self.withdrawn: list[str] = []
        for lines in table.left_out.values():
            for line in lines:
                self._withdraw(table.name(line, uses))
        if table.one("seats-for") and not table.one("supply") and default is None:
            table.note(receipt.SUMMED_SUPPLY())
        elif not table.one("supply"):
            table.note(receipt.SAME_SUPPLY(supply=1 if default is None else default))

    def _names_in_row(self, text: str) -> list[tuple[str, Use | None]]:
        """A row is one object, or in a timetable one for each column of seats."""
        columns = [use for use in self.table.having("supply") if is_timetable_column(use.settings)]
        if not columns or not text:
            return [(text, None)]
        return [(timetable_name(text, use.settings), use) for use in columns]

    def _add_row(self, line: Line, text: str) -> None:
        table = self.table
        day = table.one("day")
        days = owners_in(line[1][day.column]) if day else []
        for cell, column in self._names_in_row(text):
            if self._known:
                name = self._known.require(cell, table.place(line))
            else:
                name = table.row_subject(self._spellings, cell, line, table.place(line))
            if column:
                self.own_column[name] = column
            for key in map(likeness, days or [""]):
                if self.lines.setdefault(name, {}).setdefault(key, line) is not line:
                    raise table.fault(texts.OBJECT_TWICE(item=name), line)
            self._check(name, line)

    def _withdraw(self, text: str) -> None:
        for cell, _ in self._names_in_row(text):
            name = self._known.find(cell) if self._known else cell
            if name and name not in self.lines:
                self.withdrawn.append(name)

    def _count(self, line: Line, use: Use | None, default: Number | None) -> Number:
        if use is None:
            return 1 if default is None else default
        if line[1][use.column] in BLANKS and default is not None:
            return default
        if not line[1][use.column]:
            fault = texts.BLANK_SUPPLY()
            if use.role == "supply":
                fault = fault.with_remedies(option("supply", Blank("N"), texts.TO_FILL_BLANKS()))
            raise self.table.fault(fault, line, use)
        count = self.table.number(line, use)
        if count < 0:
            raise self.table.fault(texts.NEGATIVE_SUPPLY(), line, use)
        return count

    def _check(self, name: str, line: Line) -> None:
        low = self._count(line, self.table.one("min"), 0)
        for use in self.table.having("offered", "or-zero"):
            says_yes(self.table.sheet, line, use)
        slots = dict.fromkeys(use.settings.get("slot") for use in self.table.having("supply"))
        for slot in slots or [None]:
            supply = self._seats(name, line, slot)
            if low > supply and slot is None:
                raise self.table.fault(texts.MIN_ABOVE_SUPPLY(low=low, supply=supply), line)

    def _in_slot(self, role: str, slot: str | None) -> list[Use]:
        """The columns for this slot, then those for all slots."""
        uses = self.table.having(role)
        own = [u for u in uses if slot and likeness(u.settings.get("slot", "")) == likeness(slot)]
        return own + [use for use in uses if "slot" not in use.settings]

    def _seats(self, name: str, line: Line, slot: str | None) -> Number:
        if name in self.own_column:
            return self._count(line, self.own_column[name], 0)
        uses = self._in_slot("supply", slot)
        if sum("slot" not in use.settings for use in uses) > 1:
            raise InputError(texts.SEVERAL_SUPPLIES())
        if not uses and self.default is None:
            if self.table.one("supply"):
                fault = texts.NO_SUPPLY_IN_SLOT(slot=slot or "")
                raise InputError(fault.with_remedies(option("supply", Blank("N"))))
            if by_group := self.table.having("seats-for"):
                return sum(self._count(line, use, None) for use in by_group)
        if uses and "slot" in uses[0].settings:
            return self._count(line, uses[0], 0)
        return self._count(line, next(iter(uses), None), self.default)

    def _line(self, name: str, slot: str | None) -> Line | None:
        own = self.lines.get(name, {})
        return own.get(likeness(slot or "")) or own.get("")

    def is_offered(self, name: str, slot: str | None) -> bool | None:
        """Whether the object is on offer in this slot; None if the table does not say."""
        if name in self.withdrawn:
            return False
        line = self._line(name, slot)
        if line is None:
            return None
        uses = self._in_slot("offered", slot)
        if not all(says_yes(self.table.sheet, line, use) for use in uses):
            return False
        if any("slot" in use.settings for use in self._in_slot("supply", slot)):
            return self._seats(name, line, slot) > 0
        by_day = slot is not None and likeness(slot) in self.lines[name]
        if by_day or any("slot" in use.settings for use in uses):
            return True
        return None

    def periods(self, name: str) -> list[str]:
        """The periods in each of which an object runs; none if the table does not say."""
        use = self.table.one("periods")
        line = self._line(name, None)
        if use is None or line is None:
            return []
        listed = periods_in(line[1][use.column], letters=use.settings.get("letters", False))
        return [self._periods.setdefault(likeness(period), str(period)) for period in listed]

    def check_slots(self, slots: set[str | None]) -> None:
        """A misspelt slot must not pass for one in which everything is on offer."""
        known = Names(filter(None, slots), "slot")
        for use in self.table.uses:
            if "slot" in use.settings:
                with self.table.faults:
                    known.require(use.settings["slot"], self.table.sheet.mention(use.column))

    def supply(self, item: str, name: str, slot: str | None) -> Number | None:
        """The supply of `item`, which is the object `name` in a slot. None if it has no row."""
        line = self._line(name, slot)
        if line is None:
            if name in self.lines:
                self.table.faults.add(texts.NO_ROW_IN_SLOT(item=name, slot=slot or ""))
            return None
        self.rows[item] = line
        return self._seats(name, line, slot)

    def objects_by(self, column: int, known: Names | None = None) -> dict[str, list[str]]:
        """The objects of each owner or slot that a column names."""
        found: dict[str, list[str]] = {}
        spelt: dict[str, str] = {}
        for item, line in self.rows.items():
            for part in owners_in(line[1][column], known):
                found.setdefault(spelt.setdefault(likeness(part), str(part)), []).append(item)
        return found

    def owner_column(self, settings: Mapping[str, str]) -> int:
        """The column that the setting `owner` names; or the only one with that role."""
        keys = self.table.sheet.keys
        owners = self.table.having("owner")
        if "owner" not in settings and len(owners) == 1:
            return owners[0].column
        return keys.index(Names(keys, "column").require(settings.get("owner", ""), "owner"))

    def _minima(self, *, or_zero: bool) -> list[Json]:
        low = self.table.one("min")
        switch = self.table.one("or-zero")
        found = []
        for item, line in self.rows.items():
            bound = self._count(line, low, 0)
            if low is None or not bound:
                continue
            closes = or_zero or low.settings.get("or_zero")
            if switch and line[1][switch.column]:
                closes = says_yes(self.table.sheet, line, switch)
            form = {"name": f"minimum of {item}", "objects": [item], "min": number_json(bound)}
            found.append(form | {"or_zero": True} if closes else form)
        return found

    def time_slots(self) -> dict[str, list[str]]:
        """The objects of each slot. Several columns, such as a day and an hour, make one slot."""
        uses = self.table.having("slot")
        if not uses:
            return {}
        slots = {"": list(self.rows)}
        for use in uses:
            narrower = {}
            parts = self.objects_by(use.column)
            for before, earlier in slots.items():
                for part, items in parts.items():
                    both = list(filter(set(items).__contains__, earlier))
                    if both:
                        narrower[f"{before} {part}".strip()] = both
            slots = narrower
        return slots

    def _owner_bounds(self, side: str) -> list[Json]:
        found = []
        for use in self.table.having(f"owner-{side}"):
            for name, items in self.objects_by(self.owner_column(use.settings)).items():
                lines = [self.rows[item] for item in items if self.rows[item][1][use.column]]
                bounds = {self._count(line, use, None) for line in lines}
                if len(bounds) > 1:
                    fault = texts.OWNER_BOUNDS_DIFFER(name=name, bounds=sorted(bounds))
                    raise self.table.fault(fault, lines[0], use)
                found += [{"name": name, "objects": items, side: number_json(b)} for b in bounds]
        return found

    def _group_seats(self, people: People | None) -> list[Json]:
        """A cap for each object and each group that has a column of seats."""
        features = people.features if people else {}
        group_names = people.group_names() if people else {}
        uncapped: dict[str, dict[str, None]] = {}
        found = []
        for use in self.table.having("seats-for"):
            column = self.table.sheet.mention(use.column)
            if not use.settings.keys() >= {"feature", "value"}:
                raise InputError(texts.GROUP_SEATS_UNSAID(column=column))
            feature = Names(features, "column of groups").require(use.settings["feature"], column)
            others = uncapped.setdefault(feature, dict.fromkeys(features[feature]))
            value = Names(features[feature], "group").find(use.settings["value"])
            if value is None:  # nobody is in this group, so its seats stay empty
                continue
            others.pop(value, None)
            group = group_names[feature, value]
            for item, line in self.rows.items():
                most = number_json(self._count(line, use, None))
                name = f"{self.table.sheet.keys[use.column]} at {item}"
                found.append({"name": name, "group": group, "objects": [item], "max": most})
        for feature, others in uncapped.items():
            if others:
                doubt = texts.GROUP_WITHOUT_SEATS(feature=feature, values=list(others))
                self.table.warn(doubt, self.table.having("seats-for"), feature)
        return found

    def constraints(
        self, people: People | None, slots: Mapping[str, list[str]], *, or_zero: bool
    ) -> list[Json]:
        """Minima, owners' and groups' bounds, and that nobody gets two objects of these `slots`."""
        clashes = [
            {"name": f"slot {slot}", "objects": items, "each": "agent", "max": 1}
            for slot, items in slots.items()
            if len(items) > 1
        ]
        owners = self._owner_bounds("min") + self._owner_bounds("max")
        return self._minima(or_zero=or_zero) + clashes + owners + self._group_seats(people)
