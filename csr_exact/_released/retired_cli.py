"""The command line's helpers in their released forms, which took the parsed arguments alone.

Only outside programs call these.
"""

import argparse
from typing import Any

from checkers import Instance, Verdict
from csr_exact import notebook
from csr_exact.api.inputs import input_files
from csr_exact.cli import flags, running
from csr_exact.cli.console import Console
from csr_exact.lotteries.lottery import NoLotteryError
from csr_exact.options.commands import BUDGET, HTML, TOLERANCE
from csr_exact.rule.solver import InfeasibleError


def add_budget(parser: argparse.ArgumentParser) -> None:
    flags.add_options(parser, BUDGET)


def add_html(parser: argparse.ArgumentParser) -> None:
    flags.add_options(parser, HTML)


def add_tolerance(parser: argparse.ArgumentParser) -> None:
    flags.add_options(parser, TOLERANCE)


def instance_files(args: argparse.Namespace) -> list[str]:
    return input_files(args.instance, flags.reading_options(args))


def instance_from(args: argparse.Namespace) -> Instance:
    console = Console(args)
    instance = console.read_instance()
    console.finish()
    return instance


def allocation_from(args: argparse.Namespace, instance: Instance) -> Any:
    is_audit = getattr(args, "subcommand", None) == "audit"
    return Console(args).read_allocation(instance, may_be_lottery=is_audit)


def save_page(args: argparse.Namespace, verdict: Verdict, **extra: Any) -> None:
    console = Console(args)
    console.add_report(verdict, **extra)
    console.write_files()


def write_page(args: argparse.Namespace, certificate: Any, verdict: Verdict, **extra: Any) -> None:
    """The certificate is not looked at."""
    save_page(args, verdict, **extra)


def report_infeasible(args: argparse.Namespace, error: InfeasibleError) -> int:
    return running.report_infeasible(Console(args), error)


def report_no_lottery(args: argparse.Namespace, error: NoLotteryError) -> int:
    return running.report_no_lottery(Console(args), error)


def objects_text(held: str | list[str]) -> str:
    return notebook.objects_text(held)
