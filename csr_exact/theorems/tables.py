"""Exact allocations, with their evidence, as the entries of a possibility certificate."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement, product
from math import factorial

import numpy as np

from checkers import Instance
from checkers.core.errors import FalseClaimError, require
from checkers.core.rationals import Number, number_text
from checkers.integer.assignments import Assignment
from checkers.model.allocation import read_allocation
from checkers.model.feasibility import check_feasible
from checkers.properties import pareto
from checkers.properties.axioms import BY_TYPE
from checkers.theorems import possibility
from csr_exact.auditing import efficiency
from csr_exact.auditing.implied import implied_rows
from csr_exact.budget import UndecidedError
from csr_exact.certificates import Json, allocation_json, envelope, multipliers_json
from csr_exact.integer.packing import Cells, mixture
from csr_exact.messages import theory as texts
from csr_exact.theorems.cost import TABLE_WORK, most_entries
from csr_exact.theorems.orbits import Code, ProfileOrbits
from csr_exact.theorems.question import Question
from csr_exact.theorems.rationalise import Equation, rationalised
from csr_exact.theorems.relaxation import TOLERANCE, Vector
from csr_exact.theorems.solver import SmtSolver


def _lottery(assignments: Sequence[Assignment], cells: Cells) -> dict[int, Fraction]:
    weights = mixture(assignments, cells).weights
    require(weights, "the allocation is no lottery over these assignments")
    return weights


def entry(instance: Instance, axioms: Sequence[str], cells: Cells) -> Json:
    """Raises `FalseClaimError` unless the allocation has the axioms that speak of it alone."""
    rows: list[dict[int, str]] = [{} for _ in instance.listed]
    for (agent, item), amount in cells.items():
        rows[agent][item] = number_text(amount)
    if instance.permitted:
        listed = [tuple((item,) for item in assignment) for assignment in instance.permitted]
        weights = _lottery(listed, cells).items()
        rows[-1] = {len(instance.objects) + n: number_text(weight) for n, weight in weights}
    form = allocation_json(instance, rows)
    allocation = read_allocation(instance, form)
    tight = [slack == 0 for slack in check_feasible(instance, allocation)]
    if "efficient" in axioms:
        found = efficiency.search(instance, allocation.units, tight)
        if not isinstance(found, efficiency.Prices):
            raise FalseClaimError("it is not efficient")
        form["prices"] = [multipliers_json(found.multipliers)]
    if "ex-post-efficient" in axioms:
        optimal = pareto.optimal_assignments(instance)
        form["lottery"] = [
            {
                "weight": number_text(weight),
                "assignment": {
                    name: [instance.objects[item] for item in items]
                    for name, items in zip(instance.agents, optimal[position], strict=True)
                },
            }
            for position, weight in _lottery(optimal, cells).items()
        ]
    if any(axiom in BY_TYPE for axiom in axioms) and (implied := implied_rows(instance)):
        form["implied"] = implied
    possibility.check_entry(instance, axioms, form)
    return form


def exact_entries(solver: SmtSolver, point: Vector) -> list[Json]:
    """An entry for each of the solver's profiles, which together meet every premise exactly."""
    encoding = solver.encoding
    profiles = solver.layout.profiles
    variables = (np.array(profiles)[:, None] * encoding.cells + np.arange(encoding.cells)).ravel()
    guess = {int(variables[n]): float(point[n]) for n in np.flatnonzero(point > TOLERANCE)}
    atoms = {a: encoding.atoms[a] for r in solver.formulas for each in r.alternatives for a in each}

    def excess(values: Mapping[int, Number] | Mapping[int, float], atom: int) -> Number | float:
        form, sign, bound, _ = atoms[atom]
        return sign * sum(c * values[v] for v, c in encoding.forms[form] if v in values) - bound

    def tight() -> Iterator[Equation]:
        for atom, (form, sign, bound, _) in atoms.items():
            if abs(float(excess(guess, atom))) < TOLERANCE / 10:
                yield dict(encoding.forms[form]), sign * bound

    for values in rationalised(guess, tight()):
        gaps = ((atom, excess(values, atom)) for atom in atoms)
        true = {atom for atom, gap in gaps if gap < 0 or not (gap or atoms[atom].strict)}
        if all(any(map(true.issuperset, formula.alternatives)) for formula in solver.formulas):
            cells: dict[int, dict[tuple[int, int], Fraction]] = {p: {} for p in profiles}
            for variable, amount in values.items():
                profile, place = divmod(variable, encoding.cells)
                cell = divmod(place, encoding.columns)
                if amount and cell[0] < len(encoding.question.setting.agents):
                    cells[profile][cell] = amount
            axioms = encoding.question.axioms
            try:
                return [entry(encoding.at(p).instance, axioms, cells[p]) for p in profiles]
            except FalseClaimError:
                continue
    raise UndecidedError(texts.SOLUTION_NOT_EXACT())


def every_class(
    classes: ProfileOrbits, axioms: Sequence[str], most: int, work: int = TABLE_WORK
) -> list[int] | None:
    """The classes of the whole domain, unless they are more than `most`, or too many to check."""
    domain = classes.domain
    group = len(classes.of_agents) * len(classes.of_objects)
    most = min(most, most_entries(domain, axioms, group, work))
    if domain.size > most * group:
        return None
    rankings = range(len(classes.rankings))
    sorted_only = len(classes.of_agents) == factorial(domain.agents)
    codes: Iterable[Code] = product(rankings, repeat=domain.agents)
    if domain.listed:
        codes = map(classes.code, domain.listed)
    elif sorted_only:
        codes = combinations_with_replacement(rankings, domain.agents)
    numbers = list(dict.fromkeys(map(classes.number, codes)))
    return numbers if len(numbers) <= most else None


def certificate(
    question: Question, classes: ProfileOrbits | None, entries: Mapping[int, Json]
) -> Json:
    if classes is None:
        return envelope("possibility", question.setting, question.in_full() | entries[0])
    profiles = {number: classes.profile(classes.codes[number]) for number in entries}
    table = [{"profile": classes.domain.profile_json(p), **entries[n]} for n, p in profiles.items()]
    return envelope("possibility", question.setting, question.in_full() | {"table": table})
