"""The page's one interface, which the local server and the browser's worker both call.

A request is `{"action", "arguments", "nouns", "documents"}`. `ACTIONS` has each action's module, in
which a function of that name takes the arguments. A file is named as `{"id", "name"}`, and
"documents" has the content of any that is new, by its id and in base64. The reply is one of:

| `{"result": ...}`   | the action's result; a new file in it is `{"id", "name", "base64"}`     |
| `{"error": TEXT}`   | bad input, in the page's words                                          |
| `{"fault": TEXT}`   | a fault of our own, with its traceback                                  |
| `{"missing": true}` | ask again, with the content of every file that the request names        |
| `{"needs": MODULE}` | ask again once this library is loaded, or else say that it is absent    |
"""

import json
import time
import traceback
from collections.abc import Callable
from importlib import import_module
from inspect import signature

from checkers import InputError
from checkers.core import shapes
from checkers.core.errors import FalseClaimError
from csr_exact.certificates import Json
from csr_exact.web.browser.loader import LibraryNeeded
from csr_exact.web.call import PageCall
from csr_exact.web.documents import Documents, MissingDocumentError
from csr_exact.web.plain_words import PlainWords

# A module is imported on first use, so that checking a result loads no solver.
ACTIONS = {
    "prepare": "interface",
    "check": "checking",
    "report": "checking",
    "find": "people",
    "person": "people",
    "survey": "sources",
    "read": "reading",
    "solve": "allocating",
    "commit": "allocating",
    "draw": "allocating",
    "redraw": "allocating",
    "lists": "lists",
    "workbook": "lists",
    "audit": "auditing",
}
_PAUSE = 0.1  # seconds between two reports of progress
Reporter = Callable[[float], None]


def _action(name: object) -> Callable[..., object]:
    name = shapes.choice(name, "action", list(ACTIONS))
    action: Callable[..., object] = getattr(import_module(f"csr_exact.web.{ACTIONS[name]}"), name)
    return action


def prepare(_: PageCall, actions: list[str]) -> None:
    """Load these actions now, while the user is still looking for her files."""
    for name in actions:
        _action(name)


def _throttled(report: Reporter) -> Reporter:
    last = 0.0

    def progress(part: float) -> None:
        nonlocal last
        if (now := time.monotonic()) - last >= _PAUSE:
            last = now
            report(float(part))

    return progress


class Interface:
    def __init__(self) -> None:
        self._documents = Documents()

    def _perform(self, text: str | bytes, call: PageCall) -> object:
        try:
            data = json.loads(text)
        except (ValueError, RecursionError):
            raise InputError("the request is not JSON") from None
        request = shapes.record(data, "request", ("action", "arguments"), ("nouns", "documents"))
        self._documents.receive(shapes.mapping(request.get("documents", {}), "documents"))
        call.words.use_nouns(shapes.mapping(request.get("nouns", {}), "nouns"))
        action = _action(request["action"])
        try:
            bound = signature(action).bind(call, **request["arguments"])
        except TypeError as error:
            raise InputError(f"arguments: {error}") from None
        return action(*bound.args, **bound.kwargs)

    def respond(self, request: str | bytes, progress: Reporter) -> str:
        """The reply to one request. `progress` is called with the part of the work that is done."""
        call = PageCall(self._documents, PlainWords(), _throttled(progress))
        try:
            reply: Json = {"result": self._perform(request, call)}
        except MissingDocumentError:
            reply = {"missing": True}
        except MemoryError:
            reply = {"error": "There is not enough memory for this."}
        except LibraryNeeded as needed:
            reply = {"needs": needed.module}
        except Exception as error:
            if isinstance(error, InputError | FalseClaimError):
                reply = {"error": call.words.error(error)}
            else:
                reply = {"fault": traceback.format_exc()}
        return json.dumps(reply)
