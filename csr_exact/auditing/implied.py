"""Find rows that split agents into types although the other rows already imply them."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from checkers import Instance
from checkers.core.rationals import Number
from checkers.model.rows import Crowd, stored_rows
from checkers.rule.redundancy import idle_rows, proof_by_supplies
from csr_exact.certificates import Json, multipliers_json
from csr_exact.rule.polytope import Polytope

# Each test is an LP. They stop once the cells of all the LPs so far add up to this.
SEARCH_CELLS = 200_000


def _proof(
    instance: Instance, target: int, aside: set[int]
) -> tuple[dict[str, Fraction] | None, int]:
    """Multipliers that derive the target row from the others, or None; and the size of the LP.

    The LP asks for the row to be exceeded by a growing amount. If it cannot even start, its
    multipliers are the proof.
    """
    row = instance.rows[target]
    others = [r for n, r in enumerate(instance.rows) if n != target and n not in aside]
    polytope = Polytope(instance, [*others, row.negated()])
    engine = polytope.engine
    masses = polytope.add_reserves()
    excess = engine.add_pool([engine.add_cell({len(others): 1}, family=-1)])
    found = engine.fill(masses)
    if found is None:
        engine.change_rates({excess: 1}, 0)
        block = engine.run(1)
        found = block.multipliers if block and block.time == 0 else {}
    multipliers = polytope.labelled(found)
    unit = multipliers.pop(row.label, 0)
    proof = {label: Fraction(y, unit) for label, y in multipliers.items()} if unit else None
    return proof, len(polytope.item_of) + len(others)


class ImpliedRows(NamedTuple):
    proofs: list[Json]  # for `read_set_aside`, beyond the rows that it finds by itself
    untested: list[int]  # rows that the budget did not reach, and that may be implied too


def implied_rows(instance: Instance) -> list[Json]:
    return search_implied(instance).proofs


def search_implied(instance: Instance, cells: int = SEARCH_CELLS) -> ImpliedRows:
    """Test the rows that split agents into types, until the LPs have used up `cells`."""
    untested: list[int] = []
    aside = set(idle_rows(instance))
    proofs = []
    spent = 0
    everyone = frozenset(range(len(instance.agents)))
    # Once one row on these crowds stays, setting aside another would merge no types.
    separated: set[Crowd] = {everyone}
    candidates = [
        n for n, row in enumerate(stored_rows(instance.rows)) if row.stated and n not in aside
    ]
    # Rows on few agents go first: of two that imply each other, the broader should stay.
    candidates.sort(key=lambda n: sum(len(crowd) for crowd, _ in instance.rows[n].blocks))
    if all(instance.allowed):
        for index in candidates:
            crowds = [crowd for crowd, _ in instance.rows[index].blocks]
            if separated.issuperset(crowds):
                continue
            proof: Mapping[str, Number] | None
            if by_supplies := proof_by_supplies(instance, index):
                proof = {instance.rows[row].label: y for row, y in by_supplies.items()}
            else:
                if spent + len(instance.cohorts) * len(instance.objects) >= cells:
                    untested.append(index)
                    continue
                proof, size = _proof(instance, index, aside)
                spent += size * max(1, len(instance.rows) // 25)
            if proof is None:
                separated.update(crowds)
            else:
                aside.add(index)
                proofs.append(
                    {"row": instance.rows[index].label, "multipliers": multipliers_json(proof)}
                )
    return ImpliedRows(proofs, untested)
