"""One table's part of a recipe, while it is being completed.

What the user states wins. Otherwise a column's title and values must agree, or a question is asked.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from checkers import InputError
from checkers.core.errors import printable
from csr_exact.certificates import Json
from csr_exact.formats.files.cells import words
from csr_exact.formats.files.store import Files
from csr_exact.formats.guess import titles
from csr_exact.formats.guess.column import AGREED, BY_FLAG, BY_RECIPE, Column, named
from csr_exact.formats.read.sheets import cut_by_titles, cut_sheet
from csr_exact.formats.read.tables import (
    Use,
    entries_by_key,
    role_change,
    unwanted_rows,
    without_rows,
)
from csr_exact.formats.recipe import entry_of, uses_of
from csr_exact.messages import reading_questions as texts
from csr_exact.messages import reading_recipes as misuse
from csr_exact.messages.doubts import Doubt
from csr_exact.messages.message import Message, Place
from csr_exact.messages.names import unknown_name
from csr_exact.messages.remedies import ColumnRole, Remedy, Setting, Value
from csr_exact.options.changes import setting, use
from csr_exact.options.recipe import OPEN
from csr_exact.options.roles import ROLES

Flags = Mapping[str, Any]  # the keywords of `load_instance` that were given
MOST_OFFERED = 4  # of the columns that could answer a question
_NUMBERS = re.compile(r"[0-9]{1,5}(-[0-9]{1,5})?(,[0-9]{1,5}(-[0-9]{1,5})?)*")
# Other tables can give these roles to a column, beside those that the user picked for it.
_ADDED_ROLES = ("group", "owner", "metadata")


def each(given: Any) -> list[Any]:
    """The values of a keyword that takes one value or several."""
    if given is None:
        return []
    return list(given) if isinstance(given, list | tuple) else [given]


class ColumnKey(str):
    """A column as a recipe names it. Unlike a title or a number, it is never ambiguous."""


@dataclass
class TablePlan:
    """What the user has stated of one table.

    Attributes:
        kind: The kind of table.
        index: Its place among those of its kind.
        keys: The keys that were picked, with its "file". None removes a key.
        columns: The entries that were picked, by the column's key.
        base: Its part of a whole recipe, if it has one. Then nothing else is guessed.
    """

    kind: str
    index: int = 0
    keys: Json = field(default_factory=dict)
    columns: Json = field(default_factory=dict)
    base: Json | None = None

    @property
    def file(self) -> str:
        return str(self.keys["file"] if "file" in self.keys else (self.base or {})["file"])

    def stated_part(self) -> Json:
        """The base, with the picked keys over it."""
        part = (self.base or {}) | self.keys
        return {key: value for key, value in part.items() if value is not None}


class StopGuessingError(Exception):
    """A question leaves the table's shape open, so its other columns cannot be judged."""


class Draft:
    """A table with the roles that its columns have so far, and the questions about it."""

    def __init__(
        self, kind: str, part: Json, files: Files, flags: Flags, plan: TablePlan | None = None
    ) -> None:
        self.kind = kind
        self.part = part
        self.files = files
        self.flags = dict(flags)
        self.plan = plan or TablePlan(kind)
        self.doubts: list[Doubt] = []
        self.stopped = False
        self.sure: list[Column] = []  # will get their roles even if the guessing stops
        self.recut()

    @classmethod
    def of_recipe(cls, plan: TablePlan, files: Files, flags: Flags) -> "Draft":
        """The table as a recipe has it. Columns that the user has picked anew have no role yet."""
        draft = cls(plan.kind, plan.stated_part(), files, flags, plan)
        found, _ = entries_by_key(draft.part, draft.sheet)
        for column in draft.columns:
            key = draft.key(column)
            if key in plan.columns or found.get(key, OPEN) == OPEN:
                continue
            column.uses = uses_of(found[key])
            column.reason = BY_RECIPE
            for own in column.uses:
                column.is_unsure |= own["role"].endswith(OPEN)
                own["role"] = own["role"].removesuffix(OPEN)
        draft.drop_unwanted_rows()
        return draft

    @property
    def has_base(self) -> bool:
        return self.plan.base is not None

    def recut(self, **keys: Any) -> None:
        """Change which part of the file is the table. Any roles are forgotten."""
        self.part |= keys
        cut = cut_by_titles if self.has_base else cut_sheet
        self.sheet = sheet = cut(self.part, self.files)
        self.columns = [
            Column(c, sheet.position(c), title, [cells[c] for _, cells in sheet.rows])
            for c, title in enumerate(sheet.header)
        ]
        self.size = len(sheet.rows)

    def drop_unwanted_rows(self) -> None:
        """Measure the columns again, without the rows that their roles leave out."""
        uses = [Use(c.index, own["role"], own) for c in self.columns for own in c.uses]
        if unwanted := unwanted_rows(self.sheet, uses):
            self.sheet = without_rows(self.sheet, unwanted.values())
            self.size = len(self.sheet.rows)
            for column in self.columns:
                column.replace_cells([cells[column.index] for _, cells in self.sheet.rows])

    # Roles

    def key(self, column: Column) -> str:
        return self.sheet.keys[column.index]

    @property
    def undecided(self) -> list[Column]:
        return [column for column in self.columns if not column.uses]

    def having(self, *roles: str) -> list[Column]:
        found = [column for column in self.columns if column.has(*roles)]
        return sorted(found, key=lambda column: column.uses[-1].get("order", 0))

    def to_complete(self, *roles: str) -> list[Column]:
        """The columns with these roles, but for those whose settings a recipe has fixed."""
        return [column for column in self.having(*roles) if column.reason != BY_RECIPE]

    def stated_uses(self, column: Column) -> list[Json]:
        """The roles that the user has picked for a column, with any settings."""
        entry = self.plan.columns.get(self.key(column))
        return [] if entry is None else uses_of(entry)

    def stated(self, role: str) -> list[Column]:
        return [c for c in self.columns if any(own["role"] == role for own in self.stated_uses(c))]

    def take_stated_settings(self) -> None:
        """Add the picked settings to the roles that have been given, so that none is guessed."""
        for column in self.columns:
            for own in self.stated_uses(column):
                if column.has(own["role"]):
                    column.use(own["role"]).update(own)

    def give(self, columns: Sequence[Column], role: str, reason: str, **settings: Any) -> None:
        """Give columns a role. Their order is written down wherever the file's does not show it."""
        is_ordered = role == "choice" or list(columns) != sorted(columns)
        for order, column in enumerate(columns, 1):
            own: Json = {"role": role}
            if is_ordered and "order" in ROLES[self.kind][role].settings:
                own["order"] = order
            column.uses.append(own | {key: value for key, value in settings.items() if value})
            column.reason = reason

    def resolve(self, role: str, fitting: Sequence[Column], **settings: Any) -> Column | None:
        """The column with this role: the one that the user named, or else the `fitting` one."""
        if not self.having(role):
            if len(fitting) > 1:
                question = texts.WHICH_COLUMN(columns=named(fitting), role=role)
                remedies = self.each_as(role, fitting)
                raise self.stop(question.with_remedies(*remedies), fitting, [role], subject=role)
            self.give(fitting, role, AGREED, **settings)
        return next(iter(self.having(role)), None)

    # Columns that flags name

    def find(self, title: str, option: str) -> Column:
        """The column that the user names, by its title or else by its number."""
        if isinstance(title, ColumnKey) and title in self.sheet.keys:
            return self.columns[self.sheet.keys.index(title)]
        tests: list[Callable[[Column], bool]] = [
            lambda c: title in (c.title, self.key(c)),
            lambda c: c.said == words(title),
            lambda c: c.title.endswith(f"[{title}]"),
            lambda c: str(c.position) == title,
        ]
        for test in tests:
            found = list(filter(test, self.columns))
            if len(found) > 1:
                fault = misuse.AMBIGUOUS_TITLE(option=Setting(option), columns=named(found[:2]))
                raise InputError(fault)
            if found:
                return found[0]
        unknown = unknown_name("column", title, (column.title for column in self.columns))
        fault = misuse.UNKNOWN_COLUMN(option=Setting(option), unknown=unknown)
        raise InputError(fault.at(self.where()))

    def has_column(self, text: str) -> bool:
        try:
            return bool(self.find_several(text, ""))
        except InputError:
            return False

    def find_several(self, text: str, option: str) -> list[Column]:
        """One named column, or those with numbers such as "4-7" or "2,5,6", in that order."""
        if text in self.sheet.header or text.isdigit() or not _NUMBERS.fullmatch(text):
            return [self.find(text, option)]
        at = {column.position: column.index for column in self.columns}
        found = []
        for span in text.split(","):
            first = int(span.split("-")[0])
            last = int(span.split("-")[-1])
            if first not in at or last not in at:
                fault = misuse.NO_SUCH_NUMBER(option=Setting(option, text))
                raise InputError(fault.at(self.where()))
            step = 1 if first <= last else -1
            found += [self.columns[n] for n in range(at[first], at[last] + step, step)]
        return found

    def _flagged_roles(self) -> dict[str, list[Column]]:
        """The columns that this table's option of the form ROLE=TITLE names, by their role."""
        option = f"{self.kind}_column"
        roles = ROLES[self.kind]
        found: dict[str, list[Column]] = {}
        for text in each(self.flags.get(option)):
            role, equals, title = text.partition("=")
            if not equals or role not in roles:
                raise InputError(misuse.ROLE_AND_TITLE(option=Setting(option), roles=list(roles)))
            if text in self.flags.get("in_other_quotas", ()) and not self.has_column(title):
                continue
            if role in found and not roles[role].several:
                raise InputError(misuse.ROLE_TWICE(option=Setting(option), role=role))
            columns = self.find_several(title, option)
            found.setdefault(role, []).extend(c for c in columns if not self.stated_uses(c))
        return found

    def obey_roles(self) -> dict[str, list[Column]]:
        """Give the roles that the user has named, by an option or in a partial recipe."""
        found = self._flagged_roles()
        for role in ROLES[self.kind]:
            if stated := self.stated(role):
                found.setdefault(role, []).extend(stated)
        for role, columns in found.items():
            self.give(columns, role, BY_FLAG)
        self.take_stated_settings()
        return found

    # Questions

    def change(self, role: str, columns: Sequence[Column], **settings: Any) -> ColumnRole:
        indices = [column.index for column in columns]
        return role_change(self.kind, self.sheet, role, indices, self.plan.index, **settings)

    def remedy(
        self, role: str, columns: Sequence[Column], purpose: Message | None = None
    ) -> Remedy:
        """The remedy that gives these columns a role. With no columns, the user must pick one."""
        return Remedy((self.change(role, columns),), purpose)

    def each_as(self, role: str, columns: Sequence[Column]) -> list[Remedy]:
        """A remedy for each of these columns, which gives it alone the role."""
        return [self.remedy(role, [column]) for column in columns[:MOST_OFFERED]]

    def key_remedy(self, key: str, value: Value, purpose: Message | None = None) -> Remedy:
        """The remedy that sets a key of this table."""
        return Remedy((setting(key, value, self.kind, self.plan.index),), purpose)

    def where(self, column: Column | None = None, cell: str | None = None) -> Place:
        """The place of the header, of a column's title, or of the first such cell in it."""
        line = self.sheet.header_line
        if column and cell is not None:
            line = next((n for n, cells in self.sheet.rows if cell in cells[column.index]), line)
        return self.sheet.place(line, column.index if column else None)

    def doubt(
        self,
        text: Message,
        columns: Iterable[Column] = (),
        roles: Iterable[str] = (),
        subject: str = "",
    ) -> Doubt:
        """A doubt about this table, which does not stop the reading."""
        keys = tuple(self.key(column) for column in columns)
        file = printable(self.files.path(self.part["file"]))
        sheet = self.part.get("sheet")
        return Doubt(file, self.kind, text, keys, tuple(roles), sheet=sheet, subject=subject)

    def ask(
        self,
        text: Message,
        columns: Sequence[Column] = (),
        roles: Iterable[str] = (),
        key: str | None = None,
        subject: str = "",
    ) -> None:
        """A question that must be settled: of these columns' roles, or of the table's `key`."""
        self.give([column for column in columns if not column.uses], "ignore", "it is in doubt")
        if not text.content.place:
            text = text.at(self.where())
        if not subject and len(columns) == 1:
            subject = self.key(columns[0])
        self.doubts.append(
            self.doubt(text, columns, roles, subject)._replace(key=key, blocking=True)
        )

    def ask_unless_accepted(
        self,
        text: Message,
        subject: str,
        purpose: Message,
        columns: Sequence[Column] = (),
        key: str | None = None,
    ) -> None:
        """A question to which one answer is that all is as it should be, for this `purpose`."""
        identity = self.doubt(text, subject=subject).identity
        if identity not in self.flags.get("accept", ()):
            roles = [column.uses[-1]["role"] for column in columns]
            text = text.with_remedies(use("accept", identity, purpose))
            self.ask(text, columns, roles, key, subject)

    def stop(
        self,
        text: Message,
        columns: Sequence[Column] = (),
        roles: Iterable[str] = (),
        key: str | None = None,
        subject: str = "",
    ) -> StopGuessingError:
        """Ask, and give the error that ends the guessing of this table."""
        if not columns and not key:
            unsure = [c for c in self.undecided if c not in self.sure]
            columns = [c for c in unsure if not titles.is_extra(c.title)] or self.columns
        self.ask(text, columns, roles, key, subject)
        self.stopped = True
        return StopGuessingError()

    # The result

    def _final_uses(self, column: Column) -> list[Json]:
        """The column's roles. What the user picked overrules the guess, which only completes it."""
        stated = self.stated_uses(column)
        if not stated:
            return [dict(own) for own in column.uses]
        roles = [own["role"] for own in stated]
        uses = [(column.use(o["role"]) if column.has(o["role"]) else {}) | o for o in stated]
        if "ignore" not in roles:
            uses += [o for o in column.uses if o["role"] in _ADDED_ROLES and o["role"] not in roles]
        return uses

    def _entry(self, column: Column) -> Any:
        uses = self._final_uses(column)
        if not uses:
            # Nobody has said that it does not matter, so the review will look at it.
            return "ignore" if self.kind == "result" else "ignore" + OPEN
        if column.is_unsure:
            uses[0]["role"] += OPEN
        return entry_of(uses)

    def _over_base(self) -> Json:
        """The base's entries, with those of the columns that have changed."""
        found, lost = entries_by_key(self.part, self.sheet)
        changed = [c for c in self.columns if c.uses and c.reason != BY_RECIPE]
        changed += [c for c in self.columns if self.stated_uses(c)]
        if not changed and not self.plan.columns:
            return dict(self.part.get("columns", {}))
        entries = found | {self.key(column): self._entry(column) for column in changed}
        return entries | {key: self.plan.columns.get(key, entry) for key, entry in lost.items()}

    def as_recipe(self, *, marked: bool) -> Json:
        """The table's part of the recipe. If `marked`, each open question leaves a "?"."""
        part = {key: value for key, value in self.part.items() if key != "columns"}
        for key, value in self.plan.keys.items():
            if value is None:
                part.pop(key, None)
            elif key not in part or not isinstance(value, list):  # lists have been added to
                part[key] = value
        if self.has_base:
            entries = self._over_base()
        else:
            entries = {self.key(column): self._entry(column) for column in self.columns}
        if marked:
            part |= {doubt.key: OPEN for doubt in self.doubts if doubt.key}
            blocked = {key for doubt in self.doubts for key in doubt.columns}
            for column in self.columns:
                unjudged = self.stopped and not column.uses and not titles.is_extra(column.title)
                if (self.key(column) in blocked or unjudged) and not self.stated_uses(column):
                    entries[self.key(column)] = OPEN
        return part | {"columns": entries}
