"""Put proofs into the certificate format, and have them checked before anyone sees them."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from checkers import Instance, Record, Verdict, read_instance, verify
from checkers.certificate import FORMAT, VERSION, check_body, open_envelope
from checkers.core import shapes
from checkers.core.errors import FalseClaimError, InputError, LimitError
from checkers.core.rationals import Number, number_json, number_text, read_number
from checkers.model.allocation import Allocation

if TYPE_CHECKING:
    from checkers.lotteries.chain import History

Json = dict[str, Any]
MANY_FORBIDDEN = 100_000  # pairs of an agent and an object


class InternalError(RuntimeError):
    """A fault in csr-exact itself, such as a proof that its own checker rejects."""


def as_instance(form: Instance | Mapping[str, Any]) -> Instance:
    return form if isinstance(form, Instance) else read_instance(form)


def bare_allocation(form: object, instance: Instance) -> Mapping[str, Any]:
    """The allocation in a JSON object, which may be one or hold one under "allocation"."""
    data = shapes.mapping(form, "allocation")
    inner = data.get("allocation")
    # An agent may be called "allocation"; her values are numbers, never objects.
    wrapped = isinstance(inner, Mapping) and (
        "allocation" not in instance.agent_index
        or any(isinstance(v, Mapping) for v in inner.values())
    )
    return shapes.mapping(inner, "allocation") if wrapped else data


def short_form(form: Json) -> Json:
    """The same instance, in which long lists of forbidden objects are each written only once.

    With a ranking for each period, every agent is barred from all the objects of the other periods.
    """
    forbidden = form.get("forbidden", {})
    if sum(map(len, forbidden.values())) < MANY_FORBIDDEN:
        return form
    first_with: dict[tuple[str, ...], str] = {}
    shortened = {}
    for agent, items in forbidden.items():
        first = agent
        # A name that may also be an object's cannot stand for a list.
        if "objects" in form and agent not in form["objects"] and agent != form.get("outside"):
            first = first_with.setdefault(tuple(items), agent)
        shortened[agent] = items if first == agent else first
    return form | {"forbidden": shortened}


def envelope(kind: str, instance: Instance | None, body: Mapping[str, Any]) -> Json:
    subject = {} if instance is None else {"instance": short_form(instance.source)}
    return {"format": FORMAT, "version": VERSION, "kind": kind, **subject, **body}


def confirm(
    certificate: Json, instance: Instance | None = None, earlier: "History | None" = None
) -> Verdict:
    """Verify a certificate that we made, and raise `InternalError` if it is rejected.

    Passing the `instance` that it was made from saves reading that again. Likewise `earlier`
    saves verifying again the rounds that it follows.
    """

    def read(source: object) -> Instance:
        if instance and instance.was_read_from(source):
            return instance
        if instance and instance.unedited and source == short_form(instance.source):
            return instance
        return read_instance(source)

    verdict = check_body(*open_envelope(certificate), read=read, earlier=earlier)
    if not verdict.readable:
        raise LimitError(f"the exact answer is too large: {verdict.message}")
    if not verdict.valid:
        raise InternalError(f"the checker rejected our own certificate: {verdict.message}")
    return verdict


def record_of(verdict: Verdict) -> Record:
    """What a valid certificate proved."""
    if not (verdict.valid and verdict.record):
        raise InternalError(f"a rejected certificate has nothing to show: {verdict.message}")
    return verdict.record


def require_valid(certificate: Mapping[str, Any]) -> Verdict:
    """Verify a user's certificate, and raise `FalseClaimError` or `InputError` if it fails."""
    verdict = verify(certificate)
    if not verdict.valid:
        raise (FalseClaimError if verdict.readable else InputError)(verdict.message)
    return verdict


def allocation_json(instance: Instance, table: Sequence[Mapping[int, object]]) -> Json:
    """The keys "allocation" and, for a permitted list, "weights", from non-zero `fmpq` or text."""
    objects = instance.objects
    named = {
        name: {objects[item]: str(row[item]) for item in sorted(row)}
        for name, row in zip(instance.agents, table, strict=False)
    }
    if not instance.permitted:
        return {"allocation": named}
    weights = {str(item - len(objects) + 1): str(w) for item, w in sorted(table[-1].items())}
    return {"allocation": named, "weights": weights}


def exact_json(instance: Instance, allocation: Allocation) -> Json:
    distinct = {units for row in allocation.units for units in row.values()}
    texts = {units: number_text(Fraction(units, allocation.scale)) for units in distinct}
    rows = [{item: texts[units] for item, units in row.items()} for row in allocation.units]
    return allocation_json(instance, rows)


def multipliers_json(multipliers: Mapping[str, Number]) -> Json:
    return {label: number_json(value) for label, value in multipliers.items() if value}


def shortfall_of(verdict: Verdict) -> Fraction | None:
    """The most by which a share is below the ideal: 0 for the rule, and None if nothing is shown.

    Of a later round, this speaks of that round alone.
    """
    for fact in verdict.facts:
        if fact.name == "near-rule":
            return Fraction(read_number(fact.relative_to["tolerance"], "shortfall"))
        if fact.name == "serial-rule":
            return Fraction(0) if fact.holds else None
    return None
