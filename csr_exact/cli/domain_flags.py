"""The flags that choose a domain of instances, for `fuzz` and `suite`."""

import argparse

from csr_exact import Domain
from csr_exact.api.domains import feature_meanings, left_out_by
from csr_exact.cli import flags
from csr_exact.options.fuzzing import FEATURE_OPTIONS, INSTANCE_SEED, size_options
from csr_exact.reports.text import table


def add_domain(parser: argparse.ArgumentParser, examples: int | None) -> argparse._ArgumentGroup:
    """Add the flags. `examples` is the default count; if it is None, the run goes by time."""
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.epilog = "features:\n" + table(feature_meanings().items())
    group = parser.add_argument_group("which instances")
    flags.add_options(group, *FEATURE_OPTIONS, *size_options(examples), INSTANCE_SEED)
    return group


def domain_from(args: argparse.Namespace) -> Domain:
    without = args.without.split(",")
    without += left_out_by(strict=args.strict, square=args.square, unconstrained=args.unconstrained)
    return Domain.of(
        args.domain,
        without=without,
        force=args.force,
        infeasible=args.infeasible,
        agents=args.agents,
        objects=args.objects,
    )
