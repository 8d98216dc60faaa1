"""Find the ceilings that bind one agent alone, so that she can still share a type with others."""

from collections.abc import Collection, Container, Sequence
from typing import NamedTuple

from checkers.core.rationals import Number
from checkers.model.instance import Instance
from checkers.model.rows import CappedRows, Row, stored_rows

# A set of objects and its bound. The set is empty if the row has weights other than 1.
_Ceiling = tuple[frozenset[int], Number]


class AgentLimits(NamedTuple):
    """One agent's limits. They are numbered by position among her ceilings, and then by object."""

    limit_of: dict[int, int]  # by object
    items: dict[int, Collection[int]]
    bounds: dict[int, int]
    private: list[int]  # her ceilings that cross a limit or have fractions or weights in them


def _choose_limits(ceilings: Sequence[_Ceiling], capped: Collection[int]) -> AgentLimits:
    """Choose disjoint ceilings as limits, the lowest first. Drop any that a lower one implies."""
    numbered = list(enumerate(ceilings))
    numbered += [(len(ceilings) + item, (frozenset([item]), 1)) for item in capped]
    own_limits = AgentLimits({}, {}, {}, [])
    for number, (items, bound) in sorted(numbered, key=lambda n: (n[1][1], -len(n[1][0]))):
        met = set(map(own_limits.limit_of.get, items))
        if met == {None} and bound.denominator == 1:
            own_limits.limit_of.update(dict.fromkeys(items, number))
            own_limits.items[number], own_limits.bounds[number] = items, int(bound)
        elif len(met) != 1 or None in met:
            own_limits.private.append(number)
    return own_limits


class OwnRows:
    """Divides the rows into those that are shared, each agent's limits, and her private rows.

    Only rows of the given kinds can be limits or private. See `csr_exact.simplex.owners`.
    """

    def __init__(self, instance: Instance, rows: Sequence[Row], kinds: Container[str]) -> None:
        self._instance = instance
        capped: list[int] = []
        if type(rows) is CappedRows and "cap" in kinds:
            capped = sorted(rows.capped_objects)
            rows = stored_rows(rows)
        self.shared: list[Row] = []
        self._rows: dict[int, list[Row]] = {}  # by agent
        ceilings = self._divide(rows, kinds)
        self.limits: list[AgentLimits] = []
        self.limits_of: list[int | None] = [None] * len(instance.listed)  # positions in `limits`
        self.private: dict[int, list[Row]] = {}  # by agent
        known: dict[tuple[tuple[_Ceiling, ...], bool], int] = {}
        for agent in range(len(instance.agents)) if capped else ceilings:
            key = (tuple(ceilings.get(agent, ())), bool(capped) and instance.demands[agent] > 1)
            if any(key):
                if (position := known.setdefault(key, len(self.limits))) == len(self.limits):
                    self.limits.append(_choose_limits(key[0], capped if key[1] else ()))
                self.limits_of[agent] = position
                if private := self.limits[position].private:
                    self.private[agent] = [self._rows[agent][number] for number in private]

    def _divide(self, rows: Sequence[Row], kinds: Container[str]) -> dict[int, list[_Ceiling]]:
        """File each row as shared or as one agent's, and return each agent's ceilings."""
        ceilings: dict[int, list[_Ceiling]] = {}
        sets: dict[int, frozenset[int] | None] = {}  # by the identity of shared coefficients
        for row in rows:
            if row.kind in kinds and len(row.blocks) == 1 and len(row.blocks[0][0]) == 1:
                (agent,), weights = row.blocks[0]
                if id(weights) not in sets:
                    values = set(weights.values())
                    items = frozenset(weights if values == {1} else ())
                    sets[id(weights)] = items if min(values) > 0 else None
                if (counted := sets[id(weights)]) is not None and row.bound >= 0:
                    self._rows.setdefault(agent, []).append(row)
                    ceilings.setdefault(agent, []).append((counted, row.bound))
                    continue
            self.shared.append(row)
        return ceilings

    def owner_key(self, agent: int) -> int | None:
        """A key that is equal for agents who can share an owner; None for those who need none."""
        return -1 - agent if agent in self.private else self.limits_of[agent]

    def only_caps(self, agent: int) -> bool:
        """Whether she has limits, each on one object, and no private rows."""
        if (number := self.limits_of[agent]) is None:
            return False
        own_limits = self.limits[number]
        return len(own_limits.items) == len(own_limits.limit_of) and not own_limits.private

    def label(self, agent: int, number: int) -> str:
        """The label of the row that one of her limits stands for."""
        rows = self._rows.get(agent, [])
        instance = self._instance
        if number < len(rows):
            return rows[number].label
        return f"cap: {instance.agents[agent]} at {instance.objects[number - len(rows)]}"
