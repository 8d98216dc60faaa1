"""The pieces of `csr_exact.html`, for texts that may be messages."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from csr_exact import html
from csr_exact.messages.message import Message
from csr_exact.messages.voices import Voice, capitalised


@dataclass(frozen=True)
class PageWriter:
    """Words each message in the reader's `voice`, and escapes it."""

    voice: Voice

    def say(self, text: str) -> str:
        return self.voice.say(text)

    def title(self, text: str) -> str:
        """One of our own texts with a capital; or one of the user's, as it is."""
        return capitalised(self.say(text)) if isinstance(text, Message) else text

    def heading(self, title: str, level: int = 2) -> str:
        return html.heading(self.say(title), level)

    def aside(self, *sentences: str) -> str:
        if not sentences:
            return ""
        return html.aside(" ".join(map(self.say, sentences)))

    def paragraphs(self, lines: Iterable[str | None]) -> str:
        return html.paragraphs(self.say(line) for line in lines if line)

    def banner(self, line: str, good: bool | None) -> str:
        return html.banner(self.say(line), good)

    def table(self, head: Iterable[str], rows: Sequence[str], most: int = html.MOST_ROWS) -> str:
        return html.table(map(self.title, head), rows, most)
