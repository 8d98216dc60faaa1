"""A later round: a draw in which those who stay keep the seats that an earlier draw gave them.

| File          | Says                                                            |
| `chain.py`    | how the certificate holds the earlier rounds                    |
| `promises.py` | which constraints the instance must end with, to keep the seats |
| `changes.py`  | how else it differs from the earlier instance                   |
| `offers.py`   | who gets the free seats, if they go down the waiting lists      |

This file puts those together, and states the facts. No statement grows with the number of rounds.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from checkers.core.errors import plural, quote, quote_whole, require
from checkers.core.rationals import Number, brief, number_json, read_number
from checkers.integer.assignments import Assignment
from checkers.lotteries.chain import History, RoundLink, Weakness
from checkers.lotteries.changes import Changes, differences
from checkers.lotteries.conditions import own_constraints, placing_bound
from checkers.lotteries.promises import Holdings, below_outside, holdings, keeping_constraints
from checkers.lotteries.seeds import describe_source
from checkers.model.allocation import Allocation
from checkers.model.facts import SUBMITTED, Fact, Record
from checkers.model.instance import Instance

Json = Mapping[str, Any]
MOST_NAMES = 10  # of each kind in a statement; the fact's data has them all
MOST_ROUNDS = 3
_CARRIED = ("serial-rule", "seed-bound")  # a chain has these only if each of its rounds has them
_OF_THE_RULES = (
    "favoured",
    "rewritten",
    "added",
    "lifted",
    "changed their entries",
    "settings changed",
)

# What a reader must not overlook, by the code that `relative_to["reservations"]` has for it.
RESERVATIONS = {
    "nobody-stays": "NOBODY STAYS, so no seat is kept",
    "rules-changed": "THE RULES CHANGED",
    "rules-changed-earlier": "the rules changed in an earlier round",
    "latecomers-ahead": "a latecomer is AHEAD of some who stay",
    "seats-released": "some gave up their seats",
    "seats-lost": "some seats were taken away",
    "unequal-lot": "their holders' chances to stay may be unequal",
    "unplaced-move-down": "some who had no seat may get something worse",
    "lists-not-followed": "the waiting lists were NOT followed",
}


@dataclass(frozen=True, repr=False)
class LaterRound:
    """How a round follows the one before, as checked."""

    earlier: History
    link: RoundLink
    holdings: Holdings
    keeping: Sequence[Json]  # the constraints that keep seats, in the JSON form
    changes: Changes

    @property
    def number(self) -> int:
        return len(self.earlier.rounds) + 1

    @property
    def left_in(self) -> dict[str, int]:
        """By agent who has left, the last round in which she took part."""
        found = {**self.earlier.left_in, **dict.fromkeys(self.changes.left, self.number - 1)}
        for name in self.changes.late:
            found.pop(name, None)
        return found


def check_round(earlier: History, instance: Instance, link: RoundLink) -> LaterRound:
    if link.from_waiting_lists:
        require(link.move_up and not link.by_lot, "waiting lists move people up, and draw no lots")
    held = holdings(earlier, instance, link)
    keeping = keeping_constraints(earlier, instance, held, link)
    stated = instance.source.get("constraints", [])
    is_kept = len(stated) >= len(keeping) and stated[len(stated) - len(keeping) :] == keeping
    require(is_kept, "the constraints do not keep the seats of the earlier round")
    changes = differences(earlier, instance, len(keeping), is_drawn=not link.from_waiting_lists)
    return LaterRound(earlier, link, held, keeping, changes)


def _listing(parts: Sequence[str], most: int = MOST_NAMES) -> str:
    shown = ", ".join(parts[:most])
    if len(parts) > most:
        shown += f" and {len(parts) - most:,} more"
    return shown


def _rounds(numbers: Sequence[int]) -> str:
    noun = "round" if len(numbers) == 1 else "rounds"
    return f"{noun} {_listing([str(number) for number in numbers], MOST_ROUNDS)}"


def _witness(later: LaterRound) -> dict[str, list[str]]:
    """The names under each kind of change."""
    changes = later.changes
    moved = [bound.label for bound in changes.bounds]
    kinds = {
        "gave up their seats": later.link.released,
        "lost a seat that was closed": later.holdings.closed,
        "lots drawn among the holders of": later.link.by_lot,
        "dropped out": changes.left,
        "came late": changes.late,
        "favoured": [name for name, _ in changes.favoured],
        "changed their entries": changes.entries,
        "changed": [*moved, *changes.rewritten, *changes.settings],
        "rewritten": changes.rewritten,
        "added": changes.added,
        "lifted": changes.lifted,
        "held for one round only": changes.lapsed,
    }
    return {kind: list(dict.fromkeys(names)) for kind, names in kinds.items() if names}


def _changes_in_words(later: LaterRound) -> dict[str, list[str]]:
    changes = later.changes
    words = {kind: [quote(name) for name in names] for kind, names in _witness(later).items()}
    words["favoured"] = [f"{quote(name)} has {what}" for name, what in changes.favoured]
    words["changed"] = [
        f"{quote(label)} from {brief(read_number(old, label))} to {brief(read_number(new, label))}"
        for label, old, new in changes.bounds
    ]
    words["settings changed"] = [quote(key) for key in changes.settings]
    words["ahead"] = [f"{quote(name)} has {what}" for name, what in changes.ahead]
    conditions = [each for own in changes.late_conditions.values() for each in own]
    words["latecomers fall under"] = [quote(each) for each in dict.fromkeys(conditions)]
    return {kind: parts for kind, parts in words.items() if parts}


def _warnings(later: LaterRound, reservations: Sequence[str]) -> list[str]:
    found = {code: RESERVATIONS[code] for code in reservations}
    if "rules-changed" in found:
        words = _changes_in_words(later)
        parts = [f"{kind}: {part}" for kind in _OF_THE_RULES for part in words.get(kind, ())]
        found["rules-changed"] += f", {_listing(parts, 1)}"
    return list(found.values())


def _origin(number: int, past: Json) -> str:
    if past.get("from_waiting_lists"):
        return f"round {number} followed the waiting lists"
    if "seed_from" in past:
        return f"the seed of round {number} was {describe_source(past['seed_from'])}"
    return f"the seed of round {number} had no stated source"


def _past_in_words(earlier: History) -> str:
    """Where the seeds of the first round and of the latest ones came from."""
    origins = [_origin(number, past) for number, past in enumerate(earlier.rounds, 1)]
    if len(origins) > MOST_ROUNDS:
        origins[1 : 1 - MOST_ROUNDS] = [
            f"not shown here: {plural(len(origins) - MOST_ROUNDS, 'round')}"
        ]
    if earlier.changed_rules:
        origins.append(f"the rules changed in {_rounds(earlier.changed_rules)}")
    return "; ".join(origins)


def _moves_unplaced_down(later: LaterRound, instance: Instance, allocation: Allocation) -> bool:
    """The first format promised them nothing, even with "move_up"."""
    if later.link.version > 1 or not later.link.move_up:
        return False
    for name in later.holdings.unplaced:
        chances = {instance.objects[item] for item in allocation.units[instance.agent_index[name]]}
        if chances.intersection(below_outside(instance, name)).difference(
            later.holdings.kept[name]
        ):
            return True
    return False


def _reservations(later: LaterRound, instance: Instance, allocation: Allocation) -> list[str]:
    link = later.link
    earlier = later.earlier
    applies = {
        "nobody-stays": not later.holdings.kept,
        "rules-changed": later.changes.of_the_rules,
        "rules-changed-earlier": earlier.changed_rules,
        "latecomers-ahead": later.changes.ahead and not link.from_waiting_lists,
        "seats-released": link.released,
        "seats-lost": later.holdings.closed or link.by_lot,
        "unequal-lot": link.by_lot and not link.equal_lot,
        "unplaced-move-down": _moves_unplaced_down(later, instance, allocation),
        "lists-not-followed": earlier.waiting is not None and not link.from_waiting_lists,
    }
    return [code for code in RESERVATIONS if applies[code]]


def _moved(later: LaterRound, instance: Instance, allocation: Allocation) -> list[str]:
    """Those who have a seat that they did not keep from the round before."""
    found = []
    for name, units in zip(instance.agents, allocation.units, strict=True):
        seats = {instance.objects[item] for item in units if item != instance.outside}
        if seats.difference(later.holdings.kept.get(name, ())):
            found.append(name)
    return found


def _counts(changes: Changes) -> str:
    """The harmless changes in a few words, as the start of a sentence."""
    counts = {
        f"{len(changes.left):,} left": changes.left,
        f"{len(changes.late):,} came": changes.late,
        f"{plural(len(changes.bounds), 'bound')} moved": changes.bounds,
    }
    told = [words for words, things in counts.items() if things]
    return f"{', '.join(told)}, and " if told else ""


def _seats_fact(later: LaterRound, instance: Instance, allocation: Allocation) -> Fact:
    """The fact that links a round to the one before, with all that changed."""
    link = later.link
    changes = later.changes
    last = later.earlier.rounds[-1]
    reservations = _reservations(later, instance, allocation)
    who = "those who held a seat" if "unplaced-move-down" in reservations else "all who stay"
    promise = f"{who} keep their seats"
    if "seats-lost" in reservations:
        promise = f"{who} keep their other seats"
    if link.move_up:
        promise += " or move up"
    warnings = _warnings(later, reservations)
    if "nobody-stays" in reservations:
        promise = warnings.pop(0)

    before = f"the draw of seed {quote_whole(last['seed'])} and digest {last['published']}"
    if last.get("from_waiting_lists"):
        before = f"the round of digest {last['published']}"
    statement = f"round {later.number} follows {before}, and {promise}"
    if listed := [f"{kind}: {_listing(parts)}" for kind, parts in _changes_in_words(later).items()]:
        statement += f" ({'; '.join(listed)})"
    witness = _witness(later)
    if link.from_waiting_lists and (moved := _moved(later, instance, allocation)):
        witness["got a seat from the lists"] = moved
        statement += f"; got a seat from the lists: {_listing([quote(name) for name in moved])}"
    statement = "; ".join([statement, *warnings, _past_in_words(later.earlier)])
    summary = f"in round {later.number}, {_counts(changes)}{promise}"
    if warnings:
        summary += f" ({'; '.join(warnings)})"

    scope = {
        "rounds": list(later.earlier.rounds),
        "move_up": link.move_up,
        "from_waiting_lists": link.from_waiting_lists,
        "reservations": reservations,
        "bounds": [bound._asdict() for bound in changes.bounds],
        "latecomers": changes.late_conditions,
        "advantages": [list(pair) for pair in (*changes.favoured, *changes.ahead)],
        "rules_changed_in": list(_changed_rules(later)),
    }
    holds = None if "nobody-stays" in reservations else True
    return Fact("seats-kept", holds, "draw", statement, scope, witness, summary=summary)


def _changed_rules(later: LaterRound) -> tuple[int, ...]:
    if later.changes.of_the_rules:
        return (*later.earlier.changed_rules, later.number)
    return later.earlier.changed_rules


def _shortfall(own: Record, earlier: Number | None = None) -> Number | None:
    """The larger of this round's shortfall and the `earlier` one. None is the rule itself."""
    near = own.fact("near-rule")
    if near is None:
        return earlier
    return max(read_number(near.relative_to["tolerance"], "near-rule"), earlier or 0)


def _carried_facts(earlier: History, own: Record) -> list[Fact]:
    """What earlier rounds leave in doubt, as a chain is only as good as each of its rounds.

    `own` has the facts that this round proves by itself.
    """
    facts = []
    for fact, numbers in earlier.weaknesses.values():
        summary = f"in an earlier round, {fact.summary or fact.statement}"
        if own.holds(fact.name) is fact.holds:
            summary = fact.summary or fact.statement  # once is enough for the verdict's line
        statement = f"earlier, in {_rounds(numbers)}, {fact.statement}"
        facts.append(replace(fact, statement=statement, summary=summary, implied=False))
    if earlier.shortfall is not None:
        claim = (
            f"earlier rounds fall short of the rule's ideal by at most {brief(earlier.shortfall)}"
        )
        scope = {"tolerance": number_json(earlier.shortfall)}
        facts.append(Fact("near-rule", True, "draw", claim, scope))
    return facts


def in_its_chain(own: Record, later: LaterRound) -> Record:
    """A round's own record, with how it follows the earlier rounds and what they leave in doubt."""
    assert own.instance, "a plan has an instance"
    facts = own.facts
    if later.link.from_waiting_lists:
        # Its own facts of these names only repeat the earlier rounds', which must then hold.
        doubted = set(later.earlier.weaknesses)
        if later.earlier.shortfall is not None:
            doubted.add("serial-rule")
        facts = tuple(fact for fact in facts if fact.name not in doubted)
    whole = replace(own, facts=(*facts, *_carried_facts(later.earlier, own)))
    return whole.led_by(_seats_fact(later, own.instance, own.allocations[SUBMITTED]), round=later)


def history_after(
    own: Record,
    later: LaterRound | None,
    drawn: Json,
    key: bytes,
    assignment: Assignment,
    waiting: Mapping[str, list[str]] | None,
) -> History:
    """What the next round must know. `drawn` has this round's seed, digest and source."""
    instance = own.instance
    assert instance, "a draw has an instance"
    past = {**drawn, "sha256": instance.sha256}
    history = History(
        (past,), key, instance, 0, assignment, waiting, None, {}, _shortfall(own), (), {}
    )
    if later is None:
        bounds = (placing_bound(form, instance) for form in own_constraints(instance, 0))
        placed = next((bound for bound in bounds if bound is not None), None)
        return replace(history, placing=placed, weaknesses=_weaknesses({}, own, 1))
    earlier = later.earlier
    if later.link.from_waiting_lists:
        past["from_waiting_lists"] = True
    return replace(
        history,
        rounds=(*earlier.rounds, past),
        keeping=len(later.keeping),
        placing=later.changes.placing,
        weaknesses=_weaknesses(earlier.weaknesses, own, later.number),
        shortfall=_shortfall(own, earlier.shortfall),
        changed_rules=_changed_rules(later),
        left_in=later.left_in,
    )


def _weaknesses(earlier: Mapping[str, Weakness], own: Record, number: int) -> dict[str, Weakness]:
    found = dict(earlier)
    for name in _CARRIED:
        fact = own.fact(name)
        known = found.get(name)
        if fact is None or fact.holds:
            continue
        if known is None or (fact.holds is False and known.fact.holds is None):
            found[name] = Weakness(fact, (number,))
        elif fact.statement == known.fact.statement:
            found[name] = Weakness(known.fact, (*known.rounds, number))
    return found
