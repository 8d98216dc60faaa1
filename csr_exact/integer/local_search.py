"""Tabu search, to repair an integer point that breaks some bounds.

Each step picks a broken constraint, and of the moves that help it, makes the one that leaves the
least total violation. If that does not soon succeed, it looks at pairs of moves. The search is in
floating point, so the caller checks the result.
"""

from collections.abc import Sequence
from random import Random

import numpy as np
from numpy.typing import NDArray

from csr_exact.integer.moves import Indices, Moves

Floats = NDArray[np.float64]

TABU = 2  # steps, at the least, for which a variable that has moved stays put
# Costs are in units of breaking a constraint by its largest coefficient.
PULL = 0.05  # the cost of moving a variable away from its mean
CENTRING = 0.3  # the cost of moving a constraint's sum away from its mean
PATIENCE = 60  # tries after which centring counts half as much
REWEIGHT_FROM = 150  # tries after which a constraint gains weight while it stays broken
SAMPLED_MOVES = 512  # moves that the first tries look at; later ones look at more
PAIRS_FROM = 4  # tries after which pairs of moves are looked at
FIRST_MOVES = 24  # the best few, for each of which the second moves are tried
PAIRED_TERMS = 60_000  # the most terms of second moves that one step looks at
STEP_WORK = 60
PAIR_WORK = 200
_FORBIDDEN = 1000.0


class TabuSearch:
    """The arrays are indexed by entry (see `moves`). An entry's mean is `value + debt / time`."""

    def __init__(self, moves: Moves, random: Random) -> None:
        self._moves = moves
        self._random = random
        self._size = moves.size
        self.value, self.low, self.high, self.debt = np.zeros((4, len(moves.norms) + 1))
        self._weight = np.ones(len(self.value))
        self._tabu_until = np.zeros(moves.size, np.int64)  # the step until which a variable is tabu
        self._steps = 0
        self._time = 1.0
        self._tries = 0
        self.work = 0  # of the last repair
        # Among very many constraints, two moves seldom touch the same ones.
        constraints = len(moves.norms) - moves.size
        width = moves.terms.shape[1]
        self._tries_pairs = constraints <= 30 * width and len(moves.entry) <= PAIRED_TERMS // 8
        self._moved: dict[int, int] = {}
        self._noise = np.random.default_rng(random.getrandbits(32)).random(2**16) * PULL

    def _violation_cost(
        self, entries: Indices, amounts: Floats, shift: Floats | float = 0
    ) -> Floats:
        """The cost of adding these amounts to these constraints, after `shift` has been added."""
        before = self.value[entries] + shift
        low = self.low[entries]
        high = self.high[entries]
        after = before + amounts
        costs: Floats = np.maximum(np.maximum(low - after, after - high), 0)
        costs -= np.maximum(np.maximum(low - before, before - high), 0)
        if self._tries > REWEIGHT_FROM:
            costs *= self._weight[entries]
        centring = CENTRING * PATIENCE / (PATIENCE + self._tries)
        return costs + centring * amounts * (
            amounts + 2 * (shift - self.debt[entries] / self._time)
        )

    def _possible(self, moves: Indices) -> tuple[Indices, Floats]:
        """The moves that keep their variables in bounds, and their costs apart from violations."""
        sources = self._moves.source[moves]
        targets = self._moves.target[moves]
        value = self.value
        kept = (
            (value[sources] > self.low[sources]) & (value[targets] < self.high[targets])
        ).nonzero()
        moves, sources, targets = moves[kept], sources[kept], targets[kept]
        cost = (self.debt[sources] - self.debt[targets]) * (PULL / self._time)
        cost += _FORBIDDEN * (
            np.maximum(self._tabu_until[sources], self._tabu_until[targets]) > self._steps
        )
        if len(moves) < len(self._noise):
            start = self._random.randrange(len(self._noise) - len(moves))
            cost += self._noise[start : start + len(moves)]
        return moves, cost

    def _helpful_moves(self, entry: int) -> tuple[Indices, Floats]:
        """The possible moves that bring the entry towards its bounds, and their costs."""
        table = self._moves
        moves = table.changing(entry, up=bool(self.value[entry] < self.low[entry]))
        if entry >= self._size and len(moves) > (
            most := SAMPLED_MOVES << min(self._tries // 2, 16)
        ):
            start = self._random.randrange(len(moves) - most)
            moves = moves[start : start + most]
        moves, cost = self._possible(moves)
        terms = table.terms[moves]
        if terms.size > len(table.entry):
            return moves, cost + self._violation_cost(table.entry, table.amount)[terms].sum(axis=1)
        return moves, cost + self._violation_cost(table.entry[terms], table.amount[terms]).sum(
            axis=1
        )

    def _best_pair(self, moves: Indices, cost: Floats) -> list[int]:
        """The best pair that begins with one of these moves, or a single move if it is better."""
        table = self._moves
        best = np.argsort(cost, kind="stable")[:FIRST_MOVES]
        firsts, cost = moves[best], cost[best]
        shifts = np.zeros((len(self.value) - self._size, len(firsts)))
        own = table.terms[firsts]
        shifts[table.entry[own] - self._size, np.arange(len(firsts))[:, None]] = table.amount[own]
        costs = self._violation_cost(
            table.entry[:, None], table.amount[:, None], shifts[table.entry - self._size]
        )
        most = min(len(table.source), PAIRED_TERMS // table.terms.shape[1] + 1)
        start = self._random.randint(0, len(table.source) - most)
        seconds, extra = self._possible(np.arange(start, start + most))
        total = extra[:, None] + cost
        for terms in table.terms[seconds].T:
            total += costs[terms]
        for _ in range(min(total.size, len(firsts) + 1)):
            second, first = divmod(int(total.argmin()), len(firsts))
            pair = [int(firsts[first]), int(seconds[second])]
            if total[second, first] > cost[0]:
                break
            if len({*table.source[pair], *table.target[pair]}) == 4:
                return pair
            total[second, first] = np.inf
        return [int(firsts[0])]

    def _make(self, move: int) -> None:
        table = self._moves
        terms = table.terms[move]
        entries = table.entry[terms]
        amounts = table.amount[terms]
        self.value[entries] += amounts
        self.debt[entries] -= amounts * self._time
        for variable, change in ((int(table.source[move]), -1), (int(table.target[move]), 1)):
            self.value[variable] += change
            self.debt[variable] -= change * self._time
            self._tabu_until[variable] = self._steps + TABU + self._random.randrange(TABU)
            self._moved[variable] = self._moved.get(variable, 0) + change

    def _step(self, entry: int) -> None:
        moves, cost = self._helpful_moves(entry)
        self.work += STEP_WORK
        if len(moves) and self._tries >= PAIRS_FROM and self._tries_pairs:
            self.work += PAIR_WORK
            for move in self._best_pair(moves, cost):
                self._make(move)
        elif len(moves):
            self._make(int(moves[cost.argmin()]))

    def repair(self, suspects: Sequence[int], time: float, steps: int) -> dict[int, int]:
        """Search for so many steps, and return the net change of each variable.

        Some constraints may still be broken. Of the variables, only `suspects` may start out of
        bounds.
        """
        self._moved = {}
        self._time = time
        self._tries = 0
        self.work = 0
        self._steps += 2 * TABU
        for variable in suspects:
            # A move is always possible, since its group's total is within its variables' bounds.
            while not self.low[variable] <= self.value[variable] <= self.high[variable]:
                self._step(variable)
        value, low, high = (array[self._size :] for array in (self.value, self.low, self.high))
        low, high = low - 1e-9, high + 1e-9
        while self._tries < steps and len(broken := ((value < low) | (value > high)).nonzero()[0]):
            if self._tries == REWEIGHT_FROM:
                self._weight[:] = 1
            elif self._tries > REWEIGHT_FROM:
                self._weight[broken + self._size] += 0.1
            self._step(self._size + int(broken[self._random.randrange(len(broken))]))
            self._steps, self._tries = self._steps + 1, self._tries + 1
        return self._moved
