"""Solve the axioms around one profile: at it alone, with its neighbours, or on the whole domain."""

from collections.abc import Iterator
from functools import cache
from itertools import islice

from checkers.core.errors import LimitError
from checkers.theorems.impossibility import Forced
from checkers.theorems.premises import Link
from csr_exact.budget import TimeBudget
from csr_exact.certificates import Json
from csr_exact.theorems import candidates, tables
from csr_exact.theorems.encoding import Encoding
from csr_exact.theorems.relaxation import Vector
from csr_exact.theorems.search import classes_to_solve
from csr_exact.theorems.solver import SmtSolver, UnsatCore


def nearest_profiles(encoding: Encoding, profile: int, count: int) -> list[int]:
    """The orbits of so many profiles, those first that are the fewest small changes away."""
    if (orbits := encoding.orbits) is None:
        return [profile]
    codes = islice(candidates.around(orbits, orbits.codes[profile], count), count)
    return list(dict.fromkeys(map(orbits.number, codes)))


def renamed(bound: Forced, link: Link, *, back: bool = False) -> Forced:
    """The bound after the link's renaming, or before it, and at the link's profile."""
    renaming = link.renaming.inverse() if back else link.renaming
    objects = tuple(sorted(map(renaming.item, bound.objects)))
    return bound._replace(profile=link.number, agent=renaming.agents[bound.agent], objects=objects)


def value_at(solver: SmtSolver, point: Vector, bound: Forced) -> float:
    """The share that the bound is about."""
    encoding = solver.encoding
    matrices = point.reshape(len(solver.layout.profiles), -1, encoding.columns)
    row = matrices[solver.layout.profiles.index(bound.profile), bound.agent]
    return float(row[list(bound.objects)].sum())


class WholeDomain:
    """Every profile, in one encoding. Profiles that no premise links are solved one by one."""

    def __init__(self, encoding: Encoding, profiles: list[int], budget: TimeBudget) -> None:
        self.encoding = encoding
        self.profiles = profiles
        self.budget = budget
        self.linked = encoding.is_linked(profiles)
        self._solver = cache(self._new_solver)

    def _new_solver(self, profile: int | None) -> SmtSolver:
        part = self.profiles if profile is None else [profile]
        return SmtSolver(self.encoding, part, self.budget, whole=True)

    def solver(self, profile: int) -> SmtSolver:
        return self._solver(None if self.linked else profile)

    def placed(self, bound: Forced, source: Encoding) -> Forced:
        """A bound that is stated in another encoding, as it reads in this one."""
        if self.encoding.orbits is None or source.orbits is None:
            return bound
        link = self.encoding.orbits.link(source.orbits.codes[bound.profile])
        return renamed(bound, link, back=True)

    def table(self, solver: SmtSolver, point: Vector) -> Json | None:
        """A possibility with this point, not yet verified; None if it cannot be completed."""
        entries = dict(
            zip(solver.layout.profiles, tables.exact_entries(solver, point), strict=True)
        )
        for profile in (profile for profile in self.profiles if profile not in entries):
            other = self.solver(profile)
            if isinstance(found := other.solve(self.budget), UnsatCore | None):
                return None
            entries[profile] = tables.exact_entries(other, found)[0]
        try:
            return tables.certificate(self.encoding.question, self.encoding.orbits, entries)
        except LimitError:  # there are too many hypotheses to state
            return None


def whole_domains(encodings: list[Encoding], budget: TimeBudget) -> Iterator[WholeDomain]:
    """One for each of these encodings in which the domain is small enough."""
    for encoding in encodings:
        if (profiles := classes_to_solve(encoding)) is not None:
            yield WholeDomain(encoding, profiles, budget)
