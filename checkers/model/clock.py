"""The clock of the rule: who eats when, and how a share follows from a closing time.

Tier 0 starts at time 0. Each later tier starts when all in the tier before it have met their
demands. An agent eats at her speed from her tier's start until her own demand is met.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from checkers.core import limits
from checkers.core.rationals import Number


class Pace(NamedTuple):
    start: Number
    speed: Number
    demand: int

    @property
    def finish(self) -> Number:
        duration = Fraction(self.demand, self.speed) if self.speed != 1 else self.demand
        return self.start + duration

    def share(self, time: Number) -> Number:
        """What she has eaten by this time, and so her share of a top set that closes then."""
        eaten = time if (self.start, self.speed) == (0, 1) else self.speed * (time - self.start)
        return max(0, min(self.demand, eaten))


def paces(demands: Sequence[int], tiers: Sequence[int], speeds: Sequence[Number]) -> list[Pace]:
    """By agent. If all have one speed it counts as 1, so that a time is then a share."""
    if len(set(speeds)) == 1:
        if len(set(tiers)) == len(set(demands)) == 1:
            return [Pace(0, 1, demands[0])] * len(demands)
        speeds = [1] * len(speeds)
    kinds = list(zip(tiers, speeds, demands, strict=True))
    found: dict[tuple[int, Number, int], Pace] = {}
    start: Number = 0
    finish: Number = 0
    current = 0
    for kind in sorted(set(kinds)):
        tier, speed, demand = kind
        if tier != current:
            current = tier
            start = finish
        found[kind] = Pace(start, speed, demand)
        own = found[kind].finish
        bits = own.numerator.bit_length() + own.denominator.bit_length()
        limits.enforce(bits, limits.CLOCK_BITS, "speeds: the length in bits of a finishing time")
        finish = max(finish, own)
    return [found[kind] for kind in kinds]
