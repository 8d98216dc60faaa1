"""From the page's tables and the user's edits to a recipe.

A table starts from an uploaded recipe, or else from the guess. The edits are laid over that.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from json import dumps, loads
from typing import TYPE_CHECKING, Any

from checkers import InputError, Instance
from checkers.core.errors import quote
from csr_exact.certificates import Json
from csr_exact.formats import keywords
from csr_exact.formats.files.cells import Names
from csr_exact.formats.files.decoding import decode_text
from csr_exact.formats.files.store import Files
from csr_exact.formats.guess.draft import Draft
from csr_exact.formats.guess.opening import open_draft
from csr_exact.formats.guess.proposal import Proposal, file_format, guess_result
from csr_exact.formats.read.sheets import Sheet, cut_by_titles
from csr_exact.formats.recipe import Key, check_recipe, tables_of, uses_of
from csr_exact.messages.doubts import Doubt
from csr_exact.messages.message import in_file
from csr_exact.options.reading import KEYS
from csr_exact.options.recipe import OPEN, VERSION, Recipe
from csr_exact.options.roles import TABLES
from csr_exact.options.value_types import TEXT
from csr_exact.web.call import PageCall
from csr_exact.web.documents import Document
from csr_exact.web.sources import is_part_of, recipe_in

if TYPE_CHECKING:
    from csr_exact.formats.files.workbooks.tabs import Cells

KINDS = {
    "preferences": "table of choices",
    "roster": "list of agents",
    "supplies": "table of seats",
    "quotas": "table of quotas",
    "priorities": "table of priorities",
    "result": "list to audit",
}
HINTS = {
    "shape": Key(
        ("choices", "grid", "long", "list", "ticks", "pairs", "transposed"),
        "say this, and the roles are guessed again",
    ),
    "slots": Key(TEXT, "the days or periods that each have choices of their own, as in Early,Late"),
    "question": Key(TEXT, "take only the columns with these words in their titles"),
}
# Keys of the table of choices that change what its columns are likely to be.
_STEERING = ("skip_line", "keep_row", "values", "blank", "blank_score", "forbidden_label")


@dataclass
class PageTable:
    """One table as the page sends it, and then its part of the recipe."""

    file: Document
    kind: str
    sheet: str | None = None
    encoding: str | None = None
    hints: Json = field(default_factory=dict)  # keywords that only the guesser takes
    keys: Json = field(default_factory=dict)  # None removes a key
    columns: Json = field(default_factory=dict)
    settled: list[str] = field(default_factory=list)  # the texts of doubts that were looked into
    part: Recipe = field(default_factory=dict, init=False)
    guessed: Recipe = field(default_factory=dict, init=False)  # the likeliest value of each key
    doubts: list[Doubt] = field(default_factory=list, init=False)
    cells: Sheet | None = field(default=None, init=False)

    @property
    def label(self) -> str:
        return self.file["name"] + (f" ({self.sheet})" if self.sheet else "")

    def start_from(self, draft: Draft) -> None:
        self.part, self.guessed = draft.as_recipe(marked=True), draft.part
        self.doubts = list(draft.doubts)

    def is_settled(self, doubt: Doubt) -> bool:
        if doubt.key:
            return doubt.key in self.keys
        edited = bool(doubt.columns) and all(key in self.columns for key in doubt.columns)
        return edited or doubt.text in self.settled

    def apply_edits(self, files: Files, *, from_recipe: bool) -> None:
        own = {"file": self.file["name"], "sheet": self.sheet}
        own |= {"encoding": self.encoding} if self.encoding else {}
        self.part = {k: v for k, v in (self.part | own | self.keys).items() if v is not None}
        if self.part.get("format", "table") == "table":
            self._fit_columns(files, from_recipe=from_recipe)

    def _fit_columns(self, files: Files, *, from_recipe: bool) -> None:
        """An edit may cut the table otherwise. A column that is new then has no role yet."""
        entries = self.part.pop("columns", {})
        self.part["columns"] = entries  # it stays last, and stays if the table cannot be cut
        likely = {key: self.guessed.get(key) for key, value in self.part.items() if value == OPEN}
        with in_file(self.label):
            cut = {key: value for key, value in (self.part | likely).items() if value is not None}
            check_recipe({"recipe": VERSION, "preferences": cut | {"columns": {}}})
            self.cells = cut_by_titles(cut, files)
        known = Names(entries, "column")
        found = {key: key if key in entries else known.find(key) for key in self.cells.keys}
        columns = {key: OPEN if title is None else entries[title] for key, title in found.items()}
        # A recipe's column that the file has lost is an error, until it is given up.
        for title in entries.keys() - set(found.values()) if from_recipe else ():
            if not all(
                str(use.get("role")).startswith("ignore") for use in uses_of(entries[title])
            ):
                columns[title] = entries[title]
        self.part["columns"] = {key: self.columns.get(key, own) for key, own in columns.items()}
        self.doubts = [d for d in self.doubts if not d.columns or set(d.columns) & columns.keys()]


class _OneTableEach(Files):
    """For the guesser, which takes a file for a table: each label is a file with one sheet."""

    def __init__(self, files: Files, tables: Sequence[Sequence[Any]]) -> None:
        super().__init__("", {})
        self._files, self._sheets = files, {}
        for label, name, sheet, encoding in tables:
            content = files.content(name)
            self.contents[label] = decode_text(content, encoding).encode() if encoding else content
            self._sheets[label] = name, sheet

    def tabs(self, name: str, wanted: str | None) -> dict[str, "Cells"]:
        return self._files.tabs(*self._sheets[name])


@lru_cache(maxsize=2)
def _files(contents: tuple[tuple[str, bytes], ...]) -> Files:
    """Kept between requests, as it holds the parsed workbooks. It never looks at the disk."""
    return Files("", dict(contents))


@lru_cache(maxsize=2)
def _proposal(files: Files, question: str) -> Proposal:
    tables, source, flags = loads(question)
    return Proposal(source, _OneTableEach(files, tables), keywords.tidy(flags))


def _identity(table: PageTable) -> list[Any]:
    return [table.label, table.file["name"], table.sheet, table.encoding]


class Intake:
    """`tables` are in the page's order. After `build`, each has its `part` and its `doubts`."""

    def __init__(self, call: PageCall, sources: Sequence[Json], rules: Mapping[str, Any]) -> None:
        self.tables = [PageTable(**source) for source in sources]
        self.used = [table for table in self.tables if table.kind in TABLES]
        contents = {
            table.file["name"]: call.documents.content(table.file)
            for table in self.tables
            if table.kind in KINDS
        }
        self.files = _files(tuple(contents.items()))
        call.words.spare_names(table.label for table in self.tables)
        self.base = recipe_in(call, given.file) if (given := self.one("recipe")) else {}
        rules = {key: self.base[key] for key in self.base if key not in TABLES} | dict(rules)
        self.rules = {key: value for key, value in rules.items() if value is not None}

    def one(self, kind: str) -> PageTable | None:
        found = [table for table in self.tables if table.kind == kind]
        if len(found) > 1:
            names = " and ".join(quote(table.label) for table in found[:2])
            raise InputError(f"{names} cannot both be the {KINDS.get(kind, kind)}.")
        return found[0] if found else None

    def _steering(self, choices: PageTable) -> Json:
        flags = {key: choices.keys[key] for key in _STEERING if key in choices.keys}
        flags |= {"no_header": choices.keys.get("header") == []}
        flags |= {key: choices.hints[key] for key in HINTS if key in choices.hints}
        flags |= {"shape": "transposed"} if choices.keys.get("transposed") else {}
        return flags | {key: self.rules[key] for key in KEYS if key in self.rules}

    def _propose(self, choices: PageTable) -> Proposal:
        flags: Json = {"quotas": [table.label for table in self.used if table.kind == "quotas"]}
        single = (kind for kind in TABLES if kind not in ("preferences", "quotas"))
        flags |= {kind: table.label for kind in single if (table := self.one(kind))}
        question = [list(map(_identity, self.used)), choices.label]
        # An edit that the guesser cannot use is still made, and the reader then judges it.
        with suppress(*([] if any(choices.hints.values()) else [InputError])):
            return _proposal(self.files, dumps([*question, flags | self._steering(choices)]))
        return _proposal(self.files, dumps([*question, flags]))

    def _guess(self, choices: PageTable, tables: Sequence[PageTable]) -> None:
        proposal = self._propose(choices)
        drafts = {(draft.kind, draft.part["file"]): draft for draft in proposal.drafts}
        for table in tables:
            if draft := drafts.get((table.kind, table.label)):
                table.start_from(draft)
            elif table is choices:
                table.part = dict(proposal.other)
            else:  # the guessing stopped before it came to this table
                with in_file(table.label):
                    table.start_from(open_draft(table.kind, table.label, proposal.files, {}))
                table.part["columns"] = dict.fromkeys(table.part["columns"], OPEN)

    def _take_from_recipe(self, *, whole: bool) -> None:
        """Give each of its tables to the upload of that name, or else to one of that kind."""
        for kind, part in tables_of(self.base):
            free = [table for table in self.used if table.kind == kind and not table.part]
            free.sort(key=lambda table: not is_part_of(part, table.file["name"], table.sheet))
            if free:
                free[0].part = dict(part)
            elif whole:
                name = quote(str(part.get("file")))
                raise InputError(f"The recipe also needs a {KINDS[kind]}, {name}. Add that file.")

    def build(self, *, whole: bool = True) -> Recipe:
        """The recipe. If `whole`, no table of an uploaded recipe may be missing."""
        self._take_from_recipe(whole=whole)
        if (choices := self.one("preferences")) is None:
            raise InputError("Say which table holds everyone's choices.")
        recipe: Recipe = {"recipe": VERSION, **self.rules}
        for keys in (table.keys for table in self.used):
            stated = {key: value for key, value in keys.items() if value is not None}
            check_recipe(recipe | {"preferences": {"file": "", **stated}})
        given = [table for table in self.used if table.part]
        if new := [table for table in self.used if not table.part]:
            self._guess(choices, new)
        for table in self.used:
            table.apply_edits(self.files, from_recipe=any(table is each for each in given))
            several = table.kind == "quotas"
            recipe[table.kind] = [*recipe.get("quotas", ()), table.part] if several else table.part
        return recipe

    def guess_result(self, table: PageTable, instance: Instance) -> None:
        """The list to audit can be guessed only once the names are known."""
        if file_format(table.file["name"], self.files.content(table.file["name"])) == "json":
            table.part = {"format": "json"}
        else:
            with in_file(table.label):
                files = _OneTableEach(self.files, [_identity(table)])
                table.start_from(guess_result(table.label, files, {}, instance))
        table.apply_edits(self.files, from_recipe=False)
