"""`python -m checkers CERTIFICATE`: verify with the standard library alone."""

import argparse
import io
import json
import os
import sys
import traceback
from contextlib import suppress
from typing import Any, NoReturn

from checkers import InputError, Instance, Verdict, read_instance, verify
from checkers.core import limits
from checkers.core.errors import printable
from checkers.core.guard import BASE_SECONDS
from checkers.core.jsonfile import read_json
from checkers.core.rationals import decimal_text
from checkers.requirements import ACCEPTED_TOLERANCE, SeenDraw, read_seen_draw

INTERNAL_FAULT = 70
PIPE_CLOSED = 141


class UsageError(Exception):
    """The arguments are wrong, and standard error has said how."""


class Parser(argparse.ArgumentParser):
    """Leaves the exit to its caller, who may owe a JSON object first."""

    def error(self, message: str) -> NoReturn:
        self.print_usage(sys.stderr)
        print(f"{self.prog}: error: {printable(message)}", file=sys.stderr)
        raise UsageError(message)


def _earlier_round(given: str) -> SeenDraw:
    try:
        return read_seen_draw(given)
    except InputError as error:
        raise argparse.ArgumentTypeError(f"{given}: expected a draw; {error}") from None


def add_requirements(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--require",
        metavar="PROPERTY,...",
        action="append",
        default=[],
        help="exit with 1 unless these are proved to hold, such as serial-rule or efficient",
    )
    parser.add_argument(
        "--tolerance",
        metavar="EPS",
        default=decimal_text(ACCEPTED_TOLERANCE),
        help="the widest tolerance under which a required property counts (default: %(default)s)",
    )
    parser.add_argument("--published", metavar="DIGEST", help="the digest that a draw must have")
    parser.add_argument("--seed", metavar="TEXT", help="the seed that a draw must have")
    parser.add_argument(
        "--previous",
        metavar="DRAW",
        type=_earlier_round,
        help="the round that a later round must follow: its certificate, or DIGEST:SEED",
    )
    parser.add_argument(
        "--seconds",
        type=float,
        metavar="S",
        help=f"CPU time for checking, besides a part for the file's size (default: {BASE_SECONDS})",
    )


def verify_as_asked(args: argparse.Namespace, instance: Instance | None, **more: Any) -> Verdict:
    return verify(
        args.certificate,
        instance,
        require=[name for names in args.require for name in names.split(",")],
        tolerance=args.tolerance,
        seed=args.seed,
        published=args.published,
        previous=args.previous,
        seconds=args.seconds,
        as_flags=True,
        **more,
    )


def verdict_json(verdict: Verdict) -> dict[str, Any]:
    data: dict[str, Any] = {"valid": verdict.valid, "kind": verdict.kind, "sha256": verdict.sha256}
    if verdict.valid:
        data["claim"] = verdict.message
    else:
        data["reason"] = verdict.message
        data["code"] = verdict.code
    data["facts"] = [fact.as_json() for fact in verdict.facts]
    return data


def report(verdict: Verdict, path: str | None, *, as_json: bool) -> int:
    """Print the verdict and return the exit status."""
    if as_json:
        print(json.dumps(verdict_json(verdict)))
    if not verdict.readable:
        place = "" if path is None else f"{printable(path)}: "
        print(f"error: {place}{verdict.message}", file=sys.stderr)
        return 2
    if not as_json:
        if verdict.sha256:
            print(f"Instance SHA-256: {verdict.sha256}")
        print("\n".join(verdict.lines()))
    return 0 if verdict.valid else 1


def main() -> int:
    parser = Parser(prog="python -m checkers", description="Verify a certificate.")
    parser.add_argument("certificate")
    parser.add_argument("--instance", metavar="FILE", help="the JSON instance it must be about")
    add_requirements(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    try:
        args = parser.parse_args()
    except UsageError as error:
        if "--json" in sys.argv:
            print(json.dumps({"valid": False, "error": str(error), "code": "usage"}))
        return 2
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    instance = None
    if args.instance is not None:
        try:
            instance = read_instance(read_json(args.instance, limits.INSTANCE_BYTES))
        except InputError as error:
            unreadable = Verdict(False, str(error), readable=False, code=error.code)
            return report(unreadable, args.instance, as_json=args.json)
    return report(verify_as_asked(args, instance), args.certificate, as_json=args.json)


def discard_output() -> None:
    """Drop what is still to be printed, so that Python does not fail on it again as it exits."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


if __name__ == "__main__":
    try:
        status = main()
        sys.stdout.flush()
        sys.exit(status)
    except BrokenPipeError:
        discard_output()
        sys.exit(PIPE_CLOSED)
    except OSError as error:
        # A file that cannot be read has given a verdict already, so this is about the output.
        discard_output()
        with suppress(OSError):
            print(f"error: cannot write the output: {error.strerror}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception:
        # Python's own status for this is 1, which would read as a rejection.
        traceback.print_exc()
        sys.exit(INTERNAL_FAULT)
