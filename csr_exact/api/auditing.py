"""`audit` and `explain`."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from checkers import InputError, Instance
from checkers.core import shapes
from checkers.core.jsonfile import read_json
from checkers.core.rationals import Number
from csr_exact.arrays import Array, allocation_of_array
from csr_exact.auditing.auditor import (
    DEFAULT_REQUIRED,
    OUTCOMES,
    Audit,
    audit_instance,
    read_properties,
)
from csr_exact.auditing.precision import DOUBLE_TOLERANCE
from csr_exact.certificates import Json, bare_allocation, record_of, require_valid
from csr_exact.formats.files.faults import Path
from csr_exact.formats.keywords import naming_keywords
from csr_exact.formats.loading import Source, load_instance, load_result
from csr_exact.formats.read.submitted_lottery import load_lottery
from csr_exact.generators.own_axioms import Derivation, Function, split_names
from csr_exact.messages import results
from csr_exact.reports.appeal import answer_appeal
from csr_exact.reports.findings import audit_notes, findings_of
from csr_exact.rule.eating import Progress


def _marginals(instance: Instance, outcomes: list[Json]) -> Json:
    from csr_exact.auditing.ex_post import marginals_json

    return marginals_json(instance, outcomes)


@naming_keywords
def audit(
    instance: Source,
    allocation: Path | Mapping[str, Any] | Sequence[Mapping[str, Any]] | Array,
    *,
    tolerance: Number | float | str | None = None,
    require: str | Function | Iterable[str | Function] = DEFAULT_REQUIRED,
    literal_types: bool = False,
    only_required: bool = False,
    progress: Progress | None = None,
    budget: float | None = None,
) -> Audit:
    """Say which properties an allocation has, with a certificate that has been verified.

    Args:
        instance: The instance: a path, a mapping in the JSON form, or an `Instance`.
        allocation: A path, `{agent: {object: chance}}`, a pandas DataFrame or a NumPy array. Rows
            are agents and columns are objects. A DataFrame is read by its labels, with blanks as
            zeros; an array, or an axis with the default labels, is in the instance's order. It may
            also be a lottery: a list of `{"weight": ..., "assignment": ...}`.
        tolerance: How far each chance may be off. The default is 1e-9 for doubles, and otherwise 0.
        require: The properties that must hold for the audit to pass, as a list or with commas.
            An axiom of your own is a function of one `Unknown` allocation, or its "MODULE:NAME".
        literal_types: Let every constraint split types, even one that can never bind.
        only_required: Skip the kinds of fairness that `require` does not name.
        progress: A function that is called with the part of the work that is done, from 0 to 1.
        budget: The seconds that a search over whole assignments may take. The default is 120.

    Returns:
        An `Audit`, which is true only if every required property holds.

    >>> pair = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a", "b"], "y": ["b", "a"]}}
    >>> audit(pair, {"x": {"b": 1}, "y": {"a": 1}}).holds["efficient"]
    False
    """
    names, own = split_names(require)
    required, problem = read_properties(names, [a.label for a in own]), load_instance(instance)
    derivation = Derivation(own, problem, None)
    given: object = allocation
    if isinstance(allocation, str | os.PathLike):
        given = load_result(allocation, problem)
    elif hasattr(allocation, "ndim"):
        given = allocation_of_array(allocation, problem)
    if isinstance(given, Mapping) and isinstance(unlisted := given.get("unlisted"), list):
        raise InputError(results.NOT_LISTED(names=unlisted).with_remedies(results.ALLOW_UNPLACED))
    lottery = load_lottery(given)
    chances = (
        _marginals(problem, lottery.outcomes)
        if lottery
        else bare_allocation(shapes.mapping(given, "allocation"), problem)
    )
    notes = []
    if lottery and require is DEFAULT_REQUIRED:
        required += (OUTCOMES,)
    if lottery and lottery.doubles:
        tolerance = DOUBLE_TOLERANCE if tolerance is None else tolerance
        notes.append("The weights look like doubles, and were divided by their sum.")
    result = audit_instance(
        problem,
        {"allocation": chances},
        tolerance=tolerance,
        require=required,
        literal_types=literal_types,
        only_required=only_required,
        progress=progress,
        budget=budget,
        lottery=lottery.outcomes if lottery else None,
        hypotheses=derivation.as_json(derivation.complete).get("hypotheses", {}),
    )
    explanations = {
        report.name: "; ".join(report.lines).replace(":; ", ": ")
        for report in findings_of(result.record)
    }
    return replace(result, notes=(*notes, *audit_notes(result)), explanations=explanations)


@naming_keywords
def explain(certificate: Path | Mapping[str, Any], agent: str) -> Json:
    """Say why one agent has the chances that she has, and no more.

    Args:
        certificate: A path or JSON data. It is verified first, and must prove the rule's outcome.
        agent: The agent's name.

    Returns:
        JSON data. "classes" lists her indifference classes, each with its "objects", her "share" so
        far, and the rows that it was "closed_by". "text" says all of it in words.

    >>> import csr_exact
    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
    >>> first = explain(csr_exact.solve(two).certificate, "x")["classes"][0]
    >>> first["share"], first["closed_by"]
    ('1/2', ['supply: a'])
    """
    data = certificate if isinstance(certificate, Mapping) else read_json(certificate)
    return answer_appeal(record_of(require_valid(shapes.mapping(data, "certificate"))), agent)
