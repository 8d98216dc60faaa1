"""What the commands share: options, progress bars and printing."""

import argparse
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from checkers import Instance, Verdict
from csr_exact.certificates import Json
from csr_exact.formats.loading import load_allocation, load_instance
from csr_exact.formats.output import json_lines, write_atomically


def add_instance(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="INSTANCE", help="an instance in JSON")


def instance_from(args: argparse.Namespace) -> Instance:
    return load_instance(args.instance)


def instance_files(args: argparse.Namespace) -> list[str | None]:
    return [args.instance]


def add_output(parser: argparse.ArgumentParser, what: str = "the certificate") -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help=f"write {what}")


def add_html(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--html", metavar="FILE", help="write a self-contained report page")


def write_page(args: argparse.Namespace, certificate: Any, verdict: Verdict, **extra: Any) -> None:
    if args.html:
        from csr_exact.reports.page import html_page

        saved = args.certificate if "certificate" in args else args.output
        name = saved and os.path.basename(saved)
        write_atomically(args.html, html_page(certificate, verdict, name, **extra))


def add_tolerance(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--tolerance",
        metavar="EPS",
        help="how far each probability may be off (default: 1e-9 for doubles, otherwise 0)",
    )


def allocation_from(args: argparse.Namespace, instance: Instance) -> Json:
    return {"allocation": load_allocation(args.allocation, instance)}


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
