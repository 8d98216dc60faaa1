"""The report's technical part, which comes last and is folded: the proof, and how to check it."""

import shlex
from collections.abc import Sequence

from checkers import Record, Verdict
from checkers.core.rationals import brief
from csr_exact import html
from csr_exact.messages import reasons
from csr_exact.messages import report as texts
from csr_exact.reports.lottery_page import method_section
from csr_exact.reports.writer import PageWriter
from csr_exact.views.audit import AuditView
from csr_exact.views.naming import name_objects
from csr_exact.views.timeline import Timeline

MOST_CLOSINGS = 200
_STATUS = {True: "holds", False: "FAILS", None: "not shown"}


def _proved(verdict: Verdict, record: Record) -> list[str]:
    rows = [
        html.cells(fact.name, style="name")
        + html.cells(_STATUS[fact.holds], style=html.TONES[fact.holds])
        + html.cells(fact.statement)
        for fact in record.facts
    ]
    return [
        html.heading("What is proved"),
        html.paragraphs([str(verdict)]),
        html.table(("Property", "Verdict", "Statement"), rows),
    ]


def _closings(writer: PageWriter, timeline: Timeline, title: str) -> list[str]:
    instance = timeline.instance
    rows = [
        html.numbers(html.decimal(closing.time))
        + html.cells(name_objects(instance, closing.objects))
        + html.cells(writer.say(closing.who), style="name")
        + html.cells(writer.say(timeline.because(closing.step, closing.objects, 4)))
        for closing in timeline.closings()
    ]
    note = writer.aside(texts.CLOSINGS_NOTE(end=brief(instance.horizon)), reasons.ABOUT_CAUSES())
    if not rows:
        return [html.heading(title), note, html.paragraphs(["Nothing closed."])]
    head = ("Time", texts.OBJECTS(), "Closed to", "Because of")
    return [html.heading(title), note, writer.table(head, rows, MOST_CLOSINGS)]


def _command(verdict: Verdict, path: str | None, required: Sequence[str]) -> str:
    """The arguments that check the certificate, with capitals for what the reader must supply."""
    words = [path or "certificate.json"]
    record = verdict.record
    if record is None:
        return shlex.join(words)
    if verdict.kind != "audit":
        required = ["serial-rule"] if record.fact("serial-rule") else []
    if required:
        words += ["--require", ",".join(required)]
    if record.fact("drawn"):
        words += ["--published", "THE-DIGEST", "--seed", "THE-SEED"]
    if record.fact("seats-kept"):
        words += ["--previous", "THE-EARLIER-DRAW"]
    return shlex.join(words)


def _how_to_check(
    writer: PageWriter, verdict: Verdict, path: str | None, required: Sequence[str]
) -> list[str]:
    command = _command(verdict, path, required)
    commands = f"csr-exact verify {command} --instance YOUR-FILE\npython -m checkers {command}"
    parts = [html.heading("Check this yourself"), writer.paragraphs([texts.SAVED_PROOF()])]
    if path is None:
        parts.append(html.paragraphs(["To save the certificate, add -o certificate.json."]))
    parts.append(html.preformatted(commands))
    if verdict.sha256:
        parts.append(html.aside(f"Instance SHA-256: {verdict.sha256}"))
    return parts


def technical_part(
    writer: PageWriter,
    verdict: Verdict,
    path: str | None,
    *,
    audit: AuditView | None,
    timeline: Timeline | None,
    receipt: Sequence[str],
) -> list[str]:
    record = verdict.record if verdict.valid else None
    parts = []
    if audit is not None:
        parts += [html.heading("Types"), writer.aside(texts.TYPES_NOTE())]
        parts.append(writer.paragraphs(audit.types))
    if record is not None and timeline is not None:
        is_own = record.holds("serial-rule")
        parts += _closings(writer, timeline, "Closings" if is_own else "Closings under the rule")
    if record is not None and audit is None:
        parts += [*method_section(record), *_proved(verdict, record)]
    if receipt:
        parts += [html.heading("How the files were read"), writer.paragraphs(receipt)]
    required = [finding.name for finding in audit.required] if audit else []
    parts += _how_to_check(writer, verdict, path, required)
    summary = html.text(writer.say(texts.TECHNICAL()))
    return [f"<details><summary>{summary}</summary>", *parts, "</details>"]
