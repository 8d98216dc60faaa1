"""Try the well-known mechanisms, before searching for a new one."""

import json
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from checkers import Instance, read_instance
from checkers.properties.renaming import Renaming
from checkers.theorems.domains import PreferenceDomain
from checkers.theorems.mechanisms import Named, equal_division, random_priority, serial_dictatorship
from checkers.theorems.orbits import PROFILES
from csr_exact.budget import TimeBudget
from csr_exact.certificates import Json
from csr_exact.generators import mechanisms
from csr_exact.integer.packing import Cells
from csr_exact.theorems import tables
from csr_exact.theorems.orbits import ProfileOrbits
from csr_exact.theorems.question import Question

MOST_ENTRIES, MOST_WORK = 5_000, 10_000_000  # a larger table is not worth the wait
BOTH = ("anonymous", "neutral")


def _averaged(instance: Instance, named: Named, renamings: list[Renaming]) -> Cells:
    """The mean of the allocation's renamings, since a tie may have been split unevenly."""
    given = {
        (instance.agent_index[agent], instance.object_index[item]): amount
        for agent, row in named.items()
        for item, amount in row.items()
    }
    if len(renamings) < 2:
        return given
    cells: dict[tuple[int, int], Fraction] = {}
    for renaming in renamings:
        for cell, amount in given.items():
            cells[renaming.cell(cell)] = cells.get(renaming.cell(cell), 0) + amount
    return {cell: amount / len(renamings) for cell, amount in cells.items()}


@lru_cache(maxsize=1)
def _at_indifference(setting: str) -> Named:
    instance = read_instance(json.loads(setting))
    renamings = PreferenceDomain(instance, "ties").renamings(BOTH)
    named: Named = {agent: {} for agent in instance.agents}
    for (agent, item), amount in _averaged(
        instance, mechanisms.serial_rule(instance), renamings
    ).items():
        named[instance.agents[agent]][instance.objects[item]] = amount
    return named


def _constant(instance: Instance) -> Named:
    """Whatever is reported, what the rule gives when everyone is indifferent."""
    indifferent = {agent: [list(instance.source.get("objects", ()))] for agent in instance.agents}
    return _at_indifference(json.dumps({**instance.source, "preferences": indifferent}))


class Known(NamedTuple):
    name: str
    function: Callable[[Instance], Named]
    symmetries: tuple[str, ...]


KNOWN = (
    Known("serial-rule", mechanisms.serial_rule, BOTH),
    Known("random-priority", random_priority, BOTH),
    Known("serial-dictatorship", serial_dictatorship, ("neutral",)),
    Known("equal-division", equal_division, BOTH),
    Known("a constant mechanism", _constant, BOTH),
)


def table_of(mechanism: Known, question: Question, budget: TimeBudget) -> Json | None:
    """The mechanism's certificate, not yet verified; None if its table is too large.

    Raises `FalseClaimError` if one of its allocations lacks an axiom.
    """
    if (domain := question.domain) is None:
        cells = _averaged(question.setting, mechanism.function(question.setting), [])
        entry = tables.entry(question.setting, question.axioms, cells)
        return tables.certificate(question, None, {0: entry})
    question = question.assuming(*mechanism.symmetries)
    if set(question.of_scope("renaming")) != set(mechanism.symmetries) or domain.size > PROFILES:
        return None
    classes = ProfileOrbits(domain, question.axioms)
    entries = {}
    for number in tables.every_class(classes, question.axioms, MOST_ENTRIES, MOST_WORK) or ():
        budget.check()
        code = classes.codes[number]
        instance = domain.at(classes.profile(code))
        cells = _averaged(instance, mechanism.function(instance), list(classes.fixing(code)))
        entries[number] = tables.entry(instance, question.axioms, cells)
    return tables.certificate(question, classes, entries) if entries else None
