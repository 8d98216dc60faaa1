"""What an instance means: agents, their ranked classes, and rows `a . x <= b`.

Agents and objects are numbered in the order of the file. An instance with a list of permitted
assignments has one more agent, the *selector*, and one more object for each listed assignment.
The selector is indifferent between those, and her probabilities are the weights on the list.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

from checkers.core.errors import InputError, quote
from checkers.core.jsonfile import digest
from checkers.core.rationals import Number
from checkers.model import clock
from checkers.model.priorities import Priorities
from checkers.model.rows import Block, CappedIndex, CappedRows, Crowd, Row, crowds_of

EXTENSIONS = frozenset(("demand", "tiers", "speeds", "ex_post"))  # of the rule
_NO_PRIORITIES = (
    'the Constrained Serial Rule has no "priorities" or "lottery_order". To serve some people '
    'first everywhere, use "tiers"; to reserve seats at an object, use a quota. A list that was '
    "made by priorities can be audited for stable and deferred-acceptance"
)

Tie = tuple[int, ...]


class OrZero(NamedTuple):
    """In a whole assignment this sum is zero, or within its bounds."""

    name: str
    blocks: tuple[Block, ...]
    low: Number | None
    high: Number | None


class Cohort(NamedTuple):
    """Agents with the same coefficients in some rows, and the same allowed objects."""

    members: list[int]
    crowds: tuple[Crowd, ...]
    allowed: frozenset[int]


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """An allocation problem, read and checked. `read_instance` and `load_instance` make one.

    Attributes:
        agents: Their names. Everywhere else, an agent is her position here.
        objects: Likewise, with the outside option last.
        supplies: By object; None is unlimited.
        rows: The supplies and constraints, as inequalities.
        source: The instance in its JSON form.
        sha256: The digest of `source`, by which a certificate is tied to it.

    >>> from checkers import read_instance
    >>> instance = read_instance({"objects": {"a": 1, "b": 2}, "preferences": {"x": ["b"]}})
    >>> instance
    <Instance: 1 agents, 2 objects>
    >>> [[instance.objects[item] for item in tie] for tie in instance.classes(0)]
    [['b'], ['a']]
    """

    source: dict[str, Any]  # the user's own statement, as plain JSON data
    agents: tuple[str, ...]
    objects: tuple[str, ...]
    supplies: tuple[Number | None, ...]  # None is unlimited
    outside: int | None
    demand: int  # the largest of `demands`
    listed: tuple[tuple[Tie, ...], ...]  # each agent's classes, less the tie of unranked objects
    allowed: tuple[frozenset[int], ...]
    rows: Sequence[Row]
    permitted: tuple[tuple[int, ...], ...]  # each gives every agent's object
    # These three have an entry for each of `listed`. Tiers count from 0, with no gaps.
    demands: tuple[int, ...] = ()
    tiers: tuple[int, ...] = ()
    speeds: tuple[Number, ...] = ()
    written: range = range(0)  # where in `rows` the user's own "constraints" are
    # If set, an allocation must also be a lottery over whole assignments that meet every row and
    # every `or_zero` constraint. The rows alone then describe too large a set.
    ex_post: bool = False
    or_zero: tuple[OrZero, ...] = ()
    size: int = 0  # of the rows as read, in the units of `limits.COEFFICIENTS`
    on_average: frozenset[str] = frozenset()  # names of constraints that bound the chances alone
    priorities: Priorities | None = None
    # Set by the reader alone. `dataclasses.replace` does not copy it.
    unedited: bool = field(default=False, init=False)

    def __post_init__(self) -> None:
        """Left unsaid, everyone has the same demand, tier and speed."""
        if not self.demands:
            selector = (1,) if self.permitted else ()
            object.__setattr__(self, "demands", (self.demand,) * len(self.agents) + selector)
        object.__setattr__(self, "tiers", self.tiers or (0,) * len(self.listed))
        object.__setattr__(self, "speeds", self.speeds or (1,) * len(self.listed))

    def __repr__(self) -> str:
        return f"<Instance: {len(self.agents)} agents, {len(self.objects)} objects>"

    def was_read_from(self, source: object) -> bool:
        """Whether reading this very object again would only repeat the work."""
        return self.unedited and source is self.source

    def classes(self, agent: int, among: Iterable[int] | None = None) -> Iterator[Tie]:
        """The agent's indifference classes, best first. The last is built only if reached.

        With `among`, that class keeps only the objects that are among those, and may be empty.
        """
        return chain(self.listed[agent], self._unranked(agent, among))

    def _unranked(self, agent: int, among: Iterable[int] | None) -> Iterator[Tie]:
        allowed = self.allowed[agent]
        ranked = chain.from_iterable(self.listed[agent])
        if among is None:
            if unranked := allowed.difference(ranked):
                yield tuple(sorted(unranked))
        elif not allowed <= (items := set(ranked)):
            yield tuple(sorted(allowed.intersection(among) - items))

    def partition(self, rows: Iterable[Row]) -> list[Cohort]:
        """Split the agents into the cohorts that these rows cannot tell apart."""
        memberships: list[list[Crowd]] = [[] for _ in self.listed]
        for crowd in crowds_of(rows):
            for agent in crowd:
                memberships[agent].append(crowd)
        members: dict[tuple[tuple[Crowd, ...], frozenset[int]], list[int]] = {}
        for agent, key in enumerate(zip(map(tuple, memberships), self.allowed, strict=True)):
            members.setdefault(key, []).append(agent)
        return [Cohort(agents, *key) for key, agents in members.items()]

    @cached_property
    def cohorts(self) -> list[Cohort]:
        return self.partition(self.rows)

    @cached_property
    def cohorts_in(self) -> dict[Crowd, list[Cohort]]:
        inside: dict[Crowd, list[Cohort]] = {}
        for cohort in self.cohorts:
            for crowd in cohort.crowds:
                inside.setdefault(crowd, []).append(cohort)
        return inside

    @cached_property
    def paces(self) -> list[clock.Pace]:
        """For each of `listed`, when and how fast she eats. The selector keeps the first's pace."""
        count = len(self.agents)
        paces = clock.paces(self.demands[:count], self.tiers[:count], self.speeds[:count])
        return [*paces, paces[0]] if self.permitted else paces

    @cached_property
    def horizon(self) -> Number:
        """The time by which everyone has met her demand."""
        return max(pace.finish for pace in set(self.paces))

    def total_demand(self, agents: Iterable[int]) -> int:
        return sum(map(self.demands.__getitem__, agents))

    @cached_property
    def agent_index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.agents)}

    @cached_property
    def object_index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.objects)}

    @cached_property
    def row_index(self) -> Mapping[str, int]:
        if type(self.rows) is CappedRows:
            return CappedIndex(self.rows)
        return {row.label: index for index, row in enumerate(self.rows)}

    @cached_property
    def sha256(self) -> str:
        return digest(self.source)

    @cached_property
    def extensions(self) -> frozenset[str]:
        """What the instance uses beyond the paper's model, by the key that states it."""
        varied = {"demand": self.demands, "tiers": self.tiers, "speeds": self.speeds}
        used = {key for key, values in varied.items() if len(set(values[: len(self.agents)])) > 1}
        given = {"ex_post": self.ex_post, "priorities": self.priorities}
        return frozenset(used.union(key for key, value in given.items() if value))

    def is_on_average(self, row: Row) -> bool:
        """Whether the row is about chances alone, so that no whole assignment can break it."""
        return row.name in self.on_average and row.stated

    def refuse(self, keys: Iterable[str], task: str) -> None:
        """Stop a task that would ignore one of these extensions."""
        for key in sorted(self.extensions.intersection(keys)):
            if key == "priorities":
                raise InputError(_NO_PRIORITIES)
            what = 'a "demand" for each agent' if key == "demand" else quote(key)
            raise InputError(f"{task} is not available for an instance with {what}")

    @property
    def unconstrained(self) -> bool:
        """Unit demand and the objects' own supplies, with nothing else."""
        plain = self.demand == 1 and "bundles" not in self.source and not self.extensions
        # Forbidden objects constrain others only if an agent cannot fall back on the outside.
        free = self.outside is not None or all(len(a) == len(self.objects) for a in self.allowed)
        return plain and free and all(row.kind == "supply" for row in self.rows)

    def name_agent(self, agent: int) -> str:
        if agent < len(self.agents):
            return f"agent {quote(self.agents[agent])}"
        return "the lottery over permitted assignments"

    def name_object(self, item: int) -> str:
        if item < len(self.objects):
            return quote(self.objects[item])
        return f"assignment {item - len(self.objects) + 1}"
