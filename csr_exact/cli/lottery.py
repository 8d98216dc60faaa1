"""`csr-exact lottery`."""

import argparse

from checkers.core.errors import LimitError
from csr_exact import Lottery, UndecidedError
from csr_exact.api.lotteries import lottery
from csr_exact.api.numbered import numbered_list
from csr_exact.api.solving import is_near_enough
from csr_exact.cli import common, flags
from csr_exact.cli.console import Console
from csr_exact.cli.notes import advice_notes
from csr_exact.cli.running import run_command
from csr_exact.messages import commands as texts
from csr_exact.messages.message import in_file, message_of
from csr_exact.messages.voices import FLAGS
from csr_exact.options.auditing import NUMBERED, NUMBERS
from csr_exact.options.commands import COMMAND_OPTIONS
from csr_exact.reports import as_json, lottery_text
from csr_exact.reports.tables import check_table_name, table_bytes


def add_files(parser: argparse.ArgumentParser) -> None:
    """The arguments that `draw` has too."""
    flags.add_instance(parser)
    parser.add_argument("allocation", metavar="ALLOCATION", nargs="?", help="default: the rule's")
    common.add_output(parser)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_files(parser)
    flags.add_options(parser, *COMMAND_OPTIONS["lottery"], NUMBERED, NUMBERS)


def _print_json(console: Console, result: Lottery, notes: tuple[str, ...]) -> None:
    try:
        data: dict[str, object] = {"lottery": result.entries}
    except LimitError as error:
        data = {"lottery": None, "counts": result.certificate.get("counts")}
        notes += (texts.ONLY_COUNTS(reason=message_of(error)),)
    data["guarantee"] = result.guarantee
    data |= as_json.misses_json(result.verdict) | as_json.shortfall_json(result.shortfall)
    console.print_json(data | as_json.facts_json(result.verdict, notes, FLAGS))


def _lottery(args: argparse.Namespace, console: Console) -> int:
    check_table_name(args.numbered)
    console.check_outputs([args.output, args.html, args.numbered], args.allocation)
    instance = console.read_instance()
    given = console.read_allocation(instance)
    try:
        with in_file(args.instance), common.progress_bar("decomposing") as progress:
            result = lottery(instance, given, progress=progress, **console.keywords("lottery"))
    except UndecidedError as error:
        if error.code == texts.DRAW_NEEDS_NO_LIST.code and console.budget.left:
            # Nothing is in doubt: the list would be longer than the limit.
            raise LimitError(message_of(error)) from None
        raise
    verdict = result.verdict
    notes = result.notes + advice_notes(console, verdict)
    if args.numbered:
        numbered = numbered_list(result, args.numbers)
        console.add_file(args.numbered, table_bytes(args.numbered, numbered.rows, 3))
        notes += (numbered.note,)
    console.add_certificate(result.certificate)
    console.add_report(verdict, notes)
    if args.json:
        _print_json(console, result, notes)
    else:
        console.print_sections(*lottery_text.lottery_sections(verdict, notes), verdict.lines())
    return 0 if is_near_enough(result.shortfall, args.within) else 1


def run(args: argparse.Namespace) -> int:
    return run_command(args, _lottery)
