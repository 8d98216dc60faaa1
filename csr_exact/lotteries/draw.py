"""Draw one assignment from a published seed, so that anyone can replay it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from checkers import InputError, Instance, Verdict, read_instance, shapes
from checkers.allocation import read_allocation
from checkers.draw import Stream, commitment, draw_key, pick
from checkers.rationals import Number
from checkers.rounding import safe_hierarchies
from csr_exact.certificates import InternalError, Json, confirm, envelope, require_valid
from csr_exact.formats.loading import Source, load_certificate, load_instance
from csr_exact.lotteries.lottery import Given, Subject, decompose, subject_of
from csr_exact.rule.eating import Progress

_KEPT = ("allocation", "weights", "steps", "lottery")


@dataclass(frozen=True, repr=False)
class Draw:
    certificate: Json
    verdict: Verdict

    def __repr__(self) -> str:
        return f"<Draw from seed {self.certificate['seed']!r}>"

    @property
    def assignment(self) -> Json:
        return dict(self.certificate["assignment"])


@dataclass(frozen=True, repr=False)
class Plan:
    """All that a draw depends on but the seed."""

    instance: Instance
    subject: Subject

    @property
    def digest(self) -> str:
        """Publish this before the seed is known."""
        return commitment(self.instance, self.subject.body)

    def draw(self, seed: str) -> Draw:
        if not shapes.name(seed, "seed").strip():
            raise InputError("seed: it is blank")
        body, published = self.subject.body, self.digest
        key = draw_key(published, seed)
        if (assignment := pick(self.instance, body, Stream(key).choose)) is None:
            raise InternalError("the plan can be drawn neither by rounding nor from a list")
        facts = {"published": published, "seed": seed, "key": key.hex(), "assignment": assignment}
        certificate = envelope("draw", self.instance, {**body, **facts})
        return Draw(certificate, confirm(certificate))


def _from_certificate(certificate: Mapping[str, Any]) -> tuple[Instance, Subject]:
    verdict = require_valid(certificate)
    if verdict.kind not in ("serial-rule", "lottery", "draw"):
        raise InputError(
            f"a draw needs a certificate from solve or lottery, not of kind {verdict.kind}"
        )
    body = {key: certificate[key] for key in _KEPT if key in certificate}
    return read_instance(certificate["instance"]), Subject(body, ())


def plan_draw(
    source: Source,
    allocation: Given = None,
    *,
    exact: bool = False,
    tolerance: Number | float | str | None = None,
    progress: Progress | None = None,
) -> Plan:
    """`source` is an instance, or a certificate from `solve` or `lottery`."""
    if (certificate := load_certificate(source)) is None:
        instance = load_instance(source)
        subject = subject_of(instance, allocation, tolerance)
    elif allocation is not None:
        raise InputError("a certificate already holds its allocation")
    else:
        instance, subject = _from_certificate(certificate)
    body = subject.body
    if exact and any("violations" in outcome for outcome in body.get("lottery", ())):
        raise InputError("--exact: this certificate's lottery breaks a constraint")
    if "lottery" not in body and not safe_hierarchies(instance, read_allocation(instance, body)):
        listed = decompose(instance, subject, exact=exact, progress=progress).certificate["lottery"]
        subject = Subject({**body, "lottery": listed}, subject.notes)
    return Plan(instance, subject)


def draw(source: Source, allocation: Given = None, *, seed: str, **options: Any) -> Draw:
    """One assignment, with exactly the allocation's probabilities. Options are as for `lottery`."""
    return plan_draw(source, allocation, **options).draw(seed)
