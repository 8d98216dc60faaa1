"""Decide whether the premises at some profiles can all hold, as a lazy SMT solver does.

A SAT solver picks an alternative of each disjunction that has been found to matter. A linear
program then finds either a point, which may break more premises, or a conflict, which the SAT
solver must avoid from then on. Nothing here is trusted: `proof` and `tables` make answers exact.
"""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from checkers import InputError
from csr_exact.budget import TimeBudget
from csr_exact.integer.interrupts import run_interruptibly
from csr_exact.messages import theory as texts
from csr_exact.theorems.efficiency import EfficiencyOracle
from csr_exact.theorems.encoding import Conflict, Encoding, Formula
from csr_exact.theorems.relaxation import TOLERANCE, ColumnMap, Relaxation, Vector, Violations

PATIENCE, GROWTH = 20.0, 1.1  # conflicts before a restart, and how that number grows
QUICK_CONFLICTS = 1_000  # most calls need fewer, and are not worth a switch of threads
SAT_CONFLICTS = 20_000  # between looks at the clock


class UnsatCore(NamedTuple):
    """Disjunctions and conflicts such that every choice of alternatives contains a conflict."""

    formulas: list[Formula]
    conflicts: list[Conflict]

    @property
    def profiles(self) -> list[int]:
        parts: list[Formula | Conflict] = [*self.formulas, *self.conflicts]
        return sorted({profile for part in parts for profile in part.profiles})


class SatSolver:
    """A SAT solver, with a variable for each atom and for each alternative of several atoms."""

    def __init__(self) -> None:
        try:
            from pysat.solvers import Glucose4
        except ImportError:
            raise InputError(texts.NEEDS_SAT_SOLVER()) from None
        self.sat: Any = Glucose4()
        self._variables: dict[object, int] = {}

    def variable(self, key: object) -> int:
        return self._variables.setdefault(key, len(self._variables) + 1)

    def literal(self, alternative: tuple[int, ...]) -> int:
        if len(alternative) == 1:
            return self.variable(alternative[0])
        if alternative not in self._variables:
            for atom in alternative:
                self.sat.add_clause([-self.variable(alternative), self.variable(atom)])
        return self._variables[alternative]

    def clause(self, part: Formula | Conflict) -> list[int]:
        if isinstance(part, Formula):
            return [self.literal(alternative) for alternative in part.alternatives]
        return [-self.variable(atom) for atom in part.atoms]

    def solve(self, assumptions: list[int], budget: TimeBudget) -> bool:
        # With `expect_interrupt`, the solver leaves Python's signal handler in place.
        search = partial(self.sat.solve_limited, assumptions, expect_interrupt=True)
        budget.check()
        self.sat.conf_budget(QUICK_CONFLICTS)
        answer = search()
        while answer is None:
            budget.check()
            self.sat.conf_budget(SAT_CONFLICTS)
            answer = run_interruptibly(search, self.sat.interrupt)
        return bool(answer)


def trimmed(core: UnsatCore, assumed: Iterable[int], budget: TimeBudget) -> UnsatCore:
    """A smaller core, with only the parts that the SAT solver uses to refute this one."""
    parts: list[Formula | Conflict] = [*core.formulas, *core.conflicts]
    while True:
        clauses = SatSolver()
        switches = [clauses.variable(("part", count)) for count in range(len(parts))]
        for switch, part in zip(switches, parts, strict=True):
            clauses.sat.add_clause([-switch, *clauses.clause(part)])
        for atom in assumed:
            clauses.sat.add_clause([clauses.variable(atom)])
        satisfiable = clauses.solve(switches, budget)
        assert not satisfiable, "a core is contradictory"
        kept = [parts[switch - 1] for switch in sorted(clauses.sat.get_core())]
        if len(kept) >= 0.95 * len(parts):
            formulas = [part for part in kept if isinstance(part, Formula)]
            return UnsatCore(formulas, [part for part in kept if isinstance(part, Conflict)])
        parts = kept


def _settled(encoding: Encoding, profile: int, budget: TimeBudget) -> list[Formula]:
    """The conditions on waste of which the profile's own linear premises leave one alternative.

    Most are such. Learning their conflicts from a small LP spares a large one a step for each.
    """
    encoded = encoding.at(profile)
    if encoded.settled is None:
        formulas = list(encoded.formulas.values())
        settled = []
        relaxation = Relaxation(ColumnMap(encoding, [profile]))
        relaxation.require(a for f in formulas if f.is_linear for a in f.alternatives[0])
        for formula in (
            f for f in formulas if f.premise.axiom == "non-wasteful" and not f.is_linear
        ):
            conflicts = []
            for alternative in formula.alternatives:
                relaxation.assume(set(alternative))
                if isinstance(found := relaxation.solve(budget), Conflict):
                    conflicts.append(found)
            encoding.conflicts += conflicts
            settled += [formula] if len(conflicts) >= len(formula.alternatives) - 1 else []
        encoded.settled = settled
    return encoded.settled


class SmtSolver:
    def __init__(
        self,
        encoding: Encoding,
        profiles: Sequence[int],
        budget: TimeBudget,
        more: Sequence[Formula] = (),
        *,
        whole: bool = False,
    ) -> None:
        """`more` has further formulas, which follow from the premises at these profiles."""
        self.encoding = encoding
        self.layout = ColumnMap(encoding, profiles)
        self.formulas = [*more, *encoding.formulas(profiles, budget, whole=whole)]
        self.relaxation = Relaxation(self.layout)
        self._clauses = SatSolver()
        self.steps = 0  # linear programs solved
        self._efficiency = EfficiencyOracle(encoding)
        self._violations = Violations(
            self.layout, [formula for formula in self.formulas if formula.alternatives]
        )
        self._rows = [
            np.array([self._violations.place[atom] for atom in encoding.at(profile).rows], int)
            for profile in profiles
        ]
        self._core = UnsatCore([], [])
        among = set(profiles)
        self._literals: dict[Formula, list[int]] = {}
        self._choice: dict[Formula, int] = {}  # the alternative that is assumed of each
        self._stuck = 0
        self._patience = PATIENCE
        self._activate([(formula, 0) for formula in self.formulas if self._starts_active(formula)])
        if "non-wasteful" in encoding.question.axioms:
            for profile in profiles:
                self._activate([(formula, 0) for formula in _settled(encoding, profile, budget)])
        for conflict in encoding.conflicts:
            if conflict.profiles <= among:
                self._avoid(conflict)

    @property
    def work(self) -> int:
        """A measure of the time taken, which is the same on every run."""
        return self.relaxation.work + self.steps * (20 + len(self.formulas) // 200)

    @staticmethod
    def _starts_active(formula: Formula) -> bool:
        if not formula.is_linear:
            return not formula.alternatives
        return formula.active or formula.premise.agent is None

    def _activate(self, formulas: Sequence[tuple[Formula, int]]) -> None:
        """Give these formulas to the solvers, each with the alternative to try first."""
        linear: list[int] = []
        for formula, nearest in formulas:
            if formula.is_linear:
                formula.active = True
                linear += formula.alternatives[0]
                continue
            self._choice[formula] = nearest
            if formula not in self._literals:
                self._literals[formula] = self._clauses.clause(formula)
                self._clauses.sat.add_clause(self._literals[formula])
                self._core.formulas.append(formula)
        self.relaxation.require(linear)

    def learn(self, formula: Formula) -> None:
        """Add a linear formula that follows from the others."""
        self.formulas.append(formula)
        self._activate([(formula, 0)])

    def _avoid(self, conflict: Conflict) -> None:
        self._clauses.sat.add_clause(self._clauses.clause(conflict))
        self._core.conflicts.append(conflict)

    def _choose(self, assumed: Sequence[int], budget: TimeBudget) -> set[int] | None:
        """Atoms that meet each disjunction and avoid each conflict, close to the last choice."""
        clauses = self._clauses
        choice = self._choice
        if not all(self._literals.values()):
            return None
        clauses.sat.set_phases([self._literals[formula][n] for formula, n in choice.items()])
        if not clauses.solve([clauses.variable(atom) for atom in assumed], budget):
            return None
        model = clauses.sat.get_model()
        atoms = set(assumed)
        for formula in choice:
            literals = self._literals[formula]
            if model[literals[choice[formula]] - 1] < 0:
                choice[formula] = next(
                    n for n, literal in enumerate(literals) if model[literal - 1] > 0
                )
            atoms.update(formula.alternatives[choice[formula]])
        return atoms

    def _broken(self, point: Vector) -> list[tuple[Formula, int]]:
        excesses = self._violations.excesses(point, self.relaxation.margin)
        if broken := self._violations.broken(excesses):
            return [pair for pair in broken if pair[0].is_linear] or broken
        matrices = point.reshape(len(self._rows), -1, self.encoding.columns)
        for profile, matrix, rows in zip(self.layout.profiles, matrices, self._rows, strict=True):
            for formula in self._efficiency.broken(profile, matrix, excesses[rows] > -TOLERANCE):
                self.formulas.append(formula)
                cells = [cell for cell, a in sorted((formula.premise.trade or {}).items()) if a < 0]
                broken.append((formula, int(np.argmin([matrix[cell] for cell in cells] or [0]))))
        return broken

    def solve(
        self, budget: TimeBudget, assumed: Sequence[int] = (), steps: int | None = None
    ) -> Vector | UnsatCore | None:
        """A point or a core, with some atoms assumed; None if that takes more than `steps` LPs."""
        last = None if steps is None else self.steps + steps
        while (atoms := self._choose(assumed, budget)) is not None:
            if self.steps == last:
                return None
            self.steps += 1
            self.relaxation.assume(atoms)
            found = self.relaxation.solve(budget)
            if isinstance(found, Conflict):
                self.encoding.conflicts.append(found)
                self._avoid(found)
                self._stuck += 1
                if self._stuck > self._patience:
                    # Restart. Each choice is made again when a point breaks its formula.
                    self._choice.clear()
                    self._stuck, self._patience = 0, self._patience * GROWTH
            elif broken := self._broken(found):
                self._activate(broken)
            else:
                return found
        return trimmed(self._core, assumed, budget)
