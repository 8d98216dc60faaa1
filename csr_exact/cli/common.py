"""What the commands share: options, progress bars and printing."""

import argparse
import shutil
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from csr_exact.output import json_lines
from csr_exact.reports.tables import TABLE_ENDINGS


def _json_name(path: str) -> str:
    if path.lower().endswith(TABLE_ENDINGS):
        raise argparse.ArgumentTypeError("this file will hold JSON; --table writes a spreadsheet")
    return path


def add_output(parser: argparse.ArgumentParser, what: str = "the certificate") -> None:
    parser.add_argument("-o", "--output", metavar="FILE", type=_json_name, help=f"write {what}")


def print_json(data: object) -> None:
    sys.stdout.writelines(json_lines(data))


def print_sections(*sections: str | None) -> None:
    print("\n\n".join(filter(None, sections)))


class Progress:
    """Call it with the part that is done. Its `status` is shown too, and may change alone."""

    def __init__(self) -> None:
        self.done, self.status = 0.0, ""

    def __call__(self, part: float, status: str | None = None) -> None:
        self.done = min(part, 1.0)
        self.status = self.status if status is None else status


@contextmanager
def progress_bar(label: str) -> Iterator[Progress | None]:
    """The bar shows on a terminal, after a second."""
    if not sys.stderr.isatty():
        yield None
        return
    progress, finished = Progress(), threading.Event()

    # A thread draws, so that the clock also runs through steps that report no progress.
    def show() -> None:
        if finished.wait(1):
            return
        from tqdm import tqdm

        layout, size = (
            "{desc} {percentage:3.0f}% |{bar}| {elapsed}{postfix}",
            shutil.get_terminal_size(),
        )
        width = min(size.columns or 80, 80) - 1
        with tqdm(
            total=1.0, desc=label, leave=False, bar_format=layout, ncols=width, nrows=24
        ) as bar:
            while not finished.wait(0.2):
                bar.n = progress.done
                bar.set_postfix_str(progress.status, refresh=False)
                bar.refresh()

    (painter := threading.Thread(target=show, daemon=True)).start()
    try:
        yield progress
    finally:
        finished.set()
        painter.join()
