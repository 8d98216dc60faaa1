"""Make a failing instance smaller, one edit at a time, until no edit keeps it failing."""

import json
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

from checkers import InputError, read_instance
from checkers.core.rationals import number_json, read_number
from csr_exact.certificates import Json
from csr_exact.generators.domain import Domain
from csr_exact.generators.markets import rewritten_orders
from csr_exact.rankings import entry, ties_of

BY_AGENT = ("demand", "endowments", "tiers", "speeds")


def entries_of(ties: list[list[str]]) -> list[Any]:
    return [entry(tie) for tie in ties if tie]


def _settings_without(values: Json, key: str, agent: str | None, item: str | None) -> Json:
    """The entries under one of the keys in `BY_AGENT`, after an agent and an object are deleted."""
    if key == "endowments":
        values = {
            name: owned if isinstance(owned, str) else {o: p for o, p in owned.items() if o != item}
            for name, owned in values.items()
            if owned != item
        }
    return {name: value for name, value in values.items() if name != agent and value != {}}


def _constraints_without(form: Json, agent: str | None, item: str | None) -> list[Json]:
    keep: dict[str, Callable[[Any], bool]] = {
        "agents": lambda name: name != agent,
        "objects": lambda name: name != item,
        "terms": lambda term: term[0] != agent and term[1] != item,
    }
    trimmed = [
        {key: list(filter(keep[key], value)) if key in keep else value for key, value in c.items()}
        for c in form.get("constraints", ())
    ]
    return [constraint for constraint in trimmed if [] not in constraint.values()]


def without(form: Json, agent: str | None = None, item: str | None = None) -> Json:
    """The instance with an agent, an object, or one of each deleted."""
    result = {key: value for key, value in form.items() if key != "outside" or value != item}
    result["objects"] = {o: supply for o, supply in form["objects"].items() if o != item}
    result["preferences"] = {
        name: entries_of([[o for o in tie if o != item] for tie in ties_of(ranking)])
        for name, ranking in form["preferences"].items()
        if name != agent
    }
    if "groups" in form:
        result["groups"] = {
            g: [a for a in members if a != agent] for g, members in form["groups"].items()
        }
    for key in BY_AGENT:
        if isinstance(form.get(key), dict):
            result[key] = _settings_without(form[key], key, agent, item)
    agents, objects = ({name: name for name in result[key]} for key in ("preferences", "objects"))
    result |= rewritten_orders(form, agents, objects)
    return with_constraints(result, _constraints_without(form, agent, item))


def with_constraints(form: Json, constraints: list[Json]) -> Json:
    used = {c.get("group") for c in constraints}
    groups = {group: members for group, members in form.get("groups", {}).items() if group in used}
    result = {**form, "groups": groups, "constraints": constraints}
    return {
        key: value for key, value in result.items() if value or key in ("objects", "preferences")
    }


def _simpler_constraints(constraint: Json) -> Iterator[Json]:
    for side in ("min", "max"):
        if side in constraint:
            yield {key: value for key, value in constraint.items() if key != side}
            bound = Fraction(read_number(constraint[side], side))
            for most in (most for most in (1, 2, 3, 4) if most < bound.denominator):
                yield {**constraint, side: number_json(bound.limit_denominator(most))}
    # A part of a quota could leave the target's domain, so only general rows lose terms.
    terms = constraint.get("terms", ())
    for index in range(len(terms) if len(terms) > 1 else 0):
        yield {**constraint, "terms": terms[:index] + terms[index + 1 :]}


def _simpler_preferences(form: Json) -> Iterator[Json]:
    for agent, ranking in form["preferences"].items():
        ties = ties_of(ranking)
        unlisted = [[o] for o in form["objects"] if not any(o in tie for tie in ties)]
        strict = [[o] for tie in ties for o in tie]
        for simpler_ties in (ties + unlisted, strict, sorted(strict)):
            yield {**form, "preferences": {**form["preferences"], agent: entries_of(simpler_ties)}}
    if all(sum(map(len, ties_of(r))) == len(form["objects"]) for r in form["preferences"].values()):
        yield {key: value for key, value in form.items() if key != "unranked"}


def small_edits(form: Json) -> Iterator[Json]:
    """Each instance that is one edit simpler, with the largest cuts first."""
    agents = list(form["preferences"])[::-1]
    objects = list(form["objects"])[::-1]
    constraints = form.get("constraints", [])
    if len(constraints) > 1:
        yield with_constraints(form, [])
    yield from (without(form, agent=agent) for agent in agents)
    yield from (without(form, item=item) for item in [*objects, form.get("outside")] if item)
    for index in range(len(constraints)):
        yield with_constraints(form, constraints[:index] + constraints[index + 1 :])
    yield from (without(form, agent, item) for agent in agents for item in objects)
    for item, supply in form["objects"].items():
        if supply != 1:
            lower = {**form, "objects": {**form["objects"], item: max(supply - 1, 1)}}
            yield from (lower, *(without(lower, agent=agent) for agent in agents))
    for index, constraint in enumerate(constraints):
        for simpler in _simpler_constraints(constraint):
            yield with_constraints(form, [*constraints[:index], simpler, *constraints[index + 1 :]])
    yield from _simpler_preferences(form)


def shrink(
    form: Json,
    domain: Domain,
    still_fails: Callable[[Json], bool],
    edits: Callable[[Json], Iterator[Json]] = small_edits,
) -> Json:
    """Apply edits within the domain while `still_fails`, which sees each candidate only once."""
    tried = {json.dumps(form)}
    while True:
        for candidate in edits(form):
            if (key := json.dumps(candidate)) in tried:
                continue
            tried.add(key)
            try:
                instance = read_instance(candidate)
            except InputError:
                continue
            if domain.admits(instance) and still_fails(candidate):
                form = candidate
                break
        else:
            return form
