"""Write a target as a mixture of given columns, or find prices that separate it from them all.

`pack` is the one exact method for this. The other functions state their question in its terms.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from math import floor
from typing import NamedTuple, TypeVar

from checkers.core.rationals import Number
from checkers.integer.assignments import Assignment
from checkers.lotteries.hierarchy import Cell
from checkers.model.allocation import Allocation
from csr_exact.exact import to_fraction
from csr_exact.rule.eating import Progress
from csr_exact.simplex.parametric import Parametric

Key = TypeVar("Key", bound=Hashable)
Cells = Mapping[Cell, Fraction]  # an allocation's non-zero probabilities
Costs = dict[Cell, int]
Weighted = list[tuple[Fraction, Assignment]]


def pack(
    capacities: Mapping[Key, Number],
    columns: Iterable[Mapping[Key, int]],
    new_column: Callable[[dict[Key, int]], Mapping[Key, int]] | None = None,
    progress: Progress | None = None,
) -> tuple[dict[int, Fraction], dict[Key, int]]:
    """Weights on the columns, by position, that add up to 1 and keep within the capacities.

    If there are none, the weights are empty, and the second result has prices at which every column
    costs more than the capacities are worth. There must be a column, and no negative capacity.
    `new_column`, if given, is asked for a column that costs no more at such prices.
    """
    keys = list(capacities)
    engine = Parametric(list(capacities.values()))
    row_of = {key: row for row, key in enumerate(keys)}

    def add(column: Mapping[Key, int]) -> int:
        return engine.add_cell({row_of[key]: a for key, a in column.items() if a})

    pool = engine.add_pool(map(add, columns))
    engine.change_rates({pool: 1}, 0)
    while block := engine.run(1):
        prices = {keys[row]: price for row, price in block.multipliers.items()}
        if new_column is None:
            return {}, prices
        engine.extend_pool(pool, add(new_column(prices)))
        if progress:
            progress(float(block.time))
    return {n: to_fraction(weight) for n, weight in engine.amounts(pool, 1).items()}, {}


def _cells_of(assignment: Assignment) -> Counter[Cell]:
    return Counter((agent, item) for agent, items in enumerate(assignment) for item in items)


class Mixture(NamedTuple):
    """A lottery over some assignments, or else the proof that there is none."""

    weights: dict[int, Fraction]  # by position in the list of assignments
    values: dict[Cell, int]  # by these, the allocation is worth more than each assignment


def mixture(assignments: Sequence[Assignment], cells: Cells) -> Mixture:
    """Whether an allocation that meets its demands is a lottery over these assignments."""
    columns = [_cells_of(assignment) for assignment in assignments]
    usable = [n for n, column in enumerate(columns) if column.keys() <= cells.keys()]
    weights, prices = pack(cells, map(columns.__getitem__, usable)) if usable else ({}, {})
    if weights:
        return Mixture({usable[n]: weight for n, weight in weights.items()}, {})
    # A cell that the allocation lacks costs more than the whole allocation does.
    penalty = floor(sum(price * cells[cell] for cell, price in prices.items())) + 1
    prices |= {cell: penalty for column in columns for cell in column if cell not in cells}
    return Mixture({}, {cell: -price for cell, price in prices.items()})


def mix(
    allocation: Allocation,
    assignments: Sequence[Assignment],
    cheaper: Callable[[Costs], Assignment] | None = None,
    progress: Progress | None = None,
) -> Weighted | Costs:
    """A lottery for the allocation, or costs at which every assignment costs more than it does.

    The assignments must use only the allocation's cells. `cheaper`, if given, supplies another that
    costs no more than the allocation.
    """
    if not assignments:
        return {}
    known = list(assignments)
    (units, scale) = (allocation.units, allocation.scale)
    agents = range(len(known[0]))
    cells = {(i, o): Fraction(units[i][o], scale) for i in agents for o in sorted(units[i])}

    def new_column(costs: Costs) -> Counter[Cell]:
        assert cheaper
        known.append(cheaper(costs))
        return _cells_of(known[-1])

    weights, costs = pack(cells, map(_cells_of, known), new_column if cheaper else None, progress)
    return [(weight, known[n]) for n, weight in weights.items()] or costs
