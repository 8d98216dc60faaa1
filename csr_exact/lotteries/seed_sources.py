"""From what a user types as the source of a seed to the "seed_from" of a plan."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

from checkers import InputError
from checkers.lotteries.seeds import (
    QUICKNET_PERIOD,
    SeedSource,
    read_source,
    round_time,
)
from csr_exact.messages import rounds as texts
from csr_exact.messages.message import Message

_DRAND = "drand"
_NUMBERS = "numbers:"


def _round_at(text: str) -> int:
    """The first round that is signed at this time or later."""
    try:
        moment = datetime.fromisoformat(text.replace(" UTC", "Z"))
    except ValueError:
        raise InputError(texts.NOT_A_DRAND_ROUND(text=text).about_option("seed_from")) from None
    if moment.tzinfo is None:
        raise InputError(texts.TIME_WITHOUT_ZONE(text=text).about_option("seed_from"))
    since = moment - round_time(1)
    return 1 - (-since // timedelta(seconds=QUICKNET_PERIOD))


def parse_source(given: str | Sequence[str]) -> SeedSource:
    """One "drand:ROUND" or "drand:TIME", or a description of each source of public numbers."""
    if isinstance(given, str):
        given = [given]
    sources = [text.strip() for text in given]
    if not any(text.lower().startswith(_DRAND) for text in sources):
        return read_source({"numbers": [text.removeprefix(_NUMBERS).strip() for text in sources]})
    if len(sources) > 1:
        raise InputError(texts.DRAND_AMONG_OTHERS().about_option("seed_from"))
    when = sources[0][len(_DRAND) :].lstrip(": ")
    is_round = when.isascii() and when.isdigit() and len(when) < 20
    return read_source({"drand": int(when) if is_round else _round_at(when)})


def too_late(source: SeedSource) -> Message | None:
    """A warning, if the seed is public already."""
    if "drand" not in source:
        return None
    signed = round_time(source["drand"])
    if signed > datetime.now(UTC):
        return None
    return texts.DRAND_HAS_PASSED(number=str(source["drand"]), time=f"{signed:%Y-%m-%d %H:%M:%S}")
