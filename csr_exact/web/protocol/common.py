"""What several requests and replies hold."""

from typing import Any, Literal, NotRequired, TypedDict

# Keys and roles as a recipe has them. The reading service checks them, and None removes a key.
RecipePart = dict[str, Any]
Purpose = Literal["run", "audit"]


class PageFile(TypedDict):
    """A file that the page holds. Its name is never a path."""

    file_id: str
    name: str
    base64: NotRequired[str]  # only when Python first offers it


class Nouns(TypedDict):
    """What the reader calls those who choose, and what they choose."""

    agent: str
    agents: str
    object: str
    objects: str


class PageSource(TypedDict):
    """One table of a file, and what the user has said about it."""

    file: PageFile
    sheet: str | None
    kind: str  # a kind of table, "recipe", "unused", or "?" while the user must say
    chosen: bool  # the user has said what it holds, so no later guess may change that
    titles: list[str]
    encodings: dict[str, str]  # if its letters are in doubt, a line in each encoding
    fault: str
    may_replace: str | None  # the kind of table of which it looks like a newer version
    edits: RecipePart


class PageBound(TypedDict):
    """A number that was changed on the page, and not in its file."""

    row: str  # the label of a supply or of one side of a constraint, such as "min: Chess"
    amount: str  # by which it is loosened
    label: str


class PageTables(TypedDict):
    sources: list[PageSource]
    rules: RecipePart  # the keys at the top of the recipe
    options: RecipePart  # what only steers the guess
    bounds: list[PageBound]


class PageAnswer(TypedDict):
    """A remedy as a button."""

    label: str
    effect: str
    tables: PageTables | None  # the tables with the remedy applied, if it is about them
    settings: dict[str, Any]  # any other options that it sets, such as the tolerance


class Said(TypedDict):
    """A message in the page's words."""

    code: str
    text: str
    details: "list[Said]"
    answers: list[PageAnswer]


class TextTable(TypedDict):
    title: str
    note: str
    head: list[str]
    rows: list[list[str]]
