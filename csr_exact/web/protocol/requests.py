"""The arguments of each action."""

from typing import NotRequired, TypedDict

from csr_exact.web.protocol.common import Nouns, PageFile, PageTables, Purpose
from csr_exact.web.protocol.saved import SavedChanges, SavedSeedSource


class Envelope(TypedDict):
    """A whole request. `documents` has the content of each new file, by its id and in base64."""

    action: str
    arguments: dict[str, object]
    nouns: NotRequired[Nouns | None]
    documents: NotRequired[dict[str, str]]


class PrepareRequest(TypedDict):
    actions: list[str]


class FileRequest(TypedDict):
    file: PageFile


# Checking


class CheckRequest(TypedDict):
    """The texts are as the reader pasted them, and may be empty."""

    certificate: PageFile
    digest: str
    seed: str
    earlier_digest: str
    earlier_seed: str


class CertificateRequest(TypedDict):
    certificate: PageFile
    keys: NotRequired[list[PageFile]]  # with them, the changes of a round are told by name


class FindRequest(TypedDict):
    certificate: PageFile
    keys: list[PageFile]
    text: str


class PersonRequest(TypedDict):
    certificate: PageFile
    agent: str
    name: str


class ReportRequest(TypedDict):
    certificate: PageFile
    title: str
    receipt: list[str]
    warnings: list[str]


# Reading


class FilesRequest(TypedDict):
    tables: PageTables
    files: list[PageFile]
    purpose: Purpose


class ReadRequest(TypedDict):
    tables: PageTables
    purpose: Purpose
    guess_nouns: bool


# Running


class SolveRequest(TypedDict):
    tables: PageTables
    patient: bool  # search long for the exact chances, before settling for near ones


class CompareRequest(TypedDict):
    before: PageFile
    after: PageFile


class OtherWaysRequest(TypedDict):
    tables: PageTables
    more_seats: str  # if given, it asks where so many further seats would help most


class CommitRequest(TypedDict):
    chances: PageFile
    tables: PageTables
    source: SavedSeedSource  # with its time, if any, in UTC
    hide: bool


class SeedRequest(TypedDict):
    plan: PageFile
    seed: str


class DrawRequest(TypedDict):
    plan: PageFile
    seed: str
    waiting_lists: bool


class LatecomersRequest(TypedDict):
    previous: PageFile
    keys: list[PageFile]
    tables: PageTables  # those of the first round, if the page has them
    late: PageFile


class RedrawRequest(TypedDict):
    previous: PageFile
    keys: list[PageFile]
    tables: PageTables
    changes: SavedChanges


# Handing out


class HandoutRequest(TypedDict):
    certificate: PageFile
    keys: list[PageFile]
    title: str
    date: str
    address: str


class ListRequest(TypedDict):
    certificate: PageFile
    keys: list[PageFile]
    tables: PageTables
    columns: list[str]


class WallRequest(ListRequest):
    title: str
    date: str
    show_choice: bool
    show_unplaced: bool


# Auditing


class AuditRequest(TypedDict):
    tables: PageTables
    required: list[str]
    tolerance: str
