"""Give identical agents identical allocations where the solver had to keep them apart.

A permitted list gives every agent rows of her own. Agents whom the instance treats
alike can still be exchanged, so averaging over them keeps feasibility and every share.
"""

from collections import Counter
from collections.abc import Sequence

from flint import fmpq

from checkers.model.clock import Pace
from checkers.model.instance import Instance, Tie
from checkers.model.rows import Row
from checkers.properties.agent_types import Trades
from csr_exact.exact import Table


def _identical_agents(instance: Instance, rows: Sequence[Row]) -> list[list[int]]:
    trades = Trades(instance)
    twins = []
    for cohort in instance.partition(row for row in rows if row.stated):
        alike: dict[tuple[Pace, tuple[Tie, ...]], list[list[int]]] = {}
        for agent in cohort.members:
            groups = alike.setdefault((instance.paces[agent], tuple(instance.classes(agent))), [])
            group = next((g for g in groups if trades.swappable(g[0], agent)), None)
            if group is None:
                groups.append([agent])
            else:
                group.append(agent)
        twins += [group for groups in alike.values() for group in groups if len(group) > 1]
    return twins


def _average_weights(
    instance: Instance, weights: dict[int, fmpq], group: list[int]
) -> dict[int, fmpq]:
    """Spread each weight evenly over the assignments that differ only within the group."""
    orbits = {}
    for assignment in instance.permitted:
        rest = tuple(item for agent, item in enumerate(assignment) if agent not in group)
        orbits[assignment] = (rest, tuple(sorted(assignment[agent] for agent in group)))
    sizes = Counter(orbits.values())
    first = len(instance.objects)
    totals = dict.fromkeys(sizes, fmpq(0))
    for choice, weight in weights.items():
        totals[orbits[instance.permitted[choice - first]]] += weight
    choices = {assignment: first + n for n, assignment in enumerate(instance.permitted)}
    return {choices[a]: totals[o] / sizes[o] for a, o in orbits.items() if totals[o]}


def symmetrize(instance: Instance, rows: Sequence[Row], texts: list[dict[int, str]]) -> Table:
    table = [{item: fmpq(text) for item, text in row.items()} for row in texts]
    for group in _identical_agents(instance, rows):
        mean: dict[int, fmpq] = {}
        for agent in group:
            for item, amount in table[agent].items():
                mean[item] = mean.get(item, 0) + amount / len(group)
        for agent in group:
            table[agent] = mean
        if instance.permitted:
            table[-1] = _average_weights(instance, table[-1], group)
    return table
