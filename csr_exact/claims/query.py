"""A query says what is claimed, of which mechanism, on which instances. A tester works on it."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from fractions import Fraction
from functools import cache, cached_property, lru_cache, partial
from itertools import chain
from math import factorial
from random import Random
from typing import NamedTuple

from checkers import InputError, Instance, read_instance
from checkers.core import limits
from checkers.core.errors import LimitError
from checkers.core.jsonfile import digest
from checkers.properties import pareto
from checkers.properties.axioms import JOINT
from checkers.properties.incentives import Ranking
from checkers.properties.renaming import Renaming
from checkers.theorems.counterexample import MANIPULATIONS
from checkers.theorems.domains import PreferenceDomain
from checkers.theorems.rankings import keeps_kind
from csr_exact.certificates import Json
from csr_exact.claims import outcomes, provenance
from csr_exact.claims.catalogue import CLAIMS, Claim, ClaimCase, ClaimFailure, by_own_axiom
from csr_exact.claims.outcomes import MECHANISMS, Function, Mechanism, MechanismOutcome
from csr_exact.claims.related import RelatedOutcomes
from csr_exact.claims.space import Space, with_profile
from csr_exact.claims.symmetry import Profile, SymmetryClasses
from csr_exact.generators.own_axioms import DomainReports, OwnAxiom, is_axiom, label_of
from csr_exact.generators.protocol import import_function
from csr_exact.messages import theory as texts
from csr_exact.messages.message import message_of
from csr_exact.messages.names import unknown_name
from csr_exact.rule.conflict import refute
from csr_exact.rule.solver import InfeasibleError, solve_instance

MOST_CLASSES = 200_000_000
MOST_TABLE = 5_000_000
MOST_MISREPORTS = 50_000
MOST_SETTINGS = 20_000
ENOUGH_UNITS = 2_000


class Unit(NamedTuple):
    """A unit of work: the symmetry classes of one setting whose profiles start with `prefix`.

    In a list of profiles, `prefix` is one profile's position.
    """

    setting: int
    prefix: Profile


class Batch(NamedTuple):
    """A unit of work in a random search: `size` random profiles."""

    seed: str
    size: int


Work = Unit | Batch


class UnitResult(NamedTuple):
    """What one unit of work found.

    A counterexample is *firm* if it stands however the ties in its outcome are split.
    """

    profiles: int = 0
    classes: int = 0
    infeasible: int = 0  # profiles at which there is no outcome to judge
    firm: Json | None = None  # the instance of a firm counterexample
    split_dependent: Json | None = None  # the instance of any other counterexample
    counts: Mapping[str, int] = {}  # of profiles, by FAILING, FIRMLY, "claim NAME" or a relation
    examples: Mapping[str, Json] = {}  # a profile for each relation


FAILING = "some claim"
FIRMLY = "some claim, however ties are split"
RELATIONS = ("equal", "dominates", "dominated", "neither")
Loaded = Mapping[str, Function]  # the user's functions, by MODULE:FUNCTION


def _function(
    given: str | Function, what: str, known: Mapping[str, object], loaded: Loaded
) -> tuple[str, Function]:
    if not isinstance(given, str):
        return getattr(given, "__name__", what), given
    if ":" not in given:
        raise InputError(
            texts.NOT_BUILT_IN(unknown=unknown_name(what, given, known), known=list(known))
        )
    return given, loaded.get(given) or import_function(given)


def find_mechanism(given: str | Function, loaded: Loaded) -> Mechanism:
    if isinstance(given, str) and given in MECHANISMS:
        return MECHANISMS[given]
    name, function = _function(given, "mechanism", MECHANISMS, loaded)
    own = f"{name} (your own)" if name in MECHANISMS else name
    return Mechanism(own, function, outcomes.symmetry_of(function), False)


def _own_claim(given: str | Function, loaded: Loaded) -> Claim:
    name, function = _function(given, "claim", CLAIMS, loaded)
    if is_axiom(function):
        axiom = OwnAxiom(label_of(given), function)
        symmetry = outcomes.symmetry_of(function)
        return Claim(axiom.label, name, partial(by_own_axiom, axiom), symmetry, reads_cells=True)

    def test(case: ClaimCase) -> ClaimFailure | None:
        answer = outcomes.call(name, function, case.instance, case.outcome.named)
        if isinstance(answer, str) and answer:
            return case.refute(answer)
        # A function that forgets to return must not pass, or fail, every instance.
        if answer is None or answer not in (True, False):
            raise InputError(texts.BAD_CLAIM_RESULT(name=name))
        return None if answer else case.refute(f"{name} returned False")

    return Claim(name, name, test, outcomes.symmetry_of(function))


def relation(first: MechanismOutcome, second: MechanismOutcome) -> str:
    """How the first outcome compares with the second, by every agent's shares."""
    pairs = list(zip(chain(*first.shares), chain(*second.shares), strict=True))
    more = any(a > b for a, b in pairs)
    less = any(a < b for a, b in pairs)
    if more:
        return "neither" if less else "dominates"
    return "dominated" if less else "equal"


def feasible_settings(space: Space, *, agents: bool, objects: bool) -> list[tuple[Json, int]]:
    """The space's settings that have a feasible allocation, each with how many it stands for."""
    found = []
    for count, (setting, copies) in enumerate(space.settings(agents=agents, objects=objects)):
        limits.enforce(count, MOST_SETTINGS, "the count of constraint sets in the family")
        # Endowments bind differently at each profile, so those are judged one by one.
        instance = read_instance({k: v for k, v in setting.items() if k != "endowments"})
        if refute(instance, instance.rows) is None:
            found.append((setting, copies))
    if not found:
        try:
            solve_instance(instance)
        except InfeasibleError as error:
            raise InputError(texts.NO_FEASIBLE_SETTING(reason=message_of(error))) from None
    return found


@dataclass(frozen=True)
class ClaimQuery:
    """Plain data, so that it can be sent to another process and stored in a checkpoint."""

    claims: tuple[str | Function, ...]
    mechanism: str | Function
    space: Space
    count: bool = False  # go on past a counterexample
    against: str | Function | None = None  # a mechanism to compare with

    @property
    def parts(self) -> list[str | Function]:
        return [*self.claims, self.mechanism, *filter(None, [self.against])]

    def functions(self) -> list[tuple[str, Function]]:
        """The user's own claims and mechanisms, with their names."""
        own = (given for given in self.parts if not isinstance(given, str) or ":" in given)
        return [_function(given, "function", {}, {}) for given in own]

    def fingerprint(self) -> str:
        """A digest that changes whenever a checkpoint would be out of date, as after an edit."""
        names = [given if isinstance(given, str) else None for given in self.parts]
        code = [name + provenance.surroundings(function) for name, function in self.functions()]
        order = [list(self.space.base()[key]) for key in ("objects", "preferences")]
        options = [self.count, self.against is None]
        return digest([provenance.our_code(), names, code, asdict(self.space), order, options])


class ClaimTester:
    """Cuts a query into units of work, and tests the claims on them in this process."""

    def __init__(self, query: ClaimQuery, loaded: Loaded | None = None) -> None:
        self.query = query
        self.space, self.count, loaded = query.space, query.count, loaded or {}
        self.claims = [
            CLAIMS[c] if isinstance(c, str) and c in CLAIMS else _own_claim(c, loaded)
            for c in query.claims
        ]
        self.mechanism = find_mechanism(query.mechanism, loaded)
        self.against = None if query.against is None else find_mechanism(query.against, loaded)
        self.mechanisms = [self.mechanism, *filter(None, [self.against])]
        self.domain = self.space.domain_of(read_instance(self.space.base()))
        self.ranking_count = self.domain.ranking_count
        for claim in self.claims:
            if claim.rule_only and self.mechanism.function is not None:
                raise InputError(texts.ABOUT_ALGORITHM_ONE(name=claim.name))
            if claim.name in (*MANIPULATIONS, *JOINT):
                count = min(self.ranking_count, 10**30)
                limits.enforce(count, MOST_MISREPORTS, "the count of possible misreports")
        allowed = [m.symmetry for m in self.mechanisms] + [c.symmetry for c in self.claims]
        if self.sees_one_split or self.domain.listed:
            allowed.append((False, False))
        self.renaming = {
            "agents": all(a for a, _ in allowed),
            "objects": all(o for _, o in allowed),
        }
        self._classes: dict[int, SymmetryClasses] = {}
        self._outcome = lru_cache(maxsize=20_000)(self._solve)
        self._renamings = cache(self._find_renamings)
        self._reports = lru_cache(maxsize=100)(self._find_reports)

    @property
    def sees_one_split(self) -> bool:
        """Whether a verdict may depend on how the solver happened to split a tie."""
        by_cells = any(claim.reads_cells for claim in self.claims)
        if not (by_cells or any(claim is CLAIMS["ex-post-efficient"] for claim in self.claims)):
            return False
        plain = not self.space.family and pareto.efficient_is_ex_post_efficient(self.domain.setting)
        # Only a constraint can make the rule give out unacceptable objects, which are tied.
        tied = self.domain.has_ties or (self.domain.unacceptable and not plain)
        return self.mechanism.by_shares and tied and (by_cells or not plain)

    @cached_property
    def settings(self) -> list[tuple[Json, int]]:
        return feasible_settings(self.space, **self.renaming)

    @cached_property
    def _listed(self) -> list[tuple[Ranking, ...]]:
        return list(self.domain.listed)

    @property
    def rankings(self) -> list[Ranking]:
        return self.domain.rankings

    @property
    def profiles(self) -> int:
        copies = sum(copies for _, copies in self.settings)
        return self.domain.size * copies

    def classes(self, setting: int) -> SymmetryClasses:
        if setting not in self._classes:
            instance = read_instance(self.settings[setting][0])
            self._classes[setting] = SymmetryClasses(
                instance,
                self.rankings,
                kind=self.space.kind,
                narrowed=self.space.is_narrowed,
                **self.renaming,
            )
        return self._classes[setting]

    def units(self) -> list[Unit]:
        try:
            return self._units()
        except LimitError as error:
            raise LimitError(texts.TOO_MANY_TO_TRY(reason=message_of(error))) from None

    def _units(self) -> list[Unit]:
        space = self.space
        if listed := len(self.domain.listed):
            return [Unit(s, (n,)) for s in range(len(self.settings)) for n in range(listed)]
        table = self.ranking_count * (factorial(space.objects) if self.renaming["objects"] else 1)
        limits.enforce(min(table, 10**30), MOST_TABLE, "rankings x renamings")
        settings = range(len(self.settings))
        least = sum(self.classes(setting).at_least for setting in settings)
        limits.enforce(min(least, 10**30), MOST_CLASSES, "the count of classes")
        units = [Unit(setting, ()) for setting in settings]
        for _ in range(space.agents - 2 if space.agents > 2 else space.agents - 1):
            if len(units) < ENOUGH_UNITS:
                units = [
                    Unit(s, longer)
                    for s, prefix in units
                    for longer, _ in self.classes(s).extensions(prefix)
                ]
        return units

    def _solve(self, form: str) -> MechanismOutcome | None:
        try:
            return MechanismOutcome(read_instance(json.loads(form)), self.mechanism)
        except InfeasibleError:
            return None

    def _outcome_at(self, instance: Instance, preferences: Json) -> MechanismOutcome | None:
        found = self._outcome(json.dumps({**instance.source, "preferences": preferences}))
        return None if found is None or found.violation else found

    def _find_reports(self, setting: str) -> DomainReports:
        return DomainReports(self.space.domain_of(read_instance(json.loads(setting))))

    def _find_renamings(self, domain: PreferenceDomain, axiom: str) -> list[Renaming]:
        return domain.renamings([axiom])[1:]

    def _case(self, instance: Instance) -> ClaimCase:
        stated = instance.source["preferences"]
        outcome = MechanismOutcome(instance, self.mechanism)

        @cache
        def related() -> RelatedOutcomes:
            setting = json.dumps({**instance.source, "preferences": {a: [] for a in stated}})
            return RelatedOutcomes(self._reports(setting), outcome, self._outcome_at)

        def misreports(agent: int) -> Iterator[MechanismOutcome]:
            domain = related().domain
            for other in domain.misreports(related().profile, agent):
                report = {instance.agents[agent]: domain.ranking_json(other[agent])}
                if lie := self._outcome_at(instance, stated | report):
                    yield lie

        def renamed(axiom: str) -> Iterator[tuple[Renaming, MechanismOutcome]]:
            domain = related().domain
            for renaming in self._renamings(domain, axiom):
                preferences = domain.profile_json(renaming.profile(related().profile))
                if other := self._outcome_at(instance, preferences):
                    yield renaming, other

        return ClaimCase(outcome, misreports, renamed, related)

    def _refutations(self, case: ClaimCase) -> list[tuple[Claim, ClaimFailure]]:
        """Each claim that fails on this case, with firm failures first."""
        # The other claims make no sense for an infeasible outcome.
        if broken := CLAIMS["feasible"].test(case):
            return [(CLAIMS["feasible"], broken)]
        found = []
        for claim in self.claims:
            refutation = claim.test(case)
            if refutation:
                found.append((claim, refutation))
        return sorted(found, key=lambda pair: pair[1].split_dependent)

    def judge(self, instance: Instance) -> tuple[Claim, ClaimFailure] | None:
        """A claim that fails here, firmly if any does. Raises `InfeasibleError`."""
        return next(iter(self._refutations(self._case(instance))), None)

    def _cases(self, unit: Work) -> Iterator[tuple[Instance, int]]:
        if isinstance(unit, Batch):
            random = Random(unit.seed)
            yield from ((with_profile(*self.sample(random)), 1) for _ in range(unit.size))
            return
        setting, copies = self.settings[unit.setting]
        if self.domain.listed:
            yield with_profile(setting, self._listed[unit.prefix[0]]), copies
            return
        classes = self.classes(unit.setting)
        position = sorted(range(len(classes.order)), key=classes.order.__getitem__)
        for profile, size in classes.representatives(unit.prefix):
            rankings = [classes.rankings[profile[p]] for p in position]
            yield with_profile(setting, rankings), size * copies

    def sample(self, random: Random) -> tuple[Json, list[Ranking]]:
        """A random setting and profile. Agents are often alike, so that they compete."""
        if self.domain.listed:
            return random.choice(self.settings)[0], list(random.choice(self._listed))
        rankings: list[Ranking] = []
        for _ in range(self.space.agents):
            if self.space.kind in ("dichotomous", "single-peaked") or self.space.options:
                rankings.append(
                    random.choice(rankings if rankings and random.randrange(2) else self.rankings)
                )
                continue
            order = random.sample(range(self.space.objects), self.space.objects)
            if rankings and random.randrange(2):
                order = [item for tie in random.choice(rankings) for item in tie]
                order.insert(random.randrange(len(order)), order.pop(random.randrange(len(order))))
            ties: list[list[int]] = []
            for item in order:
                if not ties or self.space.kind == "strict" or random.randrange(4):
                    ties.append([])
                ties[-1].append(item)
            rankings.append(tuple(tuple(sorted(tie)) for tie in ties))
        return random.choice(self.settings)[0], rankings

    def work(self, unit: Work) -> UnitResult:
        profiles = classes = infeasible = 0
        firm = dependent = None
        counts = Counter[str]()
        examples: dict[str, Json] = {}
        for instance, size in self._cases(unit):
            profiles, classes = profiles + size, classes + 1
            try:
                case = self._case(instance)
                other = MechanismOutcome(instance, self.against) if self.against else None
            except InfeasibleError:
                infeasible += size
                continue
            if other:
                if other.violation:
                    where = f"on {instance.source['preferences']!a}: {other.violation}"
                    raise InputError(texts.RIVAL_INFEASIBLE(name=other.mechanism.name, where=where))
                counts[key := relation(case.outcome, other)] += size
                examples.setdefault(key, instance.source["preferences"])
            if not (found := self._refutations(case)):
                continue
            counts.update(dict.fromkeys([FAILING, *(f"claim {c.name}" for c, _ in found)], size))
            if found[0][1].split_dependent:
                dependent = dependent or instance.source
                continue
            firm, counts[FIRMLY] = firm or instance.source, counts[FIRMLY] + size
            if not self.count:
                break
        return UnitResult(profiles, classes, infeasible, firm, dependent, dict(counts), examples)

    def check_declared_symmetry(self) -> None:
        """Try a user's mechanism on renamed profiles: a false declaration would skip cases."""
        if self.space.scalable:
            for mechanism in self.mechanisms:
                if mechanism not in MECHANISMS.values() and any(self.renaming.values()):
                    self._try_renamed(mechanism)

    def _try_renamed(self, mechanism: Mechanism) -> None:
        random = Random(0)
        base = self.space.base()
        n = self.space.agents
        k = self.space.objects
        for _ in range(20):
            rankings = self.sample(random)[1]
            pi = random.sample(range(n), n) if self.renaming["agents"] else list(range(n))
            sigma = [*(random.sample(range(k), k) if self.renaming["objects"] else range(k)), k]
            if not keeps_kind(tuple(sigma[:k]), self.space.kind):
                sigma = [*reversed(range(k)), k]
            renamed = [tuple(tuple(sigma[o] for o in tie) for tie in rankings[i]) for i in pi]
            before, after = (
                MechanismOutcome(with_profile(base, r), mechanism) for r in (rankings, renamed)
            )
            for agent, source in enumerate(pi):
                moved: dict[int, Fraction] = {
                    sigma[o]: p for o, p in before.allocation.probabilities(source).items()
                }
                if moved != after.allocation.probabilities(agent):
                    raise InputError(
                        texts.MECHANISM_NOT_SYMMETRIC(
                            name=mechanism.name,
                            profile=ascii(before.instance.source["preferences"]),
                        )
                    )
