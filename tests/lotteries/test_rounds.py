"""Later rounds, waiting lists, and bounds that hold on average."""

from fractions import Fraction as F
from random import Random

import pytest

from checkers import InputError, read_instance, verify
from csr_exact import InfeasibleError, NoLotteryError, audit, draw, lottery, plan_draw, plan_redraw
from csr_exact.lotteries.draw import Plan
from csr_exact.lotteries.lottery import Subject
from tests.support import classes, edited, matrix, profile


def school(random, demand=1):
    objects, agents = list("abcde"), [f"p{n}" for n in range(9)]
    preferences = {name: random.sample(objects, random.randint(1, 4)) for name in agents}
    preferences["p0"] = [objects[:2], "c"]
    return {
        "objects": {item: random.randint(1, 2) * demand for item in objects},
        "outside": "none",
        "preferences": preferences,
        "demand": demand,
        "groups": {"north": agents[:4]},
        "constraints": [{"name": "north", "group": "north", "each": "object", "max": demand}],
        "tiers": {"p7": 1, "p8": 1},
    }


def seats(held):
    return [held] if isinstance(held, str) else held


def ranks(form, agent, held):
    place = {item: n for n, tie in enumerate(classes(form, agent)) for item in tie}
    return sorted(place[item] for item in seats(held))


@pytest.mark.parametrize("move_up", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_those_who_stay_never_lose_over_three_rounds(seed, move_up):
    random = Random(seed)
    form = school(random, 1 + seed % 2)
    result = draw(form, seed="first")
    for count in (2, 3):
        before = result
        late = {"preferences": {f"late{count}": ["a", "b"]}, "groups": {"north": [f"late{count}"]}}
        gone = random.sample([name for name in before.assignment if name in form["preferences"]], 2)
        changes = {"drop": gone, "late": late, "seats": {"e": 5}, "move_up": move_up}
        result = plan_redraw(before.certificate, **changes).draw(f"round {count}")
        assert result.assignment.keys() == {*before.assignment, f"late{count}"} - {*gone}
        for agent in result.assignment.keys() & form["preferences"].keys():
            old, new = before.assignment[agent], result.assignment[agent]
            assert all(map(int.__le__, ranks(form, agent, new), ranks(form, agent, old)))
            assert move_up or set(seats(old)) - {"none"} <= set(seats(new))
        link = f"{before.certificate['published']}:{before.certificate['seed']}"
        required = "serial-rule,outcomes-feasible,seats-kept"
        verdict = verify(result.certificate, form, require=required, previous=link)
        changed = verdict.record.fact("seats-kept").witness
        assert sorted(changed.pop("dropped out")) == sorted(gone)
        assert changed.pop("came late") == [f"late{count}"]
        assert changed == ({"changed": ["supply: e"]} if count == 2 else {})
        assert not verify(result.certificate, previous=link + "x")


@pytest.fixture(scope="module")
def first():
    form = profile("a b", "a b", "a b", "b", outside="none")
    return draw(form | {"tiers": {"1": 1, "2": 2, "3": 3}}, seed="s").certificate


def test_a_freed_seat_goes_to_the_unplaced_or_up_the_line(first):
    assert first["assignment"] == {"1": "a", "2": "b", "3": "none", "4": "none"}
    assert plan_redraw(first, drop="1").draw("t").assignment == {"2": "b", "3": "a", "4": "none"}
    moved = plan_redraw(first, drop="1", move_up=True).draw("t").assignment
    assert moved == {"2": "a", "3": "b", "4": "none"}


def test_a_closed_object_releases_its_holders_and_a_shrunk_one_conflicts(first):
    result = plan_redraw(first, seats={"a": 0}).draw("t")
    assert result.assignment["1"] == "none"
    assert 'lost a seat that was closed: "1"' in result.verdict.message
    with pytest.raises(InfeasibleError, match='"a" has 1 agent and only 0 seats'):
        plan_redraw(first, seats={"a": "1/2"})


def test_a_chain_is_the_rules_only_if_each_round_is():
    form = profile("a", "a", outside="none")
    rigged = draw(form, {"1": {"a": 1}, "2": {"none": 1}}, seed="s").certificate
    assert not verify(plan_redraw(rigged).draw("t").certificate, require="serial-rule")


def test_a_tie_to_someone_who_left_lapses():
    link = {"name": "friends", "terms": [["1", "a", 1], ["2", "a", -1]], "min": 0, "max": 0}
    form = profile("a", "a", supplies={"a": 2}, outside="none", constraints=[link])
    assert plan_redraw(draw(form, seed="s").certificate, drop="1").draw("t").assignment == {
        "2": "a"
    }


@pytest.mark.parametrize(
    "change",
    [{"drop": "9"}, {"seats": {"z": 1}}, {"lift": "x"}, {"late": {"preferences": {"1": []}}}],
)
def test_a_change_that_makes_no_sense_is_refused(first, change):
    with pytest.raises(InputError):
        plan_redraw(first, **change)


@pytest.mark.parametrize("seed", range(6))
def test_waiting_lists_hold_those_who_would_rather_have_it_by_tier(seed):
    form = school(Random(seed), 1 + seed % 2) | {"forbidden": {"p1": ["a"]}}
    result = draw(form, seed="s", waiting_lists=True)
    assert result.assignment == draw(form, seed="s").assignment
    for item in form["objects"]:
        keen = {
            agent
            for agent, held in result.assignment.items()
            if item not in seats(held)
            and ranks(form, agent, item)[0] < ranks(form, agent, held)[-1]
        }
        line = result.waiting.get(item, [])
        assert sorted(line) == sorted(keen - {"p1"} if item == "a" else keen)
        assert line == sorted(line, key=lambda agent: agent not in form["tiers"])
    assert "no account of quotas" in result.verdict.message


def test_a_waiting_list_follows_the_seed_and_cannot_be_reordered():
    plan = plan_draw(profile(*["a"] * 6, outside="none"))
    draws = [plan.draw(str(seed), waiting_lists=True) for seed in range(30)]
    assert len({result.waiting["a"][0] for result in draws}) == 6
    line = draws[0].waiting["a"]
    for forged in (line[::-1], line[1:]):
        assert (
            "other waiting lists"
            in verify(draws[0].certificate | {"waiting": {"a": forged}}).message
        )


def capped(agents=3, **more):
    cap = {"name": "no sure thing", "each": "cell", "max": "1/2", "on_average": True}
    orders = ["a b c", "b c a", "a c b"] * (agents // 3)
    return profile(*orders, supplies=dict.fromkeys("abc", agents // 3), constraints=[cap], **more)


@pytest.mark.parametrize("more", [{}, {"ex_post": True}, {"demand": 2, "outside": "none"}])
def test_a_cap_on_chances_can_be_drawn(more):
    result = draw(capped(**more), seed="s")
    assert verify(result.certificate, require="serial-rule,outcomes-feasible")
    assert result.certificate["allocation"]["2"]["b"] == "1/2"
    assert lottery(capped(**more), exact=True).worst_violation == 0


def test_a_cap_on_chances_beside_crossing_quotas():
    form = capped(12)
    groups = (["1", "2", "3", "4"], ["3", "4", "5", "6"], ["1", "5", "6", "7"])
    form["constraints"] += [{"agents": who, "objects": ["a"], "max": 1} for who in groups]
    plan = plan_draw(form)
    body = {key: plan.subject.body[key] for key in ("allocation", "steps")}
    walk = Plan(plan.instance, Subject(body | {"construction": "walk-1"}, ()))
    for each in (plan, walk):
        assert not any("sure" in label for label in each.verdict.record.evidence["spread"].misses)


def test_a_cap_on_chances_still_binds_the_chances_and_refutes_no_lottery():
    form = capped()
    chances = matrix("3/4 1/4 0", "0 3/4 1/4", "1/4 0 3/4")
    assert audit(form, chances).holds["feasible"] is False
    hard = edited(form, ["constraints", 0, "on_average"], False)
    with pytest.raises(NoLotteryError) as caught:
        lottery(hard, exact=True)
    assert not verify(caught.value.certificate | {"instance": form})
    with pytest.raises(InputError, match="cannot be"):
        read_instance(edited(form, ["constraints", 0, "or_zero"], True))


def test_efficiency_under_a_cap_on_chances_says_nothing_of_the_outcomes():
    form = profile("a b", "b a", constraints=capped()["constraints"])
    even = {agent: {"a": F(1, 2), "b": F(1, 2)} for agent in "12"}
    holds = audit(form, even, require="efficient,ex-post-efficient").holds
    assert (holds["efficient"], holds["ex-post-efficient"]) == (True, False)
