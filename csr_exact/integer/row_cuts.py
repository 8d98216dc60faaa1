"""Cuts that come from one constraint at a time. They need no search, and their proofs are short.

They close most of the gap between the rows and the lotteries over whole assignments.
"""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from checkers.core.rationals import Number
from checkers.integer.cutting_planes import OPPOSITE, IntegerModel
from checkers.integer.tally import OR_ZERO
from checkers.linear.cases import assumed
from checkers.model.allocation import Allocation
from csr_exact.integer.branch_and_bound import Tree, cell_terms
from csr_exact.integer.faces import integer_terms
from csr_exact.integer.feasible import fractional_rows

MOST_DIVISORS = 8  # of one row's coefficients, the largest so many are tried as divisors
# A cut that is only just broken moves the chances by less than anyone could notice.
LEAST_EXCESS = Fraction(1, 1000)


class NamedCut(NamedTuple):
    """The cut `terms <= bound`, in the names of a certificate, with its proof."""

    terms: Mapping[str, int]
    bound: int
    tree: Tree


class _Knapsack(NamedTuple):
    """The statement `weights . counts <= bound`, and the statements that add up to it."""

    weights: dict[int, int]
    bound: int
    proof: dict[str, int]


class _Counts(NamedTuple):
    """An allocation's expected counts, in its own units."""

    units: dict[int, int]  # by variable, if not zero
    scale: int
    rows: dict[int, dict[int, Number]]  # by position of a sum, those variables' coefficients

    def of(self, terms: Mapping[int, int]) -> int:
        return sum(a * self.units.get(variable, 0) for variable, a in terms.items())


class RowCuts:
    """Finds such cuts that an allocation breaks."""

    def __init__(self, model: IntegerModel) -> None:
        self._model = model

    def _counts(self, allocation: Allocation) -> _Counts:
        model = self._model
        counts = _Counts({}, allocation.scale, {})
        for k, members in enumerate(model.classes):
            for agent in members:
                for item, units in allocation.units[agent].items():
                    variable = model.variable(k, item)
                    assert variable is not None, "the allocation is feasible"
                    counts.units[variable] = counts.units.get(variable, 0) + units
                    for index, weight in model.sums.column(agent, item):
                        counts.rows.setdefault(index, {})[variable] = weight
        return counts

    def rounded_bounds(self, allocation: Allocation) -> Iterator[NamedCut]:
        """A sum of whole numbers is at most the floor of its bound."""
        for row in fractional_rows(self._model.instance, allocation):
            bound = int(self._model.linear[row.label].bound)
            yield NamedCut({row.label: 1}, bound, [{"sum": {OPPOSITE: 1, row.label: 1}}])

    def minimums(self, allocation: Allocation) -> Iterator[NamedCut]:
        """One seat in a course implies the course's minimum."""
        model = self._model
        counts = self._counts(allocation)
        for position, (index, rule) in enumerate(model.sums.rules.items()):
            held = counts.rows.get(index, {})
            if not held or rule.low is None:
                continue
            stated_total = sum(a * counts.units[variable] for variable, a in held.items())
            if stated_total >= (rule.low + max(held.values())) * counts.scale:
                continue
            label = f"{OR_ZERO}: {rule.name}"
            low = f"low: {rule.name}"
            least = int(model.linear[low].terms[model.size + position])
            total = stated_total / Fraction(model.unit(label))
            for variable in sorted(held):
                cell = model.cell_name(variable)
                most = model.cell(variable)[2]
                link = f"link {position}: {cell}"
                if least * counts.units[variable] > most * total and link in model.linear:
                    leaf = {"sum": {OPPOSITE: 1, link: least, low: most}}
                    yield NamedCut({cell: least, label: -most}, 0, [leaf])

    @cached_property
    def _at_most(self) -> dict[tuple[int, int], str]:
        """The rows which say that one variable is at most another, by those two."""
        model = self._model
        found = {}
        class_of = {members[0]: k for k, members in enumerate(model.classes)}
        for row in model.sums.rows:
            sizes = [len(crowd) * len(weights) for crowd, weights in row.blocks]
            if row.bound != 0 or not row.stated or sizes != [1, 1]:
                continue
            larger, smaller = sorted(row.terms(), key=lambda term: term[2])
            pair = [model.variable(class_of[agent], item) for agent, item, _ in (smaller, larger)]
            if smaller[2] == -larger[2] and pair[0] is not None and pair[1] is not None:
                found[pair[0], pair[1]] = row.label
        return found

    @cached_property
    def leaders(self) -> dict[int, int]:
        """For a variable that is at least some others, such as a friend's, the first of those."""
        leaders: dict[int, int] = {}
        for first, second in self._at_most:
            if first < second or (second, first) not in self._at_most:
                leaders[second] = min(first, leaders.get(second, first))
        return leaders

    def _carrier(self, variable: int, weight: Number) -> int:
        """A variable to which this weight can move without making a sum larger."""
        return self.leaders.get(variable, variable) if weight > 0 else variable

    def _merged(self, label: str) -> _Knapsack:
        """The row, in which those who go together count as one heavier agent."""
        terms, _, bound = self._model.linear[label]
        knapsack = _Knapsack({}, int(bound), {label: 1})
        for variable, a in integer_terms(terms).items():
            leader = self._carrier(variable, a)
            knapsack.weights[leader] = knapsack.weights.get(leader, 0) + a
            if leader != variable:
                name = self._at_most[leader, variable]
                knapsack.proof[name] = knapsack.proof.get(name, 0) + a
        return knapsack

    def knapsacks(self, allocation: Allocation) -> Iterator[NamedCut]:
        """Cuts from the rows in which some weigh more than others: pairs, parties or costs."""
        counts = self._counts(allocation)
        for index, held in sorted(counts.rows.items()):
            row = self._model.sums.rows[index]
            merged: dict[int, Number] = {}
            for variable, a in held.items():
                leader = self._carrier(variable, a)
                merged[leader] = merged.get(leader, 0) + a
            if row.kind == OR_ZERO or set(merged.values()) <= {-1, 0, 1}:
                continue
            knapsack = self._merged(row.label)
            sizes = {abs(knapsack.weights[variable]) for variable in merged} - {0, 1}
            for divisor in sorted(sizes, reverse=True)[:MOST_DIVISORS]:
                cuts = list(self._remainders(knapsack, divisor, counts))
                cuts = cuts or list(self._cover(knapsack, divisor, counts))
                if cuts:
                    yield from cuts
                    break

    def _cover(self, knapsack: _Knapsack, divisor: int, counts: _Counts) -> Iterator[NamedCut]:
        """The Chvatal-Gomory cut: divide the row, and round it down.

        The coefficient of a variable that is near its largest value is rounded up instead, and the
        bound pays for that. With the largest weight as the divisor, this is a cover inequality.
        """
        model = self._model
        weights = knapsack.weights
        terms = {variable: a // divisor for variable, a in weights.items() if a // divisor}
        uneven = [v for v, a in weights.items() if a % divisor and v in counts.units]
        uneven.sort(
            key=lambda v: (Fraction(counts.units[v], model.cell(v)[2]), weights[v] % divisor),
            reverse=True,
        )
        value = counts.of(terms)
        room = knapsack.bound
        options = [(value - room // divisor * counts.scale, 0, room // divisor)]
        for count, variable in enumerate(uneven, 1):
            value += counts.units[variable]
            room += -weights[variable] % divisor * model.cell(variable)[2]
            options.append((value - room // divisor * counts.scale, count, room // divisor))
        excess, count, bound = max(options)
        if excess > LEAST_EXCESS * counts.scale:
            for variable in uneven[:count]:
                terms[variable] = terms.get(variable, 0) + 1
            leaf = {"sum": {OPPOSITE: divisor, **knapsack.proof}}
            yield NamedCut(cell_terms(model, terms), bound, [leaf])

    def _remainders(self, knapsack: _Knapsack, divisor: int, counts: _Counts) -> Iterator[NamedCut]:
        """If the heavy agents take all that they can, a light one has only what remains.

        For a project of two seats: its pairs and any one single student add up to at most 1.
        """
        model = self._model
        heavy = {v: a // divisor for v, a in knapsack.weights.items() if a // divisor}
        full, remainder = divmod(knapsack.bound, divisor)
        taken = counts.of(heavy)
        if taken > full * counts.scale:
            return  # `_cover` has a simpler cut
        for variable, weight in knapsack.weights.items():
            if not 0 < weight < divisor or variable not in counts.units:
                continue
            fitting = remainder // weight
            displaced = model.cell(variable)[2] - fitting
            bound = displaced * full + fitting
            excess = displaced * taken + counts.units[variable] - bound * counts.scale
            if displaced <= 0 or excess <= LEAST_EXCESS * displaced * counts.scale:
                continue
            split = cell_terms(model, heavy)
            # The heavy sum is below `full`, or equal to it, or above it.
            at_full = {OPPOSITE: weight, assumed(0): divisor, assumed(1): weight * displaced}
            tree: Tree = [
                {"split": split, "at": full - 1},
                {"sum": {OPPOSITE: 1, assumed(0): displaced}},
                {"split": split, "at": full},
                {"sum": {**at_full, **knapsack.proof}},
                {"sum": {assumed(1): divisor, **knapsack.proof}},
            ]
            if displaced == 1 and fitting == 0:
                tree = [{"sum": {OPPOSITE: divisor, **knapsack.proof}}]  # the usual case
            terms = {v: displaced * a for v, a in heavy.items()} | {variable: 1}
            yield NamedCut(cell_terms(model, terms), bound, tree)
