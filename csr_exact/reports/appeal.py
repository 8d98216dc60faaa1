"""Answer one agent's appeal: why these chances, and why no more of a better object."""

from fractions import Fraction

from checkers import InputError, Instance, Record
from checkers.core import shapes
from checkers.core.errors import printable, quote
from checkers.core.rationals import Number, brief, number_text
from checkers.model.allocation import Allocation
from checkers.model.facts import RULE, SUBMITTED
from checkers.model.rows import Row
from csr_exact.certificates import Json
from csr_exact.reports import queues
from csr_exact.reports.lottery_text import objects_of
from csr_exact.views.causes import CAUSES_NOTE
from csr_exact.views.naming import describe, is_cut, name_objects, stated_bound
from csr_exact.views.timeline import Timeline, timeline_of
from csr_exact.wording import listing


def _chance(value: Number) -> str:
    return brief(value) if value.denominator == 1 else f"{brief(value)} ({float(value):.1%})"


def _cause(instance: Instance, row: Row) -> str:
    unbounded = row.kind == "permitted" or is_cut(instance, row)
    return describe(instance, row) + ("" if unbounded else f" ({stated_bound(row)})")


def _closing_line(
    timeline: Timeline, step: int, items: list[int], causes: list[Row], *, late: bool
) -> str:
    instance, when = timeline.instance, brief(timeline.steps.times[step])
    if late:
        when += ", by the time she came to it"
    named = listing(dict.fromkeys(_cause(instance, row) for row in causes), 6)
    return (
        f"{name_objects(instance, items)} closed to her at {when}, "
        f"because of {named or 'several bounds together'}."
    )


def _classes(timeline: Timeline, outcome: Allocation, agent: int) -> list[Json]:
    """For each class that the agent reaches: her share, what closed it, and that in words."""
    instance, held = timeline.instance, outcome.probabilities(agent)
    pace, times = instance.paces[agent], timeline.steps.times
    _, level, closing = prices = timeline.prices_of(agent)
    start, result = Fraction(0), []
    for count, tie in enumerate(instance.classes(agent), 1):
        share = start + sum(held.get(item, 0) for item in tie)
        by_step: dict[int, list[int]] = {}
        for item in tie:
            by_step.setdefault(closing[level[item]], []).append(item)
        by_step.pop(len(times), None)  # these objects never close
        causes = {step: timeline.causes(step, by_step[step], prices) for step in sorted(by_step)}
        gets = [f"{_chance(held[o])} of {instance.name_object(o)}" for o in tie if o in held]
        lines = [
            f"Choice {count}, {name_objects(instance, tie)}: she gets {listing(gets) or 'none'}."
        ]
        for step, items in sorted(by_step.items())[-3:]:
            late = pace.share(times[step]) <= start and (count > 1 or pace.start > 0)
            lines.append(_closing_line(timeline, step, items, causes[step], late=late))
        if share < pace.demand and gets:
            lines.append(f"Her share so far is {_chance(share)}.")
        result.append(
            {
                "objects": [instance.objects[item] for item in tie],
                "share": number_text(share),
                "closed_by": [row.label for rows in causes.values() for row in rows],
                "text": lines,
            }
        )
        if (start := share) == pace.demand:
            break
    return result


def _how_it_runs(instance: Instance, agent: int) -> list[str]:
    if len(set(instance.paces)) == 1:
        return [
            f"From time 0 to {instance.demand}, everyone collects probability of her best open "
            "objects",
            "at the same speed. An object closes to her when more of it could not be honoured.",
        ]
    pace = instance.paces[agent]
    return [
        "Tier by tier, everyone collects probability of her best open objects, at her own speed.",
        "An object closes to her when more of it could not be honoured. This agent collects from",
        f"time {brief(pace.start)} to {brief(pace.finish)}, at speed {brief(pace.speed)}.",
    ]


def _as_submitted(record: Record, instance: Instance, agent: int) -> list[str]:
    """Lines on what the audited allocation gives her, if that differs from the rule's outcome."""
    given = record.allocations[SUBMITTED].probabilities(agent)
    fact = record.fact("serial-rule")
    if fact and fact.holds and given == record.allocations[RULE].probabilities(agent):
        return []
    chances = listing([f"{_chance(p)} of {instance.name_object(o)}" for o, p in given.items()], 12)
    verdict = "is NOT the rule's outcome"
    if fact and fact.holds:
        verdict = f"is only within {brief(record.evidence['tolerance'])} of the rule's outcome"
    return [
        f"The audited allocation {verdict}.",
        f"It gives her {chances or 'nothing'}. The rule gives:",
        "",
    ]


def _why_no_more(instance: Instance) -> list[str]:
    loss = "that is already no larger."
    if len(set(instance.paces)) > 1:
        loss = "in an earlier tier, or one in her own\nthat is no larger once divided by speed."
    return [
        "",
        "Why no more: the certificate proves that any feasible allocation that raises one of",
        f"these shares lowers some agent's share {loss}",
        "",
        CAUSES_NOTE,
    ]


def _as_drawn(record: Record, instance: Instance, agent: int) -> list[str]:
    """What the agent got, if the certificate is a draw."""
    if "assignment" not in record.evidence:
        return []
    held = objects_of(instance, record.evidence["assignment"], agent)
    lines = [f"In this draw, {instance.name_agent(agent)} got {printable(held)}."]
    name = instance.agents[agent]
    for item, names in record.evidence.get("waiting", {}).items():
        if name in names:
            position = f"{names.index(name) + 1:,} of {len(names):,}"
            lines.append(f"She is number {position} on the waiting list of {quote(item)}.")
    return [*lines, ""]


def answer_appeal(record: Record, agent: str) -> Json:
    if queues.has_cut_offs(record):
        return queues.explain_cut_offs(record, agent)
    if (timeline := timeline_of(record)) is None:
        raise InputError("this certificate does not hold the rule's outcome; use one from solve")
    instance = timeline.instance
    index = shapes.lookup(instance.agent_index, agent, "--agent", "agent")
    lines = [
        *_as_drawn(record, instance, index),
        f"The chances of {instance.name_agent(index)} under the Constrained Serial Rule",
        "",
        *_how_it_runs(instance, index),
        "",
        *_as_submitted(record, instance, index),
    ]
    classes = _classes(timeline, record.allocations[RULE], index)
    for entry in classes:
        lines += [entry["text"][0], *(f"  {line}" for line in entry["text"][1:])]
    if forbidden := sorted(set(range(len(instance.objects))) - instance.allowed[index]):
        lines.append(f"She did not list {name_objects(instance, forbidden)}, so cannot get them.")
    if len(classes) > 1:
        lines += _why_no_more(instance)
    return {"agent": agent, "sha256": instance.sha256, "classes": classes, "text": "\n".join(lines)}
