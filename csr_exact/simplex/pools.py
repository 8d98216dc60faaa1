"""The columns of the parametric simplex, and the choice of which one enters.

A *cell* is a column of integer coefficients on the rows. A *pool* spreads a mass over some cells.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from csr_exact.simplex.basis import Column

BATCH = 100  # with more pools than this to price, the first batch that has a candidate decides
Paid = Callable[[int], int]  # the price of a pool's basic columns


class Pools:
    def __init__(self, rows: int) -> None:
        self.columns: list[Mapping[int, int]] = []  # by cell
        self.cells: list[list[int]] = []  # by pool, the cells that it may still use
        self._family_of: list[int] = []
        self._uses: list[int] = []  # by cell, how many pools can still choose it
        self._row_cells: list[dict[int, int]] = [{} for _ in range(rows)]  # of the cells in use
        self._row_families: list[set[int]] = [set() for _ in range(rows)]
        self._choosing: dict[int, set[int]] = {}  # by family, its pools with several cells
        self._dense: list[bool] = []  # by pool, whether its columns would fill the inverse
        self._pool_rest: list[int] = []  # the pivot at which a column of the pool last entered
        self._cell_rest: list[tuple[int, int]] = []  # likewise, after the cell's count of rows
        self._turn = 0  # the pool at which the next batch starts

    def add_cell(self, column: Mapping[int, int], family: int) -> int:
        self.columns.append(column)
        self._family_of.append(family)
        self._uses.append(0)
        self._cell_rest.append((len(column), -1))
        return len(self.columns) - 1

    def add_pool(self, cells: list[int], *, dense: bool) -> int:
        self.cells.append(cells)
        self._pool_rest.append(-1)
        self._dense.append(dense)
        if len(cells) > 1:
            self._offer(len(self.cells) - 1, cells)
        return len(self.cells) - 1

    def extend(self, pool: int, cell: int) -> None:
        options = self.cells[pool]
        options.append(cell)
        self._offer(pool, options if len(options) == 2 else [cell])

    def _offer(self, pool: int, cells: Sequence[int]) -> None:
        family = self._family_of[cells[0]]
        self._choosing.setdefault(family, set()).add(pool)
        for cell in cells:
            self._uses[cell] += 1
            if self._uses[cell] == 1:
                for row, coefficient in self.columns[cell].items():
                    self._row_cells[row][cell] = coefficient
                    self._row_families[row].add(family)

    def prices(self, multipliers: Mapping[int, int]) -> list[int]:
        """By cell; right only for the cells that some pool can still choose."""
        prices = [0] * len(self.columns)
        for row, multiplier in multipliers.items():
            for cell, coefficient in self._row_cells[row].items():
                prices[cell] += multiplier * coefficient
        return prices

    def touched(self, rows: Iterable[int]) -> set[int]:
        """The pools whose choice a price on these rows can affect."""
        families = set[int]().union(*map(self._row_families.__getitem__, rows))
        return set[int]().union(*map(self._choosing.__getitem__, families))

    def _batches(self, pools: set[int]) -> Iterator[Iterable[int]]:
        if len(pools) <= BATCH:
            yield pools
            return
        for _ in range(len(self.cells) // BATCH + 1):
            start = self._turn
            self._turn = start + BATCH if start + BATCH < len(self.cells) else 0
            yield pools.intersection(range(start, start + BATCH))

    def best(
        self, pools: set[int], prices: Sequence[int], paid: Paid, to_beat: int
    ) -> Column | None:
        """The column that most undercuts what its pool pays, if that entry is below `to_beat`."""
        floor, price_of, rested = min(prices, default=0), prices.__getitem__, self._pool_rest
        for batch in self._batches(pools):
            # Ties go to what has rested longest; otherwise the same few pools chase each other.
            queue = sorted([(self._dense[pool], -paid(pool), rested[pool], pool) for pool in batch])
            cheapest = None
            for dense, owed, _, pool in queue:
                if floor + owed < to_beat and not (dense and to_beat):
                    price = min(map(price_of, self.cells[pool]))
                    if price + owed < to_beat:
                        to_beat, cheapest = price + owed, (pool, price)
            if cheapest:
                equal = [cell for cell in self.cells[cheapest[0]] if prices[cell] == cheapest[1]]
                return cheapest[0], min(equal, key=self._cell_rest.__getitem__)
            if to_beat:
                break
        return None

    def first(self, pools: set[int], prices: Sequence[int], paid: Paid) -> Column | None:
        """The least column that undercuts what its pool pays: Bland's choice."""
        for pool in sorted(pools):
            price = paid(pool)
            if cheaper := [cell for cell in self.cells[pool] if prices[cell] < price]:
                return pool, min(cheaper)
        return None

    def note_entry(self, column: Column, pivot: int) -> None:
        self._pool_rest[column[0]] = pivot
        self._cell_rest[column[1]] = (len(self.columns[column[1]]), pivot)

    def drop_dearer(self, pool: int, prices: Sequence[int], price: int) -> list[int]:
        """Take from the pool, for good, the cells that cost more than this; and return them."""
        cells = self.cells[pool]
        if dearer := [cell for cell in cells if prices[cell] > price]:
            kept = self.cells[pool] = [cell for cell in cells if prices[cell] == price]
            if len(kept) == 1:
                self._choosing[self._family_of[kept[0]]].remove(pool)
            for cell in dearer if len(kept) > 1 else cells:
                self._uses[cell] -= 1
                if self._uses[cell] == 0:
                    for row in self.columns[cell]:
                        del self._row_cells[row][cell]
        return dearer
