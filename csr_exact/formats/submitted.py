"""Read somebody's result for an instance: JSON, or a table whose recipe is guessed."""

from dataclasses import dataclass, field
from typing import Any

from checkers import InputError, Instance
from checkers.core import shapes
from checkers.model.allocation import read_allocation
from csr_exact.certificates import Json, bare_allocation
from csr_exact.formats.files.store import Files
from csr_exact.formats.guess.draft import Draft, Flags, TablePlan
from csr_exact.formats.guess.proposal import file_format, guess_result
from csr_exact.formats.read import receipt
from csr_exact.formats.read.assembly import read_json
from csr_exact.formats.read.results import read_result
from csr_exact.formats.read.submitted_lottery import load_lottery, lottery_entries
from csr_exact.formats.read.tables import Table, in_table
from csr_exact.messages.message import Message, in_file


@dataclass
class SubmittedAttempt:
    """How far a result could be read.

    Attributes:
        draft: Its table, with any questions; None for JSON.
        data: `{"allocation": ...}` or `{"lottery": ...}`; None while there is a question.
        receipt: How the table was read.
        error: Why it could not be read.
    """

    draft: Draft | None = None
    data: Json | None = None
    receipt: list[Message] = field(default_factory=list)
    error: InputError | None = None


def _checked(data: Any, instance: Instance, *, is_json: bool) -> Json:
    entries = lottery_entries(data)
    if entries is not None:
        from checkers.audits.ex_post import submitted_lottery

        # Here a fault in an outcome can still be put down to its file.
        if lottery := load_lottery(entries):
            submitted_lottery(instance, lottery.outcomes)
        return {"lottery": entries}
    if not is_json:
        return dict(data)
    result = {"allocation": bare_allocation(shapes.mapping(data, "allocation"), instance)}
    read_allocation(instance, result)
    return result


def _read(
    plan: TablePlan, files: Files, flags: Flags, instance: Instance, result: SubmittedAttempt
) -> None:
    path = files.path(plan.file)
    with in_table(path, "result"):
        content = files.content(plan.file)
        if file_format(plan.file, content) == "json":
            result.data = _checked(
                read_json(content, flags.get("encoding")), instance, is_json=True
            )
            return
        result.draft = draft = guess_result(plan, files, flags, instance)
        if draft.doubts:
            return
        table = Table("result", draft.as_recipe(marked=False), files)
    with table.reporting():
        data = read_result(table, instance)
    result.receipt = receipt.table_lines(table)
    with in_file(path):
        result.data = _checked(data, instance, is_json=False)


def read_submitted_file(
    plan: TablePlan, files: Files, flags: Flags, instance: Instance
) -> SubmittedAttempt:
    result = SubmittedAttempt()
    try:
        _read(plan, files, flags, instance, result)
    except InputError as error:
        result.error = error
    return result
