"""Linear programs over atoms, in floating point. Their answers are only ever suggestions."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from math import inf
from random import Random
from typing import Any

import numpy as np
from numpy.typing import NDArray

from csr_exact.budget import TimeBudget, UndecidedError
from csr_exact.integer.highs import PRIMAL_SIMPLEX, FloatLP
from csr_exact.messages import theory as texts
from csr_exact.theorems.encoding import Conflict, Encoding, Formula

Vector = NDArray[np.float64]
TOLERANCE = 1e-7
FIRST_MARGIN, LEAST_MARGIN = 1 / 120, 1e-6  # by which a strict inequality is asked to hold
# The dual simplex method with no presolve, scaling or perturbation, which suits short re-solves.
WARM_DUAL: Mapping[str, Any] = {
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
    "dual_simplex_cost_perturbation_multiplier": 0.0,
}
MAGNIFIED = 1000  # keeps a small contradiction clear of the solver's tolerance
TWO_ATTEMPTS: Sequence[Mapping[str, object]] = ({}, {})  # the second starts with no basis


def _minimising(costs: Sequence[float], **options: Any) -> FloatLP:
    """A program with these costs on non-negative variables, and no rows yet."""
    lp = FloatLP(**options)
    lp.add_columns([(0, inf)] * len(costs))
    lp.set_costs(costs)
    return lp


class ColumnMap:
    """Maps the cells of some profiles to the columns of a linear program."""

    def __init__(self, encoding: Encoding, profiles: Sequence[int]) -> None:
        self.encoding = encoding
        self.profiles = profiles
        cells = encoding.cells
        self.size = len(profiles) * cells
        self._shift = {profile: (n - profile) * cells for n, profile in enumerate(profiles)}

    def terms(self, form: int, sign: int = 1) -> dict[int, float]:
        shift = self._shift
        cells = self.encoding.cells
        return {v + shift[v // cells]: float(sign * c) for v, c in self.encoding.forms[form]}

    def ranks(self) -> list[float]:
        """For each cell, the place of its object in the agent's ranking, with ties broken."""
        random = Random(0)
        costs = []
        for instance in (self.encoding.at(profile).instance for profile in self.profiles):
            for agent in range(len(instance.listed)):
                place = {o: n for n, tie in enumerate(instance.classes(agent)) for o in tie}
                costs += [
                    place.get(o, 0) + random.random() / 10 for o in range(self.encoding.columns)
                ]
        return costs


class Relaxation:
    """The LP of the linear premises and the assumed atoms, which gives a point or a conflict.

    The point has the least sum of ranks. It is then usually efficient, and the costs keep the dual
    simplex method from stalling.
    """

    def __init__(self, layout: ColumnMap) -> None:
        self.layout = layout
        self.margin = FIRST_MARGIN
        self._atoms = layout.encoding.atoms
        self._program = _minimising(layout.ranks(), **WARM_DUAL)
        self.work = 0  # a measure of the time spent in HiGHS, which is the same on every run
        self._required: dict[int, tuple[int, float, float]] = {}  # by form, its row and bounds
        self._assumable: dict[int, int] = {}  # by atom, its row
        self._assumed: set[int] = set()
        self._owners: list[tuple[int, int | None]] = []  # by row, its form, and atom if assumable

    def require(self, atoms: Iterable[int]) -> None:
        """Make these atoms hold from now on."""
        bounds: dict[int, tuple[float, float]] = {}
        for form, sign, bound, _ in map(self._atoms.__getitem__, atoms):
            low, high = bounds.get(form) or self._required.get(form, (0, -inf, inf))[1:]
            value = float(sign * bound)
            bounds[form] = (low, min(high, value)) if sign > 0 else (max(low, value), high)
        new = [form for form in bounds if form not in self._required]
        for form in bounds.keys() & self._required.keys():
            self._program.bound_row(self._required[form][0], *bounds[form])
            self._required[form] = (self._required[form][0], *bounds[form])
        rows = self._program.add_rows([bounds[f] for f in new], [self.layout.terms(f) for f in new])
        self._required |= {f: (row, *bounds[f]) for f, row in zip(new, rows, strict=True)}
        self._owners += [(form, None) for form in new]

    def assume(self, atoms: set[int]) -> None:
        """Assume these atoms, in place of the ones assumed so far."""
        new = sorted(atoms - self._assumable.keys())
        terms = [self.layout.terms(*self._atoms[atom][:2]) for atom in new]
        rows = self._program.add_rows([(-inf, inf)] * len(new), terms)
        self._assumable |= zip(new, rows, strict=True)
        self._owners += [(self._atoms[atom].form, atom) for atom in new]
        for atom in atoms ^ self._assumed:
            _, _, bound, strict = self._atoms[atom]
            high = float(bound) - strict * self.margin if atom in atoms else inf
            self._program.bound_row(self._assumable[atom], -inf, high)
        self._assumed = atoms

    def _is_feasible(self, budget: TimeBudget) -> bool:
        feasible = self._program.solve(budget, TWO_ATTEMPTS)
        self.work += (5 + self._program.pivots()) * self._program.rows // 1000
        return feasible

    def solve(self, budget: TimeBudget) -> Vector | Conflict:
        while not self._is_feasible(budget):
            if conflict := self._conflict():
                return conflict
            if self.margin < LEAST_MARGIN:
                raise UndecidedError(texts.TOO_CLOSE_TO_CALL())
            assumed, self.margin = self._assumed, self.margin / 10
            self.assume(set())
            self.assume(assumed)
        return np.array(self._program.values())

    def _conflict(self) -> Conflict | None:
        """The conflict that the dual ray shows; None if it is due only to the margin."""
        if not (ray := self._program.dual_ray()):
            # HiGHS finds some plain contradictions before it pivots, and then names no rows.
            return Conflict(frozenset(self._assumed), frozenset(self.layout.profiles))
        rows = [n for n, y in enumerate(ray) if abs(y) > 1e-9]
        atoms = []
        bound = 0.0
        for row in rows:
            form, atom = self._owners[row]
            if atom is None:
                bound -= ray[row] * self._required[form][1 if ray[row] > 0 else 2]
            else:
                bound -= ray[row] * float(self._atoms[atom].bound)
                atoms.append(atom)
        if bound > TOLERANCE / 10 and any(self._atoms[atom].strict for atom in atoms):
            return None
        return Conflict(frozenset(atoms), self._profiles_of(rows))

    def _profiles_of(self, rows: Iterable[int]) -> frozenset[int]:
        forms = self.layout.encoding.forms
        cells = self.layout.encoding.cells
        return frozenset(
            v // cells for row in rows for v, _ in forms[self._owners[row][0]]
        ) or frozenset(self.layout.profiles)


class Violations:
    """Measures how far a point is from meeting each of many formulas, with arrays for speed."""

    def __init__(self, layout: ColumnMap, formulas: Sequence[Formula]) -> None:
        self.formulas = formulas
        atoms = layout.encoding.atoms
        alternatives = [alternative for formula in formulas for alternative in formula.alternatives]
        used = sorted({atom for alternative in alternatives for atom in alternative})
        self.place = {atom: position for position, atom in enumerate(used)}
        forms = {form: n for n, form in enumerate({atoms[atom].form for atom in used})}
        entries = [(n, *term) for form, n in forms.items() for term in layout.terms(form).items()]
        table = np.array(entries, float).reshape(-1, 3).T
        self._rows = table[0].astype(int)
        self._columns = table[1].astype(int)
        self._values = table[2]
        self._form = np.array([forms[atoms[atom].form] for atom in used], int)
        self._sign, self._bound, self._strict = (
            np.array([float(atoms[atom][field]) for atom in used]) for field in (1, 2, 3)
        )
        self._members = np.array([self.place[a] for each in alternatives for a in each], int)
        self._alternative_starts = np.cumsum([0, *map(len, alternatives)])[:-1]
        self._formula_starts = np.cumsum([0, *(len(formula.alternatives) for formula in formulas)])

    def excesses(self, point: Vector, margin: float) -> Vector:
        """By how much each atom is broken, in the order of `place`."""
        values = np.bincount(self._rows, self._values * point[self._columns], len(self._form))
        excess: Vector = self._sign * values[self._form] - self._bound + self._strict * margin / 2
        return excess

    def broken(self, excesses: Vector) -> list[tuple[Formula, int]]:
        """Each broken formula, with the alternative that is nearest to holding."""
        if not self.formulas:
            return []
        worst = np.maximum.reduceat(excesses[self._members], self._alternative_starts)
        starts = self._formula_starts
        least = np.minimum.reduceat(worst, starts[:-1])
        return [
            (self.formulas[n], int(worst[starts[n] : starts[n + 1]].argmin()))
            for n in np.flatnonzero(least > TOLERANCE).tolist()
        ]


class FarkasLP:
    """Suggests Farkas multipliers that refute some atoms, using the given atoms at least cost."""

    def __init__(self, layout: ColumnMap, costs: Mapping[int, float]) -> None:
        self.layout = layout
        self._atoms = layout.encoding.atoms
        # With so few costs, the dual simplex method would stall.
        self._program = _minimising([0] * layout.size + [1], simplex_strategy=PRIMAL_SIMPLEX)
        self._given = list(costs)
        self._add_rows(costs, 0)

    def _add_rows(self, costs: Mapping[int, float], margin: float) -> range:
        ranges = []
        rows = []
        for atom, cost in costs.items():
            form, sign, bound, strict = self._atoms[atom]
            ranges.append((-inf, MAGNIFIED * (float(bound) - (margin if strict else 0))))
            rows.append({**self.layout.terms(form, sign), self.layout.size: -cost})
        return self._program.add_rows(ranges, rows)

    def weights(
        self, atoms: Collection[int], margin: float, budget: TimeBudget
    ) -> dict[int, float]:
        rows = self._add_rows(dict.fromkeys(atoms, 1), margin)
        self._program.solve(budget, TWO_ATTEMPTS)
        weights: dict[int, float] = {}
        for atom, dual in zip([*self._given, *atoms], self._program.duals(), strict=True):
            if dual < -1e-11:
                weights[atom] = weights.get(atom, 0) - dual
        self._program.delete_rows(rows)
        return weights
