"""The conditions that a round hands on to the next: its JSON form, less what was for it alone."""

import json
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from checkers.core.rationals import Number, read_number
from checkers.integer.placement import acceptable
from checkers.model.instance import Instance

Json = Mapping[str, Any]
BY_AGENT = ("preferences", "demand", "tiers", "speeds", "forbidden", "endowments")
PLACING = "as many placed as possible"  # the name of a constraint that each round works out anew


def own_constraints(instance: Instance, keeping: int) -> list[Json]:
    """All but the last `keeping` constraints, with the names of unnamed ones written out.

    Lifting one constraint then renames no other.
    """
    stated = instance.source.get("constraints", [])
    own = stated[: len(stated) - keeping]
    return [{"name": f"constraint {number}", **form} for number, form in enumerate(own, 1)]


def named_agents(constraint: Json) -> set[str]:
    """The agents whom a constraint names one by one. One on a group, or on all, names nobody."""
    return {*constraint.get("agents", ()), *(term[0] for term in constraint.get("terms", ()))}


def is_link(constraint: Json) -> bool:
    """Whether it sets one agent's cells against another's, as for two who go together."""
    terms = constraint.get("terms", ())
    signs = {str(coefficient).startswith("-") for _, _, coefficient in terms}
    return len(signs) == 2 and len(named_agents(constraint)) == 2


def among_the_rest(constraint: Json, gone: Collection[str]) -> Json | None:
    """The constraint without these agents. None if it was about them alone, or a link to one."""
    named = named_agents(constraint)
    rest = {name for name in named if name not in gone}
    if len(rest) == len(named):
        return constraint
    if not rest or is_link(constraint):
        return None
    if "agents" in constraint:
        return {**constraint, "agents": [name for name in constraint["agents"] if name in rest]}
    return {**constraint, "terms": [term for term in constraint["terms"] if term[0] in rest]}


def shape_of(constraint: Json) -> str:
    """All that a constraint says but its name and its bounds' numbers, in one spelling."""
    shape: dict[str, Any] = {}
    for key, value in constraint.items():
        if key in ("min", "max"):
            shape[key] = True
        elif key == "terms":
            shape[key] = sorted((agent, item, str(number)) for agent, item, number in value)
        elif isinstance(value, list):
            shape[key] = sorted(value)
        elif key != "name" and value is not False:
            shape[key] = value
    return json.dumps(shape, sort_keys=True)


def says_nothing(constraint: Json, instance: Instance) -> bool:
    """Whether it caps one agent at all that she could take, as if apart from nobody."""
    agents = constraint.get("agents", ())
    if len(agents) != 1 or "min" in constraint:
        return False
    most = instance.demands[instance.agent_index[agents[0]]]
    if constraint.get("each") in ("object", "cell") and "objects" not in constraint:
        most = 1
    return read_number(constraint["max"], "max") >= most


class PlacingBound(NamedTuple):
    """The bound of the constraint that places as many as possible."""

    side: str  # "max" on the outside option, or "min" on all that is better
    bound: int | str
    least_placed: Number


def placing_bound(constraint: Json, instance: Instance) -> PlacingBound | None:
    """None unless it has the name of that constraint, and also one of its two forms."""
    if constraint["name"] != PLACING or instance.outside is None:
        return None
    agents = range(len(instance.agents))
    keys = constraint.keys() - {"name", "on_average"}
    if keys == {"objects", "max"} and constraint["objects"] == [instance.objects[instance.outside]]:
        placed = instance.total_demand(agents) - read_number(constraint["max"], "max")
        return PlacingBound("max", constraint["max"], placed)
    if keys == {"terms", "min"}:
        wanted = [
            (instance.agents[agent], instance.objects[item], "1")
            for agent in agents
            for item in acceptable(instance, agent)
        ]
        stated = [(agent, item, str(number)) for agent, item, number in constraint["terms"]]
        if sorted(stated) == sorted(wanted):
            return PlacingBound("min", constraint["min"], read_number(constraint["min"], "min"))
    return None
