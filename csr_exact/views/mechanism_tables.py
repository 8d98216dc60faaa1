"""A comparison of mechanisms as tables and sentences. Floats are only for display."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from csr_exact.comparing.measures import RankTally
from csr_exact.comparing.mechanisms import MechanismFigures
from csr_exact.messages import comparing as texts
from csr_exact.messages.message import Message, Text
from csr_exact.options.mechanisms import RULE

MOST_GROUPS = 12
_BASES = {
    "verified": texts.VERIFIED,
    "exact": texts.EXACT,
    "one-list": texts.ONE_LIST,
    "one-draw": texts.ONE_DRAW,
    "given": texts.GIVEN,
    "infeasible": texts.NOT_FEASIBLE,
}


@dataclass(frozen=True)
class FigureTable:
    """A `title`, the `head` of each column, the `rows`, and `notes` to go below them."""

    title: Message
    head: list[str]
    rows: list[list[str]]
    notes: list[str] = field(default_factory=list)


class ChartBar(NamedTuple):
    """One mechanism's seats, as parts of 1: first, second, later, not listed, and unplaced."""

    label: str
    parts: tuple[float, ...]


def amount_text(value: Fraction, error: float = 0.0) -> str:
    if error:
        return f"{float(value):,.1f} ± {max(error, 0.1):,.1f}"
    if value.denominator == 1:
        return f"{int(value):,}"
    # A little must not look like none.
    return f"{float(value):,.1f}" if value >= Fraction(1, 10) else f"{float(value):.1g}"


def percent_text(value: Fraction) -> str:
    if value in (0, 1):
        return f"{value * 100}%"
    return f"{min(max(float(value), 0.001), 0.999):.1%}"


def _basis(figures: MechanismFigures) -> Message:
    if figures.basis == "estimated":
        return texts.ESTIMATED(count=figures.samples)
    return _BASES[figures.basis]()


def _envy(figures: MechanismFigures) -> str:
    if figures.envy_is_complete:
        return f"{figures.envious:,}"
    if not figures.envious:
        return texts.NONE_SEEN()
    return texts.AT_LEAST(count=figures.envious)


class _Measure(NamedTuple):
    """A figure in which the rule may be behind. `sign` is 1 if more is better."""

    text: Text
    sign: int
    value: Callable[[RankTally], Fraction]
    error: Callable[[MechanismFigures], float]


_MEASURES = (
    _Measure(texts.BEHIND_IN_PLACING, -1, lambda t: t.unplaced, lambda f: f.errors.unplaced),
    _Measure(texts.BEHIND_IN_LISTED, -1, lambda t: t.unlisted, lambda f: f.errors.unlisted),
    _Measure(texts.BEHIND_IN_FIRST, 1, lambda t: t.within(1), lambda f: f.errors.first),
    _Measure(texts.BEHIND_IN_FIRST_TWO, 1, lambda t: t.within(2), lambda f: f.errors.first_two),
)


def _may_be_drawn(figures: MechanismFigures) -> bool:
    return figures.basis in ("one-draw", "given")


def _furthest_ahead(
    measure: _Measure, rule: MechanismFigures, others: Sequence[MechanismFigures]
) -> MechanismFigures | None:
    """The mechanism with the greatest lead over the rule, beyond its own error."""

    def lead(figures: MechanismFigures) -> Fraction:
        return measure.sign * (measure.value(figures.tally) - measure.value(rule.tally))

    ahead = [figures for figures in others if lead(figures) > measure.error(figures)]
    return max(ahead, key=lead, default=None)


def _where_the_rule_loses(rows: Sequence[MechanismFigures]) -> list[str]:
    rule = next(figures for figures in rows if figures.name == RULE)
    others = [each for each in rows if each is not rule and each.basis != "infeasible"]
    sentences: list[str] = []
    costs_told = set()
    for measure in _MEASURES:
        best = _furthest_ahead(measure, rule, others)
        if best is None:
            continue
        theirs = amount_text(measure.value(best.tally), measure.error(best))
        ours = amount_text(measure.value(rule.tally))
        sentence = measure.text(label=best.label, theirs=theirs, ours=ours)
        has_cost = best.envious > rule.envious and not _may_be_drawn(best)
        if has_cost and best.name not in costs_told:
            costs_told.add(best.name)
            sentence = texts.ITS_COST(advantage=sentence, count=best.envious)
        sentences.append(sentence)
    if others and not sentences:
        sentences.append(texts.NOT_BEHIND())
    if rule.envious:
        sentences.append(texts.ENVY_UNDER_THE_RULE(count=rule.envious))
    return sentences


def overview_table(rows: Sequence[MechanismFigures], remarks: Sequence[str]) -> FigureTable:
    has_unlisted = any(figures.tally.unlisted for figures in rows)
    head: list[str] = ["", texts.TITLE_FIRST(), texts.TITLE_FIRST_TWO(), texts.TITLE_FIRST_THREE()]
    if has_unlisted:
        head.append(texts.TITLE_UNLISTED())
    head += [texts.TITLE_UNPLACED(), texts.TITLE_ENVY(), texts.TITLE_BASIS()]
    cells = []
    for figures in rows:
        tally = figures.tally
        row = [figures.label]
        row += [amount_text(tally.within(count), figures.errors[count - 1]) for count in (1, 2, 3)]
        if has_unlisted:
            row.append(amount_text(tally.unlisted, figures.errors.unlisted))
        row.append(amount_text(tally.unplaced, figures.errors.unplaced))
        cells.append([*row, _envy(figures), _basis(figures)])
    notes = [*remarks, *_where_the_rule_loses(rows), texts.ABOUT_ENVY()]
    if any(map(_may_be_drawn, rows)):
        notes.append(texts.AFTER_A_DRAW())
    if any(figures.samples for figures in rows):
        notes.append(texts.ABOUT_ESTIMATES())
    return FigureTable(texts.MECHANISMS(), head, cells, notes)


def _roughly(figures: MechanismFigures, text: str) -> str:
    return f"~{text}" if figures.samples else text


def group_table(rows: Sequence[MechanismFigures]) -> FigureTable | None:
    groups = list(rows[0].by_group)
    if not groups:
        return None
    cells = []
    for figures in rows:
        row = [figures.label]
        for group in groups[:MOST_GROUPS]:
            tally = figures.by_group[group]
            first = percent_text(tally.within(1) / tally.seats)
            listed = percent_text(sum(tally.choices, Fraction(0)) / tally.seats)
            row.append(_roughly(figures, f"{first}, {listed}"))
        cells.append(row)
    notes: list[str] = []
    if len(groups) > MOST_GROUPS:
        notes.append(texts.MORE_ROWS(count=len(groups) - MOST_GROUPS))
    return FigureTable(texts.BY_GROUP(), ["", *groups[:MOST_GROUPS]], cells, notes)


def worst_off_table(rows: Sequence[MechanismFigures]) -> FigureTable | None:
    cells = []
    for figures in rows:
        worst = figures.worst_off
        if worst is None:
            return None
        average = ""
        if worst.average_choice is not None:
            average = _roughly(figures, f"{float(worst.average_choice):.1f}")
        chance = percent_text(worst.listed)
        if figures.samples:
            chance += f" ± {figures.errors.worst_off:.1%}"
        cells.append([figures.label, worst.agent, chance, average])
    head = ["", texts.TITLE_WHO(), texts.TITLE_LISTED_CHANCE(), texts.TITLE_AVERAGE_CHOICE()]
    notes: list[str] = []
    if any(figures.samples for figures in rows):
        notes.append(texts.ABOUT_WORST_OFF())
    return FigureTable(texts.WORST_OFF(), head, cells, notes)


def chart_bars(rows: Sequence[MechanismFigures]) -> list[ChartBar]:
    bars = []
    for figures in rows:
        tally = figures.tally
        second = tally.within(2) - tally.within(1)
        later = sum(tally.choices[2:], Fraction(0))
        amounts = (tally.within(1), second, later, tally.unlisted, tally.unplaced)
        parts = tuple(float(amount / tally.seats) for amount in amounts)
        bars.append(ChartBar(figures.label, parts))
    return bars
