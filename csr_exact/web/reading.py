"""Read the page's tables, and show each with its roles, its doubts and the receipt."""

import json
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from checkers import InputError, Instance
from checkers.core.errors import plural, printable, quote
from checkers.core.rationals import brief
from csr_exact.certificates import Json
from csr_exact.formats.files.store import Files
from csr_exact.formats.loading import follow
from csr_exact.formats.read import receipt
from csr_exact.formats.read.assembly import read_json, reporting
from csr_exact.formats.read.results import read_result
from csr_exact.formats.read.tables import Table
from csr_exact.formats.reader import Reading
from csr_exact.formats.recipe import check_recipe, tables_of, uses_of
from csr_exact.formats.write.recipe_text import recipe_text
from csr_exact.messages.doubts import Doubt
from csr_exact.messages.message import in_file
from csr_exact.options.recipe import OPEN, Recipe
from csr_exact.options.roles import TABLES
from csr_exact.web.call import PageCall
from csr_exact.web.intake import KINDS, Intake, PageTable
from csr_exact.web.menus import menus, nouns_in
from csr_exact.web.plain_words import PlainWords, sentence

SHOWN_ROWS, SHOWN_LETTERS = 4, 60
_REPEATED_DOUBT = "the recipe marks the role"  # how the reader warns of a role that ends in "?"


def _open_doubts(table: PageTable) -> list[Doubt]:
    """The guesser's doubts that are not settled, and one for each "?" that they do not cover."""
    doubts = [doubt for doubt in table.doubts if not table.is_settled(doubt)]
    covered = {key for doubt in doubts for key in (*doubt.columns, doubt.key)}
    entries = {k: v for k, v in table.part.get("columns", {}).items() if k not in covered}
    own = Doubt(table.label, table.kind, "")
    if blank := tuple(key for key, entry in entries.items() if entry == OPEN):
        text = f"choose a role for {plural(len(blank), 'column')}"
        doubts.append(own._replace(text=text, columns=blank, blocking=True))
    for key, entry in entries.items():
        if entry != OPEN and any(str(use.get("role")).endswith(OPEN) for use in uses_of(entry)):
            doubts.append(
                own._replace(text=f"the role of {quote(key)} is in doubt", columns=(key,))
            )
    unset = (key for key, value in table.part.items() if value == OPEN and key not in covered)
    return doubts + [own._replace(text=f"choose `{key}`", key=key, blocking=True) for key in unset]


def _is_blocked(table: PageTable) -> bool:
    return any(doubt.blocking for doubt in _open_doubts(table))


@lru_cache(maxsize=1)
def _followed(recipe: str, files: Files) -> Reading:
    """Each later step asks for the reading that the page has just shown."""
    return follow(json.loads(recipe), files)


def read_instance_of(intake: Intake, recipe: Recipe) -> Reading | None:
    """None while a doubt blocks the reading."""
    if any(map(_is_blocked, intake.used)):
        return None
    check_recipe(recipe)
    return _followed(json.dumps(recipe), intake.files)


def read_list(intake: Intake, instance: Instance) -> tuple[object, list[str]]:
    """The allocation to audit, with its receipt. It is None while a doubt blocks the reading."""
    if (table := intake.one("result")) is None:
        raise InputError("Say which table holds the list to audit.")
    intake.guess_result(table, instance)
    if _is_blocked(table):
        return None, []
    with in_file(name := table.file["name"]):
        if table.cells is None:
            data = read_json(intake.files.content(name), None)
            if not isinstance(data, dict | list):  # the library would take a text for a path
                raise InputError("expected an allocation or a lottery")
            return data, []
        cells = Table("result", table.part, intake.files)
    with reporting(cells):
        result = read_result(cells, instance)
    return result, receipt.table_lines(cells)


def _columns(table: PageTable) -> list[Json]:
    sheet = table.cells
    positions = {key: c for c, key in enumerate(sheet.keys)} if sheet else {}
    rows = [cells for _, cells in sheet.rows[:SHOWN_ROWS]] if sheet else []
    return [
        {
            "key": key,
            "uses": [
                use | {"role": str(use.get("role")).removesuffix(OPEN)} for use in uses_of(entry)
            ],
            "cells": [row[positions[key]][:SHOWN_LETTERS] for row in rows if key in positions],
            "position": sheet.position(positions[key]) if sheet and key in positions else None,
            "absent": key not in positions,
        }
        for key, entry in table.part.get("columns", {}).items()
    ]


def _view(index: int, table: PageTable, warnings: Sequence[Doubt], words: PlainWords) -> Json:
    found = [
        doubt
        for doubt in warnings
        if (doubt.table, doubt.file) == (table.kind, printable(table.file["name"]))
        and not doubt.text.startswith(_REPEATED_DOUBT)
    ]
    doubts = [
        {
            **doubt._asdict(),
            "words": sentence(words(doubt.text)),
            "likeliest": table.guessed.get(doubt.key or ""),
            "guessed": doubt not in found,
        }
        for doubt in [*_open_doubts(table), *found]
    ]
    return {
        "source": index,
        "rows": len(table.cells.rows) if table.cells else None,
        "columns": _columns(table),
        "keys": {k: v for k, v in table.part.items() if k != "columns" and v != OPEN},
        "doubts": doubts,
    }


def _nouns(intake: Intake) -> dict[str, str]:
    def titles(kind: str | None, *roles: str) -> list[str]:
        tables = (table for table in intake.tables if kind in (None, table.kind))
        entries = (pair for table in tables for pair in table.part.get("columns", {}).items())
        return [k for k, own in entries if not roles or uses_of(own)[0].get("role") in roles]

    labels = {kind: [t.label for t in intake.used if t.kind == kind] for kind in KINDS}
    agents = [*titles(None, "agent"), *labels["preferences"], *labels["roster"], *titles(None)]
    objects = [*titles(None, "object"), *labels["supplies"]]
    objects += [title.partition("[")[0] for title in titles("preferences") if "[" in title]
    return nouns_in(agents, [*objects, *titles("preferences", "choice", "list", "ticks")])


def _totals(instance: Instance) -> Json:
    seats = sum(supply for supply in instance.supplies if supply is not None)
    return {
        "agents": len(instance.agents),
        "objects": len(instance.objects) - (instance.outside is not None),
        "seats": f"{int(seats):,}" if seats % 1 == 0 and seats < 10**12 else brief(seats),
        "sha256": instance.sha256,
    }


def _recipe_text(intake: Intake, recipe: Recipe) -> str:
    tables = [next(t for t in intake.used if t.part is part) for _, part in tables_of(recipe)]
    doubts = [d._replace(file=printable(t.file["name"])) for t in tables for d in _open_doubts(t)]
    samples = [
        {column["key"]: list(dict.fromkeys(column["cells"]))[:3] for column in _columns(table)}
        for table in tables
    ]
    return recipe_text(recipe, doubts, samples)


def read(
    call: PageCall,
    sources: Sequence[Json],
    rules: Mapping[str, Any],
    purpose: str = "run",
    guess_nouns: bool = False,
) -> Json:
    """All that the page shows of the tables. The `purpose` is "run", "audit" or "late".

    If they cannot be read, there are no "totals", and a doubt or the "error" says why.
    """
    intake, words = Intake(call, sources, rules), call.words
    reply: Json = {"totals": None, "error": "", "receipt": [], "recipe": None, "advice": None}
    warnings: list[Doubt] = []
    try:
        recipe = intake.build(whole=purpose != "late")
        words.use_nouns(_nouns(intake) if guess_nouns else {})
        reply["recipe"] = call.documents.offer("recipe.toml", _recipe_text(intake, recipe))
        if reading := read_instance_of(intake, recipe):
            words.spare(instance := reading.instance)
            warnings = reading.warnings
            given, lines = read_list(intake, instance) if purpose == "audit" else (True, [])
            words.use_nouns(_nouns(intake) if guess_nouns else {})  # the list has titles too
            reply["receipt"] = list(map(words, [*reading.receipt, *lines]))
            reply["totals"] = None if given is None else _totals(instance)
            if purpose == "audit" and given is not None:
                from csr_exact.web.auditing import properties_to_offer

                reply["advice"] = properties_to_offer(instance, given)
            reply["names"] = list(instance.agents) if purpose == "late" else []
    except InputError as error:
        reply["error"] = words.error(error)
    shown = [
        (index, table)
        for index, table in enumerate(intake.tables)
        if table.part or table.kind in TABLES
    ]
    return reply | {
        "tables": [_view(index, table, warnings, words) for index, table in shown],
        "menus": menus({table.kind for _, table in shown}, words),
        "rules": intake.rules,
        "nouns": words.nouns,
    }


def settled_reading(call: PageCall, tables: Json, *, whole: bool = True) -> tuple[Intake, Reading]:
    """The reading of tables that the page has shown to be readable."""
    intake = Intake(call, tables["sources"], tables["rules"])
    if (reading := read_instance_of(intake, intake.build(whole=whole))) is None:
        raise InputError("A doubt about the tables is still open.")
    call.words.spare(reading.instance)
    return intake, reading
