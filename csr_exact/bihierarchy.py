"""Say whether an instance's constraints form a bi-hierarchy, in the user's own names."""

from collections.abc import Sequence
from dataclasses import dataclass

from checkers import Instance
from checkers.core import limits
from checkers.lotteries.hierarchy import Hierarchies, Quota, coefficients, counting_rows
from csr_exact import notebook
from csr_exact.formats.loading import Source, load_instance


@dataclass(frozen=True, repr=False)
class Structure:
    """Whether an instance is a bi-hierarchy. Exactly one of the first three attributes is set.

    Attributes:
        hierarchies: Two lists of the sets that are bounded. Within a list, no two sets cross.
        odd_cycle: An odd number of sets, of which each crosses the next, and the last the first.
        weighted: A row with unequal coefficients, which is therefore no bound on a set.
        is_bihierarchy: Whether `hierarchies` is set.
        integral: Whether it is a bi-hierarchy whose bounds are all whole numbers.

    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
    >>> structure(two).hierarchies[0]
    ["each agent's demand"]
    """

    hierarchies: tuple[list[str], list[str]] | None = None
    odd_cycle: list[str] | None = None
    weighted: str | None = None
    integral: bool = False

    @property
    def is_bihierarchy(self) -> bool:
        return self.hierarchies is not None

    @property
    def _summary(self) -> str:
        return "a bi-hierarchy" if self.is_bihierarchy else "not a bi-hierarchy"

    def __repr__(self) -> str:
        return f"<Structure: {self._summary}>"

    def _repr_html_(self) -> str:
        parts = dict(
            zip(("first hierarchy", "second hierarchy"), self.hierarchies or (), strict=False)
        )
        parts["odd cycle"] = self.odd_cycle or []
        parts["weighted row"] = [self.weighted] if self.weighted else []
        rows = [(part, name) for part, names in parts.items() for name in names]
        return notebook.table(self._summary.capitalize(), ("part", "set"), rows, len(rows))


def _demand(instance: Instance, agent: int) -> str:
    return f"the demand of {instance.name_agent(agent)}"


def _names(instance: Instance, quotas: Sequence[Quota]) -> list[str]:
    agents = sorted(agent for quota in quotas for agent in quota.agents)
    rows = [row.describe() for quota in quotas for row in quota.rows]
    if len(agents) == len(instance.listed):
        return ["each agent's demand", *rows]
    return [*(_demand(instance, agent) for agent in agents), *rows]


def structure(source: Source) -> Structure:
    """Say whether the demands, supplies and constraints form a bi-hierarchy.

    If they do, and the bounds are whole numbers, every feasible allocation is a lottery over
    feasible assignments.

    Args:
        source: The instance: a path, a mapping in the JSON form, or an `Instance`.

    Returns:
        A `Structure`, with the two hierarchies or the reason why there are none.

    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
    >>> structure(two)
    <Structure: a bi-hierarchy>
    """
    instance = load_instance(source)
    # A cap is on one cell, and so crosses nothing. Where there are very many, they go unnamed.
    rows = counting_rows(instance, caps=len(instance.rows) <= limits.ROWS)
    if weighted := next((row for row in rows if len(coefficients(row)) > 1), None):
        return Structure(weighted=weighted.describe())
    found = Hierarchies(instance, rows)
    if cycle := found.odd_cycle:
        return Structure(
            odd_cycle=[
                q.rows[0].describe() if q.rows else _demand(instance, q.agents[0]) for q in cycle
            ]
        )
    first, second = ([q for n, q in enumerate(found.quotas) if found.side[n] == s] for s in (0, 1))
    integral = all(row.bound % a == 0 for row in rows for a in coefficients(row))
    return Structure((_names(instance, first), _names(instance, second)), integral=integral)
