"""What every action is given besides its request."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from checkers import InputError, Record, Verdict
from csr_exact.messages import page as texts
from csr_exact.views.wall_lists import TitledTable
from csr_exact.web.documents import Documents
from csr_exact.web.protocol.common import PageFile, TextTable
from csr_exact.web.voice import PageVoice

if TYPE_CHECKING:
    from csr_exact.api.reading import TablesRead


@dataclass(frozen=True)
class PageCall:
    """`readings` has the last reading of tables, by its request. Each later step asks for it."""

    documents: Documents
    readings: dict[str, "TablesRead"]
    voice: PageVoice
    progress: Callable[[float], None]

    def verdict(self, certificate: PageFile) -> Verdict:
        """The verdict on a valid certificate. Any other raises `InputError`."""
        verdict = self.documents.verdict(certificate)
        if not verdict.valid:
            raise InputError(texts.NOT_VALID(name=certificate["name"], reason=verdict.message))
        return verdict

    def record(self, certificate: PageFile) -> Record:
        record = self.verdict(certificate).record
        assert record is not None, "a valid verdict has a record"
        return record

    def words(self, messages: Iterable[str]) -> list[str]:
        return [self.voice.say(message, remedies=False) for message in messages]

    def table(self, table: TitledTable) -> TextTable:
        return {
            "title": self.voice.say(table.title),
            "note": self.voice.say(table.note),
            "head": [self.voice.heading(title) for title in table.head],
            "rows": [self.words(row) for row in table.rows],
        }
