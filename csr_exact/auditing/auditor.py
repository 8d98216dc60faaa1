"""Audit an allocation from any source."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from checkers import InputError, Instance, Record, Verdict
from checkers.audits.audit import Audited
from checkers.audits.maximin import MAXIMIN, counted_objects
from checkers.audits.objectives import read_scores
from checkers.audits.optima import TOTAL_SCORE
from checkers.audits.published import for_one_list
from checkers.audits.stability import STABILITY, Market, seats_of, stability_verdict
from checkers.core import shapes
from checkers.core.rationals import Number, decimal_text, read_number
from checkers.lotteries.conditions import PLACING
from checkers.model.allocation import Allocation, read_allocation, shares
from checkers.model.facts import SUBMITTED
from checkers.model.feasibility import row_slacks, violations
from checkers.properties.agent_types import Types
from checkers.properties.axioms import AXIOMS, BY_TYPE
from checkers.properties.hypotheses import read_hypotheses
from checkers.requirements import read_names
from csr_exact import notebook
from csr_exact.arrays import AllocationArrays
from csr_exact.auditing import precision
from csr_exact.auditing.implied import search_implied
from csr_exact.auditing.unplaced import Completed, with_unplaced
from csr_exact.auditing.verdicts import RoundingEffect, VerdictSearch
from csr_exact.budget import Budget
from csr_exact.certificates import (
    InternalError,
    Json,
    as_instance,
    bare_allocation,
    confirm,
    envelope,
    record_of,
)
from csr_exact.messages import auditing as texts
from csr_exact.messages.names import unknown_name
from csr_exact.properties import DEFAULT_REQUIRED, OUTCOMES, REQUIRABLE, SEATED
from csr_exact.results import ShownResult
from csr_exact.rule.eating import Progress
from csr_exact.rule.solver import InfeasibleError, find_outcome

if TYPE_CHECKING:
    from csr_exact.views.audit import AuditView

# Weak envy and extended PS cost more than linear time, so past this they are run only if required.
SMALL_AUDIT_CELLS = 12_000


class Diagnostics(NamedTuple):
    """What the audit noticed besides its verdicts. None of it is in the certificate."""

    doubles: bool = False  # the tolerance was chosen because the numbers look like doubles
    infeasible: str | None = None  # the verifier's words, if the instance has no allocation
    rounding: RoundingEffect | None = None
    passes_if_rounded: bool = False  # allowing for that rounding, all that is required holds
    scaled_weights: bool = False  # a lottery's weights were doubles, and were divided by their sum
    unlisted: int = 0  # agents with no row, who were given the outside option
    short: int = 0  # agents who were given the rest of their row as the outside option
    # Set if it passes only by a tolerance that can hide a whole chance: the one to use.
    fitting_tolerance: Fraction | None = None
    numbers: int = 0  # how many equally likely outcomes a numbered list has


@dataclass(frozen=True, repr=False)
class Audit(AllocationArrays, ShownResult):
    """The verdicts on one allocation, as `audit` returns them. It is true only if it passed.

    Attributes:
        passed: Whether every required property holds, and not only by too wide a tolerance.
        holds: For each property, True, False, or None if it is undecided.
        explanations: For each property, what it means or why it fails, in plain words.
        properties: For each property, "holds" and the proof or witness, as JSON data.
        required: The properties that had to hold.
        types: The agents' names, in a list for each type.
        notes: Advice, such as that numbers were rounded. `remarks` has the same as data.
        reservations: What a pass does not show, such as that nobody was compared.
        view: All that the command line and the page show, as data.
        record: The facts and the evidence that the verifier checked.
        instance: The instance.
        certificate: The proof, as JSON data for `verify`.
        verdict: The verifier's verdict on that certificate.

    >>> import csr_exact
    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
    >>> result = csr_exact.audit(two, {"x": {"a": 1}, "y": {"b": 1}})
    >>> result
    <Audit: FAILED on same-type-envy-free>
    >>> print(result.explanations["envy-free"].partition(".")[0])
    agent "y" envies agent "x", who has 1 more of the first choice ("a")
    """

    instance: Instance
    certificate: Json
    verdict: Verdict
    required: tuple[str, ...]
    notes: tuple[str, ...]
    remarks: Diagnostics = field(default_factory=Diagnostics)
    explanations: Mapping[str, str] = field(default_factory=dict)
    reservations: tuple[str, ...] = ()
    _view: "AuditView | None" = None

    def __repr__(self) -> str:
        return f"<Audit: {self._summary}>"

    def __bool__(self) -> bool:
        return self.passed

    @property
    def view(self) -> "AuditView":
        assert self._view is not None, "only `csr_exact.audit` puts an audit into words"
        return self._view

    @property
    def properties(self) -> dict[str, Json]:
        """By property, `"holds"` and the proof or witness."""
        return dict(self.certificate["properties"])

    @property
    def holds(self) -> dict[str, bool | None]:
        return {fact.name: fact.holds for fact in self.record.facts}

    @property
    def record(self) -> Record:
        return record_of(self.verdict)

    @property
    def passed(self) -> bool:
        is_too_wide = self.remarks.fitting_tolerance is not None
        return all(self.holds[name] for name in self.required) and not is_too_wide

    @property
    def types(self) -> list[list[str]]:
        return list(self.certificate["types"])

    @cached_property
    def audited(self) -> Audited:
        return Audited(self.instance, self.certificate)

    def separator(self, first: str, second: str) -> str | None:
        """Say why two agents are of different types.

        Args:
            first: One agent's name.
            second: The other's.

        Returns:
            A row that treats them differently, in words; or None if they are of one type.

        >>> import csr_exact
        >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
        >>> cap = {"name": "cap", "agents": ["x"], "objects": ["a"], "max": 0}
        >>> result = csr_exact.audit({**two, "constraints": [cap]}, {"x": {"b": 1}, "y": {"a": 1}})
        >>> result.separator("x", "y")
        'the ceiling of "cap"'
        """
        pair = (
            shapes.lookup(self.instance.agent_index, n, "agents", "agent") for n in (first, second)
        )
        types: Types = self.record.evidence["types"]
        return types.separator(*pair)

    def _chances(self) -> Allocation:
        return self.record.allocations[SUBMITTED]

    @property
    def _summary(self) -> str:
        failed = [name for name in self.required if not self.holds[name]]
        if failed:
            return f"FAILED on {', '.join(failed)}"
        tolerance = self.record.evidence["tolerance"]
        if not self.passed:
            return f"FAILED, as a tolerance of {decimal_text(tolerance)} is too wide"
        line = f"PASSED within {decimal_text(tolerance)}" if tolerance else "PASSED"
        return f"{line}, with reservations" if self.reservations else line

    def _repr_html_(self) -> str:
        words = {True: "holds", False: "FAILS", None: "undecided"}
        rows = []
        for name in dict.fromkeys([*self.required, *self.holds]):
            required = "yes"
            verdict = words[self.holds[name]]
            if name not in self.required:
                required = ""
                if self.holds[name] is False:
                    verdict = texts.DOES_NOT_HOLD()
            rows.append((name, required, verdict, self.explanations.get(name, "")))
        head = ("property", "required", "verdict", "in plain words")
        return notebook.table(self._summary, head, rows, len(rows), self.reservations + self.notes)


def read_properties(names: str | Iterable[str], labels: Collection[str] = ()) -> tuple[str, ...]:
    """`labels` are those of the user's own axioms."""
    chosen = read_names(names)
    for name in (name for name in chosen or ("",) if name not in labels):
        if name not in REQUIRABLE and name in AXIOMS:
            raise InputError(texts.NOT_OF_AN_ALLOCATION(name=name))
        if name not in REQUIRABLE:
            fault = unknown_name("property", name, REQUIRABLE)
            raise InputError(texts.UNKNOWN_PROPERTY(fault=fault, known=REQUIRABLE))
    return chosen


def read_tolerance(value: object) -> Number:
    epsilon = read_number(value, "tolerance")
    if not 0 <= epsilon < 1:
        raise InputError(texts.BAD_TOLERANCE())
    return epsilon


def _compare_with_extended_ps(instance: Instance, outcome: Json) -> None:
    from checkers.reference.extended_ps import extended_ps

    if shares(instance, extended_ps(instance)) != shares(
        instance, read_allocation(instance, outcome)
    ):
        raise InternalError("extended PS and the solver disagree")


def _names(instance: Instance, required: Iterable[str], *, only_required: bool) -> set[str]:
    """The properties to decide: those required and, unless `only_required`, the cheap ones."""
    names = set(required)
    if not only_required:
        names |= {"same-type-envy-free", "envy-free", "equal-treatment"}
        if len(instance.agents) * len(instance.objects) <= SMALL_AUDIT_CELLS:
            names.add("weakly-envy-free")
            if instance.unconstrained:
                names.add("extended-ps")
    return names


def _rule_outcome(instance: Instance, progress: Progress | None) -> tuple[Json | None, str | None]:
    """The rule's outcome, if there is one to compare with; or why the instance is infeasible."""
    if instance.priorities:
        return None, None
    try:
        outcome = find_outcome(instance, progress, relaxed=True)
    except InfeasibleError as error:
        return None, str(error)
    return None if instance.ex_post else outcome, None


def _stability(
    instance: Instance, given: Allocation, body: Json, required: Collection[str]
) -> Json:
    """The verdicts on priorities. One that is not required is left out where it is not defined."""
    feasible = body["properties"]["feasible"]["holds"]
    verdicts = {}
    for name in STABILITY:
        if name not in required and not instance.priorities:
            continue
        try:
            Market(instance)
            seats_of(instance, given)
            if feasible and any(violations(instance, given, row_slacks(instance, given))):
                raise InputError(texts.NO_TOLERANCE_FOR_LISTS(name=name))
        except InputError:
            if name in required:
                raise
            continue
        verdicts[name] = (
            stability_verdict(instance, given, name) if feasible else {"holds": feasible}
        )
    return verdicts


class _SearchOptions(NamedTuple):
    one_list: bool
    literal_types: bool
    budget: Budget
    progress: Progress | None


def _check_inputs(instance: Instance, required: Collection[str], given: Json) -> None:
    """Refuse a property that needs something which was not given."""
    if given["lottery"] is None and OUTCOMES in required:
        raise InputError(texts.NEEDS_LOTTERY(name=OUTCOMES))
    if given["drawn"] is None and SEATED in required:
        raise InputError(texts.DRAWN_AND_SEATED())
    if given["scores"] is None and TOTAL_SCORE in required:
        raise InputError(texts.NEEDS_SCORES(name=TOTAL_SCORE))
    if given["scores"] is not None and TOTAL_SCORE not in required:
        raise InputError(texts.IDLE_SCORES(name=TOTAL_SCORE))
    if instance.demand > 1 and MAXIMIN in required:
        raise InputError(texts.MAXIMIN_DEMAND())


def _refuse_maximin_of_list(instance: Instance, given: Allocation) -> None:
    """Whoever lost a fair draw has a chance of 0 in its list, and that is no fault."""
    if given.scale != 1:
        return
    counted = counted_objects(instance)
    has_losers = any(set(own).isdisjoint(given.units[i]) for i, own in enumerate(counted) if own)
    if has_losers or instance.on_average:
        raise InputError(texts.MAXIMIN_OF_LIST())


def _is_drawn_list(instance: Instance, given: Allocation, required: Collection[str]) -> bool:
    """Whether this is one outcome of a lottery whose chances have bounds on average."""
    if MAXIMIN in required:
        _refuse_maximin_of_list(instance, given)
    if given.scale != 1 or not instance.on_average:
        return False
    # No outcome can place more than the most, so each must place just that many.
    averaged = (row for row in instance.rows if instance.is_on_average(row))
    if set(instance.on_average) == {PLACING} and all(row.bound % 1 == 0 for row in averaged):
        return False
    # The rule's own chances may happen to be whole numbers.
    is_feasible = not any(violations(instance, given, row_slacks(instance, given)))
    return not ("serial-rule" in required and is_feasible)


def _may_be_rounding(verdicts: Json, places: int, epsilon: Number, *, doubles: bool) -> bool:
    """Whether to look if a failure is only in the last digits. A chosen tolerance is respected."""
    if doubles:
        return verdicts["feasible"]["holds"] is False
    return places > 0 and not epsilon


def _narrower_tolerance(search: VerdictSearch, record: Record, places: int) -> Fraction | None:
    """The tolerance that rounding explains, if a pass needs a wider one that hides a chance."""
    fitting = precision.fitting_tolerances(places)
    if not record.evidence["hidden"] or record.evidence["gap"] <= fitting[-1]:
        return None
    if not all(record.holds(name) for name in search.required):
        return None
    again = search.verdicts(fitting[-1], search.required)["properties"]
    if all(again[name]["holds"] for name in search.required if name in again):
        return None
    return fitting[0]


def _start_search(
    instance: Instance,
    given: Allocation,
    required: Collection[str],
    names: Collection[str],
    options: _SearchOptions,
) -> tuple[VerdictSearch, str | None]:
    """The search for verdicts; and why the instance is infeasible, if it is."""
    outcome = None
    infeasible = None
    if options.one_list:
        instance = for_one_list(instance, given)
    else:
        outcome, infeasible = _rule_outcome(instance, options.progress)
    if "extended-ps" in names and instance.unconstrained and outcome:
        _compare_with_extended_ps(instance, outcome)
    search = VerdictSearch(instance, given, outcome, required, options.budget)
    search.compares_with_rule = not (options.one_list or instance.priorities)
    if options.literal_types:
        search.implied = None
    elif not set(names).isdisjoint(BY_TYPE):
        search.implied = search_implied(instance)
    return search, infeasible


def _scores_as_written(scores: Mapping[str, Any] | None) -> Json:
    if scores is None:
        return {}
    return {"scores": precision.as_written(scores)}


def audit_instance(
    form: Instance | Json,
    allocation: Mapping[str, Any],
    *,
    tolerance: Number | float | str | None = None,
    require: str | Iterable[str] = DEFAULT_REQUIRED,
    literal_types: bool = False,
    only_required: bool = False,
    progress: Progress | None = None,
    budget: Budget = None,
    lottery: list[Json] | None = None,
    hypotheses: Mapping[str, Any] = {},
    fill_unplaced: bool = False,
    may_be_drawn: bool = False,
    scores: Mapping[str, Any] | None = None,
    drawn: Json | None = None,
) -> Audit:
    """Audit an allocation that is already loaded. The other arguments are `csr_exact.audit`'s.

    `lottery` lists weighted assignments that add up to the allocation, and is audited too. The
    result has `remarks`, which `csr_exact.audit` puts into words as `notes`. `hypotheses` are the
    conditions of the user's own axioms, as a certificate states them.

    A mechanism's answer is judged as it stands. For what people publish, `fill_unplaced` gives the
    rest of each row to the outside option, and `may_be_drawn` spares a final list the bounds on
    average. `scores` and `drawn` are as the certificate has them.
    """
    required = read_properties(require, hypotheses)
    instance = as_instance(form)
    _check_inputs(instance, required, {"lottery": lottery, "scores": scores, "drawn": drawn})
    epsilon = 0 if tolerance is None else read_tolerance(tolerance)
    submitted = bare_allocation(allocation, instance)
    given = read_allocation(instance, {"allocation": submitted})
    completed = Completed(precision.as_written(submitted))
    places = precision.decimal_places(completed.written)
    doubles = tolerance is None and places >= precision.DOUBLE_DIGITS
    if doubles:
        epsilon = precision.DOUBLE_TOLERANCE
    if fill_unplaced:
        completed = with_unplaced(instance, completed.written, given, places)
    if completed.rest:
        given = read_allocation(instance, {"allocation": completed.written})

    names = _names(instance, required, only_required=only_required)
    one_list = may_be_drawn and _is_drawn_list(instance, given, required)
    options = _SearchOptions(one_list, literal_types, budget, progress)
    search, infeasible = _start_search(instance, given, required, names, options)
    search.lottery = lottery or ()
    search.stated = read_hypotheses(instance, hypotheses)
    search.rest = completed.rest
    search.scores = read_scores(instance, scores or {})
    body = {"allocation": completed.written, **search.verdicts(epsilon, names)}
    rounding = None
    if _may_be_rounding(body["properties"], places, epsilon, doubles=doubles):
        rounding = search.rounding(body["properties"], places)
    body["properties"] |= _stability(instance, given, body, required)
    optional: Json = {
        "lottery": lottery,
        "hypotheses": hypotheses,
        "one_list": one_list,
        "drawn": drawn,
    }
    body |= _scores_as_written(scores)
    if may_be_drawn or lottery:
        optional["required"] = list(required)
    body |= {key: value for key, value in optional.items() if value}

    certificate = envelope("audit", instance, body)
    verdict = confirm(certificate, instance)
    record = record_of(verdict)
    unmet = {name for name in required if not record.holds(name)}
    remarks = Diagnostics(
        doubles,
        infeasible,
        rounding,
        passes_if_rounded=rounding is not None and unmet.issubset(rounding.mended),
        unlisted=completed.unlisted,
        short=completed.short,
        fitting_tolerance=_narrower_tolerance(search, record, places) if fill_unplaced else None,
    )
    return Audit(instance, certificate, verdict, required, (), remarks)
