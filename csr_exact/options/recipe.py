"""The types of a recipe and of a job of reading. A recipe is plain data, fit for TOML or JSON.

`reading.py` and `roles.py` say what each key means. A test keeps the types in step with them.
"""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol, Required, TypedDict

from checkers import Instance

VERSION = 1
OPEN = "?"  # in place of a role or a value, it must be answered; after a role, it is a warning
OTHERS = "*"  # in place of a title: every column that the recipe does not name


class ColumnUse(TypedDict, total=False):
    """One role of a column, with its settings."""

    role: Required[str]
    agent: str
    choice: int
    codes: bool
    column: str
    day_first: bool
    feature: str
    highest_first: bool
    labels: dict[str, int] | str
    letters: bool
    level: int
    link: str
    name: str
    names: bool
    none: list[str]
    number_first: bool
    object: str
    only_for: list[str]
    or_zero: bool
    order: int
    owner: str
    percent: bool
    prefix: str
    seats: int | str
    separator: str
    slot: str
    suffix: list[str] | str
    value: str
    when: list[str]
    worst_first: bool


ColumnEntry = str | ColumnUse | list[str | ColumnUse]


class TableRecipe(TypedDict, total=False):
    """Where one table is, and how to read it."""

    file: str
    format: str
    program: str
    sheet: str
    encoding: str
    separator: str
    row_range: str
    column_range: str
    skip_line: list[int]
    transposed: bool
    header: list[int]
    missing: list[str]
    spelling: list[str]
    keep_row: str
    namesakes: list[str]
    date_order: str
    values: str
    labels: dict[str, int] | str
    blank: list[str]
    blank_score: int | str
    forbidden_label: list[str]
    pinned_label: list[str]
    owner: str
    object: str
    columns: dict[str, ColumnEntry]


class Recipe(TypedDict, total=False):
    """How to read all the tables of an instance. Only a partial one may name a `result`."""

    recipe: int
    supply: int | str
    outside: str
    unranked: str
    demand: int | str
    panel: int | str
    ex_post: bool
    or_zero: bool
    skip_empty_quotas: bool
    place_most: bool
    even: bool
    no_repeats: bool
    spell_out_repeats: bool
    absent_last: bool
    max_cost: int | str
    cost_on_average: bool
    max_chance: int | str
    accept: list[str]
    preferences: TableRecipe
    roster: TableRecipe
    placed: TableRecipe
    supplies: TableRecipe
    quotas: list[TableRecipe] | TableRecipe
    priorities: TableRecipe
    result: TableRecipe


class Frame(Protocol):
    """A pandas DataFrame or Series, or a NumPy array."""

    @property
    def ndim(self) -> int: ...


TableSource = str | os.PathLike[str] | Frame
Source = TableSource | Mapping[str, Any] | Instance


@dataclass(frozen=True)
class ReadingJob:
    """Some tables, and all that the user has said about them.

    Attributes:
        source: The preferences or a recipe, unless `partial` or `base` names their file.
        options: Keywords of `load_instance`.
        partial: The keys and roles that the user has picked. They overrule the `options` and the
            `base`. A key with the value None is removed. The rest is guessed.
        base: A whole recipe. Its tables are read as it says, but for what `partial` changes.
        contents: The bytes of every file, by its name. By default, files are read from disk.
        folder: Where the files' paths start.
    """

    source: Source | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    partial: Recipe = field(default_factory=Recipe)
    base: Recipe | None = None
    contents: Mapping[str, bytes] | None = None
    folder: str = ""
