"""The figures of `compare`, against sums and searches that are written out here."""

import json
from fractions import Fraction
from itertools import accumulate

import pytest

import csr_exact
from csr_exact import mechanisms
from csr_exact.cli import main
from tests.support import all_shares, classes, forms, profile, shared

SCARCE = {
    "objects": {"a": 1, "b": 1, "c": 1},
    "outside": "none",
    "groups": {"young": ["x", "y"], "old": ["z", "w"]},
    "preferences": {"x": ["a", "b", "c"], "y": ["a", "b"], "z": ["a"], "w": ["b", "c", "a"]},
}


def by_rank(form, allocation):
    totals = [Fraction(0)] * len(form["objects"])
    for agent, row in allocation.items():
        for position, tie in enumerate(classes(form, agent)):
            for name in tie:
                if name != form.get("outside") and row.get(name):
                    totals[position] += row[name]
    return totals


def padded(ranks, length):
    return [*ranks, *[0] * (length - len(ranks))]


@pytest.mark.parametrize("name", ["serial-rule", "random-priority", "boston"])
def test_ranks_are_the_sums_of_the_mechanisms_own_chances(name):
    found = csr_exact.compare(SCARCE).mechanisms[name]
    allocation = mechanisms.run(name, SCARCE).allocation
    assert padded(found.tally.ranks, 3) == by_rank(SCARCE, allocation)
    assert found.tally.unplaced == sum(row.get("none", 0) for row in allocation.values())
    assert sum(tally.seats for tally in found.by_group.values()) == 4


def test_an_own_list_is_counted_with_those_who_have_cause_for_envy():
    own = {"x": "c", "y": "b", "z": "a"}
    found = csr_exact.compare(SCARCE, own, mechanisms=[])
    listed = found.mechanisms["list"]
    assert (listed.tally.ranks, listed.tally.unplaced) == ((1, 1, 1), 1)
    assert (listed.envious, listed.worst_off.agent) == (3, "w")
    assert found.mechanisms["serial-rule"].envious == 0
    assert not found.remarks


def test_an_own_list_that_breaks_a_supply_is_said_to():
    found = csr_exact.compare(SCARCE, {"x": "a", "y": "a", "z": "a", "w": "b"}, mechanisms=[])
    assert [remark.code for remark in found.remarks] == ["list-is-infeasible"]


def test_an_infeasible_list_is_not_said_to_beat_the_rule():
    found = csr_exact.compare(SCARCE, {"x": "a", "y": "a", "z": "a", "w": "b"}, mechanisms=[])
    assert not any("than the rule" in note for note in found.tables[0].notes)


def test_noise_does_not_make_a_sampled_mechanism_look_unfair():
    lists = {str(number): ["a"] for number in range(200)}
    form = {"objects": {"a": 100}, "outside": "none", "preferences": lists}
    found = csr_exact.compare(form, mechanisms="random-priority", samples=400).mechanisms
    estimate = found["random-priority"]
    assert abs(estimate.worst_off.listed - Fraction(1, 2)) < estimate.errors.worst_off < 0.08


def test_it_says_where_the_rule_loses():
    lists = {"x": ["a", "b"], "y": ["a"]}
    form = {"objects": {"a": 1, "b": 1}, "outside": "none", "preferences": lists}
    notes = csr_exact.compare(form).tables[0].notes
    assert "leaves fewer unplaced than the rule: 0, not 0.5" in notes[0]


def test_estimates_are_never_verified_and_follow_from_the_seed(tmp_path, capsys):
    path = tmp_path / "scarce.json"
    path.write_text(json.dumps(SCARCE))
    outputs = []
    for seed in ("1", "1", "2"):
        assert main(["compare", str(path), "--samples", "200", "--seed", seed, "--json"]) == 0
        outputs.append(json.loads(capsys.readouterr().out)["mechanisms"])
    assert outputs[0] == outputs[1] != outputs[2]
    assert outputs[0]["serial-rule"]["verified"]
    estimate = outputs[0]["random-priority"]
    assert not estimate["verified"]
    assert estimate["samples"] == 200
    assert estimate["errors"]["unplaced"] >= 0


def test_a_mechanism_that_cannot_honour_a_floor_is_refused_by_name():
    floor = {"name": "some in c", "objects": ["c"], "min": 1}
    found = csr_exact.compare(SCARCE | {"constraints": [floor]})
    assert "some in c" in found.refused["boston"]
    assert "least-rank-sum" in found.mechanisms


def test_the_first_further_seat_is_the_best_single_one():
    def placed(name):
        form = SCARCE | {"objects": SCARCE["objects"] | {name: 2}}
        ranks = list(accumulate(by_rank(form, csr_exact.solve(form).allocation)))
        return ranks[-1], sum(ranks)

    step = csr_exact.compare(SCARCE, more_seats=1).more_seats.steps[0]
    assert placed(step.row.name) == max(map(placed, SCARCE["objects"]))
    assert step.tally.unplaced == 4 - placed(step.row.name)[0]


def test_no_seat_is_added_where_none_helps():
    form = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a", "b"], "y": ["b", "a"]}}
    assert csr_exact.compare(form, more_seats=2).more_seats.steps == []


def test_each_gain_from_a_misreport_is_there_when_it_is_tried():
    gambles = 0
    for form in [profile("a b c", "a c b", "b a c"), *forms(12, ["outside"], seed="misreports")]:
        truthful = all_shares(form, csr_exact.solve(form).allocation)
        for gamble in csr_exact.compare(form, misreports=True).misreports.gambles:
            lie = form | {"preferences": form["preferences"] | {gamble.agent: gamble.ranking}}
            shares = all_shares(form, csr_exact.solve(lie).allocation)[gamble.agent]
            position = gamble.gain.classes - 1
            assert truthful[gamble.agent][position] == gamble.gain.truthful
            assert shares[position] >= gamble.gain.misreported > gamble.gain.truthful
            gambles += 1
    assert gambles


def test_names_stay_text_on_the_page(tmp_path):
    form = SCARCE | {"groups": {"<b>young</b>": ["x", "y"]}}
    path, page = tmp_path / "form.json", tmp_path / "page.html"
    path.write_text(json.dumps(form))
    assert main(["compare", str(path), "--html", str(page)]) == 0
    assert "&lt;b&gt;young" in page.read_text("utf-8")
    assert 'class="stack"' in page.read_text("utf-8")


@pytest.mark.parametrize("words", [["--more-seats", "0"], ["--mechanisms", "bostn"]])
def test_a_bad_option_is_refused(tmp_path, words):
    path = tmp_path / "form.json"
    path.write_text(json.dumps(SCARCE))
    assert main(["compare", str(path), *words]) == 2


@pytest.mark.thorough
def test_the_figures_of_a_real_allocation_of_projects():
    found = csr_exact.compare(shared("glasgow-projects")).mechanisms
    expected = {
        "serial-rule": (23.5, 33.6, 5.4),
        "place-most": (19.8, 29.1, 0),
        "random-priority": (23.1, 33.0, 6.1),
        "least-rank-sum": (22, 35, 0),
    }
    for name, figures in expected.items():
        tally = found[name].tally
        ours = [float(amount) for amount in (tally.within(1), tally.within(2), tally.unplaced)]
        assert ours == pytest.approx(figures, abs=0.1)


def test_an_answer_near_the_rule_is_not_passed_off_as_the_rule():
    costs = {f"p{number}": 99 + number**3 * 7 % 997 for number in range(20)}
    budget = {"terms": [[name, "grant", cost] for name, cost in costs.items()], "max": 3000}
    form = {"objects": {"grant": 20}, "outside": "none", "ex_post": True, "constraints": [budget]}
    form["preferences"] = {name: ["grant"] for name in costs}
    assert csr_exact.solve(form, within="0.1").shortfall > 0
    near = csr_exact.compare(form, mechanisms=[], within="0.1")
    assert near.remarks[0].code == "compared-near-the-rule"
    assert not csr_exact.compare(SCARCE, mechanisms=[], within="0.1").remarks
