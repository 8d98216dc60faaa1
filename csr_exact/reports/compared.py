"""A comparison of mechanisms as text, as JSON, and as a page with a chart."""

import textwrap
from collections.abc import Iterable, Sequence

from checkers.core.rationals import number_text
from csr_exact import html
from csr_exact.certificates import Json
from csr_exact.comparing.measures import RankTally
from csr_exact.comparing.mechanisms import MechanismFigures
from csr_exact.comparing.misreports import MisreportSearch, ShareMove
from csr_exact.comparing.more_seats import AddedSeat, MoreSeats
from csr_exact.messages.comparing import COMPARED_ON
from csr_exact.messages.voices import Voice, capitalised
from csr_exact.reports.document import document
from csr_exact.reports.text import table
from csr_exact.views.compared import MechanismComparison
from csr_exact.views.mechanism_tables import ChartBar, FigureTable
from csr_exact.views.naming import stated_bound

WIDTH = 100
# They differ in lightness too, so that the chart survives printing in grey.
_PARTS = {
    "first choice": "#174a86",
    "second choice": "#4f8ccf",
    "a later choice": "#b5d1ee",
    "not listed": "#e8b04a",
    "unplaced": "#a3221c",
}
_SMALLEST_LABELLED = 0.07  # a narrower part has no room for its number


def _cells(found: FigureTable, voice: Voice) -> list[list[str]]:
    return [[voice.say(cell) for cell in row] for row in (found.head, *found.rows)]


def comparison_sections(comparison: MechanismComparison, voice: Voice) -> list[str]:
    sections = []
    for found in comparison.tables:
        title = voice.say(found.title)
        sections.append(f"{title}\n{table(_cells(found, voice))}" if found.rows else title)
        notes = [textwrap.fill(voice.say(note), WIDTH) for note in found.notes]
        sections.append("\n".join(notes))
    return sections


def _tally_json(tally: RankTally) -> Json:
    return {
        "ranks": [number_text(amount) for amount in tally.ranks],
        "unlisted": number_text(tally.unlisted),
        "unplaced": number_text(tally.unplaced),
    }


def _figures_json(figures: MechanismFigures) -> Json:
    data = _tally_json(figures.tally)
    data["basis"] = figures.basis
    data["verified"] = figures.basis == "verified"
    data["estimated"] = figures.basis == "estimated"
    if figures.samples:
        data["samples"] = figures.samples
        data["errors"] = figures.errors._asdict()
    data["groups"] = {group: _tally_json(tally) for group, tally in figures.by_group.items()}
    data["envious"] = figures.envious
    data["envious_is_lower_bound"] = not figures.envy_is_complete
    data["worst_off"] = None
    worst = figures.worst_off
    if worst is not None:
        average = None if worst.average_choice is None else number_text(worst.average_choice)
        listed = number_text(worst.listed)
        data["worst_off"] = {"agent": worst.agent, "listed": listed, "average_choice": average}
    return data


def _loosening_json(loosening: AddedSeat) -> Json:
    row = loosening.row
    change = {"kind": row.kind, "name": row.name}
    bounds = {"from": stated_bound(row), "to": stated_bound(row, 1)}
    return change | bounds | _tally_json(loosening.tally)


def _more_seats_json(found: MoreSeats) -> Json:
    return {
        "before": _tally_json(found.before),
        "steps": [_loosening_json(step) for step in found.steps],
        "singles": [_loosening_json(single) for single in found.singles],
        "solves": found.solves,
        "ran_out_of_time": found.ran_out_of_time,
    }


def _move_json(move: ShareMove | None) -> Json | None:
    if move is None:
        return None
    return {
        "classes": move.classes,
        "from": number_text(move.truthful),
        "to": number_text(move.misreported),
    }


def _misreports_json(found: MisreportSearch) -> Json:
    gains = [
        {
            "agent": gamble.agent,
            "kind": gamble.kind,
            "ranking": gamble.ranking,
            "gain": _move_json(gamble.gain),
            "risk": _move_json(gamble.risk),
        }
        for gamble in found.gambles
    ]
    counts = {"agents": found.agents, "examined": found.examined, "solves": found.solves}
    return counts | {"gains": gains}


def comparison_json(comparison: MechanismComparison, voice: Voice) -> Json:
    data: Json = {
        "sha256": comparison.instance.sha256,
        "mechanisms": {name: _figures_json(own) for name, own in comparison.mechanisms.items()},
        "refused": {name: voice.say(reason) for name, reason in comparison.refused.items()},
    }
    if comparison.more_seats is not None:
        data["more_seats"] = _more_seats_json(comparison.more_seats)
    if comparison.misreports is not None:
        data["misreports"] = _misreports_json(comparison.misreports)
    data["notes"] = [voice.say(note) for found in comparison.tables for note in found.notes]
    return data


def _chart(bars: Sequence[ChartBar], voice: Voice) -> str:
    """A stacked bar for each mechanism. The table below it has the same figures."""
    rows = []
    for bar in bars:
        pieces = []
        for number, ((kind, colour), part) in enumerate(
            zip(_PARTS.items(), bar.parts, strict=True)
        ):
            shown = f"{part:.0%}" if part >= _SMALLEST_LABELLED else ""
            ink = "#1b2430" if number in (2, 3) else "#fff"
            style = f"width:{part:.2%};background:{colour};color:{ink}"
            pieces.append(f'<i style="{style}" title="{kind}: {part:.1%}">{shown}</i>')
        label = html.text(voice.say(bar.label))
        rows.append(f'<b>{label}</b><div class="stack">{"".join(pieces)}</div>')
    legend = [
        f'<span><i style="background:{colour}"></i>{kind}</span>'
        for number, (kind, colour) in enumerate(_PARTS.items())
        if any(bar.parts[number] for bar in bars)
    ]
    return (
        f'<div class="stacks" role="img" aria-label="Who gets which choice">{"".join(rows)}</div>'
        f'<p class="legend">{"".join(legend)}</p>'
    )


def _table_html(found: FigureTable, voice: Voice) -> list[str]:
    head, *rows = _cells(found, voice)
    parts = []
    if rows:
        lines = [html.cells(row[0], style="name") + html.cells(*row[1:]) for row in rows]
        parts.append(html.table(map(capitalised, head), lines))
    return [*parts, html.paragraphs(voice.say(note) for note in found.notes)]


def comparison_page(
    comparison: MechanismComparison, voice: Voice, warnings: Iterable[str] = ()
) -> str:
    """A self-contained page."""
    title = "The rule beside other ways to allocate"
    about = COMPARED_ON(count=len(comparison.instance.agents))
    parts = [html.heading(title, 1), html.aside(voice.say(about))]
    parts += [html.banner(f"Warning: {voice.say(warning)}", None) for warning in warnings]
    for number, found in enumerate(comparison.tables):
        parts.append(html.heading(voice.say(found.title)))
        if number == 0:
            parts.append(_chart(comparison.chart, voice))
        parts += _table_html(found, voice)
    return document(title, parts)
