"""Whether latecomers take part under the same conditions as the others.

Nobody can tell from a certificate which group a latecomer is truly in. What can be told is whether
she has something that the others did not have, and that is a change of the rules.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from checkers.core.rationals import Number, read_number
from checkers.lotteries.conditions import is_link, named_agents
from checkers.model.instance import Instance

Json = Mapping[str, Any]


def groups_of(instance: Instance) -> dict[str, set[str]]:
    """By agent, her groups. Those in no group are left out."""
    found: dict[str, set[str]] = {}
    for group, members in instance.source.get("groups", {}).items():
        for name in members:
            found.setdefault(name, set()).add(group)
    return found


def quota_groups(constraint: Json) -> list[str]:
    """The groups that a constraint counts."""
    if "group" in constraint:
        return [constraint["group"]]
    return list(constraint.get("groups", ()))


def advantages(instance: Instance, late: Collection[str]) -> Iterator[tuple[str, str, bool]]:
    """Each latecomer who is ahead of some who stay: in what, and whether of all who stay."""
    stayers = [agent for agent, name in enumerate(instance.agents) if name not in late]
    if not stayers:
        return
    scales: dict[str, Collection[Number]] = {
        "an earlier tier": [-tier for tier in instance.tiers],
        "a higher speed": instance.speeds,
        "a higher demand": instance.demands,
    }
    for what, scale in scales.items():
        values = list(scale)
        lowest = min(values[agent] for agent in stayers)
        highest = max(values[agent] for agent in stayers)
        for name in late:
            own = values[instance.agent_index[name]]
            if own > lowest:
                yield name, what, own > highest


def under_a_floor(constraint: Json, instance: Instance, late: Sequence[str]) -> list[str]:
    """The latecomers who count towards a floor that is for some agents alone."""
    if not late or "min" not in constraint or read_number(constraint["min"], "min") <= 0:
        return []
    counted = named_agents(constraint)
    for group in quota_groups(constraint):
        counted.update(instance.source["groups"][group])
    if len(counted) == len(instance.agents):
        return []
    return [name for name in late if name in counted]


def exemptions(
    before: Instance, instance: Instance, late: Collection[str]
) -> Iterator[tuple[str, str]]:
    """Each latecomer who is free of something that bound everyone, or cannot be left out."""
    constraints = instance.source.get("constraints", ())
    all_had_groups = len(groups_of(before)) == len(before.agents)
    needs_group = all_had_groups and any(quota_groups(form) for form in constraints)
    grouped = groups_of(instance)
    earlier_bars = before.source.get("forbidden", {})
    counts = Counter(item for items in earlier_bars.values() for item in items)
    barred_to_all = {item for item, count in counts.items() if count == len(before.agents)}
    outside = instance.source.get("outside")
    for name in late:
        bars = instance.source.get("forbidden", {}).get(name, ())
        if needs_group and name not in grouped:
            yield name, "no group, so that no group's quota applies"
        if not barred_to_all.issubset(bars):
            yield name, "an object that was forbidden to all"
        if outside in bars and outside not in barred_to_all:
            yield name, "a sure seat, as the outside option is forbidden"


def _coefficients(constraint: Json) -> dict[tuple[str, str], Number]:
    """By agent and object, the coefficients that are not zero."""
    found: dict[tuple[str, str], Number] = {}
    for agent, item, number in constraint["terms"]:
        found[agent, item] = found.get((agent, item), 0) + read_number(number, "terms")
    return {cell: number for cell, number in found.items() if number}


def _leaves_out(
    cells: Collection[tuple[str, str]], instance: Instance, names: Collection[str], item: str
) -> bool:
    """Whether one of these agents may get the object, and is not counted there."""
    forbidden = instance.source.get("forbidden", {})
    for name in names:
        is_allowed = instance.object_index.get(item) in instance.allowed[instance.agent_index[name]]
        if is_allowed and item not in forbidden.get(name, ()) and (name, item) not in cells:
            return True
    return False


def counts_like_others(
    old: Json, new: Json, before: Instance, instance: Instance, late: Collection[str]
) -> bool:
    """Whether each latecomer counts in the `new` constraint as somebody did in the `old` one."""
    if "agents" in old:
        was_on_all = len(old["agents"]) == len(before.agents) > 2
        return not was_on_all or set(new["agents"]).issuperset(late)
    if "terms" not in old:
        return True
    earlier = _coefficients(old)
    now = _coefficients(new)
    seen = {(item, number) for (_, item), number in earlier.items()}
    has_both_signs = len({number > 0 for _, number in seen}) == 2
    for (name, item), number in now.items():
        if name in late and (has_both_signs or (item, number) not in seen):
            return False
    # She may be left out at an object only if somebody else was.
    objects = {item for item, _ in seen}
    return is_link(old) or not any(
        _leaves_out(now, instance, late, item)
        and not _leaves_out(earlier, before, before.agents, item)
        for item in objects
    )


def only_restricts(constraint: Json, instance: Instance, late: Collection[str]) -> bool:
    """Whether a new constraint on latecomers cannot win them a seat from anyone else."""
    if is_link(constraint):
        at_most_zero = "min" not in constraint and read_number(constraint["max"], "max") >= 0
        objects = {item for _, item, _ in constraint["terms"]}
        return at_most_zero and len(objects) == 1 and named_agents(constraint).issubset(late)
    if "min" in constraint:
        return False
    outside = instance.source.get("outside")
    if "terms" in constraint:
        cells = _coefficients(constraint).items()
        return all(item != outside and number > 0 for (_, item), number in cells)
    if "objects" in constraint:
        return outside not in constraint["objects"]
    if constraint.get("each") == "activity":
        return not any(outside in items for items in instance.source["activities"].values())
    return constraint.get("each") in ("object", "cell")
