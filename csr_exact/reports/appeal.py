"""Answer one agent's appeal: why these chances, and why no more of a better object."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from checkers import InputError, Instance, read_instance, shapes
from checkers.allocation import read_allocation
from checkers.audit import Audited
from checkers.instance import Row
from checkers.jsonfile import read_json
from checkers.rationals import Number, brief, number_text
from csr_exact.certificates import Json, require_valid
from csr_exact.formats.options import Path
from csr_exact.reports.outcome import stated_bound
from csr_exact.reports.text import listing, name_objects
from csr_exact.reports.timeline import Timeline


def rule_proof(certificate: Mapping[str, Any]) -> Mapping[str, Any] | None:
    """The rule's allocation and steps, if the certificate holds them."""
    if "steps" in certificate:
        return certificate
    verdict = (
        certificate["properties"].get("serial-rule", {}) if certificate["kind"] == "audit" else {}
    )
    if "steps" not in verdict:
        return None
    return {**certificate.get("exact", {"allocation": certificate["allocation"]}), **verdict}


def _chance(value: Number) -> str:
    return brief(value) if value.denominator == 1 else f"{brief(value)} ({float(value):.1%})"


def _cause(row: Row) -> str:
    return row.describe() + ("" if row.kind == "permitted" else f" ({stated_bound(row)})")


def _classes(instance: Instance, proof: Mapping[str, Any], agent: int) -> list[Json]:
    timeline = Timeline(instance, proof)
    held = read_allocation(instance, proof).probabilities(agent)
    _, level, closing = next(p for p in timeline.prices if agent in p.cohort.members)
    start, result = Fraction(0), []
    for count, tie in enumerate(instance.classes(agent), 1):
        share = start + sum(held.get(item, 0) for item in tie)
        by_step: dict[int, list[int]] = {}
        for item in tie:
            by_step.setdefault(closing[level[item]], []).append(item)
        by_step.pop(len(timeline.steps.times), None)
        gets = [f"{_chance(held[o])} of {instance.name_object(o)}" for o in tie if o in held]
        lines = [
            f"Choice {count}, {name_objects(instance, tie)}: she gets {listing(gets) or 'none'}."
        ]
        for step, items in sorted(by_step.items())[-3:]:
            when = timeline.steps.times[step]
            late = ", by the time she came to it" if when <= start and count > 1 else ""
            causes = listing([_cause(row) for row in timeline.causes(step, items)], 4)
            lines.append(
                f"{name_objects(instance, items)} closed to her at {brief(when)}{late}, "
                f"because of {causes}."
            )
        if share < instance.demand and gets:
            lines.append(f"Her share so far is {_chance(share)}.")
        result.append(
            {
                "objects": [instance.objects[item] for item in tie],
                "share": number_text(share),
                "closed_by": [
                    r.label for k in sorted(by_step) for r in timeline.causes(k, by_step[k])
                ],
                "text": lines,
            }
        )
        if (start := share) == instance.demand:
            break
    return result


def explain(certificate: Path | Mapping[str, Any], agent: str) -> Json:
    """The agent's classes, each with her share and what closed it; `"text"` is all of it in words.

    The certificate is verified first, and must hold the rule's outcome.
    """
    data = certificate if isinstance(certificate, Mapping) else read_json(certificate)
    require_valid(shapes.mapping(data, "certificate"))
    instance = read_instance(data["instance"]) if "instance" in data else None
    proof = rule_proof(data)
    if not instance or not proof:
        raise InputError("this certificate does not hold the rule's outcome; use one from solve")
    index = shapes.lookup(instance.agent_index, agent, "--agent", "agent")
    lines = [
        f"The chances of {instance.name_agent(index)} under the Constrained Serial Rule",
        "",
        f"From time 0 to {instance.demand}, everyone collects probability of her best open objects",
        "at the same speed. An object closes to her when more of it could not be honoured.",
        "",
    ]
    if proof.get("holds") is False:
        given = Audited(instance, data).box.centre.probabilities(index)
        chances = listing(
            [f"{_chance(p)} of {instance.name_object(o)}" for o, p in given.items()], 12
        )
        lines += [
            "The audited allocation is NOT the rule's outcome.",
            f"It gives her {chances or 'nothing'}. The rule gives:",
            "",
        ]
    classes = _classes(instance, proof, index)
    for entry in classes:
        lines += [entry["text"][0], *(f"  {line}" for line in entry["text"][1:])]
    if forbidden := sorted(set(range(len(instance.objects))) - instance.allowed[index]):
        lines.append(f"She did not list {name_objects(instance, forbidden)}, so cannot get them.")
    if len(classes) > 1:
        lines += [
            "",
            "Why no more: the certificate proves that any feasible allocation that raises one of",
            "these shares lowers some agent's share that is already no larger.",
        ]
    return {"agent": agent, "sha256": instance.sha256, "classes": classes, "text": "\n".join(lines)}
