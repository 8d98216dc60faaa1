"""Run a command's work, and report the negative answers that any command can get."""

import argparse
from collections.abc import Callable

import csr_exact
from checkers import Verdict
from checkers.__main__ import report
from checkers.core.errors import FalseClaimError
from csr_exact.cli.console import Console, worded
from csr_exact.messages.message import message_of
from csr_exact.messages.voices import FLAGS

Work = Callable[[argparse.Namespace, Console], int]
_OF_LOTTERIES = ("lottery", "draw", "redraw")


def report_infeasible(console: Console, error: "csr_exact.InfeasibleError") -> int:
    from csr_exact.api.conflicts import explain_conflict
    from csr_exact.reports.as_json import conflict_json

    conflict = explain_conflict(error, console.reading)
    console.add_certificate(error.certificate)
    console.add_report(conflict.verdict)
    if console.as_json:
        console.print_json(conflict_json(conflict.verdict, conflict.view, FLAGS))
    else:
        console.print_sections(conflict.view.lines, f"INFEASIBLE (verified): {conflict.claim}")
    return 1


def report_no_lottery(console: Console, error: "csr_exact.NoLotteryError") -> int:
    from csr_exact.api.conflicts import refutation_verdict

    console.add_certificate(error.certificate)
    console.add_report(refutation_verdict(error))
    [reason] = worded([message_of(error)])
    if console.as_json:
        console.print_json({"lottery": None, "reason": reason, "code": error.code})
    else:
        console.print_sections(f"NO LOTTERY (verified): {reason}")
    return 1


def report_undecided(console: Console, error: "csr_exact.UndecidedError") -> int:
    [reason] = worded([message_of(error)])
    if not console.as_json:
        console.print_sections(f"UNDECIDED: {reason}")
        return 1
    answer = {"undecided": True, "reason": reason, "code": error.code}
    if getattr(console.args, "subcommand", None) in _OF_LOTTERIES:
        console.print_json({"lottery": None, **answer})
    else:
        console.print_json({"error": reason, **answer})
    return 1


def _answer(args: argparse.Namespace, console: Console, work: Work) -> int:
    # Python looks these classes up only once there is an error, and so loads no solver before.
    try:
        return work(args, console)
    except FalseClaimError as error:
        return report(Verdict(False, str(error), code=error.code), None, as_json=console.as_json)
    except csr_exact.UndecidedError as error:
        return report_undecided(console, error)
    except csr_exact.InputError:
        raise
    except csr_exact.InfeasibleError as error:
        return report_infeasible(console, error)
    except csr_exact.NoLotteryError as error:
        return report_no_lottery(console, error)


def run_command(args: argparse.Namespace, work: Work) -> int:
    """Do a command's work with a console of its own, and give its exit status."""
    console = Console(args)
    status = _answer(args, console, work)
    console.finish()
    return status
