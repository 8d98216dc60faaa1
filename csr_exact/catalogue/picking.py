"""Serial dictatorship at real sizes: each agent in turn gets the best that is still possible.

Under ceilings alone, with strict lists and an outside option, that is the best object with room.
Otherwise a choice must leave a feasible assignment for the rest, which `NestedPicking` sees to.
"""

from collections.abc import Callable, Sequence

from checkers import Instance
from checkers.core.rationals import Number
from checkers.integer.assignments import Assignment
from checkers.model.instance import Tie
from checkers.model.rows import Crowd, Row
from checkers.rule.redundancy import effective_rows
from csr_exact.budget import TimeBudget
from csr_exact.catalogue.nested_picking import NestedPicking
from csr_exact.catalogue.refusals import NotHonouredError, refuse_averages, refuse_keys
from csr_exact.messages import mechanisms as texts

Picker = Callable[[Sequence[int]], Assignment]  # from an order of the agents


def _is_ceiling(row: Row) -> bool:
    return row.bound >= 0 and all(a > 0 for _, weights in row.blocks for a in weights.values())


def _options_and_rows(instance: Instance) -> tuple[list[list[Tie]], list[Row]]:
    """Each agent's classes, less what the agent can never have; and the rows that still matter."""
    barred: list[set[int]] = [set() for _ in instance.agents]
    shared_rows = []
    for row in effective_rows(instance):
        if row.kind == "cap" or not row.blocks:
            continue
        crowd, weights = row.blocks[0]
        if row.bound == 0 and _is_ceiling(row):
            for crowd, weights in row.blocks:
                for agent in crowd:
                    barred[agent].update(weights)
        elif instance.demand == 1 and len(row.blocks) == 1 and len(crowd) == 1:
            # A row about one agent with one object only says which objects those may be.
            (agent,) = crowd
            barred[agent].update(
                o for o in instance.allowed[agent] if weights.get(o, 0) > row.bound
            )
        else:
            shared_rows.append(row)

    options = []
    for agent, closed in enumerate(barred):
        ties = (tuple(o for o in tie if o not in closed) for tie in instance.classes(agent))
        options.append([tie for tie in ties if tie])
    return options, shared_rows


def _strict_lists(instance: Instance, options: list[list[Tie]]) -> list[list[int]] | None:
    """What each agent prefers to the outside option; None if there is a tie, or no such option."""
    lists = []
    for ties in options:
        if instance.outside is None or (instance.outside,) not in ties:
            return None
        preferred = ties[: ties.index((instance.outside,))]
        if any(len(tie) > 1 for tie in preferred):
            return None
        lists.append([item for (item,) in preferred])
    return lists


class _GreedyPicking:
    def __init__(self, instance: Instance, lists: list[list[int]], rows: list[Row]) -> None:
        self._instance = instance
        self._bounds = [row.bound for row in rows]
        by_object: dict[int, list[tuple[int, Crowd, Number]]] = {}
        for number, row in enumerate(rows):
            for crowd, weights in row.blocks:
                for item, weight in weights.items():
                    by_object.setdefault(item, []).append((number, crowd, weight))
        # For each agent and each choice: the object, and how much of each row it takes.
        self._choices = [
            [(o, [(n, a) for n, crowd, a in by_object.get(o, ()) if i in crowd]) for o in items]
            for i, items in enumerate(lists)
        ]

    def __call__(self, order: Sequence[int]) -> Assignment:
        outside = self._instance.outside
        assert outside is not None
        room = list(self._bounds)
        hands: list[tuple[int, ...]] = [()] * len(order)
        for agent in order:
            wanted = self._instance.demands[agent]
            hand = []
            for item, loads in self._choices[agent]:
                if any(weight > room[row] for row, weight in loads):
                    continue
                for row, weight in loads:
                    room[row] -= weight
                hand.append(item)
                if len(hand) == wanted:
                    break
            hands[agent] = (*sorted(hand), *[outside] * (wanted - len(hand)))
        return tuple(hands)


def picker_for(instance: Instance, budget: TimeBudget) -> Picker:
    """Raises `NotHonouredError` for what neither method can honour."""
    refuse_averages(instance)
    refuse_keys(instance, "or_zero", "permitted")
    options, rows = _options_and_rows(instance)
    lists = _strict_lists(instance, options)
    counts_outside = any(instance.outside in ws for row in rows for _, ws in row.blocks)
    if lists is not None and not counts_outside and all(map(_is_ceiling, rows)):
        return _GreedyPicking(instance, lists, rows)
    if instance.demand > 1:
        raise NotHonouredError(texts.NEEDS_LOOKAHEAD())
    return NestedPicking(instance, options, rows, budget)
