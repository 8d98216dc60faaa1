"""The mechanism that a certificate's "other_than" names, and its outcomes.

The verifier works out the outcomes of `DEFINED`, and checks the steps that prove those of
`CERTIFIED`. Any other has a label, MODULE:NAME. Its outcomes are taken as the certificate states
them, and the verdict says so.
"""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from checkers.core import shapes
from checkers.core.errors import plural, quote, quote_whole, require
from checkers.core.jsonfile import digest
from checkers.core.rationals import number_text
from checkers.model.allocation import Allocation, read_allocation
from checkers.model.facts import RULE
from checkers.model.instance import Instance, Tie
from checkers.properties.hypotheses import is_stated, read_label
from checkers.rule import serial_rule
from checkers.theorems.mechanisms import CERTIFIED, DEFINED
from checkers.theorems.question import SYMMETRIES, Wording

Amounts = dict[tuple[int, Tie], Fraction]  # each agent's probability of each of her classes


def by_class(instance: Instance, allocation: Allocation) -> Amounts:
    """Two allocations have the same shares exactly if these are the same."""
    return {
        (agent, tie): Fraction(sum(row.get(item, 0) for item in tie), allocation.scale)
        for agent, row in enumerate(allocation.units[: len(instance.agents)])
        for tie in instance.classes(agent)
    }


def symmetries_of(name: str) -> tuple[str, ...]:
    """The kinds of renaming that a mechanism's shares are known to follow."""
    if is_stated(name):
        return ()
    if name == "serial-dictatorship":
        return ("neutral",)
    return SYMMETRIES


class Rival:
    def __init__(self, name: object) -> None:
        self.name = shapes.name(name, "other_than")
        if is_stated(self.name):
            read_label(name, "other_than")
        else:
            shapes.choice(name, "other_than", [*CERTIFIED, *DEFINED])
        self.stated: list[tuple[Instance, Amounts]] = []

    def amounts(self, instance: Instance, proof: Mapping[str, Any], place: str) -> Amounts:
        """What the mechanism gives here."""
        if self.name in DEFINED:
            shapes.record(proof, place, ())
            allocation = read_allocation(instance, {"allocation": DEFINED[self.name](instance)})
        elif self.name in CERTIFIED:
            plain = self.name != "extended-ps" or instance.unconstrained
            require(plain, "extended PS has no constraints")
            allocation = serial_rule.proved(instance, proof).allocations[RULE]
        else:
            allocation = read_allocation(instance, shapes.record(proof, place, ["allocation"]))
        amounts = by_class(instance, allocation)
        totals = [Fraction(0)] * len(instance.agents)
        for (agent, _), amount in amounts.items():
            require(amount >= 0, f"{place}: a probability is negative")
            totals[agent] += amount
        full = all(map(Fraction.__eq__, totals, instance.demands))
        require(full, f"{place}: {self.name} does not meet every demand")
        if is_stated(self.name):
            self.stated.append((instance, amounts))
        return amounts

    def added_to(self, words: Wording, instance: Instance) -> Wording:
        """The question, with the demand to differ. Call it once all outcomes are read."""
        name = self.name
        scope = words.scope | {"other_than": self.name}
        if is_stated(name):
            content = [
                sorted(
                    [each.agents[i], n, sorted(each.objects[o] for o in tie), number_text(amount)]
                    for i in range(len(each.agents))
                    for n, tie in enumerate(each.classes(i))
                    for amount in [amounts[i, tie]]
                )
                for each, amounts in self.stated
            ]
            count = plural(len(content), "stated outcome")
            name = f"the {count} labelled {quote(name)} (digest {digest(content)[:32]})"
        elif name == "serial-dictatorship":
            # The instance's digest ignores the order in which the agents are listed.
            scope["order"] = list(instance.agents)
            name += f" in the order {', '.join(map(quote_whole, instance.agents))}"
        predicate = f"{words.predicate}, and has other shares than {name}"
        return Wording(words.subject, predicate, scope)
