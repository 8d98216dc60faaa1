"""The user's groups and constraints, as rows."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from checkers.core import limits, shapes
from checkers.core.errors import InputError, quote
from checkers.core.rationals import Number, brief, number_json, read_number
from checkers.model.instance import OrZero
from checkers.model.rows import Block, Crowd, Row

_SELECTORS = ("agents", "group", "groups", "objects", "each")
_EACH = ("object", "agent", "cell", "activity")
_KEYS = ("name", "min", "max", "or_zero", "on_average", "terms", *_SELECTORS)
_Sum = tuple[str, tuple[Block, ...]]  # a constraint's name and terms


def text_bytes(text: str) -> int:
    """The most memory that this text can take as part of a row's name."""
    return len(text) if text.isascii() else 4 * len(text)


def pair_bytes(firsts: Sequence[str], seconds: Sequence[str]) -> int:
    """Likewise, for all the names that join one of the first texts to one of the second."""
    return len(seconds) * text_bytes("".join(firsts)) + len(firsts) * text_bytes("".join(seconds))


def _read_bounds(form: dict[str, Any], place: str) -> tuple[Number | None, Number | None]:
    """A constraint's "min" and "max", which are left in `form` as plain JSON."""
    bounds = {k: read_number(form[k], f"{place}, {k}") for k in ("min", "max") if k in form}
    if not bounds:
        raise InputError(f'{place}: give "min", "max" or both')
    low = bounds.get("min")
    high = bounds.get("max")
    if low is not None and high is not None and low > high:
        raise InputError(f"{place}: min {brief(low)} is above max {brief(high)}")
    form |= {key: number_json(bound) for key, bound in bounds.items()}
    return low, high


class Constraints:
    """Collects rows, giving each constraint a name of its own."""

    def __init__(
        self,
        agent_index: Mapping[str, int],
        object_index: Mapping[str, int],
        objects: Sequence[str],
        outside: int | None,
        everyone: Crowd,
    ) -> None:
        self.agent_index = agent_index
        self.agents = list(agent_index)
        self.object_index = object_index
        self.objects = objects
        self.outside = outside
        self.everyone = everyone
        self.rows: list[Row] = []
        self.or_zero: list[OrZero] = []
        self.on_average: set[str] = set()
        self._groups: dict[str, Crowd] = {}
        self._activities: list[tuple[str, dict[int, Number]]] = []
        self._crowds = {everyone: everyone}
        self._names: dict[str, int] = {}
        self._unions: dict[tuple[str, ...], Crowd] = {}
        most = min(limits.COEFFICIENTS, limits.CELLS)
        self.size = limits.Meter(most, "the count of coefficients")
        self.name_bytes = limits.Meter(limits.NAME_BYTES, "the length of all rows' names")
        self._members = limits.Meter(limits.MEMBERS, "the count of agents in unions of groups")

    @cached_property
    def alone(self) -> list[Crowd]:
        """By agent, the crowd of her alone."""
        return [self.crowd([agent]) for agent in range(len(self.agents))]

    @cached_property
    def _all_objects(self) -> dict[int, Number]:
        return dict.fromkeys(range(len(self.objects)), 1)

    def crowd(self, agents: Iterable[int]) -> Crowd:
        """One shared set for equal crowds, which makes comparing them instant."""
        members = frozenset(agents)
        return self._crowds.setdefault(members, members)

    def unique(self, name: str) -> str:
        result = name
        while result in self._names:
            self._names[name] += 1
            result = f"{name} ({self._names[name]})"
        self._names[result] = 1
        return result

    def add(
        self,
        name: str,
        blocks: Iterable[Block],
        low: Number | None,
        high: Number | None,
        *,
        or_zero: bool = False,
    ) -> None:
        kept = tuple(block for block in blocks if all(block))
        weights = [a for _, by_object in kept for a in by_object.values()]
        self._charge(1, len(weights), text_bytes(name), low, high, *set(weights))
        self._append([(name, kept)], low, high, or_zero=or_zero)

    def _charge(
        self,
        count: int,
        terms: int,
        names: int,
        low: Number | None,
        high: Number | None,
        *more: Number,
    ) -> None:
        """Count constraints before they are built. Each term counts as the longest number."""
        bounds = [bound for bound in (low, high) if bound is not None]
        rows = len(self.rows) + count * len(bounds)
        limits.enforce(rows, limits.ROWS, "the count of constraint rows")
        self.size.charge((count + terms) * max(map(limits.length, [*bounds, *more])))
        self.name_bytes.charge(names * len(bounds))

    def _append(
        self, sums: Iterable[_Sum], low: Number | None, high: Number | None, *, or_zero: bool
    ) -> None:
        # The rows of `or_zero` keep what is true either way: the sum is between a bound and zero.
        least, most = (low and min(low, 0), high and max(high, 0)) if or_zero else (low, high)
        for wanted, blocks in sums:
            name = self.unique(wanted)
            if or_zero:
                self.or_zero.append(OrZero(name, blocks, low, high))
            if most is not None:
                self.rows.append(Row("max", name, blocks, most))
            if least is not None:
                self.rows.append(Row("min", name, blocks, least).negated())

    def read(self, source: dict[str, Any]) -> None:
        """Add the instance's constraints, and leave plain JSON copies of them in `source`."""
        if "groups" in source:
            groups = shapes.mapping(source["groups"], "groups")
            shapes.numbering(list(groups), "groups")
            for group, members in groups.items():
                place = shapes.at("groups", group)
                agents = shapes.lookup_all(self.agent_index, members, place, "agent")
                self._groups[group] = self.crowd(agents)
            source["groups"] = {group: list(members) for group, members in groups.items()}
        if "activities" in source:
            activities = shapes.mapping(source["activities"], "activities")
            for activity, names in activities.items():
                place = shapes.at("activities", shapes.name(activity, "activities"))
                items = shapes.lookup_all(self.object_index, names, place, "object")
                self._activities.append((f" at {activity}", dict.fromkeys(items, 1)))
            source["activities"] = {name: list(items) for name, items in activities.items()}
        if "constraints" in source:
            entries = enumerate(shapes.sequence(source["constraints"], "constraints"), 1)
            source["constraints"] = [self._read_one(e, f"constraint {n}") for n, e in entries]

    def _read_one(self, entry: object, place: str) -> dict[str, Any]:
        form = dict(shapes.record(entry, place, (), _KEYS))
        name = shapes.name(form.get("name", place), f"{place}, name")
        if "name" in form:
            place += f" ({quote(name)})"
        low, high = _read_bounds(form, place)
        or_zero = shapes.flag(form.get("or_zero", False), f"{place}, or_zero")
        on_average = shapes.flag(form.get("on_average", False), f"{place}, on_average")
        first = len(self.rows)
        if or_zero and on_average:
            raise InputError(
                f'{place}: "or_zero" is about each outcome, so it cannot be "on_average"'
            )
        if "terms" in form:
            if any(key in form for key in _SELECTORS):
                raise InputError(f'{place}: "terms" cannot be combined with agents or objects')
            self.add(name, self._read_terms(form, place), low, high, or_zero=or_zero)
        else:
            self._add_quota(name, form, place, low, high, or_zero=or_zero)
        if on_average:
            self.on_average.update(row.name for row in self.rows[first:])
        return {key: list(v) if isinstance(v, list | tuple) else v for key, v in form.items()}

    def _add_quota(
        self,
        name: str,
        form: Mapping[str, Any],
        place: str,
        low: Number | None,
        high: Number | None,
        *,
        or_zero: bool,
    ) -> None:
        who, what = self._read_quota(form, place)
        count = len(who) * len(what)
        terms = len(who) * sum(len(ws) for _, ws in what)
        limits.enforce(count, limits.ROWS, f"{place}: the count of rows")
        names = count * text_bytes(name) + pair_bytes([a for a, _ in who], [b for b, _ in what])
        self._charge(count, terms, names, low, high)
        sums = (
            (name + a + b, ((crowd, weights),) if crowd and weights else ())
            for a, crowd in who
            for b, weights in what
        )
        self._append(sums, low, high, or_zero=or_zero)

    def _read_terms(self, form: dict[str, Any], place: str) -> list[Block]:
        by_agent: dict[int, dict[int, Number]] = {}
        copies = []
        for count, term in enumerate(shapes.sequence(form["terms"], f"{place}, terms"), 1):
            where = f"{place}, term {count}"
            if len(shapes.sequence(term, where)) != 3:
                raise InputError(f"{where}: expected [agent, object, coefficient]")
            weights = by_agent.setdefault(
                shapes.lookup(self.agent_index, term[0], where, "agent"), {}
            )
            item = shapes.lookup(self.object_index, term[1], where, "object")
            coefficient = read_number(term[2], where)
            weights[item] = weights.get(item, 0) + coefficient
            copies.append([term[0], term[1], number_json(coefficient)])
        form["terms"] = copies
        alike: dict[tuple[tuple[int, Number], ...], list[int]] = {}
        for agent, weights in sorted(by_agent.items()):
            alike.setdefault(tuple(sorted(w for w in weights.items() if w[1])), []).append(agent)
        return [(self.crowd(agents), dict(weights)) for weights, agents in alike.items()]

    def _read_quota(
        self, form: Mapping[str, Any], place: str
    ) -> tuple[list[tuple[str, Crowd]], list[tuple[str, dict[int, Number]]]]:
        """A quota's crowds and its sets of objects, each with the words that it adds to the name.

        The quota stands for one sum for each pair of them.
        """
        if sum(key in form for key in ("agents", "group", "groups")) > 1:
            raise InputError(f'{place}: give only one of "agents", "group" and "groups"')
        crowd = self.everyone
        if "agents" in form:
            crowd = self.crowd(shapes.lookup_all(self.agent_index, form["agents"], place, "agent"))
        elif "group" in form:
            crowd = shapes.lookup(self._groups, form["group"], place, "group")
        elif "groups" in form:
            parts = shapes.lookup_all(self._groups, form["groups"], place, "group")
            if (key := tuple(form["groups"])) not in self._unions:
                self._members.charge(sum(map(len, parts)))
                self._unions[key] = self.crowd(frozenset().union(*parts))
            crowd = self._unions[key]
        each = None
        if "each" in form:
            each = shapes.choice(form["each"], f"{place}, each", _EACH)
        if each == "activity":
            if "objects" in form or not self._activities:
                raise InputError(f'{place}: each activity needs "activities", and no "objects"')
            return [("", crowd)], self._activities
        items: Sequence[int] = range(len(self.objects))
        if "objects" in form:
            items = shapes.lookup_all(self.object_index, form["objects"], place, "object")
        elif each in ("object", "cell"):
            items = range(len(self.objects) - (self.outside is not None))  # the outside is last
        who = [("", crowd)]
        if each in ("agent", "cell"):
            who = [(f" for {self.agents[i]}", self.alone[i]) for i in sorted(crowd)]
        if each in ("object", "cell"):
            return who, [(f" at {self.objects[item]}", {item: 1}) for item in items if who]
        return who, [("", dict.fromkeys(items, 1) if "objects" in form else self._all_objects)]
