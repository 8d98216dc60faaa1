"""A round from the waiting lists: each free seat goes to the first in line who can take it.

The objects are taken in the code-point order of their names, again and again until nobody moves.
An object is offered down its list, from the top after each move. An agent takes it if she still
prefers it to a seat that she holds, and no supply or constraint is then missed by more than before.
She gives up the worst such seat, which is offered in its turn. Those who must go with her move too,
if they are on the same list and there is room for all.

Nothing is random. Latecomers are put in order by the earlier draw's key. Rounds replay through this
module, so it must never change.
"""

from collections.abc import Iterable, Mapping, Sequence

from checkers.core.errors import FalseClaimError, quote, require
from checkers.core.rationals import Number
from checkers.integer.assignments import Assignment
from checkers.integer.tally import ConstraintSums
from checkers.lotteries.chain import History
from checkers.lotteries.conditions import is_link, named_agents
from checkers.lotteries.promises import Holdings
from checkers.lotteries.waiting import NOTHING, waiting_lists
from checkers.model.instance import Instance

Moves = Mapping[int, int]  # by agent, the object that she gives up


def _partners(instance: Instance) -> dict[int, set[int]]:
    """By agent, those who are linked to her, directly or through others."""
    found: dict[int, set[int]] = {}
    for constraint in instance.source.get("constraints", ()):
        if is_link(constraint):
            pair = [instance.agent_index[name] for name in named_agents(constraint)]
            joined = found.get(pair[0], {pair[0]}) | found.get(pair[1], {pair[1]})
            found.update(dict.fromkeys(joined, joined))
    return found


class _Seating:
    """Who holds what, and the value of each constraint's sum, while seats change hands."""

    def __init__(self, instance: Instance, hands: list[list[int]]) -> None:
        self.instance = instance
        self.hands = hands
        self._sums = ConstraintSums(instance)
        self._partners = _partners(instance)
        self._values: list[Number] = [0] * len(self._sums.rows)
        for agent, hand in enumerate(hands):
            for item in hand:
                for index, weight in self._sums.column(agent, item):
                    self._values[index] += weight

    def _worse_seats(self, agent: int, item: int) -> list[int]:
        """What she holds and likes less than the object, worst first."""
        hand = self.hands[agent]
        if item in hand:
            return []
        worse: list[int] = []
        is_below = False
        for tie in self.instance.classes(agent, [item, *hand]):
            if is_below:
                worse += sorted(set(tie).intersection(hand), key=self.instance.objects.__getitem__)
            is_below = is_below or item in tie
        if NOTHING in hand:
            worse.append(NOTHING)
        return worse[::-1]

    def _is_worse(self, index: int, value: Number) -> bool:
        before = self._values[index]
        rule = self._sums.rules.get(index)
        if rule and rule.low is not None and 0 < before < value <= rule.low:
            return False  # an object that may be empty, but is not, is filling up to its minimum
        return self._sums.miss(index, value) > self._sums.miss(index, before)

    def _move(self, item: int, moves: Moves) -> bool:
        """Give the object to these agents, unless a sum would then be missed by more."""
        after: dict[int, Number] = {}
        for agent, given_up in moves.items():
            for cell, sign in ((item, 1), (given_up, -1)):
                for index, weight in self._sums.column(agent, cell):
                    after[index] = after.get(index, self._values[index]) + sign * weight
        for index, value in after.items():
            if self._is_worse(index, value):
                return False
        for index, value in after.items():
            self._values[index] = value
        for agent, given_up in moves.items():
            self.hands[agent].remove(given_up)
            self.hands[agent].append(item)
        return True

    def _takes(self, agent: int, item: int, line: Sequence[int]) -> bool:
        for given_up in self._worse_seats(agent, item):
            if self._move(item, {agent: given_up}):
                return True
            together = {agent: given_up}
            for partner in self._partners.get(agent, set()) - {agent}:
                seats = self._worse_seats(partner, item)
                if seats and partner in line:
                    together[partner] = given_up if given_up in seats else seats[0]
            if len(together) > 1 and self._move(item, together):
                return True
        return False

    def _is_full(self, item: int) -> bool:
        """A quick test, which spares going down the list of an object with no seat free."""
        for index, weight in self._sums.column(0, item):
            row = self._sums.rows[index]
            if row.kind == "supply" and self._values[index] + weight > row.bound:
                return "bundles" not in self.instance.source  # one bundle may free another's goods
        return False

    def offer(self, item: int, line: Sequence[int]) -> bool:
        """Give a seat to the first in line who can take it. False if nobody can."""
        return not self._is_full(item) and any(self._takes(agent, item, line) for agent in line)


def _hands(instance: Instance, held: Holdings) -> list[list[int]]:
    """The seats that are kept, filled up to each agent's demand."""
    empty = NOTHING if instance.outside is None else instance.outside
    hands = []
    for agent, name in enumerate(instance.agents):
        hand = [instance.object_index.get(seat, NOTHING) for seat in held.kept.get(name, ())]
        if len(hand) > instance.demands[agent] or not instance.allowed[agent].issuperset(hand):
            raise FalseClaimError(f"{quote(name)} can no longer hold the seat of the earlier round")
        hands.append(hand + [empty] * (instance.demands[agent] - len(hand)))
    return hands


def _in_order(instance: Instance, lists: Mapping[str, Iterable[str]]) -> dict[int, list[int]]:
    return {
        instance.object_index[item]: [instance.agent_index[name] for name in lists[item]]
        for item in sorted(lists)
    }


def offered(earlier: History, instance: Instance, held: Holdings) -> Assignment:
    """What everyone holds once no list moves any more.

    It may break a constraint that was broken at the start. Without an outside option, an agent for
    whom no seat is free holds `NOTHING`.
    """
    require(earlier.waiting is not None, "the earlier round has no waiting lists")
    require(not instance.permitted, "waiting lists cannot follow a list of permitted assignments")
    seating = _Seating(instance, _hands(instance, held))
    lines = _in_order(instance, waiting_lists(instance, seating.hands, earlier.key, earlier))
    has_moved = True
    while has_moved:
        has_moved = False
        for item, line in lines.items():
            while seating.offer(item, line):
                has_moved = True
    return tuple(tuple(sorted(hand)) for hand in seating.hands)
