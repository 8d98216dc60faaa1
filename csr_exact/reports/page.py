"""One self-contained web page about a certificate, made from the verifier's record alone."""

import shlex
from collections.abc import Callable, Iterable, Sequence
from importlib.resources import files

from checkers import Record, Verdict
from checkers.core.rationals import brief
from checkers.model.facts import RULE, SUBMITTED
from csr_exact import html
from csr_exact.auditing.auditor import Diagnostics
from csr_exact.messages.voices import FLAGS
from csr_exact.reports import counterexample, lottery_page, summary, theorem
from csr_exact.reports.heatmap import each_agent
from csr_exact.views.audit import AuditView, PropertyFinding, audit_view, gap_note
from csr_exact.views.causes import CAUSES_NOTE
from csr_exact.views.conflict import describe_conflict
from csr_exact.views.naming import name_objects, sizes, subject
from csr_exact.views.ranks import rank_profile
from csr_exact.views.timeline import Timeline, timeline_of

MOST_CLOSINGS = 200
# The page loads nothing, whatever a name in it may say.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'"
_AUDIT_TONES = {"passed": True, "failed": False}
_STATUS = {True: "holds", False: "FAILS", None: "not shown"}


def _verdicts(found: Iterable[tuple[str, bool | None, str, Sequence[str]]]) -> str:
    rows = [
        html.cells(name, style="name")
        + html.cells(status, style=html.TONES[holds])
        + f"<td>{'<br>'.join(map(html.text, lines))}</td>"
        for name, holds, status, lines in found
    ]
    return html.table(("Property", "Verdict", "In plain words"), rows)


def _proved(record: Record) -> list[str]:
    found = [(f.name, f.holds, _STATUS[f.holds], [f.statement]) for f in record.facts]
    return [html.heading("What is proved"), _verdicts(found)]


def _closings(timeline: Timeline | None, title: str) -> list[str]:
    if timeline is None:
        return []
    instance = timeline.instance
    rows = [
        html.numbers(html.decimal(c.time))
        + html.cells(name_objects(instance, c.objects))
        + html.cells(c.who, style="name")
        + html.cells(timeline.because(c.step, c.objects, 4))
        for c in timeline.closings()
    ]
    note = (
        f"From time 0 to {brief(instance.horizon)}, agents collect probability of their best open "
        "objects. An object closes to an agent when more of it could not be honoured. "
        + CAUSES_NOTE
    )
    head = ("Time", "Objects", "Closed to", "Because of")
    body = html.table(head, rows, MOST_CLOSINGS) if rows else html.paragraphs(["Nothing closed."])
    return [html.heading(title), html.aside(note), body]


def _findings(findings: Sequence[PropertyFinding]) -> str:
    rows = []
    for finding in findings:
        # What nobody asked for, or only rounding spoils, is not coloured as a failure.
        is_mild = not finding.required or finding.status.code == "fails-by-rounding"
        tone = None if is_mild and not finding.holds else finding.holds
        rows.append((finding.name, tone, finding.status, [FLAGS.say(s) for s in finding.lines]))
    return _verdicts(rows) if rows else ""


def _audit(record: Record, view: AuditView) -> list[str]:
    instance, given, timeline = subject(record), record.allocations[SUBMITTED], timeline_of(record)
    is_outcome = record.holds("serial-rule")
    parts = [
        *(html.banner(FLAGS.say(each), None) for each in view.reservations),
        html.heading("Verdicts"),
        _findings(view.required),
        html.aside("These were also checked, but not required.") if view.others else "",
        _findings(view.others),
        html.paragraphs([gap_note(record)]),
    ]
    if record.holds("feasible"):
        parts += [*summary.choices(instance, given), *summary.most_sought(instance, given)]
        # Rounded numbers meet no quota exactly.
        if not record.evidence["gap"]:
            parts += summary.binding(instance, given, timeline if is_outcome else None)
    return [
        *parts,
        html.heading("Types"),
        html.aside("Agents are of one type if every constraint treats them alike."),
        html.paragraphs(map(FLAGS.say, view.types)),
        html.heading("Allocation, as submitted"),
        *each_agent(instance, given),
        *_closings(timeline, "Closings" if is_outcome else "Closings under the rule, to compare"),
    ]


def _outcome(record: Record) -> list[str]:
    instance, allocation, timeline = subject(record), record.allocations[RULE], timeline_of(record)
    return [
        *summary.overview(instance, allocation, timeline),
        html.heading("Each agent's chances"),
        *each_agent(instance, allocation),
        *_closings(timeline, "Closings"),
    ]


def _near(record: Record) -> list[str]:
    instance, allocation = subject(record), record.allocations[SUBMITTED]
    return [
        *summary.overview(instance, allocation, None),
        html.heading("Each agent's chances"),
        *each_agent(instance, allocation),
    ]


def _conflict(record: Record) -> list[str]:
    return [html.heading("The cause"), html.paragraphs(describe_conflict(record))]


def _sweep(record: Record) -> list[str]:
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
        html.table(["t", *map(str.capitalize, labels)], rows),
    ]


def _any(record: Record) -> list[str]:
    if SUBMITTED not in record.allocations:
        return []
    return [html.heading("Allocation"), *each_agent(subject(record), record.allocations[SUBMITTED])]


# By kind of certificate: the page's title, and what makes its body.
_PAGES: dict[str | None, tuple[str, Callable[[Record], list[str]]]] = {
    "audit": ("Allocation audit", _any),
    "serial-rule": ("Allocation by the Constrained Serial Rule", _outcome),
    "infeasible": ("No feasible allocation", _conflict),
    "ex-post-rule": ("Allocation by the rule, on whole assignments", _outcome),
    "near-rule": ("Allocation near the rule, on whole assignments", _near),
    "ex-post-infeasible": ("No whole assignment is feasible", _any),
    "lottery": ("A lottery", lottery_page.lottery_sections),
    "no-lottery": ("No lottery keeps every constraint", lottery_page.no_lottery_sections),
    "plan": ("The plan of a draw", lottery_page.lottery_sections),
    "draw": ("A draw", lottery_page.draw_sections),
    "sweep": ("The rule as one bound moves", _sweep),
    "counterexample": ("A counterexample", counterexample.sections),
    "impossibility": ("An impossibility", theorem.sections),
    "possibility": ("A possibility", theorem.sections),
    "range": ("The range of one share", theorem.sections),
}


def _headline(verdict: Verdict, view: AuditView | None) -> str:
    if view is not None:
        return html.banner(FLAGS.say(view.verdict), _AUDIT_TONES.get(view.tone))
    if not (verdict.valid and verdict.record):
        return html.banner(str(verdict), good=False)
    record, line = verdict.record, str(verdict)
    # A seed of free text is named in the line, but is no fault of the certificate.
    facts = (f for f in record.facts if f.name != "seed-bound" or f.relative_to)
    holds = [fact.holds for fact in facts if not fact.implied]
    return html.banner(line, False if False in holds else all(holds) or None)


def _how_to_check(verdict: Verdict, path: str | None, required: Sequence[str]) -> list[str]:
    record, words = verdict.record, [path or "certificate.json"]
    if record and verdict.kind != "audit":
        required = ["serial-rule"] if record.fact("serial-rule") else []
    words += ["--require", ",".join(required)] if record and required else []
    command = shlex.join(words)
    if record and record.fact("drawn"):
        command += " --published THE-DIGEST --seed THE-SEED"
    if record and record.fact("seats-kept"):
        command += " --previous THE-EARLIER-DRAW"
    saved = "that these commands check" if path else "that -o certificate.json saves"
    return [
        html.heading("Check this yourself"),
        html.paragraphs(
            [
                f"This page is a summary; the proof is the certificate {saved}. The second "
                "command needs only Python and the checkers folder."
            ]
        ),
        html.preformatted(
            f"csr-exact verify {command} --instance YOUR-FILE\npython -m checkers {command}"
        ),
        html.aside(f"Instance SHA-256: {verdict.sha256}") if verdict.sha256 else "",
    ]


def render_page(
    verdict: Verdict,
    path: str | None,
    *,
    required: Sequence[str] | None = None,
    remarks: Diagnostics | None = None,
    notes: Iterable[str] = (),
    receipt: Sequence[str] = (),
    warnings: Iterable[str] = (),
) -> str:
    """`path` is where the certificate is saved. Nothing is shown of one that was rejected."""
    record = verdict.record if verdict.valid else None
    title, body = _PAGES.get(verdict.kind if record else None, ("Certificate", _any))
    view = None
    if record and verdict.kind == "audit":
        view = audit_view(record, required, remarks, most=40)
        required = [finding.name for finding in view.required]
    parts = [html.heading(title, 1)]
    if record and record.instance:
        parts.append(html.aside(sizes(record.instance)))
    parts += [_headline(verdict, view), html.paragraphs(notes)]
    parts += [html.banner(f"Warning: {warning}", None) for warning in warnings]
    if record and view:
        parts += _audit(record, view)
    elif record:
        parts += body(record) + _proved(record)
    if receipt:
        parts += [html.heading("How the files were read"), html.paragraphs(receipt)]
    parts += _how_to_check(verdict, path, required or ())
    style, script = (
        files(__package__).joinpath(f"page.{kind}").read_text("utf-8") for kind in ("css", "js")
    )
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        f"<title>{title}</title>\n<style>\n{style}</style></head><body>\n"
        + "\n".join(filter(None, parts))
        + f"\n<script>\n{script}</script></body></html>\n"
    )
