"""Find prices that prove an allocation efficient, or trades that improve it.

An allocation is dominated exactly when some mix of *moves*, each from an object that an agent holds
to one that she likes at least as much, includes a strict move and loads no tight row. Agents with
equal coefficients share their moves, so the size of this search does not grow with their number.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from flint import fmpq

from checkers import Instance
from checkers.model.allocation import Allocation
from checkers.model.feasibility import notable, row_slacks
from checkers.model.instance import Cohort
from checkers.model.rows import Crowd
from csr_exact.exact import Table, to_allocation, to_fmpq, to_table
from csr_exact.rule.attempts import suits_flow
from csr_exact.rule.by_flow import object_bounds
from csr_exact.rule.polytope import Polytope
from csr_exact.rule.presolve import presolve


class Move(NamedTuple):
    agent: int
    source: int
    target: int


class Prices(NamedTuple):
    multipliers: dict[str, int]


def _bits(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def _moves(
    instance: Instance, held: Sequence[Collection[int]], cohorts: Iterable[Cohort]
) -> Iterator[tuple[Cohort, Move, bool]]:
    """Yield each distinct move once, with its cohort and whether its agent strictly gains."""
    seen: dict[tuple[tuple[Crowd, ...], int, bool], int] = {}
    for cohort in cohorts:
        for agent in cohort.members:
            better = 0
            unseen = len(held[agent])
            for tie in instance.classes(agent):
                equal = sum(1 << item for item in tie)
                for item in (item for item in tie if item in held[agent]):
                    unseen -= 1
                    for strict, targets in ((True, better), (False, equal ^ 1 << item)):
                        key = (cohort.crowds, item, strict)
                        if new := targets & ~seen.get(key, 0):
                            seen[key] = seen.get(key, 0) | new
                            yield from ((cohort, Move(agent, item, o), strict) for o in _bits(new))
                if not unseen:
                    break
                better |= equal


def _column(polytope: Polytope, cohort: Cohort, move: Move) -> dict[int, int]:
    """By how much one unit of the move changes each row."""
    column = polytope.column(cohort, move.target)
    for row, coefficient in polytope.column(cohort, move.source).items():
        column[row] = column.get(row, 0) - coefficient
    return column


def _by_cycles(
    instance: Instance, held: Sequence[Collection[int]], tight: Collection[int]
) -> Prices | dict[Move, fmpq] | None:
    """As `search`, for a large instance that is a flow; None for any other."""
    if not suits_flow(instance):
        return None
    if (bounds := object_bounds(instance, presolved := presolve(instance))) is None:
        return None
    from csr_exact.auditing.trading_graph import TradingGraph  # networkx is slow to load

    graph = TradingGraph(instance, presolved, bounds, held, tight)
    return {Move(*move): fmpq(1) for move in graph.trade()} or Prices(graph.multipliers())


def search(
    instance: Instance,
    held: Sequence[Collection[int]],
    tight: Sequence[bool],
    agents: Collection[int] | None = None,
) -> Prices | dict[Move, fmpq]:
    """Find prices that prove efficiency, or else the rates of some moves that improve.

    `held` gives each agent's objects, and `tight` says which rows are at their bounds. Only
    `agents` may move, if that is given.
    """
    binds = [row for row, is_tight in notable(tight) if is_tight]
    if agents is None and (found := _by_cycles(instance, held, binds)) is not None:
        return found
    return _by_simplex(instance, held, binds, agents)


def _by_simplex(
    instance: Instance,
    held: Sequence[Collection[int]],
    tight: Iterable[int],
    agents: Collection[int] | None,
) -> Prices | dict[Move, fmpq]:
    rows = [instance.rows[row]._replace(bound=0) for row in tight]
    polytope = Polytope(instance, rows)
    engine = polytope.engine
    cohorts = polytope.types
    if agents is not None:
        cohorts = [c._replace(members=[i for i in c.members if i in agents]) for c in cohorts]
    moves: dict[int, Move] = {}
    strict_cells: list[int] = []
    weak_cells = [engine.add_cell({})]
    for cohort, move, strict in _moves(instance, held, cohorts):
        column = _column(polytope, cohort, move)
        if strict and all(coefficient <= 0 for coefficient in column.values()):
            return {move: fmpq(1)}
        cell = engine.add_cell({row: a for row, a in column.items() if a})
        moves[cell] = move
        (strict_cells if strict else weak_cells).append(cell)
    if not strict_cells:
        return Prices({})
    # Weak moves can be made freely; try to add a growing mass of strict ones.
    weak = engine.add_pool(weak_cells)
    gaining = engine.add_pool(strict_cells)
    engine.fill({weak: 1})
    engine.change_rates({gaining: 1}, 0)
    block = engine.run(1)
    if block and block.time == 0:
        return Prices(polytope.labelled(block.multipliers))
    time = block.time if block else 1
    rates = engine.amounts(weak, time) | engine.amounts(gaining, time)
    return {moves[cell]: rate for cell, rate in rates.items() if cell in moves}


def improve(instance: Instance, allocation: Allocation, moves: dict[Move, fmpq]) -> Table:
    """Make the moves for as long as the allocation stays feasible."""
    direction: Table = [{} for _ in allocation.units]
    for (agent, source, target), rate in moves.items():
        direction[agent][source] = direction[agent].get(source, 0) - rate
        direction[agent][target] = direction[agent].get(target, 0) + rate
    table = to_table(allocation)
    change = to_allocation(direction)
    room = [table[i][o] / -r for i, row in enumerate(direction) for o, r in row.items() if r < 0]
    slacks = row_slacks(instance, allocation)
    for row, spare in notable(row_slacks(instance, change)):
        if (load := instance.rows[row].bound * change.scale - spare) > 0:
            room.append(to_fmpq(slacks[row]) / allocation.scale / to_fmpq(load) * change.scale)
    step = min(room)
    for agent, rates in enumerate(direction):
        moved = {o: table[agent].get(o, 0) + step * rate for o, rate in rates.items()}
        table[agent] = {o: amount for o, amount in (table[agent] | moved).items() if amount}
    return table
