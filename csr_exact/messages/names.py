"""The message for a name that is not known."""

from collections.abc import Iterable

from checkers.core.errors import fold, nearest_name
from csr_exact.messages import files
from csr_exact.messages.message import Message, Text

_KINDS = {"agent": Text("agent", "{term.agent}"), "object": Text("object", "{term.object}")}


def unknown_name(what: str, name: str, known: Iterable[str]) -> Message:
    """Say that there is no such `what`, and suggest the nearest name among the `known`."""
    kind: str = what
    if what in _KINDS:
        kind = _KINDS[what]()
    nearest = nearest_name(name, known)
    if nearest is None:
        return files.UNKNOWN_NAME(what=kind, name=name)
    if fold(nearest) == fold(name):
        return files.UNKNOWN_NAME_TWIN(what=kind, name=name, nearest=nearest)
    return files.UNKNOWN_NAME_NEAR(what=kind, name=name, nearest=nearest)
