"""Turn an instance and an allocation into an integer program, and the mean to be reached."""

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import cast

from checkers.core.rationals import Number
from checkers.integer.cutting_planes import IntegerModel, negative
from checkers.integer.tally import OR_ZERO, ConstraintSums
from checkers.linear.cases import Linear, Terms
from checkers.lotteries.hierarchy import Hierarchies, coefficients
from checkers.model.allocation import Allocation
from checkers.model.instance import Instance
from checkers.model.rows import Row
from csr_exact.integer.program import IntegerProgram, Mean, RangeConstraint, dot

SUBSET_SIZES = (8, 24, 64)


def integer_terms(terms: Terms) -> dict[int, int]:
    """A model's terms, typed as the integers that they are."""
    return cast(dict[int, int], terms)


def all_links(model: IntegerModel) -> dict[str, Linear]:
    """The statements that a count is zero unless its `or_zero` constraint is open, by name."""
    links = {}
    for position, rule in enumerate(model.instance.or_zero):
        for variable in model.whole[f"{OR_ZERO}: {rule.name}"]:
            name = f"link {position}: {model.cell_name(variable)}"
            if name in model.linear:
                links[name] = model.linear[name]
    return links


def identical_agents(sums: ConstraintSums, traits: Iterable[Hashable]) -> list[list[int]]:
    """Classes of agents whom the constraints treat alike, and who have the same trait."""
    instance = sums.instance
    classes: dict[Hashable, list[int]] = {}
    for agent, trait in zip(range(len(instance.agents)), traits, strict=False):
        classes.setdefault((sums.cohort_of[agent], instance.demands[agent], trait), []).append(
            agent
        )
    return list(classes.values())


def support_model(sums: ConstraintSums, allocation: Allocation) -> IntegerModel:
    """The model with only the allocation's cells, and a class for each set of like agents."""
    rows = (frozenset(row.items()) for row in allocation.units)
    return IntegerModel(sums, identical_agents(sums, rows), allocation.units)


def mean_counts(model: IntegerModel, allocation: Allocation) -> Mean:
    """The expected value of each of the model's variables under the allocation."""
    return Mean(model.expected(allocation), allocation.scale).reduced()


def class_subsets(model: IntegerModel, allocation: Allocation) -> list[list[int]]:
    """Growing sets of classes, beginning with those in the smallest tight constraints.

    The last set has every class. If an allocation has no lottery, the cause often lies among a few
    agents, and a search among only those is far quicker.
    """
    own = len(model.classes) - bool(model.instance.permitted)
    narrowest = [own] * own
    for terms, _, _ in model.face(allocation).values():
        touched = {model.cells[variable][0] for variable in terms}
        for k in touched:
            narrowest[k] = min(narrowest[k], len(touched))
    order = sorted(range(own), key=narrowest.__getitem__)
    return [*(order[:size] for size in SUBSET_SIZES if 3 * size <= own), list(range(own))]


def is_hard(instance: Instance, row: Row) -> bool:
    """Whether a row is one that no lottery of ours breaks: the supply of an object."""
    return row.kind == "copies" or (row.kind == "supply" and "bundles" not in instance.source)


class QuotaRanges:
    """A model's rows as range constraints, which can be widened to allow a miss.

    `opened` says for each `or_zero` constraint whether its sum is within its bounds (1) or zero
    (0).
    """

    def __init__(self, model: IntegerModel, opened: Sequence[int] = ()) -> None:
        self.model = model
        size = len(model.cells)
        rows = {row.label: row for row in model.sums.rows}
        self._constraints: list[RangeConstraint] = []
        # For each of the model's rows: a position in that list, a sign, a bound and its source.
        self._limits: list[tuple[int, int, int, Row | None]] = []
        known: dict[frozenset[tuple[int, int]], int] = {}
        for name, (stated, _, bound) in model.rows.items():
            terms = {v: a for v, a in integer_terms(stated).items() if v < size}
            bound -= sum(a * opened[v - size] for v, a in stated.items() if v >= size)
            sign = 1 if not terms or terms[min(terms)] > 0 else -1
            terms = terms if sign > 0 else integer_terms(negative(terms))
            if (position := known.setdefault(frozenset(terms.items()), len(known))) == len(
                self._constraints
            ):
                ends = [a * model.most[v] for v, a in terms.items()]
                reach = sum(end for end in ends if end < 0), sum(end for end in ends if end > 0)
                self._constraints.append(RangeConstraint(terms, *reach))
            self._limits.append((position, sign, int(bound), rows.get(name)))

    @cached_property
    def _soft(self) -> set[str]:
        """The rows that may be missed. An agent's own are not, if rounding can keep them all."""
        rows = [row for row in self.model.sums.rows if not is_hard(self.model.instance, row)]
        shared = [row for row in rows if sum(len(crowd) for crowd, _ in row.blocks) > 1]
        own = [row for row in rows if sum(len(crowd) for crowd, _ in row.blocks) == 1]
        hard = [row for row in self.model.sums.rows if is_hard(self.model.instance, row)]
        counting = all(len(coefficients(row)) <= 1 for row in own)
        kept = not own or (counting and not Hierarchies(self.model.instance, hard + own).odd_cycle)
        return {row.label for row in (shared if kept else rows)}

    def largest_coefficient(self) -> Number:
        rows = (row for row in self.model.sums.rows if row.label in self._soft)
        return max((max(a, -a) for row in rows for a in coefficients(row)), default=1)

    def program(self, miss: Number = 0, mean: Mean | None = None) -> IntegerProgram:
        """The program whose points miss no soft row by more than `miss`.

        With `mean`, each bound is also widened as far as it takes to admit that mean.
        """
        model = self.model
        constraints = list(self._constraints)
        for position, sign, bound, row in self._limits:
            terms, low, high = constraints[position]
            if miss and row and row.label in self._soft:
                bound = (row.bound + miss) // model.unit(row.label)
            if mean:
                bound = max(bound, -(-sign * dot(terms, mean.units) // mean.scale))
            ends = (low, min(high, bound)) if sign > 0 else (max(low, -bound), high)
            constraints[position] = RangeConstraint(terms, *ends)
        groups = list(zip(model.members, model.demands, strict=True))
        size = len(model.cells)
        binding = [
            new for new, widest in zip(constraints, self._constraints, strict=True) if new != widest
        ]
        return IntegerProgram([0] * size, model.most[:size], groups, binding)
