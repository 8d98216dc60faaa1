import json
from fractions import Fraction as F
from itertools import pairwise

import pytest
import sympy

from checkers import InputError, verify
from csr_exact import InfeasibleError, solve, sweep
from tests import support
from tests.support import EXAMPLES, ROOT, edited, example, profile


def test_example_1():
    result = sweep(edited(example(), ["constraints", 0, "max"], "t"))
    t, half = result.t, sympy.Rational(1, 2)
    assert [tuple(case) for case in result.shares["1"][1].args] == [
        (half + t / 2, (t >= 0) & (t <= half)),
        (3 * half / 2, t >= half),
    ]
    assert (result.feasible, result.breakpoints) == ((0, None), [F(1, 2), F(3, 4), 1])
    assert result.shares["1"][1].subs(t, -1) is sympy.nan


def test_every_piece_matches_the_solver_and_the_range_is_sharp():
    for form in [
        f
        for f in support.forms(70, "ties,supplies,outside,quotas,signed,near-ties")
        if "constraints" in f
    ]:
        side = "min" if "min" in form["constraints"][0] else "max"
        form["constraints"][0].pop("max" if side == "min" else "min", None)
        result = sweep(form, 1)
        edge, inward = (result.feasible[0], 1) if side == "max" else (result.feasible[1], -1)
        marks = sorted({edge, edge + 99 * inward, *result.breakpoints})
        for t in [*marks, *((2 * a + b) / 3 for a, b in pairwise(marks))]:
            expected = solve(edited(form, ["constraints", 0, side], t)).shares
            assert {
                a: [F(str(s.subs(result.t, t))) for s in own] for a, own in result.shares.items()
            } == expected
        with pytest.raises(InfeasibleError):
            solve(edited(form, ["constraints", 0, side], edge - F(inward, 10**30)))


def test_a_bound_shared_by_many_rows():
    result = sweep(profile("a b c", "a b c", "b a c", constraints=[{"each": "cell", "max": "t"}]))
    assert result.feasible == (F(1, 3), None)


def test_choosing_the_bound():
    both = edited(example(), ["constraints", 0, "min"], "1/4")
    assert sweep(both, "1 and 2 at a", "max").feasible == (F(1, 4), None)
    for arguments, message in [
        ((), "Say which"),
        ((1,), "both bounds"),
        (("x",), "unknown constraint"),
        ((2, "max"), "no max"),
    ]:
        with pytest.raises(InputError, match=message):
            sweep(both, *arguments)
    with pytest.raises(InfeasibleError):
        sweep(profile("a", "a", constraints=[{"max": "t"}]))


def test_latex_and_plot(cli, tmp_path):
    result = cli(
        "sweep",
        EXAMPLES / "paper-example-1.json",
        "--constraint",
        1,
        "--agent",
        1,
        "--latex",
        "--plot",
        "p.svg",
    )
    assert r"\tfrac{1}{2} + \tfrac{1}{2}\,t & 0 \le t \le \tfrac{1}{2}" in result.out
    assert "agent 1" in (tmp_path / "p.svg").read_text()


def test_forged_sweeps_are_rejected():
    certificate = json.loads((ROOT / "certificates" / "examples" / "sweep.json").read_text())
    first, second, *rest = certificate["pieces"]
    assert len(rest) >= 2
    bridged = {**first, "ends": [first["ends"][0], second["ends"][1]]}
    for changes in [
        {"pieces": [first, *rest]},
        {"pieces": [second, *rest]},
        {"pieces": [second, *rest], "limit": {}},
        {"pieces": [first, second]},
        {"pieces": [bridged, *rest]},
        {"pieces": [{**first, "ends": first["ends"][:1]}]},
        {"pieces": [{**second, "ends": second["ends"][::-1]}, second, *rest]},
        {"pieces": []},
        {"limit": {"max: 1 and 2 at a": -1}},
        {"rows": ["supply: a"]},
        {"rows": []},
    ]:
        assert not verify(certificate | changes).valid, changes
    end = ["pieces", 0, "ends", 1, "times"]
    for times in (first["ends"][1]["times"][::-1], [*first["ends"][1]["times"], "1"]):
        assert not verify(edited(certificate, end, times)).valid
