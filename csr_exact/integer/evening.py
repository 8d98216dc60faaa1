"""Even out the objects' sizes in each outcome of a lottery.

Agents move only within their ties, so every share stays as it is. Among the feasible ways to do
that, HiGHS looks for the least sum of squared sizes.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from math import inf

from checkers import Instance
from checkers.core.rationals import Number
from checkers.integer.assignments import Assignment
from checkers.integer.cutting_planes import IntegerModel, in_whole_numbers
from checkers.integer.tally import ConstraintSums
from checkers.lotteries.lottery import check_list
from checkers.lotteries.plan import PLAN_KEYS
from checkers.model.allocation import Allocation, read_allocation
from checkers.model.feasibility import stored_slacks
from csr_exact.budget import OutOfTimeError, TimeBudget
from csr_exact.certificates import Json, exact_json
from csr_exact.integer.cutting_planes import twins
from csr_exact.integer.diving import add_inequalities, feasible_point, stated_rows
from csr_exact.integer.faces import support_model
from csr_exact.integer.feasible import by_heuristics, rounding_plan
from csr_exact.integer.goals import average_traits
from csr_exact.integer.highs import FloatLP
from csr_exact.integer.listing import StagedLottery, dealt
from csr_exact.integer.program import Point, dot, stages_of
from csr_exact.messages import solving as texts
from csr_exact.rule.evening import even_chances, tied_objects
from csr_exact.sizes import sizes_of

MOST_SEGMENTS = 400  # of the curve of one object's squared size
NODES = 200
EVENING_SHARE = 0.7  # of the budget that is left

Held = Counter[tuple[int, int]]  # an outcome: by agent and object, how many her class has


def _held(assignment: Assignment) -> Held:
    return Counter((agent, item) for agent, own in enumerate(assignment) for item in own)


def _outcomes(
    instance: Instance, allocation: Allocation, body: Json, class_of: Mapping[int, int]
) -> list[tuple[Number, Held]]:
    """Each outcome of the plan's list, with a weight. Any one agent stands for her class."""
    listed = check_list(instance, allocation, body)[1]
    if "outcomes" in listed:
        return [(weight, _held(assignment)) for weight, assignment, _ in listed["outcomes"]]
    classes, weights, changes = listed["counted"]
    if any(class_of[agent] != class_of[members[0]] for members in classes for agent in members):
        return [(weight, _held(assignment)) for weight, assignment in dealt(listed["counted"])]
    held: Held = Counter()
    outcomes: list[tuple[Number, Held]] = []
    for weight, changed in zip(weights, changes, strict=True):
        for k, item, change in changed:
            held[classes[k][0], item] += change
        outcomes.append((weight, +held))
    return outcomes


def _choices(instance: Instance, agent: int, held: set[int]) -> Iterator[list[int]]:
    """The sets of objects within which she may move. The outside option is a set of its own."""
    for tie in instance.classes(agent):
        for items in ([o for o in tie if o != instance.outside], [instance.outside]):
            if any(item in held and item in tie for item in items):
                yield [item for item in items if item is not None]


class _Evener:
    """One integer program, in which each outcome sets how many of each class are in each tie."""

    def __init__(self, instance: Instance, allocation: Allocation, budget: TimeBudget) -> None:
        sums = ConstraintSums(instance)
        classes = twins(sums, zip(average_traits(instance), sizes_of(instance), strict=True))
        options: list[set[int]] = [set() for _ in instance.agents]
        ties = []
        for k, members in enumerate(classes):
            held = set[int]().union(*(allocation.units[agent] for agent in members))
            for items in _choices(instance, members[0], held):
                options[members[0]].update(items)
                ties.append((k, items))
        self.model = model = IntegerModel(sums, classes, options)
        self._budget = budget
        self.class_of = {agent: k for k, members in enumerate(classes) for agent in members}
        self._ties = [{model.variable(k, item) or 0: 1 for item in items} for k, items in ties]
        self._rows = stated_rows(model)
        self._lp = FloatLP()
        self._lp.add_columns([(0, most) for most in model.most])
        self._lp.add_rows([(0, 0)] * len(ties), self._ties)
        add_inequalities(self._lp, self._rows)
        self._sizes = self._add_sizes(tied_objects(instance, allocation))

    def _add_sizes(self, items: Sequence[int]) -> list[dict[int, int]]:
        """Each object's size is a sum of segments, of which each costs more than the last."""
        model = self.model
        lp = self._lp
        by_agent = in_whole_numbers(dict(enumerate(sizes_of(model.instance))))[0]
        sizes: dict[int, dict[int, int]] = {item: {} for item in items}
        for variable, (k, item) in enumerate(model.cells):
            if item in sizes:
                sizes[item][variable] = by_agent[model.classes[k][0]]
        largest = 0
        for item, terms in sizes.items():
            seats = min(model.instance.supplies[item] or 0, len(by_agent)) * max(by_agent.values())
            largest = max(largest, min(dot(terms, model.most), int(seats)))
        width = largest // MOST_SEGMENTS + 1
        costs = [0] * lp.columns
        for terms in sizes.values():
            segments = lp.add_columns([(0, width)] * (largest // width + 1))
            costs += range(1, len(segments) + 1)
            lp.add_rows([(-inf, 0)], [terms | dict.fromkeys(segments, -1)])
        lp.set_costs(costs)
        return list(sizes.values())

    def point(self, held: Held) -> Point:
        point = [0] * self.model.size
        for (agent, item), count in held.items():
            point[self.model.variable(self.class_of[agent], item) or 0] += count
        return point

    def _unevenness(self, point: Point) -> int:
        return sum(dot(terms, point) ** 2 for terms in self._sizes)

    def evened(self, point: Point) -> Point:
        """The most even point found with the same counts in each tie. Raises `OutOfTimeError`."""
        totals = [dot(tie, point) for tie in self._ties]
        for row, total in enumerate(totals):
            self._lp.bound_row(row, total, total)
        found = self._lp.solve_integer(self._budget, mip_max_nodes=NODES, mip_rel_gap=0.0)
        if found is None or not feasible_point(self.model, self._rows, found):
            return point
        keeps_shares = totals == [dot(tie, found) for tie in self._ties]
        if keeps_shares and self._unevenness(found) < self._unevenness(point):
            return found[: self.model.size]
        return point


def _with_even_outcomes(instance: Instance, body: Json, budget: TimeBudget) -> tuple[Json, bool]:
    """The plan with each listed outcome evened, and whether that was done for all of them."""
    allocation = read_allocation(instance, body)
    evener = _Evener(instance, allocation, budget.part(EVENING_SHARE))
    outcomes = _outcomes(instance, allocation, body, evener.class_of)
    total = sum(weight for weight, _ in outcomes)
    weights: dict[Point, Fraction] = {}
    for weight, held in outcomes:
        point: Point = tuple(evener.point(held))
        weights[point] = weights.get(point, 0) + Fraction(weight, total)
    weighted: list[tuple[Fraction, Point]] = []
    is_complete = True
    for point, chance in weights.items():
        try:
            weighted.append((chance, evener.evened(point) if is_complete else point))
        except OutOfTimeError:
            weighted.append((chance, point))
            is_complete = False
    lottery = StagedLottery(evener.model, stages_of(weighted))
    evened = lottery.allocation()
    if any(slack < 0 for _, slack in stored_slacks(instance, evened)):
        return body, False  # a bound on average stands in the way
    proof = {key: value for key, value in body.items() if key not in PLAN_KEYS}
    return proof | exact_json(instance, evened) | lottery.as_json(), is_complete


def even_lottery(instance: Instance, body: Json, budget: TimeBudget) -> tuple[Json, list[str]]:
    """An allocation with a plan that breaks nothing, made even; and any notes for the user."""
    allocation = read_allocation(instance, body)
    if not tied_objects(instance, allocation):
        return body, []
    if "lottery" not in body and "counts" not in body:
        proof = {key: value for key, value in body.items() if key not in PLAN_KEYS}
        if "steps" in body and "cuts" not in body:
            evened = even_chances(instance, proof, budget.progress)
            plan = rounding_plan(instance, read_allocation(instance, evened))
            if plan is not None and not any(size != 1 for size in sizes_of(instance)):
                return evened | plan, []
        model = support_model(ConstraintSums(instance), allocation)
        if (listed := by_heuristics(model, allocation, budget.part(EVENING_SHARE))) is None:
            return body, [texts.NOT_EVEN()]
        body = proof | listed.as_json(in_full=True)
    body, is_complete = _with_even_outcomes(instance, body, budget)
    return body, [] if is_complete else [texts.NOT_EVEN()]
