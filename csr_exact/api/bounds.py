"""Apply the smallest change that mends a conflict, without an edit to the tables."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from checkers import InputError, Instance, Verdict, read_instance
from checkers.core.rationals import brief, number_text, read_number
from csr_exact.bounds import can_move, loosened
from csr_exact.certificates import record_of
from csr_exact.messages import page as texts
from csr_exact.messages.message import Message
from csr_exact.messages.remedies import Remedy, setting_remedy
from csr_exact.views.conflict import BoundChange, ConflictView
from csr_exact.views.naming import subject
from csr_exact.views.proof import bound_name


class Loosening(NamedTuple):
    """The label of a `row`, the `amount` by which its bound is loosened, and that in words."""

    row: str
    amount: str
    text: Message


def _loosening(change: BoundChange) -> Loosening:
    amount = change.amount
    new = change.new
    if change.old.isdigit():
        amount = Fraction(math.ceil(amount))  # half a seat is of no use to anyone
        new = brief(int(change.old) + (-amount if change.kind == "min" else amount))
    text = texts.NEW_BOUND(what=bound_name(change.kind, change.name), old=change.old, new=new)
    return Loosening(change.label, number_text(amount), text)


def mending_bounds(verdict: Verdict, changes: list[BoundChange]) -> list[Loosening]:
    """A conflict's smallest change, in whole seats; nothing, unless all of it can be made."""
    instance = subject(record_of(verdict))
    for change in changes:
        position = instance.row_index.get(change.label)
        if position is None or not can_move(instance, instance.rows[position]):
            return []
    return [_loosening(change) for change in changes]


def other_ways_out(verdict: Verdict, view: ConflictView) -> list[Remedy]:
    """Rules that may end a conflict, with no change to any number."""
    instance = subject(record_of(verdict))
    blamed = {*view.constraints, *(change.name for change in view.changes)}
    floors = [
        each
        for each in instance.source.get("constraints", ())
        if each.get("name") in blamed and "min" in each and "objects" in each
    ]
    remedies = []
    if any(not each.get("or_zero") and "agents" not in each for each in floors):
        remedies.append(setting_remedy("or_zero", True, texts.TO_LET_STAY_EMPTY()))
    needs_room = not view.changes or any(change.kind != "min" for change in view.changes)
    if instance.outside is None and not instance.permitted and needs_room:
        remedies.append(setting_remedy("outside", "no place", texts.TO_LET_GO_WITHOUT()))
    if floors and instance.source.get("unranked") == "forbidden":
        remedies.append(setting_remedy("unranked", "last", texts.TO_FILL_UP()))
    return remedies


def with_bounds(instance: Instance, amounts: Iterable[tuple[str, str]]) -> Instance:
    """The instance with each of these rows, given by its label, loosened by its amount."""
    for label, amount in amounts:
        if label not in instance.row_index:
            raise InputError(texts.BOUND_IS_GONE(name=label.partition(": ")[2]))
        row = instance.rows[instance.row_index[label]]
        instance = read_instance(loosened(instance, row, read_number(amount, label)))
    return instance
