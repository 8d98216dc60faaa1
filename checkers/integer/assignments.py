"""Whole assignments, which give each agent as many objects as she demands, by brute force."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, combinations_with_replacement, pairwise
from math import comb, prod
from typing import Any

from checkers.core import limits, shapes
from checkers.core.errors import InputError, require
from checkers.core.rationals import Number
from checkers.integer.tally import ConstraintSums, MissSummary, Tally, whole_weights
from checkers.model.allocation import Allocation, with_selector
from checkers.model.feasibility import row_slacks
from checkers.model.instance import Instance

ASSIGNMENTS = 200_000
ASSIGNMENT_WORK = 20_000_000
Assignment = tuple[tuple[int, ...], ...]  # each agent's objects, in ascending order


def holds_once(instance: Instance, items: Sequence[int]) -> bool:
    """Whether no object but the outside option comes twice."""
    real = [item for item in items if item != instance.outside]
    return len(set(real)) == len(real)


def excesses(instance: Instance, assignment: Assignment) -> dict[str, Number]:
    """By label, how far the assignment breaks each constraint that it breaks."""
    tally = Tally(ConstraintSums(instance))
    for agent, items in enumerate(assignment):
        for item in items:
            tally.add(agent, item, 1)
    tally.close(1)
    return tally.broken() | _repeats(instance, assignment)


def _repeats(instance: Instance, assignment: Assignment) -> dict[str, Number]:
    if all(len(items) < 2 or holds_once(instance, items) for items in assignment):
        return {}
    units: list[dict[int, int]] = [
        {items[0]: 1} if len(items) == 1 else dict(Counter(items)) for items in assignment
    ]
    slacks = row_slacks(instance, with_selector(instance, Allocation(units, 1)))
    rows = zip(instance.rows, slacks, strict=True)
    return {row.label: -slack for row, slack in rows if slack < 0 and row.kind == "cap"}


def feasible_assignments(
    instance: Instance, options: Sequence[Collection[int]]
) -> list[Assignment]:
    """All that give each agent only objects among her options, and meet every row."""
    agents = range(len(instance.agents))
    usable = [sorted(instance.allowed[agent].intersection(options[agent])) for agent in agents]
    candidates: list[Assignment]
    if instance.permitted:
        listed = (
            a for a in dict.fromkeys(instance.permitted) if all(a[i] in usable[i] for i in agents)
        )
        candidates = [tuple((item,) for item in assignment) for assignment in listed]
    else:
        candidates = _within_supplies(instance, usable)
    sums = ConstraintSums(instance)
    work = len(candidates) * len(sums.rows)
    limits.enforce(work, ASSIGNMENT_WORK, "assignments to try x constraints")
    tally = Tally(sums)
    feasible = []
    for before, assignment in pairwise([((),) * len(agents), *candidates]):
        for cell in _changes(before, assignment):
            tally.add(*cell)
        tally.close(1)
        if not tally.broken():
            feasible.append(assignment)
    return feasible


def _changes(before: Assignment, after: Assignment) -> Iterator[tuple[int, int, int]]:
    """Each agent and object that differ, with -1 if she loses it and 1 if she gains it."""
    for agent, (old, new) in enumerate(zip(before, after, strict=True)):
        if old != new:
            yield from ((agent, item, -1) for item in old)
            yield from ((agent, item, 1) for item in new)


def _within_supplies(instance: Instance, usable: Sequence[Sequence[int]]) -> list[Assignment]:
    """Every assignment of usable objects, less most of those that exceed a supply."""
    if not all(usable):
        return []
    wanted = list(zip(usable, instance.demands, strict=True))
    # Whatever these cut-offs change is far past the limit, and they spare huge numbers.
    sizes = [comb(len(items) + d - 1, min(d, len(items) - 1, 64)) for items, d in wanted]
    size = min(prod(sorted(sizes)[-64:]), 10**18)
    limits.enforce(size, ASSIGNMENTS, "the count of deterministic assignments to try")
    limits.enforce(size * sum(instance.demands), ASSIGNMENT_WORK, "assignments x total demand")
    hands = [
        [
            hand
            for hand in combinations_with_replacement(items, demand)
            if holds_once(instance, hand)
        ]
        for items, demand in wanted
    ]
    partial: list[Assignment] = [()]
    for own in (own for own in hands if len(own) != 1):
        partial = [(*taken, hand) for taken in partial for hand in _fitting(instance, taken, own)]
    return [
        tuple(own[0] if len(own) == 1 else next(chosen) for own in hands)
        for chosen in map(iter, partial)
    ]


def _fitting(
    instance: Instance, taken: Assignment, hands: Sequence[tuple[int, ...]]
) -> Iterable[tuple[int, ...]]:
    """The hands for which supplies are left; a cheap way to discard most candidates."""
    used = Counter(chain.from_iterable(taken))
    gone = set()
    for item, count in used.items():
        supply = instance.supplies[item]
        if supply is not None and count >= supply:
            gone.add(item)
    return filter(gone.isdisjoint, hands)


def read_assignment(instance: Instance, data: object, place: str) -> Assignment:
    """An object for each agent or, if any demand is above 1, a list of as many as her demand."""
    given = shapes.record(data, place, instance.agent_index)
    index = instance.object_index
    assignment = []
    for agent, name in enumerate(instance.agents):
        names = [given[name]] if instance.demand == 1 else shapes.sequence(given[name], place)
        items = tuple(sorted(shapes.lookup(index, item, place, "object") for item in names))
        fits = len(items) == instance.demands[agent] and instance.allowed[agent].issuperset(items)
        if not fits or (len(items) > 1 and not holds_once(instance, items)):
            raise InputError(f"{place}: {instance.name_agent(agent)} cannot be given that")
        assignment.append(items)
    return tuple(assignment)


def assignment_json(instance: Instance, assignment: Assignment) -> dict[str, Any]:
    names = instance.objects
    single = instance.demand == 1
    held = (names[items[0]] if single else [names[o] for o in items] for items in assignment)
    return dict(zip(instance.agents, held, strict=True))


def add_up(
    sums: ConstraintSums, weights: Sequence[Number], assignments: Sequence[Assignment]
) -> tuple[Allocation, list[dict[str, Number]], MissSummary]:
    """A lottery's marginals, what each outcome breaks, and a summary of that."""
    agents = range(len(sums.instance.agents))
    tally = Tally(sums)
    broken = []
    require(weights, "the weights do not add up to 1")
    units, scale = whole_weights(weights, len(weights) + len(agents))
    require(sum(units) == scale, "the weights do not add up to 1")
    totals: list[dict[int, int]] = [{} for _ in agents]
    before: Assignment = ((),) * len(agents)
    remaining = scale
    for weight, assignment in zip(units, assignments, strict=True):
        for agent, item, sign in _changes(before, assignment):
            tally.add(agent, item, sign)
            totals[agent][item] = totals[agent].get(item, 0) + sign * remaining
        tally.close(weight)
        broken.append(tally.broken())
        before, remaining = assignment, remaining - weight
    marginals = Allocation([{o: u for o, u in row.items() if u} for row in totals], scale)
    return marginals, broken, tally.spread()
