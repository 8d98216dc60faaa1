"""Describe what the rule does on an instance, as *traits*. The search seeks out rare ones."""

from collections import Counter
from collections.abc import Hashable, Iterator
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import NamedTuple

from checkers import Instance
from checkers.core.rationals import Number
from checkers.model.allocation import Allocation, read_allocation
from csr_exact.certificates import Json

Trait = tuple[Hashable, ...]


class Behaviour(NamedTuple):
    measures: dict[str, int]  # for each, a larger value makes a harder instance
    traits: list[Trait]
    simultaneous: bool  # whether two bottlenecks close at the same time


def places(amount: Number) -> int:
    """The largest d for which a positive amount is at most 10^-d, or 0 if there is none."""
    return len(str(amount.denominator // amount.numerator)) - 1


def _coarse(count: int) -> int:
    return count if count < 10 else 6 + count.bit_length()


def _tie_traits(instance: Instance, rule: Allocation) -> Iterator[Trait]:
    """The shapes of the ties that agents eat from, and how those overlap."""
    eaten = []
    for agent, held in enumerate(rule.units):
        widths: list[int] = []
        for rank, tie in enumerate(instance.classes(agent)):
            widths.append(min(len(tie), 4))
            if len(tie) > 1 and (parts := len(held.keys() & tie)):
                eaten.append(frozenset(tie))
                yield "classes", *widths[-3:]
                yield "tie", min(rank, 4), min(len(tie), 7), min(parts, 3)
    distinct = list(dict.fromkeys(eaten))[:12]
    crossing = [sum(bool(a & b and a - b and b - a) for b in distinct) for a in distinct]
    if eaten:
        yield "crossing ties", min(sum(map(bool, crossing)), 6), min(max(crossing), 4)
        yield "tie widths", *sorted(min(len(tie), 4) for tie in distinct)[:4]
        yield "equal ties", min(max(Counter(eaten).values()), 6)


def behaviour(instance: Instance, outcome: Json) -> Behaviour:
    rule = read_allocation(instance, outcome)
    steps = outcome["steps"]
    rows = Counter[str]()
    for step in steps:
        rows[step["time"]] += len(step["multipliers"])
    times = sorted({0, instance.horizon, *map(Fraction, rows)})
    gaps = [after - before for before, after in pairwise(times)]
    eaters = Counter(o for held in rule.units for o in held if o != instance.outside)
    # Agents with a share of the same value are counted as one bottleneck.
    closing = Counter[int]()
    for agent, held in enumerate(rule.units):
        masses = (sum(held.get(o, 0) for o in tie) for tie in instance.listed[agent])
        closing.update(share for share in accumulate(filter(None, masses)) if share % rule.scale)
    measures = {
        "rounds": len(gaps),
        "eaters": max(eaters.values(), default=0),
        "bottleneck": max(closing.values(), default=0),
        "gap": places(min(gaps)),
        "denominator": len(str(rule.scale)),
    }
    smallest = min(units for held in rule.units for units in held.values())
    ties = list(dict.fromkeys(_tie_traits(instance, rule)))
    setting = ("constraints" in instance.source, bool(ties), set(instance.supplies) <= {1, None})
    traits: list[Trait] = [(name, _coarse(value)) for name, value in measures.items()]
    traits += [("cell", places(Fraction(smallest, rule.scale))), ("end", places(gaps[-1]))]
    traits += [
        ("shape", min(count, 6), _coarse(closing[int(Fraction(time) * rule.scale)]), time == "0")
        for time, count in rows.items()
    ]
    prices = {abs(Fraction(y)) for step in steps for y in step["multipliers"].values()}
    traits.append(("prices", min(len(prices), 5)))
    within = [(*trait, *setting) for trait in dict.fromkeys(traits)]
    return Behaviour(
        measures, within + [(*tie, setting[0]) for tie in ties], len(rows) < len(steps)
    )
