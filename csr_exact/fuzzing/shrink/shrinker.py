"""Confirm a failure in a fresh process, find what it depends on, and shrink it."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice, takewhile
from typing import Any

from csr_exact.budget import OutOfTimeError, TimeBudget
from csr_exact.certificates import Json
from csr_exact.fuzzing.check.metamorphic import DETERMINISTIC
from csr_exact.fuzzing.check.oracle import CHANCE, EARLIER_CALLS, HANG, Failure
from csr_exact.fuzzing.check.samplers import FREQUENCIES
from csr_exact.fuzzing.generate.case import FuzzCase
from csr_exact.fuzzing.generate.guided import GuidedGenerator
from csr_exact.fuzzing.generate.scope import Scope
from csr_exact.fuzzing.shrink.edits import deletions, edits
from csr_exact.fuzzing.shrink.matrices import fitted, simpler_matrices
from csr_exact.fuzzing.workers import WorkerPool
from csr_exact.generators.domain import CONSTRAINED, SIDES, SMALL, Domain
from csr_exact.generators.shrinking import shrink

SMALLER_EXAMPLES = 150
CONFIRMATIONS = 3
CONFIRMING_SECONDS = 600  # so that a slow sampler gets the draws that it needs
_ANY = Domain()  # candidates are checked against the scope, so `shrink` need not check them


def _size(form: Json) -> tuple[int, int]:
    counts = len(form["preferences"]), len(form["objects"]) + ("outside" in form)
    return max(counts), sum(counts)


class Shrinker:
    def __init__(self, pool: WorkerPool, scope: Scope, seed: int | str, budget: TimeBudget) -> None:
        self._pool = pool
        self._scope = scope
        self._seed = seed
        self._budget = budget

    def _recurs(self, failure: Failure, earlier: tuple[str, ...] = ()) -> bool:
        """Whether it fails again in a fresh process that has had only these earlier calls."""
        options = failure.job_options | {"fresh": True, "earlier": earlier}
        result = self._pool.one(failure.case, TimeBudget(CONFIRMING_SECONDS), **options)
        return result.trial.failure is not None

    def _recurrences(self, failure: Failure) -> set[bool]:
        slow_to_repeat = failure.kind in (HANG, FREQUENCIES)
        return {self._recurs(failure) for _ in range(1 if slow_to_repeat else CONFIRMATIONS)}

    def _fewest_calls(self, failure: Failure, history: list[bytes]) -> tuple[str, ...]:
        """A few earlier calls after which the failure always recurs, or none if none will do."""
        calls = tuple(request.decode().rstrip("\n") for request in history)
        lengths = [*(4**power for power in range(12) if 4**power < len(calls)), len(calls)]
        tails = (calls[-length:] for length in lengths if length)
        needed = next((tail for tail in tails if self._recurs(failure, tail)), ())
        width = len(needed) // 2
        while width and self._budget.left:
            start = 0
            while start < len(needed) and self._budget.left:
                fewer = needed[:start] + needed[start + width :]
                if fewer and self._recurs(failure, fewer):
                    needed = fewer
                else:
                    start += width
            width //= 2
        sure = needed and all(self._recurs(failure, needed) for _ in range(2 * CONFIRMATIONS))
        return needed if sure else ()

    def _edited_case(self, form: Json, best: Failure) -> FuzzCase | None:
        """The case for an edited instance, or None if the edit has left the run's scope."""
        if not (read := self._scope.read(form)):
            return None
        (instance, shown) = read
        forced = self._scope.domain.forced
        if (forced & CONSTRAINED and "constraints" not in form) or not forced & SIDES <= shown:
            return None
        if best.matrix is None:
            return FuzzCase(form)
        matrix = fitted(best.matrix, instance)
        return None if matrix is None else FuzzCase(form, matrix=matrix)

    def _smaller(self, size: tuple[int, int], budget: TimeBudget) -> Iterator[FuzzCase]:
        """New instances below this size, for as long as the budget lasts."""
        domain = self._scope.domain
        most = max(size[0] - 1, 1)
        below = replace(domain, agents=min(domain.agents, most), objects=min(domain.objects, most))
        scope = replace(self._scope, domain=below, stated=frozenset({"agents", "objects"}))
        count = SMALLER_EXAMPLES if size[0] > 2 else 0
        cases = islice(GuidedGenerator(scope, f"{self._seed}/{size}"), count)
        return (case for case in takewhile(lambda _: budget.left, cases) if _size(case.form) < size)

    def _smallest(
        self,
        best: Failure,
        *,
        same_kind: bool,
        moves: Callable[[Json], Iterator[Json]] = edits,
        **options: Any,
    ) -> Failure:
        """Shrink until nothing smaller fails, or time is up. `options` are fields of `Job`."""
        forced_infeasible = "infeasible" in self._scope.domain.forced
        options |= best.job_options | {"hurry": True, "probe": best.kind == HANG}

        def fails_alike(case: FuzzCase | None) -> bool:
            nonlocal best
            self._budget.check()
            if case is None:
                return False
            found = self._pool.one(case, self._budget, **options).trial.failure
            if found is None or (forced_infeasible and found.expected is not None):
                return False
            # A wrong answer may become wrong in another way, but must not turn into a crash.
            alike = (found.kind, found.cause) == (best.kind, best.cause)
            if alike or (found.actual and best.actual and not same_kind):
                best = found
            return best is found

        def a_smaller_one_fails(size: tuple[int, int], budget: TimeBudget) -> bool:
            return any(map(fails_alike, self._smaller(size, budget)))

        with suppress(OutOfTimeError):
            if best.case.size > SMALL + 1 or best.kind == FREQUENCIES:
                # Trying an edit is slow here, and a new small instance may well fail too.
                size = min(_size(best.instance), (SMALL + 1, 0))
                a_smaller_one_fails(size, self._budget.part(1 / 5))
            while True:
                shrink(
                    best.instance, _ANY, lambda f: fails_alike(self._edited_case(f, best)), moves
                )
                # Edits can get stuck where a new, smaller instance would still fail.
                if a_smaller_one_fails(_size(best.instance), self._budget):
                    continue
                settled = best
                while any(map(fails_alike, simpler_matrices(best.case))):
                    pass
                if best is settled:
                    break
        return replace(best, minimal=bool(self._budget.left))

    def _smallest_after_calls(self, failure: Failure) -> Failure:
        """Look for a smaller failure among new instances, as an edit would not match the calls."""
        for most in range(3, failure.case.size + 1):
            cases = self._smaller((most, 0), self._budget)
            results = list(self._pool.results(cases, self._budget, hurry=True))
            found = results[-1].trial.failure if results else None
            if found and not self._recurs(found):
                if earlier := self._fewest_calls(found, results[-1].history):
                    return replace(found, depends_on=EARLIER_CALLS, earlier=earlier)
                break
        return failure

    def tell_hang_from_slowness(self, timeout: Failure) -> tuple[bool, int]:
        """After a timeout, find whether the target is in an endless loop or only slow.

        Agents and objects are deleted for as long as the target does not answer quickly. Slow code
        gets faster step by step, and so answers the last instance within the full timeout. A loop
        never does. Returns whether it is a loop, and the size of that last instance.
        """
        for _ in range(CONFIRMATIONS):
            last = self._smallest(timeout, same_kind=True, moves=deletions)
            # A pause of the machine can make a quick instance look slow. Then start again.
            if (
                not last.minimal
                or self._pool.one(last.case, TimeBudget(0), probe=True).trial.failure
            ):
                break
        settled = last.minimal or self._scope.is_owed(last.case)
        return bool(settled and self._hang_at(last.case)), last.case.size

    def _hang_at(self, case: FuzzCase) -> Failure | None:
        """The hang, if a fresh process gives no answer within the full timeout."""
        found = self._pool.one(case, TimeBudget(0), fresh=True).trial.failure
        return found if found and found.kind == HANG else None

    def confirmed(self, failure: Failure, history: list[bytes]) -> Failure:
        """Add what the failure depends on. `history` is what its process was sent before."""
        recurrences = self._recurrences(failure)
        history = [] if failure.kind == FREQUENCIES else history
        if recurrences == {False} and (earlier := self._fewest_calls(failure, history)):
            return replace(failure, depends_on=EARLIER_CALLS, earlier=earlier)
        by_chance = recurrences != {True} or failure.kind == DETERMINISTIC
        return replace(failure, depends_on=CHANCE if by_chance else None)

    def shrunk(self, failure: Failure, history: list[bytes], *, same_kind: bool) -> Failure:
        """Confirm the failure and shrink it. With `same_kind`, it must break the same property."""
        first = self.confirmed(failure, history)
        if first.depends_on == EARLIER_CALLS:
            return replace(self._smallest_after_calls(first), minimal=False)
        smallest = self._smallest(first, same_kind=same_kind)
        if first.depends_on:
            return replace(smallest, depends_on=CHANCE, minimal=False)
        if smallest.case == first.case:
            return smallest
        if smallest.kind == HANG:
            # Shrinking waits only briefly, so the result must be tried with the full timeout.
            if found := self._hang_at(smallest.case):
                return replace(found, minimal=smallest.minimal)
            return replace(first, minimal=False)
        recurrences = self._recurrences(smallest)
        if recurrences == {False}:
            # State that earlier candidates left in the process has misled the shrinking.
            smallest = self._smallest(first, same_kind=same_kind, fresh=True)
            recurrences = self._recurrences(smallest)
        return replace(smallest, depends_on=None if recurrences == {True} else CHANCE)
