"""Calling conventions: the forms in which a target may take an instance, and how it eats."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from checkers import InputError, Instance
from checkers.core.rationals import Number, number_json, read_number
from csr_exact.certificates import Json
from csr_exact.generators import protocol
from csr_exact.generators.markets import strict_order
from csr_exact.messages import fuzzing as texts
from csr_exact.messages.names import unknown_name
from csr_exact.messages.remedies import Setting
from csr_exact.options.fuzzing import ARGUMENTS, CONTAINERS, DECOMPOSER_ARGUMENTS

UNASSIGNED = "unassigned"
_BY_OBJECT = ("supplies", "priorities")


class CallArgument(NamedTuple):
    name: str
    value: Any  # JSON data
    container: str = "list"  # the type in which a function gets it
    fractions: bool = False  # a function gets its numbers as `Fraction`


class Call(NamedTuple):
    arguments: list[CallArgument]
    times: int = 1  # a function may be called up to so many times for one request


@dataclass(frozen=True)
class Convention:
    role: str = "mechanism"  # or sampler, or decomposer
    takes: str = "instance"  # or matrix (of ranks), lists, or utilities
    first_rank: int = 1
    first_index: int | None = None  # the first object's number; None if it was not stated
    container: str | None = None
    arguments: tuple[str, ...] = ()
    transposed: bool = False  # its answer has a row for each object
    unassigned: bool = False  # an agent may go without, although there is no outside option
    eat: int | str = 1  # units for each agent, or "all"
    exact: bool = False  # it is given fractions, not doubles

    def __post_init__(self) -> None:
        known = DECOMPOSER_ARGUMENTS if self.role == "decomposer" else ARGUMENTS
        for name in (name for name in self.arguments if name not in known):
            fault = unknown_name("argument", name, known)
            setting = Setting("arguments")
            raise InputError(texts.UNKNOWN_AMONG(setting=setting, fault=fault, known=known))
        if self.arguments and not {"preferences", "matrix", "allocation"} & {*self.arguments}:
            raise InputError(texts.NEEDS_ARGUMENT(name=known[0]))
        if self.container not in (None, *CONTAINERS):
            raise InputError(texts.BAD_CONTAINER(known=CONTAINERS))
        if self.container and not self.numbered:
            raise InputError(texts.IDLE_CONTAINER())
        if self.first_rank not in (0, 1) or self.first_index not in (None, 0, 1):
            raise InputError(texts.BAD_FIRST())
        if self.eat != "all" and not (isinstance(self.eat, int) and 1 <= self.eat <= 100):
            raise InputError(texts.BAD_EAT())
        if self.role != "mechanism" and self.eat != 1:
            raise InputError(texts.IDLE_FOR_ROLE(setting=Setting("eat"), role=self.role))
        if self.role == "decomposer" and (self.unassigned or self.takes != "instance"):
            raise InputError(texts.DECOMPOSER_FORM())

    @property
    def numbered(self) -> bool:
        """Whether the target sees positions, and no names."""
        if self.role == "decomposer":
            return not {"instance", "allocation"} & {*self.arguments}
        return self.takes != "instance"

    @property
    def open_ended(self) -> bool:
        """Whether an agent simply stops when nothing that she accepts is left."""
        return self.unassigned or self.eat != 1

    @property
    def holder(self) -> str:
        """The container that a function gets its rows in."""
        as_lists = self.takes == "lists" or self.exact or not self.numbered
        return self.container or ("list" if as_lists else "array")

    def judged(self, form: Json) -> Json:
        """The instance whose outcome under the rule is what the target should give for `form`."""
        if self.open_ended and "outside" not in form:
            name = UNASSIGNED
            while name in form.get("objects", ()):
                name += "'"
            form = {**form, "outside": name}
        if self.eat != 1:
            form = {**form, "demand": len(form["objects"]) if self.eat == "all" else self.eat}
        return form

    def call(self, form: Json, instance: Instance, matrix: Json | None = None) -> Call:
        """The arguments for `form`. `instance` is its judged one, and `matrix` a decomposer's."""
        if matrix is not None:
            default = "matrix"
        elif self.numbered:
            default = "preferences"
        else:
            default = "instance"
        shown = _ArgumentBuilder(self, form, instance, matrix or {})
        return Call([shown.argument(name) for name in self.arguments or [default]])


class _ArgumentBuilder(NamedTuple):
    """Writes the parts of an instance in the form that a convention asks for."""

    convention: Convention
    form: Json
    instance: Instance
    matrix: Json

    @property
    def width(self) -> int:
        """How many objects the target knows of."""
        hidden = self.instance.outside is not None and "outside" not in self.form
        return len(self.instance.objects) - hidden

    def label(self, item: int) -> int | str:
        if self.convention.numbered:
            return item + (self.convention.first_index or 0)
        return self.instance.objects[item]

    def number(self, value: Number) -> int | float | str:
        return number_json(value) if self.convention.exact else float(value)

    def preferences(self) -> list[Any]:
        instance = self.instance
        takes = self.convention.takes
        count = self.width
        if takes == "matrix":
            rows = protocol.rank_matrix(instance, self.convention.first_rank)
            return [row[:count] for row in rows]
        if takes == "utilities":
            rows = protocol.rank_matrix(instance, 0)
            return [[0 if rank is None else count - rank for rank in row[:count]] for row in rows]
        rankings = (
            [[self.label(o) for o in tie] for tie in instance.classes(agent) if tie[0] < count]
            for agent in range(len(instance.agents))
        )
        return [[tie[0] if len(tie) == 1 else tie for tie in ranking] for ranking in rankings]

    def priorities(self) -> list[list[int | str]]:
        """For each object, all the agents in its order, with every tie broken."""
        orders = [strict_order(self.instance, item) for item in range(self.width)]
        if self.convention.numbered:
            first = self.convention.first_index or 0
            return [[agent + first for agent in order] for order in orders]
        return [[self.instance.agents[agent] for agent in order] for order in orders]

    def endowments(self) -> list[int | str | None]:
        owned = self.form.get("endowments", {})
        items = (self.instance.object_index.get(str(owned.get(a))) for a in self.instance.agents)
        return [None if item is None else self.label(item) for item in items]

    def chances(self) -> list[list[Any]]:
        rows = (self.matrix.get(agent, {}) for agent in self.instance.agents)
        objects = self.instance.objects
        return [[self.number(read_number(row.get(o, 0), o)) for o in objects] for row in rows]

    def quotas(self) -> list[Json]:
        """Every bounded set of cells: the rows, then the columns, then the constraints."""
        instance = self.instance
        agents = range(len(instance.agents))
        objects = range(len(instance.objects))
        quotas: list[Json] = [
            {"cells": [[i, o] for o in objects], "min": demand, "max": demand}
            for i, demand in zip(agents, instance.demands, strict=False)
        ]
        by_cells: dict[tuple[tuple[int, int], ...], Json] = {}
        for row in instance.rows:
            cells = tuple(sorted((i, o) for i, o, _ in row.terms()))
            quota = by_cells.setdefault(cells, {"cells": cells, "min": 0, "max": len(cells)})
            if row.kind == "min":
                quota["min"] = max(quota["min"], number_json(-row.bound))
            else:
                quota["max"] = min(quota["max"], number_json(row.bound))
        return quotas + list(by_cells.values())

    def argument(self, name: str) -> CallArgument:
        convention = self.convention
        instance = self.instance
        n = len(instance.agents)
        numbered = convention.numbered
        whole: Json = {
            "instance": lambda: self.form,
            "allocation": lambda: self.matrix,
            "constraints": self.quotas,
            "agents": lambda: list(range(n) if numbered else instance.agents),
            "objects": lambda: list(map(self.label, range(self.width))),
            "agent-count": lambda: n,
            "object-count": lambda: self.width,
        }
        if name in whole:
            return CallArgument(name, whole[name]())
        listed: Json = {
            "preferences": self.preferences,
            "matrix": self.chances,
            "priorities": self.priorities,
            "endowments": self.endowments,
            "supplies": lambda: [number_json(q or 0) for q in instance.supplies[: self.width]],
            "demands": lambda: instance.demands[:n],
            "speeds": lambda: list(map(self.number, instance.speeds[:n])),
            "tiers": lambda: instance.tiers[:n],
        }
        values = listed[name]()
        fractions = convention.exact and name in ("matrix", "speeds")
        if not numbered and name != "matrix":
            keys = instance.objects if name in _BY_OBJECT else instance.agents
            values = dict(zip(keys, values, strict=False))
        elif convention.holder == "dict" and name in _BY_OBJECT:
            values = dict(enumerate(values, convention.first_index or 0))
        return CallArgument(name, values, convention.holder, fractions)
