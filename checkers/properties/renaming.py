"""Anonymity and neutrality: renaming the agents, or the objects, renames the allocation.

Only a renaming that *keeps the setting* counts: the supplies, constraints, endowments, demands,
tiers and speeds must read the same after it. Constraints that can never bind, or that the supplies
imply, are set aside first. The rankings play no part. The outside option keeps its name.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from checkers.core.rationals import read_number
from checkers.model.instance import Instance
from checkers.model.reader import read_instance
from checkers.model.rows import Row
from checkers.properties.incentives import Ranking
from checkers.rule.redundancy import effective_rows

Profile = tuple[Ranking, ...]  # each agent's ranking of the objects, without the outside option
_Terms = Iterable[tuple[int, int, Any]]


class Renaming(NamedTuple):
    """Agent i becomes `agents[i]`, and object o becomes `objects[o]`."""

    agents: tuple[int, ...]
    objects: tuple[int, ...]

    @property
    def axioms(self) -> list[str]:
        """Those by which a mechanism must follow this renaming."""
        parts = (("anonymous", self.agents), ("neutral", self.objects))
        return [axiom for axiom, images in parts if list(images) != sorted(images)]

    def item(self, item: int) -> int:
        return self.objects[item] if item < len(self.objects) else item

    def ranking(self, ranking: Ranking) -> Ranking:
        return tuple(tuple(sorted(map(self.item, tie))) for tie in ranking)

    def profile(self, profile: Profile) -> Profile:
        return tuple(self.ranking(profile[agent]) for agent in self.inverse().agents)

    def cell(self, cell: tuple[int, int]) -> tuple[int, int]:
        return self.agents[cell[0]], self.item(cell[1])

    def as_json(self, instance: Instance) -> dict[str, list[str]]:
        """The new name of each agent, or object, in the instance's order."""
        parts = zip(self._fields, self, (instance.agents, instance.objects), strict=True)
        moved = (part for part in parts if list(part[1]) != sorted(part[1]))
        return {key: [names[image] for image in images] for key, images, names in moved}

    def inverse(self) -> "Renaming":
        return Renaming(*(tuple(sorted(range(len(part)), key=part.__getitem__)) for part in self))


def without_rankings(instance: Instance) -> Instance:
    """The setting, with everyone indifferent. Endowments go too, as their rows need rankings."""
    source = {key: value for key, value in instance.source.items() if key != "endowments"}
    ranked = [name for name in instance.objects if name != source.get("outside")]
    return read_instance({**source, "preferences": {name: [ranked] for name in instance.agents}})


def _features(instance: Instance) -> Iterator[tuple[Any, _Terms]]:
    """All of an instance but its preferences, as labelled sets of cells with values."""
    setting = without_rankings(instance)
    for row in effective_rows(setting):
        # Caps follow from the supplies and demands, and the permitted list is given below.
        if row.kind not in ("cap", "permitted"):
            yield (row.kind, row.bound, setting.is_on_average(row)), row.terms()
    for rule in instance.or_zero:
        yield ("or_zero", rule.low, rule.high), Row("", "", rule.blocks, 0).terms()
    for assignment in instance.permitted:
        yield "permitted", ((agent, item, 1) for agent, item in enumerate(assignment))
    for name, owned in instance.source.get("endowments", {}).items():
        parts = {owned: 1} if isinstance(owned, str) else owned
        agent = instance.agent_index[name]
        index = instance.object_index
        amounts = {index[o]: read_number(amount, o) for o, amount in parts.items()}
        yield "endowed", [(agent, item, amount) for item, amount in amounts.items() if amount]
    for agent in range(len(instance.agents)):
        traits = instance.demands[agent], instance.tiers[agent], instance.speeds[agent]
        yield traits, [(agent, item, 1) for item in range(len(instance.objects))]


class Symmetries:
    """Tells which renamings keep an instance's setting."""

    def __init__(self, instance: Instance) -> None:
        self._features = {(label, frozenset(terms)) for label, terms in _features(instance)}

    def keep(self, agents: Sequence[int], objects: Sequence[int]) -> bool:
        """Whether this renaming keeps the setting."""
        item = Renaming((), tuple(objects)).item
        return all(
            (label, frozenset((agents[i], item(o), a) for i, o, a in terms)) in self._features
            for label, terms in self._features
        )
