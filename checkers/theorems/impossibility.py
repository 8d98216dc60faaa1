"""An impossibility: no mechanism on a domain, or no allocation of one instance, has some axioms.

The certificate names a few profiles, and premises that the axioms give there. It may first prove
*forced* bounds on single shares, each by refuting its opposite, or as the renaming of an earlier
one. A last tree of cases then refutes the premises and those bounds together.

With "other_than" there is no last tree. Its "outcomes" cover the domain, and at each of them every
agent is forced to have at least as much of each class as that mechanism gives her. As her total is
fixed, she has just as much.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from checkers.core import shapes
from checkers.core.errors import plural, quote, require
from checkers.core.rationals import Number, read_number
from checkers.linear.cases import Alternative, Linear, Premises, Refutation, check_tree, combine
from checkers.model.facts import Record
from checkers.model.instance import Instance, Tie
from checkers.properties.hypotheses import ONE_INSTANCE
from checkers.properties.renaming import Renaming
from checkers.theorems.domains import PreferenceDomain
from checkers.theorems.orbits import Orbits
from checkers.theorems.premises import Premise, PremiseReader
from checkers.theorems.question import (
    QUESTION_KEYS,
    Asked,
    answer,
    closed_under,
    read_question,
    rows_set_aside,
    wording,
)
from checkers.theorems.rival import Rival, symmetries_of

if TYPE_CHECKING:
    from checkers.evidence import Evidence

Json = Mapping[str, Any]
UNDERSTOOD = ("demand", "tiers", "speeds")
OPPOSITE = "opposite"  # in the tree of a forced bound, the name of its negation


class Forced(NamedTuple):
    """At a profile, an agent's share of some objects is at most, or at least, a value."""

    name: str
    profile: int
    agent: int
    objects: Tie
    side: str  # max or min
    value: Number
    tree: Sequence[Any]
    origin: tuple[str, Renaming] | None = None  # an earlier bound, of which it is a renaming

    @property
    def statement(self) -> Linear:
        sign = 1 if self.side == "max" else -1
        cells = {(self.profile, self.agent, item): sign for item in self.objects}
        return Linear(cells, "<=", sign * self.value)

    @property
    def opposite(self) -> Linear:
        return Linear(combine([(-1, self.statement.terms)]), "<", -self.statement.bound)


class Proof(NamedTuple):
    """What was checked, for reports."""

    axioms: list[str]
    domain: PreferenceDomain | None
    instances: list[Instance]
    premises: dict[str, Premise]
    forced: list[Forced]
    tree: Sequence[Any]  # empty, unless the proof ends in a contradiction
    leaves: int


class Argument:
    """The profiles, premises and forced bounds of a certificate, checked as they are read."""

    def __init__(self, asked: Asked, body: Json, more_keys: Sequence[str]) -> None:
        self.asked = asked
        domain = asked.domain
        profiles = [ONE_INSTANCE]
        keys = ("premises", "profiles") if domain else ("premises",)
        shapes.record(body, "certificate", (*keys, *more_keys), (*QUESTION_KEYS, "forced"))
        if domain:
            listed = shapes.sequence(body["profiles"], "profiles")
            profiles = [domain.read_profile(p, f"profile {n}") for n, p in enumerate(listed, 1)]
            require(len(set(profiles)) == len(profiles), "a profile is listed twice")
        self.reader = PremiseReader(asked, profiles)
        self._done = Refutation()
        self._linear: dict[str, Linear] = {}
        self._disjunctions: dict[str, Sequence[Alternative]] = {}
        self.premises: dict[str, Premise] = {}
        self.forced: dict[str, Forced] = {}
        for name, data in shapes.mapping(body["premises"], "premises").items():
            self._add_premise(name, data)
        # Setting more rows aside only merges types, and so makes the axioms stronger.
        self.aside = set[str]().union(*map(rows_set_aside, body["premises"].values()))
        for count, data in enumerate(shapes.sequence(body.get("forced", []), "forced"), 1):
            self._add_forced(shapes.mapping(data, "forced"), f"forced bound {count}")

    @cached_property
    def closed(self) -> set[str]:
        return set(closed_under(self.asked, self.aside))

    def _check_unused(self, name: str) -> None:
        taken = name in self._linear or name in self._disjunctions or name == OPPOSITE
        require(not taken and name[:1] != "#", f"the name {quote(name)} is taken")

    def _add_premise(self, name: str, data: object) -> None:
        self._check_unused(name)
        premise = self.premises[name] = self.reader.read(data, shapes.at("premises", name))
        for axiom in premise.axioms:
            reason = f"premise {quote(name)} needs {axiom}, which is not assumed"
            require(axiom in self.asked.assumed, reason)
        self._disjunctions[name] = premise.condition.alternatives
        match premise.condition.alternatives:
            case [[statement]]:
                self._linear[name] = statement

    def refute(self, tree: object, place: str) -> None:
        check_tree(Premises(self._linear, self._disjunctions), tree, place, self._done)

    def check_closed(self, renaming: Renaming, place: str) -> None:
        kept = not renaming.axioms or self.closed.issuperset(renaming.axioms)
        require(kept, f"{place}: the axioms are not known to read the same after that renaming")

    def _renamed(self, fields: Json, place: str) -> Forced:
        shapes.record(fields, place, ("name", "profile", "like", "renaming"))
        earlier = shapes.lookup(self.forced, fields["like"], place, "earlier bound")
        (_, renaming), image = self.reader.link(earlier.profile + 1, fields, place)
        profile = self.reader.profile(fields["profile"], place)
        require(image == self.reader.profiles[profile], f"{place}: that gives another profile")
        self.check_closed(renaming, place)
        return earlier._replace(
            profile=profile,
            agent=renaming.agents[earlier.agent],
            objects=tuple(sorted(map(renaming.item, earlier.objects))),
            tree=(),
            origin=(earlier.name, renaming),
        )

    def _refuted(self, fields: Json, place: str) -> Forced:
        side = "max" if "max" in fields else "min"
        shapes.record(fields, place, ("name", "profile", "agent", "objects", side, "tree"))
        profile = self.reader.profile(fields["profile"], place)
        agent, objects = read_share(self.reader.instances[profile], fields, place)
        value = read_number(fields[side], place)
        bound = Forced("", profile, agent, objects, side, value, fields["tree"])
        self._linear[OPPOSITE] = bound.opposite
        self.refute(bound.tree, place)
        del self._linear[OPPOSITE]
        return bound

    def _add_forced(self, fields: Json, place: str) -> None:
        self._check_unused(name := shapes.name(fields.get("name"), place))
        bound = (self._renamed if "like" in fields else self._refuted)(fields, place)
        self.forced[name] = bound._replace(name=name)
        self._linear[name] = bound.statement

    def proof(self, tree: Sequence[Any] = ()) -> Proof:
        asked = self.asked
        forced = list(self.forced.values())
        leaves = self._done.leaves
        instances = self.reader.instances
        return Proof(asked.assumed, asked.domain, instances, self.premises, forced, tree, leaves)


def read_share(instance: Instance, fields: Json, place: str) -> tuple[int, Tie]:
    agent = shapes.lookup(instance.agent_index, fields["agent"], place, "agent")
    objects = shapes.lookup_all(instance.object_index, fields["objects"], place, "object")
    return agent, tuple(sorted(objects))


def _check_outcomes(argument: Argument, rival: Rival, data: object) -> None:
    """Every mechanism with the axioms has the rival's shares, at every profile."""
    asked = argument.asked
    domain = argument.asked.domain
    floors: dict[tuple[int, int, Tie], Number] = {}
    for bound in (bound for bound in argument.forced.values() if bound.side == "min"):
        key = bound.profile, bound.agent, bound.objects
        floors[key] = max(bound.value, floors.get(key, 0))
    followed = argument.closed.intersection(symmetries_of(rival.name))
    orbits = Orbits(domain, domain.renamings(followed)) if domain else None
    entries = shapes.sequence(data, "outcomes")
    for count, entry in enumerate(entries, 1):
        fields = shapes.mapping(entry, place := f"outcome {count}")
        (number, renaming), profile = argument.reader.link(fields.get("profile"), fields, place)
        argument.check_closed(renaming, place)
        proof = {key: value for key, value in fields.items() if key not in ("profile", "renaming")}
        back = renaming.inverse()
        for (agent, tie), amount in rival.amounts(asked.at(profile), proof, place).items():
            key = number, back.agents[agent], tuple(sorted(map(back.item, tie)))
            require(floors.get(key, 0) >= amount, f"{place}: its shares are not all forced")
        if orbits and not orbits.find(profile):
            orbits.add(profile)
    covered = len(orbits.source) == domain.size if domain and orbits else entries
    require(covered, "the outcomes do not cover the domain")


def proved(instance: Instance, body: Json) -> Record:
    asked = read_question(instance, body)
    unique = "other_than" in body
    argument = Argument(asked, body, ("other_than", "outcomes") if unique else ("tree",))
    words = wording(False, asked, argument.aside)
    shown = len(argument.reader.profiles)
    how = f" (shown on {plural(shown, 'profile')})" if asked.domain else ""
    evidence: Evidence = {"asked": asked}
    if unique:
        _check_outcomes(argument, rival := Rival(body["other_than"]), body["outcomes"])
        words, evidence["rival"] = rival.added_to(words, asked.instance), rival
        evidence["rival_outcomes"] = len(body["outcomes"])
        how = f" (shown for all {plural(asked.domain.size, 'profile')})" if asked.domain else ""
    else:
        argument.refute(body["tree"], "tree")
    evidence["proof"] = argument.proof(body.get("tree", ()))
    return Record(instance, answer(False, asked, words, how), evidence=evidence)
