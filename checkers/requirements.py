"""What the reader of a certificate demands of it, beyond its being true.

A required property is met only by a fact of that name that holds. One that fails, is undecided or
is not mentioned does not meet it. Nor does one that holds only within a tolerance wider than the
reader accepts, since the tolerance is the author's choice.

Beside `impossible`, `range` or `only-MECHANISM`, the axioms that are named are all that the proof
may assume. The label of stated hypotheses is the author's choice too, so it counts only if the
reader has derived them again from her own code.
"""

import os
import re
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

from checkers.core import shapes
from checkers.core.errors import FalseClaimError, InputError, quote_whole, require, unknown
from checkers.core.jsonfile import read_json
from checkers.core.rationals import Number, brief, decimal_text, read_number
from checkers.model.facts import Record

ACCEPTED_TOLERANCE = Fraction(1, 10**9)  # enough for numbers that were doubles
# With the axioms, these are the properties; any other name is taken for a misspelling.
_OTHERS = (
    *("serial-rule", "feasible", "extended-ps", "implementable", "marginals", "outcomes-feasible"),
    *("drawn", "committed", "minimal-conflict", "relaxation", "sweep", "exists", "impossible"),
    *("seed-bound", "seats-kept", "waiting-lists", "stable", "deferred-acceptance"),
    *("most-placed", "near-rule", "range"),
    *("least-rank-sum", "best-total-score", "maximin", "seated-as-drawn"),
)


def known_properties() -> list[str]:
    # Loaded only here, so that checking the rule's certificate needs no more than it must.
    from checkers.properties.axioms import AXIOMS
    from checkers.theorems.mechanisms import CERTIFIED, DEFINED

    return [*_OTHERS, *AXIOMS, *(f"only-{name}" for name in (*CERTIFIED, *DEFINED))]


def _is_theorem(name: str) -> bool:
    return name in ("impossible", "range") or (name.startswith("only-") and ":" not in name)


def read_names(names: str | Iterable[str]) -> tuple[str, ...]:
    parts = names.split(",") if isinstance(names, str) else names
    return tuple(dict.fromkeys(name.strip() for name in parts))


class SeenDraw(NamedTuple):
    """The draw that a reader saw, and that a later round must follow."""

    published: str
    seed: str
    waiting: object = None  # its waiting lists, if she has them; no digest covers those


def read_seen_draw(draw: object) -> SeenDraw:
    """From "DIGEST:SEED", a result, or a certificate or its path."""
    if isinstance(draw, SeenDraw):
        return draw
    if isinstance(draw, str) and re.match("[0-9a-f]{64}:", draw):
        return SeenDraw(*draw.split(":", 1))
    data = getattr(draw, "certificate", draw)
    if isinstance(data, str | os.PathLike):
        data = read_json(data)
    certificate = shapes.mapping(data, "certificate")
    published, seed = (shapes.name(certificate.get(key), key) for key in ("published", "seed"))
    return SeenDraw(published, seed, certificate.get("waiting"))


def _check_follows(record: Record, seen: SeenDraw, dashes: str) -> None:
    earlier = record.evidence["round"].earlier
    last = earlier.rounds[-1]
    number = len(earlier.rounds)
    digests = [each["published"] for each in earlier.rounds]
    if seen.published != last["published"]:
        reason = f"it follows the draw of digest {last['published']}"
        if seen.published in digests:
            given = digests.index(seen.published) + 1
            reason = f"that is round {given}, and this is round {number + 1}; give round {number}"
        raise FalseClaimError(
            f"{dashes}previous does not match: {reason}", "previous-published-mismatch"
        )
    _check_draw(last, None, seen.seed, dashes, place=f"{dashes}previous: ")
    require(
        seen.waiting in (None, earlier.waiting),
        f"{dashes}previous does not match: its round {number} lacks the waiting lists of your file",
        "previous-lists-mismatch",
    )


def _check_draw(
    own: Mapping[str, Any], published: str | None, seed: str | None, dashes: str, place: str = ""
) -> None:
    """`own` has the digest and the seed that a certificate was found to have."""
    if seed is not None and "seed_from" in own:
        from checkers.lotteries.seeds import canonical_seed

        with suppress(InputError):
            seed = canonical_seed(own["seed_from"], seed)
    for key, expected in (("published", published), ("seed", seed)):
        said = f"its own is {quote_whole(own[key])}" if key in own else "it is no draw"
        code = f"previous-{key}-mismatch" if place else f"{key}-mismatch"
        reason = f"{place}{dashes}{key} does not match: {said}"
        require(expected in (None, own.get(key)), reason, code)


class Requirements(NamedTuple):
    properties: tuple[str, ...] = ()
    tolerance: Number = ACCEPTED_TOLERANCE
    seed: str | None = None
    published: str | None = None
    previous: SeenDraw | None = None
    derived: Collection[str] = ()  # labels of hypotheses that the reader's own code gives
    has_instance: bool = False  # she gave the instance that it must be about
    dashes: str = "--"  # what goes before the name of an option; nothing, for a Python caller

    def _check_names(self, record: Record) -> None:
        for name in self.properties:
            if ":" in name and name not in self.derived:
                raise FalseClaimError(
                    f"{quote_whole(name)} is only a label, which the author chose. If you have the "
                    "module, csr-exact verify --derive MODULE:NAME checks what it stands for"
                )
            if (
                ":" not in name
                and record.fact(name) is None
                and name not in (known := known_properties())
            ):
                error = unknown(f"{self.dashes}require", "property", name, known)
                raise InputError(f"{error} (known: {', '.join(known)})")

    def _check_previous(self, record: Record) -> None:
        link = record.fact("seats-kept")
        if self.previous is not None:
            if link is None:
                raise FalseClaimError(
                    f"{self.dashes}previous does not match: it is no later round", "no-later-round"
                )
            _check_follows(record, self.previous, self.dashes)
        elif link and (self.has_instance or self.seed is not None or self.published is not None):
            # She expects one draw. An earlier one, made in private, may have given out every seat.
            number = len(link.relative_to["rounds"]) + 1
            raise FalseClaimError(
                f"it is round {number}, and rests on an earlier draw that you did not name. If "
                f"that draw was public, give it as {self.dashes}previous",
                "previous-not-given",
            )

    def check(self, record: Record) -> None:
        """Raises `InputError` for an unknown property, and `FalseClaimError` for an unmet one."""
        self._check_names(record)
        drawn = record.fact("drawn") or record.fact("committed")
        _check_draw(drawn.relative_to if drawn else {}, self.published, self.seed, self.dashes)
        self._check_previous(record)
        names = self.properties
        unmet = []
        for fact in filter(None, map(record.fact, filter(_is_theorem, names))):
            extra = (axiom for axiom in fact.relative_to["axioms"] if axiom not in self.properties)
            option = f"{self.dashes}require"
            unmet = [f"the proof assumes {axiom}, which {option} does not name" for axiom in extra]
            names = tuple(n for n in names if _is_theorem(n) or (n in _OTHERS and n != "feasible"))
        for name in names:
            reason = self._unmet(record, name)
            if reason is not None:
                unmet.append(reason)
        if unmet:
            raise FalseClaimError("; ".join(unmet), "requirement-unmet")

    def _unmet(self, record: Record, name: str) -> str | None:
        # The rule is near itself. A chain of rounds may have some of each, and all of them count.
        names = ("serial-rule", "near-rule") if name == "near-rule" else (name,)
        facts = [fact for fact in record.facts if fact.name in names]
        if name == "serial-rule" and record.fact("near-rule"):
            return f"{name} is required, but only near-rule is proved"
        if any(fact.holds is False for fact in facts):
            return f"{name} is required, but fails"
        if not facts or not all(fact.holds for fact in facts):
            return f"{name} is required, but is not proved"
        widest = max(read_number(fact.relative_to.get("tolerance", 0), name) for fact in facts)
        if widest > self.tolerance:
            return (
                f"{name} is required, but is proved only within {brief(widest)}, and "
                f"{self.dashes}tolerance accepts {decimal_text(self.tolerance)}"
            )
        return None
