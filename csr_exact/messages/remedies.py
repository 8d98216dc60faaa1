"""What a person can change, as data. Each front end has its own words for it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from csr_exact.messages.message import Message


@dataclass(frozen=True)
class Blank:
    """A value that the person must fill in, such as the N in `--supply N`."""

    name: str


TOP = "top"  # in place of a kind of table: the top of a recipe
Value = bool | int | str | Blank | tuple[int | str | Blank, ...]


@dataclass(frozen=True)
class Setting:
    """An option, and perhaps a value for it.

    Attributes:
        option: Its name as a keyword, such as "keep_row".
        value: True for a switch, a tuple for an option that is repeated, or None to name the
            option alone.
        table: The kind of table under which a recipe has this key, or `TOP`.
        recipe_only: No flag or keyword can say this.
        index: Which table of that kind, from 0.
    """

    option: str
    value: Value | None = None
    table: str | None = None
    recipe_only: bool = False
    index: int = 0

    def as_json(self) -> dict[str, object]:
        return {"option": self.option, "value": plain_value(self.value), "table": self.table}


@dataclass(frozen=True)
class ColumnRole:
    """A role for some columns of a table.

    Attributes:
        table: The kind of table, such as "preferences" or "supplies".
        role: The role, as a recipe names it.
        columns: The columns, as a recipe names them. With none, the person must pick one.
        setting: The option that gives the same role, or None if only a recipe can say it.
        settings: The further keys of the role in a recipe.
        index: Which table of that kind, from 0.
    """

    table: str
    role: str
    columns: tuple[str, ...] = ()
    setting: Setting | None = None
    settings: Mapping[str, object] = field(default_factory=dict, hash=False)
    index: int = 0

    def as_json(self) -> dict[str, object]:
        return {
            "table": self.table,
            "role": self.role,
            "columns": list(self.columns),
            "settings": dict(self.settings),
        }


Change = Setting | ColumnRole


@dataclass(frozen=True)
class Remedy:
    """Changes which, made together, deal with what a message says.

    Attributes:
        changes: The options to set, and the roles to give.
        purpose: When or why to do so, as the start of a sentence: "If these are groups".
        effect: What the changes did when they were tried: "59 pupils in place of 60".
    """

    changes: tuple[Change, ...]
    purpose: "Message | None" = None
    effect: "Message | None" = None


def setting_remedy(
    option: str, value: Value | None = None, purpose: "Message | None" = None
) -> Remedy:
    """The remedy that sets one option."""
    return Remedy((Setting(option, value),), purpose)


def plain_value(value: Value | None) -> object:
    """A value as JSON data, with null for what the person must fill in."""
    if isinstance(value, Blank):
        return None
    if isinstance(value, tuple):
        return [plain_value(part) for part in value]
    return value
