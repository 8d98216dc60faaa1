"""`--html`, for the commands that write a page."""

import argparse
import os
from typing import Any

from checkers import Verdict
from csr_exact.cli import WARNINGS, common
from csr_exact.output import write_atomically


def add_html(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--html", metavar="FILE", help="write a self-contained report page")


def save_page(args: argparse.Namespace, verdict: Verdict, **extra: Any) -> None:
    if getattr(args, "html", None):
        from csr_exact.reports.page import render_page

        saved = args.certificate if "certificate" in args else args.output
        name, receipt = saved and os.path.basename(saved), getattr(args, "receipt", ())
        with common.progress_bar("writing the page"):
            warnings = WARNINGS.get() or ()
            page = render_page(verdict, name, receipt=receipt, warnings=warnings, **extra)
        write_atomically(args.html, page)
