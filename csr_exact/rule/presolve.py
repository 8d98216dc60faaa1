"""Remove the rows that can never bind, and turn ceilings of zero into forbidden objects."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from checkers.core.rationals import Number
from checkers.model.instance import Instance
from checkers.model.rows import CappedRows, Crowd, Row, stored_rows


class Presolved(NamedTuple):
    rows: Sequence[Row]  # those that the simplex needs
    forbidding: list[Row]  # ceilings of zero
    barred: dict[int, frozenset[int]]  # by agent, the objects that those forbid her
    only_ceilings: bool  # whether giving an agent less can never break one of `rows`


def _forbidden_objects(forbidding: Sequence[Row]) -> dict[int, frozenset[int]]:
    """By agent, the objects in these rows. Agents with the same objects share one set."""
    barred: dict[int, frozenset[int]] = {}
    for crowd, weights in (block for row in forbidding for block in row.blocks):
        items = frozenset(weights)
        joined: dict[frozenset[int] | None, frozenset[int]] = {None: items}
        for agent in crowd:
            if (before := barred.get(agent)) not in joined:
                joined[before] = items.union(before or ())
            barred[agent] = joined[before]
    return barred


def _is_full_hand(instance: Instance, row: Row) -> bool:
    """Whether a floor gives some agents their whole demand, of several seats, among its objects."""
    if row.kind != "min" or len(row.blocks) != 1 or instance.permitted:
        return False
    crowd, weights = row.blocks[0]
    wanted = instance.total_demand(crowd)
    return wanted > len(crowd) and row.bound == -wanted and set(weights.values()) == {-1}


def as_bar(instance: Instance, row: Row) -> Row:
    """Such a floor as a ceiling of zero on all other objects, which takes the same multiplier."""
    if not _is_full_hand(instance, row):
        return row
    crowd, weights = row.blocks[0]
    if f"max: {row.name}" in instance.row_index:
        return row  # its label is taken
    others = {item: 1 for item in range(len(instance.objects)) if item not in weights}
    return Row("max", row.name, ((crowd, others),), 0) if others else row


def with_full_hands(instance: Instance, presolved: Presolved) -> Presolved:
    """Treat each such floor, as a later round has them, as a bar on all other objects."""
    stored = stored_rows(presolved.rows)
    hands = {row.label: row for row in stored if _is_full_hand(instance, row)}
    if not hands:
        return presolved
    barred = dict(presolved.barred)
    everything = frozenset(range(len(instance.objects)))
    for row in hands.values():
        crowd, weights = row.blocks[0]
        others = everything.difference(weights)
        for agent in crowd:
            barred[agent] = others | barred[agent] if agent in barred else others
    rest = [row for row in stored if row.label not in hands]
    only_ceilings = all(
        row.bound >= 0 and all(min(weights.values()) > 0 for _, weights in row.blocks)
        for row in rest
    )
    rows = presolved.rows.after(rest) if type(presolved.rows) is CappedRows else rest
    return Presolved(rows, [*presolved.forbidding, *hands.values()], barred, only_ceilings)


def presolve(instance: Instance) -> Presolved:
    width = len(instance.objects)
    selector = len(instance.agents)
    extremes: dict[int, tuple[Number, Number]] = {}  # by the identity of shared coefficients

    @cache
    def demand(crowd: Crowd) -> int:
        return instance.total_demand(crowd)

    # Every permitted assignment keeps within the supplies.
    listed = bool(instance.permitted) and any(row.kind == "permitted" for row in instance.rows)
    rows = []
    forbidding = []
    only_ceilings = True
    for row in stored_rows(instance.rows):
        most: Number = 0
        positive = True
        for crowd, weights in row.blocks:
            if id(weights) not in extremes:
                values = set(weights.values())
                everywhere = len(weights) == width and selector not in crowd
                top = max(values) if everywhere else max(0, *values)
                extremes[id(weights)] = min(values), top
            least, top = extremes[id(weights)]
            most += top * demand(crowd)
            positive = positive and (least > 0 or selector in crowd)
        if most <= row.bound or (listed and row.kind in ("supply", "copies")):
            continue
        if positive and row.bound == 0 and (row.stated or len(row.blocks) == 1):
            forbidding.append(row)
        else:
            rows.append(row)
            only_ceilings = only_ceilings and positive and row.bound >= 0
    barred = _forbidden_objects(forbidding)
    if type(instance.rows) is CappedRows:
        return Presolved(instance.rows.after(rows), forbidding, barred, only_ceilings)
    return Presolved(rows, forbidding, barred, only_ceilings)
