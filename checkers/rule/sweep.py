"""The rule's shares for every value t of one bound.

Write s for the bound of the swept rows in `<=` form: t for a ceiling, and -t for a floor. With the
multipliers fixed, each condition of the rule's certificate is linear in s, the times and the
allocation. So if it holds at both ends of a piece, it holds all the way between.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

from checkers.core import shapes
from checkers.core.errors import require
from checkers.core.rationals import Number, brief, read_number
from checkers.model.allocation import Allocation, read_allocation
from checkers.model.facts import Fact, Record
from checkers.model.instance import Instance
from checkers.rule import serial_rule
from checkers.rule.infeasibility import read_nonnegative
from checkers.rule.prices import overspend, read_multipliers


def with_bound(instance: Instance, swept: Collection[int], bound: Number) -> Instance:
    rows = (row._replace(bound=bound) if n in swept else row for n, row in enumerate(instance.rows))
    return replace(instance, rows=tuple(rows))


def _check_piece(
    instance: Instance, swept: Collection[int], sign: int, data: object
) -> list[tuple[Number, Allocation]]:
    """Returns s and the outcome at each end. A piece with a single end goes on for ever."""
    piece = shapes.record(data, "piece", ("multipliers", "ends"))
    steps = [
        read_multipliers(instance, s, "piece")
        for s in shapes.sequence(piece["multipliers"], "piece")
    ]
    bounds = []
    outcomes = []
    for entry in shapes.sequence(piece["ends"], "ends"):
        end = shapes.record(entry, "end", ("t", "times", "allocation"), ["weights"])
        times = [read_number(time, "times") for time in shapes.sequence(end["times"], "times")]
        ordered = all(a <= b for a, b in pairwise([0, *times, instance.demand]))
        require(ordered and len(times) == len(steps), "a piece's times do not fit its steps")
        bounds.append(sign * read_number(end["t"], "t"))
        there = with_bound(instance, swept, bounds[-1])
        outcomes.append(read_allocation(there, end))
        serial_rule.check_steps(there, outcomes[-1], serial_rule.Steps(times, list(steps)))
    endless = len(bounds) == 1 and not any(row in step for step in steps for row in swept)
    require(endless or (len(bounds) == 2 and bounds[0] < bounds[1]), "a piece's ends are wrong")
    return list(zip(bounds, outcomes, strict=True))


def proved(instance: Instance, body: Mapping[str, Any]) -> Record:
    shapes.record(body, "certificate", ("rows", "limit", "pieces"))
    swept = set(shapes.lookup_all(instance.row_index, body["rows"], "rows", "row"))
    kinds = {instance.rows[row].kind for row in swept}
    require(kinds in ({"max"}, {"min"}), "the swept rows are not all ceilings or all floors")
    sign = 1 if kinds == {"max"} else -1
    listed = shapes.sequence(body["pieces"], "pieces")
    checked = [_check_piece(instance, swept, sign, piece) for piece in listed]
    pieces = [[bound for bound, _ in ends] for ends in checked]
    joined = all(len(first) == 2 and first[1] == second[0] for first, second in pairwise(pieces))
    require(pieces and joined and len(pieces[-1]) == 1, "the pieces leave a gap")
    # These multipliers spend the whole budget at the first end, and overspend it at any lower s.
    start = pieces[0][0]
    multipliers = read_nonnegative(instance, body["limit"], "limit")
    spent = overspend(with_bound(instance, swept, start), multipliers) == 0
    require(spent and not swept.isdisjoint(multipliers), "the feasible range is not shown to end")
    what = instance.rows[min(swept)].describe()
    if len(swept) > 1:
        what += f" and {len(swept) - 1} more"
    claim = (
        f"with t as {what}, the instance is feasible exactly for t {'>=' if sign > 0 else '<='} "
        f"{brief(sign * start)}, and the pieces give the rule's outcome for every such t"
    )
    scope = {"rows": [instance.rows[row].label for row in sorted(swept)]}
    outcomes = {sign * ends[0][0]: ends[0][1] for ends in checked}
    return Record(
        instance, (Fact("sweep", True, "pieces", claim, scope),), evidence={"ends": outcomes}
    )
