"""The rule as a parametric flow, where each row bounds how much of one object is given out.

Each indifference class that is being eaten is a source, with an edge to each of its open objects.
An object absorbs its floor. Anything more goes on to one *surplus* node, which absorbs the total
demand less all the floors. That keeps enough back for the floors, and is the only look-ahead.

The class of unranked objects is left out until the end, and then takes whatever room is left. If
all that feeds everyone, the result is feasible and the best of a larger set, so it is the outcome.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain
from math import lcm
from typing import NamedTuple

from flint import fmpq

from checkers.core import limits
from checkers.core.rationals import Number
from checkers.model.instance import Instance, Tie
from checkers.model.rows import CappedRows, Row, stored_rows
from csr_exact.rule.eating import ANSWER_CELLS, Progress, Step, StrandedError
from csr_exact.rule.polytope import SOLVER_CELLS
from csr_exact.rule.presolve import Presolved, presolve
from csr_exact.simplex.parametric_flow import ParametricFlow, Source

UNRANKED_SEATS = 1_000_000


class ObjectBounds(NamedTuple):
    """By object, its tightest rows."""

    ceilings: dict[int, Row]
    floors: dict[int, Row]


def object_bounds(instance: Instance, presolved: Presolved) -> ObjectBounds | None:
    """None unless the instance is a flow of this kind."""
    if instance.permitted or "speeds" in instance.extensions:
        return None
    bounds = ObjectBounds({}, {})
    for row in stored_rows(presolved.rows):
        if len(row.blocks) != 1:
            return None
        crowd, weights = row.blocks[0]
        (item, weight), *others = weights.items()
        if others or len(crowd) < len(instance.agents) or weight not in (1, -1):
            return None
        tightest = bounds.ceilings if weight == 1 else bounds.floors
        if item not in tightest or row.bound < tightest[item].bound:
            tightest[item] = row
    return bounds


def refute_by_counting(instance: Instance) -> dict[str, int] | None:
    """Farkas multipliers, if the floors add up to more than the demand or the ceilings to less."""
    if (bounds := object_bounds(instance, presolve(instance))) is None:
        return None
    (ceilings, floors) = bounds
    total = sum(instance.demands)
    if -sum(row.bound for row in floors.values()) > total:
        return {row.label: 1 for row in floors.values()}
    if len(ceilings) == len(instance.objects) and sum(r.bound for r in ceilings.values()) < total:
        return {row.label: 1 for row in ceilings.values()}
    return None


@dataclass(slots=True, eq=False)
class _FlowEater:
    """Agents who are alike in every way, and eat together."""

    agents: list[int]
    source: Source
    classes: Iterator[Tie]  # the listed classes that she has not yet reached
    barred: frozenset[int]
    eaten: dict[int, str] = field(default_factory=dict)


class FlowEating:
    """The objects are the first nodes of the flow, in order. Any step may raise `StrandedError`."""

    def __init__(
        self,
        instance: Instance,
        bounds: ObjectBounds,
        barred: dict[int, frozenset[int]],
        progress: Progress | None,
    ) -> None:
        self._instance = instance
        self._bounds = bounds
        self._progress = progress
        alike: dict[object, list[int]] = {}
        for i, key in enumerate(zip(instance.listed, instance.paces, strict=True)):
            alike.setdefault((key, barred.get(i)), []).append(i)
        self._eaters = []
        for agents in alike.values():
            first = agents[0]
            pace = instance.paces[agents[0]]
            source = Source(len(agents), int(pace.start), int(pace.finish))
            closed = barred.get(first, frozenset())
            self._eaters.append(_FlowEater(agents, source, iter(instance.listed[first]), closed))
        rows = instance.rows
        self._capped = rows.capped_objects if type(rows) is CappedRows else frozenset()
        self._total = sum(instance.demands)
        scale = lcm(*{row.bound.denominator for rows in bounds for row in rows.values()})
        changes = (time for eater in self._eaters for time in eater.source[1:])
        self._flow = ParametricFlow(scale, changes, self._report)
        self._surplus = self._add_objects()
        self._open = set(range(len(instance.objects)))
        self._eater_at: dict[int, _FlowEater] = {}  # by node
        self._waiting: list[tuple[_FlowEater, fmpq]] = []  # for unranked objects, and since when
        self._closed_by_ceiling: list[int] | None = []  # None once the surplus node has closed
        self._full_caps: dict[int, list[str]] = {}  # by open object, the labels of priced caps

    def _report(self) -> None:
        if self._progress:
            self._progress(self._flow.now / (self._flow.scale * int(self._instance.horizon)))

    def _add_objects(self) -> int:
        """Add a node for each object, and then the surplus node, which is returned."""
        flow = self._flow
        (ceilings, floors) = self._bounds
        items = range(len(self._instance.objects))
        least: list[Number] = [-floors[item].bound if item in floors else 0 for item in items]
        most = [ceilings[item].bound if item in ceilings else self._total + 1 for item in items]
        if sum(least) > self._total or any(
            low > high for low, high in zip(least, most, strict=True)
        ):
            raise StrandedError
        for item in items:
            flow.add_node(-int(least[item] * flow.scale))
        surplus = flow.add_node(int((sum(least) - self._total) * flow.scale))
        for item in items:
            flow.add_edge(item, surplus, int((most[item] - least[item]) * flow.scale))
        return surplus

    def _connect(self, eater: _FlowEater, node: int, item: int) -> None:
        most = len(eater.agents) if item in self._capped else self._total + 1
        self._flow.add_edge(node, item, most * self._flow.scale)

    def _move_on(self, eater: _FlowEater, now: fmpq) -> None:
        if now >= eater.source.finish:
            return
        for tie in eater.classes:
            if items := [item for item in tie if item in self._open and item not in eater.barred]:
                self._eater_at[node := self._flow.add_source(eater.source, now)] = eater
                for item in items:
                    self._connect(eater, node, item)
                return
        self._waiting.append((eater, now))

    def _price_objects(self, nodes: set[int]) -> dict[str, int]:
        """Close these nodes' objects. The multipliers make them dearer by 1 than the open ones."""
        ceilings, floors = self._bounds
        items = self._open & nodes
        if self._closed_by_ceiling is None:
            multipliers = {floors[item].label: -1 for item in sorted(items)}
        elif self._surplus in nodes:
            # All that is left is needed for the floors.
            items |= self._open - floors.keys()
            multipliers = {floors[item].label: 1 for item in sorted(self._open - items)}
            multipliers |= {ceilings[item].label: -1 for item in self._closed_by_ceiling}
            self._closed_by_ceiling = None
        else:
            multipliers = {ceilings[item].label: 1 for item in sorted(items)}
            self._closed_by_ceiling += sorted(items)
        self._open -= items
        for item in sorted(items):
            multipliers |= dict.fromkeys(self._full_caps.pop(item, ()), -1)
        return multipliers

    def _record(self, nodes: set[int]) -> list[_FlowEater]:
        """Take the nodes out of the flow. Returns the eaters whose classes are among them."""
        flows = self._flow.remove(nodes)
        for node, amounts in flows.items():
            eater = self._eater_at[node]
            eater.eaten |= {item: str(mass / len(eater.agents)) for item, mass in amounts.items()}
        return [self._eater_at.pop(node) for node in sorted(flows)]

    def _close(self, nodes: set[int]) -> Step:
        flow = self._flow
        instance = self._instance
        multipliers = self._price_objects(nodes)
        for node in sorted(self._eater_at.keys() & nodes):
            # She has all that she may of any object that stays open.
            for item in sorted(self._open.intersection(flow.room[node])):
                for agent in self._eater_at[node].agents:
                    label = f"cap: {instance.agents[agent]} at {instance.objects[item]}"
                    multipliers[label] = 1
                    self._full_caps.setdefault(item, []).append(label)
        now = fmpq(flow.now, flow.scale)
        for eater in self._record(nodes):
            self._move_on(eater, now)
        return Step(now, multipliers)

    def _unavailable(self, eater: _FlowEater) -> frozenset[int]:
        """The allowed objects that are not among her unranked ones."""
        return eater.barred.union(chain.from_iterable(self._instance.listed[eater.agents[0]]))

    def _take_vacancies(self, eater: _FlowEater, node: int, vacant: deque[int]) -> None:
        """Give her the first vacancies that she may have, and strike off those that she fills."""
        flow = self._flow
        skipped = []
        unavailable = self._unavailable(eater)
        while vacant and flow.excess[node]:
            item = vacant.popleft()
            above_floor = min(flow.room[item].get(self._surplus, 0), -flow.excess[self._surplus])
            vacancy = above_floor - flow.excess[item]
            if vacancy and item not in unavailable:
                self._connect(eater, node, item)
                amount = min(vacancy, flow.excess[node], flow.room[node][item])
                flow.push(node, item, amount)
                if flow.excess[item] > 0:
                    flow.push(item, self._surplus, flow.excess[item])
                vacancy -= amount
            if vacancy:
                skipped.append(item)
        vacant.extendleft(reversed(skipped))

    def _feed_the_waiting(self) -> None:
        """Deal out the room that is left. Only those who then fall short get all their edges."""
        flow = self._flow
        instance = self._instance
        seats = sum(int(eater.source.finish - since) for eater, since in self._waiting)
        limits.enforce(seats, UNRANKED_SEATS, "the count of seats to fill with unranked objects")
        vacant = deque(sorted(self._open))
        sparse = set()
        for eater, since in self._waiting:
            if len(instance.allowed[eater.agents[0]]) < len(instance.objects):
                raise StrandedError
            self._eater_at[node := flow.add_source(eater.source, since)] = eater
            self._take_vacancies(eater, node, vacant)
            sparse.add(node)
        edges = limits.Meter(SOLVER_CELLS, "agent types x objects")
        blocked = set(sparse)
        while blocked := flow.drain(flow.open, blocked):
            flow.open |= blocked
            if not (short := sorted(blocked & sparse)):
                raise StrandedError
            for node in short:
                edges.charge(len(self._open))
                eater = self._eater_at[node]
                for item in sorted(self._open - self._unavailable(eater) - flow.room[node].keys()):
                    self._connect(eater, node, item)
            sparse -= blocked

    def run(self) -> tuple[list[Step], list[dict[int, str]]]:
        """The steps of the certificate and, by agent, each positive probability as text."""
        for eater in self._eaters:
            self._move_on(eater, fmpq(0))
        steps = []
        while nodes := self._flow.next_closing():
            steps.append(self._close(nodes))
        self._feed_the_waiting()
        self._record(self._flow.open)
        rows = {agent: eater.eaten for eater in self._eaters for agent in eater.agents}
        cells = sum(map(len, rows.values()))
        limits.enforce(cells, ANSWER_CELLS, "the count of non-zero probabilities")
        return steps, [rows[agent] for agent in range(len(rows))]
