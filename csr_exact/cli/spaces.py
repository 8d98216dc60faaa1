"""The flags that say which instances `claim` and `exists` range over."""

import argparse
from collections.abc import Iterable
from typing import Any

from checkers import InputError
from csr_exact.api.claims import function_files
from csr_exact.cli import flags
from csr_exact.messages import theory as texts
from csr_exact.options.theory import PREFERENCE_DOMAINS, SPACE


def add_space(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("which instances")
    flags.add_options(group, *SPACE)
    kinds = group.add_mutually_exclusive_group()
    for kind, summary in PREFERENCE_DOMAINS.items():
        kinds.add_argument(
            f"--{kind}", dest="domain", action="store_const", const=kind, help=summary
        )
    return group


def given_options(args: argparse.Namespace) -> dict[str, Any]:
    values = {**flags.keywords_of(args, SPACE), "domain": args.domain}
    return {
        name: value for name, value in values.items() if value is not None and value is not False
    }


def input_files(args: argparse.Namespace, functions: Iterable[str | None]) -> list[str | None]:
    """The files that the flags may name, and those of any functions named as MODULE:NAME."""
    return [args.constraints, args.rankings, args.only_profiles, *function_files(functions)]


def space_options(args: argparse.Namespace) -> dict[str, Any]:
    if args.constraints is None and None in (args.agents, args.objects):
        raise InputError(texts.NO_SIZE())
    return given_options(args)
