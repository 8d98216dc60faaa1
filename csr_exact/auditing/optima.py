"""Find the bounds and the better allocations by which `checkers.audits.optima` judges a promise."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction

from checkers import Instance
from checkers.audits.maximin import MAXIMIN, for_chances_alone, is_drawn_whole, judge_maximin
from checkers.audits.objectives import total
from checkers.audits.optima import RANK_SUM, SumOfCosts
from checkers.audits.tolerance import Box
from checkers.core.errors import LimitError
from checkers.core.rationals import Number, number_json
from checkers.integer.cutting_planes import IntegerModel
from checkers.integer.tally import ConstraintSums
from checkers.model.allocation import Allocation
from csr_exact.budget import TimeBudget
from csr_exact.certificates import Json, exact_json, multipliers_json
from csr_exact.integer.cell_program import CellProgram
from csr_exact.integer.cutting_planes import IntegerHull, twins
from csr_exact.integer.rule import find_ex_post_outcome
from csr_exact.rule.solver import InfeasibleError, find_outcome

_DENOMINATOR = 10**5  # the largest with which a price from HiGHS is taken for a fraction


class _SumSearch:
    """Adds to `proof` whatever it finds, so that a search that runs out of time keeps its bound."""

    def __init__(self, promise: SumOfCosts, budget: TimeBudget) -> None:
        self._promise = promise
        self._instance = promise.instance
        self._budget = budget
        self.proof: Json = {}
        self._bound: Number | None = None

    @property
    def _is_proved(self) -> bool:
        return self._bound is not None and self._promise.least_value <= self._bound

    def _offer_bound(self, proof: Json) -> None:
        bound = self._promise.bound(proof)
        if self._bound is None or bound > self._bound:
            self._bound = bound
            self.proof = proof

    def _offer_rival(self, rival: Allocation | None) -> bool:
        promise = self._promise
        if rival is None or total(self._instance, rival, promise.cost) >= promise.least_value:
            return False
        if total(self._instance, rival, promise.unplaced) > promise.most_unplaced:
            return False
        self.proof["better"] = exact_json(self._instance, rival)
        return True

    def _exact_prices(self, prices: Mapping[int, float], placing_row: int) -> Iterator[Json]:
        """Any prices give a true bound. One way of rounding HiGHS's may give the best."""
        step = self._promise.step
        as_steps = {row: round(Fraction(y) / step) * step for row, y in prices.items()}
        as_fractions = {
            row: (Fraction(y) / step).limit_denominator(_DENOMINATOR) * step
            for row, y in prices.items()
        }
        for exact in (as_steps, as_fractions):
            rows = self._instance.rows
            labelled = {rows[row].label: y for row, y in exact.items() if row != placing_row}
            proof: Json = {"multipliers": multipliers_json(labelled)}
            if exact.get(placing_row):
                proof["placing"] = number_json(exact[placing_row])
            yield proof

    def _by_cut(self, placing: int) -> None:
        """Prove by branching that no assignment costs less, at this price for the unplaced."""
        promise = self._promise
        instance = self._instance

        def gain(agent: int, item: int) -> int:
            """A whole number, which is larger where the cost is less."""
            cost = promise.cost(agent, item) + placing * promise.unplaced(agent, item)
            return -int(cost / promise.step)

        agents = range(len(instance.agents))
        sums = ConstraintSums(instance)
        traits = [tuple(gain(i, o) for o in sorted(instance.allowed[i])) for i in agents]
        hull = IntegerHull(instance, self._budget, twins(sums, traits), sums)
        least = promise.least_value + placing * promise.most_unplaced
        most_gain = math.floor(-least / promise.step)
        if hull.cut_above(_terms(hull.model, gain), most_gain):
            label = hull.tightened().rows[-1].label
            prices = {label: number_json(promise.step)}
            self._offer_bound({"multipliers": prices, "placing": placing, **hull.cuts_json()})

    def run(self) -> None:
        promise = self._promise
        program = CellProgram(self._instance, self._budget)
        placing_row = program.limit(promise.unplaced, promise.most_unplaced)
        relaxed = program.cheapest(promise.cost)
        prices = {
            row: y
            for row, y in program.prices()
            if program.is_instance_row(row) or row == placing_row
        }
        for proof in self._exact_prices(prices, placing_row):
            self._offer_bound(proof)
            if self._is_proved:
                return
        if not promise.on_whole_assignments and self._offer_rival(relaxed):
            return
        if self._offer_rival(program.cheapest_assignment(promise.cost)):
            return
        if not promise.on_whole_assignments:
            return

        # Either nothing is cheaper at all, or nothing places more. Each needs its own price.
        prices_of_placing = [0]
        if promise.sign > 0:
            prices_of_placing.append(math.ceil(promise.value))
        for placing in prices_of_placing:
            if not self._is_proved:
                self._by_cut(placing)


def _terms(model: IntegerModel, gain: Callable[[int, int], int]) -> dict[int, int]:
    terms = {}
    for variable, (number, item) in enumerate(model.cells):
        agent = model.classes[number][0]
        if agent < len(model.instance.agents) and gain(agent, item):
            terms[variable] = gain(agent, item)
    return terms


def _sum_verdict(promise: SumOfCosts, budget: TimeBudget) -> Json:
    search = _SumSearch(promise, budget)
    with suppress(LimitError):
        search.run()
    judged = promise.judge(search.proof)
    return {"holds": judged.holds, "gap": judged.witness["gap"], **search.proof}


def _rank_sum_verdict(instance: Instance, box: Box, exact: Allocation, budget: TimeBudget) -> Json:
    """The promise is kept if either way of counting the unplaced bears it out."""
    verdict = _sum_verdict(SumOfCosts.of_ranks(instance, box, exact, "last"), budget)
    if instance.outside is None:
        places = {len(ties) for ties in instance.listed}
    else:
        places = {
            ties.index(tie) for ties in instance.listed for tie in ties if instance.outside in tie
        }
    if not verdict["holds"] and len(places) > 1:
        other = _sum_verdict(SumOfCosts.of_ranks(instance, box, exact, "own"), budget)
        if other["holds"]:
            return other | {"unplaced": "own"}
    return verdict | {"unplaced": "last"}


def _maximin_verdict(instance: Instance, box: Box, budget: TimeBudget) -> Json:
    proof = {"whole": False, "outcome": find_outcome(for_chances_alone(instance, whole=False))}
    judged = judge_maximin(instance, box, proof)
    if judged.holds is None and is_drawn_whole(instance):
        with suppress(LimitError, InfeasibleError):
            outcome = find_ex_post_outcome(for_chances_alone(instance, whole=True), budget)
            proof = {"whole": True, "outcome": outcome}
            judged = judge_maximin(instance, box, proof)
    return {"holds": judged.holds, "gap": judged.witness["gap"], **proof}


def optimum_verdict(
    name: str,
    subject: tuple[Instance, Box, Allocation],
    scores: Sequence[Mapping[int, Number]],
    budget: TimeBudget,
) -> Json:
    """The `subject` is the instance, the box, and a feasible allocation in that."""
    instance, box, exact = subject
    if name == MAXIMIN:
        return _maximin_verdict(instance, box, budget)
    if name == RANK_SUM:
        return _rank_sum_verdict(instance, box, exact, budget)
    return _sum_verdict(SumOfCosts.of_scores(instance, box, exact, scores), budget)
