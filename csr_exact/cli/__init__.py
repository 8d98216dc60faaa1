"""The `csr-exact` command. Each subcommand is a module with `add_arguments` and `run`."""

import argparse
import errno
import io
import json
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

from checkers import InputError
from checkers.__main__ import INTERNAL_FAULT, PIPE_CLOSED, Parser, UsageError, discard_output
from csr_exact import __version__
from csr_exact.budget import RareCollections
from csr_exact.messages.commands import USAGE
from csr_exact.messages.files import CANNOT_PRINT, OUT_OF_MEMORY
from csr_exact.messages.message import Message, message_of
from csr_exact.messages.voices import FLAGS

GROUPS = {
    "To do it all in a browser": {
        "web": "open a page on which to run, check or audit an allocation",
    },
    "To organise an allocation": {
        "init": "write a recipe that says how to read your tables, to check, edit and keep",
        "solve": "compute everyone's chances under the rule, with a certificate",
        "draw": "draw one assignment from a published seed",
        "redraw": "draw a later round, in which those who stay keep their seats",
        "lottery": "list the assignments behind the chances, each with its weight",
        "compare": "put the rule beside other mechanisms, or try more seats and misreports",
        "explain": "answer one agent's appeal from a certificate",
        "convert": "write a preference file as instance JSON, to see how it was understood",
    },
    "To audit one": {
        "audit": "say which properties anyone's allocation has, with proofs",
        "verify": "check a certificate, without any solver",
        "inspect": "give an instance's SHA-256, and say whether it is a bi-hierarchy",
    },
    "To test your own implementation": {
        "fuzz": "test another implementation, down to a minimal failing instance",
        "suite": "write instances and their exact shares as JSON Lines",
    },
    "To settle a question of theory": {
        "claim": "prove or refute a claim about a mechanism on all small instances",
        "exists": "find a mechanism with some axioms, or prove that there is none",
        "sweep": "give every share as a function of one bound",
    },
}
COMMANDS = {name: summary for group in GROUPS.values() for name, summary in group.items()}
INTERRUPTED = 130
# What a write fails with when there is no room, or the device is at fault.
_WRITE_FAILURES = ("ENOSPC", "EDQUOT", "EFBIG", "EIO")


def _overview() -> str:
    lines = ["The Constrained Serial Rule in exact arithmetic, with proofs."]
    for title, group in GROUPS.items():
        lines += ["", f"{title}:", *(f"  {name:<9}{summary}" for name, summary in group.items())]
    return "\n".join(lines)


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = Parser(
        prog="csr-exact",
        description=_overview(),
        epilog="Exit status: 0 success, 1 a negative verdict, 2 bad input or usage.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"csr-exact {__version__}")
    commands = parser.add_subparsers(
        dest="subcommand", metavar="COMMAND", required=True, help="COMMAND --help says more"
    )
    for name, summary in COMMANDS.items():
        description = f"{summary[0].upper()}{summary[1:]}."
        command = commands.add_parser(name, description=description, allow_abbrev=False)
        # Only the chosen command is imported, so it alone pays for its libraries.
        if name == chosen:
            module = import_module(f"csr_exact.cli.{name}")
            module.add_arguments(command)
            command.add_argument("--json", action="store_true", help="print one JSON object")
            command.set_defaults(run=module.run)
    return parser


def _refuse(words: list[str], message: Message, *, is_told: bool = False) -> int:
    """Report bad input. `is_told` says that the parser has printed the message already."""
    cause = "\n  ".join(FLAGS.lines(message))
    if not is_told:
        print(f"error: {cause}", file=sys.stderr)
    if "--json" in words:
        data: dict[str, object] = {"valid": False} if words[0] == "verify" else {}
        data |= {"error": cause, "code": message.code}
        if not is_told:
            data["error_details"] = FLAGS.as_json(message)
        print(json.dumps(data))
    return 2


def _run(words: list[str]) -> int:
    try:
        args = _parser(words[0] if words else None).parse_args(words)
        with RareCollections():
            status: int = args.run(args)
    except UsageError as error:
        return _refuse(words, USAGE(reason=str(error)), is_told=True)
    except InputError as error:
        return _refuse(words, message_of(error))
    except MemoryError:
        return _refuse(words, OUT_OF_MEMORY())
    return status


def _our_fault() -> int:
    import traceback

    traceback.print_exc()
    print("This is a fault in csr-exact, not in your input.", file=sys.stderr)
    return INTERNAL_FAULT


def _cannot_print(error: OSError) -> int:
    """Each named file reports its own failure, so this one is of standard output or error."""
    discard_output()
    with suppress(OSError):
        print(f"error: {FLAGS.say(CANNOT_PRINT(cause=error.strerror))}", file=sys.stderr)
    return 2


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        try:
            return _run(list(sys.argv[1:] if argv is None else argv))
        finally:
            # A failure to print must be ours to report, and not Python's as it exits.
            sys.stdout.flush()
    except KeyboardInterrupt:
        print("\ninterrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        discard_output()
        return PIPE_CLOSED
    except OSError as error:
        if errno.errorcode.get(error.errno or 0) in _WRITE_FAILURES:
            return _cannot_print(error)
        return _our_fault()
    except Exception:
        return _our_fault()
