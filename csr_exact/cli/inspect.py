"""`csr-exact inspect`."""

import argparse

from csr_exact import Structure, structure
from csr_exact.cli import flags
from csr_exact.cli.console import Console
from csr_exact.cli.running import run_command
from csr_exact.views.naming import sizes
from csr_exact.wording import listing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_instance(parser)


def _describe(found: Structure) -> list[str]:
    if found.hierarchies:
        promise = "with a fractional bound"
        if found.integral:
            promise = "with whole bounds, so every feasible allocation has an exact lottery"
        lines = [f"A bi-hierarchy, {promise}:"]
        for number, hierarchy in enumerate(found.hierarchies, 1):
            lines.append(f"  hierarchy {number}: {listing(hierarchy) or 'empty'}")
        return lines
    if found.odd_cycle:
        opening = "Not a bi-hierarchy: each of these sets crosses the next, and the last the first:"
        return [opening, *(f"  {name}" for name in found.odd_cycle)]
    return [f"Not a bi-hierarchy: {found.weighted} has unequal coefficients."]


def _inspect(args: argparse.Namespace, console: Console) -> int:
    instance = console.read_instance()
    found = structure(instance)
    if args.json:
        console.print_json(
            {
                "agents": len(instance.agents),
                "objects": len(instance.objects),
                "sha256": instance.sha256,
                "bihierarchy": found.is_bihierarchy,
                "hierarchies": found.hierarchies,
                "odd_cycle": found.odd_cycle,
                "weighted": found.weighted,
            }
        )
    else:
        digest = f"Instance SHA-256: {instance.sha256}"
        console.print_sections([sizes(instance), digest, *_describe(found)])
    return 0


def run(args: argparse.Namespace) -> int:
    return run_command(args, _inspect)
