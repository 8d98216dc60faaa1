"""Two weak kinds of efficiency, as conditions on the cells of one allocation."""

from collections.abc import Collection, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from checkers.core import limits
from checkers.core.errors import InputError
from checkers.core.rationals import Number
from checkers.integer.assignments import Assignment, feasible_assignments
from checkers.linear.cases import Linear
from checkers.model.instance import Instance, Tie
from checkers.model.rows import stored_rows
from checkers.properties.conditions import Condition, at_least, share, top_sets

COEFFICIENTS = 3_000_000
Held = Sequence[Collection[int]]  # by agent, the objects of which she has some


class _Move(NamedTuple):
    agent: int
    worse: int
    better: int
    raised: tuple[int, ...]  # the rows whose values rise


def _moves(instance: Instance, held: Held | None) -> Iterator[_Move]:
    """The ways in which one agent could give up some of one object for some of a better one."""
    if instance.permitted or instance.ex_post:
        raise InputError('non-wasteful is not defined with "permitted", "ex_post" or "or_zero"')
    cells = sum(map(len, instance.allowed))
    limits.enforce(cells + instance.size, COEFFICIENTS, "for non-wasteful, cells and coefficients")
    columns: dict[tuple[int, int], dict[int, Number]] = {}
    for number, row in enumerate(instance.rows):
        for agent, item, a in row.terms():
            columns.setdefault((agent, item), {})[number] = a
    for agent in range(len(instance.agents)):
        above: Tie = ()
        for tie in instance.classes(agent):
            for worse in (item for item in tie if held is None or item in held[agent]):
                for better in above:
                    up, down = (columns.get((agent, item), {}) for item in (better, worse))
                    raised = (n for n in sorted({*up, *down}) if up.get(n, 0) > down.get(n, 0))
                    yield _Move(agent, worse, better, tuple(raised))
            above += tie


def non_wasteful(instance: Instance, held: Held | None = None) -> Iterator[Condition]:
    """Each move is blocked: she has none of the worse object, or it raises a row at its bound.

    With only supplies, that says that the better object is all given out. Moves that raise the same
    rows make one condition. But if it is known what is `held`, each move from there has its own,
    which names who wastes what.
    """

    @cache
    def at_its_bound(number: int) -> list[Linear]:
        row = instance.rows[number]
        return [at_least({(agent, item): a for agent, item, a in row.terms()}, row.bound)]

    given_up: dict[tuple[int, ...], dict[tuple[int, int], int]] = {}
    for agent, worse, better, raised in _moves(instance, held):
        if held is None:
            given_up.setdefault(raised, {})[agent, worse] = 1
            continue
        has = instance.objects[worse]
        wants = instance.objects[better]
        about = {"agent": instance.agents[agent], "has": has, "prefers": wants}
        yield Condition(about, [[Linear({(agent, worse): 1}, "<=", 0)], *map(at_its_bound, raised)])
    for raised, cells in given_up.items():
        rows = {"rows": [instance.rows[number].label for number in raised]}
        yield Condition(rows, [[Linear(cells, "<=", 0)], *map(at_its_bound, raised)])


def _ideal(instance: Instance, agent: int) -> Iterator[tuple[Tie, int]]:
    """Her top sets until they meet her demand, each with the most that anyone can hold of it."""
    demand = instance.demands[agent]
    for top in top_sets(instance.classes(agent)):
        most = demand if instance.outside in top else min(len(top), demand)
        yield top, most
        if most == demand:
            return


def unanimous(instance: Instance, _held: Held | None = None) -> Iterator[Condition]:
    """If a whole assignment within every row gives all what they like best, so does this one."""
    ideals = [list(_ideal(instance, agent)) for agent in range(len(instance.agents))]
    options = [ideal[-1][0] if ideal else () for ideal in ideals]
    # A whole assignment may break these and still be feasible, but not as an allocation.
    averages = [row for row in stored_rows(instance.rows) if instance.is_on_average(row)]

    def is_ideal(assignment: Assignment) -> bool:
        pairs = zip(assignment, ideals, strict=True)
        return all(
            sum(item in top for item in items) == most for items, own in pairs for top, most in own
        ) and all(
            sum(a * assignment[i].count(o) for i, o, a in row.terms()) <= row.bound
            for row in averages
        )

    if any(map(is_ideal, feasible_assignments(instance, options))):
        for agent, ideal in enumerate(ideals):
            for count, (top, most) in enumerate(ideal, 1):
                about = {"agent": instance.agents[agent], "classes": count}
                yield Condition(about, [[at_least(share(agent, top), most)]])
