"""A row is one inequality `a . x <= b` on the cells of an allocation.

Above demand 1 there is also a *cap* `x <= 1` on nearly every cell. `CappedRows` is the sequence of
all rows, in which those caps are made only when they are asked for.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple

from checkers.core import limits
from checkers.core.errors import quote
from checkers.core.rationals import Number

Crowd = frozenset[int]  # a set of agents
# Every agent in the crowd has these non-zero coefficients, by object.
Block = tuple[Crowd, Mapping[int, Number]]


class Row(NamedTuple):
    """One inequality. Its crowds are disjoint, and no two have the same coefficients."""

    kind: str  # supply, copies, max, min (negated to read <=), cap or permitted
    name: str
    blocks: tuple[Block, ...]
    bound: Number

    @property
    def label(self) -> str:
        """How certificates refer to the row."""
        return f"{self.kind}: {self.name}"

    @property
    def stated(self) -> bool:
        """Whether the row is part of the paper's matrix A, and so can tell agents apart."""
        return self.kind in ("max", "min")

    @property
    def norm(self) -> Number:
        """How far the row's value can move if no cell moves by more than 1."""
        return sum(len(crowd) * max(a, -a) for crowd, ws in self.blocks for a in ws.values())

    def terms(self) -> Iterator[tuple[int, int, Number]]:
        """Each agent, object and non-zero coefficient."""
        return ((i, o, a) for crowd, ws in self.blocks for i in crowd for o, a in ws.items())

    def negated(self) -> "Row":
        """`a . x >= b`, written as a `<=` row."""
        blocks = tuple((crowd, {o: -a for o, a in ws.items()}) for crowd, ws in self.blocks)
        return Row(self.kind, self.name, blocks, -self.bound)

    def describe(self) -> str:
        return {
            "supply": "the supply of {}",
            "copies": "the copies of bundle {}",
            "max": "the ceiling of {}",
            "min": "the floor of {}",
            "cap": "the limit of one unit for {}",
            "permitted": "the permitted assignments for {}",
        }[self.kind].format(quote(self.name))


class CappedRows(Sequence[Row]):
    """The `stored` rows, and then agent by agent a cap on each of her `capped` objects."""

    def __init__(
        self,
        stored: tuple[Row, ...],
        agent_index: Mapping[str, int],
        objects: Sequence[str],
        capped: Sequence[tuple[int, ...]],  # by agent, in ascending order
    ) -> None:
        self.stored = stored
        self.capped = capped
        self._agent_index = agent_index
        self._agents = list(agent_index)
        self._objects = objects
        self._object_index = {name: item for item, name in enumerate(objects)}
        self._starts = list(accumulate(map(len, capped), initial=len(stored)))
        self.crowds = [frozenset([agent]) for agent in range(len(capped))]

    @cached_property
    def capped_objects(self) -> frozenset[int]:
        """An object is capped for all who are allowed it, or for nobody."""
        return frozenset[int]().union(*{id(items): items for items in self.capped}.values())

    def after(self, stored: Iterable[Row]) -> "CappedRows":
        """The same caps, after other rows."""
        return CappedRows(tuple(stored), self._agent_index, self._objects, self.capped)

    def position(self, agent: int, item: int) -> int | None:
        """Where the cap on this cell is among the rows, if there is one."""
        offset = bisect_right(self.capped[agent], item) - 1
        found = offset >= 0 and self.capped[agent][offset] == item
        return self._starts[agent] + offset if found else None

    def find(self, name: str) -> int | None:
        """The position of the cap named "AGENT at OBJECT", where AGENT has no " at " in it."""
        agent, _, item = name.partition(" at ")
        if agent in self._agent_index and item in self._object_index:
            return self.position(self._agent_index[agent], self._object_index[item])
        return None

    def _cap(self, agent: int, item: int) -> Row:
        name = f"{self._agents[agent]} at {self._objects[item]}"
        return Row("cap", name, ((self.crowds[agent], {item: 1}),), 1)

    @cached_property
    def _all(self) -> tuple[Row, ...]:
        what = "this task needs a row for each agent and object with copies; their count"
        limits.enforce(len(self) - len(self.stored), limits.ROWS, what)
        caps = (self._cap(agent, o) for agent, items in enumerate(self.capped) for o in items)
        return (*self.stored, *caps)

    def __getitem__(self, position: Any) -> Any:
        if isinstance(position, slice) or not 0 <= position < len(self):
            return self._all[position]
        if position < len(self.stored):
            return self.stored[position]
        agent = bisect_right(self._starts, position) - 1
        return self._cap(agent, self.capped[agent][position - self._starts[agent]])

    def __len__(self) -> int:
        return self._starts[-1]

    def __iter__(self) -> Iterator[Row]:
        return iter(self._all)

    def __add__(self, more: Iterable[Row]) -> tuple[Row, ...]:
        return (*self, *more)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, tuple | CappedRows) and self._all == tuple(other)


class CappedIndex(Mapping[str, int]):
    """The position of each of these rows, by its label."""

    def __init__(self, rows: CappedRows) -> None:
        self._rows = rows
        self._stored = {row.label: position for position, row in enumerate(rows.stored)}

    def __getitem__(self, label: str) -> int:
        if label.startswith("cap: ") and (position := self._rows.find(label[5:])) is not None:
            return position
        return self._stored[label]

    def __iter__(self) -> Iterator[str]:
        return (row.label for row in self._rows)

    def __len__(self) -> int:
        return len(self._rows)


def stored_rows(rows: Sequence[Row]) -> Sequence[Row]:
    """The rows, less any caps that are made on demand. Each keeps its position."""
    return rows.stored if type(rows) is CappedRows else rows


def crowds_of(rows: Iterable[Row]) -> dict[Crowd, None]:
    """The crowds that the rows name, in order."""
    if type(rows) is CappedRows:
        capped = (crowd for crowd, items in zip(rows.crowds, rows.capped, strict=True) if items)
        return crowds_of(rows.stored) | dict.fromkeys(capped)
    return {crowd: None for row in rows for crowd, _ in row.blocks}
