"""`csr-exact inspect`."""

import argparse

from csr_exact.bihierarchy import Structure, structure
from csr_exact.cli import common, reading
from csr_exact.views.naming import sizes
from csr_exact.wording import listing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    reading.add_instance(parser)


def _describe(found: Structure) -> str:
    if found.hierarchies:
        lines = [
            f"  hierarchy {n}: {listing(h) or 'empty'}" for n, h in enumerate(found.hierarchies, 1)
        ]
        promise = "with whole bounds, so every feasible allocation has an exact lottery"
        return "\n".join(
            [f"A bi-hierarchy, {promise if found.integral else 'with a fractional bound'}:", *lines]
        )
    if found.odd_cycle:
        opening = "Not a bi-hierarchy: each of these sets crosses the next, and the last the first:"
        return "\n  ".join([opening, *found.odd_cycle])
    return f"Not a bi-hierarchy: {found.weighted} has unequal coefficients."


def run(args: argparse.Namespace) -> int:
    instance = reading.instance_from(args)
    found = structure(instance)
    if args.json:
        common.print_json(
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
        print(f"{sizes(instance)}\nInstance SHA-256: {instance.sha256}\n{_describe(found)}")
    return 0
