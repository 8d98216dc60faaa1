"""Decide whether an allocation is a lottery over Pareto-optimal assignments.

This is column generation in which only Pareto-optimal assignments count. When the search meets one
that can be improved, the improving trade becomes a disjunction, which every optimal one meets.
"""

from collections.abc import Iterable, Sequence

import networkx as nx

from checkers import Instance
from checkers.core.rationals import number_text
from checkers.integer.assignments import Assignment, assignment_json
from checkers.integer.tally import OR_ZERO
from checkers.linear.cases import Alternative
from checkers.model.allocation import Allocation
from checkers.properties.pareto_cuts import agent_model, all_shares, dominating, obstacles, within
from csr_exact.budget import TimeBudget
from csr_exact.certificates import Json
from csr_exact.integer.branch_and_bound import BranchAndBound, ProvedCut, Tree, cell_terms, cut_json
from csr_exact.integer.column_generation import RestrictedMaster
from csr_exact.integer.faces import integer_terms
from csr_exact.integer.feasible import decide
from csr_exact.integer.program import Mean, Point, dot


class _ParetoOracle:
    """Tests points for Pareto optimality, and keeps the improving trades that it finds."""

    def __init__(self, instance: Instance, budget: TimeBudget) -> None:
        self.model = agent_model(instance)
        self._budget = budget
        self.trades: list[dict[int, int]] = []
        self._obstacles: list[list[Alternative]] = []
        self.optimal: dict[Point, Tree] = {}

    def assignment(self, point: Point) -> Assignment:
        model = self.model
        own = model.members[: len(model.instance.agents)]
        return tuple(
            tuple(model.cells[v][1] for v in cells for _ in range(point[v])) for cells in own
        )

    def point(self, assignment: Assignment) -> Point:
        model = self.model
        counts = [assignment[agent].count(item) for agent, item in model.cells]
        sums = (model.whole[f"{OR_ZERO}: {rule.name}"] for rule in model.instance.or_zero)
        return (*counts, *(int(dot(integer_terms(terms), counts) != 0) for terms in sums))

    def lazy_constraint(self, point: Point) -> tuple[str, Sequence[Alternative]] | None:
        """None for a Pareto-optimal point; otherwise a disjunction that rules the point out."""
        for count, reasons in enumerate(self._obstacles, 1):
            if not any(
                dot(integer_terms(reason.terms), point) <= reason.bound for (reason,) in reasons
            ):
                return f"trade {count}", reasons
        model = self.model
        search = BranchAndBound(model, dominating(model, self.assignment(point)), self._budget)
        if isinstance(better := search.any_point(all_shares(model)), list):
            self.optimal[point] = better
            return None
        trade = {v: x - point[v] for v, x in enumerate(better) if x != point[v]}
        for part in self._parts(trade):
            moved = [x + part.get(v, 0) for v, x in enumerate(point)]
            if search.admits(moved):
                trade = part
                break
        self.trades.append(trade)
        self._obstacles.append(obstacles(model, trade))
        return f"trade {len(self.trades)}", self._obstacles[-1]

    def _parts(self, trade: dict[int, int]) -> list[dict[int, int]]:
        """The connected components of a trade, smallest first. A small trade rules out more."""
        cells = self.model.cells
        graph: nx.Graph[tuple[str, int]] = nx.Graph()
        for variable in (variable for variable in trade if variable < len(cells)):
            graph.add_edge(("agent", cells[variable][0]), ("object", cells[variable][1]))
        pieces = sorted(nx.connected_components(graph), key=len)
        return [
            {
                v: change
                for v, change in trade.items()
                if v < len(cells) and ("agent", cells[v][0]) in piece
            }
            for piece in pieces
        ]


def ex_post_efficiency(
    instance: Instance, allocation: Allocation, budget: TimeBudget, known: Iterable[Assignment] = ()
) -> Json:
    """An audit's verdict, with its evidence. Raises `UndecidedError`.

    `known` has feasible assignments to try first.
    """
    trades = _ParetoOracle(instance, budget)
    model = trades.model
    held = allocation.units[: len(instance.agents)]
    used = {v: held[k][o] for v, (k, o) in enumerate(model.cells) if k < len(held) and o in held[k]}
    master = RestrictedMaster(
        [{v: 1} for v in used], Mean(list(used.values()), allocation.scale), budget
    )
    points = () if instance.permitted else map(trades.point, known)
    master.add([point for point in points if not trades.lazy_constraint(point)])
    search = BranchAndBound(model, within(model, allocation), budget)
    found = decide(
        master,
        None,
        lambda terms, bound: search.above(terms, bound, trades.lazy_constraint),
        budget,
    )
    if isinstance(found, ProvedCut):
        named = [{search.name(v): change for v, change in trade.items()} for trade in trades.trades]
        cut = cut_json(cell_terms(model, found.separation.terms), found.bound, found.tree)
        return {"holds": False, "trades": named, "cut": cut}
    outcomes = [
        {
            "weight": number_text(weight),
            "assignment": assignment_json(instance, trades.assignment(point)),
        }
        for weight, point in found
    ]
    return {
        "holds": True,
        "lottery": outcomes,
        "trees": [trades.optimal[point] for _, point in found],
    }
