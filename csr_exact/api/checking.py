"""Check a published result against the digest and the seed that a reader pastes in."""

from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from checkers import InputError, Verdict
from checkers.core.errors import FalseClaimError
from checkers.lotteries.seeds import canonical_seed
from csr_exact.api.pasted import read_digest, read_seed, slips_in
from csr_exact.certificates import record_of
from csr_exact.messages import verdicts as texts
from csr_exact.messages.message import Message, message_of
from csr_exact.output import json_lines
from csr_exact.views.terms import DrawTerms, last_lottery, rounds_of, written_out
from csr_exact.views.verdict import VerdictView, rejection, verdict_view


class Pasted(NamedTuple):
    """A digest and a seed, as a reader pasted them. Either may be blank."""

    digest: str = ""
    seed: str = ""


@dataclass
class _Match:
    """The round that a reader's digest and seed are of, and what she left out."""

    terms: DrawTerms
    has_digest: bool
    has_seed: bool
    notes: list[Message]


def _letters(text: str) -> list[str]:
    return "".join(letter if letter.isalnum() else " " for letter in text.casefold()).split()


def _round_with_digest(digest: str, rounds: list[DrawTerms]) -> DrawTerms:
    """A round by the waiting lists stands for the draw whose lists it follows."""
    for terms in rounds:
        if terms.digest == digest:
            return last_lottery(rounds[: terms.number])
    for terms in rounds:
        if positions := slips_in(digest, terms.digest):
            raise InputError(texts.DIGEST_SLIP(count=len(positions), positions=positions))
    raise FalseClaimError(texts.OTHER_DIGEST(own=last_lottery(rounds).digest, given=digest))


def _compare_seed(text: str, terms: DrawTerms) -> list[Message] | None:
    """Any notes on a seed that agrees with the round's; None if no seed was given."""
    seed = read_seed(text, terms.source, terms.seed)
    if seed is None or terms.seed is None:
        return None
    seed = canonical_seed(terms.source, seed)
    if seed == terms.seed:
        return []
    if terms.source is None and _letters(seed) == _letters(terms.seed):
        return [texts.SEED_SPELT(own=terms.seed)]
    given = written_out(seed, terms.source)
    raise FalseClaimError(texts.OTHER_SEED(own=terms.seed_in_words, given=given))


def _round_with_seed(text: str, rounds: list[DrawTerms]) -> DrawTerms:
    for terms in reversed(rounds):
        with suppress(InputError, FalseClaimError):
            if not terms.by_lists and _compare_seed(text, terms) is not None:
                return terms
    return last_lottery(rounds)


def _match(pasted: Pasted, rounds: list[DrawTerms]) -> _Match:
    """Raises `InputError` for what cannot be read, and `FalseClaimError` for what differs."""
    digest = read_digest(pasted.digest)
    if digest is None:
        terms = _round_with_seed(pasted.seed, rounds)
    else:
        terms = _round_with_digest(digest, rounds)
    notes = _compare_seed(pasted.seed, terms)
    return _Match(terms, digest is not None, notes is not None, notes or [])


def _untied_before(earlier: Pasted, rounds: list[DrawTerms]) -> list[Message]:
    """`rounds` are those before the last draw."""
    if not rounds:
        if read_digest(earlier.digest) is not None:
            raise FalseClaimError(texts.NO_ROUND_BEFORE())
        return []
    try:
        found = _match(earlier, rounds)
    except (InputError, FalseClaimError) as error:
        raise type(error)(texts.OF_ROUND_BEFORE(message=message_of(error))) from None
    if found.has_digest and found.has_seed and found.terms == last_lottery(rounds):
        return found.notes
    return [texts.NO_EARLIER()]


def _untied(own: Pasted, earlier: Pasted, rounds: list[DrawTerms]) -> list[Message]:
    """Why the rounds are not wholly tied to what was published."""
    drawn = last_lottery(rounds)
    before = rounds[: drawn.number - 1]
    if rounds[-1].by_lists and not before and any(earlier):
        # For a round by the lists, "the round before" can only mean the one draw.
        if any(own):
            _match(own, rounds)
        own = earlier
        earlier = Pasted()
    found = _match(own, rounds)
    if found.terms != drawn:
        numbers = {"number": len(rounds), "given": found.terms.number, "drawn": drawn.number}
        return [texts.GAVE_EARLIER(**numbers)]
    untied = list(found.notes)
    if not found.has_digest:
        untied.append(texts.NO_DIGEST())
    if not found.has_seed:
        untied.append(texts.NO_SEED())
    return untied + _untied_before(earlier, before)


def check_published(verdict: Verdict, own: Pasted, earlier: Pasted) -> VerdictView:
    """Judge a certificate as a parent would want it judged.

    Args:
        verdict: The verifier's, with nothing required of the certificate.
        own: What was published for its draw.
        earlier: What was published for the draw before, if it is a later round.
    """
    if not verdict.valid:
        return rejection(verdict)
    rounds = rounds_of(record_of(verdict))
    if not rounds:
        return verdict_view(verdict, [])
    try:
        return verdict_view(verdict, _untied(own, earlier, rounds))
    except FalseClaimError as error:
        return VerdictView("not-genuine", [message_of(error)], texts.LOOK_FOR_SLIP())
    except InputError as error:
        return VerdictView("unreadable", [message_of(error)], texts.TRY_AGAIN())


def certificate_text(certificate: object) -> str:
    """A certificate as the commands write it."""
    return "".join(json_lines(certificate))
