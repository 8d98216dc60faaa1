"""Guess a recipe for some tables, and read by one. A recipe is plain data, fit for JSON."""

import copy
import os
from collections.abc import Mapping
from contextlib import suppress
from inspect import signature
from typing import Any, NamedTuple, cast

from checkers import InputError
from checkers.core.errors import printable
from csr_exact.certificates import Json
from csr_exact.formats.files.faults import Path
from csr_exact.formats.loading import load_instance
from csr_exact.formats.reader import JobRead, Reading, read_job
from csr_exact.formats.recipe import numbered_tables, tables_of
from csr_exact.formats.write.recipe_text import recipe_text
from csr_exact.messages import reading_recipes as texts
from csr_exact.messages.doubts import Doubt
from csr_exact.messages.message import Message, message_of
from csr_exact.messages.names import unknown_name
from csr_exact.messages.voices import KEYWORDS
from csr_exact.options.recipe import ReadingJob, Recipe
from csr_exact.options.roles import ROLES

SAMPLES = 3


class Guess(NamedTuple):
    """A proposed `recipe`, and the `doubts` about it.

    `samples` and `reasons` have an entry for each table, in the recipe's order. It gives each
    column's first few values, and why it has its role.
    """

    recipe: Json
    doubts: list[Doubt]
    samples: list[dict[str, list[str]]]
    reasons: list[dict[str, str]]

    @property
    def text(self) -> str:
        """The recipe as commented TOML."""
        return recipe_text(self.recipe, self.doubts, self.samples)


def _guess(read: JobRead) -> Guess:
    if read.opened.by_recipe:
        raise InputError(texts.ALREADY_A_RECIPE())
    recipe = read.result.recipe
    if recipe is None:
        raise cast(InputError, read.result.error)
    drafts = {(draft.kind, draft.plan.index): draft for draft in read.result.drafts}
    samples: list[dict[str, list[str]]] = []
    reasons: list[dict[str, str]] = []
    for kind, index, _ in numbered_tables(recipe):
        draft = drafts.get((kind, index))
        columns = {} if draft is None else {draft.key(column): column for column in draft.columns}
        values = {key: list(map(str, dict.fromkeys(c.values))) for key, c in columns.items()}
        samples.append({key: own[:SAMPLES] for key, own in values.items()})
        reasons.append({key: column.reason for key, column in columns.items()})
    return Guess(recipe, read.doubts, samples, reasons)


def _read_for_guess(
    source: Path, options: Mapping[str, Any], contents: Mapping[str, bytes] | None
) -> JobRead:
    known = signature(load_instance).parameters
    for key in options:
        if key not in known:
            raise InputError(unknown_name("keyword", key, known).at("options"))
    return read_job(ReadingJob(source, options, contents=contents), searches=False)


def guess_recipe(
    source: Path,
    options: Mapping[str, Any] | None = None,
    contents: Mapping[str, bytes] | None = None,
) -> Guess:
    """Propose a recipe, even for files that `load_instance` would ask about.

    Args:
        source: The preference file.
        options: Any keywords of `load_instance`, with their values.
        contents: The bytes of every file, by its name. By default, files are read from disk.

    Returns:
        A `Guess`. Each blocking doubt leaves a "?" in its recipe, which must be replaced.

    >>> guess = guess_recipe("p.csv", {"supply": 1}, {"p.csv": b"Name,1st\\nAnn,Chess"})
    >>> guess.recipe["preferences"]["columns"], guess.doubts
    ({'Name': 'agent', '1st': {'role': 'choice', 'order': 1}}, [])
    """
    return _guess(_read_for_guess(source, options or {}, contents))


def _path_from(folder: str, name: str) -> str:
    """A file's path as a recipe in this folder writes it."""
    own, base = os.path.split(name)
    path = os.path.join(os.path.realpath(own), base)
    with suppress(ValueError):  # on Windows, no relative path leads to another drive
        path = os.path.relpath(path, os.path.realpath(folder))
    return path.replace(os.sep, "/")


def draft_recipe(
    source: str, options: Mapping[str, Any], folder: str
) -> tuple[Guess, list[Message]]:
    """A guess for a recipe that will be kept in `folder`, and all that must be said of it."""
    read = _read_for_guess(source, options, None)
    guess = _guess(read)
    warnings = [doubt.message for doubt in guess.doubts]
    # Answering its questions must not seem to be all, if the tables have other faults too.
    if read.result.error is not None:
        warnings.append(texts.NOT_YET_READABLE(fault=message_of(read.result.error)))
    recipe = copy.deepcopy(guess.recipe)
    moved = {}
    for _, part in tables_of(recipe):
        old, part["file"] = part["file"], _path_from(folder, part["file"])
        moved[printable(old)] = printable(part["file"])
    doubts = [doubt._replace(file=moved[doubt.file]) for doubt in guess.doubts]
    return guess._replace(recipe=recipe, doubts=doubts), warnings


def read_recipe(
    recipe: Mapping[str, Any], contents: Mapping[str, bytes] | None = None, *, folder: Path = ""
) -> Reading:
    """Read by a recipe, guessing nothing.

    Args:
        recipe: From `guess_recipe` or `parse_recipe`, or written by hand.
        contents: The bytes of every file, by its name. By default, files are read from disk.
        folder: Where the recipe's paths start.

    Returns:
        A `Reading`, with the `instance`, the `receipt` and the `warnings`.

    >>> columns = {"Kind": "agent", "Wunsch": "choice"}
    >>> recipe = {"recipe": 1, "preferences": {"file": "p.csv", "columns": columns}}
    >>> read_recipe(recipe, {"p.csv": b"Kind,Wunsch\\nAnn,Chess"}).instance.objects
    ('Chess',)
    """
    job = ReadingJob(base=cast(Recipe, recipe), contents=contents, folder=os.fspath(folder))
    return read_job(job).reading()


def column_roles(table: str) -> dict[str, dict[str, Any]]:
    """The roles that a column could have.

    Args:
        table: "preferences", "roster", "placed", "supplies", "quotas" or "priorities".

    Returns:
        For each role: its "meaning", the types of its "settings", and whether "several" columns
        may have it.

    >>> column_roles("roster")["speed"]["meaning"]
    "the agent's weight in the lottery"
    """
    return {
        name: {
            "meaning": KEYWORDS.fill(role.meaning, {}),
            "settings": dict(role.settings),
            "several": role.several,
        }
        for name, role in ROLES[table].items()
    }
