"""The third door: audit someone else's list."""

from typing import Literal

from checkers import InputError, Record
from csr_exact import properties
from csr_exact.api import auditing
from csr_exact.api.reading import read_result_table
from csr_exact.messages import page as texts
from csr_exact.messages import results
from csr_exact.messages.message import Message, message_of
from csr_exact.messages.remedies import setting_remedy
from csr_exact.views.audit import AuditView, PropertyFinding, audit_view, kind_of_result
from csr_exact.views.overruns import overruns_of
from csr_exact.web.answers import NO_PLACE, all_said, setting_rules
from csr_exact.web.call import PageCall
from csr_exact.web.protocol.common import PageTables
from csr_exact.web.protocol.replies import AuditReply, FindingReply
from csr_exact.web.protocol.requests import AuditRequest
from csr_exact.web.tables import job_of, settled_reading, tables_read


def _finding(call: PageCall, finding: PropertyFinding, view: AuditView) -> FindingReply:
    holds = finding.holds
    headline = finding.label
    lines = [call.voice.sentence(line) for line in finding.lines]
    declared = properties.PROPERTIES.get(finding.name)
    if holds and declared is not None:
        lines = [call.voice.fill(declared.sentence, {})]
    if holds is None:
        headline = texts.NOT_DECIDED(label=finding.label)
    # What nobody asked for, or only rounding spoils, is not shown as a failure.
    if holds is False and (view.tone == "rounded" or not finding.required):
        holds = None
    return {"headline": call.voice.say(headline), "holds": holds, "lines": lines}


def _required(call: PageCall, record: Record, view: AuditView) -> list[FindingReply]:
    found = []
    for finding in view.required:
        # Once something fails, what could not be judged because of that is only noise.
        if view.tone == "failed" and finding.holds is None:
            continue
        found.append(_finding(call, finding, view))
        if finding.name == "feasible" and (overruns := overruns_of(record)):
            found[-1]["lines"][: len(overruns)] = map(call.voice.sentence, overruns)
    return found


def _outcome(
    view: AuditView, has_questions: bool
) -> tuple[Literal["passes", "fails", "undecided"], Message]:
    if view.tone == "failed":
        return "fails", texts.AUDIT_HEADLINES["failed"]()
    if view.tone == "passed" and has_questions:
        return "undecided", texts.PASSES_WITH_QUESTIONS()
    if view.tone == "passed":
        return "passes", texts.AUDIT_HEADLINES["passed"]()
    return "undecided", texts.AUDIT_HEADLINES[view.tone]()


def _unchecked(kind: str, required: list[str]) -> list[Message]:
    if kind != properties.LIST:
        own = texts.NOT_DRAWN_SO()
    elif "stable" in required:
        own = texts.NOT_FAIR_PRIORITIES()
    else:
        own = texts.NOT_THE_QUEUE()
    return [own, texts.NOT_THE_FILES()]


def _leaves_out(call: PageCall, message: Message, tables: PageTables) -> AuditReply:
    """Only the auditor knows whether everyone was to get a place, so this is put as a question."""
    allow = setting_remedy("outside", NO_PLACE, results.ALLOW_UNPLACED.purpose)
    reasons = [message.changed(remedies=()), texts.IF_ALL_PLACED().with_remedies(allow)]
    return {
        "certificate": None,
        "outcome": "undecided",
        "headline": call.voice.say(texts.LEAVES_OUT()),
        "reasons": all_said(call.voice, reasons, setting_rules(tables)),
        "required": [],
        "others": [],
        "notes": [],
        "unchecked": [],
    }


def audit(call: PageCall, request: AuditRequest) -> AuditReply:
    tables = request["tables"]
    required = request["required"]
    if not required:
        raise InputError(texts.REQUIRE_SOMETHING())
    instance = settled_reading(call, tables, "audit").instance
    try:
        result = auditing.audit(
            instance,
            read_result_table(job_of(call, tables), instance).require(),
            require=required,
            # Many write a decimal comma.
            tolerance=request["tolerance"].strip().replace(",", ".") or None,
            progress=call.progress,
        )
    except InputError as error:
        message = message_of(error)
        if results.ALLOW_UNPLACED not in message.remedies:
            raise
        return _leaves_out(call, message, tables)
    view = audit_view(result.record, result.required, result.remarks)
    outcome, headline = _outcome(view, bool(tables_read(call, tables, "audit").doubts))
    apply = setting_rules(tables, "tolerance")
    # The reason for a verdict that is neither a pass nor a failure comes first.
    reasons = list(view.reservations)
    notes = [note for note in view.notes if view.tone != "rounded" or not note.remedies]
    on_rounding = [note for note in view.notes if note not in notes]
    reasons += [texts.ONLY_ROUNDING().with_remedies(*note.remedies) for note in on_rounding]
    file = call.documents.offer_certificate("audit.json", result.certificate, result.verdict)
    return {
        "certificate": file,
        "outcome": outcome,
        "headline": call.voice.say(headline),
        "reasons": all_said(call.voice, reasons, apply),
        "required": _required(call, result.record, view),
        "others": [_finding(call, finding, view) for finding in view.others],
        "notes": all_said(call.voice, notes, apply),
        "unchecked": call.words(_unchecked(kind_of_result(result.record), required)),
    }
