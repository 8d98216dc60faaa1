from fractions import Fraction as F
from random import Random

import pytest

from checkers import verify
from csr_exact import InfeasibleError, printed_rule, solve
from csr_exact.rule import conflict
from tests.support import edited, example, forms, maximize, profile


def refutation(form):
    with pytest.raises(InfeasibleError) as caught:
        solve(form)
    return caught.value


def test_22_seats_and_eight_floors_of_3(cli, save):
    result = cli("solve", save("seats.json", example("too-many-floors")), "-o", "proof.json")
    assert result.status == 1
    assert all(f'the floor of "minimum for g{n}"' in result.out for n in range(1, 9))
    assert "from 3 to 1" in result.out
    assert "by 2 in all" in cli("verify", "proof.json").out


def test_too_little_supply_suggests_an_outside_option(cli, save):
    result = cli(
        "solve", save("few.json", profile("a", "a", constraints=[{"objects": ["a"], "min": 2}]))
    )
    assert result.status == 1
    assert "There are 2 agents and only 1 seat." in result.out and "--outside" in result.out


def test_an_agent_with_no_acceptable_object(cli, save):
    result = cli("solve", save("none.json", profile("a", "", unranked="forbidden")))
    assert result.status == 1
    assert 'acceptable to "2"' in result.out


def test_conflicts_are_minimal_and_verdicts_match_an_lp():
    random, conflicts = Random(0), 0
    for form in forms(150, infeasible=True) + forms(250, "quotas"):
        for constraint in form.get("constraints", []):
            if "min" in constraint and "max" not in constraint:
                constraint["min"] = str(F(constraint["min"]) + F(random.randint(0, 2), 3))
        if maximize(form, {})[0] is not None:
            assert solve(form).verdict.valid
            continue
        error = refutation(form)
        named = {c.get("name", f"constraint {n}"): c for n, c in enumerate(form["constraints"], 1)}
        conflict = [named[name] for name in error.conflict]
        assert maximize({**form, "constraints": conflict}, {})[0] is None
        for spare in conflict:
            rest = [c for c in conflict if c is not spare]
            assert maximize({**form, "constraints": rest}, {})[0] is not None
        conflicts += len(conflict) > 1
    assert conflicts >= 5


def test_the_printed_algorithm_raises_the_same_error():
    with pytest.raises(InfeasibleError):
        printed_rule(profile("a", "a"))


CLASH = profile(
    "a b",
    "a b",
    constraints=[
        {"name": "low", "agents": ["1"], "objects": ["a"], "max": "1/4"},
        {"name": "high", "agents": ["1"], "objects": ["a"], "min": "1/2"},
    ],
)


@pytest.mark.parametrize(
    ("path", "value", "reason"),
    [
        (["instance", "constraints", 0, "max"], "1/2", "contradiction"),
        (["multipliers", "max: low"], -1, "negative"),
        (["multipliers", "max: low"], 3, "contradiction"),
        (["conflict"], ["low"], "not what the multipliers use"),
        (["relaxation", "amounts"], {"max: low": "1/8"}, "not feasible"),
        (["relaxation", "amounts"], {"max: low": 1, "min: high": 1}, "smallest"),
        (["relaxation", "multipliers"], {"max: low": 2, "min: high": 2}, "above 1"),
    ],
)
def test_checker_rejects(path, value, reason):
    verdict = verify(edited(refutation(CLASH).certificate, path, value))
    assert not verdict.valid
    assert reason in verdict.message


def test_a_supply_relaxation_bounds_the_supply_multipliers():
    certificate = refutation(profile("a", "a")).certificate
    certificate["relaxation"] |= {"amounts": {"supply: a": 2}, "multipliers": {"supply: a": 2}}
    assert "above 1" in verify(certificate).message


def test_the_search_for_a_minimal_conflict_stops_at_its_limit(monkeypatch):
    names = [f"p{n}" for n in range(30)]
    floors = [{"agents": [name], "objects": ["a"], "min": 1} for name in names]
    form = {"objects": {"a": 29, "b": 30}, "preferences": {n: [] for n in names}}
    attempts, point = [], conflict._point
    monkeypatch.setattr(conflict, "_point", lambda part: attempts.append(part) or point(part))
    monkeypatch.setattr(conflict, "MINIMALITY_WORK", 1_000)
    with pytest.raises(InfeasibleError) as caught:
        solve(form | {"constraints": floors})
    verdict = verify(caught.value.certificate)
    assert verdict and verdict.record.holds("minimal-conflict") is None and 0 < len(attempts) < 10
