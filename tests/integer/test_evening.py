"""Sizes of agents, and even sizes of objects, against brute force."""

from collections import Counter
from fractions import Fraction as F
from random import Random

import pytest

from checkers import read_instance, verify
from csr_exact import Builder, InfeasibleError, InputError, draw, lottery, plan_redraw, solve
from csr_exact.api.hidden_names import hide_names
from csr_exact.sizes import with_sized_seats
from tests import dishonest
from tests.whole_twins import as_allocation, feasible_assignments, flat_shares, random_form


def indifferent(count, rooms, **keys):
    preferences = {f"p{n}": [list(rooms)] for n in range(count)}
    return {"objects": rooms, "preferences": preferences, "even": True, **keys}


def loads(form, allocation):
    return [sum(own.get(item, 0) for own in allocation.values()) for item in form["objects"]]


@pytest.mark.parametrize("options", [{}, {"within": "0.01"}])
@pytest.mark.parametrize("keys", [{}, {"ex_post": True}, {"outside": "none"}])
def test_indifferent_students_fill_the_rooms_evenly(keys, options):
    form = indifferent(7, {"a": 7, "b": 7, "c": 1}, **keys)
    assert loads(form, solve(form, **options).allocation) == [3, 3, 1]
    for seed in "xyz":
        assert Counter(draw(form, seed=seed, **options).assignment.values()) == Counter("aaabbbc")


def test_each_draw_is_as_even_as_whole_people_allow():
    form = indifferent(7, {"a": 7, "b": 7, "c": 7})
    assert loads(form, solve(form).allocation) == [F(7, 3)] * 3
    for _, assignment in lottery(form).outcomes:
        assert sorted(Counter(assignment.values()).values()) == [2, 2, 3]


def test_pairs_are_not_parted_for_the_sake_of_even_sizes():
    builder = Builder({"a": 6, "b": 6}, {name: [["a", "b"]] for name in "uvwxyz"})
    for pair in ("uv", "wx", "yz"):
        builder.together(list(pair))
    for _, assignment in lottery(builder.even().build()).outcomes:
        assert sorted(Counter(assignment.values()).values()) == [2, 4]


def test_the_largest_expected_size_is_as_small_as_the_shares_allow():
    random, changed = Random(0), 0
    for number in range(40):
        form = random_form(random) | {"demand": 1 + (number % 4 == 0)}
        form["preferences"]["1"] = [list(form["objects"])]
        try:
            plain, even = solve(form), solve(form | {"even": True})
        except InfeasibleError:
            continue
        assert even.shares == plain.shares
        outside = {(agent, "z"): 1 for agent in form["preferences"]}
        rows = dishonest.feasible_rows(form)
        rows += [
            (t, ">=", dishonest.value(t, plain.allocation)) for t in dishonest.share_terms(form)
        ]
        rows.append((outside, "<=", dishonest.value(outside, plain.allocation)))
        sizes = dict(zip(form["objects"], loads(form, even.allocation), strict=True))
        for item, size in sizes.items():
            # No object can shrink, unless another grows to be about as large.
            terms = {o: {(agent, o): 1 for agent in form["preferences"]} for o in sizes}
            kept = [(terms[o], "<=", max(sizes[o], F(sizes[o] + size, 2))) for o in sizes]
            assert -dishonest.optimum(form, rows + kept, dict.fromkeys(terms[item], -1))[0] == size
        changed += loads(form, plain.allocation) != list(sizes.values())
    assert changed > 3


def test_no_outcome_on_whole_assignments_could_be_more_even():
    def unevenness(form, assignment):
        return sum(load**2 for load in loads(form, as_allocation(assignment)))

    random, tried = Random(1), 0
    for _ in range(20):
        form = random_form(random, or_zero=True) | {"ex_post": True}
        form["preferences"]["1"] = [list(form["objects"])]
        form["constraints"].append({"name": "r", "objects": ["a"], "min": 2, "or_zero": True})
        if not (feasible := feasible_assignments(form)):
            continue
        assert solve(form | {"even": True}).shares == solve(form).shares
        for _, assignment in lottery(form | {"even": True}).outcomes:
            shares = flat_shares(form, as_allocation(assignment))
            rivals = [a for a in feasible if flat_shares(form, as_allocation(a)) == shares]
            assert unevenness(form, assignment) == min(unevenness(form, a) for a in rivals)
            tried += 1
    assert tried > 15


def lodges(sizes, beds):
    return Builder(beds, {name: list(beds) for name in sizes}).sizes(sizes)


def test_a_party_takes_its_size_in_one_lodge():
    sizes = {"Ada": 3, "Bo": 1, "Cy": 2}
    result = lottery(lodges(sizes, {"Oak": 3, "Elm": 4}).build())
    in_oak = {frozenset(a for a in own if own[a] == "Oak") for _, own in result.outcomes}
    assert in_oak == {frozenset(["Ada"]), frozenset(["Bo", "Cy"])}
    assert verify(result.certificate, require="serial-rule")


def test_sizes_below_one_let_more_agents_in_and_new_seats_count_by_size():
    instance = lodges({"x": "1/2", "y": "1/2", "z": 1}, {"a": 1, "b": 9}).build()
    assert solve(instance).allocation["x"] == {"a": F(1, 2), "b": F(1, 2)}
    more = read_instance(with_sized_seats(instance.source, {"a": 2}))
    assert all(own == {"a": 1} for own in solve(more).allocation.values())


def test_new_seats_count_by_size_in_a_later_round_with_hidden_names():
    builder = Builder({"a": 2}, {"Ada": ["a"], "Bo": ["a"]}, outside="none")
    hidden, _, _ = hide_names(builder.sizes({"Ada": 2, "Bo": 2}).build())
    first = draw(hidden, seed="first")
    for seats, placed in ((3, 1), (4, 2)):
        later = plan_redraw(first.certificate, seats={"a": seats}).draw("second")
        assert Counter(later.assignment.values())["a"] == placed


def test_a_minimum_and_even_sizes_count_by_size_too():
    builder = lodges({"x": 4, "y": 1}, {"a": 4, "b": 4})
    builder.quota(objects="a", min=3, or_zero=True)
    assert solve(builder.build()).allocation == {"x": {"a": 1}, "y": {"b": 1}}
    sizes = {"w": 3, "x": 1, "y": 1, "z": 1}
    even = Builder({"a": 6, "b": 6}, {name: [["a", "b"]] for name in sizes}).sizes(sizes).even()
    for _, own in lottery(even.build()).outcomes:
        assert own["w"] != own["x"] == own["y"] == own["z"]


@pytest.mark.parametrize("sizes", [{"x": 0}, {"x": -1}, {"nobody": 2}])
def test_a_bad_size_is_refused(sizes):
    with pytest.raises(InputError):
        Builder({"a": 1}, {"x": ["a"]}).sizes(sizes).build()


def test_the_flags_for_sizes_and_for_even_sizes(cli, tmp_path):
    (tmp_path / "s.csv").write_text("Lodge,Beds\nOak,3\nElm,4\n")
    choices = (
        "Name,Party size,First choice,Second choice\nAda,3,Oak,Elm\nBo,{},Oak,Elm\nCy,2,Oak,Elm"
    )
    (tmp_path / "a.csv").write_text(choices.format(1))
    words = ["solve", tmp_path / "a.csv", "--supplies", tmp_path / "s.csv", "--json"]
    assert "--size-column" in cli(*words).json["warnings"][0]
    sized = cli(*words, "--size-column", "Party size").json["allocation"]
    assert sized == {name: {"Oak": "1/2", "Elm": "1/2"} for name in ("Ada", "Bo", "Cy")}
    for bad in ("", "0", "-2", "few"):
        (tmp_path / "a.csv").write_text(choices.format(bad))
        result = cli(*words, "--size-column", "Party size")
        assert result.status == 2 and "line 3" in result.err
    (tmp_path / "a.csv").write_text("Name,Oak,Elm\nAda,1,1\nBo,1,1\n")
    assert cli(*words, "--even").json["allocation"]["Bo"] == {"Oak": "1/2", "Elm": "1/2"}
