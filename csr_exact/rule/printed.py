"""Algorithms 1 and 2 as the paper prints them. They are slow, and test the fast method."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from checkers import Instance
from checkers.core import limits
from checkers.core.errors import plural
from checkers.core.rationals import Number, brief
from checkers.linear.duality import Program
from checkers.model.instance import EXTENSIONS
from checkers.properties.envy import top_set
from csr_exact import notebook
from csr_exact.certificates import Json, as_instance
from csr_exact.rule.eating import Progress
from csr_exact.rule.solver import solve_instance
from csr_exact.simplex.lp import LPResult, WarmStart, optimize

PRINTED_CELLS = 1_100
Promise = tuple[int, int, Fraction]  # agent, threshold, share


@dataclass(frozen=True)
class Round:
    """One round of Algorithm 1.

    Attributes:
        value: The highest share that all agents can have at once (the paper's lambda).
        thresholds: How many top classes each agent may eat from, as the round begins (l).
        bottleneck: The agents who keep that share from rising (B). It is empty in the last round.
        promises: What the round adds to F, as (agent, count of top classes, share).
    """

    value: Fraction
    thresholds: dict[str, int]
    bottleneck: list[str]
    promises: list[tuple[str, int, Fraction]]


@dataclass(frozen=True, repr=False)
class Trace:
    """The rounds of Algorithm 1, as `printed_rule` returns them.

    Attributes:
        rounds: A `Round` for each pass through the algorithm's loop.
        allocation: The outcome, as `{agent: {object: Fraction}}`, without zeros.

    >>> import csr_exact
    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
    >>> trace = csr_exact.printed_rule(two)
    >>> trace
    <Trace of 2 rounds>
    >>> trace.rounds[0].value, trace.rounds[0].bottleneck
    (Fraction(1, 2), ['x', 'y'])
    """

    rounds: list[Round]
    allocation: dict[str, dict[str, Fraction]]

    def __repr__(self) -> str:
        return f"<Trace of {plural(len(self.rounds), 'round')}>"

    def _repr_html_(self) -> str:
        rows = (
            (str(n), brief(r.value), ", ".join(r.bottleneck)) for n, r in enumerate(self.rounds, 1)
        )
        head = ("round", "lambda", "bottleneck")
        return notebook.table("Rounds of Algorithm 1", head, rows, len(self.rounds))


class PaperLP:
    """LP(S, F, l) of the paper's Figure 1. The variables are x, then h, then lambda."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.agents = range(len(instance.agents))
        self.cells = [(i, o) for i, allowed in enumerate(instance.allowed) for o in sorted(allowed)]
        limits.enforce(
            len(self.cells), PRINTED_CELLS, "for the printed algorithm, agents x objects"
        )
        self._basis: WarmStart | None = None
        self._padding: list[Number] = [0] * (len(self.agents) + 1)
        self._feasible: list[tuple[list[Number], str, Number]] = []
        for row in instance.rows:
            a = {(i, o): w for i, o, w in row.terms()}
            self._feasible.append(
                ([a.get(c, 0) for c in self.cells] + self._padding, "<=", row.bound)
            )
        for agent, classes in enumerate(instance.listed):
            self._feasible.append(
                (self.share(agent, len(classes) + 1), "==", instance.demands[agent])
            )

    def indicator(self, agent: int, items: Collection[int]) -> list[Number]:
        """The coefficients of x_i(S)."""
        return [*(int(i == agent and o in items) for i, o in self.cells), *self._padding]

    def share(self, agent: int, threshold: int) -> list[Number]:
        """The coefficients of x_i(T_i(l))."""
        return self.indicator(agent, top_set(self.instance, agent, threshold))

    def feasible_rows(self, promises: Iterable[Promise]) -> list[tuple[list[Number], str, Number]]:
        return self._feasible + [(self.share(i, top), ">=", gamma) for i, top, gamma in promises]

    def solve(
        self, chosen: Collection[int], promises: Iterable[Promise], thresholds: Sequence[int]
    ) -> LPResult:
        rows: list[tuple[list[Number], str, Number]] = []
        for agent in self.agents:
            share = self.share(agent, thresholds[agent])
            least = self.share(agent, 0)
            share[len(self.cells) + agent] = -1
            # An agent outside S keeps an empty row, so that rows line up for the warm start.
            if agent in chosen:
                least[len(self.cells) + agent] = 1
                least[-1] = -1
            rows += [(share, ">=", 0), (least, ">=", 0)]
        objective: list[Number] = [*[0] * (len(self.cells) + len(self.agents)), 1]
        program = Program(True, objective, rows + self.feasible_rows(promises), frozenset())
        result = optimize(program, self._basis)
        self._basis = result.basis
        return result


def run_printed(
    form: Instance | Json, *, order: Sequence[str] | None = None, progress: Progress | None = None
) -> Trace:
    """Run Algorithm 1. Algorithm 2 tries to remove agents in `order` (default: as listed)."""
    instance = as_instance(form)
    instance.refuse(EXTENSIONS, "the algorithm as the paper prints it")
    lp = PaperLP(instance)
    names = instance.agents
    if order is not None and sorted(order) != sorted(names):
        raise ValueError("order must name every agent once")
    thresholds = [1] * len(names)
    promises: list[Promise] = []
    rounds = []
    while True:
        result = lp.solve(lp.agents, promises, thresholds)
        if result.value is None or result.primal is None:
            solve_instance(instance)  # raises InfeasibleError, with the proof
            raise AssertionError("the two methods disagree on feasibility")
        value = result.value
        current = dict(zip(names, thresholds, strict=True))
        if value == instance.demand:
            rounds.append(Round(value, current, [], []))
            allocation: dict[str, dict[str, Fraction]] = {name: {} for name in names}
            for (i, o), amount in zip(lp.cells, result.primal, strict=False):
                if amount and i in lp.agents:
                    allocation[names[i]][instance.objects[o]] = amount
            return Trace(rounds, allocation)
        bottleneck = set(lp.agents)
        for agent in map(instance.agent_index.__getitem__, order or names):
            # Over the empty set the LP is unbounded and has no value, so one agent always stays.
            if lp.solve(bottleneck - {agent}, promises, thresholds).value == value:
                bottleneck.remove(agent)
        new = [(agent, thresholds[agent], value) for agent in sorted(bottleneck)]
        named = [(names[i], threshold, gamma) for i, threshold, gamma in new]
        rounds.append(Round(value, current, [name for name, _, _ in named], named))
        promises += new
        for agent in bottleneck:
            thresholds[agent] += 1
        if progress:
            progress(float(value / instance.demand))
