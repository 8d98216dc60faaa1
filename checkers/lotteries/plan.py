"""A plan: all that a draw depends on but the seed, and what its outcomes can break.

A plan is an allocation with a way to draw an assignment that has exactly those marginals:

| Keys                                     | The draw                                          |
| "lottery"                                | chooses a listed outcome                          |
| "construction": "counts-1", and "counts" | chooses counts, and deals them (`counts.py`)      |
| none                                     | rounds on a bi-hierarchy (`rounding.py`)          |
| "construction": "top-sets-1"             | does so with each agent's top sets rounded too    |
| "construction": "parts-1"                | rounds the parts of crossing quotas (`parts.py`)  |
| "construction": "walk-1"                 | walks, and gives up constraints late (`walk.py`)  |

A plan may also fix where its seed comes from (`seeds.py`), and follow an earlier draw
(`later_round.py`). Both are part of the digest.

A construction never changes. A better one gets a new name, and the name is part of the digest.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from checkers.core import shapes
from checkers.core.errors import FalseClaimError, require
from checkers.core.jsonfile import digest
from checkers.integer.assignments import excesses, read_assignment
from checkers.integer.tally import MissSummary
from checkers.lotteries.chain import History, bare_round, earlier_rounds, read_link
from checkers.lotteries.later_round import LaterRound, check_round, in_its_chain
from checkers.lotteries.lottery import (
    SUBJECT_KEYS,
    check_list,
    feasibility_fact,
    lottery_record,
    subject_record,
)
from checkers.lotteries.offers import offered
from checkers.lotteries.parts import Parts
from checkers.lotteries.promises import keeping_labels
from checkers.lotteries.rounding import safe_hierarchies
from checkers.lotteries.seeds import read_source, source_fact
from checkers.lotteries.sums import FractionalSums
from checkers.lotteries.walk import Walk
from checkers.model.allocation import Allocation
from checkers.model.facts import SUBMITTED, Fact, Record
from checkers.model.instance import EXTENSIONS, Instance
from checkers.model.reader import read_instance

if TYPE_CHECKING:
    from checkers.evidence import Evidence

UNDERSTOOD = EXTENSIONS
COUNTS = "counts-1"
TOP_SETS = "top-sets-1"
PARTS = "parts-1"
WALK = "walk-1"
PLAN_KEYS = ("lottery", "construction", "counts")
CONTEXT_KEYS = ("seed_from", "round")
Json = Mapping[str, Any]


def commitment(instance: Instance, body: Json) -> str:
    """The digest to publish before the seed is known. It fixes all that the outcome depends on."""
    parts = {key: body[key] for key in ("allocation", *PLAN_KEYS, *CONTEXT_KEYS) if key in body}
    if "round" in parts:
        # The earlier draw's key fixes its digest and its seed, and so all of it.
        parts["round"] = bare_round(parts["round"])
    return digest({"instance": instance.source, **parts})


def construction_of(body: Json) -> str | None:
    name = None
    if "construction" in body:
        name = shapes.choice(body["construction"], "construction", (COUNTS, TOP_SETS, PARTS, WALK))
    require(("counts" in body) == (name == COUNTS), f'"counts" and "{COUNTS}" go together')
    require(name is None or "lottery" not in body, "a list in full needs no construction")
    return name


def check_plan(
    instance: Instance, allocation: Allocation, body: Json
) -> tuple[MissSummary, "Evidence"]:
    """The allocation must meet the rows. Returns what can be broken, and any listed outcomes."""
    name = construction_of(body)
    if "lottery" in body or name == COUNTS:
        return check_list(instance, allocation, body)
    if name == PARTS:
        return Parts(FractionalSums(instance, allocation)).spread(), {}
    if name == WALK:
        return Walk(instance, allocation).spread(), {}
    require(
        safe_hierarchies(instance, allocation, caps=False),
        "this allocation cannot be drawn by rounding, and no lottery is given",
    )
    return MissSummary(None, {}, 0), {}


def plan_record(instance: Instance, body: Json) -> tuple[Record, str, MissSummary]:
    """The facts of the plan's allocation, what to call it, and what its outcomes can break."""
    record, subject = subject_record(instance, body)
    spread, listed = check_plan(instance, record.allocations[SUBMITTED], body)
    claim = f"over all seeds, each agent's chances are exactly those of {subject}"
    marginals = Fact("marginals", True, "lottery", claim, implied=True)
    evidence: Evidence = {"spread": spread, "construction": construction_of(body), **listed}
    return record.led_by(marginals, **evidence), subject, spread


def _history_before(instance: Instance, form: Json) -> History:
    """Check the earlier rounds that a "round" holds, one after another."""
    # A draw's checker is built on this file, and a later round rests on draws.
    checker = import_module("checkers.lotteries.draw")
    history: History | None = None
    for number, draw in enumerate(earlier_rounds(instance.source, form), 1):
        body = dict(draw)
        try:
            require(("round" in body) == (number > 1), "it is out of its place in the chain")
            own_round = shapes.mapping(body.get("round", {}), "round")
            require(own_round == bare_round(own_round), "the earlier rounds are given twice")
            past = read_instance(body.pop("instance", None))
            past.refuse(past.extensions - UNDERSTOOD, "a draw")
            history = checker.proved(past, body, history).evidence["history"]
        except FalseClaimError as error:
            raise FalseClaimError(f"the earlier round {number}: {error}") from None
    if history is None:
        raise FalseClaimError("the earlier rounds are missing")
    return history


def _from_waiting_lists(record: Record, later: LaterRound, body: Json) -> Record:
    """Check that the chances are the outcome of the offers, which leaves nothing to a seed."""
    instance = record.instance
    allocation = record.allocations[SUBMITTED]
    assert instance, "a plan has an instance"
    is_seedless = body.get("seed", "") == "" and "seed_from" not in body
    require(
        is_seedless and body.keys().isdisjoint(SUBJECT_KEYS),
        "a round from the waiting lists draws nothing",
    )
    for agent, hand in enumerate(offered(later.earlier, instance, later.holdings)):
        due = {item: hand.count(item) * allocation.scale for item in hand}
        if allocation.units[agent] != due:
            raise FalseClaimError(
                f"the waiting lists give {instance.name_agent(agent)} another seat"
            )
    # This round adds no doubt of its own, so these are as true as the earlier rounds make them.
    by_rule = "each round that was drawn by lot was drawn from the rule's outcome"
    bound = "this round needs no seed, and each earlier seed was bound to its source"
    facts = [fact for fact in record.facts if fact.name != "serial-rule"]
    facts.append(Fact("serial-rule", True, "draw", by_rule, summary=""))
    facts.append(Fact("seed-bound", True, "draw", bound, summary=""))
    return replace(record, facts=tuple(facts))


class CheckedPlan(NamedTuple):
    own: Record  # what this round proves by itself
    record: Record  # the same, with how it follows earlier rounds and what those leave in doubt
    subject: str  # what to call the allocation
    spread: MissSummary
    scope: Json  # the digest, and any source of the seed
    later: LaterRound | None


def _check_keeping(plan: CheckedPlan, later: LaterRound, instance: Instance, body: Json) -> None:
    """Even where quotas may be missed, no outcome may take a seat away."""
    at_risk: Collection[str] = plan.spread.misses
    if later.link.version == 1 and "assignment" in body:
        # Such a draw claimed only that its own outcome keeps the seats.
        at_risk = excesses(instance, read_assignment(instance, body["assignment"], "assignment"))
    is_safe = keeping_labels(instance, later.keeping).isdisjoint(at_risk)
    require(is_safe, "an outcome may take away a seat of the earlier round")


def checked_plan(
    instance: Instance, body: Json, seed: str | None, earlier: History | None
) -> CheckedPlan:
    """Check a plan, its digest, and what that says of the seed and of earlier rounds.

    If those rounds have just been checked, `earlier` spares doing so again.
    """
    own, subject, spread = plan_record(instance, body)
    scope: dict[str, Any] = {}
    if "seed_from" in body:
        scope["seed_from"] = read_source(body["seed_from"])
    later = None
    if "round" in body:
        link = read_link(body["round"])
        earlier = earlier or _history_before(instance, body["round"])
        follows = bare_round(body["round"])["previous"] == earlier.key.hex()
        require(follows, "the earlier round is not the one that the digest names")
        later = check_round(earlier, instance, link)
    scope = {"published": commitment(instance, body), **scope}
    require(
        body["published"] == scope["published"], "the lottery is not the one whose digest is stated"
    )

    if later and later.link.from_waiting_lists:
        own = _from_waiting_lists(own, later, body)
        subject = "the waiting lists"
    else:
        past = later.earlier.rounds if later else ()
        own = own.led_by(source_fact(scope.get("seed_from"), seed, past))
    plan = CheckedPlan(own, own, subject, spread, scope, later)
    if later is None:
        return plan
    _check_keeping(plan, later, instance, body)
    return plan._replace(record=in_its_chain(own, later))


def proved(instance: Instance, body: Json, earlier: History | None = None) -> Record:
    optional = (*PLAN_KEYS, *SUBJECT_KEYS, *CONTEXT_KEYS)
    shapes.record(body, "certificate", ("allocation", "published"), optional)
    plan = checked_plan(instance, body, None, earlier)
    claim = f"digest {plan.scope['published']} commits to a draw from {plan.subject}"
    summary = f"the digest commits to a draw from {plan.subject}"
    main = Fact("committed", True, "draw", claim, plan.scope, summary=summary)
    return lottery_record(plan.record, [main], feasibility_fact(instance, plan.spread))
