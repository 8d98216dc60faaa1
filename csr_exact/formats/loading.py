"""The one way in for instances and allocations, whatever form they come in."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from checkers import InputError, Instance, limits, read_instance, shapes
from checkers.allocation import read_allocation
from checkers.errors import printable
from checkers.jsonfile import read_json

Path = str | os.PathLike[str]
Source = Path | Mapping[str, Any] | Instance


@contextmanager
def in_file(path: Path) -> Iterator[None]:
    """Put the file's name in front of any input error."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{printable(os.fspath(path))}: {error}") from None


def load_instance(source: Source) -> Instance:
    """Read a path or a mapping in the JSON form. An `Instance` is returned as it is."""
    if isinstance(source, Instance):
        return source
    if not isinstance(source, str | os.PathLike):
        return read_instance(source)
    with in_file(source):
        return read_instance(read_json(source, limits.INSTANCE_BYTES))


def load_allocation(source: Path | Mapping[str, Any], instance: Instance) -> Mapping[str, Any]:
    """`{agent: {object: number}}` in the instance's names, with each number as it was written."""
    if isinstance(source, str | os.PathLike):
        with in_file(source):
            return load_allocation(shapes.mapping(read_json(source), "allocation"), instance)
    data = shapes.mapping(source, "allocation")
    inner = data.get("allocation")
    # An agent may be called "allocation"; her values are numbers, never objects.
    wrapped = isinstance(inner, Mapping) and (
        "allocation" not in instance.agent_index
        or any(isinstance(v, Mapping) for v in inner.values())
    )
    allocation: Mapping[str, Any] = data["allocation"] if wrapped else data
    read_allocation(instance, {"allocation": allocation})
    return allocation
