"""Decide the kinds of envy, and equal division, exactly or under a tolerance."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate

from checkers import Instance
from checkers.audits import fairness
from checkers.audits.fairness import Pair
from checkers.audits.tolerance import Box
from checkers.core.errors import LimitError
from checkers.core.rationals import number_json, number_text
from checkers.model.allocation import Allocation
from checkers.properties import axioms, envy
from checkers.properties.agent_types import Types
from checkers.properties.axioms import BY_TYPE
from checkers.properties.envy import find, is_weighted
from checkers.properties.equity import traits
from csr_exact.auditing import nearby
from csr_exact.auditing.nearby import NoSolution, Part
from csr_exact.certificates import Json
from csr_exact.exact import to_allocation

# Past these, a close call under a tolerance stays undecided.
PAIR_CELLS = 3_000_000
FAIR_CELLS = 1_000
_ROUNDS = 25


def comparable_groups(instance: Instance, types: Types, name: str) -> list[list[int]]:
    """The groups of agents within which this property compares lotteries."""
    if name not in BY_TYPE:
        return [list(range(len(instance.agents)))]
    if name != "equal-treatment":
        return types.members
    equals: dict[object, list[int]] = {}
    for number, members in enumerate(types.members):
        for agent in members:
            equals.setdefault((number, traits(instance, agent)), []).append(agent)
    return list(equals.values())


class FairnessSearch:
    """Decides fairness over a box: the allocations within the tolerance of the submitted one."""

    def __init__(self, instance: Instance, box: Box, types: Types) -> None:
        self.instance = instance
        self.box = box
        self.types = types
        self._failures: dict[str, Json | None] = {}

    def verdict(self, name: str, exact: Allocation) -> Json:
        try:
            return self._verdict(name, exact)
        except LimitError:
            return {"holds": None}

    def _verdict(self, name: str, exact: Allocation) -> Json:
        instance = self.instance
        proper = fairness.is_proper(self.instance, self.box, exact)
        if name == "equal-division":
            fairness.enforce_division(instance)
            agents = range(len(instance.agents))
            if short := next(
                (s for i in agents for s in fairness.shortfalls(instance, self.box, i)), None
            ):
                return {"holds": False, **short}
            return {"holds": True if proper and not axioms.unfair(name, instance, exact) else None}
        if not self.box.radius and (failure := self._failure(name)):
            return failure
        if not self.box.radius and self.types.possible == self.types.members:
            return {"holds": True}
        if proper and not find(instance, exact, name, self.types.possible):
            return {"holds": True}
        return self._failure(name) or {"holds": None}

    def _failure(self, name: str) -> Json | None:
        """A verdict that the property fails everywhere in the box, if that can be shown."""
        if name not in self._failures:
            instance = self.instance
            box = self.box
            sure = (
                p for p in self._candidate_pairs(name) if fairness.is_sure(instance, box, name, p)
            )
            pair = next(sure, None)
            self._failures[name] = (
                self._weighted_witness(name) if pair is None else self._witness(name, pair)
            )
        return self._failures[name]

    def _named(self, pair: Pair) -> Json:
        agents = self.instance.agents
        return {"agent": agents[pair[0]], "envies": agents[pair[1]], "classes": pair[2]}

    def _witness(self, name: str, pair: Pair) -> Json:
        amount = fairness.submitted_gap(self.instance, self.box, name, pair)
        return {"holds": False, **self._named(pair), "amount": number_text(amount)}

    def _candidate_pairs(self, name: str) -> Iterator[Pair]:
        """Yield pairs in which one may envy the other all over the box, quickest search first."""
        instance = self.instance
        (centre, radius) = self.box
        for margin in dict.fromkeys((radius, 0)):
            if found := find(instance, centre, name, self.types.members, margin):
                yield found[:3]
        if radius and len(instance.agents) ** 2 * len(instance.objects) <= PAIR_CELLS:
            # A gap that no error can explain is wider than the error in one cell.
            weighted = is_weighted(instance, name)
            for gap, pair in sorted(self._gaps(name, centre), reverse=True)[:2_000]:
                if gap > radius or weighted:
                    yield pair

    def _gaps(self, name: str, allocation: Allocation) -> Iterator[tuple[int, Pair]]:
        """Yield each case of envy: its amount, with the two agents and the count of top classes."""
        instance = self.instance
        units = allocation.units
        weighted = is_weighted(instance, name)
        for group in comparable_groups(instance, self.types, name):
            for agent in group:
                classes = list(instance.classes(agent))
                shares = {
                    j: list(accumulate(sum(units[j].get(o, 0) for o in tie) for tie in classes))
                    for j in group
                }
                for other in group:
                    pairs = zip(shares[agent], shares[other], strict=True)
                    for count, (own, theirs) in enumerate(pairs, 1):
                        gap = theirs - own
                        if weighted:
                            scale = allocation.scale
                            gap = int(envy.undue(instance, agent, other, own, theirs, scale))
                        if gap > 0:
                            yield gap, (agent, other, count)

    def _is_searchable(self, name: str) -> bool:
        instance = self.instance
        small = len(instance.agents) * len(instance.objects) <= FAIR_CELLS
        return bool(self.box.radius) and small and fairness.is_linear(instance, name)

    def _search(
        self,
        instance: Instance,
        names: Sequence[str],
        parts: Sequence[Sequence[Part]],
        tight: Sequence[int] = (),
    ) -> Allocation | dict[Pair, int]:
        """Find an allocation in the box that has these parts, and none of these kinds of envy.

        Each round adds a row against each agent's worst envy at the last round's allocation. If the
        rows cannot be met, the result is their Farkas weights, by pair. It is empty if nothing is
        shown.
        """
        pairs: dict[str, Pair] = {}
        for _ in range(_ROUNDS):
            rows = (fairness.no_envy_row(instance, pair) for pair in pairs.values())
            fair = replace(instance, rows=(*instance.rows, *rows))
            found = nearby.by_searching_box(fair, self.box, parts, tight)
            if isinstance(found, NoSolution):
                return {pairs[row]: y for row, y in found.multipliers.items() if row in pairs}
            point = to_allocation(found)
            gaps = sorted(gap for name in names for gap in self._gaps(name, point))
            if not (worst := {pair[0]: pair for _, pair in gaps}):
                return point
            pairs |= {fairness.no_envy_row(instance, p).label: p for p in worst.values()}
        return {}

    def _search_lotteries(self, names: Sequence[str]) -> Allocation | dict[Pair, int]:
        free = replace(self.instance, rows=())
        return self._search(free, names, nearby.demand_parts(free, free.allowed))

    def _weighted_witness(self, name: str) -> Json | None:
        """Weights on pairs whose weighted envy is positive all over the box, if there are any."""
        if not (self._is_searchable(name) and fairness.are_lotteries(self.instance, self.box)):
            return None
        found = self._search_lotteries([name])
        if isinstance(found, Allocation) or not found:
            return None
        mix = [{**self._named(pair), "weight": number_json(y)} for pair, y in found.items()]
        return {"holds": False, "mix": mix}

    def _searchable(self, names: Sequence[str]) -> list[str]:
        # Whoever envies nobody has no weak envy either.
        linear = {"envy-free" if name == "weakly-envy-free" else name for name in names}
        return sorted(filter(self._is_searchable, linear - {"equal-division"}))

    def fair_point(
        self, names: Sequence[str], parts: Sequence[Sequence[Part]], tight: Sequence[int]
    ) -> Allocation | None:
        """A feasible allocation in the box, with these parts, that has these properties."""
        wanted = self._searchable(names)
        found = self._search(self.instance, wanted, parts, tight) if wanted else {}
        return found if isinstance(found, Allocation) else None

    def fair_lotteries(self, names: Sequence[str]) -> Allocation | None:
        """An allocation in the box that has these properties, whether or not it is feasible."""
        wanted = self._searchable(names) if fairness.are_lotteries(self.instance, self.box) else []
        found = self._search_lotteries(wanted) if wanted else {}
        return found if isinstance(found, Allocation) else None
