"""The most that a lottery over feasible whole assignments can place, with its proof."""

from functools import partial
from math import floor

from checkers import Instance
from checkers.integer.cutting_planes import IntegerModel
from checkers.integer.placement import acceptable
from csr_exact.budget import TimeBudget, UndecidedError
from csr_exact.certificates import multipliers_json
from csr_exact.exact import to_allocation
from csr_exact.integer.cutting_planes import EmptyHullError, IntegerHull
from csr_exact.integer.diving import Diver
from csr_exact.integer.feasible import rounding_plan
from csr_exact.integer.goals import likely_objects
from csr_exact.rule.most_placed import Most, Placement, most_placed

SPARE_OBJECTS = 8
# For closing a gap, where one would be accepted: a part of the budget, and so much work.
PROOF_SHARE = 0.3
PROOF_WORK = 10_000_000
PROVED_CELLS = 300_000  # past so many, that is not tried


def _most_found(hull: IntegerHull, relaxed: Placement, budget: TimeBudget) -> int | None:
    """How many the best assignment of a quick search places; None if it finds no assignment."""
    instance = hull.instance
    model = hull.model
    if instance.permitted:
        return None
    vertex = to_allocation(relaxed.table())
    options = likely_objects(model, vertex, hull.row_cuts.leaders, SPARE_OBJECTS)
    part = IntegerModel(model.sums, model.classes, options)
    wanted = [set(acceptable(instance, members[0])) for members in model.classes]
    values = [int(item in wanted[k]) for k, item in part.cells]
    diver = Diver(part, (), budget)
    best = None
    for find in (diver.best, partial(diver.search, gap=0)):
        if point := find(values):
            count = sum(value * n for value, n in zip(values, point, strict=False))
            best = max(count, best or 0)
            if best == floor(relaxed.placed):
                break
    return best


def _proved(hull: IntegerHull, relaxed: Placement | None, budget: TimeBudget) -> Most | None:
    """Add cuts until a lottery over feasible whole assignments places what the program does."""
    instance = hull.instance
    while relaxed:
        if instance.on_average:
            is_attained = bool(hull.reach(to_allocation(relaxed.table())))
        else:  # one assignment is far easier to find than a lottery for the program's vertex
            is_attained = hull.attains(partial(acceptable, instance), relaxed.placed)
        if is_attained:
            proof = {"multipliers": multipliers_json(relaxed.multipliers), **hull.cuts_json()}
            return Most(relaxed.placed, proof)
        budget.check()
        relaxed = most_placed(hull.tightened(), budget.check)
    return None


def most_on_whole_assignments(instance: Instance, budget: TimeBudget) -> Most | None:
    """None if no assignment is feasible. Raises `UndecidedError`."""
    budget.check()
    if (relaxed := most_placed(instance, budget.check)) is None:
        return None
    hull = IntegerHull(instance, budget)
    proof = {"multipliers": multipliers_json(relaxed.multipliers)}
    found = None if instance.on_average else _most_found(hull, relaxed, budget)
    if found == relaxed.placed:
        return Most(relaxed.placed, proof)
    try:
        if found is None or not budget.accepts_gap:
            return _proved(hull, relaxed, budget)
        with_gap = Most(found, proof | {"bound": floor(relaxed.placed)})
        if hull.model.size > PROVED_CELLS:
            return with_gap
        stage = budget.part(PROOF_SHARE)
        try:
            with stage.allowance(PROOF_WORK):
                return _proved(IntegerHull(instance, stage), relaxed, stage)
        except UndecidedError:
            return with_gap
    except EmptyHullError:
        return None


def is_whole(instance: Instance, relaxed: Placement, budget: TimeBudget) -> bool:
    """Whether whole assignments are found that place as many as the linear program does."""
    if rounding_plan(instance, to_allocation(relaxed.table())) is not None:
        return True
    if instance.on_average:
        return False
    return _most_found(IntegerHull(instance, budget), relaxed, budget) == relaxed.placed
