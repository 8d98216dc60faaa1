"""The fractional cells of an allocation, and the sums of them that a rounding could break.

Some sums can always be *kept* between their floor and ceiling: each agent's demand, the sets of her
own objects that nest, and the supplies of objects. The others are *watched*.

Draws replay through this module, so the order in which it does things must never change.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction

from checkers.core.errors import require
from checkers.core.rationals import Number
from checkers.integer.cutting_planes import in_whole_numbers
from checkers.lotteries.rounding import nests, top_sets
from checkers.model.allocation import Allocation
from checkers.model.feasibility import stored_slacks
from checkers.model.instance import Instance
from checkers.model.rows import Row

# A row, its sign in a watched sum, the worth of one step of that sum, and its bound in such steps.
Side = tuple[Row, int, Number, Number]
Sum = tuple[tuple[int, int], ...]  # positions of cells, with whole coefficients


def highest(terms: Iterable[tuple[int, int]], scale: int) -> int:
    """The most that these coefficients times values add up to, if each value is rounded."""
    return sum(a * (-(-value // scale) if a > 0 else value // scale) for a, value in terms)


def _only_forbids(row: Row) -> bool:
    return row.bound == 0 and all(a > 0 for _, weights in row.blocks for a in weights.values())


class FractionalSums:
    """A cell is known by its position in `cells`."""

    def __init__(self, instance: Instance, allocation: Allocation) -> None:
        require(not instance.permitted and not instance.or_zero, "no walk keeps such constraints")
        self.allocation = allocation
        self.scale = (scale := allocation.scale)
        held = enumerate(allocation.units)
        self.cells = [(i, o) for i, row in held for o in sorted(row) if row[o] % scale]
        self.values = [allocation.units[i][o] % scale for i, o in self.cells]
        self.own: dict[int, list[int]] = {}  # by agent, her cells
        for position, (agent, _) in enumerate(self.cells):
            self.own.setdefault(agent, []).append(position)
        # By agent, the sets of her cells that are kept. The first has them all.
        self.nested = {agent: [frozenset(cells)] for agent, cells in self.own.items()}
        self.supplied: set[int] = set()  # the objects whose supplies are kept
        self.watched: dict[Sum, list[Side]] = {}
        self._sort_rows(instance)
        for agent, sets in self.nested.items():
            if instance.demands[agent] > 1:
                position_of = {self.cells[cell][1]: cell for cell in self.own[agent]}
                sets += [top for top in top_sets(instance, agent, position_of) if nests(top, sets)]

    def total(self, terms: Iterable[tuple[int, int]]) -> int:
        return sum(a * self.values[cell] for cell, a in terms)

    def _sort_rows(self, instance: Instance) -> None:
        for row, terms, unit, bound in self._at_stake(instance):
            agent, item = self.cells[min(terms)]
            sign = 1 if terms[min(terms)] > 0 else -1
            cells = frozenset(terms)
            ceiling = -(-self.total(terms.items()) // self.scale)
            nested = self.nested[agent]
            safe = set(terms.values()) == {sign} and ceiling <= bound
            if safe and not row.stated and len(row.blocks[0][1]) == 1:
                self.supplied.add(item)
            elif safe and cells <= nested[0] and nests(cells, nested):
                nested.append(cells)
            else:
                key = tuple((cell, sign * a) for cell, a in sorted(terms.items()))
                self.watched.setdefault(key, []).append((row, sign, unit, bound))

    def _at_stake(self, instance: Instance) -> Iterator[tuple[Row, dict[int, int], Number, Number]]:
        """Each row that some rounding breaks, as whole coefficients. No rounding breaks a cap."""
        holders: dict[int, dict[int, int]] = {}
        for position, (agent, item) in enumerate(self.cells):
            holders.setdefault(item, {})[agent] = position
        pairs = stored_slacks(instance, self.allocation)
        # In the order of their labels, so that no bound depends on the order of keys in a file.
        for row, slack in sorted(pairs, key=lambda pair: pair[0].label):
            # A ceiling of zero on sums of cells, as those that keep seats, has no fractional cell.
            if instance.is_on_average(row) or _only_forbids(row):
                continue
            blocks = ((c, holders.get(o, {}), a) for c, ws in row.blocks for o, a in ws.items())
            found = {
                at[i]: a
                for crowd, at, a in blocks
                for i in min(at, crowd, key=len)
                if i in at and i in crowd
            }
            terms, unit = in_whole_numbers(found)
            bound = (Fraction(slack) / unit + self.total(terms.items())) / self.scale
            if sum(a for a in terms.values() if a > 0) > bound:
                yield row, terms, unit, bound
