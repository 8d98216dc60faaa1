"""What placing the most, or keeping every quota in every outcome, would change."""

from typing import NamedTuple

from checkers import Instance, Record
from checkers.core.rationals import Number, brief
from checkers.integer.placement import acceptable
from checkers.model.allocation import shares
from checkers.model.facts import SUBMITTED
from csr_exact.messages import outcomes as texts
from csr_exact.messages.message import Message
from csr_exact.views.naming import subject


class _ShareChange(NamedTuple):
    agent: str
    classes: int  # how many of her top classes the share is of
    old: Number
    new: Number


def _amount(value: Number) -> str:
    if value.denominator == 1:
        return f"{int(value):,}"
    if value >= 1:
        return f"{float(value):,.1f}"
    return f"{float(value):.2g}"


def _share(value: Number) -> str:
    return brief(value) if value.denominator <= 100 else f"{float(value):.4f}"


def shortfall_note(instance: Instance, placed: Number, most: Number) -> Message:
    """Say that fewer are `placed` on average than the `most` that could be."""
    text = texts.MORE_AGENTS_COULD_BE_PLACED
    if instance.demand > 1:
        text = texts.MORE_SEATS_COULD_BE_FILLED
    return text(
        placed=_amount(placed),
        total=instance.total_demand(range(len(instance.agents))),
        most=_amount(most),
        more=_amount(most - placed),
    )


def most_placed_notes(record: Record) -> list[Message]:
    """For a certificate that proves that nobody more can be placed."""
    instance = subject(record)
    notes = [texts.MOST_ARE_PLACED()]
    if "tiers" in instance.extensions:
        notes.append(texts.PLACING_BEFORE_TIERS())
    if "assignment" in record.evidence:
        count = 0
        for agent, held in enumerate(record.evidence["assignment"]):
            count += len(set(acceptable(instance, agent)).intersection(held))
        notes.append(texts.DRAW_PLACES(count=count))
    return notes


def ex_post_note(plain: Record, whole: Record) -> Message:
    """How the rule's outcome on whole assignments differs from its plain outcome."""
    before = shares(subject(plain), plain.allocations[SUBMITTED])
    after = shares(subject(whole), whole.allocations[SUBMITTED])
    changes = []
    for agent in before:
        for count, (old, new) in enumerate(zip(before[agent], after[agent], strict=False), 1):
            if old != new:
                changes.append(_ShareChange(agent, count, old, new))
    if not changes:
        return texts.EX_POST_CHANGES_NOTHING()
    largest = max(changes, key=lambda change: max(change.new - change.old, change.old - change.new))
    choices = texts.TOP_CHOICES(count=largest.classes)
    if largest.classes == 1:
        choices = texts.FIRST_CHOICE()
    return texts.EX_POST_CHANGES(
        count=len({change.agent for change in changes}),
        name=largest.agent,
        choices=choices,
        old=_share(largest.old),
        new=_share(largest.new),
    )
