"""Which rows to name as the cause of a closing.

A certificate's author chooses its multipliers, and can put some on rows that cause nothing. So a
row is named only if it passes a test of its own. Every priced row is at its bound, as the verifier
has checked. It is named if more of the closed object, in place of an open one, would break it; or
if it keeps somebody else's chance on a row of that first kind.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import chain

from checkers import Instance
from checkers.core.rationals import Number
from checkers.model.allocation import Allocation
from checkers.model.instance import Cohort
from checkers.model.rows import Crowd
from checkers.rule.prices import PriceList
from checkers.rule.redundancy import idle_rows, proof_by_supplies
from checkers.rule.serial_rule import Steps

Column = dict[int, Number]  # a cell's coefficient in each priced row
MOST_HOLDERS = 20  # how many cohorts on a full row are examined for what keeps them there


def _few_rows_for(blockers: Sequence[set[int]]) -> list[int]:
    """Choose, greedily, a few rows that include one from each set of blocking rows."""
    chosen: list[int] = []
    left = [rows for rows in blockers if rows]
    while left:
        counts = Counter(chain.from_iterable(left))
        best = max(sorted(counts), key=counts.__getitem__)
        if counts[best] == 1:
            return chosen + sorted(map(min, left))
        chosen.append(best)
        left = [rows for rows in left if best not in rows]
    return chosen


class Causes:
    def __init__(
        self,
        instance: Instance,
        steps: Steps,
        prices: Sequence[PriceList],
        allocation: Allocation | None,
    ) -> None:
        self._instance = instance
        self._idle = set(idle_rows(instance))
        self.binds_from: dict[int, int] = {}  # by row, the first step that prices it
        self._positive: list[set[int]] = []  # by step, the rows with a positive multiplier
        real = {row: self._real_rows(row) for row in set().union(*steps.multipliers)}
        for step, multipliers in enumerate(steps.multipliers):
            self._positive.append({r for row, y in multipliers.items() if y > 0 for r in real[row]})
            for row in self._positive[-1]:
                self.binds_from.setdefault(row, step)
        self._entries: dict[Crowd, dict[int, Column]] = {}
        for row in self.binds_from:
            for crowd, weights in instance.rows[row].blocks:
                for item, weight in weights.items():
                    self._entries.setdefault(crowd, {}).setdefault(item, {})[row] = weight
        self._holders: dict[int, list[PriceList]] = {}
        for own in prices:
            held = own.cohort.allowed
            if allocation:
                held = frozenset().union(*(allocation.units[i] for i in own.cohort.members))
            for item in held:
                self._holders.setdefault(item, []).append(own)
        self._sources: dict[object, list[Column]] = {}  # by step and cohort, the open objects
        self._behind: dict[tuple[int, int], list[int]] = {}

    def _real_rows(self, row: int) -> Collection[int]:
        """The rows to name for this one. A constraint that supplies imply gives way to them."""
        if not self._instance.rows[row].stated:
            return [row]
        if row in self._idle:
            return []
        return proof_by_supplies(self._instance, row) or [row]

    def _column(self, cohort: Cohort, item: int) -> Column:
        tables = (self._entries[crowd] for crowd in cohort.crowds if crowd in self._entries)
        return {row: a for table in tables for row, a in table.get(item, {}).items()}

    def _blockers(self, source: Column, target: Column, step: int) -> set[int]:
        """The rows that moving from `source` to `target` would break, of those priced by `step`."""
        rows = source.keys() | target.keys()
        return {
            r for r in rows if target.get(r, 0) > source.get(r, 0) and self.binds_from[r] <= step
        }

    def direct(self, step: int, prices: PriceList, item: int) -> list[int]:
        """The rows that stop the cohort from taking more of the object."""
        cohort, level, _ = prices
        column = self._column(cohort, item)
        if (key := (step, cohort.crowds, cohort.allowed)) not in self._sources:
            still_open = (self._column(cohort, other) for other in level if not level[other])
            bound = ((e for e in c.items() if self.binds_from[e[0]] <= step) for c in still_open)
            self._sources[key] = [dict(column) for column in set(map(frozenset, bound))]
        every = (self._blockers(source, column, step) for source in self._sources[key])
        moves = [rows & self._positive[step] or rows for rows in every]
        return sorted(set.intersection(*moves)) or _few_rows_for(moves)

    def behind(self, step: int, row: int) -> list[int]:
        """The constraints that keep others on a row, although it is full at this step."""
        if (step, row) not in self._behind:
            items = {o for _, ws in self._instance.rows[row].blocks for o, a in ws.items() if a > 0}
            kept = [
                (own.cohort, item)
                for item in sorted(items)
                for own in self._holders.get(item, ())
                if own.closing[own.level[item]] > step
            ]
            found = (r for cell in kept[:MOST_HOLDERS] for r in self._keeping(step, row, *cell))
            self._behind[step, row] = list(dict.fromkeys(found))
        return self._behind[step, row]

    def _keeping(self, step: int, row: int, cohort: Cohort, item: int) -> list[int]:
        """The constraints that stop a cohort from leaving the object for one that frees the row."""
        own = self._column(cohort, item)
        others = (self._column(cohort, other) for other in cohort.allowed)
        exits = [other for other in others if other.get(row, 0) < own.get(row, 0)]
        chosen = _few_rows_for([self._blockers(own, other, step) for other in exits])
        return [r for r in chosen if self._instance.rows[r].stated]
