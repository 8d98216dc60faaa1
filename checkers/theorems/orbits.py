"""The orbits of some profiles: all that renaming turns them into."""

from collections.abc import Sequence

from checkers.core import limits
from checkers.properties.renaming import Profile, Renaming
from checkers.theorems.domains import PreferenceDomain

PROFILES = 1_000_000  # in a domain that is to be covered


class Orbits:
    """For every profile that is a renaming of a listed one: which one, and by what renaming."""

    def __init__(self, domain: PreferenceDomain, renamings: Sequence[Renaming]) -> None:
        limits.enforce(min(domain.size, 10**30), PROFILES, "the count of profiles in the domain")
        number = {ranking: position for position, ranking in enumerate(domain.rankings)}
        images = {
            sigma: {r: number[Renaming((), sigma).ranking(r)] for r in number}
            for sigma in {renaming.objects for renaming in renamings}
        }
        self._number = number
        self._moves = [(r, r.inverse().agents, images[r.objects]) for r in renamings]
        self.source: dict[tuple[int, ...], tuple[Profile, Renaming]] = {}

    def find(self, profile: Profile) -> tuple[Profile, Renaming] | None:
        return self.source.get(tuple(self._number[ranking] for ranking in profile))

    def add(self, profile: Profile) -> list[Renaming]:
        """List a profile, and return the renamings that leave it as it is."""
        own = tuple(self._number[ranking] for ranking in profile)
        fixing = []
        for renaming, sources, image in self._moves:
            renamed = tuple([image[profile[agent]] for agent in sources])
            self.source.setdefault(renamed, (profile, renaming))
            if renamed == own:
                fixing.append(renaming)
        return fixing
