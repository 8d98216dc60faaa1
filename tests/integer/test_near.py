"""Lotteries near the rule, against brute force."""

from collections import Counter
from fractions import Fraction as F
from random import Random

import pytest

from checkers import read_instance, verify
from csr_exact import (
    Builder,
    InfeasibleError,
    InputError,
    UndecidedError,
    draw,
    explain,
    lottery,
    plan_draw,
    solve,
)
from csr_exact.budget import OutOfTimeError, TimeBudget
from csr_exact.integer import most_placed, near
from csr_exact.integer.herding import Herding
from tests import support
from tests.support import example
from tests.whole_twins import (
    branches,
    feasible_assignments,
    flat_shares,
    listed_form,
    marginals,
    misses,
    random_form,
)


@pytest.fixture
def no_exact_try(monkeypatch):
    """Small instances are otherwise solved exactly, whatever shortfall is allowed."""
    monkeypatch.setattr(near._NearSearch, "_exactly_if_easy", lambda *_: None)


def call(costs, money):
    """Proposals that all want a grant, from a sum of money."""
    names = [f"p{n}" for n in range(len(costs))]
    terms = [[name, "grant", cost] for name, cost in zip(names, costs, strict=True)]
    return {
        "objects": {"grant": len(costs)},
        "outside": "none",
        "preferences": {name: ["grant"] for name in names},
        "constraints": [{"name": "money", "terms": terms, "max": money}],
        "ex_post": True,
    }


HARD_CALL = call([17, 23, 29, 31, 37, 41, 43], 100)


def with_pairs_and_sizes(random):
    """Two agents go together, and one object counts everyone by a size."""
    agents, objects = "12345"[: random.randint(3, 5)], "abc"
    form = {
        "objects": {item: random.randint(1, 3) for item in objects},
        "outside": "z",
        "preferences": {a: random.sample(objects, random.randint(1, 3)) for a in agents},
    }
    form["preferences"][agents[-1]] = form["preferences"][agents[-2]]
    form["constraints"] = [
        {"name": f"pair {item}", "terms": [["1", item, 1], ["2", item, -1]], "max": 0}
        for item in "abcz"
    ]
    sizes = [[agent, "a", random.choice([1, 1, 2, 3])] for agent in agents]
    bound = {"max": random.randint(1, 5)} if random.random() < 0.8 else {"min": 2}
    form["constraints"].append({"name": "sizes", "terms": sizes, **bound})
    return form


def any_form(random, number):
    if number % 3 == 0:
        form = with_pairs_and_sizes(random)
    else:
        form = random_form(
            random, 4, or_zero=number % 2 == 0, demand=1 + (number % 5 == 4), keys=True
        )
    return form | {"ex_post": True} if number % 4 else form


def true_shortfall(certificate):
    form, ideal = certificate["instance"], certificate["ideal"]["allocation"]
    pairs = zip(flat_shares(form, ideal), flat_shares(form, certificate["allocation"]), strict=True)
    return max(due - given for due, given in pairs)


def compare_with_brute_force(count, within):
    random, seen = Random(count), Counter()
    for number in range(count):
        form = any_form(random, number)
        if not feasible_assignments(form):
            with pytest.raises(InfeasibleError):
                solve(form, within=within)
            seen["infeasible"] += 1
            continue
        plan = plan_draw(form, within=within)
        outcomes = list(branches(plan.instance, plan.subject.body))
        assert not any(misses(form, assignment) for _, assignment in outcomes)
        assert plan.shortfall <= F(within)
        if plan.shortfall:
            assert plan.shortfall == true_shortfall(plan.certificate)
            assert not verify(plan.certificate, require="serial-rule")
        elif read_instance(form).demand == 1:
            assert support.all_shares(form, marginals(outcomes)) == solve(listed_form(form)).shares
        seen["near" if plan.shortfall else "exact"] += 1
    return seen


@pytest.mark.parametrize("within", ["0", "1/4"])
def test_the_shortfall_is_true_and_at_zero_it_is_the_rule(within, no_exact_try):
    seen = compare_with_brute_force(30, within)
    assert seen["exact"] and seen["infeasible"] and bool(seen["near"]) == (within != "0")


@pytest.mark.slow
@pytest.mark.parametrize("within", ["0", "1/100", "1/4"])
def test_the_same_at_length(within, no_exact_try):
    assert compare_with_brute_force(900, within)["exact"]


def test_the_exact_search_is_right_with_pairs_and_sizes():
    random = Random(5)
    for form in (with_pairs_and_sizes(random) | {"ex_post": True} for _ in range(8)):
        if feasible_assignments(form):
            assert solve(form).shares == solve(listed_form(form)).shares


def test_what_is_required_of_a_near_answer(no_exact_try):
    solution = solve(HARD_CALL, within=0.1)
    certificate, shortfall = solution.certificate, solution.shortfall
    assert certificate["kind"] == "near-rule" and 0 < shortfall <= F(1, 10)
    assert verify(certificate, require="near-rule", tolerance=shortfall)
    assert not verify(certificate, require="near-rule", tolerance=shortfall * F(99, 100))
    for name in ("serial-rule", "efficient"):
        assert not verify(certificate, require=name, tolerance=1)
    for result in (draw(certificate, seed="s"), lottery(HARD_CALL, within=0.1)):
        assert result.shortfall == shortfall
        assert verify(result.certificate, require="near-rule,outcomes-feasible", tolerance="0.1")


def test_an_appeal_against_a_near_draw_is_answered(no_exact_try):
    text = explain(draw(HARD_CALL, within=0.1, seed="s").certificate, "p0")["text"]
    assert "near the rule" in text and 'The chance of "grant" or better is' in text


def test_the_rule_itself_is_near_the_rule_and_other_chances_are_not():
    exact = solve(example("duet"), within="0.01")
    assert exact.shortfall == 0 and verify(exact.certificate, require="serial-rule,near-rule")
    given = lottery(example("duet"), {"Ann": {"Duet": 1}, "Ben": {"Duet": 1}})
    assert given.shortfall is None
    assert not verify(given.certificate, require="near-rule", tolerance=1)


def test_without_ex_post_the_instance_stays_and_no_outcome_breaks_a_quota():
    jury = example("jury")
    plan = plan_draw(jury, within="0.01")
    assert plan.worst_violation == 0 and plan.shortfall == 0
    assert verify(plan.certificate, jury, require="near-rule")
    assert not verify(plan.certificate, require="serial-rule")  # that rule gives other chances


def test_whoever_can_never_be_chosen_is_left_out_of_the_ideal(no_exact_try):
    solution = solve(call([17, 23, 29, 31, 37, 41, 43, 101], 100), within="0.3")
    assert solution.allocation["p7"] == {"none": 1}
    assert solution.verdict.record.fact("near-rule").witness["without_chance"] == []


def test_identical_agents_get_identical_chances(no_exact_try):
    chances = solve(call([17, 17, 29, 31, 31, 31, 43, 47], 100), within="0.2").allocation
    assert chances["p0"] == chances["p1"] and chances["p3"] == chances["p4"] == chances["p5"]


def test_bounds_on_average_are_kept_exactly(no_exact_try):
    average = {"on_average": True, "objects": ["grant"]}
    bounds = [
        {"agents": ["p0"], "max": "1/7", **average},
        {"agents": ["p5", "p6"], "min": "12/11", "max": "12/11", **average},
    ]
    form = HARD_CALL | {"constraints": HARD_CALL["constraints"] + bounds}
    solution = solve(form, within="0.1")
    chances = {name: own.get("grant", 0) for name, own in solution.allocation.items()}
    assert chances["p0"] <= F(1, 7) and chances["p5"] + chances["p6"] == F(12, 11)
    assert solution.shortfall <= F(1, 10)


def test_when_the_budget_ends_the_best_so_far_is_given(monkeypatch):
    def out_of_time(*_, **__):
        raise OutOfTimeError("time")

    monkeypatch.setattr(Herding, "price", out_of_time)
    solution = solve(HARD_CALL, within="0.000001")
    assert solution.shortfall == true_shortfall(solution.certificate) > F(1, 10**6)
    assert [note.code for note in solution.notes] == ["not-near-enough", "not-repeatable"]


def test_the_exact_search_names_the_way_to_a_near_answer():
    for options in ({}, {"place_most": True}):
        with pytest.raises(UndecidedError, match=r"within=.*budget="):
            solve(HARD_CALL, budget=0, **options)


@pytest.mark.parametrize("within", [-1, 2, "near", True, float("nan")])
def test_a_bad_shortfall_is_refused(within):
    with pytest.raises(InputError) as caught:
        solve(HARD_CALL, within=within)
    assert caught.value.args[0].code == "bad-within"


def test_placing_the_most_is_proved_or_has_a_proved_bound(monkeypatch):
    # Only whole assignments show that three cannot be placed: the chances could place 3.
    form = {
        "objects": {"a": 3, "b": 3},
        "outside": "none",
        "unranked": "forbidden",
        "preferences": {"x": ["a"], "y": ["a", "b"], "z": ["b"]},
        "constraints": [{"objects": [item], "min": 2, "or_zero": True} for item in "ab"],
    }
    proved = solve(form, place_most=True, within="0.01").verdict.record.fact("most-placed")
    assert proved.holds and proved.witness == {"placed": 2}
    monkeypatch.setattr(most_placed, "PROOF_WORK", 0)
    certificate = solve(form, place_most=True, within="0.01").certificate
    bounded = verify(certificate).record.fact("most-placed")
    assert bounded.holds is None and bounded.witness == {"placed": 2, "bound": 3}
    assert not verify(certificate, require="most-placed")
    assert not verify(support.edited(certificate, ["most_placed", "bound"], 2))
    assert not verify(support.edited(certificate, ["most_placed", "bound"], ...))


def test_the_most_are_counted_on_whole_assignments_even_without_ex_post():
    form = {key: value for key, value in HARD_CALL.items() if key != "ex_post"}
    form["constraints"] = [form["constraints"][0] | {"max": 90}]
    fact = solve(form, place_most=True, within="0.01").verdict.record.fact("most-placed")
    assert fact.holds and fact.witness == {"placed": 3}


def test_a_larger_budget_gives_the_same_digest():
    digests = {plan_draw(HARD_CALL, within=0.01, budget=TimeBudget(s)).digest for s in (200, 900)}
    assert len(digests) == 1


@pytest.mark.parametrize("options", [{}, {"within": "0.01"}])
def test_pairs_cannot_fill_an_odd_number_of_seats(options, monkeypatch):
    for name in ("MINIMALITY_SHARE", "RELAXATION_SHARE"):
        monkeypatch.setattr(f"csr_exact.integer.conflict.{name}", 0)
    builder = Builder({"red": 13, "blue": 42}, {f"p{n}": ["red", "blue"] for n in range(42)})
    for n in range(0, 42, 2):
        builder.together([f"p{n}", f"p{n + 1}"])
    with pytest.raises(InfeasibleError) as caught:
        solve(builder.quota(objects="red", min=13).build(), **options)
    assert verify(caught.value.certificate) and len(caught.value.certificate["tree"]) < 10
