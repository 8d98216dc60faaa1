"""Dominance, and constrained ordinal efficiency (Definition 1), which prices prove.

One allocation *dominates* another if every agent has at least as much of each of her top sets, and
some agent has more of one. The difference between them is then an *improving trade*. An allocation
is *efficient* if no feasible one dominates it.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from checkers.core.errors import FalseClaimError, require
from checkers.core.rationals import Number
from checkers.model.allocation import Allocation, share_units
from checkers.model.feasibility import check_feasible
from checkers.model.instance import Instance
from checkers.rule.prices import Multipliers, check_binding, price_lists


class Gain(NamedTuple):
    agent: int
    classes: int
    before: Fraction
    after: Fraction


def share_changes(instance: Instance, agent: int, change: Mapping[int, Number]) -> list[Number]:
    """What a change in her objects does to her share of each top set."""
    ties = instance.classes(agent, change)
    return list(accumulate(sum(change.get(o, 0) for o in tie) for tie in ties))


def check_improving(instance: Instance, trade: Mapping[tuple[int, int], Number]) -> None:
    """Reject unless this change in the cells keeps each demand, lowers no share and raises one."""
    by_agent: dict[int, dict[int, Number]] = {}
    for (agent, item), amount in trade.items():
        by_agent.setdefault(agent, {})[item] = amount
    changes: list[Number] = []
    for agent, change in by_agent.items():
        allowed = instance.allowed[agent].issuperset(change)
        require(allowed, "a trade moves an object that is forbidden")
        require(sum(change.values()) == 0, "a trade changes how much an agent has in all")
        changes += share_changes(instance, agent, change)
    require(any(changes) and min(changes) >= 0, "a trade is no improvement")


def check_efficient(
    instance: Instance,
    allocation: Allocation,
    slacks: Sequence[Number],
    steps: Sequence[Multipliers],
) -> None:
    """What an agent holds is the cheapest of its class, and cheaper than all that she prefers.

    Then an allocation that stochastically dominates this one costs more, if anyone gains. But
    this one spends the whole budget of the priced rows, so the other is not feasible.
    """
    check_binding(instance, steps, slacks)
    for cohort, level, closing in price_lists(instance, steps, allocation.units):
        for agent in cohort.members:
            held = allocation.units[agent]
            unseen = len(held)
            preferred = len(closing)
            for tie in instance.classes(agent, level):
                cheapest = level[tie[0]] if len(tie) == 1 else min(map(level.__getitem__, tie))
                for item in tie:
                    if item in held:
                        unseen -= 1
                        if not level[item] == cheapest < preferred:
                            raise FalseClaimError(
                                f"the prices do not explain why {instance.name_agent(agent)} "
                                f"holds {instance.name_object(item)}"
                            )
                if not unseen:
                    break
                preferred = min(preferred, cheapest)


def gains(instance: Instance, allocation: Allocation, better: Allocation) -> list[Gain]:
    """Each agent's first share that `better` raises. Rejects unless it dominates feasibly."""
    check_feasible(instance, better)
    found = []
    for agent in range(len(instance.agents)):
        old = [units * better.scale for units in share_units(instance, allocation, agent)]
        new = [units * allocation.scale for units in share_units(instance, better, agent)]
        changed = [count for count in range(len(old)) if old[count] != new[count]]
        if any(new[count] < old[count] for count in changed):
            raise FalseClaimError(f"{instance.name_agent(agent)} loses by the other allocation")
        if changed:
            before, after = (
                Fraction(s[changed[0]], allocation.scale * better.scale) for s in (old, new)
            )
            found.append(Gain(agent, changed[0] + 1, before, after))
    require(found, "nobody gains by the other allocation")
    return found
