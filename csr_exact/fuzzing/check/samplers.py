"""Judge a target that returns one random assignment for each call."""

import time
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import count, pairwise, takewhile
from typing import NamedTuple

from checkers.audits.tolerance import Box
from checkers.core.errors import quote
from checkers.model.allocation import Allocation, agent_shares, read_allocation
from checkers.model.feasibility import row_slacks, violations
from checkers.rule.serial_rule import check_steps, read_steps
from csr_exact.auditing.nearby import simplest_fractions
from csr_exact.certificates import exact_json
from csr_exact.exact import to_allocation
from csr_exact.fuzzing.check import frequencies
from csr_exact.fuzzing.run.answers import read_assignment
from csr_exact.fuzzing.run.calls import (
    AllocationAnswer,
    FailureFound,
    TargetCalls,
    parse_reply,
    reading,
    wrongly_infeasible,
)
from csr_exact.fuzzing.run.hosting import SEPARATOR
from csr_exact.fuzzing.run.sandbox import Reply
from csr_exact.messages import fuzzing as texts

FALSE_ALARM = Fraction(1, 10**6)
FEWEST_DRAWS = 32
MANY_DRAWS = 16_384
MOST_DRAWS = 16_777_216
_BATCH = 2_048
SAMPLER_PROPERTIES = ("feasible", "serial-rule")
IMPOSSIBLE = "impossible outcome"
FREQUENCIES = "frequencies"


class Event(NamedTuple):
    """An agent gets an object from one of these indifference classes of hers."""

    agent: int
    classes: range
    chance: Fraction


class DrawPlan(NamedTuple):
    """How long to go on drawing while no count looks suspicious."""

    draws: int
    draws_if_certain: int  # where the rule leaves nothing to chance
    seconds: float


class SamplingSummary(NamedTuple):
    """What the draws on one instance showed, if none of the tests failed."""

    draws: int
    bias: Fraction | None  # no chance is off by more; None if the rule leaves nothing to chance


def first_plan(serial: int, agents: int) -> DrawPlan:
    """The plan for a new instance. Most get few draws; every second, fourth, ... one gets more."""
    rarity = (serial & -serial).bit_length() - 1
    doublings = min(rarity * 3 // 2, 8) if agents <= 6 else min(rarity - 2, 4)
    draws = FEWEST_DRAWS << max(doublings, 0)
    return DrawPlan(draws, draws // 4, 1)


def rounds_of_draws() -> Iterator[int]:
    """The draws for each instance, in each round of the second pass."""
    return takewhile(lambda draws: draws <= MOST_DRAWS, (MANY_DRAWS * 4**n for n in count()))


def _as_fractions(answer: AllocationAnswer) -> Allocation:
    """Doubles as the fractions that they stand for, so that a chance of 0 or 1 is exactly that."""
    if not answer.tolerance:
        return answer.allocation
    return to_allocation(simplest_fractions(Box.around(answer.allocation, answer.tolerance)))


class Sampling:
    """The draws on one instance, and the tests of their counts."""

    def __init__(self, calls: TargetCalls, reference: str | None = None) -> None:
        """The chances are those of `calls.due`, by the named `reference`; or else the rule's."""
        self._calls = calls
        self._instance = instance = calls.instance
        self._reference = reference or texts.THE_RULE()
        self._priced: list[int] = []
        if calls.due is not None:
            chances = _as_fractions(calls.due)
        else:
            assert calls.outcome
            chances = read_allocation(instance, calls.outcome)
            steps = read_steps(instance, calls.outcome["steps"])
            check_steps(instance, chances, steps)
            # A row with a price is tight in the rule's outcome, and so in every draw from it.
            priced = {row for prices in steps.multipliers for row in prices if prices[row]}
            self._priced = sorted(priced)
        agents = range(len(instance.agents))
        self._follows_rule = "serial-rule" in calls.require or calls.due is not None
        self._shares = [[Fraction(0), *agent_shares(instance, chances, i)] for i in agents]
        self._rank = [
            {o: n for n, tie in enumerate(instance.classes(i)) for o in tie} for i in agents
        ]
        self._call = calls.convention.call(calls.form, instance)
        self._known: dict[bytes, tuple[int, ...]] = {}
        self._drawn: Counter[tuple[int, ...]] = Counter()
        self._draws = 0

    def _events(self) -> Iterator[Event]:
        for agent, shares in enumerate(self._shares):
            for rank, (before, after) in enumerate(pairwise(shares)):
                if 0 < after - before < 1:
                    yield Event(agent, range(rank, rank + 1), after - before)
                if 0 < before < after < 1:
                    yield Event(agent, range(rank + 1), after)

    def _impossibility(self, whole: Allocation) -> tuple[str, str] | None:
        """The kind of failure and the reason, if a right sampler could never draw this."""
        instance = self._instance
        slacks = row_slacks(self._instance, whole)
        for violation in violations(instance, whole, slacks):
            return "feasible", violation.description
        if not self._follows_rule:
            return None
        for agent, (item,) in enumerate(whole.units):
            rank = self._rank[agent][item]
            if self._shares[agent][rank] == self._shares[agent][rank + 1]:
                names = {"agent": instance.agents[agent], "object": instance.objects[item]}
                return IMPOSSIBLE, texts.NEVER_GIVEN(**names, reference=self._reference)
        for row in (row for row in self._priced if slacks[row]):
            return IMPOSSIBLE, texts.BOUND_NOT_REACHED(row=instance.rows[row].describe())
        return None

    def _read(self, reply: Reply) -> tuple[int, ...]:
        if (answer := parse_reply(reply)) is None:
            raise wrongly_infeasible()
        with reading("assignment", reply):
            whole = read_assignment(self._instance, self._calls.convention, answer)
        if fault := self._impossibility(whole):
            raise FailureFound(
                fault[0], [fault[1]], exact_json(self._instance, whole)["allocation"]
            )
        return tuple(item for (item,) in whole.units)

    def _draw(self, most: int) -> None:
        reply = self._calls.ask(self._call._replace(times=min(most, _BATCH)))
        for output, times in Counter(reply.output.split(SEPARATOR.encode(), most - 1)).items():
            self._draws += times
            if reply.fault or output not in self._known:
                self._known[output] = self._read(reply._replace(output=output))
            self._drawn[self._known[output]] += times

    def _tally(self) -> Allocation:
        units = [Counter[int]() for _ in self._shares]
        for assignment, times in self._drawn.items():
            for row, item in zip(units, assignment, strict=True):
                row[item] += times
        return Allocation(list(map(dict, units)), self._draws)

    def _misfit(self, event: Event, hits: int, tally: Allocation) -> FailureFound:
        instance = self._instance
        rank = self._rank[event.agent]
        items = [instance.objects[o] for o in rank if rank[o] in event.classes]
        line = texts.MISFIT(
            agent=instance.agents[event.agent],
            what=quote(items[0]) if len(items) == 1 else texts.ONE_OF(objects=items),
            hits=hits,
            draws=tally.scale,
            frequency=f"{hits / tally.scale:.4f}",
            reference=self._reference,
            chance=event.chance,
            decimal=f"{float(event.chance):.4f}",
        )
        return FailureFound(FREQUENCIES, [line], exact_json(instance, tally)["allocation"])

    def _look(self, events: list[Event], level: Fraction) -> tuple[Fraction, Fraction]:
        """Test every count. Returns the largest squared score, and the largest possible bias.

        A right sampler fails with probability at most `level`. For any sampler, the bound on the
        bias is wrong with at most that probability.
        """
        tally = self._tally()
        draws = self._draws
        score = deviation = Fraction(0)
        for event in events:
            held = tally.units[event.agent]
            rank = self._rank[event.agent]
            hits = sum(times for item, times in held.items() if rank[item] in event.classes)
            if frequencies.is_too_far(hits, draws, event.chance, level / len(events)):
                raise self._misfit(event, hits, tally)
            deviation = max(deviation, abs(Fraction(hits, draws) - event.chance))
            if draws * event.chance * (1 - event.chance) >= 1:
                score = max(score, frequencies.squared_score(hits, draws, event.chance))
        # The bound is for each class and each top set, also those whose chance is 0 or 1.
        chances = 2 * sum(len(shares) - 1 for shares in self._shares)
        return score, deviation + frequencies.confidence_radius(draws, level / chances)

    def _draw_and_test(self, plan: DrawPlan, level: Fraction, seconds: float) -> Fraction | None:
        events = list(self._events()) if self._follows_rule else []
        start = time.monotonic()
        certain = self._follows_rule and not events
        planned = min(plan.draws_if_certain if certain else plan.draws, MOST_DRAWS)
        draws = FEWEST_DRAWS // 4 if certain else FEWEST_DRAWS
        bias = Fraction(1)
        for look in count(1):
            while self._draws < draws and (look == 1 or time.monotonic() - start <= seconds):
                self._draw(draws - self._draws)
            # The bounds hold only for a number of draws that was fixed beforehand.
            if self._draws < draws:
                break
            suspicious = False
            if events:
                score, bound = self._look(events, frequencies.part_of(level, look))
                suspicious = score >= 3 + len(events).bit_length() + min(look, 3)
                bias = min(bias, bound)
            due = draws < planned and time.monotonic() - start < plan.seconds
            if draws >= MOST_DRAWS or not (suspicious or due):
                break
            draws *= 2
        return bias if events else None

    def run(self, plan: DrawPlan, level: Fraction, seconds: float) -> SamplingSummary:
        """Double the draws as planned, and then for as long as some count looks suspicious.

        The counts are tested after each doubling, and these looks share the `level`.
        """
        try:
            bias = self._draw_and_test(plan, level, seconds)
        except FailureFound as found:
            found.draws = self._draws
            raise
        return SamplingSummary(self._draws, bias)
