"""A lottery over feasible whole assignments that is near the rule. docs/near.md has the method.

The search has two sides. Cuts bring the ideal down towards what lotteries can reach, and herding
brings the lottery up towards the ideal. It ends when they are near enough.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from checkers import Instance
from checkers.core.errors import LimitError
from checkers.core.rationals import Number, decimal_text
from checkers.integer.tally import ConstraintSums
from checkers.lotteries.near_rule import Distance, distance
from checkers.model.allocation import Allocation, read_allocation
from checkers.model.feasibility import stored_slacks
from csr_exact.budget import OutOfTimeError, TimeBudget, UndecidedError
from csr_exact.certificates import Json, exact_json
from csr_exact.integer.cutting_planes import EmptyHullError, IntegerHull, twins
from csr_exact.integer.feasible import rounding_plan
from csr_exact.integer.goals import SPARE_OBJECTS, Counts, average_traits, likely_objects
from csr_exact.integer.herding import Herding
from csr_exact.integer.listing import StagedLottery
from csr_exact.integer.rule import ideal_outcome, no_assignment_error
from csr_exact.messages import solving as texts
from csr_exact.messages.message import message_of
from csr_exact.messages.remedies import Blank, setting_remedy

SEARCH_SHARE = 0.8  # of the budget; the rest is for writing and checking the proof
CUTTING_SHARE = 0.3  # of what is left for the search once the first ideal is known
CUT_ROUNDS = 25
EXACT_CELLS = 60_000  # up to so many, the exact searches on all cells are of use
EXACT_WORK = 1_500_000  # that the exact search may do, where it is only worth a try
WIDENING = 8  # so many times more unlisted objects are allowed, if those so far are too few
ROUNDED_ROWS = 50_000  # with more, it takes too long to see whether mere rounding will do
WIDEST_CELLS = 300_000


class NearOutcome(NamedTuple):
    """The keys of a certificate that is not yet checked, and any notes for the user."""

    body: Json
    notes: tuple[str, ...] = ()


class _Ideal(NamedTuple):
    proof: Json  # its allocation, steps and cuts
    allocation: Allocation
    cuts: int  # how many of the hull's cuts it meets


class _Candidate(NamedTuple):
    lottery: StagedLottery
    allocation: Allocation
    ideal: _Ideal
    distance: Distance


class _NearSearch:
    def __init__(self, instance: Instance, within: Number, budget: TimeBudget) -> None:
        self._instance = instance
        self._within = within
        self._budget = budget
        sums = ConstraintSums(instance)
        self._hull = IntegerHull(instance, budget, twins(sums, average_traits(instance)), sums)
        self._assignments: list[Counts] = []
        self._spare = SPARE_OBJECTS
        self.best: _Candidate | None = None
        self.has_assignments = False  # whether any feasible one was found
        self.was_hurried = False  # whether the clock cut a stage short

    @property
    def _is_small(self) -> bool:
        return self._hull.model.size <= EXACT_CELLS

    def _solved(self, budget: TimeBudget) -> _Ideal:
        proof = ideal_outcome(self._hull, budget) | self._hull.cuts_json()
        return _Ideal(proof, read_allocation(self._instance, proof), len(self._hull.cuts))

    def _tightened(self, ideal: _Ideal) -> _Ideal:
        """Add cuts from single rows until none is broken, or their part of the time is spent."""
        budget = self._budget.part(CUTTING_SHARE)
        try:
            for _ in range(CUT_ROUNDS):
                self._hull.cut_by_rows(ideal.allocation, budget)
                if len(self._hull.cuts) == ideal.cuts:
                    break
                ideal = self._solved(budget)
        except OutOfTimeError:
            self.was_hurried = True
        except LimitError:
            pass  # with more cuts, the proof would be too large to check
        self._hull.keep_cuts(ideal.cuts)
        return ideal

    def _exactly(self, ideal: _Ideal) -> Json:
        """The exact search. It raises `UndecidedError` when its time or work is spent."""
        while not (reached := self._hull.reach(ideal.allocation)):
            self._budget.spend_on_programs(self._hull.model.size * 30)
            ideal = self._solved(self._budget)
        return _body(self._instance, reached, ideal, is_exact=True)

    def _exactly_if_easy(self, ideal: _Ideal) -> Json | None:
        """The rule itself is a better answer than any that is near it."""
        if not self._is_small or (self.best and not self.best.distance.shortfall):
            return None
        with self._allowance():
            return self._exactly(ideal)
        return None

    @contextmanager
    def _allowance(self) -> Iterator[None]:
        """Give up the block after a little work, which is the same on every machine."""
        try:
            with self._budget.allowance(EXACT_WORK):
                yield
        except OutOfTimeError:
            raise
        except LimitError:
            pass

    def run(self) -> Json:
        """Raises `UndecidedError` if the budget ends first, and leaves what it has in `best`."""
        ideal = self._tightened(self._solved(self._budget))
        if self._instance.permitted:
            return self._exactly(ideal)
        may_round = len(self._hull.model.sums.rows) <= ROUNDED_ROWS
        if may_round and (plan := rounding_plan(self._instance, ideal.allocation)) is not None:
            reached = exact_json(self._instance, ideal.allocation) | plan
            return _body(self._instance, reached, ideal, is_exact=True)
        while True:
            if len(self._hull.cuts) > ideal.cuts:
                ideal = self._tightened(self._solved(self._budget))
            herding = self._herding(ideal)
            is_near_enough = self._approach(herding, ideal)
            self._assignments = herding.weighing.assignments
            if len(self._hull.cuts) > ideal.cuts:
                continue
            if is_near_enough:
                return self._exactly_if_easy(ideal) or self.best_body()
            if self._widen():
                continue
            if not self._is_small:
                raise UndecidedError(texts.SEARCH_STUCK())
            if not self._cut(herding, ideal):
                return self._exactly(ideal)

    def _herding(self, ideal: _Ideal) -> Herding:
        hull = self._hull
        options = likely_objects(hull.model, ideal.allocation, hull.row_cuts.leaders, self._spare)
        herding = Herding(hull.model, hull.cuts, ideal.allocation, options, self._budget)
        for counts in self._assignments:
            herding.weighing.add(counts)
        return herding

    def _widen(self) -> bool:
        """Allow more unlisted objects. False if all are allowed, or there would be too many."""
        model = self._hull.model
        is_whole = self._spare // WIDENING >= max(map(len, model.members))
        if is_whole or min(model.size, len(model.classes) * self._spare * WIDENING) > WIDEST_CELLS:
            return False
        self._spare *= WIDENING
        return True

    def _approach(self, herding: Herding, ideal: _Ideal) -> bool:
        """Add assignments until the lottery is near enough. False after a cut, or if it fails."""
        if not herding.herd() and not herding.weighing.assignments:
            return False
        self.has_assignments = True
        if self.best is None:
            # However soon the budget ends from here on, there is an answer.
            herding.weighing.solve()
            self._consider(herding, ideal)
        for count, _ in enumerate(herding.improvements(self._within)):
            is_near_enough = self._consider(herding, ideal)
            if count == 0 and herding.unserved():
                if self._exclude(herding):
                    return False
                herding.weighing.solve()
                is_near_enough = self._consider(herding, ideal)
            if is_near_enough:
                return True
        return False

    def _exclude(self, herding: Herding) -> bool:
        """Give everyone some chance, or prove that she can have none. True after a cut."""
        herding.serve_everyone()
        if not self._is_small:
            return False
        hull = self._hull
        before = len(self._hull.cuts)
        for goal in herding.unserved():
            with self._allowance():
                if counts := hull.serve_or_exclude(goal.terms):
                    herding.weighing.add(counts)
        return len(hull.cuts) > before

    def _cut(self, herding: Herding, ideal: _Ideal) -> bool:
        """Search exactly among those who hold the lottery back. False if that brought nothing."""
        hull = self._hull
        known = len(self._assignments)
        if not known:
            self._assignments = [hull.any_assignment()]
            return True
        owners = {herding.goals[number].owner for number in herding.weighing.prices()}
        classes = sorted(k for k in owners if k is not None)
        if not classes:
            return False
        for counts in hull.reach_among(ideal.allocation, classes, self._assignments):
            herding.weighing.add(counts)
        return len(hull.cuts) > ideal.cuts or len(self._assignments) > known

    def _consider(self, herding: Herding, ideal: _Ideal) -> bool:
        """Keep the weighing's lottery if it is the best so far. True if it is near enough."""
        if (lottery := herding.lottery(self._within)) is None:
            return False
        instance = self._instance
        allocation = lottery.allocation()
        if instance.on_average and any(s < 0 for _, s in stored_slacks(instance, allocation)):
            return False
        found = distance(instance, allocation, ideal.allocation)
        if self.best is None or found.shortfall <= self.best.distance.shortfall:
            self.best = _Candidate(lottery, allocation, ideal, found)
        return found.shortfall <= self._within

    def best_body(self) -> Json:
        assert self.best is not None
        lottery, allocation, ideal, found = self.best
        reached = exact_json(self._instance, allocation) | lottery.as_json()
        return _body(self._instance, reached, ideal, is_exact=not found.shortfall)

    def no_assignment(self, error: EmptyHullError) -> Exception:
        return no_assignment_error(self._hull, error.tree, self._budget)


def _body(instance: Instance, reached: Json, ideal: _Ideal, *, is_exact: bool) -> Json:
    """The lottery with its proof: the steps if it is the rule's outcome, and else the ideal."""
    # Without `ex_post`, the instance's own rule knows no cuts.
    if is_exact and (instance.ex_post or not ideal.cuts):
        return reached | {key: ideal.proof[key] for key in ("steps", "cuts") if key in ideal.proof}
    return reached | {"ideal": ideal.proof}


def find_near_outcome(instance: Instance, within: Number, budget: TimeBudget) -> NearOutcome:
    """A lottery with a shortfall of at most `within` or, if none is found, the best that is.

    Raises `InfeasibleError`, or `UndecidedError` if not one feasible lottery is found.
    """
    search = _NearSearch(instance, within, budget.part(SEARCH_SHARE))
    try:
        body = search.run()
    except EmptyHullError as error:
        raise search.no_assignment(error) from None
    except LimitError as error:
        if search.best is None:
            if isinstance(error, UndecidedError) and not search.has_assignments:
                error.args = (message_of(error).with_details(texts.NO_ASSIGNMENT_FOUND()),)
            raise
        body = search.best_body()
        search.was_hurried |= isinstance(error, OutOfTimeError)
    notes: list[str] = []
    if "ideal" in body and search.best and search.best.distance.shortfall > within:
        note = texts.NOT_NEAR_ENOUGH(within=decimal_text(within))
        if search.was_hurried:
            more_time = setting_remedy("budget", Blank("SECONDS"), texts.FOR_MORE_TIME())
            note = note.with_remedies(more_time)
        notes.append(note)
    if search.was_hurried:
        notes.append(texts.NOT_REPEATABLE())
    return NearOutcome(body, tuple(notes))
