"""The least and the most that one share can be at one profile, over all mechanisms with axioms."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from checkers.model.instance import Tie
from checkers.properties.renaming import Profile
from checkers.theorems.impossibility import Forced
from csr_exact.budget import TimeBudget, UndecidedError
from csr_exact.certificates import Json, confirm, envelope, record_of
from csr_exact.generators.mechanisms import BY_NAME
from csr_exact.theorems.deciding import Answer, decide, found_table
from csr_exact.theorems.flattening import flattened
from csr_exact.theorems.leaves import LeafProver
from csr_exact.theorems.proof import ImpossibilityProof, ProvedBound, needed
from csr_exact.theorems.question import Question
from csr_exact.theorems.rationalise import nearest, simplest_between
from csr_exact.theorems.relaxation import Vector
from csr_exact.theorems.search import Effort, MechanismSearch, classes_to_solve
from csr_exact.theorems.solver import SmtSolver, UnsatCore
from csr_exact.theorems.surroundings import WholeDomain, nearest_profiles, value_at, whole_domains
from csr_exact.theorems.uniqueness import forced_towards
from csr_exact.theorems.writing import WrittenArgument

# An end that no mechanism reaches would be approached for ever.
ROUNDS = 60
CLOSE = Fraction(1, 20_000)
NEAR = Fraction(1, 200)
_EVIDENCE = ("table", "allocation", "weights", "prices", "lottery", "implied")


class ShareAt(NamedTuple):
    profile: Profile
    agent: int
    objects: Tie


class _End:
    """One end of the range. `sign` times the share is at most `limit`, and has been `reached`."""

    def __init__(self, search: MechanismSearch, share: ShareAt, side: str, budget: TimeBudget):
        self.search = search
        self.share = share
        self.budget = budget
        orbits = search.own.orbits
        self.sign = 1 if side == "max" else -1
        number = orbits.number(orbits.code(share.profile)) if orbits else 0
        self.goal = Forced("", number, share.agent, share.objects, side, 0, ())
        self.limit = Fraction(search.question.setting.demands[share.agent] if side == "max" else 0)
        self.reached: Fraction | None = None
        self.proof: ProvedBound | None = None
        self.example: Json | None = None

    def offer(self, answer: Answer) -> None:
        """Keep a verified table, if it comes nearer to this end."""
        if answer.checked and answer.certificate:
            allocation = record_of(answer.checked).evidence["example"].at(self.share.profile)
            row = allocation.probabilities(self.share.agent)
            value = self.sign * Fraction(sum(row.get(item, 0) for item in self.share.objects))
            if self.reached is None or value > self.reached:
                self.reached = value
                self.example = answer.certificate

    def _push(
        self, solver: SmtSolver, goal: Forced
    ) -> tuple[Vector | None, tuple[Fraction, UnsatCore] | None]:
        """Bisect. Returns a point beyond `reached`, and a tighter limit, if there are any."""
        low, high, core = self.reached, self.limit, None
        points: dict[Fraction, Vector] = {}

        def refuted(value: Fraction, *, strictly: bool) -> UnsatCore | None:
            nonlocal low
            beyond = goal._replace(value=self.sign * value).opposite
            atoms = solver.encoding.atoms_of(beyond._replace(relation="<" if strictly else "<="))
            if isinstance(found := solver.solve(self.budget, atoms), UnsatCore | None):
                return found
            low = max(self.sign * nearest(value_at(solver, found, goal)), value)
            points[low] = found
            return None

        if low is None:
            refuted(Fraction(-self.search.question.setting.demands[goal.agent]), strictly=False)
        for turn in range(ROUNDS):
            if low is None or high - low < CLOSE:
                break
            trial = simplest_between(low, high) if turn % 2 else low
            if found := refuted(trial, strictly=True):
                high, core = trial, found
            if low < high and (found or not turn):
                refuted(high, strictly=False)
        # A point very near an end that is not reached would have long numbers.
        plain = [value for value in points if value >= high or high - value > NEAR]
        return points[max(plain)] if plain else None, None if core is None else (high, core)

    def _prove(self, solver: SmtSolver, limit: Fraction, core: UnsatCore) -> None:
        goal = self.goal._replace(value=self.sign * limit)
        leaves = LeafProver(solver.layout, solver.formulas, goal.profile)
        nodes = flattened(core, leaves, goal.opposite, self.budget)
        self.limit, self.proof = limit, ProvedBound.of(solver.encoding, goal, nodes)

    def near(self, count: int, known: Sequence[ProvedBound] = ()) -> None:
        encoding = self.search.own
        profiles = nearest_profiles(encoding, self.goal.profile, count)
        solver = SmtSolver(encoding, profiles, self.budget, [bound.formula for bound in known])
        if limit := self._push(solver, self.goal)[1]:
            self._prove(solver, *limit)

    def _everywhere(self, whole: WholeDomain) -> None:
        goal = whole.placed(self.goal, self.search.own)
        point, limit = self._push(solver := whole.solver(goal.profile), goal)
        if limit and whole.encoding is self.search.own:
            self._prove(solver, *limit)
        if point is not None and (table := whole.table(solver, point)):
            self.offer(found_table(self.search.question, table))

    def close_in(self) -> None:
        """Limit the share from ever more profiles, and reach it with ever less symmetry."""
        wholes = whole_domains(list(self.search.ladders()), self.budget)
        for count in (1, 30, 200, 0, 0):
            if count and self.reached != self.limit:
                self.near(count)
            if self.reached != self.limit and (whole := next(wholes, None)):
                self._everywhere(whole)


def _by_propagation(
    search: MechanismSearch, name: str | None, ends: Sequence[_End]
) -> list[ProvedBound]:
    """Where the whole domain is too large to solve, distant profiles can still force the share."""
    lemmas: list[ProvedBound] = []
    large = ends and not search.question.of_scope("renaming") and not classes_to_solve(search.own)
    if name is None or name not in BY_NAME or not large:
        return lemmas
    with suppress(UndecidedError):
        spreading = forced_towards(search, name)
        known = spreading.known_at(ends[0].goal.profile)
        lemmas = spreading.bounds
        for end in ends:
            end.budget = search.budget
            end.near(1, known)
    return lemmas


def decide_range(question: Question, share: ShareAt, budget: TimeBudget) -> Answer:
    """A certificate of kind `range`; or a No, if no mechanism has the axioms."""
    plain = decide(question, budget.part(0.3))
    if plain.exists is False:
        return plain
    search = MechanismSearch(question, budget, Effort())
    ends = []
    for side, part in (("min", 0.5), ("max", 1)):
        ends.append(end := _End(search, share, side, budget.part(part)))
        end.offer(plain)
        with suppress(UndecidedError):
            end.close_in()
    lemmas = _by_propagation(search, plain.mechanism, [e for e in ends if e.reached != e.limit])
    number = ends[0].goal.profile
    limits = [end.proof for end in ends if end.proof]
    bounds = needed([*lemmas, *limits], (limit.formula for limit in limits))
    argument = ImpossibilityProof([number], bounds, [])
    written = WrittenArgument(search.own, argument, [number], whole_question=True)
    tables = [end.example for end in ends if end.example]
    distinct = tables[:1] if tables[1:] == tables[:1] else tables
    body = written.body | {
        "share": {
            "profile": written.numbers[number],
            "agent": question.setting.agents[share.agent],
            "objects": [question.setting.objects[item] for item in share.objects],
        },
        "examples": [
            {key: table[key] for key in _EVIDENCE if key in table}
            | {"also": [axiom for axiom in table["axioms"] if axiom not in question.axioms]}
            for table in distinct
        ],
    }
    certificate = envelope("range", question.setting, body)
    return Answer(plain.exists or bool(tables) or None, certificate, confirm(certificate))
