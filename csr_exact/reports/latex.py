"""LaTeX that needs only amsmath. Users' names stay text, in any script."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from checkers import Instance
from checkers.core.errors import printable
from checkers.core.rationals import Number, number_text
from checkers.model.allocation import Allocation
from checkers.model.rows import Row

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


_BEYOND_PDFLATEX = re.compile(
    "[^\x00-\x7f\xc0-\xcf\xd1-\xd6\xd8-\xdd\xdf-\xef\xf1-\xf6\xf8-\xfd\xff]"
)
# Runs of characters that the default font of xelatex lacks.
_EAST_ASIAN = (
    "\u1100-\u11ff\u2e80-\u9fff\uac00-\ud7ff\uf900-\ufaff\uff00-\uffef\U00020000-\U0003ffff"
)
_LATIN = (
    "\x00-\x7f\xc0-\u0137\u0139-\u0148\u014a-\u0165\u0168-\u017e\u1ea0-\u1ef9\u2013\u2014\u2019"
)
_FOREIGN = re.compile(f"([{_EAST_ASIAN}]+)|[^{_LATIN}{_EAST_ASIAN}]+")
FONTS = {"csrCJK": "Noto Serif CJK SC", "csrOther": "DejaVu Sans"}


def escape(text: str) -> str:
    plain = printable(unicodedata.normalize("NFC", text)).translate(str.maketrans(_ESCAPES))
    return _FOREIGN.sub(lambda run: rf"\{'csrCJK' if run[1] else 'csrOther'}{{{run[0]}}}", plain)


def engine(body: str) -> str:
    return "xelatex" if _BEYOND_PDFLATEX.search(body) else "pdflatex"


def document(title: str, body: str) -> str:
    """Wrap the body so that it compiles alone or inside a paper. A comment names the engine."""
    lines = [
        f"% {printable(title)}.",
        f"% Compile it with {engine(body)}, alone or inside a paper that loads amsmath.",
    ]
    for macro, font in FONTS.items():
        if f"\\{macro}{{" in body:
            lines += [
                rf"% Some names need the font {font}. For another, define \{macro} before this.",
                rf'\providecommand{{\{macro}}}[1]{{{{\font\csrFont="{font}" at 1em\csrFont #1}}}}',
            ]
    # Only a document class defines \section.
    lines += [
        r"\ifdefined\section\def\csrEnd{}\else\documentclass{article}\usepackage{amsmath}",
        r"\def\csrEnd{\end{document}}\begin{document}\fi",
    ]
    return "\n".join([*lines, body, r"\csrEnd"])


def name(text: str) -> str:
    """In math mode: a letter or a number as a symbol, and anything else upright."""
    simple = text.isascii() and (text.isdigit() or (len(text) == 1 and text.isalpha()))
    return text if simple else rf"\text{{{escape(text)}}}"


def number(value: Number) -> str:
    if value.denominator == 1:
        return number_text(value)
    top = number_text(abs(value.numerator))
    bottom = number_text(value.denominator)
    sign = "-" if value < 0 else ""
    return rf"{sign}\tfrac{{{top}}}{{{bottom}}}"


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
    return array(rows)


def array(rows: Sequence[Sequence[str]]) -> str:
    """An array whose rows start with an agent and her ranking. Further columns need a head row."""
    lines = [" & ".join(row) for row in rows]
    width = len(rows[0]) - 2
    head = [rf"{lines.pop(0)} \\ \hline"] if width else []
    columns = "rl|" + "c" * width if width else "rl"
    body = " \\\\[2pt]\n".join(lines)
    return "\n".join([r"\[", rf"\begin{{array}}{{{columns}}}", *head, body, r"\end{array}", r"\]"])
