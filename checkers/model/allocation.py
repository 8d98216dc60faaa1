"""An allocation, held as integers over one common denominator."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from math import lcm
from typing import Any

from checkers.core import limits, shapes
from checkers.core.errors import InputError
from checkers.core.rationals import read_ratio
from checkers.model.instance import Instance

SCALE_BITS = 4 * limits.DIGITS
TOTAL_BITS = 2**35


@dataclass(frozen=True)
class Allocation:
    """Agent i has object o with probability `units[i][o] / scale`. Zeros are left out."""

    units: list[dict[int, int]]
    scale: int

    def probabilities(self, agent: int) -> dict[int, Fraction]:
        return {item: Fraction(units, self.scale) for item, units in self.units[agent].items()}


def read_allocation(instance: Instance, holder: Mapping[str, Any]) -> Allocation:
    """Read `holder["allocation"]` and, for a list of permitted assignments, `holder["weights"]`."""
    texts: list[dict[int, Any]] = [{} for _ in instance.listed]
    ratios: dict[Any, tuple[int, int]] = {}

    def read_cells(agent: int, cells: object, index: Mapping[str, int], place: str) -> None:
        for name, value in shapes.mapping(cells, place).items():
            item = index[name] if name in index else shapes.lookup(index, name, place, "object")
            # Equal probabilities are common, and are read once.
            if type(value) is not str or value not in ratios:
                try:
                    ratio = read_ratio(value, "")
                except InputError as error:
                    raise type(error)(f"{shapes.at(place, name)}{error}") from None
                value = value if type(value) is str else ratio
                ratios[value] = ratio
            texts[agent][item] = value

    for name, cells in shapes.mapping(holder["allocation"], "allocation").items():
        agent = shapes.lookup(instance.agent_index, name, "allocation", "agent")
        read_cells(agent, cells, instance.object_index, shapes.at("allocation", name))
    if "weights" in holder:
        if not instance.permitted:
            raise InputError("weights: the instance has no list of permitted assignments")
        numbers = {str(n + 1): len(instance.objects) + n for n in range(len(instance.permitted))}
        read_cells(len(instance.agents), holder["weights"], numbers, "weights")

    scale = 1
    denominators = {denominator for _, denominator in ratios.values()}
    for denominator in sorted(denominators, reverse=True):
        if scale % denominator:
            scale = lcm(scale, denominator)
            most = min(SCALE_BITS, TOTAL_BITS // len(ratios))
            limits.enforce(scale.bit_length(), most, "allocation: the common denominator, in bits,")
    factors = {denominator: scale // denominator for denominator in denominators}
    units = {text: top * factors[bottom] for text, (top, bottom) in ratios.items()}
    return Allocation([{o: units[t] for o, t in row.items() if units[t]} for row in texts], scale)


def with_selector(instance: Instance, allocation: Allocation) -> Allocation:
    """The agents' rows, and an empty one for the selector if there is a permitted list."""
    if not instance.permitted:
        return allocation
    return Allocation([*allocation.units, {}], allocation.scale)


def share_units(instance: Instance, allocation: Allocation, agent: int) -> list[int]:
    """For each l, how many units the agent has of her top l classes."""
    held = allocation.units[agent]
    ties = instance.classes(agent, held)
    return list(accumulate(sum(held.get(o, 0) for o in tie) for tie in ties))


def agent_shares(instance: Instance, allocation: Allocation, agent: int) -> list[Fraction]:
    return [Fraction(u, allocation.scale) for u in share_units(instance, allocation, agent)]


def shares(instance: Instance, allocation: Allocation) -> dict[str, list[Fraction]]:
    return {name: agent_shares(instance, allocation, i) for i, name in enumerate(instance.agents)}
