"""Mechanisms in which objects have priorities: deferred acceptance, Boston, top trading cycles.

What the priorities and the lottery order leave level is settled by one order of all the agents.
A tie in somebody's list is broken at random.
"""

from collections.abc import Iterator, Sequence
from random import Random

from checkers import Instance, read_instance
from checkers.audits import stability
from checkers.audits.stability import Market, NoMarketError, Seat
from checkers.integer.assignments import Assignment
from csr_exact.catalogue.refusals import NotHonouredError, refuse_averages, refuse_several_each
from csr_exact.messages import mechanisms as texts
from csr_exact.messages.message import as_message

Hands = list[list[int]]


class DrawnMarket(Market):
    """A market in which `draw` has broken every tie."""

    def __init__(self, instance: Instance) -> None:
        refuse_averages(instance)
        try:
            super().__init__(instance)
        except NoMarketError as error:
            raise NotHonouredError(as_message(error.what, "refuses-constraint")) from None
        self._ties = [self._wanted(agent) for agent in range(len(instance.agents))]
        self._position = list(range(len(instance.agents)))
        self._caps: dict[Seat, list[int]] = {}
        self.lists: list[list[int]] = []
        self.owners: dict[int, list[int]] = {}  # by object

    def _open_choices(self, agent: int) -> Iterator[list[int]]:
        return super().choices(agent)

    def _wanted(self, agent: int) -> list[list[int]]:
        """The agent's classes, as far as the outside option, which refuses nobody."""
        ties = []
        for tie in self._open_choices(agent):
            ties.append(tie)
            outside = self.instance.outside
            if outside in tie and not self.is_barred((agent, outside)):
                break
        return ties

    @property
    def has_tied_lists(self) -> bool:
        return any(len(tie) > 1 for ties in self._ties for tie in ties)

    @property
    def has_level_applicants(self) -> bool:
        """Whether two who want one object have the same standing there."""
        seen = set()
        for agent, ties in enumerate(self._ties):
            for item in (o for tie in ties for o in tie if o != self.instance.outside):
                standing = super().standing((agent, item))
                # Under a shared cap, applicants to different objects meet too.
                for number in self.caps_on((agent, item)):
                    seen.add((number, standing, agent))
        return len({entry[:2] for entry in seen}) < len(seen)

    def draw(self, order: Sequence[int], random: Random) -> None:
        for position, agent in enumerate(order):
            self._position[agent] = position
        self.lists = []
        for ties in self._ties:
            strict = []
            for tie in ties:
                strict += random.sample(tie, len(tie)) if len(tie) > 1 else tie
            self.lists.append(strict)

    def standing(self, seat: Seat) -> tuple[int, ...]:
        return *super().standing(seat), self._position[seat[0]]

    def caps_on(self, seat: Seat) -> list[int]:
        if seat not in self._caps:
            self._caps[seat] = super().caps_on(seat)
        return self._caps[seat]

    def choices(self, agent: int) -> Iterator[list[int]]:
        return ([item] for item in self.lists[agent])


def _completed(instance: Instance, hands: Hands) -> Assignment:
    """Whatever an agent lacks is the outside option. With none, the hand stays short."""
    if instance.outside is not None:
        for hand, demand in zip(hands, instance.demands, strict=True):
            hand += [instance.outside] * (demand - len(hand))
    return tuple(tuple(sorted(hand)) for hand in hands)


def deferred_acceptance(market: DrawnMarket) -> Assignment:
    """Gale and Shapley's, with the applicants proposing."""
    return _completed(market.instance, stability.deferred_acceptance(market))


class BostonMarket(DrawnMarket):
    """Whoever asks for an object with no seat to give loses that round, as with a full one."""

    def _open_choices(self, agent: int) -> Iterator[list[int]]:
        return map(list, self.instance.classes(agent))


def boston(market: DrawnMarket) -> Assignment:
    """In round k, all who have no seat apply to their k-th choice. A seat is given for good."""
    refuse_several_each(market.instance)
    room = [cap.seats for cap in market.caps]
    hands: Hands = [[] for _ in market.lists]
    waiting = list(range(len(hands)))
    for choice in range(max(map(len, market.lists))):
        waiting = [i for i in waiting if not hands[i] and choice < len(market.lists[i])]
        applications = [(agent, market.lists[agent][choice]) for agent in waiting]
        for seat in sorted(applications, key=market.standing):
            caps = market.caps_on(seat)
            if all(room[number] > 0 for number in caps) and not market.is_barred(seat):
                for number in caps:
                    room[number] -= 1
                hands[seat[0]].append(seat[1])
    return _completed(market.instance, hands)


class TradingMarket(DrawnMarket):
    """For top trading cycles. Whoever owns an object comes before all others there."""

    def __init__(self, instance: Instance) -> None:
        refuse_several_each(instance)
        owners: dict[int, list[int]] = {}
        endowments = instance.source.get("endowments", {})
        for name, owned in endowments.items():
            if not isinstance(owned, str):
                raise NotHonouredError(texts.SHARED_ENDOWMENT(agent=name))
            owners.setdefault(instance.object_index[owned], []).append(instance.agent_index[name])
        if "endowments" in instance.source:
            form = {key: value for key, value in instance.source.items() if key != "endowments"}
            instance = read_instance(form)
        super().__init__(instance)
        self.owners = owners
        for cap in self.caps:
            if cap.row.kind != "supply":
                raise NotHonouredError(texts.ONLY_SUPPLIES(row=cap.row.describe()))

    @property
    def has_level_applicants(self) -> bool:
        """An object may point at somebody who does not want it, so everyone counts."""
        instance = self.instance
        agents = range(len(instance.agents))
        all_owned = all(len(self.owners.get(min(c.objects), ())) == c.seats == 1 for c in self.caps)
        owners_accept = all(
            any(item in tie for tie in self._ties[agent])
            for item, owners in self.owners.items()
            for agent in owners
        )
        # In such a housing market each house leaves with its owner, and never points at another.
        if all_owned and owners_accept:
            return False
        for cap in self.caps:
            (item,) = cap.objects
            if len({self.standing((agent, item))[:-1] for agent in agents}) < len(agents):
                return True
        return False


class _Trading:
    """Agents point at their best object with a seat left, and objects at their first agent."""

    def __init__(self, market: DrawnMarket) -> None:
        self._market = market
        self._room = {min(cap.objects): cap.seats for cap in market.caps}
        # The best comes last in each of these, to be dropped when it is gone.
        self._wishes = [items[::-1] for items in market.lists]
        self._queues: dict[int | None, list[int]] = {}
        self.hands: Hands = [[] for _ in market.lists]
        self._left = set(range(len(self.hands)))

    def _wish(self, agent: int) -> int | None:
        """None if it is the outside option, or if nothing is left."""
        wishes = self._wishes[agent]
        while wishes and wishes[-1] != self._market.instance.outside:
            if self._room.get(wishes[-1], 0) > 0:
                return wishes[-1]
            wishes.pop()
        return None

    def _first_at(self, item: int) -> int:
        market = self._market
        owners = [agent for agent in market.owners.get(item, ()) if agent in self._left]
        if owners:
            return min(owners, key=lambda agent: market.standing((agent, item)))
        # Objects with no order of their own share one queue.
        key = item if item in market.order.classes or item in market.order.lottery else None
        if key not in self._queues:
            self._queues[key] = sorted(
                self._left, key=lambda agent: market.standing((agent, item)), reverse=True
            )
        queue = self._queues[key]
        while queue[-1] not in self._left:
            queue.pop()
        return queue[-1]

    def settle(self, start: int) -> None:
        """Follow the pointers from this agent, and trade along each cycle that they reach."""
        path: list[int] = []
        while start in self._left:
            path = path or [start]
            item = self._wish(path[-1])
            if item is None:
                self._left.remove(path.pop())
                continue
            following = self._first_at(item)
            if following not in path:
                path.append(following)
                continue
            cycle = path[path.index(following) :]
            del path[-len(cycle) :]
            for agent in cycle:
                self.hands[agent].append(self._wishes[agent][-1])
                self._room[self._wishes[agent][-1]] -= 1
            self._left.difference_update(cycle)


def top_trading_cycles(market: DrawnMarket) -> Assignment:
    """Gale's for a housing market, and Abdulkadiroğlu and Sönmez's for schools."""
    trading = _Trading(market)
    for agent in range(len(market.lists)):
        trading.settle(agent)
    return _completed(market.instance, trading.hands)
