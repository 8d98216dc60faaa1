"""Placing as many as possible, against brute force and against the constraint written by hand."""

from fractions import Fraction as F
from itertools import combinations_with_replacement, product
from random import Random

import pytest

import csr_exact
from checkers import read_instance, verify
from csr_exact import InfeasibleError, advice, draw, lottery, plan_redraw, solve
from csr_exact.budget import TimeBudget
from csr_exact.placing import PLACE_MOST, placing_most
from tests.support import EXAMPLES, SHARED, classes, edited

PROJECTS = EXAMPLES / "projects.json"


def random_form(random):
    objects, agents = list("abc"), [f"p{n}" for n in range(random.randint(2, 4))]
    lists = {a: random.sample(objects, random.randint(0, 3)) for a in agents}
    if random.random() < 0.3:
        lists["p0"] = random.choice([["a", "none", "b"], [["a", "none"]], [["a", "b"]]])
    form = {"objects": {o: random.randint(1, 2) for o in objects}, "outside": "none"}
    form |= {"preferences": lists, "unranked": random.choice(["last", "forbidden"])}
    quotas = [
        {
            "agents": random.sample(agents, 2),
            "objects": random.sample(objects, random.randint(1, 2)),
        }
        | {random.choice(["max", "max", "min"]): 1}
        for _ in range(random.randint(0, 3))
    ]
    if random.random() < 0.2:
        quotas.append({"objects": ["a"], "min": 2, "or_zero": True})
    elif random.random() < 0.3:
        form["ex_post"] = True
    if random.random() < 0.25:
        form |= {"demand": 2, "preferences": dict(list(lists.items())[:3])}
        quotas = [q for q in quotas if "p3" not in q.get("agents", ())]
    return form | {"constraints": quotas}


def wanted(form, agent):
    ties = classes(form, agent)
    return [o for tie in ties[: next(n for n, t in enumerate(ties) if "none" in t)] for o in tie]


def count(form, assignment):
    seats = {a: [held] if isinstance(held, str) else held for a, held in assignment.items()}
    return sum(o in wanted(form, a) for a, held in seats.items() for o in held)


def feasible_assignments(form):
    agents = list(form["preferences"])
    allowed = ([o for tie in classes(form, a) for o in tie] for a in agents)
    hands = [
        [hand for hand in own if all(hand.count(o) <= 1 for o in form["objects"])]
        for own in (
            combinations_with_replacement(items, form.get("demand", 1)) for items in allowed
        )
    ]
    rules = [{"objects": [o], "max": n} for o, n in form["objects"].items()] + form["constraints"]
    for choice in product(*hands):
        held = dict(zip(agents, choice, strict=True))
        sums = [
            sum(o in rule["objects"] for a in rule.get("agents", agents) for o in held[a])
            for rule in rules
        ]
        if all(
            rule.get("min", 0) <= n <= rule.get("max", n) or (rule.get("or_zero") and n == 0)
            for rule, n in zip(rules, sums, strict=True)
        ):
            yield held


def by_hand(form, least):
    terms = [[a, o, 1] for a in form["preferences"] for o in wanted(form, a)]
    return form | {"constraints": [*form["constraints"], {"terms": terms, "min": str(least)}]}


@pytest.mark.parametrize("seed", range(12))
def test_it_is_the_rule_under_the_largest_floor_that_can_be_met(seed):
    random, solved = Random(seed), 0
    for _ in range(12):
        form = random_form(random)
        try:
            result = solve(form, place_most=True)
        except InfeasibleError:
            assert not list(feasible_assignments(form))
            continue
        solved += 1
        assert verify(result.certificate, require="serial-rule,most-placed")
        most = F(result.verdict.record.fact("most-placed").witness["placed"])
        with pytest.raises(InfeasibleError):
            solve(by_hand(form, most + F(1, 1000)))
        for agent, shares in solve(by_hand(form, most)).shares.items():
            assert result.shares[agent] == shares[: len(result.shares[agent])]
        best = max((count(form, held) for held in feasible_assignments(form)), default=0)
        assert best == most if result.instance.ex_post else best <= most
        listed = lottery(result.instance)
        if listed.verdict.record.holds("outcomes-feasible"):
            assert {count(form, entry["assignment"]) for entry in listed.entries} == {most}
        plain = solve(form)
        placed = sum(
            p for a, row in plain.allocation.items() for o, p in row.items() if o in wanted(form, a)
        )
        assert bool(advice(plain.verdict)) == (placed < most)
    assert solved


def test_a_false_proof_that_no_more_can_be_placed_is_rejected():
    plain, most = solve(PROJECTS).certificate, solve(PROJECTS, place_most=True).certificate
    assert "not proved" in verify(plain, require="most-placed").message
    for multipliers in ({}, {"supply: Robots": 1}, {"supply: Robots": 1, "supply: Maps": "1/3"}):
        forged = plain | {"most_placed": {"multipliers": multipliers}}
        assert "not shown that no more" in verify(forged).message
    assert (
        "negative" in verify(plain | {"most_placed": {"multipliers": {"supply: Maps": -1}}}).message
    )
    assert not verify(edited(most, ["most_placed", "cuts"], {"classes": [], "list": []}))
    closed = solve({"objects": {"a": 1}, "preferences": {"x": ["a"]}}).certificate
    assert "no outside" in verify(closed | {"most_placed": {"multipliers": {}}}).message


def test_the_proof_is_found_again_for_a_saved_instance_unless_its_bound_was_loosened():
    form = solve(PROJECTS, place_most=True).instance.source
    assert verify(draw(form, seed="s").certificate, require="most-placed")
    assert placing_most(read_instance(form)).sha256 == read_instance(form).sha256
    assert (
        solve(edited(form, ["constraints", 0, "max"], 2)).verdict.record.fact("most-placed") is None
    )


@pytest.mark.parametrize("move_up", [False, True])
def test_a_later_round_places_the_most_if_the_first_did(move_up):
    first = draw(solve(PROJECTS, place_most=True).certificate, seed="s")
    late = {"preferences": {"Dee": ["Maps", "Ciphers"], "Eve": ["Maps"]}}
    changes = {"drop": ["Ben", "Cal"], "late": late, "move_up": move_up}
    second = plan_redraw(first.certificate, **changes).draw("t")
    assert second.assignment == {"Ann": "Robots", "Dee": "Ciphers", "Eve": "Maps"}
    assert verify(second.certificate, require="most-placed,seats-kept")
    assert "This draw places 3." in advice(second.verdict)
    lifted = plan_redraw(first.certificate, lift=PLACE_MOST, **changes)
    assert "2.5 of 3" in advice(lifted.verdict)[0]


@pytest.mark.skipif(not SHARED.exists(), reason="the shared material is absent")
def test_glasgow():
    caps = csr_exact.load_instance(SHARED / "instances" / "glasgow-projects.json").source
    form = caps | {"unranked": "forbidden"}
    for place_most, row in (
        (False, [23.5, 10.1, 4.4, 4.1, 3.5, 5.4]),
        (True, [19.8, 9.2, 5.6, 8.1, 8.3, 0]),
    ):
        totals = [F(0)] * 6
        for agent, chances in solve(form, place_most=place_most).allocation.items():
            ranking = [tie[0] for tie in classes(form, agent)]
            for item, chance in chances.items():
                totals[5 if item == form["outside"] else ranking.index(item)] += chance
        assert [round(float(total), 1) for total in totals] == row


def test_the_advice_says_what_ex_post_would_change():
    [note] = advice(csr_exact.plan_draw(EXAMPLES / "jury.json").verdict)
    assert "ex_post=True" in note and '"Dev", whose chance of a first choice' in note
    assert "from 2/5 to 1/2" in note
    halves = {"objects": {"a": 2}, "outside": "none", "preferences": {n: ["a"] for n in "xyz"}}
    halves["constraints"] = [
        {"agents": list(pair), "objects": ["a"], "min": 1, "max": 1} for pair in ("xy", "yz", "xz")
    ]
    assert "no whole assignment" in advice(csr_exact.plan_draw(halves).verdict)[0]


def test_reading_and_solving_share_one_budget_and_one_search(monkeypatch):
    form = {
        "objects": {"duet": 2, "solo": 1},
        "outside": "none",
        "preferences": {"Ann": ["duet"], "Ben": ["solo", "duet"], "Cy": ["solo"]},
        "constraints": [{"objects": ["duet"], "min": 2, "or_zero": True}],
    }
    with pytest.raises(csr_exact.UndecidedError, match="budget=SECONDS"):
        csr_exact.load_instance(form, place_most=True, budget=TimeBudget(0))
    instance = csr_exact.load_instance(form, place_most=True)
    monkeypatch.setattr("csr_exact.placing.most_placed", None)  # a second search would call it
    assert csr_exact.verify(csr_exact.solve(instance).certificate, require="most-placed")
