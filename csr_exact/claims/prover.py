"""Decide a claim on a whole space, or search it at random."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import product

from checkers import InputError, Instance, Verdict, read_instance
from checkers.core.errors import plural, printable
from checkers.core.jsonfile import digest
from checkers.theorems.counterexample import CLAIMS as CHECKED_CLAIMS
from checkers.theorems.counterexample import REFUTED_BY
from csr_exact import notebook
from csr_exact.auditing.auditor import audit_instance
from csr_exact.certificates import InternalError, Json, confirm, envelope
from csr_exact.claims.catalogue import CLAIMS
from csr_exact.claims.query import (
    FAILING,
    FIRMLY,
    RELATIONS,
    Batch,
    ClaimQuery,
    ClaimTester,
    UnitResult,
    Work,
)
from csr_exact.claims.running import Checkpoint, Path, Schedule
from csr_exact.claims.space import Space
from csr_exact.generators.domain import Domain
from csr_exact.generators.shrinking import shrink
from csr_exact.messages import theory as texts
from csr_exact.rule.eating import Progress
from csr_exact.rule.solver import InfeasibleError
from csr_exact.wording import listing

BATCH = 50
MOST_SAMPLES = 100_000_000
SMALLER_PROFILES = 500_000


@dataclass(frozen=True)
class Counterexample:
    """An instance on which a claim fails, as found in `ClaimResult.counterexample`.

    Attributes:
        claim: the name of the claim that fails.
        reason: why it fails, in words.
        instance: the instance, in the JSON form.
        split_dependent: whether another split of the ties would avoid the failure.
        certificate: the proof, for `verify`.
        verdict: what `verify` said of it.

    >>> import csr_exact
    >>> csr_exact.claim("strategyproof", agents=3, objects=3, strict=True).counterexample
    <Counterexample: strategyproof, with 3 agents>
    """

    claim: str
    reason: str
    split_dependent: bool
    certificate: Json
    verdict: Verdict

    @property
    def instance(self) -> Json:
        return dict(self.certificate["instance"])

    def __repr__(self) -> str:
        agents = plural(len(self.instance["preferences"]), "agent")
        return f"<Counterexample: {printable(self.claim)}, with {agents}>"


@dataclass(frozen=True)
class Comparison:
    """How one mechanism's outcomes compare with another's, as in `ClaimResult.comparison`.

    Attributes:
        against: the other mechanism's name.
        profiles: at how many the first is "equal", "dominates", is "dominated", or "neither".
        examples: a profile for each of those that occurs.

    >>> import csr_exact
    >>> result = csr_exact.claim("feasible", agents=2, objects=2, against="extended-ps")
    >>> result.comparison.profiles
    {'equal': 9, 'dominates': 0, 'dominated': 0, 'neither': 0}
    """

    against: str
    profiles: Mapping[str, int]
    examples: Mapping[str, Json] = field(repr=False)


@dataclass(frozen=True)
class ClaimResult:
    """The result of `claim`. It is true only if the claims hold on every profile.

    Attributes:
        holds: True or False; or None after a random search that found nothing.
        verdict: the line that starts with HOLDS, REFUTED or NO COUNTEREXAMPLE.
        counterexample: a `Counterexample`, or None.
        claims, mechanism, domain: what was tested, in words.
        profiles: how many profiles were covered.
        classes: how many were solved, one for each symmetry class.
        infeasible: how many profiles have no feasible allocation, and so no outcome to judge.
        resumed: how many classes were taken from a checkpoint.
        failing: with `count`, the number of profiles at which some claim fails.
        split_dependent: those of them at which another split of the ties would do.
        failing_by_claim: the same count, for each claim that fails.
        comparison: with `against`, a `Comparison`.

    >>> import csr_exact
    >>> csr_exact.claim("efficient", agents=2, objects=2)
    <ClaimResult: HOLDS, efficient, for serial-rule, 9 profiles>
    """

    claims: list[str]
    mechanism: str
    domain: str
    holds: bool | None
    profiles: int
    classes: int
    infeasible: int
    resumed: int
    counterexample: Counterexample | None
    failing: int | None = None
    split_dependent: int = 0
    failing_by_claim: Mapping[str, int] = field(default_factory=dict)
    comparison: Comparison | None = None

    def __bool__(self) -> bool:
        return self.holds is True

    def __repr__(self) -> str:
        word = {True: "HOLDS", False: "REFUTED", None: "NO COUNTEREXAMPLE"}[self.holds]
        claims = self.counterexample.claim if self.counterexample else listing(self.claims, 3)
        subject = printable(f"{claims}, for {self.mechanism}")
        return f"<ClaimResult: {word}, {subject}, {plural(self.profiles, 'profile')}>"

    @property
    def verdict(self) -> str:
        if self.counterexample:
            refuted = [*self.failing_by_claim] or [self.counterexample.claim]
            subject = printable(f"{listing(refuted, 12)}, for {self.mechanism}")
            if self.failing is None:
                return f"REFUTED: {subject}"
            return (
                f"REFUTED on {self.failing:,} of {plural(self.profiles, 'profile')} "
                f"({part(self.failing, self.profiles)}; {printable(self.domain)}): {subject}"
            )
        subject = printable(f"{listing(self.claims, 12)}, for {self.mechanism}")
        empty = f", of which {self.infeasible:,} are infeasible" if self.infeasible else ""
        if self.holds is None:
            return (
                f"NO COUNTEREXAMPLE in {plural(self.profiles, 'random profile')}{empty} "
                f"({printable(self.domain)}), which proves nothing: {subject}"
            )
        solved = plural(self.classes, "class", "classes")
        return (
            f"HOLDS on all {plural(self.profiles, 'profile')}{empty} ({solved}; "
            f"{printable(self.domain)}): {subject}"
        )

    def _repr_html_(self) -> str:
        facts: dict[str, object] = {"profiles": self.profiles, "orbits solved": self.classes}
        if self.counterexample:
            facts["reason"] = self.counterexample.reason
            rankings = self.counterexample.instance["preferences"]
            facts |= {f"agent {agent}": ranking for agent, ranking in rankings.items()}
        return notebook.pairs(self.verdict, (), facts)


def part(count: int, total: int) -> str:
    """A part of the total, as an exact fraction and as a percentage."""
    exact = Fraction(count, total)
    about = "" if (1000 * exact).denominator == 1 else "about "
    return f"{exact}, {about}{float(exact):.1%}"


def _counterexample(tester: ClaimTester, instance: Instance) -> Counterexample:
    if not (found := tester.judge(instance)):
        raise InputError(texts.DID_NOT_RECUR())
    claim, (reason, proof, dependent) = found
    name = claim.name
    mechanism = tester.mechanism.name
    # A user's own claim may bear a built-in one's name.
    known = "hypotheses" in proof or (name in CHECKED_CLAIMS and claim is CLAIMS[name])
    facts = {"claim": name, "mechanism": mechanism}
    if known and name not in REFUTED_BY:
        certificate = envelope("counterexample", instance, {**facts, **proof})
    elif known or "steps" not in proof:
        wanted = [REFUTED_BY[name] if known else "feasible"]
        certificate = audit_instance(
            instance, proof, tolerance=0, require=wanted, only_required=True
        ).certificate
        if known:
            certificate = {**certificate, "kind": "counterexample", **facts}
    else:
        # The checker knows no other claim, so the certificate proves only what the outcome is.
        certificate = envelope("serial-rule", instance, proof)
    return Counterexample(name, reason, dependent, certificate, confirm(certificate))


def _first(results: Iterable[UnitResult]) -> tuple[Json | None, bool]:
    """The first firm counterexample, or else the first of any kind; and whether it is firm."""
    listed = list(results)
    firm = next((done.firm for done in listed if done.firm), None)
    return firm or next((t.split_dependent for t in listed if t.split_dependent), None), bool(firm)


def _in_smaller_space(query: ClaimQuery, *, firm: bool) -> Json | None:
    space = query.space
    sizes = product(range(1, space.agents + 1), range(1, space.objects + 1))
    if not space.scalable:
        return None
    for agents, objects in sorted(sizes, key=sum)[:-1]:
        # A size with too little supply, or too many profiles, is passed over.
        with suppress(InputError):
            smaller = replace(space, agents=agents, objects=objects, supplies=space.supplies[:1])
            tester = ClaimTester(replace(query, space=smaller, count=False, against=None))
            if tester.profiles > SMALLER_PROFILES:
                continue
            for unit in tester.units():
                done = tester.work(unit)
                if form := done.firm or (None if firm else done.split_dependent):
                    return form
    return None


def _in_domain(instance: Instance, space: Space) -> bool:
    try:
        space.domain_of(instance).read_profile(instance.source["preferences"], "preferences")
    except InputError:
        return False
    return True


def _shrunk(tester: ClaimTester, form: Json, *, firm: bool) -> Json:
    space = tester.space

    def kept(edited: Json) -> object:
        """What no edit may change, if the instance is to stay in the space."""
        if not space.names_nobody:
            return {**edited, "preferences": list(edited["preferences"])}
        bounds = [(c.get("min"), c.get("max")) for c in edited.get("constraints", [])]
        return bounds, edited.get("outside")

    def still_fails(candidate: Json) -> bool:
        same = kept(candidate) == kept(form)
        same = same and candidate["objects"].items() <= form["objects"].items()
        if not same or not _in_domain(instance := read_instance(candidate), space):
            return False
        try:
            found = tester.judge(instance)
        except InfeasibleError:
            return False
        return found is not None and not (firm and found[1].split_dependent)

    strict = space.kind in ("strict", "single-peaked") and not space.options
    return shrink(form, Domain.of(without="ties" if strict else ()), still_fails)


def _check_options(query: ClaimQuery, random: int | None, jobs: int | None) -> None:
    jobs_fit = jobs is None or 1 <= jobs <= 1024
    if not (query.claims and jobs_fit and (random is None or 1 <= random <= MOST_SAMPLES)):
        raise InputError(texts.BAD_CLAIM_RUN(most=MOST_SAMPLES))
    if query.count and random is not None:
        raise InputError(texts.COUNT_IS_NOT_RANDOM())


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _conclusion(
    tester: ClaimTester, results: list[UnitResult], total: int, resumed: int, *, sampled: bool
) -> ClaimResult:
    """Check that all `total` profiles were covered, and certify the smallest counterexample."""
    query = tester.query
    profiles = sum(done.profiles for done in results)
    form, firm = _first(results)
    if (query.count or not firm) and profiles != total:
        message = f"the classes cover {profiles:,} profiles, not {total:,}"
        raise (
            InputError(f"{message}; the checkpoint is damaged")
            if resumed
            else InternalError(message)
        )
    found = None
    holds = None if sampled else True
    if form:
        smaller = (
            _shrunk(tester, form, firm=firm) if sampled else _in_smaller_space(query, firm=firm)
        )
        found = _counterexample(tester, read_instance(smaller or form))
        holds = False
    domain = query.space.describe()
    if tester.sees_one_split:
        domain += ", ties split as the solver does"
    result = ClaimResult(
        [each.name for each in tester.claims],
        tester.mechanism.name,
        domain,
        holds,
        profiles,
        sum(done.classes for done in results),
        sum(done.infeasible for done in results),
        resumed,
        found,
    )
    return _with_counts(result, tester, results) if query.count else result


def decide(
    query: ClaimQuery,
    *,
    random: int | None = None,
    seed: int | str = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    checkpoint: Path | None = None,
    checkpoint_folder: Path | None = None,
    progress: Progress | None = None,
) -> ClaimResult:
    """Answer a query. The options are those of `csr_exact.claim`."""
    _check_options(query, random, jobs)
    tester = ClaimTester(query)
    units: Sequence[Work]
    if random is None:
        tester.check_declared_symmetry()
        units, total = tester.units(), tester.profiles
    else:
        units = [Batch(f"{seed}/{n}", min(BATCH, random - n)) for n in range(0, random, BATCH)]
        total = random
    fingerprint = digest([query.fingerprint(), random, None if random is None else str(seed)])
    path = checkpoint or (
        checkpoint_folder and os.path.join(checkpoint_folder, f"{fingerprint}.jsonl")
    )
    stored = Checkpoint(path or None, fingerprint)
    resumed = sum(done.classes for done in stored.done.values())
    covered = sum(done.profiles for done in stored.done.values())

    def report(done: UnitResult) -> None:
        nonlocal covered
        covered += done.profiles
        if progress:
            progress(covered / total)

    results = Schedule(tester, units, stored, report).run(jobs or _cores(), scheduler)
    result = _conclusion(tester, results, total, resumed, sampled=random is not None)
    if path and not checkpoint:
        with suppress(FileNotFoundError):
            os.unlink(path)
    return result


def _with_counts(
    result: ClaimResult, tester: ClaimTester, results: list[UnitResult]
) -> ClaimResult:
    counts = sum((Counter(done.counts) for done in results), Counter[str]())
    examples = {key: found for t in reversed(results) for key, found in t.examples.items()}
    relations = {key: counts[key] for key in RELATIONS}
    against = tester.against
    by_claim = {name: counts[f"claim {name}"] for name in (*result.claims, "feasible")}
    return replace(
        result,
        failing=counts[FAILING],
        split_dependent=counts[FAILING] - counts[FIRMLY],
        failing_by_claim={name: count for name, count in by_claim.items() if count},
        comparison=Comparison(against.name, relations, examples) if against else None,
    )
