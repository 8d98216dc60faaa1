"""Lotteries under `or_zero` constraints: first which courses run, and then who takes them.

An *opening* says of each such constraint whether its sum is within its bounds or zero. Under one
opening only linear constraints are left, so a single block of a linear program stands for all its
assignments. The master weighs blocks as `RestrictedMaster` weighs points, and needs far fewer.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import chain
from math import floor, gcd, inf
from random import Random
from typing import NamedTuple

from flint import fmpq

from checkers.integer.cutting_planes import IntegerModel
from checkers.model.allocation import Allocation
from csr_exact.budget import TimeBudget
from csr_exact.exact import to_fraction
from csr_exact.integer.branch_and_bound import BranchAndBound, ProvedCut
from csr_exact.integer.column_generation import ANY_POINT, Separation, coprime, priced
from csr_exact.integer.decomposition import each_variable, implement
from csr_exact.integer.faces import QuotaRanges, all_links, integer_terms, mean_counts
from csr_exact.integer.program import Mean, Point, Stage, dot, mean_of
from csr_exact.integer.rota import likely_openings
from csr_exact.integer.scaled_lp import ScaledLP
from csr_exact.rule.polytope import deal

PRICE_BITS = 12
ROTAS, ROTA_BLOCKS = 3, 30  # past so many blocks, pricing costs less than another rota
OTHER_PRICES = 3  # randomly changed prices to try after each solve of the master
# In the search for a cut, each measure may fall short by this much. Measures that are only just
# met then get no price, so the cut involves only the few agents who are its cause.
SLACK = Fraction(1, 2**12)


class _OpeningBlock(NamedTuple):
    weight: int  # its variable in the master
    groups: range  # its row for each class
    rows: dict[str, int]  # its row for each statement of the model
    cells: dict[int, int]  # for a model's variable, the master's variable for it times the weight
    fillers: dict[int, int]  # by class, the variable for how many of it take an unranked object
    vacancies: dict[int, int]  # by object, the variable for how many such agents it takes


def _unranked(model: IntegerModel, variables: Iterable[int]) -> list[int]:
    """Those of the variables that are on unranked objects, if any agent would do as well there."""
    instance = model.instance
    listed = model.instance.listed
    if instance.demand > 1 or len(model.sums.cohorts) > 1 or instance.permitted:
        return []
    cells = ((v, *model.cells[v]) for v in variables)
    return [v for v, k, item in cells if item not in chain(*listed[model.classes[k][0]])]


class Openings:
    """A Dantzig-Wolfe master problem, with a block for each opening found so far."""

    def __init__(
        self,
        model: IntegerModel,
        measures: Sequence[Mapping[int, int]],
        target: Mean,
        support: Collection[int],
        budget: TimeBudget,
        *,
        pooled: bool = False,
    ) -> None:
        """A block starts with the variables in `support`, and gains those of its points.

        If `pooled`, those who fill up courses that they did not rank may go to any of them. The
        model must then have every cell, and no measure may count an unranked one.
        """
        self._pooled = _unranked(model, support) if pooled else []
        support = set(support).difference(self._pooled)
        self._model = model
        self._measures = measures
        self._target = target
        self._support = support
        self._budget = budget
        self._lp = ScaledLP(budget)
        shortfalls = self._lp.add_variables([(0, None)] * len(measures))
        least = (Fraction(units, target.scale) for units in target.units)
        self._lp.add_rows(
            [({v: 1}, value, None) for v, value in zip(shortfalls, least, strict=True)]
        )
        (self._total,) = self._lp.add_rows([({}, 1, 1)])
        (self._slack,) = self._lp.add_variables([(0, 0)], [dict.fromkeys(range(len(measures)), 1)])
        self._lp.maximise(dict.fromkeys(shortfalls, -1))
        self._blocks: dict[Point, _OpeningBlock] = {}
        self._random = Random(0)
        self._inactive: set[Point] = set()
        self._best = -inf
        self._is_relaxed = False
        self._only_bounds_changed = False  # which suits the dual simplex method
        self._measured: list[dict[int, int]] = [{} for _ in model.most]
        for row, terms in enumerate(measures):
            for variable, a in terms.items():
                self._measured[variable][row] = a
        self._counted: list[dict[str, int]] = [{} for _ in model.most]
        sums: dict[frozenset[tuple[int, int]], list[str]] = {}
        for name, statement in model.rows.items():
            terms = integer_terms(statement.terms)
            for variable, a in terms.items():
                self._counted[variable][name] = a
            on_cells = frozenset(term for term in terms.items() if term[0] < len(model.cells))
            sums.setdefault(on_cells, []).append(name)
        self._same_sums = list(sums.values())
        self._needs: dict[int, list[int]] = {}  # by cell, the constraints that must be open
        for cell, opened in (link.terms for link in all_links(model).values()):
            self._needs.setdefault(cell, []).append(opened - len(model.cells))

    def _block(self, opening: Point) -> _OpeningBlock:
        model = self._model
        lp = self._lp
        (weight,) = lp.add_variables([(0, None)], [{self._total: 1}])
        groups = lp.add_rows([({weight: -demand}, 0, 0) for demand in model.demands])
        room = {name: int(statement.bound) for name, statement in model.rows.items()}
        for variable, is_open in enumerate(opening, len(model.cells)):
            for name, a in self._counted[variable].items():
                room[name] -= a * is_open
        # A sum's floors and ceilings often repeat each other, so only the tightest are kept.
        names = [min(same, key=room.__getitem__) for same in self._same_sums]
        rows = lp.add_rows([({weight: -room[n]} if room[n] else {}, None, 0) for n in names])
        block = _OpeningBlock(weight, groups, dict(zip(names, rows, strict=True)), {}, {}, {})
        if self._pooled:
            self._add_pool(opening, block)
        return block

    def _column(self, block: _OpeningBlock, variable: int) -> dict[int, int]:
        counted = self._counted[variable].items()
        return {block.rows[name]: a for name, a in counted if name in block.rows}

    def _add_pool(self, opening: Point, block: _OpeningBlock) -> None:
        cells = self._model.cells
        lp = self._lp
        (balance,) = lp.add_rows([({}, 0, 0)])
        for k in dict.fromkeys(cells[v][0] for v in self._pooled):
            (block.fillers[k],) = lp.add_variables([(0, None)], [{block.groups[k]: 1, balance: 1}])
        for item, v in {cells[v][1]: v for v in self._pooled}.items():
            if all(opening[n] for n in self._needs.get(v, ())):
                column = self._column(block, v) | {balance: -1}
                (block.vacancies[item],) = lp.add_variables([(0, None)], [column])

    def _mean(self, block: _OpeningBlock, exact: Mapping[int, fmpq]) -> Mean:
        """The block's expected counts, given the master's values."""
        model = self._model
        counts = {v: exact[column] for v, column in block.cells.items() if column in exact}
        stock = {item: exact[v] for item, v in block.vacancies.items() if v in exact}
        claims = ((k, exact[v]) for k, v in block.fillers.items() if v in exact)
        for k, item, amount in deal(stock, claims):
            variable = model.cells.index((k, item), model.members[k].start)
            counts[variable] = amount + counts.get(variable, 0)
        parts = {v: to_fraction(count / exact[block.weight]) for v, count in counts.items()}
        return Mean.of([parts.get(v, 0) for v in range(len(model.cells))])

    def _open(self, opening: Point, cells: Iterable[int] = ()) -> bool:
        """Add or switch on this opening's block, with these cells. False if nothing changed."""
        if is_new := opening not in self._blocks:
            self._blocks[opening] = self._block(opening)
        model = self._model
        block = self._blocks[opening]
        wanted = sorted({*self._support, *cells}.difference(block.cells))
        wanted = [v for v in wanted if all(opening[n] for n in self._needs.get(v, ()))]
        columns = [
            {
                **self._measured[v],
                block.groups[model.cells[v][0]]: 1,
                **self._column(block, v),
            }
            for v in wanted
        ]
        added = self._lp.add_variables([(0, None)] * len(wanted), columns)
        block.cells.update(zip(wanted, added, strict=True))
        capped = [v for v in wanted if model.most[v] < model.demands[model.cells[v][0]]]
        self._lp.add_rows(
            [({block.cells[v]: 1, block.weight: -model.most[v]}, None, 0) for v in capped]
        )
        was_inactive = opening in self._inactive
        self._inactive.discard(opening)
        return is_new or was_inactive or bool(wanted)

    def add(self, point: Point) -> bool:
        """Extend the master to include this point. False if it already does."""
        size = len(self._model.cells)
        return self._open(tuple(point[size:]), (v for v in range(size) if point[v]))

    def _separation(self, *, exact: bool) -> Separation | None:
        """After a shortfall, prices under which a new point must beat `known` to help."""
        lp = self._lp
        size = len(self._measures)
        if exact:
            duals = lp.exact_prices() or {}
            prices = coprime({r: to_fraction(p) for r, p in duals.items() if r <= self._total})
            common = gcd(*(p for row, p in prices.items() if row < size)) or 1
            known = prices.get(self._total, 0) // common
            prices = {row: -p // common for row, p in prices.items() if row < size and p < 0}
        else:
            rounded, scale = lp.prices(PRICE_BITS)
            prices = {row: -p for row, p in rounded.items() if row < size and p < 0}
        needed = Fraction(dot(prices, self._target.units), self._target.scale)
        if not exact:
            known = floor(needed + Fraction(lp.exceeds(0) * scale * 0.9))
        return (
            Separation(prices, priced(self._measures, prices), known, needed)
            if known < needed
            else None
        )

    def _lottery(self) -> list[Stage] | None:
        """The outcomes of a master with no shortfall; None if a block cannot be decomposed."""
        model = self._model
        exact = self._lp.exact_values()
        stages: list[Stage] = []
        if exact is None or min(exact.values()) < 0 or min(exact) < len(self._measures):
            return None
        size = len(model.cells)
        for opening, block in self._blocks.items():
            if weight := exact.get(block.weight):
                mean = self._mean(block, exact)
                program = QuotaRanges(model, opening).program()
                if not program.admits(*mean):
                    return None
                found = implement(program, mean, Random(0), self._budget)
                if found.rest:
                    return None
                stages += [Stage(w * to_fraction(weight), values) for w, values in found.stages]
        units, scale = mean_of(stages, size)
        pairs = zip(self._measures, self._target.units, strict=True)
        reached = all(dot(terms, units) * self._target.scale >= x * scale for terms, x in pairs)
        return stages if reached else None

    def set_target(self, target: Mean) -> "Openings":
        self._target = target
        self._only_bounds_changed = True
        for row, units in enumerate(target.units):
            self._lp.bound_row(row, Fraction(units, target.scale), None)
        return self

    def _solve(self, useful: list[Point], *, afresh: bool = False) -> bool:
        """Solve the master, and list in `useful` the openings used. False if it is infeasible."""
        for opening, block in self._blocks.items():
            self._lp.bound_variable(block.weight, 0, 0 if opening in self._inactive else None)
        solved = self._lp.solve(
            primal=not self._only_bounds_changed, much_changed=not self._is_relaxed, afresh=afresh
        )
        self._only_bounds_changed = False
        if solved:
            weights = self._lp.values()
            useful[:] = [o for o, block in self._blocks.items() if weights[block.weight] > 1e-9]
            # Unused blocks are switched off, but only while the shortfall falls, so this ends.
            if (gain := self._lp.exceeds(0)) > self._best + 1e-6 and not self._is_relaxed:
                self._inactive = set(self._blocks).difference(useful)
            self._best = gain
        return solved

    def _add_others(self, search: BranchAndBound, found: Separation) -> None:
        """Add points for a few prices near the master's, as pricing costs far less than a solve."""
        for _ in range(OTHER_PRICES if found.prices and not self._is_relaxed else 0):
            prices = {row: p * self._random.randint(2, 14) for row, p in found.prices.items()}
            point = search.any_point(priced(self._measures, prices))
            if isinstance(point, tuple) and dot(found.terms, point) > found.known:
                self.add(point)

    def refute(self, search: BranchAndBound, useful: list[Point]) -> ProvedCut | bool:
        """A cut that the target breaks; or else whether the master seems to reach the target."""
        while not (solved := self._solve(useful)) or self._lp.exceeds(0) < -1e-8:
            for exact in (False, True):
                if found := self._separation(exact=exact) if solved else ANY_POINT:
                    result = search.above(found.terms, found.known)
                    if isinstance(result, tuple) and self.add(result):
                        self._add_others(search, found)
                        break
                    if isinstance(result, list) and (exact or not solved):
                        return ProvedCut(found, found.known, result)
            else:
                return False
        return True

    def weigh(self, search: BranchAndBound, useful: list[Point]) -> list[Stage] | ProvedCut | None:
        """Outcomes that reach the target, or a cut that it breaks. None if this cannot tell.

        The search starts from the `useful` openings, and leaves there those that it used.
        """
        for opening in useful:
            self._open(opening)
        self._only_bounds_changed = False
        found = self.refute(search, useful)
        if found is True and self._is_relaxed:
            self._lp.bound_variable(self._slack, 0, 0)
            self._only_bounds_changed = True
            found = self.refute(search, useful)
        return self._lottery() if found is True else found or None

    def try_rotas(self, mean: Mean) -> list[Point]:
        """Add some guesses until they seem to reach the target. Returns the openings in use."""
        useful: list[Point] = []
        for _ in range(ROTAS):
            is_new = [self._open(o) for o in likely_openings(self._model, mean, self._random)]
            self._inactive.clear()
            if not any(is_new):
                break
            is_reached = self._solve(useful, afresh=True) and self._lp.exceeds(0) > -1e-8
            if is_reached or len(self._blocks) > ROTA_BLOCKS:
                break
        return useful

    def relax(self) -> "Openings":
        """Allow each measure a small shortfall, to look for a cut on few agents."""
        self._lp.bound_variable(self._slack, 0, SLACK)
        self._only_bounds_changed = self._is_relaxed = True
        return self


def by_openings(
    model: IntegerModel, allocation: Allocation, budget: TimeBudget, useful: list[Point]
) -> list[Stage] | ProvedCut | None:
    """A lottery or a cut, in a model of the allocation's support. The cut holds on its face."""
    mean = mean_counts(model, allocation)
    cells = range(len(model.cells))
    openings = Openings(model, each_variable(len(cells)), mean, cells, budget)
    useful[:] = useful or openings.try_rotas(mean)
    return openings.weigh(BranchAndBound(model, model.face(allocation), budget), useful)
