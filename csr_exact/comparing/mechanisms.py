"""How everyone fares under one mechanism, by the figures that a committee asks for."""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal, NamedTuple

from checkers import Instance
from checkers.integer.assignments import Assignment
from checkers.model.allocation import Allocation
from csr_exact.auditing.concerned import envious_agents
from csr_exact.catalogue.outcome import MechanismResult
from csr_exact.comparing.measures import Prospect, RankTally, tally_of, worst_off

# Where the figures come from. Only "verified" ones have a proof behind them.
Basis = Literal["verified", "exact", "one-list", "estimated", "given"]
# A difference between estimates counts as envy only beyond so many standard errors of each.
_ENVY_ERRORS = 3


class Errors(NamedTuple):
    """How far each estimate may be off, 19 times in 20."""

    first: float = 0.0
    first_two: float = 0.0
    first_three: float = 0.0
    unplaced: float = 0.0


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
    # Going without, and what she did not list, come after every choice that is counted.
    late, unplaced = 3, 4
    kinds = []
    for ties in instance.listed[: len(instance.agents)]:
        own = {item: position for position, tie in enumerate(ties[:late]) for item in tie}
        if instance.outside is not None:
            own[instance.outside] = unplaced
        kinds.append(own)
    counts: dict[int, list[int]] = {}  # by the identity of a draw
    for draw in result.draws:
        row = counts[id(draw)] = [0] * (unplaced + 1)
        for own, hand in zip(kinds, draw, strict=False):
            for item in hand:
                row[own.get(item, late)] += 1

    def error(start: int, stop: int) -> float:
        def statistic(draw: Assignment) -> int:
            return sum(counts[id(draw)][start:stop])

        return result.error_of(statistic)

    return Errors(error(0, 1), error(0, 2), error(0, 3), error(unplaced, unplaced + 1))


def figures_of_run(result: MechanismResult, label: str) -> MechanismFigures:
    if result.is_exact:
        basis: Basis = "one-list" if result.chances.scale == 1 else "exact"
        return figures_of(result.name, label, basis, result.instance, result.chances)
    # A frequency's standard error is largest where the chance is a half.
    tolerance = Fraction(_ENVY_ERRORS, 2 * math.isqrt(result.samples))
    figures = figures_of(
        result.name, label, "estimated", result.instance, result.chances, tolerance
    )
    return replace(figures, samples=result.samples, errors=_errors(result))
