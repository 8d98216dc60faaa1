"""Which features suit a required property, or a mechanism that the target must equal."""

from collections.abc import Collection
from dataclasses import replace

from csr_exact.generators.domain import ALL_FEATURES, CONSTRAINED, EXTRA_FEATURES, ORDERS, Domain

EVERYTHING = frozenset(ALL_FEATURES)
_LISTS = frozenset({"rectangular", "supplies", "incomplete", "outside", "listed-outside"})
_HOUSING = frozenset({"housing", "endowments"})
_BY_PICKING = EVERYTHING - ORDERS - {"near-ties", "infeasible"}
# By name, the features on which it can be tested. A name that is not here allows any.
POSSIBLE = {
    "serial-rule": EVERYTHING - ORDERS,
    "extended-ps": EVERYTHING - ORDERS - CONSTRAINED - {"incomplete", "housing", *EXTRA_FEATURES},
    "anonymous": EVERYTHING - ORDERS,
    "neutral": EVERYTHING - ORDERS,
    "maximin": EVERYTHING - {"demand"},
    "stable": _LISTS | ORDERS | {"ties", "demand"},
    "deferred-acceptance": _LISTS | ORDERS | {"demand"},
    "boston": _LISTS | ORDERS,
    "top-trading-cycles": _LISTS | ORDERS | _HOUSING,
    "random-priority": _BY_PICKING,
    "serial-dictatorship": _BY_PICKING,
    "least-rank-sum": EVERYTHING - {"near-ties", "tiers", "speeds"},
}
BY_QUEUES = frozenset({"stable", "deferred-acceptance", "boston", "top-trading-cycles"})
# These take the agents one at a time. Most code for them knows no ties and no quotas, and leaves
# an agent out whose list runs out.
ONE_AT_A_TIME = BY_QUEUES | {"random-priority", "serial-dictatorship"}
# The exact chances of a random order cost about four times as much with each further agent.
_ORDERED_AGENTS = {"plain": 7, "intricate": 5}


def on_request(names: Collection[str]) -> frozenset[str]:
    """The features that are tried only if they are named."""
    if not ONE_AT_A_TIME.isdisjoint(names):
        return CONSTRAINED | {"ties"}
    if "least-rank-sum" in names:
        return CONSTRAINED
    return frozenset()


def with_what_is_needed(domain: Domain, names: Collection[str]) -> Domain:
    """Give every instance the priorities or the houses without which nothing would be tested."""
    needed = set()
    if "top-trading-cycles" in names and (_HOUSING & domain.asked or not domain.features):
        needed.add("housing")
    is_only_housing = "housing" in needed and _HOUSING & domain.asked
    if not BY_QUEUES.isdisjoint(names) and not is_only_housing:
        needed.add("priorities")
    needed |= domain.features & {"housing", "priorities"}
    needed -= domain.left_out

    features = domain.features | needed
    # Without an outside option, whoever runs out of choices would have nowhere to go.
    if not ONE_AT_A_TIME.isdisjoint(names) and not domain.asked.isdisjoint(
        {"incomplete", "demand"}
    ):
        features |= {"outside"} - domain.left_out
    if "priorities" in needed:
        features |= ORDERS - domain.left_out
    if "housing" in needed:
        features |= _HOUSING
    return replace(
        domain, features=features, forced=domain.forced | needed, asked=domain.asked | needed
    )


def largest_exact_size(domain: Domain, names: Collection[str], *, sampled: bool) -> int | None:
    """The most agents for which the reference's chances are cheap; None if there is no limit."""
    if sampled and not BY_QUEUES.isdisjoint(names):
        return _ORDERED_AGENTS["intricate"]
    if "random-priority" not in names:
        return None
    is_plain = domain.features <= _LISTS | {"tiers", "speeds"}
    return _ORDERED_AGENTS["plain" if is_plain else "intricate"]
