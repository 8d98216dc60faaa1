"""Find the evidence for `feasible`, `efficient` and `serial-rule`.

The *box* is the set of allocations whose every cell is within the tolerance of the submitted one.
A property holds if one exact allocation in the box has it, and fails if none does.
"""

from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import chain, islice, pairwise
from typing import NamedTuple

from flint import fmpq

from checkers import Instance
from checkers.audits import tolerance
from checkers.audits.audit import first_difference, violations_verdict
from checkers.audits.published import box_of
from checkers.audits.tolerance import Box
from checkers.core.errors import FalseClaimError
from checkers.core.rationals import Number
from checkers.model.allocation import Allocation, agent_shares, read_allocation
from checkers.model.feasibility import binding, row_slacks, violations
from checkers.rule.serial_rule import Steps, check_steps, read_steps
from csr_exact.auditing import efficiency, nearby
from csr_exact.auditing.efficiency import Move, Prices
from csr_exact.auditing.fairness import FairnessSearch
from csr_exact.auditing.nearby import NoSolution, Part
from csr_exact.certificates import Json, allocation_json, multipliers_json
from csr_exact.exact import Table, to_allocation
from csr_exact.rule.attempts import suits_flow

UNDECIDED: Json = {"holds": None}
_MOST_IMPROVEMENTS = 30


class Evaluation(NamedTuple):
    """Verdicts by property, with the exact allocation that they were decided on."""

    verdicts: Json
    exact: Allocation  # the exact allocation that has each property that is said to hold


class EvidenceSearch:
    """Decides the three properties of one allocation, at one tolerance."""

    def __init__(
        self,
        instance: Instance,
        given: Allocation,
        epsilon: Number,
        outcome: Json | None,
        rest: Collection[int] = (),
    ) -> None:
        """`outcome` is the rule's allocation and steps, or None if the instance is infeasible.

        For the agents in `rest`, the outside option is what the submitted numbers leave.
        """
        self.instance = instance
        self.given = given
        self.epsilon = epsilon
        self.outcome = outcome
        self.box = box_of(instance, given, epsilon, rest if epsilon else ())
        self.agents = range(len(instance.agents))

    def decide(self) -> Evaluation:
        """Decide all three. The rule's own proof is tried first, since it settles them at once."""
        if self.outcome and self._is_outcome(self.given):
            return Evaluation(self._outcome_verdicts(), self.given)
        if not self.epsilon and self._quick_refutation is not None:
            return Evaluation(self._infeasible_verdicts(self._quick_refutation), self.given)
        if self.outcome and not self._differences:
            for exact in self._near_outcome():
                if self._is_outcome(exact):
                    return Evaluation(self._outcome_verdicts(), exact)
        if self._quick_refutation is not None:
            return Evaluation(self._infeasible_verdicts(self._quick_refutation), self.given)
        fallback = None
        for exact in self._feasible_candidates():
            evaluation = self._evaluate(exact)
            if evaluation.verdicts["efficient"] is not UNDECIDED:
                return evaluation
            fallback = fallback or evaluation
        if fallback:
            return self._improve_within_box(fallback.exact) or fallback
        return self._without_feasible_point()

    def decide_rows(self, hint: Allocation | None) -> Evaluation:
        """Decide only whether some allocation in the box meets the rows. `hint` is tried first."""
        if self._quick_refutation is not None:
            return Evaluation(self._infeasible_verdicts(self._quick_refutation), self.given)
        hints = [hint] if hint and self._is_close(hint) else []
        simple = self._as_feasible(self._simplest) if self.epsilon else ()
        verdicts = dict.fromkeys(("feasible", "efficient", "serial-rule"), UNDECIDED)
        for exact in chain(hints, simple, self._feasible_candidates()):
            return Evaluation(verdicts | {"feasible": {"holds": True}}, exact)
        return self._without_feasible_point()

    def _without_feasible_point(self) -> Evaluation:
        if isinstance(self._point_in_box, NoSolution) and self._refutes(
            self._point_in_box.multipliers
        ):
            return Evaluation(self._infeasible_verdicts(self._point_in_box.multipliers), self.given)
        undecided = {"feasible": UNDECIDED, "efficient": UNDECIDED}
        return Evaluation({**undecided, "serial-rule": self._not_outcome()}, self.given)

    def _evaluate(self, exact: Allocation) -> Evaluation:
        """The verdicts on this exact allocation, which is feasible and in the box."""
        if self.outcome and not self._differences and self._is_outcome(exact):
            return Evaluation(self._outcome_verdicts(), exact)
        verdicts = {"feasible": {"holds": True}, "efficient": self._efficiency(exact)}
        return Evaluation({**verdicts, "serial-rule": self._not_outcome()}, exact)

    def alternatives(
        self, evaluation: Evaluation, envy: FairnessSearch, names: list[str]
    ) -> Iterator[Evaluation]:
        """Yield other allocations in the box, which may also have the fairness in `names`."""
        instance = self.instance
        simple = self._simplest
        if not evaluation.verdicts["feasible"]["holds"]:
            yield evaluation._replace(exact=simple)
            if fair := envy.fair_lotteries(names):
                yield evaluation._replace(exact=fair)
            return
        yield from map(self._evaluate, self._as_feasible(simple))
        faces: list[tuple[list[list[Part]], list[int]]] = []
        if evaluation.verdicts["serial-rule"]["holds"]:
            faces.append((self._outcome_parts, []))
        elif prices := evaluation.verdicts["efficient"].get("prices"):
            tight = [instance.row_index[label] for step in prices for label in step]
            faces.append((nearby.demand_parts(instance, evaluation.exact.units), tight))
        faces.append((nearby.demand_parts(instance, instance.allowed), []))
        for parts, tight in faces:
            if fair := envy.fair_point(names, parts, tight):
                yield self._evaluate(fair)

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
        """Multipliers that show the whole box to be infeasible, if they are easy to find.

        They are empty if some agent's own chances are at fault, and otherwise name one broken row.
        """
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
        gap = tolerance.largest_gap(self.instance, self.given, allocation, self.box.wider)
        return gap <= self.epsilon

    def _repairs(
        self, parts: Sequence[Sequence[Part]], tight: Collection[int] = ()
    ) -> Iterator[Allocation]:
        """Yield a feasible allocation in the box with these parts, if one is found.

        The methods that change the numbers least, and cost least, are tried first.
        """
        for shrink in (10_000, 1, 0) if self.epsilon else (0,):
            if shrink:
                found = nearby.by_redealing(self.instance, self.box, parts, tight, shrink)
            else:
                found = nearby.by_searching_box(self.instance, self.box, parts, tight)
            if not isinstance(found, NoSolution) and self._is_close(exact := to_allocation(found)):
                yield exact
                return

    @cached_property
    def _outcome_parts(self) -> list[list[Part]]:
        """For each agent, how much of each of her classes the rule gives her."""
        parts = []
        for agent in range(len(self.instance.listed)):
            shares = agent_shares(self.instance, self._rule, agent)
            masses = (b - a for a, b in pairwise([Fraction(0), *shares]))
            ties = zip(self.instance.classes(agent), masses, strict=True)
            parts.append([Part(tie, mass) for tie, mass in ties if mass])
        return parts

    def _near_outcome(self) -> Iterator[Allocation]:
        if self._is_close(self._rule):
            yield self._rule
        yield from self._repairs(self._outcome_parts)

    def _demand_parts(self, items: Sequence[Collection[int]]) -> list[list[Part]]:
        return nearby.demand_parts(self.instance, items)

    @cached_property
    def _point_in_box(self) -> Table | NoSolution:
        return nearby.by_searching_box(
            self.instance, self.box, self._demand_parts(self.instance.allowed), ()
        )

    def _is_feasible(self, allocation: Allocation) -> bool:
        return not any(violations(self.instance, allocation, row_slacks(self.instance, allocation)))

    @cached_property
    def _held(self) -> list[Collection[int]]:
        """For each agent, the objects that she holds in every allocation of the box."""
        return [self.box.lowest(agent) for agent in range(len(self.instance.listed))]

    @cached_property
    def _simplest(self) -> Allocation:
        return to_allocation(nearby.simplest_fractions(self.box))

    def _as_feasible(self, allocation: Allocation) -> Iterator[Allocation]:
        """Yield the allocation if it is feasible. With a permitted list, find its weights first."""
        if self.instance.permitted:
            parts = self._demand_parts(allocation.units)
            found = nearby.by_searching_box(self.instance, Box(allocation, 0), parts, ())
            if isinstance(found, NoSolution) or not self._is_close(
                allocation := to_allocation(found)
            ):
                return
        if self._is_feasible(allocation):
            yield allocation

    def _feasible_candidates(self) -> Iterator[Allocation]:
        yield from self._as_feasible(self.given)
        if self.epsilon:
            yield from self._as_feasible(self._simplest)
            # A point is likeliest to be efficient if it uses few cells, and its priced rows bind.
            if not self.instance.permitted and isinstance(found := self._search_over_box, Prices):
                tight = [self.instance.row_index[label] for label in found.multipliers]
                yield from self._repairs(self._demand_parts(self._held), tight)
        yield from self._repairs(self._demand_parts(self._held))
        if not isinstance(self._point_in_box, NoSolution):
            yield to_allocation(self._point_in_box)

    def _search(
        self, held: Sequence[Collection[int]], tight: Sequence[bool]
    ) -> Prices | dict[Move, fmpq]:
        # Agents whose shares differ from the rule's are the likeliest to gain, so try them first.
        suspects = {self.instance.agent_index[d["agent"]] for d in self._differences}
        if 0 < len(suspects) < min(12, len(self.agents)) and not suits_flow(self.instance):
            found = efficiency.search(self.instance, held, tight, suspects)
            if not isinstance(found, Prices):
                return found
        return efficiency.search(self.instance, held, tight)

    @cached_property
    def _search_over_box(self) -> Prices | dict[Move, fmpq]:
        """Search for an improvement that is open to every allocation in the box."""
        return self._search(self._held, tolerance.may_bind(self.instance, self.box))

    def _exact_search(self, exact: Allocation) -> Prices | dict[Move, fmpq]:
        return self._search(exact.units, binding(row_slacks(self.instance, exact), lambda _: 0))

    def _efficiency(self, exact: Allocation) -> Json:
        found: Prices | dict[Move, fmpq] = Prices({})
        if self.epsilon and not self.instance.permitted:
            found = self._search_over_box
        if isinstance(found, Prices):
            found = self._exact_search(exact)
            if isinstance(found, Prices):
                return {"holds": True, "prices": [multipliers_json(found.multipliers)]}
            if self.epsilon:
                return self._inefficiency_on_list(exact) if self.instance.permitted else UNDECIDED
        better = efficiency.improve(self.instance, exact, found)
        return {"holds": False, "dominated_by": allocation_json(self.instance, better)}

    def _proof_of_need(self, item: int) -> dict[str, int] | None:
        """Multipliers that show that every feasible point of the box uses this assignment."""
        rest = tolerance.without_assignment(self.instance, item)
        found = nearby.by_searching_box(rest, self.box, nearby.demand_parts(rest, rest.allowed), ())
        if not isinstance(found, NoSolution):
            return None
        by_row = {rest.row_index[label]: y for label, y in found.multipliers.items()}
        return found.multipliers if tolerance.excludes_feasible(rest, self.box, by_row) else None

    def _inefficiency_on_list(self, exact: Allocation) -> Json:
        """Look for an improvement that takes weight only from assignments that all the box uses."""
        instance = self.instance
        items = exact.units[-1] if len(instance.permitted) > 1 else ()
        needs = {item: proof for item in items if (proof := self._proof_of_need(item)) is not None}
        found = self._search([*self._held[:-1], needs], tolerance.may_bind(instance, self.box))
        if isinstance(found, Prices):
            return UNDECIDED
        return {
            "holds": False,
            "dominated_by": allocation_json(instance, efficiency.improve(instance, exact, found)),
            "needed": {
                str(item - len(instance.objects) + 1): multipliers_json(proof)
                for item, proof in needs.items()
            },
        }

    def _improve_within_box(self, exact: Allocation) -> Evaluation | None:
        """Improve the allocation until it is efficient; None if that leaves the box.

        Our own choice of an exact allocation may be what made it inefficient.
        """
        for _ in range(_MOST_IMPROVEMENTS):
            if isinstance(found := self._exact_search(exact), Prices):
                return self._evaluate(exact)
            exact = to_allocation(efficiency.improve(self.instance, exact, found))
            if not self._is_close(exact):
                break
        return None
