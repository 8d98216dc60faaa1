"""The edits by which the fuzzer shrinks a decomposer's matrix."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import permutations

from checkers import Instance, read_instance
from checkers.core.errors import FalseClaimError
from checkers.core.rationals import number_text, read_number
from checkers.model.allocation import read_allocation
from checkers.model.feasibility import check_feasible
from csr_exact.certificates import Json
from csr_exact.fuzzing.generate.case import FuzzCase

Cells = dict[tuple[str, str], Fraction]
_DENOMINATORS = (1, 2, 3, 4, *(10**places for places in range(1, 8)))


def _cells(matrix: Json) -> Cells:
    return {
        (agent, item): Fraction(read_number(chance, item))
        for agent, row in matrix.items()
        for item, chance in row.items()
    }


def _written(cells: Cells, instance: Instance) -> Json:
    return {
        agent: {o: number_text(p) for o in instance.objects if (p := cells.get((agent, o)))}
        for agent in instance.agents
    }


def is_feasible(matrix: Json, instance: Instance) -> bool:
    cells = _cells(matrix)
    known = all(a in instance.agent_index and o in instance.object_index for a, o in cells)
    if not known or min(cells.values(), default=0) < 0:
        return False
    try:
        check_feasible(instance, read_allocation(instance, {"allocation": matrix}))
    except FalseClaimError:
        return False
    return True


def fitted(matrix: Json, instance: Instance) -> Json | None:
    """The matrix for an instance that has lost agents or objects, or None if it is not feasible.

    What an agent had of the lost objects is made up from what the lost agents had of the others.
    """
    agents = instance.agent_index
    objects = instance.object_index
    cells = _cells(matrix)
    freed = [(o, p) for (a, o), p in cells.items() if a not in agents and o in objects and p]
    lost = [(a, p) for (a, o), p in cells.items() if a in agents and o not in objects]
    total = sum(part for _, part in freed)
    for agent, amount in lost:
        for item, part in freed:
            cells[agent, item] = cells.get((agent, item), 0) + amount * part / total
    kept = _written(cells, instance)
    return kept if is_feasible(kept, instance) else None


def _complexity(cells: Cells) -> tuple[int, int]:
    chances = [chance for chance in cells.values() if chance]
    return len(chances), sum(chance.denominator.bit_length() for chance in chances)


def simpler_matrices(case: FuzzCase) -> Iterator[FuzzCase]:
    """The case with fewer cells or shorter numbers in its matrix, if it has one.

    In each edit two agents trade parts of two objects, so that one cell becomes zero or round.
    """
    if case.matrix is None:
        return
    instance = read_instance(case.form)
    cells = _cells(case.matrix)
    for (agent, item), (other, traded) in permutations(cells, 2):
        if agent == other or item == traded:
            continue
        chance = cells[agent, item]
        for value in dict.fromkeys([Fraction(0), *map(chance.limit_denominator, _DENOMINATORS)]):
            edited = dict(cells)
            step = chance - value
            for giver, given, taken in ((agent, item, traded), (other, traded, item)):
                edited[giver, given] -= step
                edited[giver, taken] = edited.get((giver, taken), 0) + step
            if _complexity(edited) < _complexity(cells):
                matrix = _written(edited, instance)
                if is_feasible(matrix, instance):
                    yield FuzzCase(case.form, matrix=matrix)
