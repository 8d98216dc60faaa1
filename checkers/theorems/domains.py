"""A domain: a setting, with the profiles that may be reported.

The *setting* is all of an instance but its preferences. Each agent ranks all the objects, and may
report any ranking of the domain's kind. The outside option, if there is one, comes last, unless
objects may be `unacceptable`. Single-peaked rankings are about an *axis*, which is the order of the
setting's objects. A list of `rankings`, or of `only_profiles`, narrows the domain to those.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import cached_property
from itertools import chain, permutations, product
from math import factorial
from typing import Any

from checkers.core import limits, shapes
from checkers.core.errors import InputError, plural, quote, require
from checkers.core.jsonfile import digest
from checkers.model.instance import Instance
from checkers.model.reader import read_instance
from checkers.properties.incentives import Ranking
from checkers.properties.renaming import Profile, Renaming, Symmetries
from checkers.theorems.rankings import (
    KINDS,
    accepting_of_kind,
    count_of_kind,
    is_accepting,
    is_of_kind,
    keeps_kind,
    rankings_of_kind,
)

RENAMINGS = 100_000
OPTIONS = ("unacceptable", "rankings", "only_profiles")


def _numbered(data: object, noun: str) -> list[tuple[object, str]]:
    if not (entries := shapes.sequence(data, f"the list of {noun}s")):
        raise InputError(f"the list of {noun}s is empty")
    return [(entry, f"listed {noun} {count}") for count, entry in enumerate(entries, 1)]


class PreferenceDomain:
    """A setting, and the kind of ranking that its agents may report."""

    def __init__(self, instance: Instance, kind: str, options: Mapping[str, Any] = {}) -> None:
        """`options` may have the keys `OPTIONS`, as a certificate does."""
        if "objects" not in instance.source:
            raise InputError("to range over bundles, state them as objects with weighted rows")
        if not instance.source["objects"]:
            raise InputError("objects: a domain needs an object besides the outside option")
        self.setting = instance
        self.kind = kind
        self.agents = len(instance.agents)
        self.objects = len(instance.source["objects"])
        self.unchanged = Renaming(tuple(range(self.agents)), tuple(range(self.objects)))
        self._kept: dict[Renaming, bool] = {}
        self.options = {key: options[key] for key in OPTIONS if key in options}
        self.unacceptable = shapes.flag(options.get("unacceptable", False), "unacceptable")
        if self.unacceptable and instance.outside is None:
            raise InputError("unacceptable: there must be an outside option")
        if "rankings" in options and "only_profiles" in options:
            raise InputError("give a list of rankings or of profiles, not both")
        self._rankings: set[Ranking] = set()  # each of these is empty if it narrows nothing
        self.listed: dict[Profile, None] = {}
        if "rankings" in options:
            entries = _numbered(options["rankings"], "ranking")
            self._rankings = {self.read_ranking(*entry) for entry in entries}
        elif "only_profiles" in options:
            entries = _numbered(options["only_profiles"], "profile")
            self.listed = dict.fromkeys([self.read_profile(*entry) for entry in entries])
            self._rankings = set(chain.from_iterable(self.listed))

    @property
    def is_narrowed(self) -> bool:
        return bool(self._rankings)

    @cached_property
    def rankings(self) -> list[Ranking]:
        """All that anyone may report, at some profile."""
        of_kind = accepting_of_kind if self.unacceptable else rankings_of_kind
        return sorted(self._rankings) or of_kind(self.objects, self.kind)

    @property
    def ranking_count(self) -> int:
        if self.is_narrowed or self.unacceptable:
            return len(self.rankings)
        return count_of_kind(self.objects, self.kind)

    @property
    def size(self) -> int:
        return len(self.listed) or int(self.ranking_count**self.agents)

    def profiles(self) -> Iterable[Profile]:
        return self.listed or product(self.rankings, repeat=self.agents)

    def has_ranking(self, ranking: Ranking) -> bool:
        if self.is_narrowed:
            return ranking in self._rankings
        if self.unacceptable:
            return is_accepting(ranking, self.objects, self.kind)
        return is_of_kind(ranking, self.kind)

    def has(self, profile: Profile) -> bool:
        return profile in self.listed if self.listed else all(map(self.has_ranking, profile))

    def misreports(self, profile: Profile, agent: int) -> Iterator[Profile]:
        """The profiles that differ from this one in that agent's ranking alone."""
        for lie in (ranking for ranking in self.rankings if ranking != profile[agent]):
            other = (*profile[:agent], lie, *profile[agent + 1 :])
            if not self.listed or other in self.listed:
                yield other

    def related(self, profile: Profile, *, by_groups: bool = False) -> Iterable[Profile]:
        """The profiles that one agent's misreport gives, or any group's."""
        if by_groups:
            return self.profiles()
        return chain.from_iterable(self.misreports(profile, i) for i in range(self.agents))

    def ranking_json(self, ranking: Ranking) -> list[Any]:
        ties = ([self.setting.objects[item] for item in tie] for tie in ranking)
        return [tie[0] if len(tie) == 1 else tie for tie in ties]

    def profile_json(self, profile: Profile) -> dict[str, Any]:
        return dict(zip(self.setting.agents, map(self.ranking_json, profile), strict=True))

    def at(self, profile: Profile) -> Instance:
        return read_instance({**self.setting.source, "preferences": self.profile_json(profile)})

    def whole(self, ranking: Ranking) -> Ranking:
        """The ranking with the outside option."""
        outside = self.setting.outside
        return ranking if outside is None or self.unacceptable else (*ranking, (outside,))

    def in_full(self, profile: Profile) -> tuple[Ranking, ...]:
        return tuple(map(self.whole, profile))

    def ranking_from(self, data: object, place: str) -> Ranking:
        """Any ranking of all that is ranked, whether or not the domain has it."""
        names = self.setting.objects[: self.objects + self.unacceptable]
        index = {name: n for n, name in enumerate(names)}
        entries = shapes.sequence(data, place)
        ties = [[e] if isinstance(e, str) else shapes.sequence(e, place) for e in entries]
        listed = shapes.lookup_all(index, list(chain.from_iterable(ties)), place, "object")
        if len(listed) != len(names) or not all(ties):
            raise InputError(f"{place}: expected a ranking of all {len(names)} objects")
        return tuple(tuple(sorted(index[name] for name in tie)) for tie in ties)

    def read_ranking(self, data: object, place: str) -> Ranking:
        if not self.has_ranking(ranking := self.ranking_from(data, place)):
            plain = not (self.is_narrowed or self.unacceptable)
            raise InputError(
                f"{place}: the ranking is not {self.kind if plain else 'in the domain'}"
            )
        return ranking

    def read_profile(self, data: object, place: str) -> Profile:
        given = shapes.record(data, place, agents := self.setting.agents)
        profile = tuple(self.read_ranking(given[a], shapes.at(place, a)) for a in agents)
        if self.listed and profile not in self.listed:
            raise InputError(f"{place}: the profile is not in the domain")
        return profile

    @cached_property
    def _symmetries(self) -> Symmetries:
        return Symmetries(self.setting)

    def _keeps(self, renaming: Renaming) -> bool:
        if renaming not in self._kept:
            self._kept[renaming] = (
                all(renaming.ranking(ranking) in self._rankings for ranking in self._rankings)
                and all(renaming.profile(profile) in self.listed for profile in self.listed)
                and self._symmetries.keep(*renaming)
            )
        return self._kept[renaming]

    def allows_agents(self, agents: tuple[int, ...]) -> bool:
        return self._keeps(self.unchanged._replace(agents=agents))

    def allows_objects(self, objects: tuple[int, ...]) -> bool:
        return keeps_kind(objects, self.kind) and self._keeps(
            self.unchanged._replace(objects=objects)
        )

    def renamings(self, axioms: Collection[str]) -> list[Renaming]:
        """All that a mechanism with these axioms follows. The first changes nothing."""
        agents = self.agents if "anonymous" in axioms else 0
        objects = self.objects if "neutral" in axioms else 0
        count = min(factorial(agents) * factorial(objects), 10**30)
        limits.enforce(count, RENAMINGS, "the count of renamings")

        def allowed(size: int, test: Callable[[tuple[int, ...]], bool]) -> list[tuple[int, ...]]:
            return list(filter(test, permutations(range(size)))) if size else []

        of_agents = allowed(agents, self.allows_agents) or [self.unchanged.agents]
        of_objects = allowed(objects, self.allows_objects) or [self.unchanged.objects]
        return [Renaming(pi, sigma) for sigma in of_objects for pi in of_agents]

    def read_renaming(self, data: object, place: str) -> Renaming:
        """As `Renaming.as_json` writes it. It must keep the setting and the domain."""
        fields = shapes.record(data, place, (), Renaming._fields)
        parts = []
        indexes = (self.setting.agent_index, self.setting.object_index)
        for key, index, same in zip(Renaming._fields, indexes, self.unchanged, strict=True):
            images = shapes.lookup_all(index, fields[key], place, "name") if key in fields else same
            if tuple(sorted(images)) != same:
                raise InputError(f"{place}: expected each of the {key} once")
            parts.append(tuple(images))
        kept = self.allows_agents(parts[0]) and self.allows_objects(parts[1])
        require(kept, f"{place}: the renaming changes the setting or the domain")
        return Renaming(*parts)

    @property
    def has_ties(self) -> bool:
        return self.kind in ("ties", "dichotomous")

    @property
    def axis(self) -> list[str] | None:
        return list(self.setting.objects[: self.objects]) if self.kind == "single-peaked" else None

    def heading(self) -> dict[str, Any]:
        """The keys with which a certificate states the domain."""
        return {"domain": self.kind, **({"axis": self.axis} if self.axis else {}), **self.options}

    def _describe_list(self) -> str:
        def text(ranking: Ranking) -> str:
            ties = (sorted(quote(self.setting.objects[item]) for item in tie) for tie in ranking)
            return " > ".join(map(" = ".join, ties))

        def named(ranking: Ranking) -> list[list[str]]:
            return [sorted(self.setting.objects[item] for item in tie) for tie in ranking]

        if self.listed:
            rows = (zip(self.setting.agents, map(named, p), strict=True) for p in self.listed)
            words = plural(len(self.listed), "listed profile")
            content = sorted(map(sorted, rows))
            return f"only {words} (digest {digest(content)[:32]})"
        count = len(self._rankings)
        sha256 = digest(sorted(map(named, self._rankings)))
        shown = "".join(sorted(f"{text(r)}; " for r in self._rankings)) if count <= 6 else ""
        return f"only {plural(count, 'listed ranking')} ({shown}digest {sha256[:32]})"

    def describe(self) -> str:
        """Every restriction, so that a verdict claims no more than this domain."""
        source = self.setting.source
        sizes = f"{plural(self.agents, 'agent')} and {plural(self.objects, 'object')}"
        parts = [sizes, KINDS[self.kind]]
        if self.axis:
            parts[-1] += f" on the axis {' < '.join(map(quote, self.axis))}"
        supplies = [str(supply) for supply in source["objects"].values()]
        if set(supplies) != {"1"}:
            parts.append(f"supplies {','.join(supplies)}")
        demands = [str(demand) for demand in self.setting.demands[: self.agents]]
        if set(demands) != {"1"}:
            parts.append(f"demand {demands[0] if len(set(demands)) == 1 else ','.join(demands)}")
        if self.unacceptable:
            parts.append("an outside option below which objects are unacceptable")
        elif "outside" in source:
            parts.append("an outside option that all rank last")
        if self.is_narrowed:
            parts.append(self._describe_list())
        keys = ("constraints", "forbidden", "endowments", "permitted", "tiers", "speeds", "ex_post")
        parts += [f'the given "{key}"' for key in keys if source.get(key)]
        return ", ".join(parts)

    def describe_renamings(self, axiom: str) -> str | None:
        """Which renamings anonymity or neutrality is about, unless it is about them all."""
        allows: Callable[[tuple[int, ...]], bool]
        what = "agents"
        size = self.agents
        allows = self.allows_agents
        if axiom == "neutral":
            what = "objects"
            size = self.objects
            allows = self.allows_objects
        # One swap and one rotation generate every renaming.
        if size < 2 or (allows((1, 0, *range(2, size))) and allows((*range(1, size), 0))):
            return None
        kept = "the setting and the list" if self.is_narrowed else "the setting"
        if size > 6:
            return f"only the renamings of {what} that keep {kept} count"
        count = sum(map(allows, permutations(range(size))))
        if count == 1:
            return f"no renaming of {what} counts, as none keeps {kept}"
        return f"only {count} of the {factorial(size)} renamings of {what} count"
