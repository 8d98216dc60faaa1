"""`python -m checkers CERTIFICATE`: verify with the standard library alone."""

import argparse
import io
import json
import sys

from checkers import InputError, Verdict, limits, read_instance, verify
from checkers.errors import printable
from checkers.jsonfile import read_json


def report(verdict: Verdict, path: str | None, *, as_json: bool) -> int:
    """Print the verdict and return the exit status."""
    if as_json:
        facts = {"valid": verdict.valid, "kind": verdict.kind, "sha256": verdict.sha256}
        print(json.dumps({**facts, "claim" if verdict.valid else "reason": verdict.message}))
    if not verdict.readable:
        place = "" if path is None else f"{printable(path)}: "
        print(f"error: {place}{verdict.message}", file=sys.stderr)
        return 2
    if not as_json:
        if verdict.sha256:
            print(f"Instance SHA-256: {verdict.sha256}")
        print(verdict)
    return 0 if verdict.valid else 1


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m checkers", description="Verify a certificate.")
    parser.add_argument("certificate")
    parser.add_argument("--instance", metavar="FILE", help="the JSON instance it must be about")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    args = parser.parse_args()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    instance = None
    if args.instance is not None:
        try:
            instance = read_instance(read_json(args.instance, limits.INSTANCE_BYTES))
        except InputError as error:
            unreadable = Verdict(False, str(error), readable=False)
            return report(unreadable, args.instance, as_json=args.json)
    return report(verify(args.certificate, instance), args.certificate, as_json=args.json)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
