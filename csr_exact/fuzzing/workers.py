"""Worker processes. Each guards one copy of the target, and cleans up however the run ends."""

import os
import signal
import sys
import traceback
from collections.abc import Iterable, Iterator
from functools import partial
from multiprocessing import Pipe
from multiprocessing.connection import Connection, wait
from typing import NoReturn, Self

from checkers import InputError
from csr_exact.certificates import InternalError, Json
from csr_exact.fuzzing.sandbox import Sandbox, adopt_orphans, kill_descendants
from csr_exact.fuzzing.trial import Examiner, Trial


def _serve(examiner: Examiner, connection: Connection) -> NoReturn:
    try:
        # Out of the terminal's reach: Ctrl-C stops the parent, and its closed pipe stops us.
        os.setsid()
        signal.signal(signal.SIGTERM, lambda *_: sys.exit())
        adopt_orphans()
        sandbox = Sandbox(examiner.target, connection.fileno())
        while True:
            form, hurry = connection.recv()
            try:
                connection.send(examiner.examine(form, partial(sandbox.ask, hurry=hurry)))
            except InputError as error:
                connection.send(error)
            except EOFError:
                raise
            except Exception:
                connection.send(InternalError(traceback.format_exc()))
    finally:
        try:
            kill_descendants()
        finally:
            os._exit(0)


class Workers:
    """Forked, so that a function defined inside a test needs no pickling."""

    def __init__(self, examiner: Examiner, jobs: int) -> None:
        if not hasattr(os, "fork"):
            raise InputError("fuzzing needs Linux, macOS or WSL")
        self._processes: dict[Connection, int] = {}
        for _ in range(jobs):
            ours, theirs = Pipe()
            if (process := os.fork()) == 0:
                for connection in (ours, *self._processes):
                    connection.close()
                _serve(examiner, theirs)
            theirs.close()
            self._processes[ours] = process

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for connection in self._processes:
            connection.close()
        for process in self._processes.values():
            os.waitpid(process, 0)

    def until_failure(self, forms: Iterable[Json], *, hurry: bool = False) -> Iterator[Trial]:
        """Trials in the order of the instances, however many jobs run, up to the first failure."""
        queue, idle = enumerate(forms), list(self._processes)
        busy: dict[Connection, int] = {}
        done: dict[int, Trial] = {}
        failing = False
        while True:
            while idle and not failing and (task := next(queue, None)):
                idle[-1].send((task[1], hurry))
                busy[idle.pop()] = task[0]
            if not busy:
                break
            ready = wait(list(busy))
            for connection in [connection for connection in busy if connection in ready]:
                if isinstance(trial := connection.recv(), Exception):
                    raise trial
                done[busy.pop(connection)] = trial
                idle.append(connection)
                failing = failing or trial.failure is not None
        for index in sorted(done):
            yield done[index]
            if done[index].failure:
                return
