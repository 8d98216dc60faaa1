"""A lottery with exact marginals whose outcomes miss the quotas by as little as can be found.

The search allows no miss at first. Whatever weight it cannot place then goes on to a round that
allows a miss of 1, then 2, and so on. So a miss is both small and, often, unlikely.
"""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import count, islice
from random import Random

from checkers.core.rationals import Number
from checkers.integer.cutting_planes import IntegerModel
from checkers.model.allocation import Allocation
from csr_exact.budget import TimeBudget, UndecidedError
from csr_exact.certificates import Json
from csr_exact.integer.column_generation import RestrictedMaster
from csr_exact.integer.decomposition import (
    RETRY_VARIABLES,
    PartialLottery,
    each_variable,
    implement,
)
from csr_exact.integer.faces import QuotaRanges, mean_counts
from csr_exact.integer.feasible import fractional_rows, generate_columns, starting_points
from csr_exact.integer.listing import StagedLottery, outcomes_json
from csr_exact.integer.program import IntegerProgram, stages_of
from csr_exact.lotteries.bounded import bounded_lottery
from csr_exact.messages import solving as texts

ROUND_SHARE = 0.75  # of the time that is left
# The work allowed, as a fixed part and a part for each variable: in the first round, and later.
FIRST_WORK, LATER_WORK = (3_000_000, 12_000), (1_500_000, 1_500)
MOST_WORK = 40_000_000
THOROUGH_VARIABLES = 120  # up to so many, a round ends only when HiGHS finds no point that helps


class LeastViolationSearch:
    def __init__(self, model: IntegerModel, allocation: Allocation, budget: TimeBudget) -> None:
        self._model, self._allocation, self._budget = model, allocation, budget
        self._quotas, self._mean = QuotaRanges(model), mean_counts(model, allocation)
        self._random = Random(0)
        self.ran_out_of_time = False  # whether the clock cut a round short

    def _misses(self) -> Iterator[Number]:
        """0, 1, 2, 3, 4, 6, 8, 12, 16, ..., in a unit that suits the coefficients."""
        largest = self._quotas.largest_coefficient()
        unit = largest if largest < 1 else max(1, largest // 8)
        yield from (0, unit)
        yield from (unit * steps * 2**power for power in count() for steps in (2, 3))

    def _afresh(self, program: IntegerProgram, budget: TimeBudget) -> PartialLottery:
        """Look for a whole lottery within the program's bounds, ignoring earlier rounds."""
        mean = self._mean
        found = implement(program, mean, self._random, budget)
        if found.rest and len(mean.units) <= THOROUGH_VARIABLES:
            with suppress(UndecidedError):
                face = program.face(mean)
                master = RestrictedMaster(each_variable(len(mean.units)), mean, budget)
                master.add(starting_points(face, mean, self._random, budget))
                if isinstance(
                    weighted := generate_columns(master, face, budget, 4 * len(mean.units)), list
                ):
                    return PartialLottery(stages_of(weighted))
        return found

    def _allowance(self, miss: Number) -> TimeBudget:
        """The budget of one round."""
        self._budget.check()
        fixed, each = LATER_WORK if miss else FIRST_WORK
        work = fixed + each * len(self._mean.units)
        return self._budget.part(ROUND_SHARE, work if miss else min(work, MOST_WORK))

    def _round(self, miss: Number, found: PartialLottery) -> PartialLottery:
        """Place as much of the remaining weight as possible, with misses of at most `miss`."""
        assert found.rest
        program = self._quotas.program(miss, self._mean)
        if found.stages:
            found = found.then(
                implement(program, found.rest, self._random, budget := self._allowance(miss))
            )
            self.ran_out_of_time |= not budget.left
            if not found.rest or len(self._mean.units) > RETRY_VARIABLES:
                return found
        # What the earlier rounds left over may be harder to place than the whole.
        fresh = self._afresh(program, budget := self._allowance(miss))
        self.ran_out_of_time |= not budget.left
        return found if fresh.rest and found.stages else fresh

    def outcomes(self, *, may_be_feasible: bool) -> Json:
        """The lottery, as the keys of a certificate. Raises `UndecidedError`."""
        instance, found = self._model.instance, PartialLottery([], Fraction(1), self._mean)
        # Past a fractional bound, the first round already allows the least miss that there can be.
        skip_first = not may_be_feasible and not fractional_rows(instance, self._allocation)
        widest = self._quotas.largest_coefficient() * 2 * sum(self._model.demands)
        for miss in islice(self._misses(), 1 if skip_first else 0, None):
            if not (found := self._round(miss, found)).rest:
                break
            if miss > widest:
                raise UndecidedError(texts.SEARCH_STUCK())
        if (
            miss > 1
            and (paper := bounded_lottery(instance, self._allocation, None))
            and paper.bound < miss
        ):
            return {"lottery": outcomes_json(instance, paper.outcomes())}
        return StagedLottery(self._model, found.stages).as_json()
