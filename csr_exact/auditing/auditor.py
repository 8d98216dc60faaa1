"""Audit an allocation from any source."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from checkers import InputError, Instance, Verdict, shapes
from checkers.agent_types import Types, read_set_aside
from checkers.allocation import Allocation, read_allocation, shares
from checkers.audit import ENVY_PROPERTIES, PROPERTIES, Audited, envy_verdict
from checkers.errors import unknown
from checkers.rationals import Number, number_json, read_number
from csr_exact.auditing import precision
from csr_exact.auditing.implied import implied_rows
from csr_exact.auditing.judge import UNDECIDED, Judge, exact_json
from csr_exact.certificates import InternalError, Json, confirm, envelope
from csr_exact.formats.loading import Source, load_allocation, load_instance
from csr_exact.formats.options import Path
from csr_exact.reports.findings import DEFAULT_REQUIRED
from csr_exact.rule.eating import Progress
from csr_exact.rule.solver import InfeasibleError, find_outcome

# Weak envy and extended PS cost more than linear time, so past this they are run only if required.
SMALL_AUDIT_CELLS = 12_000


@dataclass(frozen=True, repr=False)
class Audit:
    instance: Instance
    certificate: Json
    verdict: Verdict  # the verifier's word on the certificate
    required: tuple[str, ...]
    notes: tuple[str, ...]  # about the tolerance, and about rounding

    def __repr__(self) -> str:
        return f"<Audit {self.holds}>"

    def __bool__(self) -> bool:
        return self.passed

    @property
    def properties(self) -> dict[str, Json]:
        """By property, `"holds"` and the proof or witness."""
        return dict(self.certificate["properties"])

    @property
    def holds(self) -> dict[str, bool | None]:
        return {name: verdict["holds"] for name, verdict in self.properties.items()}

    @property
    def passed(self) -> bool:
        return all(self.holds[name] for name in self.required)

    @property
    def types(self) -> list[list[str]]:
        return list(self.certificate["types"])

    @cached_property
    def audited(self) -> Audited:
        return Audited(self.instance, self.certificate)

    def separator(self, first: str, second: str) -> str | None:
        """A row that makes two agents different types; None if they are of one type."""
        pair = (
            shapes.lookup(self.instance.agent_index, n, "agents", "agent") for n in (first, second)
        )
        return self.audited.types.separator(*pair)


def read_properties(names: str | Iterable[str]) -> tuple[str, ...]:
    parts = names.split(",") if isinstance(names, str) else names
    chosen = tuple(dict.fromkeys(name.strip() for name in parts))
    for name in chosen or ("",):
        if name not in PROPERTIES:
            error = unknown("require", "property", name, PROPERTIES)
            raise InputError(f"{error} (known: {', '.join(PROPERTIES)})")
    return chosen


def read_tolerance(value: object) -> Number:
    epsilon = read_number(value, "tolerance")
    if not 0 <= epsilon < 1:
        raise InputError("tolerance: expected a number from 0 up to, but not including, 1")
    return epsilon


def _second_opinion(instance: Instance, outcome: Json) -> None:
    from checkers.extended_ps import extended_ps

    if shares(instance, extended_ps(instance)) != shares(
        instance, read_allocation(instance, outcome)
    ):
        raise InternalError("extended PS and the solver disagree")


class _Case:
    """One allocation of one instance, which can be judged at several tolerances."""

    def __init__(
        self, instance: Instance, given: Allocation, outcome: Json | None, types: Types
    ) -> None:
        self.instance, self.given, self.outcome, self.types = instance, given, outcome, types

    def judge(self, epsilon: Number, names: Collection[str]) -> Json:
        judge = Judge(self.instance, self.given, epsilon, self.outcome)
        found, exact = judge.decide()
        for name in (name for name in ENVY_PROPERTIES if name in names):
            found[name] = envy_verdict(self.instance, judge.box, self.types, name)
        if "extended-ps" in names:
            applies = self.instance.unconstrained and self.outcome
            found["extended-ps"] = (
                {"holds": found["serial-rule"]["holds"]} if applies else UNDECIDED
            )
        body: Json = {} if exact is None else {"exact": exact_json(self.instance, exact)}
        return {**body, "properties": {n: dict(found[n]) for n in PROPERTIES if n in found}}

    def rounding_note(self, properties: Json, places: int) -> str | None:
        """Say so if verdicts fail only because the decimals were cut short."""
        failed = [name for name, verdict in properties.items() if verdict["holds"] is False]
        rounded, truncated = Fraction(1, 2 * 10**places), Fraction(1, 10**places)
        for epsilon in (rounded, truncated)[: 1 + (places > 2)] if failed else ():
            again = self.judge(epsilon, properties)["properties"]
            if again["feasible"]["holds"] and (mended := [n for n in failed if again[n]["holds"]]):
                return (
                    f"Numbers with {places} decimal places were read exactly. These fail only by "
                    f"that rounding: {', '.join(mended)}. To allow for it, use "
                    f"--tolerance {precision.decimal_text(epsilon)}"
                )
        return None


def audit(
    instance: Source,
    allocation: Path | Mapping[str, Any],
    *,
    tolerance: Number | float | str | None = None,
    require: str | Iterable[str] = DEFAULT_REQUIRED,
    literal_types: bool = False,
    only_required: bool = False,
    progress: Progress | None = None,
) -> Audit:
    """Say which properties an allocation has, with a certificate that has been verified.

    `tolerance` defaults to 1e-9 for full-precision doubles and to 0 otherwise. `literal_types`
    applies Definition 2 to every row, even one that can never bind. `only_required` skips the
    kinds of envy that `require` does not name.

    >>> pair = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a", "b"], "y": ["b", "a"]}}
    >>> audit(pair, {"x": {"b": 1}, "y": {"a": 1}}).holds["efficient"]
    False
    """
    required, problem = read_properties(require), load_instance(instance)
    epsilon = 0 if tolerance is None else read_tolerance(tolerance)
    submitted = load_allocation(allocation, problem)
    given = read_allocation(problem, {"allocation": submitted})
    written = precision.as_written(submitted)
    places, notes = precision.decimal_places(written), []
    if tolerance is None and places >= precision.DOUBLE_DIGITS:
        epsilon = precision.DOUBLE_TOLERANCE
        notes.append(
            "The numbers look like doubles, so the tolerance is 1e-9; --tolerance 0 is exact."
        )
    totals = {sum(row.values()) // (given.scale * problem.demand) for row in given.units if row}
    if totals and totals <= {99, 100, 101}:
        notes.append(
            'Each agent\'s numbers add up to about 100. If they are percentages, write "50%".'
        )
    try:
        outcome = find_outcome(problem, progress)
    except InfeasibleError as error:
        outcome = None
        notes.append(f"The instance itself is at fault: {error}.")
    names = {
        *required,
        *(() if only_required else ("same-type-envy-free", "envy-free", "equal-treatment")),
    }
    if not only_required and len(problem.agents) * len(problem.objects) <= SMALL_AUDIT_CELLS:
        names |= (
            {"weakly-envy-free", "extended-ps"} if problem.unconstrained else {"weakly-envy-free"}
        )
    if "extended-ps" in names and problem.unconstrained and outcome:
        _second_opinion(problem, outcome)
    typed = not names.isdisjoint(("same-type-envy-free", "equal-treatment"))
    implied = None if literal_types else implied_rows(problem) if typed else []
    types = Types(problem, [] if implied is None else read_set_aside(problem, implied))
    case = _Case(problem, given, outcome, types)
    facts = {"tolerance": number_json(epsilon), "implied": implied, "types": types.names}
    body = {"allocation": written, **facts, **case.judge(epsilon, names)}
    if not epsilon and places > 0 and (note := case.rounding_note(body["properties"], places)):
        notes.append(note)
    certificate = envelope("audit", problem, body)
    return Audit(problem, certificate, confirm(certificate), required, tuple(notes))
