"""Sort the files that were dropped: find their tables, and guess what each of them holds.

The guess only fills in a menu. What the columns mean is for `formats/guess/` to say.
"""

import re
from collections.abc import Sequence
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
from csr_exact.formats.guess import titles
from csr_exact.formats.guess.opening import table_sheets
from csr_exact.formats.guess.proposal import file_format
from csr_exact.formats.loading import parse_recipe
from csr_exact.formats.recipe import tables_of
from csr_exact.messages.message import in_file
from csr_exact.options.recipe import Recipe
from csr_exact.web.call import PageCall
from csr_exact.web.documents import Document

SAMPLE_LINES = 2_000
UNSURE = "?"  # the user must say what it holds, so that no table is passed over in silence
_CAPACITY = {"supply", "capacity", "seats", "places"}
_NAMED = {
    "preferences": re.compile(r"\b(pref|choice|rank|respons|answer|form\b|bid|wish)"),
    "result": re.compile(r"\b(result|final|allocat|assign|placement|outcome|admitted)"),
    "quotas": re.compile(r"\b(quota|target|constraint)"),
    "priorities": re.compile(r"\b(priorit|lottery)"),
    "roster": re.compile(r"\broster"),
}


@dataclass
class Upload:
    """A table, or a whole file that is no table."""

    file: Document
    sheet: str | None = None
    kind: str = ""
    rows: list[list[str]] = field(default_factory=list)  # the first few, with the titles
    encodings: dict[str, str] = field(default_factory=dict)  # if in doubt, a line in each
    fault: str = ""

    def is_named(self, kind: str) -> bool:
        name = (self.sheet or self.file["name"].rpartition(".")[0]).replace("_", " ")
        return bool(_NAMED[kind].search(words(name)))

    def key_columns(self) -> list[set[str]]:
        """The values of each column in which none is repeated."""
        width = max(map(len, self.rows), default=0)
        columns = ([fold(r[c]) for r in self.rows[1:] if r[c:] and r[c]] for c in range(width))
        return [set(cells) for cells in columns if cells and len(set(cells)) == len(cells)]

    def looks_like_choices(self) -> tuple[int, int]:
        head = self.rows[0] if self.rows else []
        signs = any(map(titles.is_choice, head)) + self.is_named("preferences")
        signs -= any(titles.BOUND.search(words(t)) or words(t) in titles.SUPPLY for t in head)
        return signs - self.is_named("result"), sum(map(len, self.rows))


def _tables(file: Document, content: bytes) -> list[Upload]:
    files = Files("", {"": content})
    if is_workbook(content):
        parts: list[Recipe] = [{"sheet": sheet} for sheet in table_sheets(files, "")]
    else:
        encoding, doubted = None, {}
        if not decoding.is_unicode(content) and not (encoding := decoding.clear_encoding(content)):
            doubted = decoding.line_in_each_encoding(content)
        text = decoding.decode_text(content, encoding := encoding or next(iter(doubted), None))
        part = {"encoding": encoding, "separator": find_separator(text, headless=False)}
        lines = files.lines({"file": "", **part})[:SAMPLE_LINES]
        return [Upload(file, rows=[cells for _, cells in lines], encodings=doubted)]
    return [
        Upload(file, p["sheet"], rows=[c for _, c in files.lines({"file": "", **p})[:SAMPLE_LINES]])
        for p in parts
    ]


def _uploads(call: PageCall, file: Document) -> list[Upload]:
    content = call.documents.content(file)
    kind = file_format(file["name"], content)
    if kind == "table":
        try:
            return _tables(file, content)
        except InputError as error:
            return [Upload(file, kind=UNSURE, fault=call.words.error(error))]
    if kind == "json":
        data: object = None
        with suppress(InputError):  # a list is a lottery; any fault is told when it is read
            data = call.documents.data(file)
        if isinstance(data, dict) and data.get("format") == FORMAT:
            return [Upload(file, kind="certificate")]
        is_instance = isinstance(data, dict) and "preferences" in data
        return [Upload(file, kind="preferences" if is_instance else "result")]
    return [Upload(file, kind="recipe" if kind == "recipe" else "preferences")]


def recipe_in(call: PageCall, file: Document) -> Recipe:
    content = call.documents.content(file)
    with in_file(file["name"]):
        recipe = parse_recipe(decoding.decode_text(content, None))
        for kind, part in tables_of(recipe):
            if not isinstance(part, dict) or not isinstance(part.get("columns", {}), dict):
                raise InputError(f"[{kind}]: expected a table of keys, and then one of columns")
    return recipe


def is_part_of(part: Recipe, name: str, sheet: str | None) -> bool:
    """Whether a recipe's table means this upload. Its folders count for nothing."""
    own = re.split(r"[/\\]", str(part.get("file")))[-1]
    return own == name and fold(str(part.get("sheet", sheet))) == fold(str(sheet))


def _follow_recipe(recipe: Recipe, uploads: list[Upload]) -> None:
    found = []
    for kind, part in tables_of(recipe):
        fitting = [u for u in uploads if is_part_of(part, u.file["name"], u.sheet)]
        found.append(bool(fitting))
        if fitting and fitting[0].kind not in ("", kind):  # one sheet holds two tables
            uploads.append(Upload(fitting[0].file, fitting[0].sheet, kind))
        elif fitting:
            fitting[0].kind = kind
    for upload in uploads if all(found) else ():
        if upload.sheet and any(u.file is upload.file and u.kind for u in uploads):
            upload.kind = upload.kind or "unused"


def _mentioned(choices: Upload) -> set[str]:
    """What may be names in the table of choices: cells, their parts, neighbours, and titles."""
    head, *rows = choices.rows or [[]]
    cells = {c for row in rows for c in row if not is_numeric(c)}
    cells |= {" ".join(row[c : c + 2]) for row in rows for c in range(min(len(row), 4))}
    parts = {part for cell in cells for part in re.split("[|;,>=]", cell)}
    return set(map(fold, {*parts, *head, *map(titles.bracketed, head)}))


def _kind_beside(upload: Upload, choices: Upload, *, audit: bool) -> str:
    """What a table holds, by what it shares with the table of choices."""
    for kind in ("quotas", "roster", "priorities", *["result"] * audit):
        if upload.is_named(kind):
            return kind
    mentioned, is_long = _mentioned(choices), len(upload.rows) >= len(choices.rows) > 20
    own = [words(title) for title in upload.rows[0]]
    seats = any(t in titles.SUPPLY or titles.BOUND.search(t) for t in own)
    keys = upload.key_columns()
    shared = any(2 * len(key & mentioned) >= len(key) for key in keys)
    of_people = any(map(titles.names_agents, upload.rows[0])) or is_long
    if of_people and not seats:
        return "result" if audit else "roster"
    if own[0] in titles.GROUP or (not keys and _CAPACITY.isdisjoint(own)):
        return "quotas"
    return "supplies" if shared or seats else UNSURE


def _guess_kinds(uploads: list[Upload], *, audit: bool) -> None:
    for upload in uploads:
        if upload.rows[:1] == [["agent", "code"]]:
            upload.kind = "key"
    free = [upload for upload in uploads if not upload.kind]
    choices = next((upload for upload in uploads if upload.kind == "preferences"), None)
    if free and choices is None:
        free.remove(choices := max(free, key=Upload.looks_like_choices))
        choices.kind = "preferences"
    # The longest of several tables of seats is the objects'; the others cap their owners.
    for upload in sorted(free, key=lambda upload: -len(upload.rows)) if choices else ():
        assert choices
        kind = _kind_beside(upload, choices, audit=audit)
        if kind != "quotas" and any(other.kind == kind for other in uploads):
            kind = {"supplies": "quotas", "result": "roster"}.get(kind, UNSURE)
        upload.kind = kind


def survey(call: PageCall, files: Sequence[Document], audit: bool = False) -> list[Json]:
    """Each table in the files, with its likeliest kind. With `audit`, one may be a result."""
    uploads = [upload for file in files for upload in _uploads(call, file)]
    for upload in [upload for upload in uploads if upload.kind == "recipe"][:1]:
        _follow_recipe(recipe_in(call, upload.file), uploads)
    _guess_kinds(uploads, audit=audit)
    return [
        {
            "id": upload.file["id"],
            "sheet": upload.sheet,
            "kind": upload.kind,
            "titles": [str(title) for title in (upload.rows or [[]])[0][:8] if title],
            "encodings": upload.encodings,
            "fault": upload.fault,
        }
        for upload in uploads
    ]
