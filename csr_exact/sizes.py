"""Agents who take more than one seat of an object: a party, or a student's credits or hours.

Sizes become ordinary constraints, so the verifier needs to know nothing of them.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from checkers import InputError, Instance, read_instance
from checkers.core import limits
from checkers.core.rationals import Number, number_json, read_number
from csr_exact.messages import solving as texts
from csr_exact.messages.names import unknown_name

Form = dict[str, Any]  # an instance or a constraint, as JSON data
_ABOUT_SOME_AGENTS = ("agents", "group", "groups", "terms")


def size_limit_name(item: str) -> str:
    return f"seats by size at {item}"


def is_size_limit(constraint: Mapping[str, Any], instance: Instance) -> bool:
    """Whether it has the name of an object's limit by size, by which others find it."""
    name = constraint.get("name", "")
    prefix = size_limit_name("")
    return bool(name.startswith(prefix)) and name.removeprefix(prefix) in instance.object_index


def _terms(sizes: Mapping[str, Number], items: Sequence[str]) -> list[list[Any]]:
    return [[agent, item, number_json(size)] for item in items for agent, size in sizes.items()]


def _by_size(constraint: Form, sizes: Mapping[str, Number], items: list[str]) -> Iterator[Form]:
    """A bound on everyone at some objects, such as a minimum, counts sizes as the seats do."""
    each = constraint.get("each")
    if any(key in constraint for key in _ABOUT_SOME_AGENTS) or each not in (None, "object"):
        yield constraint
        return
    kept = {key: value for key, value in constraint.items() if key not in ("objects", "each")}
    own = constraint.get("objects", items)
    if each is None:
        yield kept | {"terms": _terms(sizes, own)}
        return
    for item in own:
        name = f"{constraint.get('name', 'the limit')} at {item}"
        yield kept | {"name": name, "terms": _terms(sizes, [item])}


def _most_agents(seats: Number, smallest: Number) -> Number:
    """The supply counts agents, and must leave room for all who fit by their sizes."""
    return seats if smallest >= 1 else Fraction(seats) // smallest


def with_sizes(instance: Instance, given: Mapping[str, Number]) -> Instance:
    """The instance in which each agent takes so many seats. One who is left out takes 1."""
    form = instance.source
    if "objects" not in form or instance.permitted:
        raise InputError(texts.SIZES_NEED_OBJECTS())
    for agent, size in given.items():
        if agent not in instance.agent_index:
            raise InputError(unknown_name("agent", agent, instance.agents))
        if size <= 0:
            raise InputError(texts.BAD_SIZE(name=agent))
    sizes = {agent: given.get(agent, 1) for agent in instance.agents}
    items = list(form["objects"])
    limits.enforce(len(sizes) * len(items), limits.COEFFICIENTS, "with sizes, agents x objects")
    constraints = [
        weighted
        for constraint in form.get("constraints", ())
        for weighted in _by_size(constraint, sizes, items)
    ]
    smallest = min(sizes.values())
    supplies = {}
    for item, seats in form["objects"].items():
        name = size_limit_name(item)
        constraints.append({"name": name, "terms": _terms(sizes, [item]), "max": seats})
        supplies[item] = number_json(_most_agents(read_number(seats, item), smallest))
    return read_instance(form | {"objects": supplies, "constraints": constraints, "ex_post": True})


def with_sized_seats(form: Form, seats: Mapping[str, object]) -> Form:
    """The form with these new numbers of seats in its limits by size, if it has any."""
    changed = {size_limit_name(item): item for item in seats}
    if not any(each.get("name") in changed for each in form.get("constraints", ())):
        return form
    supplies = dict(form["objects"])
    constraints = list(form["constraints"])
    for position, constraint in enumerate(constraints):
        item = changed.get(constraint.get("name"))
        if item is not None and constraint.get("terms"):
            count = read_number(seats[item], item)
            smallest = min(read_number(size, item) for _, _, size in constraint["terms"])
            constraints[position] = constraint | {"max": number_json(count)}
            supplies[item] = number_json(_most_agents(count, smallest))
    return form | {"objects": supplies, "constraints": constraints}


def sizes_of(instance: Instance) -> list[Number]:
    """By agent, how many seats she takes."""
    sizes: list[Number] = [1] * len(instance.agents)
    for item in instance.objects:
        position = instance.row_index.get(f"max: {size_limit_name(item)}")
        if position is not None:
            for agent, _, size in instance.rows[position].terms():
                sizes[agent] = size
            break
    return sizes
