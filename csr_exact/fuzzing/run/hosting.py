"""The process that hosts a Python function. It answers each JSON request with one line."""

import json
import os
import signal
import sys
import time
import traceback
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from numbers import Integral, Number
from typing import Any, NoReturn

from checkers import InputError
from csr_exact.generators import protocol

# The first byte of each line from the host.
READY = "+"
UNUSABLE = "!"
ANSWER = "="
SINGLE_PRECISION = "~"
RAISED = "^"
SEPARATOR = "\x1e"  # between the answers to one request; JSON never holds it
CHANGED = "\x07"  # after the answers, if a report of changed arguments follows
_BATCH_SECONDS = 0.02
_BATCH_BYTES = 100_000
_SKIPPING_ERRORS = ("UnsatisfiedAssumption", "LimitError")


class Skip(Exception):
    """Raise this in a fuzzed function to pass over an instance that it is not meant for.

    A skipped instance counts neither as a failure nor as covered.

    >>> import csr_exact
    >>> def target(instance):
    ...     if len(instance["preferences"]) == 1:
    ...         raise csr_exact.Skip
    ...     return csr_exact.solve(instance)
    >>> "skipped" in csr_exact.fuzz(target, domain="plain", examples=10).covered
    True
    """


def _fractions(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _fractions(item) for key, item in value.items()}
    return [_fractions(item) for item in value] if isinstance(value, list) else Fraction(value)


def _argument(value: Any, container: str, fractions: bool) -> Any:
    value = _fractions(value) if fractions else value
    if container == "dict":
        pairs = value.items() if isinstance(value, dict) else enumerate(value)
        return {int(key): item for key, item in pairs}
    if container == "list":
        return value
    is_matrix = isinstance(value[0], list)
    array = protocol.as_array(value) if is_matrix else protocol.as_array([value])[0]
    return array.astype(float) if container == "float-array" else array


class _Answer:
    """A return value as JSON data. Doubles stay JSON numbers, and fractions become text."""

    def __init__(self, value: object) -> None:
        self.single = False  # some number was held in single precision
        self.data = self._plain(getattr(value, "allocation", value))

    def _plain(self, value: Any) -> Any:
        if value is None or type(value) in (int, float, str, bool):
            return value
        if type(value) is Fraction and value.denominator.bit_length() < 1000:
            return value.numerator if value.denominator == 1 else str(value)
        if isinstance(value, Mapping):
            return {str(key): self._plain(item) for key, item in value.items()}
        if isinstance(value, list | tuple | set | frozenset | Iterator):
            return [self._plain(item) for item in value]
        if hasattr(value, "to_numpy"):
            return self._plain(value.to_numpy())
        if hasattr(value, "tolist"):
            self.single |= str(getattr(value, "dtype", "")).endswith("float32")
            listed = value.tolist()
            if not (isinstance(value, Number) and type(listed) is type(value)):
                return self._plain(listed)
        return int(value) if isinstance(value, Integral) else protocol.plain(value)


def _arguments(line: str) -> list[Any]:
    return [_argument(*argument[1:]) for argument in json.loads(line)["arguments"]]


def _snapshot(arguments: list[Any]) -> str:
    """The arguments as JSON text, without regard to the types that hold them."""
    try:
        return json.dumps(arguments, default=lambda value: _Answer(value).data)[1:-1]
    except Exception:
        return '"something that JSON cannot show"'


def _contents(snapshot: str) -> tuple[int, Counter[float]]:
    """How many names and numbers a snapshot holds, and how often it holds each number."""
    count = 0
    numbers = Counter[float]()
    waiting = json.loads(f"[{snapshot}]", parse_constant=str)
    while waiting:
        value = waiting.pop()
        if isinstance(value, list | dict):
            waiting += value.values() if isinstance(value, dict) else value
        else:
            count += 1
            numbers.update([value] if isinstance(value, int | float) else [])
    return count, numbers


def _change_report(before: str, after: str) -> str:
    """Whether entries were removed or numbers overwritten, and what is left; empty if unchanged."""
    if before == after:
        return ""
    (count, numbers) = _contents(before)
    (count_after, numbers_after) = _contents(after)
    return CHANGED + json.dumps([count_after < count or bool(numbers - numbers_after), after[:250]])


def _call(function: Callable[..., Any], arguments: list[Any]) -> str:
    try:
        answer = _Answer(function(*arguments))
        return (SINGLE_PRECISION if answer.single else ANSWER) + json.dumps(answer.data)
    except BaseException as error:
        name = type(error).__name__
        if "infeasible" in name.lower():
            return ANSWER + "null"
        if "skip" in name.lower() or name in _SKIPPING_ERRORS:
            return ANSWER + '"skip"'
        frames = traceback.format_tb(error.__traceback__)[1:][-2:]
        return RAISED + json.dumps(f"it raised {name}: {error}\n{''.join(frames)}".strip())


def answer_request(function: Callable[..., Any], line: str) -> str:
    """Each call gets its own copy of the arguments. The first copy is checked for changes."""
    arguments = _arguments(line)
    deadline = time.monotonic() + _BATCH_SECONDS
    before = _snapshot(arguments)
    reply = _call(function, arguments)
    for _ in range(json.loads(line)["times"] - 1):
        if reply[0] == RAISED or time.monotonic() > deadline or len(reply) > _BATCH_BYTES:
            break
        further = _call(function, _arguments(line))
        if further[0] == RAISED:
            return further
        reply += SEPARATOR + further[1:]
    return reply + _change_report(before, _snapshot(arguments))


def host(named: str | Callable[..., Any], requests: int, answers: int, noise: int) -> NoReturn:
    """Serve requests until the pipe closes. Whatever the function prints goes to `noise`."""
    try:
        os.setsid()
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        for stream in (1, 2):
            os.dup2(noise, stream)
        sys.stdout = sys.stderr = os.fdopen(noise, "w", buffering=1, errors="backslashreplace")
        lines = os.fdopen(requests)
        out = os.fdopen(answers, "w", buffering=1)
        if "numpy.random" in sys.modules:
            # Unlike Python's own, NumPy's generator would repeat itself in every fork.
            sys.modules["numpy.random"].seed()
        try:
            function = protocol.import_function(named) if isinstance(named, str) else named
        except InputError as error:
            out.write(UNUSABLE + json.dumps(str(error)) + "\n")
            raise
        out.write(READY + "\n")
        for line in lines:
            out.write(answer_request(function, line) + "\n")
    finally:
        os._exit(1)
