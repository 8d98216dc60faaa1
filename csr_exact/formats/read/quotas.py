"""Tables of quotas: on agents, groups or a feature's values; at objects or an owner's share."""

from checkers import InputError, Instance
from checkers.core import limits
from checkers.core.rationals import Number, number_json
from csr_exact.certificates import Json
from csr_exact.formats.files.cells import BLANKS, Line, Names, cell_name
from csr_exact.formats.read.people import People
from csr_exact.formats.read.supplies import Supplies
from csr_exact.formats.read.tables import Table, Use, says_yes
from csr_exact.messages import reading_receipt as receipt
from csr_exact.messages import reading_tables as texts
from csr_exact.messages.message import message_of
from csr_exact.messages.names import unknown_name
from csr_exact.options.changes import pick_column
from csr_exact.options.changes import use as option

FLEX = "flex"  # beside a quota's own keys: its bounds, as loose as advice may make them
EACH = ("each", "every")
_ALL = ("*", "all", "everyone", "any")


class _EmptyQuotaError(InputError):
    """A quota that no agent or no object falls under."""


class Quotas:
    """Reads one table of quotas, whose rows may refer to the other tables."""

    def __init__(
        self, table: Table, instance: Instance, people: People | None, supplies: Supplies | None
    ) -> None:
        self.table = table
        self.instance = instance
        self.seats_wanted = sum(instance.demands)
        self.at = {use.role: use for use in table.uses}
        self.agents = Names(instance.agents, "agent")
        self.objects = Names(instance.objects, "object")
        self.groups = Names(instance.source.get("groups", ()), "group")
        self.group_names = people.group_names() if people else {}
        self.values = {
            f: Names(own, "value") for f, own in (people.features if people else {}).items()
        }
        self.features = Names(self.values, "feature")
        self.owned: dict[str, list[str]] = {}
        if owner := self.at.get("owner"):
            if supplies is None:
                raise InputError(texts.NEEDS_SUPPLIES())
            capped = Names((cells[owner.column] for _, cells in table.sheet.rows), "owner")
            self.owned = supplies.objects_by(supplies.owner_column(owner.settings), capped)
        self.owners = Names(self.owned, "name")
        self.uncapped = dict.fromkeys(self.owned)
        self.only_object = None
        if "object" in table.part:
            self.only_object = self.objects.require(table.part["object"], "object")
            table.note(receipt.QUOTAS_AT(item=self.only_object))

    def _cell(self, line: Line, role: str) -> tuple[str, str]:
        """The text under a role, or "" if there is none; and its place."""
        use = self.at.get(role)
        cell = "" if use is None else line[1][use.column]
        return "" if cell in BLANKS else cell, self.table.place(line, use)

    def _says(self, line: Line, *roles: str) -> list[str]:
        return [role for role in roles if self._cell(line, role)[0]]

    def _by_value(self, line: Line) -> list[str]:
        (title, where) = self._cell(line, "feature")
        (value, place) = self._cell(line, "value")
        if "value" in self.at:
            title = self.at["value"].settings.get("feature", title)
        feature = self.features.require(title, where)
        values = self.values[feature]
        if found := values.find(cell_name(value, place)):
            return [self.group_names[feature, found]]
        if value.lower() in EACH:
            return [self.group_names[feature, each] for each in values.declared]
        fault = texts.NOBODY_FITS(column=feature, wanted=value, values=list(values.declared))
        raise _EmptyQuotaError(fault.at(place))

    def _who(self, line: Line) -> list[Json]:
        """Whom the row counts: one entry for each quota that it states."""
        if len(roles := self._says(line, "agents", "group", "who", "value")) > 1:
            raise self.table.fault(texts.AGENTS_OR_GROUP(), line)
        if self._says(line, "feature", "value"):
            return [{"group": group} for group in self._by_value(line)]
        return self._named(roles[0], *self._cell(line, roles[0])) if roles else [{}]

    def _named(self, role: str, cell: str, place: str) -> list[Json]:
        is_agent = self.agents.find(cell)
        is_group = self.groups.find(cell)
        if role == "who" and is_agent and is_group:
            raise InputError(texts.AGENT_AND_GROUP(cell=cell).at(place))
        if cell.lower() in _ALL and not (is_agent or is_group):
            return [{}]
        if role == "group" and cell.lower() in EACH and not is_group:
            if not self.groups.declared:
                remedy = pick_column("preferences", "group")
                raise InputError(texts.NO_GROUPS().with_remedies(remedy).at(place))
            return [{"group": group} for group in self.groups.declared]
        first = cell.replace(";", "|").replace(",", "|").split("|")[0].strip()
        if role == "group" or (role == "who" and (is_group or self.groups.find(first))):
            groups = self.groups.several(cell, place)
            return [{"group": groups[0]} if len(groups) == 1 else {"groups": groups}]
        return [{"agents": self.agents.several(cell, place)}]

    def _objects(self, line: Line) -> Json:
        if "owner" in self.at:
            cell, place = self._cell(line, "owner")
            if (owner := self.owners.find(cell_name(cell, place))) is None:
                fault = texts.NO_SUCH_OWNER(unknown=unknown_name("name", cell, self.owned))
                raise _EmptyQuotaError(fault.at(place))
            self.uncapped.pop(owner, None)
            return {"objects": self.owned[owner]}
        cell, place = self._cell(line, "objects")
        if self.only_object and not cell:
            return {"objects": [self.only_object]}
        prefix = self.at["objects"].settings.get("prefix") if "objects" in self.at else None
        if prefix is not None and not cell:
            raise _EmptyQuotaError(texts.NO_OBJECTS_IN_ROW().at(place))
        if prefix is not None and all(part.isdigit() for part in cell.split()):
            cell = "|".join(p if self.objects.find(p) else prefix + p for p in cell.split())
        if not self.objects.find(cell) and cell.lower() in ("", *EACH, *_ALL):
            return {"each": "object"} if cell.lower() in EACH else {}
        return {"objects": self.objects.several(cell, place)}

    def _where(self, line: Line, whom: list[Json]) -> Json:
        """The objects. Counting the outside option too would make every sum a constant."""
        what = self._objects(line)
        each, place = self._cell(line, "each")
        if each and each.lower() not in ("object", "agent", "cell"):
            raise InputError(texts.BAD_EACH().at(place))
        if each:
            what["each"] = each.lower()
        if "objects" in what or what.get("each") in ("object", "cell"):
            return what
        if whom == [{}] and not self._says(line, "objects", "agents", "group", "who", "each"):
            raise self.table.fault(texts.COVERS_EVERYTHING(), line)
        outside = self.instance.outside
        real = [name for item, name in enumerate(self.instance.objects) if item != outside]
        return what if outside is None else {"objects": real} | what

    def _says_yes(self, line: Line, role: str) -> bool:
        return bool(self._says(line, role)) and says_yes(self.table.sheet, line, self.at[role])

    def _bounds(self, line: Line, sides: dict[str, Use], *, or_zero: bool) -> Json:
        """The bounds in the columns of these `sides`, which are "min" and "max"."""
        bounds = {side: self.table.number(line, use) for side, use in sides.items()}
        if not bounds:
            raise self.table.fault(texts.NO_BOUND(), line)
        if len(bounds) == 2 and bounds["min"] > bounds["max"]:
            raise self.table.fault(texts.MIN_ABOVE_MAX(low=bounds["min"], high=bounds["max"]), line)
        or_zero = or_zero or ("min" in bounds and self.at["min"].settings.get("or_zero", False))
        if self._says(line, "or-zero"):
            or_zero = self._says_yes(line, "or-zero")
        form: Json = {side: number_json(bound) for side, bound in bounds.items()}
        if or_zero and bounds.get("min"):
            form["or_zero"] = True
        if self._says_yes(line, "on-average"):
            if "or_zero" in form:
                raise self.table.fault(texts.OR_ZERO_ON_AVERAGE(), line)
            form["on_average"] = True
        form[FLEX] = {side: number_json(self._flex(line, side, b)) for side, b in bounds.items()}
        return form

    def _flex(self, line: Line, side: str, bound: Number) -> Number:
        """Left unsaid, a min may fall to 0, and a max may rise as far as is of any use."""
        if not self._says(line, f"{side}-flex"):
            return max(bound, self.seats_wanted) if side == "max" else min(bound, 0)
        use = self.at[f"{side}-flex"]
        flex = self.table.number(line, use)
        is_tighter = flex < bound if side == "max" else flex > bound
        if is_tighter:
            fault = texts.FLEX_TOO_TIGHT(flex=flex, side=side, bound=bound)
            raise self.table.fault(fault, line, use)
        return flex

    def _limits(self, line: Line, whom: list[Json], *, or_zero: bool) -> list[tuple[str, Json]]:
        """The objects and bounds of each quota in a row, after what its name must add."""
        found = []
        for use in self.table.having("max-at"):
            if line[1][use.column] not in BLANKS:
                title = use.settings.get("object", self.table.sheet.header[use.column])
                item = self.objects.require(title, self.table.sheet.mention(use.column))
                bounds = self._bounds(line, {"max": use}, or_zero=False)
                found.append((item, {"objects": [item]} | bounds))
        sides = {side: self.at[side] for side in self._says(line, "min", "max")}
        if sides or "max-at" not in self.at:
            bounds = self._bounds(line, sides, or_zero=or_zero)
            found.append((self.only_object or "", self._where(line, whom) | bounds))
        return found

    def _row(self, line: Line, *, or_zero: bool) -> list[Json]:
        name = cell_name(*self._cell(line, "name" if "name" in self.at else "owner"))
        if "owner" in self.at and not self._says(line, "min", "max"):
            return []  # a list of all owners, in which this one has no cap
        whom = self._who(line)
        spread = any(self._cell(line, role)[0].lower() in EACH for role in ("group", "value"))
        by_group = spread or (self._says(line, "value") and not name)
        forms = []
        for item, limit in self._limits(line, whom, or_zero=or_zero):
            for who in whom:
                label = ": ".join(filter(None, [name, who.get("group") if by_group else ""]))
                if label and item:
                    label = f"{label} at {item}"
                forms.append(({"name": label} if label else {}) | who | limit)
        return forms

    def constraints(self, recipe: Json) -> list[Json]:
        table = self.table
        found: list[Json] = []
        skipped = []
        for line in table.sheet.rows:
            with table.faults:
                try:
                    found += self._row(line, or_zero=recipe.get("or_zero", False))
                except _EmptyQuotaError as error:
                    has_floor = self._cell(line, "min")[0] not in ("", "0")
                    if has_floor or not recipe.get("skip_empty_quotas"):
                        raise _over_nothing(error, can_skip=not has_floor) from None
                    skipped.append(table.place(line))
            limits.enforce(len(found), limits.ROWS, "the count of quotas")
        table.shape = receipt.QUOTAS()
        if skipped:
            table.note(receipt.QUOTAS_SKIPPED(rows=skipped))
        if self.uncapped:
            table.note(receipt.NO_QUOTA(names=list(self.uncapped)))
        return found


def _over_nothing(error: _EmptyQuotaError, *, can_skip: bool) -> InputError:
    cause = message_of(error)
    fault = texts.OVER_NOTHING(cause=cause.at("")).at(cause.content.place)
    if can_skip:
        fault = fault.with_remedies(option("skip_empty_quotas", True, texts.TO_SKIP_EMPTY()))
    return InputError(fault)
