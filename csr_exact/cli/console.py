"""One run of a command: what it has read, the files that it will write, and what it prints."""

import argparse
import os
import sys
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from checkers import Instance, Verdict
from csr_exact.cli import common
from csr_exact.cli.flags import keywords_of, reading_options
from csr_exact.messages.voices import FLAGS
from csr_exact.options.commands import COMMAND_OPTIONS
from csr_exact.output import OutputFile, check_outputs, json_lines, write_together
from csr_exact.reports.text import Section

if TYPE_CHECKING:
    from csr_exact.api.inputs import InputRead, RunningBudget


def worded(messages: Iterable[str]) -> list[str]:
    """Messages as the command line words them."""
    return [FLAGS.say(message) for message in messages]


class Console:
    """Files are written together, just before the result is printed. Warnings come last.

    Attributes:
        reading: The instance that was read, with how; None until one is.
        receipt: How each table was read.
        warnings: The doubts about those tables, and anything else that must not be overlooked.
        hides_names: Those two may hold names, and must stay out of a report that has codes.
    """

    def __init__(self, args: argparse.Namespace) -> None:
        self.args = args
        self.as_json: bool = getattr(args, "json", False)
        self.reading: InputRead | None = None
        self.receipt: list[str] = []
        self.warnings: list[str] = []
        self.has_read_table = False
        self.hides_names = False
        self._files: list[OutputFile] = []

    # Input. The services are imported late, so that verifying a certificate loads no reader.

    @cached_property
    def budget(self) -> "RunningBudget":
        """The one time budget of this command, reading included."""
        from csr_exact.api.inputs import start_budget

        accepts_gap = getattr(self.args, "within", None) is not None
        return start_budget(getattr(self.args, "budget", None), accepts_gap=accepts_gap)

    def keywords(self, command: str) -> dict[str, Any]:
        """The command's flags as keywords of its function, with the budget that is running."""
        return keywords_of(self.args, COMMAND_OPTIONS[command]) | {"budget": self.budget}

    def check_outputs(self, outputs: Iterable[str | None], *inputs: str | None) -> None:
        """Refuse outputs that would replace the instance's files, or these further inputs."""
        outputs = [path for path in outputs if path is not None]
        if not outputs:
            return
        from csr_exact.api.inputs import input_files

        instance = getattr(self.args, "instance", None)
        check_outputs(outputs, [*input_files(instance, reading_options(self.args)), *inputs])

    def _options(self) -> Mapping[str, Any]:
        from csr_exact.api.inputs import with_other_files

        paths = (getattr(self.args, name, None) for name in ("instance", "allocation"))
        return with_other_files(reading_options(self.args), *paths)

    def read_instance(self, source: Mapping[str, Any] | None = None) -> Instance:
        """Read the command's instance, or else this JSON form, with the command's flags."""
        from csr_exact.api.inputs import read_input

        given = self.args.instance if source is None else source
        with common.progress_bar("reading"):
            reading = read_input(given, self._options(), self.budget)
        self.show_reading(reading)
        return reading.instance

    def earlier_instance(self) -> Instance | None:
        """What an earlier release made of the tables that were read, if that differs."""
        if self.reading is None:
            return None
        from csr_exact.api.inputs import earlier_instance

        return earlier_instance(self.reading, self.args.instance, self._options())

    def read_allocation(self, instance: Instance, *, may_be_lottery: bool = False) -> Any:
        """Read the command's allocation, as JSON data. None if it was given none."""
        from csr_exact.api.inputs import read_submitted

        if self.args.allocation is None:
            return None
        submitted = read_submitted(
            self.args.allocation, instance, self._options(), may_be_lottery=may_be_lottery
        )
        self.show_receipt(submitted.receipt)
        return submitted.data

    def show_reading(self, reading: "InputRead") -> None:
        """Print the receipt now, and keep the warnings for the end."""
        self.reading = reading
        self.show_receipt(reading.receipt)
        self.warn(*(doubt.message for doubt in reading.warnings))

    def show_receipt(self, lines: Iterable[str]) -> None:
        for line in worded(lines):
            self.receipt.append(line)
            self.has_read_table = True
            is_detail = line.startswith(" ")
            print(f"    {line}" if is_detail else f"note: {line}", file=sys.stderr)

    def note(self, message: str) -> None:
        print(f"note: {FLAGS.say(message)}", file=sys.stderr)

    def warn(self, *messages: str) -> None:
        self.warnings.extend(messages)

    # Output

    def add_file(
        self, path: str, content: str | bytes | Iterable[str], *, private: bool = False
    ) -> None:
        self._files.append(OutputFile(path, content, private))

    def add_certificate(self, certificate: object) -> None:
        """The file of -o, if that was asked for."""
        if getattr(self.args, "output", None):
            self.add_file(self.args.output, json_lines(certificate))

    def add_report(self, verdict: Verdict, notes: Iterable[str] = (), **extra: Any) -> None:
        """The file of --html, if that was asked for."""
        if not getattr(self.args, "html", None):
            return
        from csr_exact.reports.page import render_page

        certificate = getattr(self.args, "certificate", None) or getattr(self.args, "output", None)
        receipt, warnings = self.receipt, worded(self.warnings)
        if self.hides_names:
            receipt, warnings = [], []
        with common.progress_bar("writing the page"):
            page = render_page(
                verdict,
                certificate and os.path.basename(certificate),
                notes=worded(notes),
                receipt=receipt,
                warnings=warnings,
                **extra,
            )
        self.add_file(self.args.html, page)

    def write_files(self) -> None:
        files, self._files = self._files, []
        write_together(files)

    def with_warnings(self, data: Mapping[str, Any]) -> dict[str, Any]:
        """A command that has read a table, or has a warning, says so in its JSON."""
        if not (self.has_read_table or self.warnings):
            return dict(data)
        details = [FLAGS.as_json(warning) for warning in self.warnings]
        return {**data, "warnings": worded(self.warnings), "warning_details": details}

    def print_json(self, data: Mapping[str, Any]) -> None:
        self.write_files()
        common.print_json(self.with_warnings(data))

    def print_sections(self, *sections: Section) -> None:
        self.write_files()
        blocks = []
        for section in sections:
            lines = [section] if isinstance(section, str) else section or ()
            blocks.append("\n".join(worded(lines)))
        common.print_sections(*blocks)

    def finish(self) -> None:
        self.write_files()
        sys.stdout.flush()
        for warning in worded(self.warnings):
            print(f"warning: {warning}", file=sys.stderr)
