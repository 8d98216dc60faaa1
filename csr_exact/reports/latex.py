"""LaTeX that needs only amsmath. Users' names stay text."""

from collections.abc import Iterable, Sequence

from checkers import Instance
from checkers.allocation import Allocation
from checkers.errors import printable
from checkers.instance import Row
from checkers.rationals import Number, number_text

_ESCAPES = {
    **{c: f"\\{c}" for c in "#$%&_{}"},
    **{c: f"{{{c}}}" for c in "[]*`'-"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
}


def escape(text: str) -> str:
    return printable(text).translate(str.maketrans(_ESCAPES))


def name(text: str) -> str:
    """In math mode: a letter or a number as a symbol, and anything else upright."""
    simple = text.isascii() and (text.isdigit() or (len(text) == 1 and text.isalpha()))
    return text if simple else rf"\text{{{escape(text)}}}"


def number(value: Number) -> str:
    if value.denominator == 1:
        return number_text(value)
    top, bottom = number_text(abs(value.numerator)), number_text(value.denominator)
    return "-" * (value < 0) + rf"\tfrac{{{top}}}{{{bottom}}}"


def object_set(instance: Instance, items: Iterable[int]) -> str:
    return r"\{" + ", ".join(name(instance.objects[item]) for item in items) + r"\}"


def ranking(instance: Instance, agent: int) -> str:
    ties = instance.classes(agent)
    return r" \succ ".join(
        object_set(instance, t) if len(t) > 1 else name(instance.objects[t[0]]) for t in ties
    )


def inequality(instance: Instance, row: Row) -> str:
    shown, relation = (row.negated(), r"\ge") if row.kind == "min" else (row, r"\le")
    terms = sorted(shown.terms())
    parts = [
        ("- " if a < 0 else "+ ")
        + (number(max(a, -a)) if a not in (1, -1) else "")
        + f"x_{{{name(instance.agents[i])},{name(instance.objects[o])}}}"
        for i, o, a in terms
    ]
    return f"{' '.join(parts).removeprefix('+ ') or 0} {relation} {number(shown.bound)}"


def outcome_array(instance: Instance, allocation: Allocation) -> str:
    """Each agent's ranking beside her probabilities."""
    items = range(len(instance.objects))
    rows: list[Sequence[str]] = [["", "", *map(name, instance.objects)]]
    for agent, title in enumerate(instance.agents):
        held = allocation.probabilities(agent)
        rows.append(
            [name(title), ranking(instance, agent), *(number(held.get(o, 0)) for o in items)]
        )
    head, *body = (" & ".join(row) for row in rows)
    lines = [
        rf"\begin{{array}}{{rl|{'c' * len(items)}}}",
        rf"{head} \\ \hline",
        " \\\\[2pt]\n".join(body),
    ]
    return "\n".join([r"\[", *lines, r"\end{array}", r"\]"])
