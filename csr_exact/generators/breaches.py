"""Say how some allocations break a condition."""

from fractions import Fraction

from checkers import Instance
from checkers.core.rationals import Number, brief
from checkers.linear.cases import Linear, Terms, combine
from checkers.properties.conditions import Condition, Point, may_hold

MOST_ALTERNATIVES = 8


def _side(instance: Instance, terms: Terms, constant: Number, numbered: bool) -> str:
    groups: dict[tuple[int, int, Number], list[str]] = {}
    for (position, agent, item), coefficient in sorted(terms.items()):
        groups.setdefault((position, agent, coefficient), []).append(instance.objects[item])
    parts = []
    for (position, agent, coefficient), names in groups.items():
        what = names[0] if len(names) == 1 else f"{{{', '.join(names)}}}"
        share = f"x{position + 1 if numbered else ''}({instance.agents[agent]}, {what})"
        parts.append(share if coefficient == 1 else f"{brief(coefficient)} {share}")
    return " + ".join([*parts, brief(constant)] if constant or not parts else parts)


def _false(instance: Instance, statement: Linear, point: Point, scale: int, numbered: bool) -> str:
    terms, relation, bound = statement
    texts = []
    values = []
    for side, constant in ((terms, max(-bound, 0)), (combine([(-1, terms)]), max(bound, 0))):
        positive = {variable: c for variable, c in side.items() if c > 0}
        texts.append(_side(instance, positive, constant, numbered))
        total = sum(c * point.get(variable, 0) for variable, c in positive.items())
        values.append(brief(Fraction(total) / scale + constant))
    return f"{texts[0]} {relation} {texts[1]}, but the sides are {values[0]} and {values[1]}"


def breach_lines(instance: Instance, condition: Condition, point: Point, scale: int) -> list[str]:
    """For each alternative, a statement that is false. Variables are (position, agent, object)."""
    alternatives = condition.alternatives
    numbered = any(v[0] for each in alternatives for statement in each for v in statement.terms)
    if not alternatives:
        return ["A condition is plainly false here, whatever the allocation."]
    false = (next(s for s in each if not may_hold(s, point, scale, 0)) for each in alternatives)
    lines = [*dict.fromkeys(f"  {_false(instance, s, point, scale, numbered)}" for s in false)]
    symbol = "x1(i, S) for agent i's share of S at the first profile"
    symbol = symbol if numbered else "x(i, S) for agent i's share of S"
    needs = "this" if len(lines) == 1 else "one of these"
    if any(len(each) > 1 for each in alternatives):
        needs = f"at least {needs}"
    more = ["  ..."] if len(lines) > MOST_ALTERNATIVES else []
    return [f"With {symbol}, it needs {needs}:", *lines[:MOST_ALTERNATIVES], *more]
