"""Whether a final list honours the objects' priorities.

A *cap* is a supply, or a ceiling on a count of seats. Caps must nest, and objects that share one
must serve applicants in the same order, as a supervisor's projects do.

A list is *stable* if nobody would rather have an object at which either there is room for her under
every cap, or somebody of lower priority holds a seat under the smallest cap that is full.

In *deferred acceptance* (Gale and Shapley), each applicant without a seat asks for the best object
that has not yet turned her away. If that overfills a cap, the last in its order is turned away.
"""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

from checkers.core.errors import InputError, quote
from checkers.model.allocation import Allocation
from checkers.model.instance import Instance
from checkers.model.priorities import Priorities
from checkers.model.rows import Crowd, Row
from checkers.rule.redundancy import effective_rows

STABILITY = ("stable", "deferred-acceptance")
Seat = tuple[int, int]  # an agent, and an object that she holds
Json = Mapping[str, Any]


class Cap(NamedTuple):
    row: Row
    agents: Crowd
    objects: frozenset[int]
    seats: int

    def holds(self, other: "Cap") -> bool:
        return other.objects <= self.objects and other.agents <= self.agents


class UndeterminedError(Exception):
    """A tie that nothing breaks leaves the outcome open. The message says which."""


class NoMarketError(InputError):
    """The instance cannot be read as queues for seats. `what` says what is in the way."""

    what = ""


def _refusal(what: str) -> InputError:
    error = NoMarketError(f"stable and deferred-acceptance are not defined here: {what}")
    error.what = what
    return error


class Market:
    """An instance, read as applicants who queue for seats under caps."""

    def __init__(self, instance: Instance) -> None:
        for key in ("bundles", "permitted", "endowments"):
            if key in instance.source:
                raise _refusal(f"the instance has {quote(key)}")
        for rule in instance.or_zero:
            raise _refusal(f'{quote(rule.name)} has "or_zero"')
        self.instance = instance
        self.order = instance.priorities or Priorities({}, {})
        if "tiers" in instance.extensions and self.order.classes:
            raise _refusal('both "tiers" and "priorities" say who comes first; keep one')
        self.caps: list[Cap] = []
        self._barred: dict[int, list[Crowd]] = {}  # by object
        for row in effective_rows(instance):
            if row.kind != "cap" and not instance.is_on_average(row):
                self._add(row)
        self.caps.sort(
            key=lambda cap: (len(cap.objects), len(cap.agents), cap.seats, cap.row.label)
        )
        self._caps_at: dict[int, list[int]] = {}  # by object, from the smallest cap up
        for number, cap in enumerate(self.caps):
            for item in cap.objects:
                self._caps_at.setdefault(item, []).append(number)
        self._check_nested()

    def _add(self, row: Row) -> None:
        weights = {a for _, by_object in row.blocks for a in by_object.values()}
        if row.bound == 0 and min(weights) > 0:
            for crowd, by_object in row.blocks:
                for item in by_object:
                    self._barred.setdefault(item, []).append(crowd)
            return
        if len(row.blocks) != 1 or len(weights) != 1 or min(weights) < 0 or row.bound < 0:
            raise _refusal(f"{row.describe()} is not a plain maximum on a count of seats")
        crowd, items = row.blocks[0]
        if self.instance.outside in items:
            raise _refusal(f"{row.describe()} counts the outside option")
        orders = [(self.order.classes.get(o, {}), self.order.lottery.get(o, {})) for o in items]
        if any(order != orders[0] for order in orders):
            raise _refusal(f"{row.describe()} spans objects whose orders of applicants differ")
        self.caps.append(Cap(row, crowd, frozenset(items), row.bound // min(weights)))

    def _check_nested(self) -> None:
        for numbers in self._caps_at.values():
            for small, large in combinations((self.caps[number] for number in numbers), 2):
                if not small.agents.isdisjoint(large.agents) and not large.holds(small):
                    raise _refusal(f"{small.row.describe()} and {large.row.describe()} do not nest")

    def standing(self, seat: Seat) -> tuple[int, ...]:
        """The agent's tier, priority class and place in the lottery, at that object."""
        agent, item = seat
        return self.instance.tiers[agent], *self.order.standing(item, agent)

    def caps_on(self, seat: Seat) -> list[int]:
        """The caps that count the seat, smallest first."""
        return [n for n in self._caps_at.get(seat[1], ()) if seat[0] in self.caps[n].agents]

    def is_barred(self, seat: Seat) -> bool:
        return any(seat[0] in crowd for crowd in self._barred.get(seat[1], ()))

    def choices(self, agent: int) -> Iterator[list[int]]:
        """Her indifference classes, less the objects that she may not have."""
        ties = (
            [o for o in tie if not self.is_barred((agent, o))]
            for tie in self.instance.classes(agent)
        )
        return filter(None, ties)


def seats_of(instance: Instance, allocation: Allocation) -> list[list[int]]:
    """Each agent's objects. Raises `InputError` unless the allocation is a final list."""
    for agent, row in enumerate(allocation.units):
        if any(units % allocation.scale or units < 0 for units in row.values()):
            raise _refusal(f"{instance.name_agent(agent)} has chances, and not a final seat")
    return [sorted(row) for row in allocation.units]


class Queue(NamedTuple):
    """How an agent fares at an object that she prefers to one of her own."""

    item: int
    cap: Cap | None  # the smallest that is full; None if there is room for her
    last: Seat | None  # the last in its order who holds a seat; None if it has no seats


class FinalList:
    """A feasible list, with who holds the seats under each cap."""

    def __init__(self, market: Market, held: Sequence[Sequence[int]]) -> None:
        self.market = market
        self.held = held
        self._seats: list[list[Seat]] = [[] for _ in market.caps]
        for seat in ((agent, item) for agent, items in enumerate(held) for item in items):
            for number in market.caps_on(seat):
                self._seats[number].append(seat)
        names = market.instance.agents
        for seats in self._seats:
            seats.sort(key=lambda seat: (market.standing(seat), names[seat[0]]))

    def queues(self, agent: int) -> Iterator[Queue]:
        """One for each object that she would rather have, best first, and each seat to give up."""
        market = self.market
        held = self.held[agent]
        worse = set(held)
        for tie in market.choices(agent):
            worse.difference_update(tie)
            if not worse:
                return
            for item in (
                item for item in tie if item not in held or item == market.instance.outside
            ):
                found = [self._queue((agent, item), given) for given in sorted(worse)]
                yield from (queue for n, queue in enumerate(found) if queue not in found[:n])

    def _queue(self, seat: Seat, given_up: int) -> Queue:
        freed = self.market.caps_on((seat[0], given_up))
        for number in self.market.caps_on(seat):
            seats = self._seats[number]
            cap = self.market.caps[number]
            if len(seats) >= cap.seats and number not in freed:
                return Queue(seat[1], cap, seats[-1] if seats else None)
        return Queue(seat[1], None, None)

    def seats_under(self, number: int) -> Sequence[Seat]:
        """The seats that are held under the cap with this number, in its order."""
        return self._seats[number]

    def last_admitted(self, seat: Seat) -> Seat | None:
        """The last seat under the smallest cap that counts this one, which is held."""
        return next((self._seats[number][-1] for number in self.market.caps_on(seat)), None)

    def blocking_pair(self) -> dict[str, Any] | None:
        """Who was passed over, where, and for whom; "for" is None if the seat was left empty."""
        market = self.market
        instance = self.market.instance
        for agent in sorted(range(len(self.held)), key=instance.agents.__getitem__):
            for item, cap, last in self.queues(agent):
                if cap is None or (last and market.standing((agent, item)) < market.standing(last)):
                    rival = instance.agents[last[0]] if last else None
                    return {
                        "agent": instance.agents[agent],
                        "object": instance.objects[item],
                        "for": rival,
                    }
        return None


class _DeferredAcceptance:
    def __init__(self, market: Market) -> None:
        self.market = market
        agents = range(len(market.instance.agents))
        self.held: list[set[int]] = [set() for _ in agents]
        self._choices = [market.choices(agent) for agent in agents]
        self._counts = [0] * len(market.caps)
        # For each cap, a heap with the last in its order on top. It may hold seats since lost.
        self._heaps: list[list[tuple[tuple[int, ...], Seat]]] = [[] for _ in market.caps]
        self._turn = 0

    def _last(self, number: int) -> Seat | None:
        heap = self._heaps[number]
        while heap and heap[0][1][1] not in self.held[heap[0][1][0]]:
            heapq.heappop(heap)
        return heap[0][1] if heap else None

    def _level_with(self, number: int, lost: Seat) -> Seat | None:
        """A seat under the cap that another agent holds, with the same standing as the lost one."""
        heap = self._heaps[number]
        own_entries = []
        last = self._last(number)
        # The loser's other seats may lie on top of such a seat, so look beneath them.
        while last is not None and last[0] == lost[0]:
            own_entries.append(heapq.heappop(heap))
            last = self._last(number)
        for entry in own_entries:
            heapq.heappush(heap, entry)
        if last is not None and self.market.standing(last) == self.market.standing(lost):
            return last
        return None

    def _ask(self, seat: Seat) -> Seat | None:
        """Give the seat for now. Returns the seat that is taken back in turn, if one is."""
        market = self.market
        self._turn = self._turn + 1
        caps = market.caps_on(seat)
        self.held[seat[0]].add(seat[1])
        for number in caps:
            self._counts[number] += 1
            # Of one agent's seats under one cap, the later asked for is the less preferred.
            place = tuple(-part for part in (*market.standing(seat), self._turn))
            heapq.heappush(self._heaps[number], (place, seat))
        full = next((n for n in caps if self._counts[n] > market.caps[n].seats), None)
        if full is None or (lost := self._last(full)) is None:
            return None
        self.held[lost[0]].remove(lost[1])
        for number in market.caps_on(lost):
            self._counts[number] -= 1
        if kept := self._level_with(full, lost):
            names = sorted(market.instance.name_agent(agent) for agent, _ in (kept, lost))
            where = market.instance.name_object(lost[1])
            raise UndeterminedError(f"no lottery number separates {' and '.join(names)} at {where}")
        return lost

    def run(self) -> list[list[int]]:
        instance = self.market.instance
        by_name = sorted(range(len(self.held)), key=instance.agents.__getitem__)
        unplaced = [agent for agent in by_name for _ in range(instance.demands[agent])]
        while unplaced:
            agent = unplaced.pop()
            if instance.outside in self.held[agent]:
                continue
            tie = next(self._choices[agent], [])
            if len(tie) > 1:
                equal = " and ".join(sorted(map(instance.name_object, tie))[:2])
                raise UndeterminedError(f"{instance.name_agent(agent)} ranks {equal} equally")
            if tie and (lost := self._ask((agent, tie[0]))):
                unplaced.append(lost[0])
        return [sorted(items) for items in self.held]


def deferred_acceptance(market: Market) -> list[list[int]]:
    """Each agent's objects. Raises `UndeterminedError` if they depend on a tie."""
    return _DeferredAcceptance(market).run()


def first_departure(market: Market, held: Sequence[Sequence[int]]) -> dict[str, Any] | None:
    """An agent who lacks a seat that deferred acceptance gives her, and who has it instead."""
    instance = market.instance
    due = deferred_acceptance(market)
    differing = [agent for agent in range(len(held)) if list(held[agent]) != due[agent]]
    differing.sort(key=instance.agents.__getitem__)
    missed = [
        (i, o) for i in differing for o in due[i] if o not in held[i] and o != instance.outside
    ]
    gained = {(i, o) for i in differing for o in held[i] if o not in due[i]}
    if not differing:
        return None
    # Whoever lost by it is named first, as it is she who was passed over.
    losers = (seat for seat in missed if _prefers(instance, seat, held[seat[0]]))
    agent, item = next(losers, None) or next(iter(missed), (differing[0], -1))
    rivals = sorted(instance.agents[other] for other, o in gained if o == item)
    return {
        "agent": instance.agents[agent],
        "object": instance.objects[item] if item >= 0 else None,
        "has": [instance.objects[o] for o in sorted(held[agent], key=instance.objects.__getitem__)],
        "for": rivals[0] if rivals else None,
    }


def _prefers(instance: Instance, seat: Seat, held: Sequence[int]) -> bool:
    place = {item: count for count, tie in enumerate(instance.classes(seat[0])) for item in tie}
    return any(place[seat[1]] < place[item] for item in held)


def stability_verdict(instance: Instance, allocation: Allocation, name: str) -> Json:
    """The verdict on a feasible final list, as a certificate states it."""
    market = Market(instance)
    held = seats_of(instance, allocation)
    try:
        if name == "stable":
            witness = FinalList(market, held).blocking_pair()
        else:
            witness = first_departure(market, held)
    except UndeterminedError as error:
        return {"holds": None, "because": str(error)}
    return {"holds": True} if witness is None else {"holds": False, **witness}
