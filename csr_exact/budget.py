"""The time budget of a long search, and the errors of a search that ends with no answer."""

import gc
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy

from checkers.core.errors import InputError, LimitError
from csr_exact.messages import solving as texts
from csr_exact.messages.message import message_of
from csr_exact.messages.remedies import Blank, setting_remedy
from csr_exact.options.commands import DEFAULT_SECONDS

COLLECTED_OBJECTS = 500_000


class RareCollections:
    """Run the garbage collector seldom. On large inputs it takes a third of the time, in vain."""

    def __enter__(self) -> None:
        self._before = gc.get_threshold()[0]
        gc.set_threshold(self._before and max(self._before, COLLECTED_OBJECTS))

    def __exit__(self, *_: object) -> None:
        gc.set_threshold(self._before)


class UndecidedError(LimitError):
    """A search ended with neither what it looked for nor a proof that there is none.

    The message says why. It is a kind of `InputError`. A larger `budget` may settle the question.

    >>> import csr_exact
    >>> duet = {
    ...     "objects": {"duet": 2, "solo": 2},
    ...     "preferences": {"Ann": ["duet"], "Ben": ["solo"]},
    ...     "constraints": [{"objects": ["duet"], "min": 2, "or_zero": True}],
    ... }
    >>> try:
    ...     csr_exact.solve(duet, budget=0)
    ... except csr_exact.UndecidedError as error:
    ...     print(error)  # doctest: +ELLIPSIS
    The budget of 0 s ran out...
    """


class OutOfTimeError(UndecidedError):
    """The time budget is spent."""


@contextmanager
def offering_near() -> Iterator[None]:
    """If the exact search in the block ends with no answer, say how to get a near one."""
    try:
        yield
    except UndecidedError as error:
        message = message_of(error)
        near = setting_remedy("within", "0.01", texts.FOR_A_NEAR_ANSWER())
        if near not in message.remedies:
            error.args = (message.changed(remedies=(near, *message.remedies)),)
        raise


class TimeBudget:
    """A deadline for a search, and the callback to which the search reports its progress.

    A command makes one, and passes it to all its stages, so that they share the deadline.

    With `report_time`, the progress is the part of the time that has passed. With `accepts_gap`,
    the command has asked for an answer near the rule. A search for the most that can be placed may
    then stop at the best count that it finds, with a proved bound.

    A stage that may fail can also be given an allowance of *work*. Work is counted alike on every
    machine, so the same input leads to the same lottery and digest. A unit is about a microsecond.
    """

    def __init__(
        self,
        seconds: float | None = None,
        progress: Callable[[float], None] | None = None,
        *,
        report_time: bool = False,
        accepts_gap: bool = False,
    ) -> None:
        self.seconds = DEFAULT_SECONDS if seconds is None else seconds
        if isinstance(self.seconds, bool) or not 0 <= self.seconds < math.inf:
            raise InputError(texts.BAD_BUDGET())
        self.progress = progress
        self._report_time = report_time
        self._start = time.monotonic()
        self._end = self._start + self.seconds
        self._work = math.inf
        self.accepts_gap = accepts_gap
        self._counts_programs = False

    @staticmethod
    def of(budget: "Budget", progress: Callable[[float], None] | None = None) -> "TimeBudget":
        """A new budget of so many seconds; or the rest of one that is already running."""
        if not isinstance(budget, TimeBudget):
            return TimeBudget(budget, progress)
        rest = copy(budget)
        rest.progress = progress or budget.progress
        return rest

    @property
    def left(self) -> float:
        """The seconds that remain."""
        return max(self._end - time.monotonic(), 0)

    def check(self) -> None:
        """Raise `OutOfTimeError` if no time is left, or `UndecidedError` if no work is."""
        if not self.left:
            raise self.out_of_time()
        if self._work <= 0:
            raise UndecidedError(texts.OUT_OF_WORK())
        if self._report_time:
            self.report((time.monotonic() - self._start) / self.seconds)

    def spend(self, work: int) -> None:
        self._work -= work

    def spend_on_programs(self, work: int) -> None:
        """Count the work of linear programs. Only an `allowance` is limited by that.

        The parts of a budget were measured without it, and their results must stay the same.
        """
        if self._counts_programs:
            self._work -= work

    @contextmanager
    def allowance(self, work: int) -> Iterator[None]:
        """Limit the work within the block, for all who hold this budget."""
        before = self._work, self._counts_programs
        self._work = work
        self._counts_programs = True
        try:
            yield
        finally:
            self._work, self._counts_programs = before

    def out_of_time(self) -> OutOfTimeError:
        more_time = setting_remedy("budget", Blank("SECONDS"), texts.FOR_MORE_TIME())
        message = texts.OUT_OF_TIME(seconds=f"{self.seconds:g}")
        return OutOfTimeError(message.with_remedies(more_time))

    def part(self, share: float, work: float = math.inf) -> "TimeBudget":
        """A budget for one stage: a share of the time left, and so much work.

        The work is scaled up if the whole budget is above the default.
        """
        stage = copy(self)
        stage._end -= (1 - share) * self.left
        stage._work = work * max(1, self.seconds / DEFAULT_SECONDS)
        return stage

    def report(self, part: float) -> None:
        if self.progress:
            self.progress(part)


Budget = float | TimeBudget | None  # seconds, a budget that is already running, or the default
