"""Between the page's tables and the reading service's job."""

import json
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, cast

from checkers import InputError, Instance
from csr_exact.api.bounds import with_bounds
from csr_exact.api.inputs import InputRead
from csr_exact.api.reading import TablesRead, read_tables, uploaded_recipe
from csr_exact.messages import page as texts
from csr_exact.messages.message import Text, message_of
from csr_exact.options.recipe import ReadingJob, Recipe
from csr_exact.options.roles import TABLE_KINDS
from csr_exact.web.call import PageCall
from csr_exact.web.protocol.common import PageSource, PageTables, Purpose

_PLACE = ("file", "sheet")  # keys of a table that the page sets with the file, and not as edits


def label_of(source: PageSource) -> str:
    name = source["file"]["name"]
    return name if source["sheet"] is None else f"{name} ({source['sheet']})"


def positions(tables: PageTables) -> Iterator[tuple[str, int, int]]:
    """For each table in use: its kind, its place among that kind, and its place on the page."""
    counts = dict.fromkeys(TABLE_KINDS, 0)
    for position, source in enumerate(tables["sources"]):
        kind = source["kind"]
        if kind in counts:
            yield kind, counts[kind], position
            counts[kind] += 1


def _partial(tables: PageTables) -> Recipe:
    partial: dict[str, Any] = dict(tables["rules"])
    sources = tables["sources"]
    for kind, index, position in positions(tables):
        source = sources[position]
        # The file comes last, so that no edit can name another.
        part = {**source["edits"], "file": source["file"]["name"], "sheet": source["sheet"]}
        if kind == "quotas":
            partial["quotas"] = [*partial.get("quotas", ()), part]
        elif index == 0:
            partial[kind] = part
        else:
            first = next(own for own in sources if own["kind"] == kind)
            name = Text(f"kind-{kind}", TABLE_KINDS[kind])()
            message = texts.TWO_OF_A_KIND(first=label_of(first), second=label_of(source), kind=name)
            raise InputError(message)
    return cast(Recipe, partial)


def job_of(call: PageCall, tables: PageTables) -> ReadingJob:
    """The job holds every file's bytes, so that no name in it is looked for on the disk."""
    used = [tables["sources"][position]["file"] for _, _, position in positions(tables)]
    base = None
    for source in tables["sources"]:
        if source["kind"] == "recipe":
            base = uploaded_recipe(source["file"]["name"], call.documents.content(source["file"]))
    options = {name: value for name, value in tables["options"].items() if value is not None}
    contents = call.documents.contents(used)
    return ReadingJob(options=options, partial=_partial(tables), base=base, contents=contents)


def with_job(tables: PageTables, job: ReadingJob) -> PageTables:
    """The page's tables, with the edits of a job that a remedy has changed."""
    partial = cast(dict[str, Any], job.partial)
    sources = list(tables["sources"])
    for kind, index, position in positions(tables):
        part = partial[kind][index] if kind == "quotas" else partial[kind]
        edits = {key: value for key, value in part.items() if key not in _PLACE}
        if edits != sources[position]["edits"]:
            sources[position] = {**sources[position], "edits": edits, "chosen": True}
    rules = {key: value for key, value in partial.items() if key not in TABLE_KINDS}
    return {**tables, "sources": sources, "rules": rules, "options": dict(job.options)}


def places_most(job: ReadingJob) -> bool:
    return bool({**(job.base or {}), **job.partial}.get("place_most"))


def tables_read(call: PageCall, tables: PageTables, purpose: Purpose = "run") -> TablesRead:
    """The reading of these tables. For a run, it leaves placing the most to the solver.

    That may take a long search, which must not be repeated after every edit.
    """
    key = json.dumps([tables["sources"], tables["rules"], tables["options"], purpose])
    if key not in call.readings:
        try:
            job = job_of(call, tables)
        except InputError as error:
            return TablesRead(ReadingJob(), error=message_of(error))
        if purpose == "run":
            job = replace(job, partial=cast(Recipe, {**job.partial, "place_most": None}))
        earlier = next(iter(call.readings.values()), None)
        read = read_tables(job, earlier=earlier)
        call.readings.clear()
        call.readings[key] = read
    return call.readings[key]


def settled_reading(call: PageCall, tables: PageTables, purpose: Purpose = "run") -> InputRead:
    """The reading of tables that the page has shown to be readable."""
    read = tables_read(call, tables, purpose)
    if read.reading is None:
        raise InputError(read.error or texts.QUESTION_OPEN())
    return read.reading


def reading_if_any(call: PageCall, tables: PageTables) -> InputRead | None:
    """A job that was resumed from a certificate may have no tables."""
    if not any(source["kind"] == "preferences" for source in tables["sources"]):
        return None
    return tables_read(call, tables).reading


def instance_to_solve(reading: InputRead, tables: PageTables) -> Instance:
    return with_bounds(reading.instance, [(own["row"], own["amount"]) for own in tables["bounds"]])


def first_round_tables(
    call: PageCall, tables: PageTables
) -> tuple[Recipe | None, dict[str, bytes]]:
    """The whole recipe and its files, by which latecomers are read; or nothing."""
    if reading_if_any(call, tables) is None:
        return None, {}
    read = tables_read(call, tables)
    return read.recipe, dict(read.job.contents or {})
