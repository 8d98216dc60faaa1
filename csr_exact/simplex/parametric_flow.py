"""A parametric maximum flow in integers, whose sources grow with time and can be added on the way.

Each node has an *excess*: what it has been given, less what it has passed on or can absorb. The
flow is feasible if no excess is positive. A set of nodes *closes* when it has no room left.

The nodes are kept in *layers*. Each layer holds a flow that is feasible at its own time, which is
later in each layer than in the one below. An edge up to a higher layer is full, and an edge down is
empty. So only the lowest layer can close next. It is moved on to the time at which its room would
run out if it were shared evenly. Either it closes then, or the nodes that cannot get so far split
off as a lower layer. That is Newton's method on cuts, with every split kept for later.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from itertools import pairwise
from math import gcd
from typing import NamedTuple

from flint import fmpq


class Source(NamedTuple):
    """A node that gains `rate` for each unit of time between `start` and `finish`."""

    rate: int
    start: int
    finish: int


@dataclass(slots=True)
class _Layer:
    time: int
    nodes: set[int]


class ParametricFlow:
    """Times and amounts are in units of 1/`scale`, which grows as it must."""

    def __init__(self, scale: int, changes: Iterable[int], tick: Callable[[], None]) -> None:
        """`changes` has every source's start and finish. `tick` is called as the work goes on."""
        self.scale = scale
        self.now = 0
        self._tick = tick
        self.room: list[dict[int, int]] = []  # by node, how much more can go to each neighbour
        self.excess: list[int] = []
        self._sources: dict[int, Source] = {}
        self._changes = sorted(set(changes))
        self.open: set[int] = set()  # the highest layer, which lasts to the end
        self._layers = [_Layer(self._changes[-1] * scale, self.open)]
        self._added: list[int] = []

    def add_node(self, excess: int) -> int:
        self.open.add(node := len(self.room))
        self.room.append({})
        self.excess.append(excess)
        self._added.append(node)
        return node

    def add_source(self, source: Source, since: fmpq) -> int:
        """Add a node that gains from this closing time on. Before the end, that must be now."""
        node = self.add_node(0)
        self._sources[node] = source
        self._shift([node], int(since * self.scale), self._layers[0].time)
        return node

    def add_edge(self, tail: int, head: int, capacity: int) -> None:
        self.room[tail][head] = capacity
        self.room[head][tail] = 0

    def push(self, tail: int, head: int, amount: int) -> None:
        self.room[tail][head] -= amount
        self.room[head][tail] += amount
        self.excess[tail] -= amount
        self.excess[head] += amount

    def _shift(self, nodes: Iterable[int], old: int, new: int) -> None:
        """Give the sources among these nodes what they gain between two times."""
        gains: dict[Source, int] = {}
        for node in nodes:
            if source := self._sources.get(node):
                if source not in gains:
                    start = source.start * self.scale
                    finish = source.finish * self.scale
                    span = min(max(new, start), finish) - min(max(old, start), finish)
                    gains[source] = source.rate * span
                self.excess[node] += gains[source]

    def _rescale(self, factor: int) -> None:
        self.scale *= factor
        self.now *= factor
        for layer in self._layers:
            layer.time *= factor
            for node in layer.nodes:
                self.excess[node] *= factor
                self.room[node] = {other: room * factor for other, room in self.room[node].items()}

    def _reach(self, nodes: set[int], active: Collection[int]) -> tuple[set[int], bool]:
        """The nodes that these can send flow to, and whether that is all of them.

        The search stops early once it has found ample room.
        """
        room = self.room
        excess = self.excess
        region = frontier = set(active)
        wanted = 2 * sum(map(excess.__getitem__, active))
        while frontier and wanted > 0:
            found = {other for node in frontier for other, left in room[node].items() if left}
            frontier = (found & nodes) - region
            region |= frontier
            wanted += sum(map(excess.__getitem__, frontier))
        return region, not frontier

    def _distances(self, region: set[int]) -> dict[int, int]:
        """For the nodes that have a path within the region to one with room, its length."""
        room = self.room
        excess = self.excess
        frontier = {node for node in region if excess[node] < 0}
        unseen = region - frontier
        distances = {}
        steps = 0
        while frontier:
            distances.update(dict.fromkeys(frontier, steps))
            frontier = {
                other
                for node in frontier
                for other in unseen.intersection(room[node])
                if room[other][node]
            }
            unseen -= frontier
            steps += 1
        return distances

    def _push_and_relabel(self, active: Iterable[int], heights: dict[int, int]) -> None:
        """Push excess downhill in waves, until so many nodes have risen that heights are stale."""
        room = self.room
        excess = self.excess
        top = len(heights)
        waiting = [node for node in active if node in heights]
        rises = 0
        while waiting and 2 * rises < top:
            at_height = defaultdict(list)
            for node in waiting:
                at_height[heights[node]].append(node)
            waiting = []
            for height in range(max(at_height), -1, -1):
                for node in at_height[height]:
                    left = excess[node]
                    lowest = top
                    edges = room[node]
                    for other, free in edges.items():
                        if not free:
                            continue
                        if (below := heights.get(other, top)) < height:
                            amount = left if left < free else free
                            edges[other] = free - amount
                            room[other][node] += amount
                            if -amount < excess[other] <= 0:
                                at_height[below].append(other)
                            excess[other] += amount
                            if not (left := left - amount):
                                break
                        elif below < lowest:
                            lowest = below
                    excess[node] = left
                    if left:
                        heights[node] = lowest + 1
                        if lowest < top:
                            waiting.append(node)
            rises += len(waiting) + len(at_height)

    def drain(self, nodes: set[int], changed: Iterable[int]) -> set[int]:
        """Make the flow on `nodes` feasible, by taking out and returning those that are blocked.

        Only the `changed` nodes may have a positive excess.
        """
        blocked: set[int] = set()
        while active := [node for node in changed if self.excess[node] > 0]:
            self._tick()
            region, complete = self._reach(nodes, active)
            heights = self._distances(region)
            if complete and (stuck := [node for node in active if node not in heights]):
                cut, _ = self._reach(nodes, stuck)
                blocked |= cut
                nodes -= cut
                region -= cut
            self._push_and_relabel(active, heights)
            changed = region
        return blocked

    def _admit(self) -> None:
        """Let the new nodes, and any that they block, sink to a layer that has room for them."""
        sinking = set(self._added)
        time = self._layers[0].time
        self._added = []
        for layer in self._layers:
            self._shift(sinking, time, layer.time)
            layer.nodes |= sinking
            sinking, time = self.drain(layer.nodes, sinking), layer.time
        if sinking:
            self._shift(sinking, time, self.now)
            self._layers.append(_Layer(self.now, sinking))

    def _next_time(self, layer: _Layer) -> tuple[int, bool]:
        """How far to move the lowest layer, and whether it would have no room left there."""
        whole = layer.time // self.scale
        change = next(time for time in self._changes if time > whole)
        limit = min(change * self.scale, self._layers[-2].time)
        sources = filter(None, map(self._sources.get, layer.nodes))
        rate = sum([rate for rate, start, finish in sources if start <= whole < finish])
        spare = -sum(map(self.excess.__getitem__, layer.nodes))
        if spare >= rate * (limit - layer.time):
            return limit, False
        if (factor := rate // gcd(spare, rate)) > 1:
            self._rescale(factor)
        return layer.time + spare * factor // rate, True

    def next_closing(self) -> set[int] | None:
        """Move `now` on until some nodes close, and return them. None if the rest last to the end.

        The caller must `remove` them.
        """
        self._admit()
        layers = self._layers
        while len(layers) > 1:
            layer = layers[-1]
            time, is_full = self._next_time(layer)
            self._shift(layer.nodes, layer.time, time)
            blocked = self.drain(layer.nodes, layer.nodes)
            before, layer.time = layer.time, time
            if is_full and not blocked:
                self.now = time
                return layers.pop().nodes
            if time == layers[-2].time or not layer.nodes:
                layers[-2].nodes |= layer.nodes
                layers.pop()
            if blocked:
                self._shift(blocked, time, before)
                layers.append(_Layer(before, blocked))
        return None

    def remove(self, nodes: set[int]) -> dict[int, dict[int, fmpq]]:
        """Take out nodes that have no excess. Returns each source's flow, by where it goes."""
        _cancel_cycles(self.room, nodes)
        flows = {}
        for node in nodes:
            if node in self._sources:
                sent = ((head, self.room[head][node]) for head in self.room[node])
                flows[node] = {head: fmpq(amount, self.scale) for head, amount in sent if amount}
        for node in nodes:
            for other in self.room[node].keys() - nodes:
                del self.room[other][node]
            self.room[node] = {}
        return flows


def _to_root(parent: dict[int, int], node: int) -> list[int]:
    path = [node]
    while node in parent:
        path.append(node := parent[node])
    return path


def _cancel_cycles(room: list[dict[int, int]], nodes: set[int]) -> None:
    """Push flow round cycles until the edges that are neither full nor empty form a forest.

    Such a flow has few fractions, and no denominator that the closing times do not have.
    """
    parent: dict[int, int] = {}
    for node in sorted(nodes):
        for other in room[node]:
            if other > node or not (room[node][other] and room[other][node]):
                continue
            own = _to_root(parent, node)
            theirs = _to_root(parent, other)
            if own[-1] == theirs[-1]:
                while len(own) > 1 and len(theirs) > 1 and own[-2] == theirs[-2]:
                    own.pop()
                    theirs.pop()
                cycle = list(pairwise([node, *theirs, *own[-2::-1]]))
                amount = min([room[tail][head] for tail, head in cycle])
                for tail, head in cycle:
                    room[tail][head] -= amount
                    room[head][tail] += amount
                for tail, head in cycle[1:]:
                    if not room[tail][head]:
                        del parent[tail if parent.get(tail) == head else head]
                if not room[node][other]:
                    continue
                own = _to_root(parent, node)
            parent.update(zip(own, [other, *own], strict=False))
