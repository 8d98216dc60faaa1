"""A patch says how one piece of JSON data differs from another, so that a chain repeats nothing.

The patch of an object has up to three keys. "remove" lists keys to take out, "set" gives keys new
values, and "edit" gives keys a patch for the value that they have.

The patch of a list goes through it once, from the front. It is a list of these pieces:

| Piece       | Meaning                             |
| a number n  | keep the next n items               |
| a number -n | skip the next n items               |
| a list      | add these items                     |
| an object   | keep the next item, with this patch |

Items that no piece reaches are left out. No item is used twice, so a result is never larger than
the data and the patch together.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from checkers.core import shapes
from checkers.core.errors import InputError


def patched(data: object, patch: object, place: str) -> Any:
    """The data after the patch. It shares with `data` whatever the patch leaves alone."""
    if isinstance(data, list | tuple):
        return _patched_list(data, shapes.sequence(patch, place), place)
    result = dict(shapes.mapping(data, place))
    parts = shapes.record(patch, place, (), ("remove", "set", "edit"))
    for key in shapes.sequence(parts.get("remove", ()), place):
        shapes.lookup(result, key, place, "key")
        del result[key]
    result.update(shapes.mapping(parts.get("set", {}), place))
    for key, inner in shapes.mapping(parts.get("edit", {}), place).items():
        result[key] = patched(shapes.lookup(result, key, place, "key"), inner, place)
    return result


def _patched_list(items: Sequence[Any], pieces: Sequence[Any], place: str) -> list[Any]:
    result: list[Any] = []
    position = 0
    for piece in pieces:
        if isinstance(piece, list | tuple):
            result += piece
            continue
        if not isinstance(piece, Mapping) and type(piece) is not int:
            raise InputError(f"{place}: a list's patch has only whole numbers, lists and objects")
        length = 1 if isinstance(piece, Mapping) else abs(piece)
        if position + length > len(items):
            raise InputError(f"{place}: a patch runs past the end of its list")
        if isinstance(piece, Mapping):
            result.append(patched(items[position], piece, place))
        elif piece > 0:
            result += items[position : position + length]
        position += length
    return result
