"""Decide each property of a submitted allocation, and gather the evidence for the verdicts."""

from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import islice, pairwise

from flint import fmpq

from checkers import Instance, tolerance
from checkers.allocation import Allocation, agent_shares, read_allocation
from checkers.audit import first_difference, violations_verdict
from checkers.errors import FalseClaimError
from checkers.feasibility import row_slacks, violations
from checkers.rationals import Number
from checkers.serial_rule import Steps, check_steps, read_steps
from checkers.tolerance import Box
from csr_exact.auditing import efficiency, nearby
from csr_exact.auditing.efficiency import Move, Prices
from csr_exact.auditing.nearby import Part, Refuted
from csr_exact.certificates import Json, allocation_json, multipliers_json
from csr_exact.exact import Table, to_allocation, to_table

UNDECIDED: Json = {"holds": None}


class Judge:
    """Settles `feasible`, `efficient` and `serial-rule`, which need a search."""

    def __init__(
        self, instance: Instance, given: Allocation, epsilon: Number, outcome: Json | None
    ) -> None:
        """`outcome` is the rule's allocation and steps, or None if the instance is infeasible."""
        self.instance, self.given, self.epsilon, self.outcome = instance, given, epsilon, outcome
        self.box = Box.around(given, epsilon)
        self.agents = range(len(instance.agents))

    def decide(self) -> tuple[Json, Allocation | None]:
        """The verdicts, and the exact allocation that they are about if it is not the given one."""
        if self.outcome and self._is_outcome(self.given):
            return self._outcome_verdicts(), None
        if not self.epsilon and self._quick_refutation is not None:
            return self._infeasible_verdicts(self._quick_refutation), None
        if self.outcome and not self._differences:
            for exact in self._near_outcome():
                if self._is_outcome(exact):
                    return self._outcome_verdicts(), exact
        if self._quick_refutation is not None:
            return self._infeasible_verdicts(self._quick_refutation), None
        fallback = None
        for exact in self._feasible_candidates():
            verdicts = {"feasible": {"holds": True}, "efficient": self._efficiency(exact)}
            result = {**verdicts, "serial-rule": self._not_outcome()}, exact
            if verdicts["efficient"] is not UNDECIDED:
                return result[0], None if exact is self.given else exact
            fallback = fallback or result
        if fallback:
            return fallback
        if isinstance(self._whole_box, Refuted) and self._refutes(self._whole_box.multipliers):
            return self._infeasible_verdicts(self._whole_box.multipliers), None
        return {
            "feasible": UNDECIDED,
            "efficient": UNDECIDED,
            "serial-rule": self._not_outcome(),
        }, None

    @cached_property
    def _steps(self) -> Steps:
        return read_steps(self.instance, (self.outcome or {})["steps"])

    @cached_property
    def _rule(self) -> Allocation:
        return read_allocation(self.instance, self.outcome or {})

    def _is_outcome(self, allocation: Allocation) -> bool:
        try:
            check_steps(self.instance, allocation, self._steps)
        except FalseClaimError:
            return False
        return True

    def _outcome_verdicts(self) -> Json:
        steps = (self.outcome or {})["steps"]
        return {
            "feasible": {"holds": True},
            "efficient": {"holds": True, "prices": [step["multipliers"] for step in steps]},
            "serial-rule": {"holds": True, "steps": steps},
        }

    @cached_property
    def _differences(self) -> list[Json]:
        """The first few agents whose shares are not the rule's."""
        if not self.outcome:
            return []
        found = (first_difference(self.instance, self.box, self._rule, a) for a in self.agents)
        return [dict(difference) for difference in islice(filter(None, found), 12)]

    def _not_outcome(self) -> Json:
        if self.outcome and self._differences:
            return {"holds": False, "difference": self._differences[0], **self.outcome}
        return UNDECIDED

    def _refutes(self, multipliers: dict[str, int]) -> bool:
        by_row = {self.instance.row_index[label]: y for label, y in multipliers.items()}
        return tolerance.excludes_feasible(self.instance, self.box, by_row)

    @cached_property
    def _quick_refutation(self) -> dict[str, int] | None:
        """No multipliers if an agent's own lottery is at fault; else a badly broken row."""
        worst = sorted(
            tolerance.notable_violations(self.instance, self.box), key=lambda v: -v.amount
        )
        rows = [v.constraint for v in worst if v.constraint in self.instance.row_index]
        attempts: list[dict[str, int]] = [{}, *({label: 1} for label in rows[:5])] if worst else []
        return next(filter(self._refutes, attempts), None)

    def _infeasible_verdicts(self, multipliers: dict[str, int]) -> Json:
        feasible = {
            "holds": False,
            "violations": violations_verdict(self.instance, self.box),
            "multipliers": multipliers_json(multipliers),
        }
        serial_rule = self._not_outcome() if self._differences else {"holds": False}
        return {"feasible": feasible, "efficient": UNDECIDED, "serial-rule": serial_rule}

    def _is_close(self, allocation: Allocation) -> bool:
        return tolerance.largest_gap(self.instance, self.given, allocation) <= self.epsilon

    def _repairs(
        self, parts: Sequence[Sequence[Part]], tight: Collection[int] = ()
    ) -> Iterator[Allocation]:
        """Feasible allocations in the box with these parts; the closer and cheaper tries first."""
        for shrink in (10_000, 1, 0) if self.epsilon else (0,):
            if shrink:
                found = nearby.by_redealing(self.instance, self.box, parts, tight, shrink)
            else:
                found = nearby.by_searching_box(self.instance, self.box, parts, tight)
            if not isinstance(found, Refuted) and self._is_close(exact := to_allocation(found)):
                yield exact
                return

    def _near_outcome(self) -> Iterator[Allocation]:
        if self._is_close(self._rule):
            yield self._rule
        parts = []
        for agent in range(len(self.instance.listed)):
            shares = agent_shares(self.instance, self._rule, agent)
            masses = (b - a for a, b in pairwise([Fraction(0), *shares]))
            ties = zip(self.instance.classes(agent), masses, strict=True)
            parts.append([Part(tie, mass) for tie, mass in ties if mass])
        yield from self._repairs(parts)

    def _whole(self, items: Sequence[Collection[int]]) -> list[list[Part]]:
        """One part for each agent, over these objects; the weights on a list are always free."""
        allowed = self.instance.allowed
        usable = [
            *(allowed[i].intersection(items[i]) for i in self.agents),
            *allowed[len(self.agents) :],
        ]
        return [[Part(tuple(sorted(own)), self.instance.demand)] for own in usable]

    @cached_property
    def _whole_box(self) -> Table | Refuted:
        return nearby.by_searching_box(
            self.instance, self.box, self._whole(self.instance.allowed), ()
        )

    def _is_feasible(self, allocation: Allocation) -> bool:
        return not any(violations(self.instance, allocation, row_slacks(self.instance, allocation)))

    @cached_property
    def _held(self) -> list[Collection[int]]:
        return [self.box.lowest(agent) for agent in range(len(self.instance.listed))]

    def _feasible_candidates(self) -> Iterator[Allocation]:
        if self._is_feasible(self.given):
            yield self.given
        if self.epsilon:
            if self._is_feasible(simple := to_allocation(nearby.simplest_fractions(self.box))):
                yield simple
            # With the least support and the rows that prices need tight, efficiency has most hope.
            if not self.instance.permitted and isinstance(found := self._sure_search, Prices):
                tight = [self.instance.row_index[label] for label in found.multipliers]
                yield from self._repairs(self._whole(self._held), tight)
        yield from self._repairs(self._whole(self._held))
        if not isinstance(self._whole_box, Refuted):
            yield to_allocation(self._whole_box)

    def _search(
        self, held: Sequence[Collection[int]], tight: list[bool]
    ) -> Prices | dict[Move, fmpq]:
        # Those who differ from the rule are the likeliest to have lost, and the best to name.
        suspects = {self.instance.agent_index[d["agent"]] for d in self._differences}
        if 0 < len(suspects) < min(12, len(self.agents)):
            found = efficiency.search(self.instance, held, tight, suspects)
            if not isinstance(found, Prices):
                return found
        return efficiency.search(self.instance, held, tight)

    @cached_property
    def _sure_search(self) -> Prices | dict[Move, fmpq]:
        """The search with only the cells and the slack that the whole box has."""
        return self._search(self._held, tolerance.may_bind(self.instance, self.box))

    def _efficiency(self, exact: Allocation) -> Json:
        instance = self.instance
        found: Prices | dict[Move, fmpq] = Prices({})
        if self.epsilon and instance.permitted:
            held = [*self._held[:-1], exact.units[-1]]
            found = self._search(held, tolerance.may_bind(instance, self.box))
        elif self.epsilon:
            found = self._sure_search
        if isinstance(found, Prices):
            found = self._search(exact.units, [slack == 0 for slack in row_slacks(instance, exact)])
            if isinstance(found, Prices):
                return {"holds": True, "prices": [multipliers_json(found.multipliers)]}
            if self.epsilon:
                return UNDECIDED
        better = efficiency.improve(instance, exact, found)
        return {"holds": False, "dominated_by": allocation_json(instance, better)}


def exact_json(instance: Instance, allocation: Allocation) -> Json:
    return allocation_json(instance, to_table(allocation))
