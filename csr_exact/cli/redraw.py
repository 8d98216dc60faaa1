"""`csr-exact redraw`."""

import argparse
from typing import Any

from checkers import InputError
from csr_exact import InfeasibleError
from csr_exact.api.earlier_rounds import Key, Previous, codes_for, open_rounds
from csr_exact.api.hidden_names import key_bytes, read_key
from csr_exact.api.inputs import input_files, with_other_files
from csr_exact.api.latecomers import Latecomers, read_latecomers
from csr_exact.api.rounds import RoundPlan, plan_redraw
from csr_exact.cli import common, draw, flags
from csr_exact.cli.console import Console
from csr_exact.cli.running import run_command
from csr_exact.messages import rounds as texts
from csr_exact.messages.commands import ONLY_WITH
from csr_exact.messages.message import in_file
from csr_exact.messages.remedies import Setting
from csr_exact.options import commands as options

_OF_THE_ROUND = ("ex_post", "place_most")  # flags for reading that need no table here


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "The flags for reading tables apply to the file of --first or, without that, to the file "
        "of --late or --update."
    )
    parser.add_argument("previous", metavar="DRAW", help="the certificate of the round before")
    stage = parser.add_mutually_exclusive_group(required=True)
    flags.add_options(stage, options.SEED, options.COMMIT, options.FROM_WAITING_LISTS)
    flags.add_options(parser.add_argument_group("what has changed"), *options.ROUND_CHANGES)
    flags.add_options(parser.add_mutually_exclusive_group(), options.LATE, options.UPDATE)
    flags.add_options(parser, options.FIRST, options.KEY)
    common.add_output(parser)
    flags.add_options(parser, *options.COMMAND_OPTIONS["redraw"])
    flags.add_reading(parser)


def _check_flags(console: Console) -> None:
    args = console.args
    reading = flags.reading_options(args)
    if args.first and not args.late:
        raise InputError(ONLY_WITH(given=Setting("first"), needed=[Setting("late")]))
    unused = sorted(reading.keys() - _OF_THE_ROUND)
    if unused and args.instance is None:
        needed = [Setting("late"), Setting("update")]
        raise InputError(ONLY_WITH(given=Setting(unused[0]), needed=needed))
    draw.check_stages(console, args.previous, args.key, *input_files(args.first, {}))


def _latecomers(console: Console, earlier: Previous, key: Key) -> Latecomers | None:
    args = console.args
    if args.late is None:
        return None
    with common.progress_bar("reading"):
        late = read_latecomers(
            earlier,
            args.late,
            first=args.first,
            options=with_other_files(flags.reading_options(args), args.late, args.first),
            key=key,
            drop=args.drop or (),
        )
    console.show_receipt(late.receipt)
    return late


def _plan(console: Console) -> RoundPlan:
    args = console.args
    with in_file(args.previous), common.progress_bar("verifying"):
        earlier = open_rounds(args.previous)
    keywords: dict[str, Any] = console.keywords("redraw")
    del keywords["waiting_lists"]  # it belongs to the draw, and not to its plan
    for option in options.ROUND_CHANGES:
        keywords[option.name] = getattr(args, option.name) or ()
    for name in ("from_waiting_lists", *_OF_THE_ROUND):
        keywords[name] = bool(getattr(args, name))
    # The key is passed as data, since its file is written together with the others.
    key = codes_for(earlier, args.key)
    late = _latecomers(console, earlier, key)
    update = console.read_instance() if args.update else None
    try:
        with common.progress_bar("preparing") as progress:
            return plan_redraw(
                earlier, late=late, update=update, key=key, progress=progress, **keywords
            )
    except InfeasibleError:
        console.note(texts.SEATS_ARE_KEPT())
        raise


def _redraw(args: argparse.Namespace, console: Console) -> int:
    args.instance = args.late or args.update
    _check_flags(console)
    console.hides_names = args.key is not None
    plan = _plan(console)
    console.warn(*plan.warnings)
    if plan.key is not None and plan.key != read_key(args.key):
        console.add_file(args.key, key_bytes(args.key, plan.key, args.key), private=True)
        console.note(texts.KEY_HAS_GROWN(file=args.key))
    if args.from_waiting_lists:
        args.seed = ""
    return draw.commit_or_draw(
        console, plan, args.previous, with_advice=not args.from_waiting_lists
    )


def run(args: argparse.Namespace) -> int:
    return run_command(args, _redraw)
