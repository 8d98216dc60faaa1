"""Slow and obvious twins of the catalogue's mechanisms, on the JSON form alone."""

from itertools import permutations, product


def market(rng, *, owners=False):
    """A small school market with strict lists, coarse priorities and a lottery order."""
    agents = [str(n) for n in range(1, rng.randint(2, 5) + 1)]
    objects = {name: rng.choice([1, 1, 2, 0]) for name in "abc"}
    lists = {a: rng.sample(list(objects), rng.randint(1, 3)) for a in agents}
    priorities = {o: [rng.sample(agents, rng.randint(1, len(agents)))] for o in objects}
    form = {"objects": objects, "preferences": lists, "outside": "none", "priorities": priorities}
    if owners:
        form["endowments"] = {agents[0]: lists[agents[0]][-1]}
        objects[lists[agents[0]][-1]] += 1
    return form | {"lottery_order": rng.sample(agents, len(agents))}


def standing(form, item, agent):
    owns = form.get("endowments", {}).get(agent) == item
    return not owns, agent not in form["priorities"][item][0], form["lottery_order"].index(agent)


def rank(form, agent, item):
    return [*form["preferences"][agent], "none"].index(item)


def assignments(form):
    lists = form["preferences"]
    for seats in product(*([*items, "none"] for items in lists.values())):
        if all(seats.count(item) <= supply for item, supply in form["objects"].items()):
            yield dict(zip(lists, seats, strict=True))


def is_stable(form, seats):
    for agent, items in form["preferences"].items():
        for item in items[: rank(form, agent, seats[agent])]:
            holders = [other for other in seats if seats[other] == item]
            if len(holders) < form["objects"][item]:
                return False
            if any(standing(form, item, agent) < standing(form, item, h) for h in holders):
                return False
    return True


def deferred_acceptance(form):
    """The stable assignment that all applicants like best."""
    stable = [seats for seats in assignments(form) if is_stable(form, seats)]
    return min(stable, key=lambda seats: sum(rank(form, *seat) for seat in seats.items()))


def boston(form):
    """Boston is stable for priorities that put whoever ranks an object higher first."""
    lists = form["preferences"]
    orders = {
        item: sorted(
            (agent for agent in lists if item in lists[agent]),
            key=lambda agent, item=item: (rank(form, agent, item), standing(form, item, agent)),
        )
        for item in form["objects"]
    }

    def is_fair(seats):
        for agent, items in lists.items():
            for item in items[: rank(form, agent, seats[agent])]:
                before = orders[item][: orders[item].index(agent)]
                if sum(seats[other] == item for other in before) < form["objects"][item]:
                    return False
        return True

    (only,) = filter(is_fair, assignments(form))
    return only


def top_trading_cycles(form):
    """In each round, try every sequence of agents for a cycle."""
    room, left, seats = dict(form["objects"]), list(form["preferences"]), {}
    while left:
        wish = {a: next((o for o in form["preferences"][a] if room[o]), "none") for a in left}
        first = {o: min(left, key=lambda a, o=o: standing(form, o, a)) for o in room}
        cycles = (c for size in range(1, len(left) + 1) for c in permutations(left, size))
        for cycle in cycles:
            following = [first.get(wish[agent], agent) for agent in cycle]
            if following == [*cycle[1:], cycle[0]]:
                break
        for agent in cycle:
            seats[agent] = wish[agent]
            left.remove(agent)
            if wish[agent] != "none":
                room[wish[agent]] -= 1
    return seats
