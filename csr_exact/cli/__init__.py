"""The `csr-exact` command. Each subcommand is a module with `add_arguments` and `run`."""

import argparse
import io
import json
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from checkers import InputError
from csr_exact import __version__

COMMANDS = {
    "solve": "compute the rule's allocation, with a certificate",
    "verify": "check a certificate, without any solver",
    "audit": "say which properties anyone's allocation has, with proofs",
    "explain": "answer one agent's appeal from a certificate",
    "convert": "write a preference file as instance JSON, to see how it was understood",
    "inspect": "give an instance's SHA-256, and say whether it is a bi-hierarchy",
    "fuzz": "test another implementation, down to a minimal failing instance",
    "suite": "write instances and their exact shares as JSON Lines",
    "lottery": "write an allocation as a lottery over deterministic assignments",
    "draw": "draw one assignment from a published seed",
    "claim": "prove or refute a claim on all small instances",
    "sweep": "give every share as a function of one bound",
}
INTERNAL_FAULT, INTERRUPTED, PIPE_CLOSED = 70, 130, 141


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="csr-exact",
        description="The Constrained Serial Rule in exact arithmetic, with proofs.",
        epilog="Exit status: 0 success, 1 a negative verdict, 2 bad input or usage.",
    )
    parser.add_argument("--version", action="version", version=f"csr-exact {__version__}")
    commands = parser.add_subparsers(dest="subcommand", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        description = f"{summary[0].upper()}{summary[1:]}."
        command = commands.add_parser(
            name, help=summary, description=description, allow_abbrev=False
        )
        # Only the chosen command is imported, so it alone pays for its libraries.
        if name == chosen:
            module = import_module(f"csr_exact.cli.{name}")
            module.add_arguments(command)
            command.add_argument("--json", action="store_true", help="print one JSON object")
            command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        args = _parser(words[0] if words else None).parse_args(words)
        try:
            status: int = args.run(args)
        except InputError as error:
            print(f"error: {error}", file=sys.stderr)
            if args.json:
                print(json.dumps({"error": str(error)}))
            status = 2
        sys.stdout.flush()
    except KeyboardInterrupt:
        print("\ninterrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    except Exception:
        import traceback

        traceback.print_exc()
        print("This is a fault in csr-exact, not in your input.", file=sys.stderr)
        return INTERNAL_FAULT
    return status
