"""The axioms of fairness, as conditions on the cells of one allocation.

An agent's *top sets* are the objects of her best class, of her best two, and so on. Her *share* of
a set is her probability of an object in it. Each function gives one agent's conditions. `peers`
are the agents of her type: those whom the constraints treat as they treat her.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from checkers.core.errors import InputError
from checkers.core.rationals import Number
from checkers.linear.cases import Alternative, combine
from checkers.model.instance import Instance, Tie
from checkers.properties.conditions import (
    Condition,
    at_least,
    at_most,
    equal,
    not_dominated,
    share,
    top_sets,
)


def _compared_sets(instance: Instance, agent: int, other: int) -> list[Tie]:
    """Her top sets, less the set of all objects if both must have the same share of it."""
    tops = list(top_sets(instance.classes(agent)))
    alike = (
        instance.demands[agent] == instance.demands[other]
        and instance.allowed[agent] == instance.allowed[other]
    )
    return tops[:-1] if alike else tops


def _others(agent: int, agents: Iterable[int]) -> Iterator[int]:
    return (other for other in agents if other != agent)


def _about(instance: Instance, agent: int, other: int, **more: int) -> dict[str, object]:
    return {"agent": instance.agents[agent], "other": instance.agents[other], **more}


def envy_free(instance: Instance, agent: int, _peers: Sequence[int]) -> Iterator[Condition]:
    """Nobody has more of one of her top sets than she has."""
    for other in _others(agent, range(len(instance.agents))):
        for count, top in enumerate(_compared_sets(instance, agent, other), 1):
            no_more = at_most(share(other, top), share(agent, top))
            yield Condition(_about(instance, agent, other, classes=count), [[no_more]])


def allowance(instance: Instance, agent: int, other: int) -> Number | None:
    """How many times her own share a peer may have. She has no claim against an earlier tier."""
    if instance.tiers[other] != instance.tiers[agent]:
        return None if instance.tiers[other] < instance.tiers[agent] else 0
    own = instance.speeds[agent]
    theirs = instance.speeds[other]
    return 1 if own == theirs else Fraction(theirs) / own


def same_type_envy_free(
    instance: Instance, agent: int, peers: Sequence[int]
) -> Iterator[Condition]:
    """No peer has more than the allowance of a top set, unless it meets her whole demand."""
    demand = instance.demands[agent]
    for other in _others(agent, peers):
        if (ratio := allowance(instance, agent, other)) is None:
            continue
        for count, top in enumerate(_compared_sets(instance, agent, other), 1):
            own = share(agent, top)
            within = at_most(share(other, top), combine([(ratio, own)]))
            alternatives: list[Alternative] = [[within]]
            if instance.demands[other] > ratio * demand:
                alternatives.append([at_least(own, demand)])
            yield Condition(_about(instance, agent, other, classes=count), alternatives)


def weakly_envy_free(instance: Instance, agent: int, _peers: Sequence[int]) -> Iterator[Condition]:
    """Nobody has at least as much of each of her top sets, and more of one."""
    for other in _others(agent, range(len(instance.agents))):
        if tops := _compared_sets(instance, agent, other):
            yield Condition(_about(instance, agent, other), not_dominated(agent, other, tops))


def traits(instance: Instance, agent: int) -> object:
    """Two agents of one type are *equals* if this is the same: ranking, demand, tier and speed."""
    classes = instance.listed[agent]
    # Listing the last class or leaving it unranked says the same, so it is left out.
    if sum(map(len, classes)) == len(instance.allowed[agent]):
        classes = classes[:-1]
    return classes, instance.demands[agent], instance.tiers[agent], instance.speeds[agent]


def equal_treatment(instance: Instance, agent: int, peers: Sequence[int]) -> Iterator[Condition]:
    """Her equals have the same share of each class as she has."""
    own = traits(instance, agent)
    for other in (j for j in peers if j > agent and traits(instance, j) == own):
        for count, tie in enumerate(instance.classes(agent), 1):
            same = equal(share(agent, tie), share(other, tie))
            yield Condition(_about(instance, agent, other, classes=count), [[same]])


def equal_parts(instance: Instance, agent: int) -> list[Number]:
    """Her part of each supply, which is divided equally or, if demands differ, in proportion."""
    if "bundles" in instance.source:
        raise InputError("equal-division is not defined for bundles")
    demand = instance.demands[agent]
    total = sum(instance.demands[: len(instance.agents)])
    # The outside option has no limit. Of any other object, nobody holds more than one unit.
    return [
        demand if supply is None else min(Fraction(supply * demand, total), Fraction(1))
        for supply in instance.supplies
    ]


def equal_division(instance: Instance, agent: int, _peers: Sequence[int]) -> Iterator[Condition]:
    """She has as much of each top set as she could take from her own part of every supply."""
    parts = equal_parts(instance, agent)
    demand = instance.demands[agent]
    for count, top in enumerate(top_sets(instance.classes(agent)), 1):
        available: Number = sum(parts[item] for item in top)
        due = at_least(share(agent, top), min(available, demand))
        yield Condition({"agent": instance.agents[agent], "classes": count}, [[due]])
