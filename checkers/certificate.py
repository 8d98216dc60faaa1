"""The entry point: read a certificate's envelope and hand its body to the checker for its kind."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import TYPE_CHECKING, Any

from checkers.core import shapes
from checkers.core.errors import FalseClaimError, InputError, LimitError, require
from checkers.core.guard import guarded
from checkers.core.jsonfile import read_json
from checkers.core.rationals import read_number
from checkers.linear import duality
from checkers.model.facts import Fact, Record
from checkers.model.instance import Instance
from checkers.model.reader import read_instance
from checkers.requirements import ACCEPTED_TOLERANCE, Requirements, read_names, read_seen_draw

if TYPE_CHECKING:
    from checkers.lotteries.chain import History

FORMAT = "csr-exact-certificate"
VERSION = 1
# Each of these modules has `proved(instance, body)`, which returns the record of its facts.
# Its `UNDERSTOOD` names the extensions that it takes into account; any other is refused.
CHECKERS = {
    "serial-rule": "checkers.rule.serial_rule",
    "infeasible": "checkers.rule.infeasibility",
    "audit": "checkers.audits.audit",
    "lottery": "checkers.lotteries.lottery",
    "no-lottery": "checkers.lotteries.no_lottery",
    "draw": "checkers.lotteries.draw",
    "plan": "checkers.lotteries.plan",
    "ex-post-rule": "checkers.lotteries.ex_post_rule",
    "near-rule": "checkers.lotteries.near_lottery",
    "ex-post-infeasible": "checkers.integer.no_assignment",
    "counterexample": "checkers.theorems.counterexample",
    "sweep": "checkers.rule.sweep",
    "impossibility": "checkers.theorems.impossibility",
    "possibility": "checkers.theorems.possibility",
    "range": "checkers.theorems.share_range",
}
# These kinds may also prove, under "most_placed", that nobody more can be placed.
_OF_THE_RULE = ("serial-rule", "ex-post-rule", "near-rule", "lottery", "no-lottery", "plan", "draw")


@dataclass(frozen=True)
class Verdict:
    """The verifier's answer. It is true if the certificate is valid, and prints as one line.

    `record` holds the facts that were proved, and is None if the proof was rejected.

    Attributes:
        valid: Whether the proof is right, and all that was required of it is so.
        message: The claim that was verified, or why it was not.
        facts: What was proved, property by property.
        details: The claim's statements, one to a line, if the verdict's own line shortens them.
        code: A name for why it is not valid, such as "seed-mismatch"; None if it is.

    >>> print(verify({}))
    REJECTED: not a certificate: "format" is not "csr-exact-certificate"
    """

    valid: bool
    message: str  # the claim that was verified, or why it was not
    kind: str | None = None
    sha256: str | None = None  # of the instance
    readable: bool = True  # false for what is no certificate of a known version, or past a limit
    record: Record | None = field(default=None, repr=False, compare=False)
    code: str | None = field(default=None, repr=False, compare=False)
    derived: tuple[str, ...] = field(default=(), repr=False, compare=False)  # see `derive`

    @property
    def facts(self) -> tuple[Fact, ...]:
        return self.record.facts if self.record else ()

    @property
    def details(self) -> list[str]:
        if self.record is None:
            return []
        if self.valid and self.record.summary == self.record.line:
            return []
        return self.record.statements

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        if not self.valid:
            return f"REJECTED: {self.message}"
        if self.record is None:
            return f"VERIFIED: {self.message}"
        claim = self.record.summary + _derivation_words(self.derived)
        # A true statement that quotas are broken must not read as a seal of approval.
        first = self.facts[0]
        if first.name == "outcomes-feasible" and not first.holds:
            return f"VERIFIED, BUT {claim}"
        return f"VERIFIED: {claim}"

    def lines(self) -> list[str]:
        """The details, and then the verdict's own line.

        Returns:
            The lines to print.

        >>> verify({}).lines()
        ['REJECTED: not a certificate: "format" is not "csr-exact-certificate"']
        """
        if not self.details:
            return [str(self)]
        heading = "What is proved:" if self.valid else "What it does prove:"
        return [heading, *(f"  {detail}" for detail in self.details), str(self)]


def _derivation_words(labels: tuple[str, ...]) -> str:
    if not labels:
        return ""
    return f"; derived again from your own code: {', '.join(labels)}"


def open_envelope(certificate: object) -> tuple[str, dict[str, Any]]:
    """The certificate's kind, and its other fields."""
    # A result of csr_exact stands for its certificate.
    certificate = getattr(certificate, "certificate", certificate)
    if isinstance(certificate, str | os.PathLike):
        certificate = read_json(certificate)
    body = dict(shapes.mapping(certificate, "certificate"))
    if body.pop("format", None) != FORMAT:
        raise InputError(f'not a certificate: "format" is not "{FORMAT}"')
    version = body.pop("version", None)
    if type(version) is not int or version != VERSION:
        raise InputError(f"version: unknown version; this verifier reads version {VERSION}")
    return shapes.choice(body.pop("kind", None), "kind", [*CHECKERS, "linear-program"]), body


def _check_subject(record: Record, instance: Instance) -> None:
    """What a comparison of the two digests does not settle."""
    if link := record.fact("seats-kept"):
        # A later round is about the instance of the first, with the changes that it lists.
        digests = [each["sha256"] for each in link.relative_to["rounds"]]
        known = instance.sha256 in digests or (
            record.instance and record.instance.sha256 == instance.sha256
        )
        require(known, f"no round is about your instance, which has {instance.sha256}")
    # Single-peaked rankings depend on the order of the objects, which the digest ignores.
    if axis := record.facts[0].relative_to.get("axis"):
        own = list(instance.objects[: len(axis)])
        reason = "it is about another domain; your objects are in another order than its axis"
        require(own in (axis, axis[::-1]), reason)
    if order := record.facts[0].relative_to.get("order"):
        require(
            order == list(instance.agents), "its dictators are in another order than your agents"
        )


def _check_same_order(record: Record, instance: Instance) -> None:
    """The reader's code sees the order of agents and objects, which the digest ignores."""
    subject = record.instance or instance
    require(
        (subject.agents, subject.objects) == (instance.agents, instance.objects),
        "it lists the agents or objects in another order than your instance, so your axiom may "
        "say something else there",
        "order-mismatch",
    )


def check_body(
    kind: str,
    body: dict[str, Any],
    instance: Instance | None = None,
    read: Callable[[object], Instance] = read_instance,
    earlier: "History | None" = None,
) -> Verdict:
    """`earlier` is for the maker of a later round, who has just verified the rounds before it."""
    sha256 = None
    try:
        if kind == "linear-program":
            require(instance is None, "the certificate is about a linear program, not an instance")
            record = duality.proved(body)
            return Verdict(True, record.line, kind, record=record)
        subject = read(body.pop("instance", None))
        sha256 = subject.sha256
        if instance is not None and instance.sha256 != sha256 and "round" not in body:
            reason = f"it is about another instance; yours has {instance.sha256}"
            raise FalseClaimError(reason, "instance-mismatch")
        checker = import_module(CHECKERS[kind])
        subject.refuse(
            subject.extensions.difference(getattr(checker, "UNDERSTOOD", ())), f"kind {kind}"
        )
        placement = body.pop("most_placed", None) if kind in _OF_THE_RULE else None
        if earlier is None:
            record = checker.proved(subject, body)
        else:
            record = checker.proved(subject, body, earlier)
        if placement is not None:
            from checkers.integer.placement import most_placed_fact

            fact = most_placed_fact(subject, record, placement)
            record = replace(record, facts=(*record.facts, fact))
        if instance is not None:
            _check_subject(record, instance)
        return Verdict(True, record.line, kind, sha256, record=record)
    except (InputError, FalseClaimError) as error:
        return Verdict(
            False, str(error), kind, sha256, not isinstance(error, LimitError), code=error.code
        )


def _given_instance(given: object) -> Instance | None:
    instance = getattr(given, "instance", given)
    if instance is None or isinstance(instance, Instance):
        return instance
    return read_instance(instance)


def verify(
    certificate: object,
    instance: object = None,
    *,
    require: str | Iterable[str] = (),
    tolerance: object = ACCEPTED_TOLERANCE,
    seed: str | None = None,
    published: str | None = None,
    previous: object = None,
    seconds: float | None = None,
    derive: Callable[[Record], Iterable[str]] | None = None,
    as_flags: bool = False,
) -> Verdict:
    """Check a certificate, with the standard library alone.

    Args:
        certificate: JSON data, the path of a file, or a result that has a `certificate`.
        instance: the JSON data, `Instance` or result whose instance it must be about.
        require: properties that it must prove, such as "serial-rule" or "efficient".
        tolerance: the widest tolerance under which a required property counts.
        seed: the seed that it must be a draw from.
        published: the digest that its plan or draw must have, or a plan with that digest.
        previous: the round that it must follow: a draw, its certificate or path, or "DIGEST:SEED".
        seconds: CPU time that checking may take, besides a part that grows with its size.
        derive: your own check of any stated hypotheses, as `csr_exact.derive_again` makes it.
        as_flags: word these options as the command line's flags in any message.

    Returns:
        A `Verdict`, which is true only if all of that is so. Bad input gives a verdict too.

    >>> verify({"format": "another"}).message
    'not a certificate: "format" is not "csr-exact-certificate"'
    """
    try:
        dashes = "--" if as_flags else ""
        if seed is not None and not isinstance(seed, str):
            raise InputError("seed: give it as text, in quotes")
        demands = Requirements(
            properties=read_names(require),
            tolerance=read_number(tolerance, f"{dashes}tolerance"),
            seed=seed,
            published=getattr(published, "digest", published),
            previous=None if previous is None else read_seen_draw(previous),
            dashes=dashes,
        )
        kind, body = open_envelope(certificate)
        own = _given_instance(instance)
        verdict = guarded(lambda: check_body(kind, body, own), dict(body), seconds)
        if verdict.record:
            derived = list(derive(verdict.record)) if derive else []
            if derived and own is not None:
                _check_same_order(verdict.record, own)
            demands._replace(derived=derived, has_instance=own is not None).check(verdict.record)
            if derived:
                message = verdict.message + _derivation_words(tuple(derived))
                verdict = replace(verdict, message=message, derived=tuple(derived))
    except FalseClaimError as error:
        return replace(verdict, valid=False, message=str(error), code=error.code)
    except InputError as error:
        return Verdict(False, str(error), readable=False, code=error.code)
    except MemoryError:
        reason = "there is not enough memory to check this"
        return Verdict(False, reason, readable=False, code="out-of-memory")
    return verdict
