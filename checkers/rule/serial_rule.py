"""The proof that an allocation is the rule's outcome. docs/soundness.md shows it sound."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from checkers.core import shapes
from checkers.core.errors import FalseClaimError, require
from checkers.core.rationals import Number, brief, read_number
from checkers.model.allocation import Allocation, read_allocation
from checkers.model.clock import Pace
from checkers.model.facts import RULE, SUBMITTED, Fact, Record
from checkers.model.feasibility import check_feasible
from checkers.model.instance import Instance
from checkers.rule.prices import (
    Multipliers,
    PriceList,
    check_binding,
    price_lists,
    read_multipliers,
)

UNDERSTOOD = ("demand", "tiers", "speeds")


class Steps(NamedTuple):
    times: list[Number]
    multipliers: list[Multipliers]


def read_steps(instance: Instance, data: object) -> Steps:
    steps = Steps([], [])
    end = instance.horizon
    for count, entry in enumerate(shapes.sequence(data, "steps"), 1):
        place = f"step {count}"
        step = shapes.record(entry, place, ("time", "multipliers"))
        time = read_number(step["time"], place)
        if not (steps.times[-1] if steps.times else 0) <= time < end:
            require(0 <= time < end, f"{place}: the time is outside [0, {brief(end)})")
            raise FalseClaimError(f"{place}: times are out of order")
        steps.times.append(time)
        steps.multipliers.append(read_multipliers(instance, step["multipliers"], place))
    return steps


class _Due(dict[int, Number]):
    """By step, the share that closes then for an agent of this pace, in the allocation's units."""

    def __init__(self, pace: Pace, times: Sequence[Number], scale: int) -> None:
        self._pace = pace
        self._times = times
        self._scale = scale

    def __missing__(self, step: int) -> Number:
        share = self._pace.share(self._times[step])
        units, rest = divmod(share.numerator * self._scale, share.denominator)
        self[step] = share * self._scale if rest else units
        return self[step]


def check_steps(instance: Instance, allocation: Allocation, steps: Steps) -> None:
    """Reject unless the steps prove that the allocation's shares are the leximin maximum."""
    check_binding(instance, steps.multipliers, check_feasible(instance, allocation))
    times = [*steps.times, instance.horizon]
    paces = instance.paces
    dues = {pace: _Due(pace, times, allocation.scale) for pace in set(paces)}
    for prices in price_lists(instance, steps.multipliers, allocation.units):
        for agent in prices.cohort.members:
            _check_agent(instance, allocation, agent, prices, dues[paces[agent]])


def _check_agent(
    instance: Instance, allocation: Allocation, agent: int, prices: PriceList, due: _Due
) -> None:
    held = allocation.units[agent]
    (cohort, level, closing) = prices
    share = 0
    best = len(closing)
    among = level if len(level) < len(cohort.allowed) else None
    for count, tie in enumerate(instance.classes(agent, among), 1):
        cheapest = level[tie[0]] if len(tie) == 1 else min(map(level.__getitem__, tie))
        if cheapest < best:
            best = cheapest
        for item in tie:
            if item in held:
                share += held[item]
                if level[item] != cheapest:
                    raise FalseClaimError(
                        f"{instance.name_agent(agent)} holds {instance.name_object(item)}, "
                        "although an object she ranks equally is cheaper"
                    )
        if share != due[closing[best]]:
            got, owed = (brief(Fraction(u, allocation.scale)) for u in (share, due[closing[best]]))
            raise FalseClaimError(
                f"{instance.name_agent(agent)} has {got} of her top {count} class(es), "
                f"but by the steps they close at {owed}"
            )
        if best == 0:
            # Her demand is met and nothing is cheaper, so every later share is right too.
            return


def outcome_record(instance: Instance, proof: Mapping[str, Any]) -> Record:
    """Check the "steps" against the "allocation", and state what follows by Theorems 1 and 2."""
    instance.refuse(["priorities"], "the rule")
    allocation = read_allocation(instance, proof)
    steps = read_steps(instance, proof["steps"])
    check_steps(instance, allocation, steps)
    claim = "the allocation is the outcome of the Constrained Serial Rule"
    facts = [
        Fact("serial-rule", True, SUBMITTED, claim),
        Fact("feasible", True, SUBMITTED, "it is feasible", implied=True),
        Fact("efficient", True, SUBMITTED, "it is constrained ordinally efficient", implied=True),
    ]
    if instance.demand == 1:
        claim = "nobody envies an agent whom the constraints treat as they treat her"
        scope = {"types": "Definition 2, with or without the rows that can never bind"}
        if "tiers" in instance.extensions:
            claim += ", unless that agent is in an earlier tier"
            scope["tiers"] = "an agent is compared with her own tier and later ones"
        if "speeds" in instance.extensions:
            claim += ", once shares are divided by speeds"
            claim += ", unless she has her whole demand in that set"
            scope["speeds"] = "within a tier, shares are divided by speeds"
        facts.append(Fact("same-type-envy-free", True, SUBMITTED, claim, scope, implied=True))
    allocations = {SUBMITTED: allocation, RULE: allocation}
    return Record(instance, tuple(facts), allocations, {"steps": steps})


def proved(instance: Instance, body: Mapping[str, Any]) -> Record:
    shapes.record(body, "certificate", ("allocation", "steps"), ["weights"])
    return outcome_record(instance, body)
