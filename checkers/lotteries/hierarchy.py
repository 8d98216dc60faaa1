"""Split the constraints into two hierarchies (Budish, Che, Kojima and Milgrom), if they do split.

Two sets of cells *cross* if they overlap and neither holds the other. The sets form two hierarchies
exactly when the graph of crossings has no odd cycle. Each agent's demand and each supply is one of
the sets, and forbidden cells belong to none.

Draws replay through this module, so the order in which it does things must never change.
"""

from collections import defaultdict, deque
from collections.abc import Sequence
from typing import NamedTuple

from checkers.core.rationals import Number
from checkers.model.instance import Instance
from checkers.model.rows import Row
from checkers.rule.redundancy import cutting_rows

Cell = tuple[int, int]


class Quota(NamedTuple):
    """A set of cells: the demand of each of some agents, or what some rows bound."""

    cells: frozenset[Cell]  # over two agents of each cohort; more would cross nothing new
    agents: list[int]
    rows: list[Row]


def coefficients(row: Row) -> set[Number]:
    """A row bounds a set of cells only if it has a single non-zero coefficient."""
    return {a for _, weights in row.blocks for a in weights.values()}


def counting_rows(instance: Instance, *, caps: bool = True) -> list[Row]:
    """The cutting rows, less those that only forbid cells: no rounding raises a cell from zero."""
    rows = cutting_rows(instance, caps=caps)
    return [row for row in rows if row.bound or min(coefficients(row), default=0) < 0]


class Hierarchies:
    def __init__(self, instance: Instance, rows: Sequence[Row]) -> None:
        self.quotas: list[Quota] = []
        # The agents who stand for the others: by crowd, and by the object that they are allowed.
        inside: dict[frozenset[int], set[int]] = defaultdict(set)
        takers: dict[int, set[int]] = defaultdict(set)
        for members, crowds, allowed in instance.partition(rows):
            for agents in filter(None, (members[:1], members[1:])):
                self.quotas.append(Quota(frozenset((agents[0], o) for o in allowed), agents, []))
                for crowd in crowds:
                    inside[crowd].add(agents[0])
                for item in allowed:
                    takers[item].add(agents[0])
        by_cells: dict[frozenset[Cell], list[Row]] = {}
        for row in rows:
            pairs = ((inside[crowd], o) for crowd, weights in row.blocks for o in weights)
            cells = frozenset((i, o) for agents, o in pairs for i in agents & takers[o])
            by_cells.setdefault(cells, []).append(row)
        self.quotas += [Quota(cells, [], same) for cells, same in by_cells.items()]
        self.holders: dict[Cell, list[int]] = {}
        for index, quota in enumerate(self.quotas):
            for cell in quota.cells:
                self.holders.setdefault(cell, []).append(index)
        self.side: dict[int, int] = {}  # by quota, 0 or 1; complete unless there is an odd cycle
        self.odd_cycle = self._colour()

    def _colour(self) -> list[Quota]:
        quotas = self.quotas
        side = self.side
        parent: dict[int, int] = {}
        for root in (root for root in range(len(quotas)) if root not in side):
            side[root], queue = int(bool(quotas[root].rows)), deque([root])
            while queue:
                current = queue.popleft()
                cells = quotas[current].cells
                for other in sorted({index for cell in cells for index in self.holders[cell]}):
                    if cells <= quotas[other].cells or quotas[other].cells <= cells:
                        continue
                    if other not in side:
                        side[other] = 1 - side[current]
                        parent[other] = current
                        queue.append(other)
                    elif side[other] == side[current]:
                        # They are at one depth of the search tree; join them by their ancestor.
                        left = [current]
                        right = [other]
                        while left[-1] != right[-1]:
                            left.append(parent[left[-1]])
                            right.append(parent[right[-1]])
                        return [quotas[index] for index in left + right[-2::-1]]
        return []
