"""The parametric simplex method behind the rule, the audit and every feasibility question.

Pools spread their masses over cells, subject to `<=` rows. Masses change linearly with time, and
`run` moves time on for as long as the rows can be met.

Termination: between two times, each basis is met at most once, because the times at which a basis
is feasible form an interval. At one time, a long stall switches to Bland's least-index rule,
which cannot cycle.
"""

from collections.abc import Callable, Mapping, Sequence
from itertools import filterfalse, islice
from math import gcd, lcm
from typing import NamedTuple

from flint import fmpq

from checkers.core.rationals import Number
from csr_exact.simplex.basis import SLACK, BasicVariable, Limit
from csr_exact.simplex.owners import NO_LIMITS, Duals, LeavingVariable, Owner
from csr_exact.simplex.pivoting import SimplexState
from csr_exact.simplex.pools import EnteringColumn
from csr_exact.simplex.ratio_test import RatioTest

STALL_PIVOTS_PER_ROW = 10
PIVOTS_PER_REPORT = 32
WIDE_ROW = 28  # from so many entries in the leaving row, columns are compared in full
SHORTLIST = 4  # the columns that are so compared


class Block(NamedTuple):
    """The proof that time cannot go on: Farkas multipliers at which the rows have no room left."""

    time: fmpq
    multipliers: dict[int, int]  # on the rows and, numbered after them, on owners' limits
    leaving: LeavingVariable
    prices: list[int]
    duals: dict[Owner, Duals]


class Parametric(SimplexState):
    """The simplex method for masses that change with time. `pivoting` has its state."""

    def __init__(self, bounds: Sequence[Number]) -> None:
        super().__init__(bounds)
        self._tight: set[int] = set()  # rows whose slack must stay zero
        self._is_broken = False  # whether some row has been, in the course of `fill`
        self.report: Callable[[fmpq], None] | None = None  # is given the time, every few pivots

    def _crash(self, pool: int, mass: int) -> bool:
        """Build a pool's starting basis greedily, on the cells that break the rows least.

        Returns False if its owner's limits leave no room for the mass.
        """
        basis = self._basis
        owner = self._owner_of[pool]
        slacks = basis.first_slacks
        portion = mass if owner.layout is NO_LIMITS else min(mass, owner.size * basis.scale)

        def harm(cell: int) -> int:
            total = 0
            for row, coefficient in self._column(pool, cell).items():
                before = slacks[row].base
                after = before - coefficient * portion
                if before < 0 or after < 0:
                    total += min(before, 0) - min(after, 0)
            return total

        self._detach(owner.basics[pool][0])
        cells = self.cells[pool]
        # While no row is broken, no cell is better than the first that does no harm.
        is_easy = owner.layout is NO_LIMITS and not self._is_broken
        harmless = list(islice(filterfalse(harm, cells), 1)) if is_easy else []
        for cell in harmless or sorted(cells, key=harm):
            limit = self._limit_on(owner, cell)
            if limit and limit.tight:
                continue
            basic = basis.append(pool, cell)
            basic.base = min(mass, limit.bound * basis.scale) if limit else mass
            self._attach(basic)
            for row, coefficient in self._column(pool, cell).items():
                slacks[row].base -= coefficient * basic.base
                self._is_broken |= slacks[row].base < 0
            mass -= basic.base
            if not limit or not mass:
                return True
            limit.tight = True
            self._pools.changed(owner, cell)
        return False

    def fill(self, masses: Mapping[int, Number]) -> dict[int, int] | None:
        """Give the pools their first masses. Returns Farkas multipliers if that is infeasible.

        Call this before any `run`, with at most one pool of each owner.
        """
        basis = self._basis
        basis.rescale(lcm(*{mass.denominator for mass in masses.values()}))
        for slack in basis.first_slacks:
            self._is_broken |= basis.current(slack).base < 0
        for pool, mass in masses.items():
            if not self._crash(pool, mass.numerator * (basis.scale // mass.denominator)):
                return {lim.cell: 1 for lim in self._owner_of[pool].limits.values() if lim.tight}
        # Loosen the broken rows, then take the loosening back as time goes from 0 to 1.
        broken = [slack for slack in basis.first_slacks if slack.base < 0]
        for slack in broken:
            loosening = 1 - slack.base // slack.scale
            slack.base += loosening * slack.scale
            slack.slope = -loosening
        if broken:
            self._refresh(broken)
            if block := self.run(1):
                return block.multipliers
            owned = (b for o in self._pools.owners for basics in o.basics.values() for b in basics)
            for basic in {*owned, *basis.variables()}:
                basic.base += basic.slope * basic.scale
                basic.slope = 0
            self._ratio_test = RatioTest(basis)
            self._refresh(basis.variables())
        return None

    def change_rates(self, changes: Mapping[int, int], time: fmpq | int) -> None:
        """Add to the rate at which each of these pools grows, from this time on."""
        basis = self._basis
        keys: dict[BasicVariable, int] = {}
        basis.rescale(int(time.denominator))
        elapsed = int(time.numerator) * (basis.scale // int(time.denominator))
        for pool, change in changes.items():
            self._absorb(keys, pool, change)
        response = self._solve({}, keys)
        for basic, change in response.items():
            basis.current(basic).slope += change
            basic.base -= change * elapsed
        self._refresh(response)

    def run(self, end: fmpq | int) -> Block | None:
        """Move time on to `end`. If the rows stop it earlier, return the `Block` that says why."""
        ratio_test = self._ratio_test
        basis = self._basis
        until = (int(end.numerator), int(end.denominator))
        basis.epoch += 1
        since = ratio_test.now
        stalled = 0
        patience = STALL_PIVOTS_PER_ROW * (self._rows + len(self._limits))
        while ratio_test.advance(until):
            moved = ratio_test.now is not since
            since, stalled = ratio_test.now, 0 if moved else stalled + 1
            due = ratio_test.first_due(least_index=stalled >= patience)
            leaving = (
                LeavingVariable(due.as_variable(basis), due)
                if type(due) is Limit
                else LeavingVariable(due, None)
            )
            prices = self._pools.prices(leaving.variable.inverse)
            candidate = self._entering(leaving, prices, least_index=stalled >= patience)
            if candidate is None:
                return self._block(leaving, prices)
            self._pivot(leaving, candidate)
            if self.report and self.pivots % PIVOTS_PER_REPORT == 0:
                self.report(fmpq(*since))
        return None

    def _block(self, leaving: LeavingVariable, prices: list[int]) -> Block:
        duals = self._pools.all_duals(prices, leaving)
        own = {limit.cell: y for part in duals.values() for limit, y in part.limits.items()}
        multipliers = leaving.variable.inverse | own
        common = gcd(*multipliers.values())
        reduced = {row: multipliers[row] // common for row in sorted(multipliers)}
        return Block(fmpq(*self._ratio_test.now), reduced, leaving, prices, duals)

    def _entering(
        self, leaving: LeavingVariable, prices: list[int], *, least_index: bool
    ) -> EnteringColumn | None:
        """Choose a column with a negative entry in the leaving row; None if there is none.

        With `least_index` it is the first such column (Bland's rule), and otherwise a very negative
        one.
        """
        inverse = leaving.variable.inverse
        slacks = [(y, row) for row, y in inverse.items() if y < 0 and row not in self._tight]
        if least_index and slacks:
            row = min(row for _, row in slacks)
            return EnteringColumn(inverse[row], SLACK, [row])
        if least_index:
            return self._pools.first(prices, leaving)
        can_fill = self._rows >= 4 * WIDE_ROW and leaving.variable.denominator > 1
        if len(inverse) < WIDE_ROW or not can_fill:
            entry, row = min(slacks, default=(0, 0))
            if candidates := self._pools.best(prices, leaving, entry, 1):
                return candidates[0]
            return EnteringColumn(entry, SLACK, [row]) if slacks else None
        best_slacks = [EnteringColumn(y, SLACK, [row]) for y, row in sorted(slacks)[:2]]
        # This pivot is costly and may cause fill-in, so prefer a column that changes few rows.
        candidates = sorted(best_slacks + self._pools.best(prices, leaving, 0, SHORTLIST))[
            :SHORTLIST
        ]
        return min(candidates, key=lambda candidate: len(self._entries(candidate)[0]), default=None)

    def accept(self, block: Block) -> dict[int, list[int]]:
        """Fix at zero every column that the block prices out, and return those cells by pool.

        The caller must then change rates so that no growing pool pays more than the pools that
        shrink to feed it. The blocking row then reads 0 = 0 for good, so it is deleted here.
        """
        dropped: dict[int, list[int]] = {}
        limits = [limit for duals in block.duals.values() for limit in duals.limits]
        variable, filled = block.leaving
        self._tight.update(variable.inverse)
        for limit in limits:
            if not limit.fixed:
                limit.fixed = True
                self._pools.changed(self._owners[limit.owner], limit.cells[0])
        for owner, duals in block.duals.items():
            dropped.update(self._pools.drop_dearer(owner, block.prices, duals))
        # One row or limit is now implied by the others. Its slack enters, and is deleted with it.
        if filled:
            self._refresh([], filled)
        elif variable.inverse:
            row = self._basis.sparsest_row(variable)
            self._pivot(block.leaving, EnteringColumn(variable.inverse[row], SLACK, [row]))
        else:
            limit, multiplier = next(
                iter(block.duals[self._owner_of[variable.pool]].limits.items())
            )
            self._pivot(block.leaving, EnteringColumn(multiplier, SLACK, [limit.cell]))
        self._basis.delete(variable)
        return dropped

    def amounts(self, pool: int, time: fmpq | int) -> dict[int, fmpq]:
        """How the pool's mass is spread at this time, which the last `run` must have reached."""
        spread = {}
        for basic in self._owner_of[pool].basics[pool]:
            if amount := (fmpq(basic.base, basic.scale) + basic.slope * time) / basic.denominator:
                spread[basic.cell] = amount
        return dict(sorted(spread.items()))
