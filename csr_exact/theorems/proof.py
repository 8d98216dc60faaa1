"""From a contradictory set of profiles to an impossibility certificate that a person can follow.

The profiles are taken one at a time. What each forces is proved first, so that the last tree of
cases has only to say why those values cannot stand together.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import zip_longest
from typing import NamedTuple

from checkers.properties.conditions import Condition
from checkers.properties.renaming import Renaming
from checkers.theorems.impossibility import Forced
from checkers.theorems.premises import Premise
from csr_exact.budget import TimeBudget, UndecidedError
from csr_exact.messages import theory as texts
from csr_exact.theorems.encoding import Encoding, Formula
from csr_exact.theorems.flattening import Node, flattened, formulas_in
from csr_exact.theorems.leaves import FORCED, LeafProver
from csr_exact.theorems.rationalise import nearest
from csr_exact.theorems.relaxation import ColumnMap, Vector
from csr_exact.theorems.solver import SmtSolver, UnsatCore

STEPS = 12  # a bound that takes more linear programs than this is left to the last tree
MOST_PROFILES, MOST_CELLS = 16, 64  # larger proofs are not broken into steps


class ProvedBound(NamedTuple):
    forced: Forced
    formula: Formula
    nodes: list[Node]
    origin: tuple[Formula, Renaming] | None = None  # an earlier bound, of which it is a renaming

    @property
    def grounds(self) -> Iterable[Formula]:
        return self.origin[:1] if self.origin else formulas_in(self.nodes)

    @staticmethod
    def of(encoding: Encoding, forced: Forced, nodes: list[Node]) -> "ProvedBound":
        premise = Premise(FORCED, Condition({}, [[forced.statement]]), forced.profile)
        return ProvedBound(forced, encoding.formula(premise), nodes)


class ImpossibilityProof(NamedTuple):
    profiles: list[int]  # in the order in which they are taken
    bounds: list[ProvedBound]
    nodes: list[Node]

    @property
    def size(self) -> int:
        return len(self.nodes) + sum(len(bound.nodes) for bound in self.bounds)


class _AgentShare(NamedTuple):
    agent: int
    objects: tuple[int, ...]


class _StepwiseProver:
    """The profiles taken so far, and the bounds proved at them."""

    def __init__(self, encoding: Encoding, budget: TimeBudget) -> None:
        self.encoding = encoding
        self.budget = budget
        self.taken: list[int] = []
        self.bounds: list[ProvedBound] = []

    def solver(self, profiles: Sequence[int]) -> SmtSolver:
        known = [bound.formula for bound in self.bounds if bound.forced.profile in profiles]
        return SmtSolver(self.encoding, profiles, self.budget, known)

    def _shares(self, profile: int) -> Iterator[_AgentShare]:
        instance = self.encoding.at(profile).instance
        rankings = (instance.classes(agent) for agent in range(len(instance.agents)))
        for ties in zip_longest(*rankings, fillvalue=()):
            for agent, tie in enumerate(ties):
                yield from (_AgentShare(agent, (item,)) for item in tie)
                if len(tie) > 1:
                    yield _AgentShare(agent, tie)

    def forced_at(self, profiles: Sequence[int]) -> list[tuple[Forced, UnsatCore]] | None:
        """The bounds that fix shares at the last of these profiles; None if they conflict."""
        solver = self.solver(profiles)
        profile = profiles[-1]
        found = []
        if isinstance(first := solver.solve(self.budget), UnsatCore | None):
            return None

        def value(point: Vector, share: _AgentShare) -> Fraction:
            matrix = point[-self.encoding.cells :].reshape(-1, self.encoding.columns)
            return nearest(matrix[share.agent, list(share.objects)].sum())

        points = [first]
        fixed: set[_AgentShare] = set()
        for share in self._shares(profile):
            cells = {_AgentShare(share.agent, (item,)) for item in share.objects}
            if cells <= fixed or len(values := {value(point, share) for point in points}) > 1:
                continue
            pair = []
            amount = values.pop()
            for side in ("max", "min") if amount else ("max",):
                bound = Forced("", profile, *share, side, amount, ())
                core = solver.solve(self.budget, self.encoding.atoms_of(bound.opposite), STEPS)
                if not isinstance(core, UnsatCore):
                    if core is not None:
                        points.append(core)
                    break
                pair.append((bound, core))
            else:
                found += pair
                fixed.add(share)
        # Zeros are the easiest to see, and then shorten the rest.
        return sorted(found, key=lambda pair: pair[0].value != 0)

    def prove(self, profiles: Sequence[int], found: Sequence[tuple[Forced, UnsatCore]]) -> None:
        """Write a tree for each of these bounds, and add the bound to what is known."""
        layout = ColumnMap(self.encoding, profiles)
        formulas = self.solver(profiles).formulas
        for forced, core in found:
            leaves = LeafProver(layout, formulas, forced.profile)
            nodes = flattened(core, leaves, forced.opposite, self.budget)
            if all(formula.premise.axiom == "feasible" for formula in formulas_in(nodes)):
                continue  # it would only say again what a reader knows
            self.bounds.append(ProvedBound.of(self.encoding, forced, nodes))
            formulas.append(self.bounds[-1].formula)

    def take_all(self, profiles: Sequence[int]) -> None:
        """Take the profiles one by one, choosing each time the one at which most is forced."""
        waiting = list(profiles)
        while len(waiting) > 1:
            options = {p: self.forced_at([*self.taken, p]) or [] for p in waiting}
            best = max(waiting, key=lambda p: len({bound[2:4] for bound, _ in options[p]}))
            self.prove([*self.taken, best], options[best])
            self.taken.append(waiting.pop(waiting.index(best)))
        # With the others, the last profile is contradictory. So it is looked at on its own.
        self.prove(waiting, self.forced_at(waiting) or [])
        self.taken += waiting

    def conclude(self) -> ImpossibilityProof:
        """Refute the profiles taken, with the help of the bounds."""
        solver = self.solver(self.taken)
        if not isinstance(core := solver.solve(self.budget), UnsatCore):
            raise UndecidedError(texts.CONTRADICTION_DID_NOT_RECUR())
        leaves = LeafProver(solver.layout, solver.formulas)
        nodes = flattened(core, leaves, None, self.budget)
        return ImpossibilityProof(self.taken, needed(self.bounds, formulas_in(nodes)), nodes)


def needed(bounds: Sequence[ProvedBound], wanted: Iterable[Formula]) -> list[ProvedBound]:
    """The bounds that are wanted, and those on which they rest."""
    used = set(wanted)
    kept = []
    for bound in (bound for bound in reversed(bounds) if bound.formula in used):
        kept.append(bound)
        used.update(bound.grounds)
    return kept[::-1]


def profile_by_profile(bounds: Sequence[ProvedBound]) -> list[ProvedBound]:
    """The same bounds, in an order that finishes one profile at a time wherever it can."""
    waiting = {bound.formula: bound for bound in bounds}
    ordered = []
    while waiting:
        groups: dict[int, list[ProvedBound]] = {}
        blocked = set()
        for bound in waiting.values():
            groups.setdefault(profile := bound.forced.profile, []).append(bound)
            if any(waiting[f].forced.profile != profile for f in bound.grounds if f in waiting):
                blocked.add(profile)
        ready = (group for profile, group in groups.items() if profile not in blocked)
        turn = next(ready, None) or [next(iter(waiting.values()))]
        ordered += [waiting.pop(bound.formula) for bound in turn]
    return ordered


def prove_impossibility(
    encoding: Encoding, profiles: Sequence[int], budget: TimeBudget
) -> ImpossibilityProof:
    """A proof that the profiles are contradictory: in steps, unless that is much longer."""
    direct = _StepwiseProver(encoding, budget)
    direct.taken = list(profiles)
    argument = direct.conclude()
    if len(profiles) <= MOST_PROFILES and encoding.cells <= MOST_CELLS:
        with suppress(UndecidedError):
            prover = _StepwiseProver(encoding, budget.part(0.8))
            prover.take_all(profiles)
            stepwise = prover.conclude()
            if len(stepwise.nodes) <= 2 * len(argument.nodes):
                return stepwise
    return argument
