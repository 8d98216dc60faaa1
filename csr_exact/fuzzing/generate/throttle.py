"""Keep a slow target from spending the run on a few large instances."""

from collections import deque
from statistics import median_low

from csr_exact.generators.domain import SMALL

# An answer is slow if it takes this much longer than the smallest do. A run that goes by a count of
# examples is more patient, since what is left out depends on the machine.
SLOW_SECONDS = 0.05
SLOW_UNTIMED_SECONDS = 0.2
_DOZEN = 13


class Throttle:
    """Decides which sizes to leave out, from how long the answers take.

    Each size up to `owed` is tried at least once. A target that is always quick is never held back.
    """

    def __init__(self, timeout: float, owed: int, *, timed: bool) -> None:
        self._timeout = timeout
        self._owed = owed
        self._slow = SLOW_SECONDS if timed else SLOW_UNTIMED_SECONDS
        self._times: dict[int, deque[float]] = {}  # the latest few, for each size
        self._spent = self._spent_on_slow = 0.0
        self._too_large: int | None = None
        self.left_out = 0

    def _typical(self, size: int) -> float:
        """The usual time at the nearest known size up to this one, less the time to start up."""
        known = [other for other in self._times if other <= size]
        if not known:
            return 0.0
        # A single slow call may be the machine's doing.
        times = [t for other in sorted(known)[-2:] for t in self._times[other]]
        nearest = self._times[max(known)]
        return median_low(nearest if len(nearest) > 1 else times) - min(self._times[min(known)])

    def record(self, size: int, seconds: float) -> None:
        self._spent += seconds
        self._spent_on_slow += seconds if size > SMALL and self._typical(size) > self._slow else 0
        self._times.setdefault(size, deque(maxlen=7)).append(seconds)
        # Exponential code goes from this to a timeout within a few sizes.
        if size > self._owed and seconds - min(self._times[min(self._times)]) > self._timeout / 10:
            self.stop_at(size + 1)

    def stop_at(self, size: int) -> None:
        """Leave out this size and all larger ones from now on."""
        self._too_large = min(size, self._too_large or size)

    def _allows(self, size: int, *, novel: bool) -> bool:
        if size <= SMALL or (size <= self._owed and size not in self._times):
            return True
        if self._too_large is not None and size >= self._too_large:
            return False
        typical = self._typical(size)
        if size > self._owed and typical > self._timeout / 20:
            return False
        if typical <= self._slow or (size <= _DOZEN and size not in self._times):
            return True
        return self._spent_on_slow <= (0.7 if novel else 0.4) * self._spent

    def allows(self, size: int, *, novel: bool) -> bool:
        allowed = self._allows(size, novel=novel)
        self.left_out += not allowed
        return allowed
