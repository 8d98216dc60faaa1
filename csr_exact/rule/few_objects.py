"""The rule for a handful of agents and objects with only supplies, by trying sets of objects.

Claims and fuzzing solve such instances by the million, and setting up the simplex would cost more
than all the rest. Sets of objects are bit masks here, and amounts are whole numbers of one unit.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import gcd, lcm

from checkers.model.instance import Instance, Tie
from csr_exact.certificates import Json, allocation_json

MOST_AGENTS = 8
MOST_OBJECTS = 6
_ITEMS = [[o for o in range(MOST_OBJECTS) if mask >> o & 1] for mask in range(1 << MOST_OBJECTS)]


@dataclass(slots=True, eq=False)
class _RankingGroup:
    """The agents who have one ranking."""

    classes: Iterator[Tie]
    size: int = 0
    eating: int = 0  # the open objects of their best class that has any
    since: int = 0
    eaten: dict[int, int] = field(default_factory=dict)  # by all of them together

    def move_on(self, available: int, now: int) -> bool:
        """Go to the next class that has an open object. False if there is none."""
        self.since = now
        for tie in self.classes:
            for item in tie:
                self.eating |= 1 << item & available
            if self.eating:
                return True
        return False


def applies(instance: Instance) -> bool:
    return (
        len(instance.agents) <= MOST_AGENTS
        and len(instance.objects) <= MOST_OBJECTS
        and instance.demand == 1
        and not instance.extensions
        and "objects" in instance.source
        and instance.was_read_from(instance.source)
        and len(instance.rows) == len(instance.source["objects"])
        and all(type(row.bound) is int for row in instance.rows)
    )


def _bottleneck(groups: Sequence[_RankingGroup], stock: Sequence[int], end: int) -> tuple[int, int]:
    """The first time at which some set of objects runs out, and that set.

    A set runs out when those who eat only from it have eaten its whole stock.
    """
    unions = {0}
    for group in groups:
        unions.update([mask | group.eating for mask in unions])
    first = (end, 0)
    for mask in unions - {0}:
        total = sum([stock[item] for item in _ITEMS[mask]])
        count = 0
        for group in groups:
            if group.eating | mask == mask:
                total, count = total + group.size * group.since, count + group.size
        first = min(first, (total // count, mask))
    return first


def _augment(
    group: _RankingGroup, groups: Sequence[_RankingGroup], stock: list[int], most: int
) -> int:
    """Give the group up to `most` along a shortest augmenting path, and return the amount."""
    takers: dict[int, tuple[_RankingGroup, int | None]] = dict.fromkeys(
        _ITEMS[group.eating], (group, None)
    )
    queue = list(takers)
    for last in queue:
        if stock[last]:
            break
        for holder in groups:
            if holder.eaten.get(last) and holder.eating >> last & 1:
                found = [item for item in _ITEMS[holder.eating] if item not in takers]
                takers.update(dict.fromkeys(found, (holder, last)))
                queue += found
    chain = []
    item = last
    amount = min(most, stock[last])
    while (source := takers[item][1]) is not None:
        chain.append((takers[item][0], source, item))
        amount, item = min(amount, takers[item][0].eaten[source]), source
    for holder, source, target in chain:
        holder.eaten[source] -= amount
        holder.eaten[target] = holder.eaten.get(target, 0) + amount
    group.eaten[item] = group.eaten.get(item, 0) + amount
    stock[last] -= amount
    assert amount, "no set of objects ran out before now"
    return amount


def _text(top: int, bottom: int) -> str:
    common = gcd(top, bottom)
    return str(top // common) if common == bottom else f"{top // common}/{bottom // common}"


def few_objects_outcome(instance: Instance) -> Json | None:
    """As `find_outcome`; None if an agent runs out of objects, which needs the general method."""
    count = len(instance.agents)
    objects = instance.objects
    # Each closing divides by a count of agents, and closes at least one object.
    unit: int = lcm(*range(1, count + 1)) ** len(objects)
    stock = [unit * (count if supply is None else int(supply)) for supply in instance.supplies]
    by_ranking: dict[tuple[Tie, ...], _RankingGroup] = {}
    for agent, ranking in enumerate(instance.listed):
        if ranking not in by_ranking:
            by_ranking[ranking] = _RankingGroup(instance.classes(agent))
        by_ranking[ranking].size += 1
    groups = list(by_ranking.values())
    steps = []
    available = (1 << len(objects)) - 1
    now = 0
    while now < unit:
        if not all(group.eating or group.move_on(available, now) for group in groups):
            return None
        now, closing = _bottleneck(groups, stock, unit)
        fed = [group for group in groups if not closing or group.eating | closing == closing]
        for group in fed:
            owed = group.size * (now - group.since)
            while owed:
                owed -= _augment(group, fed, stock, owed)
        if closing:
            multipliers = {instance.rows[item].label: 1 for item in _ITEMS[closing]}
            steps.append({"time": _text(now, unit), "multipliers": multipliers})
            available ^= closing
            for group in groups:
                group.eating &= available
    table = [_texts(by_ranking[ranking], unit) for ranking in instance.listed]
    return {**allocation_json(instance, table), "steps": steps}


def _texts(group: _RankingGroup, unit: int) -> dict[int, str]:
    return {o: _text(amount, unit * group.size) for o, amount in group.eaten.items() if amount}
