"""A possibility: a mechanism, as a table, or one allocation, that has some axioms.

If the axioms include anonymity or neutrality, the table needs just one profile of each class that
renaming connects, and the mechanism is defined at the others by renaming. Renaming keeps the
setting and the domain, so an axiom that holds at a listed profile holds throughout its class.
Stated hypotheses need not follow a renaming, so each is tested at its own profiles.

With "other_than", the key "differs" names a profile at which the shares are not that mechanism's.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple

from checkers.core import shapes
from checkers.core.errors import FalseClaimError, quote, require
from checkers.core.rationals import Number, number_text, read_number
from checkers.model.allocation import Allocation, read_allocation
from checkers.model.facts import SUBMITTED, Record
from checkers.model.feasibility import check_feasible
from checkers.model.instance import Instance
from checkers.properties import pareto
from checkers.properties.agent_types import Types
from checkers.properties.axioms import (
    BY_GROUPS,
    BY_TYPE,
    FAIRNESS,
    INCENTIVES,
    JOINT,
    WASTE,
    two_lotteries,
    unfair,
    wasted,
)
from checkers.properties.conditions import Condition, cells_of, cells_of_each, first_unmet
from checkers.properties.incentives import Ranking
from checkers.properties.pareto import Cells
from checkers.properties.renaming import Profile, Renaming, without_rankings
from checkers.rule import dominance
from checkers.rule.prices import read_multipliers
from checkers.rule.redundancy import read_set_aside
from checkers.theorems.domains import PreferenceDomain
from checkers.theorems.orbits import Orbits
from checkers.theorems.question import (
    QUESTION_KEYS,
    Asked,
    answer,
    read_question,
    rows_set_aside,
    wording,
)
from checkers.theorems.rival import Rival, by_class

if TYPE_CHECKING:
    from checkers.evidence import Evidence

UNDERSTOOD = ("demand", "tiers", "speeds")
Json = Mapping[str, Any]


def _check_lottery(instance: Instance, allocation: Allocation, data: object) -> None:
    optimal = set(pareto.optimal_assignments(instance))
    total: dict[tuple[int, int], Number] = {}
    for entry in shapes.sequence(data, "lottery"):
        fields = shapes.record(entry, "lottery", ("weight", "assignment"))
        given = shapes.record(fields["assignment"], "lottery", instance.agents)
        names = (shapes.sequence(given[agent], "lottery") for agent in instance.agents)
        assignment = tuple(
            tuple(
                sorted(shapes.lookup(instance.object_index, o, "lottery", "object") for o in items)
            )
            for items in names
        )
        weight = read_number(fields["weight"], "lottery")
        require(weight > 0 and assignment in optimal, "an assignment is not Pareto-optimal")
        for cell in ((agent, item) for agent, items in enumerate(assignment) for item in items):
            total[cell] = total.get(cell, 0) + weight * allocation.scale
    # Every agent's cells add up to her demand on both sides, so the weights add up to 1.
    cells = {c: units for c, units in cells_of(allocation).items() if c[0] < len(instance.agents)}
    require(total == cells, "the lottery does not give the allocation")


def _check_fairness(
    instance: Instance,
    axioms: Sequence[str],
    allocation: Allocation,
    implied: object,
    orders: Collection[Sequence[int]],
) -> None:
    partitions = {frozenset([frozenset(range(len(instance.agents)))])}
    if implied or any(axiom in BY_TYPE for axiom in axioms):
        types = Types(instance, read_set_aside(instance, implied)).possible
        # At a renamed profile the types must be the same ones, though the rows that the author
        # set aside need not follow the renaming.
        partitions = {
            frozenset(frozenset(order[agent] for agent in group) for group in types)
            for order in orders or [range(len(instance.agents))]
        }
    for axiom in (axiom for axiom in axioms if axiom in FAIRNESS):
        for partition in partitions:
            groups = [sorted(group) for group in partition]
            require(not unfair(axiom, instance, allocation, groups), f"it is not {axiom}")


def check_entry(
    instance: Instance, axioms: Sequence[str], entry: Json, orders: Collection[Sequence[int]] = ()
) -> Allocation:
    """One allocation, with prices if it is to be efficient, and a lottery if ex-post efficient.

    `orders` are the renamings of the agents by which the entry stands for other profiles.
    """
    evidence = {"efficient": "prices", "ex-post-efficient": "lottery"}
    needed = [key for axiom, key in evidence.items() if axiom in axioms]
    shapes.record(entry, "entry", ["allocation", *needed], ("weights", "implied"))
    allocation = read_allocation(instance, entry)
    slacks = check_feasible(instance, allocation)
    if "efficient" in axioms:
        steps = shapes.sequence(entry["prices"], "prices")
        prices = [read_multipliers(instance, step, "prices") for step in steps]
        dominance.check_efficient(instance, allocation, slacks, prices)
    if "ex-post-efficient" in axioms:
        _check_lottery(instance, allocation, entry["lottery"])
    for axiom in (axiom for axiom in axioms if axiom in WASTE):
        require(not wasted(axiom, instance, allocation), f"it is not {axiom}")
    _check_fairness(instance, axioms, allocation, entry.get("implied", []), orders)
    return allocation


@lru_cache(maxsize=50_000)
def _incentives(axiom: str, truth: Ranking, lie: Ranking) -> list[Condition]:
    return list(INCENTIVES[axiom](truth, lie))


def _agents_cells(domain: PreferenceDomain, allocation: Allocation) -> Cells:
    cells = cells_of(allocation).items()
    return {c: Fraction(units, allocation.scale) for c, units in cells if c[0] < domain.agents}


def _check_follows(
    domain: PreferenceDomain, source: Allocation, renaming: Renaming, image: Allocation
) -> None:
    renamed = {renaming.cell(cell): p for cell, p in _agents_cells(domain, source).items()}
    if renamed != _agents_cells(domain, image):
        raise FalseClaimError(f"it is not {' and '.join(renaming.axioms)}")


class _Table:
    """A mechanism's table, which is checked as it is read."""

    def __init__(self, asked: Asked, domain: PreferenceDomain, entries: Sequence[Any]) -> None:
        self.axioms = asked.axioms
        self.domain = domain
        renamings = domain.renamings(self.axioms)
        self.orbits = orbits = Orbits(domain, renamings)
        orders = {renaming.agents for renaming in renamings}
        self.listed: dict[Profile, Allocation] = {}
        numbers: dict[Profile, int] = {}  # of the entries that stand for their classes
        count = 0
        try:
            for count, data in enumerate(entries, 1):
                entry = dict(shapes.mapping(data, f"entry {count}"))
                profile = asked.profile_in(entry, f"entry {count}")
                require(profile not in self.listed, "an earlier entry covers its profile")
                own = check_entry(domain.at(profile), self.axioms, entry, orders)
                self.listed[profile] = own
                if found := orbits.find(profile):
                    _check_follows(domain, self.listed[found[0]], found[1], own)
                else:
                    numbers[profile] = count
                    for renaming in orbits.add(profile):
                        _check_follows(domain, own, renaming, own)
            require(len(orbits.source) == domain.size, "the table ends before it covers the domain")
            for profile, count in numbers.items():  # noqa: B007
                self._check_misreports(profile)
                self._check_jointly(profile)
        except FalseClaimError as error:
            raise FalseClaimError(f"entry {count}: {error}") from None

    def at(self, profile: Profile, agents: Iterable[int] | None = None) -> Allocation:
        """The allocation at any profile, or only some agents' rows of it."""
        found = self.orbits.find(profile)
        assert found, "the table is complete"
        allocation = self.listed[found[0]]
        renaming = found[1]
        everyone = range(self.domain.agents)
        rows = (allocation.units[renaming.agents.index(i)] for i in agents or everyone)
        renamed = [{renaming.item(o): units for o, units in row.items()} for row in rows]
        return Allocation(renamed, allocation.scale)

    def _check_misreports(self, profile: Profile) -> None:
        domain = self.domain
        wanted = [axiom for axiom in self.axioms if axiom in INCENTIVES]
        if not wanted:
            return
        for agent, truth in enumerate(profile):
            truthful = self.at(profile, [agent])
            for other in domain.misreports(profile, agent):
                reports = domain.whole(truth), domain.whole(other[agent])
                point, scale = two_lotteries(truthful, 0, self.at(other, [agent]))
                for axiom in wanted:
                    if first_unmet(_incentives(axiom, *reports), point, scale):
                        raise FalseClaimError(f"it is not {axiom}")

    def _check_jointly(self, profile: Profile) -> None:
        domain = self.domain
        for axiom in (axiom for axiom in self.axioms if axiom in JOINT):
            for other in domain.related(profile, by_groups=axiom == BY_GROUPS):
                if conditions := list(JOINT[axiom](*map(domain.in_full, (profile, other)))):
                    point = cells_of_each([self.at(profile), self.at(other)])
                    require(not first_unmet(conditions, *point), f"it is not {axiom}")


class Example(NamedTuple):
    """A mechanism, or an allocation, that was checked to have all that is asked."""

    at: Callable[[Profile], Allocation]
    aside: set[str]  # the rows that its types disregard


def read_example(asked: Asked, body: Json) -> Example:
    if (domain := asked.domain) is None:
        allocation = check_entry(asked.instance, asked.axioms, body)
        example = Example(lambda _: allocation, rows_set_aside(body))
    else:
        entries = shapes.sequence(shapes.record(body, "certificate", ["table"])["table"], "table")
        table = _Table(asked, domain, entries)
        # Setting fewer rows aside only splits types, and so makes the axioms weaker. The rows of
        # endowments differ from one profile to the next, so none of them counts as set aside.
        aside = set.intersection(*map(rows_set_aside, entries))
        example = Example(table.at, aside.intersection(without_rankings(domain.setting).row_index))
    for name, stated in asked.stated.items():
        for profiles, group in groupby(stated.hypotheses, key=lambda each: each.profiles):
            point = cells_of_each([*map(example.at, profiles)])
            broken = first_unmet((each.condition for each in group), *point)
            require(not broken, f"it does not meet the hypotheses {quote(name)}")
    return example


def _difference(asked: Asked, rival: Rival, example: Example, data: object) -> Json:
    """The first class of which an agent gets another amount, at the profile that `data` names."""
    proof = dict(shapes.mapping(data, "differs"))
    instance = asked.at(profile := asked.profile_in(proof, "differs"))
    theirs = rival.amounts(instance, proof, "differs")
    own = by_class(instance, example.at(profile))
    for (agent, tie), amount in own.items():
        if amount != theirs[agent, tie]:
            return {
                "profile": instance.source["preferences"],
                "agent": instance.agents[agent],
                "objects": [instance.objects[item] for item in tie],
                "amount": number_text(amount),
                "instead_of": number_text(theirs[agent, tie]),
            }
    raise FalseClaimError(f"differs: it has the same shares there as {rival.name}")


def proved(instance: Instance, body: Json) -> Record:
    asked = read_question(instance, body)
    rest = {key: value for key, value in body.items() if key not in QUESTION_KEYS}
    rival = Rival(rest.pop("other_than")) if "other_than" in rest else None
    differs = rest.pop("differs", None) if rival else None
    example = read_example(asked, rest)
    words = wording(True, asked, example.aside)
    domain = asked.domain
    how = f": the table, tested on all {domain.size:,} profiles" if domain else ": the one given"
    evidence: Evidence = {"asked": asked, "example": example}
    if rival:
        evidence |= {"difference": _difference(asked, rival, example, differs), "rival": rival}
        words = rival.added_to(words, asked.instance)
    main, *others = answer(True, asked, words, how)
    facts = replace(main, witness=evidence.get("difference", {})), *others
    return Record(instance, facts, {} if domain else {SUBMITTED: example.at(())}, evidence)
