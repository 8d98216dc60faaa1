"""A sweep as text, as LaTeX, or as a plot."""

import io
import os
from collections.abc import Callable, Collection, Iterator
from fractions import Fraction
from importlib.util import find_spec

from checkers import InputError
from checkers.core.errors import printable
from checkers.core.rationals import number_text
from checkers.properties.envy import top_set
from csr_exact.messages import theory as texts
from csr_exact.reports import latex
from csr_exact.reports.text import table
from csr_exact.sweeping.curves import Piece, Sweep
from csr_exact.wording import listing

Path = str | os.PathLike[str]
PLOT_ENDINGS = (".png", ".svg", ".pdf")
MOST_PANELS = 12


def _curves(sweep: Sweep, agents: Collection[str]) -> Iterator[tuple[str, list[int], list[Piece]]]:
    """Each agent's shares, up to the first that is her whole demand at every t."""
    for name in agents:
        for count, curve in enumerate(sweep.pieces[name], 1):
            full = len(curve) == 1 and curve[0].intercept == sweep.instance.demand
            if not full or count == 1:
                yield name, top_set(sweep.instance, sweep.instance.agent_index[name], count), curve
            if full:
                break


def _formula(piece: Piece, number: Callable[[Fraction], str], times: str) -> str:
    size = abs(piece.slope)
    term = "t" if size == 1 else f"{number(size)}{times}t"
    if not piece.slope:
        return number(piece.intercept)
    if not piece.intercept:
        return f"-{term}" if piece.slope < 0 else term
    return f"{number(piece.intercept)} {'-' if piece.slope < 0 else '+'} {term}"


def _interval(
    start: Fraction | None, stop: Fraction | None, number: Callable[[Fraction], str], below: str
) -> str:
    parts = [None if start is None else number(start), "t", None if stop is None else number(stop)]
    return f" {below} ".join(filter(None, parts))


def _objects(sweep: Sweep, items: list[int]) -> str:
    names = [sweep.instance.objects[item] for item in items]
    return "{" + ", ".join(names if len(names) <= 6 else [*names[:2], "...", names[-1]]) + "}"


def sweep_text(sweep: Sweep, agents: Collection[str]) -> str:
    rows = [["agent", "share of", "is", "for"]]
    for name, items, curve in _curves(sweep, agents):
        for count, piece in enumerate(curve):
            head = [name, _objects(sweep, items)] if count == 0 else ["", ""]
            rows.append(
                [
                    *head,
                    _formula(piece, number_text, " * "),
                    _interval(*piece[:2], number_text, "<="),
                ]
            )
    points = listing([number_text(t) for t in sweep.breakpoints], 30) or "none"
    return (
        f"Feasible for {_interval(*sweep.feasible, number_text, '<=')}\nBreakpoints: "
        f"{points}\n\n{table(rows)}"
    )


def sweep_latex(sweep: Sweep, agents: Collection[str]) -> str:
    lines = []
    for name, items, curve in _curves(sweep, agents):
        cases = [
            _formula(p, latex.number, r"\,") + " & " + _interval(*p[:2], latex.number, r"\le")
            for p in curve
        ]
        share = f"x_{{{latex.name(name)}}}({latex.object_set(sweep.instance, items)})"
        lines.append(rf"{share} &= \begin{{cases}} " + r" \\ ".join(cases) + r" \end{cases}")
    body = "\\begin{align*}\n" + " \\\\\n".join(lines) + "\n\\end{align*}"
    return latex.document("Shares as functions of a bound", body)


def check_plot_name(path: Path) -> None:
    if not os.fspath(path).lower().endswith(PLOT_ENDINGS):
        raise InputError(texts.PLOT_ENDING(name=os.fspath(path)))
    if find_spec("matplotlib") is None:
        raise InputError(texts.NEEDS_MATPLOTLIB())


def sweep_plot(sweep: Sweep, agents: Collection[str], path: Path) -> bytes:
    """A plot with a panel for each agent, or for the `MOST_PANELS` with the most breakpoints."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    def movement(name: str) -> int:
        return -sum(len(curve) - 1 for curve in sweep.pieces[name])

    chosen = set(sorted(agents, key=movement)[:MOST_PANELS])
    marks = sorted({*sweep.breakpoints, *(t for t in sweep.feasible if t is not None)})
    margin = (marks[-1] - marks[0]) / 2 or Fraction(1, 2)
    grid = [marks[0] - margin, *marks] if sweep.feasible[0] is None else list(marks)
    if sweep.feasible[1] is None:
        grid.append(marks[-1] + margin)
    columns = min(len(chosen), 3)
    rows = -(-len(chosen) // columns)
    buffer = io.BytesIO()
    with rc_context({"text.parse_math": False, "svg.hashsalt": "csr-exact"}):
        figure = Figure(figsize=(3.4 * columns, 2.7 * rows), layout="constrained")
        for count, name in enumerate((name for name in agents if name in chosen), 1):
            axes = figure.add_subplot(rows, columns, count)
            for _, items, curve in _curves(sweep, [name]):
                lines = (next(p for p in curve if p.stop is None or t <= p.stop) for t in grid)
                values = [
                    float(p.intercept + p.slope * t) for p, t in zip(lines, grid, strict=True)
                ]
                axes.plot(list(map(float, grid)), values, label=printable(_objects(sweep, items)))
            axes.set(title=printable(f"agent {name}"), xlabel="t", ylabel="share")
            axes.set_ylim(-0.04, sweep.instance.demand + 0.04)
            axes.grid(alpha=0.3)
            axes.legend(fontsize="small")
        kind = os.path.splitext(path)[1][1:].lower()
        undated = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
        figure.savefig(buffer, format=kind, dpi=130, metadata=undated[kind])
    return buffer.getvalue()
