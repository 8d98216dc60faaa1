"""The calls that are made to the target about one instance, and the reading of its replies."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from checkers import InputError, Instance
from checkers.core.jsonfile import decode, parse_json
from checkers.core.rationals import Number
from checkers.model.allocation import Allocation, read_allocation
from csr_exact.auditing import precision
from csr_exact.certificates import Json, exact_json
from csr_exact.fuzzing.run import answers
from csr_exact.fuzzing.run.conventions import Call, Convention
from csr_exact.fuzzing.run.sandbox import SINGLE_PRECISION, InputChange, Reply
from csr_exact.generators import protocol
from csr_exact.messages import fuzzing as texts
from csr_exact.messages.message import message_of

SINGLE_TOLERANCE = Fraction(1, 10**5)
DOUBLES = "double precision"
_OF_ASSIGNMENTS = frozenset({"equals", "stable", "deferred-acceptance", "least-rank-sum"})
SKIP_STATUS = 77  # as for Automake's tests


@dataclass
class FailureFound(Exception):
    """The target is wrong."""

    kind: str
    lines: list[str]
    actual: Json | None = None
    certificate: Json | None = None
    related: Json | None = None  # the second instance of a metamorphic test
    cause: str = ""  # tells one crash from another
    draws: int = 0  # how many a sampler had made


class Skipped(Exception):
    """The target declined to answer this instance."""


class AllocationAnswer(NamedTuple):
    """An allocation as the target wrote it, as exact numbers, and how far each may be off."""

    written: Json
    allocation: Allocation
    tolerance: Number


def _cause(detail: str) -> str:
    """The error's type and its innermost line, as far as the traceback gives them."""
    errors = re.findall(r"\w*(?:Error|Exception)\b", detail)
    return " ".join(errors[:1] + re.findall(r"line \d+", detail)[-1:])


def _says_skip(answer: object) -> bool:
    return answer == "skip" or (isinstance(answer, dict) and answer.get("skip") is True)


def parse_reply(reply: Reply) -> object:
    """The answer as JSON data, or None for "infeasible". Raises `FailureFound` or `Skipped`."""
    if reply.status == SKIP_STATUS:
        raise Skipped
    # A program may well exit with status 1 as it says "infeasible".
    if not reply.fault or (reply.status == 1 and reply.output.strip()):
        try:
            text = decode(reply.output).strip()
            answer = text if text in ("infeasible", "skip") else parse_json(text)
        except InputError as error:
            if not reply.fault:
                raise _garbage("answer that can be read", error, reply) from None
        else:
            if protocol.says_infeasible(answer):
                return None
            if _says_skip(answer):
                raise Skipped
            if not reply.fault:
                return answer
    raise FailureFound(
        reply.fault or "crash", reply.detail.splitlines(), cause=_cause(reply.detail)
    )


def _garbage(wanted: str, error: InputError, reply: Reply) -> FailureFound:
    lines: list[str] = [
        texts.GARBAGE(wanted=wanted, fault=message_of(error)),
        texts.BEGAN(start=repr(reply.output[:80])),
    ]
    return FailureFound("garbage", lines)


@contextmanager
def reading(wanted: str, reply: Reply) -> Iterator[None]:
    """Report an answer that cannot be read as a failure of the target, not as bad input."""
    try:
        yield
    except InputError as error:
        raise _garbage(wanted, error, reply) from None


def wrongly_infeasible() -> FailureFound:
    return FailureFound("wrongly infeasible", [texts.SAID_INFEASIBLE()])


@dataclass
class TargetCalls:
    form: Json  # as the target is shown it
    instance: Instance  # as it is judged
    outcome: Json | None  # the rule's allocation and steps; None if the instance is infeasible
    convention: Convention
    require: tuple[str, ...]
    tolerance: Number | None  # if None, it follows from how each answer's numbers are written
    send: Callable[[Call], Reply]
    kinds: set[str] = field(default_factory=set)  # for the report of what was covered
    input_change: InputChange | None = None  # the first that a function made to its arguments
    due: AllocationAnswer | None = None  # the reference's answer, where the target must equal one

    @property
    def may_assign(self) -> bool:
        """Code for other mechanisms may just name each agent's object, and omit the unplaced."""
        return not _OF_ASSIGNMENTS.isdisjoint(self.require)

    def ask(self, call: Call) -> Reply:
        reply = self.send(call)
        self.input_change = self.input_change or reply.input_change
        return reply

    def tolerance_for(self, reply: Reply, numbers: Iterable[object]) -> Number:
        if self.tolerance is not None:
            return self.tolerance
        if reply.detail == SINGLE_PRECISION:
            self.kinds.add(SINGLE_PRECISION)
            return SINGLE_TOLERANCE
        for number in numbers:
            quoted = (
                type(number) is str and len(number.partition(".")[2]) >= precision.DOUBLE_DIGITS
            )
            if quoted or answers.is_double(number):
                self.kinds.add(DOUBLES)
                return precision.DOUBLE_TOLERANCE
        return 0

    def allocation(self, form: Json, instance: Instance) -> AllocationAnswer | None:
        """The target's allocation for an instance, or None if it calls that infeasible."""
        reply = self.ask(self.convention.call(form, instance))
        if (answer := parse_reply(reply)) is None:
            return None
        with reading("allocation", reply):
            if self.may_assign and answers.is_assignment(instance, answer):
                whole = answers.read_assignment(instance, self.convention, answer)
                return AllocationAnswer(exact_json(instance, whole)["allocation"], whole, 0)
            written = answers.read_chances(instance, self.convention, answer)
            allocation = read_allocation(instance, {"allocation": written})
            numbers = (number for row in written.values() for number in row.values())
            tolerance = self.tolerance_for(reply, numbers)
            leaves_out = self.may_assign and instance.outside is not None
            if self.convention.open_ended or leaves_out:
                written = answers.with_remainders(instance, written, tolerance)
                allocation = read_allocation(instance, {"allocation": written})
        return AllocationAnswer(written, allocation, tolerance)
