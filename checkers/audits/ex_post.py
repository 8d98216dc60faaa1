"""An audit's verdicts on whole assignments, each about one exact allocation.

It is *implementable* if it is a lottery over feasible whole assignments, and *ex-post efficient*
if it is a lottery over Pareto-optimal ones. With `ex_post`, *feasible* means implementable, and
*efficient* and *serial-rule* compare it with the implementable allocations only.

Every verdict that holds comes with a plan, which shows that the allocation is implementable. Every
property fails if it is not.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from checkers.core import shapes
from checkers.core.errors import InputError, quote, require
from checkers.core.rationals import brief, number_json, number_text, read_number
from checkers.integer.assignments import add_up, read_assignment
from checkers.integer.cutting_planes import tightened
from checkers.integer.tally import ConstraintSums
from checkers.linear.cases import Refutation
from checkers.lotteries import ex_post_rule, no_lottery
from checkers.lotteries.lottery import feasibility_fact
from checkers.lotteries.plan import PLAN_KEYS, check_plan
from checkers.model.allocation import Allocation, read_allocation, shares, with_selector
from checkers.model.facts import SUBMITTED, Fact
from checkers.model.feasibility import check_feasible, row_slacks, violations
from checkers.model.instance import Instance
from checkers.properties.pareto_cuts import agent_model, dominating, trade_premises, within
from checkers.rule import dominance, serial_rule
from checkers.rule.prices import read_multipliers

PROPERTIES = ("implementable", "ex-post-efficient")
HULL_PROPERTIES = ("feasible", "efficient", "serial-rule")
Json = Mapping[str, Any]
_Finding = tuple[str, Json]  # a statement, and its witness
_LOTTERY = "lottery over feasible whole assignments"


def _keys(verdict: Json, required: Collection[str], optional: Collection[str] = ()) -> None:
    shapes.record(verdict, "verdict", ("holds", *required), optional)


def _check_lottery(instance: Instance, allocation: Allocation, holder: Json) -> Json:
    check_feasible(instance, allocation)
    spread, listed = check_plan(instance, allocation, holder)
    require(not spread.misses, "an outcome of the lottery may break a constraint")
    return listed


def own_fault(instance: Instance, allocation: Allocation) -> str | None:
    """A row or demand that the allocation breaks. Weights on a permitted list are left aside."""
    found = violations(instance, allocation, row_slacks(instance, allocation))
    own = (v for v in found if not v.constraint.startswith(("weights: ", "permitted: ")))
    return next((violation.description for violation in own), None)


def _no_lottery(instance: Instance, allocation: Allocation, verdict: Json) -> _Finding:
    if fault := own_fault(instance, allocation):
        _keys(verdict, ())
        return f"it is no {_LOTTERY}, since {fault}", {}
    _keys(verdict, no_lottery.proof_keys(verdict))
    fact = no_lottery.check_proof(instance, allocation, verdict, "it")
    return fact.statement, fact.witness


def _implementable(instance: Instance, allocation: Allocation, verdict: Json) -> _Finding:
    _keys(verdict, (), PLAN_KEYS)
    _check_lottery(instance, allocation, verdict)
    return f"it is a {_LOTTERY}", {}


def _efficient(instance: Instance, allocation: Allocation, verdict: Json) -> _Finding:
    _keys(verdict, ["prices"], ("cuts", *PLAN_KEYS))
    _check_lottery(instance, allocation, verdict)
    strong = tightened(instance, verdict)
    steps = [
        read_multipliers(strong, s, "prices") for s in shapes.sequence(verdict["prices"], "prices")
    ]
    dominance.check_efficient(strong, allocation, check_feasible(strong, allocation), steps)
    return f"no other {_LOTTERY} dominates it", {}


def _inefficient(instance: Instance, allocation: Allocation, verdict: Json) -> _Finding:
    _keys(verdict, ["dominated_by"])
    form = shapes.record(
        verdict["dominated_by"], "dominated_by", ["allocation"], ("weights", *PLAN_KEYS)
    )
    _check_lottery(instance, better := read_allocation(instance, form), form)
    agent, classes, before, after = dominance.gains(instance, allocation, better)[0]
    statement = (
        f"a {_LOTTERY} harms nobody, and raises the chance of {instance.name_agent(agent)} for "
        f"her top {classes} class(es) from {brief(before)} to {brief(after)}"
    )
    return statement, {"dominated_by": {"allocation": form["allocation"]}}


def _rule(instance: Instance, allocation: Allocation, verdict: Json) -> _Finding:
    _keys(verdict, ["steps"], ("cuts", *PLAN_KEYS))
    _check_lottery(instance, allocation, verdict)
    strong = tightened(instance, verdict)
    serial_rule.check_steps(strong, allocation, serial_rule.read_steps(strong, verdict["steps"]))
    return "it is the rule's outcome on whole assignments", {}


def _not_rule(instance: Instance, allocation: Allocation, verdict: Json) -> _Finding:
    _keys(verdict, ["outcome"])
    outcome = ex_post_rule.proved(instance, verdict["outcome"]).allocations[SUBMITTED]
    given = shares(instance, allocation)
    due = shares(instance, outcome)
    require(given != due, "it has the rule's shares")
    agent = next(name for name in given if given[name] != due[name])
    pairs = enumerate(zip(given[agent], due[agent], strict=True), 1)
    classes, (share, expected) = next((n, pair) for n, pair in pairs if pair[0] != pair[1])
    statement = (
        f"agent {quote(agent)} has {brief(share)} of her top {classes} class(es), but the rule on "
        f"whole assignments gives her {brief(expected)}"
    )
    amounts = {"share": number_text(share), "expected": number_text(expected)}
    return statement, {"difference": {"agent": agent, "classes": classes, **amounts}}


def _ex_post_efficient(instance: Instance, allocation: Allocation, verdict: Json) -> _Finding:
    if "prices" in verdict:
        # Improving an outcome would improve the lottery, which the prices show to be efficient.
        require(not instance.on_average, "an improved lottery may break a bound on average")
        _efficient(instance, allocation, verdict)
    else:
        _keys(verdict, ("lottery", "trees"))
        outcomes = _check_lottery(instance, allocation, verdict)["outcomes"]
        model = agent_model(instance)
        done = Refutation()
        trees = shapes.sequence(verdict["trees"], "trees")
        require(len(trees) == len(outcomes), "each outcome needs a tree of its own")
        for outcome, tree in zip(outcomes, trees, strict=True):
            model.refute(dominating(model, outcome.assignment), tree, done)
    return "it is a lottery over Pareto-optimal feasible whole assignments", {}


def _not_ex_post_efficient(instance: Instance, allocation: Allocation, verdict: Json) -> _Finding:
    _keys(verdict, ("trades", "cut"))
    model = agent_model(instance)
    listed = shapes.sequence(verdict["trades"], "trades")
    trades = trade_premises(model, [model.read_terms(trade, "trades") for trade in listed])
    cut = model.read_cut(verdict["cut"], Refutation(), within(model, allocation), trades)
    no_lottery.check_violated(model, cut, allocation)
    statement = (
        f"every {_LOTTERY} that gives it has an outcome that can be improved at no one's cost"
    )
    return statement, {}


_Check = Callable[[Instance, Allocation, Json], _Finding]
_PROOFS: dict[str, _Check] = {
    "implementable": _implementable,
    "feasible": _implementable,
    "efficient": _efficient,
    "serial-rule": _rule,
    "ex-post-efficient": _ex_post_efficient,
}
# By property: the key that marks a refutation of its own, and its check.
_REFUTATIONS: dict[str, tuple[str, _Check]] = {
    "efficient": ("dominated_by", _inefficient),
    "serial-rule": ("outcome", _not_rule),
    "ex-post-efficient": ("trades", _not_ex_post_efficient),
}


def check(
    instance: Instance, allocation: Allocation, name: str, verdict: Json, about: str = SUBMITTED
) -> Fact:
    require(instance.ex_post or name in PROPERTIES, 'the instance does not have "ex_post"')
    holds = shapes.mapping(verdict, name).get("holds", 0)
    if holds is None:
        _keys(verdict, ())
        return Fact(name, None, about, f"{name} is not decided")
    if not isinstance(holds, bool):
        raise InputError(f'{name}: "holds" must be true, false or null')
    key, refutation = _REFUTATIONS.get(name, (None, _no_lottery))
    if holds:
        judge = _PROOFS[name]
    elif key in verdict:
        judge = refutation
    else:
        judge = _no_lottery
    statement, witness = judge(instance, allocation, verdict)
    return Fact(
        name, holds, about, statement, {"ex_post": True} if instance.ex_post else {}, witness
    )


class Submitted(NamedTuple):
    allocation: Allocation  # the lottery's exact marginals
    facts: tuple[Fact, ...]


def with_unlisted(instance: Instance, data: object, place: str) -> Json:
    """A submitted assignment, in which whoever is not listed has the outside option."""
    listed = shapes.mapping(data, place)
    if instance.outside is None:
        return listed
    nothing = instance.objects[instance.outside]
    if instance.demand == 1:
        return {**dict.fromkeys(instance.agents, nothing), **listed}
    demands = zip(instance.agents, instance.demands, strict=False)
    return {**{name: [nothing] * demand for name, demand in demands}, **listed}


def submitted_lottery(instance: Instance, data: object) -> Submitted:
    """Add up someone's list of weighted assignments, and judge its outcomes."""
    weights = []
    assignments = []
    numbers = []
    for count, entry in enumerate(shapes.sequence(data, "lottery"), 1):
        place = f"lottery, outcome {count}"
        form = shapes.record(entry, place, ("weight", "assignment"))
        if (weight := read_number(form["weight"], place)) < 0:
            raise InputError(f"{place}: the weight is negative")
        if weight:
            weights.append(weight)
            complete = with_unlisted(instance, form["assignment"], place)
            assignments.append(read_assignment(instance, complete, place))
            numbers.append(count)
    allocation, broken, spread = add_up(ConstraintSums(instance), weights, assignments)
    fact = feasibility_fact(instance, spread)
    listed = {tuple((item,) for item in assignment) for assignment in instance.permitted}
    for count, assignment, missed in zip(numbers, assignments, broken, strict=True):
        if missed:
            amounts = {label: number_json(amount) for label, amount in missed.items()}
            witness = {**fact.witness, "outcome": count, "broken": amounts}
            statement = f"{fact.statement}; the first to break one is outcome {count}"
            fact = replace(fact, statement=statement, witness=witness)
            break
        if listed and assignment not in listed:
            statement = f"outcome {count} is not a permitted assignment"
            fact = replace(fact, holds=False, statement=statement, witness={"outcome": count})
            break
    return Submitted(with_selector(instance, allocation), (fact,))
