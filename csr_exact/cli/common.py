"""What the commands share: options, progress bars and printing."""

import argparse
import os
import shutil
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from checkers import Instance, Verdict
from csr_exact.certificates import Json
from csr_exact.formats.allocation_tables import TABLE_ENDINGS
from csr_exact.formats.loading import load_allocation, load_instance
from csr_exact.formats.output import json_lines, write_atomically

_READING = {
    "--supply": ("N", "copies of each object (default: 1)"),
    "--supplies": ("FILE", "a table of objects and their supplies"),
    "--quotas": ("FILE", "a table of quotas: name, agents or group, objects, min, max"),
    "--outside": ("NAME", "add an outside option, of unlimited supply"),
    "--unranked": ("last|forbidden", "what becomes of unlisted objects (default: last)"),
    "--demand": ("N", "objects for each agent (default: 1)"),
    "--shape": ("choices|grid|long", "a table's shape, where it is ambiguous"),
    "--values": ("ranks|scores", "whether lower or higher numbers are better"),
    "--agent-column": ("TITLE", "the column that names the agents"),
    "--group-column": ("TITLE", "the column that gives their groups"),
    "--ignore-column": ("TITLE", "a column to leave out (may be repeated)"),
    "--sheet": ("NAME", "the sheet to read from any workbook that has several"),
    "--encoding": ("NAME", "the code page of text that is not Unicode, such as cp1252"),
}


def add_reading(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("completing and reading a preference file")
    for flag, (metavar, summary) in _READING.items():
        action = "append" if flag == "--ignore-column" else "store"
        choices = metavar.split("|") if "|" in metavar else None
        group.add_argument(flag, metavar=metavar, help=summary, action=action, choices=choices)


def add_instance(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="INSTANCE", help="JSON, PrefLib, CSV, TSV or xlsx")
    add_reading(parser)


def reading_options(args: argparse.Namespace) -> Json:
    fields = (flag[2:].replace("-", "_") for flag in _READING)
    return {field: getattr(args, field) for field in fields if getattr(args, field) is not None}


def instance_from(args: argparse.Namespace) -> Instance:
    notes: list[str] = []
    instance = load_instance(args.instance, note=notes.append, **reading_options(args))
    for note in notes:
        print(f"note: {note}", file=sys.stderr)
    return instance


def instance_files(args: argparse.Namespace) -> list[str | None]:
    return [args.instance, args.supplies, args.quotas]


def _json_name(path: str) -> str:
    if path.lower().endswith(TABLE_ENDINGS):
        raise argparse.ArgumentTypeError("this file will hold JSON; --table writes a spreadsheet")
    return path


def add_output(parser: argparse.ArgumentParser, what: str = "the certificate") -> None:
    parser.add_argument("-o", "--output", metavar="FILE", type=_json_name, help=f"write {what}")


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
    return {
        "allocation": load_allocation(
            args.allocation, instance, sheet=args.sheet, encoding=args.encoding
        )
    }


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
    done, finished = 0.0, threading.Event()

    def advance(part: float) -> None:
        nonlocal done
        done = min(part, 1.0)

    # A thread draws, so that the clock also runs through steps that report no progress.
    def show() -> None:
        if finished.wait(1):
            return
        from tqdm import tqdm

        layout, size = "{desc} {percentage:3.0f}% |{bar}| {elapsed}", shutil.get_terminal_size()
        width = min(size.columns or 80, 80) - 1
        with tqdm(
            total=1.0, desc=label, leave=False, bar_format=layout, ncols=width, nrows=24
        ) as bar:
            while not finished.wait(0.2):
                bar.n = done
                bar.refresh()

    (painter := threading.Thread(target=show, daemon=True)).start()
    try:
        yield advance
    finally:
        finished.set()
        painter.join()
