"""A counterexample, for the terminal or for a paper."""

import json
from typing import TYPE_CHECKING

from checkers import Instance, Record
from checkers.core.errors import printable
from checkers.core.rationals import brief
from checkers.model.allocation import Allocation
from checkers.model.facts import SUBMITTED
from checkers.properties.conditions import Condition, cells_of_each, top_sets
from checkers.properties.envy import top_set
from checkers.theorems.counterexample import Misreport, Renamed
from checkers.theorems.mechanisms import CERTIFIED
from csr_exact import html
from csr_exact.certificates import record_of
from csr_exact.generators.breaches import breach_lines
from csr_exact.reports import latex
from csr_exact.reports.notation import ranking_text
from csr_exact.reports.outcome import allocation_text
from csr_exact.reports.text import table
from csr_exact.views.failures import top_choices
from csr_exact.views.naming import name_objects, subject

if TYPE_CHECKING:
    from csr_exact.claims.prover import Counterexample

SPLIT_NOTE = "This depends on how ties are split: another split with the same shares avoids it."
FIRM_NOTE = "This does not depend on how ties are split."
PLAIN_ENVY = ("envy-free", "same-type-envy-free")


def _profile(instance: Instance) -> str:
    return table([name, ranking_text(instance, i)] for i, name in enumerate(instance.agents))


class _Evidence:
    """The parts of a counterexample that the verifier checked."""

    def __init__(self, record: Record) -> None:
        self.instance = subject(record)
        self.outcome = record.allocations[SUBMITTED]
        self.fact = record.facts[0]
        self.lie: Misreport | None = record.evidence.get("misreport")
        self.renamed: Renamed | None = record.evidence.get("renamed")
        # For a claim that is tested by its conditions: the outcomes, and the condition that fails.
        self.related: list[tuple[Instance, Allocation]] = record.evidence.get("related", [])
        self.broken: Condition | None = record.evidence.get("breach")
        self.better = record.evidence.get("better") if self.fact.name == "efficient" else None

    def breach(self) -> list[str]:
        if self.broken is None:
            return []
        point = cells_of_each([allocation for _, allocation in self.related])
        return breach_lines(self.instance, self.broken, *point)

    def note(self, found: "Counterexample") -> str:
        if self.related:
            return "This may depend on how ties are split." if found.split_dependent else ""
        rankings = [*self.instance.listed, *(self.lie.instance.listed if self.lie else ())]
        tied = any(len(tie) > 1 for classes in rankings for tie in classes)
        by_shares = self.fact.relative_to.get("mechanism") in CERTIFIED
        judged = by_shares and (self.lie or "envy" in found.claim)
        if found.split_dependent:
            return SPLIT_NOTE
        return FIRM_NOTE if tied and judged else ""

    def tables(self) -> list[str]:
        instance = self.instance
        setting = {key: value for key, value in instance.source.items() if key != "preferences"}
        parts = [
            f"Setting\n  {json.dumps(setting)}",
            f"Profile\n{_profile(instance)}",
            allocation_text(instance, self.outcome, "Outcome"),
        ]
        if lie := self.lie:
            report = printable(ranking_text(lie.instance, lie.agent))
            title = f"Outcome if {instance.name_agent(lie.agent)} reports {report}"
            parts.append(allocation_text(lie.instance, lie.allocation, title))
        elif self.renamed:
            renaming, other, allocation = self.renamed
            [(key, names)] = renaming.as_json(instance).items()
            parts.append(
                f"Profile if the {key} are renamed {printable(', '.join(names))}\n{_profile(other)}"
            )
            parts.append(allocation_text(other, allocation, "Its outcome"))
        elif self.better:
            parts.append(allocation_text(instance, self.better, "Dominated by"))
        for count, (other, allocation) in enumerate(self.related[1:], 2):
            parts.append(f"Profile {count}\n{_profile(other)}")
            parts.append(allocation_text(other, allocation, "Its outcome"))
        return [*parts, *filter(None, ["\n".join(map(printable, self.breach()))])]


def _change(instance: Instance, lie: Misreport) -> str:
    tops = [tuple(top) for top in top_sets(instance.classes(lie.agent))]
    what = name_objects(instance, lie.objects)
    if lie.objects in tops:
        what = top_choices(instance, lie.agent, tops.index(lie.objects) + 1)
    return f"her share of {what} goes from {brief(lie.before)} to {brief(lie.after)}"


def counterexample_text(found: "Counterexample") -> str:
    evidence = _Evidence(record_of(found.verdict))
    reason = printable(found.reason)
    reason += f": {_change(evidence.instance, evidence.lie)}" if evidence.lie else ""
    return "\n\n".join([*evidence.tables(), f"Reason: {reason}. {evidence.note(found)}".strip()])


def sections(record: Record) -> list[str]:
    """The counterexample's sections of an HTML page."""
    return [html.heading("The counterexample"), *map(html.preformatted, _Evidence(record).tables())]


def _setting_latex(instance: Instance) -> list[str]:
    supplies = [
        f"$q_{{{latex.name(o)}}} = {latex.number(q)}$"
        for o, q in zip(instance.objects, instance.supplies, strict=True)
        if q is not None
    ]
    rows = [f"${latex.inequality(instance, row)}$" for row in instance.rows if row.stated]
    opening = f"Let the supplies be {', '.join(supplies)}"
    if instance.demand > 1 and "demand" not in instance.extensions:
        opening += f", and let each agent demand {instance.demand} objects"
    lines = [f"{opening}."]
    by_agent = {"demands": instance.demands, "tiers": instance.tiers, "speeds": instance.speeds}
    for key, values in by_agent.items():
        if len(set(each := values[: len(instance.agents)])) > 1:
            numbers = ", ".join(latex.number(value + (key == "tiers")) for value in each)
            lines.append(f"The agents' {key} are ${numbers}$.")
    if rows:
        lines.append(f"The constraints are {', '.join(rows)}.")
    for count, assignment in enumerate(instance.permitted):
        objects = ", ".join(latex.name(instance.objects[item]) for item in assignment)
        lines.append(f"{'The permitted assignments are' if count == 0 else 'and'} $({objects})$")
    if instance.permitted:
        lines[-1] += "."
    return lines


def counterexample_latex(found: "Counterexample", mechanism: str) -> str:
    evidence = _Evidence(record_of(found.verdict))
    instance = evidence.instance
    lines = _setting_latex(instance)
    titles = {
        "serial-rule": "the constrained serial rule",
        "extended-ps": "extended probabilistic serial",
        "random-priority": "random priority",
        "serial-dictatorship": "serial dictatorship",
        "equal-division": "equal division",
    }
    lines += [
        f"Under these preferences, {titles.get(mechanism) or latex.escape(mechanism)} gives",
        latex.outcome_array(instance, evidence.outcome),
    ]
    if lie := evidence.lie:
        lines += [
            (
                f"If agent ${latex.name(instance.agents[lie.agent])}$ reports "
                f"${latex.ranking(lie.instance, lie.agent)}$, it gives"
            ),
            latex.outcome_array(lie.instance, lie.allocation),
            (
                f"so her share of ${latex.object_set(instance, lie.objects)}$ "
                f"{'rises' if lie.after > lie.before else 'goes'} from "
                f"${latex.number(lie.before)}$ to ${latex.number(lie.after)}$."
            ),
        ]
    elif evidence.renamed:
        renaming, other, allocation = evidence.renamed
        [(key, names)] = renaming.as_json(instance).items()
        lines += [
            f"If the {key} are renamed ${', '.join(map(latex.name, names))}$, it gives",
            latex.outcome_array(other, allocation),
            "which is not the first outcome renamed.",
        ]
    elif evidence.related:
        for count, (other, allocation) in enumerate(evidence.related[1:], 2):
            lines += [f"At profile {count} it gives", latex.outcome_array(other, allocation)]
        lines += [latex.escape(" ".join(line.strip() for line in evidence.breach()))]
    elif evidence.better:
        lines += [
            "This is stochastically dominated by the feasible",
            latex.outcome_array(instance, evidence.better),
        ]
    elif (
        "envies" in (envy := evidence.fact.witness)
        and found.claim in PLAIN_ENVY
        and not instance.extensions
    ):
        agent, rival = (instance.agent_index[envy[key]] for key in ("agent", "envies"))
        items = top_set(instance, agent, envy["classes"])
        own, theirs = (
            latex.number(sum(evidence.outcome.probabilities(i).get(o, 0) for o in items))
            for i in (agent, rival)
        )
        first, second = (latex.name(instance.agents[i]) for i in (agent, rival))
        top = latex.object_set(instance, items)
        lines.append(
            f"Agent ${first}$ envies agent ${second}$: $x_{{{first}}}({top}) = {own} < "
            f"{theirs} = x_{{{second}}}({top})$."
        )
    else:
        lines.append(f"Here {latex.escape(found.reason)}.")
    body = "\n".join([*lines, evidence.note(found)]).strip()
    return latex.document(f"A counterexample to {found.claim}", body)
