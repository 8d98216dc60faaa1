"""Number the profiles that a search meets, with one number for each orbit under renaming."""

from collections.abc import Collection, Iterator
from math import factorial

from checkers.properties.renaming import Profile, Renaming
from checkers.theorems.domains import PreferenceDomain
from checkers.theorems.premises import Link

Code = tuple[int, ...]  # a profile, as positions in the domain's list of rankings


class ProfileOrbits:
    """The orbits under the renamings that the axioms allow: of agents, of objects, or of both."""

    def __init__(self, domain: PreferenceDomain, axioms: Collection[str]) -> None:
        self.domain = domain
        self.rankings = domain.rankings
        self.position = {ranking: number for number, ranking in enumerate(self.rankings)}
        self.of_agents = [r.agents for r in domain.renamings({"anonymous"}.intersection(axioms))]
        self.of_objects = [r.objects for r in domain.renamings({"neutral"}.intersection(axioms))]
        self.codes: list[Code] = []  # by orbit, its representative: the first profile met
        self._images: dict[int, list[int]] = {}
        # By sorted profile: its orbit, and how the representative's agents and objects map to it.
        self._known: dict[Code, tuple[int, Code, Code]] = {}

    def images(self, ranking: int) -> list[int]:
        """The ranking under each renaming of the objects."""
        if ranking not in self._images:
            renamed = (Renaming((), s).ranking(self.rankings[ranking]) for s in self.of_objects)
            self._images[ranking] = [self.position[image] for image in renamed]
        return self._images[ranking]

    def _sorted(self, code: Code) -> tuple[Code, Code]:
        """The least profile that renaming the agents gives, and the agents' order in it."""
        if len(self.of_agents) == 1:
            return code, self.of_agents[0]
        if len(self.of_agents) == factorial(len(code)):
            return tuple(sorted(code)), tuple(sorted(range(len(code)), key=code.__getitem__))
        return min((tuple(code[agent] for agent in order), order) for order in self.of_agents)

    def _renamed(self, code: Code) -> Iterator[tuple[Code, Code]]:
        return zip(self.of_objects, zip(*map(self.images, code), strict=True), strict=True)

    def number(self, code: Code) -> int:
        """The number of the profile's orbit, which is added if it is new."""
        if (key := self._sorted(code)[0]) not in self._known:
            for objects, image in self._renamed(code):
                least, order = self._sorted(image)
                self._known.setdefault(least, (len(self.codes), order, objects))
            self.codes.append(code)
        return self._known[key][0]

    def find(self, code: Code, among: Collection[int]) -> Link | None:
        """The profile's orbit, if it is among these, and the renaming from its representative."""
        key, order = self._sorted(code)
        if (known := self._known.get(key)) is None or known[0] not in among:
            return None
        number, sources, objects = known
        agents = tuple(agent for _, agent in sorted(zip(sources, order, strict=True)))
        return Link(number, Renaming(agents, objects))

    def link(self, code: Code) -> Link:
        """As `find`, but the orbit is added if it is new."""
        link = self.find(code, [self.number(code)])
        assert link, "the orbit has just been numbered"
        return link

    def has(self, code: Code) -> bool:
        return not self.domain.listed or self.profile(code) in self.domain.listed

    def fixing(self, code: Code) -> Iterator[Renaming]:
        """The renamings that leave a profile as it is."""
        for objects, image in self._renamed(code):
            if sorted(image) == sorted(code):
                for agents in self.of_agents:
                    if all(code[new] == r for new, r in zip(agents, image, strict=True)):
                        yield Renaming(agents, objects)

    def members(self, number: int) -> list[Code]:
        """Every profile in the orbit."""
        images = (image for _, image in self._renamed(self.codes[number]))
        codes = (tuple(c[i] for i in order) for c in images for order in self.of_agents)
        return list(dict.fromkeys(codes))

    def profile(self, code: Code) -> Profile:
        return tuple(self.rankings[ranking] for ranking in code)

    def code(self, profile: Profile) -> Code:
        return tuple(self.position[ranking] for ranking in profile)
