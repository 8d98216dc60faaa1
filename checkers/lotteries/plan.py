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

from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING, Any

from checkers.core import shapes
from checkers.core.errors import FalseClaimError, require
from checkers.core.jsonfile import digest
from checkers.integer.tally import MissSummary
from checkers.lotteries.later_round import check_round, read_round
from checkers.lotteries.lottery import (
    SUBJECT_KEYS,
    check_list,
    feasibility_fact,
    lottery_record,
    subject_record,
)
from checkers.lotteries.parts import Parts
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
COUNTS, TOP_SETS, PARTS, WALK = "counts-1", "top-sets-1", "parts-1", "walk-1"
PLAN_KEYS = ("lottery", "construction", "counts")
CONTEXT_KEYS = ("seed_from", "round")
Json = Mapping[str, Any]


def commitment(instance: Instance, body: Json) -> str:
    """The digest to publish before the seed is known. It fixes all that the outcome depends on."""
    parts = {key: body[key] for key in ("allocation", *PLAN_KEYS, *CONTEXT_KEYS) if key in body}
    if "round" in parts:
        # The earlier draw's key fixes its digest and its seed, and so all of it.
        parts["round"] = {**parts["round"], "previous": parts["round"]["previous"]["key"]}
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


def _earlier_draw(certificate: Json) -> Record:
    # A draw's checker is built on this file, and a later round rests on a draw.
    checker = import_module("checkers.lotteries.draw")
    body = dict(certificate)
    try:
        record: Record = checker.proved(_earlier_instance(body.pop("instance", None)), body)
    except FalseClaimError as error:
        raise FalseClaimError(f"the earlier round: {error}") from None
    return record


def _earlier_instance(data: object) -> Instance:
    instance = read_instance(data)
    instance.refuse(instance.extensions - UNDERSTOOD, "a draw")
    return instance


def check_context(
    instance: Instance, body: Json, seed: str | None
) -> tuple[Json, list[Fact], "Evidence"]:
    """Check the digest, and what it says of the seed and of an earlier round.

    Returns what the draw is relative to, further facts, and evidence.
    """
    scope = {"seed_from": read_source(body["seed_from"])} if "seed_from" in body else {}
    facts = [source_fact(scope.get("seed_from"), seed)]
    evidence: Evidence = {}
    if "round" in body:
        certificate, released, move_up = read_round(body["round"])
        previous = _earlier_draw(certificate)
        link, evidence = check_round(instance, previous, released, move_up=move_up)
        # A chain of rounds is only as good as each of them.
        doubts = (
            f for f in previous.facts if f.name in ("serial-rule", "seed-bound") and not f.holds
        )
        facts = [
            link,
            *facts,
            *(replace(f, statement=f"earlier, {f.statement}", summary=None) for f in doubts),
        ]
    published = commitment(instance, body)
    require(body["published"] == published, "the lottery is not the one whose digest is stated")
    return {"published": published, **scope}, facts, evidence


def proved(instance: Instance, body: Json) -> Record:
    optional = (*PLAN_KEYS, *SUBJECT_KEYS, *CONTEXT_KEYS)
    shapes.record(body, "certificate", ("allocation", "published"), optional)
    record, subject, spread = plan_record(instance, body)
    scope, facts, evidence = check_context(instance, body, None)
    claim = f"digest {scope['published']} commits to a draw from {subject}"
    summary = f"the digest commits to a draw from {subject}"
    main = Fact("committed", True, "draw", claim, scope, summary=summary)
    return lottery_record(
        record.led_by(*facts, **evidence), [main], feasibility_fact(instance, spread)
    )
