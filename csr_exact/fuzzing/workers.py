"""Worker processes. Each runs one copy of the target, and cleans up however the run ends."""

import os
import signal
import sys
import time
import traceback
from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import replace
from functools import partial
from itertools import count
from multiprocessing import Pipe
from multiprocessing.connection import Connection, wait
from typing import Any, NamedTuple, NoReturn, Self

from checkers import InputError
from csr_exact.budget import TimeBudget
from csr_exact.certificates import InternalError
from csr_exact.fuzzing.check.oracle import Job, Oracle, Trial
from csr_exact.fuzzing.generate.case import FuzzCase
from csr_exact.fuzzing.run.sandbox import Sandbox, adopt_orphans, kill_descendants
from csr_exact.messages import fuzzing as texts


class JobResult(NamedTuple):
    trial: Trial
    calls: int
    seconds: float  # for the last call
    total_seconds: float  # for all the calls, and judging them
    history: list[bytes]  # after a failure, what the target's process was sent before this job


def _work(oracle: Oracle, sandbox: Sandbox, job: Job) -> JobResult:
    if job.fresh:
        sandbox.restart()
    for request in job.earlier:
        sandbox.send(request.encode() + b"\n", hurry=job.hurry)
    history = sandbox.history
    sent = len(sandbox.history)
    calls = sandbox.calls
    start = time.monotonic()
    trial = oracle.run(job, partial(sandbox.ask, hurry=job.hurry, probe=job.probe))
    earlier = history[:sent] if trial.failure and sandbox.history is history else []
    seconds = time.monotonic() - start
    return JobResult(trial, sandbox.calls - calls, sandbox.latest, seconds, earlier)


def _serve(oracle: Oracle, connection: Connection) -> NoReturn:
    try:
        # In a new session, Ctrl-C reaches only the parent. Its closed pipe then stops this worker.
        os.setsid()
        signal.signal(signal.SIGTERM, lambda *_: sys.exit())
        adopt_orphans()
        sandbox = Sandbox(oracle.target, connection.fileno())
        while True:
            job, changes = connection.recv()
            try:
                connection.send(_work(replace(oracle, **changes), sandbox, job))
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


class WorkerPool:
    """The workers are forked, so that a function defined inside a test needs no pickling."""

    def __init__(self, oracle: Oracle, jobs: int) -> None:
        if not hasattr(os, "fork"):
            raise InputError(texts.NO_FORK())
        self.oracle = oracle
        self._serials = count(1)
        self._changes: dict[str, Any] = {}
        self._processes: dict[Connection, int] = {}
        for _ in range(jobs):
            ours, theirs = Pipe()
            if (process := os.fork()) == 0:
                for connection in (ours, *self._processes):
                    connection.close()
                _serve(oracle, theirs)
            theirs.close()
            self._processes[ours] = process

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for connection in self._processes:
            connection.close()
        for process in self._processes.values():
            os.waitpid(process, 0)

    def changed(self, **fields: Any) -> Self:
        """The same workers, judging with these fields of the oracle replaced."""
        pool = copy(self)
        pool.oracle = replace(self.oracle, **fields)
        pool._changes = self._changes | fields
        return pool

    def results(
        self, cases: Iterable[FuzzCase], budget: TimeBudget, **options: Any
    ) -> Iterator[JobResult]:
        """Run the cases up to the first failure. `options` are fields of `Job`.

        The results come in the order of the cases, however many workers there are. Read them to
        the end, or else some workers stay busy.
        """
        queue = enumerate(cases)
        idle = list(self._processes)
        busy: dict[Connection, int] = {}
        done: dict[int, JobResult] = {}
        task = next(queue, None)
        due = 0
        failing = False
        while True:
            while idle and task and not failing:
                job = Job(task[1], next(self._serials), budget.left, **options)
                idle[-1].send((job, self._changes))
                busy[idle.pop()] = task[0]
                # The next instance is made while the target works on this one.
                task = next(queue, None)
            if not busy:
                return
            ready = wait(list(busy)) if len(busy) > 1 else busy
            for connection in [connection for connection in busy if connection in ready]:
                if isinstance(result := connection.recv(), Exception):
                    raise result
                done[busy.pop(connection)] = result
                idle.append(connection)
                failing = failing or result.trial.failure is not None
            while due in done:
                yield (result := done.pop(due))
                due = -1 if result.trial.failure else due + 1

    def one(self, case: FuzzCase, budget: TimeBudget, **options: Any) -> JobResult:
        (result,) = self.results([case], budget, **options)
        return result
