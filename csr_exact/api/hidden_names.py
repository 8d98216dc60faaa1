"""Hide names behind codes, keep their key, and put the names back."""

import os
from collections.abc import Mapping
from typing import Any, NamedTuple

from checkers import Instance, read_instance
from csr_exact.certificates import Json
from csr_exact.formats.files.store import Files
from csr_exact.formats.loading import json_form, load_certificate
from csr_exact.formats.write import pseudonyms
from csr_exact.messages import rounds as texts
from csr_exact.messages.message import Message, in_file
from csr_exact.output import Path
from csr_exact.reports.tables import allocation_bytes, table_bytes

Codes = Mapping[str, str]  # by name, its code


class HiddenNames(NamedTuple):
    """The `instance` to publish, its private `key`, and `notes` on the labels that stay public."""

    instance: Instance
    key: dict[str, str]
    notes: list[Message]


def hide_names(instance: Instance) -> HiddenNames:
    """Give each agent a random code, and hide each label that could single out a few of them."""
    key = pseudonyms.new_codes(instance.agents)
    public = pseudonyms.coded(instance, key)
    labels = pseudonyms.public_labels(public)
    notes = [texts.PUBLIC_LABELS(labels=[texts.NAMED(name=label) for label in labels])]
    if not labels:
        notes = [texts.NO_PUBLIC_LABELS()]
    hidden = [group for group in instance.source.get("groups", ()) if group not in labels]
    if hidden:
        notes.append(texts.HIDDEN_LABELS(groups=hidden))
    return HiddenNames(public, key, notes)


def read_key(path: Path, contents: Mapping[str, bytes] | None = None) -> dict[str, str]:
    """Each name's code. `contents` has the file's bytes by its name, if it is not on disk."""
    with in_file(path):
        return pseudonyms.read_key_table(os.fspath(path), Files("", contents)).codes


def key_bytes(
    name: str, key: Codes, earlier: Path | None = None, contents: Mapping[str, bytes] | None = None
) -> bytes:
    """The key as a file of this name. It keeps the rows and columns of an `earlier` key's file."""
    table = pseudonyms.EMPTY_KEY
    if earlier is not None:
        with in_file(earlier):
            table = pseudonyms.read_key_table(os.fspath(earlier), Files("", contents))
    table = table.with_codes(key)
    with in_file(name):
        return table_bytes(name, [table.header, *table.rows], len(table.header))


def _names(key: Path, instance: Instance) -> dict[str, str]:
    with in_file(key):
        return pseudonyms.read_key(os.fspath(key), instance)


def restored_draw(path: Path, instance: Instance, key: Path) -> Json | None:
    """The assignment in a file, and any waiting lists, by name. None if it holds no assignment."""
    result = json_form(path)
    if "assignment" not in result or "assignment" in instance.agents:
        return None
    with in_file(path):
        if load_certificate(result) is not None and "round" in result:
            # A later round has people of its own.
            instance = read_instance(result.get("instance"))
    names = _names(key, instance)
    with in_file(path):
        pseudonyms.read_assignment(result["assignment"], instance)
        data: Json = {"assignment": {name: result["assignment"][c] for c, name in names.items()}}
        if "waiting" in result:
            data["waiting"] = pseudonyms.named_lists(result["waiting"], names)
    return data


def restored_allocation(coded: Mapping[str, Any], instance: Instance, key: Path) -> Json:
    rows = {
        name: {item: str(chance) for item, chance in coded.get(code, {}).items()}
        for code, name in _names(key, instance).items()
    }
    return {"allocation": rows}


def restored_table(name: str, instance: Instance, restored: Json) -> bytes:
    """The table, as a file of this name, of what one of the two functions above returned."""
    if "allocation" in restored:
        return allocation_bytes(name, instance, restored["allocation"], long=True)
    rows = [("agent", "object")]
    for agent, held in restored["assignment"].items():
        if isinstance(held, str):
            rows.append((agent, held))
        else:
            rows += ((agent, item) for item in held)
    return table_bytes(name, rows, 2)
