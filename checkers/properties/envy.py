"""Find a pair of agents that breaks an axiom of `equity.py`, without trying every pair.

This is a fast path, and is tested against those definitions.

A `radius` other than 0 makes a search ignore gaps in a share of k objects of up to 2 k radius
units. That is no proof of fairness; see `audits/fairness.py` for what holds under a tolerance.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import chain, islice, takewhile
from typing import Any, NamedTuple

from checkers.core import limits
from checkers.core.rationals import Number
from checkers.model.allocation import Allocation
from checkers.model.instance import Instance
from checkers.properties.equity import allowance, traits

# Cells that a search may look at, besides 2,000 for each that the allocation states.
SEARCH_WORK = 20_000_000


def gaps(
    instance: Instance, allocation: Allocation, agent: int, other: int, radius: int = 0
) -> list[int]:
    """By class, how much more of the agent's top classes the other has; 0 if within the radius."""
    own = allocation.units[agent]
    theirs = allocation.units[other]
    gap = 0
    size = 0
    result = []
    for tie in instance.classes(agent):
        gap += sum(theirs.get(item, 0) - own.get(item, 0) for item in tie)
        size += len(tie)
        result.append(gap if abs(gap) > 2 * size * radius else 0)
    return result


def undue(instance: Instance, agent: int, other: int, own: int, theirs: int, scale: int) -> Number:
    """How much of the other's share of a top set is more than tiers and speeds entitle her to."""
    ratio = allowance(instance, agent, other)
    if ratio is None or own >= instance.demands[agent] * scale:
        return 0
    return theirs - ratio * own


class Envy(NamedTuple):
    agent: int
    other: int
    classes: int  # the other has more of the agent's top so many classes
    units: Number  # by this much


def top_set(instance: Instance, agent: int, classes: int) -> list[int]:
    return list(chain.from_iterable(islice(instance.classes(agent), classes)))


def _meter(allocation: Allocation, agents: Iterable[int]) -> limits.Meter:
    stated = sum(len(allocation.units[agent]) for agent in agents)
    return limits.Meter(SEARCH_WORK + 2_000 * stated, "the work of the search for envy")


def _first_gap(agent: int, other: int, by_class: Sequence[int]) -> Envy | None:
    return next((Envy(agent, other, n, gap) for n, gap in enumerate(by_class, 1) if gap > 0), None)


def _above_common_part(allocation: Allocation, agents: Sequence[int]) -> dict[int, dict[int, int]]:
    """Each agent's row, less the amounts that all of them have, which cause no envy."""
    rows = [allocation.units[agent] for agent in agents]
    items = set(rows[0]).union(o for row in rows for o, units in row.items() if units < 0)
    common = {}
    for item in items:
        least = min(row.get(item, 0) for row in rows)
        if least:
            common[item] = least
    if common:
        rows = [_difference(row, common) for row in rows]
    return dict(zip(agents, rows, strict=True))


def _difference(row: dict[int, int], other: dict[int, int]) -> dict[int, int]:
    """One row of units less another, without zeros."""
    difference = {}
    for item in {*row, *other}:
        units = row.get(item, 0) - other.get(item, 0)
        if units:
            difference[item] = units
    return difference


def _reaches(
    instance: Instance, rows: dict[int, dict[int, int]]
) -> dict[int, list[tuple[int, int]]]:
    """By object, a pair for each holder: her share of all that she likes as much, and herself.

    The largest shares come first.
    """
    reaches: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for agent, row in rows.items():
        share = 0
        unseen = set(row)
        for tie in chain(instance.classes(agent, row), [row]):
            if not unseen.isdisjoint(tie):
                held = unseen.intersection(tie)
                share += sum(map(row.__getitem__, held))
                for item in held:
                    reaches[item].append((share, agent))
                unseen -= held
                if not unseen:
                    break
    return {item: sorted(holders, reverse=True) for item, holders in reaches.items()}


def _holders_beyond(
    reaches: dict[int, list[tuple[Any, int]]], items: Iterable[int], limit: Any
) -> set[int]:
    beyond = (takewhile(lambda holder: holder[0] > limit, reaches.get(o, ())) for o in items)
    return {agent for _, agent in chain.from_iterable(beyond)}


def find_envy(
    instance: Instance, allocation: Allocation, agents: Sequence[int], radius: int
) -> Envy | None:
    """Envy among these agents, without comparing all pairs.

    Whoever has more than s of a set T holds an object in T at which her own share is above s.
    Only such holders are looked at, and under the rule's outcome there are none.
    """
    rows = _above_common_part(allocation, agents)
    reaches = _reaches(instance, rows)
    furthest = [reaches[o][0][0] if o in reaches else 0 for o in range(len(instance.objects))]
    most = max(furthest)
    work = _meter(allocation, agents)
    cleared: dict[frozenset[int], int] = {}  # nobody has more than this of the set
    for agent in agents:
        row = rows[agent]
        own = 0
        reach = 0
        size = 0
        for count, tie in enumerate(instance.classes(agent, row), 1):
            size += len(tie)
            if count > len(instance.listed[agent]):  # of her unranked objects, only hers are here
                size = len(instance.allowed[agent])
                reach = most
            for item in tie:
                if item in row:
                    own += row[item]
                if furthest[item] > reach:
                    reach = furthest[item]
            limit = own + 2 * size * radius if radius else own
            if limit >= most:
                break
            if limit < reach:
                top = frozenset(top_set(instance, agent, count))
                work.charge(len(top))
                if limit < cleared.get(top, most):
                    others = _holders_beyond(reaches, top, limit)
                    work.charge(len(top) * len(others))
                    held = ((sum(rows[j].get(o, 0) for o in top), -j) for j in others)
                    best, other = max(held, default=(limit, 0))
                    if best > limit:
                        return Envy(agent, -other, count, best - own)
                    cleared[top] = limit
    return None


def find_undue_envy(
    instance: Instance, allocation: Allocation, agents: Sequence[int]
) -> Envy | None:
    """Like `find_envy`, under tiers and speeds. Shares are ordered by tier, then share / speed."""

    def moment(agent: int, units: int) -> tuple[int, Fraction]:
        return instance.tiers[agent], Fraction(units) / instance.speeds[agent]

    rows = {agent: allocation.units[agent] for agent in agents}
    work = _meter(allocation, agents)
    signed = any(units < 0 for row in rows.values() for units in row.values())
    reaches = {
        item: sorted(((moment(j, units), j) for units, j in holders), reverse=True)
        for item, holders in _reaches(instance, rows).items()
    }
    for agent in agents:
        top: list[int] = []
        for count, tie in enumerate(instance.classes(agent), 1):
            top += tie
            own = sum(rows[agent].get(item, 0) for item in top)
            if own >= instance.demands[agent] * allocation.scale and not signed:
                break
            others = agents if signed else _holders_beyond(reaches, top, moment(agent, own))
            work.charge(len(top) * (1 + len(others)))
            for other in sorted(others):
                theirs = sum(rows[other].get(item, 0) for item in top)
                if (units := undue(instance, agent, other, own, theirs, allocation.scale)) > 0:
                    return Envy(agent, other, count, units)
    return None


def find_weak_envy(instance: Instance, allocation: Allocation, radius: int) -> Envy | None:
    """An agent for whom another's lottery strictly stochastically dominates her own."""
    agents = range(len(instance.agents))
    if find_envy(instance, allocation, agents, radius) is None:
        return None
    distinct = {frozenset(allocation.units[agent].items()): agent for agent in reversed(agents)}
    holders: dict[int, list[int]] = {}
    work = _meter(allocation, agents)
    for row, agent in distinct.items():
        for item, _ in row:
            holders.setdefault(item, []).append(agent)
    for agent in agents:
        # A dominating lottery holds some of the first top set of which she clearly has something.
        others: Iterable[int] = distinct.values()
        top: list[int] = []
        for tie in instance.classes(agent):
            top += tie
            work.charge(len(top))
            own = sum(allocation.units[agent].get(item, 0) for item in top)
            if (least := own - 2 * len(top) * radius) > 0:
                holding = {j for item in top for j in holders.get(item, ())}
                work.charge(len(top) * len(holding))
                others = [
                    j for j in holding if sum(allocation.units[j].get(o, 0) for o in top) >= least
                ]
                break
        for other in sorted(others):
            work.charge(len(instance.allowed[agent]))
            by_class = gaps(instance, allocation, agent, other, radius)
            if min(by_class, default=0) >= 0 and (envy := _first_gap(agent, other, by_class)):
                return envy
    return None


def find_unequal_equals(
    instance: Instance, allocation: Allocation, agents: Sequence[int], radius: int
) -> Envy | None:
    """Two of these agents with the same ranking but different shares."""
    alike: dict[object, list[int]] = {}
    for agent in agents:
        alike.setdefault(traits(instance, agent), []).append(agent)
    groups = (group for group in alike.values() if len(group) > 1)
    return next(filter(None, (find_envy(instance, allocation, g, radius) for g in groups)), None)


def is_weighted(instance: Instance, name: str) -> bool:
    """Whether tiers, speeds or demands enter into the property."""
    return name == "same-type-envy-free" and len(set(instance.paces)) > 1


def find(
    instance: Instance, allocation: Allocation, name: str, types: list[list[int]], radius: int = 0
) -> Envy | None:
    """A pair of agents that breaks the property."""
    if name == "weakly-envy-free":
        return find_weak_envy(instance, allocation, radius)
    if is_weighted(instance, name):
        undue = (find_undue_envy(instance, allocation, g) for g in types if len(g) > 1)
        return next(filter(None, undue), None)
    search = find_unequal_equals if name == "equal-treatment" else find_envy
    if name == "envy-free":
        # A few agents of each type usually show envy, and spare a pass over everyone.
        sample = sorted(agent for members in types for agent in members[:50])
        everyone = list(range(len(instance.agents)))
        types = [everyone] if sample == everyone else [sample, everyone]
    results = (search(instance, allocation, group, radius) for group in types if len(group) > 1)
    return next(filter(None, results), None)
