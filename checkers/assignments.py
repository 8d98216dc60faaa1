"""Deterministic assignments, listed by brute force."""

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import combinations_with_replacement
from math import comb, prod

from checkers import limits
from checkers.allocation import Allocation
from checkers.feasibility import row_slacks
from checkers.instance import Instance
from checkers.rationals import Number

ASSIGNMENTS = 200_000
Assignment = tuple[tuple[int, ...], ...]  # each agent's objects, in ascending order


def excesses(instance: Instance, assignment: Assignment) -> dict[str, Number]:
    """By label, how far the assignment breaks each row that it breaks."""
    units: list[dict[int, int]] = [
        {items[0]: 1} if len(items) == 1 else dict(Counter(items)) for items in assignment
    ]
    slacks = row_slacks(instance, Allocation(units + [{}] * bool(instance.permitted), 1))
    rows = zip(instance.rows, slacks, strict=True)
    return {row.label: -slack for row, slack in rows if slack < 0 and row.kind != "permitted"}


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
        sizes = [comb(len(items) + instance.demand - 1, instance.demand) for items in usable]
        size = min(prod(sorted(sizes)[-64:]), 10**18)
        limits.enforce(size, ASSIGNMENTS, "the count of deterministic assignments to try")
        candidates = [()]
        for items in usable:
            choices = list(combinations_with_replacement(items, instance.demand))
            candidates = [(*a, c) for a in candidates for c in choices if _fits(instance, a, c)]
    return [assignment for assignment in candidates if not excesses(instance, assignment)]


def _fits(instance: Instance, taken: Assignment, items: tuple[int, ...]) -> bool:
    """Whether supplies are left for these objects; a cheap way to discard most candidates."""
    counts = ((instance.supplies[o], sum(own.count(o) for own in (*taken, items))) for o in items)
    return all(supply is None or count <= supply for supply, count in counts)
