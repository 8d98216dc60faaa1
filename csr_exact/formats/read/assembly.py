"""Put one instance together from the tables of a recipe."""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from itertools import groupby
from typing import Any

from checkers import InputError, Instance, read_instance
from checkers.certificate import FORMAT
from checkers.core import limits, shapes
from checkers.core.errors import plural, printable, quote
from checkers.core.jsonfile import decode, parse_json
from checkers.core.rationals import Number, brief, number_json, read_number
from checkers.model.demands import read_count
from checkers.model.rows import stored_rows
from csr_exact.budget import Budget, TimeBudget
from csr_exact.certificates import Json
from csr_exact.formats.files import preflib
from csr_exact.formats.files.cells import Names
from csr_exact.formats.files.decoding import decode_text
from csr_exact.formats.files.faults import Faults, in_file
from csr_exact.formats.files.store import Files
from csr_exact.formats.read.cases import Copies, Sources, fixed_seats, read_cases
from csr_exact.formats.read.people import People
from csr_exact.formats.read.priorities import Queues
from csr_exact.formats.read.quotas import FLEX, Quotas
from csr_exact.formats.read.rankings import FILLED_CELLS, PANEL, Mark, Rankings
from csr_exact.formats.read.responses import in_slot
from csr_exact.formats.read.supplies import Supplies
from csr_exact.formats.read.tables import Table
from csr_exact.formats.recipe import Doubt, Recipe, tables_of
from csr_exact.formats.special_cases import SpecialCases, with_last_tier
from csr_exact.rankings import entry
from csr_exact.wording import listing


def read_json(content: bytes, encoding: str | None) -> Any:
    return parse_json(decode_text(content, encoding) if encoding else decode(content))


def read_profile(part: Recipe, files: Files) -> preflib.Profile:
    text = decode_text(files.content(part["file"]), part.get("encoding"))
    return preflib.read_preflib(text, part["file"].rpartition(".")[2].lower())


def ranking_of(ranks: Mapping[str, Number]) -> preflib.Ranking:
    """Lower ranks are better, and equal ranks tie."""
    ordered = sorted(ranks, key=ranks.__getitem__)
    return [entry(list(tie)) for _, tie in groupby(ordered, ranks.__getitem__)]


@contextmanager
def reporting(table: Table) -> Iterator[None]:
    """At the end of the block, raise the table's faults under its file's name."""
    with in_file(table.file), table.faults.gathered():
        yield


class Assembly:
    """Reads a checked recipe. `instance` is the result, and `tables` know how they were read."""

    def __init__(self, recipe: Recipe, files: Files, budget: Budget = None) -> None:
        if "panel" in recipe:
            size = read_count(recipe["panel"], "--panel")
            recipe = {"outside": "not selected", **recipe, "supply": size}
        self.recipe, self.files, self.tables = recipe, files, list[Table]()
        self.default = read_number(recipe["supply"], "--supply") if "supply" in recipe else None
        if self.default is not None and self.default < 0:
            raise InputError("--supply: a supply cannot be negative")
        self.demand = read_count(recipe.get("demand", 1), "--demand")
        self.supplies: Supplies | None = None
        self.people: People | None = None
        self.copies: Copies = {}
        self.shortages: list[str] = []  # why the instance is infeasible, if its slots show that
        self.cases, self.notes, self.warnings = SpecialCases(), list[str](), list[Doubt]()
        self.flexible: dict[int, Json] = {}  # by position, a quota's bounds at their loosest
        self.plain = self._with_quotas(self._without_quotas())  # without the special cases
        if recipe.get("or_zero") and not self.plain.or_zero:
            raise InputError("--or-zero does not apply: no table states a minimum")
        self.instance = self._with_flex(self._with_queues(self._with_cases(self.plain)))
        if recipe.get("place_most"):
            self._place_most(TimeBudget.of(budget))

    def _warn(self, text: str) -> None:
        """A doubt about the reading as a whole."""
        name = self.files.path(self.recipe["preferences"].get("file", "the instance"))
        self.warnings.append(Doubt(printable(name), "preferences", text))

    def _place_most(self, budget: TimeBudget) -> None:
        from csr_exact.placing import places_most, placing_most

        if self.instance.outside is None:
            self._warn(
                "--place-most changes nothing, as everyone is placed already; with an --outside "
                "option, an object that she did not list would not count as a place"
            )
        elif places_most(tightened := placing_most(self.instance, budget)):
            self.instance = tightened
            self.notes.append("only allocations that place as many as possible are allowed")
            if self.recipe.get("absent_last"):
                self._warn(
                    "--place-most counts those who did not answer as placed too, so it may place "
                    "fewer of the others; to avoid that, let them come late to a `redraw`"
                )

    def _settle(self) -> None:
        """Raise the faults that a step found in any of the tables."""
        for table in self.tables:
            with in_file(table.file):
                table.faults.settle()

    def _with_cases(self, plain: Instance) -> Instance:
        if self.recipe.get("absent_last") and not self.people:
            raise InputError("--absent-last does not apply: the preferences are not a table")
        read_cases(self.cases, plain, Sources(self.recipe, self.people, self.supplies, self.copies))
        self._settle()
        instance = self.cases.added_to(plain)
        if instance.ex_post and not plain.ex_post:
            self.notes.append("every outcome must honour the special cases, and so every quota too")
            if parts := [
                r.describe()
                for r in stored_rows(plain.rows)
                if r.bound % 1 and not plain.is_on_average(r)
            ]:
                self._warn(
                    f"{listing(parts, 3)} is no whole number, and must now hold in every outcome; "
                    'for a quota on chances alone, write yes in a column "on average"'
                )
        return instance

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
        if "priorities" not in self.recipe and not (
            self.people and self.people.columns("priority", "lottery")
        ):
            return instance
        queues = Queues(instance)
        if self.people:
            queues.add_columns(self.people)
        if "priorities" in self.recipe:
            with reporting(table := self._open("priorities", self.recipe["priorities"])):
                queues.add_table(table, self.supplies)
        keys = queues.instance_keys()
        self._settle()
        for key in keys.keys() & instance.source.keys():
            raise InputError(f'--priorities contradicts the instance\'s own "{key}"')
        return read_instance(instance.source | keys)

    def _open(self, kind: str, part: Recipe) -> Table:
        with in_file(self.files.path(part["file"])):
            self.tables.append(table := Table(kind, part, self.files))
        return table

    def _without_quotas(self) -> Instance:
        part = self.recipe["preferences"]
        kind = part.get("format", "table")
        if kind != "table" and ("roster" in self.recipe or (kind == "json" and self.default)):
            raise InputError(f"a file in the format {kind} takes no roster, and JSON no supply")

        def named() -> AbstractContextManager[None]:
            return in_file(self.files.path(part["file"])) if "file" in part else nullcontext()

        with named():
            data = self.files.form
            if kind == "json" and "file" in part:
                data = read_json(self.files.content(part["file"]), part.get("encoding"))
            profile = read_profile(part, self.files) if kind == "preflib" else None
        if profile:
            self._read_supplies(Names(profile.objects, "object"))
            data = self._from_profile(profile)
        elif kind == "table":
            self._read_supplies(None)
            data = self._from_table(self._open("preferences", part))
        with named():
            return read_instance(self._with_keys(data, stated=kind == "json"))

    def _with_keys(self, data: object, *, stated: bool) -> Json:
        form = dict(shapes.mapping(data, "instance"))
        form.pop("warnings", None)  # `convert --json` adds them
        if form.get("format") == FORMAT:
            raise InputError("this is a certificate, not an instance; see the verify command")
        for key in (
            key for key in ("outside", "unranked", "demand", "ex_post") if key in self.recipe
        ):
            value = self.recipe[key]
            if value is not False and str(form.setdefault(key, value)) != str(value) and stated:
                raise InputError(
                    f'--{key.replace("_", "-")} contradicts the instance\'s own "{key}"'
                )
        return form

    def _read_supplies(self, known: Names | None) -> None:
        if "supplies" not in self.recipe:
            return
        outside = self.recipe.get("outside")
        with reporting(table := self._open("supplies", self.recipe["supplies"])):
            self.supplies = supplies = Supplies(table, self.default, known)
            if outside in supplies.lines:
                raise InputError(f"{quote(outside)} is the outside option, and is unlimited")
            listed = {*supplies.lines, *supplies.withdrawn, outside}
            missing = [
                quote(item) for item in (known.declared if known else ()) if item not in listed
            ]
            if missing and self.default is None:
                raise InputError(f"no row for {listing(missing, 20)}; add one, or give --supply")

    def _is_offered(self, name: str, slot: str | None) -> bool | None:
        return self.supplies.is_offered(name, slot) if self.supplies else None

    def _from_profile(self, profile: preflib.Profile) -> Json:
        gone = {name for name in profile.objects if self._is_offered(name, None) is False}
        self.copies = {name: (name, None) for name in profile.objects if name not in gone}
        self.copies.pop(self.recipe.get("outside", ""), None)
        for agent, ranking in profile.preferences.items() if gone else ():
            ties = enumerate([tie] if isinstance(tie, str) else tie for tie in ranking)
            ranks = {name: rank for rank, tie in ties for name in tie if name not in gone}
            profile.preferences[agent] = ranking_of(ranks)
        return self._with_objects({"preferences": profile.preferences}, {})

    def _find_copies(self, rankings: Rankings, fixed: Mapping[str, list[str]]) -> None:
        """An object exists in the slots that the supplies give it, or else where it is listed."""
        objects = [name for name in rankings.objects if name != self.recipe.get("outside")]
        slots = dict.fromkeys(response.slot for response in rankings.responses.values())
        if None not in slots:
            size = len(rankings.ranks) * len(objects) * len(slots)
            limits.enforce(size, FILLED_CELLS, "agents x objects x days")
        wishes = (*rankings.ranks.items(), *fixed.items())
        listed = {(o, rankings.responses[a].slot) for a, own in wishes for o in own}
        offers = {(name, slot): self._is_offered(name, slot) for slot in slots for name in objects}
        somewhere = {name for name, _ in listed} | {
            name for (name, _), yes in offers.items() if yes
        }
        for (name, slot), offered in offers.items():
            if offered or (offered is None and ((name, slot) in listed or name not in somewhere)):
                self.copies[in_slot(name, slot)] = (name, slot)
        if gone := sorted(quote(in_slot(*pair)) for pair in listed if offers.get(pair) is False):
            rankings.table.note(f"not on offer, and so left out of the rankings: {listing(gone)}")

    def _fix(self, rankings: Rankings, fixed: Mapping[str, list[str]]) -> None:
        outside = self.recipe.get("outside")
        for agent, names in fixed.items():
            slot = rankings.responses[agent].slot
            seats = self.cases.fixed[agent] = [
                n if n == outside else in_slot(n, slot) for n in names
            ]
            for seat in (seat for seat in seats if seat not in self.copies and seat != outside):
                fault = f"{quote(agent)} is already placed at {quote(seat)}, which is not on offer"
                rankings.table.faults.add(fault)

    def _place_absent_last(self, rankings: Rankings, form: Json) -> None:
        late = dict.fromkeys(agent for agent, ranks in rankings.ranks.items() if not ranks)
        if late:
            form["tiers"] = with_last_tier(form.get("tiers", {}), rankings.responses, late)
            names = listing(list(map(quote, late)))
            rankings.table.note(f"placed last, at any object, as they did not answer: {names}")
        anything: dict[str, Number] = {name: 1 for name, _ in self.copies.values()}
        rankings.ranks |= dict.fromkeys(late, anything)

    def _agent(self, rankings: Rankings, agent: str, form: Json) -> None:
        """Add one agent's ranking to the form, with what she must and must not get."""
        slot, ranks = rankings.responses[agent].slot, rankings.ranks[agent]
        barred, pinned = (rankings.marked[m].get(agent, {}) for m in (Mark.FORBIDDEN, Mark.PINNED))
        ranks = ranks | dict.fromkeys(pinned, min(ranks.values(), default=1) - 1)
        outside = self.recipe.get("outside")
        local = {
            name: name if name == outside else in_slot(name, slot) for name in (*ranks, *barred)
        }
        local = {
            name: item for name, item in local.items() if item in self.copies or item == outside
        }
        kept = {
            local[name]: rank
            for name, rank in ranks.items()
            if name in local and name not in barred
        }
        form["preferences"][agent] = ranking_of(kept)
        forbidden = [local[name] for name in barred if name in local]
        if slot is not None:
            forbidden = [o for o, (_, own) in self.copies.items() if own != slot or o in forbidden]
        if forbidden:
            form.setdefault("forbidden", {})[agent] = forbidden
        for name in pinned:
            keeps = {"name": f"{agent} keeps {name}", "agents": [agent]}
            form["constraints"].append(keeps | {"objects": [local.get(name, name)], "min": 1})

    def _from_table(self, table: Table) -> Json:
        roster = self._open("roster", self.recipe["roster"]) if "roster" in self.recipe else None
        declared = [*self.supplies.lines, *self.supplies.withdrawn] if self.supplies else []
        with reporting(table):
            rankings = Rankings(table, self.recipe, Names(declared, "object"))
            rankings.read()
            self.people = People(rankings, roster)
            self.people.forbid()
            form = {"preferences": {}, **self.people.instance_keys(self.demand), "constraints": []}
            self._find_copies(rankings, fixed := fixed_seats(self.people))
            self._fix(rankings, fixed)
            rated = (use for use in table.having("rating") if "seats" in use.settings)
            seats = {
                in_slot(rankings.rated.get(u.column, ""), u.settings.get("slot")): u.settings[
                    "seats"
                ]
                for u in rated
            }
        if roster:
            with reporting(roster):
                roster.shape = "facts about the agents"
        if self.recipe.get("absent_last"):
            self._place_absent_last(rankings, form)
        for agent in rankings.responses:
            self._agent(rankings, agent, form)
        form = self._with_objects(form, seats)
        _note_rankings(rankings)
        self._warn_of_default(rankings, form, seats)
        self._warn_of_slots(rankings, form)
        return form

    def _with_objects(self, form: Json, seats: Mapping[str, Any]) -> Json:
        """Add the supplies, and the constraints that their table states."""
        usual = 1 if self.default is None else self.default
        objects = {item: read_number(seats.get(item, usual), "seats") for item in self.copies}
        constraints = form.pop("constraints", [])
        if supplies := self.supplies:
            several_each = max(form.get("demand", {}).values(), default=self.demand) > 1
            with reporting(supplies.table):
                supplies.check_slots({slot for _, slot in self.copies.values()})
                for item, (name, slot) in self.copies.items():
                    if (
                        supply := supplies.supply(item, name, slot)
                    ) is not None and item not in seats:
                        objects[item] = supply
                or_zero = self.recipe.get("or_zero", False)
                constraints += supplies.constraints(or_zero=or_zero, several_each=several_each)
            if others := [quote(item) for item in objects if item not in supplies.rows]:
                supplies.table.note(f"--supply is used for {listing(others)}")
        if "panel" in self.recipe:
            constraints.append({"name": "panel size", "objects": [PANEL], "min": usual})
        form = {"objects": {item: number_json(supply) for item, supply in objects.items()}, **form}
        return form | {"constraints": constraints} if constraints else form

    def _warn_of_default(self, rankings: Rankings, form: Json, seats: Mapping[str, Any]) -> None:
        """A supply of 1 that nobody stated matters as soon as two agents want the object."""
        stated = self.default is not None or (self.supplies and self.supplies.table.one("supply"))
        unstated = [] if stated else [item for item in self.copies if item not in seats]
        tops = (own[: self.demand] for own in form["preferences"].values())
        wanted = Counter(o for top in tops for t in top for o in ([t] if isinstance(t, str) else t))
        short = len(unstated) < self.demand * len(rankings.ranks)
        if any(short or wanted[item] > 1 for item in unstated):
            hint = ""
            if "quotas" in self.recipe:
                hint = ", whatever the quotas allow; if they are the seats, say --supplies instead"
            where = "in a column of the --supplies" if self.supplies else "with --supplies"
            rankings.table.warn(
                f"no supply is given for {listing(list(map(quote, unstated)), 3)}, so each has 1 "
                f"seat{hint}; give the seats {where}, or all the same with --supply N"
            )

    def _warn_of_slots(self, rankings: Rankings, form: Json) -> None:
        table, demands, seats = rankings.table, Counter[str | None](), dict[str | None, Any]()
        for agent, response in rankings.responses.items():
            demands[response.slot] += form.get("demand", {}).get(agent, self.demand)
        for item, (_, slot) in self.copies.items():
            seats[slot] = seats.get(slot, 0) + read_number(form["objects"][item], "")
        for slot, demand in demands.items():
            if slot is not None and "outside" not in self.recipe and seats.get(slot, 0) < demand:
                self.shortages.append(
                    f"{printable(slot)} has {brief(seats.get(slot, 0))} seats for a demand of "
                    f"{demand:,}; add seats, or say --outside to let some go without"
                )
                table.warn(self.shortages[-1])

    def _with_quotas(self, instance: Instance) -> Instance:
        parts = [part for kind, part in tables_of(self.recipe) if kind == "quotas"]
        constraints, faults = list(instance.source.get("constraints", ())), Faults()
        for part in parts:
            with faults, reporting(table := self._open("quotas", part)):
                quotas = Quotas(table, instance, self.people, self.supplies)
                for quota in quotas.constraints(self.recipe):
                    self.flexible[len(constraints)] = quota.pop(FLEX)
                    constraints.append(quota)
        faults.settle()
        if not parts:
            return instance
        with in_file(self.tables[-1].file):
            return read_instance({**instance.source, "constraints": constraints})


def _note_rankings(rankings: Rankings) -> None:
    table, forbidden = rankings.table, rankings.marked[Mark.FORBIDDEN]
    if pairs := [f"{quote(o)} to {quote(a)}" for a, own in forbidden.items() for o in own]:
        table.note(f"{plural(len(pairs), 'pair')} forbidden: {listing(pairs, 3)}")
    ranked = {item for own in rankings.ranks.values() for item in own}
    if unranked := [quote(item) for item in rankings.rated.values() if item not in ranked]:
        table.note(f"nobody ranks {listing(unranked)}")
    if empty := [quote(agent) for agent, ranks in rankings.ranks.items() if not ranks]:
        table.note(f"nothing is listed by {listing(empty, 5)}")
