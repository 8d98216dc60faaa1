"""Write a tree of cases as the flat list of nodes that `checkers.linear.cases` reads."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from checkers.linear.cases import Linear, assumed
from checkers.theorems.impossibility import OPPOSITE
from csr_exact.budget import TimeBudget
from csr_exact.theorems.case_trees import CaseTree, plan
from csr_exact.theorems.encoding import Formula
from csr_exact.theorems.leaves import LeafProver
from csr_exact.theorems.solver import UnsatCore

# A disjunction; a leaf's weights on formulas and named assumptions; or an earlier node's number.
Node = Formula | dict[Formula | str, int] | int


class _Assumption(NamedTuple):
    name: str
    statement: Linear
    sign: int  # the statement times this sign is the atom


def formulas_in(nodes: Sequence[Node]) -> Iterator[Formula]:
    for node in nodes:
        if isinstance(node, dict):
            yield from (key for key in node if isinstance(key, Formula))
        elif isinstance(node, Formula):
            yield node


class _Flattener:
    def __init__(self, leaves: LeafProver, budget: TimeBudget) -> None:
        self.leaves = leaves
        self.budget = budget
        self.nodes: list[Node] = []
        # For a case that has been written: its first node, and the assumptions that it used.
        self._written: dict[int, tuple[int, dict[int, Linear]]] = {}

    def assuming(self, name: str, statement: Linear) -> dict[int, _Assumption]:
        pairs = zip(self.leaves.encoding.atoms_of(statement), (1, -1), strict=False)
        return {atom: _Assumption(name, statement, sign) for atom, sign in pairs}

    def _leaf(self, case: CaseTree, made: Mapping[int, _Assumption]) -> set[int]:
        leaf: dict[Formula | str, int] = {}
        weights = self.leaves.weights(case.atoms, self.budget)
        for atom, weight in weights.items():
            key: Formula | str
            if atom in case.atoms:
                key, _, sign = made[atom]
            else:
                key = self.leaves.source[atom]
                sign = 1 if atom == key.alternatives[0][0] else -1
            leaf[key] = leaf.get(key, 0) + sign * weight
        self.nodes.append({key: weight for key, weight in leaf.items() if weight})
        return weights.keys() & case.atoms

    def write(self, case: CaseTree, made: Mapping[int, _Assumption], depth: int) -> set[int]:
        """Append the tree's nodes, and return the assumed atoms that it uses."""
        if id(case) in self._written:
            start, needs = self._written[id(case)]
            if all(made[atom].statement == statement for atom, statement in needs.items()):
                self.nodes.append(start)
                return set(needs)
        start = len(self.nodes) + 1
        used: set[int] = set()
        if case.formula is None:
            used = self._leaf(case, made)
        else:
            self.nodes.append(case.formula)
            alternatives = case.formula.premise.condition.alternatives
            for statements, inner in zip(alternatives, case.cases, strict=True):
                more: dict[int, _Assumption] = {}
                for position, statement in enumerate(statements):
                    more |= self.assuming(assumed(depth, position), statement)
                used |= self.write(inner, {**made, **more}, depth + 1) - more.keys()
        self._written[id(case)] = start, {atom: made[atom].statement for atom in used}
        return used


def flattened(
    core: UnsatCore, leaves: LeafProver, opposite: Linear | None, budget: TimeBudget
) -> list[Node]:
    """The nodes that refute the core, under the assumption `opposite` if there is one."""
    flattener = _Flattener(leaves, budget)
    made = flattener.assuming(OPPOSITE, opposite) if opposite else {}
    # Bounds proved since a conflict was found may make some of its atoms unnecessary.
    conflicts = [c._replace(atoms=leaves.needed(c.atoms, budget)) for c in core.conflicts]
    flattener.write(plan(UnsatCore(core.formulas, conflicts), made, budget), made, 0)
    return flattener.nodes
