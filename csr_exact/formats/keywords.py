"""Check the keywords of a reading against their declarations in `options/reading.py`."""

import functools
import os
import re
from collections.abc import Callable, Mapping
from inspect import signature
from typing import Any, ParamSpec, TypeVar

from checkers import InputError
from csr_exact.certificates import Json
from csr_exact.formats.files.cells import spelling_entry
from csr_exact.formats.files.frames import is_frame
from csr_exact.formats.recipe import check_spelling
from csr_exact.messages import reading_recipes as texts
from csr_exact.messages.remedies import Setting
from csr_exact.options.changes import use
from csr_exact.options.reading import READING_OPTIONS, ReadingOption
from csr_exact.options.value_types import FILE, NUMBER, TEXT, TEXTS

_NOT_OPTIONS = ("source", "note", "warn", "budget")  # the other parameters of `load_instance`
_DOES_NOT_APPLY = {
    "recipe": texts.NOT_WITH_RECIPE,
    "json": texts.NOT_WITH_JSON,
    "preflib": texts.NOT_WITH_PREFLIB,
}
_P = ParamSpec("_P")
_T = TypeVar("_T")


def says_something(value: object) -> bool:
    if isinstance(value, list | tuple):
        return len(value) > 0
    return value is not None and value is not False


def _table(value: Any) -> Any:
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _refuse_wrong_kind(option: ReadingOption, value: Any) -> None:
    if option.name == "supply" and (isinstance(value, Mapping) or is_frame(value)):
        raise InputError(
            texts.SUPPLY_IS_A_NUMBER(option=Setting("supply"), table=Setting("supplies"))
        )
    if option.name == "supplies" and isinstance(value, int):
        fault = texts.SUPPLIES_IS_A_TABLE(option=Setting("supplies"))
        raise InputError(fault.with_remedies(use("supply", value)))
    if option.kind == TEXT and value is True:
        raise InputError(texts.TAKES_TEXT(option=Setting(option.name)))


def _tidy_value(option: ReadingOption, value: Any) -> Any:
    _refuse_wrong_kind(option, value)
    if option.kind == NUMBER:
        return int(value) if re.fullmatch("-?[0-9]{1,18}", str(value)) else str(value)
    if isinstance(option.kind, tuple) and value not in option.kind:
        raise InputError(texts.NOT_ONE_OF(option=Setting(option.name), values=option.kind))
    if option.name == "spelling" and isinstance(value, Mapping):
        return [spelling_entry(str(wrong), str(right)) for wrong, right in value.items()]
    if option.kind == FILE and option.repeated:
        is_one = isinstance(value, str | os.PathLike | Mapping) or is_frame(value)
        return [_table(value)] if is_one else [_table(table) for table in value]
    if option.kind == TEXTS and option.home is not None:
        values = value if isinstance(value, list | tuple) else [value]
        return list(map(str, values))
    return _table(value)


def tidy(given: Mapping[str, Any]) -> Json:
    """The keywords that say something, with paths and numbers as a recipe writes them."""
    flags = {}
    for name, value in given.items():
        if name in _NOT_OPTIONS or not says_something(value):
            continue
        option = READING_OPTIONS.get(name)
        flags[name] = value if option is None else _tidy_value(option, value)
    check_spelling(flags.get("spelling", []))
    return flags


def refuse_idle(flags: Mapping[str, Any], source: str, stated: Mapping[str, object]) -> None:
    """Refuse a keyword that would have no effect on this kind of `source`.

    `stated` also has the tables and keys that a partial recipe gives.
    """
    for name in flags:
        option = READING_OPTIONS.get(name)
        if option is None:
            continue
        if option.ranks and "panel" in flags:
            raise InputError(texts.NOT_WITH_PANEL(option=Setting(name)))
        if source not in option.sources:
            raise InputError(_DOES_NOT_APPLY[source](option=Setting(name)))
        if option.needs and option.needs not in flags and option.needs not in stated:
            raise InputError(texts.NOT_WITHOUT(option=Setting(name), needed=Setting(option.needs)))


def passing_over(other: Callable[..., object]) -> Callable[[Callable[_P, _T]], Callable[_P, _T]]:
    """Let a function be given the keywords of `other` too, so that one set serves both."""

    def decorate(function: Callable[_P, _T]) -> Callable[_P, _T]:
        idle = signature(other).parameters.keys() - signature(function).parameters.keys()

        @functools.wraps(function)
        def call(*args: _P.args, **keywords: _P.kwargs) -> _T:
            for key in idle:
                keywords.pop(key, None)
            return function(*args, **keywords)

        return call

    return decorate
