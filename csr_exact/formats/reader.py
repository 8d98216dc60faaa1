"""Read a job: the one path for Python, the command line and the page."""

import os
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from checkers import InputError, Instance
from checkers.core.errors import LimitError, fold, printable
from csr_exact.budget import Budget
from csr_exact.certificates import Json
from csr_exact.formats.attempt import Attempt, attempt
from csr_exact.formats.files.faults import Faults
from csr_exact.formats.files.store import Files, is_workbook
from csr_exact.formats.guess.draft import Flags
from csr_exact.formats.jobs import OpenJob, open_job
from csr_exact.formats.read import receipt
from csr_exact.formats.read.assembly import Assembly
from csr_exact.formats.trials import Trials
from csr_exact.messages import reading_files, reading_receipt
from csr_exact.messages.doubts import Doubt
from csr_exact.messages.message import Message, in_file, message_of
from csr_exact.messages.names import unknown_name
from csr_exact.options.recipe import ReadingJob


class Reading(NamedTuple):
    """An `instance`, the lines of its `receipt`, the `warnings` about it, and how it was built."""

    instance: Instance
    receipt: list[str]
    warnings: list[Doubt]
    assembly: Assembly

    @property
    def recipe(self) -> Json:
        """The recipe that was followed."""
        return self.assembly.stated_recipe


def check_sheet(flags: Flags, files: Files) -> None:
    """One `sheet` serves all of a command's workbooks, so one of them must have it."""
    from csr_exact.formats.files.workbooks.book import sheet_names

    for name in filter(os.path.isfile, map(os.fspath, flags.get("other_files", ()))):
        with suppress(InputError):
            files.content(name)
    books = filter(is_workbook, files.contents.values())
    tabs = [tab for content in books for tab in sheet_names(content)]
    if not tabs:
        raise InputError(reading_files.NO_WORKBOOK())
    if fold(flags["sheet"]) not in map(fold, tabs):
        raise InputError(unknown_name("sheet", flags["sheet"], tabs).about_option("sheet"))


def refusal(questions: list[Doubt], faults: list[Message]) -> InputError:
    """One error for the questions about the first file that has any, and its other faults."""
    file = questions[0].file
    gathered = Faults()
    for question in questions:
        if question.file == file:
            gathered.add(question.text)
    for fault in faults:
        if [printable(name) for name in fault.content.files] == [file]:
            gathered.add(fault.changed(files=()))
    try:
        with in_file(file):
            gathered.settle()
    except InputError as error:
        return error
    raise AssertionError("there was a question")


def receipt_of(assembly: Assembly) -> list[Message]:
    tables = sorted(assembly.tables, key=lambda table: table.kind != "preferences")
    lines = [line for table in tables for line in receipt.table_lines(table)]
    if tables:
        lines += receipt.instance_lines(assembly.instance, assembly.plain)
    if accepted := assembly.recipe.get("accept"):
        lines.append(reading_receipt.ACCEPTED(names=accepted))
    return lines + assembly.notes


@dataclass(frozen=True)
class JobRead:
    """A job, and how far it could be read. Every remedy in it has been tried."""

    opened: OpenJob
    result: Attempt

    @property
    def doubts(self) -> list[Doubt]:
        return [*self.result.questions, *self.result.warnings]

    def reading(self) -> Reading:
        """The reading. If the tables could not be read, raises the error that says why."""
        result = self.result
        if result.questions:
            raise refusal(result.questions, result.faults)
        if result.error is not None:
            raise result.error
        assert result.assembly is not None
        lines = receipt_of(result.assembly)
        if self.opened.by_recipe:
            lines = [line.for_recipe() for line in lines]
        return Reading(result.assembly.instance, list(lines), result.warnings, result.assembly)


def _with_tried_remedies(opened: OpenJob, result: Attempt) -> Attempt:
    trials = Trials(opened, result)

    def worded(text: Message) -> Message:
        return text.for_recipe() if opened.by_recipe else text

    questions = [q._replace(text=worded(trials.of_problem(q.text))) for q in result.questions]
    if result.is_read:
        warnings = [trials.of_warning(doubt) for doubt in result.warnings]
    else:  # no remedy can be tried until the tables can be read
        asked = {question.subject for question in questions if question.subject}
        others = [doubt for doubt in result.warnings if doubt.subject not in asked]
        warnings = [doubt._replace(text=doubt.text.changed(remedies=())) for doubt in others]
    warnings = [doubt._replace(text=worded(doubt.text)) for doubt in warnings]

    error = result.error
    if error is not None and not isinstance(error, LimitError):
        whole = message_of(error)
        if whole.content.details:
            details = (trials.of_problem(detail) for detail in whole.content.details)
            whole = whole.changed(details=tuple(details))
        else:
            whole = trials.of_problem(whole)
        error.args = (worded(whole), *error.args[1:])
    return replace(result, questions=questions, warnings=warnings)


def read_job(
    job: ReadingJob, budget: Budget = None, files: Files | None = None, *, searches: bool = True
) -> JobRead:
    """Complete the job's recipe, read by it, review it, and try the remedies of all that it says.

    Raises an input error only if the job cannot even be opened. `budget` is the time in which to
    find the most that whole assignments can place; unless it `searches`, that is not looked for.
    """
    opened = open_job(job, files)
    result = attempt(opened, budget, searches=searches)
    if result.is_read and "sheet" in opened.flags and not opened.by_recipe:
        check_sheet(opened.flags, opened.files)
    return JobRead(opened, _with_tried_remedies(opened, result))
