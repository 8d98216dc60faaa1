"""`csr-exact suite`."""

import argparse
import json
import sys
from collections.abc import Iterator
from itertools import islice

from checkers import InputError
from checkers.core.errors import printable
from checkers.core.rationals import number_text
from csr_exact.api.solving import solve
from csr_exact.certificates import Json
from csr_exact.cli import common, domain_flags
from csr_exact.generators.generator import seeded_instances
from csr_exact.output import check_outputs, write_atomically
from csr_exact.rule.eating import Progress
from csr_exact.rule.solver import InfeasibleError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_output(parser, "the lines to a file, not to standard output")
    domain_flags.add_domain(parser, examples=300)


def _cases(args: argparse.Namespace, progress: Progress | None) -> Iterator[Json]:
    forms = islice(seeded_instances(domain_flags.domain_from(args), args.seed), args.examples)
    for count, (form, _) in enumerate(forms):
        try:
            shares = {a: list(map(number_text, row)) for a, row in solve(form).shares.items()}
            yield {"instance": form, "shares": shares}
        except InfeasibleError:
            yield {"instance": form, "shares": None}
        if progress:
            progress(count / args.examples)


def run(args: argparse.Namespace) -> int:
    if args.examples < 1:
        raise InputError("--examples: expected a positive number")
    check_outputs([args.output], [])
    with common.progress_bar("solving") as progress:
        cases = _cases(args, progress)
        lines = (json.dumps(case, separators=(",", ":")) + "\n" for case in cases)
        if args.output:
            write_atomically(args.output, lines)
        elif args.json:
            common.print_json({"examples": args.examples, "cases": list(cases)})
        else:
            sys.stdout.writelines(lines)
    if args.output and args.json:
        common.print_json({"examples": args.examples, "file": args.output})
    elif args.output:
        print(f"Wrote {args.examples:,} instances with verified shares to {printable(args.output)}")
    return 0
