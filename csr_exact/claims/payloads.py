"""The payload that a worker is sent, and the check that it ran the same code.

The user's functions are pickled by value, with the state of their modules, so a function from a
script or a notebook needs no import. If the worker does import a module of the user's, it imports
it afresh, and sends back that file's digest with each result.
"""

import importlib
import os
import pickle
import sys
import threading
from collections.abc import Iterable
from contextlib import suppress
from types import ModuleType
from typing import Any, NamedTuple

from checkers import InputError
from checkers.core.errors import quote
from csr_exact import __version__
from csr_exact.claims import provenance
from csr_exact.claims.query import ClaimQuery, ClaimTester, UnitResult, Work
from csr_exact.generators.protocol import import_function
from csr_exact.messages import theory as texts

Payload = dict[str, Any]  # of built-in types, so that a worker of any version can read it
WorkerReply = tuple[
    UnitResult, dict[str, str | None]
]  # with a digest of each module that was imported


class _Prepared(NamedTuple):
    tester: ClaimTester
    digests: dict[str, str | None]


_prepared: dict[str, _Prepared] = {}
_preparing = threading.Lock()
_THIS_PROCESS = os.urandom(16).hex()  # a cluster's workers may be threads of the sender


def _versions() -> dict[str, str]:
    python = ".".join(map(str, sys.version_info[:2]))
    return {"Python": python, "csr-exact": f"{__version__} (code {provenance.our_code()[:12]})"}


def _pickled(data: object, by_value: Iterable[ModuleType]) -> bytes | None:
    import cloudpickle

    registered = cloudpickle.list_registry_pickle_by_value()
    modules = [m for m in by_value if m.__name__ not in registered and m.__name__ in sys.modules]
    try:
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        return bytes(cloudpickle.dumps(data))
    except (pickle.PicklingError, AttributeError, TypeError, RecursionError):
        return None
    finally:
        for module in modules:
            with suppress(ValueError):
                cloudpickle.unregister_pickle_by_value(module)


def pack(query: ClaimQuery, *, must_travel: bool) -> Payload | None:
    """The payload, or None if the user's functions cannot be pickled.

    With `must_travel`, functions that cannot be pickled by value are sent by name.
    """
    functions = query.functions()
    loaded = {name: function for name, function in functions if name in query.parts}
    if functions:
        content = _pickled((query, loaded), provenance.users_modules().values())
        content = content or (_pickled((query, loaded), ()) if must_travel else None)
    else:
        content = pickle.dumps((query, loaded))
    homes = (getattr(function, "__module__", None) or "" for _, function in functions)
    payload = {
        "run": os.urandom(16).hex(),
        "sender": (_THIS_PROCESS, os.getpid()),
        "versions": _versions(),
        "content": content,
        "names": [name for name in loaded if ":" in name],
        "modules": list(homes),
    }
    return payload if content else None


def _prepare(payload: Payload) -> _Prepared:
    for what, version in _versions().items():
        if (ours := payload["versions"].get(what)) != version:
            raise InputError(texts.WORKER_VERSION(what=what, version=version, ours=ours))
    # A worker that has served before may still hold an older copy of a module.
    if payload["modules"] and tuple(payload["sender"]) != (_THIS_PROCESS, os.getpid()):
        for name in provenance.users_modules(_packages(payload)):
            del sys.modules[name]
        importlib.invalidate_caches()
        for name in payload["names"]:
            with suppress(InputError):
                import_function(name)
        for name in {*payload["modules"]} - {"__main__"}:
            with suppress(Exception):
                importlib.import_module(name)
    try:
        query, loaded = pickle.loads(payload["content"])
    except Exception as error:
        cause = quote(f"{type(error).__name__}: {error}")
        raise InputError(texts.WORKER_CANNOT_LOAD(cause=cause)) from None
    return _Prepared(ClaimTester(query, loaded), {})


def _packages(payload: Payload) -> set[str]:
    return {name.partition(".")[0] for name in payload["modules"]}


def work(payload: Payload, unit: Work) -> WorkerReply:
    """Do one unit of work. This runs in the worker."""
    with _preparing:
        if payload["run"] not in _prepared:
            _prepared.clear()
            _prepared[payload["run"]] = _prepare(payload)
        tester, digests = _prepared[payload["run"]]
    result = tester.work(unit)
    if payload["modules"]:
        for name in provenance.users_modules(_packages(payload)):
            if name not in digests:
                digests[name] = provenance.module_digest(name)
    return result, dict(digests)


def accept(reply: WorkerReply) -> UnitResult:
    """The worker's result, after checking that it had the same copy of each module."""
    result, digests = reply
    for name, theirs in digests.items():
        if theirs != provenance.module_digest(name):
            raise InputError(texts.WORKER_HAS_OTHER_COPY(name=name))
    return result
