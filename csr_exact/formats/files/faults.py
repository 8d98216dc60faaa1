"""Gather a file's faults, so that one run reports them all."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from checkers.core.errors import InputError, LimitError
from csr_exact.messages import files as texts
from csr_exact.messages.message import Message, Place, as_message, message_of
from csr_exact.wording import listing

Path = str | os.PathLike[str]
MOST_FAULTS = 100
MOST_LINES_SHOWN = 12


def faults_of(error: InputError) -> list[Message]:
    """Each of the faults that an error reports, with the name of its file if that is known."""
    message = message_of(error)
    if message.code != texts.SEVERAL_FAULTS.code:
        return [message]
    files = message.content.files
    return [
        fault.changed(files=(*files, *fault.content.files)) for fault in message.content.details
    ]


def error_for(faults: Sequence[Message]) -> InputError:
    """One error that reports all of these faults."""
    if len(faults) == 1:
        return InputError(faults[0])
    return InputError(texts.SEVERAL_FAULTS(count=len(faults)).with_details(*faults))


def _cause_and_line(fault: Message) -> tuple[str, str | None]:
    place = fault.content.place
    if isinstance(place, Place):
        return fault.at(""), place.line
    return fault, None


class Faults:
    """`with faults:` notes an input error and goes on. `settle` then raises what was noted."""

    def __init__(self) -> None:
        # For each cause: the first fault that had it, and all the lines on which it occurs.
        self._by_cause: dict[str, tuple[Message, dict[str, None]]] = {}

    def __enter__(self) -> None:
        if len(self._by_cause) >= MOST_FAULTS:
            self.add(texts.MORE_FAULTS())
            self.settle()

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> bool:
        if not isinstance(error, InputError) or isinstance(error, LimitError):
            return False
        for fault in faults_of(error):
            self.add(fault)
        return True

    def add(self, fault: str) -> None:
        """Note a fault. One cause is told once, with all of its lines."""
        message = as_message(fault, InputError.general_code)
        cause, line = _cause_and_line(message)
        _, lines = self._by_cause.setdefault(cause, (message, {}))
        if line is not None:
            lines[line] = None

    def settle(self) -> None:
        faults = []
        for fault, lines in self._by_cause.values():
            others = list(lines)[1:]
            if others:
                fault = fault.changed(also=listing(others, MOST_LINES_SHOWN))
            faults.append(fault)
        self._by_cause = {}
        if faults:
            raise error_for(faults)

    @contextmanager
    def gathered(self) -> Iterator[None]:
        """Raise what is noted by the end of the block, with any error that cuts it short."""
        with self:
            yield
        self.settle()
