"""Write the patches by which a certificate holds its earlier rounds.

`checkers/lotteries/patches.py` defines them. Any patch that gives the right data will do, so
nothing here is trusted; it only aims at short ones.
"""

import json
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher
from itertools import pairwise
from typing import Any

from checkers.lotteries.patches import patched
from csr_exact.certificates import InternalError, Json

# Deeper data is written anew, which keeps a patch within the limit on nesting.
DEEPEST = 4


def _smaller_patch(old: object, new: object, depth: int) -> Any:
    """A patch from `old` to `new`, or None if writing `new` takes less room."""
    if depth == 0:
        return None
    if isinstance(old, Mapping) and isinstance(new, Mapping):
        patch: Any = _object_patch(old, new, depth)
    elif isinstance(old, list) and isinstance(new, list):
        patch = _list_patch(old, new, depth)
    else:
        return None
    size = len(json.dumps(patch))
    # Large data is slow to write out, so it is measured only if it may be the shorter.
    if "edit" not in patch and size > len(new) and size >= len(json.dumps(new)):
        return None
    return patch


def _object_patch(old: Mapping[str, Any], new: Mapping[str, Any], depth: int) -> Json:
    values: Json = {}
    edits: Json = {}
    for key, value in new.items():
        if key in old and old[key] == value:
            continue
        edit = _smaller_patch(old.get(key), value, depth - 1)
        if edit is None:
            values[key] = value
        else:
            edits[key] = edit
    parts = {"remove": [key for key in old if key not in new], "set": values, "edit": edits}
    return {name: part for name, part in parts.items() if part}


def _replacement(old: Sequence[Any], new: Sequence[Any], depth: int) -> list[Any]:
    """The pieces that use up the `old` items, and give the `new` ones."""
    if len(old) == len(new) and all(isinstance(item, Mapping) for item in (*old, *new)):
        edits = [_smaller_patch(was, now, depth) for was, now in zip(old, new, strict=True)]
        if None not in edits:
            return edits
    return [piece for piece in (-len(old), list(new)) if piece]


def _list_patch(old: list[Any], new: list[Any], depth: int) -> list[Any]:
    matcher = SequenceMatcher(None, _identities(old), _identities(new))
    pieces: list[Any] = []
    for tag, old_start, old_end, new_start, new_end in matcher.get_opcodes():
        if tag == "equal":
            pieces.append(old_end - old_start)
        else:
            pieces += _replacement(old[old_start:old_end], new[new_start:new_end], depth)
    return pieces


def _identities(items: list[Any]) -> list[str]:
    return [repr(item) for item in items]


def patch_between(old: Mapping[str, Any], new: Mapping[str, Any]) -> Json:
    patch = _object_patch(old, new, DEEPEST)
    # The maker of a round does not verify the earlier ones again, so this is their only check.
    if patched(old, patch, "patch") != new:
        raise InternalError("a patch does not give back the earlier round")
    return patch


def chain_patches(
    source: Json, draws: Sequence[Mapping[str, Any]], written: Sequence[Any]
) -> list[Any]:
    """The "earlier" of a round with the instance `source`, which follows these `draws`.

    `written` is the "earlier" of the last draw, if it has one. All its patches but the first
    still hold.
    """
    patches = [patch_between({"instance": source}, draws[0]), *written[1:]]
    for old, new in pairwise(draws[len(patches) - 1 :]):
        patches.append(patch_between(old, new))
    return patches
