"""What the commands share: options, progress bars and printing."""

import argparse
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from checkers import Instance
from csr_exact.formats.loading import load_instance
from csr_exact.formats.output import json_lines


def add_instance(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="INSTANCE", help="an instance in JSON")


def instance_from(args: argparse.Namespace) -> Instance:
    return load_instance(args.instance)


def instance_files(args: argparse.Namespace) -> list[str | None]:
    return [args.instance]


def add_output(parser: argparse.ArgumentParser, what: str = "the certificate") -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help=f"write {what}")


def print_json(data: object) -> None:
    sys.stdout.writelines(json_lines(data))


def print_sections(*sections: str | None) -> None:
    print("\n\n".join(filter(None, sections)))


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None] | None]:
    """A callback for the part that is done. The bar shows on a terminal, after a second."""
    if not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    layout = "{desc} {percentage:3.0f}% |{bar}| {elapsed}"
    with tqdm(total=1.0, desc=label, delay=1, leave=False, miniters=0, bar_format=layout) as bar:

        def advance(part: float) -> None:
            bar.update(min(part, 1.0) - bar.n)

        yield advance
