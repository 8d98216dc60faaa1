"""Build remedies from the declarations, so that each front end can word them."""

from collections.abc import Mapping, Sequence

from csr_exact.messages.message import Message
from csr_exact.messages.remedies import TOP, Blank, Change, ColumnRole, Remedy, Setting, Value
from csr_exact.options.reading import READING_OPTIONS
from csr_exact.options.roles import TABLES, column_option

# One flag for these serves all tables. The flags for other keys serve only the preferences.
FOR_ALL_TABLES = ("sheet", "encoding", "spelling")


def setting(
    option: str, value: Value | None = None, table: str = "preferences", index: int = 0
) -> Setting:
    """An option with its place in a recipe. `table` and `index` say whose key it is."""
    declared = READING_OPTIONS[option]
    if declared.repeated and value is not None and not isinstance(value, tuple):
        assert not isinstance(value, bool)
        value = (value,)
    if option in TABLES:
        return Setting(option, value, option)
    if declared.home == "top":
        return Setting(option, value, TOP)
    if declared.home is None:
        return Setting(option, value)
    has_flag = declared.has_flag and (table == "preferences" or option in FOR_ALL_TABLES)
    return Setting(option, value, table, recipe_only=not has_flag, index=index)


def use(option: str, value: Value | None = None, purpose: Message | None = None) -> Remedy:
    """The remedy that sets one option: of the whole reading, or of the preferences."""
    return Remedy((setting(option, value),), purpose)


def is_in_recipes(change: Change) -> bool:
    """Whether a recipe can say it. Some options only steer the guess."""
    if isinstance(change, ColumnRole) or change.option in TABLES:
        return True
    return change.option in READING_OPTIONS and READING_OPTIONS[change.option].home is not None


def role_setting(table: str, role: str, arguments: Sequence[str]) -> Setting | None:
    """The option that gives a role to the columns that these `arguments` name, if there is one."""
    values: tuple[str | Blank, ...]
    if table not in ("preferences", "roster"):
        values = tuple(f"{role}={argument}" for argument in arguments)
        return Setting(f"{table}_column", values or (Blank(f"{role}=TITLE"),))
    # The flag for a long table's objects also names the objects of a grid.
    option = column_option("object" if role == "rating" else role)
    if option not in READING_OPTIONS:
        return None
    values = tuple(arguments) or (Blank("TITLE"),)
    return Setting(option, values if len(values) > 1 else values[0])


def pick_column(
    table: str,
    role: str,
    purpose: Message | None = None,
    settings: Mapping[str, object] | None = None,
) -> Remedy:
    """The remedy that gives a role to a column which the user must pick."""
    flag = None if settings else role_setting(table, role, ())
    return Remedy((ColumnRole(table, role, (), flag, settings or {}),), purpose)
