"""The floating-point peers. Each takes parsed JSON and returns rows of doubles, by agent."""

import highspy
import numpy as np

from checkers import read_instance

INFINITY = highspy.kHighsInf
NOISE = 1e-9


class Model:
    """One HiGHS model, kept and warm-started for the whole run: maximise lambda."""

    def __init__(self, form):
        self.instance = instance = read_instance(form)
        self.agents = range(len(instance.agents))
        cells = [(i, o) for i, allowed in enumerate(instance.allowed) for o in sorted(allowed)]
        self.column = {cell: n for n, cell in enumerate(cells)}
        self.level = len(cells)
        self.highs = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("threads", 1)
        self.highs.addVars(len(cells) + 1, np.zeros(len(cells) + 1), np.ones(len(cells) + 1))
        self.highs.changeColCost(self.level, -1)
        for row in instance.rows:
            terms = {(i, o): a for crowd, ws in row.blocks for i in crowd for o, a in ws.items()}
            kept = {self.column[c]: float(a) for c, a in terms.items() if c in self.column}
            self.add(kept, -INFINITY, float(row.bound))
        for agent, allowed in enumerate(instance.allowed):
            self.add({self.column[agent, o]: 1 for o in allowed}, 1, 1)
        self.waiting = [instance.classes(agent) for agent in self.agents]
        self.top = [{} for _ in self.agents]
        self.row = [self.next_class(agent) for agent in self.agents]

    def add(self, terms, low, high):
        columns = np.fromiter(terms, np.int32, len(terms))
        self.highs.addRow(low, high, len(terms), columns, np.array(list(terms.values()), float))
        return self.highs.getNumRow() - 1

    def next_class(self, agent):
        self.top[agent] |= {self.column[agent, o]: 1 for o in next(self.waiting[agent], ())}
        return self.add({**self.top[agent], self.level: -1}, 0, INFINITY)

    def solve(self):
        self.highs.run()
        if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            self.highs.clearSolver()
            self.highs.run()
        if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise ArithmeticError("HiGHS found no optimum")
        return -self.highs.getObjectiveValue()

    def promise(self, agent, share):
        self.highs.changeCoeff(self.row[agent], self.level, 0)
        self.highs.changeRowBounds(self.row[agent], share, INFINITY)
        self.row[agent] = self.next_class(agent)

    def allocation(self):
        values, rows = self.highs.getSolution().col_value, [{} for _ in self.agents]
        for (agent, item), column in self.column.items():
            if values[column] and agent in self.agents:
                rows[agent][item] = values[column]
        return rows


def duals(form):
    """Peer A: one LP a round, with the bottleneck agents read from the duals."""
    model = Model(form)
    while (level := model.solve()) < 1 - NOISE:
        prices = model.highs.getSolution().row_dual
        for agent in [i for i in model.agents if abs(prices[model.row[i]]) > NOISE]:
            model.promise(agent, level)
    return model.allocation()


def printed(form):
    """Peer B: Algorithms 1 and 2 as printed."""
    model = Model(form)
    while (level := model.solve()) < 1 - NOISE:
        bottleneck = []
        for agent in model.agents:
            model.highs.changeRowBounds(model.row[agent], -INFINITY, INFINITY)
            if model.solve() > level + NOISE:
                bottleneck.append(agent)
                model.highs.changeRowBounds(model.row[agent], 0, INFINITY)
        for agent in model.agents:
            model.highs.changeRowBounds(model.row[agent], 0, INFINITY)
        for agent in bottleneck:
            model.promise(agent, level)
    return model.allocation()


def socialchoicekit(form):
    """Peer C: probabilistic serial on a strict, complete, square profile."""
    from socialchoicekit.profile_utils import StrictCompleteProfile
    from socialchoicekit.randomized_allocation import ProbabilisticSerial

    column = {name: n for n, name in enumerate(form["objects"])}
    orders = np.array([[column[o] for o in order] for order in form["preferences"].values()])
    np.seterr(divide="ignore", invalid="ignore")
    matrix = ProbabilisticSerial().bistochastic(StrictCompleteProfile.of(orders.argsort() + 1))
    return [{int(o): float(row[o]) for o in row.nonzero()[0]} for row in matrix]
