"""A lottery whose outcomes say only how many agents of each class get each object.

Here, as in the certificate, a *class* is a set of agents, not an indifference class. They have the
same demand and allowed objects, and the same coefficient in every constraint.

Whether an assignment is feasible then depends on its counts alone. A draw deals a class's objects
to its members at random, so each gets an equal part of the expected counts.

Each outcome lists only how its counts differ from those of the outcome before it. Weights are in
proportion: an outcome's chance is its weight divided by their sum.

Draws replay through this module, so the order in which it does things must never change.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import NamedTuple

from checkers.core import shapes
from checkers.core.errors import InputError, require
from checkers.core.rationals import read_number
from checkers.integer.assignments import Assignment
from checkers.integer.tally import (
    ConstraintSums,
    MissSummary,
    Tally,
    capacity,
    read_classes,
    whole_weights,
)
from checkers.lotteries.rounding import Choose
from checkers.model.allocation import Allocation
from checkers.model.instance import Instance

Change = tuple[int, int, int]  # a class, an object, and what is added to their count
Hand = tuple[int, ...]  # the objects of one agent


class CountLottery(NamedTuple):
    classes: list[list[int]]
    weights: list[int]
    changes: list[list[Change]]


def _read_change(instance: Instance, classes: int, data: object, place: str) -> Change:
    if len(parts := shapes.sequence(data, place)) != 3:
        raise InputError(f"{place}: expected [class, object, change]")
    position, name, change = parts
    if type(position) is not int or type(change) is not int:
        position, change = read_number(position, place), read_number(change, place)
    if not isinstance(position, int) or not isinstance(change, int) or not 0 <= position < classes:
        raise InputError(f"{place}: expected the position of a class, and a whole change")
    return position, shapes.lookup(instance.object_index, name, place, "object"), change


def read_counted(sums: ConstraintSums, data: object) -> CountLottery:
    require(not sums.instance.permitted, "counts: a permitted list needs its outcomes in full")
    form = shapes.record(data, "counts", ("classes", "outcomes"))
    classes = read_classes(sums, form["classes"])
    weights = []
    changes = []
    for count, entry in enumerate(shapes.sequence(form["outcomes"], "outcomes"), 1):
        place = f"outcome {count}"
        outcome = shapes.record(entry, place, ("weight", "changes"))
        weights.append(read_number(outcome["weight"], place))
        require(weights[-1] > 0, f"{place}: the weight is not positive")
        listed = shapes.sequence(outcome["changes"], place)
        changes.append([_read_change(sums.instance, len(classes), c, place) for c in listed])
    require(weights, "counts: there are no outcomes")
    uses = len(weights) + sum(map(len, changes))
    return CountLottery(classes, whole_weights(weights, uses)[0], changes)


def check_counted(
    sums: ConstraintSums, allocation: Allocation, lottery: CountLottery
) -> MissSummary:
    """Reject unless each outcome can be dealt, and the lottery gives exactly the allocation."""
    instance = sums.instance
    classes = lottery.classes
    tally = Tally(sums)
    counts: list[dict[int, int]] = [{} for _ in classes]
    expected: list[dict[int, int]] = [{} for _ in classes]  # times the total weight
    total = remaining = sum(lottery.weights)
    # By class, how many more objects it holds than it demands.
    surplus = {k: -instance.total_demand(members) for k, members in enumerate(classes)}
    for count, (weight, changes) in enumerate(zip(*lottery[1:], strict=True), 1):
        for k, item, change in changes:
            counts[k][item] = counts[k].get(item, 0) + change
            # A change lasts through all the outcomes that remain.
            expected[k][item] = expected[k].get(item, 0) + change * remaining
            surplus[k] = surplus.get(k, 0) + change
            tally.add(classes[k][0], item, change)
        fits = all(0 <= counts[k][o] <= capacity(instance, classes[k], o) for k, o, _ in changes)
        require(fits and not any(surplus.values()), f"outcome {count}: it cannot be dealt")
        surplus.clear()
        tally.close(weight)
        remaining -= weight
    for members, sums_by_item in zip(classes, expected, strict=True):
        held = allocation.units[members[0]]
        given = {o: units * allocation.scale for o, units in sums_by_item.items() if units}
        exact = given == {o: units * len(members) * total for o, units in held.items()}
        for agent in members:
            reason = f"the lottery does not give {instance.name_agent(agent)} her chances"
            require(exact and allocation.units[agent] == held, reason)
    return tally.spread()


def hands(counts: Mapping[int, int], size: int, order: Iterable[int]) -> dict[Hand, int]:
    """Lay the objects out in order, and deal them round `size` hands. How often each hand occurs.

    No hand gets an object twice unless there are more copies of it than hands.
    """
    ends = {}
    laid = 0
    for item in order:
        ends[item] = (laid, laid := laid + counts[item])
    cuts = sorted({size, *(start % size for start, _ in ends.values())})
    dealt: dict[Hand, int] = {}
    for first, last in pairwise(cuts):
        hand = (o for o, (a, b) in ends.items() for _ in range(a + (first - a) % size, b, size))
        dealt[tuple(sorted(hand))] = last - first
    return dealt


def deal(instance: Instance, lottery: CountLottery, choose: Choose) -> Assignment:
    """Choose an outcome. Then each member of each class in turn takes one of the hands left."""
    counts: list[Counter[int]] = [Counter() for _ in lottery.classes]
    for changes in lottery.changes[: choose(lottery.weights) + 1]:
        for k, item, change in changes:
            counts[k][item] += change
    held: dict[int, Hand] = {}
    for members, count in zip(lottery.classes, counts, strict=True):
        left = hands(count, len(members), sorted(+count, key=instance.objects.__getitem__))
        for agent in members:
            held[agent] = list(left)[choose(list(left.values())) if len(left) > 1 else 0]
            left[held[agent]] -= 1
            if not left[held[agent]]:
                del left[held[agent]]
    return tuple(held[agent] for agent in range(len(instance.agents)))
