"""Whether an allocation meets every demand, supply and constraint."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from checkers.core import limits
from checkers.core.errors import FalseClaimError
from checkers.core.rationals import Number, brief
from checkers.model.allocation import Allocation
from checkers.model.instance import Instance
from checkers.model.rows import CappedRows, Crowd, Row, stored_rows

T = TypeVar("T")


class Violation(NamedTuple):
    constraint: str  # a row's label, or the kind of fault and the agent's name
    amount: Fraction
    description: str


@dataclass(frozen=True, eq=False)
class _ByRow(Sequence[Any]):
    """A value for each of `CappedRows`. The caps on cells that nobody holds have the `usual`."""

    known: dict[int, Any]
    usual: Any
    rows: range

    def __getitem__(self, position: Any) -> Any:
        if isinstance(position, slice):
            return [self[row] for row in self.rows[position]]
        return self.known.get(self.rows[position], self.usual)

    def __len__(self) -> int:
        return len(self.rows)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)


def notable(values: Sequence[T]) -> Iterable[tuple[int, T]]:
    """Each row's position and value, but for the caps on cells that nobody holds."""
    return values.known.items() if isinstance(values, _ByRow) else enumerate(values)


def binding(slacks: Sequence[Number], margin: Callable[[int], Number]) -> Sequence[bool]:
    """By row, whether its slack is within its margin. A cap's margin must be less than a unit."""
    found = {row: slack <= margin(row) for row, slack in notable(slacks)}
    return _ByRow(found, False, slacks.rows) if isinstance(slacks, _ByRow) else [*found.values()]


def _totals(instance: Instance, allocation: Allocation) -> dict[Crowd, dict[int, int]]:
    """By crowd and object, how much its agents hold together."""
    alike: dict[tuple[Crowd, ...], dict[int, int]] = {}
    for members, crowds, _ in instance.cohorts:
        held = alike.setdefault(crowds, {})
        for agent in members:
            for item, units in allocation.units[agent].items():
                held[item] = held.get(item, 0) + units
    terms = sum(len(crowds) * len(held) for crowds, held in alike.items())
    _enforce_work(terms, allocation)
    totals: dict[Crowd, dict[int, int]] = {}
    for crowds, held in alike.items():
        for crowd in crowds:
            total = totals.setdefault(crowd, {})
            for item, units in held.items():
                total[item] = total.get(item, 0) + units
    return totals


def _enforce_work(terms: int, allocation: Allocation) -> None:
    what = "the rows' terms x the length of the allocation's common denominator"
    limits.enforce(terms * limits.length(allocation.scale), limits.SLACK_TERMS, what)


def row_slacks(instance: Instance, allocation: Allocation) -> Sequence[Number]:
    """`b - a . x` for every row, in the allocation's units."""
    rows = instance.rows
    scale = allocation.scale
    # A row's slack is kept, so it costs more than a term.
    _enforce_work(instance.size + 16 * len(stored_rows(rows)), allocation)
    totals = _totals(instance, allocation)
    slacks = []
    for row in stored_rows(rows):
        slack = row.bound * scale
        for crowd, weights in row.blocks:
            held = totals[crowd]
            for item in weights.keys() & held.keys():
                slack -= weights[item] * held[item]
        slacks.append(slack)
    if type(rows) is not CappedRows:
        return slacks
    known = dict(enumerate(slacks))
    for agent, held in enumerate(allocation.units):
        for item in sorted(held):
            if (cap := rows.position(agent, item)) is not None:
                known[cap] = scale - held[item]
    return _ByRow(known, scale, range(len(rows)))


def stored_slacks(instance: Instance, allocation: Allocation) -> Iterator[tuple[Row, Number]]:
    """Each of the `stored_rows`, with its slack."""
    return zip(stored_rows(instance.rows), row_slacks(instance, allocation), strict=False)


def violations(
    instance: Instance, allocation: Allocation, slacks: Sequence[Number]
) -> Iterator[Violation]:
    def fault(constraint: str, units: Number, what: str) -> Violation:
        amount = abs(Fraction(units, allocation.scale))
        return Violation(constraint, amount, f"{what} by {brief(amount)}")

    for agent, held in enumerate(allocation.units):
        demand = instance.demands[agent]
        surplus = sum(held.values()) - demand * allocation.scale
        if not surplus and min(held.values()) >= 0 and instance.allowed[agent].issuperset(held):
            continue
        # The selector's faults are told from an agent's by their first word.
        tag = "{}: " if agent < len(instance.agents) else "weights: {}"
        name = "".join(instance.agents[agent : agent + 1])
        for item, units in held.items():
            if units < 0 or item not in instance.allowed[agent]:
                kind = "negative" if units < 0 else "forbidden"
                amount = Fraction(units, allocation.scale)
                what = f"{brief(amount)} of {instance.name_object(item)}, which is {kind}"
                yield Violation(
                    tag.format(kind) + name, abs(amount), f"{instance.name_agent(agent)} has {what}"
                )
        if surplus:
            side = "exceed" if surplus > 0 else "fall short of"
            what = f"the probabilities of {instance.name_agent(agent)} {side} {demand}"
            yield fault(tag.format("demand") + name, surplus, what)
    for index, slack in notable(slacks):
        if slack < 0:
            row = instance.rows[index]
            verb = "missed" if row.kind == "min" else "exceeded"
            yield fault(row.label, slack, f"{row.describe()} is {verb}")


def check_feasible(instance: Instance, allocation: Allocation) -> Sequence[Number]:
    """Reject an infeasible allocation; return the slacks of a feasible one."""
    slacks = row_slacks(instance, allocation)
    for violation in violations(instance, allocation, slacks):
        raise FalseClaimError(f"the allocation is not feasible: {violation.description}")
    return slacks
