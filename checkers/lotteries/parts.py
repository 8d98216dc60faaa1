"""Round any feasible allocation on a network, so that each quota is a sum of a few rounded parts.

One hierarchy has each agent's own sets. The other is a tree that is grown by splitting: it starts
with all the cells in its root, and each sum in turn moves its cells from wherever they are into new
children, its *parts*, one for each place and coefficient. Every part ends at its floor or ceiling.
So a sum of one part is kept as in a bi-hierarchy, and no sum passes the total of its parts' ends.

The sums that take objects whole come first, the largest first, since they split no supply. The
supplies follow, and then the other sums, those with the least room first.

Draws replay through this module, so the order in which it does things must never change.
"""

from collections import Counter

from checkers.core.rationals import Number
from checkers.integer.assignments import Assignment
from checkers.integer.tally import Miss, MissSummary
from checkers.lotteries.rounding import Choose, round_flow, rounded
from checkers.lotteries.sums import FractionalSums, Sum, highest

_ROOT = 0


class Parts:
    """The nodes of both hierarchies are numbered together, and they share their root."""

    def __init__(self, sums: FractionalSums) -> None:
        self._sums = sums
        self._parents, self._totals = [_ROOT], [0]  # by node
        self._places = [_ROOT] * len(sums.cells)  # by cell, the smallest part that has it
        self._sizes = Counter(item for _, item in sums.cells)
        whole = sorted(filter(self._takes_objects_whole, sums.watched), key=len, reverse=True)
        self._parts = {terms: self._split(terms) for terms in whole}
        supplies: dict[int, list[tuple[int, int]]] = {item: [] for item in sorted(sums.supplied)}
        for cell, (_, item) in enumerate(sums.cells):
            supplies.get(item, []).append((cell, 1))
        for cells in supplies.values():
            self._split(tuple(cells))
        for terms in sorted((t for t in sums.watched if t not in self._parts), key=self._room):
            self._parts[terms] = self._split(terms)

    def _takes_objects_whole(self, terms: Sum) -> bool:
        counts = Counter((self._sums.cells[cell][1], a) for cell, a in terms)
        return all(count == self._sizes[item] for (item, _), count in counts.items())

    def _room(self, terms: Sum) -> Number:
        sums = self._sums
        total = self._sums.total(terms)
        return min(bound * sums.scale - sign * total for _, sign, _, bound in sums.watched[terms])

    def _split(self, terms: Sum) -> list[tuple[int, int]]:
        """Add the sum's parts to the tree. Returns each one's coefficient and value."""
        children: dict[tuple[int, int], int] = {}
        for cell, a in terms:
            if (key := (self._places[cell], a)) not in children:
                children[key] = len(self._parents)
                self._parents.append(self._places[cell])
                self._totals.append(0)
            self._places[cell] = children[key]
            self._totals[children[key]] += self._sums.values[cell]
        return [(a, self._totals[node]) for (_, a), node in children.items()]

    def spread(self) -> MissSummary:
        """A bound on every miss, whatever the seed."""
        misses = {}
        for terms, parts in self._parts.items():
            for row, sign, unit, bound in self._sums.watched[terms]:
                worst = highest(((sign * a, value) for a, value in parts), self._sums.scale)
                if worst > bound:
                    misses[row.label] = Miss((worst - bound) * unit, None)
        return MissSummary(None, misses, None if misses else 0)

    def draw(self, choose: Choose) -> Assignment:
        """One assignment. The edges are the cells, then the parts, and then the agents' sets."""
        sums = self._sums
        ends = list(enumerate(self._parents))
        totals = self._totals[:]
        tails = [_ROOT] * len(sums.cells)  # by cell, the smallest of her sets that has it
        for sets in sums.nested.values():
            for cells in sorted(dict.fromkeys(sets), key=len, reverse=True):
                ends.append((tails[min(cells)], node := len(ends)))
                totals.append(sum(map(sums.values.__getitem__, cells)))
                for cell in cells:
                    tails[cell] = node
        edges = [*zip(tails, self._places, strict=True), *ends]
        flow = [*sums.values, *(total % sums.scale for total in totals)]
        return rounded(sums.allocation, sums.cells, round_flow(edges, flow, sums.scale, choose))
