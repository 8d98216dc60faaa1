"""A certificate that verifies, in plain words: what it is about, and what was checked."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from checkers import Fact, Record, Verdict
from checkers.core.errors import quote
from checkers.core.rationals import Number, brief, read_number
from csr_exact.certificates import record_of
from csr_exact.messages import outcomes
from csr_exact.messages import verdicts as texts
from csr_exact.messages.message import Message
from csr_exact.messages.remedies import setting_remedy
from csr_exact.messages.voices import capitalised
from csr_exact.views.naming import subject
from csr_exact.views.ranks import rank_profile, settled_seats, shown_allocation
from csr_exact.views.reservations import CHANCES, CONFLICTS, shortfall_notes
from csr_exact.views.terms import rounds_of
from csr_exact.wording import listing

MOST_CHOICES = 6  # later choices are counted together
SIMPLE_ODDS = 20  # the largest denominator that says more than a percentage
MOST_NAMES = 30  # under one kind of change
_BOUND_NAMES = {"max": texts.MOST_IN, "min": texts.FEWEST_IN}


@dataclass(frozen=True)
class ProofView:
    """All that a person is shown of any valid certificate.

    Attributes:
        headline: What was achieved, for the organiser who has just made it.
        about: Its size, its round and the source of its seed.
        cautions: What the organiser may not expect, such as that some get nothing.
        checked: What holds.
        failed: What is proved not to hold.
        unchecked: What is undecided, and what no certificate can show.
        profile: How many get each choice.
        changes: In a later round, all that changed since the one before.
    """

    headline: Message
    about: Message | None
    cautions: list[Message]
    checked: list[Message]
    failed: list[Message]
    unchecked: list[Message]
    profile: list[tuple[Message, Fraction]]
    changes: list[Message]


def amount_text(amount: Fraction) -> str:
    """An expected number of people, to one decimal place."""
    if amount.denominator == 1:
        return f"{int(amount):,}"
    if abs(amount) < Fraction(1, 10):
        return f"{float(amount):.1g}"
    return f"{float(amount):,.1f}"


def chance_in_words(chance: Number) -> str:
    """A chance as a percentage, with the odds if they are simple."""
    if chance == 0:
        return texts.NO_CHANCE_AT_ALL()
    if chance == 1:
        return texts.CERTAIN()
    if not 0 < chance < 1:
        return brief(chance)
    if chance < Fraction(1, 1000):
        return "under 0.1%"
    if chance > Fraction(999, 1000):
        return "over 99.9%"
    if chance.denominator > SIMPLE_ODDS:
        return f"{float(chance):.1%}"
    return f"{float(chance):.1%} ({chance.numerator} in {chance.denominator})"


def about_of(record: Record) -> Message | None:
    instance = record.instance
    if instance is None:
        return None
    names = [name for item, name in enumerate(instance.objects) if item != instance.outside]
    about = texts.ABOUT(agents=len(instance.agents), objects=len(names), names=listing(names, 4))
    rounds = rounds_of(record)
    if len(rounds) > 1:
        about = texts.ABOUT_ROUND(number=len(rounds), about=about)
    if rounds and rounds[-1].source_in_words:
        about = texts.DECIDED_BY(about=about, source=rounds[-1].source_in_words)
    return about


def headline_of(kind: str | None, record: Record) -> Message:
    if kind == "draw":
        return texts.OFFERED() if rounds_of(record)[-1].by_lists else texts.DRAWN()
    if record.holds("serial-rule"):
        return texts.EXACT_CHANCES()
    if record.holds("near-rule"):
        return texts.NEAR_CHANCES()
    return texts.CHECKED()


def profile_of(record: Record) -> list[tuple[Message, Fraction]]:
    allocation = shown_allocation(record)
    if record.instance is None or allocation is None or record.holds("feasible") is False:
        return []
    return rank_profile(
        record.instance, allocation, most=MOST_CHOICES, settled=settled_seats(record)
    )


def _disappointments(record: Record, profile: list[tuple[Message, Fraction]]) -> Iterator[Message]:
    """How many get nothing, and how many get what they did not ask for."""
    instance = subject(record)
    wanted = instance.total_demand(range(len(instance.agents)))
    for label, amount in reversed(profile):
        count = amount_text(amount)
        if label.code == outcomes.OUTSIDE.code:
            text = texts.UNPLACED if wanted == len(instance.agents) else texts.UNFILLED
            note = text(count=count, one=amount, total=wanted)
        elif label.code == outcomes.UNLISTED.code:
            note = texts.UNLISTED(count=count, one=amount)
        else:
            continue
        if amount.denominator > 1:
            note = texts.ON_AVERAGE(message=note)
        if label.code == outcomes.UNLISTED.code:
            note = note.with_remedies(setting_remedy("unranked", "forbidden", texts.TO_FORBID()))
        yield note


def cautions_of(record: Record) -> list[Message]:
    """What the organiser may not expect of the chances, or of the draw."""
    cautions = shortfall_notes(record)
    profile = profile_of(record)
    # On a panel, most are left out as a matter of course.
    if profile and len(subject(record).objects) > 2:
        cautions += _disappointments(record, profile)
    return cautions


def _fact_line(fact: Fact, kind: str | None) -> Message | None:
    is_of_the_rule = kind in (*CHANCES, "plan", "draw")
    is_qualified = bool(fact.relative_to.get("ex_post")) and fact.name != "serial-rule"
    if fact.holds and is_of_the_rule and fact.name in texts.FACTS_THAT_HOLD and not is_qualified:
        is_signed = kind == "draw" and "drand" in fact.relative_to.get("seed_from", ())
        if fact.name == "seed-bound" and is_signed:
            return texts.SIGNATURE_CHECKED()
        return texts.FACTS_THAT_HOLD[fact.name]()
    if fact.name == "seed-bound" and not fact.relative_to:
        return texts.NOT_BOUND()
    if fact.implied or (fact.holds and is_qualified):
        return None
    return texts.STATEMENT(statement=capitalised(fact.statement))


def _fact_lines(record: Record, kind: str | None) -> dict[bool | None, list[Message]]:
    lines: dict[bool | None, list[Message]] = {True: [], False: [], None: []}
    if kind == "audit":
        from csr_exact.views.audit import audit_view  # it needs libraries that a draw does not

        for finding in audit_view(record).required:
            lines[finding.holds].append(finding.label)
        return lines
    for fact in record.facts:
        line = _fact_line(fact, kind)
        # In a proof of a conflict, that nothing is feasible is the very thing that was checked.
        holds = True if kind in CONFLICTS and fact.holds is False else fact.holds
        if line is not None and line not in lines[holds]:
            lines[holds].append(line)
    return lines


def _left_to_the_reader(record: Record) -> Iterator[Message]:
    if record.fact("outcomes-feasible") and subject(record).on_average:
        yield texts.NOT_AVERAGES()
    if record.fact("drawn"):
        yield texts.NOT_TIMING()
        if any("numbers" in (terms.source or ()) for terms in rounds_of(record)):
            yield texts.NOT_NUMBERS()
    if record.instance and record.allocations:
        yield texts.NOT_INPUT()


def bound_name(kind: str, name: str) -> Message:
    """A supply, or one side of a constraint, as the start of a sentence."""
    return _BOUND_NAMES.get(kind, texts.SEATS_IN)(name=name)


def round_changes(
    record: Record, most: int = MOST_NAMES, names: Mapping[str, str] | None = None
) -> list[Message]:
    """All that changed since the round before, with at `most` so many names of each kind.

    `names` has the name behind each code.
    """
    names = names or {}
    later = record.evidence.get("round")
    if later is None:
        return []
    changes = later.changes
    named = [
        (texts.LEFT, changes.left),
        (texts.CAME_LATE, changes.late),
        (texts.GAVE_UP, later.link.released),
        (texts.LOST_SEAT, later.holdings.closed),
        (texts.BY_LOT, later.link.by_lot),
        (texts.NEW_ENTRIES, changes.entries),
        (texts.REWRITTEN, changes.rewritten),
        (texts.ADDED, changes.added),
        (texts.LIFTED, changes.lifted),
        (texts.LAPSED, changes.lapsed),
        (texts.SETTINGS, changes.settings),
    ]
    lines = []
    for text, own in named:
        if own:
            lines.append(text(names=listing([quote(names.get(name, name)) for name in own], most)))
    for label, old, new in changes.bounds:
        kind, _, name = label.partition(": ")
        old, new = (brief(read_number(value, label)) for value in (old, new))
        lines.append(texts.MOVED_BOUND(what=bound_name(kind, name), old=old, new=new))
    for name, what in (*changes.favoured, *changes.ahead):
        lines.append(texts.ADVANTAGE(name=names.get(name, name), what=what))
    return lines


def proof_view(verdict: Verdict) -> ProofView:
    record = record_of(verdict)
    lines = _fact_lines(record, verdict.kind)
    return ProofView(
        headline=headline_of(verdict.kind, record),
        about=about_of(record),
        cautions=cautions_of(record),
        checked=lines[True],
        failed=lines[False],
        unchecked=[*lines[None], *_left_to_the_reader(record)],
        profile=profile_of(record),
        changes=round_changes(record),
    )
