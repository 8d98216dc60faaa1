"""The proof that no whole assignment is feasible: a tree of cases, each of them impossible.

The tree rests only on the supplies, and on the constraints that the "conflict" names. The conflict
is *minimal* if, for each of those, some assignment meets the supplies and all the others.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from checkers.core import shapes
from checkers.core.errors import quote, require
from checkers.integer.assignments import add_up, read_assignment
from checkers.integer.cutting_planes import IntegerModel
from checkers.integer.relaxation import check_relaxation
from checkers.integer.tally import OR_ZERO, ConstraintSums, read_classes
from checkers.linear.cases import Refutation
from checkers.model.facts import INSTANCE, Fact, Record
from checkers.model.instance import EXTENSIONS, Instance
from checkers.rule.infeasibility import conflict_facts

UNDERSTOOD = EXTENSIONS


def _check_minimal(sums: ConstraintSums, names: Sequence[str], data: object) -> None:
    require(names, "minimal: there is no conflict")
    instance = sums.instance
    form = shapes.record(data, "minimal", names)
    assignments = [read_assignment(instance, form[name], "minimal") for name in names]
    listed = {tuple((item,) for item in assignment) for assignment in instance.permitted}
    require(not listed or listed.issuperset(assignments), "minimal: an assignment is not permitted")
    _, broken, _ = add_up(sums, [1, *[0] * (len(names) - 1)], assignments)
    conflict = set(names)
    rows = {row.label: row for row in sums.rows}
    for name, labels in zip(names, broken, strict=True):
        for row in map(rows.__getitem__, labels):
            excused = row.name == name or row.name not in conflict
            reason = f"minimal: the assignment without {quote(name)} breaks {quote(row.name)}"
            require(excused and (row.stated or row.kind == OR_ZERO), reason)


def proved(instance: Instance, body: Mapping[str, Any]) -> Record:
    shapes.record(body, "certificate", ("classes", "tree", "conflict"), ["minimal", "relaxation"])
    require(instance.ex_post, 'the instance does not have "ex_post"')
    model = IntegerModel(sums := ConstraintSums(instance), read_classes(sums, body["classes"]))
    done = Refutation()
    model.refute({}, body["tree"], done)
    names = model.constraints_in(done.used)
    require(body["conflict"] == names, "the conflict is not what the tree uses")
    claim = "no whole assignment is feasible, and so no lottery over them"
    facts = [Fact("feasible", False, INSTANCE, claim, {"ex_post": True}, {"conflict": names})]
    if "minimal" in body:
        _check_minimal(sums, names, body["minimal"])
    facts += conflict_facts(names, minimal="minimal" in body)
    if "relaxation" not in body:
        return Record(instance, tuple(facts))
    fact, moves = check_relaxation(model, body["relaxation"])
    return Record(instance, (*facts, fact), evidence={"moves": moves})
