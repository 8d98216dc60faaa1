"""Count the people whom a failure concerns, and look for favour that the types conceal.

A certificate proves a failure by one witness. These are worked out from its checked record.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from checkers import Fact, Instance, Record
from checkers.audits import fairness
from checkers.audits.audit import first_difference
from checkers.audits.fairness import ENVY_PROPERTIES, Pair
from checkers.audits.stability import FinalList, Market, deferred_acceptance, seats_of
from checkers.audits.tolerance import Box
from checkers.core import limits
from checkers.core.errors import LimitError
from checkers.model.allocation import Allocation, read_allocation
from checkers.model.facts import SUBMITTED
from checkers.properties.agent_types import Types
from checkers.properties.envy import is_weighted
from checkers.rule.redundancy import idle_rows
from csr_exact.auditing.fairness import comparable_groups

_COUNTING_WORK = 1_000_000
_COMPARING_WORK = 10_000_000  # in a comparison, the count is itself the answer
_SAME_TYPE = "same-type-envy-free"


class Concerned(NamedTuple):
    """Some agents. Unless the list is `complete`, there may be more."""

    agents: list[int]
    complete: bool = True


class _EnvySearch:
    """Finds, for each agent of one group, another whom that agent envies all over the box."""

    def __init__(self, instance: Instance, box: Box, name: str, group: Sequence[int]) -> None:
        self.instance = instance
        self.box = box
        self.name = name
        rows = box.centre.units
        distinct = {frozenset(rows[agent].items()): agent for agent in reversed(group)}
        self._holders: dict[int, list[int]] = {}
        for agent in distinct.values():
            for item in rows[agent]:
                self._holders.setdefault(item, []).append(agent)
        self._richest: dict[frozenset[int], list[tuple[int, int]]] = {}

    def _by_share(self, top: frozenset[int], work: limits.Meter) -> list[tuple[int, int]]:
        """Each holder's units of these objects, and the holder; the largest first."""
        if top not in self._richest:
            shares: dict[int, int] = {}
            for item in top:
                holders = self._holders.get(item, [])
                work.charge(1 + len(holders))
                for other in holders:
                    shares[other] = shares.get(other, 0) + self.box.centre.units[other][item]
            ranked = sorted(((units, other) for other, units in shares.items()), reverse=True)
            self._richest[top] = ranked
        return self._richest[top]

    def envied_by(self, agent: int, work: limits.Meter) -> Pair | None:
        instance = self.instance
        centre = self.box.centre
        # Under tiers and speeds, even a smaller share than one's own can be too much.
        weighted = is_weighted(instance, self.name)
        # Otherwise, without a tolerance, any larger share is a witness and needs no second look.
        is_plain = not (weighted or self.box.radius or self.name == "weakly-envy-free")
        top: frozenset[int] = frozenset()
        for count, tie in enumerate(instance.classes(agent), 1):
            top = top.union(tie)
            work.charge(len(top))
            own = sum(units for item, units in centre.units[agent].items() if item in top)
            if own >= instance.demands[agent] * centre.scale and not self.box.radius:
                break
            for units, other in self._by_share(top, work):
                if units <= own + self.box.radius and not weighted:
                    break
                pair = agent, other, count
                if is_plain:
                    return pair
                work.charge(len(instance.allowed[agent]))
                if other != agent and fairness.is_sure(instance, self.box, self.name, pair):
                    return pair
        return None


def _envious_pairs(
    instance: Instance,
    box: Box,
    name: str,
    groups: Sequence[Sequence[int]],
    most_work: int = _COUNTING_WORK,
) -> tuple[list[Pair], bool]:
    """A pair for each envious agent, and whether the search was finished."""
    pairs = []
    work = limits.Meter(most_work, "the work of counting")
    with suppress(LimitError):
        for group in groups:
            search = _EnvySearch(instance, box, name, group)
            for agent in group:
                pair = search.envied_by(agent, work)
                if pair is not None:
                    pairs.append(pair)
        return pairs, True
    return pairs, False


def _under_broken_rows(instance: Instance, record: Record) -> Iterator[int]:
    """Those with a fault of their own, with a seat under a broken cap, or under a missed floor."""
    held = record.allocations[SUBMITTED].units
    for violation in record.evidence["violations"]:
        if violation.constraint not in instance.row_index:
            yield instance.agent_index[violation.constraint.partition(": ")[2]]
            continue
        row = instance.rows[instance.row_index[violation.constraint]]
        for crowd, weights in row.blocks:
            for agent in crowd:
                if row.kind == "min" or not weights.keys().isdisjoint(held[agent]):
                    yield agent


class QueueFaults(NamedTuple):
    """Each list has the plainest case first."""

    passed_over: list[int]  # they would rather have a seat that is empty or wrongly filled
    jumpers: list[int]  # they hold a seat that somebody who stood before them would rather have


def queue_faults(instance: Instance, record: Record) -> QueueFaults:
    market = Market(instance)
    final = FinalList(market, seats_of(instance, record.allocations[SUBMITTED]))
    passed_over: dict[int, tuple[int, ...]] = {}  # by agent, the standing at such a seat
    best_refused: dict[int, tuple[int, ...]] = {}  # by the position of the cap
    for agent in range(len(instance.agents)):
        for item, cap, last in final.queues(agent):
            standing = market.standing((agent, item))
            if cap is None:
                passed_over.setdefault(agent, standing)
            elif last is not None and standing < market.standing(last):
                passed_over.setdefault(agent, standing)
                number = market.caps.index(cap)
                best_refused[number] = min(standing, best_refused.get(number, standing))

    jumpers = {}
    for number, standing in best_refused.items():
        for seat in final.seats_under(number):
            if market.standing(seat) > standing:
                jumpers[seat[0]] = market.standing(seat)
    furthest_back_first = sorted(jumpers, key=jumpers.__getitem__, reverse=True)
    earliest_first = sorted(passed_over, key=passed_over.__getitem__)
    return QueueFaults(earliest_first, furthest_back_first)


def _named_in(instance: Instance, fact: Fact) -> list[int]:
    if "agent" in fact.witness:
        return [instance.agent_index[fact.witness["agent"]]]
    return []


def _changed_by_witness(instance: Instance, record: Record, fact: Fact) -> list[int]:
    if names := fact.witness.get("below") or fact.witness.get("differing"):
        return [instance.agent_index[name] for name in names]
    better = read_allocation(instance, {"allocation": fact.witness["better"]})
    given = record.allocations[SUBMITTED]
    agents = range(len(instance.agents))
    return [agent for agent in agents if better.probabilities(agent) != given.probabilities(agent)]


def concerned_by(instance: Instance, record: Record, fact: Fact) -> Concerned:
    """The agents whom a failed property concerns; none, if that cannot be told."""
    evidence = record.evidence
    box = evidence["box"]
    everyone = range(len(instance.agents))
    if {"below", "differing", "better"} & fact.witness.keys():
        return Concerned(_changed_by_witness(instance, record, fact))
    if fact.name == "feasible" and "violations" in evidence:
        return Concerned(sorted(set(_under_broken_rows(instance, record))))
    if fact.name == "efficient" and "gains" in evidence:
        # Another change might help others too.
        return Concerned(sorted({gain.agent for gain in evidence["gains"]}), complete=False)
    if "difference" in fact.witness:
        due = evidence["due"]
        return Concerned([i for i in everyone if first_difference(instance, box, due, i)])
    if fact.name in ENVY_PROPERTIES:
        groups = comparable_groups(instance, evidence["types"], fact.name)
        pairs, complete = _envious_pairs(instance, box, fact.name, groups)
        return Concerned(
            sorted({pair[0] for pair in pairs} | {*_named_in(instance, fact)}), complete
        )
    if fact.name == "equal-division":
        return Concerned([i for i in everyone if any(fairness.shortfalls(instance, box, i))])
    if "for" in fact.witness:
        return Concerned(_misplaced(instance, record, fact.name))
    return Concerned(_named_in(instance, fact), complete=False)


def _misplaced(instance: Instance, record: Record, name: str) -> list[int]:
    if name == "stable":
        return sorted(queue_faults(instance, record).passed_over)
    held = seats_of(instance, record.allocations[SUBMITTED])
    due = deferred_acceptance(Market(instance))
    return [agent for agent, items in enumerate(due) if items != held[agent]]


def _alike_but_for_lists(instance: Instance, types: Types) -> list[list[int]]:
    """The types, as they would be if each agent could get every object."""
    everything = frozenset(range(len(instance.objects)))
    unrestricted = replace(instance, allowed=(everything,) * len(instance.allowed))
    cohorts = [cohort.members for cohort in unrestricted.partition(types.rows)]
    return [members for members in cohorts if members[0] < len(instance.agents)]


def envious_agents(instance: Instance, chances: Allocation, tolerance: Fraction) -> Concerned:
    """Those who would rather have the chances of someone whom the constraints treat alike."""
    types = Types(instance, idle_rows(instance))
    groups = types.members
    if instance.source.get("unranked") == "forbidden" and not instance.permitted:
        groups = _alike_but_for_lists(instance, types)
    box = Box.around(chances, tolerance)
    pairs, complete = _envious_pairs(instance, box, _SAME_TYPE, groups, _COMPARING_WORK)
    return Concerned([pair[0] for pair in pairs], complete)


class Favour(NamedTuple):
    """Envy between agents whom only their own lists of acceptable objects tell apart."""

    pair: Pair  # the widest gap that was found
    envious: Concerned
    is_plain: bool  # nothing in the instance could make a shorter list earn better chances


def find_favour(instance: Instance, record: Record) -> Favour | None:
    """Unlisted objects may be forbidden, and then each list makes a type of its own."""
    types: Types = record.evidence["types"]
    if instance.source.get("unranked") != "forbidden" or instance.permitted:
        return None
    groups = _alike_but_for_lists(instance, types)
    if len(groups) == len(types.members):
        return None
    box = record.evidence["box"]
    pairs, complete = _envious_pairs(instance, box, _SAME_TYPE, groups)
    if not pairs:
        return None

    widest = max(pairs, key=lambda pair: fairness.submitted_gap(instance, box, _SAME_TYPE, pair))
    # A floor, or a limit on the unplaced, can force a seat on whoever accepts it.
    coefficients = (cell for row in types.rows for _, ws in row.blocks for cell in ws.items())
    can_force = any(item == instance.outside or weight < 0 for item, weight in coefficients)
    is_plain = instance.outside is not None and not can_force
    return Favour(widest, Concerned([pair[0] for pair in pairs], complete), is_plain)
