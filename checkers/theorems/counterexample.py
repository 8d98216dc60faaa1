"""A counterexample: outcomes of a mechanism that break a claim.

It is one outcome that lacks a property, two that differ by a misreport or by a renaming, or some at
`related` profiles that break a joint axiom or a stated hypothesis. Steps prove that an outcome is
the rule's. Of any other mechanism the outcomes are taken as given, and the fact says so.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from checkers.audits import audit
from checkers.core import shapes
from checkers.core.errors import FalseClaimError, InputError, quote, require
from checkers.core.rationals import Number, brief, number_text
from checkers.model.allocation import Allocation, agent_shares, read_allocation
from checkers.model.facts import SUBMITTED, Fact, Record
from checkers.model.feasibility import check_feasible
from checkers.model.instance import Instance, Tie
from checkers.model.reader import read_instance
from checkers.properties import axioms, pareto
from checkers.properties.conditions import Condition, cells_of, cells_of_each, first_unmet, top_sets
from checkers.properties.hypotheses import is_stated
from checkers.properties.incentives import Ranking, small_change
from checkers.properties.joint import liars
from checkers.properties.renaming import Renaming
from checkers.rule import serial_rule
from checkers.theorems.domains import PreferenceDomain
from checkers.theorems.mechanisms import CERTIFIED
from checkers.theorems.question import QUESTION_KEYS, read_question

if TYPE_CHECKING:
    from checkers.evidence import Evidence

UNDERSTOOD = ("demand", "tiers", "speeds")
# The property that an audit must find to fail.
REFUTED_BY = {
    **{name: name for name in ("feasible", "efficient", *axioms.FAIRNESS, *axioms.WASTE)},
    "equals-eps": "extended-ps",
    "leximin": "serial-rule",
}
MANIPULATIONS = tuple(axioms.INCENTIVES)
RENAMINGS = ("anonymous", "neutral")
CLAIMS = (*REFUTED_BY, "ex-post-efficient", *MANIPULATIONS, *RENAMINGS, *axioms.JOINT)
_PROOF = ("steps", "weights")
Json = Mapping[str, Any]


class Misreport(NamedTuple):
    agent: int
    instance: Instance
    allocation: Allocation
    objects: Tie  # her share of these shows the fault
    before: Fraction
    after: Fraction


class Renamed(NamedTuple):
    renaming: Renaming
    instance: Instance
    allocation: Allocation


class _Shown(NamedTuple):
    outcome: Record
    words: str
    witness: Json
    evidence: "Evidence"


def misreported(instance: Instance, agent: str, ranking: object) -> Instance:
    preferences = {**instance.source["preferences"], agent: ranking}
    return read_instance({**instance.source, "preferences": preferences})


def _outcome(instance: Instance, proof: Json, mechanism: str) -> Record:
    require(mechanism != "extended-ps" or instance.unconstrained, "extended PS has no constraints")
    require(
        mechanism not in CERTIFIED or "steps" in proof, "an outcome of the rule needs its steps"
    )
    if "steps" in proof:
        record = serial_rule.outcome_record(instance, proof)
        return replace(record, facts=tuple(replace(fact, implied=True) for fact in record.facts))
    allocation = read_allocation(instance, proof)
    check_feasible(instance, allocation)
    feasible = Fact("feasible", True, SUBMITTED, "the allocation is feasible", implied=True)
    return Record(instance, (feasible,), {SUBMITTED: allocation})


def _faulty_share(
    truth: Ranking,
    lie: Ranking,
    broken: Condition,
    shares: Callable[[Tie], tuple[Fraction, Fraction]],
) -> tuple[Tie, str]:
    """After a small change: objects of which her share is not as it should be, and why."""
    if "classes" in broken.about:
        return truth[broken.about["classes"] - 1], ", although its place is the same"
    change = small_change(truth, lie)
    assert change, "only a small change has this condition"
    if Fraction.__lt__(*shares(change.raised)):
        return change.lowered, ", which should fall since her lottery changes"
    return change.raised, ", which should rise since her lottery changes"


def _check_misreport(instance: Instance, body: Json, claim: str, mechanism: str) -> _Shown:
    shapes.record(body, "certificate", ("allocation", "misreport"), _PROOF)
    lie = shapes.record(body["misreport"], "misreport", ("agent", "ranking", "allocation"), _PROOF)
    agent = shapes.lookup(instance.agent_index, lie["agent"], "misreport", "agent")
    other = misreported(instance, lie["agent"], lie["ranking"])
    require(other.objects == instance.objects, "the misreport changes the objects")
    outcome = _outcome(instance, body, mechanism)
    before, after = (r.allocations[SUBMITTED] for r in (outcome, _outcome(other, lie, mechanism)))

    def shares(items: Tie) -> tuple[Fraction, Fraction]:
        old, new = (
            Fraction(sum(x.units[agent].get(o, 0) for o in items), x.scale) for x in (before, after)
        )
        return old, new

    truth = tuple(instance.classes(agent))
    weak = claim == "weakly-strategyproof"
    gains = [(n, top) for n, top in enumerate(top_sets(truth), 1) if Fraction.__lt__(*shares(top))]
    broken = axioms.manipulated(claim, agent, (instance, before), (other, after))
    if claim.endswith("strategyproof"):
        require(gains, "the misreport gains nothing")
        require(broken, "the misreport also loses")
        (count, items) = gains[0]
        remark = ", and lowers none" if weak else ""
        what = f"raises her share of her top {count} class(es)"
    elif broken is None:
        raise FalseClaimError(f"the misreport does not show that it is not {claim}")
    else:
        items, remark = _faulty_share(truth, tuple(other.classes(agent)), broken, shares)
        what = f"takes her share of {', '.join(map(instance.name_object, items))}"
    (old, new) = shares(items)
    names = [instance.objects[item] for item in items]
    who = instance.name_agent(agent)
    words = f"by misreporting, {who} {what} from {brief(old)} to {brief(new)}{remark}"
    witness = {"agent": lie["agent"], "ranking": other.source["preferences"][lie["agent"]]}
    witness |= {"objects": names, "before": number_text(old), "after": number_text(new)}
    return _Shown(
        outcome, words, witness, {"misreport": Misreport(agent, other, after, items, old, new)}
    )


def _check_renaming(instance: Instance, body: Json, claim: str, mechanism: str) -> _Shown:
    shapes.record(body, "certificate", ("allocation", "renamed"), _PROOF)
    given = shapes.record(body["renamed"], "renamed", ("renaming", "allocation"), _PROOF)
    # Where objects may be unacceptable, every ranking lists the outside option.
    unacceptable = (
        instance.source.get("outside") in instance.source["preferences"][instance.agents[0]]
    )
    domain = PreferenceDomain(instance, "ties", {"unacceptable": unacceptable})
    renaming = domain.read_renaming(given["renaming"], "renaming")
    require(renaming.axioms == [claim], f"being {claim} does not cover this renaming")
    profile = domain.read_profile(instance.source["preferences"], "preferences")
    other = domain.at(renaming.profile(profile))
    outcome = _outcome(instance, body, mechanism)
    before, after = (r.allocations[SUBMITTED] for r in (outcome, _outcome(other, given, mechanism)))
    for agent, image in enumerate(renaming.agents):
        # The rule fixes only shares, so two ways to split a tie show nothing about it.
        if mechanism in CERTIFIED:
            same = agent_shares(instance, before, agent) == agent_shares(other, after, image)
        else:
            moved = {renaming.item(o): p for o, p in before.probabilities(agent).items()}
            same = moved == after.probabilities(image)
        if not same:
            words = f"the lottery of {instance.name_agent(agent)} does not follow a renaming"
            witness = {"agent": instance.agents[agent], "renaming": dict(given["renaming"])}
            return _Shown(outcome, words, witness, {"renamed": Renamed(renaming, other, after)})
    raise FalseClaimError("the outcome follows the renaming")


def _check_related(instance: Instance, body: Json, claim: str, mechanism: str) -> _Shown:
    shapes.record(body, "certificate", ("allocation", "related"), (*_PROOF, *QUESTION_KEYS))
    asked = read_question(instance, {**body, "axioms": []})
    if (
        (domain := asked.domain) is None
        or "axioms" in body
        or list(asked.stated) not in ([claim], [])
    ):
        raise InputError("expected a domain, no axioms, and no hypotheses but the claim")
    own = domain.read_profile(instance.source["preferences"], "preferences")
    records = {own: _outcome(domain.at(own), body, mechanism)}
    for data in shapes.sequence(body["related"], "related"):
        proof = dict(shapes.record(data, "related", ("profile", "allocation"), _PROOF))
        profile = asked.profile_in(proof, "related")
        require(profile not in records, "a profile is listed twice")
        records[profile] = _outcome(domain.at(profile), proof, mechanism)
    if claim in asked.stated:
        words = f"the outcomes do not meet {asked.stated[claim].words}"
        listed = asked.stated[claim].hypotheses
        conditions = [each.condition for each in listed if each.profiles == tuple(records)]
    else:
        require(claim in axioms.JOINT and len(records) == 2, "expected one related profile")
        conditions = list(axioms.JOINT[claim](*map(domain.in_full, records)))
        who = (instance.name_agent(agent) for agent in liars(*records))
        words = f"the outcomes break it under a misreport by {' and '.join(who)}"
    outcomes = [(domain.at(p), record.allocations[SUBMITTED]) for p, record in records.items()]
    broken = first_unmet(conditions, *cells_of_each([allocation for _, allocation in outcomes]))
    if broken is None:
        raise FalseClaimError(f"the outcomes do not show that it is not {claim}")
    return _Shown(records[own], words, {}, {"related": outcomes, "breach": broken, "asked": asked})


def _check_no_lottery(instance: Instance, body: Json, mechanism: str) -> _Shown:
    shapes.record(body, "certificate", ("allocation", "cells"), _PROOF)
    outcome = _outcome(instance, body, mechanism)
    allocation = outcome.allocations[SUBMITTED]
    weights = cells_of(read_allocation(instance, {"allocation": body["cells"]}))
    within = Condition({}, pareto.within_optimal(pareto.optimal_assignments(instance), weights))
    beyond = not within.is_met(cells_of(allocation), allocation.scale)
    require(beyond, "the weighted sum is no larger than in a Pareto-optimal assignment")
    return _Shown(outcome, "the outcome is no lottery over Pareto-optimal assignments", {}, {})


def _check_audit(instance: Instance, body: Json, claim: str, mechanism: str) -> _Shown:
    require(mechanism != "extended-ps" or instance.unconstrained, "extended PS has no constraints")
    record = audit.proved(instance, body)
    require(record.holds(REFUTED_BY[claim]) is False, f"the audit does not refute {claim}")
    is_outcome = mechanism not in CERTIFIED or record.holds("serial-rule")
    require(is_outcome, "the allocation is not the rule's")
    quiet = tuple(replace(fact, implied=True) for fact in record.facts)
    return _Shown(replace(record, facts=quiet), record.line, {}, {})


def _counted_by(condition: Condition) -> list[tuple[Any, Mapping[int, Number]]]:
    """For each statement and each holder in it, the holder and her coefficient of each object."""
    found: list[tuple[Any, Mapping[int, Number]]] = []
    for alternative in condition.alternatives:
        for statement in alternative:
            by_holder: dict[Any, dict[int, Number]] = {}
            variable: Any
            for variable, coefficient in statement.terms.items():
                by_holder.setdefault(variable[:-1], {})[variable[-1]] = coefficient
            found += by_holder.items()
    return found


def _splits_a_tie(
    instance: Instance, allocation: Allocation, agent: int, weights: Mapping[int, Number]
) -> bool:
    """Whether the weighted sum of her chances could change, with her shares as they are."""
    held = allocation.units[agent]
    for tie in instance.classes(agent):
        if any(item in held for item in tie) and len({weights.get(o, 0) for o in tie}) > 1:
            return True
    return False


def _rests_on_a_split(instance: Instance, claim: str, shown: _Shown) -> bool:
    """Whether the fault is in how a tie is split. The rule fixes only the shares."""
    record = shown.outcome
    evidence = shown.evidence
    allocation = record.allocations[SUBMITTED]
    if "breach" in evidence:
        for (position, agent), weights in _counted_by(evidence["breach"]):
            profile, outcome = evidence["related"][position]
            if _splits_a_tie(profile, outcome, agent, weights):
                return True
        return False
    if "misreport" in evidence:
        lie = evidence["misreport"]
        counted = [lie.objects]
        if claim in ("weakly-strategyproof", "swap-monotonic"):
            counted += top_sets(instance.classes(lie.agent))
        return any(
            _splits_a_tie(*pair, lie.agent, dict.fromkeys(items, 1))
            for pair in ((instance, allocation), (lie.instance, lie.allocation))
            for items in counted
        )
    fact = record.fact(claim)
    if fact is None or "envies" not in fact.witness:
        return False
    agent, other = (instance.agent_index[fact.witness[key]] for key in ("agent", "envies"))
    tops = list(top_sets(instance.classes(agent)))
    if claim != "weakly-envy-free":
        tops = [tops[fact.witness["classes"] - 1]]
    return any(_splits_a_tie(instance, allocation, other, dict.fromkeys(top, 1)) for top in tops)


def proved(instance: Instance, body: Json) -> Record:
    rest = dict(body)
    labels = shapes.mapping(rest.get("hypotheses", {}), "hypotheses")
    claim = shapes.choice(rest.pop("claim", None), "claim", [*CLAIMS, *filter(is_stated, labels)])
    mechanism = shapes.name(rest.pop("mechanism", None), "mechanism")
    if claim in axioms.JOINT or is_stated(claim):
        shown = _check_related(instance, rest, claim, mechanism)
    elif claim in MANIPULATIONS:
        shown = _check_misreport(instance, rest, claim, mechanism)
    elif claim in RENAMINGS:
        shown = _check_renaming(instance, rest, claim, mechanism)
    elif claim == "ex-post-efficient":
        shown = _check_no_lottery(instance, rest, mechanism)
    else:
        shown = _check_audit(instance, rest, claim, mechanism)
    scope = {"mechanism": mechanism, "outcomes": "proved" if mechanism in CERTIFIED else "given"}
    source = "" if mechanism in CERTIFIED else ", if the allocations given are its outcomes"
    if mechanism in CERTIFIED and _rests_on_a_split(instance, claim, shown):
        source = ", for one way to split ties"
        scope["ties"] = "split one way"
    what = "a stated hypothesis" if is_stated(claim) else claim
    statement = f"{what} fails for {quote(mechanism)}{source}; {shown.words}"
    audited = shown.outcome.fact(claim)
    witness = audited.witness if audited else shown.witness
    fact = Fact(claim, False, "mechanism", statement, scope, witness)
    return shown.outcome.led_by(fact, **shown.evidence)
