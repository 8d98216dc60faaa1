"""What an audit found of a solver's promise: that it is optimal, or by how much it is not."""

from fractions import Fraction

from checkers import Fact, Instance
from checkers.audits.maximin import MAXIMIN
from checkers.audits.objectives import Ranks, total
from checkers.audits.optima import RANK_SUM
from checkers.core.rationals import decimal_text, number_text, read_number
from checkers.model.allocation import Allocation, read_allocation
from csr_exact.messages import auditing as texts
from csr_exact.messages.message import Message


def _number(fact: Fact, key: str) -> str:
    value = Fraction(read_number(fact.witness[key], key))
    if value.denominator == 1:
        return f"{value.numerator:,}"
    # A chance is clearer as a short fraction, and anything else as a decimal.
    if fact.name == MAXIMIN and value.denominator <= 10_000:
        return number_text(value)
    return f"{float(value):,.10g}" if -(10**15) < value < 10**15 else decimal_text(value)


def _measure(instance: Instance, fact: Fact) -> Message:
    if fact.name == RANK_SUM:
        return texts.SUM_OF_RANKS()
    if fact.name != MAXIMIN:
        return texts.TOTAL_SCORE()
    if instance.outside is None:
        return texts.LOWEST_FIRST_CHANCE()
    return texts.LOWEST_CHANCE()


def _changes(instance: Instance, given: Allocation, better: Allocation) -> list[Message]:
    """Who gets what in the better list. Chances would be too many to read."""
    if given.scale != 1 or better.scale != 1:
        return []
    lines = []
    for agent, name in enumerate(instance.agents):
        old = given.units[agent].keys()
        new = better.units[agent].keys()
        if old != new:
            loses = [instance.objects[item] for item in sorted(old - new or old)]
            gains = [instance.objects[item] for item in sorted(new - old or new)]
            lines.append(texts.MOVES(agent=name, old=loses, new=gains))
    return lines


def _has_unplaced(instance: Instance, given: Allocation) -> bool:
    return total(instance, given, Ranks(instance).unplaced) > 0


def promise_lines(instance: Instance, given: Allocation, fact: Fact) -> list[Message]:
    """For a fact that has a "value"."""
    witness = fact.witness
    figures = {"measure": _measure(instance, fact), "value": _number(fact, "value")}
    if fact.holds:
        lines = [texts.OPTIMAL(**figures)]
        if witness["gap_at_most"] != "0":
            lines.append(texts.GAP_AT_MOST(gap=_number(fact, "gap_at_most")))
    elif fact.holds is None:
        lines = [texts.NOT_SETTLED(**figures)]
        if "gap_at_most" in witness:
            lines.append(texts.GAP_AT_MOST(gap=_number(fact, "gap_at_most")))
    else:
        is_best = witness.get("gap_at_most") == witness["gap"]
        text = texts.GAP_TO_BEST if is_best else texts.GAP_TO_BETTER
        lines = [text(**figures, better=_number(fact, "better_value"), gap=_number(fact, "gap"))]
    if fact.name == RANK_SUM and not fact.holds and _has_unplaced(instance, given):
        lines.append(texts.COUNTED_LAST())
    if witness.get("left_out"):
        lines.append(texts.NEVER_PLACED(count=witness["left_out"]))
    if "below" in witness:
        lines.append(texts.BELOW_OPTIMUM(names=witness["below"]))
    elif "better" in witness:
        lines += _changes(
            instance, given, read_allocation(instance, {"allocation": witness["better"]})
        )
    return lines
