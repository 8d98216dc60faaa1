"""The rule as one parametric simplex run. docs/architecture.md describes the method."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from flint import fmpq

from checkers.instance import Cohort, Tie
from csr_exact.rule.polytope import Polytope, deal

Progress = Callable[[float], None]


class Step(NamedTuple):
    time: fmpq
    multipliers: dict[str, int]


@dataclass(slots=True)
class _Eater:
    """All agents of one type and one ranking, who eat together."""

    agents: list[int]
    classes: Iterator[Tie]  # those not yet reached
    since: int = 0  # the position in `times` at which they joined their pool
    eaten: dict[int, str] = field(default_factory=dict)


@dataclass(slots=True)
class _Kitchen:
    """What one type can still eat, and who is eating what."""

    cohort: Cohort
    open: dict[int, int]  # object to cell
    pools: dict[Tie, int] = field(default_factory=dict)  # by the objects that a pool began with
    serving: dict[int, list[int]] = field(default_factory=dict)  # pools by open object


class Eating:
    """Agents eat their best open objects, while a reserve holds room for their other demand."""

    def __init__(self, polytope: Polytope, reserves: list[int]) -> None:
        self._polytope, self._engine = polytope, polytope.engine
        self._times = [fmpq(0)]
        self._kitchens: dict[int, _Kitchen] = {}  # by reserve pool
        self._diners: dict[int, list[_Eater]] = {}  # by growing pool
        self._finished: list[tuple[int, list[tuple[_Eater, int]], int]] = []
        self._rates: dict[int, int] = {}  # changes not yet told to the engine
        self._eaters: list[_Eater] = []
        self._weights: int | None = None
        instance = polytope.instance
        for cohort, reserve in zip(polytope.types, reserves, strict=True):
            if cohort.members[0] == len(instance.agents):
                # The weights on a permitted list have no preference to follow, so stay in reserve.
                self._weights = reserve
                continue
            cells = self._engine.cells[reserve]
            kitchen = _Kitchen(cohort, {polytope.item_of[cell]: cell for cell in cells})
            self._kitchens[reserve] = kitchen
            self._rates[reserve] = -len(cohort.members)
            alike: dict[tuple[Tie, ...], list[int]] = {}
            for agent in cohort.members:
                alike.setdefault(instance.listed[agent], []).append(agent)
            eaters = [_Eater(agents, instance.classes(agents[0])) for agents in alike.values()]
            self._eaters += eaters
            self._seat(kitchen, eaters)

    def _seat(self, kitchen: _Kitchen, eaters: list[_Eater]) -> None:
        """Send each eater to the pool for her next class that has an open object."""
        available, pools, rates = kitchen.open, kitchen.pools, self._rates
        now = len(self._times) - 1
        menu: Tie
        for eater in eaters:
            for tie in eater.classes:
                if len(tie) == 1:
                    if tie[0] in available:
                        menu = tie
                        break
                elif menu := tuple(item for item in tie if item in available):
                    break
            pool = pools.get(menu)
            if pool is None:
                pool = pools[menu] = self._engine.add_pool(available[item] for item in menu)
                self._diners[pool] = []
                for item in menu:
                    kitchen.serving.setdefault(item, []).append(pool)
            eater.since = now
            self._diners[pool].append(eater)
            rates[pool] = rates.get(pool, 0) + len(eater.agents)

    def _finish(self, pool: int) -> list[_Eater]:
        """Stop a pool's growth. It keeps its mass, and may still move it among its cells."""
        eaters = self._diners.pop(pool)
        self._finished.append((pool, [(e, e.since) for e in eaters], len(self._times) - 1))
        self._rates[pool] = -sum(len(eater.agents) for eater in eaters)
        return eaters

    def _close(self, kitchen: _Kitchen, cells: list[int]) -> None:
        item_of = self._polytope.item_of
        for cell in cells:
            del kitchen.open[item_of[cell]]
        for cell in cells:
            for pool in kitchen.serving.pop(item_of[cell], ()):
                # A pool's remaining cells have equal prices, so all are open or none is.
                if (
                    pool in self._diners
                    and item_of[self._engine.cells[pool][0]] not in kitchen.open
                ):
                    self._seat(kitchen, self._finish(pool))

    def run(self, progress: Progress | None) -> list[Step]:
        engine, demand, steps = self._engine, self._polytope.instance.demand, []
        while True:
            engine.change_rates(self._rates, self._times[-1])
            self._rates.clear()
            block = engine.run(demand)
            if block is None:
                break
            steps.append(Step(block.time, self._polytope.labelled(block.multipliers)))
            if block.time != self._times[-1]:
                self._times.append(block.time)
            for pool, cells in sorted(engine.accept(block).items()):
                if pool in self._kitchens:
                    self._close(self._kitchens[pool], cells)
            if progress:
                progress(float(block.time / demand))
        self._times.append(fmpq(demand))
        for pool in list(self._diners):
            self._finish(pool)
        return steps

    def allocation(self) -> list[dict[int, str]]:
        """By agent, each positive probability as text. Call once, after `run`."""
        times = self._times
        for pool, visits, end in self._finished:
            stock = self._polytope.amounts(pool, times[-1])
            if len(stock) == 1:
                (item,) = stock
                texts = {s: str(times[end] - times[s]) for s in {s for _, s in visits}}
                for eater, since in visits:
                    if since != end:
                        eater.eaten[item] = texts[since]
            else:
                claims = ((e, (times[end] - times[s]) * len(e.agents)) for e, s in visits)
                for eater, item, amount in deal(stock, claims):
                    eater.eaten[item] = str(amount / len(eater.agents))
        rows: list[dict[int, str]] = [{}] * len(self._polytope.instance.listed)
        for eater in self._eaters:
            for agent in eater.agents:
                rows[agent] = eater.eaten
        if self._weights is not None:
            weights = self._polytope.amounts(self._weights, times[-1])
            rows[-1] = {choice: str(weight) for choice, weight in weights.items()}
        return rows
