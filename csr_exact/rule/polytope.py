"""An instance's rows and cells, loaded into the parametric simplex."""

from collections.abc import Container, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain
from math import lcm
from typing import TypeVar

from flint import fmpq

from checkers.core import limits
from checkers.core.rationals import Number
from checkers.model.instance import Cohort, Instance
from checkers.model.rows import Crowd, Row
from csr_exact.exact import Table
from csr_exact.rule.own_rows import OwnRows
from csr_exact.simplex.owners import LimitLayout, Owner
from csr_exact.simplex.parametric import Parametric

SOLVER_CELLS = 5_000_000
SOLVER_TERMS = 12_000_000
COLUMN_TERMS = 24_000_000
OWN_KINDS = ("cap", "max")
NOWHERE = -1  # an object that is in no row
Key = TypeVar("Key")


class Polytope:
    """The feasible allocations, as a `Parametric` engine with integer coefficients.

    Agents with equal coefficients share their cells. A ceiling on one agent alone, if its kind is
    in `own`, becomes one of her limits and not a row. It then binds only the pools of
    `add_reserves` and of owners, and costs the simplex very little.
    """

    def __init__(self, instance: Instance, rows: Sequence[Row], own: Container[str] = ()) -> None:
        self.instance = instance
        self.own = OwnRows(instance, rows, own)
        self.rows = rows = [*self.own.shared, *chain.from_iterable(self.own.private.values())]
        self._terms = limits.Meter(COLUMN_TERMS, "for the solver, the size of all types' columns")
        terms = limits.Meter(SOLVER_TERMS, "for the solver, the count of coefficients")
        terms.charge(sum([len(weights) for row in rows for _, weights in row.blocks]))
        self.factors = [_factor(row, terms) for row in rows]
        bounds = [row.bound * factor for row, factor in zip(rows, self.factors, strict=True)]
        terms.charge(len(rows) * limits.length(lcm(*{b.denominator for b in bounds})))
        self.engine = Parametric(bounds)
        self.types = instance.partition(self.own.shared)
        self.item_of: dict[int, int] = {}  # by cell
        self._families: dict[tuple[Crowd, ...], tuple[int, dict[int, int]]] = {}
        self._layouts: dict[tuple[tuple[Crowd, ...], frozenset[int], int], LimitLayout] = {}
        self._members: dict[int, Sequence[int]] = {}  # by the owner's index, her agents
        self._reserved: list[Cohort] = []
        self._entries: dict[Crowd, dict[int, dict[int, int]]] = {}
        for index, (row, factor) in enumerate(zip(self.own.shared, self.factors, strict=False)):
            for crowd, weights in row.blocks:
                table = self._entries.setdefault(crowd, {})
                for item, weight in weights.items():
                    table.setdefault(item, {})[index] = int(weight * factor)
        self._private: dict[int, list[int]] = {}  # by agent, positions in `rows`
        for index in range(len(self.own.shared), len(rows)):
            self._private.setdefault(min(rows[index].blocks[0][0]), []).append(index)

    def column(self, cohort: Cohort, item: int) -> dict[int, int]:
        column: dict[int, int] = {}
        for crowd in cohort.crowds:
            if entries := self._entries[crowd].get(item):
                column |= entries
        return column

    def cells(self, cohort: Cohort, items: Iterable[int]) -> list[int]:
        family, known = self._families.setdefault(cohort.crowds, (len(self._families), {}))
        cells = []
        for item in items:
            if item not in known:
                column = self.column(cohort, item)
                self._terms.charge(len(cohort.crowds) + len(column))
                known[item] = self.engine.add_cell(column, family)
                self.item_of[known[item]] = item
            cells.append(known[item])
        return cells

    def amounts(self, pool: int, time: fmpq | int) -> dict[int, fmpq]:
        """A pool's mass, by object."""
        return {self.item_of[c]: mass for c, mass in self.engine.amounts(pool, time).items()}

    def add_owner(self, cohort: Cohort, agents: Sequence[int]) -> Owner | None:
        """Add an owner for these agents, who have the same limits. None if they have no limits."""
        if (number := self.own.limits_of[agents[0]]) is None:
            return None
        if (key := (cohort.crowds, cohort.allowed, number)) not in self._layouts:
            own_limits = self.own.limits[number]
            items = sorted(own_limits.limit_of.keys() & cohort.allowed)
            limit_of = dict(
                zip(
                    self.cells(cohort, items),
                    map(own_limits.limit_of.__getitem__, items),
                    strict=True,
                )
            )
            cells: dict[int, list[int]] = {}
            for cell, limit in limit_of.items():
                cells.setdefault(limit, []).append(cell)
            self._layouts[key] = LimitLayout(limit_of, cells, own_limits.bounds)
        private = {}
        for row in self._private.get(agents[0], ()):
            weights = self.rows[row].blocks[0][1]
            factor = self.factors[row]
            items = [item for item in weights if item in cohort.allowed]
            scaled = (int(weights[item] * factor) for item in items)
            private[row] = dict(zip(self.cells(cohort, items), scaled, strict=True))
        owner = self.engine.add_owner(self._layouts[key], len(agents), private)
        self._members[owner.index] = agents
        return owner

    @cached_property
    def _popularity(self) -> list[int]:
        """A sort key for each object, which rises with how many agents rank it first."""
        instance = self.instance
        wanted = [0] * (len(instance.objects) + len(instance.permitted))
        for classes in instance.listed:
            if classes:
                for item in classes[0]:
                    wanted[item] += 1
        if instance.outside is not None:
            wanted[instance.outside] = -1
        return [
            *(count * len(wanted) + item for item, count in enumerate(wanted)),
            -2 * len(wanted),
        ]

    def unpopular_first(self, items: Iterable[int]) -> list[int]:
        """Sort by popularity. A pool that starts on an unpopular object seldom has to move."""
        return sorted(items, key=self._popularity.__getitem__)

    def add_reserve(self, cohort: Cohort, items: Iterable[int], owner: Owner | None) -> int:
        return self.engine.add_pool(self.cells(cohort, self.unpopular_first(items)), owner=owner)

    def add_reserves(self) -> dict[int, Number]:
        """Add a pool for each type, over all its objects, and return the masses for `fill`."""
        instance = self.instance
        owner_key = self.own.owner_key
        width = {cohort.crowds: len(cohort.allowed) for cohort in self.types}
        limits.enforce(sum(width.values()), SOLVER_CELLS, "agent types x objects")
        masses: dict[int, Number] = {}
        for cohort in self.types:
            alike: dict[object, list[int]] = {}
            for i in cohort.members:
                key = None if owner_key(i) is None else (owner_key(i), instance.demands[i])
                alike.setdefault(key, []).append(i)
            for agents in alike.values():
                self._reserved.append(cohort._replace(members=agents))
                pool = self.add_reserve(cohort, cohort.allowed, self.add_owner(cohort, agents))
                masses[pool] = instance.total_demand(agents)
        return masses

    def reserve_table(self, pools: Iterable[int], time: fmpq | int) -> Table:
        """The allocation that shares each type's reserve equally among its agents' demands."""
        table: Table = [{} for _ in self.instance.listed]
        for cohort, pool in zip(self._reserved, pools, strict=True):
            amounts = self.amounts(pool, time)
            total = self.instance.total_demand(cohort.members)
            rows: dict[int, dict[int, fmpq]] = {}  # by demand
            for agent in cohort.members:
                if (demand := self.instance.demands[agent]) not in rows:
                    rows[demand] = {o: mass * demand / total for o, mass in amounts.items()}
                table[agent] = rows[demand]
        return table

    def labelled(self, multipliers: Mapping[int, int]) -> dict[str, int]:
        """The engine's multipliers, as multipliers on the rows as the user wrote them."""
        labelled = {}
        for row, multiplier in multipliers.items():
            if (limit := self.engine.limit(row)) is None:
                labelled[self.rows[row].label] = multiplier * self.factors[row]
            else:
                for agent in self._members[limit.owner]:
                    labelled[self.own.label(agent, limit.number)] = multiplier
        return labelled


def _factor(row: Row, terms: limits.Meter) -> int:
    """The least multiplier that makes the row's coefficients integers. Its length is metered."""
    factor = lcm(*{a.denominator for _, weights in row.blocks for a in weights.values()})
    if factor != 1:
        terms.charge((limits.length(factor) - 1) * sum(len(weights) for _, weights in row.blocks))
    return factor


def deal(
    stock: Mapping[int, fmpq], claims: Iterable[tuple[Key, fmpq]]
) -> Iterable[tuple[Key, int, fmpq]]:
    """Share out the stock by the north-west corner rule, as (claimant, object, amount).

    This gives few non-zero cells, and no new denominators.
    """
    remaining = list(stock.items())[::-1]
    for key, claim in claims:
        owed = claim
        while owed:
            item, amount = remaining.pop()
            if amount > owed:
                remaining.append((item, amount - owed))
                amount = owed
            owed -= amount
            yield key, item, amount
