"""Find an audit's verdicts on whole assignments. `checkers.audits.ex_post` checks them."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from functools import cached_property

from checkers import InputError, Instance
from checkers.audits.ex_post import own_fault, submitted_lottery, with_unlisted
from checkers.core import shapes
from checkers.core.errors import FalseClaimError, LimitError
from checkers.core.rationals import read_number
from checkers.integer.assignments import read_assignment
from checkers.integer.tally import ConstraintSums
from checkers.lotteries.lottery import check_outcomes
from checkers.model.allocation import Allocation, read_allocation, shares
from checkers.model.feasibility import row_slacks
from csr_exact.auditing import efficiency
from csr_exact.budget import Budget, TimeBudget
from csr_exact.certificates import Json, exact_json
from csr_exact.exact import to_allocation
from csr_exact.integer.cutting_planes import IntegerHull, twins
from csr_exact.integer.feasible import NoLotteryProof, feasible_plan
from csr_exact.integer.pareto import ex_post_efficiency
from csr_exact.integer.rule import find_ex_post_outcome
from csr_exact.messages import auditing as texts
from csr_exact.rule.eating import Progress


class _ExPostSearch:
    def __init__(
        self,
        instance: Instance,
        allocation: Allocation,
        budget: TimeBudget,
        lottery: Sequence[Json],
    ) -> None:
        self._instance = instance
        self._allocation = allocation
        self._budget = budget
        self._lottery = lottery

    @cached_property
    def plan(self) -> Json | NoLotteryProof:
        """A lottery of feasible assignments that gives the allocation, or proof that none does."""
        if own_fault(self._instance, self._allocation):
            return NoLotteryProof({})
        entries = []
        for entry in self._lottery:
            if read_number(entry["weight"], "weight"):
                complete = with_unlisted(self._instance, entry["assignment"], "lottery")
                entries.append({"weight": entry["weight"], "assignment": complete})
        with suppress(FalseClaimError):
            check_outcomes(self._instance, self._allocation, entries)
            return {"lottery": entries}
        return feasible_plan(self._instance, self._allocation, self._budget)

    def _trades(self, instance: Instance) -> efficiency.Prices | Allocation:
        """Prices that prove efficiency under this instance's rows, or a dominating allocation."""
        allocation = self._allocation
        tight = [slack == 0 for slack in row_slacks(instance, allocation)]
        found = efficiency.search(instance, allocation.units, tight)
        if isinstance(found, efficiency.Prices):
            return found
        return to_allocation(efficiency.improve(instance, allocation, found))

    def _efficient(self, plan: Json) -> Json:
        rows = (frozenset(row.items()) for row in self._allocation.units)
        hull = IntegerHull(
            self._instance, self._budget, twins(ConstraintSums(self._instance), rows)
        )
        while not isinstance(found := self._trades(hull.tightened()), efficiency.Prices):
            if better := hull.reach(found):
                return {"holds": False, "dominated_by": better}
            self._budget.check()
        return {"holds": True, "prices": [found.multipliers], **hull.cuts_json(), **plan}

    def _ex_post_efficient(self, plan: Json) -> Json:
        # Under a bound on average, an efficient lottery may have an outcome that can be improved.
        found = None if self._instance.on_average else self._trades(self._instance)
        if isinstance(found, efficiency.Prices):
            return {"holds": True, "prices": [found.multipliers], **plan}
        listed = plan.get("lottery", ())
        known = (read_assignment(self._instance, entry["assignment"], "") for entry in listed)
        return ex_post_efficiency(self._instance, self._allocation, self._budget, known)

    def _rule(self, plan: Json) -> Json:
        instance = self._instance
        outcome = find_ex_post_outcome(instance, self._budget)
        if shares(instance, read_allocation(instance, outcome)) != shares(
            instance, self._allocation
        ):
            return {"holds": False, "outcome": outcome}
        return {"holds": True, **{k: outcome[k] for k in ("steps", "cuts") if k in outcome}, **plan}

    def verdict(self, name: str) -> Json:
        if isinstance(plan := self.plan, NoLotteryProof):
            return {"holds": False, **plan.proof}
        searches = {
            "efficient": self._efficient,
            "ex-post-efficient": self._ex_post_efficient,
            "serial-rule": self._rule,
        }
        return searches[name](plan) if name in searches else {"holds": True, **plan}


def ex_post_verdicts(
    instance: Instance,
    allocation: Allocation,
    names: Collection[str],
    *,
    refute: bool = True,
    budget: Budget = None,
    progress: Progress | None = None,
    lottery: Sequence[Json] = (),
) -> dict[str, Json]:
    """The verdict on each property in `names`. Unless `refute`, a failure counts as undecided.

    A submitted `lottery` is tried as a proof before any search.
    """
    search = _ExPostSearch(instance, allocation, TimeBudget.of(budget, progress), lottery)
    verdicts = {}
    # The cheapest come first, since all share the budget.
    for name in sorted(
        names,
        key=("feasible", "implementable", "efficient", "serial-rule", "ex-post-efficient").index,
    ):
        try:
            verdict = search.verdict(name)
        except LimitError:
            verdict = {"holds": None}
        verdicts[name] = verdict if refute or verdict["holds"] else {"holds": None}
    return verdicts


def marginals_json(instance: Instance, data: object) -> Json:
    """The allocation that a submitted lottery gives. `data` is its list, or holds it."""
    listed = (
        shapes.record(data, "lottery", ["lottery"], data)["lottery"]
        if isinstance(data, Mapping)
        else data
    )
    try:
        allocation = submitted_lottery(instance, listed).allocation
    except FalseClaimError as error:
        raise InputError(texts.BAD_LOTTERY(reason=str(error))) from None
    marginals: Json = exact_json(instance, allocation)["allocation"]
    return marginals
