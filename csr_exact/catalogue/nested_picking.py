"""Serial dictatorship with ties and floors, where the quotas nest.

Nested quotas form a tree, and a seat belongs to the smallest quota that counts it: its *node*. A
feasible assignment is kept at all times. An agent can have an object if the seat's node leads to
the node that the agent leaves. A step leads up the tree where a quota has room, down where it has
a seat to spare, and across where somebody can move: one who has not chosen yet, or is indifferent.

A set of nodes is held as the bits of an integer.
"""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from checkers import Instance
from checkers.integer.assignments import Assignment
from checkers.model.instance import Tie
from checkers.model.rows import Crowd, Row
from csr_exact.budget import TimeBudget
from csr_exact.catalogue.refusals import NotHonouredError
from csr_exact.integer.program import IntegerProgram, RangeConstraint
from csr_exact.messages import mechanisms as texts

_SEARCH_NODES = 1_000  # nested quotas need no branching at all


@dataclass
class _NestedQuota:
    """Bounds on how many of these agents have one of these objects."""

    agents: Crowd
    objects: frozenset[int]
    row: Row | None = None
    least: int = 0
    most: float = math.inf
    parent: int | None = None
    children: list[int] = field(default_factory=list)


def _quotas(instance: Instance, rows: Sequence[Row]) -> list[_NestedQuota]:
    """The smallest come first. The last is the root, which counts every seat."""
    everything = frozenset(range(len(instance.agents))), frozenset(range(len(instance.objects)))
    by_cells = {everything: _NestedQuota(*everything)}
    for row in rows:
        crowd, weights = row.blocks[0]
        if len(row.blocks) > 1 or len(set(weights.values())) > 1:
            raise NotHonouredError(texts.NO_COUNT(row=row.describe()))
        cells = crowd, frozenset(weights)
        quota = by_cells.setdefault(cells, _NestedQuota(*cells, row))
        weight = next(iter(weights.values()))
        count = Fraction(row.bound) / weight
        if weight > 0:
            quota.most = min(quota.most, math.floor(count))
        else:
            quota.least = max(quota.least, math.ceil(count))
    return sorted(by_cells.values(), key=lambda quota: len(quota.agents) * len(quota.objects))


def _link(quotas: list[_NestedQuota], at_object: dict[int, list[int]]) -> None:
    """Give each quota its parent, and refuse two that cross."""
    for number, small in enumerate(quotas[:-1]):
        larger = {n for item in small.objects for n in at_object[item] if n > number}
        for other in sorted(larger):
            large = quotas[other]
            if small.agents.isdisjoint(large.agents):
                continue
            if not (small.agents <= large.agents and small.objects <= large.objects):
                assert small.row and large.row, "the root holds every quota"
                names = {"first": small.row.describe(), "second": large.row.describe()}
                raise NotHonouredError(texts.CROSSING(**names))
            if small.parent is None:
                small.parent = other
                large.children.append(number)


def _bits(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


class _Options:
    """Some objects of one agent: the `nodes` of their seats, and an object at each node."""

    def __init__(self, object_at: dict[int, int]) -> None:
        self.object_at = object_at
        self.nodes = sum(1 << node for node in object_at)


def _feasible_nodes(
    quotas: list[_NestedQuota], options: list[_Options], budget: TimeBudget
) -> list[int]:
    """A node for each agent that keeps every quota. Agents with the same nodes are only counted."""
    alike: dict[int, list[int]] = {}
    for agent, own in enumerate(options):
        alike.setdefault(own.nodes, []).append(agent)
    variables: list[tuple[int, int]] = []  # a set of nodes, and one of them
    groups = []
    counted: list[dict[int, int]] = [{} for _ in quotas]
    for mask, agents in alike.items():
        first = len(variables)
        variables += [(mask, node) for node in _bits(mask)]
        groups.append((range(first, len(variables)), len(agents)))
    for variable, (_, node) in enumerate(variables):
        above: int | None = node
        while above is not None:
            counted[above][variable] = 1
            above = quotas[above].parent
    bounds = [
        RangeConstraint(terms, quota.least, int(min(quota.most, len(options))))
        for quota, terms in zip(quotas, counted, strict=True)
    ]
    upper = [len(alike[mask]) for mask, _ in variables]
    point = None
    if all(bound.low <= bound.high for bound in bounds):
        program = IntegerProgram([0] * len(variables), upper, groups, bounds)
        point = program.best({}, _SEARCH_NODES, budget, any_point=True)
    if point is None:
        raise NotHonouredError(texts.NO_ASSIGNMENT())

    nodes = [0] * len(options)
    for (mask, node), count in zip(variables, point, strict=True):
        for _ in range(count):
            nodes[alike[mask].pop()] = node
    return nodes


class NestedPicking:
    """Call it with an order of the agents."""

    def __init__(
        self, instance: Instance, options: list[list[Tie]], rows: list[Row], budget: TimeBudget
    ) -> None:
        self.quotas = _quotas(instance, rows)
        at_object: dict[int, list[int]] = {}
        for number, quota in enumerate(self.quotas):
            for item in quota.objects:
                at_object.setdefault(item, []).append(number)
        _link(self.quotas, at_object)

        def node_of(agent: int, item: int) -> int:
            return next(n for n in at_object[item] if agent in self.quotas[n].agents)

        self.classes: list[list[_Options]] = []
        self.anything: list[_Options] = []
        for agent, ties in enumerate(options):
            by_class = [{node_of(agent, item): item for item in tie} for tie in ties]
            self.classes.append([_Options(object_at) for object_at in by_class])
            self.anything.append(_Options({n: o for each in by_class for n, o in each.items()}))

        self.first_nodes = _feasible_nodes(self.quotas, self.anything, budget)

    def __call__(self, order: Sequence[int]) -> Assignment:
        seating = _PickingRun(self)
        for agent in order:
            seating.choose(agent)
        seats = zip(seating.options, seating.nodes, strict=True)
        return tuple((options.object_at[node],) for options, node in seats)


class _PickingRun:
    """One run: a feasible assignment, and what each agent may still be moved to."""

    def __init__(self, market: NestedPicking) -> None:
        self._market = market
        self._quotas = market.quotas
        self.nodes = list(market.first_nodes)
        self.options = list(market.anything)
        self._counts = [0] * len(self._quotas)
        # By node, and then by the nodes that they may move to: the agents who sit there.
        self._movers: list[dict[int, list[int]]] = [{} for _ in self._quotas]
        # By node, the nodes that are known not to lead to it. That never changes back.
        self._cut_off = [0] * len(self._quotas)
        for agent, node in enumerate(self.nodes):
            self._sit(agent, node)

    def _count(self, node: int | None, change: int) -> None:
        while node is not None:
            self._counts[node] += change
            node = self._quotas[node].parent

    def _sit(self, agent: int, node: int) -> None:
        self.nodes[agent] = node
        self._count(node, 1)
        if self.options[agent].nodes != 1 << node:
            self._movers[node].setdefault(self.options[agent].nodes, []).append(agent)

    def _leave(self, agent: int) -> None:
        node = self.nodes[agent]
        mask = self.options[agent].nodes
        self._count(node, -1)
        if mask != 1 << node:
            self._movers[node][mask].remove(agent)
            if not self._movers[node][mask]:
                del self._movers[node][mask]

    def _steps(self, node: int) -> Iterator[tuple[int, int | None]]:
        """The sets of nodes that one step leads to, each with the agent who moves, if any."""
        quota = self._quotas[node]
        if quota.parent is not None and self._counts[node] < quota.most:
            yield 1 << quota.parent, None
        for mask, agents in self._movers[node].items():
            yield mask, agents[0]
        for child in quota.children:
            if self._counts[child] > self._quotas[child].least:
                yield 1 << child, None

    def _path(self, starts: int, goal: int) -> tuple[int, list[tuple[int, int]]] | None:
        """A start that leads to the goal, and who must move to which node for that."""
        seen = self._cut_off[goal]
        came_from: dict[int, tuple[int, int | None] | None] = dict.fromkeys(_bits(starts & ~seen))
        queue = deque(came_from)
        seen |= starts
        while queue and goal not in came_from:
            node = queue.popleft()
            for mask, mover in self._steps(node):
                if mask >> goal & 1:
                    came_from[goal] = node, mover
                    break
                for following in _bits(mask & ~seen):
                    came_from[following] = node, mover
                    queue.append(following)
                seen |= mask
        if goal not in came_from:
            self._cut_off[goal] = seen
            return None

        moves = []
        node = goal
        while (step := came_from[node]) is not None:
            previous, mover = step
            if mover is not None:
                moves.append((mover, node))
            node = previous
        return node, moves

    def choose(self, agent: int) -> None:
        """Fix the agent's best class that is still possible."""
        for options in self._market.classes[agent]:
            found = self._path(options.nodes, self.nodes[agent])
            if found is None:
                continue
            start, moves = found
            for mover, node in moves:
                self._leave(mover)
                self._sit(mover, node)
            self._leave(agent)
            self.options[agent] = options
            self._sit(agent, start)
            return
