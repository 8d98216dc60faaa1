"""Every run that Algorithm 1 can make, and the leximin optimum by its definition."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import combinations
from typing import NamedTuple

from checkers import Instance
from checkers.core.rationals import Number
from checkers.linear.duality import Program
from checkers.model.instance import EXTENSIONS
from csr_exact.rule.printed import PaperLP, Promise
from csr_exact.simplex.lp import optimize


class State(NamedTuple):
    """A round, reached by some choice of bottleneck sets."""

    promises: frozenset[Promise]
    thresholds: tuple[int, ...]
    value: Fraction
    bottlenecks: list[tuple[int, ...]]  # all the minimal ones; none in a last round


class Runs:
    """Every round that Algorithm 1 can reach, under any choice of minimal bottleneck sets."""

    def __init__(self, instance: Instance) -> None:
        instance.refuse(EXTENSIONS, "a claim about Algorithm 1")
        self.instance = instance
        self.lp = PaperLP(instance)
        self.states: dict[frozenset[Promise], State] = {}
        self.most_rounds = cache(self._explore)
        self.longest = self.most_rounds(frozenset())

    def state(self, promises: frozenset[Promise]) -> State:
        agents = self.lp.agents
        made = sorted(promises)
        thresholds = tuple(1 + sum(promise[0] == agent for promise in promises) for agent in agents)
        value = self.lp.solve(agents, made, thresholds).value or Fraction(0)
        minimal: list[tuple[int, ...]] = []
        if value < self.instance.demand:
            for size in range(1, len(agents) + 1):
                for chosen in combinations(agents, size):
                    covered = any(set(smaller) <= set(chosen) for smaller in minimal)
                    if not covered and self.lp.solve(chosen, made, thresholds).value == value:
                        minimal.append(chosen)
        return State(promises, thresholds, value, minimal)

    def _explore(self, promises: frozenset[Promise]) -> int:
        state = self.states[promises] = self.state(promises)
        return 1 + max(
            (self.most_rounds(after(state, chosen)) for chosen in state.bottlenecks), default=0
        )

    def gain_within(self, state: State, bottleneck: tuple[int, ...]) -> Fraction:
        """The most that the bottleneck's agents can together get above lambda. Lemma 2 says 0."""
        shares = [self.lp.share(agent, state.thresholds[agent]) for agent in bottleneck]
        objective: list[Number] = [sum(column) for column in zip(*shares, strict=True)]
        rows = self.lp.feasible_rows(sorted(after(state, bottleneck)))
        best = optimize(Program(True, objective, rows, frozenset())).value or Fraction(0)
        return best - len(bottleneck) * state.value

    def outcomes(self) -> Iterator[list[list[Fraction]]]:
        """The shares at the end of each run. A share that was not promised is the whole demand."""
        for state in (state for state in self.states.values() if not state.bottlenecks):
            promised = {(agent, level): share for agent, level, share in state.promises}
            classes = ((i, enumerate(self.instance.classes(i), 1)) for i in self.lp.agents)
            yield [[promised.get((i, n), state.value) for n, _ in ties] for i, ties in classes]


def after(state: State, bottleneck: tuple[int, ...]) -> frozenset[Promise]:
    return state.promises.union(
        (agent, state.thresholds[agent], state.value) for agent in bottleneck
    )


def leximin_shares(instance: Instance) -> list[list[Fraction]]:
    """Raise the first tier's unfixed shares together, fix those that cannot rise, and repeat."""
    lp = PaperLP(instance)
    counts = [sum(1 for _ in instance.classes(agent)) for agent in lp.agents]
    free = [(agent, level) for agent in lp.agents for level in range(1, counts[agent] + 1)]
    fixed: dict[tuple[int, int], Fraction] = {}
    while free:
        tier = min(instance.tiers[agent] for agent, _ in free)
        rising = {s: instance.speeds[s[0]] for s in free if instance.tiers[s[0]] == tier}
        rows: list[tuple[list[Number], str, Number]] = [
            ([*lp.share(*s)[:-1], -speed], ">=", 0) for s, speed in rising.items()
        ]
        rows += lp.feasible_rows((*share, value) for share, value in fixed.items())
        result = optimize(Program(True, [*lp.share(0, 0)[:-1], 1], rows, frozenset()))
        assert result.value is not None and result.dual is not None, "the instance is feasible"
        stuck = (share for share, y in zip(rising, result.dual, strict=False) if y)
        fixed |= {share: result.value * rising[share] for share in stuck}
        free = [share for share in free if share not in fixed]
    return [[fixed[agent, level] for level in range(1, counts[agent] + 1)] for agent in lp.agents]
