"""`csr-exact draw`."""

import argparse
import sys
from collections.abc import Callable, Iterable

from checkers import InputError, Verdict
from checkers.__main__ import report
from checkers.core.errors import FalseClaimError
from checkers.lotteries.seeds import describe_source
from csr_exact.api.lotteries import plan_draw
from csr_exact.budget import UndecidedError
from csr_exact.certificates import multipliers_json, record_of
from csr_exact.cli import WARNINGS, common, lottery, reading
from csr_exact.cli.notes import advice_notes
from csr_exact.cli.solve import report_infeasible
from csr_exact.formats.files.faults import in_file
from csr_exact.formats.loading import load_certificate
from csr_exact.formats.write.notices import detailed_rows
from csr_exact.lotteries.draw import Draw, Plan
from csr_exact.lotteries.lottery import NoLotteryError
from csr_exact.lotteries.seed_sources import too_late
from csr_exact.output import check_outputs, write_atomically
from csr_exact.reports import lottery_text
from csr_exact.reports.tables import check_table_name, table_bytes
from csr_exact.rule.eating import Progress
from csr_exact.rule.solver import InfeasibleError
from csr_exact.views.naming import subject

MOST_AGENTS = lottery_text.MOST_AGENTS
_KEEP = (
    "This digest rests on a search, which may end otherwise on another machine. Save the plan with "
    "-o FILE, and draw from that file."
)
_UNBOUND = "note: the digest does not bind the seed's source; --seed-from would."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "INSTANCE may also be a certificate from solve, lottery or draw --commit."
    lottery.add_arguments(parser)
    add_stages(parser)
    parser.add_argument("--published", metavar="DIGEST", help="refuse unless the digest is this")


def add_stages(parser: argparse.ArgumentParser) -> None:
    """The flags for committing and for drawing, which `redraw` has too."""
    stage = parser.add_mutually_exclusive_group(required=True).add_argument
    stage(
        "--commit", action="store_true", help="print the digest to publish before the seed is known"
    )
    stage("--seed", metavar="TEXT", help="the published seed")
    parser.add_argument(
        "--seed-from",
        metavar="SOURCE",
        action="append",
        help="fix the seed's source in the digest: drand:ROUND, drand:TIME, or public numbers "
        "described in words (may be repeated)",
    )
    parser.add_argument(
        "--waiting-lists", action="store_true", help="also draw a waiting list for each object"
    )
    parser.add_argument("--waiting-table", metavar="FILE", help="write those lists as a table")
    parser.add_argument("--table", metavar="FILE", help="write the assignment as CSV, TSV or xlsx")
    parser.add_argument(
        "--details",
        action="store_true",
        help="in --table: which choice it was, the other columns of the agents and objects, and "
        "in xlsx a sheet for each object",
    )
    parser.add_argument(
        "--table-column",
        metavar="TITLE",
        action="append",
        help="as --details, but with only this other column (may be repeated)",
    )


def _tables(args: argparse.Namespace, result: Draw) -> dict[str, bytes]:
    """By file, its content. All are made before any is written, so that a fault leaves none."""
    tables = {}
    if args.table:
        pairs = [
            (a, o)
            for a, held in result.assignment.items()
            for o in ([held] if isinstance(held, str) else held)
        ]
        rows, lists = [["agent", "object"], *map(list, pairs)], None
        if args.details or args.table_column:
            assembly = args.reading.assembly if "reading" in args else None
            instance = subject(record_of(result.verdict))
            rows, lists = detailed_rows(pairs, instance, assembly, args.table_column or ())
        with in_file(args.table):
            tables[args.table] = table_bytes(args.table, rows, len(rows[0]), lists)
    if args.waiting_table:
        rows = [["object", "position", "agent"]]
        for item, names in (result.waiting or {}).items():
            rows += ([item, str(position), name] for position, name in enumerate(names, 1))
        with in_file(args.waiting_table):
            tables[args.waiting_table] = table_bytes(args.waiting_table, rows, len(rows[0]))
    return tables


def _report(args: argparse.Namespace, result: Draw, notes: tuple[str, ...]) -> None:
    record = record_of(result.verdict)
    for path, content in _tables(args, result).items():
        write_atomically(path, content)
    lottery.save(args, result.certificate, result.verdict, notes)
    if args.json:
        keys = ("assignment", "waiting", "seed", "published")
        drawn = {key: result.certificate[key] for key in keys if key in result.certificate}
        broken = multipliers_json(record.evidence["broken"])
        common.print_json(
            {**drawn, "violations": broken, **lottery.facts_json(result.verdict, notes)}
        )
    else:
        parts = (lottery_text.assignment_text(record), lottery_text.waiting_text(record))
        lottery.print_result(result.verdict, "\n\n".join(filter(None, parts)), notes)


def _report_plan(args: argparse.Namespace, plan: Plan, notes: tuple[str, ...]) -> None:
    verdict, source = plan.verdict, plan.subject.body.get("seed_from")
    record = record_of(verdict)
    if source and (warning := too_late(source)):
        WARNINGS.set([*(WARNINGS.get() or ()), warning])
    lottery.save(args, plan.certificate, verdict, notes)
    if "counted" in record.evidence and not args.output:
        notes += (_KEEP,)
    if args.json:
        common.print_json({"published": plan.digest, **lottery.facts_json(verdict, notes)})
        return
    lines = [
        fact.statement
        for fact in record.facts
        if fact.name == "seats-kept" or not (fact.holds or fact.name == "seed-bound")
    ]
    if source:
        lines.append(f"The seed must be {describe_source(source)}.")
    else:
        print(_UNBOUND, file=sys.stderr)
    lines.append(f"Publish this digest before the seed is known: {plan.digest}")
    lottery.print_result(verdict, None, notes, "\n".join(lines))


def check_stages(args: argparse.Namespace, inputs: Iterable[str | None]) -> None:
    """Refuse flags that do not go together, and outputs that would overwrite one of `inputs`."""
    for key in ("table", "waiting_lists", "waiting_table"):
        if args.commit and getattr(args, key):
            raise InputError(f"--commit draws nothing; --{key.replace('_', '-')} goes with --seed")
    if (args.details or args.table_column) and not args.table:
        raise InputError("--details and --table-column go with --table")
    check_table_name(args.table)
    check_table_name(args.waiting_table)
    check_outputs([args.output, args.table, args.waiting_table, args.html], list(inputs))


def commit_or_draw(
    args: argparse.Namespace, path: str, planned: Callable[[Progress | None], Plan]
) -> int:
    """Make the plan for the file at `path`, do with it what the flags ask, and give the status."""
    try:
        with in_file(path), common.progress_bar("preparing") as progress:
            plan, result = planned(progress), None
        with in_file(path), common.progress_bar("verifying" if args.commit else "drawing"):
            if not args.commit:
                waiting = bool(args.waiting_lists or args.waiting_table)
                result = plan.draw(args.seed, waiting_lists=waiting)
            verdict = result.verdict if result else plan.verdict
    except InfeasibleError as error:
        return report_infeasible(args, error)
    except NoLotteryError as error:
        return lottery.report_no_lottery(args, error)
    except UndecidedError as error:
        return lottery.report_undecided(args, error)
    except FalseClaimError as error:
        return report(Verdict(False, str(error)), path, as_json=args.json)
    notes = plan.subject.notes
    if not getattr(args, "is_committed", False):
        notes += advice_notes(args, verdict)
    if result:
        _report(args, result, notes)
    else:
        _report_plan(args, plan, notes)
    return 0


def run(args: argparse.Namespace) -> int:
    check_stages(args, [*reading.instance_files(args), args.allocation])
    certificate, instance = load_certificate(args.instance), None
    if certificate is None:
        instance = reading.instance_from(args)
    elif reading.reading_options(args):
        raise InputError("a certificate is complete: the flags for preference files do not apply")
    else:
        args.is_committed = "published" in certificate
    given = lottery.given_allocation(args, instance) if instance else args.allocation
    keys = ("exact", "tolerance", "budget", "published", "seed_from")
    options = {key: getattr(args, key) for key in keys}
    source = instance or certificate or args.instance
    return commit_or_draw(
        args, args.instance, lambda progress: plan_draw(source, given, progress=progress, **options)
    )
