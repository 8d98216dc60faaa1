"""Find strict, unconstrained profiles with two breakpoints very close together.

A *breakpoint* is a time at which an object runs out. Random profiles seldom have two within 1e-4 of
each other, so they are searched for with a quick simulation in doubles. That only suggests
instances: each is solved exactly before it is used.
"""

import math
from bisect import bisect_left
from collections import Counter
from random import Random
from typing import NamedTuple

from csr_exact.certificates import Json
from csr_exact.generators.generator import letters

Lists = list[list[int]]
_NOISE = 1e-13
SMALLEST = 1e-11
_MOST_BREAKPOINTS = 6_000


class Breakpoint(NamedTuple):
    time: float
    item: int
    eater: int


def _eat(lists: Lists, supplies: list[int]) -> tuple[list[Breakpoint], list[int]]:
    """Simulate probabilistic serial. Returns its breakpoints, and each agent's last position."""
    left = list(map(float, supplies))
    since = [0.0] * len(supplies)
    eaters: Lists = [[] for _ in supplies]
    depth = [0] * len(lists)
    due: dict[int, float] = {}
    movers = list(range(len(lists)))
    now = 0.0
    breakpoints: list[Breakpoint] = []
    while True:
        for agent in movers:
            order = lists[agent]
            place = depth[agent]
            while place < len(order) and not left[order[place]]:
                place += 1
            depth[agent] = place
            if place < len(order):
                crowd = eaters[item := order[place]]
                left[item] = max(left[item] - (now - since[item]) * len(crowd), _NOISE / 100)
                crowd.append(agent)
                since[item], due[item] = now, now + left[item] / len(crowd)
        if not due or (now := due.pop(item := min(due, key=due.__getitem__))) > 1 - _NOISE:
            return breakpoints, depth
        left[item] = 0.0
        movers = eaters[item]
        breakpoints.append(Breakpoint(now, item, movers[0]))


class _Market(NamedTuple):
    lists: Lists
    point: Breakpoint


class MarketPairs:
    """Joins two small markets, chosen so that a breakpoint of one is close to one of the other.

    As in the birthday problem, m breakpoints have a pair about 1/m^2 apart. So a few hundred
    markets of about ten agents give gaps down to 1e-7.
    """

    def __init__(self, random: Random) -> None:
        self._random = random
        self._times: list[float] = []  # of the breakpoints so far, sorted
        self._markets: list[_Market] = []  # the market of each
        self._waiting: dict[int, tuple[_Market, _Market]] = {}  # by the gap's decimal places
        self._used: Counter[int] = Counter()

    def _offer(self, first: _Market, second: _Market) -> None:
        gap = second.point.time - first.point.time
        if SMALLEST <= gap <= 1e-2 and first.lists is not second.lists:
            rival = self._waiting.get(places := int(-math.log10(gap)), (first, second))
            if len(first.lists) + len(second.lists) <= sum(len(market.lists) for market in rival):
                self._waiting[places] = first, second

    def _add_market(self, size: int) -> None:
        random = self._random
        noise = size * random.choice((1, 1.5, 3))
        lists = [
            sorted(range(size), key=lambda o: o + noise * random.random()) for _ in range(size)
        ]
        for point in _eat(lists, [1] * size)[0]:
            market = _Market(lists, point)
            place = bisect_left(self._times, point.time - _NOISE)
            after = place + (place < len(self._times) and self._times[place] < point.time + _NOISE)
            for earlier in self._markets[max(place - 1, 0) : place]:
                self._offer(earlier, market)
            for later in self._markets[after : after + 1]:
                self._offer(market, later)
            if after == place or size < len(self._markets[place].lists):
                self._times[place:after] = [point.time]
                self._markets[place:after] = [market]

    def _joined(self, first: _Market, second: _Market) -> Json:
        random = self._random
        split = len(first.lists)
        size = split + len(second.lists)
        lists = [order + random.sample(range(split, size), size - split) for order in first.lists]
        lists += [
            [split + o for o in order] + random.sample(range(split), split)
            for order in second.lists
        ]
        if random.random() < 0.5:
            # Let one agent turn to the other object just before it runs out, for a tiny chance.
            order = lists[first.point.eater]
            item = split + second.point.item
            order.remove(item)
            order.insert(order.index(first.point.item) + 1, item)
        random.shuffle(lists)
        names = random.sample(letters(size), size)
        orders = {str(agent): [names[o] for o in order] for agent, order in enumerate(lists, 1)}
        return {"objects": dict.fromkeys(letters(size), 1), "preferences": orders}

    def advance(self, steps: int, most: int) -> Json | None:
        """Try `steps` more markets, and join the pair whose scale of gap has been used least.

        The result is a square instance of up to `most` agents, or None if no pair is close.
        """
        if len(self._times) > _MOST_BREAKPOINTS:
            self._times = []
            self._markets = []
        for _ in range(steps):
            self._add_market(max(self._random.randint(3, most // 2) for _ in range(3)))
        if not self._waiting:
            return None
        places = min(self._waiting, key=lambda places: (self._used[places], -places))
        self._used[places] += 1
        return self._joined(*self._waiting.pop(places))


class HillClimb:
    """Moves one object in one list at a time, to bring the last breakpoint closer to the end."""

    def __init__(self, random: Random, form: Json) -> None:
        self._random = random
        self._form = form
        self._names = list(form["objects"])
        number = {name: item for item, name in enumerate(self._names)}
        self._lists = [[number[name] for name in order] for order in form["preferences"].values()]
        self._supplies = list(form["objects"].values())
        self._best, self._depth = self._last_round()
        self._shown = self._best
        self._idle = 0

    @property
    def is_over(self) -> bool:
        """Whether the search has gone about three tries for each cell without a gain."""
        return self._idle > 3 * len(self._lists) * len(self._names)

    def _last_round(self) -> tuple[float, list[int]]:
        breakpoints, depth = _eat(self._lists, self._supplies)
        return 1 - breakpoints[-1].time if breakpoints else 1, depth

    def _step(self) -> None:
        random, self._idle = self._random, self._idle + 1
        agent = random.randrange(len(self._lists))
        if len(old := self._lists[agent]) < 2:
            return
        new = self._lists[agent] = list(old)
        item = new.pop(random.randrange(len(new)))
        # Prefer a change far down the list, which moves the breakpoints only a little.
        depth = min(self._depth[agent], len(new))
        new.insert(max(random.randint(0, depth), random.randint(0, depth)), item)
        length, depths = self._last_round()
        if SMALLEST <= length <= self._best + _NOISE:
            if length <= self._best * 0.9:
                self._idle = 0
            self._best = length
            self._depth = depths
        else:
            self._lists[agent] = old

    def advance(self, steps: int) -> Json | None:
        """Take some steps. Returns the instance if it is clearly better than the last returned."""
        for _ in range(steps):
            self._step()
        if self._best > 0.7 * self._shown:
            return None
        self._shown = self._best
        orders = ([self._names[item] for item in order] for order in self._lists)
        return {
            **self._form,
            "preferences": dict(zip(self._form["preferences"], orders, strict=True)),
        }
