"""Arrange a core's disjunctions and conflicts as a small tree of cases."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from csr_exact.budget import TimeBudget, UndecidedError
from csr_exact.messages import theory as texts
from csr_exact.theorems.encoding import Formula
from csr_exact.theorems.solver import UnsatCore

MOST_DEPTH = 400


class CaseTree(NamedTuple):
    """A refutation of some atoms: a conflict, or a disjunction with each alternative refuted."""

    needs: int  # the atoms, as bits
    leaves: int
    atoms: frozenset[int] = frozenset()
    formula: Formula | None = None
    cases: tuple["CaseTree", ...] = ()


def _bits(mask: int) -> Iterator[int]:
    while mask:
        yield (lowest := mask & -mask)
        mask ^= lowest


class _Planner:
    def __init__(self, core: UnsatCore, budget: TimeBudget) -> None:
        self._bit: dict[int, int] = {}
        self._budget = budget
        self._formulas = {
            formula: [*map(self.mask, formula.alternatives)] for formula in core.formulas
        }
        self._known = [CaseTree(self.mask(c.atoms), 1, c.atoms) for c in core.conflicts]

    def mask(self, atoms: Iterable[int]) -> int:
        return sum(self._bit.setdefault(atom, 1 << len(self._bit)) for atom in set(atoms))

    def _next_disjunction(self, assumed: int) -> Formula:
        """The disjunction to split on: one with few open alternatives, each near many conflicts."""
        nearness: dict[int, float] = {}
        missing = [case.needs & ~assumed for case in self._known]
        fatal = sum({mask for mask in missing if mask.bit_count() == 1})
        for mask in (mask for mask in missing if not mask & fatal):
            weight = 3.0 ** -mask.bit_count()
            for bit in _bits(mask):
                nearness[bit] = nearness.get(bit, 0) + weight

        def merit(formula: Formula) -> tuple[int, float]:
            open_ones = [mask for mask in self._formulas[formula] if not mask & fatal]
            if len(open_ones) < 2:
                return 1 - len(open_ones), 1e9
            gains = [sum(nearness.get(bit, 0) for bit in _bits(mask)) for mask in open_ones]
            return 0, 1 / sum(1 / (gain + 1e-12) for gain in gains)

        unmet = (r for r, masks in self._formulas.items() if all(mask & ~assumed for mask in masks))
        return max(unmet, key=merit)

    def refute(self, assumed: int, depth: int = 0) -> CaseTree:
        """A tree that refutes the assumed atoms, reusing earlier subtrees where it can."""
        if closing := [case for case in self._known if not case.needs & ~assumed]:
            return min(closing, key=lambda case: (case.leaves, case.needs.bit_count()))
        self._budget.check()
        if depth == MOST_DEPTH:
            raise UndecidedError(texts.TREE_TOO_DEEP())
        formula = self._next_disjunction(assumed)
        needs = 0
        cases = []
        for mask in self._formulas[formula]:
            case = self.refute(assumed | mask, depth + 1)
            if not case.needs & ~assumed:
                return case
            needs |= case.needs & ~mask
            cases.append(case)
        whole = CaseTree(
            needs, sum(case.leaves for case in cases), formula=formula, cases=tuple(cases)
        )
        self._known.append(whole)
        return whole


def plan(core: UnsatCore, assumed: Iterable[int], budget: TimeBudget) -> CaseTree:
    planner = _Planner(core, budget)
    return planner.refute(planner.mask(assumed))
