"""A smallest change of bounds after which some whole assignment is feasible.

The certificate gives that assignment, and the change is how far it misses each bound. A tree of
cases shows that no assignment misses the bounds by less in all. Its model has one more variable
for each bound that may move, which says how far it moves. Supplies may move only if the assignment
exceeds one. With "limits", only the bounds named there may move, and each by at most its limit.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from checkers.core import shapes
from checkers.core.errors import require
from checkers.core.rationals import Number, brief, number_text
from checkers.integer.assignments import Assignment, excesses, read_assignment
from checkers.integer.cutting_planes import OPPOSITE, IntegerModel, in_whole_numbers
from checkers.integer.tally import OR_ZERO, ConstraintSums
from checkers.linear.cases import Linear, Refutation, Terms
from checkers.model.facts import INSTANCE, Fact
from checkers.rule.infeasibility import movable_rows, read_nonnegative


class MovableBound(NamedTuple):
    """`unit * (a whole sum) <= bound`. With a `flag`, it holds only where the sum is not zero."""

    sum_label: str
    unit: Number  # negative for the minimum of an `or_zero` constraint
    bound: Number
    flag: int | None


class ElasticModel(IntegerModel):
    """After the flags come the variables `moved: LABEL`, which count in units of `step`."""

    def __init__(
        self,
        sums: ConstraintSums,
        classes: Sequence[Sequence[int]],
        movable: Mapping[str, Number | None],
    ) -> None:
        """`movable` has the label of each row that may move, with its limit if it has one."""
        super().__init__(sums, classes)
        bounds = {
            row.label: MovableBound(row.label, self.unit(row.label), row.bound, None)
            for row in sums.rows
        }
        for flag, rule in enumerate(self.instance.or_zero, self.size):
            label = f"{OR_ZERO}: {rule.name}"
            if rule.low is not None:
                bounds[f"min: {rule.name}"] = MovableBound(
                    label, -self.unit(label), -rule.low, flag
                )
            if rule.high is not None:
                bounds[f"max: {rule.name}"] = MovableBound(label, self.unit(label), rule.high, flag)
        self.bounds = {
            label: bound for label, bound in bounds.items() if not label.startswith(OR_ZERO)
        }
        # Every miss is a whole multiple of this.
        numbers = [number for bound in self.bounds.values() for number in (bound.unit, bound.bound)]
        self.step = in_whole_numbers(dict(enumerate(numbers)))[1]
        self._first = self.size + len(self.instance.or_zero)
        self.moved: dict[str, int] = {}  # by label, the variable
        self._farthest: list[int] = []
        for label in (label for label in self.bounds if label in movable):
            sum_label, unit, bound, _ = self.bounds[label]
            terms = self.whole[sum_label]
            largest = -self.least({variable: -unit * a for variable, a in terms.items()})
            limit = movable[label]
            farthest = largest - bound if limit is None else min(largest - bound, limit)
            self.moved[label] = self._first + len(self._farthest)
            self._farthest.append(max(farthest // self.step, 0))

    def _make_expression(self, name: str) -> Terms | None:
        kind, _, label = name.partition(": ")
        if kind == "moved" and label in self.moved:
            return {self.moved[label]: 1}
        return super()._make_expression(name)

    def _make_statement(self, name: str) -> Linear | None:
        if name not in self.bounds:
            return super()._make_statement(name)
        sum_label, unit, bound, flag = self.bounds[name]
        terms = {v: a * (unit // self.step) for v, a in self.whole[sum_label].items()}
        if name in self.moved:
            terms[self.moved[name]] = -1
        if flag is None:
            return Linear(terms, "<=", bound // self.step)
        return Linear({**terms, flag: -(bound // self.step)}, "<=", 0)

    def _or_zero_range(self, position: int) -> tuple[Number | None, Number | None]:
        """`low: NAME` and `high: NAME` now say only that the sum is zero unless it is open."""
        return None, None

    def least(self, terms: Terms) -> Number:
        first = self._first
        moves = (min(a, 0) * self._farthest[v - first] for v, a in terms.items() if v >= first)
        return sum(moves) + super().least({v: a for v, a in terms.items() if v < first})

    @cached_property
    def most(self) -> list[int]:
        return [*super().most, *self._farthest]

    @cached_property
    def rows(self) -> dict[str, Linear]:
        return {name: self.linear[name] for name in (*super().rows, *self.bounds)}

    def total_below(self, steps: int) -> Linear:
        return Linear(dict.fromkeys(self.moved.values(), 1), "<=", steps - 1)

    def misses(self, assignment: Assignment) -> dict[str, Number]:
        """By label, how far each bound must move for the assignment to meet it."""
        counts = Counter(
            self.variable(k, item)
            for k, members in enumerate(self.classes)
            for agent in members
            for item in assignment[agent]
        )
        found = {}
        for label, (sum_label, unit, bound, flag) in self.bounds.items():
            value = unit * sum(a * counts[v] for v, a in self.whole[sum_label].items())
            if value > bound and (value != 0 or flag is None):
                found[label] = value - bound
        return found


def check_relaxation(model: IntegerModel, data: object) -> tuple[Fact, dict[int, Number]]:
    """The fact, and how far each row's bound moves. `model` is that of the conflict."""
    instance = model.instance
    form = shapes.record(data, "relaxation", (), ("assignment", "tree", "limits"))
    require(not instance.permitted, "relaxation: there is none for a permitted list")
    assignment = None
    if "assignment" in form:
        assignment = read_assignment(instance, form["assignment"], "relaxation")
    movable: dict[str, Number | None]
    if "limits" in form:
        limits = read_nonnegative(instance, form["limits"], "relaxation.limits")
        require(set(limits).issubset(instance.written), "relaxation: a limit is on no constraint")
        movable = {instance.rows[row].label: limit for row, limit in limits.items()}
        what = "bounds within the stated limits"
        scope: dict[str, object] = {
            "limits": {instance.rows[row].label: number_text(d) for row, d in limits.items()}
        }
    else:
        broken = excesses(instance, assignment) if assignment else {}
        supplies = any(label.startswith("supply: ") for label in broken)
        rows = movable_rows(instance, supplies=supplies)
        movable = {instance.rows[row].label: None for row in rows}
        what = "supplies and bounds" if supplies else "the constraints' bounds"
        scope = {"moving": what}
    elastic = ElasticModel(model.sums, model.classes, movable)
    if assignment is None:
        require("limits" in form, "relaxation: it needs an assignment, or limits")
        elastic.refute({}, form.get("tree"), Refutation())
        words = "no relaxation within the stated limits mends it"
        return Fact("relaxation", False, INSTANCE, words, scope), {}
    amounts = elastic.misses(assignment)
    for label, amount in amounts.items():
        require(label in movable, "relaxation: it moves a bound that may not move")
        require(amount <= (movable[label] or amount), "relaxation: past a limit")
    total = sum(amounts.values())
    words = f"moving {what} by {brief(total)} in all lets a whole assignment meet them"
    if "tree" in form:
        smaller = elastic.total_below(total // elastic.step)
        elastic.refute({OPPOSITE: smaller}, form["tree"], Refutation())
        words += ", and no less does"
    else:
        words += ", though less may do"
    witness = {label: number_text(amount) for label, amount in amounts.items()}
    fact = Fact("relaxation", "tree" in form or None, INSTANCE, words, scope, witness)
    return fact, {instance.row_index[label]: amount for label, amount in amounts.items()}
