"""Fill in what a published result leaves out: whoever is not listed has no place."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from checkers import InputError, Instance
from checkers.audits.published import rest_of_row
from checkers.core.rationals import number_text
from checkers.model.allocation import Allocation, read_allocation
from csr_exact.auditing.precision import decimal_places
from csr_exact.messages import auditing as texts
from csr_exact.messages.results import ALLOW_UNPLACED, NOT_LISTED

Written = Mapping[str, Mapping[str, str]]


class Completed(NamedTuple):
    """An allocation as written, with the outside option added where it was left out."""

    written: Written
    rest: tuple[int, ...] = ()  # the agents whose outside option is what their numbers leave
    unlisted: int = 0  # how many agents had no row at all
    short: int = 0  # how many had a row that left more over than its rounding explains


def _refuse_percentages(instance: Instance, given: Allocation) -> None:
    totals = set()
    for row, demand in zip(given.units, instance.demands, strict=True):
        if row:
            totals.add(sum(row.values()) // (given.scale * demand))
    if totals and totals <= {99, 100, 101}:
        raise InputError(texts.NOT_CHANCES())


def _short_rows(instance: Instance, given: Allocation, places: int) -> list[int]:
    """The agents whose numbers fall short of their demand by more than rounding explains."""
    error = Fraction(1, 10**places) if places > 0 else Fraction(0)
    short = []
    for agent in range(len(instance.agents)):
        missing = instance.demands[agent] - Fraction(sum(given.units[agent].values()), given.scale)
        if missing > error * len(instance.allowed[agent]):
            short.append(agent)
    return short


def refuse_missing_outside(instance: Instance, table: Written, unlisted: list[str]) -> None:
    """Refuse a table that leaves people without a place, where the instance has no such thing.

    The fault is then more likely in how the job was described than in the result.
    """
    if unlisted:
        raise InputError(NOT_LISTED(names=unlisted).with_remedies(ALLOW_UNPLACED))
    given = read_allocation(instance, {"allocation": table})
    short = _short_rows(instance, given, decimal_places(table))
    seats = [supply for supply in instance.supplies if supply is not None]
    is_limited = len(seats) == len(instance.supplies)
    if short and is_limited and sum(seats) < instance.total_demand(range(len(instance.agents))):
        raise InputError(texts.SHORT_ROWS(count=len(short)).with_remedies(ALLOW_UNPLACED))


def with_unplaced(
    instance: Instance, written: Written, given: Allocation, places: int
) -> Completed:
    """Give the rest of each row to the outside option, unless the row states that itself.

    `given` is `written` as numbers, and `places` the decimal places that those have.
    """
    _refuse_percentages(instance, given)
    if instance.outside is None:
        return Completed(written)

    outside = instance.objects[instance.outside]
    has_column = any(outside in row for row in written.values())
    rows = dict(written)
    rest = []
    for agent, name in enumerate(instance.agents):
        row = written.get(name, {})
        if outside in row:
            continue
        units = rest_of_row(instance, given, agent)
        # Where other rows state it, a full row that does not has a zero there, and no more.
        if units or not has_column:
            rest.append(agent)
        if units:
            rows[name] = {**row, outside: number_text(Fraction(units, given.scale))}
    unlisted = {agent for agent in rest if instance.agents[agent] not in written}
    left_over = set(rest).intersection(_short_rows(instance, given, places)) - unlisted
    return Completed(rows, tuple(rest), len(unlisted), len(left_over))
