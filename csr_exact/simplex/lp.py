"""A small exact linear-programming solver whose every answer comes with its proof."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

from flint import fmpq

from checkers.core.rationals import Number, brief, number_json
from checkers.linear.duality import Program, read_program
from csr_exact import notebook
from csr_exact.certificates import Json, confirm, envelope
from csr_exact.exact import to_fmpq, to_fraction
from csr_exact.simplex.tableau import Tableau

Value = Number | float | str
Status = Literal["optimal", "infeasible", "unbounded"]
_Part = tuple[int, int]  # a variable or row by position, and a sign


class WarmStart(NamedTuple):
    """A basis: the variables in it, and the rows that it holds tight."""

    variables: frozenset[_Part]
    rows: frozenset[_Part]


@dataclass(frozen=True, repr=False)
class LPResult:
    """The answer to a linear program, with its proof. A field that does not apply is None.

    Attributes:
        status: "optimal", "infeasible" or "unbounded".
        value: The optimal value.
        primal: An optimal point; or a feasible one, if the program is unbounded.
        dual: An optimal price for each row. `value` is the sum of prices times bounds.
        farkas: A multiplier for each row, by which the rows add up to a contradiction.
        ray: A direction in which the objective improves without end.
        certificate: All of this as JSON data, for `verify`.
        basis: The final basis, to pass as a `warm_start`.
        pivots: The count of pivots, not counting those that set up a warm start.
        program: The program that was solved.

    >>> result = solve_lp([3], [([2], "<=", 1)], maximize=True)
    >>> result
    <LPResult: optimal, value 3/2>
    >>> result.primal, result.dual
    ([Fraction(1, 2)], [Fraction(3, 2)])
    """

    status: Status
    basis: WarmStart
    pivots: int
    program: Program
    value: Fraction | None = None
    primal: list[Fraction] | None = None
    dual: list[Fraction] | None = None
    farkas: list[Fraction] | None = None
    ray: list[Fraction] | None = None

    def __repr__(self) -> str:
        value = "" if self.value is None else f", value {number_json(self.value)}"
        return f"<LPResult: {self.status}{value}>"

    @property
    def certificate(self) -> Json:
        program = {
            "sense": "max" if self.program.maximize else "min",
            "objective": _texts(self.program.objective),
            "rows": [[_texts(a), relation, number_json(b)] for a, relation, b in self.program.rows],
            "free": sorted(self.program.free),
        }
        body: Json = {"program": program, "status": self.status}
        if self.value is not None:
            body["value"] = number_json(self.value)
        for key in ("primal", "dual", "farkas", "ray"):
            if (vector := getattr(self, key)) is not None:
                body[key] = _texts(vector)
        return envelope("linear-program", None, body)

    def _repr_html_(self) -> str:
        fields = {key: getattr(self, key) for key in ("primal", "dual", "farkas", "ray")}
        vectors = {key: ", ".join(map(brief, v)) for key, v in fields.items() if v is not None}
        value = "" if self.value is None else f", value {brief(self.value)}"
        return notebook.pairs(self.status + value, ("vector", "entries"), vectors)


def _texts(vector: Iterable[Number]) -> list[int | str]:
    return [number_json(value) for value in vector]


def _merge(parts: Sequence[_Part], values: Sequence[fmpq], size: int) -> list[Fraction]:
    merged = [fmpq(0)] * size
    for (position, sign), value in zip(parts, values, strict=True):
        merged[position] += sign * value
    return [to_fraction(value) for value in merged]


def _install(tableau: Tableau, start: WarmStart, columns: list[_Part], sides: list[_Part]) -> None:
    tableau.install(
        [j for j, part in enumerate(columns) if part in start.variables],
        {len(columns) + i for i, part in enumerate(sides) if part in start.rows},
    )


def optimize(program: Program, warm_start: WarmStart | None = None) -> LPResult:
    """As `solve_lp`, but with no verification. Free variables and equations are split in two."""
    n = len(program.objective)
    m = len(program.rows)
    sense = 1 if program.maximize else -1
    columns = [(j, 1) for j in range(n)] + [(j, -1) for j in sorted(program.free)]
    signs = {"<=": (1,), ">=": (-1,), "==": (1, -1)}
    sides = [(i, sign) for i, row in enumerate(program.rows) for sign in signs[row[1]]]

    def expand(coefficients: Sequence[Number], sign: int) -> list[fmpq | int]:
        signed = (sign * part * coefficients[j] for j, part in columns)
        return [value if isinstance(value, int) else to_fmpq(value) for value in signed]

    rows = [[*expand(program.rows[i][0], s), to_fmpq(s * program.rows[i][2])] for i, s in sides]
    tableau = Tableau(rows, expand(program.objective, sense))
    if warm_start:
        _install(tableau, warm_start, columns, sides)
    farkas = tableau.make_feasible()
    ray = tableau.make_optimal() if farkas is None else None
    basis = WarmStart(
        frozenset(columns[v] for v in tableau.basic if v < len(columns)),
        frozenset(sides[v - len(columns)] for v in tableau.nonbasic if v >= len(columns)),
    )
    common = (basis, tableau.pivots, program)
    if farkas is not None:
        return LPResult("infeasible", *common, farkas=_merge(sides, farkas, m))
    primal = _merge(columns, tableau.primal(), n)
    if ray is not None:
        return LPResult("unbounded", *common, primal=primal, ray=_merge(columns, ray, n))
    value = Fraction(sum(c * x for c, x in zip(program.objective, primal, strict=True) if c))
    dual = _merge(sides, [sense * y for y in tableau.dual()], m)
    return LPResult("optimal", *common, value=value, primal=primal, dual=dual)


def solve_lp(
    objective: Iterable[Value],
    rows: Iterable[tuple[Iterable[Value], str, Value]] = (),
    *,
    maximize: bool = False,
    free: Collection[int] = (),
    warm_start: WarmStart | None = None,
) -> LPResult:
    """Solve a linear program exactly, and verify the answer.

    Args:
        objective: A coefficient for each variable. A number may be an int, a `Fraction`, a decimal
            or text such as "1/3".
        rows: Each is `(coefficients, relation, bound)`, with the relation "<=", ">=" or "==".
        maximize: Maximise the objective. The default is to minimise it.
        free: The positions of variables that may be negative.
        warm_start: The `basis` of an earlier result. The program may have changed in any way.

    Returns:
        An `LPResult`, also for a program that is infeasible or unbounded.

    >>> solve_lp([1, 1], [([1, 2], ">=", 1), ([3, 1], ">=", 1)]).value
    Fraction(3, 5)
    """
    program = {
        "sense": "max" if maximize else "min",
        "objective": list(objective),
        "rows": [[list(row[0]), *row[1:]] for row in rows],
        "free": list(free),
    }
    result = optimize(read_program(program), warm_start)
    confirm(result.certificate)
    return result
