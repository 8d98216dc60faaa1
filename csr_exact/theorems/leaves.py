"""Exact Farkas multipliers for the leaves of a tree of cases."""

from collections.abc import Iterator, Mapping, Sequence

from checkers.core.rationals import Number
from checkers.linear.cases import combine
from csr_exact.budget import TimeBudget, UndecidedError
from csr_exact.integer.column_generation import coprime
from csr_exact.messages import theory as texts
from csr_exact.theorems.encoding import Encoding, Formula
from csr_exact.theorems.rationalise import Equation, rationalised
from csr_exact.theorems.relaxation import FIRST_MARGIN, ColumnMap, FarkasLP

FORCED = "forced"  # in place of an axiom, for a bound that has been proved
# The cost of using a premise. Leaves read best if they keep to one profile and to proved bounds.
COSTS = {FORCED: 0.3, "feasible": 0.5}
ELSEWHERE = 30


class LeafProver:
    def __init__(
        self, layout: ColumnMap, formulas: Sequence[Formula], focus: int | None = None
    ) -> None:
        """Where there is a choice, leaves use premises about the profile in `focus`."""
        self.encoding: Encoding = layout.encoding
        self.source: dict[
            int, Formula
        ] = {}  # for an atom, the cheapest linear premise that gives it
        costs: dict[int, float] = {}
        for formula in (formula for formula in formulas if formula.is_linear):
            near = focus is None or focus in formula.profiles or formula.premise.axiom == FORCED
            cost = COSTS.get(formula.premise.axiom, 1) * (1 if near else ELSEWHERE)
            for atom in formula.alternatives[0]:
                if cost < costs.get(atom, 2 * ELSEWHERE):
                    costs[atom] = cost
                    self.source[atom] = formula
        self._program = FarkasLP(layout, costs)
        self._found: dict[frozenset[int], dict[int, int]] = {}

    def _column(self, atom: int) -> dict[int | None, Number]:
        """The atom's coefficients, with its bound under the key None."""
        form, sign, bound, _ = self.encoding.atoms[atom]
        return {None: bound, **{v: sign * c for v, c in self.encoding.forms[form]}}

    def _refutes(self, weights: Mapping[int, Number]) -> bool:
        total = combine([(weight, self._column(atom)) for atom, weight in weights.items()])
        bound = total.pop(None, 0)
        strict = any(w and self.encoding.atoms[atom].strict for atom, w in weights.items())
        return min([*total.values(), *weights.values(), 0]) == 0 and (
            bound <= 0 if strict else bound < 0
        )

    def _cancelling(self, guess: Mapping[int, float]) -> Iterator[Equation]:
        """An equation for each variable whose coefficients nearly cancel under the guess."""
        columns = {atom: self._column(atom) for atom in guess}
        for key in dict.fromkeys(key for column in columns.values() for key in column):
            terms = {atom: column[key] for atom, column in columns.items() if column.get(key)}
            if abs(sum(guess[atom] * float(c) for atom, c in terms.items())) < 1e-6:
                yield terms, 0

    def weights(self, atoms: frozenset[int], budget: TimeBudget) -> dict[int, int]:
        """Whole weights, on these atoms and on linear premises, that add up to a contradiction."""
        for margin in () if atoms in self._found else (FIRST_MARGIN, 1e-4, 1e-6):
            found = self._program.weights(sorted(atoms), margin, budget)
            largest = max(found.values(), default=1)
            guess = {atom: weight / largest for atom, weight in found.items()}
            tries = rationalised(guess, self._cancelling(guess))
            if exact := next(filter(self._refutes, tries), None):
                self._found[atoms] = coprime(exact)
                break
        if atoms not in self._found:
            raise UndecidedError(texts.CONTRADICTION_NOT_EXACT())
        return self._found[atoms]

    def needed(self, atoms: frozenset[int], budget: TimeBudget) -> frozenset[int]:
        """The atoms that their refutation uses, apart from those that a linear premise gives."""
        weights = self.weights(atoms, budget)
        used = atoms.intersection(weights).difference(self.source)
        self._found[used] = weights
        return used
