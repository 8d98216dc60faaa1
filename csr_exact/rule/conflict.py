"""Why an instance is infeasible: a minimal conflict, and a smallest relaxation that mends it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import cache
from math import ceil

from checkers.core.errors import LimitError
from checkers.core.rationals import Number
from checkers.model.instance import Instance
from checkers.model.rows import CappedRows, Row, stored_rows
from checkers.rule.infeasibility import (
    alike,
    movable_rows,
    with_all_caps,
    with_only,
)
from csr_exact.certificates import Json, allocation_json, multipliers_json
from csr_exact.deletion_filter import deletion_filter
from csr_exact.exact import to_fraction
from csr_exact.rule.by_flow import refute_by_counting
from csr_exact.rule.polytope import OWN_KINDS, Polytope
from csr_exact.rule.presolve import as_bar

COUNTED_CELLS = 100_000
COUNTED_OBJECTS = 400
MINIMALITY_WORK = 60_000_000  # past this, the proof that a conflict is minimal is left out


@dataclass(frozen=True, eq=False, repr=False)
class FlexibleInstance(Instance):
    """An instance whose author has said how far each bound may give way.

    That bears on advice alone, so it is no part of the JSON form, or of the digest.
    """

    flex: Mapping[str, Number] = field(default_factory=dict)  # by label; other rows may not move


def with_flex(instance: Instance, flex: Mapping[str, Number]) -> FlexibleInstance:
    own = {each.name: getattr(instance, each.name) for each in fields(Instance) if each.init}
    return FlexibleInstance(**own, flex=flex)


class UnblamedInstance(Instance):
    """An instance for which any proof of a conflict will do, with no search for the smallest."""


def without_blame(instance: Instance) -> UnblamedInstance:
    own = {each.name: getattr(instance, each.name) for each in fields(Instance) if each.init}
    result = UnblamedInstance(**own)
    object.__setattr__(result, "unedited", instance.unedited)
    return result


def refute(instance: Instance, rows: Sequence[Row]) -> dict[str, int] | None:
    """Farkas multipliers by label if these rows cannot all be met."""
    if not all(instance.allowed):
        return {}
    labels = {}
    if isinstance(instance, UnblamedInstance):
        # The simplex method takes far longer over the floors that keep whole hands of seats.
        stored = stored_rows(rows)
        bars = [as_bar(instance, row) for row in stored]
        labels = {bar.label: row.label for bar, row in zip(bars, stored, strict=True)}
        rows = rows.after(bars) if isinstance(rows, CappedRows) else bars
    polytope = Polytope(instance, rows, OWN_KINDS)
    farkas = polytope.engine.fill(polytope.add_reserves())
    if farkas is None:
        return None
    return {labels.get(label, label): y for label, y in polytope.labelled(farkas).items()}


def _point(instance: Instance) -> Json | dict[str, int]:
    """A feasible allocation, without rows that repeat a like agent's; or Farkas multipliers."""
    polytope = Polytope(instance, instance.rows, OWN_KINDS)
    reserves = polytope.add_reserves()
    if (farkas := polytope.engine.fill(reserves)) is not None:
        return polytope.labelled(farkas)
    table = polytope.reserve_table(reserves, 0)
    same = {i for first, *rest in alike(instance) for i in rest if table[i] == table[first]}
    point = allocation_json(instance, [{} if i in same else row for i, row in enumerate(table)])
    return point | {"allocation": {a: row for a, row in point["allocation"].items() if row}}


def _names(instance: Instance, farkas: dict[str, int]) -> list[str]:
    rows = (instance.rows[n] for n in sorted(map(instance.row_index.__getitem__, farkas)))
    return list(dict.fromkeys(row.name for row in rows if row.stated))


def _minimal_conflict(instance: Instance, farkas: dict[str, int]) -> tuple[dict[str, int], Json]:
    """The multipliers of a minimal conflict, and the proof that it is minimal.

    That proof has, for each constraint in the conflict, an allocation that meets the others.
    """

    most = MINIMALITY_WORK // (instance.size + len(instance.agents) + 8 * len(instance.rows))

    @cache
    def attempt(names: frozenset[str]) -> Json:
        return _point(with_only(instance, names))

    def is_spent() -> bool:
        """The search may cost twice what the proof may."""
        return attempt.cache_info().currsize > 2 * most

    def refute_rest(rest: list[str], _: str) -> list[str] | None:
        nonlocal farkas
        if is_spent() or "allocation" in (found := attempt(frozenset(rest))):
            return None
        farkas = found
        return _names(instance, farkas)

    names = deletion_filter(_names(instance, farkas), refute_rest)
    if len(names) > most or is_spent():
        return farkas, {}
    return farkas, {name: attempt(frozenset(names) - {name}) for name in names}


def _least_moves(instance: Instance, room: Mapping[int, Number | None]) -> Json | None:
    """The least total by which these rows' bounds must move, each within its room; with a proof.

    A pool starts with more than enough slack to spread over the bounds, and shrinks until it is
    blocked. A row with limited room gets a further row, which caps its part of the pool.
    """
    polytope = Polytope(instance, [*_room_rows(room), *instance.rows], ("cap",))
    caps = {row: cap for cap, row in enumerate(r for r, most in room.items() if most is not None)}
    engine = polytope.engine
    reserves = polytope.add_reserves()
    cells: dict[int, int] = {}
    for row in room:
        column = {len(caps) + row: -polytope.factors[len(caps) + row]}
        cells[engine.add_cell(column | ({caps[row]: 1} if row in caps else {}), family=-1)] = row
    relief = engine.add_pool([engine.add_cell({}, family=-1), *cells])
    rows = [instance.rows[row] for row in room]
    ample = sum(ceil(r.norm * instance.demand + max(-r.bound, 0)) + 1 for r in rows)
    if not rows or engine.fill({**reserves, relief: ample}) is not None:
        return None
    engine.change_rates({relief: -ample}, 0)
    block = engine.run(1)
    assert block is not None, "the instance is infeasible without relief"
    amounts = {
        instance.rows[cells[cell]].label: to_fraction(amount)
        for cell, amount in engine.amounts(relief, block.time).items()
    }
    multipliers = polytope.labelled(block.multipliers)
    # The unit is what one more of relief would be worth, net of the price of its room.
    unit = max(
        multipliers.get(instance.rows[row].label, 0) - multipliers.pop(f"room: {row}", 0)
        for row in room
    )
    return {
        "amounts": multipliers_json(amounts),
        "multipliers": multipliers_json({r: Fraction(y, unit) for r, y in multipliers.items()}),
        **allocation_json(instance, polytope.reserve_table(reserves, block.time)),
    }


def _room_rows(room: Mapping[int, Number | None]) -> list[Row]:
    return [Row("room", str(row), (), most) for row, most in room.items() if most is not None]


def _smallest_relaxation(instance: Instance, *, supplies: bool) -> Json | None:
    room = dict.fromkeys(sorted(movable_rows(instance, supplies=supplies)))
    try:
        instance = with_all_caps(instance) if supplies else instance
    except LimitError:
        return None
    return _least_moves(instance, room)


def _relaxation_within(instance: FlexibleInstance) -> Json:
    """A smallest relaxation within the instance's limits, or the proof that there is none."""
    flex = instance.flex
    limits = {"limits": multipliers_json(instance.flex)}
    if found := _least_moves(instance, {instance.row_index[r]: most for r, most in flex.items()}):
        return limits | found
    loosest = [row._replace(bound=row.bound + flex.get(row.label, 0)) for row in instance.rows]
    return limits | {"multipliers": multipliers_json(refute(instance, loosest) or {})}


def counting_proof(instance: Instance) -> Json | None:
    """If a large instance's totals do not add up, a proof with no search for what to blame."""
    size = len(instance.agents) * len(instance.objects)
    if size < COUNTED_CELLS or len(instance.objects) < COUNTED_OBJECTS or instance.demand == 1:
        return None
    farkas = refute_by_counting(instance)
    return farkas and {
        "conflict": _names(instance, farkas),
        "multipliers": multipliers_json(farkas),
    }


def infeasibility_proof(instance: Instance, farkas: dict[str, int]) -> Json:
    if not all(instance.allowed):
        return {"conflict": [], "multipliers": {}}
    if isinstance(instance, UnblamedInstance):
        return {"conflict": _names(instance, farkas), "multipliers": multipliers_json(farkas)}
    farkas, points = _minimal_conflict(instance, farkas)
    names = _names(instance, farkas)
    proof: Json = {"conflict": names, "multipliers": multipliers_json(farkas)}
    if instance.ex_post:
        # A point that meets the rows need not be a lottery over whole assignments.
        return proof
    relaxation = None
    if isinstance(instance, FlexibleInstance):
        relaxation = _relaxation_within(instance)
    elif names:
        relaxation = _smallest_relaxation(instance, supplies=False)
    relaxation = relaxation or _smallest_relaxation(instance, supplies=True)
    extras = {"minimal": points, "relaxation": relaxation}
    return proof | {key: value for key, value in extras.items() if value}
