"""Read tables, for any front end: complete the recipe, review it, and apply remedies.

>>> files = {"p.csv": b"Name,Year,First choice\\nAnn,8,Chess\\nBen,7,Chess\\nCal,8,Clay"}
>>> job = ReadingJob("p.csv", {"supply": 2}, contents=files)
>>> [doubt] = read_tables(job).doubts
>>> doubt.columns, doubt.remedies[0].effect
(('Year',), 'makes 2 groups')
>>> read_tables(apply_remedy(job, doubt.remedies[0])).doubts
[]
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import cast

from checkers import InputError, Instance
from checkers.core import limits
from csr_exact.budget import Budget
from csr_exact.certificates import Json
from csr_exact.formats import keywords
from csr_exact.formats.files.store import Files
from csr_exact.formats.guess.draft import Draft, TablePlan
from csr_exact.formats.guess.opening import open_draft
from csr_exact.formats.guess.stated import table_flags
from csr_exact.formats.jobs import plan_of, recipe_in, with_base
from csr_exact.formats.read.sheets import Sheet, cut_by_titles
from csr_exact.formats.read.tables import entries_by_key, is_needed
from csr_exact.formats.reader import JobRead, Reading, read_job, refusal
from csr_exact.formats.recipe import numbered_tables, uses_of
from csr_exact.formats.remedies import is_complete, with_remedy
from csr_exact.formats.sorting import sort_uploads
from csr_exact.formats.submitted import read_submitted_file
from csr_exact.formats.write.recipe_text import recipe_text
from csr_exact.messages import reading_recipes as texts
from csr_exact.messages import reading_review
from csr_exact.messages.doubts import Doubt
from csr_exact.messages.message import Message, in_file, message_of
from csr_exact.messages.remedies import Remedy
from csr_exact.options.changes import use
from csr_exact.options.recipe import OPEN, ColumnUse, ReadingJob, Recipe, TableRecipe

SAMPLE_ROWS = 4


@dataclass(frozen=True)
class ColumnRead:
    """One column, as a menu shows it.

    Attributes:
        key: What a recipe calls it.
        position: Its number in the file; None if the file has lost it.
        uses: Its roles, with their settings. It has none while its role is an open question.
        samples: Its cells in the first few rows.
        doubted: Its role is only a guess, or nobody has said that it does not matter.
    """

    key: str
    position: int | None
    uses: list[ColumnUse]
    samples: list[str]
    doubted: bool

    @property
    def absent(self) -> bool:
        return self.position is None


@dataclass(frozen=True)
class TableRead:
    """One table, as far as it could be read.

    Attributes:
        kind, index: Its kind, and its place among the tables of that kind.
        file, sheet: Where it is.
        keys: Its keys in the recipe, but for the columns and for those that are open questions.
        rows: How many rows it has under its header; None if it is no table, or cannot be cut.
        columns: Its columns, from the left.
    """

    kind: str
    index: int
    file: str
    sheet: str | None
    keys: TableRecipe
    rows: int | None
    columns: list[ColumnRead]


@dataclass(frozen=True)
class TablesRead:
    """All that reading a job gave.

    Attributes:
        job: The job, to apply remedies to.
        recipe: The completed recipe, with a "?" for each open question; None if there is none.
        tables: Its tables, in the recipe's order.
        reading: The instance with how it was built; None unless the tables could be read.
        doubts: The open questions, which are `blocking`, and then the warnings.
        error: What else keeps the tables from being read.
    """

    job: ReadingJob
    recipe: Recipe | None = None
    tables: list[TableRead] = field(default_factory=list)
    reading: Reading | None = None
    doubts: list[Doubt] = field(default_factory=list)
    error: Message | None = None
    _read: JobRead | None = field(default=None, repr=False, compare=False)

    @property
    def instance(self) -> Instance | None:
        return None if self.reading is None else self.reading.instance

    @property
    def receipt(self) -> list[str]:
        return [] if self.reading is None else self.reading.receipt

    @property
    def recipe_text(self) -> str | None:
        """The recipe as TOML, with its doubts and sample values as comments."""
        if self.recipe is None:
            return None
        samples = [
            {
                column.key: list(dict.fromkeys(filter(None, column.samples)))
                for column in table.columns
            }
            for table in self.tables
        ]
        return recipe_text(self.recipe, self.doubts, samples)

    def require(self) -> Reading:
        """The reading. Without one, raises the `InputError` that says why."""
        if self.reading is not None:
            return self.reading
        if self._read is not None:
            self._read.reading()
        raise InputError(self.error)


@dataclass(frozen=True)
class ResultRead:
    """Somebody's allocation or lottery, as far as it could be read.

    Attributes:
        table: Its table; None for JSON.
        data: What to pass to `audit`; None unless it could be read.
        receipt, doubts, error: As in `TablesRead`.
    """

    table: TableRead | None = None
    data: Json | None = None
    receipt: list[Message] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    error: Message | None = None

    def require(self) -> Json:
        """The data. Without any, raises the `InputError` that says why."""
        if self.doubts:
            raise refusal(self.doubts, [])
        if self.data is None:
            raise InputError(self.error)
        return self.data


@dataclass(frozen=True)
class FoundTable:
    """A table among some files, or a whole file that is no table.

    Attributes:
        file, sheet: Where it is.
        kind: A kind of table; or "recipe", "certificate", "key" or "unused"; or "?" if the user
            must say.
        titles: Its first few titles.
        encodings: If its encoding is in doubt, one of its lines in each likely one.
        fault: Why it cannot be read.
        replaces: The file and sheet of another table of which it seems to be a new version.
    """

    file: str
    sheet: str | None
    kind: str
    titles: list[str]
    encodings: dict[str, str]
    fault: Message | None
    replaces: tuple[str, str | None] | None


def _column(key: str, entry: object, position: int | None, samples: list[str]) -> ColumnRead:
    uses = [] if entry == OPEN else uses_of(entry)
    roles = [str(own.get("role")) for own in uses]
    plain = [own | {"role": role.removesuffix(OPEN)} for own, role in zip(uses, roles, strict=True)]
    doubted = not uses or any(role.endswith(OPEN) for role in roles)
    return ColumnRead(key, position, cast(list[ColumnUse], plain), samples, doubted)


def _table(kind: str, index: int, part: Json, sheet: Sheet | None) -> TableRead:
    keys = {key: value for key, value in part.items() if key != "columns" and value != OPEN}
    columns = []
    if sheet is not None:
        found, lost = entries_by_key(part, sheet)
        for at, key in enumerate(sheet.keys):
            samples = [str(cells[at]) for _, cells in sheet.rows[:SAMPLE_ROWS]]
            columns.append(_column(key, found.get(key, OPEN), sheet.position(at), samples))
        columns += [_column(key, e, None, []) for key, e in lost.items() if is_needed(key, e)]
    rows = None if sheet is None else len(sheet.rows)
    name = part.get("file", "")
    tab = keys.get("sheet")
    return TableRead(kind, index, name, tab, cast(TableRecipe, keys), rows, columns)


def _table_of_draft(draft: Draft, part: Json | None = None) -> TableRead:
    return _table(draft.kind, draft.plan.index, part or draft.as_recipe(marked=True), draft.sheet)


def _unguessed(plan: TablePlan, read: JobRead, part: Json | None) -> TableRead:
    """A table that a recipe states whole, or that the guess has not come to."""
    files = read.opened.files
    sheet = None
    with suppress(InputError):
        if part is None and plan.base is None:
            flags = table_flags(plan, read.opened.flags)
            draft = open_draft(plan.kind, plan.file, files, flags, narrow=True, plan=plan)
            return _table_of_draft(draft, draft.part | {"columns": plan.columns})
        part = part or plan.stated_part()
        if part.get("format", "table") == "table":
            sheet = cut_by_titles(part, files)
    return _table(plan.kind, plan.index, part or plan.stated_part(), sheet)


def _tables(read: JobRead) -> list[TableRead]:
    parts = {(kind, n): part for kind, n, part in numbered_tables(read.result.recipe or {})}
    drafts = {(draft.kind, draft.plan.index): draft for draft in read.result.drafts}
    tables = []
    for plan in read.opened.plans:
        own = (plan.kind, plan.index)
        if own in drafts:
            tables.append(_table_of_draft(drafts[own], parts.get(own)))
        else:
            tables.append(_unguessed(plan, read, parts.get(own)))
    return tables


def read_tables(
    job: ReadingJob, budget: Budget = None, earlier: TablesRead | None = None
) -> TablesRead:
    """Complete a job's recipe, read by it, and review it. It raises no `InputError`.

    Args:
        job: The tables, and what the user has said about them.
        budget: The time in which to find the most that whole assignments can place.
        earlier: The last reading. If it is of the same files, they need not be parsed again.

    Returns:
        The `TablesRead`.
    """
    files = None
    is_same = earlier and job.contents is not None and earlier.job.contents == job.contents
    if earlier and earlier._read and is_same and job.source is None:
        files = earlier._read.opened.files
    try:
        read = read_job(job, budget, files)
    except InputError as error:
        return TablesRead(job, error=message_of(error))
    result = read.result
    return TablesRead(
        read.opened.job,
        cast(Recipe | None, result.recipe),
        _tables(read),
        read.reading() if result.is_read else None,
        read.doubts,
        None if result.error is None else message_of(result.error),
        read,
    )


def apply_remedy(job: ReadingJob, remedy: Remedy) -> ReadingJob:
    """Make the changes of a remedy.

    Args:
        job: The job whose reading offered the remedy.
        remedy: One for which `can_apply` is true.

    Returns:
        The job with other `options` or another `partial` recipe. Both stay plain data.
    """
    if not can_apply(remedy):
        raise InputError(texts.REMEDY_HAS_BLANK())
    return with_remedy(with_base(job, Files(job.folder, job.contents)), remedy)


def can_apply(remedy: Remedy) -> bool:
    """Whether a remedy leaves no value or column for the user to choose."""
    return all(map(is_complete, remedy.changes))


def accept_doubt(job: ReadingJob, doubt: Doubt) -> ReadingJob:
    """The job in which a warning has been looked into, and all was found as it should be."""
    if doubt.text.code == reading_review.UNUSED.code and doubt.remedies:
        # Ignoring these very columns keeps the warning for any that a later export adds.
        return apply_remedy(job, doubt.remedies[-1])
    return apply_remedy(job, use("accept", doubt.identity))


def uploaded_recipe(name: str, content: bytes) -> Recipe:
    """The recipe in a file, as the `base` of a job."""
    with in_file(name):
        return cast(Recipe, recipe_in(content))


def _tried_on_result(job: ReadingJob, instance: Instance, files: Files, text: Message) -> Message:
    """A question or a fault of a result, with the remedies that settle it."""
    kept = []
    for remedy in text.remedies:
        if not can_apply(remedy):
            kept.append(remedy)
            continue
        after = _read_result(with_remedy(job, remedy), instance, files)
        if after.data is not None or all(text.code != doubt.text.code for doubt in after.doubts):
            kept.append(remedy)
    return text.changed(remedies=tuple(kept))


def _read_result(job: ReadingJob, instance: Instance, files: Files) -> ResultRead:
    try:
        if "file" not in job.partial.get("result", {}):
            raise InputError(texts.NO_RESULT_TABLE())
        plan = plan_of("result", 0, cast(Json, job.partial["result"]))
        read = read_submitted_file(plan, files, keywords.tidy(job.options), instance)
    except InputError as error:
        return ResultRead(error=message_of(error))
    table = None if read.draft is None else _table_of_draft(read.draft)
    doubts = [] if read.draft is None else read.draft.doubts
    error_text = None if read.error is None else message_of(read.error)
    return ResultRead(table, read.data, read.receipt, doubts, error_text)


def read_result_table(job: ReadingJob, instance: Instance) -> ResultRead:
    """Read the list to audit, which `job.partial["result"]` names. It raises no `InputError`."""
    files = Files(job.folder, job.contents)
    files.limit = limits.CERTIFICATE_BYTES
    read = _read_result(job, instance, files)
    doubts = [d._replace(text=_tried_on_result(job, instance, files, d.text)) for d in read.doubts]
    return replace(read, doubts=doubts)


def sort_files(contents: Mapping[str, bytes], *, audit: bool = False) -> list[FoundTable]:
    """Find the tables in some files, oldest first, and guess what each holds.

    With `audit`, one of them may be the list to audit.
    """
    return [
        FoundTable(
            upload.file,
            upload.sheet,
            upload.kind,
            [str(title) for title in (upload.rows or [[]])[0][:8] if title],
            upload.encodings,
            upload.fault,
            None if upload.replaces is None else (upload.replaces.file, upload.replaces.sheet),
        )
        for upload in sort_uploads(contents, audit=audit)
    ]
