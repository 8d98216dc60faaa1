"""Find one person by name or code, and say what she got and why."""

from collections.abc import Mapping
from fractions import Fraction

from checkers import Instance, Record
from checkers.core import shapes
from checkers.core.errors import fold
from checkers.core.rationals import Number, brief
from checkers.model.facts import RULE, SUBMITTED
from csr_exact.certificates import Json
from csr_exact.reports.appeal import answer_appeal
from csr_exact.views import queues
from csr_exact.views.naming import describe, stated_bound, subject
from csr_exact.views.timeline import timeline_of
from csr_exact.web.call import PageCall
from csr_exact.web.documents import Document
from csr_exact.wording import listing

MOST_MATCHES, MOST_ROWS = 12, 60


def _names(call: PageCall, instance: Instance, key: Document | None) -> Mapping[str, str]:
    if key is None:
        return {}
    from csr_exact.web.codes import names_of

    return names_of(call, key, instance)


def find(call: PageCall, certificate: Document, text: str, key: Document | None = None) -> Json:
    """Those whose name or code has every word of the text, an exact match first."""
    instance = subject(call.record(certificate))
    names, wanted = _names(call, instance, key), list(map(fold, text.split()))
    labels = {agent: names.get(agent, agent) for agent in instance.agents}
    folded = {a: fold(n) + (f" {fold(a)}" if names else "") for a, n in labels.items()}
    found = [agent for agent, own in folded.items() if all(word in own for word in wanted)]
    found.sort(key=lambda agent: fold(text) not in folded[agent].split(" "))
    matches = [{"agent": agent, "name": labels[agent]} for agent in found[:MOST_MATCHES]]
    return {"count": len(found), "matches": matches}


def _chance(value: Number) -> str:
    if value.denominator == 1:
        return {0: "none", 1: "certain"}.get(int(value), brief(value))
    percent = f"{float(value):.1%}" if -(10**6) < value < 10**6 else brief(value)
    percent = {"0.0%": "under 0.1%", "100.0%": "about 100%"}.get(percent, percent)
    return percent + (f" ({value.numerator} in {value.denominator})" * (value.denominator <= 20))


def _appeal(record: Record, name: str) -> Json:
    """Empty if the certificate has no reasons to give."""
    return answer_appeal(record, name) if queues.has_cut_offs(record) or timeline_of(record) else {}


def _limits(record: Record, appeal: Json) -> dict[str, str]:
    """By object, what kept her from more of it. The rule's reasons explain no other allocation."""
    instance, limits = subject(record), {q["object"]: q["text"] for q in appeal.get("queues", ())}
    for entry in appeal.get("classes", ()) if record.holds("serial-rule") else ():
        known = (label for label in entry["closed_by"] if label in instance.row_index)
        rows = (instance.rows[instance.row_index[label]] for label in known)
        causes = dict.fromkeys(f"{describe(instance, row)} ({stated_bound(row)})" for row in rows)
        if causes and entry["share"] != str(
            instance.demands[instance.agent_index[appeal["agent"]]]
        ):
            limits |= dict.fromkeys(entry["objects"], f"No higher because of {listing(causes, 3)}")
    return limits


def _waiting(record: Record, name: str) -> dict[str, str]:
    lists = record.evidence.get("waiting", {}).items()
    return {item: f"{own.index(name) + 1:,} of {len(own):,}" for item, own in lists if name in own}


def person(call: PageCall, certificate: Document, agent: str) -> Json:
    """What she got, and for each of her choices the chance that she had, and what limited it."""
    record = call.record(certificate)
    instance = subject(record)
    index = shapes.lookup(instance.agent_index, agent, "name", "agent")
    allocation = record.allocations.get(SUBMITTED) or record.allocations[RULE]
    chances, drawn = allocation.probabilities(index), record.fact("drawn") is not None
    final = (
        allocation.scale == 1 and not record.fact("committed") and not record.holds("serial-rule")
    )
    got = record.evidence["assignment"][index] if drawn else list(chances) if final else None
    appeal = _appeal(record, agent)
    limits, waiting = _limits(record, appeal), _waiting(record, agent)
    ranks = {item: n for n, tie in enumerate(instance.listed[index], 1) for item in tie}
    items = [*ranks, *(item for item in chances if item not in ranks)]
    shown = [item for count, item in enumerate(items) if count < MOST_ROWS or item in chances]
    rows = [
        {
            "choice": None if item == instance.outside else ranks.get(item),
            "object": (name := instance.objects[item]),
            "outside": item == instance.outside,
            "chance": _chance(chances.get(item, Fraction(0))),
            "got": item in (got or ()),
            "limit": call.words(limits.get(name, "")),
            "waiting": waiting.get(name, ""),
        }
        for item in shown
    ]
    groups = instance.source.get("groups", {})
    return {
        "agent": agent,
        "stage": "drawn" if drawn else "listed" if final else "chances",
        "rows": rows,
        "more": len(items) - len(shown),
        "groups": [group for group, members in groups.items() if agent in members],
        "reasons": call.words(appeal.get("text", "")),
    }
