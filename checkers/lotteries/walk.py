"""Round any feasible allocation at random, with exact marginals, giving up constraints late.

The fractional cells move along a line on which every constraint stays met, forwards or backwards,
with the odds that leave each cell's expectation unchanged. They stop when a cell is whole or a sum
reaches a bound, where it then stays. When no line is left, the constraint with the fewest
fractional parts is given up. The idea is Beck and Fiala's, and Deville and Tillé's.

The sums that `sums.py` keeps are never given up, and nor are the *parts*. A part is the cells of
one object that count alike in all the watched sums. docs/draws.md proves the bound on how far a
watched sum can be missed.

Draws replay through this module, so the order in which it does things must never change.
"""

from checkers.integer.assignments import Assignment
from checkers.integer.tally import Miss, MissSummary
from checkers.lotteries.lines import LineWalker, Quantity, sum_of
from checkers.lotteries.rounding import Choose, rounded
from checkers.lotteries.sums import FractionalSums, Side, Sum, highest
from checkers.model.allocation import Allocation
from checkers.model.instance import Instance


class Walk:
    """The sums of one allocation, ready to be rounded."""

    def __init__(self, instance: Instance, allocation: Allocation) -> None:
        sums = FractionalSums(instance, allocation)
        self._allocation = allocation
        self._scale = allocation.scale
        self._cells = sums.cells
        self._own = sums.own
        self._shares = [Quantity(value, 0, sums.scale) for value in sums.values]
        for sets in sums.nested.values():
            for cells in dict.fromkeys(sets):
                self._kept([(self._shares[cell], 1) for cell in sorted(cells)])
        self._watch(sums.watched, sums.supplied)
        rows = [row for sides in sums.watched.values() for row, *_ in sides]
        self._order = [i for c in instance.partition(rows) for i in c.members if i in self._own]

    def _kept(self, terms: list[tuple[Quantity, int]]) -> Quantity:
        total = sum_of(terms)
        total.low = total.value - total.value % self._scale
        total.high = total.value + -total.value % self._scale
        return total

    def _watch(self, watched: dict[Sum, list[Side]], supplied: set[int]) -> None:
        columns: list[list[tuple[int, int]]] = [[] for _ in self._cells]
        for index, key in enumerate(watched):
            for cell, a in key:
                columns[cell].append((index, a))
        alike: dict[tuple[int, tuple[tuple[int, int], ...]], list[tuple[Quantity, int]]] = {}
        for (_, item), column, share in zip(self._cells, columns, self._shares, strict=True):
            alike.setdefault((item, tuple(column)), []).append((share, 1))
        supplies: dict[int, list[tuple[Quantity, int]]] = {item: [] for item in sorted(supplied)}
        terms: list[list[tuple[Quantity, int]]] = [[] for _ in watched]
        places: list[set[int | None]] = [set() for _ in watched]
        for (item, signature), shares in alike.items():
            part = self._kept(shares)
            supplies.get(item, []).append((part, 1))
            for index, a in signature:
                terms[index].append((part, a))
                places[index].add(item if item in supplied else None)
        self._supplies = [self._kept(parts) for parts in supplies.values()]
        self._sides = {sum_of(t): s for t, s in zip(terms, watched.values(), strict=True)}
        # While the walk is stuck, some sum at a bound has no more fractional parts than this.
        depth = max(map(len, columns), default=0)
        self._few = {s: 2 * (depth + len(p)) - 1 for s, p in zip(self._sides, places, strict=True)}
        for total, sides in self._sides.items():
            for _, sign, _, bound in sides:
                limit = sign * max(bound // 1 * self._scale, sign * total.value)
                if sign > 0:
                    total.high = limit if total.high is None else min(limit, total.high)
                else:
                    total.low = limit if total.low is None else max(limit, total.low)

    def spread(self) -> MissSummary:
        """A bound on every miss, whatever the seed."""
        misses = {}
        scale = self._scale
        for total, sides in self._sides.items():
            sizes = sorted((abs(a) for _, a in total.terms), reverse=True)
            for row, sign, unit, bound in sides:
                reach = highest(((sign * a, part.value) for part, a in total.terms), scale)
                when_dropped = max(bound // 1, -(-sign * total.value // scale))
                worst = min(reach, when_dropped + sum(sizes[: self._few[total]]) - 1)
                if worst > bound:
                    misses[row.label] = Miss((worst - bound) * unit, None)
        return MissSummary(None, misses, None if misses else 0)

    def draw(self, choose: Choose, margin: int = 1) -> Assignment:
        """One assignment. A trial draw may take only the limit of work divided by `margin`."""
        mover = LineWalker(choose, len(self._cells), margin)
        for total in (*self._supplies, *self._sides):
            mover.free(total)
        # A sum is held still until all its terms are free, which keeps the lines short.
        waiting: dict[Quantity, int] = {}
        for share in (self._shares[cell] for agent in self._order for cell in self._own[agent]):
            mover.free(share)
            for total, _ in share.feeds:
                waiting[total] = waiting.get(total, len(total.terms)) - 1
                if not waiting[total]:
                    mover.free(total)
                    mover.forget(total)
        watched = list(self._sides)
        while tight := [total for total in watched if total not in mover.rooms]:
            sizes = {t: sum(mover.is_between(part) for part, _ in t.terms) for t in tight}
            mover.spend(len(watched) + sum(len(total.terms) for total in tight))
            watched.remove(dropped := min(tight, key=lambda t: (sizes[t] > self._few[t], sizes[t])))
            mover.free(dropped, bounded=False)
        return rounded(self._allocation, self._cells, [mover.is_high(s) for s in self._shares])
