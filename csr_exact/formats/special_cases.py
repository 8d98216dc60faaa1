"""An organiser's special cases, as ordinary named constraints. docs/special-cases.md lists them.

The reader and the builder both collect them in `SpecialCases`. The constraints are written so that
they stay right when a later round drops somebody: a set is linked pair by pair, not in a chain.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

from checkers import InputError, Instance, read_instance
from checkers.core import limits, shapes
from checkers.core.errors import quote
from checkers.core.rationals import Number, number_json
from csr_exact.certificates import Json
from csr_exact.messages import reading_tables as texts
from csr_exact.options.changes import use as option
from csr_exact.rankings import entry, ties_of
from csr_exact.wording import listing


def merged(sets: Iterable[Sequence[str]]) -> list[list[str]]:
    """Join the sets that share a member."""
    home: dict[str, dict[str, None]] = {}
    for names in sets:
        whole = {member: None for name in names for member in home.get(name, (name,))}
        home |= dict.fromkeys(whole, whole)
    return [list(whole) for whole in {id(whole): whole for whole in home.values()}.values()]


def possible_objects(instance: Instance, agent: str) -> list[str]:
    """The objects that are not forbidden to an agent, with the outside option."""
    barred = set(instance.source.get("forbidden", {}).get(agent, ()))
    allowed = instance.allowed[shapes.lookup(instance.agent_index, agent, "together", "agent")]
    return [name for name in (instance.objects[o] for o in sorted(allowed)) if name not in barred]


def _real_objects(instance: Instance) -> list[str]:
    return [name for item, name in enumerate(instance.objects) if item != instance.outside]


def _with_seats_listed(ranking: list[Any], seats: list[str], outside: str | None) -> list[Any]:
    """A given seat that was not listed goes after the list, and before the outside option."""
    ties = ties_of(ranking)
    missing = [seat for seat in seats if seat != outside and not any(seat in tie for tie in ties)]
    end = next((n for n, tie in enumerate(ties) if outside in tie), len(ties))
    return [*ranking[:end], entry(missing), *ranking[end:]] if missing else ranking


def _links(instance: Instance, names: Sequence[str]) -> Iterator[Json]:
    """Whatever one of a pair gets, the other gets too.

    At equal demands that makes their rows equal. Otherwise, the larger demand includes the smaller.
    """
    objects = {name: possible_objects(instance, name) for name in names}
    rows = (len(names) - 1) * sum(map(len, objects.values())) // 2
    limits.enforce(rows, limits.ROWS, f"to keep {len(names):,} agents together, the count of rows")
    demands = {name: instance.demands[instance.agent_index[name]] for name in names}
    by_demand = sorted(names, key=demands.__getitem__)
    for first, second in combinations(by_demand, 2):
        for item in objects[first]:
            weight = 1
            most = 0
            small = demands[first]
            large = demands[second]
            if instance.object_index[item] == instance.outside and small < large:
                # Going without is no object to share: if the first has nothing, nor has the second.
                weight = large
                most = large * (small - 1)
            terms = [[first, item, weight], [second, item, -1]]
            yield {"name": f"{first} and {second} together at {item}", "terms": terms, "max": most}


def _household(instance: Instance, names: Sequence[str]) -> Json:
    if instance.outside is None:
        remedy = option("outside", "none", texts.TO_GO_WITHOUT())
        raise InputError(texts.HOUSEHOLD_NEEDS_OUTSIDE().with_remedies(remedy))
    if instance.demand > 1:
        raise InputError(texts.HOUSEHOLD_DEMAND())
    name = f"one for the household of {listing(names, 3)}"
    return {"name": name, "agents": list(names), "objects": _real_objects(instance), "max": 1}


@dataclass(frozen=True)
class CostLimit:
    """A budget. A seat costs what its object costs, plus what the agent who gets it costs."""

    most: Number
    of_objects: Mapping[str, Number]
    of_agents: Mapping[str, Number]
    on_average: bool = False
    name: str = "the budget"

    def constraint(self, instance: Instance) -> Json:
        shapes.lookup_all(instance.object_index, list(self.of_objects), self.name, "object")
        shapes.lookup_all(instance.agent_index, list(self.of_agents), self.name, "agent")
        if min([self.most, *self.of_objects.values(), *self.of_agents.values()]) < 0:
            raise InputError(texts.NEGATIVE_BUDGET(name=self.name))
        real = set(_real_objects(instance))
        terms = []
        for agent in instance.agents:
            for item in possible_objects(instance, agent):
                cost = self.of_objects.get(item, 0)
                if item in real:
                    cost += self.of_agents.get(agent, 0)
                if cost:
                    terms.append([agent, item, number_json(cost)])
        form = {"name": self.name, "terms": terms, "max": number_json(self.most)}
        return form | {"on_average": True} if self.on_average else form


@dataclass
class SpecialCases:
    """The special cases of one instance, in its own names."""

    fixed: dict[str, list[str]] = field(default_factory=dict)  # by agent, the seats given already
    least: dict[str, Number] = field(default_factory=dict)  # by agent, the fewest objects
    together: list[list[str]] = field(default_factory=list)
    apart: list[list[str]] = field(default_factory=list)
    households: list[list[str]] = field(default_factory=list)
    repeats: list[Json] = field(default_factory=list)
    activities: dict[str, list[str]] = field(default_factory=dict)  # by name, their objects
    sizes: dict[str, Number] = field(default_factory=dict)  # `sizes.with_sizes` adds these
    restrictions: list[Json] = field(default_factory=list)
    budgets: list[CostLimit] = field(default_factory=list)
    max_chance: Number | None = None

    def no_repeats(self, activity: str, objects: list[str], person: str, agents: list[str]) -> None:
        """A person, who may be several `agents`, gets at most one of an activity's objects."""
        name = f"no {activity} twice for {person}"
        self.repeats.append({"name": name, "agents": agents, "objects": objects, "max": 1})

    def no_repeats_at_all(
        self, activities: Mapping[str, list[str]], persons: Mapping[str, list[str]]
    ) -> None:
        """The same for every person and activity, in a form that grows only as they do."""
        self.activities = dict(activities)
        for person, agents in persons.items():
            name = f"no repeat for {person}"
            self.repeats.append({"name": name, "agents": agents, "each": "activity", "max": 1})

    def restrict(self, name: str, objects: list[str], barred: list[str]) -> None:
        if barred:
            self.restrictions.append({"name": name, "agents": barred, "objects": objects, "max": 0})

    def _chance_caps(self, instance: Instance) -> Iterator[Json]:
        """A pair with a floor of its own, such as a seat that is fixed, has no cap."""
        if self.max_chance is None:
            return
        if not 0 < self.max_chance <= 1:
            raise InputError(texts.BAD_CHANCE())
        cap = {"name": "the cap on each chance", "each": "cell", "on_average": True}
        cap["max"] = number_json(self.max_chance)
        exempt: dict[str, list[str]] = {}
        for form in (*instance.source.get("constraints", ()), *self._floors()):
            agents = form.get("agents", ())
            objects = form.get("objects", ())
            if len(agents) == 1 == len(objects) and form.get("min") == 1:
                exempt.setdefault(agents[0], []).extend(objects)
        yield cap | ({"agents": [a for a in instance.agents if a not in exempt]} if exempt else {})
        for agent, seats in exempt.items():
            others = [item for item in _real_objects(instance) if item not in seats]
            yield cap | {"agents": [agent], "objects": others}

    def _floors(self) -> Iterator[Json]:
        for agent, seats in self.fixed.items():
            for seat in dict.fromkeys(seats):
                name = f"{agent} is already placed at {seat}"
                yield {"name": name, "agents": [agent], "objects": [seat], "min": 1}

    def _least_demands(self, instance: Instance) -> Iterator[Json]:
        real = _real_objects(instance)
        for agent, count in self.least.items():
            name = f"minimum for {agent}"
            yield {"name": name, "agents": [agent], "objects": real, "min": number_json(count)}

    def _for_each_outcome(self, instance: Instance) -> list[Json]:
        """The constraints that chances can meet while an outcome breaks them."""
        found = [link for names in merged(self.together) for link in _links(instance, names)]
        found += [
            {"name": f"{listing(names, 3)} apart", "agents": names, "each": "object", "max": 1}
            for names in self.apart
        ]
        found += [_household(instance, names) for names in self.households]
        return found + self.repeats + [budget.constraint(instance) for budget in self.budgets]

    def added_to(self, instance: Instance) -> Instance:
        """The instance with these cases as its last constraints, and `ex_post` if they need it."""
        if self == SpecialCases(sizes=self.sizes):
            return instance
        form = dict(instance.source)
        preferences = dict(instance.source["preferences"])
        for agent, seats in self.fixed.items():
            ranking = shapes.lookup(preferences, agent, "already placed", "agent")
            shapes.lookup_all(instance.object_index, seats, f"the seat of {quote(agent)}", "object")
            preferences[agent] = _with_seats_listed(ranking, seats, form.get("outside"))
        if preferences != form["preferences"]:
            form["preferences"] = preferences
            instance = read_instance(dict(form))
        if self.activities:
            form["activities"] = self.activities
        strict = self._for_each_outcome(instance)
        if not all(constraint.get("on_average") for constraint in strict):
            form["ex_post"] = True
        added = [*self._floors(), *self.restrictions, *strict, *self._chance_caps(instance)]
        added += self._least_demands(instance)
        return read_instance(form | {"constraints": [*form.get("constraints", ()), *added]})


def with_last_tier(tiers: Mapping[str, Any], agents: Iterable[str], late: Collection[str]) -> Json:
    """Tiers in which the `late` agents come after all others, even those who had no tier."""
    after = max(tiers.values(), default=0) + 1
    return {agent: after + 1 if agent in late else tiers.get(agent, after) for agent in agents}
