"""Who could gain by a simple misreport, and at what risk.

Three kinds are tried, for one agent at a time while all the others tell the truth: a shorter list,
a swap of two neighbours, and a later choice put first. Each is judged by her true ranking.

The rule does not fix how a tie is split, and a misreport may tie objects that she tells apart. She
is then taken to get the worst of them. So a gain that is reported holds however ties are split.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from random import Random
from typing import Any, Literal, NamedTuple

from checkers import Instance
from checkers.model.allocation import agent_shares
from csr_exact.budget import UndecidedError
from csr_exact.comparing.trials import Solved, Solver
from csr_exact.rankings import ties_of

MOST_POSITIONS = 6  # only the top of a long list is played with
Kind = Literal["shorter", "swap", "first"]


class ShareMove(NamedTuple):
    """Her chance of one of her true top so many `classes`, by the truth and by the misreport."""

    classes: int
    truthful: Fraction
    misreported: Fraction

    @property
    def change(self) -> Fraction:
        return self.misreported - self.truthful


class Gamble(NamedTuple):
    """A misreport that raises some share.

    Attributes:
        agent: Who makes it.
        kind: Which of the three kinds it is.
        ranking: What she reports, in the JSON form.
        gain: The share that rises most.
        risk: The share that falls most, or None if none falls.
    """

    agent: str
    kind: Kind
    ranking: list[Any]
    gain: ShareMove
    risk: ShareMove | None


@dataclass(frozen=True)
class MisreportSearch:
    """What the search for misreports found.

    Attributes:
        gambles: For each agent who can gain, her best: one without risk if there is one, and
            then the largest gain. They are in that order too.
        agents: How many agents there are.
        examined: For how many of them all the simple misreports were tried.
        solves: How many changed instances were solved.
    """

    gambles: list[Gamble]
    agents: int
    examined: int
    solves: int


def _simple_misreports(instance: Instance, name: str) -> Iterator[tuple[Kind, list[Any]]]:
    outside = instance.source.get("outside")
    entries = instance.source["preferences"][name]
    # Her list proper ends where she would rather go without.
    ends = [position for position, tie in enumerate(ties_of(entries)) if outside in tie]
    length = ends[0] if ends else len(entries)
    wanted = entries[:length]
    rest = entries[length:]
    reach = min(length, MOST_POSITIONS)
    for kept in range(1, reach):
        yield "shorter", wanted[:kept] + rest
    if length > reach:
        yield "shorter", wanted[:reach] + rest
    for upper in range(reach - 1):
        swapped = [*wanted[:upper], wanted[upper + 1], wanted[upper], *wanted[upper + 2 :]]
        yield "swap", swapped + rest
    for later in range(2, reach):
        yield "first", [wanted[later], *wanted[:later], *wanted[later + 1 :], *rest]


def _sure_shares(truth: Instance, lie: Solved, agent: int) -> list[Fraction]:
    """Her shares by her true classes, if each reported tie goes against her as far as it can."""
    classes = list(truth.classes(agent))
    position_of = {truth.objects[item]: n for n, tie in enumerate(classes) for item in tie}
    held = lie.allocation.probabilities(agent)
    amounts = [Fraction(0)] * (len(classes) + 1)  # the last is for what she would never take
    for tie in lie.instance.classes(agent):
        amount = sum(held.get(item, 0) for item in tie)
        if amount:
            names = (lie.instance.objects[item] for item in tie)
            amounts[max(position_of.get(name, len(classes)) for name in names)] += amount
    shares = []
    total = Fraction(0)
    for amount in amounts[:-1]:
        total += amount
        shares.append(total)
    return shares


def _judged(
    name: str, kind: Kind, ranking: list[Any], before: Sequence[Fraction], after: Sequence[Fraction]
) -> Gamble | None:
    moves = [
        ShareMove(count, old, new)
        for count, (old, new) in enumerate(zip(before, after, strict=True), 1)
    ]
    gain = max(moves, key=lambda move: move.change)
    loss = min(moves, key=lambda move: move.change)
    if gain.change <= 0:
        return None
    return Gamble(name, kind, ranking, gain, loss if loss.change < 0 else None)


def _appeal(gamble: Gamble) -> tuple[bool, Fraction]:
    return gamble.risk is None, gamble.gain.change


def _alike(instance: Instance) -> list[list[int]]:
    """Agents whom nothing tells apart. What one of them can gain, each of them can."""
    sets: dict[object, list[int]] = {}
    for number, cohort in enumerate(instance.cohorts):
        for agent in cohort.members:
            if agent < len(instance.agents):
                key = number, instance.listed[agent], instance.paces[agent]
                sets.setdefault(key, []).append(agent)
    return list(sets.values())


class _MisreportTrials:
    def __init__(self, truth: Solved, solve: Solver) -> None:
        self.truth = truth
        self.solves = 0
        self._solve = solve

    def best_for(self, agent: int) -> Gamble | None:
        instance = self.truth.instance
        name = instance.agents[agent]
        before = [Fraction(share) for share in agent_shares(instance, self.truth.allocation, agent)]
        if before[0] == instance.demands[agent]:
            return None  # she has all that she could wish for
        gambles = []
        for kind, ranking in _simple_misreports(instance, name):
            preferences = instance.source["preferences"] | {name: ranking}
            lie = self._solve(instance.source | {"preferences": preferences})
            self.solves += 1
            if lie is not None:
                after = _sure_shares(instance, lie, agent)
                gambles.append(_judged(name, kind, ranking, before, after))
        return max(filter(None, gambles), key=_appeal, default=None)


def find_misreports(truth: Solved, seed: str, solve: Solver) -> MisreportSearch:
    """Try the simple misreports of each agent, until the budget is spent.

    The agents are taken in a random order from the seed, so that those who are reached in time are
    a fair sample.
    """
    instance = truth.instance
    order = _alike(instance)
    Random(seed).shuffle(order)
    search = _MisreportTrials(truth, solve)
    gambles = []
    examined = 0
    for agents in order:
        try:
            best = search.best_for(agents[0])
        except UndecidedError:
            break
        examined += len(agents)
        if best is not None:
            gambles += [best._replace(agent=instance.agents[agent]) for agent in agents]
    gambles.sort(key=lambda gamble: instance.agent_index[gamble.agent])
    gambles.sort(key=_appeal, reverse=True)
    return MisreportSearch(gambles, len(instance.agents), examined, search.solves)
