"""Reports in their released forms, which took a certificate or its parts in place of a record.

Only outside programs call these. What they show is still checked first.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from checkers import Instance, Record, Verdict
from checkers.audits.audit import Audited
from checkers.certificate import open_envelope
from checkers.model.allocation import Allocation
from checkers.rule import infeasibility
from csr_exact.certificates import record_of, require_valid
from csr_exact.messages.voices import FLAGS
from csr_exact.properties import DEFAULT_REQUIRED, PROPERTIES, REQUIRABLE
from csr_exact.reports.findings import audit_sections
from csr_exact.reports.heatmap import each_agent
from csr_exact.reports.page import render_page
from csr_exact.views import audit as current
from csr_exact.views.audit import MOST_LINES
from csr_exact.views.conflict import describe_conflict

Json = Mapping[str, Any]
MOST_GROUPS = 40
MOST_ROWS = 1_000


MEANINGS = {name: PROPERTIES[name].meaning for name in REQUIRABLE}


class PropertyReport(NamedTuple):
    name: str
    holds: bool | None
    status: str
    lines: list[str]


def findings(audited: Audited, properties: Json, most: int = MOST_LINES) -> list[PropertyReport]:
    record = audited.record(properties)
    found = [current.finding_of(record, fact, most) for fact in record.facts]
    return [PropertyReport(each.name, each.holds, each.status, list(each.lines)) for each in found]


def findings_text(audited: Audited, properties: Json, required: Collection[str]) -> str:
    record = audited.record(properties)
    sections = audit_sections(record, current.audit_view(record, list(required)), FLAGS)
    return "\n".join(filter(None, sections[:3]))


def type_lines(audited: Audited, most: int = MOST_LINES) -> list[str]:
    return [*current.type_lines(Record(audited.instance, (), evidence=audited.evidence), most)]


def gap_line(audited: Audited, properties: Json) -> str | None:
    return current.gap_note(audited.record(properties))


def audit_verdict(certificate: Json, required: Collection[str]) -> str:
    return current.audit_view(record_of(require_valid(certificate)), list(required)).verdict


def conflict_lines(instance: Instance, certificate: Json) -> list[str]:
    _, body = open_envelope(certificate)
    del body["instance"]
    return list(describe_conflict(infeasibility.proved(instance, body)))


def rule_proof(certificate: Json) -> Json | None:
    """The part of a certificate that has the rule's allocation and steps, unchecked."""
    if "steps" in certificate:
        return certificate
    verdict = certificate.get("properties", {}).get("serial-rule", {})
    if certificate["kind"] != "audit" or "steps" not in verdict:
        return None
    return {"allocation": certificate["allocation"], **certificate.get("exact", {}), **verdict}


def heat_maps(instance: Instance, allocation: Allocation) -> str:
    return "\n".join(each_agent(instance, allocation))


def html_page(
    certificate: object,
    verdict: Verdict,
    path: str | None,
    required: Sequence[str] = DEFAULT_REQUIRED,
    notes: Iterable[str] = (),
) -> str:
    """The certificate is not looked at."""
    return render_page(verdict, path, required=required, notes=notes)
