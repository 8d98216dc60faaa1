"""Generalised upper bounds: rows such as x <= 1 that are kept out of the basis inverse.

An *owner* stands for one agent, or for several identical ones. She has some pools, and *limits*:
disjoint sets of her cells, each with a ceiling on its total. Her basic columns form a graph, in
which each column joins its pool to its limit. A column whose limit is slack, or that has none,
joins its pool to the root. The basis always holds a spanning tree of this graph, and walking the
tree gives what the inverse would have said about her pools and limits.

She may also have *private rows*, for ceilings that cannot be limits. Those are rows of the inverse,
but her coefficients in them are kept here, so that she still shares her cells with others.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from csr_exact.simplex.basis import BasicVariable, Limit


class LimitLayout(NamedTuple):
    """Which cells each limit covers, and its bound. Any number of owners can share a layout."""

    limit_of: Mapping[int, int]  # by cell
    cells: Mapping[int, Sequence[int]]
    bounds: Mapping[int, int]


NO_LIMITS = LimitLayout({}, {}, {})


class LeavingVariable(NamedTuple):
    """The variable that has reached zero, and so must leave the basis."""

    variable: BasicVariable
    limit: Limit | None  # if the variable is a limit's slack, that limit


class Duals(NamedTuple):
    """An owner's part of one row of the inverse."""

    paid: dict[int, int]  # by pool, the price of each of its basic columns
    limits: dict[Limit, int]  # the non-zero multipliers on her limits
    surcharges: dict[int, int]  # by cell, what her limits and private rows add to its price


class Owner:
    """A set of pools that share some limits. An owner with no limits has just one pool."""

    __slots__ = (
        "_tree",
        "basics",
        "choosing",
        "index",
        "keys",
        "last_entry",
        "layout",
        "limits",
        "rows",
        "size",
    )

    def __init__(self, index: int, layout: LimitLayout, size: int) -> None:
        self.index = index
        self.layout = layout
        self.size = size  # she stands for so many agents, so her bounds are that many times larger
        self.choosing = False  # whether some pool of hers has several cells, and needs pricing
        self.rows: Mapping[int, Mapping[int, int]] = {}  # her private rows' coefficients, by cell
        self.last_entry = -1  # the pivot at which a column of hers last entered
        self.basics: dict[int, list[BasicVariable]] = {}  # by pool
        self.limits: dict[int, Limit] = {}  # by number, those that have had a basic column
        self.keys: dict[int, BasicVariable] = {}  # by pool, the column that joins it to the tree
        self._tree: list[tuple[BasicVariable, Limit | None, bool]] = []

    def limit(self, cell: int) -> Limit | None:
        return self.limits.get(self.layout.limit_of.get(cell, -1))

    def changed(self) -> None:
        """Forget the tree, after a change of her basis."""
        self._tree = []

    def tree(self) -> list[tuple[BasicVariable, Limit | None, bool]]:
        """The spanning tree, from the root outwards.

        Each edge is a column, its limit, and whether it leads to the column's pool (or else to its
        limit).
        """
        if self._tree:
            return self._tree
        tree = self._tree
        keys = self.keys
        reached = set()
        keys.clear()
        tight: dict[int, list[tuple[BasicVariable, Limit]]] = {}
        for pool, basics in self.basics.items():
            for basic in basics:
                limit = basic.limit
                if limit is not None and limit.tight:
                    tight.setdefault(pool, []).append((basic, limit))
                elif pool not in keys:
                    keys[pool] = basic
                    tree.append((basic, limit, True))
        queue = list(keys)
        for pool in queue:
            for basic, limit in tight.get(pool, ()):
                if limit not in reached:
                    reached.add(limit)
                    limit.key = basic
                    tree.append((basic, limit, False))
                    for other in limit.under:
                        if other.pool not in keys:
                            keys[other.pool] = other
                            tree.append((other, limit, True))
                            queue.append(other.pool)
        return tree

    def path(self, pool: int) -> Iterator[tuple[BasicVariable, int]]:
        """The change in her basic columns when a pool gains a unit and tight limits stay tight."""
        self.tree()
        while True:
            key = self.keys[pool]
            yield key, 1
            limit = key.limit
            if limit is None or not limit.tight:
                return
            yield limit.key, -1
            pool = limit.key.pool

    def column(self, cell: int, shared: Mapping[int, int]) -> Mapping[int, int]:
        """A cell's shared coefficients, and those in her private rows."""
        if not self.rows:
            return shared
        return {**shared, **{row: own[cell] for row, own in self.rows.items() if cell in own}}

    def duals(self, prices: Sequence[int], leaving: LeavingVariable) -> Duals:
        """Extend the leaving variable's row of the inverse to her pools and limits."""
        variable, slack = leaving
        if self.layout is NO_LIMITS:
            ((pool, (basic, *_)),) = self.basics.items()
            entry = variable.denominator if basic is variable else 0
            return Duals({pool: prices[basic.cell] - entry}, {}, {})
        paid: dict[int, int] = {}
        surcharges: dict[int, int] = {}
        multipliers = {slack: variable.denominator} if slack and slack.owner == self.index else {}
        for row in self.rows:
            if multiplier := variable.inverse.get(row):
                for cell, coefficient in self.rows[row].items():
                    surcharges[cell] = surcharges.get(cell, 0) + multiplier * coefficient
        for basic, limit, to_pool in self._tree or self.tree():
            price = prices[basic.cell] + (surcharges.get(basic.cell, 0) if surcharges else 0)
            if basic is variable:
                price -= variable.denominator
            if to_pool:
                paid[basic.pool] = price + multipliers[limit] if limit in multipliers else price
            elif limit and price != paid[basic.pool]:
                multipliers[limit] = paid[basic.pool] - price
        for limit, multiplier in multipliers.items():
            for cell in limit.cells:
                surcharges[cell] = surcharges.get(cell, 0) + multiplier
        return Duals(paid, multipliers, surcharges)
