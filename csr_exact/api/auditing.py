"""`audit`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from checkers import InputError, Instance
from checkers.audits.optima import TOTAL_SCORE
from checkers.core import shapes
from checkers.core.rationals import Number
from checkers.model.allocation import read_allocation
from checkers.model.facts import NEARBY
from csr_exact.api.inputs import instance_of, submitted_allocation, takes_tables
from csr_exact.arrays import Array, allocation_of_array
from csr_exact.auditing.auditor import Audit, audit_instance, read_properties
from csr_exact.auditing.precision import DOUBLE_TOLERANCE
from csr_exact.auditing.unplaced import refuse_missing_outside
from csr_exact.budget import Budget, TimeBudget
from csr_exact.certificates import Json, bare_allocation
from csr_exact.formats.files.faults import Path
from csr_exact.formats.loading import Source
from csr_exact.formats.read.scores import load_scores
from csr_exact.formats.read.submitted_lottery import SubmittedLottery, load_lottery
from csr_exact.generators.own_axioms import Derivation, Function, split_names
from csr_exact.generators.protocol import module_files
from csr_exact.messages import auditing as texts
from csr_exact.properties import DEFAULT_REQUIRED, OUTCOMES, SEATED
from csr_exact.rule.eating import Progress
from csr_exact.views.audit import with_view

Result = Path | Mapping[str, Any] | Sequence[Mapping[str, Any]] | Array


def _in_order(lottery: SubmittedLottery) -> SubmittedLottery:
    """A numbered list by its numbers. With a gap in those, they could not be equally likely."""
    if len(lottery.numbers) < len(lottery.outcomes) or not all(map(str.isdecimal, lottery.numbers)):
        return lottery._replace(numbers=())
    by_number = dict(zip(map(int, lottery.numbers), lottery.outcomes, strict=True))
    first = min(by_number)
    last = max(by_number)
    if not len(by_number) == len(lottery.outcomes) == last - first + 1:
        raise InputError(texts.NUMBERS_WITH_GAPS(first=str(first), last=str(last)))
    numbers = range(first, last + 1)
    return lottery._replace(
        outcomes=[by_number[n] for n in numbers], numbers=tuple(map(str, numbers))
    )


def _load(
    result: Result, instance: Instance, reading: Mapping[str, Any]
) -> tuple[Mapping[str, Any], SubmittedLottery | None]:
    """The chances that a result gives, and its outcomes if it is a lottery."""
    given = submitted_allocation(result, instance, reading)
    if hasattr(given, "ndim"):
        given = allocation_of_array(given, instance)
    if isinstance(given, Mapping) and isinstance(unlisted := given.get("unlisted"), list):
        refuse_missing_outside(instance, given["allocation"], unlisted)
    lottery = load_lottery(given)
    if lottery is None:
        return bare_allocation(shapes.mapping(given, "allocation"), instance), None

    if lottery.numbers:
        lottery = _in_order(lottery)
    from csr_exact.auditing.ex_post import marginals_json

    return marginals_json(instance, lottery.outcomes), lottery


def _draw(
    instance: Instance, lottery: SubmittedLottery | None, drawn: object, seated: Result | None
) -> Json:
    """The certificate's "drawn"."""
    if drawn is None or seated is None:
        raise InputError(texts.DRAWN_AND_SEATED())
    if lottery is None or not lottery.numbers:
        raise InputError(texts.NOT_NUMBERED())
    first = lottery.numbers[0]
    last = lottery.numbers[-1]
    number = str(drawn).strip().lstrip("0") or "0"
    if number not in lottery.numbers or not str(drawn).strip():
        raise InputError(texts.NUMBER_NOT_LISTED(number=str(drawn), first=first, last=last))
    chances, is_lottery = _load(seated, instance, {})
    final = read_allocation(instance, {"allocation": chances})
    if is_lottery or final.scale != 1:
        raise InputError(texts.SEATED_NOT_A_LIST())

    hands = {}
    for agent, name in enumerate(instance.agents):
        hand = [instance.objects[item] for item in final.units[agent] if item != instance.outside]
        if instance.outside is not None:
            hand += [instance.objects[instance.outside]] * (instance.demands[agent] - len(hand))
        if len(hand) != instance.demands[agent]:
            raise InputError(texts.SEATED_NOT_A_LIST())
        hands[name] = hand[0] if instance.demand == 1 else hand
    return {"first": int(first), "number": int(number), "seated": hands}


def _shown(result: Audit, lottery: SubmittedLottery | None) -> Audit:
    if lottery and lottery.doubles:
        result = replace(result, remarks=result.remarks._replace(scaled_weights=True))
    if lottery and lottery.numbers:
        result = replace(result, remarks=result.remarks._replace(numbers=len(lottery.numbers)))
    return with_view(result)


def _usually_required(
    lottery: SubmittedLottery | None, *, has_scores: bool, has_draw: bool
) -> tuple[str, ...]:
    if has_scores:
        return ("feasible", TOTAL_SCORE)
    if lottery is None:
        return DEFAULT_REQUIRED
    # Equal weights round the chances, which are then seldom quite free of envy.
    if has_draw:
        return ("feasible", OUTCOMES)
    return (*DEFAULT_REQUIRED, OUTCOMES)


def audit_for_draw(
    instance: Instance, chances: Result, tolerance: Number | float | str | None
) -> Audit:
    """Whether a draw can be made from these chances. Even whole ones must keep every bound."""
    allocation, lottery = _load(chances, instance, {})
    if lottery and lottery.doubles and tolerance is None:
        tolerance = DOUBLE_TOLERANCE
    result = audit_instance(
        instance,
        {"allocation": allocation},
        tolerance=tolerance,
        require=["feasible"],
        only_required=True,
        lottery=lottery.outcomes if lottery else None,
        fill_unplaced=True,
    )
    return _shown(result, lottery)


@takes_tables
def audit(
    instance: Source,
    allocation: Result,
    *,
    tolerance: Number | float | str | None = None,
    require: str | Function | Iterable[str | Function] = DEFAULT_REQUIRED,
    literal_types: bool = False,
    only_required: bool = False,
    progress: Progress | None = None,
    budget: Budget = None,
    scores: Path | Mapping[str, Any] | Array | None = None,
    drawn: int | str | None = None,
    seated: Result | None = None,
    **reading: Any,
) -> Audit:
    """Say which properties an allocation has, with a certificate that has been verified.

    Args:
        instance: The instance: a path, a mapping in the JSON form, or an `Instance`.
        allocation: A path, `{agent: {object: chance}}`, a pandas DataFrame or a NumPy array. Rows
            are agents and columns are objects. A DataFrame is read by its labels, with blanks as
            zeros; an array, or an axis with the default labels, is in the instance's order. It may
            also be a final list, `{agent: object}`, or a lottery: a list of
            `{"weight": ..., "assignment": ...}`. If there is an outside option, it goes to whoever
            is not listed, and takes the rest of each row.
        tolerance: How far each chance may be off. The default is 1e-9 for doubles, and otherwise 0.
        require: The properties that must hold for the audit to pass, as a list or with commas.
            An axiom of your own is a function of one `Unknown` allocation, or its "MODULE:NAME".
        literal_types: Let every constraint split types, even one that can never bind.
        only_required: Skip the kinds of fairness that `require` does not name.
        progress: A function that is called with the part of the work that is done, from 0 to 1.
        budget: The seconds that a search over whole assignments may take. The default is 120.
        scores: For "best-total-score": a path, a DataFrame or `{agent: {object: score}}`.
        drawn: If the allocation is a numbered list of outcomes, the number that was drawn.
        seated: The final list that this number is said to have given. It must then be so.

    Returns:
        An `Audit`, which is true only if every required property holds.

    >>> pair = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a", "b"], "y": ["b", "a"]}}
    >>> audit(pair, {"x": {"b": 1}, "y": {"a": 1}}).holds["efficient"]
    False
    """
    names, own = split_names(require)
    required = read_properties(names, [axiom.label for axiom in own])
    limit = TimeBudget.of(budget)
    problem = instance_of(instance, reading, limit)
    derivation = Derivation(own, problem, None)
    chances, lottery = _load(allocation, problem, reading)
    if require is DEFAULT_REQUIRED:
        required = _usually_required(
            lottery, has_scores=scores is not None, has_draw=drawn is not None
        )
    draw = None
    if drawn is not None or seated is not None:
        draw = _draw(problem, lottery, drawn, seated)
        required = tuple(dict.fromkeys((*required, SEATED)))
    if lottery and lottery.doubles and tolerance is None:
        tolerance = DOUBLE_TOLERANCE
    result = audit_instance(
        problem,
        {"allocation": chances},
        tolerance=tolerance,
        require=required,
        literal_types=literal_types,
        only_required=only_required,
        progress=progress,
        budget=limit,
        lottery=lottery.outcomes if lottery else None,
        hypotheses=derivation.as_json(derivation.complete).get("hypotheses", {}),
        fill_unplaced=True,
        may_be_drawn=lottery is None,
        scores=None if scores is None else load_scores(scores, problem),
        drawn=draw,
    )
    return _shown(result, lottery)


def efficiency_proof(result: Audit) -> Iterable[str] | None:
    """The lines of the proof of efficiency in the VIPR format, if the audit has such a proof."""
    from csr_exact.reports.vipr import vipr_lines

    record = result.record
    if "prices" not in record.evidence:
        return None
    instance = record.evidence["types"].instance
    return vipr_lines(instance, record.allocations[NEARBY], record.evidence["prices"])


def axiom_files(names: Iterable[str | None]) -> list[str]:
    """The files that any names of the form MODULE:NAME stand for, which no output may replace."""
    return module_files(names)
