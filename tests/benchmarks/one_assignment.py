"""The peer of `near.py`: a plain HiGHS integer program for one assignment of least rank sum.

It is a whole command, which reads an instance's JSON form. It proves nothing, and is not fair.
With --place-most, a placement counts for more than any ranks.
"""

import json
import sys
from math import inf

import highspy

from checkers import read_instance
from checkers.model.rows import stored_rows


def main():
    with open(sys.argv[1], encoding="utf-8") as file:
        instance = read_instance(json.load(file))
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    cells, costs, uppers = {}, [], []
    for agent, demand in enumerate(instance.demands):
        penalty = 0
        for rank, tie in enumerate(instance.classes(agent)):
            if instance.outside in tie and "--place-most" in sys.argv:
                penalty = 10 * len(instance.agents)
            for item in tie:
                cells[agent, item] = len(costs)
                costs.append(rank + penalty)
                uppers.append(demand if item == instance.outside else 1)
    flags = range(len(costs), len(costs) + len(instance.or_zero))
    costs += [0] * len(flags)
    uppers += [1] * len(flags)
    highs.addCols(len(costs), costs, [0] * len(costs), uppers, 0, [], [], [])
    highs.changeColsIntegrality(len(costs), range(len(costs)), [1] * len(costs))

    def add_row(terms, low, high):
        highs.addRow(low, high, len(terms), list(terms), [float(a) for a in terms.values()])

    def terms_of(blocks):
        found = ((i, o, a) for crowd, weights in blocks for i in crowd for o, a in weights.items())
        return {cells[i, o]: a for i, o, a in found if (i, o) in cells}

    for agent, demand in enumerate(instance.demands):
        add_row({cells[agent, item]: 1 for item in instance.allowed[agent]}, demand, demand)
    for row in stored_rows(instance.rows):
        add_row(terms_of(row.blocks), -inf, float(row.bound))
    for flag, rule in zip(flags, instance.or_zero, strict=True):
        terms = terms_of(rule.blocks)
        add_row(terms | {flag: -(rule.low or 0)}, 0, inf)
        add_row(terms | {flag: -(rule.high or sum(terms.values()))}, -inf, 0)
    highs.run()
    values = highs.getSolution().col_value
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        sys.exit("no assignment was found")
    for (agent, item), variable in cells.items():
        if values[variable] > 0.5:
            print(instance.agents[agent], instance.objects[item], sep=",")


if __name__ == "__main__":
    main()
