"""An audit's verdicts on fairness, exactly or under a tolerance.

`properties/equity.py` defines the axioms, and `properties/envy.py` searches for a breach.

A verdict "holds" is true if the audit's exact allocation has no such envy. A verdict "fails" is
true if every allocation in the box has some: either one pair is envious all over the box, or a
weighted sum of several gaps (a *mix*) is positive all over it.

Certificates were once written under a weaker reading, in which gaps of up to 2 k times the
tolerance did not count. Those still verify, as "not decided", with what they do prove.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from checkers.audits import tolerance
from checkers.audits.tolerance import Box
from checkers.core import limits, shapes
from checkers.core.errors import require
from checkers.core.rationals import Number, number_text, read_number
from checkers.model.allocation import Allocation
from checkers.model.instance import Instance
from checkers.model.rows import Row
from checkers.properties import axioms, envy, equity
from checkers.properties.agent_types import Types
from checkers.properties.axioms import BY_TYPE
from checkers.properties.envy import find, is_weighted

ENVY_PROPERTIES = ("same-type-envy-free", "envy-free", "weakly-envy-free", "equal-treatment")
FAIRNESS = (*ENVY_PROPERTIES, "equal-division")
TOP_SET_WORK = 20_000_000
_WRONG = "the allocation gives another verdict or witness"
Json = Mapping[str, Any]
Pair = tuple[int, int, int]  # an agent, another, and how many of her top classes are compared


@dataclass(frozen=True)
class PropertyVerdict:
    """What was checked of one property. `holds` is None if it is undecided."""

    holds: bool | None
    witness: Json = field(default_factory=dict)
    only: str = ""  # what was proved instead, where that is less than the certificate says


def is_linear(instance: Instance, name: str) -> bool:
    """Whether the property says just that certain gaps are at most zero."""
    return name != "weakly-envy-free" and not is_weighted(instance, name)


def _enforce_top_sets(instance: Instance, count: int) -> None:
    limits.enforce(count * len(instance.objects), TOP_SET_WORK, "top sets to compare x objects")


def sure_gap(instance: Instance, box: Box, name: str, pair: Pair) -> Number:
    """The least, over the box, by which the other has too much of the agent's top classes."""
    agent, other, classes = pair
    top = envy.top_set(instance, agent, classes)
    _, own = tolerance.share_range(instance, box, agent, top)
    theirs, _ = tolerance.share_range(instance, box, other, top)
    if is_weighted(instance, name):
        return envy.undue(instance, agent, other, own, theirs, box.centre.scale)
    return theirs - own


def is_sure(instance: Instance, box: Box, name: str, pair: Pair) -> bool:
    """Whether this pair breaks the property everywhere in the box."""
    agent, other, _ = pair
    counts = range(1, len(list(instance.classes(agent))) + 1) if name == "weakly-envy-free" else ()
    _enforce_top_sets(instance, len(counts))
    return sure_gap(instance, box, name, pair) > 0 and all(
        sure_gap(instance, box, name, (agent, other, count)) >= 0 for count in counts
    )


def submitted_gap(instance: Instance, box: Box, name: str, pair: Pair) -> Fraction:
    return Fraction(sure_gap(instance, Box(box.centre, 0), name, pair)) / box.centre.scale


def no_envy_row(instance: Instance, pair: Pair) -> Row:
    agent, other, classes = pair
    top = envy.top_set(instance, agent, classes)
    blocks = tuple((frozenset([i]), dict.fromkeys(top, a)) for i, a in ((other, 1), (agent, -1)))
    return Row("envy", f"{agent} {other} {classes}", blocks, 0)


def are_lotteries(instance: Instance, box: Box) -> bool:
    """Whether the box holds a lottery for every agent."""
    return not any(tolerance.has_no_lottery(instance, box, i) for i in range(len(instance.agents)))


def enforce_division(instance: Instance) -> None:
    _enforce_top_sets(instance, sum(len(classes) + 1 for classes in instance.listed))


def shortfalls(instance: Instance, box: Box, agent: int) -> Iterator[dict[str, Any]]:
    """The agent's shares that are below equal division all over the box."""
    _enforce_top_sets(instance, len(instance.listed[agent]))
    for count, floor in enumerate(equity.equal_division(instance, agent, ()), 1):
        due = -floor.alternatives[0][0].bound
        top = envy.top_set(instance, agent, count)
        if tolerance.share_range(instance, box, agent, top)[1] < due * box.centre.scale:
            share = Fraction(sum(box.centre.units[agent].get(o, 0) for o in top), box.centre.scale)
            yield {**floor.about, "share": number_text(share), "due": number_text(due)}


def is_proper(instance: Instance, box: Box, exact: Allocation) -> bool:
    """Whether `exact` may stand for the box: under a tolerance it must be made of lotteries."""
    return not box.radius or are_lotteries(instance, Box(exact, 0))


@dataclass(frozen=True)
class Fairness:
    """Checks the verdicts on fairness of one audit."""

    instance: Instance
    box: Box
    exact: Allocation
    types: Types

    def check(self, name: str, verdict: Json) -> PropertyVerdict:
        if name == "equal-division":
            return self._check_division(verdict)
        if verdict["holds"]:
            shapes.record(verdict, name, ["holds"])
            return self._check_absence(name)
        if "mix" in verdict and is_linear(self.instance, name):
            mix = shapes.record(verdict, name, ("holds", "mix"))["mix"]
            return self._check_mix(name, shapes.sequence(mix, "mix"))
        shapes.record(verdict, name, ("holds", "agent", "envies", "classes", "amount"))
        return self._check_pair(name, verdict)

    def _check_division(self, verdict: Json) -> PropertyVerdict:
        instance = self.instance
        name = "equal-division"
        if verdict["holds"]:
            shapes.record(verdict, name, ["holds"])
            enforce_division(instance)
            proper = is_proper(instance, self.box, self.exact)
            require(proper and not axioms.unfair(name, instance, self.exact), _WRONG)
            return PropertyVerdict(True)
        shapes.record(verdict, name, ("holds", "agent", "classes", "share", "due"))
        agent = shapes.lookup(instance.agent_index, verdict["agent"], name, "agent")
        witness = next(shortfalls(instance, self.box, agent), {})
        require(verdict == {"holds": False, **witness}, _WRONG)
        return PropertyVerdict(False, witness)

    def _check_absence(self, name: str) -> PropertyVerdict:
        instance = self.instance
        (centre, radius) = self.box
        types = self.types
        proper = is_proper(instance, self.box, self.exact)
        if proper and not find(instance, self.exact, name, types.possible):
            return PropertyVerdict(True)
        require(not self.box.wider, _WRONG)  # no certificate of the weaker reading had a rest
        require(not find(instance, centre, name, types.members, radius), _WRONG)
        only = ["no gap in a share of k objects is above 2k times the tolerance"] if radius else []
        if name in BY_TYPE and types.possible != types.members:
            only.append("the permitted list is too long to tell who is of one type")
        return PropertyVerdict(None, only=", and ".join(only))

    def _read_pair(self, name: str, entry: Json) -> Pair:
        instance = self.instance
        classes = entry["classes"]
        agent, other = (
            shapes.lookup(instance.agent_index, entry[key], name, "agent")
            for key in ("agent", "envies")
        )
        most = len(list(instance.classes(agent)))
        require(agent != other and type(classes) is int and 1 <= classes <= most, _WRONG)
        if name in BY_TYPE:
            alike = any(agent in members and other in members for members in self.types.members)
            require(alike, "the two agents are not of one type")
        if name == "equal-treatment":
            equal = equity.traits(instance, agent) == equity.traits(instance, other)
            require(equal, "the two agents are not equals")
        return agent, other, classes

    def _check_pair(self, name: str, verdict: Json) -> PropertyVerdict:
        instance = self.instance
        (centre, radius) = self.box
        agent, other, classes = pair = self._read_pair(name, verdict)
        amount = submitted_gap(instance, self.box, name, pair)
        require(read_number(verdict["amount"], name) == amount, _WRONG)
        if is_sure(instance, self.box, name, pair):
            least = Fraction(sure_gap(instance, self.box, name, pair)) / centre.scale
            witness = {key: verdict[key] for key in ("agent", "envies", "classes")}
            amounts = {"amount": number_text(amount), "at_least": number_text(least)}
            return PropertyVerdict(False, witness | amounts)
        clear = envy.gaps(instance, centre, agent, other, radius)
        require(name == "weakly-envy-free" and min(clear) >= 0 < clear[classes - 1], _WRONG)
        return PropertyVerdict(
            None, only="one lottery dominates another if small gaps count as equal"
        )

    def _check_mix(self, name: str, mix: Sequence[Any]) -> PropertyVerdict:
        _enforce_top_sets(self.instance, 2 * len(mix))
        keys = ("agent", "envies", "classes")
        entries = [shapes.record(entry, "mix", (*keys, "weight")) for entry in mix]
        rows = [no_envy_row(self.instance, self._read_pair(name, entry)) for entry in entries]
        weights = {
            count: read_number(entry["weight"], "mix") for count, entry in enumerate(entries)
        }
        require(all(weight > 0 for weight in weights.values()), "a weight is not positive")
        fair = replace(self.instance, rows=tuple(rows))
        refuted = are_lotteries(fair, self.box) and tolerance.excludes_feasible(
            fair, self.box, weights
        )
        require(refuted, "the mix of gaps is not positive all over the tolerance")
        return PropertyVerdict(
            False, {"one_of": [{key: entry[key] for key in keys} for entry in entries]}
        )
