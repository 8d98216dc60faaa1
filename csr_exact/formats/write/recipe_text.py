"""A recipe as commented TOML."""

import json
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from checkers.core.errors import printable
from csr_exact.certificates import Json
from csr_exact.formats.recipe import tables_of
from csr_exact.messages.doubts import Doubt
from csr_exact.messages.message import Message
from csr_exact.messages.reading_recipes import COLUMNS_DEPEND, OPENING
from csr_exact.messages.voices import FLAGS, KEYWORDS
from csr_exact.options.changes import is_in_recipes
from csr_exact.options.reading import KEYS, TABLE_KEYS
from csr_exact.options.recipe import OPEN
from csr_exact.options.roles import ROLES

_EXPLAINED_KEYS = ("header", "values", "labels")


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        keys = (key if re.fullmatch("[a-z_]+", key) else _toml(key) for key in value)
        pairs = (f"{key} = {_toml(own)}" for key, own in zip(keys, value.values(), strict=True))
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    text = json.dumps(value, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in text)


def _comment(text: str, *, hanging: bool = True) -> list[str]:
    indent = "#   " if hanging else "# "
    return textwrap.wrap(
        printable(text), 100, initial_indent="# ", subsequent_indent=indent, break_on_hyphens=False
    )


def _key_line(key: str, value: object, help_text: str | None) -> str:
    line = f"{key} = {_toml(value)}"
    return line if help_text is None else f"{line}  # {KEYWORDS.fill(help_text, {})}"


def _doubt_lines(doubt: Doubt) -> Iterator[str]:
    """A warning is settled in the recipe. After an open question, it is best written afresh."""
    text = doubt.text
    if isinstance(text, Message) and not doubt.blocking:
        remedies = [r for r in text.remedies if all(map(is_in_recipes, r.changes))]
        text = text.changed(remedies=tuple(remedies)).for_recipe()
    yield from _comment(f"DOUBT: {FLAGS.say(text)}")


def _column_lines(
    kind: str, part: Json, doubts: list[Doubt], samples: Mapping[str, Any]
) -> Iterator[str]:
    entries = {key: f"{_toml(key)} = {_toml(own)}" for key, own in part["columns"].items()}
    width = min(max(map(len, entries.values()), default=0), 60)
    for key, entry in entries.items():
        for doubt in doubts:
            if doubt.columns[:1] == (key,):
                yield from _doubt_lines(doubt)
                for role in doubt.roles:
                    yield from _comment(
                        f'  "{role}": {KEYWORDS.fill(ROLES[kind][role].meaning, {})}'
                    )
        shown = " | ".join(printable(text[:24]) for text in samples.get(key, ()))
        yield f"{entry:<{width}}  # {shown}" if shown else entry


def _table(kind: str, part: Json, doubts: list[Doubt], samples: Mapping[str, Any]) -> Iterator[str]:
    yield f"\n[[{kind}]]" if kind == "quotas" else f"\n[{kind}]"
    for key, value in part.items():
        if key != "columns":
            is_explained = key in TABLE_KEYS and (value == OPEN or key in _EXPLAINED_KEYS)
            yield _key_line(key, value, TABLE_KEYS[key].help if is_explained else None)
    for doubt in doubts:
        if not doubt.columns:
            yield from _doubt_lines(doubt)
        if doubt.key in ("sheet", "header", "transposed"):
            yield from _comment(COLUMNS_DEPEND(key=doubt.key))
    if "columns" in part:
        yield f"\n[{kind}.columns]"
        yield from _column_lines(kind, part, doubts, samples)


def recipe_text(
    recipe: Mapping[str, Any],
    doubts: Sequence[Doubt] = (),
    samples: Sequence[Mapping[str, Any]] = (),
) -> str:
    """Write a recipe as TOML.

    Args:
        recipe: The recipe, as plain data.
        doubts, samples: Those of a guess, which become comments.

    Returns:
        The text.

    >>> recipe_text({"recipe": 1, "preferences": {"file": "a.csv"}}).splitlines()[-2:]
    ['[preferences]', 'file = "a.csv"']
    """
    lines = [*_comment(OPENING(), hanging=False), f"recipe = {_toml(recipe['recipe'])}"]
    lines += [_key_line(key, recipe[key], KEYS[key].help) for key in KEYS if key in recipe]
    for count, (kind, part) in enumerate(tables_of(recipe)):
        file = printable(part["file"])
        own = [doubt for doubt in doubts if (doubt.table, doubt.file) == (kind, file)]
        own = [doubt for doubt in own if doubt.sheet in (None, part.get("sheet")) or doubt.key]
        lines += _table(kind, part, own, samples[count] if count < len(samples) else {})
    return "\n".join(lines) + "\n"
