"""Round an allocation at random, keeping every set of a bi-hierarchy within its floor and ceiling.

The allocation is a circulation: down the first hierarchy, across a cell, and up the second. Its
fractional edges contain a cycle. Push flow round it, one way or the other, until an edge is whole,
with the odds that leave every edge's expectation unchanged; and repeat.

Draws replay through this module, so the order in which it does things must never change.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise

from checkers.allocation import Allocation
from checkers.assignments import Assignment
from checkers.feasibility import row_slacks
from checkers.hierarchy import Cell, Hierarchies, coefficients, counting_rows
from checkers.instance import Instance

Choose = Callable[[Sequence[int]], int]  # a random position, with chances in these proportions
_ROOT, _OWN = -1, -2


class Network:
    """Edges 0, 1, ... are the fractional cells in order; one edge for each set follows."""

    def __init__(self, allocation: Allocation, hierarchies: Hierarchies) -> None:
        self.allocation, self.scale = allocation, allocation.scale
        quotas, side = hierarchies.quotas, hierarchies.side
        stand_in = {agent: quota.agents[0] for quota in quotas for agent in quota.agents}
        self.cells = [
            (i, o)
            for i, row in enumerate(allocation.units)
            for o in sorted(row)
            if row[o] % self.scale
        ]
        self.ends: list[tuple[int, int]] = []
        self.flow: list[int] = []  # each edge's fractional part, in the allocation's units
        totals: dict[tuple[int, int], int] = {}
        paths: dict[Cell, list[list[int]]] = {}
        for agent, item in self.cells:
            if (cell := (stand_in[agent], item)) not in paths:
                nested = sorted(hierarchies.holders[cell], key=lambda n: (-len(quotas[n].cells), n))
                nodes = [(side[n], _OWN if quotas[n].agents else n) for n in nested]
                paths[cell] = [[_ROOT, *(n for at, n in nodes if at == s)] for s in (0, 1)]
            # Each agent's demand is a node of her own, though one quota stands for many.
            own = len(quotas) + agent
            down, up = [[own if n == _OWN else n for n in path] for path in paths[cell]]
            part = allocation.units[agent][item] % self.scale
            self.ends.append((down[-1], up[-1]))
            self.flow.append(part)
            for edge in (*pairwise(down), *pairwise(up[::-1])):
                totals[edge] = totals.get(edge, 0) + part
        self.ends += totals
        self.flow += [total % self.scale for total in totals.values()]

    def assignment(self, raised: Sequence[int]) -> Assignment:
        """The whole parts of the allocation, plus one for each cell whose edge is raised."""
        held = [
            [o for o, u in row.items() for _ in range(u // self.scale)]
            for row in self.allocation.units
        ]
        for (agent, item), up in zip(self.cells, raised, strict=False):
            if up:
                held[agent].append(item)
        return tuple(tuple(sorted(items)) for items in held)

    def round(self, choose: Choose) -> list[int]:
        """Each edge's flow after rounding: 0, or the scale."""
        flow, ends, scale = self.flow[:], self.ends, self.scale
        touching: dict[int, list[int]] = {}
        for edge in reversed(range(len(flow))):
            for node in ends[edge] if flow[edge] else ():
                touching.setdefault(node, []).append(edge)

        def first_fractional(node: int, but: int) -> int:
            edges = touching[node]
            while not 0 < flow[edges[-1]] < scale:
                edges.pop()
            while edges[-1] == but and not 0 < flow[edges[-2]] < scale:
                del edges[-2]
            return edges[-2] if edges[-1] == but else edges[-1]

        walk: list[tuple[int, bool]] = []  # edges, and whether each is crossed from its tail
        leaves: dict[int, int] = {}  # by node, the position in the walk of the edge that leaves it
        for start in range(len(flow)):
            while walk or 0 < flow[start] < scale:
                node = ends[walk[-1][0]][walk[-1][1]] if walk else ends[start][0]
                while node not in leaves:
                    edge = first_fractional(node, walk[-1][0]) if walk else start
                    leaves[node], forward = len(walk), ends[edge][0] == node
                    walk.append((edge, forward))
                    node = ends[edge][forward]
                cycle = walk[leaves[node] :]
                rooms = [scale - flow[e] if forward else flow[e] for e, forward in cycle]
                ahead, back = min(rooms), scale - max(rooms)
                push = -back if choose((back, ahead)) else ahead
                for e, forward in cycle:
                    flow[e] = flow[e] + push if forward else flow[e] - push
                # Step back to before the first edge that became whole.
                kept = leaves[node] + rooms.index(ahead if push > 0 else scale - back)
                while len(walk) > kept:
                    walk.pop()
                    leaves.popitem()
        return flow


def safe_hierarchies(instance: Instance, allocation: Allocation) -> Hierarchies | None:
    """The rows' bi-hierarchy, if they form one and no rounding of the allocation breaks a row."""
    rows = counting_rows(instance)
    if instance.permitted or any(len(coefficients(row)) > 1 for row in rows):
        return None
    counted = {row.label for row in rows}
    for row, slack in zip(instance.rows, row_slacks(instance, allocation), strict=True):
        for a in coefficients(row) if row.label in counted else ():
            if slack < row.bound % max(a, -a) * allocation.scale:
                return None
    hierarchies = Hierarchies(instance, rows)
    return None if hierarchies.odd_cycle else hierarchies
