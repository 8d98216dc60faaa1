"""`csr-exact claim`."""

import argparse
import os
import sys
from contextlib import redirect_stdout
from fractions import Fraction

from checkers import InputError
from checkers.core.errors import plural, printable
from csr_exact.api.claims import claim
from csr_exact.certificates import Json
from csr_exact.claims.catalogue import CLAIMS
from csr_exact.claims.outcomes import MECHANISMS
from csr_exact.claims.prover import ClaimResult, Comparison, part
from csr_exact.claims.space import FAMILIES
from csr_exact.cli import common, spaces
from csr_exact.output import check_outputs, make_folder, write_json
from csr_exact.reports.counterexample import counterexample_latex, counterexample_text
from csr_exact.reports.text import table

_OPTIONS = ("mechanism", "count", "against", "random", "seed", "jobs", "scheduler", "checkpoint")
_RELATIONS = {
    "equal": "has equal shares",
    "dominates": "dominates",
    "dominated": "is dominated",
    "neither": "neither",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    claims = table((name, found.statement) for name, found in CLAIMS.items())
    parser.epilog = f"claims:\n{claims}\n\nfamilies:\n{table(FAMILIES.items())}"
    add = parser.add_argument
    add("name", metavar="NAME", nargs="?", help="a claim, several with commas, or MODULE:FUNCTION")
    add("--paper", action="store_true", help="check the statements of the paper instead")
    add("--save", metavar="FOLDER", help="with --paper, write the certificates here")
    add("--mechanism", default="serial-rule", help=f"{', '.join(MECHANISMS)} or MODULE:FUNCTION")
    add("--count", action="store_true", help="count the profiles at which the claim fails")
    add("--against", metavar="MECHANISM", help="count where the mechanism dominates this one")
    add("--latex", action="store_true", help="print a counterexample as LaTeX")
    common.add_output(parser, "a counterexample's certificate")
    add = spaces.add_space(parser).add_argument
    add("--random", type=int, metavar="N", help="try N random profiles, not all")
    add("--seed", default="0", metavar="S", help="for --random")
    add = parser.add_argument_group("long runs").add_argument
    add("--jobs", type=int, help="processes (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add("--checkpoint", metavar="FILE", help="keep finished work here (default: the cache folder)")


def _cache_folder() -> str | None:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = os.path.join(home, "csr-exact")
    try:
        make_folder(folder)
    except InputError:
        return None
    return folder if os.access(folder, os.W_OK) else None


def _paper(args: argparse.Namespace) -> int:
    from csr_exact.experiments.paper import check_paper

    if args.save:
        make_folder(args.save)
    with common.progress_bar("checking") as progress:
        results = check_paper(progress)
    for statement, check in results if args.save else ():
        if check.certificate:
            write_json(os.path.join(args.save, f"{statement.key}.json"), check.certificate)
    failed = sum(check.held is False for _, check in results)
    if args.json:
        keys = ("key", "place", "statement", "holds", "domain")
        rows = ((s.key, s.place, s.text, c.held, c.domain) for s, c in results)
        entries = [dict(zip(keys, row, strict=True)) for row in rows]
        common.print_json({"holds": not failed, "statements": entries})
    else:
        words = {True: "holds", False: "FAILS", None: "no counterexample"}
        lines = [f"{s.place}: {s.text}\n  {words[c.held]} ({c.domain})" for s, c in results]
        common.print_sections(
            "\n".join(lines),
            f"{'REFUTED' if failed else 'NOT REFUTED'}: {failed} of {len(results)} statements fail",
        )
    return 1 if failed else 0


def _in_a_line(preferences: Json) -> str:
    def written(entry: str | list[str]) -> str:
        return entry if isinstance(entry, str) else f"({' '.join(entry)})"

    return "; ".join(" ".join(map(written, ranking)) for ranking in preferences.values())


def _comparison_text(result: ClaimResult, comparison: Comparison) -> str:
    rows = [["the first", "profiles", "part", "example"]]
    for key, count in comparison.profiles.items():
        example = _in_a_line(comparison.examples.get(key, {}))
        rows.append([_RELATIONS[key], f"{count:,}", part(count, result.profiles), example])
    empty = f", of which {result.infeasible:,} are infeasible" if result.infeasible else ""
    title = (
        f"COMPARED on all {plural(result.profiles, 'profile')}{empty} ({result.domain}): "
        f"{result.mechanism} and {comparison.against}"
    )
    return f"{printable(title)}\n{table(rows)}"


def _as_json(result: ClaimResult, *, claimed: bool) -> Json:
    keys = ["profiles", "classes", "infeasible", "resumed", "domain"]
    if claimed:
        keys = ["holds", "verdict", *keys]
    facts: Json = {key: getattr(result, key) for key in keys}
    if result.failing is not None and claimed:
        facts |= {"failing": result.failing, "part": str(Fraction(result.failing, result.profiles))}
        facts["failing_by_claim"] = dict(result.failing_by_claim)
        facts["failing_on_some_splits"] = result.split_dependent
    if comparison := result.comparison:
        facts |= {"comparison": dict(comparison.profiles), "examples": dict(comparison.examples)}
    if found := result.counterexample:
        facts |= {"claim": found.claim, "reason": found.reason, "instance": found.instance}
        facts |= {"split_dependent": found.split_dependent, "certificate": found.certificate}
        facts["latex"] = counterexample_latex(found, result.mechanism)
    return facts


def _notes(result: ClaimResult, output: str | None) -> str:
    notes = []
    if result.resumed:
        notes.append(f"Resumed with {result.resumed:,} classes already done.")
    if output and not result.counterexample:
        notes.append(f"There is no counterexample to write to {printable(output)}.")
    if len(result.claims) > 1:
        counts = result.failing_by_claim.items()
        notes += (f"{printable(name)} fails on {plural(n, 'profile')}." for name, n in counts)
    if result.split_dependent:
        notes.append(
            f"On {result.split_dependent:,} of those counted, only some splits of ties fail."
        )
    return "\n".join(notes)


def run(args: argparse.Namespace) -> int:
    if args.paper == (args.name is not None or args.against is not None):
        raise InputError("give a claim's NAME, or --paper (see claim --help)")
    if args.paper:
        return _paper(args)
    name = "feasible" if args.name is None else args.name
    options = spaces.space_options(args) | {key: getattr(args, key) for key in _OPTIONS}
    functions = (*name.split(","), args.mechanism, args.against)
    check_outputs([args.output, args.checkpoint], spaces.input_files(args, functions))
    # What a user's own function prints must not end up in the JSON.
    with common.progress_bar("checking") as progress, redirect_stdout(sys.stderr):
        result = claim(name, **options, checkpoint_folder=_cache_folder(), progress=progress)
    found = result.counterexample
    claimed = args.name is not None or found is not None
    if found and args.output:
        write_json(args.output, found.certificate)
    if args.json:
        common.print_json(_as_json(result, claimed=claimed))
    elif found and args.latex:
        print(counterexample_latex(found, result.mechanism))
    else:
        common.print_sections(
            counterexample_text(found) if found else None,
            _comparison_text(result, result.comparison) if result.comparison else None,
            _notes(result, args.output),
            result.verdict if claimed else None,
        )
    return 1 if found else 0
