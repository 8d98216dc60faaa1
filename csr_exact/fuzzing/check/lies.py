"""The misreports that the fuzzer tries. They follow from the instance alone."""

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import islice, permutations
from random import Random
from typing import Any, NamedTuple

from checkers import Instance, read_instance
from checkers.core import shapes
from checkers.properties.renaming import Profile
from csr_exact.certificates import Json
from csr_exact.fuzzing.run.calls import TargetCalls
from csr_exact.generators.expressions import Reports
from csr_exact.generators.shrinking import entries_of
from csr_exact.rankings import ties_of

Ties = list[list[str]]


class AllowedReports(NamedTuple):
    """Whether a misreport may change ties or shorten the list, besides changing the order."""

    ties: bool = False
    shorter: bool = False


def _near_lies(ties: Ties, reports: AllowedReports) -> Iterator[Ties]:
    for i in range(len(ties) - 1):
        yield [*ties[:i], ties[i + 1], ties[i], *ties[i + 2 :]]
        if reports.ties:
            yield [*ties[:i], ties[i] + ties[i + 1], *ties[i + 2 :]]
        if reports.shorter:
            yield ties[: i + 1]
    for i, tie in enumerate(ties):
        if len(tie) > 1:
            for item in tie:
                rest = [other for other in tie if other != item]
                yield [*ties[:i], [item], rest, *ties[i + 1 :]]
                yield [*ties[:i], rest, [item], *ties[i + 1 :]]


def _far_lies(ties: Ties, reports: AllowedReports, random: Random) -> Iterator[Ties]:
    items = [item for tie in ties for item in tie]
    if len(items) <= 4:
        yield from ([[item] for item in order] for order in permutations(items))
    for _ in range(8 if len(items) > 2 else 0):
        moved = list(ties)
        moved.insert(random.randrange(len(ties)), moved.pop(random.randrange(len(ties))))
        yield moved
        lie: Ties = []
        for item in random.sample(items, len(items)):
            if lie and reports.ties and random.random() < 0.3:
                lie[-1].append(item)
            else:
                lie.append([item])
        yield lie


class Lies(Reports):
    """Variations of an instance's profile. Here a profile has only what each agent lists."""

    def __init__(self, calls: TargetCalls, allowed: AllowedReports, tries: int) -> None:
        super().__init__(calls.instance)
        self._calls = calls
        self._tries = tries
        # Without an outside option, a shorter list would change what is feasible.
        self._allowed = allowed._replace(
            shorter=allowed.shorter and calls.instance.outside is not None
        )
        lists = calls.form["preferences"].values()
        self.truth: Profile = tuple(self._numbered(ties_of(ranking)) for ranking in lists)
        self._at = lru_cache(maxsize=None)(self._read)

    def _numbered(self, ties: Ties) -> tuple[tuple[int, ...], ...]:
        index = self.setting.object_index
        return tuple(tuple(sorted(shapes.lookup_all(index, t, "ranking", "object"))) for t in ties)

    def ties(self, profile: Profile, agent: int) -> Ties:
        return [[self.setting.objects[item] for item in tie] for tie in profile[agent]]

    def form(self, profile: Profile) -> Json:
        form = dict(self._calls.form)
        lists = dict(self._calls.form["preferences"])
        for agent, name in enumerate(self.setting.agents):
            if profile[agent] != self.truth[agent]:
                lists[name] = entries_of(self.ties(profile, agent))
        if self._calls.convention.open_ended and "outside" not in form:
            form["unranked"] = "forbidden"
        return form | {"preferences": lists}

    def _read(self, profile: Profile) -> Instance:
        return read_instance(self._calls.convention.judged(self.form(profile)))

    def at(self, profile: Profile, /) -> Instance:
        return self._at(profile)

    def _of(
        self, profile: Profile, agents: Iterable[int], random: Random
    ) -> Iterator[tuple[int, Profile]]:
        """Distinct misreports of one of these agents, with small and large changes in turn."""
        near = []
        far = []
        seen = {profile}
        for agent in agents:
            own = self.ties(profile, agent)
            near += [(agent, lie) for lie in _near_lies(own, self._allowed)]
            far += [(agent, lie) for lie in _far_lies(own, self._allowed, random)]
        random.shuffle(near)
        random.shuffle(far)
        for index in range(max(len(near), len(far))):
            for agent, lie in near[index : index + 1] + far[index : index + 1]:
                other = (*profile[:agent], self._numbered(lie), *profile[agent + 1 :])
                if other not in seen:
                    seen.add(other)
                    yield agent, other

    def by_one(self) -> Iterator[tuple[int, Profile]]:
        random = Random(self.setting.sha256)
        count = len(self.setting.agents)
        agents = random.sample(range(count), min(count, self._tries // 3))
        return islice(self._of(self.truth, agents, random), self._tries)

    def by_groups(self, profile: Profile) -> Iterator[Profile]:
        """Profiles in which two or three agents misreport."""
        random = Random(self.setting.sha256)
        count = len(profile)
        seen = {profile}
        for _ in range(self._tries if count > 1 else 0):
            other = profile
            for agent in random.sample(range(count), min(count, random.choice([2, 2, 3]))):
                other = next(self._of(other, [agent], random), (agent, other))[1]
            if other not in seen:
                seen.add(other)
                yield other

    def related(self, profile: Profile, agent: int | None, /) -> Iterable[Profile]:
        agents = range(len(profile)) if agent is None else [agent]
        lies = self._of(profile, agents, Random(self.setting.sha256))
        alone = [other for _, other in islice(lies, self._tries // 3)]
        return [*alone, *self.by_groups(profile)] if agent is None else alone

    def changed(self, profile: Profile, rankings: Mapping[str, Any], /) -> Profile | None:
        other = list(profile)
        outside = (self.setting.outside,)
        for name, ranking in rankings.items():
            agent = self.setting.agent_index[name]
            ties = self._numbered(ties_of(list(shapes.sequence(ranking, "reporting"))))
            # The format puts the outside option, and then the rest, after what is listed.
            ties = ties[: ties.index(outside)] if outside in ties[-2:] else ties
            resized = set().union(*ties) != set().union(*profile[agent])
            tied = any(len(tie) > 1 for tie in ties)
            if (resized and not self._allowed.shorter) or (tied and not self._allowed.ties):
                return None
            other[agent] = ties
        return tuple(other)
