"""Random instances in the plain JSON form, leaning towards what breaks solvers.

A few random assignments are averaged into a *witness*, and every bound is set so that the witness
meets it. So instances are feasible by construction, and often only just.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain, combinations_with_replacement, count, islice
from math import ceil, floor
from random import Random
from string import ascii_lowercase
from typing import TypeVar

from checkers import InputError, read_instance
from checkers.core.rationals import Number, number_json
from csr_exact.certificates import Json
from csr_exact.generators.domain import SIDES, Domain, features_of
from csr_exact.generators.markets import random_priorities
from csr_exact.messages import fuzzing as texts
from csr_exact.rankings import entry, ties_of

T = TypeVar("T")
Pick = Callable[[int, int], int]  # picks from a closed range; a lower pick gives a simpler instance
OUTSIDE = "none"
_SLACKS: tuple[Number, ...] = (0, 0, Fraction(1, 4), Fraction(1, 3), Fraction(1, 10))
_WEIGHTS: tuple[Number, ...] = (1, -1, 2, -2, 3, Fraction(1, 2), Fraction(-1, 3))
_SPEEDS: tuple[Number, ...] = (1, 2, 3, Fraction(1, 2), Fraction(3, 2), 5, Fraction(2, 3), 10)
_FORCING_TRIES = 2_000


def letters(count: int) -> list[str]:
    """The names a to z, then aa, ab and so on."""
    doubles = (first + second for first in ascii_lowercase for second in ascii_lowercase)
    return list(islice(chain(ascii_lowercase, doubles), count))


class Generator:
    def __init__(self, pick: Pick, domain: Domain) -> None:
        self.pick = pick
        self.domain = domain
        self.kinds: set[str] = set()  # what was put in, for the report of what a run covered
        self.form: Json = {}
        self.agents: list[str] = []
        self.objects: list[str] = []  # including the outside option
        self.demands: dict[str, int] = {}  # empty if everyone's is 1
        self.witness: dict[tuple[str, str], Fraction] = {}
        self.favourite: dict[str, list[str]] = {}

    def chance(self, percent: int) -> bool:
        return self.pick(0, 99) >= 100 - percent

    def uses(self, feature: str, percent: int) -> bool:
        allowed = feature in self.domain.features
        return allowed and (feature in self.domain.forced or self.chance(percent))

    def one(self, options: Sequence[T]) -> T:
        return options[self.pick(0, len(options) - 1)]

    def shuffled(self, items: Sequence[T]) -> list[T]:
        pool = list(items)
        return [pool.pop(self.pick(0, len(pool) - 1)) for _ in items]

    def some(self, items: Sequence[T]) -> list[T]:
        chosen = self.shuffled(items)[: min(self.pick(1, len(items)), self.pick(1, len(items)))]
        return [item for item in items if item in chosen]

    def size(self, most: int) -> int:
        return max(self.pick(1, most), self.pick(1, most))

    def instance(self) -> Json:
        goods = self._objects()
        if self.uses("demand", 50):
            self._demands()
        self._witness()
        self._preferences()
        if OUTSIDE in self.objects and self.uses("listed-outside", 60):
            self._list_outside()
        self._entitlements()
        if self.uses("priorities", 80) or self.uses("lottery-orders", 0):
            coarse = self.uses("lottery-orders", 50)
            self.form |= random_priorities(self.form, self.pick, self.shuffled, coarse=coarse)
        self.form["constraints"] = []
        self._constraints(goods)
        if self.uses("infeasible", 25):
            self._make_infeasible()
        if self.form["constraints"] and self.uses("shorthand", 50):
            self.form["constraints"] = list(map(self._in_shorthand, self.form["constraints"]))
        if not self.form["constraints"]:
            del self.form["constraints"]
        return self.form

    def _has_outside(self) -> bool:
        return self.uses("outside", 20) or self.uses("listed-outside", 20)

    def _objects(self) -> Sequence[str]:
        n = self.size(self.domain.agents)
        k = self.size(self.domain.objects)
        supplied = self.uses("supplies", 35)
        outside = self._has_outside()
        if not self.uses("rectangular", 50):
            n = k = min(n, self.domain.objects)
        elif not (supplied or outside):
            n, k = min(n, k), min(max(n, k), self.domain.objects)
        return self._stock(n, k, supplied=supplied, outside=outside)

    def _supply(self) -> int:
        return self.one((1, 2, 1, 3, 2, 0))

    def _stock(self, n: int, k: int, *, supplied: bool, outside: bool) -> Sequence[str]:
        """Name the agents and objects. Returns the goods, if the objects are bundles."""
        self.agents = [str(agent) for agent in range(1, n + 1)]
        names = letters(k)
        goods = []
        if self.uses("bundles", 8):
            goods = letters(max(2, ceil(k / 2)))
            bundles = [
                "+".join(c) for size in (1, 2) for c in combinations_with_replacement(goods, size)
            ]
            names = sorted(self.shuffled(bundles)[:k])
        supplies = {name: self._supply() if supplied else 1 for name in names}
        while not outside and sum(supplies.values()) < n:
            supplies[self.one(names)] += 1
        self.form["objects"] = supplies
        self.objects = names[:]
        if outside:
            self.objects.append(OUTSIDE)
            self.form["outside"] = OUTSIDE
        return goods

    def _deal(self) -> list[tuple[str, str]] | None:
        """An assignment that meets the demands, or None. Plentiful objects are used first."""
        left = dict(self.form["objects"])
        cells = []
        for agent in self.shuffled(self.agents):
            plentiful = sorted(self.shuffled([o for o in left if left[o]]), key=lambda o: -left[o])
            hand = plentiful[: self.demands[agent]]
            left |= {item: left[item] - 1 for item in hand}
            hand += [OUTSIDE] * (self.demands[agent] - len(hand))
            cells += [(agent, item) for item in hand]
        return cells if "outside" in self.form or all(o != OUTSIDE for _, o in cells) else None

    def _demands(self) -> None:
        most = self.one((2, 2, 3, 4))
        varied = self.chance(50)
        self.demands = {agent: self.pick(1, most) if varied else most for agent in self.agents}
        while self._deal() is None:
            if "rectangular" in self.domain.features and len(self.agents) > 2:
                del self.demands[self.agents.pop()]
            elif "supplies" in self.domain.features and self.chance(90):
                self.form["objects"][self.one(self.objects)] += 1
            else:
                self.demands[max(self.agents, key=self.demands.__getitem__)] -= 1
        above_one = {agent: demand for agent, demand in self.demands.items() if demand > 1}
        if above_one:
            self.form["demand"] = most if set(self.demands.values()) == {most} else above_one

    def _could_be_housing(self) -> bool:
        is_square = len(self.agents) == len(self.objects) and "outside" not in self.form
        is_plain = not self.demands and "unranked" not in self.form
        return is_square and is_plain and set(self.form["objects"].values()) == {1}

    def _entitlements(self) -> None:
        """Add endowments, tiers and speeds. The witness gives each owner her endowment."""
        if self.uses("housing", 70) and self._could_be_housing():
            houses = dict(zip(self.agents, self.shuffled(self.objects), strict=True))
            self.form["endowments"] = houses
            self.witness = dict.fromkeys(houses.items(), Fraction(1))
        elif self.uses("endowments", 50):
            owned: Json = {}
            for agent in self.agents if self.chance(40) else self.some(self.agents):
                cells = ((o, self.witness.get((agent, o), 0)) for o in self.form["objects"])
                if lottery := {item: number_json(p) for item, p in cells if p}:
                    owned[agent] = next(iter(lottery)) if [*lottery.values()] == [1] else lottery
            self.form |= {"endowments": owned} if owned else {}
        if self.uses("tiers", 50):
            levels = self.one(((1, 2), (0, 1, 2), (2, 9, 10)))
            named = self.agents if self.chance(70) else self.some(self.agents)
            self.form["tiers"] = {agent: self.one(levels) for agent in named}
        if self.uses("speeds", 50):
            named = self.agents if self.chance(70) else self.some(self.agents)
            self.form["speeds"] = {agent: number_json(self.one(_SPEEDS)) for agent in named}

    def _witness(self) -> None:
        if self.demands:
            deals = [self._deal() or [] for _ in range(self.pick(1, 3))]
            dealt = Counter(chain.from_iterable(deals))
            self.witness = {cell: Fraction(times, len(deals)) for cell, times in dealt.items()}
            return
        seats = [name for name, supply in self.form["objects"].items() for _ in range(supply)]
        if "outside" in self.form:
            seats += [OUTSIDE] * len(self.agents)
        draws = self.pick(1, 4)
        cells = Counter(
            c for _ in range(draws) for c in zip(self.agents, self.shuffled(seats), strict=False)
        )
        self.witness = {cell: Fraction(times, draws) for cell, times in cells.items()}

    def _ranking(self, common: list[str], *, tied: bool) -> list[list[str]]:
        """The common order, one close to it, its reverse, or a random one."""
        style = self.pick(0, 9)
        # Shared tastes make bottlenecks, and mirrored ones make them simultaneous.
        order = self.shuffled(common) if style > 5 else common[:: -1 if style == 5 else 1]
        if style in (2, 3, 4) and len(order) > 1:
            order.insert(self.pick(0, len(order) - 1), order.pop(self.pick(0, len(order) - 1)))
        ranking: list[list[str]] = []
        for item in order:
            if ranking and tied and self.chance(35):
                ranking[-1] = sorted([*ranking[-1], item])
            else:
                ranking.append([item])
        return ranking

    def _preferences(self) -> None:
        tied = self.uses("ties", 55)
        short = self.uses("incomplete", 25)
        forbidden = short and ("ties" not in self.domain.features or self.chance(50))
        if forbidden:
            self.form["unranked"] = "forbidden"
        common = self.shuffled(list(self.form["objects"]))
        rankings: list[list[list[str]]] = []
        self.form["preferences"] = {}
        for agent in self.agents:
            ranking = self._ranking(common, tied=tied)
            rankings.append(self.one(rankings) if rankings and self.chance(15) else ranking)
            length = self.pick(1, len(rankings[-1])) if short else len(common)
            kept = [
                tie
                for rank, tie in enumerate(rankings[-1])
                if rank < length or (forbidden and any((agent, o) in self.witness for o in tie))
            ]
            self.favourite[agent] = kept[0]
            self.form["preferences"][agent] = [entry(tie[:]) for tie in kept]

    def _list_outside(self) -> None:
        for agent in self.agents if self.chance(50) else self.some(self.agents):
            ranking = self.form["preferences"][agent]
            place = self.pick(0, len(ranking))
            if place < len(ranking) and self.uses("ties", 50):
                ranking[place] = [*ties_of(ranking)[place], OUTSIDE]
            else:
                ranking.insert(place, OUTSIDE)

    def _in_shorthand(self, constraint: Json) -> Json:
        """The same constraint, in the other ways in which the format lets it be written."""
        whole = {"agents": self.agents, "objects": self.objects}
        short = {k: v for k, v in constraint.items() if k not in whole or len(v) < len(whole[k])}
        for side in (side for side in ("min", "max") if side in short):
            # Only these denominators can be written as a decimal that a double holds exactly.
            if (bound := Fraction(short[side])).denominator in (2, 4, 8):
                short[side] = float(bound)
        if "terms" in short:
            terms = short["terms"] = list(short["terms"])
            agent, item, weight = terms.pop(self.pick(0, len(terms) - 1))
            part = self.one([w for w in _WEIGHTS if w != Fraction(weight)])
            terms += [[agent, item, number_json(w)] for w in (part, Fraction(weight) - part)]
        if short != constraint:
            self.kinds.add("shorthand")
        return short

    def _value(self, agents: Sequence[str], objects: Sequence[str]) -> Number:
        return sum(self.witness.get((agent, item), 0) for agent in agents for item in objects)

    def _add(self, form: Json, **bounds: Number) -> None:
        self.form["constraints"].append(form | {k: number_json(v) for k, v in bounds.items()})

    def _slack(self) -> Number:
        """How far a bound is from the witness's value."""
        return self.one(_SLACKS)

    def _quota(
        self, agents: Sequence[str], objects: Sequence[str], *, whole: bool, group: str = ""
    ) -> None:
        sides = sorted(SIDES & self.domain.features)
        value = self._value(agents, objects)
        bounds = {}
        for side in sides if self.chance(20) else [self.one(sides)]:
            slack = 0 if whole else self._slack()
            if side == "ceilings":
                bounds["max"] = ceil(value) if whole else value + slack
            else:
                bounds["min"] = floor(value) if whole else max(value - slack, 0)
        who: Json = {"group": group} if group else {"agents": list(agents)}
        self._add({**who, "objects": list(objects)}, **bounds)

    def _nested(self, items: Sequence[T]) -> Iterator[Sequence[T]]:
        """A random hierarchy of subsets."""
        if self.chance(50):
            yield items
        if len(items) > 1:
            cut = self.pick(1, len(items) - 1)
            yield from self._nested(items[:cut])
            yield from self._nested(items[cut:])

    def _bihierarchy(self) -> None:
        objects = self.shuffled(self.objects)
        for part in (part for part in self._nested(objects) if len(part) > 1):
            self._quota(self.agents, part, whole=True)
        for part in self._nested(self.shuffled(self.agents)):
            self._quota(part, [objects[0]], whole=True)
        for part in self._nested(objects):
            self._quota([self.agents[0]], part, whole=True)

    def _distributional(self) -> None:
        kind = {agent: self.pick(0, 2) for agent in self.agents}
        self.form["groups"] = {}
        for _ in range(self.pick(1, 4)):
            kinds = self.some(sorted(set(kind.values())))
            name = "".join("ABC"[k] for k in kinds)
            members = self.form["groups"][name] = [a for a in self.agents if kind[a] in kinds]
            self._quota(members, [self.one(self.objects)], whole=True, group=name)

    def _signed(self) -> None:
        cells = self.some([(agent, item) for agent in self.agents for item in self.objects])[:8]
        weights = {cell: self.one(_WEIGHTS) for cell in cells}
        value = sum(weight * self.witness.get(cell, 0) for cell, weight in weights.items())
        terms = [[*cell, number_json(weight)] for cell, weight in weights.items()]
        self._add(
            {"terms": terms}, **dict.fromkeys(self.one((["max"], ["min"], ["min", "max"])), value)
        )

    def _tiny_gap(self) -> Fraction:
        return Fraction(1, 10 ** self.one((7, 8, 7, 12)))

    def _near_ties(self) -> None:
        """Put almost equal caps on favourites, at a time when supplies may run out too."""
        time = self.one((Fraction(1, 2), Fraction(1, 3), Fraction(2, 3), Fraction(1, 4)))
        gap = self._tiny_gap()
        capped = [
            a for a in self.shuffled(self.agents) if self._value([a], self.favourite[a]) <= time
        ]
        for agent, multiple in zip(capped, (1, self.one((0, 2))), strict=False):
            self._add(
                {"agents": [agent], "objects": self.favourite[agent][:]}, max=time + multiple * gap
            )
            self.kinds.add("near-ties")

    def _shapes(self, shapes: list[str]) -> list[str]:
        """Choose this instance's shapes of constraint, from those that the domain has."""
        if forced := [shape for shape in shapes if shape in self.domain.forced]:
            return forced
        if shapes and (SIDES & self.domain.forced or self.chance(80)):
            return [self.one([*shapes, "quotas", "quotas"] if "quotas" in shapes else shapes)]
        return []

    def _supplies_of_goods(self, goods: Sequence[str]) -> None:
        for good in goods:
            uses = {o: n for o in self.form["objects"] if (n := o.split("+").count(good))}
            value = sum(n * self._value(self.agents, [o]) for o, n in uses.items())
            terms = [[agent, o, n] for agent in self.agents for o, n in uses.items()]
            if terms:
                self._add({"name": f"supply of {good}", "terms": terms}, max=ceil(value))
                self.kinds.add("bundles")

    def _constraints(self, goods: Sequence[str]) -> None:
        self._supplies_of_goods(goods)
        features = self.domain.features
        known = ("quotas", "signed", "bihierarchy", "distributional")
        shapes: list[str] = [
            s for s in known if s in features and (s == "signed" or SIDES & features)
        ]
        for shape in self._shapes(shapes):
            self.kinds.add(shape)
            if shape == "bihierarchy":
                self._bihierarchy()
            elif shape == "distributional":
                self._distributional()
            for _ in range(self.pick(1, 3) if shape in ("quotas", "signed") else 0):
                if shape == "signed":
                    self._signed()
                else:
                    self._quota(self.some(self.agents), self.some(self.objects), whole=False)
        if self.uses("near-ties", 25):
            self._near_ties()
        if self.form["constraints"] and self.chance(15):
            copy = {k: v for k, v in self.one(self.form["constraints"]).items() if k != "name"}
            self.form["constraints"].insert(0, copy)
            self.kinds.add("redundant rows")

    def _make_infeasible(self) -> None:
        """Make the instance infeasible, in a way that the domain can express."""
        features = self.domain.features
        item = self.one(list(self.form["objects"]))
        gap = Fraction(1, 10**7) if self.uses("near-ties", 30) else 1
        if "floors" in features and ("ceilings" not in features or self.chance(60)):
            self._add({"objects": [item]}, min=self.form["objects"][item] + gap)
        elif "ceilings" in features:
            self._add({"objects": self.objects[:]}, max=len(self.agents) - gap)
        elif "outside" not in self.form and "rectangular" in features:
            first = self.form["preferences"]["1"]
            for agent in range(len(self.agents), sum(self.form["objects"].values()) + 1):
                self.form["preferences"][str(agent + 1)] = first[:]
        elif "outside" not in self.form and "supplies" in features:
            self.form["objects"] = dict.fromkeys(self.form["objects"], 0)
        else:
            return
        self.kinds |= self.domain.forced & {"infeasible"}


def lacking(domain: Domain, form: Json, kinds: set[str]) -> frozenset[str]:
    """The forced features that a generated instance does not have after all."""
    if not domain.forced:
        return frozenset()
    return domain.forced - kinds - features_of(read_instance(form))


def seeded_instances(domain: Domain, seed: int | str) -> Iterator[tuple[Json, set[str]]]:
    """Endless instances, each with its kinds. Small sizes come first, and are the most common."""
    misses = 0
    for index in count():
        later = (3, 4, 4, max(domain.agents, domain.objects))
        most = 2 + index // 8 if index < 24 else later[index % 4]
        sized = replace(domain, agents=min(most, domain.agents), objects=min(most, domain.objects))
        generator = Generator(Random(f"{seed}/{index}").randint, sized)
        form = generator.instance()
        misses = misses + 1 if lacking(domain, form, generator.kinds) else 0
        if not misses:
            yield form, generator.kinds
        elif misses > _FORCING_TRIES:
            raise InputError(texts.NONE_FOUND(features=sorted(domain.forced)))
