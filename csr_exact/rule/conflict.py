"""Why an instance is infeasible: a minimal conflict, and a smallest relaxation that mends it."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil

from checkers.instance import Instance, Row
from csr_exact.certificates import Json, allocation_json, multipliers_json
from csr_exact.exact import to_fraction
from csr_exact.rule.polytope import Polytope


def refute(instance: Instance, rows: Sequence[Row]) -> dict[str, int] | None:
    """Farkas multipliers by label if these rows cannot all be met."""
    if not all(instance.allowed):
        return {}
    polytope = Polytope(instance, rows)
    farkas = polytope.engine.fill(polytope.add_reserves())
    return None if farkas is None else polytope.labelled(farkas)


def _minimal_conflict(instance: Instance, farkas: dict[str, int]) -> dict[str, int]:
    """Drop each of the user's constraints in turn, and keep it out if the rest still conflict."""
    given = [row for row in instance.rows if not row.stated]
    stated = [row for row in instance.rows if row.stated]
    for name in dict.fromkeys(row.name for row in stated):
        used = {row.name for row in stated if row.label in farkas}
        if name in used:
            others = [row for row in stated if row.name != name and row.name in used]
            farkas = refute(instance, given + others) or farkas
    return farkas


def _smallest_relaxation(instance: Instance, *, only_stated: bool) -> Json:
    """Start with ample relief to spread over the rows, and withdraw it until that blocks."""
    polytope = Polytope(instance, instance.rows)
    engine, reserves = polytope.engine, polytope.add_reserves()
    movable = {
        engine.add_cell({index: -polytope.factors[index]}, family=-1): row
        for index, row in enumerate(instance.rows)
        if row.stated or not only_stated
    }
    relief = engine.add_pool([engine.add_cell({}, family=-1), *movable])
    ample = sum(ceil(r.norm * instance.demand + max(-r.bound, 0)) + 1 for r in movable.values())
    engine.fill({**reserves, relief: ample})
    engine.change_rates({relief: -ample}, 0)
    block = engine.run(1)
    assert block is not None, "the instance is infeasible without relief"
    amounts = {
        movable[cell].label: to_fraction(amount)
        for cell, amount in engine.amounts(relief, block.time).items()
    }
    multipliers = polytope.labelled(block.multipliers)
    unit = max(multipliers.get(row.label, 0) for row in movable.values())
    return {
        "amounts": multipliers_json(amounts),
        "multipliers": multipliers_json({r: Fraction(y, unit) for r, y in multipliers.items()}),
        **allocation_json(instance, polytope.reserve_table(reserves, block.time)),
    }


def infeasibility_proof(instance: Instance, farkas: dict[str, int]) -> Json:
    if not all(instance.allowed):
        return {"conflict": [], "multipliers": {}}
    farkas = _minimal_conflict(instance, farkas)
    names = list(dict.fromkeys(r.name for r in instance.rows if r.stated and r.label in farkas))
    # Constraints can take the blame only if the supplies alone can be met.
    if names and (alone := refute(instance, [row for row in instance.rows if not row.stated])):
        farkas, names = alone, []
    return {
        "conflict": names,
        "multipliers": multipliers_json(farkas),
        "relaxation": _smallest_relaxation(instance, only_stated=bool(names)),
    }
