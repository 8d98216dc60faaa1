"""Why an instance is infeasible, and what would mend it, as far as that was proved."""

from collections.abc import Sequence
from dataclasses import dataclass

from checkers import Instance, Record
from checkers.core.rationals import Number
from checkers.model.rows import Row
from csr_exact.messages import outcomes as texts
from csr_exact.messages import solving
from csr_exact.messages.message import Message
from csr_exact.messages.remedies import setting_remedy
from csr_exact.views.naming import describe, first_few, stated_bound, subject

MOST_LINES = 60
MOST_NAMED = 6


@dataclass(frozen=True)
class BoundChange:
    """One part of a smallest change: a supply or a constraint's bound, before and after."""

    kind: str  # "supply", "max" or "min", as the row's
    name: str  # of the object or the constraint
    old: str
    new: str
    amount: Number

    @property
    def label(self) -> str:
        """How certificates refer to the row."""
        return f"{self.kind}: {self.name}"


@dataclass(frozen=True)
class ConflictView:
    """A conflict: the `constraints` to blame, a smallest set of `changes`, and both in words."""

    constraints: list[str]
    changes: list[BoundChange]
    lines: list[Message]


def _with_outside_remedy(instance: Instance, message: Message) -> Message:
    if instance.outside is not None or instance.permitted:
        return message
    return message.with_remedies(setting_remedy("outside", "unassigned", texts.TO_GO_WITHOUT()))


def _shortage(instance: Instance, rows: Sequence[Row]) -> Message:
    """What is short, if no constraint is to blame. A plain count is the clearest account."""
    wanted = instance.total_demand(range(len(instance.agents)))
    supplies = [supply for supply in instance.supplies if supply is not None]
    is_limited = len(supplies) == len(instance.supplies) and "bundles" not in instance.source
    if is_limited and sum(supplies) < wanted:
        if wanted == len(instance.agents):
            return texts.TOO_FEW_SEATS(agents=wanted, seats=sum(supplies))
        return texts.TOO_FEW_SEATS_WANTED(wanted=wanted, seats=sum(supplies))
    return texts.TOO_LITTLE(rows=first_few((describe(instance, row) for row in rows), MOST_NAMED))


def _cause(record: Record, rows: Sequence[Row]) -> list[Message]:
    instance = subject(record)
    stated = [row for row in rows if row.stated]
    others = [describe(instance, row) for row in rows if not row.stated]
    if not stated:
        return [_with_outside_remedy(instance, _shortage(instance, rows))]
    if not record.holds("minimal-conflict"):
        lines = [texts.NO_BLAME()]
        if instance.ex_post:
            used = first_few((describe(instance, row) for row in stated), MOST_LINES)
            lines.append(texts.PROOF_USES(rows=used))
        return lines
    lines = [texts.MINIMAL_CONFLICT()]
    for row in stated:
        lines.append(texts.ROW_IN_CONFLICT(row=describe(instance, row), bound=stated_bound(row)))
    if others:
        lines.append(texts.PROOF_ALSO_USES(rows=first_few(others, MOST_NAMED)))
    return lines


def _cause_on_whole_assignments(record: Record, names: Sequence[str]) -> list[Message]:
    if not record.holds("minimal-conflict"):
        return [texts.NO_WHOLE_ASSIGNMENT_FITS()]
    return [texts.MINIMAL_CONFLICT(), *(texts.NAME_IN_CONFLICT(name=name) for name in names)]


def _change_lines(record: Record, moves: Sequence[tuple[Row, Number]]) -> list[Message]:
    fact = record.fact("relaxation")
    is_limited = fact is not None and "limits" in fact.relative_to
    if not moves:
        return [texts.NO_FLEXIBLE_CHANGE()] if is_limited else []
    lines = [texts.SMALLEST_FLEXIBLE_CHANGE() if is_limited else texts.SMALLEST_CHANGE()]
    if not record.holds("relaxation"):
        lines = [solving.SOME_CHANGE()]
    for row, amount in moves[:MOST_LINES]:
        name = describe(subject(record), row)
        lines.append(
            texts.MOVE_BOUND(row=name, old=stated_bound(row), new=stated_bound(row, amount))
        )
    if len(moves) > MOST_LINES:
        lines.append(texts.MORE_MOVES(count=len(moves) - MOST_LINES))
    return lines


def _as_written(instance: Instance, row: Row) -> Row:
    """The rows of an `or_zero` constraint admit zero. A change is to the bound that was written."""
    for rule in instance.or_zero:
        if rule.name == row.name and row.kind == "min" and rule.low is not None:
            return row._replace(bound=-rule.low)
        if rule.name == row.name and row.kind == "max" and rule.high is not None:
            return row._replace(bound=rule.high)
    return row


def conflict_view(record: Record) -> ConflictView:
    """What a certificate of infeasibility shows."""
    instance = subject(record)
    rows = record.evidence.get("rows")
    if rows is None:
        constraints = list(record.facts[0].witness.get("conflict", ()))
    else:
        constraints = list(dict.fromkeys(row.name for row in rows if row.stated))
    moves = [
        (_as_written(instance, instance.rows[position]), amount)
        for position, amount in record.evidence.get("moves", {}).items()
    ]
    changes = [
        BoundChange(row.kind, row.name, stated_bound(row), stated_bound(row, amount), amount)
        for row, amount in moves
    ]
    stranded = [name for agent, name in enumerate(instance.agents) if not instance.allowed[agent]]
    if stranded:
        lines = [_with_outside_remedy(instance, texts.NOTHING_ACCEPTABLE(names=stranded))]
    elif rows is None:
        lines = _cause_on_whole_assignments(record, constraints) + _change_lines(record, moves)
    else:
        lines = _cause(record, rows) + _change_lines(record, moves)
    return ConflictView(constraints, changes, lines)


def describe_conflict(record: Record) -> list[Message]:
    return conflict_view(record).lines
