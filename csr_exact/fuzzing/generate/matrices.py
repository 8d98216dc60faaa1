"""Matrices for a decomposer. Each is a mixture of feasible allocations, so a lottery exists."""

from fractions import Fraction
from random import Random

from checkers import read_instance
from checkers.core.rationals import Number, number_text, read_number
from csr_exact.certificates import Json
from csr_exact.fuzzing.generate.wide import sliver
from csr_exact.rule.solver import find_outcome

_PLACES = (2, 3, 4, 5, 6, 7)


def _other_allocation(random: Random, form: Json) -> Json:
    """Another feasible allocation: a random assignment, or the rule's under random tiers."""
    lists = {agent: random.sample(r, len(r)) for agent, r in form["preferences"].items()}
    order = random.sample(list(lists), len(lists))
    if form.keys() & {"constraints", "demand"}:
        tiers = {agent: tier for tier, agent in enumerate(order) if random.random() < 0.8}
        other = {**form, "preferences": lists, "tiers": tiers}
        return dict(find_outcome(read_instance(other))["allocation"])
    seats = [
        item for item, supply in form["objects"].items() for _ in range(min(supply, len(order)))
    ]
    return {a: {o: 1} for a, o in zip(order, random.sample(seats, len(order)), strict=True)}


def _weights(random: Random, count: int) -> list[Number]:
    most = random.choice((1, 3, 10, 1000))
    weights: list[Number] = [random.randint(1, most) for _ in range(count)]
    if count > 1 and random.random() < 0.4:
        # Make one weight tiny, or only just above another.
        weights[0] = random.choice((0, weights[1])) + sum(weights[1:]) * sliver(random, _PLACES)
    return [Fraction(weight, 1) / sum(weights) for weight in weights]


def matrix_for(random: Random, form: Json, outcome: Json) -> Json:
    """The rule's own allocation, a mixture of others, or a mixture of both kinds."""
    style = random.random()
    n = len(form["preferences"])
    most = 4 if form.keys() & {"constraints", "demand"} else random.choice((3, n + 1, 3 * n))
    others = 0 if style < 0.3 else random.randint(1, most)
    parts = [_other_allocation(random, form) for _ in range(others)]
    if style < 0.5:
        parts.append(outcome["allocation"])
    rows: dict[str, dict[str, Number]] = {agent: {} for agent in form["preferences"]}
    for weight, part in zip(_weights(random, len(parts)), parts, strict=True):
        for agent, held in part.items():
            for item, chance in held.items():
                rows[agent][item] = rows[agent].get(item, 0) + weight * read_number(chance, item)
    return {
        a: {o: number_text(row[o]) for o in form["objects"] if o in row} for a, row in rows.items()
    }
