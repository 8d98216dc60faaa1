"""The state of the parametric simplex, and one pivot on it.

A pivot must update the basis inverse, the owners' trees and the ratio test together.
"""

from collections.abc import Iterable, Mapping, Sequence
from math import lcm

from checkers.core.rationals import Number
from csr_exact.simplex.basis import SLACK, BasicVariable, Basis, Entries, Limit
from csr_exact.simplex.owners import NO_LIMITS, LeavingVariable, LimitLayout, Owner
from csr_exact.simplex.pools import EnteringColumn, Pools
from csr_exact.simplex.ratio_test import RatioTest


class SimplexState:
    def __init__(self, bounds: Sequence[Number]) -> None:
        scale = lcm(*{bound.denominator for bound in bounds})
        self._basis = Basis((b.numerator * (scale // b.denominator) for b in bounds), scale)
        self._ratio_test = RatioTest(self._basis)
        self._rows = len(bounds)
        self._pools = Pools(len(bounds))
        self._columns = self._pools.columns
        self._owner_of = self._pools.owner_of
        self._owners = self._pools.owners
        self.cells = self._pools.cells  # by pool, the cells that it may still use
        self._limits: list[Limit] = []
        self.pivots = 0

    def add_cell(self, column: Mapping[int, int], family: int = 0) -> int:
        """Add a column. All of an owner's cells must have one `family`, which pricing may skip."""
        return self._pools.add_cell(column, family)

    def add_owner(
        self, layout: LimitLayout, size: int, rows: Mapping[int, Mapping[int, int]]
    ) -> Owner:
        """Add an owner, whose pools together must keep within `size` times the layout's bounds.

        `rows` has her coefficients, by cell, in her private rows.
        """
        owner = self._pools.add_owner(layout, size)
        owner.rows = rows
        self._pools.row_owners.update(dict.fromkeys(rows, owner))
        return owner

    def _column(self, pool: int, cell: int) -> Mapping[int, int]:
        return self._owner_of[pool].column(cell, self._columns[cell])

    def add_pool(
        self, cells: Iterable[int], *, dense: bool = False, owner: Owner | None = None
    ) -> int:
        """Add an empty pool, which prefers its earlier cells. `dense` has no effect."""
        owner = owner or self._pools.add_owner(NO_LIMITS, 1)
        pool = self._pools.add_pool(list(cells), owner)
        first = self._pools.best_stocked(self.cells[pool])
        self._pools.stock.pop(first, 0)  # so that the next pool starts elsewhere
        self._attach(self._basis.append(pool, first))
        return pool

    def mark_stock(self, pool: int) -> None:
        """Mark a pool as a reserve. Other pools then prefer the cells where it holds the most."""
        self._pools.stocked.add(pool)

    def extend_pool(self, pool: int, cell: int) -> None:
        """Give a pool one more cell, which may let a blocked run go on."""
        self._pools.extend(pool, [cell])

    def limit(self, row: int) -> Limit | None:
        """The limit that has this number in a block's multipliers; None if that is a row."""
        return self._limits[row - self._rows] if row >= self._rows else None

    def owned(self, row: int) -> tuple[Owner, Iterable[int]] | None:
        """The owner and the cells of a limit or private row; None for a shared row."""
        if limit := self.limit(row):
            return self._owners[limit.owner], limit.cells
        owner = self._pools.row_owners.get(row)
        return (owner, owner.rows[row]) if owner else None

    def _limit_on(self, owner: Owner, cell: int) -> Limit | None:
        number = owner.layout.limit_of.get(cell)
        if number is None:
            return None
        if number not in owner.limits:
            row = self._rows + len(self._limits)
            bound = owner.layout.bounds[number] * owner.size
            owner.limits[number] = Limit(
                owner.index, number, row, owner.layout.cells[number], bound
            )
            self._limits.append(owner.limits[number])
        return owner.limits[number]

    def _attach(self, basic: BasicVariable) -> None:
        owner = self._owner_of[basic.pool]
        owner.basics[basic.pool].append(basic)
        if limit := self._limit_on(owner, basic.cell):
            limit.under.append(basic)
        basic.limit = limit
        self._pools.changed(owner, basic.cell)

    def _detach(self, basic: BasicVariable) -> None:
        owner = self._owner_of[basic.pool]
        owner.basics[basic.pool].remove(basic)
        if basic.pool in self._pools.stocked:
            self._pools.stock.pop(basic.cell, 0)
        if basic.limit:
            basic.limit.under.remove(basic)
        basic.limit = None
        self._pools.changed(owner, basic.cell)

    def _refresh(self, changed: Iterable[BasicVariable], *others: Limit | None) -> None:
        """Queue the changed variables again, with the slacks of their limits and of `others`."""
        refresh = self._ratio_test.refresh
        stocked = self._pools.stocked
        stock = self._pools.stock
        if not (stocked or self._limits):
            for basic in changed:
                refresh(basic)
            return
        limits = set(others)
        for basic in changed:
            refresh(basic)
            if basic.pool in stocked:
                top, bottom = self._ratio_test.now
                amount = (basic.base << 4) // basic.scale + (basic.slope * top << 4) // bottom
                stock[basic.cell] = amount // (basic.denominator - min(basic.slope, 0))
            limits.add(basic.limit)
        for limit in limits:
            if limit:
                limit.update(self._basis)
                refresh(limit)

    def _solve(self, column: Mapping[int, int], keys: Mapping[BasicVariable, int]) -> Entries:
        """Multiply a column by the inverse. `keys` are the basic columns that it displaces."""
        load = dict(column)
        private = self._pools.row_owners
        for key, amount in keys.items():
            own = self._column(key.pool, key.cell) if private else self._columns[key.cell]
            for row, coefficient in own.items():
                load[row] = load.get(row, 0) - amount * coefficient
        return self._basis.solve(load, keys)

    def _absorb(self, keys: dict[BasicVariable, int], pool: int, amount: int) -> None:
        """Add to `keys` the basic columns that would absorb so much more mass in the pool."""
        owner = self._owner_of[pool]
        for key, sign in owner.path(pool) if owner.limits else [(owner.basics[pool][0], 1)]:
            keys[key] = keys.get(key, 0) + sign * amount

    def _entries(self, candidate: EnteringColumn) -> tuple[Entries, Limit | None]:
        """The entering column times the inverse, and the limit that covers it."""
        keys: dict[BasicVariable, int] = {}
        _, pool, (cell,) = candidate
        if pool == SLACK:
            limit = self.limit(cell)
            column: Mapping[int, int] = {} if limit else {cell: 1}
        else:
            limit = self._owner_of[pool].limit(cell)
            column = self._column(pool, cell)
            self._absorb(keys, pool, 1)
        if limit and limit.tight:
            self._owners[limit.owner].tree()
            keys[limit.key] = keys.get(limit.key, 0) + 1
            self._absorb(keys, limit.key.pool, -1)
        return self._solve(column, keys), limit

    def _pivot(self, leaving: LeavingVariable, candidate: EnteringColumn) -> None:
        (variable, filled) = leaving
        (entry, pool, (cell,)) = candidate
        entries, limit = self._entries(candidate)
        entries[variable] = entry
        relieved = variable.limit
        if filled:
            filled.tight = True
            self._pools.changed(self._owners[filled.owner], filled.cells[0])
        elif variable.pool != SLACK:
            self._detach(variable)
        else:
            self._pools.full_rows.add(variable.cell)
        self._basis.pivot(variable, (pool, cell), entries)
        if pool != SLACK:
            self._attach(variable)
            self._pools.note_entry((pool, cell), self.pivots)
        elif limit:
            limit.tight = False
            self._pools.changed(self._owners[limit.owner], limit.cells[0])
            self._basis.delete(variable)
        else:
            self._pools.full_rows.discard(cell)
        self._refresh(entries, relieved, filled, limit)
        self.pivots += 1
