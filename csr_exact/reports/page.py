"""One self-contained web page about a certificate, made from the verifier's record alone."""

from collections.abc import Callable, Iterable, Sequence

from checkers import Record, Verdict
from checkers.core.rationals import brief
from checkers.model.facts import RULE, SUBMITTED
from csr_exact import html
from csr_exact.auditing.auditor import Diagnostics
from csr_exact.messages import report as texts
from csr_exact.messages import verdicts
from csr_exact.messages.voices import FLAGS, Voice
from csr_exact.reports import counterexample, lottery_page, summary, theorem
from csr_exact.reports.document import document
from csr_exact.reports.heatmap import each_agent
from csr_exact.reports.technical_page import technical_part
from csr_exact.reports.writer import PageWriter
from csr_exact.views.audit import AuditView, PropertyFinding, audit_view, gap_note
from csr_exact.views.conflict import describe_conflict
from csr_exact.views.naming import subject
from csr_exact.views.proof import about_of, headline_of
from csr_exact.views.ranks import rank_profile
from csr_exact.views.reservations import CHANCES, draw_reservations, shortfall_notes
from csr_exact.views.terms import rounds_of
from csr_exact.views.timeline import Timeline, timeline_of

MOST_AUDIT_LINES = 40
_AUDIT_TONES = {"passed": True, "failed": False}
_WITH_CLOSINGS = ("audit", "serial-rule", "ex-post-rule")
Sections = Callable[[PageWriter, Record], list[str]]


def _findings(writer: PageWriter, findings: Sequence[PropertyFinding]) -> str:
    if not findings:
        return ""
    rows = []
    for finding in findings:
        # What nobody asked for, or only rounding spoils, is not coloured as a failure.
        is_mild = not finding.required or finding.status.code == "fails-by-rounding"
        tone = None if is_mild and not finding.holds else finding.holds
        label = html.text(writer.say(finding.label))
        lines = "<br>".join(html.text(writer.say(line)) for line in finding.lines)
        rows.append(
            f'<td class="name">{label}<br><small>{html.text(finding.name)}</small></td>'
            + html.cells(writer.say(finding.status), style=html.TONES[tone])
            + f"<td>{lines}</td>"
        )
    return html.table(("Finding", "The property", "Details"), rows)


def _audit(writer: PageWriter, record: Record, view: AuditView) -> list[str]:
    instance = subject(record)
    given = record.allocations[SUBMITTED]
    parts = [html.heading("Verdicts"), _findings(writer, view.required)]
    if view.others:
        parts.append(html.aside("These were also checked, but not required."))
        parts.append(_findings(writer, view.others))
    parts.append(writer.paragraphs([gap_note(record)]))
    if record.holds("feasible"):
        parts += summary.choices(writer, record, given)
        parts += summary.most_sought(writer, instance, given)
        # Rounded numbers meet no quota exactly.
        if not record.evidence["gap"]:
            parts += summary.binding(writer, instance, given)
    return [*parts, html.heading("Allocation, as submitted"), *each_agent(instance, given, writer)]


def _chances(writer: PageWriter, record: Record, timeline: Timeline | None) -> list[str]:
    instance = subject(record)
    allocation = record.allocations.get(RULE) or record.allocations[SUBMITTED]
    return [
        *summary.choices(writer, record, allocation),
        *summary.most_sought(writer, instance, allocation),
        *summary.binding(writer, instance, allocation, timeline.binds_from if timeline else ()),
        *lottery_page.chances(writer, record, allocation),
    ]


def _conflict(writer: PageWriter, record: Record) -> list[str]:
    return [html.heading("The cause"), writer.paragraphs(describe_conflict(record))]


def _sweep(writer: PageWriter, record: Record) -> list[str]:
    instance = subject(record)
    profiles = {
        t: dict(rank_profile(instance, allocation, most=summary.GROUP_CHOICES))
        for t, allocation in sorted(record.evidence["ends"].items())
    }
    labels = list(dict.fromkeys(label for profile in profiles.values() for label in profile))
    rows = [
        html.numbers(brief(t), *(f"{float(profile.get(label, 0)):,.2f}" for label in labels))
        for t, profile in profiles.items()
    ]
    return [
        html.heading("Who gets which choice, as the bound t moves"),
        html.aside("Seats, on average. Between two rows, each number moves in a straight line."),
        writer.table(["t", *labels], rows),
    ]


def _any(writer: PageWriter, record: Record) -> list[str]:
    if SUBMITTED not in record.allocations:
        return []
    table = each_agent(subject(record), record.allocations[SUBMITTED], writer)
    return [html.heading("Allocation"), *table]


def _theorem(writer: PageWriter, record: Record) -> list[str]:
    return theorem.sections(record)


def _counterexample(writer: PageWriter, record: Record) -> list[str]:
    return counterexample.sections(record)


# By kind of certificate: the page's title, and what makes its body. Audits and chances need more
# than the record, so `render_page` makes theirs.
_PAGES: dict[str | None, tuple[str, Sections | None]] = {
    "audit": ("Allocation audit", None),
    "serial-rule": ("Allocation by the Constrained Serial Rule", None),
    "ex-post-rule": ("Allocation by the rule, on whole assignments", None),
    "near-rule": ("Allocation near the rule, on whole assignments", None),
    "infeasible": ("No feasible allocation", _conflict),
    "ex-post-infeasible": ("No whole assignment is feasible", _conflict),
    "lottery": ("A lottery", lottery_page.lottery_sections),
    "no-lottery": ("No lottery keeps every constraint", lottery_page.no_lottery_sections),
    "plan": ("The plan of a draw", lottery_page.lottery_sections),
    "draw": ("A draw", lottery_page.draw_sections),
    "sweep": ("The rule as one bound moves", _sweep),
    "counterexample": ("A counterexample", _counterexample),
    "impossibility": ("An impossibility", _theorem),
    "possibility": ("A possibility", _theorem),
    "range": ("The range of one share", _theorem),
}


def _reservations(writer: PageWriter, verdict: Verdict, record: Record) -> list[str]:
    found = shortfall_notes(record)
    if verdict.kind in ("plan", "draw"):
        found = draw_reservations(record)
    elif not (found or record.holds("serial-rule")):
        found = [verdicts.CHANCES_CHOSEN()]
    return [writer.banner(reservation, None) for reservation in found]


def _banners(writer: PageWriter, verdict: Verdict, audit: AuditView | None) -> list[str]:
    """The verdict, and then all that it leaves open."""
    record = verdict.record
    if not verdict.valid or record is None:
        return [html.banner(str(verdict), good=False)]
    if audit is not None:
        reservations = [writer.banner(each, None) for each in audit.reservations]
        return [writer.banner(audit.verdict, _AUDIT_TONES.get(audit.tone)), *reservations]
    # A seed of free text is a reservation of its own, but no fault of the certificate.
    facts = (fact for fact in record.facts if fact.name != "seed-bound" or fact.relative_to)
    holds = {fact.holds for fact in facts if not fact.implied}
    tone: bool | None = True
    if False in holds:
        tone = False
    elif None in holds:
        tone = None
    if verdict.kind not in (*CHANCES, "plan", "draw"):
        return [html.banner(str(verdict), tone)]
    # Anything short of a clean proof is told in the verifier's own words.
    line = headline_of(verdict.kind, record) if tone else str(verdict)
    return [writer.banner(line, tone), *_reservations(writer, verdict, record)]


def render_page(
    verdict: Verdict,
    path: str | None,
    *,
    required: Sequence[str] | None = None,
    remarks: Diagnostics | None = None,
    notes: Iterable[str] = (),
    receipt: Sequence[str] = (),
    warnings: Iterable[str] = (),
    title: str = "",
    voice: Voice = FLAGS,
) -> str:
    """The report. Nothing is shown of a certificate that was rejected.

    Args:
        verdict: The verifier's.
        path: Where the certificate is saved, if it is.
        required: For an audit, what had to hold. By default, what its certificate says.
        remarks: For an audit, what it noticed besides.
        notes: Further lines, to go under the verdict.
        receipt: How the tables were read.
        warnings: The doubts about that.
        title: What the organiser calls the job.
        voice: The reader's words.
    """
    writer = PageWriter(voice)
    record = verdict.record if verdict.valid else None
    kind = verdict.kind if record else None
    heading, sections = _PAGES.get(kind, ("Certificate", _any))
    if record is not None and kind == "draw" and rounds_of(record)[-1].by_lists:
        heading = "Offers from the waiting lists"
    if title.strip():
        heading = f"{title.strip()}: {heading}"
    audit = None
    timeline = None
    parts = [html.heading(heading, 1)]
    if record is not None:
        if kind == "audit":
            audit = audit_view(record, required, remarks, most=MOST_AUDIT_LINES)
        if kind in _WITH_CLOSINGS:
            timeline = timeline_of(record)
        parts.append(writer.aside(about_of(record) or ""))
    parts += [*_banners(writer, verdict, audit), writer.paragraphs(notes)]
    parts += [writer.banner(texts.WARNING(warning=warning), None) for warning in warnings]
    if record is not None and audit is not None:
        parts += _audit(writer, record, audit)
    elif record is not None:
        parts += sections(writer, record) if sections else _chances(writer, record, timeline)
    parts += technical_part(writer, verdict, path, audit=audit, timeline=timeline, receipt=receipt)
    return document(heading, parts)
