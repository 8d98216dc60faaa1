"""`csr-exact compare`."""

import argparse

from csr_exact.api.comparing import compare
from csr_exact.cli import common, flags
from csr_exact.cli.console import Console
from csr_exact.cli.running import run_command
from csr_exact.messages.message import in_file
from csr_exact.messages.voices import FLAGS
from csr_exact.options.commands import COMMAND_OPTIONS
from csr_exact.reports.compared import comparison_json, comparison_page, comparison_sections


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_instance(parser)
    parser.add_argument(
        "--list",
        dest="allocation",
        metavar="FILE",
        help="your own list or chances, to put beside the others",
    )
    flags.add_options(parser, *COMMAND_OPTIONS["compare"])


def _compare(args: argparse.Namespace, console: Console) -> int:
    console.check_outputs([args.html], args.allocation)
    instance = console.read_instance()
    own_list = console.read_allocation(instance, may_be_lottery=True)
    with in_file(args.instance), common.progress_bar("comparing") as progress:
        comparison = compare(instance, own_list, progress=progress, **console.keywords("compare"))
    if args.html:
        console.add_file(args.html, comparison_page(comparison, FLAGS, console.warnings))
    if args.json:
        console.print_json(comparison_json(comparison, FLAGS))
    else:
        console.print_sections(*comparison_sections(comparison, FLAGS))
    return 0


def run(args: argparse.Namespace) -> int:
    return run_command(args, _compare)
