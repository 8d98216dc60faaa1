"""Where further seats, or looser quotas, would help most.

This is the greedy method, with lazy evaluation (Minoux). Each step loosens by one the bound that
helps most. A bound is tried again only when what it gained last time could still be the best.

The rule's outcome is not submodular in its bounds, so nothing is claimed to be optimal. Two seats
that help only together are never found. But each figure comes from solving the changed instance.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from checkers import Instance
from checkers.model.feasibility import row_slacks
from checkers.model.rows import Row, stored_rows
from csr_exact.bounds import can_move, loosened
from csr_exact.budget import UndecidedError
from csr_exact.comparing.measures import RankTally, tally_of
from csr_exact.comparing.trials import Solved, Solver
from csr_exact.placing import PLACE_MOST

# More who get something that they listed counts first, and then earlier choices.
Benefit = tuple[Fraction, Fraction]
_NOTHING: Benefit = (Fraction(0), Fraction(0))


class AddedSeat(NamedTuple):
    """One `row` as it stood, loosened by one; and the `tally` of the outcome after that."""

    row: Row
    tally: RankTally


@dataclass(frozen=True)
class MoreSeats:
    """What the search for further seats found.

    Attributes:
        wanted: How many seats were to be added.
        before: The outcome as the instance stands.
        steps: The seats to add, in order, each with the outcome after it and those before it.
        singles: What one seat alone would buy at each place where it helps, the best first.
        solves: How many changed instances were solved.
        ran_out_of_time: The budget ended the search.
    """

    wanted: int
    before: RankTally
    steps: list[AddedSeat]
    singles: list[AddedSeat]
    solves: int
    ran_out_of_time: bool


def _is_a_quota(instance: Instance, row: Row) -> bool:
    """Whether a committee could loosen the row: it is no promise to one person, and no ban."""
    if row.kind == "supply":
        return True
    if not row.stated or row.name == PLACE_MOST or not can_move(instance, row):
        return False
    agents = sum(len(crowd) for crowd, _ in row.blocks)
    signs = {weight > 0 for _, weights in row.blocks for weight in weights.values()}
    if agents < 2 or len(signs) > 1:
        return False
    if row.kind == "min":
        return row.bound <= -1  # floors are stored negated
    return row.bound > 0 or agents == len(instance.agents)


def _binding_quotas(solved: Solved) -> dict[str, Row]:
    """By label. AddedSeat a row that has slack leaves the outcome of a linear instance as it is."""
    instance = solved.instance
    slacks = row_slacks(instance, solved.allocation)
    rows = {}
    for position, row in enumerate(stored_rows(instance.rows)):
        # On whole assignments, a row can stand in the way although its mean has slack.
        may_bind = slacks[position] == 0 or instance.ex_post
        if may_bind and _is_a_quota(instance, row):
            rows[row.label] = row
    return rows


def _tally(solved: Solved) -> RankTally:
    return tally_of(solved.instance, solved.allocation, range(len(solved.instance.agents)))


class _GreedySearch:
    def __init__(self, start: Solved, solve: Solver) -> None:
        self.current = start
        self.tally = _tally(start)
        self.solves = 0
        self._solve = solve
        self._longest_list = max(map(len, start.instance.listed))
        self._last_benefit: dict[str, Benefit] = {}
        self.tried: dict[str, tuple[Benefit, AddedSeat, Solved]] = {}  # since the last step

    def _benefit(self, after: RankTally) -> Benefit:
        old, new = (tally.cumulative(self._longest_list) for tally in (self.tally, after))
        return new[-1] - old[-1], sum(new, Fraction(0)) - sum(old, Fraction(0))

    def _try(self, row: Row) -> None:
        solved = self._solve(loosened(self.current.instance, row, 1))
        self.solves += 1
        assert solved is not None, "a looser instance stays feasible"
        after = _tally(solved)
        self._last_benefit[row.label] = self._benefit(after)
        self.tried[row.label] = self._last_benefit[row.label], AddedSeat(row, after), solved

    def _best_benefit(self) -> Benefit:
        return max((benefit for benefit, _, _ in self.tried.values()), default=_NOTHING)

    def try_promising(self) -> None:
        """Try each binding quota that is new, or whose last benefit could still be the best."""
        rows = _binding_quotas(self.current)
        for label in [label for label in rows if label not in self._last_benefit]:
            self._try(rows[label])
        for label in sorted(rows, key=self._last_benefit.__getitem__, reverse=True):
            best = self._best_benefit()
            if label not in self.tried and (self._last_benefit[label] > best or best <= _NOTHING):
                self._try(rows[label])

    def helpful(self) -> list[tuple[AddedSeat, Solved]]:
        """What was tried since the last step and helps, the best first."""
        ranked = sorted(self.tried.values(), key=lambda trial: trial[0], reverse=True)
        return [(loosening, solved) for benefit, loosening, solved in ranked if benefit > _NOTHING]

    def take(self, loosening: AddedSeat, solved: Solved) -> None:
        self.current = solved
        self.tally = loosening.tally
        self.tried = {}


def find_more_seats(start: Solved, count: int, solve: Solver) -> MoreSeats:
    """Add up to `count` seats, one at a time, each where it helps most."""
    search = _GreedySearch(start, solve)
    before = search.tally
    steps: list[AddedSeat] = []
    singles: list[AddedSeat] = []
    ran_out_of_time = False
    while len(steps) < count and not ran_out_of_time:
        try:
            search.try_promising()
        except UndecidedError:
            ran_out_of_time = True
        helpful = search.helpful()
        if not helpful:
            break
        if not steps:
            singles = [loosening for loosening, _ in helpful]
        steps.append(helpful[0][0])
        search.take(*helpful[0])
    return MoreSeats(count, before, steps, singles, search.solves, ran_out_of_time)
