"""The result of each action."""

from typing import Any, Literal, TypedDict

from csr_exact.web.protocol.common import (
    Nouns,
    PageAnswer,
    PageFile,
    PageTables,
    RecipePart,
    Said,
    TextTable,
)

# Checking


class ProfileBar(TypedDict):
    label: str
    amount: float
    part: float


class RoundTerms(TypedDict):
    """What a plan or a draw is tied to."""

    number: int
    digest: str
    seed: str  # as people write it; empty before the draw
    source_kind: Literal["numbers", "drand", "free", "lists"]
    source: str
    has_waiting_lists: bool
    has_codes: bool


class ProofReply(TypedDict):
    """All that the page shows of a certificate that verifies."""

    kind: str
    headline: str  # for the organiser, who has just made it
    about: str
    cautions: list[str]
    checked: list[str]
    failed: list[str]
    unchecked: list[str]
    statement: list[str]
    profile: list[ProfileBar]
    is_whole: bool
    is_searchable: bool
    missed: TextTable | None
    changes: list[str]
    terms: RoundTerms | None


class CheckReply(TypedDict):
    outcome: Literal["genuine", "not-genuine", "proves-less", "unreadable"]
    headline: str
    reasons: list[str]
    advice: str
    proof: ProofReply | None


class NameFound(TypedDict):
    agent: str
    name: str
    left: str  # says when, if this person has left


class FindReply(TypedDict):
    count: int
    matches: list[NameFound]
    hint: str
    sure: NameFound | None  # the one who is meant beyond doubt


class ChoiceReply(TypedDict):
    place: str
    object: str
    chance: str
    got: bool
    notes: list[str]


class PersonReply(TypedDict):
    headline: str
    notes: list[str]
    choices: list[ChoiceReply]
    reasons: list[str]


# Reading


class FilesReply(TypedDict):
    """Where each of the dropped files belongs."""

    tables: PageTables
    replaced: list[str]  # the names of the files that gave way to a newer one
    jobs: list[PageFile]
    certificates: list[PageFile]
    keys: list[PageFile]


class FieldReply(TypedDict):
    name: str
    label: str
    meaning: str
    type: str
    options: list[list[str]]  # each value, with its label


class RoleReply(TypedDict):
    name: str
    label: str
    group: str
    meaning: str
    several: bool
    settings: list[FieldReply]


class MenusReply(TypedDict):
    roles: dict[str, list[RoleReply]]
    keys: list[FieldReply]
    rules: list[FieldReply]
    options: list[FieldReply]


class ColumnReply(TypedDict):
    key: str
    position: int | None
    uses: list[dict[str, Any]]
    cells: list[str]
    likely: list[str]  # the roles to offer first
    absent: bool


class QuestionReply(TypedDict):
    """A doubt."""

    said: Said
    source: int | None  # the table that it is about
    columns: list[str]
    key: str | None
    blocking: bool
    accept: PageAnswer | None


class TableReply(TypedDict):
    source: int
    rows: int | None
    columns: list[ColumnReply]
    keys: RecipePart


class TotalsReply(TypedDict):
    agents: int
    objects: int
    seats: str
    sha256: str
    basis: str  # it changes with anything that could change the chances


class AuditMenu(TypedDict):
    is_final: bool
    offered: list[list[str]]
    required: list[str]


class ReadReply(TypedDict):
    totals: TotalsReply | None  # None if a question or the error stops the reading
    error: Said | None
    questions: list[QuestionReply]
    tables: list[TableReply]
    receipt: list[str]
    recipe: PageFile | None
    rules: RecipePart
    menus: MenusReply
    nouns: Nouns
    audit: AuditMenu | None


# Running


class ConflictReply(TypedDict):
    certificate: PageFile | None
    lines: list[Said]
    answers: list[PageAnswer]


class SolveReply(TypedDict):
    certificate: PageFile | None
    conflict: ConflictReply | None
    notes: list[Said]


class PlanReply(TypedDict):
    plan: PageFile | None
    draw: PageFile | None  # a round by the waiting lists needs no seed, and is drawn at once
    key: PageFile | None
    conflict: ConflictReply | None
    notes: list[Said]


class SeedReply(TypedDict):
    """A typed seed, read back."""

    reading: str
    error: str
    doubt: str


class LatecomersReply(TypedDict):
    names: list[str]
    left: list[str]
    known: int
    notes: list[Said]
    needs_tables: bool
    error: Said | None


class LimitsReply(TypedDict):
    """What a later round could change."""

    seats: list[list[str]]
    conditions: list[str]


# Handing out


class NoticeReply(TypedDict):
    title: str
    paragraphs: list[str]
    digest: str
    steps_title: str
    steps: list[str]
    text: str


class SlipReply(TypedDict):
    name: str
    code: str
    lines: list[str]


class SlipsReply(TypedDict):
    title: str
    footer: str
    slips: list[SlipReply]


class ResultsReply(TypedDict):
    everyone: TextTable
    moves: TextTable | None  # in a later round, those whose result changed
    titles: list[str]  # the columns of the tables that can be added


class WallReply(TypedDict):
    heading: str
    footer: str
    objects: list[TextTable]
    everyone: list[TextTable]
    waiting: list[TextTable]


# Auditing


class FindingReply(TypedDict):
    headline: str
    holds: bool | None
    lines: list[str]


class AuditReply(TypedDict):
    certificate: PageFile | None  # None if a question must be answered first
    outcome: Literal["passes", "fails", "undecided"]
    headline: str
    reasons: list[Said]
    required: list[FindingReply]
    others: list[FindingReply]
    notes: list[Said]
    unchecked: list[str]
