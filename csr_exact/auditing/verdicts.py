"""Collect all the verdicts on one allocation.

Under a tolerance, the properties that hold must all hold of the same exact allocation.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from checkers import Instance
from checkers.audits.audit import ON_HULL, PROMISES, PROPERTIES, WHOLE, first_difference
from checkers.audits.conditions import stated_verdict, waste_verdict
from checkers.audits.fairness import FAIRNESS
from checkers.audits.tolerance import Box
from checkers.core.errors import LimitError
from checkers.core.rationals import Number, number_json
from checkers.model.allocation import Allocation, read_allocation
from checkers.properties.agent_types import Types
from checkers.properties.axioms import BY_TYPE, WASTE
from checkers.properties.envy import find
from checkers.properties.hypotheses import Stated
from checkers.rule.redundancy import read_set_aside
from csr_exact.auditing.evidence import UNDECIDED, Evaluation, EvidenceSearch
from csr_exact.auditing.fairness import FairnessSearch
from csr_exact.auditing.implied import ImpliedRows, search_implied
from csr_exact.auditing.precision import DOUBLE_DIGITS, SOLVER_TOLERANCE, fitting_tolerances
from csr_exact.budget import Budget, TimeBudget
from csr_exact.certificates import Json, exact_json
from csr_exact.rule.solver import InfeasibleError

# The budget for implied rows, once a verdict turns out to depend on them.
SECOND_SEARCH_CELLS = 5_000_000


class RoundingEffect(NamedTuple):
    """The `mended` properties fail as written to `places` decimals, but hold within `tolerance`."""

    places: int
    tolerance: Fraction
    mended: list[str]


class VerdictSearch:
    """Finds the verdicts on one allocation, at any tolerance.

    `outcome` is the rule's allocation and steps. It is None for an infeasible or ex-post instance.
    """

    def __init__(
        self,
        instance: Instance,
        given: Allocation,
        outcome: Json | None,
        required: Collection[str],
        budget: Budget,
    ) -> None:
        self.instance = instance
        self.given = given
        self.outcome = outcome
        self.required = required
        self.budget = budget
        self.lottery: Sequence[Json] = ()  # if one was submitted, it is tried as a proof
        self.stated: Mapping[str, Stated] = {}  # the user's own axioms
        self.implied: ImpliedRows | None = ImpliedRows([], [])  # None sets no row aside
        self.rest: Sequence[int] = ()  # the agents whose outside option was not submitted
        self.compares_with_rule = True
        self.scores: Sequence[Mapping[int, Number]] = ()

    @property
    def types(self) -> Types:
        proofs = None if self.implied is None else self.implied.proofs
        return Types(self.instance, [] if proofs is None else read_set_aside(self.instance, proofs))

    def _score(self, verdicts: Json) -> tuple[int, int]:
        """How many required properties are decided, and how many in all."""
        decided = {name for name, verdict in verdicts.items() if verdict["holds"] is not None}
        return len(decided.intersection(self.required)), len(decided)

    def _add_envy(
        self, search: EvidenceSearch, evaluation: Evaluation, types: Types, names: list[str]
    ) -> Evaluation:
        """Add the verdicts on fairness.

        If some are undecided, try other allocations within the tolerance, and keep the one that
        decides the most.
        """
        envy = FairnessSearch(self.instance, search.box, types)

        def completed(evaluation: Evaluation) -> Evaluation:
            verdicts = {name: envy.verdict(name, evaluation.exact) for name in names}
            return Evaluation(evaluation.verdicts | verdicts, evaluation.exact)

        def is_open(evaluation: Evaluation, among: Iterable[str]) -> bool:
            return any(evaluation.verdicts[name]["holds"] is None for name in among)

        best = completed(evaluation)
        if not search.epsilon or self.instance.ex_post:
            return best
        possible = [name for name in names if best.verdicts[name]["holds"] is not False]
        subsets = (
            possible,
            [name for name in possible if name in BY_TYPE],
            [name for name in possible if name in self.required],
        )
        for wanted in dict.fromkeys(map(tuple, subsets)):
            others = search.alternatives(evaluation, envy, list(wanted))
            while is_open(best, wanted) and (other := next(others, None)):
                best = max(best, completed(other), key=lambda r: self._score(r.verdicts))
        return best

    def _resting_on_untested_rows(self, evaluation: Evaluation, types: Types) -> list[str]:
        """The properties that hold, but would fail if the untested rows were implied."""
        instance = self.instance
        verdicts = evaluation.verdicts
        names = [name for name in BY_TYPE if verdicts.get(name, {}).get("holds")]
        if verdicts["serial-rule"]["holds"]:
            # The rule treats equals equally, and at demand 1 has no envy within any true type.
            names = [name for name in names if name != "equal-treatment" and instance.demand > 1]
        if not (names and self.implied and self.implied.untested):
            return []
        merged = Types(instance, [*types.set_aside, *self.implied.untested]).possible
        return [name for name in names if find(instance, evaluation.exact, name, merged)]

    @cached_property
    def _ex_post_outcome(self) -> Json | None:
        """The rule's ex-post outcome, of which the submitted numbers may be a rounding."""
        if not self.compares_with_rule:
            return None
        from csr_exact.integer.rule import find_ex_post_outcome

        with suppress(LimitError, InfeasibleError):
            return find_ex_post_outcome(self.instance, TimeBudget.of(self.budget))
        return None

    def _far_from_rule(self, box: Box) -> Json:
        """The refutation of `serial-rule` on whole assignments, if it is true all over the box."""
        if self._ex_post_outcome is None:
            return {}
        outcome = read_allocation(self.instance, self._ex_post_outcome)
        for agent in range(len(self.instance.agents)):
            if first_difference(self.instance, box, outcome, agent):
                return {"serial-rule": {"holds": False, "outcome": self._ex_post_outcome}}
        return {}

    def _first_evaluation(self, search: EvidenceSearch) -> Evaluation:
        if not self.instance.ex_post:
            return search.decide()
        if search.epsilon and self._ex_post_outcome is not None:
            return search.decide_rows(read_allocation(self.instance, self._ex_post_outcome))
        return search.decide_rows(None)

    def _on_whole_assignments(
        self, evaluation: Evaluation, names: list[str], epsilon: Number
    ) -> Json:
        if not (feasible := evaluation.verdicts["feasible"]["holds"]):
            return {name: {"holds": feasible} for name in names if name in WHOLE}
        # Loaded only here, since it brings in HiGHS.
        from csr_exact.auditing.ex_post import ex_post_verdicts

        # A refutation is about one allocation, and says nothing of the others in the box.
        return ex_post_verdicts(
            self.instance,
            evaluation.exact,
            names,
            refute=not epsilon,
            budget=self.budget,
            lottery=self.lottery,
        )

    def _whole_verdicts(
        self, evaluation: Evaluation, names: Collection[str], search: EvidenceSearch
    ) -> Json:
        whole = [name for name in WHOLE if name in names]
        if self.instance.ex_post:
            whole += [name for name in ON_HULL if name != "serial-rule" or self.compares_with_rule]
        if not whole:
            return {}
        found = self._on_whole_assignments(evaluation, whole, search.epsilon)
        is_open = (evaluation.verdicts | found)["serial-rule"]["holds"] is None
        if search.epsilon and self.instance.ex_post and is_open:
            found |= self._far_from_rule(search.box)
        return found

    def _promises(self, names: Collection[str], box: Box, found: Json, exact: Allocation) -> Json:
        wanted = [name for name in PROMISES if name in names]
        feasible = found["feasible"]["holds"]
        if not (wanted and feasible):
            return {name: {"holds": feasible} for name in wanted}
        # Loaded only here, since it brings in HiGHS.
        from csr_exact.auditing.optima import optimum_verdict

        subject = self.instance, box, exact
        budget = TimeBudget.of(self.budget)
        return {name: optimum_verdict(name, subject, self.scores, budget) for name in wanted}

    def _by_conditions(self, names: Collection[str], box: Box, evaluation: Evaluation) -> Json:
        holds = {
            k: stated_verdict(each, box, evaluation.exact)[0] for k, each in self.stated.items()
        }
        for name in (name for name in WASTE if name in names):
            holds[name] = None
            if name == "unanimous" and evaluation.verdicts.get("efficient", {}).get("holds"):
                holds[name] = True
            elif evaluation.verdicts["feasible"]["holds"]:
                with suppress(LimitError):
                    holds[name] = waste_verdict(name, self.instance, box, evaluation.exact)[0]
        return {name: {"holds": value} for name, value in holds.items()}

    def verdicts(self, epsilon: Number, names: Collection[str]) -> Json:
        """The body of an audit certificate for these properties, at the tolerance `epsilon`."""
        search = EvidenceSearch(self.instance, self.given, epsilon, self.outcome, self.rest)
        types = self.types
        first = self._first_evaluation(search)
        kinds = [name for name in FAIRNESS if name in names]
        evaluation = self._add_envy(search, first, types, kinds)
        if self._resting_on_untested_rows(evaluation, types):
            self.implied = search_implied(self.instance, SECOND_SEARCH_CELLS)
            evaluation = self._add_envy(search, first, types := self.types, kinds)
            evaluation.verdicts.update(
                dict.fromkeys(self._resting_on_untested_rows(evaluation, types), UNDECIDED)
            )
        found, exact = evaluation
        found |= self._whole_verdicts(evaluation, names, search)
        found |= self._by_conditions(names, search.box, evaluation)
        found |= self._promises(names, search.box, found, exact)
        if "extended-ps" in names:
            applies = self.instance.unconstrained and self.outcome
            found["extended-ps"] = {"holds": found["serial-rule"]["holds"] if applies else None}
        return {
            "tolerance": number_json(epsilon),
            "implied": self.implied and self.implied.proofs,
            "types": types.names,
            **({"rest": [self.instance.agents[i] for i in self.rest]} if search.box.wider else {}),
            **({} if exact is self.given else {"exact": exact_json(self.instance, exact)}),
            "properties": {
                name: dict(found[name]) for name in (*PROPERTIES, *self.stated) if name in found
            },
        }

    def rounding(self, properties: Json, places: int) -> RoundingEffect | None:
        """Find the properties that fail only because numbers were rounded to `places` decimals."""
        if all(verdict["holds"] is not False for verdict in properties.values()):
            return None
        tolerances = fitting_tolerances(places)
        if places >= DOUBLE_DIGITS:
            tolerances.append(SOLVER_TOLERANCE)
        # Efficiency is not judged at all where the rounded numbers are not feasible.
        unmet = [name for name, verdict in properties.items() if not verdict["holds"]]
        for epsilon in tolerances:
            again = self.verdicts(epsilon, properties)["properties"]
            mended = [name for name in unmet if again[name]["holds"]]
            if again["feasible"]["holds"] and mended:
                return RoundingEffect(places, epsilon, mended)
        return None
