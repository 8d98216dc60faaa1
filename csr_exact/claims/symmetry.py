"""Enumerate profiles up to the renamings of agents and objects that leave a setting unchanged.

A profile is a tuple of indices into the list of rankings, one for each agent. Agents who can be
swapped without renaming anything else form a *block*, and their rankings are kept sorted. The
lexicographically least profile of a symmetry class represents it. Each of its prefixes is least
too, so the representatives can be built one agent at a time. This is known as orderly generation.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import chain, permutations
from math import comb, factorial, prod

from checkers import Instance
from checkers.properties.incentives import Ranking
from checkers.properties.renaming import Renaming, Symmetries
from checkers.theorems.rankings import keeps_kind

Profile = tuple[int, ...]
MOST_RENAMINGS = 200_000


def _blocks(instance: Instance, setting: Symmetries) -> list[list[int]]:
    agents = range(len(instance.agents))
    blocks: list[list[int]] = []
    for agent in agents:
        for block in blocks:
            swap = [{agent: block[0], block[0]: agent}.get(i, i) for i in agents]
            if setting.keep(swap, range(len(instance.objects))):
                block.append(agent)
                break
        else:
            blocks.append([agent])
    return blocks


def _block_maps(blocks: list[list[int]]) -> list[tuple[int, ...]]:
    """The permutations of the blocks that map each to one of the same size."""
    sizes = list(map(len, blocks))
    return [m for m in permutations(range(len(blocks))) if [sizes[b] for b in m] == sizes]


def _object_maps(objects: int, kind: str, listed: set[Ranking]) -> list[tuple[int, ...]]:
    """The permutations of the objects that keep the kind, and any list of rankings."""
    moves = (Renaming((), s) for s in permutations(range(objects)) if keeps_kind(s, kind))
    return [move.objects for move in moves if listed.issuperset(map(move.ranking, listed))]


def _renamings(
    setting: Symmetries,
    blocks: list[list[int]],
    block_maps: list[tuple[int, ...]],
    object_maps: list[tuple[int, ...]],
    rankings: list[Ranking],
) -> list[tuple[tuple[int, ...], list[int]]]:
    """The renamings that keep the setting.

    Each is the block that each block takes its rankings from, and what each ranking becomes.
    """
    index = {ranking: position for position, ranking in enumerate(rankings)}
    found = []
    for sigma in object_maps:
        table: list[int] = []
        for sources in block_maps:
            moves = (zip(blocks[a], blocks[b], strict=True) for b, a in enumerate(sources))
            if setting.keep([new for _, new in sorted(chain.from_iterable(moves))], sigma):
                table = table or [
                    index[Renaming((), sigma).ranking(ranking)] for ranking in rankings
                ]
                found.append((sources, table))
    return found


class SymmetryClasses:
    def __init__(
        self,
        instance: Instance,
        rankings: list[Ranking],
        *,
        agents: bool,
        objects: bool,
        kind: str = "ties",
        narrowed: bool = False,
    ) -> None:
        """`agents` and `objects` say which renamings the claim and the mechanism allow at all.

        If the rankings are `narrowed` to a list, a renaming must also keep that.
        """
        setting = Symmetries(instance)
        n = len(instance.agents)
        k = len(instance.source["objects"])
        self.rankings = rankings
        blocks = _blocks(instance, setting) if agents else [[agent] for agent in range(n)]
        self.order = list(chain.from_iterable(blocks))  # the agent at each position of a profile
        starts = [self.order.index(block[0]) for block in blocks]
        self._spans = [slice(s, s + len(b)) for s, b in zip(starts, blocks, strict=True)]
        self._starts = set(starts)
        object_maps = [tuple(range(k))]
        if objects:
            object_maps = _object_maps(k, kind, set(rankings) if narrowed else set())
        block_maps = [tuple(range(len(blocks)))]
        if agents and factorial(len(blocks)) * len(object_maps) <= MOST_RENAMINGS:
            block_maps = _block_maps(blocks)
        self._renamings = _renamings(setting, blocks, block_maps, object_maps, rankings)
        self._in_place = [r for r in self._renamings if r[0] == block_maps[0]]
        self._least = [min(table[r] for _, table in self._in_place) for r in range(len(rankings))]
        self._lowering = [
            [n for n, (_, table) in enumerate(self._in_place) if table[r] == least]
            for r, least in enumerate(self._least)
        ]
        sorted_profiles = prod(comb(len(rankings) + len(block) - 1, len(block)) for block in blocks)
        self.at_least = sorted_profiles // len(self._renamings)  # a lower bound on the classes
        self.group_size = len(self._renamings) * prod(factorial(len(block)) for block in blocks)

    def _stabiliser_size(self, profile: Profile) -> int:
        """How many renamings leave this profile or prefix as it is; 0 if it is not the least."""
        if len(self._spans) == 1:
            # An image can be less or equal only if some ranking is renamed to the first, or below.
            first = profile[0]
            own = list(profile)
            if min(map(self._least.__getitem__, profile)) < first:
                return 0
            rivals = {n for r in profile if self._least[r] == first for n in self._lowering[r]}
            images = (sorted(map(self._in_place[n][1].__getitem__, profile)) for n in rivals)
        else:
            renamings = self._renamings if len(profile) == len(self.order) else self._in_place
            own = list(profile)
            parts = [profile[span] for span in self._spans]
            images = (
                [r for a in sources for r in sorted(table[r] for r in parts[a])]
                for sources, table in renamings
            )
        fixers = 0
        for image in images:
            if image < own:
                return 0
            fixers += image == own
        return fixers

    def extensions(self, prefix: Profile) -> Iterator[tuple[Profile, int]]:
        """Each least prefix that is one agent longer, with the size of its stabiliser."""
        first = 0 if len(prefix) in self._starts else prefix[-1]
        for ranking in range(first, len(self.rankings)):
            if fixers := self._stabiliser_size(longer := (*prefix, ranking)):
                yield longer, fixers

    def representatives(self, prefix: Profile = ()) -> Iterator[tuple[Profile, int]]:
        """The representatives that start with this prefix, each with the size of its class."""
        for longer, fixers in self.extensions(prefix):
            if len(longer) < len(self.order):
                yield from self.representatives(longer)
            else:
                repeats = (
                    count for span in self._spans for count in Counter(longer[span]).values()
                )
                yield longer, self.group_size // (fixers * prod(map(factorial, repeats)))
