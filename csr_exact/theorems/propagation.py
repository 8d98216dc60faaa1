"""Prove many bounds, each from the axioms near its profile and from the bounds proved before.

Bounds are sought at one profile of each orbit, its *anchor*. They hold of every mechanism with the
axioms, and renaming such a mechanism gives another, so they carry over to the rest of the orbit.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache

from checkers.theorems.impossibility import Forced
from checkers.theorems.premises import Link
from csr_exact.budget import TimeBudget
from csr_exact.theorems.candidates import neighbours
from csr_exact.theorems.encoding import Encoding
from csr_exact.theorems.flattening import flattened
from csr_exact.theorems.leaves import LeafProver
from csr_exact.theorems.orbits import ProfileOrbits
from csr_exact.theorems.proof import ProvedBound
from csr_exact.theorems.relaxation import Vector
from csr_exact.theorems.solver import SmtSolver, UnsatCore
from csr_exact.theorems.surroundings import nearest_profiles, renamed, value_at

STEPS = 60  # linear programs for one bound, near its profile
ALONE, BESIDE = 1, 2  # reaches: the profile itself; and the neighbours at which something is known
SLACK = 1e-6


class Propagation:
    def __init__(
        self,
        encoding: Encoding,
        alike: ProfileOrbits | None,
        goals: Mapping[int, Iterable[Forced]],
        budget: TimeBudget,
    ) -> None:
        """`goals` are by anchor. Those on the side "max" are only a help in proving the others."""
        self.encoding = encoding
        self.alike = alike
        self.budget = budget
        self.open = {anchor: list(each) for anchor, each in goals.items()}
        self.bounds: list[ProvedBound] = []  # in the order of their proofs
        self._known: dict[int, list[ProvedBound]] = {anchor: [] for anchor in goals}
        self._reach = dict.fromkeys(goals, 0)  # with which each anchor has been tried in vain
        self.anchor_of = cache(self._find_anchor)
        self._beside = cache(self._find_beside)

    def _find_anchor(self, profile: int) -> Link:
        assert self.alike and self.encoding.orbits, "one instance is its own anchor"
        number, renaming = self.alike.link(self.encoding.orbits.codes[profile])
        return Link(self.encoding.orbits.number(self.alike.codes[number]), renaming)

    def _find_beside(self, anchor: int) -> list[int]:
        """The profiles one small change away that a premise links to this one."""
        encoding = self.encoding
        if (orbits := encoding.orbits) is None or not encoding.is_linked([anchor]):
            return []
        count = sum(len(neighbours(orbits, ranking)) for ranking in orbits.codes[anchor])
        near = nearest_profiles(encoding, anchor, 1 + count)
        if not encoding.question.own:
            links = encoding.misreports(anchor, set(near), lambda r: neighbours(orbits, r))
            near = [number for each in links for number in each.profiles] or near
        return [profile for profile in dict.fromkeys(near) if profile != anchor]

    def known_at(self, profile: int) -> list[ProvedBound]:
        known = self._known.setdefault(profile, [])
        if profile not in self._reach:
            anchor, renaming = self.anchor_of(profile)
            for bound in self._known[anchor][len(known) :]:
                forced = renamed(bound.forced, Link(profile, renaming))
                copy = ProvedBound.of(self.encoding, forced, [])
                known.append(copy._replace(origin=(bound.formula, renaming)))
                self.bounds.append(known[-1])
        return known

    def attempt(self, solver: SmtSolver, anchor: int, steps: int | None) -> list[Vector]:
        """Prove what the solver can at an anchor. Returns points that miss a goal "min"."""
        proved: list[tuple[Forced, UnsatCore]] = []
        points: list[Vector] = []
        left: list[Forced] = []
        for goal in sorted(self.open[anchor], key=lambda goal: goal.side == "max"):
            if goal.side == "max" and (not left or steps is None):
                break
            sign = 1 if goal.side == "max" else -1
            value = float(goal.value)
            found = None
            if all(sign * (value_at(solver, point, goal) - value) < SLACK for point in points):
                found = solver.solve(self.budget, self.encoding.atoms_of(goal.opposite), steps)
            if not isinstance(found, UnsatCore):
                left.append(goal)
                points += [] if found is None else [found]
            elif len(solver.layout.profiles) == 1:
                # Here it is cheap to let each bound shorten the next one's proof.
                self._record(solver, anchor, [(goal, found)])
                solver.learn(self.bounds[-1].formula)
            else:
                proved.append((goal, found))
        self._record(solver, anchor, proved)
        self.open[anchor] = left
        if not left:
            del self.open[anchor]
        return points

    def _record(
        self, solver: SmtSolver, anchor: int, proved: Sequence[tuple[Forced, UnsatCore]]
    ) -> None:
        if not proved:
            return
        leaves = LeafProver(solver.layout, solver.formulas, anchor)
        for goal, core in proved:
            nodes = flattened(core, leaves, goal.opposite, self.budget)
            self.bounds.append(ProvedBound.of(self.encoding, goal, nodes))
            self._known[anchor].append(self.bounds[-1])
        for other in (self.anchor_of(profile).number for profile in self._beside(anchor)):
            self._reach[other] = min(self._reach[other], ALONE)

    def _visit(self, anchor: int, reach: int) -> None:
        profiles = [anchor]
        if reach == BESIDE:
            profiles += filter(self.known_at, self._beside(anchor))
        elif reach > BESIDE:
            profiles = nearest_profiles(self.encoding, anchor, reach)
        self._reach[anchor] = reach
        if reach == ALONE or len(profiles) > 1:
            known = [bound.formula for profile in profiles for bound in self.known_at(profile)]
            self.encoding.conflicts.clear()
            self.attempt(SmtSolver(self.encoding, profiles, self.budget, known), anchor, STEPS)

    def _settled_beside(self, anchor: int) -> int:
        return sum(self.anchor_of(other).number not in self.open for other in self._beside(anchor))

    def spread(self, reaches: Sequence[int]) -> None:
        """Go on until no anchor gains with any of these reaches, always with the least that may.

        A reach above `BESIDE` is a count of profiles.
        """
        while waiting := [anchor for anchor in self.open if self._reach[anchor] < reaches[-1]]:
            least = min(self._reach[anchor] for anchor in waiting)
            reach = next(reach for reach in reaches if reach > least)
            turn = [anchor for anchor in waiting if self._reach[anchor] < reach]
            if reach > ALONE:
                # Those with the most settled neighbours are the likeliest to be settled at once.
                turn.sort(key=self._settled_beside, reverse=True)
                turn = turn[: 1 + len(turn) // 10 if reach == BESIDE else 1]
            for anchor in turn:
                self._visit(anchor, reach)
