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
from checkers.integer.assignments import assignment_json, excesses, read_assignment
from checkers.integer.tally import ConstraintSums, MissSummary, describe_label, whole_weights
from checkers.lotteries.counts import deal, read_counted
from checkers.lotteries.later_round import check_kept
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
    check_context,
    construction_of,
    plan_record,
)
from checkers.lotteries.rounding import Choose, Network, safe_hierarchies
from checkers.lotteries.sums import FractionalSums
from checkers.lotteries.waiting import waiting_lists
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
        self._key, self._blocks = key, 0

    def choose(self, weights: Sequence[int]) -> int:
        """Read fresh blocks as the binary digits of a number U in [0, 1).

        Stop once they settle which of the weights, laid end to end, holds U times their total.
        """
        ends, digits, bits = list(accumulate(weights)), 0, 0
        while True:
            block = hashlib.sha256(self._key + self._blocks.to_bytes(8, "big")).digest()
            self._blocks += 1
            digits, bits = digits << 256 | int.from_bytes(block, "big"), bits + 256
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


def proved(instance: Instance, body: Json) -> Record:
    fields = ("allocation", "published", "seed", "key", "assignment")
    shapes.record(
        body, "certificate", fields, (*PLAN_KEYS, *SUBJECT_KEYS, *CONTEXT_KEYS, "waiting")
    )
    record, subject, spread = plan_record(instance, body)
    seed = shapes.name(body["seed"], "seed")
    scope, facts, evidence = check_context(instance, body, seed)
    key = draw_key(published := scope["published"], seed)
    require(body["key"] == key.hex(), "the key does not come from this seed")
    stated = read_assignment(instance, body["assignment"], "assignment")
    replayed = read_assignment(instance, pick(instance, body, Stream(key).choose), "assignment")
    require(stated == replayed, "the seed draws another outcome")
    check_kept(instance, evidence.get("keeping", ()), stated)
    if "waiting" in body:
        waiting = waiting_lists(instance, stated, key)
        require(body["waiting"] == waiting, "the seed draws other waiting lists")
        claim = "the waiting lists follow the tiers and this seed, and take no account of quotas"
        facts.append(Fact("waiting-lists", True, "draw", claim, summary=""))
        evidence = {**evidence, "waiting": waiting}
    broken = excesses(instance, stated)
    foreseen = (
        label in spread.misses and n <= spread.misses[label].worst for label, n in broken.items()
    )
    require(all(foreseen), "the outcome breaks more than the plan allows")
    claim = f"seed {quote_whole(seed)} and digest {published} draw this assignment from {subject}"
    summary = f"the seed draws this assignment from {subject}"
    main = Fact("drawn", True, "draw", claim, {"seed": seed, **scope}, summary=summary)
    kept = _outcomes_fact(instance, spread, broken)
    return lottery_record(
        record.led_by(*facts, **evidence), [main], kept, assignment=stated, broken=broken
    )
