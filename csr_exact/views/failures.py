"""Why an audited property fails, from its checked witness and in the user's own names."""

from collections.abc import Mapping
from typing import Any

from checkers import Fact, Instance, Record
from checkers.core.errors import printable
from checkers.core.rationals import brief, decimal_text, number_text, read_number
from checkers.model.allocation import Allocation
from checkers.model.facts import NEARBY, SUBMITTED
from checkers.properties import envy
from checkers.properties.conditions import Condition, cells_of_each
from csr_exact.generators.breaches import breach_lines
from csr_exact.messages import auditing as texts
from csr_exact.messages.message import Message, Text, as_message
from csr_exact.properties import OUTCOMES
from csr_exact.views import queues
from csr_exact.views.naming import subject
from csr_exact.views.promises import promise_lines

Witness = Mapping[str, Any]


def top_choices(instance: Instance, agent: int, classes: int) -> Message:
    objects = [instance.objects[item] for item in envy.top_set(instance, agent, classes)]
    if classes == 1:
        return texts.FIRST_CHOICE(objects=objects)
    return texts.TOP_CHOICES(count=classes, objects=objects)


def shortened(lines: list[Message], most: int) -> list[Message]:
    """About the first `most` lines, and then a count of the rest."""
    if len(lines) <= most + 1:
        return lines
    return [*lines[:most], texts.AND_MORE(count=len(lines) - most)]


def _trade(instance: Instance, old: Allocation, new: Allocation, agent: int) -> dict[str, object]:
    """The parameters for what the agent gives and gets; none, if nothing changes."""
    before = old.probabilities(agent)
    after = new.probabilities(agent)
    gives = []
    gets = []
    for item in sorted({*before, *after}):
        change = after.get(item, 0) - before.get(item, 0)
        if change < 0:
            gives.append(texts.AMOUNT(amount=-change, object=instance.objects[item]))
        elif change > 0:
            gets.append(texts.AMOUNT(amount=change, object=instance.objects[item]))
    if not gets:
        return {}
    return {"agent": instance.agents[agent], "gives": gives, "gets": gets}


def _improvement(record: Record, most: int) -> list[Message]:
    instance = subject(record)
    old = record.allocations[NEARBY]
    new = record.evidence["better"]
    gains = {gain.agent: gain for gain in record.evidence["gains"]}
    lines = []
    for agent, classes, before, after in gains.values():
        top = top_choices(instance, agent, classes)
        trade = _trade(instance, old, new, agent)
        lines.append(texts.GAINS(**trade, top=top, before=before, after=after))
    for agent in range(len(instance.agents)):
        trade = _trade(instance, old, new, agent)
        if trade and agent not in gains:
            lines.append(texts.TRADES(**trade))
    return [texts.IMPROVEMENT(), *shortened(lines, most)]


def _pair(instance: Instance, witness: Witness) -> dict[str, object]:
    top = top_choices(instance, instance.agent_index[witness["agent"]], witness["classes"])
    return {"agent": witness["agent"], "other": witness["envies"], "top": top}


def unequal_weights(instance: Instance) -> list[str]:
    """Which of tiers, speeds and demands differ between agents."""
    weights = {"tiers": instance.tiers, "speeds": instance.speeds, "demands": instance.demands}
    return [name for name, values in weights.items() if len(set(values)) > 1]


def _envy(record: Record, fact: Fact) -> list[Message]:
    instance = subject(record)
    amount = read_number(fact.witness["amount"], "amount")
    least = read_number(fact.witness["at_least"], "at_least")
    line = texts.ENVIES(**_pair(instance, fact.witness), amount=amount)
    if envy.is_weighted(instance, fact.name):
        line = texts.ENVIES_UNDULY(envy=line, weights=unequal_weights(instance))
    if least * 1000 < amount * 999:
        line = texts.ENVIES_SURELY(envy=line, least=least)

    agent, other = (instance.agent_index[fact.witness[key]] for key in ("agent", "envies"))
    types = record.evidence["types"]
    if any(agent in members and other in members for members in types.possible):
        return [line]
    return [line, texts.OTHER_TYPES(by=types.separator(agent, other))]


def _wrong_share(instance: Instance, text: Text, witness: Witness, key: str) -> Message:
    share = read_number(witness["share"], "share")
    due = read_number(witness[key], key)
    top = top_choices(instance, instance.agent_index[witness["agent"]], witness["classes"])
    line = text(agent=witness["agent"], share=share, top=top, due=due)
    # Long fractions are shown rounded, and two of them may then look the same.
    if brief(share) != number_text(share) or brief(due) != number_text(due):
        return texts.OFF_BY(line=line, amount=decimal_text(share - due))
    return line


def _unmet(record: Record, name: str, condition: Condition) -> list[Message]:
    if name == "non-wasteful":
        agent, has, prefers = condition.about.values()
        return [texts.WASTED(agent=agent, has=has, prefers=prefers)]
    if name == "unanimous":
        return [texts.NOT_UNANIMOUS(agent=condition.about["agent"])]
    point, scale = cells_of_each([record.allocations[SUBMITTED]])
    lines = breach_lines(subject(record), condition, point, scale)
    return [as_message(printable(line.strip()), "own-axiom-unmet") for line in lines]


def _unfairness(record: Record, fact: Fact, most: int) -> list[Message]:
    instance = subject(record)
    witness = fact.witness
    if "envies" in witness:
        return _envy(record, fact)
    if "one_of" in witness:
        lines = [texts.ENVIES_ON(**_pair(instance, pair)) for pair in witness["one_of"]]
        return [texts.ONE_OF(), *shortened(lines, most)]
    if "difference" in witness:
        return [_wrong_share(instance, texts.NOT_THE_RULE, witness["difference"], "expected")]
    if "due" in witness:
        return [_wrong_share(instance, texts.BELOW_EQUAL, witness, "due")]
    if fact.name == "extended-ps":
        return [texts.SEE_RULE()]
    return [texts.INFEASIBLE()]


def failure_lines(record: Record, fact: Fact, most: int) -> list[Message]:
    """The witness of a property that fails, in about `most` lines at most.

    A checker may word its own witness, as "reason". It then needs nothing here.
    """
    if condition := record.evidence.get("unmet", {}).get(fact.name):
        return _unmet(record, fact.name, condition)
    if "value" in fact.witness:
        first, *rest = promise_lines(subject(record), record.allocations[SUBMITTED], fact)
        return [first, *shortened(rest, most)]
    if "differing" in fact.witness:
        number = str(fact.witness["number"])
        return [texts.SEATED_OTHERS(number=number, names=fact.witness["differing"])]
    if "reason" in fact.witness or fact.name == OUTCOMES:
        return [as_message(fact.witness.get("reason", fact.statement), "checked-reason")]
    if fact.name == "feasible" and "violations" in record.evidence:
        lines = [as_message(v.description, "violation") for v in record.evidence["violations"]]
        return shortened(lines, most) or [texts.NO_PERMITTED_LOTTERY()]
    if fact.name == "efficient" and "better" in record.evidence:
        return _improvement(record, most)
    if "for" in fact.witness:
        return queues.failure_lines(record, fact)
    return _unfairness(record, fact, most)
