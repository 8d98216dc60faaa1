"""Pareto optimality, which `pareto.py` defines, as linear statements about whole assignments.

In the model that these statements are about, every agent is a class of her own.
"""

from collections.abc import Iterator, Mapping, Sequence

from checkers.integer.assignments import Assignment
from checkers.integer.cutting_planes import IntegerModel, at_least
from checkers.integer.tally import ConstraintSums
from checkers.linear.cases import Alternative, Linear, Terms
from checkers.model.allocation import Allocation
from checkers.model.instance import Instance
from checkers.rule.dominance import check_improving


def agent_model(instance: Instance) -> IntegerModel:
    return IntegerModel(
        ConstraintSums(instance), [[agent] for agent in range(len(instance.agents))]
    )


def tie_variables(model: IntegerModel, k: int) -> Iterator[list[int]]:
    """The variables of each indifference class of the first agent of class k, best first."""
    variable_of = {model.cells[variable][1]: variable for variable in model.members[k]}
    return (
        [variable_of[item] for item in tie] for tie in model.instance.classes(model.classes[k][0])
    )


def dominating(model: IntegerModel, assignment: Assignment) -> dict[str, Linear]:
    """The statements that another assignment meets exactly if it dominates this one."""
    found = {}
    total = 0
    for agent, items in enumerate(assignment):
        top: dict[int, int] = {}
        share = 0
        for count, tie in enumerate(tie_variables(model, agent), 1):
            top |= dict.fromkeys(tie, 1)
            if gained := sum(items.count(model.cells[variable][1]) for variable in tie):
                share += gained
                found[f"share {count} of {agent}"] = at_least(top, share)
            total += share
    return {**found, "someone gains": at_least(all_shares(model), total + 1)}


def all_shares(model: IntegerModel) -> dict[int, int]:
    """The sum of every share of every agent."""
    terms: dict[int, int] = {}
    for k in range(len(model.classes) - bool(model.instance.permitted)):
        for weight, tie in enumerate(reversed(list(tie_variables(model, k))), 1):
            terms |= dict.fromkeys(tie, weight)
    return terms


def obstacles(model: IntegerModel, trade: Terms) -> list[Alternative]:
    """A Pareto-optimal assignment cannot make this improving trade, for one of these reasons."""
    cells = {model.cells[v]: change for v, change in trade.items() if v < len(model.cells)}
    check_improving(model.instance, cells)
    reasons = [
        Linear({v: 1}, "<=", -change - 1)
        if change < 0
        else at_least({v: 1}, model.most[v] - change + 1)
        for v, change in sorted(trade.items())
    ]
    for terms, _, bound in model.rows.values():
        if (load := sum(terms.get(v, 0) * change for v, change in trade.items())) > 0:
            reasons.append(at_least(terms, bound - load + 1))
    return [[reason] for reason in reasons]


def trade_premises(model: IntegerModel, trades: Sequence[Terms]) -> dict[str, list[Alternative]]:
    return {f"trade {count}": obstacles(model, trade) for count, trade in enumerate(trades, 1)}


def within(model: IntegerModel, allocation: Allocation) -> Mapping[str, Linear]:
    """Statements that every outcome of a feasible lottery for the allocation meets."""
    own = len(model.instance.agents)
    held = allocation.units
    unused = {v: 1 for v, (k, o) in enumerate(model.cells) if k < own and o not in held[k]}
    return {**model.face(allocation), "support": Linear(unused, "<=", 0)}
