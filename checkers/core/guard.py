"""One guard on all the work of verifying: time and memory in proportion to the certificate's size.

A short certificate can stand for a great deal of work, in more ways than can be listed. So a second
thread watches what the checker uses, wherever it is, and stops it once that is out of proportion.
The guard can only refuse to give a verdict. It never changes one.
"""

import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from typing import TypeVar

from checkers.core.errors import LimitError
from checkers.core.thread_clock import Clock, own_clock

BASE_SECONDS, SECONDS_PER_MEGABYTE = 5, 150  # of CPU time
BASE_MEGABYTES, MEGABYTES_PER_MEGABYTE = 1_000, 200  # of memory
_PAUSE = 0.1  # seconds between two looks
T = TypeVar("T")


class _Overrun(BaseException):
    """Raised inside the checker. It is no `Exception`, so that no checker catches it."""


def _sizes(data: object) -> Iterator[int]:
    """About how many bytes each part of the data takes as JSON."""
    if isinstance(data, Mapping):
        data = [part for pair in data.items() for part in pair]
    if isinstance(data, list | tuple):
        yield 2
        for part in data:
            yield from _sizes(part)
    else:
        yield 3 + (len(data) if isinstance(data, str) else 0)


def _peak_megabytes() -> int:
    """Zero on Windows, where the limit on time must do."""
    if sys.platform == "win32":
        return 0
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak // (2**20 if sys.platform == "darwin" else 2**10)


class _Watcher(threading.Thread):
    """Watches the thread that makes it, whose processor time is given by `cpu_time`."""

    def __init__(self, data: object, seconds: float, cpu_time: Clock) -> None:
        super().__init__(daemon=True)
        self.finished = threading.Event()
        self.overrun = ""  # why the checker was stopped
        self._checker = threading.get_ident()
        self._sizes = _sizes(data)
        self._seconds = seconds
        self._cpu_time = cpu_time
        self._start_time = cpu_time()
        self._start_memory = _peak_megabytes()

    def run(self) -> None:
        size = 0
        while not self.finished.wait(_PAUSE):
            seconds = self._cpu_time() - self._start_time
            megabytes = _peak_megabytes() - self._start_memory
            by_time = (seconds - self._seconds) / SECONDS_PER_MEGABYTE
            by_memory = (megabytes - BASE_MEGABYTES) / MEGABYTES_PER_MEGABYTE
            # The data is measured only as far as it must be to justify the work so far.
            while size < max(by_time, by_memory) * 2**20:
                if (part := next(self._sizes, None)) is None:
                    return self._stop_checker(seconds, megabytes, by_time > by_memory)
                size += part
        return None

    def _stop_checker(self, seconds: float, megabytes: int, for_time: bool) -> None:
        import ctypes

        used = f"{seconds:.0f} s of work" if for_time else f"{megabytes:,} MB of memory"
        self.overrun = f"checking was stopped after {used}, the limit for a file of this size"
        if for_time:
            self.overrun += "; --seconds allows more"
        thread = ctypes.c_ulong(self._checker)
        error = ctypes.py_object(_Overrun)
        # Python drops an exception that arrives inside a finaliser, so keep raising it.
        while not self.finished.is_set():
            ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, error)
            self.finished.wait(10 * _PAUSE)


def guarded(check: Callable[[], T], data: object, seconds: float | None = None) -> T:
    """Run `check`, and raise `LimitError` if it costs too much for the size of `data`.

    `seconds` replaces `BASE_SECONDS`. A browser has no threads, so there the page must stop it.
    """
    if sys.platform == "emscripten":
        return check()
    with own_clock() as cpu_time:
        watcher = _Watcher(data, BASE_SECONDS if seconds is None else seconds, cpu_time)
        watcher.start()
        try:
            try:
                return check()
            finally:
                watcher.finished.set()
                watcher.join()
        except _Overrun:
            raise LimitError(watcher.overrun) from None
