"""The premises of an impossibility proof: what an axiom says at one or two named profiles.

The variable `(p, i, o)` is the probability that an unknown mechanism gives agent i object o at
profile p. A certificate only points at a premise. Its inequalities are made here, from the
catalogue of axioms, unless it is a stated hypothesis. docs/theorems.md lists the forms.
"""

import json
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from checkers.core import shapes
from checkers.core.errors import InputError, require
from checkers.integer.assignments import Assignment
from checkers.model.allocation import read_allocation
from checkers.model.instance import Instance
from checkers.properties import pareto
from checkers.properties.agent_types import Types
from checkers.properties.axioms import AXIOMS, FAIRNESS, INCENTIVES, JOINT, WASTE
from checkers.properties.conditions import Condition, cells_of, equal
from checkers.properties.incentives import TRUTH
from checkers.properties.joint import liars
from checkers.properties.renaming import Profile, Renaming
from checkers.rule.redundancy import read_set_aside
from checkers.theorems.question import SYMMETRIES, Asked

Json = Mapping[str, Any]


class Link(NamedTuple):
    """A profile, as what a renaming makes of a listed one."""

    number: int
    renaming: Renaming


class Premise(NamedTuple):
    axiom: str  # one of the catalogue, a hypothesis's label, or "feasible" or "renaming"
    condition: Condition
    profile: int
    links: tuple[Link, ...] = ()  # the second profile; or each profile of a hypothesis
    agent: int | None = None  # who misreports
    trade: pareto.Cells | None = None

    @property
    def axioms(self) -> list[str]:
        own = [] if self.axiom in ("feasible", "renaming") else [self.axiom]
        return own + sorted({axiom for link in self.links for axiom in link.renaming.axioms})

    @property
    def profiles(self) -> set[int]:
        return {self.profile, *(link.number for link in self.links)}


def at_profile(condition: Condition, profile: Hashable) -> Condition:
    return condition.renamed(lambda cell: (profile, *cell))


def at_links(condition: Condition, links: Sequence[Link]) -> Condition:
    """A condition on variables (position in `links`, agent, object), at the listed profiles."""
    backs = [link.renaming.inverse() for link in links]
    return condition.renamed(lambda v: (links[v[0]].number, *backs[v[0]].cell(v[1:])))


def on_misreport(condition: Condition, agent: int, truth: int, lie: Link) -> Condition:
    back = lie.renaming.inverse()
    return condition.renamed(
        lambda v: (truth, agent, v[1]) if v[0] == TRUTH else (lie.number, *back.cell((agent, v[1])))
    )


def on_renaming(instance: Instance, cell: tuple[int, int], profile: int, same: Link) -> Condition:
    about = {"agent": instance.agents[cell[0]], "object": instance.objects[cell[1]]}
    source = (same.number, *same.renaming.inverse().cell(cell))
    return Condition(about, [[equal({(profile, *cell): 1}, {source: 1})]])


def _key(data: object) -> str:
    return json.dumps(data, sort_keys=True, default=str)


class PremiseReader:
    """Turns a certificate's pointers into the conditions that the axioms state."""

    def __init__(self, asked: Asked, profiles: Sequence[Profile]) -> None:
        """With no domain, the one profile is `ONE_INSTANCE`."""
        self.asked = asked
        self.domain = asked.domain
        self.profiles = profiles
        self.instances = [asked.at(profile) for profile in profiles]
        setting = asked.instance
        self.unchanged = Renaming(tuple(range(len(setting.agents))), ())
        if self.domain:
            self.unchanged = self.domain.unchanged
        self._groups: dict[str, dict[str, Condition]] = {}
        self._optimal: dict[int, list[Assignment]] = {}

    def profile(self, value: object, place: str) -> int:
        if type(value) is not int or not 1 <= value <= len(self.instances):
            raise InputError(f"{place}: expected a profile's number, 1 to {len(self.instances)}")
        return value - 1

    def link(self, number: object, fields: Json, place: str) -> tuple[Link, Profile]:
        """The profile with that number, after any "renaming" in the fields."""
        link = Link(self.profile(number, place), self.unchanged)
        if "renaming" not in fields:
            return link, self.profiles[link.number]
        if self.domain is None:
            raise InputError(f"{place}: a renaming is about a domain, not one instance")
        renaming = self.domain.read_renaming(fields["renaming"], f"{place}, renaming")
        return Link(link.number, renaming), renaming.profile(self.profiles[link.number])

    def _pick(
        self, group: object, conditions: Callable[[], Iterable[Condition]], data: Json, place: str
    ) -> Condition:
        if (key := _key(group)) not in self._groups:
            self._groups[key] = {_key(c.about): c for c in conditions()}
        require(_key(data["which"]) in self._groups[key], f"{place}: the axiom says no such thing")
        return self._groups[key][_key(data["which"])]

    def read(self, data: object, place: str) -> Premise:
        fields = shapes.mapping(data, place)
        names = ["feasible", "renaming", *(a for a in AXIOMS if a not in SYMMETRIES)]
        axiom = shapes.choice(fields.get("axiom"), f"{place}, axiom", [*names, *self.asked.stated])
        if axiom in self.asked.stated:
            return self._hypothesis(axiom, fields, place)
        profile = self.profile(fields.get("profile"), place)
        if axiom in INCENTIVES or axiom in JOINT or axiom == "renaming":
            return self._of_two_profiles(axiom, profile, fields, place)
        instance = self.instances[profile]
        trade = None
        if axiom == "feasible" or axiom in WASTE:
            shapes.record(fields, place, ("axiom", "profile", "which"))
            conditions = partial(WASTE[axiom], instance, None) if axiom in WASTE else None
            conditions = conditions or partial(pareto.feasible, instance)
            condition = self._pick([axiom, profile], conditions, fields, place)
        elif axiom in FAIRNESS:
            condition = self._fairness(axiom, profile, fields, place)
        elif axiom == "efficient" and "trade" in fields:
            shapes.record(fields, place, ("axiom", "profile", "trade"), ["weights"])
            trade = cells_of(read_allocation(instance, {**fields, "allocation": fields["trade"]}))
            condition = Condition({}, pareto.blocked(instance, trade))
        else:
            shapes.record(fields, place, ("axiom", "profile", "cells"))
            implied = axiom != "efficient" or pareto.efficient_is_ex_post_efficient(instance)
            require(implied, f"{place}: here efficiency does not imply ex-post efficiency")
            weights = cells_of(read_allocation(instance, {"allocation": fields["cells"]}))
            condition = Condition({}, pareto.within_optimal(self._optimal_at(profile), weights))
        return Premise(axiom, at_profile(condition, profile), profile, trade=trade)

    def _optimal_at(self, profile: int) -> list[Assignment]:
        if profile not in self._optimal:
            self._optimal[profile] = pareto.optimal_assignments(self.instances[profile])
        return self._optimal[profile]

    def _fairness(self, axiom: str, profile: int, fields: Json, place: str) -> Condition:
        shapes.record(fields, place, ("axiom", "profile", "which"), ["implied"])
        instance = self.instances[profile]
        implied = fields.get("implied", [])
        name = shapes.mapping(fields["which"], place).get("agent")
        agent = shapes.lookup(instance.agent_index, name, place, "agent")

        def conditions() -> Iterable[Condition]:
            types = Types(instance, read_set_aside(instance, implied)).members
            return FAIRNESS[axiom](instance, agent, next(t for t in types if agent in t))

        return self._pick([axiom, profile, agent, implied], conditions, fields, place)

    def _hypothesis(self, label: str, fields: Json, place: str) -> Premise:
        shapes.record(fields, place, ("axiom", "number", "at"))
        listed = self.asked.stated[label].hypotheses
        number = fields["number"]
        if type(number) is not int or not 1 <= number <= len(listed):
            raise InputError(f"{place}: expected a hypothesis's number, 1 to {len(listed)}")
        entries = shapes.sequence(fields["at"], place)
        records = (shapes.record(entry, place, ["profile"], ["renaming"]) for entry in entries)
        found = [self.link(record["profile"], record, place) for record in records]
        profiles, condition = listed[number - 1]
        same = tuple(profile for _, profile in found) == profiles
        require(same, f"{place}: the hypothesis is about other profiles")
        links = tuple(link for link, _ in found)
        return Premise(label, at_links(condition, links), links[0].number, links)

    def _of_two_profiles(self, axiom: str, profile: int, fields: Json, place: str) -> Premise:
        keys = ["axiom", "profile", "other", "which"]
        if axiom in INCENTIVES:
            keys.append("agent")
        shapes.record(fields, place, keys, ["renaming"])
        if (domain := self.domain) is None:
            raise InputError(f"{place}: {axiom} is about a domain, not one instance")
        (link, lie) = self.link(fields["other"], fields, place)
        truth = self.profiles[profile]
        instance = self.instances[profile]
        if axiom == "renaming":
            require(truth == lie, f"{place}: the renaming does not give that profile")
            which = shapes.record(fields["which"], place, ("agent", "object"))
            agent = shapes.lookup(instance.agent_index, which["agent"], place, "agent")
            item = shapes.lookup(instance.object_index, which["object"], place, "object")
            condition = on_renaming(instance, (agent, item), profile, link)
            return Premise(axiom, condition, profile, (link,))
        if axiom in JOINT:
            conditions = partial(JOINT[axiom], domain.in_full(truth), domain.in_full(lie))
            condition = self._pick([axiom, truth, lie], conditions, fields, place)
            linked = at_links(condition, [Link(profile, self.unchanged), link])
            return Premise(axiom, linked, profile, (link,))
        agent = shapes.lookup(instance.agent_index, fields["agent"], place, "agent")
        alone = liars(truth, lie) == (agent,)
        require(alone, f"{place}: the profiles must differ in that agent alone")
        reports = domain.whole(truth[agent]), domain.whole(lie[agent])
        condition = self._pick([axiom, reports], lambda: INCENTIVES[axiom](*reports), fields, place)
        linked = on_misreport(condition, agent, profile, link)
        return Premise(axiom, linked, profile, (link,), agent)
