"""An instance with the rule's outcome, and the way to solve a changed one."""

from collections.abc import Callable
from typing import NamedTuple

from checkers import Instance
from checkers.model.allocation import Allocation
from csr_exact.certificates import Json


class Solved(NamedTuple):
    """An instance, and the verified outcome of the rule for it."""

    instance: Instance
    allocation: Allocation


# Solves a JSON form. It gives None if that is infeasible, and raises `UndecidedError` once the
# budget is spent.
Solver = Callable[[Json], Solved | None]
