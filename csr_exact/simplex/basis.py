"""A simplex basis in integers, with the pools' equality rows kept implicit.

The system is `A x + s = b` on the rows, and for every pool, its columns add up to its mass. Bounds
and masses move linearly with time. Each basic variable v keeps its row of the basis inverse,
restricted to the rows of A and scaled to coprime integers:

    denominator * x_v  =  base / scale  +  slope * time  -  (entries of non-basic columns)

The entry of a pool's column is its price under `inverse`, less the price of any other basic column
of that pool. So pools add no rows to the inverse, and one with a single basic column costs nothing.
"""

from collections.abc import Iterable, Mapping, Sequence
from math import gcd

from checkers.core import limits

LONG_BITS = 16_384
LONG_PRODUCTS = 30_000_000  # of 1,024 bits by 1,024, in pivots on numbers longer than that
SLACK = -1  # the pool of slack columns, whose "cell" is their row
Column = tuple[int, int]  # pool, cell


class BasicVariable:
    """A basic variable and its row of the inverse."""

    __slots__ = (
        "base",
        "cell",
        "denominator",
        "epoch",
        "inverse",
        "limit",
        "perturbation",
        "pool",
        "scale",
        "slope",
        "slot",
        "stamp",
    )

    def __init__(self, slot: int, pool: int, cell: int, scale: int) -> None:
        self.slot = slot  # a unique number, which breaks ties
        self.pool = pool
        self.cell = cell
        self.inverse: dict[int, int] = {}
        self.limit: Limit | None = None  # the owner's limit that covers its cell
        self.denominator = 1
        self.base = 0
        self.scale = scale
        self.slope = 0
        self.perturbation = 0  # its value under an infinitesimal change of the bounds
        self.epoch = -1  # the run in which the perturbation was last set
        self.stamp = 0  # rises with every update, so that older queue entries are ignored


Entries = dict[BasicVariable, int]  # a column times the inverse


class Basis:
    def __init__(self, bounds: Iterable[int], scale: int) -> None:
        """Start from the slack basis. The bounds are in units of 1/scale."""
        self.scale = scale
        self.epoch = 0
        self.first_slacks = []
        for row, bound in enumerate(bounds):
            slack = BasicVariable(row, SLACK, row, scale)
            slack.inverse[row] = 1
            slack.base = bound
            self.first_slacks.append(slack)
        # For each row of A, the variables whose inverse has an entry there, and some that once had.
        self._users = [{slack} for slack in self.first_slacks]
        self._long_work = limits.Meter(LONG_PRODUCTS, "for the solver, work on very long numbers")
        self._slots = len(self._users)

    def append(self, pool: int, cell: int) -> BasicVariable:
        """Make a new basic variable, with value zero and an empty row of the inverse."""
        self._slots += 1
        return BasicVariable(self._slots, pool, cell, self.scale)

    def rescale(self, denominator: int) -> None:
        """Make the common scale a multiple of the denominator. `current` updates each row later."""
        if self.scale % denominator:
            self.scale *= denominator // gcd(self.scale, denominator)

    def current(self, basic: BasicVariable) -> BasicVariable:
        """Bring the variable up to the common scale and the current perturbation, and return it."""
        if basic.scale is not self.scale:
            basic.base *= self.scale // basic.scale
            basic.scale = self.scale
        if basic.epoch != self.epoch:
            basic.epoch = self.epoch
            basic.perturbation = basic.denominator * (512 + basic.slot * 7919 % 509)
        return basic

    def solve(self, column: Mapping[int, int], keys: Mapping[BasicVariable, int]) -> Entries:
        """Multiply a column by the inverse, and add `keys[v]` to each basic variable v."""
        result = {basic: amount * basic.denominator for basic, amount in keys.items()}
        for row, coefficient in column.items():
            if coefficient:
                users = self._users[row]
                stale = []
                for basic in users:
                    if entry := basic.inverse.get(row):
                        result[basic] = result.get(basic, 0) + entry * coefficient
                    else:
                        stale.append(basic)
                if stale:
                    users.difference_update(stale)
        return {basic: entry for basic, entry in result.items() if entry}

    def subtract(self, basic: BasicVariable, other: BasicVariable) -> None:
        """Subtract the other variable's row from this one's."""
        _eliminate(self.current(basic), basic.denominator, self.current(other))

    def pivot(self, leaving: BasicVariable, entering: Column, entries: Entries) -> None:
        """Exchange columns. `entries` is the entering column, times the inverse."""
        new = self.current(leaving)
        if (bits := max(map(int.bit_length, entries.values()))) > LONG_BITS:
            self._long_work.charge(len(entries) * (len(new.inverse) + 2) * (bits // 1024) ** 2)
        (new.pool, new.cell), new.denominator = entering, abs(entries[leaving])
        if entries[leaving] < 0:
            new.inverse = {row: -entry for row, entry in new.inverse.items()}
            new.base, new.slope, new.perturbation = -new.base, -new.slope, -new.perturbation
        _reduce(new)
        if new.denominator == 1 and len(new.inverse) > 8:
            self._eliminate_as_flow(new, entries)
            return
        current = self.current
        changed = set(entries)
        for basic, entry in entries.items():
            if basic is not new:
                _eliminate(current(basic), entry, new)
        for row in new.inverse:
            self._users[row] |= changed

    def _eliminate_as_flow(self, new: BasicVariable, entries: Entries) -> None:
        """Eliminate with a long pivot row, more quickly where the problem is a network flow.

        There, the pivot row is usually either disjoint from another row or contained in it, so
        whole dictionaries can be added or removed with no arithmetic.
        """
        joined = {new}
        left = set()
        signed = {1: new.inverse, -1: {row: -entry for row, entry in new.inverse.items()}}
        for basic, entry in entries.items():
            if basic is new:
                continue
            inverse = self.current(basic).inverse
            is_unit = entry in signed and basic.denominator == 1
            if is_unit and inverse.keys().isdisjoint(new.inverse.keys()):
                inverse.update(signed[-entry])
                joined.add(basic)
            elif is_unit and signed[entry].items() <= inverse.items():
                for row in new.inverse:
                    del inverse[row]
                left.add(basic)
            else:
                _eliminate(basic, entry, new)
                joined.add(basic)
                continue
            basic.base -= entry * new.base
            basic.slope -= entry * new.slope
            basic.perturbation -= entry * new.perturbation
        for users in map(self._users.__getitem__, new.inverse):
            users |= joined
            if left:
                users -= left

    def sparsest_row(self, basic: BasicVariable) -> int:
        """Of the rows in this variable's inverse, the one that the fewest other variables use."""
        return min(basic.inverse, key=lambda row: (len(self._users[row]), row))

    def variables(self) -> set[BasicVariable]:
        """The basic variables that have an entry in some row."""
        return set[BasicVariable]().union(*self._users)

    def delete(self, basic: BasicVariable) -> None:
        basic.inverse = {}
        basic.slope = 0
        basic.stamp += 1


class Limit(BasicVariable):
    """One limit of one owner (see `owners`). As a variable, it is that limit's slack."""

    __slots__ = ("bound", "cells", "fixed", "key", "number", "owner", "tight", "under")

    def __init__(self, owner: int, number: int, row: int, cells: Sequence[int], bound: int) -> None:
        super().__init__(-row - 1, SLACK, row, 1)
        self.owner, self.number = owner, number  # the owner's index, and the number in her layout
        self.cells = cells
        self.bound = bound
        self.under: list[BasicVariable] = []  # the basic columns on its cells
        self.tight = False  # its slack is not basic
        self.fixed = False  # its slack must stay zero; if it is not tight, it is redundant
        self.key: BasicVariable = self  # while it is tight, the column that joins it to the tree

    def update(self, basis: Basis) -> None:
        """Recompute the slack from the basic columns under the limit, unless it is held at zero."""
        self.slope = 0
        if self.tight or self.fixed:
            return
        top = 0
        slope = 0
        bottom = 1
        for basic in self.under:
            denominator = basis.current(basic).denominator
            top = top * denominator + basic.base * bottom
            slope = slope * denominator + basic.slope * bottom
            bottom *= denominator
        self.base = self.bound * bottom * basis.scale - top
        self.slope = -slope
        self.denominator = bottom
        self.scale = basis.scale
        self.epoch = -1

    def as_variable(self, basis: Basis) -> BasicVariable:
        """The slack with its row of the inverse, which is needed only as it leaves the basis."""
        slack = basis.append(SLACK, self.cell)
        slack.base = self.bound * basis.scale
        for basic in self.under:
            basis.subtract(slack, basic)
        slack.epoch = -1
        return slack


def _eliminate(basic: BasicVariable, entry: int, pivot: BasicVariable) -> None:
    """Subtract a multiple of the pivot row, so that the entering column's `entry` becomes zero."""
    common = gcd(entry, pivot.denominator)
    keep = pivot.denominator // common
    take = entry // common
    inverse = basic.inverse
    old = basic.inverse.get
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
    basic.perturbation = keep * basic.perturbation - take * pivot.perturbation
    if basic.denominator != 1:
        _reduce(basic)


def _reduce(basic: BasicVariable) -> None:
    """Divide the variable's row by its greatest common divisor."""
    if (common := gcd(basic.denominator, *basic.inverse.values())) != 1:
        # Base, slope and perturbation are integer combinations of these, so they divide too.
        basic.inverse = {row: value // common for row, value in basic.inverse.items()}
        basic.denominator //= common
        basic.base //= common
        basic.slope //= common
        basic.perturbation //= common
