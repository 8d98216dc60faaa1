"""Whether an instance puts a property to the test, that is, whether any answer could break it."""

from collections import Counter
from collections.abc import Callable

from checkers import Instance
from checkers.properties.agent_types import Types
from checkers.properties.axioms import WASTE
from csr_exact.auditing.fairness import comparable_groups


def tested(name: str) -> str:
    """The label in the coverage for an instance that tested this property."""
    return f"tested for {name}"


def _has_a_queue(instance: Instance, _types: Types, _name: str) -> bool:
    """Whether the priorities tell apart the applicants to some object that has too few seats."""
    if instance.priorities is None:
        return False
    firsts = [next(instance.classes(agent), ())[:1] for agent in range(len(instance.agents))]
    for (item,), count in Counter(filter(None, firsts)).items():
        supply = instance.supplies[item]
        applicants = (agent for agent, first in enumerate(firsts) if first == (item,))
        standings = {instance.priorities.standing(item, agent) for agent in applicants}
        if supply is not None and 0 < supply < count and len(standings) > 1:
            return True
    return False


def _has_two_to_compare(instance: Instance, types: Types, name: str) -> bool:
    groups = comparable_groups(instance, types, name)
    return len(instance.objects) > 1 and any(len(group) > 1 for group in groups)


def _has_conditions(instance: Instance, _types: Types, name: str) -> bool:
    return next(WASTE[name](instance, None), None) is not None


# Any answer can be infeasible, so the properties that are not listed are always tested.
PUTS_TO_TEST: dict[str, Callable[[Instance, Types, str], bool]] = {
    "stable": _has_a_queue,
    "deferred-acceptance": _has_a_queue,
    "same-type-envy-free": _has_two_to_compare,
    "equal-treatment": _has_two_to_compare,
    "envy-free": _has_two_to_compare,
    "weakly-envy-free": _has_two_to_compare,
    "equal-division": _has_two_to_compare,
    "non-wasteful": _has_conditions,
    "unanimous": _has_conditions,
}
