"""Branch and bound: find a feasible whole assignment of some value, or prove that there is none.

HiGHS solves the LP relaxation at each node. Its prices are rounded, and the node is closed only if
they add up to a contradiction in exact arithmetic, which is how `checkers.linear.cases` checks it.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from math import floor, gcd
from typing import NamedTuple

from checkers.core.rationals import number_json
from checkers.integer.cutting_planes import OPPOSITE, IntegerModel, at_least
from checkers.integer.relaxation import ElasticModel
from checkers.linear.cases import Alternative, Linear, assumed, combine
from csr_exact.budget import TimeBudget, UndecidedError
from csr_exact.certificates import Json
from csr_exact.exact import to_fraction
from csr_exact.integer.column_generation import Separation, coprime
from csr_exact.integer.faces import all_links, integer_terms
from csr_exact.integer.program import Point, dot
from csr_exact.integer.scaled_lp import ScaledLP, scale_divisor
from csr_exact.messages import solving as texts
from csr_exact.simplex.lp import solve_lp

TREE_NODES = 200_000
EXACT_CASE_CELLS = 100_000  # variables x rows, for the slow method that needs no float
WEIGHT_BITS = (6, 16, 34)

_TRUE = Linear({}, "<=", 0)

Tree = list[Json]
# A lazy constraint. If a point breaks it, it returns a disjunction's name and its alternatives.
LazyConstraint = Callable[[Point], tuple[str, Sequence[Alternative]] | None]


class ProvedCut(NamedTuple):
    """A cut, `separation.terms . point <= bound`, with the tree that proves it for every point."""

    separation: Separation
    bound: int
    tree: Tree


class _Branching(NamedTuple):
    """An inner node of the tree, and the statement that each of its branches assumes."""

    node: Json
    cases: list[Linear]
    first: int = 0  # the case that is more likely to hold a point


class BranchAndBound:
    """A search among the model's integer points that also meet the `given` statements."""

    def __init__(
        self,
        model: IntegerModel,
        given: Mapping[str, Linear],
        budget: TimeBudget,
        only: Collection[str] | None = None,
    ) -> None:
        """With `only`, the user's constraints of other names are left out."""
        self._model = model
        self._lp = ScaledLP(budget)
        links = all_links(model)
        dropped = set()
        if only is not None:
            kept = {None, *only}
            dropped = {name for name in (*model.rows, *links) if model.source(name) not in kept}
        self._lp.add_variables([(0, most) for most in model.most])
        groups = zip(model.members, model.demands, strict=True)
        self._lp.add_rows([(dict.fromkeys(group, 1), total, total) for group, total in groups])
        self._bounding: dict[int, list[tuple[str, Linear]]] = {}  # by row, a stack of bounds
        self._add_statements({**{n: s for n, s in model.rows.items() if n not in dropped}, **given})
        self._case_rows: dict[frozenset[tuple[int, int]], int] = {}
        # Few of the `or_zero` links ever bind, so each is added only once a solution breaks it.
        self._links = [name for name in links if name not in dropped]
        pairs = [list(links[name].terms) for name in self._links]
        self._linked = [(cell, model.most[cell], opened) for cell, opened in pairs]
        self._objective: Mapping[int, int] = {}
        self._coarse = False  # whether floats cannot tell the objective's values apart
        self._names = [f"open: {rule.name}" for rule in model.instance.or_zero]
        if isinstance(model, ElasticModel):
            self._names += [f"moved: {label}" for label in model.moved]

    def _add_statements(self, statements: Mapping[str, Linear]) -> None:
        rows = self._lp.add_rows(
            [(integer_terms(s.terms), None, s.bound) for s in statements.values()]
        )
        self._bounding |= {r: [named] for r, named in zip(rows, statements.items(), strict=True)}

    def _assume(self, name: str, statement: Linear) -> int:
        """Tighten a row to a branch's statement, until `_retract` is called. Returns the row."""
        key = frozenset(integer_terms(statement.terms).items())
        if key not in self._case_rows:
            (self._case_rows[key],) = self._lp.add_rows(
                [(integer_terms(statement.terms), None, None)]
            )
        stack = self._bounding.setdefault(row := self._case_rows[key], [])
        weaker = stack and stack[-1][1].bound <= statement.bound
        stack.append(stack[-1] if weaker else (name, statement))
        self._lp.bound_row(row, None, stack[-1][1].bound)
        return row

    def _retract(self, row: int) -> None:
        (stack := self._bounding[row]).pop()
        self._lp.bound_row(row, None, stack[-1][1].bound if stack else None)

    def _relax(self, bound: int) -> tuple[bool, Sequence[float] | None]:
        """Solve the relaxation. Returns whether it seems to close the node, and its optimum."""
        while self._lp.solve():
            values = self._lp.values()
            if self._lp.exceeds(bound + 1) < -1e-6 or (
                self._coarse and self._lp.exceeds(bound) < 1e-7
            ):
                return True, values
            broken = [
                n
                for n, (cell, most, opened) in enumerate(self._linked)
                if values[cell] > most * values[opened] + 1e-6
            ]
            if not broken:
                return False, values
            self._add_statements(
                {self._links[n]: self._model.linear[self._links[n]] for n in broken}
            )
        return True, None

    def _leaf(self, prices: Mapping[int, int], opposite: tuple[int, Linear]) -> Json | None:
        """The leaf that these prices make, or None if their sum is no contradiction.

        `opposite` is the negation of the cut, with its weight.
        """
        parts = [
            (p, *self._bounding[r][-1])
            for r, p in prices.items()
            if p > 0 and self._bounding.get(r)
        ]
        if opposite[0] and opposite[1] != _TRUE:
            parts.append((opposite[0], OPPOSITE, opposite[1]))
        least = self._model.least(combine([(weight, s.terms) for weight, _, s in parts]))
        if sum(weight * statement.bound for weight, _, statement in parts) >= least:
            return None
        common = gcd(*(weight for weight, _, _ in parts)) or 1
        return {"sum": {name: number_json(weight // common) for weight, name, _ in parts}}

    def _close(self, opposite: Linear, *, feasible: bool) -> Json | None:
        """A leaf from HiGHS's prices, rounded as coarsely as possible; None if they make none."""
        for bits in WEIGHT_BITS:
            prices, scale = self._lp.prices(bits) if feasible else (self._lp.ray(bits), 0)
            if leaf := self._leaf(prices, (scale, opposite)):
                return leaf
        if feasible and (exact := self._lp.exact_prices()) is not None:
            prices = coprime({-1: 1, **{row: to_fraction(p) for row, p in exact.items()}})
            return self._leaf(prices, (prices.pop(-1), opposite))
        return None

    def name(self, variable: int) -> str:
        size = len(self._model.cells)
        return self._model.cell_name(variable) if variable < size else self._names[variable - size]

    def _split(self, variable: int, at: int, *, up: bool) -> _Branching:
        cases = [Linear({variable: 1}, "<=", at), at_least({variable: 1}, at + 1)]
        return _Branching({"split": {self.name(variable): 1}, "at": at}, cases, int(up))

    def admits(self, point: Point) -> bool:
        model = self._model
        in_force = (stack[-1][1] for stack in self._bounding.values() if stack)
        totals = zip(model.members, model.demands, strict=True)
        return (
            all(0 <= x <= most for x, most in zip(point, model.most, strict=True))
            and all(sum(point[v] for v in group) == total for group, total in totals)
            and all(dot(integer_terms(terms), point) <= bound for terms, _, bound in in_force)
        )

    def _close_exactly(self, opposite: Linear) -> Json | Sequence[float]:
        """Solve the relaxation by the exact simplex method, and return a leaf or a solution."""
        model = self._model
        size = len(self._model.most)
        in_force = {row: stack[-1][1] for row, stack in self._bounding.items() if stack}
        if size * (size + len(in_force)) > EXACT_CASE_CELLS:
            raise UndecidedError(texts.TOO_CLOSE_TO_TELL())
        statements = [
            *in_force.values(),
            opposite,
            *(Linear({v: 1}, "<=", most) for v, most in enumerate(model.most)),
            *(
                Linear(dict.fromkeys(g, 1), "=", d)
                for g, d in zip(model.members, model.demands, strict=True)
            ),
        ]
        rows = [
            ([t.get(v, 0) for v in range(size)], "==" if r == "=" else r, b)
            for t, r, b in statements
        ]
        result = solve_lp([0] * size, rows)
        if result.primal is not None:
            # Only which values are whole matters, and between which whole numbers the others lie.
            return [floor(x) + (0.5 if x.denominator > 1 else 0) for x in result.primal]
        farkas = zip([*in_force, -1], result.farkas or (), strict=False)
        weights = coprime({row: abs(weight) for row, weight in farkas})
        leaf = self._leaf(weights, (weights.pop(-1, 0), opposite))
        assert leaf, "a Farkas vector makes a leaf"
        return leaf

    def _fractional(self, values: Sequence[float]) -> _Branching | None:
        """Branch on a fractional variable: an `open` flag first, then one in the objective."""
        size = len(self._model.cells)
        scores = {}
        for v, value in enumerate(values):
            if value % 1 and (distance := abs(value - round(value))) > 1e-6:
                scores[v] = distance + (2 if v >= size else 0) + (1 if v in self._objective else 0)
        if not scores:
            return None
        value = values[variable := max(scores, key=scores.__getitem__)]
        return self._split(variable, floor(value), up=value % 1 >= 0.5)

    def _visit(
        self, opposite: Linear, lazy_constraint: LazyConstraint | None
    ) -> Json | _Branching | tuple[int, ...]:
        """Process the current node. Returns a leaf, a branching or an integer point."""
        bound = -int(opposite.bound) - 1
        closed, values = self._relax(bound) if self._model.most else (False, None)
        if closed and (leaf := self._close(opposite, feasible=values is not None)):
            return leaf
        for exactly in (False, True):
            if exactly:
                if isinstance(found := self._close_exactly(opposite), dict):
                    return found
                values = found
            if values is None:
                continue
            if branching := self._fractional(values):
                return branching
            point = tuple(map(round, values))
            if self.admits(point) and dot(integer_terms(opposite.terms), point) <= opposite.bound:
                if lazy_constraint and (reason := lazy_constraint(point)):
                    return _Branching({"either": reason[0]}, [case for (case,) in reason[1]])
                return point
        raise AssertionError("an exact whole solution is a point")

    def above(
        self, terms: Mapping[int, int], bound: int, lazy_constraint: LazyConstraint | None = None
    ) -> tuple[int, ...] | Tree:
        """A point at which the terms add up to more than the bound, or the tree that shows none."""
        if not terms and bound < 0:
            scattered = {v: 1 + v * 7919 % 101 for v in range(len(self._model.cells))}
            return self._explore(scattered, _TRUE, lazy_constraint)
        return self._explore(terms, at_least(terms, bound + 1), lazy_constraint)

    def any_point(self, guide: Mapping[int, int]) -> tuple[int, ...] | Tree:
        """Any point, or the tree that shows none. `guide` is an objective to steer the search."""
        return self._explore(guide, _TRUE, None)

    def _explore(
        self, terms: Mapping[int, int], opposite: Linear, lazy_constraint: LazyConstraint | None
    ) -> tuple[int, ...] | Tree:
        if self._model.unmet:
            return [{"sum": {min(self._model.unmet): 1}}]
        self._lp.maximise(terms)
        self._objective = terms
        self._coarse = scale_divisor(terms.values()) > 1
        # Each branching above the current node, with its finished subtrees and its assumed row.
        path: list[tuple[_Branching, dict[int, Tree], int]] = []
        try:
            for _ in range(TREE_NODES):
                found = self._visit(opposite, lazy_constraint)
                if isinstance(found, tuple) and not isinstance(found, _Branching):
                    return found
                branching = found if isinstance(found, _Branching) else _Branching(found, [])
                done: dict[int, Tree] = {}
                while len(done) == len(branching.cases):
                    tree = [branching.node, *(node for case in sorted(done) for node in done[case])]
                    if not path:
                        return tree
                    branching, done, row = path.pop()
                    self._retract(row)
                    done[(branching.first + len(done)) % len(branching.cases)] = tree
                case = branching.cases[(branching.first + len(done)) % len(branching.cases)]
                path.append((branching, done, self._assume(assumed(len(path)), case)))
        finally:
            for *_, row in reversed(path):
                self._retract(row)
        raise UndecidedError(texts.PROOF_TOO_LONG(count=TREE_NODES))


def cut_json(terms: Mapping[str, int], bound: int, tree: Tree) -> Json:
    named = {name: number_json(weight) for name, weight in terms.items() if weight}
    return {"terms": named, "max": number_json(bound), "tree": tree}


def cell_terms(model: IntegerModel, terms: Mapping[int, int]) -> dict[str, int]:
    return {model.cell_name(variable): weight for variable, weight in sorted(terms.items())}


def classes_json(model: IntegerModel) -> list[list[str]]:
    agents = model.instance.agents
    return [[agents[i] for i in members] for members in model.classes if members[0] < len(agents)]
