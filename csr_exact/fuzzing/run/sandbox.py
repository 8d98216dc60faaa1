"""Run a target in a process of its own, with bounded time and output."""

import contextlib
import ctypes
import json
import os
import select
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import psutil

from checkers import InputError
from csr_exact.fuzzing.run import hosting
from csr_exact.fuzzing.run.conventions import Call, CallArgument
from csr_exact.messages import fuzzing as texts

OUTPUT_BYTES = 2**20
IMPORT_SECONDS = 60
SINGLE_PRECISION = "single precision"  # a reply's `detail`, if its numbers were float32
_SET_CHILD_SUBREAPER = 36
_start = partial(subprocess.Popen, shell=True, bufsize=0, start_new_session=True)
_NOT_RUNNABLE = (126, 127)  # the shell's statuses for a command that it cannot start


@dataclass(frozen=True)
class Target:
    command: str | None = None
    function: str | Callable[..., Any] | None = None
    matrix: bool = False  # it takes a matrix of ranks, not an instance
    first_rank: int = 1
    timeout: float = 10
    json_lines: bool = False  # the command stays alive, and answers line by line

    @property
    def restarts(self) -> bool:
        """Whether each call starts a process."""
        return self.command is not None and not self.json_lines


class InputChange(NamedTuple):
    """What a function did to its arguments."""

    lost_data: bool  # it removed entries or overwrote numbers
    after: str  # the start of the arguments after the call, as JSON


class Reply(NamedTuple):
    fault: str | None  # crash, hang or endless output
    output: bytes
    detail: str
    status: int | None = None  # if the process has ended
    input_change: InputChange | None = None


def adopt_orphans() -> None:
    """On Linux, become the parent of any process that detaches from the target."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def kill_descendants() -> None:
    while children := psutil.Process().children(recursive=True):
        for child in children:
            with contextlib.suppress(psutil.NoSuchProcess):
                child.kill()
        psutil.wait_procs(children, timeout=1)


def _ending(status: int, noise: bytes) -> str:
    how = f"was killed by signal {-status}" if status < 0 else f"exited with status {status}"
    return "\n".join([f"it {how}", *noise.decode(errors="replace").strip().splitlines()[-6:]])


def _check_started(reply: Reply) -> Reply:
    if reply.status in _NOT_RUNNABLE:
        raise InputError(texts.CANNOT_RUN(cause=reply.detail.splitlines()[-1]))
    return reply


def function_reply(line: bytes) -> Reply:
    """Read what `hosting` wrote of a function's answer."""
    mark = chr(line[0])
    said, _, change = line[1:].strip().partition(hosting.CHANGED.encode())
    if mark == hosting.RAISED:
        return Reply("crash", b"", json.loads(said))
    detail = SINGLE_PRECISION if mark == hosting.SINGLE_PRECISION else ""
    return Reply(None, said, detail, None, InputChange(*json.loads(change)) if change else None)


class _Host(NamedTuple):
    """A long-lived process that answers each line with a line."""

    process: int
    exited: Callable[[], int | None]
    requests: int
    answers: int
    noise: int


class Sandbox:
    """Calls the target from a worker process.

    `lifeline` is the worker's pipe. If it becomes readable during a call, the parent has gone.
    """

    def __init__(self, target: Target, lifeline: int) -> None:
        self._target = target
        self._lifeline = lifeline
        self._patience = target.timeout
        # Seconds for the quickest answer, the slowest, and the quickest from a new process.
        self._quickest = self._slowest = self._startup = 0.0
        self._host: _Host | None = None
        self.history: list[bytes] = []  # every request to the latest long-lived process
        self.calls, self.latest = 0, 0.0  # the count of calls, and the seconds for the last one

    def _collect(
        self,
        pipes: tuple[int, int],
        exited: Callable[[], int | None],
        seconds: float,
        *,
        line: bool,
    ) -> Reply:
        """Read until the process ends or, with `line`, until it has answered."""
        data = {pipe: bytearray() for pipe in pipes}
        live = list(pipes)
        output, noise = data.values()
        deadline = time.monotonic() + seconds
        status = None
        while True:
            if status is not None:
                wait = 0.0
            elif live:
                wait = 0.02
            else:
                wait = 0.0005
            ready, _, _ = select.select([*live, self._lifeline], [], [], wait)
            if self._lifeline in ready:
                raise EOFError
            for pipe in ready:
                data[pipe] += (chunk := os.read(pipe, 2**16))
                if not chunk:
                    live.remove(pipe)
            if len(output) + len(noise) > OUTPUT_BYTES:
                return Reply("endless output", b"", f"it printed over {OUTPUT_BYTES:,} bytes")
            if line and output.endswith(b"\n") and output.strip() and pipes[1] not in ready:
                return Reply(None, bytes(output), "")
            if status is not None and not ready:
                fault = "crash" if status or line else None
                return Reply(fault, bytes(output), _ending(status, bytes(noise)), status)
            if status is None and time.monotonic() > deadline:
                return Reply("hang", b"", f"it gave no answer within {seconds:g} seconds")
            status = exited() if status is None else status

    def _run_command(self, command: str, request: bytes) -> Reply:
        pipe = subprocess.PIPE
        process = _start(command, stdin=pipe, stdout=pipe, stderr=pipe)
        assert process.stdin and process.stdout and process.stderr
        with process:
            try:
                _send(process.stdin.fileno(), request)
                process.stdin.close()
                pipes = process.stdout.fileno(), process.stderr.fileno()
                reply = self._collect(pipes, process.poll, self._patience, line=False)
            finally:
                with contextlib.suppress(OSError):
                    os.killpg(process.pid, signal.SIGKILL)
        return _check_started(reply)

    def _start_host(self) -> _Host:
        requests = os.pipe()
        answers = os.pipe()
        noise = os.pipe()
        ours = (requests[1], answers[0], noise[0])
        theirs = (requests[0], answers[1], noise[1])
        if self._target.function is None:
            stdin, stdout, stderr = theirs
            command = _start(self._target.command or "", stdin=stdin, stdout=stdout, stderr=stderr)
            started = _Host(command.pid, command.poll, *ours)
        else:
            if (process := os.fork()) == 0:
                for pipe in (*ours, self._lifeline):
                    os.close(pipe)
                hosting.host(self._target.function, *theirs)
            started = _Host(process, partial(_exit_status, process), *ours)
        for pipe in theirs:
            os.close(pipe)
        return started

    def restart(self) -> None:
        """End the target's process, so that the next call starts a fresh one."""
        if self._host:
            for pipe in self._host[2:]:
                os.close(pipe)
            with contextlib.suppress(OSError):
                os.killpg(self._host.process, signal.SIGKILL)
                os.waitpid(self._host.process, 0)
        self._host = None

    def _await_host(self, seconds: float) -> Reply:
        assert self._host
        pipes = self._host.answers, self._host.noise
        reply = self._collect(pipes, self._host.exited, seconds, line=True)
        if reply.fault:
            self.restart()
        return reply

    def _ask_host(self, request: bytes) -> Reply:
        is_function = self._target.function is not None
        patience = self._patience
        if self._host is None:
            self._host = self._start_host()
            self.history = []
            patience = self._target.timeout
            if self._startup:
                patience = min(patience, self._patience + 3 * self._startup)
            if is_function:
                if (loaded := self._await_host(max(IMPORT_SECONDS, patience))).fault:
                    return loaded
                if loaded.output.startswith(hosting.UNUSABLE.encode()):
                    raise InputError(texts.UNUSABLE(cause=json.loads(loaded.output[1:])))
        repeated = self.history and self.history[-1] == request
        self.history.append(self.history[-1] if repeated else request)
        _send(self._host.requests, request)
        reply = self._await_host(patience)
        if not is_function:
            if reply.fault == "hang":
                advice = "it must end each answer with a newline, and flush its output"
                return reply._replace(detail=f"{reply.detail}; {advice}")
            return _check_started(reply)
        if reply.fault:
            return reply._replace(output=b"")
        return function_reply(reply.output)

    def _request(self, given: object) -> bytes:
        if not isinstance(given, Call):
            given = Call(
                [CallArgument("instance", given, "array" if self._target.matrix else "list")]
            )
        data: object = given._asdict()
        if self._target.function is None:
            named = {argument.name: argument.value for argument in given.arguments}
            data = named if len(named) > 1 else given.arguments[0].value
        return json.dumps(data).encode() + b"\n"

    def ask(self, given: object, *, hurry: bool = False, probe: bool = False) -> Reply:
        """Call the target. `given` is a `Call`, or the JSON data of a single argument.

        With `hurry`, wait only several times as long as the slowest answer so far took. With
        `probe`, wait only a fiftieth of the timeout longer than a quick answer takes.
        """
        return self.send(self._request(given), hurry=hurry, probe=probe)

    def send(self, request: bytes, *, hurry: bool = False, probe: bool = False) -> Reply:
        target = self._target
        start = time.monotonic()
        first = self._host is None
        self._patience = target.timeout
        if probe and self._quickest:
            self._patience = min(target.timeout, target.timeout / 50 + 2 * self._quickest)
        elif hurry and self._slowest:
            self._patience = min(target.timeout, 0.3 + 10 * self._slowest)
        if target.restarts:
            reply = self._run_command(target.command or "", request)
        else:
            reply = self._ask_host(request)
        self.latest = time.monotonic() - start
        self.calls += 1 + reply.output.count(hosting.SEPARATOR.encode())
        if reply.fault and self._host is None:
            kill_descendants()
        elif not reply.fault:
            self._quickest = min(self._quickest or self.latest, self.latest)
            self._slowest = max(self._slowest, self.latest)
            if first:
                self._startup = min(self._startup or self.latest, self.latest)
        return reply


def _exit_status(process: int) -> int | None:
    done, status = os.waitpid(process, os.WNOHANG)
    return os.waitstatus_to_exitcode(status) if done else None


def _send(pipe: int, request: bytes) -> None:
    """Write a request, without blocking or failing if the target does not read it."""
    os.set_blocking(pipe, False)
    with contextlib.suppress(BrokenPipeError):
        while request and select.select([], [pipe], [], 5)[1]:
            request = request[os.write(pipe, request) :]
