"""The proof that no feasible allocation places more than the certificate's own.

An agent is *placed* on an object that she strictly prefers to the outside option. Take multipliers
y >= 0 on the rows. A feasible allocation costs at most the budget y . b. So what it places is at
most that budget, plus what the agents gain if each takes the object with the largest value less
price, where a placement has the value 1.

With a "bound", the proof may leave a gap, and then shows only that no more than that can be placed.
"""

from collections.abc import Iterator
from fractions import Fraction
from math import floor

from checkers.core import shapes
from checkers.core.errors import require
from checkers.core.rationals import Number, brief, number_json, read_number
from checkers.integer.cutting_planes import tightened
from checkers.model.allocation import Allocation
from checkers.model.facts import SUBMITTED, Fact, Record
from checkers.model.instance import Instance
from checkers.rule.infeasibility import read_nonnegative
from checkers.rule.prices import Multipliers, budget, cohort_prices


def acceptable(instance: Instance, agent: int) -> Iterator[int]:
    """The objects that she strictly prefers to the outside option, which is always listed."""
    if agent >= len(instance.agents):
        return
    for tie in instance.listed[agent]:
        if instance.outside in tie:
            return
        yield from tie


def placed(instance: Instance, allocation: Allocation) -> Number:
    """The expected number of placements."""
    rows = enumerate(allocation.units)
    units = sum(row.get(item, 0) for agent, row in rows for item in acceptable(instance, agent))
    return Fraction(units, allocation.scale)


def placement_bound(instance: Instance, multipliers: Multipliers) -> Number:
    """No feasible allocation places more than this."""
    prices = {cohort.members[0]: price for cohort, price in cohort_prices(instance, multipliers)}
    bound = budget(instance, multipliers)
    for members, _, allowed in instance.cohorts:
        price = prices.get(members[0], {})
        least = min((price.get(item, 0) for item in allowed), default=0)
        for agent in members:
            gains = (1 - price.get(item, 0) for item in acceptable(instance, agent))
            bound += instance.demands[agent] * max([-least, *gains])
    return bound


def most_placed_fact(instance: Instance, record: Record, data: object) -> Fact:
    """Check the "most_placed" of a certificate whose other facts are in `record`."""
    proof = shapes.record(
        data, "most_placed", ["multipliers"], ["cuts", "bound"] if instance.ex_post else []
    )
    require(instance.outside is not None, "most_placed: there is no outside option")
    priced = tightened(instance, proof)
    bound = placement_bound(priced, read_nonnegative(priced, proof["multipliers"], "most_placed"))
    count = placed(instance, record.allocations[SUBMITTED])
    if "bound" in proof:
        # Each whole assignment places a whole number.
        bound = floor(bound)
        require(read_number(proof["bound"], "most_placed") == bound, "most_placed: a wrong bound")
    else:
        require(count == bound, "most_placed: it is not shown that no more can be placed")
    total = instance.total_demand(range(len(instance.agents)))
    what = "agents are placed" if instance.demand == 1 else "seats are filled"
    claim = (
        f"on average {brief(count)} of {total:,} {what} above the outside option, and no feasible "
        f"{'lottery over whole assignments' if instance.ex_post else 'allocation'} places more"
    )
    witness = {"placed": number_json(count)}
    if count < bound:
        witness["bound"] = number_json(bound)
        summary = f"{brief(count)} are placed, and at most {brief(bound)} can be"
        claim += f" than {brief(bound)}"
        return Fact("most-placed", None, SUBMITTED, claim, witness=witness, summary=summary)
    summary = "no more can be placed"
    return Fact("most-placed", True, SUBMITTED, claim, witness=witness, summary=summary)
