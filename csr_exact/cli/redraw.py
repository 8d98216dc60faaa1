"""`csr-exact redraw`."""

import argparse
import sys

from checkers import InputError
from checkers.core.errors import quote
from csr_exact.api.rounds import plan_redraw
from csr_exact.cli import common, draw, flags
from csr_exact.cli.console import Console
from csr_exact.cli.running import run_command
from csr_exact.formats.loading import Source, json_form
from csr_exact.lotteries.draw import Plan
from csr_exact.messages.message import in_file
from csr_exact.options.commands import BUDGET, DRAWING, EXACT, HTML
from csr_exact.rule.eating import Progress
from csr_exact.rule.solver import InfeasibleError

_REMEDIES = (
    "note: those who stay keep their seats, and the quotas count everybody. To mend a conflict, "
    "--lift NAME ends a constraint, --release AGENT frees a seat, and --seats adds some."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "The flags for reading tables apply to the file of --late or --update."
    parser.add_argument("previous", metavar="DRAW", help="the certificate of the round before")
    draw.add_stage(parser)
    flags.add_options(parser, *DRAWING)
    changes = parser.add_argument_group("what has changed (each may be repeated)").add_argument
    for flag, metavar, summary in (
        ("--drop", "AGENT", "someone who has left"),
        ("--seats", "OBJECT=N", "a new supply; at 0, its holders are placed anew"),
        ("--release", "AGENT", "someone who gives up her seat, but stays in"),
        ("--lift", "NAME", "a constraint that no longer applies"),
    ):
        changes(flag, metavar=metavar, action="append", default=[], help=summary)
    files = parser.add_mutually_exclusive_group().add_argument
    files("--late", metavar="FILE", help="the preferences of those who came late")
    files("--update", metavar="INSTANCE", help="the whole instance as it now stands")
    add = parser.add_argument
    add("--move-up", action="store_true", help="let those who stay move up, but never down")
    common.add_output(parser)
    flags.add_options(parser, HTML, EXACT, BUDGET)
    flags.add_reading(parser)


def _seats(given: list[str]) -> dict[str, int | str]:
    seats: dict[str, int | str] = {}
    for text in given:
        name, equals, count = text.rpartition("=")
        if not equals or name in seats:
            raise InputError(f"--seats: expected OBJECT=N once for each object, not {quote(text)}")
        seats[name] = count
    return seats


def _new_input(args: argparse.Namespace, console: Console) -> Source | None:
    """The instance of --late or --update. JSON for latecomers may leave the objects unsaid."""
    if args.instance is None:
        if unused := flags.reading_options(args).keys() - {"ex_post", "place_most"}:
            raise InputError(f"--{min(unused).replace('_', '-')} goes with --late or --update")
        return None
    return args.late if args.late and json_form(args.late) else console.read_instance()


def _plan(console: Console, new: Source | None, progress: Progress | None) -> Plan:
    args = console.args
    try:
        return plan_redraw(
            args.previous,
            drop=args.drop,
            late=new if args.late else None,
            seats=_seats(args.seats),
            lift=args.lift,
            release=args.release,
            update=new if args.update else None,
            move_up=args.move_up,
            ex_post=bool(args.ex_post),
            place_most=bool(args.place_most),
            seed_from=args.seed_from,
            exact=args.exact,
            progress=progress,
            budget=args.budget,
        )
    except InfeasibleError:
        print(_REMEDIES, file=sys.stderr)
        raise


def _redraw(args: argparse.Namespace, console: Console) -> int:
    args.instance = args.late or args.update
    draw.check_stages(console, args.previous)
    new = _new_input(args, console)
    with in_file(args.previous), common.progress_bar("preparing") as progress:
        plan = _plan(console, new, progress)
    return draw.commit_or_draw(console, plan, args.previous)


def run(args: argparse.Namespace) -> int:
    return run_command(args, _redraw)
