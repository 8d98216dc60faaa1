"""The feasible whole assignments as whole numbers under linear statements, and cuts.

There is a variable for each class of agents and each object: how many of them get it. There is
also one for each `or_zero` constraint, which is 0 if its sum is zero and may otherwise be 1. Every
feasible whole assignment gives values to these that meet every statement in `IntegerModel.linear`.

A *cut* is an inequality that every feasible whole assignment meets, and so every lottery over
them too. Its proof is a tree of cases, in which assuming the opposite leads to contradictions.
"""

from bisect import bisect_right
from collections import ChainMap, Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import count
from math import ceil, floor, gcd, lcm
from typing import Any, NamedTuple, TypeVar

from checkers.core import limits, shapes
from checkers.core.errors import InputError, require
from checkers.core.rationals import Number, read_number
from checkers.integer.tally import OR_ZERO, ConstraintSums, capacity, read_classes
from checkers.linear.cases import (
    Alternative,
    Linear,
    Premises,
    Refutation,
    Terms,
    check_tree,
    combine,
)
from checkers.model.allocation import Allocation
from checkers.model.instance import Instance
from checkers.model.rows import Row

MODEL_TERMS = 10_000_000
OPPOSITE = "opposite"  # the name, in a tree, of the statement that is being refuted
CUT_NAME = "whole assignments"
T = TypeVar("T")


class Cut(NamedTuple):
    """The statement `terms . counts <= bound`."""

    terms: Terms
    bound: int


def negative(terms: Terms) -> dict[int, Number]:
    return {variable: -a for variable, a in terms.items()}


def at_least(terms: Terms, bound: Number) -> Linear:
    return Linear(negative(terms), "<=", -bound)


def in_whole_numbers(terms: Terms) -> tuple[dict[int, int], Number]:
    """Coprime whole coefficients, and the unit by which they give the original ones."""
    top = gcd(*(a.numerator for a in terms.values())) or 1
    bottom = lcm(*(a.denominator for a in terms.values()))
    whole = {v: a.numerator * (bottom // a.denominator) // top for v, a in terms.items()}
    return whole, top if bottom == 1 else Fraction(top, bottom)


def _position_in(text: str, count: int) -> int | None:
    """The whole number below `count` that the text spells, if it does."""
    if text.isascii() and text.isdigit() and len(text) < 12 and int(text) < count:
        return int(text)
    return None


class _OnDemand(dict[Any, T]):
    """A table whose entries are made when they are first asked for. `make` may give None."""

    def __init__(self, make: Callable[[Any], T | None]) -> None:
        self._make = make

    def __missing__(self, key: Any) -> T:
        value = self._make(key)
        if value is None:
            raise KeyError(key)
        self[key] = value
        return value

    def __contains__(self, key: object) -> bool:
        try:
            self[key]
        except KeyError:
            return False
        return True


class IntegerModel:
    """Variables are numbered: the `size` cells first, then one for each `or_zero` constraint.

    With `options`, an agent may have only those objects. All in a class must have the same options.

    Agents times objects can be many millions, of which a proof names few. So the tables `whole` and
    `linear` make each entry only when it is named, and the lists of everything only if one is used.
    """

    def __init__(
        self,
        sums: ConstraintSums,
        classes: Sequence[Sequence[int]],
        options: Sequence[Collection[int]] | None = None,
    ) -> None:
        self.sums = sums
        self.instance = instance = sums.instance
        # The selector of a permitted list takes one of the listed assignments.
        self.classes = [*classes, [len(instance.agents)]] if instance.permitted else [*classes]
        self.demands = [len(members) * instance.demands[members[0]] for members in self.classes]
        self._class_of = {agent: k for k, members in enumerate(self.classes) for agent in members}
        self._terms = limits.Meter(MODEL_TERMS, "for whole assignments, the count of coefficients")
        self._number_cells(options)
        self._position = {row.label: index for index, row in enumerate(sums.rows)}
        self._cell = _OnDemand(self._read_cell)
        self._sum = _OnDemand(self._make_sum)
        self._classes_in = _OnDemand(lambda crowd: {self._class_of[agent] for agent in crowd})
        self.whole: Mapping[str, Terms] = _OnDemand(self._make_expression)
        self.linear: dict[str, Linear] = _OnDemand(self._make_statement)
        # `least` cannot say that a class has too few objects to meet its demand, so this does.
        self.unmet = {
            f"demand: {k}": at_least(dict.fromkeys(variables, 1), self.demands[k])
            for k, variables in enumerate(self.members)
            if self._room[k] < self.demands[k]
        }

    def _number_cells(self, options: Sequence[Collection[int]] | None) -> None:
        instance = self.instance
        self.size = 0
        self.members: list[range] = []  # the variables of each class
        self._items: list[list[int]] = []  # by class, the objects of those variables
        self._offsets: list[dict[int, int]] = []  # by class and object, its place in that list
        self._room: list[int] = []  # by class, the most that all its variables can hold
        in_order = _OnDemand(sorted)
        offsets = _OnDemand(lambda items: {item: n for n, item in enumerate(in_order[items])})
        for members in self.classes:
            items = instance.allowed[members[0]]
            if options is not None and members[0] < len(instance.agents):
                items = items.intersection(options[members[0]])
            self.members.append(range(self.size, self.size + len(items)))
            self.size += len(items)
            self._items.append(in_order[items])
            self._offsets.append(offsets[items])
            room = len(members) * len(items)
            if instance.outside in items:
                room += len(members) * (instance.demands[members[0]] - 1)
            self._room.append(room)

    def variable(self, k: int, item: int) -> int | None:
        """The variable for how many of class k get the object, if they may get it."""
        offset = self._offsets[k].get(item)
        return None if offset is None else self.members[k].start + offset

    def _read_cell(self, variable: int) -> tuple[int, int, int]:
        k = bisect_right(self.members, variable, key=lambda variables: variables.start) - 1
        item = self._items[k][variable - self.members[k].start]
        return k, item, capacity(self.instance, self.classes[k], item)

    def cell(self, variable: int) -> tuple[int, int, int]:
        """A variable's class and object, and its largest value."""
        return self._cell[variable]

    def cell_name(self, variable: int) -> str:
        k, item, _ = self._cell[variable]
        objects = self.instance.objects
        return f"{k}: {objects[item] if item < len(objects) else item - len(objects) + 1}"

    def _named_cell(self, name: str) -> int | None:
        number, _, item_name = name.partition(": ")
        k = _position_in(number, len(self.classes))
        if k is None:
            return None
        instance = self.instance
        item = instance.object_index.get(item_name)
        if self.classes[k][0] == len(instance.agents):
            choice = _position_in(item_name, len(instance.permitted) + 1)
            item = len(instance.objects) + choice - 1 if choice else None
        return None if item is None else self.variable(k, item)

    def _make_sum(self, index: int) -> tuple[dict[int, int], Number]:
        totals: dict[int, Number] = {}
        for crowd, weights in self.sums.rows[index].blocks:
            for k in self._classes_in[crowd]:
                start = self.members[k].start
                offsets = self._offsets[k]
                for item in weights.keys() & offsets.keys():
                    totals[start + offsets[item]] = weights[item]
        self._terms.charge(len(totals))
        return in_whole_numbers(dict(sorted(totals.items())))

    def unit(self, label: str) -> Number:
        """What one step of a row's whole sum is worth."""
        return self._sum[self._position[label]][1]

    def _flag(self, name: str) -> int | None:
        """The variable for whether the `or_zero` constraint of this name is open."""
        index = self._position.get(f"{OR_ZERO}: {name}")
        if index is None:
            return None
        return self.size + index - (len(self.sums.rows) - len(self.sums.rules))

    def _make_expression(self, name: str) -> Terms | None:
        if name in self._position:
            return self._sum[self._position[name]][0]
        kind, _, rest = name.partition(": ")
        variable = self._flag(rest) if kind == "open" else self._named_cell(name)
        return None if variable is None else {variable: 1}

    def _make_statement(self, name: str) -> Linear | None:
        kind, _, rest = name.partition(": ")
        if name in self._position and kind != OR_ZERO:
            bound = self.sums.rows[self._position[name]].bound
            return Linear(self.whole[name], "<=", bound // self.unit(name))
        if kind in ("low", "high") and (flag := self._flag(rest)) is not None:
            return self._or_zero_bound(flag, is_low=kind == "low")
        if kind.startswith("link "):
            position = _position_in(kind.removeprefix("link "), len(self.instance.or_zero))
            variable = self._named_cell(rest)
            if position is not None and variable is not None:
                return self._link(position, variable)
        return self.unmet.get(name)

    def _or_zero_range(self, position: int) -> tuple[Number | None, Number | None]:
        rule = self.instance.or_zero[position]
        return rule.low, rule.high

    def _or_zero_bound(self, flag: int, *, is_low: bool) -> Linear:
        low, high = self._or_zero_range(flag - self.size)
        label = f"{OR_ZERO}: {self.instance.or_zero[flag - self.size].name}"
        terms = self.whole[label]
        unit = self.unit(label)
        if is_low:
            least = self.least(terms) if low is None else ceil(Fraction(low) / unit)
            return at_least({**terms, flag: -least}, 0)
        most = -self.least(negative(terms)) if high is None else floor(Fraction(high) / unit)
        return Linear({**terms, flag: -most}, "<=", 0)

    @cached_property
    def _is_positive(self) -> _OnDemand[bool]:
        """By label, whether every coefficient of the sum is positive."""
        return _OnDemand(lambda label: all(a > 0 for a in self.whole[label].values()))

    def _link(self, position: int, variable: int) -> Linear | None:
        """A sum of positive terms is zero only if each of them is."""
        label = f"{OR_ZERO}: {self.instance.or_zero[position].name}"
        if variable not in self.whole[label] or not self._is_positive[label]:
            return None
        return Linear({variable: 1, self.size + position: -self._cell[variable][2]}, "<=", 0)

    def source(self, statement: str) -> str | None:
        """The user's constraint that a statement of the model comes from, if any does."""
        kind, _, rest = statement.partition(": ")
        if kind.startswith("link "):
            return self.instance.or_zero[int(kind.removeprefix("link "))].name
        return rest if kind in ("max", "min", "low", "high") else None

    def constraints_in(self, statements: Iterable[str]) -> list[str]:
        return sorted({name for name in map(self.source, statements) if name is not None})

    @cached_property
    def cells(self) -> list[tuple[int, int]]:
        """By variable, its class and object."""
        self._terms.charge(self.size)
        return [(k, item) for k, items in enumerate(self._items) for item in items]

    @cached_property
    def most(self) -> list[int]:
        """By variable, its largest value."""
        held = [capacity(self.instance, self.classes[k], item) for k, item in self.cells]
        return held + [1] * len(self.instance.or_zero)

    @cached_property
    def rows(self) -> dict[str, Linear]:
        """The statements that say all that feasibility means. The links follow from them."""
        names = []
        for row in self.sums.rows:
            if row.kind == OR_ZERO:
                names += [f"low: {row.name}", f"high: {row.name}"]
            else:
                names.append(row.label)
        return {name: self.linear[name] for name in names}

    def least(self, terms: Terms) -> Number:
        """The expression's least value, when each class takes its cheapest objects."""
        total: Number = 0
        offers: dict[int, list[tuple[Number, int]]] = {}
        for variable, price in terms.items():
            if variable >= self.size:
                total += min(price, 0)
            elif price:
                k, _, most = self._cell[variable]
                offers.setdefault(k, []).append((price, most))
        for k, priced in offers.items():
            wanted = self.demands[k]
            unpriced = self._room[k] - sum(most for _, most in priced)
            for price, most in sorted([*priced, (0, unpriced)]):
                total += price * min(most, wanted)
                wanted -= min(most, wanted)
        return total

    def expected(self, allocation: Allocation) -> list[int]:
        """The expected count of each cell, in the allocation's units."""
        totals: list[Counter[int]] = [Counter() for _ in self.classes]
        for total, members in zip(totals, self.classes, strict=True):
            for agent in members:
                total.update(allocation.units[agent])
        return [totals[k][item] for k, item in self.cells]

    def face(self, allocation: Allocation) -> dict[str, Linear]:
        """Statements that the allocation's tight rows are tight.

        Every outcome of a feasible lottery for the allocation must meet these.
        """
        known = {}
        counts = self.expected(allocation)
        for row in self.sums.rows:
            if row.label in self.rows and row.kind != "permitted":
                terms = self.whole[row.label]
                unit = self.unit(row.label)
                if (
                    unit * sum(a * counts[v] for v, a in terms.items())
                    == row.bound * allocation.scale
                ):
                    known[f"tight {row.label}"] = at_least(terms, -(-row.bound // unit))
        return known

    def read_terms(self, data: object, place: str) -> dict[int, Number]:
        """A sum of whole multiples of named expressions."""
        parts = []
        for name, value in shapes.mapping(data, place).items():
            if not isinstance(weight := read_number(value, place), int):
                raise InputError(f"{place}: expected whole numbers")
            parts.append((weight, shapes.lookup(self.whole, name, place, "whole expression")))
        return {v: a for v, a in combine(parts).items() if a}  # type: ignore[misc]

    def refute(
        self,
        assumed: Mapping[str, Linear],
        tree: object,
        done: Refutation,
        disjunctions: Mapping[str, Sequence[Alternative]] | None = None,
    ) -> None:
        """Reject unless the tree shows that no feasible whole assignment meets these as well."""
        linear = ChainMap(dict(assumed), self.linear)
        check_tree(Premises(linear, disjunctions or {}, self.whole, self.least), tree, done=done)

    def read_cut(
        self,
        data: object,
        done: Refutation,
        assumed: Mapping[str, Linear] | None = None,
        disjunctions: Mapping[str, Sequence[Alternative]] | None = None,
    ) -> Cut:
        form = shapes.record(data, "cut", ("terms", "max", "tree"))
        terms = self.read_terms(form["terms"], "cut")
        bound = read_number(form["max"], "cut")
        if not isinstance(bound, int):
            raise InputError("cut: expected a whole bound")
        own = len(self.instance.agents)
        about_agents = (v < self.size and self.classes[self._cell[v][0]][0] < own for v in terms)
        require(all(about_agents), "a cut must be about agents and objects")
        opposite = {**(assumed or {}), OPPOSITE: at_least(terms, bound + 1)}
        self.refute(opposite, form["tree"], done, disjunctions)
        return Cut(terms, bound)

    def with_cuts(self, cuts: Sequence[Cut]) -> Instance:
        """The instance, with a row for each cut."""
        instance = self.instance
        rows = []
        # A cut must not take the label of one of the user's constraints.
        names = (f"{CUT_NAME} {n}" for n in count(1))
        free = (name for name in names if f"max: {name}" not in instance.row_index)
        for cut, name in zip(cuts, free, strict=False):
            weights: dict[int, list[tuple[int, Number]]] = {}
            for variable in sorted(cut.terms):
                k, item, _ = self._cell[variable]
                weights.setdefault(k, []).append((item, cut.terms[variable]))
            alike: dict[tuple[tuple[int, Number], ...], list[int]] = {}
            for k, pairs in weights.items():
                alike.setdefault(tuple(pairs), []).extend(self.classes[k])
            blocks = tuple((frozenset(agents), dict(pairs)) for pairs, agents in alike.items())
            rows.append(Row("max", name, blocks, cut.bound))
        return replace(instance, rows=(*instance.rows, *rows))


def read_cuts(instance: Instance, data: object) -> tuple[IntegerModel, list[Cut]]:
    form = shapes.record(data, "cuts", ("classes", "list"))
    sums = ConstraintSums(instance)
    model = IntegerModel(sums, read_classes(sums, form["classes"]))
    done = Refutation()
    return model, [model.read_cut(entry, done) for entry in shapes.sequence(form["list"], "cuts")]


def tightened(instance: Instance, holder: Mapping[str, object]) -> Instance:
    """The instance with the cuts of `holder["cuts"]`, if there are any, each of them proved."""
    if "cuts" not in holder:
        return instance
    model, cuts = read_cuts(instance, holder["cuts"])
    return model.with_cuts(cuts)
