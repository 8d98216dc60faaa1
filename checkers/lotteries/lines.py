"""Move quantities at random along lines, keeping their expectations, their sums and their bounds.

Every quantity starts still. Freeing one opens a single line: it moves, and those that are already
free follow so that all sums add up. The point goes to one end of that line. There some quantity is
at a bound, and is still from then on. So the free quantities never have a line among themselves.

Draws replay through this module, so the order in which it does things must never change.
"""

from dataclasses import dataclass, field
from math import gcd, lcm

from checkers.core import limits
from checkers.lotteries.rounding import Choose

# Operations on numbers, for each fractional cell and for 1,000 more. Long numbers count extra.
WALK_WORK = 25_000


@dataclass(eq=False)
class Quantity:
    """A cell, or a sum of quantities, as it is before anything has moved."""

    value: int
    low: int | None = None
    high: int | None = None
    feeds: list[tuple["Quantity", int]] = field(default_factory=list)  # sums, with coefficients
    terms: list[tuple["Quantity", int]] = field(default_factory=list)


def sum_of(terms: list[tuple[Quantity, int]]) -> Quantity:
    total = Quantity(sum(a * term.value for term, a in terms), terms=terms)
    for term, a in terms:
        term.feeds.append((total, a))
    return total


Rates = dict[Quantity | None, int]  # the key None is a divisor, common to the rest
Limit = tuple[int, int, Quantity]  # room and rate: this quantity stops a move after room / rate


class LineWalker:
    """The state of the walk: which quantities are free, and how far each can still move."""

    def __init__(self, choose: Choose, cells: int, margin: int = 1) -> None:
        self._choose = choose
        self._most_work = WALK_WORK * (cells + 1_000) // margin
        # How far each free quantity can fall and rise, times `_factor`. None is without limit.
        self.rooms: dict[Quantity, list[int | None]] = {}
        self._factor = 1
        self._raised: set[Quantity] = set()  # still, at the upper bound
        # For each sum, how the free quantities follow if one unit is added to its terms.
        self._responses: dict[Quantity, Rates] = {}
        self._work = 0

    def spend(self, work: int) -> None:
        self._work += work
        limits.enforce(self._work, self._most_work, "the work of the walk")

    def is_between(self, quantity: Quantity) -> bool:
        return quantity in self.rooms and 0 not in self.rooms[quantity]

    def is_high(self, quantity: Quantity) -> bool:
        return quantity in self._raised or self.rooms.get(quantity, [0, 1])[1] == 0

    def forget(self, total: Quantity) -> None:
        """Save work on a sum that will not be freed again, and nor will any of its terms."""
        del self._responses[total]

    def _response(self, total: Quantity) -> Rates:
        if total not in self._responses:
            # Nothing can follow yet. A stand-in with no room makes the first line end at once.
            self.rooms[stand_in := Quantity(0)] = [0, 0]
            self._responses[total] = {None: 1, stand_in: 1}
        return self._responses[total]

    def _line(self, quantity: Quantity) -> Rates:
        """The rate at which each free quantity must move, if this one does."""
        pushes = [*quantity.feeds, (quantity, -1)] if quantity.terms else quantity.feeds
        responses = [(self._response(total), a) for total, a in pushes]
        divisor = lcm(*(response[None] for response, _ in responses))
        line: Rates = {quantity: divisor}
        for response, a in responses:
            times = a * divisor // response[None]
            for other, rate in response.items():
                line[other] = line.get(other, 0) + times * rate
        common = gcd(*(rate for other, rate in line.items() if other))
        return {other: rate // common for other, rate in line.items() if other and rate}

    def _end(self, line: Rates, sign: int) -> Limit:
        """What stops a move forwards (1) or backwards (-1). The first in the line wins a tie."""
        found = None
        for quantity, rate in line.items():
            if quantity and (room := self.rooms[quantity][rate * sign > 0]) is not None:
                speed = abs(rate)
                if found is None or room * found[1] < found[0] * speed:
                    found = (room, speed, quantity)
        assert found, "every line moves a cell or a stand-in, and those have bounds"
        return found

    def free(self, quantity: Quantity, *, bounded: bool = True) -> None:
        """Free a quantity that has not moved, or one that is to have no bounds from now on."""
        self.rooms[quantity] = [
            abs(bound - quantity.value) * self._factor if bounded and bound is not None else None
            for bound in (quantity.low, quantity.high)
        ]
        line = self._line(quantity)
        ahead = self._end(line, 1)
        back = self._end(line, -1)
        if ahead[0] and back[0]:
            forwards = self._choose((back[0] * ahead[1], ahead[0] * back[1])) == 0
        else:
            forwards = not ahead[0]
        room, speed, stopped = ahead if forwards else back
        if room:
            self._move(line, room if forwards else -room, speed)
        if self.rooms.pop(stopped)[1] == 0:
            self._raised.add(stopped)
        self._eliminate(line, stopped)

    def _move(self, line: Rates, room: int, speed: int) -> None:
        common = gcd(room, speed)
        step = room // common
        finer = speed // common
        if finer > 1:
            self._rescale(finer, 1)
        for quantity, rate in line.items():
            if quantity:
                rooms = self.rooms[quantity]
                down, up = rooms
                rooms[0] = None if down is None else down + step * rate
                rooms[1] = None if up is None else up - step * rate
        if finer > 1:
            self._rescale(1, gcd(self._factor, *(r for p in self.rooms.values() for r in p if r)))
        size = len(line) + len(self.rooms) if finer > 1 else len(line)
        self.spend(size * (1 + step.bit_length() // 512) ** 2)

    def _rescale(self, times: int, divisor: int) -> None:
        self._factor = self._factor * times // divisor
        if times != divisor:
            for rooms in self.rooms.values():
                rooms[:] = [room and room * times // divisor for room in rooms]

    def _eliminate(self, line: Rates, stopped: Quantity) -> None:
        """Add to each response the multiple of the line that keeps the stopped quantity still."""
        pivot = line[stopped]
        work = len(self._responses) // 8
        for total in [t for t, response in self._responses.items() if stopped in response]:
            response = self._responses[total]
            common = gcd(pivot, response[stopped]) * (1 if pivot > 0 else -1)
            own = pivot // common
            times = response[stopped] // common
            if own != 1:
                response = {quantity: own * rate for quantity, rate in response.items()}
            for quantity, rate in line.items():
                if left := response.get(quantity, 0) - times * rate:
                    response[quantity] = left
                else:
                    del response[quantity]
            if response[None] != 1 and (common := gcd(*response.values())) != 1:
                response = {quantity: rate // common for quantity, rate in response.items()}
            self._responses[total] = response
            work += (len(line) + len(response)) * (1 + pivot.bit_length() // 512) ** 2
        self.spend(work)
