"""The sums that other solvers promise to make least: of ranks, or of scores with the sign turned.

An object's *rank* for an agent is the position of its indifference class, from 1. An agent is
*placed* by an object that is not ranked below the outside option; or, if there is no outside
option, by an object that is on the agent's list.

Solvers count the unplaced in two ways. They have their `own` rank, which comes straight after the
agent's list; or they come `last`, after the longest list, and so are alike for all.
"""

from collections.abc import Callable, Mapping
from fractions import Fraction

from checkers.core import shapes
from checkers.core.rationals import Number, read_number
from checkers.model.allocation import Allocation
from checkers.model.instance import Instance

UNPLACED_RANKS = ("last", "own")
CellWeight = Callable[[int, int], Number]  # of an agent and an object


class Ranks:
    def __init__(self, instance: Instance, unplaced: str = "last") -> None:
        self._outside = instance.outside
        self._listed = [
            {item: rank for rank, tie in enumerate(classes, 1) for item in tie}
            for classes in instance.listed
        ]
        self._unlisted = [len(classes) + 1 for classes in instance.listed]
        self._last = 0  # the rank of the unplaced, where that is alike for all
        if unplaced == "last" and self._outside is None:
            self._last = max(self._unlisted)
        elif unplaced == "last" and self._outside is not None:
            self._last = max(ranks.get(self._outside, 0) for ranks in self._listed)

    def _own_rank(self, agent: int, item: int) -> int:
        return self._listed[agent].get(item, self._unlisted[agent])

    def unplaced(self, agent: int, item: int) -> int:
        """1 if the object leaves the agent unplaced, and otherwise 0."""
        if self._outside is None:
            return int(item not in self._listed[agent])
        is_worse = self._own_rank(agent, item) > self._own_rank(agent, self._outside)
        return int(item == self._outside or is_worse)

    def rank(self, agent: int, item: int) -> int:
        rank = self._own_rank(agent, item)
        if not (self._last and self.unplaced(agent, item)):
            return rank
        if self._outside is None:
            return self._last
        return rank + self._last - self._own_rank(agent, self._outside)


def read_scores(instance: Instance, data: object) -> list[Mapping[int, Number]]:
    """By agent and object. What is left out scores 0."""
    scores: list[dict[int, Number]] = [{} for _ in instance.agents]
    for name, row in shapes.mapping(data, "scores").items():
        agent = shapes.lookup(instance.agent_index, name, "scores", "agent")
        place = shapes.at("scores", name)
        for title, value in shapes.mapping(row, place).items():
            item = shapes.lookup(instance.object_index, title, place, "object")
            scores[agent][item] = read_number(value, place)
    return list(scores)


def total(instance: Instance, allocation: Allocation, weight: CellWeight) -> Number:
    """The weighted sum of all chances."""
    units: Number = 0
    for agent in range(len(instance.agents)):
        units += sum(weight(agent, item) * held for item, held in allocation.units[agent].items())
    return Fraction(units, allocation.scale)
