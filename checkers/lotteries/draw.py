"""Replay a draw: the seed and the published digest fix every random choice, and so the outcome.

docs/draws.md specifies it; it must never change.
"""

import hashlib
import json
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any

from checkers.core import shapes
from checkers.core.errors import InputError, quote_whole, require
from checkers.core.rationals import Number, brief, number_json, read_number
from checkers.integer.assignments import Assignment, assignment_json, excesses, read_assignment
from checkers.integer.tally import ConstraintSums, MissSummary, describe_label, whole_weights
from checkers.lotteries.chain import History, RoundLink
from checkers.lotteries.counts import deal, read_counted
from checkers.lotteries.later_round import LaterRound, history_after
from checkers.lotteries.lottery import (
    SUBJECT_KEYS,
    describe_spread,
    feasibility_fact,
    lottery_record,
)
from checkers.lotteries.parts import Parts
from checkers.lotteries.plan import (
    CONTEXT_KEYS,
    COUNTS,
    PARTS,
    PLAN_KEYS,
    TOP_SETS,
    WALK,
    CheckedPlan,
    checked_plan,
    construction_of,
)
from checkers.lotteries.rounding import Choose, Network, safe_hierarchies
from checkers.lotteries.sums import FractionalSums
from checkers.lotteries.waiting import Lists, waiting_lists
from checkers.lotteries.walk import Walk
from checkers.model.allocation import read_allocation
from checkers.model.facts import Fact, Record
from checkers.model.instance import EXTENSIONS, Instance
from checkers.model.reader import read_instance

UNDERSTOOD = EXTENSIONS
Json = Mapping[str, Any]


def draw_key(published: str, seed: str) -> bytes:
    try:
        return hashlib.sha256(f"csr-exact draw 1\n{published}\n{seed}".encode()).digest()
    except UnicodeEncodeError:
        raise InputError("seed: it is not valid Unicode text") from None


class Stream:
    """Random choices from the blocks SHA-256(key, 0), SHA-256(key, 1), ..."""

    def __init__(self, key: bytes) -> None:
        self._key = key
        self._blocks = 0

    def choose(self, weights: Sequence[int]) -> int:
        """Read fresh blocks as the binary digits of a number U in [0, 1).

        Stop once they settle which of the weights, laid end to end, holds U times their total.
        """
        ends = list(accumulate(weights))
        digits = 0
        bits = 0
        while True:
            block = hashlib.sha256(self._key + self._blocks.to_bytes(8, "big")).digest()
            self._blocks += 1
            digits = digits << 256 | int.from_bytes(block, "big")
            bits = bits + 256
            low = digits * ends[-1]
            index = bisect_right(ends, low >> bits)
            if low + ends[-1] <= ends[index] << bits:
                return index


def pick(instance: Instance, body: Json, choose: Choose) -> dict[str, Any] | None:
    """The assignment that these random numbers select; None if a list is needed but not given."""
    construction = construction_of(body)
    if "lottery" in body:
        weights = [read_number(outcome["weight"], "weight") for outcome in body["lottery"]]
        return dict(body["lottery"][choose(whole_weights(weights, len(weights))[0])]["assignment"])
    if construction == COUNTS:
        counted = read_counted(ConstraintSums(instance), body["counts"])
        return assignment_json(instance, deal(instance, counted, choose))
    # The digest ignores the order of keys, so the draw must too.
    ordered = read_instance(json.loads(json.dumps(instance.source, sort_keys=True)))
    allocation = read_allocation(ordered, {"allocation": body["allocation"]})
    if construction == WALK:
        drawn = Walk(ordered, allocation).draw(choose)
    elif construction == PARTS:
        drawn = Parts(FractionalSums(ordered, allocation)).draw(choose)
    elif hierarchies := safe_hierarchies(ordered, allocation, caps=construction != TOP_SETS):
        network = Network(allocation, hierarchies, ordered if construction == TOP_SETS else None)
        drawn = network.assignment(network.round(choose))
    else:
        return None
    names = assignment_json(ordered, drawn)
    return {agent: names[agent] for agent in instance.agents}


def _outcomes_fact(instance: Instance, spread: MissSummary, broken: Mapping[str, Number]) -> Fact:
    fact = feasibility_fact(instance, spread)
    if not broken:
        return (
            fact
            if fact.holds
            else replace(fact, statement=f"{fact.statement}, but not in this draw")
        )
    amount, label = max((amount, label) for label, amount in broken.items())
    statement = (
        f"QUOTAS ARE BROKEN: this outcome breaks {len(broken):,} constraint(s), at most by "
        f"{brief(amount)} ({describe_label(instance, label)}); over all seeds, "
        + describe_spread(instance, spread)
    )
    amounts = {label: number_json(amount) for label, amount in broken.items()}
    summary = f"QUOTAS ARE BROKEN: in this outcome, by at most {brief(amount)}"
    witness = {**fact.witness, "broken": amounts}
    return replace(fact, holds=False, statement=statement, witness=witness, summary=summary)


def lists_after(
    instance: Instance, assignment: Assignment, key: bytes, link: RoundLink, earlier: History | None
) -> Lists:
    """The waiting lists of a draw. A later round of the first format drew them afresh."""
    if earlier is None or link.version == 1:
        return waiting_lists(instance, assignment, key)
    if link.from_waiting_lists:
        key = earlier.key  # the offers were made in this order
    return waiting_lists(instance, assignment, key, earlier)


def _waiting_fact(later: LaterRound | None) -> Fact:
    claim = "the waiting lists follow the tiers and this seed, and take no account of quotas"
    summary = ""
    if later and later.earlier.waiting is not None and later.link.version > 1:
        claim = "the waiting lists keep their earlier order, with latecomers behind"
    elif later:
        summary = "the waiting lists are NEW in this round"
        claim = f"{summary}: they follow the tiers and this seed, and no earlier list"
    return Fact("waiting-lists", True, "draw", claim, summary=summary)


def _drawn_fact(plan: CheckedPlan, seed: str) -> Fact:
    published = plan.scope["published"]
    summary = f"the seed draws this assignment from {plan.subject}"
    claim = f"seed {quote_whole(seed)} and digest {published} draw this assignment"
    claim += f" from {plan.subject}"
    if plan.later and plan.later.link.from_waiting_lists:
        summary = "each free seat went to the first on its waiting list who could take it"
        claim = f"in the round of digest {published}, {summary}"
        if len(plan.later.changes.late) > 1:
            claim += "; the order among the latecomers comes from no new seed"
    return Fact("drawn", True, "draw", claim, {"seed": seed, **plan.scope}, summary=summary)


def proved(instance: Instance, body: Json, earlier: History | None = None) -> Record:
    """If the rounds before this draw have just been checked, `earlier` spares doing so again."""
    fields = ("allocation", "published", "seed", "key", "assignment")
    shapes.record(
        body, "certificate", fields, (*PLAN_KEYS, *SUBJECT_KEYS, *CONTEXT_KEYS, "waiting")
    )
    seed = shapes.name(body["seed"], "seed")
    plan = checked_plan(instance, body, seed, earlier)
    key = draw_key(plan.scope["published"], seed)
    require(body["key"] == key.hex(), "the key does not come from this seed")
    stated = read_assignment(instance, body["assignment"], "assignment")
    replayed = read_assignment(instance, pick(instance, body, Stream(key).choose), "assignment")
    require(stated == replayed, "the seed draws another outcome")
    broken = excesses(instance, stated)
    misses = plan.spread.misses
    foreseen = (label in misses and n <= misses[label].worst for label, n in broken.items())
    require(all(foreseen), "the outcome breaks more than the plan allows")

    record = plan.record
    later = plan.later
    link = RoundLink()
    earlier = None
    if later:
        link = later.link
        earlier = later.earlier
    waiting = None
    if "waiting" in body:
        waiting = lists_after(instance, stated, key, link, earlier)
        require(body["waiting"] == waiting, "the seed draws other waiting lists")
        record = record.led_by(_waiting_fact(later), waiting=waiting)
    elif earlier and earlier.waiting is not None:
        # Lists that a round does not print still keep their order for the next.
        waiting = waiting_lists(instance, stated, key, earlier)

    main = _drawn_fact(plan, seed)
    history = history_after(plan.own, later, main.relative_to, key, stated, waiting)
    kept = _outcomes_fact(instance, plan.spread, broken)
    return lottery_record(record, [main], kept, assignment=stated, broken=broken, history=history)
