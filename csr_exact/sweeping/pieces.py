"""Cover the feasible range of a bound with intervals on which one set of multipliers is a proof.

Solve at a point; an LP gives the whole interval on which that point's multipliers stay valid. Then
do the same in the middle of each gap. There are finitely many bases, so the gaps run out.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil

from checkers import Instance
from checkers.core import limits
from checkers.core.rationals import Number, number_text
from checkers.linear.duality import Program
from checkers.model.allocation import read_allocation
from checkers.model.feasibility import row_slacks
from checkers.model.instance import Tie
from checkers.rule.prices import price_lists
from checkers.rule.serial_rule import read_steps
from checkers.rule.sweep import with_bound
from csr_exact.certificates import Json, allocation_json, multipliers_json
from csr_exact.exact import Table, to_fmpq, to_fraction
from csr_exact.rule.eating import Progress
from csr_exact.rule.polytope import Polytope, deal
from csr_exact.rule.solver import find_outcome
from csr_exact.simplex.lp import optimize

SWEEP_CELLS = 50_000
PIECES = 2_000
_Form = dict[int, Number]  # a linear form in the LP's variables
# By type and set of cheapest objects: each agent who eats there, and her start and end variables.
_Pools = dict[tuple[int, Tie], list[tuple[int, int, int]]]
# The LP's variables are the bound, then time 0, each step's time, the end, and the pools' amounts.
_BOUND = 0
_START = 1


def _pools(instance: Instance, steps: Sequence[Mapping[int, Number]]) -> _Pools:
    pools: _Pools = {}
    for index, (cohort, level, closing) in enumerate(price_lists(instance, steps)):
        for agent in cohort.members:
            since = _START
            for tie in instance.classes(agent):
                cheapest = min(level[item] for item in tie)
                if (until := _START + 1 + closing[cheapest]) > since:
                    items = tuple(item for item in tie if level[item] == cheapest)
                    pools.setdefault((index, items), []).append((agent, since, until))
                    since = until
    return pools


class _ValidityLP:
    """An LP over the bounds, times and allocations for which fixed multipliers are a proof."""

    def __init__(self, instance: Instance, swept: Collection[int], proof: Json) -> None:
        self.instance = instance
        steps = read_steps(instance, proof["steps"]).multipliers
        self.end = _START + len(steps) + 1
        self.size = self.end + 1
        self.pools = _pools(instance, steps)
        self.rows: list[tuple[_Form, str, Number]] = [
            ({_START: 1}, "==", 0),
            ({self.end: 1}, "==", instance.demand),
        ]
        self.rows += [({time: 1, time + 1: -1}, "<=", 0) for time in range(_START, self.end)]
        self.amounts = {key: self._pool(key[1], visits) for key, visits in self.pools.items()}
        loads: list[_Form] = [{_BOUND: -1} if n in swept else {} for n in range(len(instance.rows))]
        polytope = Polytope(instance, instance.rows)
        for (index, _), amounts in self.amounts.items():
            for item, form in amounts.items():
                for row, scaled in polytope.column(instance.cohorts[index], item).items():
                    for variable, weight in form.items():
                        change = Fraction(scaled * weight, polytope.factors[row])
                        loads[row][variable] = loads[row].get(variable, 0) + change
        priced = {row for step in steps for row in step}
        for row, load in enumerate(loads):
            if load:
                bound = 0 if row in swept else instance.rows[row].bound
                self.rows.append((load, "==" if row in priced else "<=", bound))

    def _pool(self, items: Tie, visits: Sequence[tuple[int, int, int]]) -> dict[int, _Form]:
        """The amount of each object in a pool: a new variable, or for the first, what is left."""
        rest: _Form = {}
        for _, since, until in visits:
            rest[since], rest[until] = rest.get(since, 0) - 1, rest.get(until, 0) + 1
        amounts = {items[0]: rest}
        for item in items[1:]:
            amounts[item] = {self.size: 1}
            rest[self.size] = -1
            self.size += 1
        if len(items) > 1:
            self.rows.append((rest, ">=", 0))
        return amounts

    def extreme(self, limit: Number, *, upper: bool) -> list[Fraction]:
        """Solve the LP, moving the bound as far towards `limit` as it can go."""
        rows: list[tuple[_Form, str, Number]] = [
            *self.rows,
            ({_BOUND: 1}, "<=" if upper else ">=", limit),
        ]
        dense = [
            ([form.get(v, 0) for v in range(self.size)], relation, b) for form, relation, b in rows
        ]
        point = optimize(
            Program(upper, [1, *[0] * (self.size - 1)], dense, frozenset([_BOUND]))
        ).primal
        assert point is not None, "the point that was solved is valid"
        return point

    def end_json(self, point: Sequence[Fraction], sign: int) -> Json:
        table: Table = [{} for _ in self.instance.listed]
        for key, visits in self.pools.items():
            totals = {
                o: sum(a * point[v] for v, a in form.items())
                for o, form in self.amounts[key].items()
            }
            stock = {item: to_fmpq(total) for item, total in totals.items() if total}
            claims = (
                (agent, to_fmpq(point[until] - point[since])) for agent, since, until in visits
            )
            for agent, item, amount in deal(stock, claims):
                table[agent][item] = amount
        times = [number_text(time) for time in point[_START + 1 : self.end]]
        return {
            "t": number_text(sign * point[_BOUND]),
            "times": times,
            **allocation_json(self.instance, table),
        }


def _least_bound(
    instance: Instance, swept: Collection[int], start: Number
) -> tuple[Fraction, Json]:
    """The tightest feasible bound, and the Farkas multipliers that rule out a tighter one."""
    polytope = Polytope(instance, with_bound(instance, swept, start).rows)
    engine = polytope.engine
    masses = polytope.add_reserves()
    tightening = engine.add_pool(
        [engine.add_cell({row: polytope.factors[row] for row in swept}, family=-1)]
    )
    engine.fill(masses)
    engine.change_rates({tightening: 1}, 0)
    block = engine.run(
        ceil(start + max(instance.rows[row].norm for row in swept) * instance.demand) + 1
    )
    assert block is not None, "no allocation meets a bound below the row's least value"
    return start - to_fraction(block.time), multipliers_json(polytope.labelled(block.multipliers))


def sweep_proof(instance: Instance, swept: Collection[int], progress: Progress | None) -> Json:
    """The body of a sweep certificate. Some bound must be feasible."""
    limits.enforce(
        len(instance.agents) * len(instance.objects), SWEEP_CELLS, "to sweep, agents x objects"
    )
    sign = 1 if instance.rows[min(swept)].kind == "max" else -1
    others = tuple(row for index, row in enumerate(instance.rows) if index not in swept)
    free = find_outcome(replace(instance, rows=others))
    allocation = read_allocation(instance, free)
    slacks = row_slacks(with_bound(instance, swept, 0), allocation)
    high = Fraction(max(-slacks[row] for row in swept), allocation.scale)
    low, limit = _least_bound(instance, swept, high)
    steps = free.pop("steps")
    last = {"t": number_text(sign * high), "times": [step["time"] for step in steps], **free}
    pieces = {high: {"multipliers": [step["multipliers"] for step in steps], "ends": [last]}}
    gaps = [(low, high)] if low < high else []
    while gaps:
        start, stop = gaps.pop()
        there = with_bound(instance, swept, (start + stop) / 2)
        proof = find_outcome(there)
        validity = _ValidityLP(there, swept, proof)
        first = validity.extreme(start, upper=False)
        second = validity.extreme(stop, upper=True)
        if first[_BOUND] < second[_BOUND]:
            ends = [validity.end_json(point, sign) for point in (first, second)]
            pieces[first[_BOUND]] = {
                "multipliers": [s["multipliers"] for s in proof["steps"]],
                "ends": ends,
            }
            limits.enforce(len(pieces), PIECES, "the count of pieces")
        gaps += [(a, b) for a, b in ((start, first[_BOUND]), (second[_BOUND], stop)) if a < b]
        if progress:
            progress(float(1 - sum(b - a for a, b in gaps) / (high - low)))
    labels = [instance.rows[row].label for row in sorted(swept)]
    return {"rows": labels, "limit": limit, "pieces": [pieces[start] for start in sorted(pieces)]}
