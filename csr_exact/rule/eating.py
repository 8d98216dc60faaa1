"""The rule as one parametric simplex run. docs/method.md describes the method."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from math import lcm
from typing import NamedTuple

from flint import fmpq

from checkers.core import limits
from checkers.core.rationals import Number
from checkers.model.clock import Pace
from checkers.model.instance import Cohort, Tie
from checkers.model.rows import Crowd
from csr_exact.exact import to_fmpq
from csr_exact.rule.polytope import NOWHERE, SOLVER_CELLS, Polytope, deal
from csr_exact.simplex.owners import Owner
from csr_exact.simplex.parametric import Block

Progress = Callable[[float], None]
# Two shortcuts in `_add_pool` change how ties are split, so they apply only from so many agents.
MANY_AGENTS = 20
ANSWER_CELLS = 10_000_000


class Step(NamedTuple):
    """A time at which some objects close, and the multipliers on rows that prove it."""

    time: fmpq
    multipliers: dict[str, int]


class Foresight(Enum):
    """How much room is reserved for what agents have yet to eat.

    Less is quicker, but may leave an agent with nothing to eat.
    """

    NONE = auto()  # possible if all rows are ceilings
    BY_TYPE = auto()  # a reserve for each type, which sees only what the shared rows demand
    FULL = auto()


class StrandedError(Exception):
    """The rows cannot be met, or with too little foresight an agent has nothing left to eat."""


@dataclass(slots=True, eq=False)
class _TypeState:
    """The objects that are still open to some agents of one type, and the pools that they use."""

    cohort: Cohort
    open: set[int]
    reserve: int | None = None
    rest: "_EatingPool | None" = None  # the reserve, for those who tie all the open objects
    pools: dict[Tie, "_EatingPool"] = field(default_factory=dict)  # by their first objects
    pools_with: dict[int, list["_EatingPool"]] = field(default_factory=dict)  # by open object


@dataclass(slots=True, eq=False)
class _Eater:
    """Agents who are alike in every way, and eat together."""

    agents: list[int]
    state: _TypeState
    classes: Iterator[Tie]  # the indifference classes that she has not yet reached
    speed: int  # of each agent, by the engine's clock
    rate: int  # of them all
    barred: frozenset[int]  # objects that are closed to her, even if they are open to her type
    owner: Owner | None  # if she has limits of her own
    only_caps: bool = False  # each limit is on one cell, and no reserve shares it
    source: "_EatingPool | None" = None
    since: int = 0  # the position in `times` at which she joined that pool
    eaten: dict[int, str] = field(default_factory=dict)


@dataclass(slots=True, eq=False)
class _EatingPool:
    """A pool of the engine, with who is eating from it and who has done so."""

    pool: int
    eaters: dict[_Eater, None] = field(default_factory=dict)
    visits: list[tuple[_Eater, int, int]] = field(default_factory=list)  # who, from, until


class Eating:
    """Agents eat their best open objects, while reserves hold room for the rest of their demand."""

    def __init__(
        self,
        polytope: Polytope,
        reserves: list[int] | None = None,
        *,
        foresight: Foresight = Foresight.FULL,
        barred: dict[int, frozenset[int]] | None = None,
    ) -> None:
        """With `reserves`, the caller has already filled the polytope, so a fresh one is used."""
        if reserves is not None:
            polytope = Polytope(polytope.instance, polytope.rows)
        barred = barred or {}
        self._polytope = polytope
        self._engine = polytope.engine
        self._foresight = foresight
        self._instance = instance = polytope.instance
        # The engine's rates are whole numbers, so its unit of time is this many of the rule's.
        self._unit = lcm(*{pace.speed.denominator for pace in set(instance.paces)})
        self._has_many_agents = len(instance.agents) >= MANY_AGENTS
        self._own_cells = limits.Meter(SOLVER_CELLS, "agent types x objects")
        self._times = [fmpq(0)]
        self._rates: dict[int, int] = {}  # changes not yet told to the engine
        self._sources: list[_EatingPool] = []
        self._by_pace: dict[Pace, list[_Eater]] = {}
        self._by_owner: dict[Owner, _Eater] = {}
        self._by_reserve: dict[int, _TypeState] = {}
        self._by_crowd: dict[Crowd, list[_TypeState]] = {}
        self._priced: set[int] = set()  # the rows and limits that have had a price
        self._masses: dict[int, int] = {}
        self._weights: int | None = None
        states = list(self._group_agents(barred))
        fewest = sum(self._fewest_cells(agents) for _, groups in states for agents in groups)
        limits.enforce(fewest, ANSWER_CELLS, "at the least, the count of non-zero probabilities")
        for cohort, groups in states:
            if cohort.members[0] == len(instance.agents):
                # The weights on a permitted list have no preference to follow, so stay in reserve.
                self._weights = polytope.add_reserve(cohort, cohort.allowed, None)
                self._masses[self._weights] = 1
            else:
                self._add_type(cohort, groups, barred)
        if self._masses and self._engine.fill(self._masses) is not None:
            raise StrandedError

    def _group_agents(
        self, barred: dict[int, frozenset[int]]
    ) -> Iterator[tuple[Cohort, list[list[int]]]]:
        """Group the agents by their open objects, and within that, into identical agents."""
        instance = self._instance
        owner_key = self._polytope.own.owner_key
        listed = instance.listed
        paces = instance.paces
        full = self._foresight is Foresight.FULL
        states: dict[object, tuple[tuple[Crowd, ...], set[frozenset[int]], list[list[int]]]] = {}
        for members, crowds, allowed in self._polytope.types:
            alike: dict[object, list[int]] = {}
            for i in members:
                alike.setdefault((listed[i], paces[i], owner_key(i), barred.get(i)), []).append(i)
            for agents in alike.values():
                first = agents[0]
                items = allowed - barred[first] if first in barred else allowed
                apart = first == len(instance.agents) or (full and owner_key(first) is not None)
                key: object = crowds
                if apart:
                    key = first
                elif full:
                    key = crowds, items
                if key not in states:
                    states[key] = (crowds, set(), [])
                states[key][1].add(items)
                states[key][2].append(agents)
        for crowds, sets, groups in states.values():
            members = [agent for agents in groups for agent in agents]
            yield Cohort(members, crowds, frozenset[int]().union(*sets)), groups

    @cached_property
    def _largest_supply(self) -> Number | None:
        """The largest supply of any object; None if one is unlimited."""
        supplies = [supply for supply in self._instance.supplies if supply is not None]
        return max(supplies) if len(supplies) == len(self._instance.supplies) else None

    def _fewest_cells(self, agents: list[int]) -> int:
        """A lower bound on the count of non-zero probabilities of these identical agents."""
        if len(agents) == 1 or not self._largest_supply:
            return len(agents)
        objects = -(-self._instance.total_demand(agents) // self._largest_supply)
        # If there are not so many objects, the answer is a proof of that, and has no cells.
        return len(agents) * objects if objects <= len(self._instance.allowed[agents[0]]) else 0

    def _add_type(
        self, cohort: Cohort, groups: list[list[int]], barred: dict[int, frozenset[int]]
    ) -> None:
        if not cohort.allowed:
            raise StrandedError
        instance = self._instance
        own = self._polytope.own
        state = _TypeState(cohort, set(cohort.allowed))
        full = self._foresight is Foresight.FULL
        for agents in groups:
            first = agents[0]
            owner = self._polytope.add_owner(cohort, agents)
            pace = instance.paces[first]
            closed = barred.get(first, frozenset())
            speed = int(pace.speed * self._unit)
            classes = instance.classes(first)
            rate = speed * len(agents)
            eater = _Eater(agents, state, classes, speed, rate, closed, owner)
            self._by_pace.setdefault(pace, []).append(eater)
            eater.only_caps = bool(owner) and not full and own.only_caps(first)
        if self._foresight is Foresight.NONE:
            for crowd in cohort.crowds:
                self._by_crowd.setdefault(crowd, []).append(state)
        else:
            if full:
                self._own_cells.charge(len(cohort.allowed) if owner else 0)
                state.reserve = self._polytope.add_reserve(cohort, cohort.allowed, owner)
                state.rest = _EatingPool(state.reserve)
                self._sources.append(state.rest)
            else:
                state.reserve = self._polytope.add_reserve(cohort, cohort.allowed | {NOWHERE}, None)
                self._engine.mark_stock(state.reserve)
            self._by_reserve[state.reserve] = state
            self._masses[state.reserve] = instance.total_demand(cohort.members)

    def _add_pool(self, eater: _Eater, objects: Tie) -> _EatingPool:
        state = eater.state
        if state.rest and self._has_many_agents and len(objects) == len(state.open):
            return state.rest
        if eater.only_caps and eater.source:
            # No limit spans two of her classes, and an owner for each is quicker to price.
            eater.owner = self._polytope.add_owner(state.cohort, eater.agents)
        if eater.owner:
            self._own_cells.charge(len(objects))
            self._by_owner[eater.owner] = eater
        items = (
            self._polytope.unpopular_first(objects)
            if self._has_many_agents and len(objects) > 1
            else objects
        )
        source = _EatingPool(
            self._engine.add_pool(self._polytope.cells(state.cohort, items), owner=eater.owner)
        )
        self._sources.append(source)
        for item in objects:
            state.pools_with.setdefault(item, []).append(source)
        if eater.owner is None:
            state.pools[objects] = source
        return source

    def _move_on(self, eaters: Iterable[_Eater]) -> None:
        """Move each eater to the pool for her next class that has an open object."""
        rates = self._rates
        now = len(self._times) - 1
        objects: Tie
        for eater in eaters:
            available = eater.state.open
            barred = eater.barred
            for tie in eater.classes:
                if len(tie) == 1:
                    if tie[0] in available and tie[0] not in barred:
                        objects = tie
                        break
                elif objects := tuple([o for o in tie if o in available and o not in barred]):
                    break
            else:
                raise StrandedError
            source = None if eater.owner else eater.state.pools.get(objects)
            source = source or self._add_pool(eater, objects)
            eater.source = source
            eater.since = now
            source.eaters[eater] = None
            rates[source.pool] = rates.get(source.pool, 0) + eater.rate

    def _leave(self, source: _EatingPool, eaters: list[_Eater]) -> None:
        """These eaters stop. The pool keeps what they ate, and may move it among its cells."""
        now = len(self._times) - 1
        source.visits += [(eater, eater.since, now) for eater in eaters]
        rate = sum([eater.rate for eater in eaters])
        self._rates[source.pool] = self._rates.get(source.pool, 0) - rate

    def _close(self, block: Block) -> None:
        """Close the objects that the block prices out, and move on those who have none left."""
        polytope = self._polytope
        sources = []
        closed: list[tuple[_TypeState, Iterable[int]]] = []
        for pool, cells in self._engine.accept(block).items():
            if pool in self._by_reserve:
                closed.append((self._by_reserve[pool], [polytope.item_of[c] for c in cells]))
        # A row that no reserve accounts for is a ceiling. Once priced, it closes all its cells.
        for row in (row for row in block.multipliers if row not in self._priced):
            self._priced.add(row)
            if (own := self._engine.owned(row)) is None:
                for crowd, weights in polytope.rows[row].blocks:
                    closed += [(state, weights) for state in self._by_crowd.get(crowd, ())]
            elif self._foresight is not Foresight.FULL:
                eater = self._by_owner[own[0]]
                eater.barred = eater.barred.union(map(polytope.item_of.__getitem__, own[1]))
                sources += [eater.source] if eater.source else []
        for state, items in closed:
            state.open.difference_update(items)
            for item in items:
                sources += state.pools_with.pop(item, ())
        for source in sources:
            if source.eaters:
                # A pool's remaining cells have equal prices, so all are open or none is.
                item = polytope.item_of[self._engine.cells[source.pool][0]]
                first = next(iter(source.eaters))
                if item not in first.state.open or item in first.barred:
                    eaters, source.eaters = list(source.eaters), {}
                    self._leave(source, eaters)
                    self._move_on(eaters)

    def _eat_until(self, end: fmpq, steps: list[Step]) -> None:
        engine = self._engine
        while True:
            engine.change_rates(self._rates, self._times[-1])
            self._rates.clear()
            block = engine.run(end)
            if block is None:
                break
            steps.append(Step(block.time * self._unit, self._polytope.labelled(block.multipliers)))
            if block.time != self._times[-1]:
                self._times.append(block.time)
            self._close(block)
            if engine.report:
                engine.report(block.time)
        self._times.append(end)

    def run(self, progress: Progress | None) -> list[Step]:
        """Eat to the end, and return the steps of the certificate. Raises `StrandedError`."""
        if progress:
            horizon = to_fmpq(self._instance.horizon) / self._unit
            self._engine.report = lambda time: progress(float(time / horizon))
        steps: list[Step] = []
        changes = [(pace.start, True, pace) for pace in self._by_pace]
        changes += [(pace.finish, False, pace) for pace in self._by_pace]
        for time, starting, pace in sorted(changes):
            if (end := to_fmpq(time) / self._unit) != self._times[-1]:
                self._eat_until(end, steps)
            leaving: dict[_EatingPool, list[_Eater]] = {}
            for eater in self._by_pace[pace]:
                if (reserve := eater.state.reserve) is not None:
                    rate = eater.rate if starting else -eater.rate
                    self._rates[reserve] = self._rates.get(reserve, 0) - rate
                if eater.source:
                    del eater.source.eaters[eater]
                    leaving.setdefault(eater.source, []).append(eater)
            for source, eaters in leaving.items():
                self._leave(source, eaters)
            if starting:
                self._move_on(self._by_pace[pace])
        return steps

    def allocation(self) -> list[dict[int, str]]:
        """By agent, each positive probability as text. Call once, after `run`."""
        times = self._times
        texts: dict[tuple[int, int, int], str] = {}
        for source in self._sources:
            cells = self._engine.cells[source.pool]
            stock = {} if len(cells) == 1 else self._polytope.amounts(source.pool, times[-1])
            if len(stock) <= 1:
                item = next(iter(stock), self._polytope.item_of[cells[0]])
                for eater, since, until in source.visits:
                    if since != until:
                        if (span := (since, until, eater.speed)) not in texts:
                            time = times[until] - times[since]
                            texts[span] = str(time if eater.speed == 1 else time * eater.speed)
                        eater.eaten[item] = texts[span]
            else:
                visits = source.visits
                claims = ((e, (times[u] - times[s]) * e.rate) for e, s, u in visits)
                for eater, item, amount in deal(stock, claims):
                    eater.eaten[item] = str(amount / len(eater.agents))
        rows: list[dict[int, str]] = [{}] * len(self._instance.listed)
        for eaters in self._by_pace.values():
            for eater in eaters:
                for agent in eater.agents:
                    rows[agent] = eater.eaten
        limits.enforce(sum(map(len, rows)), ANSWER_CELLS, "the count of non-zero probabilities")
        if self._weights is not None:
            weights = self._polytope.amounts(self._weights, times[-1])
            rows[-1] = {choice: str(weight) for choice, weight in weights.items()}
        return rows
