"""Run a compiled solver in a worker thread, so that Ctrl-C is noticed while it runs.

Python handles signals only in the main thread, and only between calls to compiled code.
"""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any, TypeVar

T = TypeVar("T")
POLL_SECONDS = 0.1  # on Windows, a signal does not end a wait
STOP_SECONDS = 0.5  # a solver that takes longer to stop is left to do so in the background


class _SolverThread(Thread):
    def __init__(self) -> None:
        super().__init__(name="csr-exact solver", daemon=True)
        self.calls: SimpleQueue[Callable[[], Any] | None] = SimpleQueue()
        self.results: SimpleQueue[tuple[Any, Exception | None]] = SimpleQueue()
        self.start()

    def run(self) -> None:
        for call in iter(self.calls.get, None):
            try:
                self.results.put((call(), None))
            except Exception as error:
                self.results.put((None, error))

    def wait_for(self, call: Callable[[], T]) -> tuple[T, Exception | None]:
        self.calls.put(call)
        while True:
            with suppress(Empty):
                return self.results.get(timeout=POLL_SECONDS)


# Threads are reused, since a search makes many calls.
_idle: list[_SolverThread] = []
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


def run_interruptibly(call: Callable[[], T], stop: Callable[[], object]) -> T:
    """Return `call()`. If the wait is interrupted, call `stop()` and pass the interrupt on."""
    if sys.platform == "emscripten":
        return call()  # a browser has no threads, and no Ctrl-C
    try:
        thread = _idle.pop()
    except IndexError:
        thread = _SolverThread()
    try:
        result, error = thread.wait_for(call)
    except BaseException:
        thread.calls.put(None)
        stop()
        thread.join(STOP_SECONDS)
        raise
    _idle.append(thread)
    if error:
        raise error
    return result
