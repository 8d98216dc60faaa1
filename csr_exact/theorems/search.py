"""Look for a contradictory set of profiles and for a mechanism, in turns, until one is found.

Assuming anonymity or neutrality shrinks a set of profiles many times over. If the premises can
hold with such an extra axiom, they can without. If they cannot, the few profiles to blame suggest
where to look without it.
"""

from collections import deque
from collections.abc import Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from checkers.core import limits
from checkers.core.errors import LimitError
from checkers.properties.axioms import BY_GROUPS
from checkers.theorems.domains import PreferenceDomain
from csr_exact.budget import OutOfTimeError, TimeBudget, UndecidedError
from csr_exact.certificates import Json
from csr_exact.generators.own_axioms import MOST_PROFILES
from csr_exact.integer.highs import HighsError
from csr_exact.messages import theory as texts
from csr_exact.theorems import candidates, tables
from csr_exact.theorems.cost import entry_work
from csr_exact.theorems.encoding import Encoding
from csr_exact.theorems.orbits import Code, ProfileOrbits
from csr_exact.theorems.question import Question
from csr_exact.theorems.relaxation import Vector
from csr_exact.theorems.solver import SmtSolver, UnsatCore

FIRST_STEPS = 400  # linear programs for one set of profiles, before it is put off
SLICE = 5  # linear programs in one turn
MOST_ENTRIES = 20_000
MOST_RANKINGS = 50_000
MOST_WORK = 5_000_000


class Contradiction(NamedTuple):
    encoding: Encoding
    profiles: list[int]


Found = Contradiction | Json  # or a possibility certificate
Turns = Iterator[int | Found]  # the work of each turn, and then perhaps an answer


@dataclass
class Effort:
    """What a search has tried."""

    consistent: int = 0  # sets of profiles that had no contradiction
    largest: int = 0  # profiles in the largest of those
    unfinished: int = 0  # sets that were put off or given up
    notes: list[str] = field(default_factory=list)


class MechanismSearch:
    """Runs several searches as generators, each of which yields the work of its last turn."""

    def __init__(self, question: Question, budget: TimeBudget, effort: Effort) -> None:
        self.question = question
        self.budget = budget
        self.effort = effort
        if domain := question.domain:
            count = min(domain.ranking_count, 10**30)
            limits.enforce(count, MOST_RANKINGS, "for a search, the count of rankings")
        if entry_work(question.setting, question.axioms) > MOST_WORK:
            raise UndecidedError(texts.TOO_LARGE_TO_STATE())
        self.own = Encoding(question)
        self._encodings = {question.axioms: self.own}
        self._refuted: set[frozenset[str]] = set()  # the axioms with some symmetry added
        self._put_off: deque[tuple[Sequence[Encoding], list[Code], int]] = deque()

    def _assuming(self, *axioms: str) -> Encoding:
        """The encoding with these axioms added, except any that has no renamings on this domain."""
        domain = _orbits(self.own).domain
        extra = [a for a in axioms if a not in self.question.axioms and _has_renamings(domain, a)]
        if (question := self.question.assuming(*extra)).axioms not in self._encodings:
            self._encodings[question.axioms] = Encoding(question)
        return self._encodings[question.axioms]

    def _levels(self, *axioms: str) -> list[Encoding]:
        """The encodings with all these extra axioms, then with all but the last, and so on."""
        counts = reversed(range(len(axioms) + 1))
        return list(dict.fromkeys(self._assuming(*axioms[:count]) for count in counts))

    def _solve(
        self, encoding: Encoding, profiles: Sequence[int], steps: int | None
    ) -> Generator[int, None, tuple[SmtSolver, Vector | UnsatCore | None]]:
        """Solve in turns of a few LPs. With no limit on `steps`, the profiles are all there are."""
        solver = SmtSolver(encoding, profiles, self.budget, whole=steps is None)
        yield len(solver.formulas)
        while steps is None or solver.steps < steps:
            before = solver.work
            found = solver.solve(self.budget, steps=SLICE)
            yield solver.work - before
            if found is not None:
                return solver, found
        return solver, None

    def _try(
        self, levels: Sequence[Encoding], codes: list[Code], steps: int = FIRST_STEPS
    ) -> Turns:
        """Test a set of profiles with each encoding in turn, while it stays contradictory."""
        encoding = levels[0]
        orbits = _orbits(levels[0])
        profiles = list(dict.fromkeys(map(orbits.number, codes)))
        self.effort.unfinished += 1
        try:
            _, found = yield from self._solve(encoding, profiles, steps)
        except OutOfTimeError:
            raise
        except UndecidedError as error:
            if isinstance(error, HighsError):
                self.effort.notes.append(f"{error}.")
            return
        if found is None:
            self._put_off.append((levels, codes, 2 * steps))
            return
        self.effort.unfinished -= 1
        if not isinstance(found, UnsatCore):
            self.effort.consistent += 1
            self.effort.largest = max(self.effort.largest, len(codes))
        elif len(levels) == 1:
            yield Contradiction(encoding, found.profiles)
        else:
            self._refuted.add(frozenset(encoding.question.axioms))
            blamed = [code for profile in found.profiles for code in orbits.members(profile)]
            if len(blamed) < len(codes):
                yield from self._try(levels[1:], blamed, steps)
            if len(codes) <= candidates.MOST_PROFILES:
                yield from self._try(levels[1:], codes, steps)

    def _try_each(self, sets: Iterable[list[Code]]) -> Turns:
        levels = self._levels("anonymous")
        for codes in sets:
            if inside := list(filter(_orbits(self.own).has, codes)):
                yield from self._try(levels, inside)

    def _resume(self) -> Turns:
        """Try again, with more steps, the sets that were put off."""
        while self._put_off:
            self.effort.unfinished -= 1
            yield from self._try(*self._put_off.popleft())

    def _tabulate(self, levels: Sequence[Encoding]) -> Turns:
        """Solve the whole domain, with the first of these encodings."""
        encoding = levels[0]
        entries: dict[int, Json] = {}
        question = encoding.question
        orbits = _orbits(encoding)
        if (profiles := classes_to_solve(encoding)) is None:
            return
        # Stating the premises is one long step, so the other searches get as much time first.
        domain = orbits.domain
        across = question.of_scope("misreport", "joint")
        related = domain.size if BY_GROUPS in across else domain.agents * len(orbits.rankings)
        work = 0
        if across:
            work += 3 * len(profiles) * related
        if question.own:
            work += 30 * domain.size
        yield work
        linked = encoding.is_linked(profiles)
        for part in [profiles] if linked else [[profile] for profile in profiles]:
            solver, found = yield from self._solve(encoding, part, None)
            if isinstance(found, UnsatCore) and len(levels) == 1:
                yield Contradiction(encoding, found.profiles)
            elif isinstance(found, UnsatCore):
                extra = [a for a in question.axioms if a not in self.question.axioms]
                self.effort.notes.append(
                    f"A floating-point search suggests that none is also {' and '.join(extra)}."
                )
                blamed = [code for profile in found.profiles for code in orbits.members(profile)]
                yield from self._try(levels[1:], blamed)
                return
            assert found is not None and not isinstance(found, UnsatCore)
            entries |= zip(part, tables.exact_entries(solver, found), strict=True)
        try:
            yield tables.certificate(question, orbits, entries)
        except LimitError as error:
            self.effort.notes.append(f"The search found a mechanism, but has no proof: {error}.")

    def _whole_domain(self) -> Turns:
        """Solve the whole domain, first with the most symmetry and then with less."""
        for encoding, levels in self.ladders().items():
            turns = self._tabulate(levels)
            axioms = set(encoding.question.axioms)
            # Once a few profiles rule out a symmetry, no table that has it can be found.
            while not any(map(axioms.issuperset, self._refuted)):
                if (turn := next(turns, None)) is None:
                    break
                yield turn

    def ladders(self) -> dict[Encoding, list[Encoding]]:
        """The encodings from the most symmetric to the question's own, each with its `_levels`."""
        extras = (("anonymous", "neutral"), ("neutral",), ("anonymous",), ())
        if self.question.domain is None:
            return {self.own: [self.own]}
        ladders = {levels[0]: levels for levels in (self._levels(*extra) for extra in extras)}
        return dict(sorted(ladders.items(), key=lambda pair: pair[0] is self.own))

    def over_domain(self) -> Found | None:
        """Give each turn to the search that has done the least work, until one has an answer."""
        domain = _orbits(self.own).domain
        alike = ProfileOrbits(domain, ["neutral"] if _has_renamings(domain, "neutral") else [])
        sources = [
            *(
                candidates.over_few_rankings(alike, settled)
                for settled in range(max(min(domain.agents, domain.objects) - 2, 1))
            ),
            candidates.around_random_profiles(alike),
        ]
        streams = [self._whole_domain(), *map(self._try_each, sources)]
        # Turns go by work, not by time, so that the machine's speed does not change the proof.
        spent = dict.fromkeys(streams, 0)
        resuming = None
        while spent or self._put_off:
            if self._put_off and resuming not in spent:
                spent[resuming := self._resume()] = min(spent.values(), default=0)
            stream = min(spent, key=spent.__getitem__)
            if (turn := next(stream, None)) is None:
                del spent[stream]
            elif isinstance(turn, int):
                spent[stream] += turn
            else:
                return turn
        return None

    def over_profiles(self, codes: list[Code]) -> Found | None:
        turns = (turn for part in (self._try([self.own], codes), self._resume()) for turn in part)
        return next((turn for turn in turns if not isinstance(turn, int)), None)

    def over_instance(self) -> Found:
        solver = SmtSolver(self.own, [0], self.budget)
        if isinstance(found := solver.solve(self.budget), UnsatCore):
            return Contradiction(self.own, [0])
        assert found is not None
        return tables.certificate(self.question, None, {0: tables.exact_entries(solver, found)[0]})


def classes_to_solve(encoding: Encoding) -> list[int] | None:
    """The orbits of the whole domain, or None if that is too much."""
    question = encoding.question
    orbits = encoding.orbits
    if orbits is None:
        return [0]
    own = question.own.axioms if question.own else ()
    assumed = {*question.of_scope("renaming")}
    if orbits.domain.size > MOST_PROFILES and any(assumed - {*a.symmetries} for a in own):
        return None
    return tables.every_class(orbits, question.axioms, MOST_ENTRIES)


def _has_renamings(domain: PreferenceDomain, axiom: str) -> bool:
    try:
        return len(domain.renamings([axiom])) > 1
    except LimitError:
        return False


def _orbits(encoding: Encoding) -> ProfileOrbits:
    assert encoding.orbits, "the question is about a domain"
    return encoding.orbits
