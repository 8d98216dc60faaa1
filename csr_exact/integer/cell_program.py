"""Minimise a cost on the cells of an allocation, with HiGHS. Its answers are only suggestions."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction

from checkers import Instance
from checkers.audits.objectives import CellWeight
from checkers.core.rationals import Number
from checkers.integer.assignments import excesses
from checkers.model.allocation import Allocation
from checkers.model.feasibility import row_slacks, violations
from checkers.model.rows import Block, stored_rows
from csr_exact.budget import TimeBudget
from csr_exact.integer.highs import FloatLP

_DENOMINATOR = 10**6  # the largest with which a float is taken for a fraction
_ATTEMPTS = ({"solver": "simplex"}, {"solver": "simplex", "presolve": "off"})


class CellProgram:
    """A variable for each agent and each allowed object, under the instance's rows."""

    def __init__(self, instance: Instance, budget: TimeBudget) -> None:
        self._instance = instance
        self._budget = budget
        self._lp = FloatLP()
        self._cells = [
            (i, o) for i, allowed in enumerate(instance.allowed) for o in sorted(allowed)
        ]
        self._column = {cell: column for column, cell in enumerate(self._cells)}
        self._has_switches = False

        ranges = []
        for agent, item in self._cells:
            # Only the outside option can be held twice.
            ranges.append((0, instance.demands[agent] if item == instance.outside else 1))
        self._lp.add_columns(ranges)
        rows = stored_rows(instance.rows)
        self._rows = self._lp.add_rows(
            [(-math.inf, float(row.bound)) for row in rows],
            [self._entries(row.blocks) for row in rows],
        )
        own_cells = [
            {self._column[agent, item]: 1.0 for item in allowed}
            for agent, allowed in enumerate(instance.allowed)
        ]
        self._lp.add_rows([(demand, demand) for demand in instance.demands], own_cells)

    def _entries(self, blocks: Iterable[Block]) -> dict[int, float]:
        entries = {}
        for crowd, weights in blocks:
            for agent in crowd:
                for item in self._instance.allowed[agent].intersection(weights):
                    entries[self._column[agent, item]] = float(weights[item])
        return entries

    def _by_column(self, weight: CellWeight) -> list[float]:
        """The selector of a permitted list has no weights, and nor have the switches."""
        agents = len(self._instance.agents)
        values = [float(weight(i, o)) if i < agents else 0.0 for i, o in self._cells]
        return values + [0.0] * (self._lp.columns - len(values))

    def limit(self, weight: CellWeight, most: Number) -> int:
        """Add the row that the weighted sum is at most this, and give its number."""
        entries = {column: value for column, value in enumerate(self._by_column(weight)) if value}
        return self._lp.add_rows([(-math.inf, float(most))], [entries])[0]

    def _add_switches(self) -> None:
        """For each `or_zero` constraint, a variable that says whether its sum is in its bounds."""
        self._has_switches = True
        for rule in self._instance.or_zero:
            entries = self._entries(rule.blocks)
            widest = sum(map(abs, entries.values())) * self._instance.demand
            low = -widest if rule.low is None else float(rule.low)
            high = widest if rule.high is None else float(rule.high)
            (switch,) = self._lp.add_columns([(0, 1)])
            self._lp.add_rows(
                [(0, math.inf), (-math.inf, 0)],
                [{**entries, switch: -low}, {**entries, switch: -high}],
            )

    def _allocation(self, values: Iterable[float]) -> Allocation:
        chances = {
            cell: Fraction(value).limit_denominator(_DENOMINATOR)
            for cell, value in zip(self._cells, values, strict=False)
            if value > 1 / _DENOMINATOR
        }
        scale = math.lcm(*{chance.denominator for chance in chances.values()})
        units: list[dict[int, int]] = [{} for _ in self._instance.allowed]
        for (agent, item), chance in chances.items():
            units[agent][item] = int(chance * scale)
        return Allocation(units, scale)

    def _meets_rows(self, allocation: Allocation) -> bool:
        slacks = row_slacks(self._instance, allocation)
        return not any(violations(self._instance, allocation, slacks))

    def _is_assignment(self, allocation: Allocation) -> bool:
        if allocation.scale != 1 or not self._meets_rows(allocation):
            return False
        return not (
            self._instance.or_zero and excesses(self._instance, hands(self._instance, allocation))
        )

    def cheapest(self, cost: CellWeight) -> Allocation | None:
        """A feasible allocation that HiGHS takes to be the cheapest, if one is found."""
        self._lp.set_costs(self._by_column(cost))
        if not self._lp.solve(self._budget, _ATTEMPTS):
            return None
        allocation = self._allocation(self._lp.values())
        return allocation if self._meets_rows(allocation) else None

    def prices(self) -> Iterator[tuple[int, float]]:
        """After `cheapest`, each row's number and its multiplier, where that is positive."""
        for row, dual in enumerate(self._lp.duals()):
            if dual < 0:
                yield row, -dual

    def is_instance_row(self, row: int) -> bool:
        return row in self._rows

    def cheapest_assignment(self, cost: CellWeight) -> Allocation | None:
        """The same among whole assignments. After a search, `cheapest` is whole as well."""
        relaxed = self.cheapest(cost)
        if relaxed is not None and self._is_assignment(relaxed):
            return relaxed
        if not self._has_switches:
            self._add_switches()
        point = self._lp.solve_integer(self._budget, solver="choose", mip_rel_gap=0.0)
        if point is None:
            return None
        allocation = self._allocation(point)
        return allocation if self._is_assignment(allocation) else None


def hands(instance: Instance, whole: Allocation) -> tuple[tuple[int, ...], ...]:
    """Each agent's objects in a whole allocation, each as often as it is held."""
    rows = whole.units[: len(instance.agents)]
    return tuple(tuple(o for o in sorted(row) for _ in range(row[o])) for row in rows)
