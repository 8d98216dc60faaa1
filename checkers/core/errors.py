"""The two ways a check ends early, and how users' names appear in its message."""

import difflib
import json
import unicodedata
from collections.abc import Iterable


class InputError(ValueError):
    """The input cannot be read. The message gives the place and the cause.

    >>> from checkers import InputError, read_instance
    >>> try:
    ...     read_instance({"objects": {"a": 1}, "preferences": {"x": ["b"]}})
    ... except InputError as error:
    ...     print(error)
    preferences["x"]: unknown object "b"
    """

    general_code = "invalid-input"

    @property
    def code(self) -> str:
        """A name for the cause, which stays the same when the message is reworded."""
        message = self.args[0] if self.args else None
        return str(getattr(message, "code", self.general_code))


class UnreadableFileError(InputError):
    """A file is missing, or may not be read."""

    general_code = "unreadable-file"


class LimitError(InputError):
    """The input is past a limit stated in docs/limits.md."""

    general_code = "past-limit"


class FalseClaimError(Exception):
    """A certificate does not prove what it claims, or is not what its reader asked for.

    `code` tells those apart for a program, which must not read the reason's wording.
    """

    def __init__(self, reason: str = "", code: str = "false-claim") -> None:
        super().__init__(reason)
        self.code = code


def require(condition: object, reason: str, code: str = "false-claim") -> None:
    if not condition:
        raise FalseClaimError(reason, code)


def printable(text: str) -> str:
    """Spell out control and invisible characters, so that a name cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def quote(name: str) -> str:
    if name.isalnum() and len(name) <= 80:
        return f'"{name}"'
    return quote_whole(name if len(name) <= 80 else name[:77] + "...")


def quote_whole(text: str) -> str:
    return printable(json.dumps(text, ensure_ascii=False))


def plural(count: int, noun: str, several: str | None = None) -> str:
    """Such as "1 type" or "1,200 types". `several` is the plural, if it is irregular."""
    return f"{count:,} {noun if count == 1 else several or noun + 's'}"


def fold(name: str) -> str:
    """The name without what typists vary: spacing, letter case and accents."""
    if name.isascii():
        return "".join(name.lower().split())
    letters = unicodedata.normalize("NFKD", name.casefold())
    visible = (c for c in letters if unicodedata.category(c) not in ("Cf", "Cc", "Zs"))
    return "".join(c for c in visible if not "\u0300" <= c <= "\u036f")


def nearest_name(name: str, known: Iterable[str]) -> str | None:
    """The known name that was most likely meant, if any is close."""
    folded = {fold(candidate): candidate for candidate in known}
    if fold(name) in folded:
        return folded[fold(name)]
    near = difflib.get_close_matches(fold(name[:80]), list(folded)[:20_000], n=1)
    return folded[near[0]] if near else None


def unknown(place: str, what: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not declared, with the nearest one that is."""
    message = f"{place}: unknown {what} {quote(name)}"
    nearest = nearest_name(name, known)
    if nearest is not None:
        message += f"; did you mean {quote(nearest)}?"
        if fold(nearest) == fold(name):
            message += " They differ only in spaces, letter case or accents"
    return InputError(message)
