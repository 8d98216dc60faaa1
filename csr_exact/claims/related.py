"""Claims that are tested by their conditions: the joint axioms, and a user's own."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, islice

from checkers import Instance
from checkers.core import limits
from checkers.linear.cases import Linear, Terms
from checkers.properties.axioms import BY_GROUPS, JOINT
from checkers.properties.conditions import cells_of_each, first_unmet
from checkers.properties.hypotheses import Hypothesis
from checkers.properties.joint import liars
from checkers.properties.renaming import Profile
from csr_exact.certificates import Json
from csr_exact.claims.outcomes import MechanismOutcome
from csr_exact.generators.own_axioms import DomainReports, OwnAxiom, hypotheses_json

MOST_JOINT_MISREPORTS = 50_000


def _least(terms: Terms, outcomes: Sequence[MechanismOutcome]) -> Fraction:
    """A lower bound on a sum, however the ties are split."""
    return sum(
        (
            Fraction(units, outcomes[n].allocation.scale)
            * min(terms.get((n, i, o), 0) for o in tie)
            for n, i in {variable[:2] for variable in terms}
            for tie, units in outcomes[n].portions[i]
        ),
        Fraction(0),
    )


def _fails_firmly(statement: Linear, outcomes: Sequence[MechanismOutcome]) -> bool:
    terms, relation, bound = statement
    low = _least(terms, outcomes)
    if relation == "=":
        return low > bound or -_least({v: -c for v, c in terms.items()}, outcomes) < bound
    return low >= bound if relation == "<" else low > bound


class RelatedOutcomes:
    """One outcome's place in its domain, and the mechanism's outcomes at other profiles."""

    def __init__(
        self,
        reports: DomainReports,
        outcome: MechanismOutcome,
        outcome_at: Callable[[Instance, Json], MechanismOutcome | None],
    ) -> None:
        self.reports = reports
        self.domain = reports.domain
        self.outcome = outcome
        self._outcome_at = outcome_at
        self.profile = self.domain.read_profile(outcome.instance.source["preferences"], "profile")

    def _at(self, profile: Profile) -> MechanismOutcome | None:
        if profile == self.profile:
            return self.outcome
        return self._outcome_at(self.outcome.instance, self.domain.profile_json(profile))

    def _by_groups(self) -> Iterator[Profile]:
        """Every other profile, those first in which the fewest agents misreport."""
        domain = self.domain
        own = self.profile
        if domain.size <= MOST_JOINT_MISREPORTS:
            yield from sorted(domain.profiles(), key=lambda other: len(liars(own, other)))
            return
        # Pairs of agents may yet refute the claim.
        singles = list(domain.related(own))
        pairs = (b for a in singles for b in domain.related(a))
        yield from dict.fromkeys(islice(chain(singles, pairs), MOST_JOINT_MISREPORTS // 5))
        what = "the count of joint misreports (a smaller size may refute the claim)"
        limits.enforce(min(domain.size, 10**30), MOST_JOINT_MISREPORTS, what)

    def by_joint_axiom(self, axiom: str) -> Iterator[Hypothesis]:
        domain = self.domain
        own = self.profile
        others = self._by_groups() if axiom == BY_GROUPS else domain.related(own)
        for other in others:
            for condition in JOINT[axiom](domain.in_full(own), domain.in_full(other)):
                yield Hypothesis((own, other), condition)

    def by_own_axiom(self, axiom: OwnAxiom) -> list[Hypothesis]:
        return axiom.at(self.reports, self.profile)

    def broken(self, conditions: Iterable[Hypothesis]) -> Iterator[tuple[Hypothesis, Json, bool]]:
        """Each that fails, with the outcomes' proof, and whether the split of a tie may matter."""
        profiles: tuple[Profile, ...] = ()
        outcomes: list[MechanismOutcome] = []
        point = None
        for hypothesis in conditions:
            if hypothesis.profiles != profiles:
                profiles = hypothesis.profiles
                outcomes = [*filter(None, map(self._at, profiles))]
                point = cells_of_each([outcome.allocation for outcome in outcomes])
            if point and len(outcomes) == len(profiles) and first_unmet(hypothesis[1:], *point):
                firm = all(
                    any(_fails_firmly(statement, outcomes) for statement in alternative)
                    for alternative in hypothesis.condition.alternatives
                )
                related = [
                    {"profile": self.domain.profile_json(profile), **outcome.proof}
                    for profile, outcome in zip(hypothesis.profiles[1:], outcomes[1:], strict=True)
                ]
                proof = {**self.domain.heading(), **self.outcome.proof, "related": related}
                yield hypothesis, proof, not firm

    def stating(self, label: str, hypothesis: Hypothesis) -> Json:
        groups = hypotheses_json(self.domain.setting, self.domain, [hypothesis])
        return {"hypotheses": {label: groups}}
