"""Open a job of reading: find its files, and gather what it states of each table."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, cast

from checkers import InputError, Instance
from checkers.core.errors import fold
from csr_exact.certificates import Json
from csr_exact.formats import keywords
from csr_exact.formats.files.decoding import decode_text
from csr_exact.formats.files.frames import frame_bytes, further_table_bytes, is_frame
from csr_exact.formats.files.store import Files
from csr_exact.formats.guess.draft import TablePlan, each
from csr_exact.formats.guess.proposal import file_format
from csr_exact.formats.recipe import (
    check_form,
    check_table,
    check_top,
    check_version,
    parse_toml,
    tables_of,
)
from csr_exact.messages import reading_files
from csr_exact.messages import reading_recipes as texts
from csr_exact.messages.message import Text, in_file
from csr_exact.messages.remedies import Setting
from csr_exact.options.reading import KEYS
from csr_exact.options.recipe import OPEN, ReadingJob, Recipe
from csr_exact.options.roles import TABLE_KINDS, TABLES


@dataclass(frozen=True)
class OpenJob:
    """A job with its files at hand.

    Attributes:
        job: The job. If its source was a recipe's file, that is now its `base`.
        files: Its files, each of which is read only once.
        plans: What is stated of each table of the instance.
        flags: Its keywords, and the keys at the top of its recipe.
        recipe_file: The name of the recipe's file, if it came from one.
    """

    job: ReadingJob
    files: Files
    plans: list[TablePlan]
    flags: Json
    recipe_file: str | None = None

    @property
    def by_recipe(self) -> bool:
        """Whether advice must be in the words of a recipe."""
        return self.job.base is not None


def recipe_in(content: bytes) -> Json:
    """The recipe in a file, checked only so far that its tables can be listed."""
    recipe = parse_toml(decode_text(content, None))
    for kind, part in tables_of(recipe):
        check_form(kind, part)
    return recipe


def is_part_of(part: Mapping[str, Any], name: str, sheet: str | None) -> bool:
    """Whether a recipe's table means this file and sheet. Its folders count for nothing."""
    own = re.split(r"[/\\]", str(part.get("file")))[-1]
    return own == name and fold(str(part.get("sheet", sheet))) == fold(str(sheet))


def with_base(job: ReadingJob, files: Files) -> ReadingJob:
    """The same job; but if its source is a recipe's file, with that recipe as its base."""
    if not isinstance(job.source, str | os.PathLike):
        return job
    name = os.fspath(job.source)
    with in_file(files.path(name)):
        content = files.content(name)
        if file_format(name, content) != "recipe":
            return job
        base = cast(Recipe, recipe_in(content))
    folder = os.path.dirname(files.path(name)) if files.on_disk else ""
    return replace(job, source=None, base=base, folder=folder)


def _further_file(kind: str, index: int, table: Any, files: Files) -> str:
    """The name of a table beside the preferences. One that is no file is stored under a name."""
    if isinstance(table, str):
        return table
    if not is_frame(table) and not (kind == "supplies" and isinstance(table, Mapping)):
        raise InputError(
            reading_files.NOT_A_SOURCE(option=Setting(kind), kind=type(table).__name__)
        )
    name = f"the {kind}" if not index else f"the {kind} {index + 1}"
    if name not in files.contents:
        titles = {"supplies": "object", "quotas": "name"}
        files.contents[name] = further_table_bytes(table, titles.get(kind, "agent"))
        files.from_python.add(name)
    return name


def _source_file(source: Any, flags: Json, files: Files) -> str | None:
    """The name of the preferences among the files; None if they are an instance from Python."""
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    if not is_frame(source):
        files.form = source.source if isinstance(source, Instance) else source
        return None
    name = type(source).__name__
    files.contents[name], objects = frame_bytes(source)
    files.from_python.add(name)
    own_columns = [key for key in flags if key.endswith("_column")]
    own_columns = [key for key in own_columns if key.removesuffix("_column") not in TABLE_KINDS]
    if objects and not own_columns and not flags.keys() & {"shape", "panel"}:
        flags |= {"agent_column": "agent", "object_column": f"2-{objects + 1}"}
    return name


def _parts(recipe: Mapping[str, Any] | None, kind: str) -> list[Json]:
    parts = each((recipe or {}).get(kind))
    for part in parts:
        check_form(kind, part)
    return parts


def _in_order_of(picked: list[Json], base: list[Json]) -> list[Json | None]:
    """A recipe's tables of one kind, each opposite any picked one with its file."""
    left = list(base)
    matched: list[Json | None] = []
    for own in picked:
        same = [p for p in left if is_part_of(p, own.get("file", ""), own.get("sheet"))]
        matched.append(left.pop(left.index(same[0])) if same else None)
    for index, part in enumerate(matched):
        if part is None and left:
            matched[index] = left.pop(0)
    return [*matched, *left]


def plan_of(kind: str, index: int, picked: Json, base: Json | None = None) -> TablePlan:
    """The plan of one table, with all that is stated of it checked."""
    keys = {key: value for key, value in picked.items() if key != "columns"}
    # A column whose role is "?" is left to the guess, or to the base.
    columns = {key: entry for key, entry in picked.get("columns", {}).items() if entry != OPEN}
    plan = TablePlan(kind, index, keys, columns, base)
    part = plan.stated_part()
    check_table(kind, part | {"columns": columns})
    if base is not None and columns:
        others = base.get("columns", {}).items()
        check_table(kind, {"columns": {k: e for k, e in others if k not in columns and e != OPEN}})
    return plan


def _plans(job: ReadingJob, given: Mapping[str, Any], files: Files) -> list[TablePlan]:
    """`given` has the tables that the source and the options name, by their kind."""
    plans = []
    for kind in TABLES:
        picked = _parts(job.partial, kind)
        base = _in_order_of(picked, _parts(job.base, kind))
        tables = given.get(kind, [])
        for index in range(max(len(base), len(tables))):
            own = dict(picked[index]) if index < len(picked) else {}
            if index < len(tables):
                own.setdefault("file", _further_file(kind, index, tables[index], files))
            if index < len(tables) and isinstance(tables[index], Mapping):
                own.setdefault("header", [1])
                own.setdefault("columns", {"object": "object", "supply": "supply"})
            plans.append(plan_of(kind, index, own, base[index] if index < len(base) else None))
    return plans


def _require_files(plans: list[TablePlan], files: Files) -> None:
    for plan in plans:
        if "file" not in plan.stated_part():
            if plan.kind == "preferences" and files.form is not None:
                continue
            raise InputError(texts.NO_FILE().at(f"[{plan.kind}]"))
        if plan.base is not None and not files.on_disk and plan.file not in files.contents:
            kind = Text(plan.kind, TABLE_KINDS[plan.kind])()
            raise InputError(texts.TABLE_MISSING(kind=kind, file=plan.file))


def _top_keys(job: ReadingJob, flags: Json) -> Json:
    """The keywords, with the keys at the top of the base and of the partial recipe."""
    base = {k: v for k, v in (job.base or {}).items() if k not in ("recipe", *TABLES)}
    picked = {k: v for k, v in job.partial.items() if k not in ("recipe", *TABLE_KINDS)}
    check_top(base | {key: value for key, value in picked.items() if value is not None})
    for key in flags:
        if key in KEYS and key != "accept" and base.get(key, flags[key]) != flags[key]:
            raise InputError(texts.CONTRADICTS_RECIPE(option=Setting(key), key=key))
    merged = flags | base | picked
    accepted = (own.get("accept") or () for own in (base, flags, picked))
    merged["accept"] = list(dict.fromkeys(name for names in accepted for name in each(names)))
    return {key: value for key, value in merged.items() if keywords.says_something(value)}


def _source_kind(job: ReadingJob, plans: list[TablePlan], files: Files) -> str:
    """The format of the preferences, as `ReadingOption.sources` names it."""
    if files.form is not None:
        return "json"
    if job.base is not None and not job.partial:
        return "recipe"
    plan = plans[0]
    if plan.base is not None:
        return str(plan.base.get("format", "table"))
    with in_file(files.path(plan.file)):
        return file_format(plan.file, files.content(plan.file))


def _open(job: ReadingJob, files: Files, recipe_file: str | None) -> OpenJob:
    flags = keywords.tidy(job.options)
    stated = dict(flags)
    given = {kind: [flags.pop(kind)] for kind in TABLES if kind in flags}
    if "quotas" in given:
        [given["quotas"]] = given["quotas"]  # it is a list already
    if job.base is not None:
        check_version(job.base)
        if given:
            raise InputError(texts.NOT_WITH_RECIPE(option=Setting(min(given))))
    if job.source is not None and (name := _source_file(job.source, flags, files)):
        given["preferences"] = [name]
    plans = _plans(job, given, files)
    if files.form is None and (not plans or plans[0].kind != "preferences"):
        raise InputError(texts.NO_PREFERENCES())
    _require_files(plans, files)
    keywords.refuse_idle(stated, _source_kind(job, plans, files), job.partial)
    return OpenJob(job, files, plans, _top_keys(job, flags), recipe_file)


def open_job(job: ReadingJob, files: Files | None = None) -> OpenJob:
    """Open the job, from `files` if it has been opened before. Refuses idle options."""
    if files is None:
        files = Files(job.folder, job.contents)
    based = with_base(job, files)
    if based is job:
        return _open(job, files, None)
    name = files.path(os.fspath(cast(str, job.source)))
    with in_file(name):
        return _open(based, Files(based.folder, job.contents), name)
