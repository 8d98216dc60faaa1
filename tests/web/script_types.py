"""`python -m tests.web.script_types` writes the script's types from Python's."""

import json
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, is_typeddict

from csr_exact.web.assets import PAGE
from csr_exact.web.protocol.actions import ACTIONS
from csr_exact.web.protocol.checks import fields_of
from csr_exact.web.protocol.common import PageFile

TYPES_FILE = PAGE / "types.d.ts"
OPENING = """\
// Written from csr_exact/web/protocol/ by `python -m tests.web.script_types`. Do not edit.
import type { Doc } from "./python.js";

// biome-ignore lint/suspicious/noExplicitAny: the reading service checks what a recipe holds
type RecipeValue = any;
"""
PLAIN = {str: "string", int: "number", float: "number", bool: "boolean", Any: "RecipeValue"}
PLAIN |= {None: "null", NoneType: "null", PageFile: "Doc"}


def script_type(kind, records):
    """The type as TypeScript writes it. Each record that it holds is added to `records`."""
    origin, parts = get_origin(kind), get_args(kind)
    if kind in PLAIN:
        return PLAIN[kind]
    if origin is Literal:
        return " | ".join(map(json.dumps, parts))
    if origin in (Union, UnionType):
        return " | ".join(script_type(part, records) for part in parts)
    if origin is list:
        return f"{script_type(parts[0], records)}[]"
    if origin is dict:
        return f"Record<string, {script_type(parts[1], records)}>"
    assert is_typeddict(kind), kind
    if kind.__name__ not in records:
        lines = records[kind.__name__] = []
        for name, field in fields_of(kind).items():
            mark = "" if name in kind.__required_keys__ else "?"
            lines.append(f"  {name}{mark}: {script_type(field, records)};")
    return kind.__name__


def script_types():
    records = {"Requests": [], "Replies": []}
    for name, action in ACTIONS.items():
        records["Requests"].append(f"  {name}: {script_type(action.request, records)};")
        records["Replies"].append(f"  {name}: {script_type(action.reply, records)};")
    blocks = [
        "\n".join([f"export interface {name} {{", *lines, "}\n"]) for name, lines in records.items()
    ]
    return "\n".join([OPENING, *blocks])


if __name__ == "__main__":
    TYPES_FILE.write_text(script_types(), "utf-8", newline="\n")
