"""The page's one interface, which the local server and the browser's worker both call.

A request is an `Envelope`. `protocol/actions.py` lists the actions, with the types of their
arguments and results. The reply is one of:

| `{"result": ...}`   | the action's result                                              |
| `{"error": TEXT}`   | bad input, in the page's words                                   |
| `{"fault": TEXT}`   | a fault of our own, with its traceback                           |
| `{"missing": true}` | ask again, with the content of every file that the request names |
| `{"needs": MODULE}` | ask again once this library is loaded                            |
"""

import json
import time
import traceback
from collections.abc import Callable
from importlib import import_module
from typing import Any

from checkers import InputError
from checkers.core.errors import FalseClaimError
from csr_exact.messages import files
from csr_exact.messages import page as texts
from csr_exact.messages.message import message_of
from csr_exact.web.answers import in_lines, said
from csr_exact.web.browser.loader import LibraryNeeded
from csr_exact.web.call import PageCall
from csr_exact.web.documents import Documents, MissingDocumentError
from csr_exact.web.protocol.actions import ACTIONS
from csr_exact.web.protocol.checks import check_type
from csr_exact.web.protocol.requests import Envelope, PrepareRequest
from csr_exact.web.voice import PageVoice

_PAUSE = 0.1  # seconds between two reports of progress
Reporter = Callable[[float], None]


def function_of(action: str) -> Callable[[PageCall, Any], object]:
    """An action's module is imported on first use, so that checking a result loads no solver."""
    if action not in ACTIONS:
        raise InputError(texts.UNKNOWN_ACTION(name=action))
    module = import_module(f"csr_exact.web.{ACTIONS[action].module}")
    function: Callable[[PageCall, Any], object] = getattr(module, action)
    return function


def prepare(call: PageCall, request: PrepareRequest) -> None:
    """Load these actions now, while the user is still looking for the files."""
    for action in request["actions"]:
        function_of(action)


def _throttled(report: Reporter) -> Reporter:
    last = 0.0

    def progress(part: float) -> None:
        nonlocal last
        now = time.monotonic()
        if now - last >= _PAUSE:
            last = now
            report(float(part))

    return progress


def _envelope(text: str | bytes) -> Envelope:
    try:
        envelope: Envelope = json.loads(text)
    except (ValueError, RecursionError):
        raise InputError(texts.NOT_JSON()) from None
    check_type(envelope, Envelope, "request")
    return envelope


class Interface:
    def __init__(self) -> None:
        self._documents = Documents()
        self._readings: dict[str, Any] = {}

    def respond(self, request: str | bytes, progress: Reporter) -> str:
        """The reply to one request. `progress` is called with the part of the work that is done."""
        voice = PageVoice()
        reply: dict[str, object]
        try:
            envelope = _envelope(request)
            self._documents.receive(envelope.get("documents", {}))
            voice = PageVoice(envelope.get("nouns"))
            function = function_of(envelope["action"])
            check_type(envelope["arguments"], ACTIONS[envelope["action"]].request, "arguments")
            call = PageCall(self._documents, self._readings, voice, _throttled(progress))
            reply = {"result": function(call, envelope["arguments"])}
        except MissingDocumentError:
            reply = {"missing": True}
        except LibraryNeeded as needed:
            reply = {"needs": needed.module}
        except MemoryError:
            reply = {"error": voice.say(files.OUT_OF_MEMORY())}
        except (InputError, FalseClaimError) as error:
            reply = {"error": "\n".join(in_lines(said(voice, message_of(error))))}
        except Exception:
            reply = {"fault": traceback.format_exc()}
        return json.dumps(reply)
