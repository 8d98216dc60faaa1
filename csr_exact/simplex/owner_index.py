"""An index from cells to owners, so that pricing can skip the owners whom it cannot affect.

A set of owners is an integer with one bit for each, which makes unions quick.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import compress, pairwise
from operator import not_, or_

from csr_exact.simplex.owners import Owner


def members(mask: int, start: int = 0) -> Iterator[int]:
    """The positions of the bits that are set, from `start` upwards and then from 0."""
    for rest, position in ((mask >> start, start - 1), (mask & (1 << start) - 1, -1)):
        while rest:
            gap = (rest & -rest).bit_length()
            position += gap
            rest >>= gap
            yield position


class OwnerIndex:
    """For each cell, the owners who have it, who could add to it, and who could give some up."""

    def __init__(self, cells: int) -> None:
        self._has = [0] * cells
        self._can_add = [0] * cells
        self._can_give = [0] * cells

    def add_cell(self) -> None:
        for masks in (self._has, self._can_add, self._can_give):
            masks.append(0)

    def include(self, owner: Owner, cells: Iterable[int]) -> None:
        has = self._has
        can_add = self._can_add
        bit = 1 << owner.index
        for cell in cells:
            if not has[cell] & bit:
                has[cell] |= bit
                can_add[cell] |= bit

    def exclude(self, owner: Owner, cells: Iterable[int]) -> None:
        has = self._has
        can_add = self._can_add
        bit = 1 << owner.index
        for cell in cells:
            has[cell] ^= bit
            if can_add[cell] & bit:
                can_add[cell] ^= bit

    def update(self, owner: Owner, cell: int) -> None:
        """Record that a column on this cell entered or left the basis, or its limit changed."""
        limit = owner.limit(cell)
        bit = 1 << owner.index
        if limit is not None and len(limit.cells) == 1:
            gives = bool(limit.under) and not limit.fixed
            adds = not (limit.tight or limit.fixed)
            if adds != bool(self._can_add[cell] & bit) and self._has[cell] & bit:
                self._can_add[cell] ^= bit
        else:
            gives = cell in [basic.cell for basics in owner.basics.values() for basic in basics]
        if gives != bool(self._can_give[cell] & bit):
            self._can_give[cell] ^= bit

    def movers(self, prices: Sequence[int]) -> int:
        """The owners who could give up some of a cell, and take more of a cheaper one."""
        return _across(prices, self._can_give, self._can_add)

    def divided(self, prices: Sequence[int]) -> int:
        """The owners whose cells are not all of one price."""
        return _across(prices, self._has, self._has)


class OwnerLists:
    """The same index as ordered sets, for very many owners who each have few of the cells.

    Only choosing owners are listed, and none may have limits.
    """

    def __init__(self, cells: int) -> None:
        self._has: list[dict[int, None]] = [{} for _ in range(cells)]
        self._holds: list[dict[int, None]] = [{} for _ in range(cells)]

    def add_cell(self) -> None:
        self._has.append({})
        self._holds.append({})

    def include(self, owner: Owner, cells: Iterable[int]) -> None:
        if owner.choosing:
            for cell in cells:
                self._has[cell][owner.index] = None

    def exclude(self, owner: Owner, cells: Iterable[int]) -> None:
        for cell in cells:
            self._has[cell].pop(owner.index, None)
            self._holds[cell].pop(owner.index, None)

    def update(self, owner: Owner, cell: int) -> None:
        """Record that a column on this cell entered or left the basis."""
        held = (basic.cell for basics in owner.basics.values() for basic in basics)
        if owner.choosing and cell in held:
            self._holds[cell][owner.index] = None
        else:
            self._holds[cell].pop(owner.index, None)

    def movers(self, prices: Sequence[int], turn: int) -> Iterator[int]:
        """Those who hold a cell with a positive price, or have one with a negative price."""
        cells = list(compress(range(len(prices)), prices))
        start = turn % len(cells) if cells else 0
        for cell in cells[start:] + cells[:start]:
            yield from reversed(self._holds[cell] if prices[cell] > 0 else self._has[cell])

    def priced(self, prices: Sequence[int]) -> set[int]:
        """The owners who have a cell whose price is not zero."""
        return set[int]().union(*compress(self._has, prices))


def _across(prices: Sequence[int], dear: list[int], cheap: list[int]) -> int:
    """The owners who are in `dear` at some cell, and in `cheap` at a cell with a lower price."""
    levels: dict[int, list[int]] = {0: []}
    for cell in compress(range(len(prices)), prices):
        levels.setdefault(prices[cell], []).append(cell)

    def union(masks: list[int], price: int) -> int:
        if price:
            return reduce(or_, map(masks.__getitem__, levels[price]))
        return reduce(or_, compress(masks, map(not_, prices)), 0)

    found = cheaper = 0
    for lower, upper in pairwise(sorted(levels)):
        cheaper |= union(cheap, lower)
        found |= union(dear, upper) & cheaper
    return found
