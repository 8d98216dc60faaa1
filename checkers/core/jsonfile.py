"""Read JSON strictly: exact numbers, no repeated keys, bounded size and depth."""

import hashlib
import json
import os
from typing import Any

from checkers.core import limits
from checkers.core.errors import InputError, LimitError, UnreadableFileError, quote
from checkers.core.rationals import Numeral


def read_bytes(path: str | os.PathLike[str], limit: int) -> bytes:
    try:
        with open(path, "rb") as file:
            limits.enforce(os.fstat(file.fileno()).st_size, limit, "the file's size in bytes")
            # A pipe has no size, so the reading is bounded too.
            content = bytearray()
            while chunk := file.read(2**20):
                content += chunk
                limits.enforce(len(content), limit, "the file's size in bytes")
    except OSError as error:
        raise UnreadableFileError(f"cannot read the file: {error.strerror}") from None
    return bytes(content)


def decode(content: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    try:
        return content.decode(json.detect_encoding(content))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"line {line}: the text is not valid {error.encoding.upper()}, and may be in a "
            "Windows code page; save the file with the UTF-8 encoding"
        ) from None


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                first = quote(pairs[0][0])
                raise InputError(f"duplicate key {quote(key)} in the object that starts {first}")
            seen.add(key)
    return result


def parse_json(text: str) -> Any:
    too_deep = LimitError(f"lists and objects are nested deeper than the limit of {limits.NESTING}")
    try:
        data = json.loads(
            text,
            object_pairs_hook=_unique_keys,
            parse_int=lambda digits: int(digits) if len(digits) < 19 else Numeral(digits),
            parse_float=Numeral,
            parse_constant=Numeral,
        )
    except json.JSONDecodeError as error:
        cause = error.msg if text.strip() else "the file is empty"
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON: {cause}") from None
    except RecursionError:
        raise too_deep from None
    level: list[Any] = [[data]]
    for _ in range(limits.NESTING + 1):
        level = [
            child
            for parent in level
            for child in (parent.values() if isinstance(parent, dict) else parent)
            if isinstance(child, dict | list)
        ]
    if level:
        raise too_deep
    return data


def read_json(path: str | os.PathLike[str], limit: int = limits.CERTIFICATE_BYTES) -> Any:
    return parse_json(decode(read_bytes(path, limit)))


def digest(data: object) -> str:
    """SHA-256 of the data as ASCII JSON with sorted keys and no spaces; see docs/digest.md."""
    text = json.dumps(data, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode("ascii")).hexdigest()
