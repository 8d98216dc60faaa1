"""`csr-exact sweep`."""

import argparse

from csr_exact.api.sweeping import chosen_agents, marked_bound, sweep
from csr_exact.cli import common, flags
from csr_exact.cli.console import Console
from csr_exact.cli.running import run_command
from csr_exact.messages.message import in_file
from csr_exact.options.theory import SWEEP
from csr_exact.reports import curves
from csr_exact.reports.as_json import sweep_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_instance(parser)
    flags.add_options(parser, *SWEEP)
    common.add_output(parser)


def _sweep(args: argparse.Namespace, console: Console) -> int:
    if args.plot:
        curves.check_plot_name(args.plot)
    console.check_outputs([args.output, args.plot])
    form, constraint, bound = None, args.constraint, args.bound
    with in_file(args.instance):
        marked = marked_bound(args.instance)
        if marked is not None:
            form, constraint, bound = marked
        instance = console.read_instance(form) if form else None
    instance = instance or console.read_instance()
    agents = chosen_agents(instance, args.agent)
    with in_file(args.instance), common.progress_bar("sweeping") as progress:
        result = sweep(instance, constraint, bound, progress=progress)
    console.add_certificate(result.certificate)
    if args.plot:
        console.add_file(args.plot, curves.sweep_plot(result, agents, args.plot))
    if args.json:
        console.print_json(sweep_json(result, agents))
    elif args.latex:
        console.print_sections(curves.sweep_latex(result, agents))
    else:
        console.print_sections(curves.sweep_text(result, agents), result.verdict.lines())
    return 0


def run(args: argparse.Namespace) -> int:
    return run_command(args, _sweep)
