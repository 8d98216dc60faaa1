"""The proof that no lottery over feasible whole assignments gives an allocation.

Each outcome of such a lottery would give agents only objects that the allocation gives them, and
would meet exactly each row that the allocation meets exactly. The proof is a sum that is smaller in
every such outcome than the allocation needs it to be on average. It has one of three forms:

- a "row" whose value is beyond any that a whole assignment may take;
- "costs", which are tried on every such assignment;
- a "cut" on some "classes" of agents, with its tree of cases.
"""

from collections.abc import Mapping
from fractions import Fraction
from math import gcd, lcm
from typing import Any

from checkers.core import shapes
from checkers.core.errors import require
from checkers.core.rationals import Number
from checkers.integer.assignments import feasible_assignments
from checkers.integer.cutting_planes import Cut, IntegerModel
from checkers.integer.tally import ConstraintSums, read_classes
from checkers.linear.cases import Refutation
from checkers.lotteries.hierarchy import coefficients
from checkers.lotteries.lottery import subject_record
from checkers.model.allocation import Allocation, read_allocation
from checkers.model.facts import SUBMITTED, Fact, Record
from checkers.model.feasibility import row_slacks
from checkers.model.instance import EXTENSIONS, Instance
from checkers.model.rows import Row

UNDERSTOOD = EXTENSIONS
Json = Mapping[str, Any]


def needs_fractions(row: Row, slack: Number, scale: int) -> bool:
    """Whether the row's value is beyond any that a deterministic assignment may take.

    Those values are multiples of the coefficients' greatest common divisor.
    """
    weights = coefficients(row)
    unit = Fraction(gcd(*(a.numerator for a in weights)), lcm(*(a.denominator for a in weights)))
    return bool(unit) and slack < row.bound % unit * scale


def _check_costs(instance: Instance, allocation: Allocation, data: object) -> None:
    """Every assignment that a lottery could use costs more than the lottery's average would."""
    costs = read_allocation(instance, {"allocation": data}).units[: len(instance.agents)]
    average = sum(
        c * allocation.units[i].get(o, 0) for i, row in enumerate(costs) for o, c in row.items()
    )
    for assignment in feasible_assignments(instance, allocation.units):
        cost = sum(costs[i].get(o, 0) for i, items in enumerate(assignment) for o in items)
        require(cost * allocation.scale > average, "a feasible assignment is not dearer")


def face_model(sums: ConstraintSums, allocation: Allocation, classes: object) -> IntegerModel:
    """The whole assignments that give agents only what the allocation gives them."""
    members = read_classes(sums, classes)
    held = allocation.units
    alike = all(held[i].keys() == held[agents[0]].keys() for agents in members for i in agents)
    require(alike, "classes: the agents of a class must have chances of the same objects")
    return IntegerModel(sums, members, held)


def check_violated(model: IntegerModel, cut: Cut, allocation: Allocation) -> None:
    counts = model.expected(allocation)
    beyond = sum(a * counts[v] for v, a in cut.terms.items()) > cut.bound * allocation.scale
    require(beyond, "the allocation meets the cut, which so refutes nothing")


def proof_keys(holder: Json) -> tuple[str, ...]:
    if "row" in holder:
        return ("row",)
    if "cut" in holder:
        return ("classes", "cut")
    return ("costs",)


def check_proof(instance: Instance, allocation: Allocation, holder: Json, subject: str) -> Fact:
    claim = f"no lottery over feasible deterministic assignments gives {subject}"
    if "cut" in holder:
        model = face_model(ConstraintSums(instance), allocation, holder["classes"])
        cut = model.read_cut(holder["cut"], Refutation(), model.face(allocation))
        check_violated(model, cut, allocation)
    elif "costs" in holder:
        _check_costs(instance, allocation, holder["costs"])
    else:
        index = shapes.lookup(instance.row_index, holder["row"], "row", "row")
        row = instance.rows[index]
        slack = row_slacks(instance, allocation)[index]
        binding = row.kind != "permitted" and not instance.is_on_average(row)
        beyond = binding and needs_fractions(row, slack, allocation.scale)
        require(beyond, "whole assignments can reach that value")
        claim += f": none of them comes as near to {row.describe()}"
        return Fact("implementable", False, SUBMITTED, claim, witness={"row": row.label})
    return Fact("implementable", False, SUBMITTED, claim)


def proved(instance: Instance, body: Json) -> Record:
    # With `ex_post` the allocation is thus infeasible, and no steps can make it the rule's.
    optional = ["weights"] if instance.ex_post else ["steps", "weights", "cuts"]
    shapes.record(body, "certificate", ("allocation", *proof_keys(body)), optional)
    record, subject = subject_record(instance, body)
    fact = check_proof(instance, record.allocations[SUBMITTED], body, subject)
    if instance.ex_post:
        infeasible = Fact("feasible", False, SUBMITTED, 'so with "ex_post" it is not feasible')
        return Record(instance, (fact, infeasible), record.allocations)
    return record.led_by(fact)
