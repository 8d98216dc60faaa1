"""Find a lottery over feasible whole assignments for an allocation, or prove that there is none."""

from collections.abc import Callable, Iterable, Mapping
from math import ceil
from random import Random
from typing import NamedTuple

from checkers import Instance
from checkers.core.rationals import number_text
from checkers.integer.assignments import feasible_assignments
from checkers.integer.cutting_planes import IntegerModel
from checkers.integer.tally import ConstraintSums
from checkers.lotteries.no_lottery import needs_fractions
from checkers.lotteries.parts import Parts
from checkers.lotteries.plan import PARTS
from checkers.lotteries.rounding import safe_hierarchies
from checkers.lotteries.sums import FractionalSums
from checkers.model.allocation import Allocation
from checkers.model.feasibility import stored_slacks
from checkers.model.rows import Row
from csr_exact.budget import TimeBudget, UndecidedError
from csr_exact.certificates import Json
from csr_exact.integer import packing
from csr_exact.integer.branch_and_bound import (
    BranchAndBound,
    ProvedCut,
    Tree,
    cell_terms,
    classes_json,
    cut_json,
)
from csr_exact.integer.column_generation import RestrictedMaster, Separation, Weighted
from csr_exact.integer.decomposition import implement, peeled_points
from csr_exact.integer.faces import QuotaRanges, class_subsets, mean_counts, support_model
from csr_exact.integer.listing import StagedLottery, outcomes_json
from csr_exact.integer.openings import by_openings
from csr_exact.integer.program import IntegerProgram, Mean, Point, dot, stages_of
from csr_exact.messages import solving as texts

DECIDED_VARIABLES = 4_000  # above so many, the search does not try to prove that there is none
PEELED_VARIABLES = 120_000
PEELED_TERMS = 20_000_000  # pairs of counts in one class, times the sums that a count is in
PRICING_NODES = 500
ROUNDED_CELLS = 3_000
HIERARCHY_CELLS = 100_000

Pricer = Callable[[Mapping[int, int], int], tuple[int, ...] | Tree]


class NoLotteryProof(NamedTuple):
    """The keys of a certificate that prove that there is no lottery."""

    proof: Json


def fractional_rows(instance: Instance, allocation: Allocation) -> list[Row]:
    """The rows whose value is beyond any that a whole assignment may take."""
    pairs = stored_slacks(instance, allocation)
    rows = ((row, slack) for row, slack in pairs if row.kind not in ("cap", "permitted"))
    found = (row for row, slack in rows if needs_fractions(row, slack, allocation.scale))
    return [row for row in found if not instance.is_on_average(row)]


def by_brute_force(instance: Instance, allocation: Allocation) -> packing.Weighted | NoLotteryProof:
    """Try every feasible assignment. Raises `LimitError` if there are too many."""
    found = packing.mix(allocation, feasible_assignments(instance, allocation.units))
    if isinstance(found, list):
        return found
    costs: Json = {}
    for (agent, item), cost in found.items():
        costs.setdefault(instance.agents[agent], {})[instance.objects[item]] = number_text(cost)
    return NoLotteryProof({"costs": costs})


def generate_columns(
    master: RestrictedMaster, program: IntegerProgram, budget: TimeBudget, rounds: int
) -> Weighted | Separation:
    """Add points until the master has a lottery, or HiGHS finds no point that would help it."""
    for _ in range(rounds):
        if not isinstance(found := master.solve(), Separation):
            break
        point = program.best(found.terms, PRICING_NODES, budget)
        if point is None or dot(found.terms, point) <= found.known:
            break
        master.add([point])
    return found


def decide(
    master: RestrictedMaster, program: IntegerProgram | None, above: Pricer, budget: TimeBudget
) -> Weighted | ProvedCut:
    """Generate points until there is a lottery, or a cut that the target breaks.

    HiGHS's quick search in `program` is tried first, and then the complete search `above`.
    """
    while True:
        found = generate_columns(master, program, budget, 10**9) if program else master.solve()
        if not isinstance(found, Separation):
            return found
        # The weakest bound that still refutes the target has the smallest tree.
        result = above(found.terms, bound := ceil(found.needed) - 1)
        if isinstance(result, list):
            return ProvedCut(found, bound, result)
        master.add([result])


def starting_points(
    program: IntegerProgram, mean: Mean, random: Random, budget: TimeBudget
) -> Iterable[Point]:
    """Some points with which to start a master problem."""
    return (point for _ in range(3) for point in peeled_points(program, mean, random, budget))


def by_column_generation(
    model: IntegerModel, allocation: Allocation, budget: TimeBudget
) -> StagedLottery | NoLotteryProof:
    """The complete method, which is slow with many variables. Raises `UndecidedError`."""
    if (size := len(model.cells)) > DECIDED_VARIABLES:
        raise UndecidedError(texts.TOO_LARGE_TO_REFUTE(count=size))
    mean = mean_counts(model, allocation)
    program = None if model.instance.or_zero else QuotaRanges(model).program().face(mean)
    points = list(starting_points(program, mean, Random(1), budget)) if program else []
    search = BranchAndBound(model, model.face(allocation), budget)
    for classes in class_subsets(model, allocation):
        cells = [variable for k in classes for variable in model.members[k]]
        target = Mean([mean.units[variable] for variable in cells], mean.scale)
        master = RestrictedMaster([{variable: 1} for variable in cells], target, budget)
        master.add(points)
        if isinstance(found := decide(master, program, search.above, budget), ProvedCut):
            break
    if isinstance(found, list):
        return StagedLottery(model, stages_of(found))
    cut = cut_json(cell_terms(model, found.separation.terms), found.bound, found.tree)
    return NoLotteryProof({"classes": classes_json(model), "cut": cut})


def is_small_enough(model: IntegerModel) -> bool:
    """Whether the model is small enough for peeling."""
    moves = sum(len(variables) ** 2 for variables in model.members)
    columns = (model.sums.column(model.classes[k][0], item) for k, item in model.cells)
    width = max(map(len, columns), default=0)
    return len(model.cells) <= PEELED_VARIABLES and moves * (1 + width) <= PEELED_TERMS


def by_heuristics(
    model: IntegerModel,
    allocation: Allocation,
    budget: TimeBudget,
    openings: list[Point] | None = None,
) -> StagedLottery | None:
    """A lottery from the fast methods, which may miss one. `fractional_rows` must be empty."""
    if not is_small_enough(model):
        return None
    if model.instance.or_zero:
        stages = by_openings(model, allocation, budget, [] if openings is None else openings)
        return StagedLottery(model, stages) if isinstance(stages, list) else None
    found = implement(
        QuotaRanges(model).program(), mean_counts(model, allocation), Random(0), budget
    )
    return None if found.rest else StagedLottery(model, found.stages)


def rounding_plan(instance: Instance, allocation: Allocation) -> Json | None:
    """The keys of a plan that rounds, needs no search and breaks nothing; None if there is none.

    No keys stand for a bi-hierarchy. Parts are used only at sizes where they save time.
    """
    if instance.permitted or instance.or_zero:
        return None
    # The search for a bi-hierarchy looks at each different set of allowed objects.
    is_slow = sum(map(len, set(instance.allowed))) > HIERARCHY_CELLS
    if not is_slow and safe_hierarchies(instance, allocation, caps=False):
        return {}
    different = {frozenset(row.items()) for row in allocation.units}
    is_large = is_slow or sum(map(len, different)) > ROUNDED_CELLS
    if is_large and not Parts(FractionalSums(instance, allocation)).spread().misses:
        return {"construction": PARTS}
    return {} if is_slow and safe_hierarchies(instance, allocation, caps=False) else None


def feasible_plan(
    instance: Instance, allocation: Allocation, budget: TimeBudget
) -> Json | NoLotteryProof:
    """The keys of a plan that breaks nothing. The allocation must meet the rows.

    Raises `UndecidedError`.
    """
    if (plan := rounding_plan(instance, allocation)) is not None:
        return plan
    if rows := fractional_rows(instance, allocation):
        return NoLotteryProof({"row": rows[0].label})
    if instance.permitted:
        listed = by_brute_force(instance, allocation)
        return (
            listed
            if isinstance(listed, NoLotteryProof)
            else {"lottery": outcomes_json(instance, listed)}
        )
    model = support_model(ConstraintSums(instance), allocation)
    found = by_heuristics(model, allocation, budget) or by_column_generation(
        model, allocation, budget
    )
    return found if isinstance(found, NoLotteryProof) else found.as_json()
