"""`csr-exact solve --mechanism`."""

import argparse

from checkers import InputError, Instance
from csr_exact.api.other_mechanisms import other_outcome
from csr_exact.cli import flags
from csr_exact.cli.console import Console
from csr_exact.messages import mechanisms as texts
from csr_exact.messages.message import in_file
from csr_exact.messages.remedies import Setting
from csr_exact.options.commands import SAMPLES, SAMPLING_SEED
from csr_exact.options.mechanisms import MECHANISM
from csr_exact.reports.outcome import allocation_text
from csr_exact.reports.tables import allocation_bytes


def add_mechanism(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("other mechanisms")
    flags.add_options(group, MECHANISM, SAMPLES, SAMPLING_SEED)


def run(args: argparse.Namespace, instance: Instance, console: Console) -> int:
    for option in ("output", "html", "trace", "within"):
        if getattr(args, option, None):
            raise InputError(texts.RULE_ONLY(flag=Setting(option), name=args.mechanism))
    with in_file(args.instance):
        outcome = other_outcome(args.mechanism, instance, args.seed, args.samples, console.budget)
    if args.table:
        chances = outcome.data["allocation"]
        with in_file(args.table):
            content = allocation_bytes(args.table, instance, chances, long=args.long)
        console.add_file(args.table, content)
    if args.json:
        console.print_json(outcome.data)
    else:
        console.print_sections(allocation_text(instance, outcome.chances), outcome.note)
    return 0
