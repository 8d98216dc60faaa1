"""`csr-exact claim`."""

import argparse
import os
import sys
from contextlib import redirect_stdout

from checkers import InputError
from checkers.errors import printable
from csr_exact.certificates import Json
from csr_exact.claims.catalogue import CLAIMS
from csr_exact.claims.prover import claim
from csr_exact.claims.space import FAMILIES
from csr_exact.claims.subjects import MECHANISMS
from csr_exact.cli import common
from csr_exact.formats.output import check_outputs, make_folder, write_json
from csr_exact.reports.counterexample import counterexample_latex, counterexample_text
from csr_exact.reports.text import table

_OPTIONS = (
    *("agents", "objects", "strict", "supplies", "demand", "outside", "constraints", "family"),
    *("mechanism", "random", "seed", "jobs", "scheduler", "checkpoint"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    claims = table((name, found.statement) for name, found in CLAIMS.items())
    parser.epilog = f"claims:\n{claims}\n\nfamilies:\n{table(FAMILIES.items())}"
    add = parser.add_argument
    add("name", metavar="NAME", nargs="?", help="a claim, several with commas, or MODULE:FUNCTION")
    add("--paper", action="store_true", help="check the statements of the paper instead")
    add("--save", metavar="FOLDER", help="with --paper, write the certificates here")
    add("--mechanism", default="serial-rule", help=f"{', '.join(MECHANISMS)} or MODULE:FUNCTION")
    add("--latex", action="store_true", help="print a counterexample as LaTeX")
    common.add_output(parser, "a counterexample's certificate")
    add = parser.add_argument_group("which instances").add_argument
    add("--agents", type=int, metavar="N")
    add("--objects", type=int, metavar="K")
    add("--strict", action="store_true", help="no ties")
    add("--supplies", metavar="Q,...", default="1", help="one supply for all objects, or one each")
    add("--demand", type=int, metavar="D", help="objects for each agent (default: 1)")
    add("--outside", metavar="NAME", help="add an outside option, which everyone ranks last")
    add(
        "--constraints", metavar="FILE", help="a JSON instance or list of constraints to hold fixed"
    )
    add("--family", choices=list(FAMILIES), help="also range over all constraints of a family")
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
    from csr_exact.claims.paper import check_paper

    if args.save:
        make_folder(args.save)
    with common.progress_bar("checking") as progress:
        results = check_paper(progress)
    for statement, check in results if args.save else ():
        if check.certificate:
            write_json(os.path.join(args.save, f"{statement.key}.json"), check.certificate)
    failed = sum(check.held is False for _, check in results)
    if args.json:
        entries = [
            {
                "key": s.key,
                "place": s.place,
                "statement": s.text,
                "holds": c.held,
                "domain": c.domain,
            }
            for s, c in results
        ]
        common.print_json({"holds": not failed, "statements": entries})
    else:
        words = {True: "holds", False: "FAILS", None: "no counterexample"}
        lines = [f"{s.place}: {s.text}\n  {words[c.held]} ({c.domain})" for s, c in results]
        common.print_sections(
            "\n".join(lines),
            f"{'REFUTED' if failed else 'NOT REFUTED'}: {failed} of {len(results)} statements fail",
        )
    return 1 if failed else 0


def run(args: argparse.Namespace) -> int:
    if args.paper == (args.name is not None):
        raise InputError("give a claim's NAME, or --paper (see claim --help)")
    if args.paper:
        return _paper(args)
    if args.constraints is None and None in (args.agents, args.objects):
        raise InputError("give --agents and --objects")
    own = [
        name.rpartition(":")[0] for name in (*args.name.split(","), args.mechanism) if ":" in name
    ]
    check_outputs(
        [args.output, args.checkpoint], [args.constraints, *own, *(f"{m}.py" for m in own)]
    )
    options = {name: getattr(args, name) for name in _OPTIONS}
    # What a user's own function prints must not end up in the JSON.
    with common.progress_bar("checking") as progress, redirect_stdout(sys.stderr):
        result = claim(args.name, **options, checkpoint_folder=_cache_folder(), progress=progress)
    found = result.counterexample
    if found and args.output:
        write_json(args.output, found.certificate)
    if args.json:
        facts: Json = {
            key: getattr(result, key)
            for key in ("holds", "profiles", "classes", "infeasible", "resumed", "verdict")
        }
        if found:
            facts |= {"claim": found.claim, "reason": found.reason, "instance": found.instance}
            facts |= {"split_dependent": found.split_dependent, "certificate": found.certificate}
            facts["latex"] = counterexample_latex(found, result.mechanism)
        common.print_json(facts)
    elif found and args.latex:
        print(counterexample_latex(found, result.mechanism))
    else:
        notes = [f"Resumed with {result.resumed:,} classes already done."] * bool(result.resumed)
        notes += [f"There is no counterexample to write to {printable(args.output or '')}."] * bool(
            args.output and not found
        )
        common.print_sections(
            counterexample_text(found) if found else None, "\n".join(notes), result.verdict
        )
    return 1 if found else 0
