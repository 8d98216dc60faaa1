"""A simplex basis in integers, with the pools' equality rows kept implicit.

The system is `A x + s = b` on the rows, and for every pool, its columns add up to its mass. Bounds
and masses move linearly with time. Each basic variable v keeps its row of the basis inverse,
restricted to the rows of A and scaled to coprime integers:

    denominator * x_v  =  base / scale  +  slope * time  -  (entries of non-basic columns)

The entry of a pool's column is its price under `inverse`, less the price of any other basic column
of that pool. So pools add no rows to the inverse, and one with a single basic column costs nothing.
"""

from collections.abc import Iterable, Mapping
from math import gcd

SLACK = -1  # the pool of slack columns, whose "cell" is their row
Column = tuple[int, int]  # pool, cell


class Basic:
    """A basic variable and its row of the inverse."""

    __slots__ = (
        "base",
        "column",
        "denominator",
        "epoch",
        "inverse",
        "nudge",
        "scale",
        "slope",
        "stamp",
    )

    def __init__(self, column: Column, inverse: dict[int, int], base: int, scale: int) -> None:
        self.column = column
        self.inverse = inverse
        self.denominator = 1
        self.base = base
        self.scale = scale
        self.slope = 0
        self.nudge = 0  # its value under an infinitesimal change of the bounds, to break ties
        self.epoch = -1
        self.stamp = 0  # changes with every update, which outdates queued events


class Basis:
    def __init__(self, bounds: Iterable[int], scale: int) -> None:
        """Start from the slack basis. The bounds are in units of 1/scale."""
        self.scale = scale
        self.epoch = 0
        self.slots = {r: Basic((SLACK, r), {r: 1}, b, scale) for r, b in enumerate(bounds)}
        # For each row of A, at least the slots whose inverse has an entry there.
        self._users = [{row} for row in self.slots]
        self._next_slot = len(self.slots)

    def append(self, column: Column) -> int:
        """Make the first column of a new, empty pool basic."""
        slot = self._next_slot
        self._next_slot += 1
        self.slots[slot] = Basic(column, {}, 0, self.scale)
        return slot

    def rescale(self, denominator: int) -> None:
        """Make the common scale a multiple of the denominator. Rows catch up when next used."""
        self.scale *= denominator // gcd(self.scale, denominator)

    def current(self, slot: int) -> Basic:
        """The variable, brought up to the common scale and the current nudge."""
        basic = self.slots[slot]
        if basic.scale != self.scale:
            basic.base *= self.scale // basic.scale
            basic.scale = self.scale
        if basic.epoch != self.epoch:
            basic.epoch = self.epoch
            basic.nudge = basic.denominator * (512 + slot * 7919 % 509)
        return basic

    def solve(self, column: Mapping[int, int], keys: Mapping[int, int]) -> dict[int, int]:
        """The inverse times a vector over the rows, plus `keys[slot]` of each basic column."""
        slots = self.slots
        result = {slot: amount * slots[slot].denominator for slot, amount in keys.items()}
        for row, coefficient in column.items():
            if coefficient:
                users, stale = self._users[row], []
                for slot in users:
                    if slot in slots and (entry := slots[slot].inverse.get(row)):
                        result[slot] = result.get(slot, 0) + entry * coefficient
                    else:
                        stale.append(slot)
                users.difference_update(stale)
        return {slot: entry for slot, entry in result.items() if entry}

    def pivot(self, leaving: int, entering: Column, entries: Mapping[int, int]) -> None:
        """Exchange columns. `entries` is the entering column, times the inverse."""
        new = self.current(leaving)
        new.column, new.denominator = entering, abs(entries[leaving])
        if entries[leaving] < 0:
            new.inverse = {row: -entry for row, entry in new.inverse.items()}
            new.base, new.slope, new.nudge = -new.base, -new.slope, -new.nudge
        _reduce(new)
        for slot, entry in entries.items():
            if slot != leaving:
                _eliminate(self.current(slot), entry, new)
        for row in new.inverse:
            self._users[row].update(entries)

    def retire(self, slot: int) -> list[int]:
        """Delete a variable whose row has become redundant, and return the slots that changed.

        One row of A is then implied by the others, so its column of the inverse can go as well.
        """
        dead = self.slots[slot]
        row = min(dead.inverse, key=lambda row: (len(self._users[row]), row))
        entries = self.solve({row: 1}, {})
        if len(entries) > 1:
            self.pivot(slot, (SLACK, row), entries)
        del self.slots[slot], entries[slot]
        return list(entries)


def _eliminate(basic: Basic, entry: int, pivot: Basic) -> None:
    common = gcd(entry, pivot.denominator)
    keep, take = pivot.denominator // common, entry // common
    inverse, old = basic.inverse, basic.inverse.get
    if keep == 1:
        for row, value in pivot.inverse.items():
            if updated := old(row, 0) - take * value:
                inverse[row] = updated
            else:
                del inverse[row]
    else:
        shared = pivot.inverse
        basic.inverse = {r: new for r, v in shared.items() if (new := keep * old(r, 0) - take * v)}
        for row in inverse.keys() - shared.keys():
            basic.inverse[row] = keep * inverse[row]
    basic.denominator *= keep
    basic.base = keep * basic.base - take * pivot.base
    basic.slope = keep * basic.slope - take * pivot.slope
    basic.nudge = keep * basic.nudge - take * pivot.nudge
    _reduce(basic)


def _reduce(basic: Basic) -> None:
    if basic.denominator != 1 and (common := gcd(basic.denominator, *basic.inverse.values())) != 1:
        # Base, slope and nudge are integer combinations of these numbers, so they divide too.
        basic.inverse = {row: value // common for row, value in basic.inverse.items()}
        basic.denominator //= common
        basic.base //= common
        basic.slope //= common
        basic.nudge //= common
