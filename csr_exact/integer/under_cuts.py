"""Prove that no whole assignment is feasible, with the help of cuts that are already proved.

Pairs cannot fill an odd number of seats. One cut says so, where a search without it would try every
set of pairs. A tree of cases cannot name a cut, so it splits on the cut's sum instead. Where the
cut holds, the search goes on. Where it does not, the cut's own proof closes the case.
"""

from collections.abc import Mapping, Sequence

from checkers.integer.cutting_planes import OPPOSITE, Cut, IntegerModel
from checkers.linear.cases import Linear, assumed
from checkers.properties.pareto_cuts import all_shares
from csr_exact.budget import TimeBudget
from csr_exact.certificates import Json
from csr_exact.integer.branch_and_bound import BranchAndBound, Tree


def _as_subtree(tree: Tree, depth: int, renamed: Mapping[str, str]) -> Tree:
    """The tree, to stand at this depth in another."""
    names = {assumed(own): assumed(own + depth) for own in range(len(tree))} | dict(renamed)
    nodes = []
    for node in tree:
        if "sum" in node:
            nodes.append({"sum": {names.get(name, name): y for name, y in node["sum"].items()}})
        else:
            nodes.append(node)
    return nodes


def point_under_cuts(
    model: IntegerModel, cuts: Sequence[Cut], proofs: Sequence[Json], budget: TimeBudget
) -> tuple[int, ...] | Tree:
    """A feasible point, or the tree that shows that there is none."""
    given = {f"cut {n}": Linear(terms, "<=", bound) for n, (terms, bound) in enumerate(cuts)}
    found = BranchAndBound(model, given, budget).any_point(all_shares(model))
    if not isinstance(found, list):
        return found
    named = {name for node in found for name in node.get("sum", ())}
    used = {name: proof for name, proof in zip(given, proofs, strict=True) if name in named}
    tree = [{"split": proof["terms"], "at": proof["max"]} for proof in used.values()]
    tree += _as_subtree(found, len(used), {name: assumed(n) for n, name in enumerate(used)})
    for depth, proof in reversed(list(enumerate(used.values()))):
        tree += _as_subtree(proof["tree"], depth + 1, {OPPOSITE: assumed(depth)})
    return tree
