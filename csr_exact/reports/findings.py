"""An audit's view as text and as JSON data."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

from checkers import Record
from checkers.core.rationals import number_text
from csr_exact.certificates import exact_json
from csr_exact.messages.voices import Voice
from csr_exact.views.audit import AuditView, PropertyFinding, gap_note
from csr_exact.views.naming import subject

Json = dict[str, Any]
MOST_SEPARATED_TYPES = 20


def _section(title: str, findings: Sequence[PropertyFinding], voice: Voice) -> str:
    if not findings:
        return ""
    width = max(len(voice.say(finding.status)) for finding in findings)
    lines = [title]
    for finding in findings:
        first, *rest = (voice.say(line) for line in finding.lines)
        lines.append(f"  {finding.name:<20} {voice.say(finding.status):<{width}}  {first}")
        lines += [f"      {line}" for line in rest]
    return "\n".join(lines)


def _list(title: str, messages: Sequence[str], voice: Voice) -> str:
    if not messages:
        return ""
    return "\n  ".join([title, *(voice.say(message) for message in messages)])


def audit_sections(record: Record, view: AuditView, voice: Voice) -> list[str]:
    """The sections of the text, of which some may be empty. The verdict is the last."""
    notes = [note for note in (*view.notes, gap_note(record)) if note is not None]
    return [
        _section("Required", view.required, voice),
        _list("Reservations", view.reservations, voice),
        _section("Also checked, but not required", view.others, voice),
        _list("Types", view.types, voice),
        "\n".join(voice.say(note) for note in notes),
        voice.say(view.verdict),
    ]


def _improvement_json(record: Record) -> Json:
    instance = subject(record)
    gains = [
        {
            "agent": instance.agents[agent],
            "classes": classes,
            "from": number_text(before),
            "to": number_text(after),
        }
        for agent, classes, before, after in record.evidence["gains"]
    ]
    return {"dominated_by": exact_json(instance, record.evidence["better"]), "gains": gains}


def _properties_json(record: Record, view: AuditView, voice: Voice) -> Json:
    findings = {finding.name: finding for finding in view.findings}
    result = {}
    for fact in record.facts:
        witness = fact.witness
        if fact.name == "efficient" and "better" in record.evidence:
            witness = _improvement_json(record)
        if fact.name == "serial-rule" and fact.holds is False and subject(record).ex_post:
            witness = {"reason": voice.say(findings[fact.name].lines[0]), **witness}
        result[fact.name] = {
            "holds": fact.holds,
            **witness,
            "about": fact.about,
            "relative_to": dict(fact.relative_to),
            "concerns": findings[fact.name].concerns,
            "explanation": [voice.say(line) for line in findings[fact.name].lines],
        }
    return result


def audit_json(record: Record, view: AuditView, voice: Voice) -> Json:
    instance = subject(record)
    types = record.evidence["types"]
    firsts = [members[0] for members in types.members[:MOST_SEPARATED_TYPES]]
    separators = [
        {"agents": [instance.agents[a], instance.agents[b]], "by": types.separator(a, b)}
        for a, b in combinations(firsts, 2)
    ]
    return {
        "passed": view.passed,
        "verdict": voice.say(view.verdict),
        "code": view.verdict.code,
        "required": [finding.name for finding in view.required],
        "sha256": instance.sha256,
        "tolerance": number_text(record.evidence["tolerance"]),
        "largest_gap": number_text(record.evidence["gap"]) if record.holds("feasible") else None,
        "properties": _properties_json(record, view, voice),
        "reservations": [voice.as_json(each) for each in view.reservations],
        "types": types.names,
        "separated_by": separators,
        "set_aside": [instance.rows[row].label for row in types.set_aside],
        "notes": [voice.say(note) for note in view.notes],
    }
