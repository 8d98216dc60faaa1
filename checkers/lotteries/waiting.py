"""Waiting lists: for each object, those who would rather have it than something that they drew.

A list is in order of tier, and then of SHA-256 of the draw's key and the JSON text
`["waiting","OBJECT","AGENT"]`. It takes no account of quotas. Draws replay through this module.

A later round keeps the order of the lists before it. Behind those on a list come any others of the
earlier round who now wait, and then the latecomers, each in the order above.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence

from checkers.lotteries.chain import History
from checkers.model.instance import Instance

Lists = dict[str, list[str]]  # by object, the names in order
NOTHING = -1  # in place of an object, for a seat that is still to be found; all else is better


def preferred_to(instance: Instance, agent: int, held: Sequence[int]) -> list[int]:
    """The objects that she does not hold, and strictly prefers to one that she does."""
    unseen = set(held)
    better = list[int]()
    for tie in instance.classes(agent):
        unseen.difference_update(tie)
        if not unseen:
            break
        better += (item for item in tie if item not in held)
    return better


def _who_waits(instance: Instance, hands: Iterable[Sequence[int]]) -> Lists:
    """By object, in no order yet. Nobody waits for an object that is forbidden to her."""
    found: Lists = {item: [] for item in instance.objects}
    forbidden: Mapping[str, list[str]] = instance.source.get("forbidden", {})
    for agent, (name, held) in enumerate(zip(instance.agents, hands, strict=True)):
        barred = {instance.object_index[item] for item in forbidden.get(name, ())}
        for item in preferred_to(instance, agent, held):
            if item != instance.outside and item not in barred:
                found[instance.objects[item]].append(name)
    return {item: names for item, names in found.items() if names}


def waiting_lists(
    instance: Instance, hands: Iterable[Sequence[int]], key: bytes, earlier: History | None = None
) -> Lists:
    """The lists for these holdings. If the `earlier` round had lists, they keep their order."""
    kept: Mapping[str, list[str]] = {}
    known: Mapping[str, int] = instance.agent_index
    if earlier is not None and earlier.waiting is not None:
        kept = earlier.waiting
        known = earlier.instance.agent_index

    def turn(item: str, name: str) -> tuple[bool, int, bytes, str]:
        text = json.dumps(["waiting", item, name], separators=(",", ":"))
        number = hashlib.sha256(key + text.encode("ascii")).digest()
        return name not in known, instance.tiers[instance.agent_index[name]], number, name

    lists = {}
    for item, names in _who_waits(instance, hands).items():
        waits = set(names)
        in_line = [name for name in kept.get(item, ()) if name in waits]
        behind = sorted(turn(item, name) for name in waits.difference(in_line))
        lists[item] = in_line + [name for *_, name in behind]
    return lists
