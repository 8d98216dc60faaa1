"""Check that JSON data has one of the protocol's types."""

from collections.abc import Mapping
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints, is_typeddict

from checkers import InputError
from csr_exact.messages import page as texts


@cache
def fields_of(record: type) -> Mapping[str, Any]:
    return get_type_hints(record)


def _check_record(data: object, record: Any, place: str) -> None:
    if not isinstance(data, dict):
        raise InputError(texts.WRONG_TYPE(place=place))
    fields = fields_of(record)
    if unknown := sorted(data.keys() - fields.keys()):
        raise InputError(texts.UNKNOWN_FIELD(place=place, name=unknown[0]))
    if missing := sorted(record.__required_keys__ - data.keys()):
        raise InputError(texts.MISSING_FIELD(place=place, name=missing[0]))
    for name, value in data.items():
        check_type(value, fields[name], f"{place}.{name}")


def _is_plainly(data: object, kind: Any) -> bool:
    if get_origin(kind) is Literal:
        return any(type(data) is type(value) and data == value for value in get_args(kind))
    if kind is float:
        return type(data) in (int, float)
    if kind is str:
        return isinstance(data, str)
    return kind in (Any, object) or type(data) is kind


def check_type(data: object, kind: Any, place: str) -> None:
    """Raise `InputError`, naming the place, unless the data has this type."""
    origin = get_origin(kind)
    parts = get_args(kind)
    if is_typeddict(kind):
        _check_record(data, kind, place)
    elif origin in (Union, UnionType):
        # The protocol's only unions are of one type and None.
        [other] = [part for part in parts if part is not NoneType]
        if data is not None:
            check_type(data, other, place)
    elif origin is list and isinstance(data, list):
        for index, item in enumerate(data):
            check_type(item, parts[0], f"{place}[{index}]")
    elif origin is dict and isinstance(data, dict):
        for item in data.values():
            check_type(item, parts[1], place)
    elif not _is_plainly(data, kind):
        raise InputError(texts.WRONG_TYPE(place=place))
