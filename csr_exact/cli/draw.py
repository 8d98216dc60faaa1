"""`csr-exact draw`, and the stages that `redraw` has too."""

import argparse

from checkers import InputError
from csr_exact import Draw, Plan
from csr_exact.api.inputs import given_certificate
from csr_exact.api.lotteries import plan_draw
from csr_exact.api.results import result_table
from csr_exact.api.solving import is_near_enough
from csr_exact.cli import common, flags, lottery
from csr_exact.cli.console import Console
from csr_exact.cli.notes import advice_notes
from csr_exact.cli.running import run_command
from csr_exact.messages import commands as texts
from csr_exact.messages.message import in_file
from csr_exact.messages.remedies import Setting
from csr_exact.messages.voices import FLAGS
from csr_exact.options.commands import COMMAND_OPTIONS, COMMIT, SEED
from csr_exact.reports import as_json, lottery_text, tables
from csr_exact.views.plan import plan_view


def add_stage(parser: argparse.ArgumentParser) -> None:
    flags.add_options(parser.add_mutually_exclusive_group(required=True), SEED, COMMIT)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "INSTANCE may also be a certificate from solve, lottery or draw --commit."
    add_stage(parser)
    lottery.add_files(parser)
    flags.add_options(parser, *COMMAND_OPTIONS["draw"])


def check_stages(console: Console, *inputs: str | None) -> None:
    """Refuse flags that do not go together, and outputs that would replace an input."""
    args = console.args
    for name in ("table", "waiting_lists", "waiting_table"):
        if args.commit and getattr(args, name):
            raise InputError(texts.NOT_WITH_COMMIT(given=Setting(name)))
    for name in ("details", "table_column"):
        if getattr(args, name) and not args.table:
            raise InputError(texts.ONLY_WITH(given=Setting(name), needed=[Setting("table")]))
    tables.check_table_name(args.table)
    tables.check_table_name(args.waiting_table)
    console.check_outputs([args.output, args.table, args.waiting_table, args.html], *inputs)


def _add_tables(console: Console, result: Draw) -> None:
    args = console.args
    if not (args.table or args.waiting_table):
        return
    table = result_table(result, console.reading, columns=args.table_column)
    if args.table:
        details = bool(args.details or args.table_column)
        with in_file(args.table):
            console.add_file(args.table, tables.result_bytes(args.table, table, details=details))
    if args.waiting_table:
        with in_file(args.waiting_table):
            console.add_file(args.waiting_table, tables.waiting_bytes(args.waiting_table, table))


def _report_draw(console: Console, result: Draw, notes: tuple[str, ...]) -> None:
    verdict = result.verdict
    console.add_certificate(result.certificate)
    console.add_report(verdict, notes)
    _add_tables(console, result)
    if console.as_json:
        console.print_json(as_json.draw_json(result) | as_json.facts_json(verdict, notes, FLAGS))
    else:
        console.print_sections(*lottery_text.draw_sections(verdict, notes), verdict.lines())


def _report_plan(console: Console, plan: Plan, notes: tuple[str, ...]) -> None:
    verdict = plan.verdict
    view = plan_view(verdict)
    console.warn(*view.warnings)
    console.add_certificate(plan.certificate)
    console.add_report(verdict, notes)
    if view.rests_on_search and not console.args.output:
        notes += (texts.KEEP_THE_PLAN(),)
    if console.as_json:
        data = {"published": plan.digest, **as_json.misses_json(verdict)}
        data |= as_json.shortfall_json(plan.shortfall)
        console.print_json(data | as_json.facts_json(verdict, notes, FLAGS))
        return
    if view.source is None:
        console.note(texts.SEED_IS_UNBOUND())
    console.print_sections(*lottery_text.plan_sections(verdict, notes), view.lines)


def commit_or_draw(console: Console, plan: Plan, path: str, *, with_advice: bool = True) -> int:
    """Do with the plan for the file at `path` what the flags ask, and give the exit status."""
    args = console.args
    result = None
    with in_file(path), common.progress_bar("verifying" if args.commit else "drawing"):
        if args.commit:
            verdict = plan.verdict
        else:
            waiting_lists = bool(args.waiting_lists or args.waiting_table)
            result = plan.draw(args.seed, waiting_lists=waiting_lists)
            verdict = result.verdict
    notes = plan.subject.notes
    if with_advice:
        notes += advice_notes(console, verdict)
    if result is None:
        _report_plan(console, plan, notes)
    else:
        _report_draw(console, result, notes)
    shortfall = (result or plan).shortfall
    return 0 if is_near_enough(shortfall, getattr(args, "within", None)) else 1


def _draw(args: argparse.Namespace, console: Console) -> int:
    check_stages(console, args.allocation)
    keywords = console.keywords("draw")
    del keywords["waiting_lists"]  # it belongs to the draw, and not to its plan
    certificate = given_certificate(args.instance, flags.reading_options(args))
    if certificate is None:
        instance = console.read_instance()
        given = console.read_allocation(instance)
        with in_file(args.instance), common.progress_bar("preparing") as progress:
            plan = plan_draw(instance, given, progress=progress, **keywords)
        return commit_or_draw(console, plan, args.instance)
    with in_file(args.instance), common.progress_bar("preparing") as progress:
        plan = plan_draw(certificate, args.allocation, progress=progress, **keywords)
    # Once a digest is published, it is too late for advice.
    return commit_or_draw(console, plan, args.instance, with_advice="published" not in certificate)


def run(args: argparse.Namespace) -> int:
    return run_command(args, _draw)
