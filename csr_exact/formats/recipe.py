"""Parse and check a recipe. `options/` declares what it may say; docs/recipes.md has an example."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from typing import Any

from checkers import InputError
from checkers.core import limits
from checkers.core.errors import LimitError, fold, quote
from checkers.core.rationals import Number, read_number
from csr_exact.certificates import Json
from csr_exact.formats.files.cells import line_place, spellings_of
from csr_exact.messages import reading_recipes as texts
from csr_exact.messages.names import unknown_name
from csr_exact.messages.remedies import Setting
from csr_exact.options.reading import KEYS, TABLE_KEYS
from csr_exact.options.recipe import OPEN, VERSION
from csr_exact.options.roles import ROLES, TABLES
from csr_exact.options.value_types import ValueType, has_type

# A path in double quotes with a backslash that is not doubled. TOML reads "\t" there as a tab.
_WINDOWS_PATH = re.compile(r'\s*file\s*=\s*"(?:[^"\\]|\\\\)*\\[^\\]')
_UNICODE_ESCAPE = re.compile(r"\\u[0-9a-fA-F]{4}|\\U[0-9a-fA-F]{8}|\\\"(?=.*\")")


def parse_toml(text: str) -> Json:
    """A recipe's TOML as plain data, not yet checked."""
    for number, line in enumerate(text.split("\n"), 1):
        if _WINDOWS_PATH.match(_UNICODE_ESCAPE.sub("", line.replace("\\\\", ""))):
            raise InputError(texts.BACKSLASH().at(line_place(number)))
    try:
        return tomllib.loads(text.replace("\xa0", " "), parse_float=str)
    except (ValueError, RecursionError) as error:
        if "\u201c" in text or "\u201d" in text:
            raise InputError(texts.CURLY_QUOTES(cause=str(error))) from None
        raise InputError(texts.NOT_TOML(cause=str(error))) from None


def tables_of(recipe: Mapping[str, Any]) -> Iterator[tuple[str, Json]]:
    """Each table's kind, and its part of the recipe."""
    for kind, _, part in numbered_tables(recipe):
        yield kind, part


def numbered_tables(recipe: Mapping[str, Any]) -> Iterator[tuple[str, int, Json]]:
    """Each table's kind, its index among those of that kind, and its part of the recipe."""
    for kind in TABLES:
        if kind == "quotas" and isinstance(recipe.get(kind), list):
            for index, part in enumerate(recipe[kind]):
                yield kind, index, part
        elif kind in recipe:
            yield kind, 0, recipe[kind]


def uses_of(entry: Any) -> list[Json]:
    """A column's entry as a list of {"role": ..., settings}. It may be one, or a bare role."""
    entries = entry if isinstance(entry, list) else [entry]
    return [dict(use) if isinstance(use, Mapping) else {"role": use} for use in entries]


def entry_of(uses: list[Json]) -> Any:
    """The shortest entry for a column with these roles."""
    short = [use if len(use) > 1 else use["role"] for use in uses]
    return short if len(short) > 1 else short[0]


def label_order(labels: str | Mapping[str, int], option: str = "labels") -> dict[str, int]:
    """Each label's place, from 1, in "a > b = c" or "a, b | c". A mapping has them already."""
    if not isinstance(labels, str):
        return dict(labels)
    places = []
    for place, step in enumerate(labels.split(">" if ">" in labels else ","), 1):
        places += [(label.strip(), place) for label in re.split("[=|]", step)]
    if len({fold(label) for label, _ in places} - {""}) < len(places):
        raise InputError(texts.LABELS_ONCE(option=Setting(option)))
    return dict(places)


def option_number(option: str, value: object) -> Number:
    try:
        return read_number(value, option)
    except LimitError:
        raise
    except InputError:
        fault = texts.OPTION_NOT_A_NUMBER(option=Setting(option), value=str(value))
        raise InputError(fault) from None


def option_count(option: str, value: object) -> int:
    count = option_number(option, value)
    if not isinstance(count, int) or not 1 <= count <= limits.ROWS:
        raise InputError(texts.OPTION_NOT_A_COUNT(option=Setting(option), most=limits.ROWS))
    return count


def check_spelling(entries: list[str]) -> None:
    for entry in entries:
        [(wrong, right)] = spellings_of([entry]).items()
        if not wrong or not right:
            raise InputError(texts.BAD_SPELLING(entry=entry))


def _check_keys(
    given: Mapping[str, Any], kinds: Mapping[str, ValueType], place: str, *others: str
) -> None:
    """Refuse a key that is neither among the `kinds` nor the `others`, or has a wrong type."""
    for key, value in given.items():
        if key in others:
            continue
        if key not in kinds:
            raise InputError(unknown_name("key", key, [*kinds, *others]).at(place))
        kind = kinds[key]
        wanted = kind if isinstance(kind, str) else texts.ONE_OF(values=list(map(quote, kind)))
        if value == OPEN and key in TABLE_KEYS and key != "separator":
            raise InputError(texts.STILL_OPEN(key=key, wanted=wanted).at(place))
        if not has_type(value, kind):
            raise InputError(texts.WRONG_TYPE(key=key, wanted=wanted).at(place))


def _check_columns(columns: Mapping[str, Any], kind: str) -> None:
    unsettled = [title for title, entry in columns.items() if entry == OPEN]
    if unsettled:
        raise InputError(texts.ROLES_OPEN(columns=unsettled).at(f"[{kind}.columns]"))
    taken: dict[str, str] = {}
    for title, entry in columns.items():
        place = f"[{kind}.columns] {quote(title)}"
        for use in uses_of(entry):
            role = use.pop("role", None)
            if not isinstance(role, str):
                raise InputError(texts.NO_ROLE().at(place))
            role = role.removesuffix(OPEN)
            if role not in ROLES[kind]:
                raise InputError(unknown_name("role", role, ROLES[kind]).at(place))
            _check_keys(use, ROLES[kind][role].settings, place)
            if taken.setdefault(role, title) != title and not ROLES[kind][role].several:
                raise InputError(texts.ROLE_TAKEN(other=taken[role], role=role).at(place))


def check_form(kind: str, table: object) -> None:
    if not isinstance(table, dict) or not isinstance(table.get("columns", {}), dict):
        raise InputError(texts.NOT_A_TABLE().at(f"[{kind}]"))


def check_table(kind: str, table: Json) -> None:
    """Refuse a table's unknown keys and roles, and values of the wrong type."""
    check_form(kind, table)
    kinds = {name: option.kind for name, option in TABLE_KEYS.items()}
    _check_keys(table, kinds, f"[{kind}]", "columns")
    check_spelling(table.get("spelling", []))
    _check_columns(table.get("columns", {}), kind)


def check_top(recipe: Mapping[str, Any]) -> None:
    kinds = {name: option.kind for name, option in KEYS.items()}
    _check_keys(recipe, kinds, "at the top", "recipe", *TABLES)


def check_version(recipe: Mapping[str, Any]) -> None:
    version = recipe.get("recipe")
    if type(version) is not int or version != VERSION:
        raise InputError(texts.VERSION(version=VERSION))


def check_recipe(recipe: Mapping[str, Any]) -> None:
    """Refuse unknown keys and roles, values of the wrong type, and doubts that are still open."""
    check_version(recipe)
    check_top(recipe)
    if "preferences" not in recipe:
        raise InputError(texts.NO_PREFERENCES())
    for kind, table in tables_of(recipe):
        check_table(kind, table)
        if "file" not in table:
            raise InputError(texts.NO_FILE().at(f"[{kind}]"))
