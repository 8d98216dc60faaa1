"""`csr-exact verify`."""

import argparse
import json
import sys
from contextlib import redirect_stdout
from io import StringIO

from checkers import InputError, Verdict
from checkers.__main__ import add_requirements, report, verify_as_asked
from checkers.core.jsonfile import read_json
from checkers.requirements import read_names
from csr_exact.cli import WARNINGS, common, pages, reading
from csr_exact.messages.message import message_of
from csr_exact.messages.voices import FLAGS
from csr_exact.output import check_outputs, write_atomically


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("certificate", metavar="CERTIFICATE")
    parser.add_argument("--instance", metavar="FILE", help="the instance that it must be about")
    add_requirements(parser)
    parser.add_argument(
        "--derive",
        metavar="MODULE:NAME,...",
        help="run these axioms of yours, and check that the stated hypotheses are what they say",
    )
    pages.add_html(parser)
    parser.add_argument(
        "--coq", metavar="FILE.v", help="write a file in which Coq checks the rule's outcome"
    )
    reading.add_reading(parser)


def _write_coq(args: argparse.Namespace) -> None:
    """A rejected certificate is translated too, so that Coq can give its own opinion."""
    from csr_exact.api.coq import read_proof
    from csr_exact.reports import coq

    coq.check_name(args.coq)
    write_atomically(args.coq, coq.coq_file(*read_proof(read_json(args.certificate))))


def _derivation(names: str) -> object:
    from csr_exact.api.derivation import derive_again

    with redirect_stdout(sys.stderr):
        return derive_again(*read_names(names))


def run(args: argparse.Namespace) -> int:
    check_outputs([args.html, args.coq], [args.certificate, *reading.instance_files(args)])
    try:
        instance = None if args.instance is None else reading.instance_from(args)
        derive = _derivation(args.derive) if args.derive else None
    except InputError as error:
        cause = "\n  ".join(FLAGS.lines(message_of(error)))
        return report(Verdict(False, cause, readable=False), None, as_json=args.json)
    with common.progress_bar("verifying"), redirect_stdout(sys.stderr):
        verdict = verify_as_asked(args, instance, derive=derive)
    if verdict.readable and args.coq:
        try:
            _write_coq(args)
        except InputError as error:
            if verdict.valid:
                verdict = Verdict(False, str(error), readable=False)
    if verdict.readable:
        asked = {"required": read_names(",".join(args.require))} if args.require else {}
        pages.save_page(args, verdict, **asked)
    if not args.json or WARNINGS.get() is None:
        return report(verdict, args.certificate, as_json=args.json)
    with redirect_stdout(StringIO()) as printed:
        status = report(verdict, args.certificate, as_json=True)
    common.print_json(json.loads(printed.getvalue()))
    return status
