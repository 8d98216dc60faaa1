"""`csr-exact sweep`."""

import argparse
from collections.abc import Iterable

from checkers.core import shapes
from checkers.core.rationals import Number, number_text
from csr_exact.certificates import Json
from csr_exact.cli import common, reading
from csr_exact.cli.solve import report_infeasible
from csr_exact.formats.files.faults import in_file
from csr_exact.formats.loading import json_form
from csr_exact.output import check_outputs, write_atomically, write_json
from csr_exact.reports import curves
from csr_exact.rule.solver import InfeasibleError
from csr_exact.sweeping.curves import Sweep, mark_symbol, sweep_instance


def add_arguments(parser: argparse.ArgumentParser) -> None:
    reading.add_instance(parser)
    add = parser.add_argument
    add(
        "--constraint",
        metavar="NAME",
        help='its name or number; or write the bound as "t" in the file',
    )
    add("--bound", choices=("min", "max"), help="which bound is t, if the constraint has both")
    add("--agent", metavar="NAME", action="append", help="show only this agent (may be repeated)")
    add("--latex", action="store_true", help="print LaTeX")
    add("--plot", metavar="FILE", help="write a plot as PNG, SVG or PDF")
    common.add_output(parser)


def _json(result: Sweep, agents: list[str]) -> Json:
    def texts(values: Iterable[Number | None]) -> list[str | None]:
        return [None if value is None else number_text(value) for value in values]

    fields = ("from", "to", "intercept", "slope")
    return {
        "feasible": texts(result.feasible),
        "breakpoints": texts(result.breakpoints),
        "pieces": {
            a: [[dict(zip(fields, texts(p), strict=True)) for p in c] for c in result.pieces[a]]
            for a in agents
        },
        "shares": {
            a: [str(result.expression(curve)) for curve in result.pieces[a]] for a in agents
        },
    }


def run(args: argparse.Namespace) -> int:
    if args.plot:
        curves.check_plot_name(args.plot)
    check_outputs([args.output, args.plot], reading.instance_files(args))
    form, constraint, bound = json_form(args.instance), args.constraint, args.bound
    with in_file(args.instance):
        if marked := mark_symbol(form):
            instance, constraint, bound = reading.instance_from(args, marked[0]), *marked[1:]
    if not marked:
        instance = reading.instance_from(args)
    agents = list(dict.fromkeys(args.agent or instance.agents))
    shapes.lookup_all(instance.agent_index, agents, "--agent", "agent")
    try:
        with in_file(args.instance), common.progress_bar("sweeping") as progress:
            result = sweep_instance(instance, constraint, bound, progress=progress)
    except InfeasibleError as error:
        return report_infeasible(args, error)
    if args.output:
        write_json(args.output, result.certificate)
    if args.plot:
        write_atomically(args.plot, curves.sweep_plot(result, agents, args.plot))
    if args.json:
        common.print_json(_json(result, agents))
    elif args.latex:
        print(curves.sweep_latex(result, agents))
    else:
        common.print_sections(curves.sweep_text(result, agents), str(result.verdict))
    return 0
