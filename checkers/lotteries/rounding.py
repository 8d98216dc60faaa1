"""Round an allocation at random, keeping every set of a bi-hierarchy within its floor and ceiling.

The allocation is a circulation: down the first hierarchy, across a cell, and up the second. Its
fractional edges contain a cycle. Push flow round it, one way or the other, until an edge is whole,
with the odds that leave every edge's expectation unchanged; and repeat.

Above demand 1, each agent's top sets can join the hierarchy that holds her demand. A top set that
crosses one of her own quotas, such as a time slot, is left out.

Draws replay through this module, so the order in which it does things must never change.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import count, groupby, pairwise

from checkers.integer.assignments import Assignment
from checkers.lotteries.hierarchy import Cell, Hierarchies, coefficients, counting_rows
from checkers.model.allocation import Allocation
from checkers.model.feasibility import stored_slacks
from checkers.model.instance import Instance

Choose = Callable[[Sequence[int]], int]  # a random position, with chances in these proportions
_ROOT = -1
_OWN = -2


def nests(cells: frozenset[int], others: Iterable[frozenset[int]]) -> bool:
    return all(cells <= other or other <= cells or cells.isdisjoint(other) for other in others)


def top_sets(instance: Instance, agent: int, cells: Mapping[int, int]) -> Iterator[frozenset[int]]:
    """Her top sets, each as the numbers that `cells` gives to its objects; others are left out."""
    top: frozenset[int] = frozenset()
    for tie in instance.classes(agent, cells):
        if added := [cells[item] for item in tie if item in cells]:
            top = top.union(added)
            if len(top) == len(cells):
                return
            yield top


def rounded(allocation: Allocation, cells: Sequence[Cell], raised: Sequence[int]) -> Assignment:
    """The whole parts of the allocation, plus one for each cell that is raised."""
    scale = allocation.scale
    held = [[o for o, u in row.items() for _ in range(u // scale)] for row in allocation.units]
    for (agent, item), up in zip(cells, raised, strict=False):
        if up:
            held[agent].append(item)
    return tuple(tuple(sorted(items)) for items in held)


def _paths(hierarchies: Hierarchies, cell: Cell) -> list[list[int]]:
    """In each hierarchy, the sets that hold the cell, from the root down."""
    quotas = hierarchies.quotas
    side = hierarchies.side
    nested = sorted(hierarchies.holders[cell], key=lambda n: (-len(quotas[n].cells), n))
    nodes = [(side[n], _OWN if quotas[n].agents else n) for n in nested]
    return [[_ROOT, *(n for at, n in nodes if at == s)] for s in (0, 1)]


def _add_top_sets(
    instance: Instance, agent: int, paths: Mapping[int, list[int]], own: int, fresh: Iterator[int]
) -> None:
    """Add a node for each of her top sets that crosses none of her own quotas.

    `paths` has her path to each object, and `own` is the node of her demand on all of them.
    """
    inside: dict[int, frozenset[int]] = {}
    for item, path in paths.items():
        for node in path[path.index(own) + 1 :]:
            inside[node] = inside.get(node, frozenset()) | {item}
    quotas = list(inside.values())
    tops = top_sets(instance, agent, {item: item for item in paths})
    inside |= {next(fresh): top for top in tops if nests(top, quotas)}
    descending = sorted(inside, key=lambda node: (-len(inside[node]), node))
    for item, path in paths.items():
        path[path.index(own) + 1 :] = [node for node in descending if item in inside[node]]


class Network:
    """The allocation as a circulation.

    Edges 0, 1, ... are the fractional cells in order; one edge for each set follows.
    """

    def __init__(
        self, allocation: Allocation, hierarchies: Hierarchies, ranked: Instance | None = None
    ) -> None:
        """With `ranked`, the top sets of that instance's agents are rounded too."""
        self.allocation = allocation
        self.scale = allocation.scale
        quotas = hierarchies.quotas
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
        fresh = count(len(quotas) + len(allocation.units))
        for agent, cells in groupby(self.cells, key=lambda cell: cell[0]):
            # Each agent's demand is a node of her own, though one quota stands for many.
            own = len(quotas) + agent
            routes = {}
            for _, item in cells:
                if (cell := (stand_in[agent], item)) not in paths:
                    paths[cell] = _paths(hierarchies, cell)
                routes[item] = [[own if n == _OWN else n for n in path] for path in paths[cell]]
            if ranked is not None and ranked.demands[agent] > 1:
                hers = {item: path for item, pair in routes.items() for path in pair if own in path}
                _add_top_sets(ranked, agent, hers, own, fresh)
            for item, (down, up) in routes.items():
                part = allocation.units[agent][item] % self.scale
                self.ends.append((down[-1], up[-1]))
                self.flow.append(part)
                for edge in (*pairwise(down), *pairwise(up[::-1])):
                    totals[edge] = totals.get(edge, 0) + part
        self.ends += totals
        self.flow += [total % self.scale for total in totals.values()]

    def assignment(self, raised: Sequence[int]) -> Assignment:
        return rounded(self.allocation, self.cells, raised)

    def round(self, choose: Choose) -> list[int]:
        """Each edge's flow after rounding: 0, or the scale."""
        return round_flow(self.ends, self.flow[:], self.scale, choose)


def round_flow(
    ends: Sequence[tuple[int, int]], flow: list[int], scale: int, choose: Choose
) -> list[int]:
    """Round, in place, the fractional parts of a circulation on edges with these ends."""
    touching: dict[int, list[int]] = {}
    for edge in reversed(range(len(flow))):
        if flow[edge]:
            for node in ends[edge]:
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
                leaves[node] = len(walk)
                forward = ends[edge][0] == node
                walk.append((edge, forward))
                node = ends[edge][forward]
            cycle = walk[leaves[node] :]
            rooms = [scale - flow[e] if forward else flow[e] for e, forward in cycle]
            ahead = min(rooms)
            back = scale - max(rooms)
            push = -back if choose((back, ahead)) else ahead
            for e, forward in cycle:
                flow[e] = flow[e] + push if forward else flow[e] - push
            # Step back to before the first edge that became whole.
            kept = leaves[node] + rooms.index(ahead if push > 0 else scale - back)
            while len(walk) > kept:
                walk.pop()
                leaves.popitem()
    return flow


def safe_hierarchies(
    instance: Instance, allocation: Allocation, *, caps: bool = True
) -> Hierarchies | None:
    """The rows' bi-hierarchy, if they form one and no rounding of the allocation breaks a row.

    No rounding breaks a cap, so leaving them out changes only the order of a draw's cycles.
    """
    rows = counting_rows(instance, caps=caps)
    if instance.permitted or instance.or_zero or any(len(coefficients(row)) > 1 for row in rows):
        return None
    counted = {row.label for row in rows}
    for row, slack in stored_slacks(instance, allocation):
        if row.label in counted:
            for a in coefficients(row):
                if slack < row.bound % max(a, -a) * allocation.scale:
                    return None
    hierarchies = Hierarchies(instance, rows)
    return None if hierarchies.odd_cycle else hierarchies
