"""`csr-exact suite`."""

import argparse
import json
import sys

from csr_exact.api.domains import suite_cases
from csr_exact.cli import common, domain_flags
from csr_exact.cli.console import Console
from csr_exact.cli.running import run_command
from csr_exact.messages import fuzzing as texts


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_output(parser, "the lines to a file, not to standard output")
    domain_flags.add_domain(parser, examples=300)


def _suite(args: argparse.Namespace, console: Console) -> int:
    console.check_outputs([args.output])
    domain = domain_flags.domain_from(args)
    with common.progress_bar("solving") as progress:
        cases = suite_cases(domain, args.seed, args.examples, progress)
        lines = (json.dumps(case, separators=(",", ":")) + "\n" for case in cases)
        if args.output:
            console.add_file(args.output, lines)
            console.write_files()
        elif args.json:
            console.print_json({"examples": args.examples, "cases": list(cases)})
        else:
            sys.stdout.writelines(lines)
    if args.output and args.json:
        console.print_json({"examples": args.examples, "file": args.output})
    elif args.output:
        console.print_sections(texts.WROTE_SUITE(count=args.examples, file=args.output))
    return 0


def run(args: argparse.Namespace) -> int:
    return run_command(args, _suite)
