"""The instances that a claim ranges over: each *setting*, with every preference profile.

A setting is an instance without its preferences.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import combinations
from math import comb
from string import ascii_lowercase

from checkers import InputError, Instance, read_instance
from checkers.core.rationals import number_json
from checkers.core.shapes import choice
from checkers.properties.incentives import Ranking
from checkers.theorems.domains import PreferenceDomain
from checkers.theorems.rankings import KINDS
from csr_exact.certificates import Json
from csr_exact.messages import theory as texts
from csr_exact.options.theory import FAMILIES
from csr_exact.rankings import entry

MOST_AGENTS = 60
MOST_OBJECTS = 26


@dataclass(frozen=True)
class Space:
    agents: int
    objects: int
    strict: bool = False
    supplies: tuple[int | str, ...] = (1,)  # one for all objects, or one each
    family: str | None = None
    fixed: Json = field(default_factory=dict)  # other keys of the instance form
    domain: str | None = None  # the kind of rankings, if `strict` does not say it
    options: Json = field(default_factory=dict)  # of a `PreferenceDomain`

    def __post_init__(self) -> None:
        if "bundles" in self.fixed:
            raise InputError(texts.NO_BUNDLES_IN_DOMAIN())
        if not (1 <= self.agents <= MOST_AGENTS and 1 <= self.objects <= MOST_OBJECTS):
            raise InputError(texts.BAD_SIZE(agents=MOST_AGENTS, objects=MOST_OBJECTS))
        if len(self.supplies) not in (1, self.objects):
            raise InputError(texts.BAD_SUPPLIES(count=self.objects).about_option("supplies"))
        if self.family is not None:
            choice(self.family, "family", list(FAMILIES))
        choice(self.kind, "domain", list(KINDS))
        if self.strict and self.kind in ("ties", "dichotomous"):
            raise InputError(texts.STRICT_IN_DOMAIN(kind=self.kind))
        instance = read_instance(self.base())
        if instance.ex_post:
            raise InputError(texts.EX_POST_IN_DOMAIN())
        if (len(instance.agents), len(instance.source["objects"])) != (self.agents, self.objects):
            raise InputError(texts.OTHER_SIZE_IN_FILE())

    @property
    def kind(self) -> str:
        return self.domain or ("strict" if self.strict else "ties")

    def domain_of(self, instance: Instance) -> PreferenceDomain:
        return PreferenceDomain(instance, self.kind, self.options)

    @property
    def is_narrowed(self) -> bool:
        return "rankings" in self.options or "only_profiles" in self.options

    @property
    def names_nobody(self) -> bool:
        """Whether the setting mentions no particular agent or object."""
        same_demand = not isinstance(self.fixed.get("demand"), Mapping)
        return same_demand and self.fixed.keys() <= {"demand", "outside"} and not self.is_narrowed

    def base(self) -> Json:
        """The setting, with everyone ranking the objects in their own order."""
        supplies = self.supplies * (self.objects // len(self.supplies))
        objects = self.fixed.get("objects", dict(zip(ascii_lowercase, supplies, strict=False)))
        agents = self.fixed.get("preferences", map(str, range(1, self.agents + 1)))
        return {**self.fixed, "objects": objects, "preferences": {a: list(objects) for a in agents}}

    @property
    def scalable(self) -> bool:
        """Whether the same space makes sense with fewer agents and objects."""
        return len(set(self.supplies)) == 1 and self.names_nobody

    def settings(self, *, agents: bool, objects: bool) -> Iterator[tuple[Json, int]]:
        """Each setting, with how many it stands for if agents or objects may be renamed."""
        base = self.base()

        def adding(**constraint: object) -> Json:
            return {**base, "constraints": [*base.get("constraints", ()), constraint]}

        if self.family is None:
            yield base, 1
        elif self.family == "cell-cap":
            for cap in ("1/2", "1/3", "2/3"):
                yield adding(name="cap", each="cell", max=cap), 1
        else:
            sides = {"ceiling": ["max"], "floor": ["min"], "quota": ["max", "min"]}[self.family]
            demands = dict(zip(base["preferences"], read_instance(base).demands, strict=False))
            objects = objects and self.kind != "single-peaked"
            for who, copies in _subsets(list(base["preferences"]), alike=agents and self.scalable):
                for what, more in _subsets(list(base["objects"]), alike=objects and self.scalable):
                    halves = 2 * sum(min(len(what), demands[agent]) for agent in who)
                    for side in sides:
                        for half in range(halves) if side == "max" else range(1, halves + 1):
                            bound = {side: number_json(Fraction(half, 2))}
                            yield adding(agents=who, objects=what, **bound), copies * more

    def describe(self) -> str:
        """The space in words, with every restriction, so that a verdict claims no more."""
        family = f", each feasible setting of family {self.family}" if self.family else ""
        return self.domain_of(read_instance(self.base())).describe() + family


def _subsets(names: list[str], *, alike: bool) -> Iterator[tuple[list[str], int]]:
    for size in range(1, len(names) + 1):
        if alike:
            yield names[:size], comb(len(names), size)
        else:
            yield from ((list(subset), 1) for subset in combinations(names, size))


def ranking_json(ranking: Ranking, objects: Sequence[str]) -> list[str | list[str]]:
    return [entry([objects[o] for o in tie]) for tie in ranking]


def with_profile(setting: Json, rankings: Sequence[Ranking]) -> Instance:
    objects = [*setting["objects"], setting.get("outside", "")]
    pairs = zip(setting["preferences"], rankings, strict=True)
    return read_instance(
        {**setting, "preferences": {a: ranking_json(r, objects) for a, r in pairs}}
    )
