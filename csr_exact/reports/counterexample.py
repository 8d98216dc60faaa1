"""A counterexample, for the terminal or for a paper."""

import json
from typing import TYPE_CHECKING

from checkers import Instance, read_instance
from checkers.allocation import Allocation, agent_shares, read_allocation
from checkers.counterexample import misreported
from checkers.envy import top_set
from checkers.errors import printable
from checkers.rationals import brief
from csr_exact.reports import latex
from csr_exact.reports.findings import top_classes
from csr_exact.reports.outcome import allocation_text
from csr_exact.reports.text import table

if TYPE_CHECKING:
    from csr_exact.claims.prover import Counterexample

SPLIT_NOTE = "This depends on how ties are split: another split with the same shares avoids it."
FIRM_NOTE = "This does not depend on how ties are split."


def _ranking(instance: Instance, agent: int) -> str:
    ties = ([instance.objects[item] for item in tie] for tie in instance.classes(agent))
    return " > ".join(tie[0] if len(tie) == 1 else f"{{{', '.join(tie)}}}" for tie in ties)


class _Story:
    def __init__(self, found: "Counterexample") -> None:
        certificate = found.certificate
        self.instance = instance = read_instance(certificate["instance"])
        self.outcome = read_allocation(instance, certificate)
        self.lie: tuple[int, Instance, Allocation] | None = None
        self.better: Allocation | None = None
        if told := certificate.get("misreport"):
            other = misreported(instance, told["agent"], told["ranking"])
            self.lie = instance.agent_index[told["agent"]], other, read_allocation(other, told)
            before, after = (
                agent_shares(instance, x, self.lie[0]) for x in (self.outcome, self.lie[2])
            )
            self.gain = next(
                (n, a, b) for n, (a, b) in enumerate(zip(before, after, strict=True), 1) if b > a
            )
        elif found.claim == "efficient":
            self.better = read_allocation(
                instance, certificate["properties"]["efficient"]["dominated_by"]
            )
        rankings = [*instance.listed, *(self.lie[1].listed if self.lie else ())]
        tied = any(len(tie) > 1 for classes in rankings for tie in classes)
        judged = (
            tied
            and (self.lie or "envy" in found.claim)
            and certificate.get("mechanism") in ("serial-rule", "extended-ps")
        )
        self.note = SPLIT_NOTE if found.split_dependent else FIRM_NOTE if judged else ""


def counterexample_text(found: "Counterexample") -> str:
    story = _Story(found)
    instance = story.instance
    setting = {key: value for key, value in instance.source.items() if key != "preferences"}
    profile = table([name, _ranking(instance, agent)] for agent, name in enumerate(instance.agents))
    parts = [
        f"Setting\n  {json.dumps(setting)}",
        f"Profile\n{profile}",
        allocation_text(instance, story.outcome, "Outcome"),
    ]
    reason = printable(found.reason)
    if story.lie:
        (agent, other, allocation), (count, before, after) = story.lie, story.gain
        title = (
            f"Outcome if {instance.name_agent(agent)} reports {printable(_ranking(other, agent))}"
        )
        parts.append(allocation_text(other, allocation, title))
        reason += (
            f": her share of {top_classes(instance, agent, count)} goes from {brief(before)} "
            f"to {brief(after)}"
        )
    elif story.better:
        parts.append(allocation_text(instance, story.better, "Dominated by"))
    return "\n\n".join([*parts, f"Reason: {reason}. {story.note}".strip()])


def counterexample_latex(found: "Counterexample", mechanism: str) -> str:
    story = _Story(found)
    instance = story.instance
    supplies = [
        f"$q_{{{latex.name(o)}}} = {latex.number(q)}$"
        for o, q in zip(instance.objects, instance.supplies, strict=True)
        if q is not None
    ]
    rows = [f"${latex.inequality(instance, row)}$" for row in instance.rows if row.stated]
    lines = [f"% A counterexample to {printable(found.claim)}. It needs amsmath."]
    lines.append(
        f"Let the supplies be {', '.join(supplies)}"
        + f", and let each agent demand {instance.demand} objects" * (instance.demand > 1)
        + "."
    )
    lines += [f"The constraints are {', '.join(rows)}."] * bool(rows)
    for count, assignment in enumerate(instance.permitted):
        objects = ", ".join(latex.name(instance.objects[item]) for item in assignment)
        lines.append(
            f"{'The permitted assignments are' if count == 0 else 'and'} $({objects})$"
            + "." * (count + 1 == len(instance.permitted))
        )
    titles = {
        "serial-rule": "the constrained serial rule",
        "extended-ps": "extended probabilistic serial",
        "random-priority": "random priority",
    }
    lines += [
        f"Under these preferences, {titles.get(mechanism) or latex.escape(mechanism)} gives",
        latex.outcome_array(instance, story.outcome),
    ]
    if story.lie:
        (agent, other, allocation), (count, before, after) = story.lie, story.gain
        top = latex.object_set(instance, top_set(instance, agent, count))
        lines += [
            (
                f"If agent ${latex.name(instance.agents[agent])}$ reports "
                f"${latex.ranking(other, agent)}$, it gives"
            ),
            latex.outcome_array(other, allocation),
            (
                f"so her share of ${top}$ rises from ${latex.number(before)}$ to "
                f"${latex.number(after)}$."
            ),
        ]
    elif story.better:
        lines += [
            "This is stochastically dominated by the feasible",
            latex.outcome_array(instance, story.better),
        ]
    elif envy := next(
        (v for v in found.certificate.get("properties", {}).values() if "envies" in v), None
    ):
        agent, rival = (instance.agent_index[envy[key]] for key in ("agent", "envies"))
        items = top_set(instance, agent, envy["classes"])
        own, theirs = (
            latex.number(sum(story.outcome.probabilities(i).get(o, 0) for o in items))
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
    return "\n".join([*lines, story.note]).strip()
