"""The columns of the parametric simplex, and pricing: the choice of the column that enters.

A *cell* is a column of integer coefficients on the rows. A *pool* spreads a mass over some cells.
An owner is *choosing* if one of her pools has several cells. Only such owners need pricing.
"""

from bisect import insort
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from itertools import chain, repeat
from operator import or_
from typing import NamedTuple

from csr_exact.simplex.basis import SLACK, Column
from csr_exact.simplex.owner_index import OwnerIndex, OwnerLists, members
from csr_exact.simplex.owners import NO_LIMITS, Duals, LeavingVariable, LimitLayout, Owner

BATCH = 100  # with more owners than this to price, the first batch that has a candidate decides
INDEXED_OWNERS = 32  # fewer than this are quicker to price than to look up
LISTED_BITS = 4_000_000  # owners x cells, from which lists are a better index than bits
SPARSITY = 20  # and only if an owner has at most one in so many of the cells
MANY_CELLS = 10_000  # from so many, a pass over all their prices costs more than the pivot
PATIENCE = 32  # owners among whom a cell with room is sought, once there is some candidate


class EnteringColumn(NamedTuple):
    """Candidates to enter: a slack, or cells of one pool with one entry in the leaving row."""

    entry: int
    pool: int
    cells: list[int]


def _surcharge(prices: list[int], surcharges: Mapping[int, int], sign: int) -> None:
    """Add an owner's surcharges to the shared prices, in place; with sign -1, take them off."""
    for cell, surcharge in surcharges.items():
        prices[cell] += sign * surcharge


class Pools:
    def __init__(self, rows: int) -> None:
        self.columns: list[Mapping[int, int]] = []  # by cell
        self.cells: list[list[int]] = []  # by pool, the cells that it may still use
        self.owners: list[Owner] = []
        self.owner_of: list[Owner] = []  # by pool
        # A hint for breaking ties: other pools should enter where these reserves hold the most.
        self.stocked: set[int] = set()
        self.stock: dict[int, int] = {}  # by cell, roughly how long its reserve will last
        self.row_owners: dict[int, Owner] = {}  # of private rows
        self.full_rows: set[int] = set()  # those whose slack is not basic
        self._family_of: list[int] = []
        self._uses: list[int] = []  # by cell, how many pools of choosing owners have it
        self._row_cells: list[dict[int, int]] = [{} for _ in range(rows)]  # of the cells in use
        self._row_families: list[set[int]] = [set() for _ in range(rows)]
        self._choosing: dict[int, int] = {}  # by family, the set of its choosing owners, as bits
        self._all_choosing = 0
        self._cell_order: list[tuple[int, int]] = []  # by cell, its count of rows and last pivot
        self._prices: list[int] = []  # the last that were asked for
        self._priced: list[int] | None = None  # if they are few, the cells that may have one
        self._turn = 0  # the owner at which the next batch starts
        self._index: OwnerIndex | OwnerLists | None = None

    def add_cell(self, column: Mapping[int, int], family: int) -> int:
        self.columns.append(column)
        self._family_of.append(family)
        self._uses.append(0)
        self._cell_order.append((len(column), -1))
        if self._index:
            self._index.add_cell()
        return len(self.columns) - 1

    def add_owner(self, layout: LimitLayout, size: int) -> Owner:
        self.owners.append(Owner(len(self.owners), layout, size))
        return self.owners[-1]

    def add_pool(self, cells: list[int], owner: Owner) -> int:
        pool = len(self.cells)
        self.cells.append([])
        self.owner_of.append(owner)
        owner.basics[pool] = []
        self.extend(pool, cells)
        return pool

    def extend(self, pool: int, cells: list[int]) -> None:
        self.cells[pool] += cells
        if (owner := self.owner_of[pool]).choosing:
            self._use(cells)
        elif len(self.cells[pool]) > 1:
            self._set_choosing(owner, choosing=True)
            cells = self.cells[pool]
            for basic in owner.basics[pool]:
                self.changed(owner, basic.cell)
        if self._index:
            self._index.include(owner, cells)

    def changed(self, owner: Owner, cell: int) -> None:
        """Record that her column on this cell entered or left the basis, or its limit changed."""
        owner.changed()
        if self._index:
            self._index.update(owner, cell)

    def _set_choosing(self, owner: Owner, *, choosing: bool) -> None:
        owner.choosing = choosing
        cells = [cell for pool in owner.basics for cell in self.cells[pool]]
        family = self._family_of[cells[0]]
        self._choosing[family] = self._choosing.get(family, 0) ^ 1 << owner.index
        self._all_choosing ^= 1 << owner.index
        (self._use if choosing else self._disuse)(cells)

    def _use(self, cells: Iterable[int]) -> None:
        uses = self._uses
        for cell in cells:
            uses[cell] += 1
            if uses[cell] == 1:
                for row, coefficient in self.columns[cell].items():
                    self._row_cells[row][cell] = coefficient
                    self._row_families[row].add(self._family_of[cell])

    def _disuse(self, cells: Iterable[int]) -> None:
        uses = self._uses
        for cell in cells:
            uses[cell] -= 1
            if uses[cell] == 0:
                for row in self.columns[cell]:
                    del self._row_cells[row][cell]

    def prices(self, multipliers: Mapping[int, int]) -> list[int]:
        """Each cell's price at these multipliers. Cells of no choosing owner are left at zero.

        The list is good only until the next call. Among very many cells, a pivot prices few, so
        one list is kept and only those are cleared.
        """
        count = len(self.columns)
        if count >= MANY_CELLS and self._priced is not None:
            prices = self._prices
            for cell in self._priced:
                prices[cell] = 0
            prices += [0] * (count - len(prices))
        else:
            prices = self._prices = [0] * count
        self._priced = None
        if count >= MANY_CELLS:
            rows = [self._row_cells[row] for row in multipliers]
            if 8 * sum(map(len, rows)) < count:
                self._priced = list(chain.from_iterable(rows))
        for row, multiplier in multipliers.items():
            for cell, coefficient in self._row_cells[row].items():
                prices[cell] += multiplier * coefficient
        return prices

    def _lowest(self, prices: list[int]) -> int:
        if self._priced is None:
            return min(prices)
        return min(0, min(map(prices.__getitem__, self._priced), default=0))

    def _affected(
        self, leaving: LeavingVariable
    ) -> tuple[int, int, OwnerIndex | OwnerLists | None]:
        """The owners who may have a non-zero entry in the leaving row, as two sets of bits.

        The first set has those whose own variable, limit or private row is in it. The second has
        the choosing owners whose cells it may price. The index is returned too, if it is worth
        using to narrow the second set.
        """
        variable, limit = leaving
        own = 0 if variable.pool == SLACK else 1 << self.owner_of[variable.pool].index
        own = 1 << limit.owner if limit else own
        if self.row_owners:
            for row in variable.inverse.keys() & self.row_owners.keys():
                own |= 1 << self.row_owners[row].index
        families = list(map(self._row_families.__getitem__, variable.inverse))
        if sum(map(len, families)) >= len(self._choosing):
            touched = self._all_choosing  # quicker than finding the few who are untouched
        else:
            touched = reduce(or_, map(self._choosing.__getitem__, chain(*families)), 0)
        count = touched.bit_count()
        if (
            count < INDEXED_OWNERS
            or 4 * count < len(self.columns)
            or 4 * len(self._choosing) > count
        ):
            return own, touched, None
        if self._index is None:
            bits = len(self.owners) * len(self.columns)
            is_sparse = bits >= max(LISTED_BITS, SPARSITY * sum(map(len, self.cells)))
            is_plain = not self.row_owners and all(o.layout is NO_LIMITS for o in self.owners)
            self._index = (OwnerLists if is_sparse and is_plain else OwnerIndex)(len(self.columns))
            for cells, owner in zip(self.cells, self.owner_of, strict=True):
                self._index.include(owner, cells)
            for owner in self.owners:
                held = (basic.cell for basics in owner.basics.values() for basic in basics)
                for cell in (*held, *(limit.cells[0] for limit in owner.limits.values())):
                    self._index.update(owner, cell)
        return own, touched, self._index

    def _price_owner(
        self, owner: Owner, prices: list[int], leaving: LeavingVariable, bar: int
    ) -> EnteringColumn | None:
        """The owner's column or limit with the most negative entry, if that is below `bar`."""
        paid, limits, surcharges = owner.duals(prices, leaving)
        candidate = None
        for limit, multiplier in limits.items():
            if multiplier < bar and not limit.fixed:
                candidate = EnteringColumn(multiplier, SLACK, [limit.cell])
                bar = multiplier
        _surcharge(prices, surcharges, 1)
        for pool, price in paid.items():
            cells = self.cells[pool]
            if len(cells) > 1 and (least := min(map(prices.__getitem__, cells))) - price < bar:
                bar = least - price
                candidate = EnteringColumn(
                    bar, pool, [cell for cell in cells if prices[cell] == least]
                )
        _surcharge(prices, surcharges, -1)
        return candidate

    def _may_enter(self, owner: Owner, prices: Sequence[int], floor: int, bar: int) -> bool:
        """False if `_price_owner` would find nothing. `floor` is the lowest of all the prices.

        The owner must have no limits, and no variable or private row in the leaving row.
        """
        for pool, basics in owner.basics.items():
            most = prices[basics[0].cell] + bar
            if floor < most and min(map(prices.__getitem__, self.cells[pool])) < most:
                return True
        return False

    def _first_good(
        self, owners: Iterable[int], prices: list[int], leaving: LeavingVariable, to_beat: int
    ) -> list[EnteringColumn]:
        """One column below `to_beat`, if these owners have any. None of them may have limits.

        A cell with room in all its rows is worth a short search, as it keeps the inverse sparse.
        """
        first = None
        patience = PATIENCE
        price = prices.__getitem__
        variable = leaving.variable
        for index in owners:
            ((pool, basics),) = self.owners[index].basics.items()
            paid = prices[basics[0].cell] - (variable.denominator if basics[0] is variable else 0)
            if (least := min(map(price, self.cells[pool]))) - paid < to_beat:
                cells = [cell for cell in self.cells[pool] if prices[cell] == least]
                first = first or EnteringColumn(least - paid, pool, cells)
                for cell in cells:
                    if self.full_rows.isdisjoint(self.columns[cell]):
                        return [EnteringColumn(least - paid, pool, [cell])]
            if first and not (patience := patience - 1):
                break
        return [self._one_cell(first, leaving)] if first else []

    def best(
        self, prices: list[int], leaving: LeavingVariable, to_beat: int, most: int
    ) -> list[EnteringColumn]:
        """Partial pricing: up to `most` columns with entries below `to_beat`, the best first."""
        own, touched, owner_index = self._affected(leaving)
        if isinstance(owner_index, OwnerLists):
            self._turn += 1
            others = owner_index.movers(prices, self._turn)
            return self._first_good(chain(members(own), others), prices, leaving, to_beat)
        if owner_index:
            touched &= owner_index.movers(prices)
        batch = most if owner_index else BATCH
        floor = self._lowest(prices) if touched & ~own and not owner_index else None
        # Ties go to the owner who has waited longest, or a few would keep displacing each other.
        found: list[tuple[int, int, int, EnteringColumn]] = []
        for count, index in enumerate(members(own | touched, self._turn)):
            if count >= batch and (found or to_beat):
                self._turn = index
                break
            owner = self.owners[index]
            bar = to_beat
            if len(found) == most:
                bar = found[-1][0] + (owner.last_entry < found[-1][1])
            plain = not owner.limits and not own >> index & 1
            if floor is not None and plain and not self._may_enter(owner, prices, floor, bar):
                continue
            if candidate := self._price_owner(owner, prices, leaving, bar):
                insort(found, (candidate.entry, owner.last_entry, count, candidate))
                del found[most:]
        return [self._one_cell(candidate, leaving) for *_, candidate in found]

    def best_stocked(self, cells: list[int]) -> int:
        """The first of those cells that have the most stock."""
        stocks = list(map(self.stock.get, cells, repeat(0))) if self.stock else [0]
        return cells[stocks.index(max(stocks))]

    def _one_cell(self, candidate: EnteringColumn, leaving: LeavingVariable) -> EnteringColumn:
        """Break the tie among a candidate's cells."""
        entry, pool, cells = candidate
        if len(cells) == 1:
            return candidate
        if self.stock and pool not in self.stocked:
            cell = self.best_stocked(cells)
            if self.stock.get(cell, 0) > 0:
                return EnteringColumn(entry, pool, [cell])
        # An owner who has only filled a limit goes on to her next cell in order.
        cell = (
            min(cells, key=self._cell_order.__getitem__) if leaving.variable.inverse else cells[0]
        )
        return EnteringColumn(entry, pool, [cell])

    def first(self, prices: list[int], leaving: LeavingVariable) -> EnteringColumn | None:
        """The first column with a negative entry, as Bland's rule asks."""
        own, touched, _ = self._affected(leaving)
        found: list[tuple[int, int, int]] = []
        for index in members(own | touched):
            paid, limits, surcharges = self.owners[index].duals(prices, leaving)
            found += [(SLACK, limit.cell, y) for limit, y in limits.items() if not limit.fixed]
            _surcharge(prices, surcharges, 1)
            found += [(p, c, prices[c] - paid[p]) for p in paid for c in self.cells[p]]
            _surcharge(prices, surcharges, -1)
        negative = [column for column in found if column[2] < 0]
        if not negative:
            return None
        pool, cell, entry = min(negative)
        return EnteringColumn(entry, pool, [cell])

    def note_entry(self, column: Column, pivot: int) -> None:
        self.owner_of[column[0]].last_entry = pivot
        self._cell_order[column[1]] = (len(self.columns[column[1]]), pivot)

    def all_duals(self, prices: Sequence[int], leaving: LeavingVariable) -> dict[Owner, Duals]:
        """Extend the leaving row to every owner for whom it may not be zero."""
        own, touched, owner_index = self._affected(leaving)
        if isinstance(owner_index, OwnerLists):
            affected: Iterable[int] = sorted(owner_index.priced(prices).union(members(own)))
        else:
            affected = members(
                own | (touched & owner_index.divided(prices) if owner_index else touched)
            )
        owners = (self.owners[index] for index in affected)
        return {owner: owner.duals(prices, leaving) for owner in owners}

    def drop_dearer(self, owner: Owner, prices: list[int], duals: Duals) -> dict[int, list[int]]:
        """Remove from her pools the cells with positive entries, and return them by pool."""
        dropped = {}
        if duals.surcharges:
            _surcharge(prices, duals.surcharges, 1)
        for pool, paid in duals.paid.items():
            cells = self.cells[pool]
            if len(cells) > 1 and (dearer := [cell for cell in cells if prices[cell] != paid]):
                self.cells[pool] = [cell for cell in cells if prices[cell] == paid]
                self._disuse(dearer)
                dropped[pool] = dearer
        if duals.surcharges:
            _surcharge(prices, duals.surcharges, -1)
        if dropped:
            pools = [self.cells[pool] for pool in duals.paid]
            if self._index:
                self._index.exclude(owner, set[int]().union(*dropped.values()).difference(*pools))
            if max(map(len, pools)) == 1:
                self._set_choosing(owner, choosing=False)
                if isinstance(self._index, OwnerLists):
                    self._index.exclude(owner, chain(*pools))
        return dropped
