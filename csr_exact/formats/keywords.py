"""The keywords of a reading, and messages that name them. On the command line they are flags."""

import functools
import os
import re
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from inspect import signature
from typing import Any, ParamSpec, TypeVar

from checkers import InputError
from checkers.core.shapes import choice
from csr_exact.formats.recipe import KEYS, NUMBER, TABLE_KEYS
from csr_exact.messages.message import as_message, message_of

ON_COMMAND_LINE = ContextVar("on_command_line", default=False)
_SWITCHES = (
    *("no-header", "number-agents", "ex-post", "or-zero", "skip-empty-quotas"),
    *(
        "highest-first",
        "lowest-first",
        "no-repeats",
        "absent-last",
        "cost-on-average",
        "place-most",
    ),
)
_QUOTED = r'"(?:\\.|[^"\\])*"'
_VALUE = (
    rf"{_QUOTED}|[a-z-]+=(?:{_QUOTED}|\w+)|N\b|-?[0-9]+(?:[-,][0-9]+)*\b|"
    r"(?:lowest|highest|choices|grid|long|list|ticks|pairs|transposed|ranks|scores|first|last|latest|forbidden|"
    r"cp[0-9]+|gb18030|big5|euc_jp|mac-roman)\b"
)
# Text in quotes is the user's own, and stays as it is.
_FLAG = re.compile(rf"{_QUOTED}|(?<![\w/.-])--([a-z][a-z-]*)(?: ({_VALUE}))?")
_P = ParamSpec("_P")
_T = TypeVar("_T")


_ALWAYS = ("result_column", "sheet", "encoding", "other_files", *KEYS)
_FOR_QUOTAS = ("quotas", "quotas_column", "quotas_sheet")
_FOR_PRIORITIES = ("priorities", "priorities_column", "priorities_sheet")
_FOR_ANY = (*_ALWAYS, *_FOR_QUOTAS, *_FOR_PRIORITIES, "priority_order", "lottery_order")
_FOR_SUPPLIES = ("supplies", "supplies_column", "supplies_sheet")
_FOR_RANKINGS = (
    *("shape", "question", "slots", "values", "labels", "blank", "blank_score", "forbidden_label"),
    *("pinned_label", "choice_column", "object_column", "rank_column", "forbidden_column"),
)
_ALLOWED = {
    "recipe": (_ALWAYS, "a recipe says how to read its files; write it there"),
    "json": (
        {*_FOR_ANY} - {"supply", "panel"},
        "an instance in JSON states its objects and preferences",
    ),
    "preflib": (
        {*_FOR_ANY, *_FOR_SUPPLIES, "cost_column", "fixed_column"} - {"panel"},
        "this is a PrefLib file, not a table",
    ),
}


def tidy(given: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords that say something, with paths and numbers as a recipe writes them."""
    flags = {k: v for k, v in given.items() if k not in ("source", "note", "warn", "budget")}
    flags = {
        k: v for k, v in flags.items() if v is not None and v is not False and v not in ((), [])
    }
    for key, value in flags.items():
        kind = spec.kind if (spec := (KEYS | TABLE_KEYS).get(key)) else None
        if kind == NUMBER:
            flags[key] = int(value) if re.fullmatch("-?[0-9]{1,18}", str(value)) else str(value)
        elif isinstance(kind, tuple):
            choice(value, f"--{key.replace('_', '-')}", kind)
        elif key == "quotas":
            flags[key] = [
                os.fspath(p) for p in ([value] if isinstance(value, str | os.PathLike) else value)
            ]
        elif isinstance(value, os.PathLike):
            flags[key] = os.fspath(value)
    return flags


def refuse_idle(flags: Mapping[str, Any], kind: str) -> None:
    """Refuse a flag that would have no effect on a source of this kind."""
    allowed, reason = _ALLOWED.get(kind, (flags, ""))
    idle = {key: reason for key in flags if key not in allowed}
    for main, *others in (_FOR_SUPPLIES, _FOR_QUOTAS, _FOR_PRIORITIES):
        idle |= {} if main in flags else dict.fromkeys(others, f"there is no --{main}")
    if "panel" in flags:
        keys = ("supply", "supplies", "demand", *_FOR_RANKINGS)
        idle |= dict.fromkeys(keys, "with --panel, everyone wants one of its seats")
    for key in (key for key in flags if key in idle):
        raise InputError(f"--{key.replace('_', '-')} does not apply: {idle[key]}")


def _keyword(match: re.Match[str]) -> str:
    if (flag := match[1]) is None:
        return match[0]
    name, value = flag.replace("-", "_"), match[2]
    if flag in _SWITCHES:
        return f"{name}=True{match[0].removeprefix(f'--{flag}')}"
    if value is None:
        return f"`{name}`"
    if flag in ("skip-line", "blank", "forbidden-label", "pinned-label"):
        return (
            f"{name}=[{value}]" if flag == "skip-line" or value[0] == '"' else f'{name}=["{value}"]'
        )
    bare = value[0] in '"N' or (value.isdigit() and not flag.endswith("column"))
    return f"{name}={value}" if bare else f'{name}="{value.replace(chr(34), "")}"'


def as_keywords(message: str) -> str:
    """The message with keywords in place of flags.

    >>> as_keywords('say --keep-row last, or --no-header')
    'say keep_row="last", or no_header=True'
    """
    old = as_message(message)
    details = tuple(as_keywords(detail) for detail in old.content.details)
    parameters = dict(old.parameters)
    if isinstance(sentence := parameters.get("sentence"), str):
        parameters["sentence"] = _FLAG.sub(_keyword, sentence)
    return old.changed(parameters=parameters, details=details)


def for_caller(message: str) -> str:
    return message if ON_COMMAND_LINE.get() else as_keywords(message)


def reworded(error: InputError, reword: Callable[[str], str]) -> InputError:
    """The same error, with `reword` applied to its message."""
    error.args = (reword(message_of(error)), *error.args[1:])
    return error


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


def naming_keywords(function: Callable[_P, _T]) -> Callable[_P, _T]:
    """Make a public function's input errors name keywords, unless the command line calls it."""

    @functools.wraps(function)
    def call(*args: _P.args, **keywords: _P.kwargs) -> _T:
        try:
            return function(*args, **keywords)
        except InputError as error:
            raise reworded(error, for_caller) from None

    return call
