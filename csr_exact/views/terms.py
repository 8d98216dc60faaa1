"""What each round of a draw is tied to: its digest, its seed, and where the seed came from."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from checkers import Record
from checkers.lotteries.seeds import SeedSource, round_time
from csr_exact.messages import verdicts as texts
from csr_exact.messages.message import Message


class DrawTerms(NamedTuple):
    """One round. A plan has no `seed` yet, and a round `by_lists` needs none."""

    number: int
    digest: str
    seed: str | None
    source: SeedSource | None
    by_lists: bool

    @property
    def kind(self) -> Literal["numbers", "drand", "free", "lists"]:
        """What decides the round."""
        if self.by_lists:
            return "lists"
        if self.source is None:
            return "free"
        return "drand" if "drand" in self.source else "numbers"

    @property
    def seed_in_words(self) -> str:
        """The seed as a person would write it, where the certificate has "7.12./4./"."""
        if self.seed is None or self.by_lists:
            return ""
        return written_out(self.seed, self.source)

    @property
    def source_in_words(self) -> Message | None:
        if self.source is None:
            return None
        if "numbers" in self.source:
            return texts.NUMBERS_OF(sources=self.source["numbers"])
        number = self.source["drand"]
        return texts.DRAND_ROUND(number=str(number), time=f"{round_time(number):%Y-%m-%d %H:%M:%S}")


def written_out(seed: str, source: SeedSource | None) -> str:
    """A seed that is in its one form, as a person would write it."""
    if source is None or "numbers" not in source:
        return seed
    parts = seed.removesuffix("./").split("./")
    return "; ".join(part.replace(".", " ") for part in parts)


def _terms(number: int, stated: Mapping[str, Any], by_lists: bool) -> DrawTerms:
    return DrawTerms(
        number, stated["published"], stated.get("seed"), stated.get("seed_from"), by_lists
    )


def rounds_of(record: Record) -> list[DrawTerms]:
    """Each round, from the first to the certificate's own. Empty if it is no plan or draw."""
    own = record.fact("drawn") or record.fact("committed")
    if own is None:
        return []
    link = record.fact("seats-kept")
    if link is None:
        return [_terms(1, own.relative_to, by_lists=False)]
    rounds = []
    for number, past in enumerate(link.relative_to["rounds"], 1):
        rounds.append(_terms(number, past, past.get("from_waiting_lists", False)))
    by_lists = link.relative_to["from_waiting_lists"]
    return [*rounds, _terms(len(rounds) + 1, own.relative_to, by_lists)]


def last_lottery(rounds: list[DrawTerms]) -> DrawTerms:
    """The last of these rounds that a seed decided. The first always is one."""
    return next(terms for terms in reversed(rounds) if not terms.by_lists)
