"""Whether the constraints form a bi-hierarchy (Budish, Che, Kojima and Milgrom).

Two sets of cells *cross* if they overlap and neither holds the other. The sets split into two
hierarchies exactly when the graph of crossings has no odd cycle. Each agent's demand and each supply
is one of the sets, and forbidden cells belong to none.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from checkers import Instance
from checkers.agent_types import idle_rows
from checkers.instance import Row
from csr_exact.formats.loading import Source, load_instance

Cell = tuple[int, int]


class Quota(NamedTuple):
    """A set of cells, and the rows that bound it. A demand has none."""

    name: str
    rows: list[Row]
    agents: list[int]  # for a demand, all the agents that this one stands for


@dataclass(frozen=True)
class Structure:
    """Exactly one of `hierarchies`, `odd_cycle` and `weighted` is set."""

    hierarchies: tuple[list[str], list[str]] | None = None
    odd_cycle: list[str] | None = None  # each crosses the next, and the last the first
    weighted: str | None = None  # a row with unequal coefficients, which bounds no set
    integral: bool = False  # all bounds are whole numbers
    sides: tuple[list[Quota], list[Quota]] = field(default=([], []), repr=False)

    @property
    def is_bihierarchy(self) -> bool:
        return self.hierarchies is not None


def _coefficients(row: Row) -> set[Fraction | int]:
    return {a for _, weights in row.blocks for a in weights.values()}


def _quotas(instance: Instance, rows: Sequence[Row]) -> list[tuple[frozenset[Cell], Quota]]:
    """The distinct sets, over two agents of each cohort: more would cross nothing new."""
    cohorts = instance.partition(rows)
    inside: dict[frozenset[int], list[int]] = {}
    quotas: dict[frozenset[Cell], Quota] = {}
    for cohort in cohorts:
        for agent, stands_for in zip(
            cohort.members[:2], (cohort.members[:1], cohort.members[1:]), strict=False
        ):
            name = f"the demand of {instance.name_agent(agent)}"
            quotas[frozenset((agent, o) for o in cohort.allowed)] = Quota(name, [], stands_for)
            for crowd in cohort.crowds:
                inside.setdefault(crowd, []).append(agent)
    found = list(quotas.items())
    quotas = {}
    for row in rows:
        pairs = ((i, o) for crowd, weights in row.blocks for i in inside[crowd] for o in weights)
        cells = frozenset((i, o) for i, o in pairs if o in instance.allowed[i])
        quotas.setdefault(cells, Quota(row.describe(), [], [])).rows.append(row)
    return found + list(quotas.items())


def _odd_cycle(parent: dict[int, int], first: int, second: int) -> list[int]:
    """Two neighbours at the same depth of a breadth-first tree, joined through their ancestor."""
    left, right = [first], [second]
    while left[-1] != right[-1]:
        left.append(parent[left[-1]])
        right.append(parent[right[-1]])
    return left + right[-2::-1]


def _names(instance: Instance, quotas: Sequence[Quota]) -> list[str]:
    agents = sorted(agent for quota in quotas for agent in quota.agents)
    demands = [f"the demand of {instance.name_agent(agent)}" for agent in agents]
    rows = [row.describe() for quota in quotas for row in quota.rows]
    return (["each agent's demand"] if len(agents) == len(instance.listed) else demands) + rows


def structure(source: Source) -> Structure:
    """The two hierarchies, or an odd cycle of crossing sets, in the user's own names."""
    instance = load_instance(source)
    idle = set(idle_rows(instance))
    rows = [row for index, row in enumerate(instance.rows) if index not in idle]
    if weighted := next((row for row in rows if len(_coefficients(row)) > 1), None):
        return Structure(weighted=weighted.describe())
    quotas = _quotas(instance, rows)
    holders: dict[Cell, list[int]] = {}
    for index, (cells, _) in enumerate(quotas):
        for cell in cells:
            holders.setdefault(cell, []).append(index)
    side: dict[int, int] = {}
    parent: dict[int, int] = {}
    for root in (root for root in range(len(quotas)) if root not in side):
        side[root], queue = int(bool(quotas[root][1].rows)), deque([root])
        while queue:
            current = queue.popleft()
            cells = quotas[current][0]
            for other in sorted({index for cell in cells for index in holders[cell]}):
                if cells <= quotas[other][0] or quotas[other][0] <= cells:
                    continue
                if other not in side:
                    side[other], parent[other] = 1 - side[current], current
                    queue.append(other)
                elif side[other] == side[current]:
                    return Structure(
                        odd_cycle=[quotas[n][1].name for n in _odd_cycle(parent, current, other)]
                    )
    first, second = ([quota for n, (_, quota) in enumerate(quotas) if side[n] == s] for s in (0, 1))
    names = _names(instance, first), _names(instance, second)
    integral = all(row.bound % a == 0 for row in rows for a in _coefficients(row))
    return Structure(names, integral=integral, sides=(first, second))
