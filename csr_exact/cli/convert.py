"""`csr-exact convert`."""

import argparse
import re
import sys

from checkers.errors import printable
from csr_exact.cli import common
from csr_exact.formats.output import check_outputs, json_lines, write_atomically
from csr_exact.reports.text import sizes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_instance(parser)
    parser.add_argument(
        "allocation",
        metavar="ALLOCATION",
        nargs="?",
        help="convert this allocation of the instance instead",
    )
    common.add_output(parser, "the JSON to a file, not to standard output")


def _readable(text: str) -> str:
    """JSON with its visible letters written out, since people will read and edit it."""

    def letter(escape: re.Match[str]) -> str:
        found = chr(int(escape[1], 16)) if escape[1] else ""
        return found if found > "\x7f" and found.isprintable() else escape[0]

    return re.sub(r"\\(?:u([0-9a-f]{4})|.)", letter, text)


def run(args: argparse.Namespace) -> int:
    check_outputs([args.output], [*common.instance_files(args), args.allocation])
    instance = common.instance_from(args)
    data = instance.source if args.allocation is None else common.allocation_from(args, instance)
    if args.output:
        write_atomically(args.output, map(_readable, json_lines(data)))
    if args.json or not args.output:
        unicode = (sys.stdout.encoding or "utf-8").lower() == "utf-8"
        sys.stdout.writelines(map(_readable if unicode else str, json_lines(data)))
    else:
        print(f"Wrote {printable(args.output)}: {sizes(instance)}")
    return 0
