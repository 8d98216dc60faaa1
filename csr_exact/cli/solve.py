"""`csr-exact solve`."""

import argparse

from checkers.core.rationals import number_json, number_text, read_number
from checkers.model.allocation import read_allocation, shares
from checkers.model.facts import RULE
from csr_exact.api.solving import printed_rule, solve
from csr_exact.certificates import InternalError, Json, confirm, exact_json, record_of
from csr_exact.cli import common, other_mechanism, pages, reading
from csr_exact.cli.budget import add_budget
from csr_exact.cli.notes import advice_notes
from csr_exact.formats.files.faults import in_file
from csr_exact.output import check_outputs, write_atomically, write_json
from csr_exact.reports import outcome
from csr_exact.reports.tables import allocation_bytes, check_table_name
from csr_exact.rule.printed import Trace
from csr_exact.rule.solver import InfeasibleError, Solution
from csr_exact.views.timeline import timeline_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    reading.add_instance(parser)
    common.add_output(parser)
    pages.add_html(parser)
    add_budget(parser)
    other_mechanism.add_mechanism(parser)
    parser.add_argument("--table", metavar="FILE", help="write the allocation as CSV, TSV or xlsx")
    parser.add_argument(
        "--long", action="store_true", help="with --table, one row per agent and object"
    )
    parser.add_argument(
        "--trace", action="store_true", help="show the rounds of the paper's Algorithms 1 and 2"
    )


def report_infeasible(args: argparse.Namespace, error: InfeasibleError) -> int:
    verdict = confirm(error.certificate)
    if args.output:
        write_json(args.output, error.certificate)
    pages.save_page(args, verdict)
    record = record_of(verdict)
    # The conflict would speak of the forbidden objects by which the reader keeps slots apart.
    shortages = args.reading.assembly.shortages if "reading" in args else []
    lines = shortages or outcome.describe_conflict(record)
    message = "no allocation is feasible" if shortages else verdict.message
    if args.json:
        proved = {fact.name: fact.witness for fact in record.facts if fact.holds}
        amounts = {
            r: number_json(read_number(a, r)) for r, a in proved.get("relaxation", {}).items()
        }
        used = dict.fromkeys(row.name for row in record.evidence.get("rows", ()) if row.stated)
        common.print_json(
            {
                "feasible": False,
                "allocation": None,
                "conflict": list(used) or record.facts[0].witness.get("conflict", []),
                "relaxation": amounts or None,
                "explanation": lines,
                "facts": [fact.as_json() for fact in record.facts],
            }
        )
    else:
        common.print_sections("\n".join(lines), f"INFEASIBLE (verified): {message}")
    return 1


def _trace(solution: Solution) -> Trace:
    instance = solution.instance
    with common.progress_bar("tracing") as progress:
        trace = printed_rule(instance, progress=progress)
    found = read_allocation(instance, {"allocation": trace.allocation})
    if shares(instance, found) != solution.shares:
        raise InternalError("the printed algorithm disagrees with the certified shares")
    return trace


def _trace_json(trace: Trace) -> list[Json]:
    return [
        {
            "lambda": number_text(step.value),
            "thresholds": step.thresholds,
            "bottleneck": step.bottleneck,
            "promises": [[i, level, number_text(share)] for i, level, share in step.promises],
        }
        for step in trace.rounds
    ]


def run(args: argparse.Namespace) -> int:
    check_table_name(args.table)
    check_outputs([args.output, args.html, args.table], reading.instance_files(args))
    instance = reading.instance_from(args)
    if args.mechanism != other_mechanism.RULE:
        return other_mechanism.run(args, instance)
    try:
        with in_file(args.instance):
            with common.progress_bar("solving") as progress:
                solution = solve(instance, progress=progress, budget=args.budget)
            trace = _trace(solution) if args.trace else None
    except InfeasibleError as error:
        return report_infeasible(args, error)
    record = record_of(solution.verdict)
    allocation = record.allocations[RULE]
    chances = exact_json(instance, allocation) if args.table or args.json else {}
    if args.table:
        with in_file(args.table):
            table = allocation_bytes(args.table, instance, chances["allocation"], long=args.long)
        write_atomically(args.table, table)
    if args.output:
        write_json(args.output, solution.certificate)
    notes = advice_notes(args, solution.verdict)
    pages.save_page(args, solution.verdict, notes=notes)
    if args.json:
        rounds: Json = {"trace": _trace_json(trace)} if trace else {}
        facts = {"facts": [fact.as_json() for fact in record.facts], "notes": list(notes)}
        common.print_json(
            {"feasible": True, "sha256": instance.sha256, **chances, **rounds, **facts}
        )
    else:
        with common.progress_bar("explaining"):
            timeline = timeline_of(record)
            sections = (
                outcome.trace_text(trace) if trace else None,
                outcome.allocation_text(instance, allocation),
                outcome.closings_text(timeline) if timeline else None,
            )
        common.print_sections(*sections, "\n".join(notes), str(solution.verdict))
    return 0
