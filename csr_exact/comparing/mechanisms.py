"""How everyone fares under one mechanism, by the figures that a committee asks for."""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal, NamedTuple

from checkers import Instance
from checkers.integer.assignments import Assignment
from checkers.model.allocation import Allocation
from csr_exact.auditing.concerned import envious_agents
from csr_exact.catalogue.outcome import MechanismResult, average
from csr_exact.comparing.measures import Prospect, RankTally, prospect_of, tally_of, worst_off

# Where the figures come from. Only "verified" ones have a proof behind them.
Basis = Literal["verified", "exact", "one-list", "one-draw", "estimated", "given", "infeasible"]
# A difference between estimates counts as envy only beyond so many standard errors of each.
_ENVY_ERRORS = 3
# The kinds of seat that are counted in a draw, after the first three choices, which are 0 to 2.
_LATER = 3
_UNPLACED = 4
_UNLISTED = 5


class Errors(NamedTuple):
    """How far each estimate may be off, 19 times in 20."""

    first: float = 0.0
    first_two: float = 0.0
    first_three: float = 0.0
    unplaced: float = 0.0
    unlisted: float = 0.0
    worst_off: float = 0.0


@dataclass(frozen=True)
class MechanismFigures:
    """One mechanism's row in a comparison.

    Attributes:
        name: As the commands name it; "list" for the user's own.
        label: What a committee would call it.
        basis: Where the figures come from.
        tally: Who gets which choice.
        by_group: The same for each group.
        worst_off: The person who fares worst.
        envious: How many would rather have the chances of someone whom the quotas treat alike.
        envy_is_complete: False if there may be more of those than could be told.
        samples: How many draws an estimate is from; otherwise 0.
        errors: The errors of an estimate; otherwise zeros.
    """

    name: str
    label: str
    basis: Basis
    tally: RankTally
    by_group: dict[str, RankTally]
    worst_off: Prospect | None
    envious: int
    envy_is_complete: bool
    samples: int = 0
    errors: Errors = field(default_factory=Errors)


def figures_of(
    name: str,
    label: str,
    basis: Basis,
    instance: Instance,
    chances: Allocation,
    tolerance: Fraction = Fraction(0),
) -> MechanismFigures:
    """The figures of an allocation, each of whose chances may be off by the `tolerance`."""
    by_group = {}
    for group, members in instance.source.get("groups", {}).items():
        if members:
            agents = [instance.agent_index[member] for member in members]
            by_group[group] = tally_of(instance, chances, agents)
    envious = envious_agents(instance, chances, tolerance)
    return MechanismFigures(
        name=name,
        label=label,
        basis=basis,
        tally=tally_of(instance, chances, range(len(instance.agents))),
        by_group=by_group,
        worst_off=worst_off(instance, chances),
        envious=len(envious.agents),
        envy_is_complete=envious.complete and not tolerance,
    )


def _errors(result: MechanismResult) -> Errors:
    instance = result.instance
    kinds = []
    for ties in instance.listed[: len(instance.agents)]:
        own = {item: min(position, _LATER) for position, tie in enumerate(ties) for item in tie}
        if instance.outside is not None:
            own[instance.outside] = _UNPLACED
        kinds.append(own)
    counts: dict[int, list[int]] = {}  # by the identity of a draw
    for draw in result.draws:
        row = counts[id(draw)] = [0] * (_UNLISTED + 1)
        for own, hand in zip(kinds, draw, strict=False):
            for item in hand:
                row[own.get(item, _UNLISTED)] += 1

    def error(start: int, stop: int) -> float:
        def statistic(draw: Assignment) -> int:
            return sum(counts[id(draw)][start:stop])

        return result.error_of(statistic)

    return Errors(
        first=error(0, 1),
        first_two=error(0, 2),
        first_three=error(0, 3),
        unplaced=error(_UNPLACED, _UNPLACED + 1),
        unlisted=error(_UNLISTED, _UNLISTED + 1),
    )


def _estimated_worst_off(result: MechanismResult) -> tuple[Prospect | None, float]:
    """Who fares worst, and the error of their chance.

    The least of many estimates is too low. So one half of the draws chooses the person, and the
    other half measures how that person fares.
    """
    instance = result.instance
    half = len(result.draws) // 2
    if not half:
        return worst_off(instance, result.chances), 1.0
    chosen = worst_off(instance, average(result.draws[:half]))
    if chosen is None:
        return None, 0.0
    measuring = result.draws[half:]
    worst = prospect_of(instance, average(measuring), instance.agent_index[chosen.agent])
    # Two standard errors of a frequency are at most this, whatever the chance.
    return worst, 1 / math.sqrt(len(measuring))


def figures_of_run(result: MechanismResult, label: str) -> MechanismFigures:
    if result.is_exact:
        basis: Basis = "exact"
        if "lottery_order" in result.instance.source:
            basis = "one-draw"
        elif result.chances.scale == 1:
            basis = "one-list"
        return figures_of(result.name, label, basis, result.instance, result.chances)
    # A frequency's standard error is largest where the chance is a half.
    tolerance = Fraction(_ENVY_ERRORS, 2 * math.isqrt(result.samples))
    figures = figures_of(
        result.name, label, "estimated", result.instance, result.chances, tolerance
    )
    worst, its_error = _estimated_worst_off(result)
    errors = _errors(result)._replace(worst_off=its_error)
    return replace(figures, samples=result.samples, worst_off=worst, errors=errors)
