"""Two sets of chances side by side, such as before and after placing the most."""

from fractions import Fraction

from checkers import Record
from csr_exact.messages import handouts as texts
from csr_exact.messages import outcomes
from csr_exact.messages.message import Message, Text
from csr_exact.views.proof import amount_text, profile_of
from csr_exact.views.wall_lists import TitledTable

Profile = dict[Message, Fraction]


def _placed(profile: Profile) -> Fraction:
    amounts = (amount for label, amount in profile.items() if label.code != outcomes.OUTSIDE.code)
    return sum(amounts, Fraction(0))


def _firsts(profile: Profile) -> Fraction:
    return profile.get(outcomes.CHOICE(number=1), Fraction(0))


def _difference(change: Fraction, more: Text, fewer: Text) -> list[Message]:
    if change > 0:
        return [more(count=amount_text(change))]
    if change < 0:
        return [fewer(count=amount_text(-change))]
    return []


def _position(label: Message) -> tuple[int, object]:
    """The choices by their numbers, and then all else, with going without last."""
    kinds = (
        outcomes.CHOICE,
        outcomes.LATER_CHOICE,
        outcomes.GIVEN_ALREADY,
        outcomes.UNLISTED,
        outcomes.OUTSIDE,
    )
    codes = [kind.code for kind in kinds]
    return codes.index(label.code), label.parameters.get("number", 0)


def comparison_of(before: Record, after: Record) -> TitledTable:
    """How many get each choice under each. It has no rows if the numbers are the same."""
    old = dict(profile_of(before))
    new = dict(profile_of(after))
    changes = _difference(_placed(new) - _placed(old), texts.MORE_PLACED, texts.FEWER_PLACED)
    changes += _difference(_firsts(new) - _firsts(old), texts.MORE_FIRSTS, texts.FEWER_FIRSTS)
    note = texts.ON_AVERAGE(changes=changes) if changes else texts.SAME_TOTALS()
    head: list[str] = [texts.GETS(), texts.BEFORE(), texts.NOW(), texts.CHANGE()]
    rows: list[list[str]] = []
    if old == new:
        return TitledTable(texts.COMPARISON(), note, head, rows)
    for label in sorted(old.keys() | new.keys(), key=_position):
        was = old.get(label, Fraction(0))
        now = new.get(label, Fraction(0))
        sign = "+" if now > was else ""
        rows.append([label, amount_text(was), amount_text(now), sign + amount_text(now - was)])
    return TitledTable(texts.COMPARISON(), note, head, rows)
