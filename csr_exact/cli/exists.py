"""`csr-exact exists`."""

import argparse
import sys
from contextlib import redirect_stdout
from typing import Any

from checkers import InputError
from csr_exact.api.inputs import read_input
from csr_exact.api.theorems import Existence, axiom_statements, exists, rival_names
from csr_exact.cli import common, flags, spaces
from csr_exact.cli.console import Console, worded
from csr_exact.cli.running import run_command
from csr_exact.messages import theory as texts
from csr_exact.messages.remedies import Setting
from csr_exact.options import theory
from csr_exact.options.reading import FLAG_OPTIONS
from csr_exact.output import check_outputs
from csr_exact.reports.existence import example_text, record_json
from csr_exact.reports.text import table

_ONLY_FOR_A_FILE = ("supply", "quotas", "unranked")
_ALSO_FOR_A_FILE = ("supplies", "demand", "outside")  # these describe a domain too


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.epilog = (
        f"axioms:\n{table(axiom_statements().items())}\n\nmechanisms:\n  {', '.join(rival_names())}"
    )
    parser.add_argument(
        "axioms",
        metavar="AXIOM,...",
        help="all that the mechanism should have; your own as MODULE:NAME",
    )
    parser.add_argument(
        "instance", metavar="INSTANCE", nargs="?", help="ask about one instance, not a domain"
    )
    flags.add_options(parser, *theory.EXISTS)
    common.add_output(parser)
    spaces.add_space(parser)
    group = parser.add_argument_group("completing a preference file as INSTANCE")
    for name in _ONLY_FOR_A_FILE:
        flags.add_reading_flag(group, FLAG_OPTIONS[name])


def _question(args: argparse.Namespace, console: Console) -> dict[str, Any]:
    reading = {name: getattr(args, name) for name in _ONLY_FOR_A_FILE if getattr(args, name)}
    if args.instance is None:
        if reading:
            raise InputError(texts.ONLY_FOR_INSTANCE(given=Setting(next(iter(reading)))))
        return spaces.space_options(args)
    options = spaces.given_options(args)
    reading |= {name: options.pop(name) for name in _ALSO_FOR_A_FILE if name in options}
    found = read_input(args.instance, reading)
    console.show_reading(found)
    return {"instance": found.instance, **options}


def _as_json(result: Existence, *, steps: bool) -> dict[str, Any]:
    data: dict[str, Any] = {
        "exists": result.exists,
        "verdict": result.verdict,
        "mechanism": result.mechanism,
        "notes": worded(result.notes),
    }
    if result.record is not None:
        data |= record_json(
            result.record, minimal=result.minimal, steps=steps, descriptions=result.descriptions
        )
    data["certificate"] = result.certificate
    return data


def _exists(args: argparse.Namespace, console: Console) -> int:
    inputs = [args.instance, args.profiles, args.at, args.supplies, *(args.quotas or ())]
    inputs += spaces.input_files(args, [*args.axioms.split(","), args.other_than])
    check_outputs([args.output], inputs)
    question = _question(args, console) | flags.keywords_of(args, theory.EXISTS)
    # What a user's own function prints must not end up in the JSON.
    with common.progress_bar("searching") as progress, redirect_stdout(sys.stderr):
        result = exists(args.axioms, **question, progress=progress)
    notes = list(result.notes)
    if result.certificate:
        console.add_certificate(result.certificate)
    elif args.output:
        notes.append(texts.NO_CERTIFICATE_TO_WRITE(path=args.output))
    status = 0 if result.exists else 1
    if args.json:
        console.print_json(_as_json(result, steps=args.steps))
        return status
    proof = result.proof(latex=args.latex, steps=args.steps)
    if args.latex and proof:
        console.print_sections(proof)
    else:
        console.print_sections(example_text(result.record) or proof, notes, result.verdict)
    return status


def run(args: argparse.Namespace) -> int:
    return run_command(args, _exists)
