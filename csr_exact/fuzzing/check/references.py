"""What a target must equal: a mechanism of the catalogue, or a function of the user's own."""

import json
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from checkers import InputError
from checkers.audits.objectives import Ranks, total
from checkers.core.errors import LimitError
from checkers.model.allocation import Allocation, agent_shares
from checkers.properties.conditions import top_sets
from csr_exact.catalogue.entries import run_mechanism
from csr_exact.catalogue.refusals import NotHonouredError
from csr_exact.fuzzing.check.allocations import audit_answer
from csr_exact.fuzzing.run import hosting
from csr_exact.fuzzing.run.calls import AllocationAnswer, FailureFound, Skipped, TargetCalls
from csr_exact.fuzzing.run.conventions import Call
from csr_exact.fuzzing.run.sandbox import Reply, function_reply
from csr_exact.messages import fuzzing as texts

EQUALS = "equals"  # the name of the property, and of its failure
_REPEATS = 8  # how often a user's reference is asked, to see that it is no sampler


@contextmanager
def _time_limit(seconds: float) -> Iterator[None]:
    def give_up(*_: object) -> None:
        raise TimeoutError(f"no answer within {seconds:g} seconds")

    signal.signal(signal.SIGALRM, give_up)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


@dataclass(frozen=True)
class Reference:
    """A mechanism of the catalogue by its `name`; or a `function`, called as the target is."""

    name: str
    function: Callable[..., Any] | None = None
    timeout: float = 10

    def _ask(self, call: Call) -> Reply:
        assert self.function is not None
        with _time_limit(self.timeout):
            line = hosting.answer_request(self.function, json.dumps(call._asdict()))
        return function_reply(line.encode())

    def _own_answer(self, calls: TargetCalls) -> AllocationAnswer | None:
        own = TargetCalls(
            calls.form, calls.instance, None, calls.convention, calls.require, None, self._ask
        )
        repeats = _REPEATS if calls.convention.role == "sampler" else 1
        try:
            answers = [own.allocation(calls.form, calls.instance) for _ in range(repeats)]
        except FailureFound as found:
            instance = json.dumps(calls.form)[:400]
            raise InputError(
                texts.REFERENCE_FAILS(instance=instance, cause=found.lines[0])
            ) from None
        if any(answer != answers[0] for answer in answers):
            raise InputError(texts.REFERENCE_IS_RANDOM())
        calls.kinds |= own.kinds
        return answers[0]

    def answer(self, calls: TargetCalls) -> AllocationAnswer | None:
        """The right answer, or None for "infeasible". Raises `Skipped` if there is no telling."""
        if self.function is not None:
            return self._own_answer(calls)
        if calls.outcome is None:
            return None
        try:
            result = run_mechanism(self.name, calls.instance, exact_only=True)
        except (NotHonouredError, LimitError):
            raise Skipped from None
        return AllocationAnswer({}, result.chances, 0)


def _unequal(calls: TargetCalls, given: AllocationAnswer, line: str) -> FailureFound:
    certificate = audit_answer(calls, given, ["feasible"]).certificate
    return FailureFound(EQUALS, [line], certificate["allocation"], certificate)


def _judge_placing(calls: TargetCalls, given: AllocationAnswer, due: Allocation, name: str) -> None:
    """Many assignments can have the least sum of ranks, which the audit has judged already."""
    instance = calls.instance
    if instance.outside is None:
        return
    unplaced = Ranks(instance).unplaced
    theirs = total(instance, given.allocation, unplaced)
    ours = total(instance, due, unplaced)
    if theirs > ours + given.tolerance * len(instance.agents) * len(instance.objects):
        line = texts.PLACES_FEWER(unplaced=theirs, reference=name, due=ours)
        raise _unequal(calls, given, line)


def judge_equality(
    calls: TargetCalls, given: AllocationAnswer, due: AllocationAnswer, reference: Reference
) -> None:
    """Each agent's shares must be the reference's. How a tie is split is left free."""
    instance = calls.instance
    if reference.function is None and reference.name == "least-rank-sum":
        _judge_placing(calls, given, due.allocation, reference.name)
        return
    for agent, name in enumerate(instance.agents):
        shares = (agent_shares(instance, each.allocation, agent) for each in (given, due))
        for top, share, owed in zip(top_sets(instance.classes(agent)), *shares, strict=False):
            if abs(share - owed) > Fraction(len(top) * (given.tolerance + due.tolerance)):
                line = texts.DIFFERS(
                    agent=name,
                    share=share,
                    objects=[instance.objects[item] for item in top],
                    reference=reference.name,
                    due=owed,
                )
                raise _unequal(calls, given, line)
