"""Leave out the many rows that keep a pair together at objects which neither of them listed.

A pair has a row for each object, and nearly all of those lie *dormant*. So the solver runs with
only their sum, and again with any that its answer breaks. An answer that is best under weaker rows,
and meets them all, is best under all of them, by the same proof.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import chain
from typing import TypeVar

from checkers import Instance
from checkers.core.rationals import Number
from checkers.model.allocation import Allocation, read_allocation
from checkers.model.feasibility import stored_slacks
from checkers.model.rows import CappedRows, Crowd, Row, stored_rows
from csr_exact.certificates import Json
from csr_exact.rule.attempts import attempt
from csr_exact.rule.eating import Progress

MANY_ROWS = 10_000  # with fewer dormant rows than this, a second run would cost more than they do
T = TypeVar("T")


def _pattern(row: Row) -> tuple[object, ...]:
    """What the rows of one pair have in common."""
    return tuple((crowd, *weights.values()) for crowd, weights in row.blocks)


def _sum_of(rows: list[Row]) -> Row:
    """The sum of rows with one pattern. It goes by the label of the first."""
    blocks = []
    for position, (crowd, _) in enumerate(rows[0].blocks):
        total: dict[int, Number] = {}
        for row in rows:
            for item, weight in row.blocks[position][1].items():
                total[item] = total.get(item, 0) + weight
        blocks.append((crowd, total))
    return rows[0]._replace(blocks=tuple(blocks))


class DormantRows:
    """Which rows of an instance are left out for now."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._dormant: set[str] = set()
        self._parts: dict[str, list[str]] = {}  # by the label of a sum of rows, their labels
        if len(stored_rows(instance.rows)) >= MANY_ROWS and not instance.permitted:
            self._listed = [set(chain.from_iterable(ties)) for ties in instance.listed]
            rows = stored_rows(instance.rows)
            self._dormant = {row.label for row in rows if self._can_sleep(row)}
        if len(self._dormant) < MANY_ROWS:
            self._dormant = set()

    def _can_sleep(self, row: Row) -> bool:
        sizes = [len(crowd) * len(weights) for crowd, weights in row.blocks]
        if not row.stated or row.bound != 0 or sizes != [1, 1]:
            return False
        return all(
            self._listed[agent].isdisjoint(weights)
            for crowd, weights in row.blocks
            for agent in crowd
        )

    def awake(self) -> Instance:
        """The instance in which each pair's dormant rows are replaced by their sum.

        Without that sum, one could get a listed object while the other slips away to another.
        """
        instance = self._instance
        if not self._dormant:
            self._parts = {}
            return instance
        rows: list[Row] = []
        alike: dict[object, list[Row]] = {}
        for row in stored_rows(instance.rows):
            if row.label not in self._dormant:
                rows.append(row)
            else:
                alike.setdefault(_pattern(row), []).append(row)
        self._parts = {same[0].label: [row.label for row in same] for same in alike.values()}
        rows += map(_sum_of, alike.values())
        if isinstance(instance.rows, CappedRows):
            return replace(instance, rows=instance.rows.after(rows))
        return replace(instance, rows=tuple(rows))

    def wake(self, allocation: Allocation) -> bool:
        """Bring back the dormant rows of any agents who break one. False if none is broken."""
        slacks = stored_slacks(self._instance, allocation)
        broken = {_crowds(row) for row, slack in slacks if slack < 0}
        rows = stored_rows(self._instance.rows)
        self._dormant -= {row.label for row in rows if broken and _crowds(row) in broken}
        return bool(broken)

    def spread(self, multipliers: Mapping[str, T]) -> dict[str, T]:
        """Multipliers on the rows of `awake`, as multipliers on the instance's own rows."""
        return {
            part: value
            for label, value in multipliers.items()
            for part in self._parts.get(label, (label,))
        }

    def solved(
        self, solve: Callable[[Instance], T | None], read: Callable[[T], Allocation]
    ) -> T | None:
        """The first answer of `solve` that breaks no row; None if the rows cannot be met."""
        while True:
            answer = solve(self.awake())
            if answer is None or not (self._dormant and self.wake(read(answer))):
                return answer


def _crowds(row: Row) -> frozenset[Crowd]:
    return frozenset(crowd for crowd, _ in row.blocks)


def attempt_with_few_rows(instance: Instance, progress: Progress | None) -> Json | None:
    """The rule's allocation and steps as JSON data; None if the rows cannot all be met."""
    dormant = DormantRows(instance)
    outcome = dormant.solved(
        lambda awake: attempt(awake, progress), lambda found: read_allocation(instance, found)
    )
    if outcome is None:
        return None
    steps = [
        step | {"multipliers": dormant.spread(step["multipliers"])} for step in outcome["steps"]
    ]
    return outcome | {"steps": steps}
