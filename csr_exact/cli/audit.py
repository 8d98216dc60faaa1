"""`csr-exact audit`."""

import argparse
from itertools import combinations

from checkers import dominance
from checkers.allocation import read_allocation
from checkers.audit import PROPERTIES
from checkers.errors import InputError, printable, quote
from checkers.prices import read_multipliers
from checkers.rationals import number_text
from csr_exact.auditing.auditor import Audit, audit
from csr_exact.certificates import Json
from csr_exact.cli import common
from csr_exact.formats.loading import json_form
from csr_exact.formats.output import check_outputs, write_atomically, write_json
from csr_exact.reports import findings
from csr_exact.reports.vipr import vipr_lines

MOST_SEPARATED_TYPES = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_instance(parser)
    parser.add_argument("allocation", metavar="ALLOCATION", help="JSON, CSV, TSV or xlsx")
    common.add_output(parser)
    common.add_html(parser)
    common.add_tolerance(parser)
    parser.add_argument(
        "--require",
        metavar="PROPERTY,...",
        default=",".join(findings.DEFAULT_REQUIRED),
        help=(
            f"what must hold for exit status 0, from: {', '.join(PROPERTIES)} (default: "
            "%(default)s)"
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


def _json(result: Audit) -> Json:
    audited, instance = result.audited, result.instance
    properties = {}
    for name, holds, _, lines in findings.findings(audited, result.properties):
        evidence = {
            k: v for k, v in result.properties[name].items() if k not in ("steps", "prices")
        }
        if name == "serial-rule":
            evidence = {k: v for k, v in evidence.items() if k == "difference"}
        if "dominated_by" in evidence:
            better = read_allocation(instance, evidence["dominated_by"])
            evidence["gains"] = [
                {
                    "agent": instance.agents[i],
                    "classes": n,
                    "from": number_text(a),
                    "to": number_text(b),
                }
                for i, n, a, b in dominance.gains(instance, audited.exact, better)
            ]
        properties[name] = {"holds": holds, **evidence, "explanation": lines}
    firsts = [members[0] for members in result.types[:MOST_SEPARATED_TYPES]]
    return {
        "passed": result.passed,
        "verdict": findings.audit_verdict(result.certificate, result.required),
        "required": list(result.required),
        "sha256": instance.sha256,
        "tolerance": number_text(audited.tolerance),
        "largest_gap": number_text(audited.gap) if result.holds["feasible"] else None,
        "properties": properties,
        "types": result.types,
        "separated_by": [
            {"agents": [a, b], "by": result.separator(a, b)} for a, b in combinations(firsts, 2)
        ],
        "set_aside": [instance.rows[row].label for row in audited.types.set_aside],
    }


def run(args: argparse.Namespace) -> int:
    check_outputs(
        [args.output, args.html, args.vipr], [*common.instance_files(args), args.allocation]
    )
    if not args.instance.lower().endswith(".json") and "preferences" in json_form(args.allocation):
        raise InputError(f"{printable(args.allocation)}: this is an instance, which goes first")
    instance = common.instance_from(args)
    with common.progress_bar("auditing") as progress:
        result = audit(
            instance,
            common.allocation_from(args, instance),
            tolerance=args.tolerance,
            require=args.require,
            literal_types=args.literal_types,
            progress=progress,
        )
    notes, audited = list(result.notes), result.audited
    if args.compare:
        pair, separator = " and ".join(map(quote, args.compare)), result.separator(*args.compare)
        notes.append(
            f"Agents {pair} are " + (f"told apart by {separator}." if separator else "of one type.")
        )
    if args.vipr and result.holds["efficient"]:
        steps = [
            read_multipliers(instance, s, "prices")
            for s in result.properties["efficient"]["prices"]
        ]
        write_atomically(args.vipr, vipr_lines(instance, audited.exact, steps))
    elif args.vipr:
        notes.append("No VIPR file was written, as there is no proof of efficiency.")
    if args.output:
        write_json(args.output, result.certificate)
    common.write_page(
        args, result.certificate, result.verdict, required=result.required, notes=notes
    )
    if args.json:
        common.print_json({**_json(result), "notes": notes})
    else:
        common.print_sections(
            findings.findings_text(audited, result.properties, result.required),
            "\n  ".join(["Types", *findings.type_lines(audited)]),
            "\n".join(filter(None, [*notes, findings.gap_line(audited, result.properties)])),
            findings.audit_verdict(result.certificate, result.required),
        )
    return 0 if result.passed else 1
