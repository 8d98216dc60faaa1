"""Apply a remedy to a job. The result is read exactly as if the user had typed the remedy."""

import copy
from dataclasses import replace
from typing import Any, cast

from csr_exact.certificates import Json
from csr_exact.formats.guess.draft import each
from csr_exact.formats.recipe import entry_of, uses_of
from csr_exact.messages.remedies import Blank, Change, ColumnRole, Remedy, Setting
from csr_exact.options.reading import READING_OPTIONS
from csr_exact.options.recipe import ReadingJob, Recipe

# The flag of such a role lists all of its columns, and so takes the role from any other.
_WHOLE_ROLES = ("agent", "choice", "rating", "object", "rank")


def is_complete(change: Change) -> bool:
    """Whether the change leaves nothing for the user to fill in."""
    if isinstance(change, ColumnRole):
        return bool(change.columns)
    if change.option not in READING_OPTIONS or change.value is None:
        return False
    return not any(isinstance(v, Blank) for v in each(change.value))


def _part(recipe: Json, kind: str, index: int) -> Json:
    """A table of a partial recipe, which is added if need be."""
    if kind != "quotas":
        return cast(Json, recipe.setdefault(kind, {}))
    parts = recipe[kind] = each(recipe.get(kind))
    parts += [{} for _ in range(index + 1 - len(parts))]
    return cast(Json, parts[index])


def _plain(value: object) -> Any:
    return list(value) if isinstance(value, tuple) else value


def _apply_setting(change: Setting, base: Json, options: Json, partial: Json) -> None:
    option = READING_OPTIONS[change.option]
    value = _plain(change.value)
    if option.home is None:
        options[option.name] = value
        return
    own = partial
    inherited = base
    if option.home == "table":
        kind = change.table or "preferences"
        own = _part(partial, kind, change.index)
        inherited = _part(base, kind, change.index)
    if option.repeated and option.name != "header":
        earlier = own.get(option.name, inherited.get(option.name))
        value = list(dict.fromkeys([*each(earlier), *each(value)]))
    own[option.name] = value


def _apply_role(change: ColumnRole, base: Json, options: Json, partial: Json) -> None:
    columns = _part(partial, change.table, change.index).setdefault("columns", {})
    is_whole = change.table == "preferences" and change.role in _WHOLE_ROLES
    if is_whole and change.setting is not None and "preferences" not in base:
        options[change.setting.option] = _plain(change.setting.value)
        for key, entry in list(columns.items()):
            if key in change.columns or uses_of(entry)[0].get("role") == change.role:
                del columns[key]
        return
    for order, key in enumerate(change.columns, 1):
        own = {"role": change.role, **change.settings}
        if change.role == "choice":
            own.setdefault("order", order)
        columns[key] = entry_of([own])


def with_remedy(job: ReadingJob, remedy: Remedy) -> ReadingJob:
    """The job with the remedy's changes, none of which may have a blank."""
    options = dict(job.options)
    partial = cast(Json, copy.deepcopy(job.partial))
    for change in remedy.changes:
        base = cast(Json, copy.deepcopy(job.base or {}))
        if isinstance(change, Setting):
            _apply_setting(change, base, options, partial)
        else:
            _apply_role(change, base, options, partial)
    return replace(job, options=options, partial=cast(Recipe, partial))
