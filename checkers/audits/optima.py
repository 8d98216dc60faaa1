"""An audit's verdicts on what other solvers promise: a least sum of ranks, a best total score.

Both make a sum of costs least. Multipliers y >= 0 on the rows give a bound that no feasible
allocation beats: each agent takes the cheapest objects at cost plus price, and y . b is taken off.
The promise holds if the bound is reached. It fails if a feasible allocation costs less.

A final list, and any allocation with `ex_post`, is compared with whole assignments only. The bound
may then use cuts. For a list it is rounded up to a value that an assignment can have.

The sum of ranks is compared only with allocations that place at least as many. Under a tolerance,
the allocation is given the least cost that its numbers allow.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from checkers.audits.fairness import PropertyVerdict
from checkers.audits.objectives import UNPLACED_RANKS, CellWeight, Ranks, total
from checkers.audits.tolerance import Box
from checkers.core import shapes
from checkers.core.errors import require
from checkers.core.rationals import Number, number_text, read_number
from checkers.model.allocation import Allocation, read_allocation
from checkers.model.feasibility import check_feasible
from checkers.model.instance import Instance
from checkers.rule.infeasibility import read_nonnegative
from checkers.rule.prices import budget, cohort_prices

RANK_SUM = "least-rank-sum"
TOTAL_SCORE = "best-total-score"
_NOISE = Fraction(1, 10**9)  # with scores that are doubles, a gap up to this does not count
Json = Mapping[str, Any]


@dataclass(frozen=True)
class SumOfCosts:
    """One promise about one allocation. `exact` is feasible, and is in the `box`."""

    instance: Instance
    box: Box
    exact: Allocation
    cost: CellWeight
    unplaced: CellWeight  # a rival may not have more of this than the allocation has
    step: Number = 1  # every cost is a multiple of this
    sign: int = 1  # -1 if the costs are scores with the sign turned

    @staticmethod
    def of_ranks(instance: Instance, box: Box, exact: Allocation, unplaced: str) -> "SumOfCosts":
        ranks = Ranks(instance, unplaced)
        return SumOfCosts(instance, box, exact, ranks.rank, ranks.unplaced)

    @staticmethod
    def of_scores(
        instance: Instance, box: Box, exact: Allocation, scores: Sequence[Mapping[int, Number]]
    ) -> "SumOfCosts":
        def cost(agent: int, item: int) -> Number:
            return -scores[agent].get(item, 0)

        denominators = {score.denominator for row in scores for score in row.values()}
        step = Fraction(1, math.lcm(*denominators))
        return SumOfCosts(instance, box, exact, cost, lambda _agent, _item: 0, step, -1)

    @cached_property
    def is_list(self) -> bool:
        centre = self.box.centre
        return all(units % centre.scale == 0 for row in centre.units for units in row.values())

    @property
    def on_whole_assignments(self) -> bool:
        return self.is_list or self.instance.ex_post

    @cached_property
    def most_unplaced(self) -> Number:
        return total(self.instance, self.box.centre if self.is_list else self.exact, self.unplaced)

    @cached_property
    def value(self) -> Number:
        return total(self.instance, self.box.centre, self.cost)

    @cached_property
    def least_value(self) -> Number:
        """A rival must cost less than this. It is the value, less what the tolerance explains."""
        noise = _NOISE if self.step < _NOISE else 0
        if self.is_list or not self.box.radius:
            return self.value - noise
        least: Number = 0
        for agent in range(len(self.instance.agents)):
            cheapest = min(self.cost(agent, item) for item in self.instance.allowed[agent])
            sure = self.box.lowest(agent)
            extra = sum((self.cost(agent, o) - cheapest) * units for o, units in sure.items())
            least += cheapest * self.instance.demands[agent] + Fraction(
                extra, self.box.centre.scale
            )
        return least - noise

    def _cheapest_hand(self, agent: int, price: Mapping[int, Number], placing: Number) -> Number:
        instance = self.instance
        costs = []
        for item in instance.allowed[agent]:
            cost = price.get(item, 0)
            if agent < len(instance.agents):  # the selector of a permitted list has no costs
                cost += self.cost(agent, item) + placing * self.unplaced(agent, item)
            # Only the outside option can be held more than once.
            costs += [cost] * (instance.demands[agent] if item == instance.outside else 1)
        return sum(sorted(costs)[: instance.demands[agent]])

    def bound(self, proof: Json) -> Number:
        """The least that any rival can cost, by a verdict's multipliers and cuts."""
        rows = self.instance
        if "cuts" in proof:
            from checkers.integer.cutting_planes import tightened

            require(self.on_whole_assignments, "cuts say nothing of chances")
            rows = tightened(self.instance, proof)
        multipliers = read_nonnegative(rows, proof["multipliers"], "multipliers")
        placing = read_number(proof.get("placing", 0), "placing")
        require(placing >= 0, "the price of leaving somebody unplaced is negative")
        prices = {
            agent: price
            for cohort, price in cohort_prices(rows, multipliers)
            for agent in cohort.members
        }
        agents = range(len(rows.listed))
        bound = sum(self._cheapest_hand(i, prices.get(i, {}), placing) for i in agents)
        bound -= budget(rows, multipliers) + placing * self.most_unplaced
        if self.is_list:
            return math.ceil(Fraction(bound) / self.step) * self.step
        return bound

    def rival(self, data: object) -> Allocation:
        """Read an allocation that is said to be better, and check that it may be compared."""
        instance = self.instance
        better = read_allocation(
            instance, shapes.record(data, "better", ["allocation"], ["weights"])
        )
        check_feasible(instance, better)
        more_unplaced = total(instance, better, self.unplaced) > self.most_unplaced
        require(not more_unplaced, "the better allocation places fewer")
        if self.on_whole_assignments:
            from checkers.integer.assignments import excesses

            require(better.scale == 1, "the better allocation is no whole assignment")
            rows = better.units[: len(instance.agents)]
            hands = tuple(tuple(o for o in sorted(row) for _ in range(row[o])) for row in rows)
            require(not excesses(instance, hands), "the better assignment breaks a constraint")
        return better

    def judge(self, proof: Json) -> PropertyVerdict:
        """What the bound and the rival in a verdict show, of which it may have either or both."""
        witness: dict[str, Any] = {"gap": None, "value": number_text(self.sign * self.value)}
        holds = None
        if "multipliers" in proof:
            bound = self.bound(proof)
            witness["gap_at_most"] = number_text(max(self.value - bound, 0))
            if self.least_value <= bound:
                holds = True
                witness["gap"] = "0"
        if "better" in proof:
            cost = total(self.instance, self.rival(proof["better"]), self.cost)
            require(cost < self.least_value, "the other allocation is no better")
            holds = False
            witness["gap"] = number_text(self.value - cost)
            witness["better_value"] = number_text(self.sign * cost)
            witness["better"] = proof["better"]["allocation"]
        return PropertyVerdict(holds, witness)


def check_sum(
    name: str,
    verdict: Json,
    subject: tuple[Instance, Box, Allocation],
    scores: Sequence[Mapping[int, Number]] | None,
) -> PropertyVerdict:
    proof_keys = ("multipliers", "placing", "cuts", "better")
    if name == RANK_SUM:
        shapes.record(verdict, name, ("holds", "gap", "unplaced"), proof_keys)
        unplaced = shapes.choice(verdict["unplaced"], "unplaced", UNPLACED_RANKS)
        promise = SumOfCosts.of_ranks(*subject, unplaced)
    else:
        shapes.record(verdict, name, ("holds", "gap"), proof_keys)
        require(scores is not None, "the certificate has no scores")
        promise = SumOfCosts.of_scores(*subject, scores or [])
    require(
        "multipliers" in verdict or not {"placing", "cuts"} & verdict.keys(), "there are no prices"
    )
    return promise.judge(verdict)
