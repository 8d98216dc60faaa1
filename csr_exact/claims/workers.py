"""Workers for a claim: processes on this machine, or a Dask cluster.

The processes are started here, not by `multiprocessing`, whose spawn and forkserver methods run
the user's script again, and whose pools hold at most 61 workers on Windows. Each one ends when the
pipe from its parent closes, and so dies with it.
"""

import logging
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, Protocol

from checkers import InputError
from checkers.core.errors import quote
from csr_exact.certificates import InternalError
from csr_exact.claims.payloads import Payload, WorkerReply, work
from csr_exact.claims.query import Work
from csr_exact.messages import theory as texts
from csr_exact.messages.message import message_of

CONNECT_SECONDS = 10
NO_WORKER_SECONDS = 30
_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


class Executor(Protocol):
    width: int  # units that can be worked on at once

    def submit(self, payload: Payload, unit: Work) -> Future[WorkerReply]: ...
    def result(self, future: Future[WorkerReply]) -> WorkerReply: ...
    def check_alive(self) -> None: ...


def serve() -> None:
    """A worker process. It leaves Ctrl-C to its parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The user's function may print, or read, without disturbing the pipes.
    orders = os.fdopen(os.dup(0), "rb")
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    tasks: queue.SimpleQueue[tuple[Payload, Work]] = queue.SimpleQueue()

    def listen() -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                tasks.put(pickle.load(orders))
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        reply: WorkerReply | Exception
        try:
            reply = work(*tasks.get())
        except (InputError, InternalError, MemoryError) as error:
            reply = error
        except Exception as error:
            reply = InternalError(f"in a worker: {error!r}")
        try:
            pickle.dump(reply, replies)
            replies.flush()
        except OSError:
            os._exit(0)


class _Processes:
    def __init__(self, jobs: int) -> None:
        self.width = jobs
        self._threads = ThreadPoolExecutor(jobs)
        self._started: list[subprocess.Popen[bytes]] = []
        self._own = threading.local()
        self._lock = threading.Lock()
        self._closed = False

    def _ask(self, payload: Payload, unit: Work) -> WorkerReply:
        with self._lock:
            if not hasattr(self._own, "process") and not self._closed:
                words = [sys.executable, "-c", _START, *map(str, sys.path)]
                process = subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
                self._started.append(process)
                self._own.process = process
        try:
            pickle.dump((payload, unit), self._own.process.stdin)
            self._own.process.stdin.flush()
            reply: WorkerReply | Exception = pickle.load(self._own.process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise InputError(texts.WORKER_ENDED()) from None
        if isinstance(reply, Exception):
            raise reply
        return reply

    def submit(self, payload: Payload, unit: Work) -> Future[WorkerReply]:
        return self._threads.submit(self._ask, payload, unit)

    def result(self, future: Future[WorkerReply]) -> WorkerReply:
        return future.result()

    def check_alive(self) -> None:
        """A worker that ends closes its pipe, which `_ask` reports."""

    def close(self) -> None:
        # Kill the workers, since work that is no longer wanted may take minutes more.
        with self._lock:
            self._closed = True
        for process in self._started:
            process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._started:
            with suppress(OSError):
                process.communicate()


@contextmanager
def processes(jobs: int) -> Iterator[Executor]:
    executor = _Processes(jobs)
    try:
        yield executor
    finally:
        executor.close()


class _Call:
    """A task that does its work as it is unpickled.

    A Dask worker crashes if it cannot import a task's function. This way only the task fails.
    """

    def __init__(self, payload: Payload, unit: Work) -> None:
        self._arguments = payload, unit

    def __reduce__(self) -> tuple[object, tuple[Payload, Work]]:
        return work, self._arguments


class _Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._executor = client.get_executor(pure=False)
        self._address = address
        self._last_seen = time.monotonic()
        self.width = 2
        self.check_alive()

    def _lost(self) -> InputError:
        return InputError(texts.CLUSTER_LOST(address=self._address).about_option("scheduler"))

    def submit(self, payload: Payload, unit: Work) -> Future[WorkerReply]:
        try:
            future: Future[WorkerReply] = self._executor.submit(
                pickle.loads, pickle.dumps(_Call(payload, unit))
            )
        except Exception:
            raise self._lost() from None
        return future

    def result(self, future: Future[WorkerReply]) -> WorkerReply:
        try:
            return future.result()
        except InputError as error:
            raise type(error)(message_of(error).about_option("scheduler")) from None
        except InternalError:
            raise
        except CancelledError:
            raise self._lost() from None
        except Exception as error:
            self.check_alive()
            cause = quote(f"{type(error).__name__}: {error}")
            raise InputError(
                texts.CLUSTER_FAILED(address=self._address, cause=cause).about_option("scheduler")
            ) from None

    def check_alive(self) -> None:
        client = self._client
        try:
            counts = client.sync(client.scheduler.ncores, callback_timeout=CONNECT_SECONDS)
        except Exception:
            raise self._lost() from None
        if counts:
            self._last_seen, self.width = time.monotonic(), max(sum(counts.values()), 2)
        elif time.monotonic() - self._last_seen > NO_WORKER_SECONDS:
            raise InputError(
                texts.CLUSTER_IS_EMPTY(
                    address=self._address, seconds=NO_WORKER_SECONDS
                ).about_option("scheduler")
            )


@contextmanager
def cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(texts.NEEDS_DASK()) from None
    with ExitStack() as stack:
        # Dask logs a traceback for each fault that we report in one line.
        for logger in map(logging.getLogger, ("distributed", "distributed.client")):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        try:
            client: Any = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError):
            raise InputError(
                texts.NO_SCHEDULER(address=address).about_option("scheduler")
            ) from None
        try:
            yield _Cluster(client, address)
        finally:
            with suppress(Exception):
                client.close(timeout=2)
