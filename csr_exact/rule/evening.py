"""Even out the objects' expected sizes, where ties leave a choice that costs nobody any share.

This is one more run of the rule. Each object gets a stand-in, who comes after all the agents and
collects the object's empty seats. The agents keep their shares, since they come first. The rule
then makes the stand-ins' shares as equal as it can: the largest size as small as can be, then the
next, and so on.
"""

from dataclasses import replace

from checkers import Instance, read_instance
from checkers.model.allocation import Allocation, read_allocation
from checkers.model.rows import Block, CappedRows, Row, stored_rows
from csr_exact.certificates import InternalError, Json
from csr_exact.rule.attempts import attempt
from csr_exact.rule.eating import Progress


def tied_objects(instance: Instance, allocation: Allocation) -> list[int]:
    """The objects of each tie in which some agent has a chance, less the outside option."""
    tied: set[int] = set()
    seen = set()
    for agent in range(len(instance.agents)):
        held = allocation.units[agent]
        key = (instance.listed[agent], instance.allowed[agent], frozenset(held))
        if key in seen:
            continue
        seen.add(key)
        for tie in instance.classes(agent):
            real = set(tie) - {instance.outside}
            if len(real) > 1 and not real.isdisjoint(held):
                tied |= real
    return sorted(tied)


def _unused_prefix(instance: Instance) -> str:
    """A start that no name has."""
    prefix = "~"
    while any(name.startswith(prefix) for name in (*instance.agents, *instance.objects)):
        prefix += "~"
    return prefix


def _only_for(constraint: Json, instance: Instance) -> Json:
    """The constraint, with what it leaves unsaid spelt out, so that it counts no stand-in."""
    if "terms" in constraint:
        return constraint
    spelt = dict(constraint)
    if spelt.keys().isdisjoint(("agents", "group", "groups")):
        spelt["agents"] = list(instance.agents)
    if "objects" not in spelt and spelt.get("each") != "activity":
        is_per_object = spelt.get("each") in ("object", "cell")
        spelt["objects"] = list(instance.source["objects"] if is_per_object else instance.objects)
    return spelt


def _with_stand_ins(instance: Instance, count: int) -> Instance:
    """More agents, who all want one new object and else take another. Nobody else gets those."""
    form = instance.source
    prefix = _unused_prefix(instance)
    stand_ins = [f"{prefix}{number}" for number in range(count)]
    empty = f"{prefix}empty"
    rest = f"{prefix}rest"
    agents = list(instance.agents)
    constraints = [_only_for(each, instance) for each in form.get("constraints", ())]
    constraints.append({"agents": agents, "objects": [empty, rest], "max": 0})
    last_tier = dict.fromkeys(stand_ins, max(instance.tiers) + 1)
    changes = {
        "objects": form["objects"] | {empty: count, rest: count},
        "preferences": form["preferences"] | {name: [empty, rest] for name in stand_ins},
        "constraints": constraints,
        "demand": dict(zip(agents, instance.demands, strict=True)),
        "tiers": dict(zip(agents, instance.tiers, strict=True)) | last_tier,
    }
    return read_instance(form | changes)


def _size_rows(instance: Instance, wider: Instance, tied: list[int]) -> list[Row]:
    """An object's size, plus its stand-in's share of everyone, is at most everyone."""
    count = len(instance.agents)
    everyone = frozenset(range(count))
    empty = len(instance.source["objects"])
    rows = []
    for stand_in, item in enumerate(tied, count):
        blocks: tuple[Block, ...] = ((everyone, {item: 1}), (frozenset([stand_in]), {empty: count}))
        rows.append(Row("max", wider.agents[stand_in], blocks, count))
    return rows


def even_chances(instance: Instance, outcome: Json, progress: Progress | None = None) -> Json:
    """The rule's `outcome` under the rows, with even sizes. Its steps still prove it."""
    allocation = read_allocation(instance, outcome)
    tied = tied_objects(instance, allocation)
    if not tied:
        return outcome
    wider = _with_stand_ins(instance, len(tied))
    rows = [*stored_rows(wider.rows), *_size_rows(instance, wider, tied)]
    if instance.outside is not None and wider.outside is not None:
        # Sending more people to the outside option is no way to make the sizes even.
        units = sum(row.get(instance.outside, 0) for row in allocation.units)
        block = (frozenset(range(len(instance.agents))), {wider.outside: allocation.scale})
        rows.append(Row("max", wider.objects[-2], (block,), units))
    all_rows = wider.rows.after(rows) if isinstance(wider.rows, CappedRows) else tuple(rows)
    evened = attempt(replace(wider, rows=all_rows), progress, by_flow=False)
    if evened is None:
        raise InternalError("the stand-ins made a feasible instance infeasible")
    return outcome | {"allocation": {name: evened["allocation"][name] for name in instance.agents}}
