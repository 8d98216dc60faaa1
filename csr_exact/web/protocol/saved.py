"""The saved job: one private file with all that the second door knows.

Users keep these files, so every version must open for ever. To change the form, raise `VERSION`,
convert the earlier form in `web/jobs.py`, and store an example of the new one with the tests.
"""

from typing import Literal, NotRequired, TypedDict

from csr_exact.web.protocol.common import Nouns, PageFile, PageTables, Said

FORMAT = "csr-exact-job"
VERSION = 1


class SavedIntake(TypedDict):
    tables: PageTables
    nouns: Nouns
    own_nouns: bool  # the user typed them, so they are not guessed again


class SavedChances(TypedDict):
    certificate: PageFile
    recipe: PageFile | None  # how the tables were read for it
    basis: str | None  # what it was worked out from; None if it came as a certificate
    before: PageFile | None  # the chances before the last choice, to compare
    notes: list[Said]


class SavedSeedSource(TypedDict):
    kind: Literal["numbers", "drand", "free"]
    description: str
    time: str


class SavedRound(TypedDict):
    plan: PageFile | None  # a draw holds its plan, so a round may have either or both
    draw: PageFile | None
    basis: str | None
    notes: list[Said]
    seed: str
    waiting_lists: bool
    date: NotRequired[str]  # once a later round has taken over the job's date


class SavedLeaver(TypedDict):
    agent: str
    name: str
    stays: bool  # gives up the seat, but still takes part


class SavedChanges(TypedDict):
    """The next round, while it is being prepared."""

    leavers: list[SavedLeaver]
    late: PageFile | None
    kept_out: list[str]  # latecomers whom the user has unticked
    returning: list[str]  # people who left earlier, and whom the user has ticked
    seats: list[list[str]]  # an object, and its new number of seats
    lifted: list[str]
    by_waiting_lists: bool
    move_up: bool
    by_lot: bool  # where an object has more holders than seats
    source: SavedSeedSource


class JobState(TypedDict):
    title: str
    date: str
    address: str  # where families can check the draw
    intake: SavedIntake
    chances: SavedChances | None
    source: SavedSeedSource
    hide: bool
    keys: list[PageFile]
    rounds: list[SavedRound]
    changes: SavedChanges


class SavedJob(TypedDict):
    format: Literal["csr-exact-job"]
    version: Literal[1]
    job: JobState
    contents: dict[str, str]  # each file in base64, by its id
