"""Find many good whole assignments quickly, each for other costs.

The linear relaxation is kept from one to the next. A *dive* rounds some of its fractional values,
solves it again, and goes on until all are whole. HiGHS's own search, which starts afresh and takes
far longer, is used only where a dive fails.
"""

from collections.abc import Iterable, Mapping, Sequence
from math import floor, inf
from typing import NamedTuple

from checkers.integer.cutting_planes import Cut, IntegerModel
from checkers.integer.relaxation import ElasticModel
from checkers.integer.tally import OR_ZERO
from csr_exact.budget import TimeBudget
from csr_exact.integer.faces import integer_terms
from csr_exact.integer.highs import DUAL_SIMPLEX, FloatLP
from csr_exact.integer.program import Point, dot
from csr_exact.integer.scaled_lp import scale_divisor

WHOLE = 1e-6  # a value this near a whole number counts as whole
BACKTRACKS = 12  # dead ends, after which a dive is given up
ROUNDED_AT_ONCE = 6  # one in so many of the fractional values
OPENING_REWARD = 1e-4  # makes the flag of a course 1 whenever the course has its minimum
SEARCH_NODES = 200
SEARCH_GAP = 0.02
_SIMPLEX = {"solver": "simplex", "simplex_strategy": DUAL_SIMPLEX, "presolve": "off"}

Inequality = tuple[Mapping[int, int], int]  # terms, and the most that they add up to


class _Bound(NamedTuple):
    variable: int
    low: int
    high: int


class _Choice(NamedTuple):
    """One step of a dive."""

    before: list[_Bound]  # the bounds that undo it
    others: list[list[_Bound]]  # what to try in its place, the last first


def _statement_names(model: IntegerModel) -> Iterable[str]:
    """The names of the model's rows. Of very many, only those that one of its cells is in."""
    sums = model.sums
    if len(sums.rows) < model.size or isinstance(model, ElasticModel):
        return model.rows
    columns = (sums.column(model.classes[k][0], item) for k, item in model.cells)
    touched = {index for column in columns for index, _ in column}
    names = []
    for index, row in enumerate(sums.rows):
        if row.kind == OR_ZERO:
            names += [f"low: {row.name}", f"high: {row.name}"]
        elif index in touched or row.bound < 0:
            names.append(row.label)
    return names


def stated_rows(model: IntegerModel) -> list[Inequality]:
    """The model's rows, less those that no counts can break."""
    rows: list[Inequality] = []
    for name in _statement_names(model):
        terms, _, bound = model.linear[name]
        if sum(a * model.most[variable] for variable, a in terms.items() if a > 0) > bound:
            rows.append((integer_terms(terms), int(bound)))
    return rows


def feasible_point(model: IntegerModel, rows: Sequence[Inequality], point: Point) -> bool:
    """Whether the point meets the model's bounds and demands, and these rows, exactly."""
    totals = zip(model.members, model.demands, strict=True)
    return (
        all(0 <= count <= most for count, most in zip(point, model.most, strict=False))
        and all(sum(point[own.start : own.stop]) == demand for own, demand in totals)
        and all(dot(terms, point) <= bound for terms, bound in rows)
    )


class Diver:
    """Searches the integer points of a model."""

    def __init__(self, model: IntegerModel, cuts: Iterable[Cut], budget: TimeBudget) -> None:
        """The `cuts` are on this model's variables. They only help to steer the search."""
        self._model = model
        self._budget = budget
        self._low = [0] * len(model.most)
        self._high = list(model.most)
        self._rows = stated_rows(model)
        self._cuts = [(integer_terms(terms), bound) for terms, bound in cuts]
        self._lp = self._program()
        self._linked: set[tuple[int, int]] = set()
        # Once these are whole the rest is much like a flow, whose vertices are whole too.
        self._awkward = {
            variable
            for terms, bound in self._rows
            if bound == 0 or len(set(terms.values())) > 1
            if max(terms, default=0) < model.size
            for variable in terms
        }

    def _program(self) -> FloatLP:
        model = self._model
        lp = FloatLP(maximise=True)
        lp.add_columns([(0, most) for most in model.most])
        totals = [(demand, demand) for demand in model.demands]
        lp.add_rows(totals, [dict.fromkeys(variables, 1) for variables in model.members])
        add_inequalities(lp, [*self._rows, *self._cuts])
        return lp

    def best(self, values: Sequence[float]) -> Point | None:
        """A feasible point with a high total of these values, which are by cell and at most 1.

        None does not prove that there is no point.
        """
        costs = [*values, *[OPENING_REWARD] * len(self._model.instance.or_zero)]
        self._lp.set_costs(costs)
        path: list[_Choice] = []
        try:
            point = self._dive(path)
        finally:
            for choice in reversed(path):
                self._set(choice.before)
        if point is None or not feasible_point(self._model, self._rows, point):
            return self.search(values)
        return point

    def search(self, values: Sequence[float], gap: float = SEARCH_GAP) -> Point | None:
        """As `best`, by HiGHS's own search. It stops within this part of the optimum."""
        lp = self._program()
        lp.set_costs([*values, *[0] * (lp.columns - len(values))])
        options = {"presolve": "on", "mip_max_nodes": SEARCH_NODES, "mip_rel_gap": gap}
        point = lp.solve_integer(self._budget, **options)
        return (
            tuple(point)
            if point is not None and feasible_point(self._model, self._rows, point)
            else None
        )

    def _set(self, bounds: Sequence[_Bound]) -> list[_Bound]:
        """Change these bounds, and return what they were."""
        before = [_Bound(v, self._low[v], self._high[v]) for v, _, _ in bounds]
        for variable, low, high in bounds:
            self._low[variable] = low
            self._high[variable] = high
            self._lp.bound_column(variable, low, high)
        return before

    def _dive(self, path: list[_Choice]) -> Point | None:
        dead_ends = 0
        while dead_ends <= BACKTRACKS:
            if self._lp.solve(self._budget, [_SIMPLEX, _SIMPLEX]):
                values = self._lp.values()
                fractional = [v for v, x in enumerate(values) if WHOLE < x % 1 < 1 - WHOLE]
                if not fractional:
                    return tuple(map(round, values))
                if self._add_links(values, fractional):
                    continue
                others = self._roundings(values, fractional)
            else:
                dead_ends += 1
                others = []
                while path and not others:
                    before, others = path.pop()
                    self._set(before)
                if not others:
                    return None
            path.append(_Choice(self._set(others.pop()), others))
        return None

    def _add_links(self, values: Sequence[float], fractional: Sequence[int]) -> bool:
        """Say of the seats in a course that is partly open that they are no more open than it."""
        model = self._model
        links = list[Inequality]()
        for flag in (variable for variable in fractional if variable >= model.size):
            position = flag - model.size
            for cell in model.whole[f"{OR_ZERO}: {model.instance.or_zero[position].name}"]:
                is_broken = values[cell] > model.most[cell] * values[flag] + WHOLE
                if is_broken and (cell, flag) not in self._linked:
                    self._linked.add((cell, flag))
                    if f"link {position}: {model.cell_name(cell)}" in model.linear:
                        links.append(({cell: 1, flag: -model.most[cell]}, 0))
        add_inequalities(self._lp, links)
        return bool(links)

    def _roundings(self, values: Sequence[float], fractional: list[int]) -> list[list[_Bound]]:
        """The ways to go on, the most promising last."""
        flags = [variable for variable in fractional if variable >= self._model.size]
        awkward = [variable for variable in fractional if variable in self._awkward]
        ordered = sorted(flags or awkward or fractional, key=lambda v: -(values[v] % 1))

        def up(variable: int) -> _Bound:
            return _Bound(variable, floor(values[variable]) + 1, self._high[variable])

        def down(variable: int) -> _Bound:
            return _Bound(variable, self._low[variable], floor(values[variable]))

        first = ordered[0]
        if values[first] % 1 < 0.5 - WHOLE and (flags or len(ordered) == 1):
            return [[up(ordered[-1])], [down(ordered[-1])]]
        ways = [[down(first)], [up(first)]]
        several = [v for v in ordered[: len(ordered) // ROUNDED_AT_ONCE] if values[v] % 1 > 0.5]
        if len(several) > 1:
            ways.append([up(variable) for variable in several])
        return ways


def add_inequalities(lp: FloatLP, rows: Sequence[Inequality]) -> None:
    ranges = []
    entries = []
    for terms, bound in rows:
        divisor = scale_divisor(terms.values())
        ranges.append((-inf, bound / divisor))
        entries.append({variable: a / divisor for variable, a in terms.items()})
    lp.add_rows(ranges, entries)
