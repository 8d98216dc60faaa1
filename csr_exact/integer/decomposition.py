"""Find a lottery with a given mean whose outcomes all keep a program's bounds.

Peeling does most of the work. Near its end few variables are left, and it tends to get stuck. The
search then steps back to where there was more room, and weighs many points for what remains.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import copy
from fractions import Fraction
from itertools import accumulate, pairwise
from random import Random
from typing import NamedTuple

from csr_exact.budget import TimeBudget, UndecidedError
from csr_exact.integer.column_generation import RestrictedMaster, Separation, Weighted
from csr_exact.integer.peeling import Peeling
from csr_exact.integer.program import (
    IntegerProgram,
    Mean,
    Point,
    Stage,
    mean_of,
    points_of,
    stages_of,
)
from csr_exact.integer.selections import Selections

MIXED_VARIABLES = 500  # free variables, above which weighing points is too slow to try
PEELINGS, PRICINGS = 6, 12  # the rounds of each kind in one try at weighing
PRICING_NODES = 200
RESCUES = 400  # calls to HiGHS in one peeling
MOST_PARTS = 100  # each part lengthens the common denominator of the weights
RETRY_VARIABLES = 10_000  # up to so many, a second try is worth its cost
RESTARTS = 3  # times that a peeling which is stuck early goes back and tries again
FEW_SEATS = 20
PANEL_RESCUES = 3


class PartialLottery(NamedTuple):
    """Part of a lottery: some outcomes, and the weight and mean that are still to be placed."""

    stages: list[Stage]
    weight: Fraction = Fraction(0)
    rest: Mean | None = None

    def then(self, other: "PartialLottery") -> "PartialLottery":
        """These outcomes, followed by a lottery for the rest."""
        scaled = [Stage(self.weight * weight, values) for weight, values in other.stages]
        return PartialLottery(self.stages + scaled, self.weight * other.weight, other.rest)


def each_variable(size: int) -> list[dict[int, int]]:
    """One measure for each variable. As totals are fixed, reaching them all means equality."""
    return [{variable: 1} for variable in range(size)]


def peeled_points(
    program: IntegerProgram, mean: Mean, random: Random, budget: TimeBudget
) -> Iterator[Point]:
    """The points of one peeling, whether or not it finishes."""
    peeling = Peeling(program, mean, random, budget)
    peeling.run(rescues=3)
    return (point for _, point in points_of(peeling.stages, len(mean.units)))


def _weigh(
    program: IntegerProgram, mean: Mean, random: Random, budget: TimeBudget
) -> Weighted | None:
    """Weights on points from several peelings and some pricing, if they give the mean."""
    master = RestrictedMaster(each_variable(len(mean.units)), mean, budget)
    for count in range(PEELINGS + PRICINGS):
        if count < PEELINGS:
            master.add(peeled_points(program, mean, random, budget))
        if not len(master):
            return None
        if not isinstance(found := master.solve(), Separation):
            return found
        if count >= PEELINGS // 2:
            before = len(master)
            point = program.best(found.terms, PRICING_NODES, budget)
            master.add([] if point is None else [point])
            if len(master) == before:
                return None
    return None


def _mixed(
    program: IntegerProgram, mean: Mean, random: Random, budget: TimeBudget
) -> PartialLottery | None:
    """As `_weigh`, on only the variables that the mean leaves fractional."""
    near = program.around(mean)
    free = near.free()
    part = Mean([mean.units[variable] for variable in free], mean.scale)
    if (weighted := _weigh(near.on(free, near.lower), part, random, budget)) is None:
        return None
    stages = [Stage(weight, dict(zip(free, point, strict=True))) for weight, point in weighted]
    first = Stage(stages[0].weight, {**dict(enumerate(near.lower)), **stages[0].values})
    return PartialLottery([first, *stages[1:]])


def _stages_above(dimensions: Sequence[int], least: int) -> int:
    """The most stages that can be kept with at least so many variables still free."""
    return max(0, bisect_left(dimensions, True, key=lambda free: free < least) - 1)


def _finish(
    program: IntegerProgram, peeling: Peeling, random: Random, budget: TimeBudget
) -> PartialLottery | int:
    """Undo more and more of a stuck peeling, and find the rest by column generation.

    If that fails, returns how many stages were kept in the last try.
    """
    room = max(peeling.dimension, 16)
    kept = len(peeling.stages)
    while kept and (room := room * 2) <= MIXED_VARIABLES:
        kept = _stages_above(peeling.dimensions, room)
        if peeling.dimensions[kept] > MIXED_VARIABLES:
            break
        weight, rest = peeling.rest(kept)
        if mixed := _mixed(program, rest, random, budget):
            return PartialLottery(peeling.stages[:kept], weight, rest).then(mixed)
    return kept


def _by_backtracking(
    selections: Selections, mean: Mean, budget: TimeBudget
) -> PartialLottery | None:
    with suppress(UndecidedError):
        if weighted := selections.lottery(mean, Random(0), budget):
            return PartialLottery(stages_of(weighted))
    return None


def _implement_connected(
    program: IntegerProgram, mean: Mean, random: Random, budget: TimeBudget
) -> PartialLottery:
    """Peel, and for a panel backtrack too: early, if it has few seats and peeling stumbles."""
    selections = Selections.of(program.around(mean))
    if selections and selections.seats <= FEW_SEATS:
        with suppress(UndecidedError):
            peeling = Peeling(program, mean, copy(random), budget)
            if peeling.run(PANEL_RESCUES):
                return PartialLottery(peeling.stages)
        found = _by_backtracking(selections, mean, budget)
        return found or _by_peeling(program, mean, random, budget)
    found = _by_peeling(program, mean, random, budget)
    if found.rest and selections:
        return _by_backtracking(selections, mean, budget) or found
    return found


def _up_to(peeling: Peeling, kept: int) -> PartialLottery:
    return PartialLottery(peeling.stages[:kept], *peeling.rest(kept))


def _by_peeling(
    program: IntegerProgram, mean: Mean, random: Random, budget: TimeBudget
) -> PartialLottery:
    found = best = PartialLottery([], Fraction(1), mean)
    start = 0
    may_retry = len(mean.units) <= RETRY_VARIABLES
    for _ in range(1 + RESTARTS if may_retry else 1):
        assert found.rest
        peeling = Peeling(program, found.rest, random, budget)
        start = start or peeling.dimension
        ending: PartialLottery | int = 0
        with suppress(UndecidedError):
            if peeling.run(RESCUES + start // 4 if may_retry else RESCUES // 10, start):
                return found.then(PartialLottery(peeling.stages))
            ending = _finish(program, peeling, random, budget)
        if isinstance(ending, PartialLottery):
            return found.then(ending)
        furthest = found.then(_up_to(peeling, len(peeling.stages)))
        best = min(best, furthest, key=lambda partial: partial.weight)
        if not ending:
            break
        found = found.then(_up_to(peeling, ending * 3 // 4))
    return best


def _side_by_side(
    base: Point, mean: Mean, found: Sequence[tuple[list[int], PartialLottery]]
) -> PartialLottery:
    """Join lotteries over disjoint variables into one, up to the weight that all have placed."""
    end = 1 - max(partial.weight for _, partial in found)
    if not end:
        return PartialLottery([], Fraction(1), mean)
    changes = {Fraction(0): dict(enumerate(base))}
    for variables, partial in found:
        starts = accumulate((stage.weight for stage in partial.stages), initial=Fraction(0))
        for start, stage in zip(starts, partial.stages, strict=False):
            if start < end:
                own = {variables[position]: value for position, value in stage.values.items()}
                changes.setdefault(start, {}).update(own)
    stages = [
        Stage(until - start, changes[start]) for start, until in pairwise([*sorted(changes), end])
    ]
    if end == 1:
        return PartialLottery(stages)
    done = mean_of(stages, len(base))
    pairs = zip(mean.units, done.units, strict=True)
    rest = [
        (Fraction(all_, mean.scale) - end * Fraction(some, done.scale)) / (1 - end)
        for all_, some in pairs
    ]
    return PartialLottery(stages, 1 - end, Mean.of(rest))


def implement(
    program: IntegerProgram, mean: Mean, random: Random, budget: TimeBudget
) -> PartialLottery:
    """As much of a lottery as can be found within the budget. The mean must keep the bounds."""
    near = program.around(mean)
    # Separate parts, such as the panels of several regions, would each get stuck at its own time.
    if not 1 < len(parts := near.components()) <= MOST_PARTS:
        return _implement_connected(program, mean, random, budget)
    found = []
    for variables, part in parts:
        own = Mean([mean.units[variable] for variable in variables], mean.scale)
        found.append((variables, _implement_connected(part, own, random, budget)))
    return _side_by_side(near.lower, mean, found)
