"""What a lottery near the rule aims at, and among which cells it is looked for."""

from collections.abc import Hashable, Iterator, Mapping
from fractions import Fraction
from itertools import chain
from random import Random
from typing import NamedTuple

from checkers import Instance
from checkers.core.rationals import Number
from checkers.integer.cutting_planes import IntegerModel, in_whole_numbers
from checkers.model.allocation import Allocation
from checkers.model.rows import Row, stored_rows
from csr_exact.rule.presolve import presolve

SPARE_OBJECTS = 4  # unlisted objects that an agent may get in a first search

Counts = Mapping[int, int]  # a whole assignment: the model's variables that are not zero


class Goal(NamedTuple):
    """The lottery's mean of `terms . counts` should be at least `target`."""

    terms: dict[int, int]
    target: Number
    size: int  # what the sum is divided by to give a share: the number of agents in the class
    owner: int | None  # that class; None for a bound on average, which may not be missed at all


def _average_rows(instance: Instance) -> list[Row]:
    if not instance.on_average:
        return []
    return [row for row in stored_rows(instance.rows) if instance.is_on_average(row)]


def average_traits(instance: Instance) -> list[Hashable]:
    """By agent, what the bounds on average say of her. Equal agents may share their chances."""
    traits: list[set[Hashable]] = [set() for _ in instance.agents]
    for row in _average_rows(instance):
        is_personal = sum(len(crowd) for crowd, _ in row.blocks) == 1
        for crowd, weights in row.blocks:
            trait = (row.bound if is_personal else row.label, frozenset(weights.items()))
            for agent in crowd:
                traits[agent].add(trait)
    return [frozenset(own) for own in traits]


def share_goals(model: IntegerModel, ideal: Allocation) -> Iterator[Goal]:
    """A goal for each class of agents, and each top set at which the ideal's share rises."""
    for k, members in enumerate(model.classes):
        top: dict[int, int] = {}
        units = 0
        for tie in model.instance.listed[members[0]]:
            variables = (model.variable(k, item) for item in tie)
            top = top | {variable: 1 for variable in variables if variable is not None}
            gained = sum(ideal.units[agent].get(item, 0) for agent in members for item in tie)
            units += gained
            if gained and len(top) < len(model.members[k]):
                yield Goal(top, Fraction(units, ideal.scale), len(members), k)


def average_goals(model: IntegerModel) -> Iterator[Goal]:
    """The bounds on average, with each class's counts shared equally among its members."""
    class_of = {agent: k for k, members in enumerate(model.classes) for agent in members}
    seen = set()
    for row in _average_rows(model.instance):
        sums: dict[int, Number] = {}
        for agent, item, weight in row.terms():
            k = class_of[agent]
            if (variable := model.variable(k, item)) is not None:
                sums[variable] = sums.get(variable, 0) - Fraction(weight, len(model.classes[k]))
        terms, unit = in_whole_numbers({variable: a for variable, a in sums.items() if a})
        target = Fraction(-row.bound) / unit
        if terms and (key := (frozenset(terms.items()), target)) not in seen:
            seen.add(key)
            yield Goal(terms, target, max(map(abs, terms.values())), None)


def likely_objects(
    model: IntegerModel, ideal: Allocation, partners: Mapping[int, int], spare: int
) -> list[set[int]]:
    """By agent, the objects that she listed or has in the ideal, and `spare` others.

    Leaving out the other unlisted objects makes the search follow the length of the lists.
    `partners` has the variables that go together, whose agents need the same objects.
    """
    instance = model.instance
    random = Random(0)
    barred = presolve(instance).barred
    options: list[set[int]] = [set() for _ in instance.agents]
    for members in model.classes:
        agent = members[0]
        listed = set(chain.from_iterable(instance.listed[agent]))
        options[agent] = listed.union(*(ideal.units[member] for member in members))
        # Whoever has an outside option needs unlisted objects only to fill up a minimum.
        is_content = instance.outside is not None and options[agent] == listed
        count = spare // 8 if is_content else spare
        if count:
            usable = sorted(instance.allowed[agent].difference(barred.get(agent, ())))
            options[agent].update(random.sample(usable, min(count, len(usable))))
    pairs = {(model.cell(first)[0], model.cell(second)[0]) for first, second in partners.items()}
    for pair in sorted(pairs) * 2:  # a second pass reaches all of a larger set
        first, second = (options[model.classes[k][0]] for k in pair)
        first.update(second)
        second.update(first)
    return [own.difference(barred.get(agent, ())) for agent, own in enumerate(options)]
