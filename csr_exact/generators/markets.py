"""Priorities, lottery orders and housing markets, for the instances of other mechanisms."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from checkers import Instance, read_instance
from csr_exact.certificates import Json
from csr_exact.rankings import entry, ties_of

_KEYS = ("priorities", "lottery_order")
Pick = Callable[[int, int], int]
Shuffle = Callable[[Sequence[str]], list[str]]


def _classes(order: list[str], pick: Pick) -> list[Any]:
    """An order cut into a few ties. The last may be left out, which means the same."""
    ties: list[list[str]] = []
    for agent in order:
        if ties and pick(0, 2):
            ties[-1].append(agent)
        else:
            ties.append([agent])
    if len(ties) > 1 and pick(0, 1):
        ties.pop()
    return [entry(tie) for tie in ties]


def random_priorities(form: Json, pick: Pick, shuffled: Shuffle, *, coarse: bool) -> Json:
    """The keys to add. `coarse` priorities have ties, and a lottery order to break them."""
    agents = list(form["preferences"])
    owners = {
        item: agent for agent, item in form.get("endowments", {}).items() if type(item) is str
    }
    common = shuffled(agents)
    is_shared = pick(0, 9) == 0
    priorities: Json = {}
    for item in form["objects"]:
        order = list(common) if is_shared else shuffled(agents)
        # An owner comes first, so that the priorities and the endowments say the same.
        first = [owners[item]] if item in owners else []
        others = [agent for agent in order if agent not in first]
        priorities[item] = first + (_classes(others, pick) if coarse else others)
    if not coarse:
        return {"priorities": priorities}
    lottery: object = shuffled(agents)
    if pick(0, 3) == 0:
        lottery = {item: shuffled(agents) for item in form["objects"]}
    return {"priorities": priorities, "lottery_order": lottery}


def rewritten_orders(
    form: Json, agents: Mapping[str, str], objects: Mapping[str, str]
) -> dict[str, Any]:
    """The instance's priorities and lottery order under new names. A name with none is dropped."""

    def rewritten(order: list[Any]) -> list[Any]:
        ties = ([agents[name] for name in tie if name in agents] for tie in ties_of(order))
        return [entry(tie) for tie in ties if tie]

    result: dict[str, Any] = {}
    for key in _KEYS:
        orders = form.get(key)
        if isinstance(orders, dict):
            kept = (item for item in orders if item in objects)
            result[key] = {objects[item]: rewritten(orders[item]) for item in kept}
        elif orders is not None:
            result[key] = rewritten(orders)
    return result


def without_orders(instance: Instance) -> Instance:
    """The instance as the rule can take it."""
    if instance.priorities is None:
        return instance
    return read_instance({k: v for k, v in instance.source.items() if k not in _KEYS})


def strict_order(instance: Instance, item: int) -> list[int]:
    """The agents in the order in which the object serves them."""
    agents = range(len(instance.agents))
    order = instance.priorities
    if order is None:
        return list(agents)
    return sorted(agents, key=lambda agent: order.standing(item, agent))


def orders_everyone(instance: Instance) -> bool:
    """Whether every object has priorities of its own, and no two agents stand level there."""
    order = instance.priorities
    agents = range(len(instance.agents))
    for item in range(len(instance.source["objects"])):
        if order is None or item not in order.classes:
            return False
        if len(order.classes[item]) < len(agents) and item not in order.lottery:
            return False
        if len({order.standing(item, agent) for agent in agents}) < len(agents):
            return False
    return True


def is_housing_market(instance: Instance) -> bool:
    """Each agent owns one house of a single copy, and there is nothing else to be had."""
    houses = list(instance.source.get("endowments", {}).values())
    if not all(isinstance(house, str) for house in houses) or set(instance.supplies) != {1}:
        return False
    return len(set(houses)) == len(instance.agents) == len(instance.objects)
