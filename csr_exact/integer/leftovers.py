"""Solve a large instance on the listed objects alone, and then seat those who are left over.

An agent who has run through her list is indifferent among all the other objects. Following her
through those is most of the solver's work on a day of activities. If all rows are ceilings, she can
wait outside instead. If there is room for her at the end, she took nothing from anyone, and the
same steps prove the outcome: a row with room has no price.
"""

from dataclasses import replace
from itertools import chain

from checkers import Instance
from checkers.integer.tally import ConstraintSums
from checkers.model.allocation import Allocation, read_allocation
from checkers.model.rows import Row
from csr_exact.certificates import Json, exact_json
from csr_exact.rule.attempts import attempt
from csr_exact.rule.eating import Progress

MANY_ROWS = 20_000


def has_many_ceilings(instance: Instance) -> bool:
    """Whether this method applies, and pays."""
    is_plain = instance.demand == 1 and instance.outside is None and not instance.on_average
    if not is_plain or instance.permitted or len(instance.rows) < MANY_ROWS:
        return False
    weights = {id(own): own for row in instance.rows for _, own in row.blocks}
    is_positive = all(min(own.values()) > 0 for own in weights.values())
    return is_positive and all(row.bound >= 0 for row in instance.rows)


def _with_waiting_room(instance: Instance) -> Instance:
    """The instance with an outside option in place of the unlisted objects."""
    room = len(instance.objects)
    listed = [frozenset(chain.from_iterable(ties)) for ties in instance.listed]

    def counts_a_wish(row: Row) -> bool:
        return any(
            not listed[agent].isdisjoint(weights.keys())
            for crowd, weights in row.blocks
            for agent in crowd
        )

    return replace(
        instance,
        objects=(*instance.objects, max(instance.objects, key=len) + "'"),
        supplies=(*instance.supplies, None),
        outside=room,
        listed=tuple((*ties, (room,)) for ties in instance.listed),
        allowed=tuple(own | {room} for own in listed),
        rows=tuple(filter(counts_a_wish, instance.rows)),
    )


def _seat_leftovers(sums: ConstraintSums, allocation: Allocation) -> bool:
    """Move everyone from the waiting room to objects with room. False if that fails."""
    instance = sums.instance
    room = len(sums.instance.objects)
    waiting = [held.pop(room, 0) for held in allocation.units]
    slacks = [row.bound * allocation.scale for row in sums.rows]
    for agent, held in enumerate(allocation.units):
        for item, units in held.items():
            for index, weight in sums.column(agent, item):
                slacks[index] -= weight * units
    start = 0
    for agent, units in enumerate(waiting):
        held = allocation.units[agent]
        # Each starts where the last one stopped, so that they spread out.
        for item in chain(range(start, room), range(start)):
            if not units:
                break
            column = sums.column(agent, item)
            fitting = min([units, *(slacks[index] // weight for index, weight in column)])
            if fitting > 0 and item in instance.allowed[agent]:
                held[item] = held.get(item, 0) + fitting
                units -= fitting
                for index, weight in column:
                    slacks[index] -= weight * fitting
                start = item + 1
        if units:
            return False
    return True


def outcome_by_waiting(sums: ConstraintSums, progress: Progress | None) -> Json | None:
    """The rule's allocation and steps under the rows; None if this method does not find them."""
    waiting = _with_waiting_room(sums.instance)
    if (outcome := attempt(waiting, progress)) is None:
        return None
    allocation = read_allocation(waiting, outcome)
    if not _seat_leftovers(sums, allocation):
        return None
    return outcome | exact_json(sums.instance, allocation)
