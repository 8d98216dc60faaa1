"""The order in which each object serves its applicants: by priority, and then by lottery number.

The Constrained Serial Rule has no such order. Only an audit of somebody else's list uses it.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from checkers.core import shapes
from checkers.core.errors import InputError

Places = Mapping[int, int]  # by agent, her place from 0; those who are left out tie last


class Priorities(NamedTuple):
    classes: Mapping[int, Places]  # by object
    lottery: Mapping[int, Places]  # by object

    def standing(self, item: int, agent: int) -> tuple[int, int]:
        """Her priority class at the object, and her place in its lottery. Lower is served first."""
        classes = self.classes.get(item, {})
        lottery = self.lottery.get(item, {})
        return classes.get(agent, len(classes)), lottery.get(agent, len(lottery))


def _read_places(data: object, agents: Mapping[str, int], place: str) -> dict[int, int]:
    entries = shapes.sequence(data, place)
    ties = [
        [entry] if isinstance(entry, str) else shapes.sequence(entry, place) for entry in entries
    ]
    shapes.lookup_all(agents, [name for tie in ties for name in tie], place, "agent")
    if not all(ties):
        raise InputError(f"{place}: a tie is empty")
    return {agents[name]: count for count, tie in enumerate(ties) for name in tie}


def _read_order(data: object, agents: Mapping[str, int], place: str) -> dict[int, int]:
    return {agent: n for n, agent in enumerate(shapes.lookup_all(agents, data, place, "agent"))}


def read_priorities(
    source: dict[str, Any], agents: Mapping[str, int], objects: Mapping[str, int]
) -> Priorities | None:
    """Read "priorities" and "lottery_order", and leave plain JSON copies of them in `source`."""
    if "priorities" not in source and "lottery_order" not in source:
        return None
    classes: dict[int, Places] = {}
    lottery: dict[int, Places] = {}
    for name, entries in shapes.mapping(source.get("priorities", {}), "priorities").items():
        item = shapes.lookup(objects, name, "priorities", "object")
        classes[item] = _read_places(entries, agents, shapes.at("priorities", name))
    order = source.get("lottery_order", {})
    if isinstance(order, Mapping):
        for name, entries in shapes.mapping(order, "lottery_order").items():
            item = shapes.lookup(objects, name, "lottery_order", "object")
            lottery[item] = _read_order(entries, agents, shapes.at("lottery_order", name))
    else:
        lottery = dict.fromkeys(objects.values(), _read_order(order, agents, "lottery_order"))
    for key in source.keys() & {"priorities", "lottery_order"}:
        source[key] = _plain(source[key])
    return Priorities(classes, lottery)


def _plain(data: Any) -> Any:
    if isinstance(data, Mapping):
        return {key: _plain(value) for key, value in data.items()}
    return data if isinstance(data, str) else [_plain(entry) for entry in data]
