"""Run units of work in this process, on every core or on a Dask cluster, with a checkpoint."""

import json
import os
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress

from checkers import InputError
from csr_exact.claims import workers
from csr_exact.claims.payloads import Payload, WorkerReply, accept, pack
from csr_exact.claims.query import ClaimTester, UnitResult, Work
from csr_exact.messages import theory as texts

Path = str | os.PathLike[str]
SOLO_SECONDS = 1.0  # a shorter run is not worth starting processes for


class Checkpoint:
    """A file of finished work: a header that identifies the claim, and a line for each unit."""

    def __init__(self, path: Path | None, fingerprint: str) -> None:
        self.path = path
        self.done: dict[int, UnitResult] = {}
        self._header = json.dumps({"csr-exact checkpoint": fingerprint})
        if path is not None and os.path.exists(path) and os.path.getsize(path):
            self._read(path)

    def _read(self, path: Path) -> None:
        name = os.fspath(path)
        try:
            with open(path, encoding="ascii", errors="replace") as file:
                ours = file.readline(200).strip() == self._header
                lines = file.read().split("\n") if ours else []
        except OSError as error:
            raise InputError(
                texts.CANNOT_READ_CHECKPOINT(cause=error.strerror).in_file(name)
            ) from None
        if not ours:
            raise InputError(texts.OTHER_CHECKPOINT().at("line 1").in_file(name))
        for line in lines:
            # A kill can cut a line short. That unit is simply done again.
            with suppress(ValueError, TypeError):
                index, *fields = json.loads(line)
                if len(fields) == len(UnitResult._fields) and all(
                    type(n) is int for n in [index, *fields[:3]]
                ):
                    self.done[index] = UnitResult(*fields)

    def record(self, index: int, tally: UnitResult) -> None:
        self.done[index] = tally
        if self.path is None:
            return
        try:
            with open(self.path, "a", encoding="ascii") as file:
                if not file.tell():
                    file.write(self._header)
                file.write("\n" + json.dumps([index, *tally]))
        except OSError as error:
            raise InputError(
                texts.CANNOT_WRITE_CHECKPOINT(cause=error.strerror).in_file(os.fspath(self.path))
            ) from None


class Schedule:
    """Works through the units in order. Unless it is counting, a firm counterexample ends it."""

    def __init__(
        self,
        tester: ClaimTester,
        units: Sequence[Work],
        checkpoint: Checkpoint,
        report: Callable[[UnitResult], None],
    ) -> None:
        self._tester = tester
        self._units = units
        self._checkpoint = checkpoint
        self._report = report
        self._waiting = [i for i in reversed(range(len(units))) if i not in checkpoint.done]
        stops = (index + 1 for index, result in checkpoint.done.items() if self._ends(result))
        self._end = min(stops, default=len(units))  # the units from here on are not needed

    def _ends(self, result: UnitResult) -> bool:
        return bool(result.firm) and not self._tester.count

    def _has_more(self) -> bool:
        return bool(self._waiting) and self._waiting[-1] < self._end

    def _finish(self, index: int, result: UnitResult) -> None:
        self._checkpoint.record(index, result)
        self._report(result)
        if self._ends(result):
            self._end = min(self._end, index + 1)

    def _run_on(self, executor: workers.Executor, payload: Payload) -> None:
        running: dict[Future[WorkerReply], int] = {}
        while self._has_more() or any(index < self._end for index in running.values()):
            while self._has_more() and len(running) < 3 * executor.width:
                index = self._waiting.pop()
                running[executor.submit(payload, self._units[index])] = index
            finished = wait(running, timeout=1, return_when=FIRST_COMPLETED).done
            for future in finished:
                self._finish(running.pop(future), accept(executor.result(future)))
            if not finished:
                executor.check_alive()

    def run(self, jobs: int, scheduler: str | None) -> list[UnitResult]:
        """The results of the units that are needed, in order."""
        start = time.monotonic()
        payload = None
        if scheduler or jobs > 1:
            # Pack before any work is done, which could change the state of the user's modules.
            payload = pack(self._tester.query, must_travel=bool(scheduler))
        if scheduler and payload is None:
            raise InputError(texts.CANNOT_PICKLE().about_option("scheduler"))
        while self._has_more() and not scheduler:
            if payload and time.monotonic() - start >= SOLO_SECONDS:
                break
            index = self._waiting.pop()
            self._finish(index, self._tester.work(self._units[index]))
        if self._has_more() and payload:
            with workers.cluster(scheduler) if scheduler else workers.processes(jobs) as executor:
                self._run_on(executor, payload)
        return [self._checkpoint.done[index] for index in range(self._end)]
