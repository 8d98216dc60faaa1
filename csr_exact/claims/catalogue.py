"""The built-in claims. Each looks at one case, and returns what refutes it there, or None.

The rule fixes shares, not how an agent's share of a tie is split. A claim about it is judged for
every split, which is also what makes the claim the same under any renaming.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property, partial
from itertools import permutations, starmap
from typing import NamedTuple

from checkers import Instance
from checkers.core.errors import quote
from checkers.core.rationals import Number, brief, number_json
from checkers.model.allocation import read_allocation, shares
from checkers.model.feasibility import row_slacks
from checkers.properties import axioms, pareto
from checkers.properties.agent_types import Types
from checkers.properties.equity import allowance
from checkers.properties.hypotheses import Hypothesis
from checkers.properties.incentives import small_change
from checkers.properties.joint import liars
from checkers.properties.renaming import Renaming
from checkers.rule import dominance
from checkers.rule.prices import Multipliers
from checkers.rule.redundancy import read_set_aside
from csr_exact.auditing import efficiency
from csr_exact.auditing.implied import implied_rows
from csr_exact.certificates import Json
from csr_exact.claims.outcomes import MechanismOutcome, Share, top_shares
from csr_exact.claims.related import RelatedOutcomes
from csr_exact.claims.rounds import Runs, leximin_shares
from csr_exact.generators.own_axioms import OwnAxiom
from csr_exact.integer.packing import mixture
from csr_exact.rule.printed import run_printed
from csr_exact.wording import listing


class ClaimFailure(NamedTuple):
    reason: str
    proof: Json  # the outcome, and any misreport or renaming
    split_dependent: bool = False  # whether another split of the ties would avoid it


class ClaimCase:
    """An instance, its outcome, and a way to get the outcomes under misreports and renamings."""

    def __init__(
        self,
        outcome: MechanismOutcome,
        misreports: Callable[[int], Iterable[MechanismOutcome]],
        renamed: Callable[[str], Iterable[tuple[Renaming, MechanismOutcome]]] = lambda _: (),
        related: Callable[[], RelatedOutcomes] | None = None,
    ) -> None:
        self._related = related
        self.outcome = outcome
        self.misreports = misreports
        self.renamed = renamed
        self.instance: Instance = outcome.instance

    @cached_property
    def related(self) -> RelatedOutcomes:
        assert self._related, "the case is part of a domain"
        return self._related()

    @cached_property
    def runs(self) -> Runs:
        return Runs(self.instance)

    @cached_property
    def types(self) -> Types:
        return Types(self.instance, read_set_aside(self.instance, implied_rows(self.instance)))

    def refute(self, reason: str) -> ClaimFailure:
        return ClaimFailure(reason, self.outcome.proof)


def firmest(refutations: Iterable[ClaimFailure]) -> ClaimFailure | None:
    """The first failure that does not depend on the split of a tie, or else the first of all."""
    first = None
    for refutation in refutations:
        if not refutation.split_dependent:
            return refutation
        first = first or refutation
    return first


def feasible(case: ClaimCase) -> ClaimFailure | None:
    return case.refute(case.outcome.violation) if case.outcome.violation else None


def efficient(case: ClaimCase) -> ClaimFailure | None:
    instance = case.instance
    outcome = case.outcome
    slacks = row_slacks(instance, outcome.allocation)
    steps: Sequence[Multipliers]
    if outcome.mechanism.by_shares:
        steps = outcome.steps.multipliers
    else:
        found = efficiency.search(
            instance, outcome.allocation.units, [slack == 0 for slack in slacks]
        )
        if not isinstance(found, efficiency.Prices):
            return case.refute("another feasible allocation stochastically dominates the outcome")
        steps = [{instance.row_index[label]: y for label, y in found.multipliers.items()}]
    dominance.check_efficient(instance, outcome.allocation, slacks, steps)
    return None


def ex_post_efficient(case: ClaimCase) -> ClaimFailure | None:
    instance = case.instance
    allocation = case.outcome.allocation
    agents = range(len(instance.agents))
    cells = {(i, o): p for i in agents for o, p in allocation.probabilities(i).items()}
    found = mixture(pareto.optimal_assignments(instance), cells)
    if found.weights:
        return None
    values: Json = {name: {} for name in instance.agents}
    for (agent, item), value in found.values.items():
        values[instance.agents[agent]][instance.objects[item]] = number_json(value)
    reason = "the outcome is no lottery over Pareto-optimal assignments"
    return ClaimFailure(reason, {**case.outcome.proof, "cells": values})


def _envies(
    case: ClaimCase, groups: Iterable[Sequence[int]], *, weighted: bool = False
) -> Iterator[ClaimFailure]:
    """Envy within each group. With `weighted`, it allows for tiers, speeds and demands."""
    instance = case.instance
    outcome = case.outcome
    scale = case.outcome.allocation.scale
    for group in groups:
        tops = {agent: top_shares(instance, agent, agent) for agent in group}
        owned = {agent: [outcome.bounds(share)[0] for share in tops[agent]] for agent in group}
        for agent, other in permutations(group, 2):
            ratio: Number | None = allowance(instance, agent, other) if weighted else 1
            enough = scale * instance.demands[agent if weighted else other]
            for (_, items), own in zip(tops[agent], owned[agent], strict=True):
                if ratio is None or own >= enough:
                    break
                least, most = outcome.bounds(theirs := Share(other, items))
                if most <= own * ratio:
                    continue
                low = Fraction(least, scale)
                high = Fraction(most, scale)
                proof = outcome.proof
                if least < most:
                    high, proof = outcome.split([theirs], 1) or (high, proof)
                    low, _ = outcome.split([theirs], -1) or (low, proof)
                if high * scale > own * ratio:
                    best = [
                        item for tie in instance.classes(agent) for item in tie if item in items
                    ]
                    reason = (
                        f"{instance.name_agent(agent)} has {brief(Fraction(own, scale))} of her "
                        f"top set ({listing([*map(instance.name_object, best)])}), and "
                        f"{instance.name_agent(other)} has {brief(high)}"
                    )
                    yield ClaimFailure(reason, proof, low * scale <= own * ratio)


def envy_free(case: ClaimCase) -> ClaimFailure | None:
    return firmest(_envies(case, [range(len(case.instance.agents))]))


def same_type_envy_free(case: ClaimCase) -> ClaimFailure | None:
    return firmest(_envies(case, case.types.members, weighted=True))


def _weak_envies(case: ClaimCase) -> Iterator[ClaimFailure]:
    instance = case.instance
    outcome = case.outcome
    for agent, other in permutations(range(len(instance.agents)), 2):
        theirs = top_shares(instance, agent, other)
        if found := _gain(outcome, theirs, outcome.shares[agent], weak=True):
            whose = f"the lottery of {instance.name_agent(other)}"
            yield ClaimFailure(
                f"for {instance.name_agent(agent)}, {whose} dominates her own", *found
            )


def weakly_envy_free(case: ClaimCase) -> ClaimFailure | None:
    return firmest(_weak_envies(case))


def equal_treatment(case: ClaimCase) -> ClaimFailure | None:
    allocation = case.outcome.allocation
    types = case.types.members
    if broken := axioms.unfair("equal-treatment", case.instance, allocation, types):
        pair = " and ".join(quote(broken.about[key]) for key in ("agent", "other"))
        return case.refute(f"agents {pair} are alike, but have different shares")
    return None


def equal_division(case: ClaimCase) -> ClaimFailure | None:
    if broken := axioms.unfair("equal-division", case.instance, case.outcome.allocation):
        return case.refute(
            f"agent {quote(broken.about['agent'])} has less of her top {broken.about['classes']} "
            "class(es) than equal division would give her"
        )
    return None


def non_wasteful(case: ClaimCase) -> ClaimFailure | None:
    if broken := axioms.wasted("non-wasteful", case.instance, case.outcome.allocation):
        agent, has, prefers = map(quote, broken.about.values())
        return case.refute(f"agent {agent} has some of {has}, but prefers {prefers}, which is left")
    return None


def unanimous(case: ClaimCase) -> ClaimFailure | None:
    if broken := axioms.wasted("unanimous", case.instance, case.outcome.allocation):
        agent = quote(broken.about["agent"])
        return case.refute(f"all can have their first choices, but agent {agent} does not get hers")
    return None


def _jointly(axiom: str, case: ClaimCase) -> ClaimFailure | None:
    def failure(broken: Hypothesis, proof: Json, dependent: bool) -> ClaimFailure:
        names = [quote(case.instance.agents[agent]) for agent in liars(*broken.profiles)]
        reason = f"the misreport by {listing(names)} "
        if axiom == axioms.BY_GROUPS:
            reason += "gets someone more of a true top set, and leaves no liar surely worse off"
        else:
            holder = case.instance.name_agent(broken.condition.about["holder"] - 1)
            place = broken.condition.about["class"]
            reason += (
                f"is only below her class {place}, but changes what {holder} has of that class"
            )
        return ClaimFailure(reason, proof, dependent)

    return firmest(starmap(failure, case.related.broken(case.related.by_joint_axiom(axiom))))


def by_own_axiom(axiom: OwnAxiom, case: ClaimCase) -> ClaimFailure | None:
    related = case.related
    return firmest(
        ClaimFailure(
            f"a condition of {axiom.label} fails", proof | related.stating(axiom.label, h), d
        )
        for h, proof, d in related.broken(related.by_own_axiom(axiom))
    )


def equals_eps(case: ClaimCase) -> ClaimFailure | None:
    from checkers.reference.extended_ps import extended_ps

    instance = case.instance
    if shares(instance, case.outcome.allocation) == shares(instance, extended_ps(instance)):
        return None
    return case.refute("the shares differ from those of extended probabilistic serial")


def leximin(case: ClaimCase) -> ClaimFailure | None:
    if case.outcome.shares == leximin_shares(case.instance):
        return None
    return case.refute("the shares are not the leximin maximum")


def _gain(
    lie: MechanismOutcome, shares: list[Share], truth: list[Fraction], *, weak: bool
) -> tuple[Json, bool] | None:
    """Find a split of the outcome `lie` in which these shares are better than `truth`.

    Returns its proof, and whether some other split has no gain; or None.
    """
    scale = lie.allocation.scale
    least, most = zip(*(lie.bounds(share) for share in shares), strict=True)

    def gains(units: Sequence[int]) -> bool:
        gaps = [u * t.denominator - t.numerator * scale for u, t in zip(units, truth, strict=True)]
        return max(gaps) > 0 and not (weak and min(gaps) < 0)

    if gains(least):
        return lie.proof, False
    if not gains(most):
        return None
    pairs = list(zip(shares, truth, strict=True))
    if weak:
        best = lie.split(shares, 1, [(share, ">=", t) for share, t in pairs])
        best = best if best and best[0] > sum(truth) else None
        loses = best and any((low := lie.split([s], -1)) and low[0] < t for s, t in pairs)
    else:
        best = next((b for s, t in pairs if (b := lie.split([s], 1)) and b[0] > t), None)
        loses = False
    if best is None:
        return None
    return best[1], bool(loses or lie.split([], 1, [(share, "<=", t) for share, t in pairs]))


def _with_misreport(truthful: Json, name: str, lie: MechanismOutcome, lying: Json) -> Json:
    ranking = lie.instance.source["preferences"][name]
    return {**truthful, "misreport": {"agent": name, "ranking": ranking, **lying}}


def _manipulations(case: ClaimCase, *, weak: bool) -> Iterator[ClaimFailure]:
    instance = case.instance
    for agent, name in enumerate(instance.agents):
        tops = top_shares(instance, agent, agent)
        truth = case.outcome.shares[agent]
        if truth[0] < instance.demands[agent]:
            for lie in case.misreports(agent):
                if found := _gain(lie, tops, truth, weak=weak):
                    proof = _with_misreport(case.outcome.proof, name, lie, found[0])
                    yield ClaimFailure(
                        f"agent {quote(name)} gains by misreporting", proof, found[1]
                    )


def strategyproof(case: ClaimCase) -> ClaimFailure | None:
    return firmest(_manipulations(case, weak=False))


def weakly_strategyproof(case: ClaimCase) -> ClaimFailure | None:
    return firmest(_manipulations(case, weak=True))


def _small_changes(case: ClaimCase, axiom: str) -> Iterator[ClaimFailure]:
    instance = case.instance
    outcome = case.outcome
    for agent, name in enumerate(instance.agents):
        for lie in case.misreports(agent):
            change = small_change(*(tuple(i.classes(agent)) for i in (instance, lie.instance)))
            if change is None:
                continue
            # If the misreport breaks a tie, the verdict can depend on how that tie was split.
            # So try the splits that give her the most and the least of the raised objects.
            raised = Share(agent, change.raised)
            splits = [outcome.proof]
            if axiom == "swap-monotonic" and len(set(outcome.bounds(raised))) > 1:
                splits = [found[1] for sign in (1, -1) if (found := outcome.split([raised], sign))]
            lying = lie.instance, lie.allocation
            broken = [
                proof
                for proof in splits
                if axioms.manipulated(
                    axiom, agent, (instance, read_allocation(instance, proof)), lying
                )
            ]
            if broken:
                proof = _with_misreport(broken[0], name, lie, lie.proof)
                yield ClaimFailure(
                    f"agent {quote(name)} makes a small change", proof, broken != splits
                )


def _under_small_changes(axiom: str, case: ClaimCase) -> ClaimFailure | None:
    return firmest(_small_changes(case, axiom))


def _under_renaming(axiom: str, case: ClaimCase) -> ClaimFailure | None:
    instance = case.instance
    outcome = case.outcome
    for renaming, other in case.renamed(axiom):
        for agent, image in enumerate(renaming.agents):
            if outcome.mechanism.by_shares:
                same = outcome.shares[agent] == other.shares[image]
            else:
                held = outcome.allocation.probabilities(agent)
                theirs = other.allocation
                same = {renaming.item(o): p for o, p in held.items()} == theirs.probabilities(image)
            if not same:
                renamed = {"renaming": renaming.as_json(instance), **other.proof}
                reason = f"the lottery of {instance.name_agent(agent)} does not follow the renaming"
                return ClaimFailure(reason, {**outcome.proof, "renamed": renamed})
    return None


def lemma_2(case: ClaimCase) -> ClaimFailure | None:
    for state in case.runs.states.values():
        for bottleneck in state.bottlenecks:
            if gain := case.runs.gain_within(state, bottleneck):
                return case.refute(
                    f"at lambda {brief(state.value)}, a bottleneck can gain {brief(gain)}"
                )
    return None


def round_bound(case: ClaimCase) -> ClaimFailure | None:
    if case.runs.longest <= len(case.instance.agents) * len(case.instance.objects):
        return None
    return case.refute(f"a run takes {case.runs.longest} rounds")


def bottleneck_independent(case: ClaimCase) -> ClaimFailure | None:
    if all(shares == case.outcome.shares for shares in case.runs.outcomes()):
        return None
    return case.refute("some choice of bottleneck sets gives other shares")


def minimal_bottleneck(case: ClaimCase) -> ClaimFailure | None:
    index = case.instance.agent_index
    promises = frozenset[tuple[int, int, Fraction]]()
    for step in run_printed(case.instance).rounds[:-1]:
        found = tuple(index[name] for name in step.bottleneck)
        if found not in case.runs.states[promises].bottlenecks:
            return case.refute(f"at lambda {brief(step.value)}, Algorithm 2's set is not minimal")
        promises |= {(index[name], level, share) for name, level, share in step.promises}
    return None


class Claim(NamedTuple):
    name: str
    statement: str
    test: Callable[[ClaimCase], ClaimFailure | None]
    symmetry: tuple[bool, bool] = (True, True)
    rule_only: bool = False
    reads_cells: bool = False  # it is judged on the one split of each tie that the solver gives


def _axiom(
    name: str,
    test: Callable[[ClaimCase], ClaimFailure | None],
    symmetry: tuple[bool, bool] = (True, True),
) -> Claim:
    return Claim(name, axioms.AXIOMS[name].statement, test, symmetry, False, name in axioms.JOINT)


CLAIMS = {
    claim.name: claim
    for claim in (
        Claim("feasible", "the outcome is feasible", feasible),
        _axiom("efficient", efficient),
        _axiom("ex-post-efficient", ex_post_efficient),
        _axiom("non-wasteful", non_wasteful),
        _axiom("unanimous", unanimous),
        _axiom("envy-free", envy_free),
        _axiom("same-type-envy-free", same_type_envy_free),
        _axiom("weakly-envy-free", weakly_envy_free),
        _axiom("equal-treatment", equal_treatment),
        _axiom("equal-division", equal_division),
        _axiom("strategyproof", strategyproof),
        _axiom("weakly-strategyproof", weakly_strategyproof),
        *(
            _axiom(name, partial(_under_small_changes, name))
            for name in ("upper-invariant", "lower-invariant", "swap-monotonic")
        ),
        *(_axiom(name, partial(_jointly, name)) for name in axioms.JOINT),
        # Each tests every renaming of its own kind, and may not assume the other symmetry.
        _axiom("anonymous", partial(_under_renaming, "anonymous"), (True, False)),
        _axiom("neutral", partial(_under_renaming, "neutral"), (False, True)),
        Claim("equals-eps", "its shares are those of extended PS", equals_eps),
        Claim("leximin", "its shares are the leximin maximum", leximin),
        Claim("lemma-2", "no bottleneck agent can gain alone (Lemma 2)", lemma_2, rule_only=True),
        Claim("round-bound", "every run has at most n * rho rounds", round_bound, rule_only=True),
        Claim(
            "bottleneck-independent",
            "every run gives the same shares",
            bottleneck_independent,
            rule_only=True,
        ),
        # Algorithm 2 goes through the agents in order, so they may not be renamed.
        Claim(
            "minimal-bottleneck",
            "Algorithm 2 finds a minimal set",
            minimal_bottleneck,
            (False, True),
            True,
        ),
    )
}
