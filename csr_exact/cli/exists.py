"""`csr-exact exists`."""

import argparse
import sys
from contextlib import redirect_stdout

from checkers import InputError
from checkers.core.errors import printable
from checkers.model.facts import SUBMITTED
from checkers.properties.axioms import AXIOMS
from csr_exact.api.theorems import SECONDS, Existence, exists
from csr_exact.certificates import Json, exact_json
from csr_exact.cli import common, spaces
from csr_exact.cli.reading import show_reading
from csr_exact.formats.loading import read_source
from csr_exact.generators.mechanisms import BY_NAME
from csr_exact.output import check_outputs, write_json
from csr_exact.reports.outcome import allocation_text
from csr_exact.reports.text import table
from csr_exact.reports.theorem import difference_text
from csr_exact.views.naming import subject

_FOR_A_FILE = ("supplies", "demand", "outside")  # these complete a preference file too
_PASSED_ON = ("profiles", "seconds", "other_than", "share", "at")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.epilog = "axioms:\n" + table((a.name, a.statement) for a in AXIOMS.values())
    add = parser.add_argument
    add(
        "axioms",
        metavar="AXIOM,...",
        help="all that the mechanism should have; your own as MODULE:NAME",
    )
    add("instance", metavar="INSTANCE", nargs="?", help="ask about one instance, not a domain")
    add(
        "--profiles",
        metavar="FILE|TEXT",
        help='try only these, such as "abc abc acb; abc (ab)c acb"',
    )
    add(
        "--other-than",
        metavar="MECHANISM",
        help=f"it must differ in some share from this: {', '.join(BY_NAME)} or MODULE:FUNCTION",
    )
    add("--share", metavar="AGENT:OBJECT,...", help="find the range that this share can take")
    add("--at", metavar="FILE|TEXT", help='the profile for --share, such as "abc abc acb"')
    add("--seconds", type=float, default=SECONDS, help="for the search (default: %(default)s)")
    add("--latex", action="store_true", help="print the proof as LaTeX")
    add("--steps", action="store_true", help="write out every sum in the proof")
    common.add_output(parser)
    spaces.add_space(parser)
    add = parser.add_argument_group("completing a preference file as INSTANCE").add_argument
    add("--supply", metavar="N", help="copies of each object (default: 1)")
    add("--quotas", metavar="FILE", help="a table of quotas")
    add("--unranked", choices=["last", "forbidden"], help="what becomes of unlisted objects")


def _question(args: argparse.Namespace) -> Json:
    reading = {key: getattr(args, key) for key in ("supply", "quotas", "unranked")}
    reading = {key: value for key, value in reading.items() if value is not None}
    if args.instance is None:
        if reading:
            raise InputError(f"--{next(iter(reading))} is for an INSTANCE, not for a domain")
        return spaces.space_options(args)
    options = spaces.given_options(args)
    reading |= {key: options.pop(key) for key in _FOR_A_FILE if key in options}
    found = read_source(args.instance, reading)
    show_reading(args, found)
    return {"instance": found.instance, **options}


def _as_json(result: Existence, steps: bool) -> Json:
    facts: Json = {key: getattr(result, key) for key in ("exists", "verdict", "mechanism", "notes")}
    if record := result.record:
        facts["facts"] = [fact.as_json() for fact in record.facts]
        if SUBMITTED in record.allocations:
            facts |= exact_json(subject(record), record.allocations[SUBMITTED])
        if "difference" in record.evidence:
            facts["differs"] = record.evidence["difference"]
        if found := record.fact("range"):
            facts["range"] = dict(found.witness)
        if proof := record.evidence.get("proof"):
            facts |= {"axioms": proof.axioms, "minimal": result.minimal}
            facts["profiles"] = [instance.source["preferences"] for instance in proof.instances]
            facts["proof"] = result.proof(steps=steps)
            facts["latex"] = result.proof(latex=True, steps=steps)
    return facts | {"certificate": result.certificate}


def run(args: argparse.Namespace) -> int:
    inputs = [args.instance, args.profiles, args.at, args.quotas, args.supplies]
    inputs += spaces.input_files(args, [*args.axioms.split(","), args.other_than])
    check_outputs([args.output], inputs)
    question = _question(args) | {key: getattr(args, key) for key in _PASSED_ON}
    # What a user's own function prints must not end up in the JSON.
    with common.progress_bar("searching") as progress, redirect_stdout(sys.stderr):
        result = exists(args.axioms, **question, progress=progress)
    notes = list(result.notes)
    if args.output and result.certificate:
        write_json(args.output, result.certificate)
    elif args.output:
        notes.append(f"There is no certificate to write to {printable(args.output)}.")
    shown = None if args.json else result.proof(latex=args.latex, steps=args.steps)
    if args.json:
        common.print_json(_as_json(result, args.steps))
    elif args.latex and shown:
        print(shown)
    else:
        if (record := result.record) and SUBMITTED in record.allocations:
            shown = allocation_text(subject(record), record.allocations[SUBMITTED])
        if record and "difference" in record.evidence:
            shown = difference_text(record)
        common.print_sections(shown, "\n".join(notes), result.verdict)
    return 0 if result.exists else 1
