"""Find the premise of efficiency, or of ex-post efficiency, that a point breaks.

These two axioms have too many premises to state at the outset.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import lcm

import numpy as np
from numpy.typing import NDArray

from checkers.integer.assignments import Assignment
from checkers.properties import pareto
from checkers.properties.conditions import Condition
from csr_exact.auditing import efficiency
from csr_exact.exact import to_fraction
from csr_exact.integer.packing import mixture
from csr_exact.theorems.encoding import Encoding, Formula
from csr_exact.theorems.relaxation import TOLERANCE, Vector

Flags = NDArray[np.bool_]
GRID = 2**22  # a point is rounded to multiples of 1 / GRID


def _whole(amounts: dict[tuple[int, int], Fraction]) -> dict[tuple[int, int], int]:
    scale = lcm(*(amount.denominator for amount in amounts.values()))
    return {cell: int(amount * scale) for cell, amount in amounts.items() if amount}


def _improving_trade(encoding: Encoding, profile: int, held: Flags, tight: Flags) -> Formula | None:
    instance = encoding.at(profile).instance
    found = efficiency.search(
        instance, [set(np.flatnonzero(row).tolist()) for row in held], tight.tolist()
    )
    if isinstance(found, efficiency.Prices):
        return None
    amounts: dict[tuple[int, int], Fraction] = {}
    for (agent, source, target), rate in found.items():
        for item, sign in ((source, -1), (target, 1)):
            amounts[agent, item] = amounts.get((agent, item), 0) + sign * to_fraction(rate)
    trade = _whole(amounts)
    return encoding.add(profile, "efficient", Condition({}, pareto.blocked(instance, trade)), trade)


def _separating_weights(optimal: Sequence[Assignment], point: Vector) -> dict[tuple[int, int], int]:
    """Weights on cells by which the point is worth more than every optimal assignment, if any."""
    # Each cell gets a little more room than the point's error, so that noise separates nothing.
    cells = {
        (agent, item): Fraction(round(max(amount, 0) * GRID) + 4, GRID)
        for agent, row in enumerate(point.tolist())
        for item, amount in enumerate(row)
    }
    # Most points are lotteries, and that is quicker to see without their empty cells.
    held = {cell: room for cell, room in cells.items() if point[cell] > TOLERANCE}
    return {} if mixture(optimal, held).weights else mixture(optimal, cells).values


class EfficiencyOracle:
    """A separation oracle for the two axioms, which remembers the points that have passed."""

    def __init__(self, encoding: Encoding) -> None:
        self.encoding = encoding
        self._passed: set[tuple[object, ...]] = set()

    def broken(self, profile: int, point: Vector, tight: Flags) -> Iterator[Formula]:
        """A new premise that one profile's matrix breaks, if any. `tight` flags rows that bind."""
        encoding = self.encoding
        axioms = self.encoding.question.axioms
        if "efficient" in axioms:
            held = point > TOLERANCE
            if (key := (profile, held.tobytes(), tight.tobytes())) not in self._passed:
                if formula := _improving_trade(encoding, profile, held, tight):
                    yield formula
                    return
                self._passed.add(key)
        if "ex-post-efficient" in axioms:
            encoded = encoding.at(profile)
            if "efficient" in axioms and pareto.efficient_is_ex_post_efficient(encoded.instance):
                return
            cells = point[: len(encoded.instance.agents)]
            if (
                encoded.optimal
                and (seen := (profile, cells.round(9).tobytes())) not in self._passed
            ):
                if weights := _separating_weights(encoded.optimal, cells):
                    within = Condition({}, pareto.within_optimal(encoded.optimal, weights))
                    yield encoding.add(profile, "ex-post-efficient", within)
                else:
                    self._passed.add(seen)
