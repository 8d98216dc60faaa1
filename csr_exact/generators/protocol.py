"""Load a user's function, give it an instance, and read its answer."""

import importlib
import inspect
import os
import sys
from collections.abc import Callable, Iterable, Mapping
from numbers import Number, Rational
from typing import Any

from checkers import InputError, Instance
from checkers.core.rationals import number_text, read_number
from csr_exact.certificates import Json, bare_allocation
from csr_exact.messages import fuzzing as texts


def import_function(name: str) -> Callable[..., Any]:
    """Load MODULE:NAME, where MODULE may be a .py file, and NAME may be Class.method."""
    where, _, attributes = name.rpartition(":")
    if not where or not attributes:
        raise InputError(texts.NOT_MODULE_NAME(name=name))
    folder = os.getcwd()
    module = where
    if where.endswith(".py"):
        folder, module = os.path.split(os.path.abspath(where[:-3]))
    if folder not in sys.path:
        sys.path.insert(0, folder)
    try:
        found: Any = importlib.import_module(module)
        for attribute in attributes.split("."):
            is_method = inspect.isclass(found) and inspect.isfunction(
                inspect.getattr_static(found, attribute)
            )
            found = getattr(found() if is_method else found, attribute)
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(texts.CANNOT_LOAD(name=name, cause=cause)) from None
    if not callable(found):
        raise InputError(texts.NOT_A_FUNCTION(name=name))
    function: Callable[..., Any] = found
    return function


def module_files(names: Iterable[str | None]) -> list[str]:
    """The files that any names of the form MODULE:NAME may stand for."""
    modules = [name.rpartition(":")[0].strip() for name in names if name and ":" in name]
    return [*modules, *(f"{module}.py" for module in modules)]


def rank_matrix(instance: Instance, first_rank: int) -> list[list[int | None]]:
    """A row for each agent. Tied objects share a rank, and an unacceptable one has None."""
    rows = []
    for agent in range(len(instance.agents)):
        rank = {o: n for n, tie in enumerate(instance.classes(agent), first_rank) for o in tie}
        rows.append([rank.get(item) for item in range(len(instance.objects))])
    return rows


def as_array(ranks: list[list[int | None]]) -> Any:
    """The matrix as a NumPy array, with NaN for None."""
    rows = [[float("nan") if rank is None else rank for rank in row] for row in ranks]
    return importlib.import_module("numpy").array(rows)


def plain(value: Any) -> Any:
    """A function's return value as JSON data, with each number as the text that states it."""
    value = getattr(value, "allocation", value)
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, Rational):
        return number_text(read_number(value, "answer"))
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if not isinstance(value, Number) and hasattr(value, "tolist"):
        return plain(value.tolist())
    return [plain(item) for item in value] if isinstance(value, list | tuple) else str(value)


def says_infeasible(answer: object) -> bool:
    if isinstance(answer, dict):
        return answer.get("infeasible") is True or answer.get("allocation", 0) is None
    return answer is None or answer == "infeasible"


def read_answer(instance: Instance, answer: object) -> Json:
    """An allocation by names, from one in the JSON form or from a matrix."""
    if isinstance(answer, dict):
        return dict(bare_allocation(answer, instance))
    if not isinstance(answer, list):
        raise InputError(texts.NO_ALLOCATION())
    n = len(instance.agents)
    k = len(instance.objects)
    if len(answer) != n or any(not isinstance(row, list) or len(row) != k for row in answer):
        raise InputError(texts.WRONG_SHAPE(rows=n, columns=k))
    return {
        a: dict(zip(instance.objects, row, strict=True))
        for a, row in zip(instance.agents, answer, strict=True)
    }
