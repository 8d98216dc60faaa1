"""The figures by which two allocations of one instance are compared."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from checkers import Instance
from checkers.model.allocation import Allocation


@dataclass(frozen=True)
class RankTally:
    """The expected number of seats of each kind, among some agents.

    Attributes:
        choices: Those that are their holder's first listed choice, second, and so on.
        unlisted: Those of an object that their holder did not list.
        unplaced: Those of the outside option.
        ranks: As `choices`, but an unlisted object counts as its holder's last class.
    """

    choices: tuple[Fraction, ...]
    unlisted: Fraction
    unplaced: Fraction
    ranks: tuple[Fraction, ...]

    @property
    def seats(self) -> Fraction:
        return sum(self.choices, self.unlisted + self.unplaced)

    def within(self, count: int) -> Fraction:
        """How many seats are one of their holder's first so many choices."""
        return sum(self.choices[:count], Fraction(0))

    def cumulative(self, length: int) -> list[Fraction]:
        padded = [*self.choices, *[Fraction(0)] * length][:length]
        return list(accumulate(padded))


def _as_fractions(units: dict[int, int], scale: int) -> tuple[Fraction, ...]:
    length = max(units, default=-1) + 1
    return tuple(Fraction(units.get(position, 0), scale) for position in range(length))


def _positions(instance: Instance, agent: int) -> dict[int, int]:
    """By object that she listed, the position of its class, from 0."""
    return {item: position for position, tie in enumerate(instance.listed[agent]) for item in tie}


def tally_of(instance: Instance, allocation: Allocation, agents: Sequence[int]) -> RankTally:
    choices: dict[int, int] = {}
    ranks: dict[int, int] = {}
    unlisted = 0
    unplaced = 0
    for agent in agents:
        positions = _positions(instance, agent)
        for item, units in allocation.units[agent].items():
            if item == instance.outside:
                unplaced += units
                continue
            position = positions.get(item, len(instance.listed[agent]))
            ranks[position] = ranks.get(position, 0) + units
            if item in positions:
                choices[position] = choices.get(position, 0) + units
            else:
                unlisted += units
    scale = allocation.scale
    return RankTally(
        _as_fractions(choices, scale),
        Fraction(unlisted, scale),
        Fraction(unplaced, scale),
        _as_fractions(ranks, scale),
    )


class Prospect(NamedTuple):
    """How one agent fares, for each seat that she is due.

    Attributes:
        agent: Her name.
        listed: Her chance of an object that she listed.
        average_choice: Which choice that is on average, from 1; None if she has no such chance.
    """

    agent: str
    listed: Fraction
    average_choice: Fraction | None


def prospect_of(instance: Instance, allocation: Allocation, agent: int) -> Prospect | None:
    """None for someone who listed nothing, and so cannot be let down."""
    positions = _positions(instance, agent)
    positions.pop(-1 if instance.outside is None else instance.outside, None)
    if not positions:
        return None
    held = {item: units for item, units in allocation.units[agent].items() if item in positions}
    total = sum(held.values())
    average = None
    if total:
        average = Fraction(sum((positions[item] + 1) * held[item] for item in held), total)
    due = instance.demands[agent] * allocation.scale
    return Prospect(instance.agents[agent], Fraction(total, due), average)


def worst_off(instance: Instance, allocation: Allocation) -> Prospect | None:
    """Who has the least chance of anything that she listed, and then the latest choices."""
    agents = range(len(instance.agents))
    prospects = (prospect_of(instance, allocation, agent) for agent in agents)
    return min(
        filter(None, prospects),
        key=lambda prospect: (prospect.listed, -(prospect.average_choice or 0)),
        default=None,
    )
