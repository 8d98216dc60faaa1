"""Place as many as possible: one more constraint, whose bound comes from a linear program."""

from collections.abc import Callable
from dataclasses import fields
from typing import NamedTuple

from checkers import Instance, read_instance
from checkers.core.rationals import Number, number_json
from checkers.integer.placement import acceptable, placed
from checkers.model.allocation import Allocation, read_allocation
from csr_exact.budget import TimeBudget, UndecidedError, offering_near
from csr_exact.certificates import Json, multipliers_json
from csr_exact.messages import solving as texts
from csr_exact.rule.most_placed import (
    Most,
    PlacingInstance,
    is_blocked_by_supplies,
    most_placed,
    never_worth_less,
)

PLACE_MOST = "as many placed as possible"  # the constraint's name
SEARCHED_AGENTS = 3_000


def _with_proof(instance: Instance, most: Most) -> PlacingInstance:
    own = {each.name: getattr(instance, each.name) for each in fields(Instance) if each.init}
    result = PlacingInstance(**own, most=most)
    # It means just what was read from its source, so the verifier need not read that again.
    object.__setattr__(result, "unedited", instance.unedited)
    return result


def _most(instance: Instance, budget: TimeBudget, tick: Callable[[], None] | None) -> Most | None:
    """None if the instance is infeasible."""
    if instance.ex_post:
        from csr_exact.integer.most_placed import most_on_whole_assignments

        return most_on_whole_assignments(instance, budget)
    found = most_placed(instance, tick)
    return found and Most(found.placed, {"multipliers": multipliers_json(found.multipliers)})


def _for_whole_outcomes(instance: Instance, budget: TimeBudget) -> Instance:
    """The instance, with `ex_post` if whole assignments may place fewer than chances can."""
    from csr_exact.integer.most_placed import is_whole

    if instance.ex_post or (relaxed := most_placed(instance)) is None:
        return instance
    if is_whole(instance, relaxed, budget):
        return instance
    return read_instance(instance.source | {"ex_post": True})


def places_most(instance: Instance) -> bool:
    """Whether the instance has the constraint that `placing_most` adds."""
    return any(each.get("name") == PLACE_MOST for each in instance.source.get("constraints", ()))


def without_place_most(form: Json) -> Json:
    others = [each for each in form.get("constraints", ()) if each.get("name") != PLACE_MOST]
    return form | {"constraints": others}


def _constraint(instance: Instance, most: Number) -> Json:
    """A ceiling on the outside option if that is the only way to go unplaced, or else a floor."""
    assert instance.outside is not None
    wanted = [list(acceptable(instance, agent)) for agent in range(len(instance.agents))]
    if all(
        len(own) + 1 == len(items) for own, items in zip(wanted, instance.allowed, strict=False)
    ):
        left = instance.total_demand(range(len(wanted))) - most
        form: Json = {"objects": [instance.objects[instance.outside]], "max": number_json(left)}
        is_kept = most.denominator == 1
    else:
        pairs = zip(instance.agents, wanted, strict=True)
        terms = [[name, instance.objects[item], 1] for name, own in pairs for item in own]
        form = {"terms": terms, "min": number_json(most)}
        # This floor would cross every supply. Feasible outcomes keep it without being told, since
        # none of them can place more than their mean.
        is_kept = instance.ex_post and most.denominator == 1
    return {"name": PLACE_MOST, **form, **({} if is_kept else {"on_average": True})}


def placing_most(
    instance: Instance, budget: TimeBudget | None = None, *, before: int = 0
) -> Instance:
    """The instance, less the allocations that place fewer than could be placed.

    It gets no constraint if it has no outside option, or no feasible allocation. `before` is how
    many of its constraints must stay last, as those that keep an earlier round's seats.
    """
    if instance.outside is None:
        return instance
    if places_most(instance):
        instance = read_instance(without_place_most(instance.source))
    is_open = instance.source.get("unranked") != "forbidden"
    if is_open and not before and never_worth_less(instance):
        # The rule would give nobody an unlisted object. Saying so keeps the constraint short.
        instance = read_instance(instance.source | {"unranked": "forbidden"})
    budget = budget or TimeBudget()
    if budget.accepts_gap:
        instance = _for_whole_outcomes(instance, budget)
        most = _most(instance, budget, None)
    else:
        with offering_near():
            most = _most(instance, budget, None)
    if most is None:
        return instance
    constraints = list(instance.source.get("constraints", ()))
    constraints.insert(len(constraints) - before, _constraint(instance, most.placed))
    return _with_proof(read_instance(instance.source | {"constraints": constraints}), most)


def placement_proof(instance: Instance, outcome: Json, budget: TimeBudget) -> Json:
    """The key "most_placed" for the rule's outcome, if the instance asks to place the most."""
    if instance.outside is None or not places_most(instance):
        return {}
    if isinstance(instance, PlacingInstance) and instance.unedited and instance.most:
        return {"most_placed": instance.most.proof}
    most = _most(instance, budget, None)
    # Someone may have edited the bound, or other parts of the instance.
    if most is None or most.placed != placed(instance, read_allocation(instance, outcome)):
        return {}
    return {"most_placed": most.proof}


class Shortfall(NamedTuple):
    """How many an allocation places on average, and how many could be placed."""

    placed: Number
    most: Number


def shortfall(instance: Instance, allocation: Allocation, budget: TimeBudget) -> Shortfall | None:
    """None if the allocation places all that it could. Raises `UndecidedError`."""
    if instance.outside is None or is_blocked_by_supplies(instance, allocation):
        return None
    if instance.ex_post and len(instance.agents) > SEARCHED_AGENTS:
        raise UndecidedError(texts.TOO_LARGE_TO_COUNT())
    count = placed(instance, allocation)
    most = _most(instance, budget, budget.check)
    return Shortfall(count, most.placed) if most and most.placed > count else None
