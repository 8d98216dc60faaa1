"""`csr-exact claim`."""

import argparse
import os
import sys
from contextlib import redirect_stdout

from checkers import InputError
from csr_exact.api import claims
from csr_exact.cli import common, flags, spaces
from csr_exact.cli.console import Console
from csr_exact.cli.running import run_command
from csr_exact.messages import theory as texts
from csr_exact.options import theory
from csr_exact.output import check_outputs, json_lines, make_folder
from csr_exact.reports import claim_text
from csr_exact.reports.counterexample import counterexample_latex
from csr_exact.reports.text import table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.epilog = (
        f"claims:\n{table(claims.claim_statements().items())}\n\n"
        f"mechanisms:\n  {', '.join(claims.mechanism_names())}\n\n"
        f"families:\n{table(theory.FAMILIES.items())}"
    )
    parser.add_argument(
        "name", metavar="NAME", nargs="?", help="a claim, several with commas, or MODULE:FUNCTION"
    )
    flags.add_options(parser, *theory.CLAIM)
    common.add_output(parser, "a counterexample's certificate")
    flags.add_options(spaces.add_space(parser), *theory.SAMPLING)
    flags.add_options(parser.add_argument_group("long runs"), *theory.LONG_RUNS)


def _cache_folder() -> str | None:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = os.path.join(home, "csr-exact")
    try:
        make_folder(folder)
    except InputError:
        return None
    return folder if os.access(folder, os.W_OK) else None


def _paper(args: argparse.Namespace, console: Console) -> int:
    from csr_exact.api.statements import check_statements

    if args.save:
        make_folder(args.save)
    with common.progress_bar("checking") as progress:
        statements = check_statements(progress)
    for statement in statements:
        if args.save and statement.certificate:
            path = os.path.join(args.save, f"{statement.key}.json")
            console.add_file(path, json_lines(statement.certificate))
    if args.json:
        console.print_json(claim_text.paper_json(statements))
    else:
        console.print_sections(*claim_text.paper_sections(statements))
    return 1 if any(statement.holds is False for statement in statements) else 0


def _claim(args: argparse.Namespace, console: Console) -> int:
    has_question = args.name is not None or args.against is not None
    if args.paper == has_question:
        raise InputError(texts.NAME_OR_PAPER())
    if args.paper:
        return _paper(args, console)
    name = "feasible" if args.name is None else args.name
    options = spaces.space_options(args)
    options |= flags.keywords_of(args, (*theory.CLAIM, *theory.SAMPLING, *theory.LONG_RUNS))
    functions = (*name.split(","), args.mechanism, args.against)
    check_outputs([args.output, args.checkpoint], spaces.input_files(args, functions))
    # What a user's own function prints must not end up in the JSON.
    with common.progress_bar("checking") as progress, redirect_stdout(sys.stderr):
        result = claims.claim(name, **options, checkpoint_folder=_cache_folder(), progress=progress)
    found = result.counterexample
    # A bare comparison makes no claim, unless an outcome turns out to be infeasible.
    is_claimed = args.name is not None or found is not None
    if found:
        console.add_certificate(found.certificate)
    if args.json:
        console.print_json(claim_text.claim_json(result, is_claimed=is_claimed))
    elif found and args.latex:
        console.print_sections(counterexample_latex(found, result.mechanism))
    else:
        sections = claim_text.claim_sections(result, args.output)
        console.print_sections(*sections, result.verdict if is_claimed else None)
    return 1 if found else 0


def run(args: argparse.Namespace) -> int:
    return run_command(args, _claim)
