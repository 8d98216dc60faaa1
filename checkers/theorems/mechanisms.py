"""The well-known mechanisms whose outcomes the verifier works out from their definitions."""

from collections import Counter
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cache

from checkers.core import limits
from checkers.core.errors import InputError
from checkers.integer.assignments import Assignment, feasible_assignments
from checkers.model.instance import Instance
from checkers.properties import pareto
from checkers.properties.equity import equal_parts

Named = dict[str, dict[str, Fraction]]
NextUp = Callable[[frozenset[int]], Mapping[int, Fraction]]
PRIORITY_AGENTS = 8
PRIORITY_STEPS = 1_000_000
_NO_ASSIGNMENT = "a priority mechanism needs a feasible deterministic assignment"


def _by_picking(instance: Instance, next_up: NextUp) -> Named:
    """With no ties and only supplies, each agent in turn just picks the best object left."""
    named: Named = {name: {} for name in instance.agents}
    orders = [[tie[0] for tie in instance.classes(agent)] for agent in range(len(named))]
    stages = {(frozenset(range(len(named))), instance.supplies): Fraction(1)}
    steps = 0
    for _ in instance.agents:
        stages, earlier = {}, stages
        for (waiting, left), chance in earlier.items():
            turns = next_up(waiting)
            steps += len(turns) * (1 + (len(waiting) + len(left)) // 50)
            limits.enforce(steps, PRIORITY_STEPS, "for a priority mechanism, the count of picks")
            for agent, turn in turns.items():
                if (item := next((o for o in orders[agent] if left[o] != 0), None)) is None:
                    raise InputError(_NO_ASSIGNMENT)
                row = named[instance.agents[agent]]
                name = instance.objects[item]
                row[name] = row.get(name, 0) + chance * turn
                fewer = tuple(q - 1 if q and o == item else q for o, q in enumerate(left))
                stage = waiting - {agent}, fewer
                stages[stage] = stages.get(stage, 0) + chance * turn
    place = instance.object_index.__getitem__
    return {agent: {o: row[o] for o in sorted(row, key=place)} for agent, row in named.items()}


def _by_priority(instance: Instance, next_up: NextUp) -> Named:
    """Each agent in turn keeps the feasible assignments that are best for her.

    `next_up` gives each waiting agent's chance of being next. What is left at the end is equally
    good for all, and one of it is drawn uniformly.
    """
    agents = range(len(instance.agents))
    free = instance.outside is not None or all(
        len(a) == len(instance.objects) for a in instance.allowed
    )
    plain = (
        instance.demand == 1
        and not instance.ex_post
        and pareto.efficient_is_ex_post_efficient(instance)
    )
    if free and plain and all(len(tie) == 1 for i in agents for tie in instance.classes(i)):
        return _by_picking(instance, next_up)
    limits.enforce(
        len(agents),
        PRIORITY_AGENTS,
        "for a priority mechanism with ties or constraints, the number of agents",
    )
    ranks = [{o: n for n, tie in enumerate(instance.classes(i)) for o in tie} for i in agents]

    @cache
    def chances(
        left: tuple[Assignment, ...], waiting: frozenset[int]
    ) -> dict[Assignment, Fraction]:
        if not waiting or len(left) == 1:
            return dict.fromkeys(left, Fraction(1, len(left)))
        result: dict[Assignment, Fraction] = {}
        for agent, turn in next_up(waiting).items():
            worth = [sorted(ranks[agent][o] for o in assignment[agent]) for assignment in left]
            best = min(worth)
            kept = tuple(a for a, value in zip(left, worth, strict=True) if value == best)
            for assignment, chance in chances(kept, waiting - {agent}).items():
                result[assignment] = result.get(assignment, 0) + chance * turn
        return result

    if not (feasible := tuple(feasible_assignments(instance, instance.allowed))):
        raise InputError(_NO_ASSIGNMENT)
    named: Named = {name: {} for name in instance.agents}
    for assignment, chance in sorted(chances(feasible, frozenset(agents)).items()):
        for row, items in zip(named.values(), assignment, strict=True):
            for item, copies in Counter(items).items():
                row[instance.objects[item]] = row.get(instance.objects[item], 0) + chance * copies
    return named


def random_priority(instance: Instance) -> Named:
    """Tiers choose in order. Within one, the chance of being next is in proportion to speed."""

    def next_up(waiting: frozenset[int]) -> dict[int, Fraction]:
        first = min(instance.tiers[agent] for agent in waiting)
        speeds = {i: instance.speeds[i] for i in waiting if instance.tiers[i] == first}
        total = sum(speeds.values())
        return {agent: Fraction(speed, total) for agent, speed in speeds.items()}

    return _by_priority(instance, next_up)


def serial_dictatorship(instance: Instance) -> Named:
    """Tiers choose in order, and the agents of one choose as they are listed."""
    return _by_priority(
        instance, lambda waiting: {min(waiting, key=lambda i: (instance.tiers[i], i)): Fraction(1)}
    )


def equal_division(instance: Instance) -> Named:
    """Each agent takes the best that she can from her own part of every supply."""
    named: Named = {}
    for agent, name in enumerate(instance.agents):
        parts = equal_parts(instance, agent)
        wanted = Fraction(instance.demands[agent])
        named[name] = {}
        for tie in instance.classes(agent):
            if taken := min(wanted, available := Fraction(sum(parts[item] for item in tie))):
                portions = ((o, taken * parts[o] / available) for o in tie if parts[o])
                named[name] |= {instance.objects[item]: amount for item, amount in portions}
                wanted -= taken
    return named


DEFINED: dict[str, Callable[[Instance], Named]] = {
    "random-priority": random_priority,
    "serial-dictatorship": serial_dictatorship,
    "equal-division": equal_division,
}
CERTIFIED = ("serial-rule", "extended-ps")  # the outcomes of these are proved by steps
