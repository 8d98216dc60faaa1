"""A question's premises at any set of profiles, encoded for the SAT and LP solvers.

An *atom* is one inequality. A *formula* is a premise, as a disjunction of sets of atoms. A
*conflict* is a set of atoms that the linear premises at some profiles refute. Conflicts are kept,
since they stay true of every later set of profiles that includes theirs.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from checkers import Instance
from checkers.core.errors import LimitError
from checkers.core.rationals import Number
from checkers.integer.assignments import Assignment
from checkers.linear.cases import Linear
from checkers.properties import pareto
from checkers.properties.agent_types import Types
from checkers.properties.axioms import (
    BY_GROUPS,
    BY_TYPE,
    FAIRNESS,
    INCENTIVES,
    JOINT,
    WASTE,
    fairness_conditions,
)
from checkers.properties.conditions import Condition
from checkers.properties.hypotheses import ONE_INSTANCE, Hypothesis
from checkers.properties.incentives import small_change
from checkers.properties.renaming import Profile, Renaming
from checkers.rule.redundancy import read_set_aside
from checkers.theorems.premises import (
    Link,
    Premise,
    at_links,
    at_profile,
    on_misreport,
    on_renaming,
)
from csr_exact.auditing.implied import implied_rows
from csr_exact.budget import TimeBudget
from csr_exact.certificates import Json
from csr_exact.theorems.orbits import Code, ProfileOrbits
from csr_exact.theorems.question import Question

Form = tuple[tuple[int, Number], ...]  # a linear form; its first coefficient is positive
# With more whole assignments than this, listing them costs more than it saves.
FEW_ASSIGNMENTS = 50_000


class Atom(NamedTuple):
    """`sign * form <= bound`, or `<` if it is strict."""

    form: int
    sign: int
    bound: Number
    strict: bool


@dataclass(eq=False, slots=True)
class Formula:
    premise: Premise
    alternatives: tuple[tuple[int, ...], ...]
    hypothesis: Hypothesis | None = None  # what it comes from, if that is an axiom of the user's
    active: bool = False  # whether a point has broken it, so that later solvers start with it

    @property
    def profiles(self) -> set[int]:
        return self.premise.profiles

    @property
    def is_linear(self) -> bool:
        """Whether it is one statement that an LP can hold as it is. Any other is a disjunction."""
        alternatives = self.premise.condition.alternatives
        return len(alternatives) == 1 == len(alternatives[0]) and alternatives[0][0].relation != "<"


class Conflict(NamedTuple):
    atoms: frozenset[int]
    profiles: frozenset[int]


@dataclass
class EncodedProfile:
    """One profile, with the premises that are about it alone."""

    instance: Instance
    formulas: dict[object, Formula]
    rows: list[int]  # the atom of each of the instance's rows
    implied: list[Json]  # proofs that some rows tell no agents apart
    optimal: list[Assignment] | None
    settled: list[Formula] | None = None  # disjunctions that have only one way to hold


class Encoding:
    def __init__(self, question: Question) -> None:
        self.question = question
        setting = question.setting
        self.orbits = ProfileOrbits(question.domain, question.axioms) if question.domain else None
        self.columns = len(setting.objects) + len(setting.permitted)
        self.cells = len(setting.listed) * self.columns
        self.forms: list[Form] = []
        self.atoms: list[Atom] = []
        self.conflicts: list[Conflict] = []
        self._form_numbers: dict[Form, int] = {}
        self._atom_numbers: dict[Atom, int] = {}
        self._encoded: dict[int, EncodedProfile] = {}
        self._links: dict[tuple[int, int, int], list[Formula]] = {}
        self._joint: dict[tuple[int, Code], list[Formula]] = {}
        self._stated: dict[int, list[tuple[str, Hypothesis]]] = {}
        self._placed: dict[tuple[int, int], Formula] = {}
        self._incentives = cache(self._incentive_conditions)

    def variable(self, profile: int, agent: int, item: int) -> int:
        return profile * self.cells + agent * self.columns + item

    def atoms_of(self, statement: Linear) -> list[int]:
        """One atom or, for an equation, that one and its mirror image."""
        terms = sorted((self.variable(*cell), c) for cell, c in statement.terms.items() if c)
        sign = -1 if terms and terms[0][1] < 0 else 1
        form = tuple(terms) if sign == 1 else tuple((v, -c) for v, c in terms)
        if (number := self._form_numbers.setdefault(form, len(self.forms))) == len(self.forms):
            self.forms.append(form)
        atoms = [Atom(number, sign, statement.bound, statement.relation == "<")]
        if statement.relation == "=":
            atoms.append(Atom(number, -sign, -statement.bound, False))
        for atom in atoms:
            if self._atom_numbers.setdefault(atom, len(self.atoms)) == len(self.atoms):
                self.atoms.append(atom)
        return [self._atom_numbers[atom] for atom in atoms]

    def formula(self, premise: Premise) -> Formula:
        alternatives = (
            tuple(atom for statement in alternative for atom in self.atoms_of(statement))
            for alternative in premise.condition.alternatives
        )
        return Formula(premise, tuple(alternatives))

    def add(
        self, profile: int, axiom: str, condition: Condition, trade: pareto.Cells | None = None
    ) -> Formula:
        """Add a premise about one profile, unless the axiom has already given the same one."""
        formula = self.formula(Premise(axiom, at_profile(condition, profile), profile, trade=trade))
        return self._encoded[profile].formulas.setdefault((axiom, formula.alternatives), formula)

    def at(self, profile: int) -> EncodedProfile:
        if profile not in self._encoded:
            orbits = self.orbits
            axioms = self.question.axioms
            instance = self.question.instance(
                orbits.profile(orbits.codes[profile]) if orbits else ()
            )
            encoded = self._encoded[profile] = EncodedProfile(instance, {}, [], [], None)
            for condition in pareto.feasible(instance):
                formula = self.add(profile, "feasible", condition)
                encoded.rows += formula.alternatives[0] if "row" in condition.about else ()
            self._add_unused_cells(profile, encoded)
            types = None
            if any(axiom in BY_TYPE for axiom in axioms):
                encoded.implied = implied_rows(instance)
                types = Types(instance, read_set_aside(instance, encoded.implied)).members
            for axiom in (axiom for axiom in axioms if axiom in FAIRNESS):
                for condition in fairness_conditions(axiom, instance, types):
                    self.add(profile, axiom, condition)
            for axiom in (axiom for axiom in axioms if axiom in WASTE):
                for condition in WASTE[axiom](instance, None):
                    self.add(profile, axiom, condition)
            encoded.formulas |= {
                formula: formula for formula in self._symmetries(profile, instance)
            }
        return self._encoded[profile]

    def _add_unused_cells(self, profile: int, encoded: EncodedProfile) -> None:
        """Set to zero each cell that no Pareto-optimal assignment uses, which saves many cases."""
        instance = encoded.instance
        axioms = self.question.axioms
        few = len(instance.objects) ** min(sum(instance.demands), 64) <= FEW_ASSIGNMENTS
        if "ex-post-efficient" in axioms:
            axiom = "ex-post-efficient"
            encoded.optimal = pareto.optimal_assignments(instance)
        elif "efficient" in axioms and few and pareto.efficient_is_ex_post_efficient(instance):
            try:
                axiom = "efficient"
                encoded.optimal = pareto.optimal_assignments(instance)
            except LimitError:
                return
        else:
            return
        used = {(i, o) for a in encoded.optimal for i, items in enumerate(a) for o in items}
        for agent in range(len(instance.agents)):
            for item in (o for o in sorted(instance.allowed[agent]) if (agent, o) not in used):
                zero = pareto.within_optimal(encoded.optimal, {(agent, item): 1})
                self.add(profile, axiom, Condition({}, zero))

    def _symmetries(self, profile: int, instance: Instance) -> Iterator[Formula]:
        """Equations between the cells that a symmetry of the profile exchanges, with no repeats."""
        if self.orbits is None:
            return
        cells = [(i, o) for i in range(len(instance.agents)) for o in range(len(instance.objects))]
        equals = {cell: {cell} for cell in cells}
        for renaming in self.orbits.fixing(self.orbits.codes[profile]):
            back = renaming.inverse()
            for cell in cells:
                if back.cell(cell) not in equals[cell]:
                    joined = equals[cell] | equals[back.cell(cell)]
                    equals |= dict.fromkeys(joined, joined)
                    condition = on_renaming(
                        instance, cell, profile, link := Link(profile, renaming)
                    )
                    yield self.formula(Premise("renaming", condition, profile, (link,)))

    def _incentive_conditions(self, truth: int, lie: int) -> list[tuple[str, Condition]]:
        assert self.orbits, "misreports need a domain"
        reports = [self.orbits.domain.whole(self.orbits.rankings[r]) for r in (truth, lie)]
        axioms = self.question.of_scope("misreport")
        return [(axiom, c) for axiom in axioms for c in INCENTIVES[axiom](*reports)]

    def _jointly(self, profile: int, code: Code, link: Link, axiom: str) -> Iterator[Formula]:
        assert self.orbits, "misreports need a domain"
        orbits = self.orbits
        domain = self.orbits.domain
        truth, lie = (domain.in_full(orbits.profile(c)) for c in (orbits.codes[profile], code))
        for condition in (c for c in JOINT[axiom](truth, lie) if all(c.alternatives)):
            linked = at_links(condition, [Link(profile, domain.unchanged), link])
            yield self.formula(Premise(axiom, linked, profile, (link,)))

    def _link(self, profile: int, agent: int, code: Code, link: Link) -> Iterator[Formula]:
        assert self.orbits, "misreports need a domain"
        for axiom, condition in self._incentives(self.orbits.codes[profile][agent], code[agent]):
            linked = on_misreport(condition, agent, profile, link)
            yield self.formula(Premise(axiom, linked, profile, (link,), agent))
        for axiom in (axiom for axiom in self.question.of_scope("joint") if axiom != BY_GROUPS):
            yield from self._jointly(profile, code, link, axiom)

    def misreports(
        self, profile: int, among: Collection[int], lies: Callable[[int], Iterable[int]]
    ) -> Iterator[Formula]:
        """The premises on one agent's misreport, from this profile to those among the others."""
        assert self.orbits, "misreports need a domain"
        code = self.orbits.codes[profile]
        for agent, truth in enumerate(code):
            for lie in (lie for lie in lies(truth) if lie != truth):
                if found := self.orbits.find(
                    other := (*code[:agent], lie, *code[agent + 1 :]), among
                ):
                    if (key := (profile, agent, lie)) not in self._links:
                        self._links[key] = list(self._link(profile, agent, other, found))
                    yield from self._links[key]

    def _by_groups(self, profile: int, among: Collection[int]) -> Iterator[Formula]:
        assert self.orbits, "misreports need a domain"
        for code in (code for number in among for code in self.orbits.members(number)):
            if (key := (profile, code)) not in self._joint:
                link = self.orbits.link(code)
                self._joint[key] = list(self._jointly(profile, code, link, BY_GROUPS))
            yield from self._joint[key]

    def stated(self, profile: int) -> list[tuple[str, Hypothesis]]:
        """What the user's axioms say throughout this profile's orbit, each with its label."""
        own = self.question.own
        orbits = self.orbits
        if own and profile not in self._stated:
            self._stated[profile] = []
            for axiom in own.axioms:
                places = [ONE_INSTANCE]
                if orbits:
                    alike = set(self.question.of_scope("renaming")) <= set(axiom.symmetries)
                    codes = [orbits.codes[profile]] if alike else orbits.members(profile)
                    places = [orbits.profile(code) for code in codes]
                self._stated[profile] += (
                    (axiom.label, h) for p in places for h in own.at(axiom, p)
                )
        return self._stated.get(profile, [])

    def _hypotheses(self, profile: int, among: Collection[int]) -> Iterable[Formula]:
        orbits = self.orbits
        distinct: dict[object, Formula] = {}
        only = Link(0, Renaming(tuple(range(len(self.question.setting.agents))), ()))

        @cache
        def find(place: Profile) -> Link | None:
            return orbits.find(orbits.code(place), among) if orbits else only

        for count, (label, hypothesis) in enumerate(self.stated(profile)):
            if len(links := tuple(filter(None, map(find, hypothesis.profiles)))) < len(
                hypothesis[0]
            ):
                continue
            if (formula := self._placed.get((profile, count))) is None:
                premise = Premise(label, at_links(hypothesis.condition, links), profile, links)
                formula = self._placed[profile, count] = self.formula(premise)
                formula.hypothesis = hypothesis
            distinct.setdefault(formula.alternatives, formula)
        return distinct.values()

    def is_linked(self, profiles: Iterable[int]) -> bool:
        """Whether a premise at one of these profiles can involve another."""
        stated = (each for profile in profiles for _, each in self.stated(profile))
        across = self.question.of_scope("misreport", "joint")
        return bool(across) or any(len(each.profiles) > 1 for each in stated)

    def _small_changes(self, truth: int) -> list[int]:
        assert self.orbits, "misreports need a domain"
        own = self.orbits.rankings[truth]
        pairs = enumerate(self.orbits.rankings)
        return [n for n, other in pairs if small_change(own, other) or small_change(other, own)]

    def _relevant_misreports(
        self, profiles: Sequence[int], whole: bool
    ) -> Callable[[int], Iterable[int]]:
        """A function from a true ranking to the misreports that may matter."""
        assert self.orbits, "misreports need a domain"
        axioms = self.question.axioms
        orbits = self.orbits
        # On these domains, a mechanism that no small change can manipulate is strategyproof.
        domain = orbits.domain
        full = domain.kind in ("strict", "ties") and not (domain.is_narrowed or domain.unacceptable)
        small_will_do = whole and full
        if small_will_do and ("strategyproof" in axioms or "weakly-strategyproof" not in axioms):
            return cache(self._small_changes)
        used = {ranking for profile in profiles for ranking in orbits.codes[profile]}
        lies = sorted({image for ranking in used for image in orbits.images(ranking)})
        return lambda _: lies

    def formulas(
        self, profiles: Sequence[int], budget: TimeBudget, *, whole: bool = False
    ) -> list[Formula]:
        """The premises that involve only these profiles. `whole` says they are the whole domain."""
        formulas: list[Formula] = []
        among = dict.fromkeys(profiles)
        across = self.question.of_scope("misreport", "joint")
        lies = self._relevant_misreports(profiles, whole) if {*across} - {BY_GROUPS} else None
        for profile in profiles:
            budget.check()
            formulas += self.at(profile).formulas.values()
            formulas += self.misreports(profile, among, lies) if lies else ()
            formulas += self._by_groups(profile, among) if BY_GROUPS in across else ()
            formulas += self._hypotheses(profile, among) if self.question.own else ()
        return formulas
