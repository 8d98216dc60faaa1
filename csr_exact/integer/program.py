"""Integer programs over groups of variables, and lotteries over their points."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import gcd, lcm
from typing import NamedTuple

from checkers.core.rationals import Number
from csr_exact.budget import TimeBudget
from csr_exact.integer.scaled_lp import ScaledLP

Point = Sequence[int]
Group = tuple[Sequence[int], int]  # variables, and their total


class RangeConstraint(NamedTuple):
    """`low <= terms . point <= high`."""

    terms: Mapping[int, int]
    low: int
    high: int


class Mean(NamedTuple):
    """The point `units / scale`, which need not be whole."""

    units: list[int]
    scale: int

    @staticmethod
    def of(values: Sequence[Number]) -> "Mean":
        scale = lcm(*{value.denominator for value in values})
        return Mean([v.numerator * (scale // v.denominator) for v in values], scale)

    def reduced(self) -> "Mean":
        common = gcd(self.scale, *self.units)
        return Mean([units // common for units in self.units], self.scale // common)


def dot(terms: Mapping[int, int], point: Point) -> int:
    return sum(a * point[variable] for variable, a in terms.items())


@dataclass(frozen=True)
class IntegerProgram:
    """Bounded integer variables, each in one group with a fixed total, and range constraints."""

    lower: Sequence[int]
    upper: Sequence[int]
    groups: Sequence[Group]
    constraints: Sequence[RangeConstraint]

    def admits(self, point: Point, scale: int = 1) -> bool:
        """Whether `point / scale` keeps every bound."""
        ranges = zip(self.lower, point, self.upper, strict=True)
        return (
            all(low * scale <= x <= high * scale for low, x, high in ranges)
            and all(sum(point[v] for v in group) == total * scale for group, total in self.groups)
            and all(
                low * scale <= dot(t, point) <= high * scale for t, low, high in self.constraints
            )
        )

    def face(self, mean: Mean) -> "IntegerProgram":
        """The smallest face that has the mean: each bound that it reaches becomes an equation."""
        units, scale = mean

        def held(value: int, low: int, high: int) -> tuple[int, int]:
            return (high if value == high * scale else low, low if value == low * scale else high)

        ranges = [held(*entry) for entry in zip(units, self.lower, self.upper, strict=True)]
        constraints = [
            RangeConstraint(t, *held(dot(t, units), low, high)) for t, low, high in self.constraints
        ]
        return IntegerProgram(
            [r[0] for r in ranges], [r[1] for r in ranges], self.groups, constraints
        )

    def around(self, mean: Mean) -> "IntegerProgram":
        """The face, with each variable between its floor and ceiling."""
        lower = [units // mean.scale for units in mean.units]
        upper = [-(-units // mean.scale) for units in mean.units]
        return IntegerProgram(lower, upper, self.groups, self.face(mean).constraints)

    def free(self) -> list[int]:
        """The variables that their bounds do not fix."""
        return [v for v, low in enumerate(self.lower) if low < self.upper[v]]

    def on(self, variables: Sequence[int], point: Point) -> "IntegerProgram":
        """The program for these variables, numbered from 0, with the rest as in the point."""
        place = {variable: n for n, variable in enumerate(variables)}
        groups = [
            (inside, total - sum(point[v] for v in group if v not in place))
            for group, total in self.groups
            if (inside := [place[v] for v in group if v in place])
        ]
        constraints = []
        for terms, low, high in self.constraints:
            kept = {place[v]: a for v, a in terms.items() if v in place}
            rest = sum(a * point[v] for v, a in terms.items() if v not in place)
            if kept or not low <= rest <= high:
                constraints.append(RangeConstraint(kept, low - rest, high - rest))
        lower, upper = ([bounds[v] for v in variables] for bounds in (self.lower, self.upper))
        return IntegerProgram(lower, upper, groups, constraints)

    def components(self) -> list[tuple[list[int], "IntegerProgram"]]:
        """Split the free variables into independent sets, each with its own program."""
        leader = {variable: variable for variable in self.free()}

        def root(variable: int) -> int:
            while leader[variable] != variable:
                leader[variable] = leader[leader[variable]]
                variable = leader[variable]
            return variable

        def joined(variables: Iterable[int]) -> int | None:
            roots = {root(variable) for variable in variables if variable in leader}
            leader.update(dict.fromkeys(roots, first := min(roots, default=0)))
            return first if roots else None

        groups = [(joined(group[0]), group) for group in self.groups]
        constraints = [(joined(constraint.terms), constraint) for constraint in self.constraints]
        found: dict[int, tuple[list[int], list[Group], list[RangeConstraint]]] = {}
        for variable in leader:
            found.setdefault(root(variable), ([], [], []))[0].append(variable)
        for member, group in groups:
            if member is not None:
                found[root(member)][1].append(group)
        for member, constraint in constraints:
            if member is not None:
                found[root(member)][2].append(constraint)
        return [
            (
                variables,
                IntegerProgram(self.lower, self.upper, own, inside).on(variables, self.lower),
            )
            for variables, own, inside in found.values()
        ]

    def best(
        self,
        objective: Mapping[int, int],
        nodes: int,
        budget: TimeBudget,
        *,
        any_point: bool = False,
    ) -> Point | None:
        """A point with a high objective, from HiGHS. None does not prove that there is none."""
        point: Point | None = []
        if self.lower:
            lp = ScaledLP(budget)
            lp.add_variables(list(zip(self.lower, self.upper, strict=True)))
            lp.add_rows([(dict.fromkeys(group, 1), total, total) for group, total in self.groups])
            lp.add_rows(self.constraints)
            lp.maximise(objective)
            point = lp.solve_integer(nodes, any_point=any_point)
        return point if point is not None and self.admits(point) else None


class Stage(NamedTuple):
    """An outcome: its chance, and the value of each variable that changed since the last."""

    weight: Fraction
    values: Mapping[int, int]


def stages_of(weighted: Sequence[tuple[Fraction, Point]]) -> list[Stage]:
    return [Stage(weight, dict(enumerate(point))) for weight, point in weighted]


def points_of(stages: Sequence[Stage], size: int) -> Iterator[tuple[Fraction, Point]]:
    point = [0] * size
    for weight, values in stages:
        for variable, value in values.items():
            point[variable] = value
        yield weight, tuple(point)


def mean_of(stages: Sequence[Stage], size: int) -> Mean:
    weights = Mean.of([stage.weight for stage in stages]).units
    remaining = sum(weights)
    point = [0] * size
    units = [0] * size
    for weight, stage in zip(weights, stages, strict=True):
        for variable, value in stage.values.items():
            units[variable] += (value - point[variable]) * remaining
            point[variable] = value
        remaining -= weight
    return Mean(units, sum(weights)).reduced()
