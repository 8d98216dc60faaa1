"""Right implementations of other mechanisms, written as a user would, and some wrong ones."""

import random
from collections import Counter
from fractions import Fraction
from itertools import permutations


def standing(instance, item, agent, *, use_lottery=True):
    classes = [[e] if isinstance(e, str) else e for e in instance["priorities"][item]]
    rank = next((n for n, tie in enumerate(classes) if agent in tie), len(classes))
    order = instance.get("lottery_order") if use_lottery else None
    order = order[item] if isinstance(order, dict) else order or list(instance["preferences"])
    return rank, order.index(agent)


def deferred_acceptance(instance, **how):
    lists = {agent: list(items) for agent, items in instance["preferences"].items()}
    held, free = {item: [] for item in instance["objects"]}, list(lists)
    while free:
        agent = free.pop()
        if lists[agent]:
            item = lists[agent].pop(0)
            held[item].append(agent)
            held[item].sort(key=lambda a, item=item: standing(instance, item, a, **how))
            if len(held[item]) > instance["objects"][item]:
                free.append(held[item].pop())
    return {agent: item for item, agents in held.items() for agent in agents}


def without_lottery(instance):
    return deferred_acceptance(instance, use_lottery=False)


def by_lot(instance):
    agents = list(instance["preferences"])
    return deferred_acceptance({"lottery_order": random.sample(agents, len(agents)), **instance})


def by_numbers(preferences, priorities, supplies):
    form = {"preferences": dict(enumerate(preferences)), "objects": dict(enumerate(supplies))}
    form["priorities"] = {
        item: [[agent] for agent in order] for item, order in enumerate(priorities)
    }
    seats = deferred_acceptance(form)
    return [seats.get(agent) for agent in range(len(preferences))]


def boston(instance):
    lists, room, seats = instance["preferences"], dict(instance["objects"]), {}
    for choice in range(len(room)):
        for item in room:
            asking = [
                a for a in lists if a not in seats and lists[a][choice : choice + 1] == [item]
            ]
            asking.sort(key=lambda a, item=item: standing(instance, item, a))
            for agent in asking[: room[item]]:
                seats[agent] = item
                room[item] -= 1
    return seats


def housing(instance):
    owner = {house: agent for agent, house in instance["endowments"].items()}
    seats = {}
    while owner:
        path = [next(iter(owner.values()))]
        wish = {
            a: next(h for h in instance["preferences"][a] if h in owner) for a in owner.values()
        }
        while owner[wish[path[-1]]] not in path:
            path.append(owner[wish[path[-1]]])
        for agent in path[path.index(owner[wish[path[-1]]]) :]:
            seats[agent] = wish[agent]
            del owner[wish[agent]]
    return seats


def pick_in(order, instance):
    room, seats = dict(instance["objects"]), {}
    for agent in order:
        if item := next((o for o in instance["preferences"][agent] if room[o]), None):
            seats[agent] = item
            room[item] -= 1
    return seats


def serial_dictatorship(instance):
    return pick_in(instance["preferences"], instance)


def random_order(instance):
    return pick_in(
        random.sample(list(instance["preferences"]), len(instance["preferences"])), instance
    )


def biased_order(instance):
    """Each place is swapped with any place, which favours some orders."""
    order = list(instance["preferences"])
    for place in range(len(order)):
        other = random.randrange(len(order))
        order[place], order[other] = order[other], order[place]
    return pick_in(order, instance)


def every_order(instance):
    orders = list(permutations(instance["preferences"]))
    counts = Counter(seat for order in orders for seat in pick_in(order, instance).items())
    chances = {}
    for (agent, item), count in counts.items():
        chances.setdefault(agent, {})[item] = Fraction(count, len(orders))
    return chances
