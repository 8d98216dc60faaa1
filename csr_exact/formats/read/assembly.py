"""Put one instance together from the tables of a recipe."""

from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from checkers import InputError, Instance, read_instance
from checkers.certificate import FORMAT
from checkers.core import shapes
from checkers.core.errors import printable
from checkers.core.jsonfile import decode, parse_json
from checkers.core.rationals import Number, number_json
from checkers.model.rows import stored_rows
from csr_exact.budget import Budget, TimeBudget
from csr_exact.certificates import Json
from csr_exact.formats.files import preflib
from csr_exact.formats.files.cells import Names, number_at
from csr_exact.formats.files.decoding import decode_text
from csr_exact.formats.files.faults import Faults
from csr_exact.formats.files.store import Files
from csr_exact.formats.read.cases import Copies, Sources, read_cases
from csr_exact.formats.read.market import MarketReader, ranking_of
from csr_exact.formats.read.people import People
from csr_exact.formats.read.priorities import Queues
from csr_exact.formats.read.quotas import FLEX, Quotas
from csr_exact.formats.read.rankings import PANEL, Rankings
from csr_exact.formats.read.supplies import Supplies
from csr_exact.formats.read.tables import Table, in_table
from csr_exact.formats.recipe import numbered_tables, option_count, option_number
from csr_exact.formats.special_cases import SpecialCases
from csr_exact.messages import reading_receipt as receipt
from csr_exact.messages import reading_recipes as misuse
from csr_exact.messages import reading_tables as texts
from csr_exact.messages.doubts import Doubt
from csr_exact.messages.message import Message, in_file
from csr_exact.messages.remedies import Blank, Setting
from csr_exact.options.changes import use as option
from csr_exact.rankings import ties_of
from csr_exact.sizes import with_sizes


def read_json(content: bytes, encoding: str | None) -> Any:
    return parse_json(decode_text(content, encoding) if encoding else decode(content))


def read_profile(part: Json, files: Files) -> preflib.Profile:
    text = decode_text(files.content(part["file"]), part.get("encoding"))
    return preflib.read_preflib(text, part["file"].rpartition(".")[2].lower())


class Assembly:
    """Reads a checked recipe.

    Attributes:
        instance: The result.
        before_search: The same, before as many as possible are placed.
        plain: The same, without the special cases.
        tables: The tables, which know how they were read.
        copies: Each object of the instance, with its name in the tables and its slot.
        shortages: Why the instance is infeasible, if its slots show that.
    """

    def __init__(self, recipe: Json, files: Files, budget: Budget = None) -> None:
        self.stated_recipe = recipe
        if "panel" in recipe:
            size = option_count("panel", recipe["panel"])
            recipe = {"outside": "not selected", **recipe, "supply": size}
        self.recipe = recipe
        self.files = files
        self.default: Number | None = None
        if "supply" in recipe:
            self.default = option_number("supply", recipe["supply"])
            if self.default < 0:
                raise InputError(texts.NEGATIVE_DEFAULT())
        self.demand = option_count("demand", recipe.get("demand", 1))
        self.tables: list[Table] = []
        self.supplies: Supplies | None = None
        self.people: People | None = None
        self.copies: Copies = {}
        self.shortages: list[Message] = []
        self.cases = SpecialCases()
        self.notes: list[Message] = []
        self.warnings: list[Doubt] = []
        self.flexible: dict[int, Json] = {}  # by position, a quota's bounds at their loosest

        self.plain = self._with_quotas(self._without_quotas())
        if recipe.get("or_zero") and not self.plain.or_zero:
            raise InputError(texts.NO_MINIMUM())
        self.instance = self._with_flex(self._with_queues(self._with_cases(self.plain)))
        if self.cases.sizes:
            self._count_by_size()
        if recipe.get("even"):
            self.notes.append(receipt.EVEN())
        self.before_search = self.instance
        if recipe.get("place_most"):
            self._place_most(TimeBudget.of(budget))

    def _warn(self, text: Message) -> None:
        """A doubt about the reading as a whole."""
        part = self.recipe["preferences"]
        name = printable(self.files.path(part.get("file", "the instance")))
        self.warnings.append(Doubt(name, "preferences", text, sheet=part.get("sheet")))

    def _place_most(self, budget: TimeBudget) -> None:
        from csr_exact.placing import places_most, placing_most

        if self.instance.outside is None:
            self._warn(texts.PLACE_MOST_IDLE())
            return
        tightened = placing_most(self.instance, budget)
        if places_most(tightened):
            self.instance = tightened
            self.notes.append(receipt.PLACE_MOST())
            if self.recipe.get("absent_last"):
                self._warn(texts.PLACE_MOST_AND_ABSENT())

    def _settle(self) -> None:
        """Raise the faults that a step found in any of the tables."""
        for table in self.tables:
            with in_table(table.file, table.kind, table.index):
                table.faults.settle()

    def _with_cases(self, plain: Instance) -> Instance:
        if self.recipe.get("absent_last") and not self.people:
            raise InputError(misuse.NEEDS_TABLE(option=Setting("absent_last")))
        read_cases(self.cases, plain, Sources(self.recipe, self.people, self.supplies, self.copies))
        self._settle()
        instance = self.cases.added_to(plain)
        if instance.ex_post and not plain.ex_post:
            self.notes.append(receipt.EX_POST())
            rows = (row for row in stored_rows(plain.rows) if not plain.is_on_average(row))
            fractional = [row.describe() for row in rows if row.bound % 1]
            if fractional:
                self._warn(texts.PART_OF_A_PERSON(quotas=fractional))
        return instance

    def _count_by_size(self) -> None:
        from csr_exact.rule.conflict import FlexibleInstance, with_flex

        before = self.instance
        self.instance = with_sizes(before, self.cases.sizes)
        if isinstance(before, FlexibleInstance):
            self.instance = with_flex(self.instance, before.flex)
        self.notes.append(receipt.SIZES())
        if not before.ex_post:
            self.notes.append(receipt.EX_POST())

    def _with_flex(self, instance: Instance) -> Instance:
        """Say how far advice may move each quota. Any other constraint then stays as it is."""
        if not any(table.having("min-flex", "max-flex") for table in self.tables):
            return instance
        from csr_exact.rule.conflict import with_flex

        stated = enumerate(instance.source["constraints"])
        loosest = [form | self.flexible.get(count, {}) for count, form in stated]
        loose = read_instance(instance.source | {"constraints": loosest})
        room = {
            instance.rows[n].label: loose.rows[n].bound - instance.rows[n].bound
            for n in instance.written
        }
        return with_flex(instance, {label: amount for label, amount in room.items() if amount})

    def _with_queues(self, instance: Instance) -> Instance:
        has_columns = self.people and self.people.columns("priority", "lottery")
        if "priorities" not in self.recipe and not has_columns:
            return instance
        queues = Queues(instance)
        if self.people:
            queues.add_columns(self.people)
        if table := self._open_if_any("priorities"):
            with table.reporting():
                queues.add_table(table, self.supplies)
        keys = queues.instance_keys()
        self._settle()
        if both := keys.keys() & instance.source.keys():
            fault = misuse.CONTRADICTS_INSTANCE(option=Setting("priorities"), key=min(both))
            raise InputError(fault)
        return read_instance(instance.source | keys)

    def _open(self, kind: str, part: Json, index: int = 0) -> Table:
        with in_table(self.files.path(part["file"]), kind, index):
            table = Table(kind, part, self.files, index)
        self.tables.append(table)
        return table

    def _open_if_any(self, kind: str) -> Table | None:
        return self._open(kind, self.recipe[kind]) if kind in self.recipe else None

    def _in_preferences(self) -> AbstractContextManager[None]:
        part = self.recipe["preferences"]
        return in_file(self.files.path(part["file"])) if "file" in part else nullcontext()

    def _without_quotas(self) -> Instance:
        part = self.recipe["preferences"]
        kind = part.get("format", "table")
        for key in ("roster", "placed"):
            if kind != "table" and key in self.recipe:
                raise InputError(misuse.NEEDS_TABLE(option=Setting(key)))
        if kind == "json" and self.default:
            raise InputError(misuse.NOT_WITH_JSON(option=Setting("supply")))

        data = self.files.form
        if kind == "table":
            self._read_supplies(None)
            data = self._from_table(self._open("preferences", part))
        elif kind == "preflib":
            with self._in_preferences():
                profile = read_profile(part, self.files)
            self._read_supplies(Names(profile.objects, "object"))
            data = self._from_profile(profile)
        elif "file" in part:
            with self._in_preferences():
                data = read_json(self.files.content(part["file"]), part.get("encoding"))
        with self._in_preferences():
            return read_instance(self._with_keys(data, stated=kind == "json"))

    def _with_keys(self, data: object, *, stated: bool) -> Json:
        """The form with the recipe's own keys. In a `stated` instance they must not differ."""
        form = dict(shapes.mapping(data, "instance"))
        for key in ("warnings", "warning_details"):  # converting with JSON output adds them
            form.pop(key, None)
        if form.get("format") == FORMAT:
            raise InputError(misuse.IS_CERTIFICATE())
        for key in ("outside", "unranked", "demand", "ex_post", "even"):
            value = self.recipe.get(key, False)
            if value is not False and str(form.setdefault(key, value)) != str(value) and stated:
                raise InputError(misuse.CONTRADICTS_INSTANCE(option=Setting(key), key=key))
        return form

    def _read_supplies(self, known: Names | None) -> None:
        table = self._open_if_any("supplies")
        if table is None:
            return
        outside = self.recipe.get("outside")
        with table.reporting():
            self.supplies = supplies = Supplies(table, self.default, known)
            if outside in supplies.lines:
                raise InputError(texts.OUTSIDE_IS_UNLIMITED(item=outside))
            if known is None:
                return
            if table.one("periods"):
                raise InputError(misuse.NEEDS_TABLE(option=table.role_change("periods", [])))
            listed = {*supplies.lines, *supplies.withdrawn, outside}
            missing = [item for item in known.declared if item not in listed]
            if missing and self.default is None:
                remedy = option("supply", Blank("N"), texts.FOR_ALL_OTHERS())
                raise InputError(texts.NO_ROW_FOR(items=missing).with_remedies(remedy))

    def _from_profile(self, profile: preflib.Profile) -> Json:
        gone = set()
        if self.supplies:
            gone = {o for o in profile.objects if self.supplies.is_offered(o, None) is False}
        self.copies = {name: (name, None) for name in profile.objects if name not in gone}
        self.copies.pop(self.recipe.get("outside", ""), None)
        if gone:
            for agent, ranking in profile.preferences.items():
                ties = enumerate(ties_of(ranking))
                ranks = {name: rank for rank, tie in ties for name in tie if name not in gone}
                profile.preferences[agent] = ranking_of(ranks)
        return self._with_objects({"preferences": profile.preferences}, {}, {})

    def _from_table(self, table: Table) -> Json:
        roster = self._open_if_any("roster")
        placed = self._open_if_any("placed")
        declared = [*self.supplies.lines, *self.supplies.withdrawn] if self.supplies else []
        with table.reporting():
            rankings = Rankings(table, self.recipe, Names(declared, "object"))
            rankings.read()
            self.people = People(rankings, roster, placed)
            market = MarketReader(self.people, self.supplies, self.demand)
        for other, shape in ((roster, receipt.FACTS), (placed, receipt.PLACED)):
            if other:
                with other.reporting():
                    other.shape = shape()
        self.copies = market.copies
        self.cases.fixed = market.fixed
        market.add_agents()
        form = self._with_objects(market.form, market.seats, market.period_slots())
        market.note_rankings()
        market.warn_of_default_supply()
        self.shortages = market.shortages(form["objects"])
        return form

    def _with_objects(
        self, form: Json, seats: Mapping[str, Any], periods: dict[str, list[str]]
    ) -> Json:
        """Add the supplies, and the constraints that their table states."""
        usual = 1 if self.default is None else self.default
        objects = {item: number_at(seats.get(item, usual), "seats") for item in self.copies}
        constraints = form.pop("constraints", [])
        if supplies := self.supplies:
            with supplies.table.reporting():
                supplies.check_slots({slot for _, slot in self.copies.values()})
                for item, (name, slot) in self.copies.items():
                    supply = supplies.supply(item, name, slot)
                    if supply is not None and item not in seats:
                        objects[item] = supply
                # Slots matter only to someone who gets several objects.
                slots = {}
                if max(form.get("demand", {}).values(), default=self.demand) > 1:
                    slots = supplies.time_slots() | periods
                or_zero = self.recipe.get("or_zero", False)
                constraints += supplies.constraints(self.people, slots, or_zero=or_zero)
            others = [item for item in objects if item not in supplies.rows]
            if others:
                supplies.table.note(receipt.DEFAULT_SUPPLY(items=others))
        if "panel" in self.recipe:
            constraints.append({"name": "panel size", "objects": [PANEL], "min": usual})
        form = {"objects": {item: number_json(supply) for item, supply in objects.items()}, **form}
        return form | {"constraints": constraints} if constraints else form

    def _with_quotas(self, instance: Instance) -> Instance:
        parts = [(n, part) for kind, n, part in numbered_tables(self.recipe) if kind == "quotas"]
        if not parts:
            return instance
        constraints = list(instance.source.get("constraints", ()))
        faults = Faults()
        for index, part in parts:
            with faults:
                table = self._open("quotas", part, index)
                with table.reporting():
                    quotas = Quotas(table, instance, self.people, self.supplies)
                    for quota in quotas.constraints(self.recipe):
                        self.flexible[len(constraints)] = quota.pop(FLEX)
                        constraints.append(quota)
        faults.settle()
        with in_file(self.tables[-1].file):
            return read_instance({**instance.source, "constraints": constraints})
