"""Every share as an exact piecewise-linear function of one bound t."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from checkers import InputError, Instance, Verdict, read_instance
from checkers.core import shapes
from checkers.core.rationals import Number, number_json, read_number
from checkers.model.allocation import shares
from checkers.model.instance import EXTENSIONS
from csr_exact import notebook
from csr_exact.certificates import Json, confirm, envelope, record_of
from csr_exact.messages import theory as texts
from csr_exact.messages.names import unknown_name
from csr_exact.rule.conflict import refute
from csr_exact.rule.eating import Progress
from csr_exact.rule.solver import solve_instance
from csr_exact.sweeping.pieces import sweep_proof


class Piece(NamedTuple):
    """`intercept + slope * t`, from `start` to `stop`. None is an end at infinity."""

    start: Fraction | None
    stop: Fraction | None
    intercept: Fraction
    slope: Fraction


def _pieces(points: Sequence[tuple[Fraction, Fraction]], *, ceiling: bool) -> list[Piece]:
    """The pieces of the curve through these points, which ascend in t.

    The curve is constant beyond the loosest bound. Neighbours with equal slopes are joined.
    """
    slopes = [(a, b, (y - x) / (b - a), x) for (a, x), (b, y) in pairwise(points)]
    pieces = [Piece(a, b, x - slope * a, slope) for a, b, slope, x in slopes]
    if ceiling:
        pieces.append(Piece(points[-1][0], None, points[-1][1], Fraction(0)))
    else:
        pieces.insert(0, Piece(None, points[0][0], points[0][1], Fraction(0)))
    joined = pieces[:1]
    for piece in pieces[1:]:
        if piece.slope == joined[-1].slope:
            joined[-1] = joined[-1]._replace(stop=piece.stop)
        else:
            joined.append(piece)
    return joined


def _rational(value: Number) -> Any:
    import sympy

    return sympy.Rational(value.numerator, value.denominator)


@dataclass(frozen=True, repr=False)
class Sweep:
    """Every share as a piecewise-linear function of one bound t, as `sweep` returns it.

    Attributes:
        shares: For each agent, her chance of her top 1, 2, ... classes, as sympy expressions.
        t: The sympy symbol in those expressions.
        pieces: The same functions, each as a list of `Piece`.
        feasible: The least and the greatest feasible t. None is no limit.
        breakpoints: The values of t at which some share changes slope.
        instance: The instance, with a number in place of t.
        certificate: The proof, as JSON data for `verify`.
        verdict: The verifier's verdict on that certificate.

    >>> import csr_exact
    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
    >>> result = csr_exact.sweep({**two, "constraints": [{"terms": [["x", "a", 1]], "max": "t"}]})
    >>> result.breakpoints
    [Fraction(1, 2)]
    >>> result.shares["x"][0]
    Piecewise((t, (t >= 0) & (t <= 1/2)), (1/2, t >= 1/2))
    """

    instance: Instance
    certificate: Json
    verdict: Verdict

    def __repr__(self) -> str:
        return f"<Sweep of {self.instance!r}>"

    @cached_property
    def pieces(self) -> dict[str, list[list[Piece]]]:
        """By agent and class. Neighbouring pieces always differ in slope."""
        record = record_of(self.verdict)
        values = {Fraction(t): shares(self.instance, x) for t, x in record.evidence["ends"].items()}
        ceiling = record.facts[0].relative_to["rows"][0].startswith("max")
        ts = sorted(values)
        return {
            agent: [
                _pieces([(t, values[t][agent][n]) for t in ts], ceiling=ceiling)
                for n in range(len(own))
            ]
            for agent, own in values[ts[0]].items()
        }

    @property
    def feasible(self) -> tuple[Fraction | None, Fraction | None]:
        """The least and the greatest feasible t; one of them is None, for no limit."""
        curve = next(iter(self.pieces.values()))[0]
        return curve[0].start, curve[-1].stop

    @property
    def breakpoints(self) -> list[Fraction]:
        """The values of t at which some share changes slope."""
        inner = (
            piece.stop for own in self.pieces.values() for curve in own for piece in curve[:-1]
        )
        return sorted({t for t in inner if t is not None})

    @cached_property
    def t(self) -> Any:
        import sympy

        return sympy.Symbol("t")

    def expression(self, curve: Sequence[Piece]) -> Any:
        """Write one curve in sympy.

        Args:
            curve: A list of pieces, as in `pieces`.

        Returns:
            A sympy `Piecewise` in `t`, which is NaN outside the feasible range.

        >>> import csr_exact
        >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
        >>> cap = {"terms": [["x", "a", 1]], "max": "t"}
        >>> result = csr_exact.sweep({**two, "constraints": [cap]})
        >>> result.expression(result.pieces["x"][0]).subs(result.t, 1)
        1/2
        """
        import sympy

        cases = []
        for start, stop, intercept, slope in curve:
            limits = [self.t >= _rational(start)] if start is not None else []
            limits += [self.t <= _rational(stop)] if stop is not None else []
            cases.append((_rational(intercept) + _rational(slope) * self.t, sympy.And(*limits)))
        return sympy.Piecewise(*cases, evaluate=False)

    @cached_property
    def shares(self) -> dict[str, list[Any]]:
        """By agent and class, as sympy expressions."""
        return {
            agent: [self.expression(curve) for curve in own] for agent, own in self.pieces.items()
        }

    def _repr_html_(self) -> str:
        curves = [
            (agent, count, curve)
            for agent, own in self.pieces.items()
            for count, curve in enumerate(own[:-1], 1)  # her last share is always her demand
        ]
        rows = ((agent, str(count), str(self.expression(curve))) for agent, count, curve in curves)
        return notebook.table(
            str(self.verdict), ("agent", "top classes", "share"), rows, len(curves)
        )


def _locate(instance: Instance, constraint: str | int | None, bound: str | None) -> tuple[int, str]:
    """The position of the constraint to sweep, and which of "min" and "max" is swept."""
    entries = instance.source.get("constraints", [])
    names = [entry.get("name", f"constraint {n}") for n, entry in enumerate(entries, 1)]
    wanted = str(constraint) if str(constraint) in names else f"constraint {constraint}"
    found = [n for n, name in enumerate(names) if wanted in (name, f"constraint {n + 1}")]
    if constraint is None:
        found = list(range(len(entries)))
    elif not found:
        message = unknown_name("constraint", str(constraint), names)
        raise InputError(message.about_option("constraint"))
    if len(found) != 1:
        raise InputError(texts.WHICH_CONSTRAINT(count=len(entries)))
    sides = [side for side in ("min", "max") if side in entries[found[0]] and bound in (None, side)]
    if len(sides) > 1:
        raise InputError(texts.BOTH_BOUNDS(name=names[found[0]]))
    if not sides:
        raise InputError(
            texts.NO_SUCH_BOUND(name=names[found[0]], bound=bound).about_option("bound")
        )
    return found[0], sides[0]


def _with_value(form: Mapping[str, Any], index: int, side: str, value: object) -> Json:
    entries = list(form["constraints"])
    entries[index] = {**entries[index], side: value}
    return {**form, "constraints": entries}


def mark_symbol(form: Mapping[str, Any]) -> tuple[Json, int, str] | None:
    """Find a bound that is written "t", if there is one.

    Returns the instance with a number in its place, the constraint's number, and "min" or "max".
    """
    entries = shapes.sequence(form.get("constraints", ()), "constraints")
    found = [
        (n, s)
        for n, e in enumerate(entries)
        for s in ("min", "max")
        if isinstance(e, Mapping) and str(e.get(s)) == "t"
    ]
    if len(found) > 1:
        raise InputError(texts.ONE_SWEPT_BOUND().at(f"constraint {found[1][0] + 1}"))
    for index, side in found:
        other = entries[index].get("min" if side == "max" else "max", 0)
        return _with_value(form, index, side, other), index + 1, side
    return None


def sweep_instance(
    instance: Instance,
    constraint: str | int | None = None,
    bound: str | None = None,
    *,
    progress: Progress | None = None,
) -> Sweep:
    """`csr_exact.sweep`, for an instance that is already loaded."""
    # With these, a share is not linear in its closing time.
    instance.refuse(EXTENSIONS, "a sweep")
    index, side = _locate(instance, constraint, bound)
    # The rows of this bound are those that move when it does.
    looser = read_number(instance.source["constraints"][index][side], side) + (
        1 if side == "max" else -1
    )
    moved = read_instance(_with_value(instance.source, index, side, number_json(looser))).rows
    swept = {n for n, row in enumerate(instance.rows) if row.bound != moved[n].bound}
    if not swept:
        raise InputError(texts.EMPTY_CONSTRAINT(number=index + 1))
    if refute(instance, [row for n, row in enumerate(instance.rows) if n not in swept]) is not None:
        solve_instance(instance)  # raises InfeasibleError, with the proof
    certificate = envelope("sweep", instance, sweep_proof(instance, swept, progress))
    return Sweep(instance, certificate, confirm(certificate))
