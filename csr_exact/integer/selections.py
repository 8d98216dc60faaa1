"""Lotteries over points that select a few members under quotas on head counts, such as a panel.

Under narrow quotas on several attributes, hardly any exchange of one member keeps them all, and
local search stalls. So several members are dropped at once, and the ways to fill their seats are
found by backtracking, with sets of candidates as bits. Floats only steer the search.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from heapq import nlargest
from random import Random
from typing import NamedTuple

from flint import fmpq

from csr_exact.budget import TimeBudget
from csr_exact.exact import to_fraction
from csr_exact.integer.column_generation import Weighted
from csr_exact.integer.program import IntegerProgram, Mean, Point, dot, mean_of, stages_of
from csr_exact.integer.scaled_lp import ScaledLP

MOST_SEATS = 40
FEWEST_CANDIDATES = 40
MOST_CANDIDATES = 1_000
DROPPED = (3, 7)  # the fewest and the most members whose seats are filled anew
# Nodes of backtracking: for one set of dropped members, for one round, and before giving up.
FILL_NODES = 300
ROUND_NODES = 8_000
MOST_NODES = 25_000
NODE_WORK = 5
ROUND_POINTS = 200
ROUNDS = 80

Panel = tuple[int, ...]  # candidates, in ascending order


class _Quota(NamedTuple):
    members: frozenset[int]
    low: int
    high: int


def _disjoint_families(quotas: Sequence[_Quota]) -> list[list[int]]:
    """Greedily group the quotas that share no member, such as those on one attribute."""
    families: list[list[int]] = []
    for index, (members, _, _) in enumerate(quotas):
        fitting = (f for f in families if all(members.isdisjoint(quotas[q].members) for q in f))
        if (family := next(fitting, None)) is None:
            families.append(family := [])
        family.append(index)
    return families


class _Backtracking:
    """The search under one set of prices. Bit n stands for the n-th dearest candidate."""

    def __init__(self, selections: "Selections", prices: Sequence[float], random: Random) -> None:
        self._selections = selections
        self._prices = prices
        self._order = sorted(range(len(prices)), key=lambda c: (-prices[c], random.random()))
        self._bit = {candidate: 1 << n for n, candidate in enumerate(self._order)}
        self._masks = [sum(map(self._bit.__getitem__, q.members)) for q in selections.quotas]
        self.nodes = 0

    def fill(self, kept: Sequence[int], bar: float) -> list[tuple[float, Panel]]:
        """Panels with these members whose prices add up to more than `bar`, the best last."""
        quotas = self._selections.quotas
        inside = self._selections.inside
        self._need = [q.low for q in quotas]
        self._room = [q.high for q in quotas]
        available = (1 << len(self._order)) - 1
        for candidate in kept:
            available ^= self._bit[candidate]
            for quota in inside[candidate]:
                self._need[quota] -= 1
                self._room[quota] -= 1
        for mask, room in zip(self._masks, self._room, strict=True):
            available &= -1 if room > 0 else ~mask
        self._chosen, self._bar, self._last = list(kept), bar, self.nodes + FILL_NODES
        self._found: list[tuple[float, Panel]] = []
        self.nodes += 1 + len(kept) // 4
        if min(self._room) >= 0:
            worth = sum(map(self._prices.__getitem__, kept))
            self._extend(available, self._selections.seats - len(kept), worth)
        return self._found

    def _narrowed(self, available: int, seats: int) -> tuple[int, int]:
        """Those who can still be seated, and the fewest of them of whom one must be."""
        need = self._need
        masks = self._masks
        for family in self._selections.families:
            total = wanted = 0
            for quota in family:
                if need[quota] > 0:
                    total += need[quota]
                    wanted |= masks[quota]
            if total >= seats:
                available &= wanted if total == seats else 0
        fewest = available
        least = available.bit_count()
        if least < seats:
            return 0, 0
        for quota, missing in enumerate(need):
            if missing > 0 and (count := (available & masks[quota]).bit_count()) < least:
                fewest = available & masks[quota] if count >= missing else 0
                least = count
        return available, fewest

    def _extend(self, available: int, seats: int, worth: float) -> None:
        self.nodes += 1
        need = self._need
        room = self._room
        prices = self._prices
        order = self._order
        if not seats:
            if max(need) <= 0 and worth > self._bar:
                self._found.append((worth, tuple(sorted(self._chosen))))
                self._bar = worth
            return
        available, options = self._narrowed(available, seats)
        while options and self.nodes < self._last:
            bit = options & -options
            candidate = order[bit.bit_length() - 1]
            dearest = prices[order[(available & -available).bit_length() - 1]]
            if worth + prices[candidate] + (seats - 1) * dearest <= self._bar:
                return
            options, available = options ^ bit, available ^ bit
            left = available
            quotas = self._selections.inside[candidate]
            for quota in quotas:
                need[quota] -= 1
                room[quota] -= 1
                if not room[quota]:
                    left &= ~self._masks[quota]
            self._chosen.append(candidate)
            self._extend(left, seats - 1, worth + prices[candidate])
            self._chosen.pop()
            for quota in quotas:
                need[quota] += 1
                room[quota] += 1


class Selections:
    """A *candidate* is one unit that can move to a variable from the other one of its group."""

    def __init__(self, program: IntegerProgram, base: Point, moves: list[tuple[int, int]]) -> None:
        """`base` is the point with nobody selected, and `moves` has each candidate's variables."""
        self.base = base
        self.moves = moves
        self.quotas = []
        for terms, low, high in program.constraints:
            members = frozenset(c for c, (_, target) in enumerate(moves) if target in terms)
            self.quotas.append(_Quota(members, low - dot(terms, base), high - dot(terms, base)))
        everyone = (q.high for q in self.quotas if len(q.members) == len(moves))
        self.seats = min(everyone, default=0)
        self.families = _disjoint_families(self.quotas)
        self.inside: list[list[int]] = [[] for _ in moves]
        for index, quota in enumerate(self.quotas):
            for candidate in quota.members:
                self.inside[candidate].append(index)

    @staticmethod
    def of(program: IntegerProgram) -> "Selections | None":
        """None unless the program is of this kind, and of a size at which this method pays."""
        if any(a != 1 for terms, _, _ in program.constraints for a in terms.values()):
            return None
        counted = set[int]().union(*(terms for terms, _, _ in program.constraints))
        base = list(program.lower)
        moves: list[tuple[int, int]] = []
        for group, total in program.groups:
            free = [v for v in group if program.lower[v] < program.upper[v]]
            spare = total - sum(program.lower[v] for v in group)
            if len(free) == 2 and len(counted.intersection(free)) == 1:
                source, target = sorted(free, key=counted.__contains__)
                if spare > min(program.upper[v] - program.lower[v] for v in free):
                    return None
                base[source] += spare
                moves += [(source, target)] * min(spare, MOST_SEATS)
            elif len(free) > 1:
                return None
            elif free:
                base[free[0]] += spare
        if not FEWEST_CANDIDATES <= len(moves) <= MOST_CANDIDATES:
            return None
        found = Selections(program, base, moves)
        return found if 0 < found.seats <= MOST_SEATS else None

    def point(self, panel: Panel) -> Point:
        point = list(self.base)
        for source, target in map(self.moves.__getitem__, panel):
            point[source] -= 1
            point[target] += 1
        return tuple(point)

    def panel(self, point: Point) -> Panel:
        left = [x - start for x, start in zip(point, self.base, strict=True)]
        chosen = []
        for candidate, (_, target) in enumerate(self.moves):
            if left[target]:
                left[target] -= 1
                chosen.append(candidate)
        return tuple(chosen)

    def covering(self, random: Random) -> Iterator[Point]:
        """Points that between them select each candidate whom a short search can seat."""
        prices = [1.0] * len(self.moves)
        unseen = set(range(len(self.moves)))
        for candidate in (c for c in range(len(prices)) if c in unseen):
            for _, panel in _Backtracking(self, prices, random).fill([candidate], -1)[-1:]:
                unseen.difference_update(panel)
                prices = [float(c in unseen) for c in range(len(prices))]
                yield self.point(panel)

    def worth_more(
        self, terms: Mapping[int, int], bound: int, known: Iterable[Point], budget: TimeBudget
    ) -> list[Point]:
        """Some points at which the terms add up to more than the bound, near the best known."""
        unit = max(map(abs, terms.values()), default=1)
        prices = [(terms.get(to, 0) - terms.get(of, 0)) / unit for of, to in self.moves]
        starts = nlargest(len(prices), known, key=lambda point: dot(terms, point))
        bar = (bound - dot(terms, self.base)) / unit + 1e-7
        panels = self.above(prices, bar, list(map(self.panel, starts)), Random(len(starts)), budget)
        return [point for point in map(self.point, panels) if dot(terms, point) > bound]

    def above(
        self,
        prices: Sequence[float],
        bar: float,
        starts: Sequence[Panel],
        random: Random,
        budget: TimeBudget,
    ) -> list[Panel]:
        """Some panels that are worth more than `bar`, mostly near the `starts`; the best first."""
        search = _Backtracking(self, prices, random)
        found: dict[Panel, float] = {}
        spread = max(prices) - min(prices)
        while search.nodes < (ROUND_NODES if found else MOST_NODES):
            kept = [random.randrange(len(prices))]
            if starts and random.random() < 0.95:
                kept = sorted(
                    random.choice(starts), key=lambda c: prices[c] + spread * random.random()
                )[random.randint(*DROPPED) :]
            found |= {panel: worth for worth, panel in search.fill(kept, bar)[-2:]}
        budget.spend(NODE_WORK * search.nodes)
        return sorted(found, key=found.__getitem__, reverse=True)[:ROUND_POINTS]

    def lottery(self, mean: Mean, random: Random, budget: TimeBudget) -> Weighted | None:
        """Weighted points that give the mean, by column generation; None if none are found.

        The program must be `around` the mean, so that each variable has one candidate.
        """
        size = len(self.moves)
        lp = ScaledLP(budget)
        panels: list[Panel] = []
        chances = (Fraction(mean.units[v], mean.scale) - self.base[v] for _, v in self.moves)
        shortfalls = lp.add_variables([(0, None)] * size)
        lp.add_rows([*(({c: 1}, chance, None) for c, chance in enumerate(chances)), ({}, 1, 1)])
        lp.maximise(dict.fromkeys(shortfalls, -1))
        prices = [1.0] * size
        bar = 0.0
        used: list[Panel] = []
        for _ in range(ROUNDS):
            if not (new := self.above(prices, bar + 1e-7, used, random, budget)):
                break
            panels += new
            lp.add_variables([(0, None)] * len(new), [dict.fromkeys((*p, size), 1) for p in new])
            lp.solve(primal=True)
            if lp.exceeds(0) > -1e-9:
                return self._exactly(lp.exact_values() or {}, panels, mean)
            duals, unit = lp.prices(40)
            prices = [-duals.get(c, 0) / unit for c in range(size)]
            bar = duals.get(size, 0) / unit
            used = [p for p, weight in zip(panels, lp.values()[size:], strict=True) if weight]
        return None

    def _exactly(
        self, values: Mapping[int, fmpq], panels: Sequence[Panel], mean: Mean
    ) -> Weighted | None:
        """The weighted points of the master's solution, if they give exactly the mean."""
        size = len(self.moves)
        if not values or min(values) < size:
            return None
        weighted = [(to_fraction(x), self.point(panels[v - size])) for v, x in values.items()]
        weights = [weight for weight, _ in weighted]
        is_lottery = min(weights) > 0 and sum(weights) == 1
        is_right = is_lottery and mean_of(stages_of(weighted), len(self.base)) == mean.reduced()
        return weighted if is_right else None
