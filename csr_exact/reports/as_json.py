"""What `--json` prints of each kind of result."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from checkers import Verdict
from checkers.core.rationals import Number, number_json, number_text
from checkers.model.facts import SUBMITTED
from csr_exact.certificates import Json, exact_json, multipliers_json, record_of
from csr_exact.messages.voices import Voice
from csr_exact.views.conflict import ConflictView
from csr_exact.views.naming import subject

if TYPE_CHECKING:
    from csr_exact.lotteries.draw import Draw
    from csr_exact.rule.printed import Trace
    from csr_exact.sweeping.curves import Sweep


def facts_json(verdict: Verdict, notes: Iterable[str], voice: Voice) -> Json:
    notes = list(notes)
    return {
        "facts": [fact.as_json() for fact in verdict.facts],
        "notes": [voice.say(note) for note in notes],
        "note_details": [voice.as_json(note) for note in notes],
    }


def shortfall_json(shortfall: Number | None) -> Json:
    """Empty for chances that are not shown to be near the rule at all."""
    if shortfall is None:
        return {}
    return {"shortfall": number_text(shortfall)}


def chances_json(verdict: Verdict) -> Json:
    """The key "allocation" and, for a permitted list, "weights"."""
    record = record_of(verdict)
    return exact_json(subject(record), record.allocations[SUBMITTED])


def misses_json(verdict: Verdict) -> Json:
    """What the outcomes of a lottery, a plan or a draw can break."""
    record = record_of(verdict)
    return {
        "outcomes_feasible": record.holds("outcomes-feasible"),
        "worst_violation": number_text(record.evidence["spread"].worst),
    }


def draw_json(draw: "Draw") -> Json:
    keys = ("assignment", "waiting", "seed", "published")
    drawn = {key: draw.certificate[key] for key in keys if key in draw.certificate}
    broken = record_of(draw.verdict).evidence["broken"]
    drawn["violations"] = multipliers_json(broken)
    return drawn | misses_json(draw.verdict) | shortfall_json(draw.shortfall)


def conflict_json(verdict: Verdict, view: ConflictView, voice: Voice) -> Json:
    amounts = {change.label: number_json(change.amount) for change in view.changes}
    return {
        "feasible": False,
        "allocation": None,
        "code": "infeasible",
        "conflict": view.constraints,
        "relaxation": amounts or None,
        "explanation": [voice.say(line) for line in view.lines],
        "facts": [fact.as_json() for fact in verdict.facts],
    }


def trace_json(trace: "Trace") -> list[Json]:
    return [
        {
            "lambda": number_text(step.value),
            "thresholds": step.thresholds,
            "bottleneck": step.bottleneck,
            "promises": [[i, level, number_text(share)] for i, level, share in step.promises],
        }
        for step in trace.rounds
    ]


def _texts(values: Iterable[Number | None]) -> list[str | None]:
    return [None if value is None else number_text(value) for value in values]


def sweep_json(sweep: "Sweep", agents: list[str]) -> Json:
    fields = ("from", "to", "intercept", "slope")
    pieces = {}
    shares = {}
    for agent in agents:
        curves = sweep.pieces[agent]
        pieces[agent] = [
            [dict(zip(fields, _texts(piece), strict=True)) for piece in curve] for curve in curves
        ]
        shares[agent] = [str(sweep.expression(curve)) for curve in curves]
    return {
        "feasible": _texts(sweep.feasible),
        "breakpoints": _texts(sweep.breakpoints),
        "pieces": pieces,
        "shares": shares,
    }
