"""`csr-exact solve`."""

import argparse

from checkers import InputError
from csr_exact.api.solving import is_near_enough, solve
from csr_exact.api.tracing import checked_trace
from csr_exact.cli import common, flags, other_mechanism
from csr_exact.cli.console import Console
from csr_exact.cli.notes import advice_notes
from csr_exact.cli.running import run_command
from csr_exact.messages import commands as texts
from csr_exact.messages.message import in_file
from csr_exact.messages.remedies import Setting
from csr_exact.messages.voices import FLAGS
from csr_exact.options.commands import COMMAND_OPTIONS
from csr_exact.options.mechanisms import RULE
from csr_exact.reports import as_json, outcome
from csr_exact.reports.tables import allocation_bytes, check_table_name


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_instance(parser)
    common.add_output(parser)
    flags.add_options(parser, *COMMAND_OPTIONS["solve"])
    other_mechanism.add_mechanism(parser)


def _solve(args: argparse.Namespace, console: Console) -> int:
    if args.trace and args.within is not None:
        raise InputError(texts.NOT_TOGETHER(given=[Setting("trace"), Setting("within")]))
    check_table_name(args.table)
    console.check_outputs([args.output, args.html, args.table])
    instance = console.read_instance()
    if args.mechanism != RULE:
        return other_mechanism.run(args, instance, console)
    trace = None
    with in_file(args.instance):
        with common.progress_bar("solving") as progress:
            solution = solve(instance, progress=progress, **console.keywords("solve"))
        if args.trace:
            with common.progress_bar("tracing") as progress:
                trace = checked_trace(solution, progress)
    verdict = solution.verdict
    notes = solution.notes + advice_notes(console, verdict)
    console.add_certificate(solution.certificate)
    console.add_report(verdict, notes)
    if args.table:
        chances = as_json.chances_json(verdict)["allocation"]
        with in_file(args.table):
            table = allocation_bytes(args.table, instance, chances, long=args.long)
        console.add_file(args.table, table)
    if args.json:
        data = {"feasible": True, "sha256": instance.sha256, **as_json.chances_json(verdict)}
        data |= as_json.shortfall_json(solution.shortfall)
        if trace is not None:
            data["trace"] = as_json.trace_json(trace)
        console.print_json(data | as_json.facts_json(verdict, notes, FLAGS))
    else:
        with common.progress_bar("explaining"):
            sections = outcome.solution_sections(verdict, trace)
        console.print_sections(*sections, notes, verdict.lines())
    return 0 if is_near_enough(solution.shortfall, args.within) else 1


def run(args: argparse.Namespace) -> int:
    return run_command(args, _solve)
