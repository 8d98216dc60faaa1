"""Cuts that bring an instance's rows down to the convex hull of its feasible whole assignments.

The hull has far too many facets to list. So a caller optimises under the rows and the cuts so far,
and asks whether some lottery over feasible whole assignments gives the shares that it found. If
none does, it gets one more cut, which those shares break, and tries again.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import cached_property
from itertools import repeat
from math import ceil
from random import Random

from checkers import Instance
from checkers.core.rationals import Number
from checkers.integer.cutting_planes import Cut, IntegerModel
from checkers.integer.tally import OR_ZERO, ConstraintSums
from checkers.lotteries.near_rule import distance
from checkers.model.allocation import Allocation
from checkers.model.feasibility import stored_slacks
from checkers.properties.pareto_cuts import all_shares
from csr_exact.budget import TimeBudget, UndecidedError
from csr_exact.certificates import Json, exact_json
from csr_exact.integer.branch_and_bound import (
    BranchAndBound,
    ProvedCut,
    Tree,
    cell_terms,
    classes_json,
    cut_json,
)
from csr_exact.integer.column_generation import RestrictedMaster, Separation, Weighted
from csr_exact.integer.decomposition import peeled_points
from csr_exact.integer.faces import (
    QuotaRanges,
    class_subsets,
    identical_agents,
    integer_terms,
    mean_counts,
)
from csr_exact.integer.feasible import by_heuristics, rounding_plan
from csr_exact.integer.goals import SPARE_OBJECTS, Counts, likely_objects
from csr_exact.integer.herding import Herding
from csr_exact.integer.listing import StagedLottery
from csr_exact.integer.openings import Openings
from csr_exact.integer.program import Mean, Point, dot, stages_of
from csr_exact.integer.row_cuts import NamedCut, RowCuts
from csr_exact.integer.selections import Selections
from csr_exact.integer.targets import ShareTargets
from csr_exact.integer.under_cuts import point_under_cuts
from csr_exact.integer.weighing import NOISE
from csr_exact.messages import solving as texts
from csr_exact.rule.most_placed import PlacingFace, placing_face

FIRST_POINT_NODES = 2_000
HERDED_CELLS = 300  # with fewer, the complete method is quicker


def twins(sums: ConstraintSums, traits: Iterable[Hashable] | None = None) -> list[list[int]]:
    """Group the agents who differ only in name, and have the same trait."""
    instance = sums.instance
    own = zip(
        instance.listed, instance.tiers, instance.speeds, traits or repeat(None), strict=False
    )
    return identical_agents(sums, own)


def _check_averages(instance: Instance, allocation: Allocation) -> None:
    """The search among whole assignments is blind to bounds on the chances alone."""
    if not instance.on_average:
        return
    for row, slack in stored_slacks(instance, allocation):
        if slack < 0 and instance.is_on_average(row):
            raise UndecidedError(texts.AVERAGE_NOT_KEPT(bound=row.describe()))


class IntegerHull:
    """The cuts found so far, and the search for a lottery or for the next cut."""

    def __init__(
        self,
        instance: Instance,
        budget: TimeBudget,
        classes: list[list[int]] | None = None,
        sums: ConstraintSums | None = None,
    ) -> None:
        """`classes` are groups of agents that lie within those of `twins`, the default."""
        self.instance = instance
        self._budget = budget
        self._sums = sums or ConstraintSums(instance)
        self._classes = classes or twins(self._sums)
        self.cuts: list[Cut] = []
        self._proofs: list[Json] = []
        self._has_searched = self._has_excluded = False
        self._points: dict[Point, None] = {}
        self._openings: list[Point] = []  # those that the last lottery used

    @cached_property
    def model(self) -> IntegerModel:
        return IntegerModel(self._sums, self._classes)

    @cached_property
    def row_cuts(self) -> RowCuts:
        return RowCuts(self.model)

    @cached_property
    def placing_face(self) -> PlacingFace | None:
        return placing_face(self.instance)

    @cached_property
    def _search(self) -> BranchAndBound:
        return BranchAndBound(self.model, {}, self._budget)

    @cached_property
    def _selections(self) -> Selections | None:
        instance = self.instance
        if instance.permitted or instance.or_zero or len(instance.objects) != 2 or self.model.unmet:
            return None
        return Selections.of(QuotaRanges(self.model).program())

    def tightened(self) -> Instance:
        """The instance with a row for each cut."""
        return self.model.with_cuts(self.cuts) if self.cuts else self.instance

    def cuts_json(self) -> Json:
        cuts = {"classes": classes_json(self.model), "list": list(self._proofs)}
        return {"cuts": cuts} if self.cuts else {}

    def emptiness(self, *, cuts_are_unmet: bool = False) -> Tree | None:
        """The proof that no whole assignment is feasible; None if one is."""
        if self._points:
            return None
        model = self.model
        point = None
        seems_empty = cuts_are_unmet
        if not (self.instance.or_zero or model.unmet or seems_empty):
            point = QuotaRanges(model).program().best({}, FIRST_POINT_NODES, self._budget)
            seems_empty = point is None
        found: tuple[int, ...] | Tree
        if point is not None:
            found = tuple(point)
        elif self.cuts and seems_empty:
            found = point_under_cuts(model, self.cuts, self._proofs, self._budget)
        else:
            found = self._search.any_point(all_shares(model))
        if isinstance(found, list):
            return found
        self._points[found] = None
        return None

    def _add(self, terms: Mapping[str, int], bound: int, tree: Tree) -> None:
        self._proofs.append(cut_json(terms, bound, tree))
        self.cuts.append(Cut(self.model.read_terms(terms, "cut"), bound))

    def _add_all(self, cuts: Iterable[NamedCut]) -> None:
        for cut in cuts:
            self._add(*cut)

    def _round_bounds(self, allocation: Allocation) -> None:
        self._add_all(self.row_cuts.rounded_bounds(allocation))

    def _link(self, allocation: Allocation) -> None:
        self._add_all(self.row_cuts.minimums(allocation))

    def _weigh(self, allocation: Allocation) -> None:
        self._add_all(self.row_cuts.knapsacks(allocation))

    def cut_by_rows(self, allocation: Allocation, budget: TimeBudget) -> None:
        """Add all the cuts from single rows that the allocation breaks."""
        finder = self.row_cuts
        for find in (finder.rounded_bounds, finder.minimums, finder.knapsacks):
            for cut in find(allocation):
                budget.check()
                self._add(*cut)

    def keep_cuts(self, count: int) -> None:
        """Forget all but the first so many cuts."""
        del self.cuts[count:], self._proofs[count:]

    def _counts(self, point: Point) -> Counts:
        return {variable: n for variable, n in enumerate(point[: self.model.size]) if n}

    def _point(self, counts: Counts) -> Point:
        model = self.model
        cells = [counts.get(variable, 0) for variable in range(model.size)]
        sums = (model.whole[f"{OR_ZERO}: {rule.name}"] for rule in self.instance.or_zero)
        return (*cells, *(int(dot(integer_terms(terms), cells) != 0) for terms in sums))

    def any_assignment(self) -> Counts:
        """Raises `EmptyHullError`."""
        self._require_a_point()
        return self._counts(next(iter(self._points)))

    def serve_or_exclude(self, terms: Mapping[int, int]) -> Counts | None:
        """An assignment in which this sum is positive; or None, after a cut that it never is."""
        found = self._search.above(terms, 0)
        if isinstance(found, list):
            self._add(cell_terms(self.model, terms), 0, found)
            return None
        return self._counts(found)

    def cut_above(self, terms: Mapping[int, int], bound: int) -> bool:
        """Add the cut that this sum is at most the bound, if that is true of every assignment."""
        found = self._search.above(terms, bound)
        if isinstance(found, list):
            self._add(cell_terms(self.model, terms), bound, found)
        return isinstance(found, list)

    def reach_among(
        self, allocation: Allocation, classes: Iterable[int], known: Iterable[Counts]
    ) -> list[Counts]:
        """Assignments that reach the shares of these classes; or none, after a cut."""
        self._points |= dict.fromkeys(map(self._point, known))
        return [self._counts(point) for _, point in self._among(allocation, classes) or ()]

    def _exclude(self, _: Allocation) -> None:
        """Add, all at once, a cut for each class of whom nobody can be on a feasible panel."""
        if self._has_excluded or not (selections := self._selections):
            return
        self._has_excluded = True
        self._points |= dict.fromkeys(selections.covering(Random(0)))
        for variable in dict.fromkeys(target for _, target in selections.moves):
            if not any(point[variable] for point in self._points):
                if isinstance(found := self._search.above({variable: 1}, 0), list):
                    self._add(cell_terms(self.model, {variable: 1}), 0, found)
                else:
                    self._points[found] = None

    def _as_panel(self, allocation: Allocation) -> StagedLottery | None:
        """The one fast method that is worth trying again on a small panel, after a cut."""
        part = self._support_model(allocation)
        mean = mean_counts(part, allocation)
        selections = Selections.of(QuotaRanges(part).program().around(mean))
        found = selections and selections.lottery(mean, Random(0), self._budget)
        return StagedLottery(part, stages_of(found)) if found else None

    def _by_points(self, master: RestrictedMaster) -> Weighted | ProvedCut:
        """Generate points until they reach the master's target, or a cut shows that none can."""
        exact = False
        while isinstance(found := master.solve(exact=exact), Separation):
            if self._selections and not exact:
                self._budget.check()
                new = self._selections.worth_more(
                    found.terms, found.known, self._points, self._budget
                )
                if new:
                    self._points |= dict.fromkeys(new)
                    master.add(new)
                    continue
            result = self._search.above(found.terms, found.known)
            if isinstance(result, list) and exact:
                # Exact prices give one of finitely many cuts, so the search ends.
                return ProvedCut(found, found.known, result)
            exact = isinstance(result, list)
            if isinstance(result, tuple):
                self._points[result] = None
                master.add([result])
        return found

    def _cut_earliest(
        self, shares: ShareTargets, cut: ProvedCut, retry: Callable[[Mean], object]
    ) -> None:
        """Add the cut that the agents meet first as they eat, since it is a step of the rule.

        There are many later cuts, and the next outcome would only just avoid each of them.
        """
        while isinstance(
            earlier := retry(shares.at(shares.time_of(cut.separation.prices, cut.bound))), ProvedCut
        ):
            cut = earlier
        self._has_searched = True
        self._add(cell_terms(self.model, cut.separation.terms), cut.bound, cut.tree)

    def _among(self, allocation: Allocation, classes: Iterable[int]) -> Weighted | None:
        """Points that reach the shares of these classes; or None, once a cut has been added."""
        self._require_a_point()
        shares = ShareTargets(self.model, allocation, classes)
        master = RestrictedMaster(shares.measures, shares.at(shares.end), self._budget)
        master.add(self._points)
        if isinstance(points := self._by_points(master), list):
            return points
        self._cut_earliest(
            shares, points, lambda target: self._by_points(master.set_target(target))
        )
        return None

    def _by_openings(self, allocation: Allocation) -> StagedLottery | None:
        """A lottery that reaches every share, if one is found. This may add a cut."""
        self._require_a_point()
        model = self.model
        search = self._search
        shares = ShareTargets(model, allocation, range(len(self._classes)))
        mean = mean_counts(model, allocation)
        support = [variable for variable, units in enumerate(mean.units) if units]
        target = shares.at(shares.end)
        openings = Openings(model, shares.measures, target, support, self._budget, pooled=True)
        openings.add(next(iter(self._points)))
        self._openings = self._openings or openings.try_rotas(mean)
        if self._has_searched:
            openings.relax()
        if isinstance(weighed := openings.weigh(search, self._openings), ProvedCut):
            sparser = None if self._has_searched else openings.relax().refute(search, [])
            cut = sparser if isinstance(sparser, ProvedCut) else weighed
            self._cut_earliest(shares, cut, lambda t: openings.set_target(t).refute(search, []))
        return StagedLottery(model, weighed) if isinstance(weighed, list) else None

    def _support_model(self, allocation: Allocation) -> IntegerModel:
        support = [set[int]() for _ in self.instance.agents]
        for members in self._classes:
            support[members[0]].update(*(allocation.units[agent] for agent in members))
        return IntegerModel(self._sums, self._classes, support)

    def _on_support(self, allocation: Allocation) -> StagedLottery | None:
        """The fast methods, which may miss a lottery, and add no cut."""
        if self.instance.permitted:
            return None
        return by_heuristics(
            self._support_model(allocation), allocation, self._budget, self._openings
        )

    def _among_few(self, allocation: Allocation) -> None:
        """Look for a cut among small sets of classes, where the search is quick."""
        for classes in class_subsets(self.model, allocation)[:-1]:
            if not self._among(allocation, classes):
                break

    def _by_herding(self, allocation: Allocation) -> StagedLottery | None:
        """The method of `near.py`, with no shortfall allowed. It adds no cut."""
        if self._has_searched or self.instance.permitted or self.model.size < HERDED_CELLS:
            return None
        options = likely_objects(self.model, allocation, self.row_cuts.leaders, SPARE_OBJECTS)
        herding = Herding(self.model, self.cuts, allocation, options, self._budget)
        for shortfall in herding.improvements(0):
            found = herding.lottery(0) if shortfall < NOISE else None
            if found and not distance(self.instance, found.allocation(), allocation).shortfall:
                return found
        # The complete method starts from the assignments that were of use.
        weighing = herding.weighing
        self._points |= {self._point(weighing.assignments[n]): None for n in weighing.weights}
        return None

    def _among_all(self, allocation: Allocation) -> StagedLottery | None:
        """The complete method: a lottery, or else a cut."""
        if not (self.instance.permitted or self.instance.or_zero or self._selections):
            part = self._support_model(allocation)
            program = QuotaRanges(part).program()
            mean = mean_counts(part, allocation)
            for point in peeled_points(program, mean, Random(0), self._budget):
                counts = dict(zip(part.cells, point, strict=True))
                self._points[tuple(counts.get(cell, 0) for cell in self.model.cells)] = None
        points = self._among(allocation, range(len(self._classes)))
        return StagedLottery(self.model, stages_of(points)) if points else None

    def _holds_ties(self, allocation: Allocation) -> bool:
        """Whether some agent has a chance of an object that she ties with another."""
        pairs = ((self.instance.classes(i), allocation.units[i]) for i, *_ in self._classes)
        return any(
            len(tie) > 1 and not held.keys().isdisjoint(tie) for ties, held in pairs for tie in ties
        )

    def _methods(
        self, allocation: Allocation
    ) -> list[Callable[[Allocation], StagedLottery | None]]:
        """The methods to try, in order. Once a search has found a cut, it is likely to again."""
        by_rows = [self._round_bounds, self._link, self._weigh]
        if self.instance.or_zero:
            # With ties, a lottery may give the same shares although none gives the same cells.
            quick = [] if self._has_searched or self._holds_ties(allocation) else [self._on_support]
            return [*by_rows, *quick, self._by_openings, self._by_herding, self._among_all]
        if self.cuts and self._selections:
            return [*by_rows, self._exclude, self._as_panel, self._among_all]
        if self._has_searched:
            return [*by_rows, self._among_few, self._on_support, self._among_all]
        general = [] if self._selections else [self._by_herding]
        return [
            *by_rows,
            self._on_support,
            self._exclude,
            self._among_few,
            *general,
            self._among_all,
        ]

    def reach(self, allocation: Allocation) -> Json | None:
        """Find a lottery whose shares are at least the allocation's, or else add a cut.

        Returns the lottery's allocation and plan, or None after a cut. The given allocation must
        meet the rows and the cuts so far. Raises `EmptyHullError`.
        """
        instance = self.instance
        cuts = len(self.cuts)
        if (plan := rounding_plan(instance, allocation)) is not None:
            return exact_json(instance, allocation) | plan
        for method in self._methods(allocation):
            if found := method(allocation):
                _check_averages(instance, reached := found.allocation())
                return {**exact_json(instance, reached), **found.as_json()}
            if len(self.cuts) > cuts:
                break
        self._require_a_point()
        return None

    def attains(self, counted: Callable[[int], Iterable[int]], total: Number) -> bool:
        """Whether an assignment gives the agents this total of their `counted` objects.

        None may give more. If none gives so many, this adds a cut at the most that one does.
        """
        self._require_a_point()
        own = [set(counted(members[0])) for members in self.model.classes]
        terms = {v: 1 for v, (k, item) in enumerate(self.model.cells) if item in own[k]}
        most = ceil(total)
        proof = None
        while most and isinstance(tree := self._search.above(terms, most - 1), list):
            most, proof = most - 1, tree
        if proof:
            self._add(cell_terms(self.model, terms), most, proof)
        return not proof

    def _require_a_point(self) -> None:
        if tree := self.emptiness():
            raise EmptyHullError(tree)


class EmptyHullError(Exception):
    """No whole assignment is feasible."""

    def __init__(self, tree: Tree) -> None:
        super().__init__()
        self.tree = tree
