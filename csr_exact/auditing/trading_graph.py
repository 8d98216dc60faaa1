"""Efficiency as a search for cycles, where each row bounds how much of one object is given out.

A unit that arrives at an object displaces one of its holders, or joins the *surplus* if the object
has room. The holder takes another object of the same class, or steps up to a better class. A cycle
with such a step is an improving trade. If there is none, the order of the strongly connected
components gives prices. The graph grows with the rankings, and not with agents x objects.
"""

from collections.abc import Collection, Hashable, Iterable, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import networkx as nx

from checkers import Instance
from csr_exact.rule.by_flow import ObjectBounds
from csr_exact.rule.presolve import Presolved

_SURPLUS = "surplus"


class _Class(NamedTuple):
    agent: int
    position: int
    kind: str = "class"  # which tells it from a span


class TradingGraph:
    """An object's node is its number. A *span* (first, size) leads to so many objects in a row."""

    def __init__(
        self,
        instance: Instance,
        presolved: Presolved,
        bounds: ObjectBounds,
        held: Sequence[Collection[int]],
        tight: Collection[int],
    ) -> None:
        self._instance = instance
        self._presolved = presolved
        self._bounds = bounds
        self._graph: nx.DiGraph[Hashable] = nx.DiGraph()
        self._steps: list[tuple[_Class, _Class]] = []
        self._caps: dict[int, dict[int, str]] = {}  # by agent and object, a tight cap's label
        self._capped: list[tuple[_Class, int, str]] = []
        labels = set()
        for row in map(instance.rows.__getitem__, tight):
            labels.add(row.label)
            if row.kind == "cap":
                for agent, item, _ in row.terms():
                    self._caps.setdefault(agent, {})[item] = row.label
        self._graph.add_nodes_from([_SURPLUS, *range(len(instance.objects))])
        for item in range(len(instance.objects)):
            ceiling, floor = (rows.get(item) for rows in bounds)
            if not (ceiling and ceiling.label in labels):
                self._graph.add_edge(item, _SURPLUS)
            if not (floor and floor.label in labels):
                self._graph.add_edge(_SURPLUS, item)
        for agent, items in enumerate(held):
            self._add_agent(agent, set(items))
        self._graph.add_edges_from(self._steps)
        components = nx.condensation(self._graph)
        order = {component: n for n, component in enumerate(nx.topological_sort(components))}
        self._height = {node: order[c] for node, c in components.graph["mapping"].items()}

    def _add_agent(self, agent: int, unseen: set[int]) -> None:
        listed = self._instance.listed[agent]
        caps = self._caps.get(agent, {})
        closed = self._presolved.barred.get(agent, frozenset()).union(caps)
        for position, tie in enumerate(self._instance.classes(agent, {*unseen, *caps})):
            if not unseen:
                return
            self._graph.add_node(node := _Class(agent, position))
            self._graph.add_edges_from((item, node) for item in tie if item in unseen)
            self._capped += [(node, item, caps[item]) for item in tie if item in caps]
            unseen.difference_update(tie)
            targets: Iterable[Hashable] = (item for item in tie if item not in closed)
            if position == len(listed):
                targets = self._all_but(closed.union(chain.from_iterable(listed)))
            self._graph.add_edges_from([(node, target) for target in targets])
            if position:
                self._steps.append((node, _Class(agent, position - 1)))

    def _all_but(self, items: Iterable[int]) -> Iterable[Hashable]:
        """Spans that cover the other objects: two for each gap, which may overlap."""
        for before, after in pairwise([-1, *sorted(items), len(self._instance.objects)]):
            if gap := after - before - 1:
                size = 1 << gap.bit_length() - 1
                yield from (self._span(before + 1, size), self._span(after - size, size))

    def _span(self, first: int, size: int) -> Hashable:
        if size == 1:
            return first
        if (first, size) not in self._graph:
            for start in (first, first + size // 2):
                self._graph.add_edge((first, size), self._span(start, size // 2))
        return first, size

    def trade(self) -> list[tuple[int, int, int]]:
        """An improving cycle: who moves, from what and to what. Empty if there is none."""
        cyclic = (step for step in self._steps if self._height[step[0]] == self._height[step[1]])
        if (step := next(cyclic, None)) is None:
            return []
        cycle = nx.shortest_path(self._graph, step[1], step[0])
        stops = [n for n, node in enumerate(cycle) if isinstance(node, int)]
        nexts = [cycle[(n + 1) % len(cycle)] for n in stops]
        items = [node for node in cycle if isinstance(node, int)]
        legs = zip(nexts, items, [*items[1:], items[0]], strict=True)
        return [(by.agent, source, target) for by, source, target in legs if isinstance(by, _Class)]

    def multipliers(self) -> dict[str, int]:
        """Prices that prove the allocation efficient, if there is no trade."""
        height = self._height
        (ceilings, floors) = self._bounds
        multipliers = {}
        for item in range(len(self._instance.objects)):
            if price := height[item] - height[_SURPLUS]:
                multipliers[(ceilings if price > 0 else floors)[item].label] = abs(price)
        for node, item, label in self._capped:
            multipliers[label] = max(height[node] - height[item], 0)
        for row in self._presolved.forbidding:
            least = min(a for _, weights in row.blocks for a in weights.values())
            multipliers[row.label] = -(-len(height) // least)
        return multipliers
