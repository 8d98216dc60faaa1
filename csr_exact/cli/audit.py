"""`csr-exact audit`."""

import argparse
import sys
from contextlib import redirect_stdout
from dataclasses import replace

from checkers import InputError
from csr_exact.api.auditing import audit, axiom_files, efficiency_proof
from csr_exact.api.inputs import holds_instance
from csr_exact.cli import common, flags
from csr_exact.cli.console import Console
from csr_exact.cli.running import run_command
from csr_exact.messages import auditing as texts
from csr_exact.messages.message import Message
from csr_exact.messages.voices import FLAGS
from csr_exact.options.auditing import AUDIT_OPTIONS
from csr_exact.properties import PROPERTIES, REQUIRABLE
from csr_exact.reports.findings import audit_json, audit_sections
from csr_exact.reports.text import table


class _WithList(flags.ShortUsage, argparse.RawDescriptionHelpFormatter):
    """Keeps the lines of the list of properties."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_instance(parser)
    parser.add_argument(
        "allocation",
        metavar="ALLOCATION",
        help="chances, a final list, or weighted assignments; as JSON or a spreadsheet",
    )
    common.add_output(parser)
    flags.add_options(parser, *AUDIT_OPTIONS)
    parser.add_argument(
        "--compare", nargs=2, metavar="AGENT", help="say what separates two agents' types"
    )
    meanings = [(name, FLAGS.fill(PROPERTIES[name].meaning, {})) for name in REQUIRABLE]
    parser.formatter_class = _WithList
    parser.epilog = "properties:\n" + table(meanings)


def _comparison(separator: str | None, names: list[str]) -> Message:
    if separator is None:
        return texts.OF_ONE_TYPE(names=names)
    return texts.TOLD_APART(names=names, by=separator)


def _audit(args: argparse.Namespace, console: Console) -> int:
    keywords = flags.keywords_of(args, AUDIT_OPTIONS)
    if args.require:
        keywords["require"] = ",".join(args.require).split(",")
    inputs = [args.allocation, args.scores, args.seated, *axiom_files(keywords.get("require", ()))]
    console.check_outputs([args.output, args.html, args.vipr], *inputs)
    if not args.instance.lower().endswith(".json") and holds_instance(args.allocation):
        raise InputError(texts.INSTANCE_SECOND().in_file(args.allocation))
    instance = console.read_instance()
    allocation = console.read_allocation(instance, may_be_lottery=True)
    keywords["budget"] = console.budget
    # What a user's own axiom prints must not end up in the JSON.
    with common.progress_bar("auditing") as progress, redirect_stdout(sys.stderr):
        result = audit(instance, allocation, progress=progress, **keywords)

    notes = list(result.view.notes)
    if args.compare:
        notes.append(_comparison(result.separator(*args.compare), args.compare))
    if args.vipr:
        proof = efficiency_proof(result)
        if proof is None:
            notes.append(texts.NO_VIPR())
        else:
            console.add_file(args.vipr, proof)
    view = replace(result.view, notes=tuple(notes))
    console.add_certificate(result.certificate)
    console.add_report(result.verdict, notes, required=result.required, remarks=result.remarks)
    if args.json:
        console.print_json(audit_json(result.record, view, FLAGS))
    else:
        console.print_sections(*audit_sections(result.record, view, FLAGS))
    return 0 if result.passed else 1


def run(args: argparse.Namespace) -> int:
    return run_command(args, _audit)
