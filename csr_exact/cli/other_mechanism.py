"""`csr-exact solve --mechanism`."""

import argparse

from checkers import InputError, Instance
from checkers.model.allocation import read_allocation
from checkers.model.feasibility import row_slacks, violations
from csr_exact.certificates import exact_json
from csr_exact.cli.console import Console
from csr_exact.formats.files.faults import in_file
from csr_exact.generators import mechanisms
from csr_exact.reports.outcome import allocation_text
from csr_exact.reports.tables import allocation_bytes

RULE = "serial-rule"


def add_mechanism(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--mechanism",
        choices=list(mechanisms.BY_NAME),
        default=RULE,
        help="print another mechanism's allocation, to compare; it has no certificate",
    )


def run(args: argparse.Namespace, instance: Instance, console: Console) -> int:
    for flag in ("output", "html", "trace"):
        if getattr(args, flag):
            raise InputError(
                f"--{flag} is for the rule alone. To certify what properties {args.mechanism} has "
                "here, write its allocation with --table, and audit that"
            )
    with in_file(args.instance):
        if args.mechanism == "equal-division" and (instance.permitted or instance.ex_post):
            raise InputError("equal-division takes no account of whole assignments")
        allocation = read_allocation(
            instance, {"allocation": mechanisms.BY_NAME[args.mechanism](instance)}
        )
    if not instance.permitted:
        for fault in violations(instance, allocation, row_slacks(instance, allocation)):
            raise InputError(f"{args.mechanism} is not feasible here: {fault.description}")
    chances = exact_json(instance, allocation)["allocation"]
    if args.table:
        with in_file(args.table):
            content = allocation_bytes(args.table, instance, chances, long=args.long)
        console.add_file(args.table, content)
    if args.json:
        console.print_json(
            {"mechanism": args.mechanism, "sha256": instance.sha256, "allocation": chances}
        )
    else:
        note = f"This is {args.mechanism}, computed exactly. No certificate proves it."
        console.print_sections(allocation_text(instance, allocation), note)
    return 0
