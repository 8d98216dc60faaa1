"""`csr-exact audit`."""

import argparse
import sys
from contextlib import redirect_stdout
from itertools import combinations

from checkers.core.errors import InputError, printable, quote
from checkers.core.rationals import number_text
from checkers.model.facts import NEARBY
from csr_exact.api.auditing import audit
from csr_exact.auditing.auditor import DEFAULT_REQUIRED, OUTCOMES, REQUIRABLE, Audit
from csr_exact.certificates import Json, exact_json
from csr_exact.cli import common, pages, reading
from csr_exact.cli.budget import add_budget
from csr_exact.formats.loading import json_form
from csr_exact.generators.protocol import module_files
from csr_exact.output import check_outputs, write_atomically, write_json
from csr_exact.reports import findings
from csr_exact.reports.vipr import vipr_lines

MOST_SEPARATED_TYPES = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    reading.add_instance(parser)
    parser.add_argument(
        "allocation",
        metavar="ALLOCATION",
        help="chances, a final list, or weighted assignments; as JSON or a spreadsheet",
    )
    common.add_output(parser)
    pages.add_html(parser)
    common.add_tolerance(parser)
    add_budget(parser)
    parser.add_argument(
        "--require",
        metavar="PROPERTY,...",
        type=lambda names: names.split(","),
        action="extend",
        help=(
            f"what must hold for exit status 0, from: {', '.join(REQUIRABLE)}, or your own "
            "axiom as MODULE:NAME (default: "
            f"{','.join(DEFAULT_REQUIRED)}, and for a lottery {OUTCOMES})"
        ),
    )
    parser.add_argument(
        "--literal-types",
        action="store_true",
        help="let every row split types, even if it cannot bind",
    )
    parser.add_argument(
        "--compare", nargs=2, metavar="AGENT", help="say what separates two agents' types"
    )
    parser.add_argument(
        "--vipr", metavar="FILE", help="write the efficiency proof in the VIPR 1.0 format"
    )


def _improvement(result: Audit) -> Json:
    instance, evidence = result.instance, result.record.evidence
    gains = [
        {"agent": instance.agents[i], "classes": n, "from": number_text(a), "to": number_text(b)}
        for i, n, a, b in evidence["gains"]
    ]
    return {"dominated_by": exact_json(instance, evidence["better"]), "gains": gains}


def _json(result: Audit) -> Json:
    record, instance, types = result.record, result.instance, result.record.evidence["types"]
    properties = {}
    for fact, finding in zip(record.facts, findings.findings_of(record), strict=True):
        improved = fact.name == "efficient" and "better" in record.evidence
        properties[fact.name] = {
            "holds": fact.holds,
            **(_improvement(result) if improved else fact.witness),
            "about": fact.about,
            "relative_to": dict(fact.relative_to),
            "explanation": finding.lines,
        }
    firsts = [names[0] for names in types.names[:MOST_SEPARATED_TYPES]]
    return {
        "passed": result.passed,
        "verdict": findings.verdict_line(record, result.required),
        "required": list(result.required),
        "sha256": instance.sha256,
        "tolerance": number_text(record.evidence["tolerance"]),
        "largest_gap": number_text(record.evidence["gap"]) if record.holds("feasible") else None,
        "properties": properties,
        "types": types.names,
        "separated_by": [
            {"agents": [a, b], "by": result.separator(a, b)} for a, b in combinations(firsts, 2)
        ],
        "set_aside": [instance.rows[row].label for row in types.set_aside],
    }


def run(args: argparse.Namespace) -> int:
    check_outputs(
        [args.output, args.html, args.vipr],
        [*reading.instance_files(args), args.allocation, *module_files(args.require or ())],
    )
    if not args.instance.lower().endswith(".json") and "preferences" in json_form(args.allocation):
        raise InputError(f"{printable(args.allocation)}: this is an instance, which goes first")
    instance = reading.instance_from(args)
    allocation = reading.allocation_from(args, instance)
    # What a user's own axiom prints must not end up in the JSON.
    with common.progress_bar("auditing") as progress, redirect_stdout(sys.stderr):
        result = audit(
            instance,
            allocation,
            tolerance=args.tolerance,
            require=args.require or DEFAULT_REQUIRED,
            budget=args.budget,
            literal_types=args.literal_types,
            progress=progress,
        )
    notes, record = list(result.notes), result.record
    if args.compare:
        pair, separator = " and ".join(map(quote, args.compare)), result.separator(*args.compare)
        notes.append(
            f"Agents {pair} are " + (f"told apart by {separator}." if separator else "of one type.")
        )
    if args.vipr and "prices" in record.evidence:
        proof = vipr_lines(instance, record.allocations[NEARBY], record.evidence["prices"])
        write_atomically(args.vipr, proof)
    elif args.vipr:
        notes.append("No VIPR file was written, as there is no proof of efficiency.")
    if args.output:
        write_json(args.output, result.certificate)
    pages.save_page(args, result.verdict, required=result.required, notes=notes)
    if args.json:
        common.print_json({**_json(result), "notes": notes})
    else:
        common.print_sections(
            findings.properties_text(record, result.required),
            "\n  ".join(["Types", *findings.describe_types(record)]),
            "\n".join(filter(None, [*notes, findings.gap_note(record)])),
            findings.verdict_line(record, result.required),
        )
    return 0 if result.passed else 1
