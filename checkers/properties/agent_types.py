"""Agents' types (Definition 2), with rows that can never bind set aside.

Two agents are of one type if they have the same coefficients in every constraint, and the same
allowed objects. With a permitted list, they must also be able to trade.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import combinations_with_replacement, product

from checkers.model.instance import Instance
from checkers.model.rows import Row, stored_rows

TRADE_LIST_LENGTH = 2_000


class Trades:
    """Two agents can trade if the permitted list never stops them exchanging probability.

    That is: take any two listed assignments, and exchange one of the first agent's two objects for
    one of the second's. What results must again be the sum of two listed assignments.
    """

    def __init__(self, instance: Instance) -> None:
        self._listed = set(instance.permitted)
        self.too_many = len(self._listed) > TRADE_LIST_LENGTH
        cells = sorted({cell for assignment in self._listed for cell in enumerate(assignment)})
        # A sum of two assignments is a number in base 4, with one digit for each cell.
        self._digit = {cell: 4**position for position, cell in enumerate(cells)}
        self._codes = {a: sum(self._digit[cell] for cell in enumerate(a)) for a in self._listed}

    @cached_property
    def _sums(self) -> set[int]:
        return {a + b for a, b in combinations_with_replacement(self._codes.values(), 2)}

    def swappable(self, first: int, second: int) -> bool:
        for assignment in self._listed:
            swapped = list(assignment)
            swapped[first] = assignment[second]
            swapped[second] = assignment[first]
            if tuple(swapped) not in self._listed:
                return False
        return True

    def possible(self, first: int, second: int) -> bool:
        if self.too_many or not self.swappable(first, second):
            return False

        def handing_over(giver: int, taker: int) -> list[int]:
            digit = self._digit
            return [
                c - digit[giver, a[giver]] + digit[taker, a[giver]] for a, c in self._codes.items()
            ]

        pairs = product(handing_over(first, second), handing_over(second, first))
        return all(a + b in self._sums for a, b in pairs)


def _split(groups: list[list[int]], alike: Callable[[int, int], bool]) -> list[list[int]]:
    result = []
    for agents in groups:
        parts: list[list[int]] = []
        for agent in agents:
            part = next((part for part in parts if alike(part[0], agent)), [])
            parts += [] if part else [part]
            part.append(agent)
        result += parts
    return sorted(result)


class Types:
    """Agents in one of `members` are surely of one type; those of one type share one of `possible`.

    So envy within one of `members` refutes an axiom, and no envy within any of `possible` proves
    it. The two differ only when a permitted list is too long to be searched for trades.
    """

    def __init__(self, instance: Instance, set_aside: Sequence[int]) -> None:
        self.instance = instance
        self.set_aside = set_aside
        aside = set(set_aside)
        self.rows = [
            row for n, row in enumerate(stored_rows(instance.rows)) if row.stated and n not in aside
        ]
        self.rows += [Row("min", either.name, either.blocks, 0) for either in instance.or_zero]
        cohorts = [cohort.members for cohort in instance.partition(self.rows)]
        cohorts = [agents for agents in cohorts if agents[0] < len(instance.agents)]
        self.members = self.possible = cohorts
        if instance.permitted:
            trades = Trades(instance)
            self.members = self.possible = _split(cohorts, trades.possible)
            if trades.too_many:
                self.possible = _split(cohorts, trades.swappable)

    @property
    def names(self) -> list[list[str]]:
        return [[self.instance.agents[agent] for agent in agents] for agents in self.members]

    def separator(self, first: int, second: int) -> str | None:
        """What tells two agents apart; None if they are of one type."""

        def block(row: Row, agent: int) -> int | None:
            return next((n for n, (crowd, _) in enumerate(row.blocks) if agent in crowd), None)

        for row in self.rows:
            if block(row, first) != block(row, second):
                return row.describe()
        if one_sided := self.instance.allowed[first] ^ self.instance.allowed[second]:
            return f"{self.instance.name_object(min(one_sided))} being forbidden to one of them"
        if any(first in agents and second in agents for agents in self.members):
            return None
        if any(first in agents and second in agents for agents in self.possible):
            return "nothing that is known (the permitted list is too long to search for trades)"
        return "the list of permitted assignments"
