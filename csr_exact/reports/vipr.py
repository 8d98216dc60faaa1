"""The efficiency proof in the VIPR 1.0 format, for a checker that others wrote.

The problem: over feasible allocations whose every share is at least the audited one, maximise the
sum of all shares. The proof, one linear combination, shows that the audited allocation attains it.
"""

import json
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from math import ceil, lcm

from checkers import Instance
from checkers.core import limits
from checkers.core.rationals import Number, number_text
from checkers.model.allocation import Allocation
from checkers.rule.prices import Multipliers, cohort_prices

VIPR_TERMS = 20_000_000


def _combined(instance: Instance, steps: Sequence[Multipliers], gap: int) -> dict[int, Number]:
    """One set of multipliers that orders prices as the steps do, at least `gap` apart."""
    rows = {row: instance.rows[row] for step in steps for row in step}
    weights = (a for row in rows.values() for _, block in row.blocks for a in block.values())
    unit = lcm(*{y.denominator for step in steps for y in step.values()})
    unit *= lcm(*{a.denominator for a in weights})
    sizes = (sum(max(y, -y) * max(rows[r].norm, 1) for r, y in step.items()) for step in steps)
    base = 8 * ceil(max(sizes, default=0) * unit) + 2
    combined: dict[int, Number] = {}
    for count, step in enumerate(reversed(steps)):
        for row, multiplier in step.items():
            combined[row] = combined.get(row, 0) + multiplier * unit * 2 * gap * base**count
    return combined


def _sparse(terms: Mapping[int, Number]) -> str:
    pairs = [f"{index} {number_text(value)}" for index, value in sorted(terms.items()) if value]
    return " ".join([str(len(pairs)), *pairs])


class _Problem:
    """The linear program, with the weight that the proof gives to each of its constraints."""

    def __init__(
        self, instance: Instance, allocation: Allocation, multipliers: Multipliers
    ) -> None:
        agents = range(len(instance.listed))
        self.cells = [(agent, item) for agent in agents for item in sorted(instance.allowed[agent])]
        self._index = {cell: position for position, cell in enumerate(self.cells)}
        # Bounds come first, so that constraint n bounds variable n.
        self.constraints = [f"lb{n} G 0 1 {n} 1" for n in range(len(self.cells))]
        self.weights: dict[int, Number] = {}
        self.objective: dict[int, Number] = {}
        self.point: dict[int, Number] = {}
        for count, row in enumerate(instance.rows):
            terms = {self._index[i, o]: a for i, o, a in row.terms() if (i, o) in self._index}
            self._add(f"row{count} L", row.bound, terms, multipliers.get(count, 0))
        prices = {i: own for c, own in cohort_prices(instance, multipliers) for i in c.members}
        for agent in agents:
            self._add_agent(instance, agent, allocation.probabilities(agent), prices.get(agent, {}))
        if not any(self.objective.values()):
            # viprchk cannot read an empty objective, so where all are indifferent it is a constant.
            self.objective = {self._index[0, item]: 1 for item in instance.allowed[0]}
            self.weights = {len(self.cells) + len(instance.rows): 1}

    def _add(self, head: str, bound: Number, terms: Mapping[int, Number], weight: Number) -> None:
        self.weights[len(self.constraints)] = weight
        self.constraints.append(f"{head} {number_text(bound)} {_sparse(terms)}")

    def _add_agent(
        self,
        instance: Instance,
        agent: int,
        held: Mapping[int, Number],
        prices: Mapping[int, Number],
    ) -> None:
        """Add her demand, and a floor on each of her shares."""
        classes = list(instance.classes(agent))
        index = self._index
        self.point |= {index[agent, item]: p for item, p in held.items()}
        # Utilities fall by at least 1 a class, never exceed a price, and equal it where she holds.
        utilities: list[Number] = []
        for count, tie in enumerate(classes):
            cheapest = min(prices.get(item, 0) for item in tie)
            utilities.append(min(cheapest, utilities[-1] - 1) if utilities else cheapest)
            for item in tie:
                self.weights[index[agent, item]] = utilities[-1] - prices.get(item, 0)
                self.objective[index[agent, item]] = len(classes) - 1 - count
        for count in range(1, len(classes) + 1):
            top = list(chain.from_iterable(classes[:count]))
            terms = {index[agent, item]: 1 for item in top}
            if count == len(classes):
                self._add(f"demand{agent} E", instance.demands[agent], terms, -utilities[-1])
            else:
                share = sum(held.get(item, 0) for item in top)
                weight = 1 + utilities[count] - utilities[count - 1]
                self._add(f"share{agent}_{count} G", share, terms, weight)


def vipr_lines(
    instance: Instance, allocation: Allocation, steps: Sequence[Multipliers]
) -> Iterator[str]:
    """Yield the lines of the file. `steps` are the prices that prove the allocation efficient."""
    agents = range(len(instance.listed))
    size = sum((len(instance.listed[i]) + 1) * len(instance.allowed[i]) for i in agents)
    limits.enforce(size, VIPR_TERMS, "for VIPR, the sum over agents of classes x objects")
    problem = _Problem(instance, allocation, _combined(instance, steps, len(instance.objects)))
    cells = problem.cells
    constraints = problem.constraints
    objective = problem.objective
    value = number_text(sum(objective.get(cell, 0) * p for cell, p in problem.point.items()))

    yield f"% Constrained ordinal efficiency, for the instance with SHA-256 {instance.sha256}\n"
    yield "% x<i>_<o> is the probability that agent i gets object o.\n"
    labels = [row.label for row in instance.rows]
    for what, names in (("agent", instance.agents), ("object", instance.objects), ("row", labels)):
        yield from (f"% {what} {n} is {json.dumps(name)}\n" for n, name in enumerate(names))
    yield f"VER 1.0\nVAR {len(cells)}\n"
    yield from (f"x{agent}_{item}\n" for agent, item in cells)
    yield f"INT 0\nOBJ max\n{_sparse(objective)}\nCON {len(constraints)} {len(cells)}\n"
    yield from (f"{line}\n" for line in constraints)
    yield f"RTP range {value} {value}\nSOL 1\naudited {_sparse(problem.point)}\n"
    yield f"DER 1\nefficient L {value} OBJ {{ lin {_sparse(problem.weights)} }} -1\n"
