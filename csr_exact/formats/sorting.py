"""Sort a heap of files: find their tables, and guess what each of them holds.

The guess only fills in a menu. What the columns mean is for `guess/` to say.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from checkers import InputError
from checkers.certificate import FORMAT
from checkers.core.errors import fold
from csr_exact.certificates import Json
from csr_exact.formats.files import decoding
from csr_exact.formats.files.cells import is_numeric, words
from csr_exact.formats.files.delimited import find_separator
from csr_exact.formats.files.store import Files, is_workbook
from csr_exact.formats.guess import headers, titles
from csr_exact.formats.guess.opening import table_sheets
from csr_exact.formats.guess.proposal import file_format
from csr_exact.formats.jobs import is_part_of, recipe_in
from csr_exact.formats.read.assembly import read_json
from csr_exact.formats.recipe import tables_of
from csr_exact.messages.message import Message, message_of

SAMPLE_LINES = 2_000
UNSURE = "?"  # the user must say what it holds, so that no table is passed over in silence
_CAPACITY = {"supply", "capacity", "seats", "places"}
_NAMED = {
    "preferences": re.compile(r"\b(pref|choice|rank|respons|answer|form\b|bid|wish)"),
    "result": re.compile(r"\b(result|final|allocat|assign|placement|outcome|admitted)"),
    "quotas": re.compile(r"\b(quota|target|constraint)"),
    "priorities": re.compile(r"\b(priorit|lottery)"),
    "roster": re.compile(r"\broster"),
    "placed": re.compile(r"\b(placed|fixed|already|pre ?assigned)"),
}


@dataclass(eq=False)
class SortedTable:
    """A table, or a whole file that is no table."""

    file: str
    sheet: str | None = None
    kind: str = ""
    rows: list[list[str]] = field(default_factory=list)  # the first few, from the titles on
    encodings: dict[str, str] = field(default_factory=dict)  # if in doubt, a line in each
    fault: Message | None = None
    replaces: "SortedTable | None" = None  # an earlier table of which this may be a new version

    def is_named(self, kind: str) -> bool:
        name = (self.sheet or self.file.rpartition(".")[0]).replace("_", " ")
        return bool(_NAMED[kind].search(words(name)))

    def columns(self) -> list[list[str]]:
        """The values under each title."""
        width = max(map(len, self.rows), default=0)
        return [[fold(r[c]) for r in self.rows[1:] if r[c:] and r[c]] for c in range(width)]

    def key_columns(self) -> list[set[str]]:
        """The values of each column in which none is repeated."""
        return [set(cells) for cells in self.columns() if cells and len(set(cells)) == len(cells)]

    def looks_like_choices(self) -> tuple[int, int]:
        head = self.rows[0] if self.rows else []
        signs = any(map(titles.is_choice, head)) + self.is_named("preferences")
        signs -= any(titles.BOUND.search(words(t)) or words(t) in titles.SUPPLY for t in head)
        return signs - self.is_named("result"), sum(map(len, self.rows))

    def is_version_of(self, other: "SortedTable") -> bool:
        """Whether it has most of the other's titles, and most of its names."""
        if not self.rows or not other.rows:
            return False
        own, theirs = ({words(title) for title in t.rows[0]} for t in (self, other))
        if 3 * len(own & theirs) < 2 * max(len(own), len(theirs)):
            return False
        return self.shares_names_with(other)

    def shares_names_with(self, other: "SortedTable") -> bool:
        pairs = ((a, b) for a in self.key_columns() for b in other.key_columns())
        return any(2 * len(a & b) > len(b) and not all(map(is_numeric, b)) for a, b in pairs)


def _rows(files: Files, part: Json) -> list[list[str]]:
    lines = files.lines({"file": "", **part})[:SAMPLE_LINES]
    start = headers.header_position(lines) if any(cells[1:] for _, cells in lines) else 0
    return [cells for _, cells in lines[start:]]


def _tables(name: str, content: bytes) -> list[SortedTable]:
    files = Files("", {"": content})
    if is_workbook(content):
        sheets = table_sheets(files, "")
        return [SortedTable(name, sheet, rows=_rows(files, {"sheet": sheet})) for sheet in sheets]
    encoding = None
    doubted: dict[str, str] = {}
    if not decoding.is_unicode(content):
        encoding = decoding.clear_encoding(content)
        if encoding is None:
            doubted = decoding.line_in_each_encoding(content)
            encoding = next(iter(doubted), None)
    text = decoding.decode_text(content, encoding)
    part = {"encoding": encoding, "separator": find_separator(text, headless=False)}
    return [SortedTable(name, rows=_rows(files, part), encodings=doubted)]


def _json_kind(content: bytes) -> str:
    data: object = None
    with suppress(InputError):  # a list is a lottery; any fault is told when it is read
        data = read_json(content, None)
    if isinstance(data, dict) and data.get("format") == FORMAT:
        return "certificate"
    return "preferences" if isinstance(data, dict) and "preferences" in data else "result"


def _uploads(name: str, content: bytes) -> list[SortedTable]:
    kind = file_format(name, content)
    try:
        if kind == "table":
            return _tables(name, content)
        if kind == "recipe":
            recipe_in(content)
    except InputError as error:
        return [SortedTable(name, kind=UNSURE, fault=message_of(error))]
    kinds = {"recipe": "recipe", "preflib": "preferences"}
    return [SortedTable(name, kind=kinds.get(kind) or _json_kind(content))]


def _follow_recipe(recipe: Json, uploads: list[SortedTable]) -> None:
    has_all = True
    for kind, part in tables_of(recipe):
        fitting = [upload for upload in uploads if is_part_of(part, upload.file, upload.sheet)]
        if not fitting:
            has_all = False
        elif fitting[0].kind not in ("", kind):  # one sheet holds two tables
            uploads.append(SortedTable(fitting[0].file, fitting[0].sheet, kind))
        else:
            fitting[0].kind = kind
    if has_all:
        used = {upload.file for upload in uploads if upload.kind}
        for upload in uploads:
            if upload.sheet and upload.file in used and not upload.kind:
                upload.kind = "unused"


def _mentioned(choices: SortedTable) -> set[str]:
    """What may be names in the table of choices: cells, their parts, neighbours, and titles."""
    head, *rows = choices.rows or [[]]
    cells = {cell for row in rows for cell in row if not is_numeric(cell)}
    cells |= {" ".join(row[c : c + 2]) for row in rows for c in range(min(len(row), 4))}
    parts = {part for cell in cells for part in re.split("[|;,>=]", cell)}
    return set(map(fold, {*parts, *head, *map(titles.bracketed, head)}))


def _lists_placed(upload: SortedTable, choices: SortedTable) -> bool:
    """Whether it is a short list with a column of what others choose."""
    recurring = [set(cells) for cells in choices.columns() if 2 * len(set(cells)) <= len(cells)]
    head = {fold(titles.bracketed(title)) for title in (choices.rows or [[]])[0]}
    objects = {name for name in head.union(*recurring) if not is_numeric(name)}
    own = {words(title) for title in (choices.rows or [[]])[0]}
    for title, cells in zip(upload.rows[0], upload.columns(), strict=False):
        is_new = words(title) not in own
        if is_new and cells and 2 * sum(cell in objects for cell in cells) > len(cells):
            return 2 * len(upload.rows) <= len(choices.rows)
    return False


def _kind_beside(upload: SortedTable, choices: SortedTable, *, audit: bool) -> str:
    """What a table holds, by what it shares with the table of choices."""
    last = "result" if audit else "placed"
    for kind in ("quotas", "roster", "priorities", last):
        if upload.is_named(kind):
            return kind
    own = [words(title) for title in upload.rows[0]]
    has_seats = any(t in titles.SUPPLY or titles.BOUND.search(t) for t in own)
    is_long = len(upload.rows) >= len(choices.rows) > 20
    if (is_long or any(map(titles.names_agents, upload.rows[0]))) and not has_seats:
        return last if audit or _lists_placed(upload, choices) else "roster"
    keys = upload.key_columns()
    if own[0] in titles.GROUP or (not keys and _CAPACITY.isdisjoint(own)):
        return "quotas"
    mentioned = _mentioned(choices)
    is_shared = any(2 * len(key & mentioned) >= len(key) for key in keys)
    return "supplies" if is_shared or has_seats else UNSURE


def _find_versions(free: list[SortedTable]) -> None:
    for count, upload in enumerate(free):
        # Two sheets of one workbook are two tables, however alike they are.
        earlier = [other for other in free[:count] if other.file != upload.file]
        earlier = [other for other in earlier if not other.replaces]
        upload.replaces = next(filter(upload.is_version_of, earlier), None)


def _sort_beside(
    free: list[SortedTable], uploads: list[SortedTable], choices: SortedTable, *, audit: bool
) -> None:
    # The longest of several tables of seats is the objects'; the others cap their owners.
    for upload in sorted(free, key=lambda upload: -len(upload.rows)):
        kind = _kind_beside(upload, choices, audit=audit)
        taken = next((other for other in uploads if other.kind == kind), None)
        if kind == "supplies" and taken and upload.shares_names_with(taken):
            upload.replaces = taken  # read as quotas, it would leave the old seats in force
        if kind != "quotas" and taken:
            kind = {"supplies": "quotas", "result": "roster"}.get(kind, UNSURE)
        upload.kind = kind


def _settle_versions(uploads: list[SortedTable]) -> None:
    for upload in uploads:
        if upload.replaces is not None:
            # Tables of quotas are alike, and add to each other.
            is_quotas = upload.replaces.kind == "quotas"
            upload.kind = "quotas" if is_quotas else UNSURE
            upload.replaces = None if is_quotas else upload.replaces


def _guess_kinds(uploads: list[SortedTable], *, audit: bool) -> None:
    for upload in uploads:
        if upload.rows and {"agent", "code"} <= set(map(words, upload.rows[0])):
            upload.kind = "key"
    free = [upload for upload in uploads if not upload.kind]
    _find_versions(free)
    free = [upload for upload in free if upload.replaces is None]
    choices = next((upload for upload in uploads if upload.kind == "preferences"), None)
    if free and choices is None:
        choices = max(free, key=SortedTable.looks_like_choices)
        choices.kind = "preferences"
        free = [upload for upload in free if upload is not choices]
    if choices is None:
        return
    _sort_beside(free, uploads, choices, audit=audit)
    _settle_versions(uploads)


def sort_uploads(contents: Mapping[str, bytes], *, audit: bool) -> list[SortedTable]:
    """Each table in the files, with its likeliest kind. With `audit`, one may be a result."""
    uploads = [upload for name, content in contents.items() for upload in _uploads(name, content)]
    recipe = next((upload for upload in uploads if upload.kind == "recipe"), None)
    if recipe is not None:
        _follow_recipe(recipe_in(contents[recipe.file]), uploads)
    _guess_kinds(uploads, audit=audit)
    return uploads
