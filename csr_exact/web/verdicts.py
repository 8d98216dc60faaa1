"""A verdict in plain words: what was checked, what failed, and what was not checked."""

from collections import Counter
from collections.abc import Iterator

from checkers import Fact, Instance, Record, Verdict
from checkers.core.errors import plural
from checkers.lotteries.seeds import describe_source
from checkers.model.allocation import Allocation
from checkers.model.facts import RULE, SUBMITTED
from csr_exact.certificates import Json, record_of
from csr_exact.views.conflict import describe_conflict
from csr_exact.views.misses import miss_table
from csr_exact.views.ranks import rank_profile
from csr_exact.web.labels import property_label
from csr_exact.web.plain_words import PlainWords, sentence

MOST_CHOICES = 6
# For a fact of a draw that holds. Any other fact is told in the verifier's own words.
_HOLDS = {
    "drawn": "The draw was replayed from its plan and its seed, and gives exactly this result.",
    "committed": "The digest fixes this plan: the choices, the seats, the quotas and the chances.",
    "serial-rule": "The chances are those of the Constrained Serial Rule, for the choices, seats "
    "and quotas in the file.",
    "outcomes-feasible": "Whatever the seed, no limit on seats and no quota is broken.",
    "efficient": "Nobody's chances could be improved without harming someone else's.",
    "same-type-envy-free": "Nobody would swap chances with someone who has the same tier, "
    "weight and number of seats to get, and whom the quotas treat alike.",
}
_OF_THE_RULE = ("serial-rule", "lottery", "plan", "draw")
_HEADLINES = {
    "draw": "This draw is confirmed",
    "plan": "This plan is confirmed",
    "serial-rule": "These chances are confirmed",
    "ex-post-rule": "These chances are confirmed",
    "infeasible": "It is proved that no allocation meets all the conditions",
    "ex-post-infeasible": "It is proved that no whole assignment meets all the conditions",
    "no-lottery": "It is proved that no lottery keeps every quota",
}
_INPUT_NOT_CHECKED = "That the choices, seats and quotas in the file are the ones that were given."


def _fact_line(fact: Fact, kind: str | None) -> str | None:
    if kind == "audit":
        verdict = {True: "yes", False: "no", None: "not decided"}[fact.holds]
        within = ", within a tolerance" if "tolerance" in fact.relative_to else ""
        return f"{property_label(fact.name)}: {verdict}{within}."
    is_qualified = fact.relative_to.get("ex_post")
    if fact.holds and fact.name in _HOLDS and kind in _OF_THE_RULE and not is_qualified:
        return _HOLDS[fact.name]
    if fact.name == "seed-bound" and fact.statement.startswith("the seed's source"):
        return "Where the seed came from: the plan names no source for it."
    if fact.holds and fact.name == "seed-bound":
        return sentence(fact.statement.partition("; you must still check")[0])
    return None if fact.implied else sentence(fact.statement)


def _left_to_the_reader(record: Record) -> Iterator[str]:
    if record.fact("outcomes-feasible") and record.instance and record.instance.on_average:
        yield "That an outcome meets the conditions which hold only on average. It need not."
    if drawn := record.fact("drawn"):
        yield "That the digest was published before anyone could know the seed."
        if "numbers" in drawn.relative_to.get("seed_from", {}):
            yield "That the seed has the numbers which that source really gave."
    if record.instance and record.allocations:
        yield _INPUT_NOT_CHECKED


def shown_allocation(record: Record) -> Allocation | None:
    """The drawn assignment, if there is one; otherwise the chances."""
    if "assignment" in record.evidence and record.fact("drawn"):
        return Allocation([dict(Counter(items)) for items in record.evidence["assignment"]], 1)
    return record.allocations.get(SUBMITTED) or record.allocations.get(RULE)


def _profile(record: Record) -> list[Json]:
    """How many get their first choice, their second, and so on. Floats are only for display."""
    instance, allocation = record.instance, shown_allocation(record)
    if instance is None or allocation is None or record.holds("feasible") is False:
        return []
    seats = instance.total_demand(range(len(instance.agents)))
    plain = {"an unlisted object": "not on their list", "the outside option": "nothing"}
    return [
        {
            "label": plain.get(label, label).capitalize(),
            "amount": float(total),
            "part": float(total / seats),
        }
        for label, total in rank_profile(instance, allocation, most=MOST_CHOICES)
    ]


def _missed(record: Record, words: PlainWords) -> Json | None:
    """A table of the quotas that are missed, or may be."""
    if (missed := miss_table(record)) is None:
        return None
    return {
        "title": words(missed.title),
        "head": list(map(words.label, missed.head)),
        "rows": [list(map(words, row)) for row in missed.rows],
    }


def _sizes(instance: Instance, words: PlainWords) -> str:
    objects = len(instance.objects) - (instance.outside is not None)
    return words.label(f"{plural(len(instance.agents), 'agent')} and {plural(objects, 'object')}")


def _draw_terms(record: Record) -> Json:
    own, link = record.fact("drawn") or record.fact("committed"), record.fact("seats-kept")
    terms = own.relative_to if own else {}
    source = terms.get("seed_from")
    return {
        "digest": terms.get("published"),
        "seed": terms.get("seed"),
        "source": source and {"kind": next(iter(source)), "text": describe_source(source)},
        "round": 1 + len(link.relative_to["rounds"]) if link else 1,
    }


def _headline(verdict: Verdict, failed: int, undecided: bool) -> tuple[str, str]:
    """The tone of the verdict, and its heading."""
    kind, record = verdict.kind or "", record_of(verdict)
    if "infeasible" in kind or kind == "no-lottery":
        return "open", _HEADLINES[kind]
    if failed:
        return "open", f"The proof is right, and shows {plural(failed, 'thing')} to be amiss"
    if record.fact("serial-rule") and not record.holds("serial-rule") and kind != "audit":
        return "open", "The chances behind this are not shown to follow the rule"
    if undecided:
        return "open", "Right as far as it could be checked"
    return "good", _HEADLINES.get(kind, "This certificate is confirmed")


def describe(verdict: Verdict, certificate: object, words: PlainWords) -> Json:
    """All that the page shows of a valid certificate."""
    record = record_of(verdict)
    words.spare(instance := record.instance)
    lines: dict[bool | None, list[str]] = {True: [], False: [], None: []}
    for fact in record.facts:
        if line := _fact_line(fact, verdict.kind):
            lines[fact.holds].append(words(line))
    # A seed of free text is listed as not checked, but is no fault of the certificate.
    undecided = any(
        f.holds is None and (f.name != "seed-bound" or f.relative_to) for f in record.facts
    )
    conflict = describe_conflict(record) if "infeasible" in (verdict.kind or "") else []
    failed = [] if conflict else lines[False]
    shown = shown_allocation(record)
    tone, headline = _headline(verdict, len(failed), undecided)
    return {
        "certificate": certificate,
        "kind": verdict.kind,
        "tone": tone,
        "headline": headline,
        "sizes": _sizes(instance, words) if instance else "",
        "statement": str(verdict),
        "checked": lines[True],
        "failed": failed,
        "unchecked": [*lines[None], *_left_to_the_reader(record)],
        "conflict": list(map(words, conflict)),
        "profile": _profile(record),
        "missed": _missed(record, words),
        "searchable": bool(instance and shown),
        "whole": bool(shown and shown.scale == 1),
        **_draw_terms(record),
    }
