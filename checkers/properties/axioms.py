"""The catalogue of axioms, from which `audit`, `claim`, `fuzz` and `exists` take their meaning.

A *profile* is a ranking for each agent, and a *mechanism* gives an allocation at each profile. An
axiom speaks of one allocation, of one agent's lotteries under a misreport, of everyone's at two
profiles jointly, or of a renaming. The files `equity`, `pareto`, `waste`, `incentives`, `joint` and
`renaming` state each as linear conditions. A user's own axioms are `hypotheses`.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from checkers.model.allocation import Allocation
from checkers.model.instance import Instance
from checkers.properties import equity, incentives, joint, waste
from checkers.properties.conditions import Condition, Point, cells_of, first_unmet
from checkers.properties.incentives import LIE, TRUTH, Ranking


class Axiom(NamedTuple):
    name: str
    scope: str  # allocation, misreport, joint or renaming
    statement: str


AXIOMS = {
    name: Axiom(name, scope, statement)
    for name, scope, statement in (
        (
            "efficient",
            "allocation",
            "no feasible allocation is better for someone and worse for no one",
        ),
        ("ex-post-efficient", "allocation", "it is a lottery over Pareto-optimal assignments"),
        (
            "non-wasteful",
            "allocation",
            "nobody prefers what is left over to something that they have",
        ),
        ("unanimous", "allocation", "if all can have their first choices at once, they do"),
        ("envy-free", "allocation", "nobody envies anybody"),
        ("same-type-envy-free", "allocation", "nobody envies an agent of the same type"),
        (
            "weakly-envy-free",
            "allocation",
            "nobody sees a lottery that is surely better than their own",
        ),
        ("equal-treatment", "allocation", "agents of one type and ranking have the same shares"),
        ("equal-division", "allocation", "everyone does as well as with a due part of each supply"),
        ("strategyproof", "misreport", "no misreport raises any true share"),
        ("weakly-strategyproof", "misreport", "no misreport dominates the truth"),
        ("upper-invariant", "misreport", "a swap changes no share of a class above it"),
        ("lower-invariant", "misreport", "a swap changes no share of a class below it"),
        ("swap-monotonic", "misreport", "a swap gains what it raises, or changes nothing"),
        (
            "bounded-invariant",
            "joint",
            "how one ranks worse objects changes nobody's share of this",
        ),
        ("group-strategyproof", "joint", "no group can misreport so that one gains and none loses"),
        ("anonymous", "renaming", "renaming the agents renames the allocation"),
        ("neutral", "renaming", "renaming the objects renames the allocation"),
    )
}
FAIRNESS: dict[str, Callable[[Instance, int, Sequence[int]], Iterator[Condition]]] = {
    "envy-free": equity.envy_free,
    "same-type-envy-free": equity.same_type_envy_free,
    "weakly-envy-free": equity.weakly_envy_free,
    "equal-treatment": equity.equal_treatment,
    "equal-division": equity.equal_division,
}
INCENTIVES: dict[str, Callable[[Ranking, Ranking], Iterator[Condition]]] = {
    "strategyproof": incentives.strategyproof,
    "weakly-strategyproof": incentives.weakly_strategyproof,
    "upper-invariant": incentives.upper_invariant,
    "lower-invariant": incentives.lower_invariant,
    "swap-monotonic": incentives.swap_monotonic,
}
WASTE: dict[str, Callable[[Instance, waste.Held | None], Iterator[Condition]]] = {
    "non-wasteful": waste.non_wasteful,
    "unanimous": waste.unanimous,
}
JOINT: dict[str, Callable[[Sequence[Ranking], Sequence[Ranking]], Iterator[Condition]]] = {
    "bounded-invariant": joint.bounded_invariant,
    "group-strategyproof": joint.group_strategyproof,
}
BY_GROUPS = "group-strategyproof"  # the one axiom for which several agents change their reports
BY_TYPE = ("same-type-envy-free", "equal-treatment")  # these depend on the agents' types


def fairness_conditions(
    name: str, instance: Instance, types: Sequence[Sequence[int]] | None = None
) -> Iterator[Condition]:
    """Every agent's conditions. `types` is needed only for the axioms of `BY_TYPE`."""
    if types is None:
        assert name not in BY_TYPE, "the types are needed"
        types = [range(len(instance.agents))]
    for peers in types:
        for agent in peers:
            yield from FAIRNESS[name](instance, agent, peers)


def unfair(
    name: str,
    instance: Instance,
    allocation: Allocation,
    types: Sequence[Sequence[int]] | None = None,
) -> Condition | None:
    """The first condition of a fairness axiom that a feasible allocation fails."""
    conditions = fairness_conditions(name, instance, types)
    return first_unmet(conditions, cells_of(allocation), allocation.scale)


def wasted(name: str, instance: Instance, allocation: Allocation) -> Condition | None:
    """The first condition of an axiom of `WASTE` that a feasible allocation fails."""
    conditions = WASTE[name](instance, allocation.units)
    return first_unmet(conditions, cells_of(allocation), allocation.scale)


def two_lotteries(truthful: Allocation, agent: int, lying: Allocation) -> tuple[Point, int]:
    """The agent's lotteries in both allocations, as a point and its scale."""
    point = {(TRUTH, o): units * lying.scale for o, units in truthful.units[agent].items()}
    point |= {(LIE, o): units * truthful.scale for o, units in lying.units[agent].items()}
    return point, truthful.scale * lying.scale


def manipulated(
    name: str, agent: int, truth: tuple[Instance, Allocation], lie: tuple[Instance, Allocation]
) -> Condition | None:
    """The first condition of an incentive axiom that this agent's misreport fails."""
    rankings = (tuple(instance.classes(agent)) for instance, _ in (truth, lie))
    return first_unmet(INCENTIVES[name](*rankings), *two_lotteries(truth[1], agent, lie[1]))
