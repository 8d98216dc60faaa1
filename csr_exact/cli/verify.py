"""`csr-exact verify`."""

import argparse
import sys
from contextlib import redirect_stdout

from checkers import InputError, Verdict
from checkers.__main__ import add_requirements, report, verdict_json, verify_as_asked
from checkers.requirements import read_names
from csr_exact.cli import common, flags
from csr_exact.cli.console import Console
from csr_exact.cli.running import run_command
from csr_exact.messages.message import message_of
from csr_exact.messages.voices import FLAGS
from csr_exact.options.commands import COMMAND_OPTIONS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("certificate", metavar="CERTIFICATE")
    parser.add_argument("--instance", metavar="FILE", help="the instance that it must be about")
    add_requirements(parser)
    flags.add_options(parser, *COMMAND_OPTIONS["verify"])
    flags.add_reading(parser)


def _unreadable(error: InputError) -> Verdict:
    cause = "\n  ".join(FLAGS.lines(message_of(error)))
    return Verdict(False, cause, readable=False, code=error.code)


def _with_coq(console: Console, verdict: Verdict) -> Verdict:
    """A rejected certificate is translated too, so that Coq can give its own opinion."""
    from csr_exact.api.coq import coq_source

    args = console.args
    try:
        console.add_file(args.coq, coq_source(args.certificate, args.coq))
    except InputError as error:
        if verdict.valid:
            return _unreadable(error)
    return verdict


def _derivation(names: str | None) -> object:
    if not names:
        return None
    from csr_exact.api.derivation import derive_again

    with redirect_stdout(sys.stderr):
        return derive_again(*read_names(names))


def _verify(args: argparse.Namespace, console: Console) -> int:
    console.check_outputs([args.html, args.coq], args.certificate)
    try:
        instance = None if args.instance is None else console.read_instance()
        derive = _derivation(args.derive)
    except InputError as error:
        return report(_unreadable(error), None, as_json=args.json)
    # What a user's own axiom prints must not end up in the JSON.
    with common.progress_bar("verifying"), redirect_stdout(sys.stderr):
        verdict = verify_as_asked(args, instance, derive=derive)
        earlier = None if verdict.valid else console.earlier_instance()
        if earlier is not None:
            # The certificate may be about these very tables, as an earlier release read them.
            verdict = verify_as_asked(args, earlier, derive=derive) or verdict
    if verdict.readable and args.coq:
        verdict = _with_coq(console, verdict)
    if not verdict.readable:
        return report(verdict, args.certificate, as_json=args.json)
    if args.require:
        console.add_report(verdict, required=read_names(",".join(args.require)))
    else:
        console.add_report(verdict)
    if args.json:
        console.print_json(verdict_json(verdict))
        return 0 if verdict.valid else 1
    console.write_files()
    return report(verdict, args.certificate, as_json=False)


def run(args: argparse.Namespace) -> int:
    return run_command(args, _verify)
