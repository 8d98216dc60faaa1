"""An audit's verdict on `maximin`: the lowest chance is as high as it can be.

An agent's *chance* is that of a place; or, with no outside option, that of a first choice. Whoever
has none in any feasible allocation is left out, or the lowest chance would always be 0.

If every agent cares for that chance alone, the rule makes the lowest as high as possible, then the
next lowest, and so on. So the rule's own proof, on that instance, gives the optimum and a witness.

A panel is drawn whole, as is anything with `ex_post`. Only a lottery over feasible assignments can
then refute the promise.
"""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from checkers.audits.fairness import PropertyVerdict
from checkers.audits.objectives import Ranks
from checkers.audits.tolerance import Box, share_range
from checkers.core import shapes
from checkers.core.errors import require
from checkers.core.rationals import number_text
from checkers.model.allocation import Allocation
from checkers.model.facts import SUBMITTED
from checkers.model.instance import Instance, Tie
from checkers.rule import serial_rule

MAXIMIN = "maximin"
Json = Mapping[str, Any]


def is_drawn_whole(instance: Instance) -> bool:
    is_panel = instance.outside is not None and len(instance.objects) == 2
    return is_panel or instance.ex_post


def counted_objects(instance: Instance) -> list[Tie]:
    """By agent, the objects that make up the chance."""
    agents = range(len(instance.agents))
    if instance.outside is None:
        return [next(instance.classes(agent), ()) for agent in agents]
    ranks = Ranks(instance)
    return [
        tuple(o for o in sorted(instance.allowed[i]) if not ranks.unplaced(i, o)) for i in agents
    ]


def for_chances_alone(instance: Instance, *, whole: bool) -> Instance:
    """The instance in which all have one pace, and care only for their counted objects."""
    listed = list(instance.listed)
    for agent, counted in enumerate(counted_objects(instance)):
        others = tuple(sorted(instance.allowed[agent].difference(counted)))
        listed[agent] = tuple(tie for tie in (counted, others) if tie)
    plain = replace(instance, listed=tuple(listed), tiers=(), speeds=(), priorities=None)
    return replace(plain, ex_post=whole, or_zero=instance.or_zero if whole else ())


def _leximin(instance: Instance, verdict: Json) -> Allocation:
    whole = shapes.flag(verdict["whole"], "whole")
    require(is_drawn_whole(instance) or not whole, "it is not drawn whole")
    simpler = for_chances_alone(instance, whole=whole)
    if not whole:
        proof = shapes.record(verdict["outcome"], "outcome", ("allocation", "steps"), ["weights"])
        return serial_rule.outcome_record(simpler, proof).allocations[SUBMITTED]
    from checkers.lotteries import ex_post_rule

    return ex_post_rule.proved(simpler, verdict["outcome"]).allocations[SUBMITTED]


def judge_maximin(instance: Instance, box: Box, verdict: Json) -> PropertyVerdict:
    """What the "outcome" of a verdict shows. "whole" says that it is on whole assignments."""
    require(instance.demand == 1, "it is defined at a demand of 1")
    best = _leximin(instance, verdict)
    counted = counted_objects(instance)

    def chance(allocation: Allocation, agent: int) -> Fraction:
        units = sum(allocation.units[agent].get(item, 0) for item in counted[agent])
        return Fraction(units, allocation.scale)

    able = [agent for agent in range(len(counted)) if chance(best, agent)]
    optimum = min((chance(best, agent) for agent in able), default=Fraction(0))
    lowest = min((chance(box.centre, agent) for agent in able), default=Fraction(0))
    below = [
        agent
        for agent in able
        if share_range(instance, box, agent, counted[agent])[1] < optimum * box.centre.scale
    ]
    witness: dict[str, Any] = {"gap": None, "value": number_text(lowest)}
    witness["gap_at_most"] = number_text(max(optimum - lowest, Fraction(0)))
    witness["left_out"] = len(counted) - len(able)
    if not below:
        return PropertyVerdict(True, witness | {"gap": "0"})
    if is_drawn_whole(instance) and not verdict["whole"]:
        return PropertyVerdict(None, witness)
    below.sort(key=lambda agent: chance(box.centre, agent))
    witness["gap"] = witness["gap_at_most"]
    witness["better_value"] = number_text(optimum)
    witness["better"] = verdict["outcome"]["allocation"]
    witness["below"] = [instance.agents[agent] for agent in below]
    return PropertyVerdict(False, witness)
