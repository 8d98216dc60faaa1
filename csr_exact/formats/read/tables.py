"""One table of a recipe: its rows, and the role of each column."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

from checkers import InputError
from checkers.core.errors import fold, printable
from checkers.core.rationals import Number
from csr_exact.certificates import Json
from csr_exact.formats.files.cells import (
    BLANKS,
    NO,
    YES,
    Line,
    Names,
    Spellings,
    cell_name,
    likeness,
    number_at,
    spellings_of,
)
from csr_exact.formats.files.faults import Faults
from csr_exact.formats.files.store import Files
from csr_exact.formats.read.sheets import Sheet, cut_by_titles
from csr_exact.formats.recipe import uses_of
from csr_exact.messages import reading_receipt as receipt
from csr_exact.messages import reading_recipes as texts
from csr_exact.messages.doubts import Doubt
from csr_exact.messages.message import Message, Place, in_file, message_of
from csr_exact.messages.names import unknown_name
from csr_exact.messages.reading_questions import TO_LEAVE_OUT
from csr_exact.messages.remedies import Change, ColumnRole, Remedy, Setting
from csr_exact.options.changes import role_setting, setting
from csr_exact.options.reading import TABLE_KEYS
from csr_exact.options.recipe import OPEN, OTHERS


class Use(NamedTuple):
    """One role of one column."""

    column: int
    role: str
    settings: Mapping[str, Any]


def role_change(
    kind: str, sheet: Sheet, role: str, columns: Sequence[int], index: int = 0, **settings: Any
) -> ColumnRole:
    """The change that gives these columns a role. Only a recipe can give it `settings`."""
    arguments = [sheet.argument(column, by_title=kind != "preferences") for column in columns]
    # A list of numbers is shorter than a flag for each column. It also keeps their order.
    if kind == "preferences" and len(columns) > 1 and role in ("choice", "rating"):
        numbers = [str(sheet.position(column)) for column in columns]
        if list(columns) == list(range(columns[0], columns[-1] + 1)):
            arguments = [f"{numbers[0]}-{numbers[-1]}"]
        else:
            arguments = [",".join(numbers)]
    flag = None if settings else role_setting(kind, role, arguments)
    keys = tuple(sheet.keys[column] for column in columns)
    return ColumnRole(kind, role, keys, flag, settings, index)


def _for_table(message: Message, kind: str, index: int) -> Message:
    """The message, with any key of a table in its remedies given to this table."""

    def moved(change: Change) -> Change:
        if isinstance(change, Setting) and change.option in TABLE_KEYS:
            return setting(change.option, change.value, kind, index)
        return change

    remedies = (replace(r, changes=tuple(map(moved, r.changes))) for r in message.remedies)
    details = (_for_table(detail, kind, index) for detail in message.content.details)
    return message.changed(remedies=tuple(remedies), details=tuple(details))


@contextmanager
def in_table(path: str, kind: str, index: int = 0) -> Iterator[None]:
    """Put the file's name in front of any input error, and aim its remedies at this table."""
    with in_file(path):
        try:
            yield
        except InputError as error:
            message = message_of(error)
            if not message.content.files:
                error.args = (_for_table(message, kind, index), *error.args[1:])
            raise


def says_yes(sheet: Sheet, line: Line, use: Use) -> bool:
    """Whether the cell is one of the setting `when`; or, without that, a yes."""
    cell = line[1][use.column]
    if "when" in use.settings:
        return likeness(cell) in map(likeness, use.settings["when"])
    if fold(cell) not in (*YES, *NO, *BLANKS, "0", "1"):
        raise InputError(texts.YES_OR_NO(cell=cell).at(sheet.place(line[0], use.column)))
    return fold(cell) in (*YES, "1")


def unwanted_rows(sheet: Sheet, uses: Collection[Use]) -> dict[int | None, list[Line]]:
    """The rows that are left out: by the column that says so, or by None if they are empty."""
    found: dict[int | None, list[Line]] = {}
    filters = [use for use in uses if use.role in ("leave-out", "keep-only")]
    metadata = {use.column for use in uses if use.role == "metadata"}
    if not filters and not metadata:
        return found
    answers = [column for column in range(len(sheet.header)) if column not in metadata]
    for line in sheet.rows:
        hits = [use for use in filters if says_yes(sheet, line, use) == (use.role == "leave-out")]
        if hits:
            found.setdefault(hits[0].column, []).append(line)
        elif metadata and not any(line[1][column] for column in answers):
            found.setdefault(None, []).append(line)
    return found


def without_rows(sheet: Sheet, unwanted: Iterable[list[Line]]) -> Sheet:
    numbers = {line[0] for lines in unwanted for line in lines}
    if not numbers:
        return sheet
    return replace(sheet, rows=[line for line in sheet.rows if line[0] not in numbers])


def entries_by_key(part: Json, sheet: Sheet) -> tuple[dict[str, Any], dict[str, Any]]:
    """The recipe's entries by the sheet's own keys; and those whose column the sheet lacks.

    They keep the recipe's order, and "*" stands for the sheet's other columns, from the left.
    """
    entries = dict(part.get("columns", {}))
    keys = Names(sheet.keys, "column")
    if OTHERS in entries and OTHERS not in keys.declared:
        entry = entries.pop(OTHERS)
        named = set(map(keys.find, entries))
        entries |= {key: entry for key in sheet.keys if key not in named}
    found: dict[str, Any] = {}
    lost: dict[str, Any] = {}
    for title, entry in entries.items():
        key = title if title in keys.declared else keys.find(title)
        if key is None or (key != title and key in entries):
            lost[title] = entry
        elif key in found:
            found[key] = [*uses_of(found[key]), *uses_of(entry)]
        else:
            found[key] = entry
    return found, lost


def is_needed(title: str, entry: object) -> bool:
    """Whether a recipe's column must be in the file. An untitled one may simply be empty."""
    roles = [str(use.get("role")).removesuffix(OPEN) for use in uses_of(entry)]
    return not title.startswith("#") and not set(roles) <= {"ignore", "metadata"}


class Table:
    """A sheet with the roles of its columns. It collects faults, and what the receipt will say."""

    def __init__(self, kind: str, part: Json, files: Files, index: int = 0) -> None:
        self.kind = kind
        self.part = part
        self.files = files
        self.index = index  # among the tables of its kind
        self.file = printable(files.path(part["file"]))
        self.faults = Faults()
        self.shape = ""
        self.notes: dict[str, None] = {}
        self.warnings: list[Doubt] = []
        self.spellings = spellings_of(part.get("spelling", ()))
        self.sheet = cut_by_titles(part, files)
        self.uses = sorted(self._find_uses(), key=lambda use: use.settings.get("order", 0))
        self.left_out = unwanted_rows(self.sheet, self.uses)
        for column, lines in self.left_out.items():
            rows = [self.row_name(line) for line in lines]
            if column is None:
                self.note(receipt.LEFT_OUT_EMPTY(rows=rows))
            else:
                self.note(receipt.LEFT_OUT_BY(column=self.sheet.mention(column), rows=rows))
        self.sheet = without_rows(self.sheet, self.left_out.values())
        if not self.sheet.rows:
            raise InputError(texts.NO_ROWS().at(self.sheet.place(self.sheet.header_line)))

    def _find_uses(self) -> list[Use]:
        sheet = self.sheet
        place = sheet.place(sheet.header_line)
        found, lost = entries_by_key(self.part, sheet)
        faults = Faults()
        for title, entry in lost.items():
            if is_needed(title, entry):
                faults.add(texts.COLUMN_GONE(column=title).at(place))
        columns = {key: column for column, key in enumerate(sheet.keys)}
        uses = []
        for key, entry in found.items():
            for settings in uses_of(entry):
                role = settings.pop("role").removesuffix(OPEN)
                uses.append(Use(columns[key], role, settings))
        for column in sorted(set(columns.values()) - {use.column for use in uses}):
            fault = texts.NEW_COLUMN(unknown=unknown_name("column", sheet.keys[column], lost))
            remedy = Remedy((self.role_change("ignore", [column]),), texts.IF_NO_MATTER())
            faults.add(fault.at(place).with_remedies(remedy))
        faults.settle()
        return uses

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """At the end of the block, raise the table's faults under its file's name."""
        with in_table(self.file, self.kind, self.index), self.faults.gathered():
            yield

    def having(self, *roles: str) -> list[Use]:
        return [use for use in self.uses if use.role in roles]

    def one(self, role: str) -> Use | None:
        return next(iter(self.having(role)), None)

    def need(self, role: str) -> list[Use]:
        uses = self.having(role)
        if not uses:
            raise InputError(texts.ROLE_NEEDED(role=role))
        return uses

    def role_change(self, role: str, columns: Sequence[int], **settings: Any) -> ColumnRole:
        return role_change(self.kind, self.sheet, role, columns, self.index, **settings)

    def note(self, text: str) -> None:
        self.notes[text] = None

    def warn(self, text: Message, uses: Iterable[Use] = (), subject: str = "") -> None:
        keys = tuple(self.sheet.keys[use.column] for use in uses)
        text = _for_table(text, self.kind, self.index)
        sheet = self.part.get("sheet")
        self.warnings.append(Doubt(self.file, self.kind, text, keys, sheet=sheet, subject=subject))

    def place(self, line: Line, use: Use | None = None) -> Place:
        return self.sheet.place(line[0], None if use is None else use.column)

    def fault(self, message: Message, line: Line, use: Use | None = None) -> InputError:
        """The error for a row or a cell."""
        return InputError(message.at(self.place(line, use)))

    def name(self, line: Line, uses: Sequence[Use]) -> str:
        """The text of one or more cells of a row, joined by spaces."""
        parts = []
        for use in uses:
            cell = line[1][use.column]
            if cell and type(cell) is not str:  # a workbook's date or number
                cell = cell_name(cell, self.place(line, use))
            if cell:
                parts.append(cell)
        name = " ".join(parts)
        return self.spellings.get(name, name) if len(parts) > 1 else name

    def row_subject(self, spellings: Spellings, name: str, line: Line, place: Place) -> str:
        """Who or what a row is about. A row about nothing, such as one of units, can be skipped."""
        try:
            return spellings.add(name, place)
        except InputError as error:
            if name:
                raise
            remedy = Remedy((setting("skip_line", (line[0],)),), TO_LEAVE_OUT())
            raise InputError(message_of(error).with_remedies(remedy)) from None

    def row_name(self, line: Line) -> str:
        """A row for the receipt: whose it is, and where."""
        uses = self.having("agent") or self.having("object")
        name = " ".join(line[1][use.column] for use in uses).strip()
        if not name:
            return self.place(line)
        return receipt.ROW_OF(name=name, place=self.place(line))

    def number(self, line: Line, use: Use) -> Number:
        return number_at(self.sheet.number(line, use.column), self.place(line, use))
