"""`csr-exact convert`."""

import argparse

from checkers.errors import printable
from csr_exact.cli import common
from csr_exact.formats.output import check_outputs, write_json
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


def run(args: argparse.Namespace) -> int:
    check_outputs([args.output], [*common.instance_files(args), args.allocation])
    instance = common.instance_from(args)
    data = instance.source if args.allocation is None else common.allocation_from(args, instance)
    if args.output:
        write_json(args.output, data)
    if args.json or not args.output:
        common.print_json(data)
    else:
        print(f"Wrote {printable(args.output)}: {sizes(instance)}")
    return 0
