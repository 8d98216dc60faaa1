"""Orders of the agents, as a lottery draws them."""

from random import Random

from checkers import Instance


def listed_order(instance: Instance) -> list[int]:
    """Tiers in order, and the agents of one as they are listed."""
    return sorted(range(len(instance.agents)), key=instance.tiers.__getitem__)


def random_order(instance: Instance, random: Random) -> list[int]:
    """Tiers in order. Within one, the chance of being next is in proportion to speed."""
    order = list(range(len(instance.agents)))
    if "speeds" in instance.extensions:
        # In a race of exponential times, each runner is next in proportion to the speed.
        times = [random.expovariate(float(instance.speeds[agent])) for agent in order]
        order.sort(key=times.__getitem__)
    else:
        random.shuffle(order)
    if "tiers" in instance.extensions:
        order.sort(key=instance.tiers.__getitem__)
    return order
