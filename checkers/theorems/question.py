"""The question that a possibility, an impossibility or a range answers, and the answer in words.

The words name all that the answer depends on and that the instance's digest leaves open: the axis,
any list that narrows the domain, the renamings that count, the types, the stated hypotheses, and
the mechanism to differ from. So a yes and a no in the same words cannot both verify.
"""

from collections.abc import Collection, Mapping
from math import factorial
from typing import Any, NamedTuple

from checkers.core import shapes
from checkers.core.errors import InputError, plural, quote, require
from checkers.model.facts import INSTANCE, SUBMITTED, Fact
from checkers.model.instance import Instance
from checkers.model.reader import read_instance
from checkers.properties.agent_types import Types
from checkers.properties.axioms import AXIOMS, BY_TYPE
from checkers.properties.hypotheses import ONE_INSTANCE, Stated, read_hypotheses
from checkers.properties.renaming import Profile, without_rankings
from checkers.rule.redundancy import idle_rows
from checkers.theorems.domains import OPTIONS, RENAMINGS, PreferenceDomain
from checkers.theorems.rankings import KINDS

DOMAIN_KEYS = ("domain", "axis", *OPTIONS)
QUESTION_KEYS = ("axioms", "hypotheses", *DOMAIN_KEYS)
SYMMETRIES = ("anonymous", "neutral")
Json = Mapping[str, Any]


class Asked(NamedTuple):
    axioms: list[str]  # of the catalogue
    instance: Instance
    domain: PreferenceDomain | None  # None if the question is about the instance alone
    stated: Mapping[str, Stated]

    @property
    def assumed(self) -> list[str]:
        return [*self.axioms, *self.stated]

    def at(self, profile: Profile) -> Instance:
        return self.domain.at(profile) if self.domain else self.instance

    def profile_in(self, fields: dict[str, Any], place: str) -> Profile:
        """Take the key "profile" out of these fields. Only a domain has one."""
        if self.domain is None:
            return ONE_INSTANCE
        return self.domain.read_profile(fields.pop("profile", None), f"{place}, profile")


def read_domain(instance: Instance, body: Json) -> PreferenceDomain | None:
    kind = shapes.choice(body.get("domain"), "domain", [*KINDS, "instance"])
    if "axis" in body:
        require(kind == "single-peaked", "only a single-peaked domain has an axis")
        supplies = instance.source.get("objects", {})
        ordered = shapes.lookup_all(supplies, body["axis"], "axis", "object")
        require(len(ordered) == len(supplies), "axis: an object is missing")
        objects = dict(zip(body["axis"], ordered, strict=True))
        instance = read_instance({**instance.source, "objects": objects})
    if kind != "instance":
        return PreferenceDomain(instance, kind, body)
    require(body.keys().isdisjoint(OPTIONS), "one instance is no domain to narrow")
    return None


def read_question(instance: Instance, body: Json) -> Asked:
    axioms = shapes.lookup_all(AXIOMS, body.get("axioms"), "axioms", "axiom")
    if domain := read_domain(instance, body):
        instance = domain.setting
    elif any(axiom.scope != "allocation" for axiom in axioms):
        raise InputError("axioms: those on misreports and renamings are about a domain")
    profiles = domain.read_profile if domain else None
    stated = read_hypotheses(instance, body.get("hypotheses", {}), profiles)
    return Asked([axiom.name for axiom in axioms], instance, domain, stated)


def rows_set_aside(holder: Json) -> set[str]:
    """The labels in an entry's or a premise's "implied", which must have been checked."""
    return {proof["row"] for proof in holder.get("implied", [])}


def types_of(asked: Asked, aside: Collection[str]) -> Types:
    """The types that an answer is relative to, if these rows are set aside."""
    setting = without_rankings(asked.instance) if asked.domain else asked.instance
    rows = {setting.row_index[label] for label in aside if label in setting.row_index}
    return Types(setting, sorted(rows.union(idle_rows(setting))))


def closed_under(asked: Asked, aside: Collection[str]) -> list[str]:
    """The kinds of renaming that turn each mechanism with the axioms into another such.

    What holds of all those mechanisms at one profile then holds, renamed, at its renamings. That
    does not assume that any of them is symmetric. The built-in axioms read the same after a
    renaming that keeps the setting, the domain and the types. Stated hypotheses may not.
    """
    if (domain := asked.domain) is None:
        return []
    few = factorial(domain.agents) * factorial(domain.objects) <= RENAMINGS
    closed = set(SYMMETRIES) if few and not asked.stated else set()
    if any(axiom in BY_TYPE for axiom in asked.axioms):
        types = {frozenset(members) for members in types_of(asked, aside).members}
        orders = (renaming.agents for renaming in domain.renamings(closed & {"anonymous"}))
        if domain.setting.source.get("endowments"):
            closed.clear()
        elif any(
            {frozenset(order[i] for i in each) for each in types} != types for order in orders
        ):
            closed.discard("anonymous")
    return [axiom for axiom in SYMMETRIES if axiom in closed or axiom in asked.axioms]


def _types_used(
    exists: bool, asked: Asked, aside: Collection[str]
) -> tuple[str | None, dict[str, Any]]:
    """The types that the answer is relative to: in words unless all are alike, and as data."""
    types = types_of(asked, aside)
    setting = types.instance
    groups = types.possible if exists else types.members
    names = sorted(sorted(setting.agents[agent] for agent in group) for group in groups)
    labels = sorted({*aside, *(setting.rows[row].label for row in types.set_aside)})
    words = f"relative to {plural(len(names), 'type')}"
    if 1 < len(names) < len(setting.agents) <= 20:
        words += " (" + "; ".join(", ".join(map(quote, group)) for group in names) + ")"
    endowed = asked.domain and asked.instance.source.get("endowments")
    if endowed:
        words += " that the endowments may split further"
    words += f", with {plural(len(labels), 'row')} set aside"
    if aside:
        words += f" (by proof: {', '.join(map(quote, sorted(aside)[:20]))})"
    words += "; types are told apart by every other row"
    scope = {"types": len(names), "members": names, "rows_set_aside": len(labels)}
    return words if len(names) > 1 or labels or endowed else None, scope


class Wording(NamedTuple):
    subject: str  # such as "mechanism for 2 agents and 2 objects, strict,"
    predicate: str  # such as "is efficient and envy-free"
    scope: dict[str, Any]  # the same, as data


def wording(exists: bool, asked: Asked, aside: Collection[str]) -> Wording:
    """`aside` are the rows that the types disregard."""
    axioms = asked.axioms
    domain = asked.domain
    scope: dict[str, Any] = {"axioms": asked.assumed, "domain": "instance"}
    subject = "allocation of the instance"
    remarks = []
    if domain:
        subject = f"mechanism for {domain.describe()},"
        scope["domain"] = domain.describe()
        if domain.axis:
            scope["axis"] = domain.axis
        remarks += [domain.describe_renamings(axiom) for axiom in SYMMETRIES if axiom in axioms]
    if any(axiom in BY_TYPE for axiom in axioms):
        words, types = _types_used(exists, asked, aside)
        remarks.insert(0, words)
        scope |= types
    names = " and ".join(filter(None, [", ".join(axioms[:-1]), *axioms[-1:]])) or "feasible"
    if any(remarks):
        names += f" [{'; '.join(filter(None, remarks))}]"
    if asked.stated:
        names += " and meets " + " and ".join(stated.words for stated in asked.stated.values())
        scope["hypotheses"] = {name: stated.sha256 for name, stated in asked.stated.items()}
    return Wording(subject, f"is {names}", scope)


def answer(exists: bool, asked: Asked, words: Wording, evidence: str) -> tuple[Fact, ...]:
    """The facts of a yes or a no."""
    statement = f"{'some' if exists else 'no'} {words.subject} {words.predicate}{evidence}"
    scope = words.scope
    main = Fact("exists", exists, "mechanism" if asked.domain else INSTANCE, statement, scope)
    if not exists:
        # That no other mechanism has the axioms must not pass for an impossibility.
        name = f"only-{scope['other_than']}" if "other_than" in scope else "impossible"
        return main, Fact(name, True, main.about, statement, scope, implied=True)
    about = "mechanism" if asked.domain else SUBMITTED
    said = {axiom: f"it is {axiom}" for axiom in ("feasible", *asked.axioms)}
    said |= {name: f"it meets {stated.words}" for name, stated in asked.stated.items()}
    return main, *(Fact(name, True, about, said[name], scope, implied=True) for name in said)
