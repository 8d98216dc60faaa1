"""The verdict on a published result, as one of four outcomes that cannot be mistaken."""

from dataclasses import dataclass
from typing import Literal

from checkers import Record, Verdict
from csr_exact.certificates import record_of
from csr_exact.messages import verdicts as texts
from csr_exact.messages.message import Message
from csr_exact.views.naming import describe_with_bound, first_few, linked_pair, subject
from csr_exact.views.reservations import reservations_of
from csr_exact.views.terms import rounds_of

VerdictOutcome = Literal["genuine", "not-genuine", "proves-less", "unreadable"]
_HEADLINES = {
    "genuine": texts.GENUINE,
    "not-genuine": texts.NOT_GENUINE,
    "proves-less": texts.PROVES_LESS,
    "unreadable": texts.UNREADABLE,
}


@dataclass(frozen=True)
class VerdictView:
    """An outcome, its `reasons` with the gravest first, and `advice` on what to do next."""

    outcome: VerdictOutcome
    reasons: list[Message]
    advice: Message

    @property
    def headline(self) -> Message:
        return _HEADLINES[self.outcome]()

    @property
    def is_about_the_file(self) -> bool:
        """Whether the file's contents may be shown. A rejected file's must not be."""
        return self.outcome in ("genuine", "proves-less")


def rejection(verdict: Verdict) -> VerdictView:
    """The view of a certificate that does not verify."""
    detail = texts.TECHNICALLY(reason=verdict.message.removesuffix("."))
    if verdict.code == texts.NOT_JSON.code:
        detail = texts.NOT_JSON()
    if verdict.readable:
        return VerdictView("not-genuine", [texts.FALSE_PROOF(), detail], texts.DO_NOT_RELY())
    return VerdictView("unreadable", [texts.NO_RESULT_FILE(), detail], texts.OTHER_FILE())


def _conditions(record: Record) -> list[Message]:
    """The organiser's own conditions shape the chances, so even a genuine draw names them."""
    instance = subject(record)
    later = record.evidence.get("round")
    keeping = {each["name"] for each in later.keeping} if later else set()
    pairs = set()
    described = []
    for position in instance.written:
        row = instance.rows[position]
        if pair := linked_pair(row):
            pairs.add(frozenset(pair))
        elif row.name not in keeping:
            described.append(describe_with_bound(instance, row))
    if pairs:
        described.insert(0, texts.PAIRS_TOGETHER(count=len(pairs)))
    if not described:
        return []
    return [texts.UNDER_CONDITIONS(names=first_few(described, 3))]


def verdict_view(verdict: Verdict, untied: list[Message]) -> VerdictView:
    """The view of a certificate that verifies, and that contradicts nothing that was published.

    Args:
        verdict: The verifier's.
        untied: Why it is not wholly tied to what was published, if it is not.
    """
    record = record_of(verdict)
    reservations = reservations_of(verdict.kind, record)
    if verdict.kind != "draw":
        return VerdictView("proves-less", reservations, texts.ASK_FOR_DRAW())
    if reservations:
        reasons = [*reservations, *(untied or [texts.OTHERWISE_RIGHT()])]
        advice = texts.FILL_IN_AND_ASK() if untied else texts.ASK_ORGANISER()
        return VerdictView("proves-less", reasons, advice)
    if untied:
        return VerdictView("proves-less", untied, texts.FILL_IN())
    reasons = [texts.REPEATED()]
    own = rounds_of(record)[-1]
    if own.by_lists:
        reasons.append(texts.BY_THE_LISTS(number=own.number))
    return VerdictView("genuine", [*reasons, *_conditions(record)], texts.STILL_LOOK())
