"""Does a mechanism have the axioms, and other shares than a given one? A No characterises that."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import chain, zip_longest
from typing import NamedTuple

from checkers import InputError, Instance
from checkers.core.errors import FalseClaimError, plural
from checkers.properties.axioms import BY_TYPE
from checkers.properties.hypotheses import ONE_INSTANCE, Stated
from checkers.properties.renaming import Profile, Renaming
from checkers.theorems.impossibility import Forced
from checkers.theorems.mechanisms import DEFINED
from checkers.theorems.premises import Link
from checkers.theorems.question import Asked, closed_under
from checkers.theorems.rival import Amounts, Rival, by_class, symmetries_of
from csr_exact.auditing.implied import implied_rows
from csr_exact.budget import TimeBudget, UndecidedError
from csr_exact.certificates import Json, confirm, envelope, record_of
from csr_exact.messages import theory as texts
from csr_exact.messages.message import message_of
from csr_exact.rule.solver import InfeasibleError, find_outcome
from csr_exact.theorems import tables
from csr_exact.theorems.deciding import Answer, by_search, found_table, known_tables, why_stopped
from csr_exact.theorems.orbits import ProfileOrbits
from csr_exact.theorems.proof import ImpossibilityProof, needed, profile_by_profile
from csr_exact.theorems.propagation import ALONE, BESIDE, SLACK, STEPS, Propagation
from csr_exact.theorems.question import Question
from csr_exact.theorems.rationalise import simplest_between
from csr_exact.theorems.relaxation import Vector
from csr_exact.theorems.search import MOST_ENTRIES, Effort, MechanismSearch
from csr_exact.theorems.solver import UnsatCore
from csr_exact.theorems.surroundings import WholeDomain, renamed, value_at, whole_domains
from csr_exact.theorems.writing import WrittenArgument, link_json

READABLE = 400  # a proof with more bounds is not put in order for a reader
NEAR = (ALONE, BESIDE, 30)
FAR = (ALONE, BESIDE, 30, 200, 1_000)


class OtherThan(NamedTuple):
    name: str
    proof: Callable[[Instance], Json]  # what the verifier needs to know its outcome


class _Outcome(NamedTuple):
    profile: Profile
    proof: Json
    amounts: Amounts


def _closed(question: Question) -> list[str]:
    """The kinds of renaming by which the verifier lets bounds carry over."""
    setting = question.setting
    own = question.own.axioms if question.own else ()
    typed = any(axiom in BY_TYPE for axiom in question.axioms)
    aside = [proof["row"] for proof in implied_rows(setting)] if typed else []
    stated = {axiom.label: Stated(axiom.label, [], "") for axiom in own}
    return closed_under(Asked([*question.axioms], setting, question.domain, stated), aside)


class _Comparison:
    def __init__(self, search: MechanismSearch, other: OtherThan) -> None:
        self.search = search
        self.other = other
        self.encoding = search.own
        self.question = (question := search.question)
        self.budget = search.budget
        self.followed = [each for each in _closed(question) if each in symmetries_of(other.name)]
        self.outcomes = list(self._outcomes())
        self.alike = None
        if question.domain:
            assumed = question.of_scope("renaming")
            self.alike = ProfileOrbits(question.domain, {*self.followed, *assumed})
        self.propagation: Propagation | None = None

    def _outcomes(self) -> Iterator[_Outcome]:
        """The other mechanism's outcomes at profiles whose renamings cover the domain."""
        profiles = [ONE_INSTANCE]
        if domain := self.question.domain:
            orbits = ProfileOrbits(domain, self.followed)
            if (numbers := tables.every_class(orbits, (), MOST_ENTRIES)) is None:
                raise UndecidedError(texts.TOO_MANY_TO_COMPARE())
            profiles = [orbits.profile(orbits.codes[number]) for number in numbers]
        for profile in profiles:
            self.budget.check()
            instance = self.question.instance(profile)
            try:
                proof = self.other.proof(instance)
                yield _Outcome(
                    profile, proof, Rival(self.other.name).amounts(instance, proof, "it")
                )
            except (FalseClaimError, InfeasibleError) as error:
                where = f"{instance.source['preferences']!a}"
                raise InputError(
                    texts.RIVAL_FAILS(
                        name=self.other.name, profile=where, reason=message_of(error)
                    ).about_option("other_than")
                ) from None

    def differing(self, answer: Answer) -> Answer | None:
        """A Yes made of a verified table, if that differs from the other mechanism."""
        assert answer.checked and answer.certificate, "the answer has a table"
        example = record_of(answer.checked).evidence["example"]
        domain = self.question.domain
        for profile, proof, amounts in self.outcomes:
            if by_class(self.question.instance(profile), example.at(profile)) != amounts:
                place = {"profile": domain.profile_json(profile)} if domain else {}
                more = {"other_than": self.other.name, "differs": place | proof}
                certificate = answer.certificate | more
                return replace(answer, certificate=certificate, checked=confirm(certificate))
        return None

    def _anchor(self, profile: Profile) -> Link:
        """The anchor of a profile's orbit, by its number in the encoding."""
        if self.alike is None or self.encoding.orbits is None:
            return Link(0, Renaming(tuple(range(len(self.question.setting.agents))), ()))
        number, renaming = self.alike.link(self.alike.code(profile))
        return Link(self.encoding.orbits.number(self.alike.codes[number]), renaming)

    def _goals(self) -> dict[int, dict[Forced, None]]:
        goals: dict[int, dict[Forced, None]] = {}
        for profile, _, amounts in self.outcomes:
            link = self._anchor(profile)
            # Better classes come first, as their shares are the easiest to force.
            own = (
                [key for key in amounts if key[0] == i] for i in range(len(link.renaming.agents))
            )
            for agent, tie in filter(None, chain.from_iterable(zip_longest(*own))):
                amount = amounts[agent, tie]
                trivial = {"min": 0, "max": self.question.setting.demands[agent]}
                for side in (side for side in trivial if amount != trivial[side]):
                    goal = renamed(Forced("", 0, agent, tie, side, amount, ()), link, back=True)
                    goals.setdefault(link.number, {})[goal] = None
        return goals

    def _completed(self, whole: WholeDomain, goal: Forced, point: Vector) -> Answer | None:
        """A Yes from a point that misses the goal; with simple numbers, if it can miss by more."""
        solver = whole.solver(goal.profile)
        value = Fraction(0)
        for _ in range(6):
            if value > value_at(solver, point, goal) - SLACK:
                break
            atoms = whole.encoding.atoms_of(goal._replace(side="max", value=value).statement)
            if not isinstance(found := solver.solve(whole.budget, atoms, STEPS), UnsatCore | None):
                point = found
            value = simplest_between(value, Fraction(goal.value))
        table = whole.table(solver, point)
        return self.differing(found_table(self.question, table)) if table else None

    def _by_symmetric_table(self, whole: WholeDomain, goals: list[Forced]) -> Answer | None:
        """Symmetry is assumed only here, where any mechanism that is found will do."""
        for goal in (whole.placed(goal, self.encoding) for goal in goals if goal.side == "min"):
            solver = whole.solver(goal.profile)
            found = solver.solve(whole.budget, whole.encoding.atoms_of(goal.opposite))
            if not isinstance(found, UnsatCore | None):
                return self._completed(whole, goal, found)
        return None

    def _on_whole_domain(self, whole: WholeDomain, spreading: Propagation) -> Answer | None:
        while spreading.open:
            solver = whole.solver(anchor := next(iter(spreading.open)))
            if points := spreading.attempt(solver, anchor, None):
                # The first point was found in trying the first goal that is left.
                if answer := self._completed(whole, spreading.open[anchor][0], points[0]):
                    return answer
                raise UndecidedError(texts.NO_WHOLE_TABLE())
            spreading.spread(NEAR[:2])
        return None

    def _characterisation(self, spreading: Propagation) -> Answer:
        question = self.question
        links = [self._anchor(each.profile) for each in self.outcomes]
        own = (bound for bound in spreading.bounds if not bound.origin)
        bounds = needed(spreading.bounds, (b.formula for b in own if b.forced.side == "min"))
        if len(bounds) <= READABLE:
            bounds = profile_by_profile(bounds)
        order = [*dict.fromkeys(bound.forced.profile for bound in bounds)]
        proof = ImpossibilityProof(order, bounds, [])
        written = WrittenArgument(self.encoding, proof, [link.number for link in links])
        # Bounds may have carried over by an assumed symmetry that no premise names.
        kept = {*written.body["axioms"], *question.of_scope("renaming")}
        outcomes = [
            link_json(question.setting, written.numbers[number], renaming) | outcome.proof
            for (number, renaming), outcome in zip(links, self.outcomes, strict=True)
        ]
        body = written.body | {"other_than": self.other.name, "outcomes": outcomes}
        body["axioms"] = [axiom for axiom in question.axioms if axiom in kept]
        certificate = envelope("impossibility", question.setting, body)
        return Answer(False, certificate, confirm(certificate))

    def propagated(self) -> Propagation:
        self.propagation = Propagation(self.encoding, self.alike, self._goals(), self.budget)
        self.propagation.spread(NEAR[:2])
        return self.propagation

    def settle(self) -> Answer:
        spreading = self.propagated()
        symmetric = list(self.search.ladders())[:-1]
        with suppress(UndecidedError):
            for whole in whole_domains(symmetric if spreading.open else [], self.budget.part(0.4)):
                goals = [goal for each in spreading.open.values() for goal in each]
                if answer := self._by_symmetric_table(whole, goals):
                    return answer
        spreading.spread(NEAR)
        for whole in whole_domains([self.encoding] if spreading.open else [], self.budget):
            if answer := self._on_whole_domain(whole, spreading):
                return answer
        spreading.spread(FAR)
        if spreading.open:
            raise UndecidedError(texts.NOTHING_MORE_TO_TRY())
        return self._characterisation(spreading)

    def progress(self) -> list[str]:
        if self.propagation is None:
            return []
        count = len({self._anchor(each.profile).number for each in self.outcomes})
        orbits = plural(count, "class", "classes")
        return [f"The shares were forced at {count - len(self.propagation.open):,} of {orbits}."]


def well_known(name: str) -> OtherThan:
    return OtherThan(name, lambda instance: {} if name in DEFINED else find_outcome(instance))


def forced_towards(search: MechanismSearch, name: str) -> Propagation:
    """The shares of a well-known mechanism that are quickly shown to be forced, at all profiles."""
    return _Comparison(search, well_known(name)).propagated()


def _answer(comparison: _Comparison, budget: TimeBudget) -> Answer:
    question = comparison.question
    name = comparison.other.name
    consistent = False
    for table in known_tables(question, budget.part(0.5)):
        if answer := comparison.differing(table):
            return answer
        consistent = True
    if not consistent:
        plain = by_search(question, budget.part(0.3))
        if plain.exists is False:
            return replace(plain, tried=(f"Not even {name} has the axioms.",))
        if plain.exists and (answer := comparison.differing(plain)):
            return answer
        consistent = bool(plain.exists)
    answer = comparison.settle()
    note = "Whether any mechanism has the axioms was not settled."
    if consistent:
        note = (
            f"A table with the shares of {name} was verified to have the axioms, so they "
            "characterise it. The certificate does not include that table."
        )
    return answer if answer.exists else replace(answer, tried=(note,))


def decide_other_than(question: Question, other: OtherThan, budget: TimeBudget) -> Answer:
    comparison = None
    try:
        comparison = _Comparison(MechanismSearch(question, budget, Effort()), other)
        return _answer(comparison, budget)
    except UndecidedError as error:
        reason = why_stopped(error)
    progress = comparison.progress() if comparison else []
    return Answer(None, tried=(*progress, texts.SEARCH_STOPPED(reason=reason)))
