"""Rough counts of the work of stating or checking axioms, by which a search is planned."""

from collections.abc import Sequence
from math import comb, prod

from checkers import Instance
from checkers.integer.assignments import ASSIGNMENTS
from checkers.properties.axioms import BY_GROUPS, FAIRNESS, INCENTIVES
from checkers.theorems.domains import PreferenceDomain
from checkers.theorems.orbits import PROFILES

TABLE_WORK = 50_000_000  # coefficients; no table that takes more to check is written


def _listing_work(instance: Instance) -> int:
    """What it costs to list the Pareto-optimal assignments."""
    demands = instance.demands[: len(instance.agents)]
    choices = prod(comb(len(instance.objects) + d - 1, min(d, 64)) for d in demands[:64])
    return 20 * (len(instance.permitted) or min(choices, ASSIGNMENTS))


def entry_work(instance: Instance, axioms: Sequence[str], reports: int = 0) -> int:
    """How many coefficients it takes to check one entry, if agents have so many reports."""
    agents = len(instance.agents)
    objects = len(instance.objects)
    work = len(instance.listed) * (objects + len(instance.permitted))
    work += sum(len(who) * len(what) for row in instance.rows for who, what in row.blocks)
    ranked = sum(objects if reports else len(classes) + 1 for classes in instance.listed[:agents])
    pairwise = sum(axiom in FAIRNESS and axiom != "equal-division" for axiom in axioms)
    rivals = agents * pairwise + reports * sum(axiom in INCENTIVES for axiom in axioms)
    if "bounded-invariant" in axioms:
        rivals += reports * agents
    if "non-wasteful" in axioms:
        rivals += objects
    if "ex-post-efficient" in axioms:
        work += _listing_work(instance)
    return work + (1 + rivals) * ranked * objects


def most_entries(domain: PreferenceDomain, axioms: Sequence[str], renamings: int, work: int) -> int:
    """How many a table may have, with so many renamings of each. Zero, if the domain is large."""
    if domain.size > PROFILES or len(domain.rankings) * renamings > 5 * PROFILES:
        return 0
    each = entry_work(domain.setting, axioms, len(domain.rankings))
    if BY_GROUPS in axioms:
        each += domain.size * domain.agents * domain.objects**2
    return min(work // each, 2 * PROFILES // renamings)
