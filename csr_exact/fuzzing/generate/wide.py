"""The fuzzer's random instances, with more varied profiles, supplies and bounds than usual."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil
from random import Random
from typing import TypeVar

from checkers.core.rationals import Number
from csr_exact.certificates import Json
from csr_exact.fuzzing.generate.profiles import strict_profile, with_ties
from csr_exact.generators.domain import SIDES, Domain
from csr_exact.generators.generator import OUTSIDE, Generator
from csr_exact.rankings import entry

T = TypeVar("T")
COARSE, FINE = (2, 3, 3, 4, 4, 5), (6, 7, 7, 8, 9, 10, 12)  # decimal places of a gap
CROWD = 8
_SUPPLIES = ((1, 2, 1, 3, 2, 0), (1, 1, 1, 2), (2, 3, 4, 5), (1, 1, 0))


def sliver(random: Random, places: Sequence[int]) -> Fraction:
    """A small positive number, with one of these counts of decimal places."""
    return Fraction(random.choice((1, 1, 2, 5)), 10 ** random.choice(places))


class WideGenerator(Generator):
    """Makes an instance whose larger side has the domain's size. With `full`, both sides do."""

    def __init__(self, random: Random, domain: Domain, *, open_ended: bool, full: bool) -> None:
        super().__init__(random.randint, domain)
        self._random = random
        self._open_ended = open_ended
        self._full = full
        self._hidden = False  # whether there is an outside option that the target is not told of
        self._supplies: Sequence[int] = random.choice(_SUPPLIES)

    def shuffled(self, items: Sequence[T]) -> list[T]:
        return self._random.sample(items, len(items))

    def instance(self) -> Json:
        form = super().instance()
        if self._hidden:
            del form["outside"]
        return form

    def _counts(self, *, roomy: bool) -> tuple[int, int]:
        """The numbers of agents and objects. With `roomy`, there may be more agents."""
        n = self.domain.agents
        k = self.domain.objects
        features = self.domain.features
        if not (self.uses("rectangular", 50) or (n != k and "rectangular" in features)):
            return min(n, k), min(n, k)
        if self._full and not (n == k and "rectangular" in self.domain.forced):
            return n, k
        if roomy and self.chance(65):
            return n, self.pick(1, k)
        return self.pick(1, n) if self.chance(50) else max(1, n - self.pick(1, 2)), k

    def _objects(self) -> Sequence[str]:
        features = self.domain.features
        supplied = self.uses("supplies", 35)
        outside = self._has_outside()
        self._hidden = self._open_ended and not outside
        roomy = supplied or outside or self._hidden
        n, k = self._counts(roomy=roomy)
        if n > k and not roomy:
            supplied = "supplies" in features
            outside = not supplied and "outside" in features
            n = n if supplied or outside else k
        if supplied and n >= CROWD and "rectangular" in features and self.chance(35):
            # Use a few objects with large supplies, each of which can run out.
            k = k if self._full else self.pick(min(2, k), min(4, k))
            self._supplies = (n - 1, n // 2, n // 2 + 1, n // 3, ceil(n / k), self.pick(1, n))
        goods = self._stock(n, k, supplied=supplied, outside=outside or self._hidden)
        if self._hidden:
            self.objects.remove(OUTSIDE)
        return goods

    def _supply(self) -> int:
        if self.chance(3):
            return self.one((len(self.agents), len(self.agents) + 1, 7, 10, 12, 100, 300))
        return self.one(self._supplies)

    def _slack(self) -> Number:
        if self.chance(25):
            return sliver(self._random, COARSE)
        if self.chance(15):
            return Fraction(self.pick(1, 6), self.one((7, 11, 13, 100)))
        return super()._slack()

    def _tiny_gap(self) -> Fraction:
        return sliver(self._random, FINE)

    def _shapes(self, shapes: list[str]) -> list[str]:
        if self.domain.forced.isdisjoint({*shapes, *SIDES}) and self.chance(25):
            return []
        chosen = super()._shapes(shapes)
        free = [shape for shape in shapes if shape in ("quotas", "signed")]
        if free and chosen and "bihierarchy" not in chosen and self.chance(20):
            chosen += [self.one(free) for _ in range(self.pick(1, 3))]
        return chosen

    def _bihierarchy(self) -> None:
        """Put quotas on nested sets of columns, within a few columns, and within a few rows."""
        for part in self._nested(self.shuffled(self.objects)):
            if len(part) > 1:
                self._quota(self.agents, part, whole=True)
        for item in self.some(self.objects)[:3]:
            for part in list(self._nested(self.shuffled(self.agents)))[:6]:
                self._quota(part, [item], whole=True)
        for agent in self.some(self.agents)[:2]:
            for part in list(self._nested(self.shuffled(self.objects)))[:4]:
                self._quota([agent], part, whole=True)

    def _make_infeasible(self) -> None:
        features = self.domain.features
        if "signed" not in features or features & SIDES:
            super()._make_infeasible()
            return
        item = self.one(list(self.form["objects"]))
        terms = [[agent, item, -1] for agent in self.agents]
        self._add(
            {"terms": terms}, max=-self.form["objects"][item] - self.one((1, self._slack() or 1))
        )
        self.kinds.add("signed")

    def _shortened(
        self, agent: str, ranking: list[list[str]], *, forbidden: bool
    ) -> list[list[str]]:
        """Cut a list short, in a way that keeps the witness feasible."""
        shortest = 0 if "outside" in self.form and self.chance(10) else 1
        length = len(ranking) if self.chance(25) else self.pick(shortest, len(ranking))
        kept = ranking[:length]
        rest = ranking[length:]
        if forbidden and "outside" not in self.form:
            return kept + [tie for tie in rest if any((agent, o) in self.witness for o in tie)]
        for item in (item for tie in rest for item in tie if forbidden):
            if chance := self.witness.pop((agent, item), 0):
                self.witness[agent, OUTSIDE] = (
                    self.witness.get((agent, OUTSIDE), Fraction(0)) + chance
                )
        return kept

    def _preferences(self) -> None:
        names = list(self.form["objects"])
        orders = strict_profile(self._random, len(self.agents), len(names))
        tied = self.uses("ties", 70)
        short = self.uses("incomplete", 50 if self._hidden else 25)
        rankings = with_ties(self._random, orders) if tied else [[[o] for o in r] for r in orders]
        forbidden = short and (
            self._hidden or "ties" not in self.domain.features or self.chance(50)
        )
        if forbidden:
            self.form["unranked"] = "forbidden"
        self.form["preferences"] = {}
        for agent, numbered in zip(self.agents, rankings, strict=True):
            ranking = [[names[item] for item in tie] for tie in numbered]
            self.favourite[agent] = ranking[0]
            if short:
                ranking = self._shortened(agent, ranking, forbidden=forbidden)
            self.form["preferences"][agent] = [entry(tie[:]) for tie in ranking]
