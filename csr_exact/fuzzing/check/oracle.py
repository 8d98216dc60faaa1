"""The test oracle: it puts one instance to the target, and judges the answer."""

import json
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from checkers import read_instance
from checkers.core.errors import plural
from checkers.core.rationals import Number
from csr_exact.auditing.auditor import audit_instance
from csr_exact.certificates import Json, exact_json
from csr_exact.fuzzing.check import frequencies, samplers
from csr_exact.fuzzing.check.allocations import Explain, judge_allocation, verifier_statements
from csr_exact.fuzzing.check.decomposers import judge_decomposer
from csr_exact.fuzzing.check.lies import AllowedReports
from csr_exact.fuzzing.check.metamorphic import METAMORPHIC, judge_metamorphic
from csr_exact.fuzzing.check.references import Reference, judge_equality
from csr_exact.fuzzing.check.samplers import FALSE_ALARM, FREQUENCIES, DrawPlan, SamplingSummary
from csr_exact.fuzzing.generate.case import FuzzCase
from csr_exact.fuzzing.run.calls import (
    FailureFound,
    Skipped,
    TargetCalls,
    parse_reply,
    wrongly_infeasible,
)
from csr_exact.fuzzing.run.conventions import Call, Convention
from csr_exact.fuzzing.run.sandbox import Reply, Target
from csr_exact.generators.domain import features_of
from csr_exact.generators.markets import without_orders
from csr_exact.generators.own_axioms import OwnAxiom
from csr_exact.messages import fuzzing as texts
from csr_exact.messages.message import Message
from csr_exact.rule.solver import InfeasibleError, find_outcome, solve_instance

SKIPPED = "skipped"
HANG = "hang"
CHANGED_INPUT = "changed its input"
USED_UP = "used up its input"
EARLIER_CALLS = "earlier calls"
CHANCE = "chance"


@dataclass(frozen=True)
class Failure:
    """An instance on which the target is wrong, as found in `FuzzReport.failures`.

    Attributes:
        kind: the property that is broken; or "crash", "hang", "garbage", and so on.
        reason: what is wrong, in lines of text.
        instance: the instance, in the JSON form.
        expected: the rule's or the reference's allocation, or a decomposer's matrix; None if the
            instance is infeasible.
        actual: the target's allocation or a sampler's frequencies, if it gave any.
        certificate: an audit of the answer or, if there was none, the proof of the right one.
        related: the renamed or misreported instance, for a property that needs a second one.
        matrix: what a decomposer was given.
        cause: for a crash, the error's type and line.
        depends_on: "earlier calls" or "chance", if a fresh process can get the instance right.
        earlier: those earlier calls, as they were sent.
        hints: advice on the options, where they may be the cause.
        given: the target's arguments as JSON, unless it got the instance itself.
        draws: how many draws of a sampler it took to see the failure.
        minimal: whether shrinking ran to its end; None for a failure that was only replayed.
        notes: other options under which the target gets further, but does not pass.
        reference: whose allocation `expected` is, if not the rule's.

    >>> import csr_exact
    >>> csr_exact.fuzz(lambda instance: {}, domain="plain").failure
    <Failure: feasible, on 1 agent and 1 object>
    """

    kind: str
    reason: list[str]
    instance: Json
    expected: Json | None
    actual: Json | None
    certificate: Json
    related: Json | None = None
    matrix: Json | None = None
    cause: str = ""
    depends_on: str | None = None
    earlier: tuple[str, ...] = ()
    hints: tuple[str, ...] = ()
    given: str = ""
    draws: int = 0
    minimal: bool | None = None
    notes: tuple[str, ...] = ()
    reference: str | None = None

    @property
    def case(self) -> FuzzCase:
        return FuzzCase(self.instance, matrix=self.matrix)

    @property
    def job_options(self) -> dict[str, Any]:
        """The fields of `Job` with which this failure, or a like one, is likely to show again."""
        # One impossible draw may be a rare event, and needs more tries than it first took.
        draws = self.draws if self.kind == FREQUENCIES else 8 * self.draws
        options = {"thorough": True, "draws": draws, "only_bias": self.kind == FREQUENCIES}
        return options | {"check_input": self.kind == USED_UP}

    def __repr__(self) -> str:
        agents, objects = self.case.shape
        return (
            f"<Failure: {self.kind}, on {plural(agents, 'agent')} and {plural(objects, 'object')}>"
        )


class Trial(NamedTuple):
    failure: Failure | None
    kinds: set[str]  # what the instance and the answer count for, in the run's coverage
    sampling: SamplingSummary | None = None


class Job(NamedTuple):
    """A case, and how a worker is to run it."""

    case: FuzzCase
    serial: int = 1  # its number in the run, which fixes its part of the false-alarm rate
    seconds: float = math.inf  # after this long, a sampler is not called again
    hurry: bool = False  # wait only several times as long as the slowest answer took
    probe: bool = False  # wait only long enough for a quick answer
    thorough: bool = False  # try more draws, renamings and misreports
    fresh: bool = False  # start a new process for the target
    earlier: tuple[str, ...] = ()  # requests to send first
    draws: int = 0  # how many to ask of a sampler, if not the usual number
    only_bias: bool = False  # an instance that leaves nothing to chance needs few draws
    check_input: bool = False  # fail a function that uses up its arguments

    @property
    def draw_plan(self) -> DrawPlan:
        if self.thorough:
            draws = max(self.draws, samplers.MANY_DRAWS if self.fresh else 256)
            seconds = self.seconds if self.draws >= draws else 3 if self.fresh else 1
            return DrawPlan(draws, 0 if self.only_bias else draws, seconds)
        if self.draws:
            return DrawPlan(self.draws, self.draws // 16, self.seconds / 4)
        return samplers.first_plan(self.serial, self.case.shape[0])


@dataclass(frozen=True)
class Oracle:
    target: Target
    require: tuple[str, ...]
    tolerance: Number | None
    infeasible: bool  # whether infeasible instances are put to the target at all
    convention: Convention = field(default_factory=Convention)
    reports: AllowedReports = field(default_factory=AllowedReports)
    false_alarm: Fraction = FALSE_ALARM
    explain: Explain = verifier_statements
    may_change_input: bool = False
    own: tuple[OwnAxiom, ...] = ()  # the user's axioms, whose labels are in `require`
    reference: Reference | None = None  # what the target must equal

    def run(self, job: Job, ask: Callable[[Call], Reply]) -> Trial:
        """Judge the target on one case. `ask` makes a call to it."""
        form = job.case.form
        outcome = job.case.outcome
        instance = read_instance(judged := self.convention.judged(form))
        kinds = {*job.case.kinds} or features_of(
            instance if judged is form else read_instance(form)
        )
        try:
            outcome = outcome or find_outcome(without_orders(instance))
        except InfeasibleError:
            kinds.add("infeasible")
            if not self.infeasible:
                return Trial(None, kinds)
        calls = TargetCalls(
            form, instance, outcome, self.convention, self.require, self.tolerance, ask, kinds
        )
        try:
            sampling = self._judge(calls, job)
            self._judge_input(calls, job)
        except Skipped:
            return Trial(None, {SKIPPED})
        except FailureFound as found:
            return Trial(_failure(found, calls, job.case.matrix, self.reference), kinds)
        return Trial(None, kinds, sampling)

    def _judge(self, calls: TargetCalls, job: Job) -> SamplingSummary | None:
        role = self.convention.role
        if role == "decomposer":
            assert job.case.matrix is not None
            judge_decomposer(calls, job.case.matrix)
            return None
        is_feasible = calls.outcome is not None
        if self.reference is not None:
            calls.due = self.reference.answer(calls)
            is_feasible = calls.due is not None
        if role == "mechanism":
            self._judge_mechanism(calls, job, is_feasible=is_feasible)
        elif is_feasible:
            level = frequencies.part_of(self.false_alarm, job.serial)
            sampling = samplers.Sampling(calls, self.reference.name if self.reference else None)
            return sampling.run(job.draw_plan, level, job.seconds)
        elif parse_reply(calls.ask(self.convention.call(calls.form, calls.instance))) is not None:
            raise FailureFound("feasible", [texts.MISSED_INFEASIBLE()])
        return None

    def _judge_mechanism(self, calls: TargetCalls, job: Job, *, is_feasible: bool) -> None:
        answer = calls.allocation(calls.form, calls.instance)
        if answer is None:
            if is_feasible:
                raise wrongly_infeasible()
            return
        judge_allocation(calls, answer, self.explain)
        if self.reference is not None:
            if calls.due is None:
                raise FailureFound("feasible", [texts.MISSED_INFEASIBLE()], answer.written)
            judge_equality(calls, answer, calls.due, self.reference)
        if self.own or not set(METAMORPHIC).isdisjoint(self.require):
            judge_metamorphic(calls, answer, self.reports, self.own, thorough=job.thorough)

    def _judge_input(self, calls: TargetCalls, job: Job) -> None:
        if calls.input_change is None:
            return
        # Subtracting from the matrix in place is the usual way to write a decomposer.
        allowed = self.may_change_input or self.convention.role == "decomposer"
        used_up = calls.input_change.lost_data and not allowed
        calls.kinds.add(USED_UP if used_up else CHANGED_INPUT)
        if used_up and job.check_input:
            after = texts.ARGUMENTS_AFTER(after=calls.input_change.after)
            lines: list[str] = [texts.USED_UP(), after, texts.WORK_ON_COPY()]
            raise FailureFound(USED_UP, lines)


def _proof(calls: TargetCalls, matrix: Json | None) -> Json:
    """The certificate for a failure that has no audit of its own.

    It proves that a decomposer's matrix is feasible, or else what the right answer is.
    """
    instance = calls.instance
    if matrix is not None:
        given = {"allocation": matrix}
        return audit_instance(instance, given, require="feasible", only_required=True).certificate
    try:
        return solve_instance(without_orders(instance)).certificate
    except InfeasibleError as error:
        return error.certificate


def _expected(calls: TargetCalls, reference: Reference | None) -> tuple[Json | None, str | None]:
    """An allocation to show beside the wrong one, and whose it is unless it is the rule's."""
    if reference is None and calls.instance.priorities is not None:
        with suppress(Skipped):
            reference = Reference("deferred-acceptance")
            calls.due = reference.answer(calls)
    if reference is not None and calls.due is not None:
        return exact_json(calls.instance, calls.due.allocation)["allocation"], reference.name
    return calls.outcome and calls.outcome["allocation"], None


def _shortened(line: str) -> str:
    """What a target prints may be of any length."""
    return line if isinstance(line, Message) and len(line) <= 300 else line[:300]


def _failure(
    finding: FailureFound, calls: TargetCalls, matrix: Json | None, reference: Reference | None
) -> Failure:
    expected, whose = _expected(calls, reference)
    call = calls.convention.call(calls.form, calls.instance, matrix)
    shown = [argument.value for argument in call.arguments]
    return Failure(
        finding.kind,
        finding.lines if finding.actual else [_shortened(line) for line in finding.lines[:12]],
        calls.form,
        matrix or expected,
        finding.actual,
        finding.certificate or _proof(calls, matrix),
        finding.related,
        matrix,
        finding.cause,
        given="" if shown == [calls.form] else ", ".join(map(json.dumps, shown)),
        draws=finding.draws,
        reference=whose,
    )
