"""A doubt about how a table was read."""

from typing import NamedTuple

from csr_exact.messages.message import Message
from csr_exact.messages.remedies import Remedy


class Doubt(NamedTuple):
    """Something that, taken the other way, could change who gets what.

    Attributes:
        file: The table's file.
        table: The kind of table.
        text: What is in doubt, with its remedies.
        columns: The columns that it is about, as the recipe names them, the likeliest first.
        roles: What those columns could be.
        key: The table's key that is in doubt, if no column is.
        blocking: It must be settled before the tables can be read.
        sheet: The table's sheet, in a workbook.
        subject: What tells it from other doubts with the same code, such as a person's name.
    """

    file: str
    table: str
    text: Message
    columns: tuple[str, ...] = ()
    roles: tuple[str, ...] = ()
    key: str | None = None
    blocking: bool = False
    sheet: str | None = None
    subject: str = ""

    @property
    def message(self) -> Message:
        """The text, with the file's name in front."""
        return self.text.in_file(self.file)

    @property
    def remedies(self) -> tuple[Remedy, ...]:
        return self.text.remedies

    @property
    def identity(self) -> str:
        """The name under which a recipe lists the doubt, once it has been looked into."""
        if self.subject:
            return f"{self.text.code}:{self.subject}"
        return self.text.code

    def __str__(self) -> str:
        return str(self.message)
