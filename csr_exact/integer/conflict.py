"""The certificate that no whole assignment is feasible, with its cause and a remedy."""

from contextlib import suppress
from fractions import Fraction

from checkers.core.errors import LimitError
from checkers.integer.assignments import assignment_json
from checkers.integer.cutting_planes import IntegerModel
from checkers.integer.relaxation import ElasticModel
from checkers.properties.pareto_cuts import all_shares
from checkers.rule.infeasibility import movable_rows
from csr_exact.budget import TimeBudget, UndecidedError
from csr_exact.certificates import Json, multipliers_json
from csr_exact.deletion_filter import deletion_filter
from csr_exact.integer.branch_and_bound import BranchAndBound, Tree, classes_json
from csr_exact.integer.diving import Diver
from csr_exact.integer.listing import StagedLottery, dealt
from csr_exact.integer.program import Point, dot, stages_of
from csr_exact.rule.conflict import FlexibleInstance

MINIMALITY_SHARE = RELAXATION_SHARE = 0.25  # of the budget that is left
RELAXATION_WORK = 8_000_000  # so that the verdict does not wait long for its remedy


def _blamed(model: IntegerModel, tree: Tree) -> list[str]:
    """The user's constraints that the tree's leaves use."""
    return model.constraints_in(name for node in tree for name in node.get("sum", ()))


def _assignment(model: IntegerModel, point: Point) -> Json:
    _, assignment = next(dealt(StagedLottery(model, stages_of([(Fraction(1), point)])).counted()))
    return assignment_json(model.instance, assignment)


def _least_moves(model: ElasticModel, budget: TimeBudget) -> Json:
    """An assignment that misses the bounds by least, and the tree that shows so if time allows.

    If the bounds cannot move far enough, there is only the tree that shows that.
    """
    gains = dict.fromkeys(model.moved.values(), -1)
    values = [gains.get(variable, 0) for variable in range(len(model.most))]
    search = BranchAndBound(model, {}, budget)
    point = None if model.unmet else Diver(model, (), budget).search(values, gap=0)
    found = search.any_point(gains) if point is None else tuple(point)
    if isinstance(found, list):
        return {"tree": found}
    with suppress(UndecidedError):
        while not isinstance(better := search.above(gains, dot(gains, found)), list):
            found = better
        return {"assignment": _assignment(model, found), "tree": better}
    return {"assignment": _assignment(model, found)}


def _relaxation(model: IntegerModel, budget: TimeBudget) -> Json:
    """The key "relaxation". The constraints' bounds move if that is enough, and else supplies."""
    instance = model.instance
    if isinstance(instance, FlexibleInstance):
        elastic = ElasticModel(model.sums, model.classes, instance.flex)
        limits = {"limits": multipliers_json(instance.flex)}
        return {"relaxation": limits | _least_moves(elastic, budget)}
    for supplies in (False, True):
        rows = movable_rows(instance, supplies=supplies)
        movable = {instance.rows[row].label: None for row in rows}
        found = _least_moves(ElasticModel(model.sums, model.classes, movable), budget)
        if "assignment" in found:
            return {"relaxation": found}
    return {}


def _conflict(model: IntegerModel, tree: Tree, budget: TimeBudget) -> Json:
    """The tree and its conflict, which is made minimal by a deletion filter, if time allows."""
    points: dict[str, Point] = {}

    def refute(rest: list[str], left_out: str) -> list[str] | None:
        nonlocal tree
        found = BranchAndBound(model, {}, budget, only=set(rest)).any_point(all_shares(model))
        if not isinstance(found, list):
            points[left_out] = found
            return None
        tree = found
        return _blamed(model, tree)

    with suppress(UndecidedError):
        deletion_filter(_blamed(model, tree), refute)
    conflict = _blamed(model, tree)
    body = {"classes": classes_json(model), "conflict": conflict, "tree": tree}
    if not conflict or not points.keys() >= set(conflict):
        return body
    return {**body, "minimal": {name: _assignment(model, points[name]) for name in conflict}}


def emptiness_proof(model: IntegerModel, tree: Tree, budget: TimeBudget) -> Json:
    """The certificate's body."""
    body = _conflict(model, tree, budget.part(MINIMALITY_SHARE))
    if not model.instance.permitted:
        stage = budget.part(RELAXATION_SHARE)
        with suppress(LimitError), stage.allowance(RELAXATION_WORK):
            body |= _relaxation(model, stage)
    return body
