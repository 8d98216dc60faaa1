"""What a later round promises: the waiting lists, lots, moving up, reasons, and a flat chain."""

import json
from fractions import Fraction

import pytest

from checkers import InputError, verify
from checkers.core.jsonfile import parse_json
from csr_exact import InfeasibleError, draw, explain, plan_draw, plan_redraw
from csr_exact.messages.voices import FLAGS
from tests.benchmarks.generators import conference
from tests.support import EXAMPLES, ROOT, profile

CASES = ROOT / "tests" / "cases" / "rounds"


def in_order(*rankings, **more):
    """The first draw of a profile whose agents are served one after another."""
    tiers = {str(number): number for number in range(1, len(rankings) + 1)}
    form = profile(*rankings, outside="none", tiers=tiers, **more)
    return draw(form, seed="s", waiting_lists=True)


def offers(previous, **changes):
    return plan_redraw(previous, from_waiting_lists=True, **changes).draw()


def test_a_freed_seat_goes_down_the_list_and_the_next_is_passed_on():
    first = in_order("a b", "a b", "b", "a")
    late = {"preferences": {"0": ["a", "b"]}, "tiers": {"0": 1}}
    second = offers(first, drop="1", late=late)
    assert second.assignment == {"2": "a", "3": "b", "4": "none", "0": "none"}
    assert second.waiting == {"a": ["4", "0"], "b": ["0"]}
    required = "serial-rule,seats-kept,outcomes-feasible,waiting-lists"
    assert verify(second, previous=first, require=required)
    assert not verify(second, require="seed-bound")
    assert verify(offers(second, drop="2"), previous=second)


def test_the_list_passes_over_only_those_whom_a_constraint_stops():
    quota = {"agents": ["1", "3"], "objects": ["a"], "max": 1}
    first = in_order("a", "a", "a", "a", supplies={"a": 2}, constraints=[quota])
    assert offers(first, drop="2").assignment == {"1": "a", "3": "none", "4": "a"}
    said = explain(offers(first, drop="2"), "3")["text"]
    assert "further down the list" in said and 'the ceiling of "constraint 1"' in said
    assert "would have broken" in explain(offers(first, drop=["2", "4"]), "3")["text"]


def test_two_who_go_together_take_two_free_seats_and_not_one():
    links = [{"terms": [["3", o, 1], ["4", o, -1]], "max": 0} for o in ("a", "none")]
    first = in_order(*"aaaaa", supplies={"a": 2}, constraints=links, ex_post=True)
    assert offers(first, drop="1").assignment == {"2": "a", "3": "none", "4": "none", "5": "a"}
    assert offers(first, drop=["1", "2"]).assignment == {"3": "a", "4": "a", "5": "none"}


def test_lists_keep_their_order_through_a_round_that_does_not_follow_them():
    first = draw(profile(*["a"] * 9, outside="none"), seed="s", waiting_lists=True)
    line = first.waiting["a"]
    plan = plan_redraw(first, drop=line[2], late={"preferences": {"late": ["a"]}})
    assert [warning.code for warning in plan.warnings] == ["lists-not-followed"]
    second = plan_draw(plan.certificate).draw("t")
    assert second.waiting["a"] == [*line[:2], *line[3:], "late"]
    assert "the waiting lists were NOT followed" in str(second.verdict)
    shuffled = second.certificate | {"waiting": {"a": second.waiting["a"][::-1]}}
    assert "other waiting lists" in verify(shuffled).message


def test_offers_need_published_lists_and_take_no_seed():
    with pytest.raises(InputError, match="no waiting lists"):
        offers(draw(profile("a", "a", outside="none"), seed="s"))
    with pytest.raises(InputError, match="draws nothing"):
        plan_redraw(in_order("a", "a"), from_waiting_lists=True).draw("t")


def test_those_who_must_leave_are_chosen_by_an_equal_lot_and_lose_only_that_seat():
    supplies = {"a": 3, "b": 3, "c": 1}
    first = in_order("a b c", "b a c", "a b", "a", supplies=supplies, demand=2)
    with pytest.raises(InfeasibleError) as caught:
        plan_redraw(first, seats={"a": 2})
    [choice] = caught.value.choices
    assert FLAGS.say(choice).startswith('"a" has 3 agents and only 2 seats. To draw lots')
    for move_up in (False, True):
        plan = plan_redraw(first, seats={"a": 2}, by_lot=True, move_up=move_up)
        chances = plan.certificate["allocation"]
        assert [Fraction(chances[name].get("a", 0)) * 3 for name in "1234"] == [2, 2, 2, 0]
        assert all(chances[name]["b"] == "1" for name in "123")
        assert verify(plan.draw("t"), require="serial-rule,seats-kept,outcomes-feasible")


def test_a_lot_that_cannot_be_equal_says_so():
    fixed = {"agents": ["1"], "objects": ["a"], "min": 1}
    first = in_order(*"aaa", supplies={"a": 3}, constraints=[fixed])
    plan = plan_redraw(first, seats={"a": 2}, by_lot=True)
    assert "unequal-lot" in [warning.code for warning in plan.warnings]
    assert "may be unequal" in str(plan.verdict)


def test_closing_one_object_frees_no_other_seat():
    case = CASES / "closing-one-object-frees-all-seats"
    plan = plan_redraw(case / "first.json", seats={"a": 0}, late=case / "late.json")
    assert plan.certificate["allocation"]["Ann"]["b"] == "1"
    assert "taken away" in str(plan.verdict) and "gave up" not in plan.verdict.message


def test_moving_up_never_moves_the_unplaced_down():
    with pytest.raises(InfeasibleError):
        plan_redraw(CASES / "move-up-moves-down" / "first.json", drop="Ann", move_up=True)


@pytest.mark.parametrize("from_lists", [False, True])
def test_below_a_minimum_each_choice_is_put_and_works(from_lists):
    least = {"name": "minimum of a", "objects": ["a"], "min": 2}
    form = {"supplies": {"a": 3, "b": 3}, "unranked": "forbidden", "constraints": [least]}
    first = in_order("a b", "a b", "b", **form)
    with pytest.raises((InfeasibleError, InputError)) as caught:
        plan_redraw(first, drop="1", from_waiting_lists=from_lists)
    choice = caught.value.args[0].content.details[0]
    assert "asks for at least 2, and those who keep their seats make only 1" in choice
    results = []
    for remedy in choice.remedies[:2]:
        changes = {change.option: change.value for change in remedy.changes}
        plan = plan_redraw(first, drop="1", from_waiting_lists=from_lists, **changes)
        results.append(plan.draw("" if from_lists else "t").assignment["2"])
    assert results == ["a", "b"]


@pytest.mark.parametrize("how", [{}, {"move_up": True}, {"from_waiting_lists": True}])
@pytest.mark.parametrize("demand", [1, 2])
def test_reasons_count_the_seats_that_were_kept_and_name_nobody_else(how, demand):
    names = ["Ann", "Ben", "Cal", "Dee", "Eli", "Fay"]
    form = {
        "objects": {"a": 2, "b": 2},
        "outside": "none",
        "demand": demand,
        "preferences": {name: ["a", "b"] for name in names},
        "tiers": {name: number for number, name in enumerate(names)},
    }
    plan = plan_redraw(draw(form, seed="s", waiting_lists=True), drop="Dee", **how)
    second = plan.draw("" if "from_waiting_lists" in how else "t")
    assert 'At "a", all 2 seats were kept from round 1' in explain(second, "Fay")["text"]
    for name in second.assignment:
        said = json.dumps(explain(second, name))
        assert [other for other in names if other in said] == [name]
    with pytest.raises(InputError, match="left before round 2"):
        explain(second, "Dee")


def chain(rounds):
    """Someone leaves and someone comes in each round. Each certificate goes through its file."""
    form = profile(
        *["a b c", "b c a", "a c"] * 10, supplies=dict.fromkeys("abc", 8), outside="none"
    )
    result = draw(form, seed="1", waiting_lists=True)
    texts = [json.dumps(result.certificate)]
    for number in range(2, rounds + 1):
        late = {"preferences": {f"late {number}": ["a", "b"]}}
        by_lists = number % 3 == 0
        changes = {"drop": next(iter(result.assignment)), "late": late}
        plan = plan_redraw(parse_json(texts[-1]), from_waiting_lists=by_lists, **changes)
        result = plan.draw("" if by_lists else str(number))
        texts.append(json.dumps(result.certificate))
    return texts


@pytest.mark.parametrize("rounds", [17, pytest.param(101, marks=pytest.mark.thorough)])
def test_a_long_chain_verifies_and_neither_a_round_nor_the_verdict_grows(rounds):
    texts = chain(rounds)
    early, last = verify(parse_json(texts[7])), verify(parse_json(texts[-1]))
    assert last and len(last.message) < len(early.message) + 30
    assert (len(texts[-1]) - len(texts[1])) / (rounds - 2) < len(texts[0]) * 0.6
    assert verify(json.loads(json.dumps(json.loads(texts[-1]), sort_keys=True)))


@pytest.mark.parametrize("name", ["three-rounds", "moved-down"])
def test_a_chain_of_the_first_format_verifies_and_can_be_continued(name):
    stored = json.loads((ROOT / "tests" / "released" / f"chain-{name}.json").read_text())
    verdict = verify(stored, require="serial-rule,seats-kept")
    assert verdict and ("may get something worse" in str(verdict)) == (name == "moved-down")
    again = plan_draw(stored).draw(stored["seed"], waiting_lists="waiting" in stored)
    assert again.certificate == stored
    following = plan_redraw(stored, from_waiting_lists="waiting" in stored)
    following = following.draw("" if "waiting" in stored else "next")
    assert following.waiting == stored.get("waiting")
    assert verify(parse_json(json.dumps(following.certificate)), previous=stored)
    assert verify(plan_redraw(following).draw("last").certificate, require="serial-rule")


def test_a_conference_keeps_whole_hands_in_little_room_and_names_a_paper_that_is_short():
    form = conference(60, 200)
    first = draw(form, seed="s")
    gone = next(iter(first.assignment))
    late = {"preferences": {"new": form["preferences"][gone]}}
    second = plan_redraw(first, drop=gone, late=late).draw("t")
    assert all(second.assignment.get(name, own) == own for name, own in first.assignment.items())
    assert len(json.dumps(second.certificate)) < 2.2 * len(json.dumps(first.certificate))
    with pytest.raises(InfeasibleError, match="asks for at least 3") as caught:
        plan_redraw(first, drop=gone)
    assert verify(caught.value.certificate)


def test_a_condition_that_a_new_seat_count_breaks_is_named_with_the_way_to_end_it():
    links = [
        {"name": f"1 and 2 together at {o}", "terms": [["1", o, 1], ["2", o, -1]], "max": 0}
        for o in ("a", "none")
    ]
    first = in_order("a", "a", supplies={"a": 2}, constraints=links, ex_post=True)
    with pytest.raises(InfeasibleError) as caught:
        plan_redraw(first, seats={"a": 1}, by_lot=True)
    assert '--lift "1 and 2 together"' in FLAGS.say(caught.value.choices[0])


def test_a_chain_with_a_round_that_is_only_near_the_rule_is_only_near_it():
    first = draw(EXAMPLES / "jury.json", seed="s", within="0.1", waiting_lists=True)
    is_rule = bool(verify(first, require="serial-rule"))
    for second in (plan_redraw(first).draw("t"), offers(first)):
        assert verify(second, require="near-rule", tolerance="0.1")
        assert bool(verify(second, require="serial-rule")) == is_rule
