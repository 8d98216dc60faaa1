"""The ratio test: which basic variable reaches zero next, and when."""

from heapq import heappop, heappush

from csr_exact.simplex.basis import BasicVariable, Basis

Time = tuple[int, int]  # numerator and positive denominator, in any terms
_Event = tuple[int, int, int, BasicVariable]  # sort key, slot, stamp, variable


def _earliest(events: list[tuple[_Event, Time]]) -> Time:
    first = events[0][1]
    for _, time in events[1:]:
        if time != first and time[0] * first[1] < first[0] * time[1]:
            first = time
    return first


class RatioTest:
    """A priority queue of the falling variables, by the time at which each reaches zero.

    The key is the integer part of 2^60 times that time, which never puts two times in the wrong
    order. Times with equal keys are compared exactly.
    """

    def __init__(self, basis: Basis) -> None:
        self._basis = basis
        self._later: list[_Event] = []
        self._due: list[_Event] = []  # at zero now, in the order of their perturbations
        self.now: Time = (0, 1)
        self._now_key = 0

    def refresh(self, basic: BasicVariable) -> None:
        """Queue a variable again after it has changed."""
        basic.stamp += 1
        if basic.slope < 0:
            key = (basic.base << 60) // (-basic.slope * basic.scale)
            heappush(self._later, (key, basic.slot, basic.stamp, basic))

    def _pop(self, key: int) -> list[tuple[_Event, Time]]:
        """Take the current events with this key off the queue, each with its exact time."""
        later = self._later
        found = []
        while later and later[0][0] == key:
            event = heappop(later)
            if event[2] == event[3].stamp:
                basic = self._basis.current(event[3])
                found.append((event, (basic.base, -basic.slope * basic.scale)))
        return found

    def advance(self, end: Time) -> bool:
        """Move to the next time at which a variable reaches zero. False if none does by `end`."""
        later = self._later
        due = self._due
        for queue in (later, due):
            while queue and queue[0][2] != queue[0][3].stamp:
                heappop(queue)
        if not later or (due and later[0][0] > self._now_key):
            return bool(due)
        key = later[0][0]
        if not due and key * end[1] >= end[0] << 60:
            return False
        close = self._pop(key)
        if not due:
            first = _earliest(close)
            if first[0] * end[1] >= end[0] * first[1]:
                for event, _ in close:
                    heappush(later, event)
                return False
            self.now = first
            self._now_key = key
        now = self.now
        for event, time in close:
            if time == now or time[0] * now[1] == now[0] * time[1]:
                _, slot, stamp, basic = event
                heappush(due, ((basic.perturbation << 30) // -basic.slope, slot, stamp, basic))
            else:
                heappush(later, event)
        return True

    def first_due(self, *, least_index: bool) -> BasicVariable:
        """The variable that is to leave. With `least_index`, it is chosen by Bland's rule."""
        if not least_index:
            return self._due[0][3]
        live = (basic for _, _, stamp, basic in self._due if stamp == basic.stamp)
        return min(live, key=lambda basic: (basic.pool, basic.cell))
