"""`csr-exact explain`."""

import argparse

from csr_exact.api.explaining import explain
from csr_exact.cli import flags
from csr_exact.cli.console import Console
from csr_exact.cli.running import run_command
from csr_exact.messages.message import in_file
from csr_exact.options.commands import AGENT, KEY_FOR_AGENT


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("certificate", metavar="CERTIFICATE", help="from solve, draw or audit")
    parser.add_argument(AGENT.flag, metavar=AGENT.metavar, required=True, help=AGENT.help)
    flags.add_options(parser, KEY_FOR_AGENT)


def _explain(args: argparse.Namespace, console: Console) -> int:
    with in_file(args.certificate):
        answer = explain(args.certificate, args.agent, key=args.key)
    if args.json:
        console.print_json(answer)
    else:
        console.print_sections(answer["text"])
    return 0


def run(args: argparse.Namespace) -> int:
    return run_command(args, _explain)
