"""A fuzzing campaign: replay saved failures, try new instances, and follow up each failure."""

import math
import sys
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import islice, takewhile
from typing import NamedTuple

from checkers import read_instance
from csr_exact.budget import TimeBudget
from csr_exact.fuzzing import hints
from csr_exact.fuzzing.check import samplers
from csr_exact.fuzzing.check.allocations import OF_THE_RULE
from csr_exact.fuzzing.check.coverage import TIMED_OUT, Coverage
from csr_exact.fuzzing.check.oracle import (
    CHANCE,
    EARLIER_CALLS,
    HANG,
    SKIPPED,
    USED_UP,
    Failure,
)
from csr_exact.fuzzing.generate.case import FuzzCase
from csr_exact.fuzzing.generate.guided import GuidedGenerator
from csr_exact.fuzzing.generate.naming import plainly_named
from csr_exact.fuzzing.generate.scope import VISIBLE, Scope
from csr_exact.fuzzing.generate.throttle import Throttle
from csr_exact.fuzzing.shrink.shrinker import Shrinker
from csr_exact.fuzzing.workers import JobResult, WorkerPool
from csr_exact.generators.domain import SIDES, features_of
from csr_exact.messages import fuzzing as texts
from csr_exact.options.fuzzing import SECONDS
from csr_exact.rule.eating import Progress

DEFAULT_PROPERTIES = ("feasible", "serial-rule")
EXAMPLES = 1_000  # for `assert_conforms`, and for testing a hint
MOST_FAILURES = 5
CHANCE_REPLAYS = 200
DRAWS_PER_EXAMPLE = 256  # for a sampler's second pass, in a run that has a count of examples
_MOST_HINT_RUNS = 3
_SKIPS_PER_EXAMPLE = 20
_FOREVER = 1e9  # seconds


class SavedCase(NamedTuple):
    """A case to replay, with the circumstances in which it failed."""

    case: FuzzCase
    earlier: tuple[str, ...] = ()
    by_chance: bool = False
    draws: int = 0


@dataclass(frozen=True)
class CampaignLimits:
    examples: int | None
    seconds: float  # may be infinite
    keep_going: int = 0  # how many more instances to try after the first failure
    shrink: bool = True

    @property
    def timed(self) -> bool:
        return math.isfinite(self.seconds)


@dataclass
class CampaignResult:
    coverage: Coverage = field(default_factory=Coverage)
    failures: list[Failure] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # why a run with no failure is inconclusive
    notes: list[str] = field(default_factory=list)
    replayed: int = 0
    out_of_time: bool = False


class _Symptom(NamedTuple):
    """What tells one failure from another."""

    kind: str
    cause: str
    features: frozenset[str]

    @staticmethod
    def of(failure: Failure) -> "_Symptom":
        shown = features_of(read_instance(failure.instance)) & (VISIBLE | SIDES)
        rows = {"constraints"} & failure.instance.keys()
        infeasible = {"infeasible"} if failure.expected is None else set()
        return _Symptom(failure.kind, failure.cause, frozenset(shown | rows | infeasible))

    def explains(self, other: "_Symptom") -> bool:
        """Whether the other may be the same fault, on an instance with more features."""
        return self[:2] == other[:2] and self.features <= other.features


def first_index_of(pool: WorkerPool) -> int:
    """Find whether a sampler numbers objects from 0 or 1, by giving it a single object."""
    case = FuzzCase({"objects": {"a": 1}, "preferences": {"1": ["a"]}})
    for first in (0, 1):
        convention = replace(pool.oracle.convention, first_index=first)
        trying = pool.changed(convention=convention, require=DEFAULT_PROPERTIES, reference=None)
        failure = trying.one(case, TimeBudget(0)).trial.failure
        if failure is None:
            return first
        if failure.kind in ("crash", HANG):
            break
    return 0


class Campaign:
    """One run of the fuzzer. Without `follows_up`, it just stops at the first failure."""

    def __init__(
        self,
        pool: WorkerPool,
        scope: Scope,
        limits: CampaignLimits,
        seed: int | str,
        *,
        follows_up: bool = True,
    ) -> None:
        self._pool = pool
        self._oracle = pool.oracle
        self._scope = scope
        self._limits = limits
        self._seed = seed
        self._follows_up = follows_up
        self._sampling = scope.convention.role == "sampler"
        self._budget = TimeBudget(min(limits.seconds, _FOREVER))
        self._throttle = Throttle(self._oracle.target.timeout, scope.owed, timed=limits.timed)
        self._reach = GuidedGenerator(scope, seed).reach()
        self._most = limits.examples or math.inf
        self._symptoms: list[_Symptom] = []
        self._shrinkings = 0
        self._progress: Progress | None = None
        self.result = CampaignResult()

    def replay(self, saved: Iterable[SavedCase], *, counted: bool) -> None:
        """Run each case in a fresh process, after the calls that it depends on.

        With `counted`, these cases are the whole run. Otherwise a search is to follow.
        """
        coverage = self.result.coverage
        for case, earlier, by_chance, draws in saved:
            budget = TimeBudget(min(self._limits.seconds, SECONDS))
            options = {"thorough": True, "draws": draws, "check_input": True}
            result = self._pool.one(case, budget, fresh=True, earlier=earlier, **options)
            for _ in range(CHANCE_REPLAYS if by_chance else 0):
                if result.trial.failure or not budget.left:
                    break
                result = self._pool.one(case, budget, **options)
            self.result.replayed += 1
            if counted or result.trial.failure:
                coverage.add(case, result.trial, result.calls)
            if failure := result.trial.failure:
                depends_on = None
                if earlier:
                    depends_on = EARLIER_CALLS
                elif by_chance:
                    depends_on = CHANCE
                failure = replace(failure, depends_on=depends_on, earlier=earlier)
                self._keep(failure if counted else self._with_advice(failure, failure))
        if counted:
            self.result.doubts += coverage.doubts(self._oracle.require)

    def search(self, progress: Progress | None = None) -> CampaignResult:
        self._progress = progress
        exhausted = self._try_new_instances()
        if self._sampling and not self.result.failures:
            self._draw_more()
        if self._follows_up and not self.result.failures:
            self._check_input()
        if not self.result.failures:
            self._conclude(exhausted=exhausted)
        return self.result

    def _report_progress(self) -> None:
        if self._progress:
            counted = self.result.coverage.examples / (self._limits.examples or math.inf)
            self._progress(
                max(counted, 1 - self._budget.left / min(self._limits.seconds, _FOREVER))
            )

    def _is_done(self, waiting: int = 0) -> bool:
        """Whether to stop making instances, when so many are still with the workers."""
        coverage = self.result.coverage
        if coverage.examples + waiting >= self._most:
            return True
        if coverage.kinds[SKIPPED] > _SKIPS_PER_EXAMPLE * max(coverage.examples, 50):
            return True
        if coverage.calls and not self._budget.left:
            self.result.out_of_time = True
            return True
        # The second half of a sampler's time is for more draws, once enough has been covered.
        late = (
            self._sampling and self._limits.timed and self._budget.left < self._limits.seconds / 2
        )
        return late and not any(coverage.gaps(self._scope, self._reach, finished=False))

    def _suits(self, case: FuzzCase) -> bool:
        inexact = self.result.coverage.is_floating or self._oracle.tolerance
        if (inexact or self._sampling) and self._scope.needs_exactness(case):
            return False
        return self._throttle.allows(case.size, novel=case.novel)

    def _try_new_instances(self) -> bool:
        """The main loop. Returns whether it ended because the domain has no more instances."""
        # If each call starts a process, it pays to choose each instance from several.
        effort = 4 if self._oracle.target.restarts else 1
        examples = self._limits.examples
        new = iter(GuidedGenerator(self._scope, self._seed, examples=examples, effort=effort))
        waiting: deque[FuzzCase] = deque()  # handed to the workers, and not yet reported
        again: list[FuzzCase] = []  # those that were waiting when a failure stopped the workers
        exhausted = False

        def cases() -> Iterator[FuzzCase]:
            nonlocal exhausted
            while not self._is_done(len(waiting)):
                if (case := again.pop(0) if again else next(new, None)) is None:
                    exhausted = True
                    return
                if self._suits(case):
                    waiting.append(case)
                    yield case

        while not self._is_done() and (again or not exhausted):
            failed = None
            for result in self._pool.results(cases(), self._budget):
                case = waiting.popleft()
                if result.trial.failure:
                    failed = case, result
                else:
                    self._count(case, result)
            again[:0] = waiting
            waiting.clear()
            if failed:
                self._handle_failure(*failed)
        return exhausted

    def _count(self, case: FuzzCase, result: JobResult) -> None:
        self.result.coverage.add(case, result.trial, result.calls)
        # Other properties take more calls or a longer audit, which also slows large instances.
        audited = not OF_THE_RULE.issuperset(self._oracle.require)
        costly = audited and self._scope.convention.role == "mechanism"
        self._throttle.record(case.size, result.total_seconds if costly else result.seconds)
        self._report_progress()

    def _draw_more(self) -> None:
        """A sampler's second pass: return to the instances, with more draws in each round."""
        coverage = self.result.coverage
        examples = self._limits.examples
        budget = self._budget if self._limits.timed else TimeBudget(SECONDS / 2)
        allowed = examples * DRAWS_PER_EXAMPLE if examples else sys.maxsize
        cases = coverage.worth_more_draws()
        for wanted in samplers.rounds_of_draws():
            if (draws := min(wanted, allowed)) < DRAWS_PER_EXAMPLE:
                break
            chosen = cases[: allowed // draws]
            allowed -= draws * len(chosen)
            in_time = takewhile(lambda _: budget.left, chosen)
            results = self._pool.results(in_time, budget, draws=draws)
            failed = None
            for result, case in zip(results, chosen, strict=False):
                coverage.add_draws(case, result.trial, result.calls)
                self._report_progress()
                failed = result if result.trial.failure else None
            if failed and (failure := failed.trial.failure):
                if not self._is_only_slow(failure):
                    self._follow_up(failure, failed.history)
                break
        self.result.out_of_time |= not budget.left

    def _check_input(self) -> None:
        """Report a function that uses up its arguments. This comes last, to hide no other fault."""
        if case := self.result.coverage.used_up:
            result = self._pool.one(case, self._budget, check_input=True)
            if result.trial.failure:
                self._follow_up(result.trial.failure, result.history)

    @contextmanager
    def _paused(self) -> Iterator[None]:
        """Time that is spent in this block does not count against the search."""
        left = self._budget.left
        yield
        self._budget = TimeBudget(left)

    def _is_only_slow(self, failure: Failure) -> bool:
        """Whether this is a timeout of slow code, at a size that the user did not ask for."""
        if failure.kind != HANG or self._scope.is_owed(failure.case):
            return False
        timeout = self._oracle.target.timeout
        with self._paused():
            shrinker = Shrinker(self._pool, self._scope, self._seed, TimeBudget(max(timeout, 10)))
            hangs, size = shrinker.tell_hang_from_slowness(failure)
        if not hangs:
            self._throttle.record(failure.case.size, timeout)
            self._throttle.stop_at(min(size + 1, failure.case.size))
            self.result.coverage.kinds[TIMED_OUT] += 1
        return not hangs

    def _handle_failure(self, case: FuzzCase, result: JobResult) -> None:
        assert result.trial.failure
        if not self._is_only_slow(result.trial.failure):
            self._count(case, result)
            self._follow_up(result.trial.failure, result.history)

    def _keep(self, failure: Failure) -> None:
        failures = self.result.failures
        if not failures:
            self._most = min(self._most, self.result.coverage.examples + self._limits.keep_going)
        failures.append(failure)
        self._symptoms.append(_Symptom.of(failure))
        # Each further hang would cost a timeout, and a target with state misleads the search.
        if failure.kind == HANG or failure.depends_on or len(failures) >= MOST_FAILURES:
            self._most = 0

    def _is_known(self, failure: Failure) -> bool:
        symptom = _Symptom.of(failure)
        return any(known.explains(symptom) for known in self._symptoms)

    @property
    def _usual_seconds(self) -> float:
        return self._limits.seconds if self._limits.timed else SECONDS

    def _follow_up(self, first: Failure, history: list[bytes]) -> None:
        """Confirm and shrink a failure, and keep it unless it is one that is known already."""
        if not self._follows_up:
            self._keep(first)
        if self._is_known(first) or self._shrinkings >= 2 * MOST_FAILURES:
            return
        self._shrinkings += 1
        others = bool(self.result.failures)
        budget = TimeBudget(self._usual_seconds / (6 if others else 2))
        shrinker = Shrinker(self._pool, self._scope, self._seed, budget)
        if self._limits.shrink:
            smallest = shrinker.shrunk(first, history, same_kind=others)
        else:
            smallest = replace(shrinker.confirmed(first, history), minimal=False)
        self.result.out_of_time |= not budget.left
        if not self._is_known(smallest):
            self._keep(self._with_advice(smallest, first))
        self._symptoms.append(_Symptom.of(smallest)._replace(kind=first.kind, cause=first.cause))

    def _rerun(self, pool: WorkerPool, scope: Scope) -> CampaignResult:
        """Run the whole test again with other settings, but for no longer than is usual."""
        examples = self._limits.examples or EXAMPLES
        seconds = min(self._limits.seconds, SECONDS)
        limits = CampaignLimits(examples, seconds)
        return Campaign(pool, scope, limits, self._seed, follows_up=False).search()

    def _names_matter(self, failure: Failure, budget: TimeBudget) -> bool:
        plain = plainly_named(failure.instance)
        if not self._scope.varied_names or failure.matrix is not None or plain == failure.instance:
            return False
        if self._pool.one(FuzzCase(plain), budget, **failure.job_options).trial.failure:
            return False
        # One pass proves little of a sampler, whose bias may just have gone unseen.
        plainly = replace(self._scope, varied_names=False)
        return not (self._sampling and self._rerun(self._pool, plainly).failures)

    def _with_advice(self, smallest: Failure, first: Failure) -> Failure:
        """Add any hint to the shrunk failure. `first` is the failure as it was met."""
        if smallest.depends_on or smallest.kind in (HANG, USED_UP):
            return smallest
        seconds = max(self._usual_seconds / 4, 3)
        if self._names_matter(smallest, TimeBudget(seconds)):
            return replace(smallest, hints=(texts.NAMES_MATTER(),))
        if not self.result.failures:
            answered = self.result.coverage.examples
            found = hints.plausible(self._pool, self._scope, [smallest, first], answered, seconds)
            for interpretation, pool, scope in islice(found, _MOST_HINT_RUNS):
                rerun = self._rerun(pool, scope)
                if not (rerun.failures or rerun.doubts):
                    self._most = 0
                    return replace(smallest, hints=(interpretation.hint(rerun.coverage.decided),))
                if note := interpretation.note(smallest, rerun.failures, rerun.doubts):
                    smallest = replace(smallest, notes=smallest.notes or (note,))
        domain = self._scope.domain
        if unasked := sorted(_Symptom.of(smallest).features & domain.features - domain.asked):
            return replace(smallest, hints=(texts.UNASKED(features=unasked),))
        return smallest

    def _conclude(self, *, exhausted: bool) -> None:
        """Add the doubts and notes of a search in which nothing failed."""
        result = self.result
        coverage = self.result.coverage
        finished = exhausted or coverage.examples >= self._most
        result.doubts += coverage.doubts(self._oracle.require)
        if coverage.decided:
            result.doubts += coverage.gaps(self._scope, self._reach, finished=finished)
        for side, size in self._reach.items():
            if size < (stated := getattr(self._scope.domain, side)):
                result.notes.append(texts.NO_ROOM(stated=stated, side=side, size=size))
        if result.doubts and result.out_of_time:
            restarts = self._oracle.target.restarts
            result.notes.append(texts.MORE_SECONDS_OR_LINES() if restarts else texts.MORE_SECONDS())
        if exhausted and self._sampling:
            result.notes.append(texts.MORE_DRAWS())
        elif exhausted:
            result.notes.append(texts.ENDED_EARLY())
        if left_out := self._throttle.left_out + coverage.kinds[TIMED_OUT]:
            result.notes.append(texts.SLOW(count=left_out))
