"""One self-contained web page about a certificate, for a committee."""

import shlex
from collections.abc import Iterable, Mapping, Sequence
from importlib.resources import files
from typing import Any

from checkers import Instance, Verdict, read_instance
from checkers.allocation import Allocation, read_allocation
from checkers.audit import Audited
from checkers.feasibility import row_slacks
from checkers.rationals import brief
from csr_exact.reports import findings
from csr_exact.reports.appeal import rule_proof
from csr_exact.reports.heatmap import heat_maps, text
from csr_exact.reports.outcome import conflict_lines, rank_profile, stated_bound
from csr_exact.reports.text import name_objects, sizes
from csr_exact.reports.timeline import Timeline

MOST_ROWS = 1_000
# The page loads nothing, whatever a name in it may say.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'"


def _cells(*values: str) -> str:
    return "".join(f"<td>{text(value)}</td>" for value in values)


def _bar(part: float) -> str:
    return f'<td><div class="bar"><i style="width:{part:.1%}"></i></div></td>'


def _table(head: Iterable[str], rows: Sequence[str]) -> str:
    titles = "".join(f"<th>{title}</th>" for title in head)
    body = "\n".join(f"<tr>{row}</tr>" for row in rows[:MOST_ROWS])
    more = f'<p class="soft">... and {len(rows) - MOST_ROWS:,} more.</p>' * (len(rows) > MOST_ROWS)
    return f"<table><thead><tr>{titles}</tr></thead><tbody>\n{body}\n</tbody></table>{more}"


def _paragraphs(lines: Iterable[str | None]) -> str:
    return "\n".join(f"<p>{text(line)}</p>" for line in lines if line)


def _banner(line: str, *, good: bool) -> str:
    return f'<p class="banner {"good" if good else "bad"}">{text(line)}</p>'


def _verdicts(found: Iterable[findings.Finding]) -> str:
    colours = {True: "good", False: "bad", None: "soft"}
    rows = [
        f'{_cells(name)}<td class="{colours[holds]}">{status}</td><td>'
        f"{'<br>'.join(map(text, lines))}</td>"
        for name, holds, status, lines in found
    ]
    return "<h2>Verdicts</h2>" + _table(("Property", "Verdict", "In plain words"), rows)


def _allocation(instance: Instance, allocation: Allocation, *, feasible: bool) -> list[str]:
    parts = ["<h2>Allocation</h2>", heat_maps(instance, allocation)]
    if feasible:
        seats = len(instance.agents) * instance.demand
        rows = [
            _cells(label, f"{float(total):,.2f}", f"{float(total / seats):.1%}")
            + _bar(float(total / seats))
            for label, total in rank_profile(instance, allocation)
        ]
        parts += [
            "<h3>How far down their lists</h3>",
            _table(("Receives", "Expected number", "Part", ""), rows),
        ]
    return parts


def _timeline(timeline: Timeline, title: str) -> list[str]:
    instance = timeline.instance
    rows = [
        _cells(brief(c.time))
        + _bar(float(c.time / instance.demand))
        + _cells(name_objects(instance, c.objects), c.who, timeline.because(c.step, c.objects, 6))
        for c in timeline.closings()
    ]
    note = "Everyone collects probability of her best open objects at the same speed."
    body = (
        _table(("Time", "", "Objects", "Closed to", "Because of"), rows)
        if rows
        else "<p>Nothing closed.</p>"
    )
    return [f"<h2>{title}</h2>", f'<p class="soft">{note}</p>', body]


def _binding(instance: Instance, allocation: Allocation, timeline: Timeline | None) -> list[str]:
    rows = []
    for index, (row, slack) in enumerate(
        zip(instance.rows, row_slacks(instance, allocation), strict=True)
    ):
        if slack == 0 and row.kind != "permitted":
            step = timeline.binds_from.get(index) if timeline else None
            since = "" if timeline is None or step is None else brief(timeline.steps.times[step])
            rows.append(
                (not row.stated, not since, _cells(row.describe(), stated_bound(row), since))
            )
    ordered = [cells for *_, cells in sorted(rows, key=lambda row: row[:2])]
    head = ("Met exactly", "Bound", "Holds agents back from time" if timeline else "")
    return ["<h2>Binding constraints</h2>", _table(head, ordered) if rows else "<p>None.</p>"]


def _audit(instance: Instance, certificate: Mapping[str, Any], notes: Iterable[str]) -> list[str]:
    audited, properties = Audited(instance, certificate), certificate["properties"]
    feasible = bool(properties["feasible"]["holds"])
    parts = [
        _verdicts(findings.findings(audited, properties, MOST_ROWS)),
        _paragraphs([findings.gap_line(audited, properties), *notes]),
        "<h2>Types</h2>",
        _paragraphs(findings.type_lines(audited, 40)),
        *_allocation(instance, audited.exact, feasible=feasible),
    ]
    proof = rule_proof(certificate)
    timeline = Timeline(instance, proof) if proof else None
    is_outcome = bool(proof and proof["holds"])
    if timeline:
        parts += _timeline(
            timeline, "Closings" if is_outcome else "Closings under the rule, for comparison"
        )
    return parts + _binding(instance, audited.exact, timeline if is_outcome else None)


def _outcome(instance: Instance, certificate: Mapping[str, Any]) -> list[str]:
    allocation, timeline = read_allocation(instance, certificate), Timeline(instance, certificate)
    implied = ["serial-rule", "feasible", "efficient"] + ["same-type-envy-free"] * (
        instance.demand == 1
    )
    return [
        _verdicts(findings.Finding(n, True, "holds", [findings.MEANINGS[n]]) for n in implied),
        *_allocation(instance, allocation, feasible=True),
        *_timeline(timeline, "Closings"),
        *_binding(instance, allocation, timeline),
    ]


def _headline(certificate: Mapping[str, Any], verdict: Verdict, required: Sequence[str]) -> str:
    if verdict.valid and verdict.kind == "audit":
        holds = {name: found["holds"] for name, found in certificate["properties"].items()}
        line = findings.audit_verdict(certificate, required)
        return _banner(line, good=all(holds.get(name) for name in required))
    negative = ("infeasible", "no-lottery", "counterexample")
    return _banner(str(verdict), good=verdict.valid and verdict.kind not in negative)


def html_page(
    certificate: Mapping[str, Any],
    verdict: Verdict,
    path: str | None,
    required: Sequence[str] = findings.DEFAULT_REQUIRED,
    notes: Iterable[str] = (),
) -> str:
    """`path` is where the certificate is saved. Nothing is shown of one that was rejected."""
    title = "Allocation audit" if verdict.kind == "audit" else "Constrained Serial Rule"
    parts = [f"<h1>{title}</h1>", _headline(certificate, verdict, required)]
    if verdict.valid and "instance" in certificate:
        instance = read_instance(certificate["instance"])
        parts.insert(1, f'<p class="soft">{sizes(instance)}</p>')
        if verdict.kind == "audit":
            parts += _audit(instance, certificate, notes)
        elif verdict.kind == "serial-rule":
            parts += _outcome(instance, certificate)
        elif verdict.kind == "infeasible":
            parts += ["<h2>The conflict</h2>", _paragraphs(conflict_lines(instance, certificate))]
        elif "allocation" in certificate:
            parts += _allocation(instance, read_allocation(instance, certificate), feasible=False)
    name = text(shlex.quote(path or "certificate.json"))
    parts += [
        "<h2>Check this yourself</h2>",
        "<p>This page is a summary; the proof is the certificate",
        "that these commands check." if path else "that <code>-o certificate.json</code> saves.",
        "The second command needs only Python and the <code>checkers</code> folder.</p>",
        f"<pre>csr-exact verify {name} --instance YOUR-FILE\npython -m checkers {name}</pre>",
        f"<p>Instance SHA-256: <code>{verdict.sha256}</code></p>" if verdict.sha256 else "",
    ]
    style, script = (
        files(__package__).joinpath(f"page.{kind}").read_text("utf-8") for kind in ("css", "js")
    )
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        f"<title>{title}</title>\n<style>\n{style}</style></head><body>\n"
        + "\n".join(parts)
        + f"\n<script>\n{script}</script></body></html>\n"
    )
