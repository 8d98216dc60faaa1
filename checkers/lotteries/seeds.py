"""Where a draw's seed comes from, if the plan fixes that in advance under "seed_from".

A draw is fair only if the organiser cannot choose the seed. Each source has one way to write its
seed, so she cannot choose among spellings either.

- `{"numbers": [DESCRIPTION, ...]}`: public whole numbers, from one or more described sources. The
  seed is written as RFC 3797 says: the sources in their order, each sorted, with "." after each
  number and "/" after each source.
- `{"drand": ROUND}`: the seed is that round's signature by drand's quicknet, in lower-case hex.
"""

import hashlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from checkers.core import shapes
from checkers.core.errors import (
    FalseClaimError,
    InputError,
    fold,
    plural,
    quote,
    quote_whole,
    require,
)
from checkers.model.facts import Fact

QUICKNET_GENESIS = 1_692_803_367  # Unix time of round 1
QUICKNET_PERIOD = 3  # seconds a round
LAST_ROUND = 10**10  # some 950 years on
_QUICKNET_KEY = bytes.fromhex(
    "83cf0f2896adee7eb8b5f01fcad3912212c437e0073e911fb90022d3e760183c8c4b450b6a0a6c3ac6a5776a2d1064"
    "510d1fec758c921cc22b0e17e63aaf4bcb5ed66304de9cf809bd274ca73bab4af5a6e9c76a4bc09e76eae8991ef5ec"
    "e45a"
)
_QUICKNET_TAG = b"BLS_SIG_BLS12381G1_XMD:SHA-256_SSWU_RO_NUL_"
_STILL_TO_CHECK = "you must still check that the digest was public"
SeedSource = Mapping[str, Any]


def read_source(data: object) -> SeedSource:
    source = shapes.record(data, "seed_from", (), ("numbers", "drand"))
    if len(source) != 1:
        raise InputError('seed_from: give either "numbers" or "drand"')
    if "drand" in source:
        if type(source["drand"]) is not int or not 1 <= source["drand"] <= LAST_ROUND:
            raise InputError(f"seed_from: expected a drand round from 1 to {LAST_ROUND:,}")
        return source
    described = [
        shapes.name(t, "seed_from") for t in shapes.sequence(source["numbers"], "seed_from")
    ]
    if not described or not all(map(str.strip, described)):
        raise InputError("seed_from: each source of numbers needs a description")
    return source


def round_time(number: int) -> datetime:
    """When drand's quicknet signs this round."""
    return datetime.fromtimestamp(QUICKNET_GENESIS + QUICKNET_PERIOD * (number - 1), UTC)


def describe_source(source: SeedSource) -> str:
    if "drand" in source:
        when = round_time(source["drand"]).strftime("%Y-%m-%d %H:%M:%S UTC")
        return f"the signature of drand quicknet round {source['drand']} ({when})"
    return "the numbers of " + ", then of ".join(map(quote_whole, source["numbers"]))


def _public_numbers(text: str) -> list[list[str]]:
    """The numbers of each source, as people type them: "12 7 19; 4", or "7.12.19./4./"."""
    text = text.strip()
    if re.fullmatch(r"(?:(?:[0-9]+\.)+/)+", text):
        text = text[:-1].replace(".", " ")
    if re.search(r"(?<![0-9])[0-9]{1,3},[0-9]{3}(?![0-9])", text):
        raise InputError(f"seed: a comma in {quote(text)} may mark thousands; use spaces alone")
    sources = [re.findall(r"[^\s,-]+", part) for part in re.split(r"[/;]", text)]
    if not all(sources) or not all(re.fullmatch("[0-9]+", n) for part in sources for n in part):
        raise InputError(f'seed: expected whole numbers such as "7 12 19", not {quote(text)}')
    return [[number.lstrip("0") or "0" for number in part] for part in sources]


def canonical_seed(source: SeedSource | None, text: str) -> str:
    """The one way to write this seed. Raises `InputError` if it cannot be from the source."""
    if source is None:
        return text
    if "drand" in source:
        signature = "".join(text.lower().split()).removeprefix("0x")
        if not re.fullmatch("[0-9a-f]{96}", signature):
            raise InputError(
                f"seed: expected {describe_source(source)}, which has 96 hexadecimal digits"
            )
        return signature
    sources = _public_numbers(text)
    if len(sources) != len(source["numbers"]):
        expected = plural(len(source["numbers"]), "source")
        raise InputError(f'seed: the plan names {expected} of numbers; put ";" between two')
    ordered = (sorted(part, key=lambda number: (len(number), number)) for part in sources)
    return "".join(".".join(part) + "./" for part in ordered)


def is_signed(number: int, signature: str) -> bool | None:
    """Whether quicknet signed the round so. None if the library that can tell is absent."""
    try:
        from py_arkworks_bls12381 import GT, G1Point, G2Point
    except ImportError:
        return None
    try:
        point = G1Point.from_compressed_bytes(bytes.fromhex(signature))
    except ValueError:
        return False
    message = G1Point.hash_to_curve(
        hashlib.sha256(number.to_bytes(8, "big")).digest(), _QUICKNET_TAG
    )
    key = G2Point.from_compressed_bytes(_QUICKNET_KEY)
    only_spelling = bytes(point.to_compressed_bytes()).hex() == signature
    return only_spelling and GT.pairing(point, G2Point()) == GT.pairing(message, key)


def _gist(description: str) -> str:
    """Its letters and digits alone. Other words for one source cannot be told from a new source."""
    words = (fold(word) for word in description.split())
    return " ".join(re.findall(r"[^\W\d_]+|\d+", " ".join(words)))


def known_since(source: SeedSource, rounds: Sequence[Mapping[str, Any]]) -> int | None:
    """The number of an earlier round by the end of which this source's seed was public, if any."""
    unused = {_gist(text) for text in source.get("numbers", ())}
    for number, past in enumerate(rounds, 1):
        used = past.get("seed_from", {})
        unused -= {_gist(text) for text in used.get("numbers", ())}
        if "drand" in source and source["drand"] <= used.get("drand", 0):
            return number
        if "numbers" in source and not unused:
            return number
    return None


def source_fact(
    source: SeedSource | None, seed: str | None = None, rounds: Sequence[Mapping[str, Any]] = ()
) -> Fact:
    """What binds the seed of a draw or, with no seed, of a plan. `rounds` are those before it."""
    fact = _own_source_fact(source, seed)
    if source is not None and (number := known_since(source, rounds)):
        summary = "THE SEED WAS KNOWN before the plan was made"
        claim = f"{summary}: it is {describe_source(source)}, which was public by round {number}"
        return replace(fact, holds=False, statement=claim, summary=summary)
    if any(past["seed"] == seed for past in rounds):
        # Dice may fall the same way twice, so this proves nothing against the draw.
        doubt = "the seed is that of an earlier round"
        summary = f"{doubt}, so it may have been known"
        return replace(fact, holds=None, statement=f"{doubt}; {fact.statement}", summary=summary)
    return fact


def _own_source_fact(source: SeedSource | None, seed: str | None) -> Fact:
    if source is None:
        return Fact("seed-bound", None, "draw", "the seed's source is not bound by the digest")
    scope = {"seed_from": dict(source)}
    what = describe_source(source)
    if seed is None:
        return Fact("seed-bound", True, "draw", f"the seed must be {what}", scope, summary="")
    try:
        require(seed == canonical_seed(source, seed), "the seed is not written in its one form")
    except InputError as error:
        raise FalseClaimError(str(error)) from None
    if "numbers" in source:
        summary = "check the seed's numbers, and that the digest was public before them"
        claim = f"the seed is bound to {what}; {_STILL_TO_CHECK} before they were, and that these "
        return Fact("seed-bound", True, "draw", claim + "are the numbers", scope, summary=summary)
    signed = is_signed(source["drand"], seed)
    require(signed is not False, f"the seed is not {what}")
    in_time = "check that the digest was public before the seed"
    if signed is None:
        claim = f"it is NOT CHECKED that the seed is {what}, which needs py-arkworks-bls12381"
        summary = f"the seed's signature is NOT CHECKED; {in_time}"
    else:
        claim = f"the seed is {what}"
        summary = in_time
    claim += f"; {_STILL_TO_CHECK} before then"
    return Fact("seed-bound", signed, "draw", claim, scope, summary=summary)
