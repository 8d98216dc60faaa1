"""The quotas that an outcome of a lottery misses, or may miss."""

from dataclasses import dataclass

from checkers import Instance, Record
from checkers.core.rationals import Number, brief
from csr_exact.messages import outcomes as texts
from csr_exact.messages.message import Message
from csr_exact.views.naming import describe, stated_bound, subject


@dataclass(frozen=True)
class MissTable:
    """A `title`, the `head` of each column, and a row for each constraint, the worst first."""

    title: Message
    head: list[Message]
    rows: list[list[str]]


def chance_text(chance: Number) -> str:
    """A simple fraction as it is, and any other as a percentage that is never 0 or 100."""
    if chance.denominator <= 100:
        return brief(chance)
    percent = float(chance) * 100
    if percent > 99.9:
        return "over 99.9%"
    if percent < 0.1:
        return "under 0.1%"
    return f"{percent:.1f}%"


def _title(record: Record) -> Message:
    broken = record.evidence.get("broken")
    if broken:
        return texts.DRAW_BREAKS(count=len(broken))
    if broken is not None:
        return texts.DRAW_BREAKS_NOTHING()
    if record.evidence["spread"].chance is None:
        return texts.OUTCOME_MAY_BREAK()
    return texts.OUTCOME_BREAKS()


def _name_and_bound(instance: Instance, label: str) -> list[str]:
    row = instance.rows[instance.row_index[label]]
    return [describe(instance, row), stated_bound(row)]


def miss_table(record: Record) -> MissTable | None:
    """The constraints that the draw breaks or, if none, that any outcome may. None if none can."""
    spread = record.evidence.get("spread")
    if spread is None or not spread.misses:
        return None
    is_draw = "broken" in record.evidence
    broken = record.evidence.get("broken", {})
    head = [texts.TITLE_CONSTRAINT(), texts.TITLE_BOUND()]
    if broken:
        head.append(texts.TITLE_DRAWN_MISS())
    head.append(texts.TITLE_WORST_OF_ANY() if is_draw else texts.TITLE_WORST())
    if spread.chance is not None:
        head.append(texts.TITLE_MISS_CHANCE())

    def severity(label: str) -> tuple[Number, Number, Number]:
        miss = spread.misses[label]
        return broken.get(label, 0), miss.worst, miss.chance or 0

    rows = []
    for label in sorted(broken or spread.misses, key=severity, reverse=True):
        miss = spread.misses[label]
        row = _name_and_bound(subject(record), label)
        if broken:
            row.append(brief(broken[label]))
        row.append(brief(miss.worst))
        if spread.chance is not None:
            row.append(chance_text(miss.chance or 0))
        rows.append(row)
    return MissTable(_title(record), head, rows)
