"""Which constraints a whole assignment breaks, kept up to date while the assignment changes.

A whole assignment is *feasible* if it meets every row, and each `or_zero` sum is zero or within
its bounds. Caps are left out here: no assignment that gives an agent an object twice is ever read.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import lcm
from typing import NamedTuple

from checkers.core import limits, shapes
from checkers.core.errors import quote, require
from checkers.core.rationals import Number
from checkers.model.allocation import SCALE_BITS
from checkers.model.instance import Instance, OrZero
from checkers.model.rows import Crowd, Row
from checkers.rule.redundancy import cutting_rows

TALLY_WORK = 100_000_000  # changes of a sum, over all the outcomes of a lottery
OR_ZERO = "or_zero"


class Miss(NamedTuple):
    worst: Number  # no outcome misses the constraint by more
    chance: Number | None  # that it is missed at all; None where the outcomes are not listed


class MissSummary(NamedTuple):
    """What the outcomes of a lottery break."""

    outcomes: int | None  # how many are listed
    misses: dict[str, Miss]  # by label; a constraint that is left out is always met
    chance: Number | None  # that anything is broken

    @property
    def worst(self) -> Number:
        return max((miss.worst for miss in self.misses.values()), default=0)


def describe_label(instance: Instance, label: str) -> str:
    kind, _, name = label.partition(": ")
    if kind == OR_ZERO:
        return f'the "or zero" bounds of {quote(name)}'
    return instance.rows[instance.row_index[label]].describe()


def _distance(rule: OrZero, value: Number) -> Number:
    """From the value to the nearest that the rule allows."""
    below = 0 if rule.low is None else rule.low - value
    above = 0 if rule.high is None else value - rule.high
    return min(max(value, -value), max(below, above, 0))


class ConstraintSums:
    """The sums that the constraints bound, and the cohorts of agents who count alike in them."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.rows = cutting_rows(instance, caps=False)
        self.rules = {len(self.rows) + n: rule for n, rule in enumerate(instance.or_zero)}
        self.rows += [Row(OR_ZERO, rule.name, rule.blocks, 0) for rule in instance.or_zero]
        self.cohorts = instance.partition(self.rows)
        self.cohort_of = {i: n for n, cohort in enumerate(self.cohorts) for i in cohort.members}
        self._entries: dict[Crowd, dict[int, list[tuple[int, Number]]]] = {}
        for index, row in enumerate(self.rows):
            for crowd, weights in row.blocks:
                table = self._entries.setdefault(crowd, {})
                for item, weight in weights.items():
                    table.setdefault(item, []).append((index, weight))
        self._columns: dict[tuple[int, int], list[tuple[int, Number]]] = {}

    def column(self, agent: int, item: int) -> list[tuple[int, Number]]:
        """The position of each sum that the cell is in, with its coefficient there."""
        key = (self.cohort_of[agent], item)
        if key not in self._columns:
            tables = (self._entries[crowd] for crowd in self.cohorts[key[0]].crowds)
            self._columns[key] = [entry for table in tables for entry in table.get(item, ())]
        return self._columns[key]

    def miss(self, index: int, value: Number) -> Number:
        if index in self.rules:
            return _distance(self.rules[index], value)
        row = self.rows[index]
        # A permitted list is checked by looking an assignment up in it.
        return 0 if value <= row.bound or row.kind == "permitted" else value - row.bound


class Tally:
    """Follows a lottery from each outcome to the next, at a cost that depends on what changes."""

    def __init__(self, sums: ConstraintSums) -> None:
        self._sums = sums
        self._values: list[Number] = [0] * len(sums.rows)
        self._touched = set(range(len(sums.rows)))
        self._broken: dict[int, Number] = {}
        self._worst: dict[int, Number] = {}
        self._weight: dict[int, int] = {}  # of the outcomes that break each sum
        self._outcomes = self._total = self._any = self._work = 0

    def add(self, agent: int, item: int, units: int) -> None:
        column = self._sums.column(agent, item)
        self._work += len(column)
        for index, weight in column:
            self._values[index] += weight * units
            self._touched.add(index)

    def close(self, weight: int) -> None:
        """Count the assignment, as it now stands, as an outcome of this weight."""
        for index in self._touched:
            if amount := self._sums.miss(index, self._values[index]):
                self._broken[index] = amount
                self._worst[index] = max(amount, self._worst.get(index, 0))
            else:
                self._broken.pop(index, None)
        self._touched.clear()
        for index in self._broken:
            self._weight[index] = self._weight.get(index, 0) + weight
        self._outcomes += 1
        self._total += weight
        self._any += weight if self._broken else 0
        self._work += len(self._broken) * (1 + weight.bit_length() // 2048)
        limits.enforce(self._work, TALLY_WORK, "the work of adding up a lottery's outcomes")

    def broken(self) -> dict[str, Number]:
        """By label, how far the last outcome misses each constraint that it misses."""
        return {self._sums.rows[n].label: self._broken[n] for n in sorted(self._broken)}

    def spread(self) -> MissSummary:
        misses = {
            self._sums.rows[n].label: Miss(self._worst[n], Fraction(self._weight[n], self._total))
            for n in sorted(self._worst)
        }
        return MissSummary(self._outcomes, misses, Fraction(self._any, self._total))


WEIGHT_BITS = 2**32  # in the weights' common denominator, times the numbers that it multiplies


def read_classes(sums: ConstraintSums, data: object) -> list[list[int]]:
    instance = sums.instance
    classes = []
    for count, names in enumerate(shapes.sequence(data, "classes")):
        members = shapes.lookup_all(instance.agent_index, names, f"class {count}", "agent")
        kinds = {(sums.cohort_of[i], instance.demands[i]) for i in members}
        require(len(kinds) == 1, f"class {count}: the constraints do not treat its agents alike")
        classes.append(members)
    listed = sorted(agent for members in classes for agent in members)
    require(listed == list(range(len(instance.agents))), "classes: each agent must be in just one")
    return classes


def capacity(instance: Instance, members: Sequence[int], item: int) -> int:
    """The most of an object that a class can hold."""
    if item not in instance.allowed[members[0]]:
        return 0
    return len(members) * (instance.demands[members[0]] if item == instance.outside else 1)


def whole_weights(weights: Sequence[Number], uses: int) -> tuple[list[int], int]:
    """The weights over their common denominator, and that denominator."""
    scale = 1
    for denominator in {weight.denominator for weight in weights}:
        scale = lcm(scale, denominator)
        most = min(SCALE_BITS, WEIGHT_BITS // uses)
        limits.enforce(scale.bit_length(), most, "the weights' common denominator, in bits,")
    return [w.numerator * (scale // w.denominator) for w in weights], scale
