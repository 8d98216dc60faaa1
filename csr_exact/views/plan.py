"""What an organiser must know of a plan before she publishes its digest."""

from dataclasses import dataclass

from checkers import Verdict
from checkers.lotteries.seeds import SeedSource, describe_source
from csr_exact.certificates import record_of
from csr_exact.lotteries.seed_sources import too_late
from csr_exact.messages import commands as texts

# The digest and the seed get lines of their own, and the rest is as she asked.
_TOLD_OTHERWISE = ("committed", "seed-bound")
_NO_NEWS_IF_TRUE = ("outcomes-feasible", "most-placed")


@dataclass(frozen=True)
class PlanView:
    """A plan before its seed is known.

    Attributes:
        digest: What to publish.
        source: Where the seed must come from, if the digest fixes that.
        warnings: Such as that the seed can be known already.
        rests_on_search: Another machine might find another plan, so this one must be saved.
        lines: Any reservations, the seed's source, and last the digest.
    """

    digest: str
    source: SeedSource | None
    warnings: list[str]
    rests_on_search: bool
    lines: list[str]


def plan_view(verdict: Verdict) -> PlanView:
    record = record_of(verdict)
    committed = record.fact("committed")
    assert committed is not None, "the verdict is on a plan"
    digest = committed.relative_to["published"]
    source = committed.relative_to.get("seed_from")
    lines = []
    for fact in record.facts:
        is_expected = fact.holds and fact.name in _NO_NEWS_IF_TRUE
        if not (fact.implied or is_expected or fact.name in _TOLD_OTHERWISE):
            lines.append(fact.statement)
    warnings: list[str] = []
    if source is not None:
        lines.append(texts.SEED_MUST_BE(source=describe_source(source)))
        warning = too_late(source)
        if warning:
            warnings.append(warning)
    lines.append(texts.PUBLISH_DIGEST(digest=digest))
    return PlanView(digest, source, warnings, "counted" in record.evidence, lines)
