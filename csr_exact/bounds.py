"""Move a supply or a constraint's bound in an instance's JSON form."""

from collections.abc import Iterator

from checkers import Instance
from checkers.core.rationals import Number, number_json, read_number
from checkers.model.rows import Row
from csr_exact.certificates import Json

_WHO = ("agents", "group", "groups")


def _agents_of(instance: Instance, entry: Json) -> list[str]:
    """The agents that a quota counts, in the instance's order."""
    groups = instance.source.get("groups", {})
    if "agents" in entry:
        names = set(entry["agents"])
    elif "group" in entry:
        names = set(groups[entry["group"]])
    elif "groups" in entry:
        names = {name for group in entry["groups"] for name in groups[group]}
    else:
        names = set(instance.agents)
    return [name for name in instance.agents if name in names]


def _one_by_one(instance: Instance, entry: Json) -> Iterator[Json]:
    """The single constraints that a quota with "each" stands for, under the names of its rows."""
    each = entry.get("each")
    plain = {key: value for key, value in entry.items() if key != "each"}
    if each == "activity":
        for activity, items in instance.source["activities"].items():
            yield plain | {"name": f"{plain['name']} at {activity}", "objects": items}
        return
    by_agent = [plain]
    if each in ("agent", "cell"):
        common = {key: value for key, value in plain.items() if key not in _WHO}
        by_agent = [
            common | {"name": f"{plain['name']} for {name}", "agents": [name]}
            for name in _agents_of(instance, entry)
        ]
    if each not in ("object", "cell"):
        yield from by_agent
        return
    outside = instance.source.get("outside")
    objects = entry.get("objects", [name for name in instance.objects if name != outside])
    for own in by_agent:
        for name in objects:
            yield own | {"name": f"{own['name']} at {name}", "objects": [name]}


def _with_constraint_moved(instance: Instance, row: Row, amount: Number) -> list[Json]:
    # The reader makes names unique, and keeps the rows in the order of their constraints.
    names = list(dict.fromkeys(instance.rows[position].name for position in instance.written))
    position = names.index(row.name)
    entries = [
        {"name": f"constraint {number}", **entry}
        for number, entry in enumerate(instance.source["constraints"], 1)
    ]
    for index, entry in enumerate(entries):
        singles = list(_one_by_one(instance, entry))
        if position >= len(singles):
            position -= len(singles)
            continue
        bound = read_number(singles[position][row.kind], row.kind)
        moved = bound - amount if row.kind == "min" else bound + amount
        singles[position] = singles[position] | {row.kind: number_json(moved)}
        return [*entries[:index], *singles, *entries[index + 1 :]]
    raise AssertionError("every written row comes from a constraint")


def can_move(instance: Instance, row: Row) -> bool:
    """Whether the user wrote this row's bound, as a supply or in a constraint."""
    return row.kind == "supply" or instance.row_index[row.label] in instance.written


def loosened(instance: Instance, row: Row, amount: Number) -> Json:
    """The JSON form with this supply or ceiling raised, or this floor lowered, by the amount.

    Only that row changes, even if it is one of many that a quota with "each" stands for.
    """
    form = instance.source
    if row.kind != "supply":
        return form | {"constraints": _with_constraint_moved(instance, row, amount)}
    supply = {row.name: number_json(row.bound + amount)}
    if "bundles" in form:
        return form | {"bundles": form["bundles"] | {"goods": form["bundles"]["goods"] | supply}}
    return form | {"objects": form["objects"] | supply}
