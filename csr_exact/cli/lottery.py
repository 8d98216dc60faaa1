"""`csr-exact lottery`."""

import argparse

from checkers import Instance, Verdict
from checkers.core.errors import LimitError, printable
from checkers.core.rationals import number_text
from csr_exact.api.lotteries import lottery
from csr_exact.budget import UndecidedError
from csr_exact.certificates import Json, confirm, record_of
from csr_exact.cli import common, pages, reading
from csr_exact.cli.budget import add_budget
from csr_exact.cli.notes import advice_notes
from csr_exact.cli.solve import report_infeasible
from csr_exact.formats.files.faults import in_file
from csr_exact.lotteries.lottery import Lottery, NoLotteryError
from csr_exact.output import check_outputs, write_json
from csr_exact.reports import lottery_text
from csr_exact.rule.solver import InfeasibleError

MOST_OUTCOMES, MOST_AGENTS = lottery_text.MOST_OUTCOMES, lottery_text.MOST_COLUMNS
_ADVICE = (
    "--exact looks further for a lottery that breaks nothing, or proves that there is none.\n"
    "--ex-post never breaks anything: the rule then changes the chances as far as it must."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    reading.add_instance(parser)
    parser.add_argument("allocation", metavar="ALLOCATION", nargs="?", help="default: the rule's")
    common.add_output(parser)
    pages.add_html(parser)
    common.add_tolerance(parser)
    parser.add_argument("--exact", action="store_true", help="let no outcome break any constraint")
    add_budget(parser)


def objects_text(held: str | list[str]) -> str:
    return held if isinstance(held, str) else ", ".join(held)


def given_allocation(args: argparse.Namespace, instance: Instance) -> Json | None:
    return None if args.allocation is None else reading.allocation_from(args, instance)


def save(
    args: argparse.Namespace, certificate: Json, verdict: Verdict, notes: tuple[str, ...] = ()
) -> None:
    if args.output:
        write_json(args.output, certificate)
    pages.save_page(args, verdict, notes=notes)


def report_no_lottery(args: argparse.Namespace, error: NoLotteryError) -> int:
    save(args, error.certificate, confirm(error.certificate))
    if args.json:
        common.print_json({"lottery": None, "reason": str(error)})
    else:
        print(f"NO LOTTERY (verified): {error}")
    return 1


def report_undecided(args: argparse.Namespace, error: UndecidedError) -> int:
    if args.json:
        common.print_json({"lottery": None, "undecided": True, "reason": str(error)})
    else:
        print(f"UNDECIDED: {printable(str(error))}")
    return 1


def facts_json(verdict: Verdict, notes: tuple[str, ...]) -> Json:
    record = record_of(verdict)
    return {
        "outcomes_feasible": record.holds("outcomes-feasible"),
        "worst_violation": number_text(record.evidence["spread"].worst),
        "facts": [fact.as_json() for fact in record.facts],
        "notes": list(notes),
    }


def print_result(
    verdict: Verdict, body: str | None, notes: tuple[str, ...], last: str | None = None
) -> None:
    """Broken quotas come first."""
    missed = lottery_text.missed_text(record_of(verdict))
    advice = (_ADVICE, *notes) if missed else notes
    common.print_sections(missed, body, "\n".join(advice), last or str(verdict))


def _print_json(result: Lottery, notes: tuple[str, ...]) -> None:
    listed: Json = {"lottery": None, "counts": result.certificate.get("counts")}
    try:
        listed = {"lottery": result.entries}
    except LimitError as error:
        notes += (f'Only the "counts" are given: {error}.',)
    common.print_json(
        {**listed, "guarantee": result.guarantee, **facts_json(result.verdict, notes)}
    )


def run(args: argparse.Namespace) -> int:
    check_outputs([args.output, args.html], [*reading.instance_files(args), args.allocation])
    instance = reading.instance_from(args)
    given = given_allocation(args, instance)
    options = {"exact": args.exact, "tolerance": args.tolerance, "budget": args.budget}
    try:
        with in_file(args.instance), common.progress_bar("decomposing") as progress:
            result = lottery(instance, given, progress=progress, **options)
    except InfeasibleError as error:
        return report_infeasible(args, error)
    except NoLotteryError as error:
        return report_no_lottery(args, error)
    except UndecidedError as error:
        if not (args.exact or instance.ex_post):
            raise LimitError(f"{error}. `draw` needs no list, and works at any size") from None
        return report_undecided(args, error)
    notes = result.notes + advice_notes(args, result.verdict)
    save(args, result.certificate, result.verdict, notes)
    if args.json:
        _print_json(result, notes)
    else:
        print_result(result.verdict, lottery_text.outcomes_text(record_of(result.verdict)), notes)
    return 0
