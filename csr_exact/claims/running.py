"""Run units of work here, on every core, or on a Dask cluster; and remember the finished ones."""

import json
import os
import pickle
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager, suppress
from typing import Any

from checkers import InputError
from checkers.errors import printable
from csr_exact.claims.inquiry import Examination, Inquiry, Tally, Work
from csr_exact.formats.options import Path
from csr_exact.formats.output import write_atomically

SOLO_SECONDS = 1.0  # a shorter run is not worth starting processes for
_prepared: dict[str, Examination] = {}


class Checkpoint:
    """One line for each finished unit, under a line that says whose work it is."""

    def __init__(self, path: Path | None, fingerprint: str) -> None:
        self.path, self.done = path, dict[int, Tally]()
        self._header = json.dumps({"csr-exact checkpoint": fingerprint})
        if path is not None and os.path.exists(path) and os.path.getsize(path):
            self._read(path)

    def _read(self, path: Path) -> None:
        name = printable(os.fspath(path))
        try:
            with open(path, encoding="ascii", errors="replace") as file:
                ours = file.readline(200).strip() == self._header
                lines = file.read().split("\n") if ours else []
        except OSError as error:
            raise InputError(f"{name}: cannot read the file: {error.strerror}") from None
        if not ours:
            raise InputError(
                f"{name}: line 1: this is no checkpoint of this claim; name another file"
            )
        for line in lines:
            # A kill can cut a line short. That unit is simply done again.
            with suppress(ValueError, TypeError):
                index, *fields = json.loads(line)
                if len(fields) == len(Tally._fields) and all(
                    type(n) is int for n in [index, *fields[:3]]
                ):
                    self.done[index] = Tally(*fields)

    def record(self, index: int, tally: Tally) -> None:
        self.done[index] = tally
        if self.path is None:
            return
        if not os.path.exists(self.path) or not os.path.getsize(self.path):
            write_atomically(self.path, self._header)
        try:
            with open(self.path, "a", encoding="ascii") as file:
                file.write("\n" + json.dumps([index, *tally]))
        except OSError as error:
            raise InputError(
                f"{printable(os.fspath(self.path))}: cannot write: {error.strerror}"
            ) from None


def _work(inquiry: Inquiry, fingerprint: str, unit: Work) -> Tally:
    if fingerprint not in _prepared:
        _prepared.clear()
        _prepared[fingerprint] = Examination(inquiry)
    return _prepared[fingerprint].work(unit)


def _follow_parent() -> None:
    """A worker leaves Ctrl-C to its parent, and ends if that is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = os.getppid()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _processes(jobs: int) -> Iterator[tuple[Executor, int]]:
    pool = ProcessPoolExecutor(jobs, initializer=_follow_parent)
    try:
        yield pool, jobs
    finally:
        # Work that is no longer wanted may have minutes to go.
        for process in list(pool._processes.values()):
            process.kill()
        pool.shutdown(cancel_futures=True)


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, int]]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask: install csr-exact with its "cluster" extra'
        ) from None
    try:
        client: Any = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"--scheduler: no Dask scheduler answers at {printable(address)}"
        ) from None
    with client:
        yield client.get_executor(pure=False), max(sum(client.nthreads().values()), 2)


def _can_travel(inquiry: Inquiry) -> bool:
    try:
        pickle.dumps(inquiry)
    except (pickle.PicklingError, AttributeError, TypeError):
        return False
    return True


def run_units(
    inquiry: Inquiry,
    examination: Examination,
    units: Sequence[Work],
    checkpoint: Checkpoint,
    *,
    jobs: int,
    scheduler: str | None,
    report: Callable[[Tally], None],
) -> list[Tally]:
    """Tallies in the order of the units, up to the first with a firm counterexample."""
    done, start = checkpoint.done, time.monotonic()
    end = min((index + 1 for index, tally in done.items() if tally.firm), default=len(units))
    waiting = [index for index in reversed(range(len(units))) if index not in done]

    def finish(index: int, tally: Tally) -> None:
        nonlocal end
        checkpoint.record(index, tally)
        report(tally)
        end = min(end, index + 1) if tally.firm else end

    alone = scheduler is None and (jobs == 1 or not _can_travel(inquiry))
    while (
        waiting
        and waiting[-1] < end
        and (alone or (not scheduler and time.monotonic() - start < SOLO_SECONDS))
    ):
        index = waiting.pop()
        finish(index, examination.work(units[index]))
    if waiting and waiting[-1] < end:
        running: dict[Future[Tally], int] = {}
        fingerprint = inquiry.fingerprint()
        with _cluster(scheduler) if scheduler else _processes(jobs) as (executor, width):
            while (waiting and waiting[-1] < end) or any(index < end for index in running.values()):
                while waiting and waiting[-1] < end and len(running) < 3 * width:
                    index = waiting.pop()
                    running[executor.submit(_work, inquiry, fingerprint, units[index])] = index
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    finish(running.pop(future), future.result())
    return [done[index] for index in range(end)]
