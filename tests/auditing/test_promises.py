"""What other solvers promise, against enumeration and against a dishonest prover."""

import csv
from fractions import Fraction
from itertools import product
from random import Random

import pytest

import csr_exact
import csr_exact.mechanisms
from checkers import InputError, verify
from csr_exact import audit
from tests import dishonest, support
from tests.support import edited, matrix, profile


def small_job(rng):
    """Four agents under quotas that cross, so that fractions can beat every assignment."""
    objects = {name: rng.randint(1, 2) for name in "abc"}
    lists = {agent: rng.sample("abc", rng.randint(1, 3)) for agent in "1234"}
    form = {"objects": objects, "preferences": lists, "outside": "none", "unranked": "forbidden"}
    form["constraints"] = [
        {"agents": rng.sample("1234", 2), "objects": rng.sample("abc", 2), "max": 1}
        for _ in range(rng.randint(0, 5))
    ]
    return form


def assignments(form):
    options = [[*items, "none"] for items in form["preferences"].values()]
    every = (dict(zip(form["preferences"], seats, strict=True)) for seats in product(*options))
    tables = ({agent: {item: 1} for agent, item in seats.items()} for seats in every)
    return [table for table in tables if keeps_quotas(form, table)]


def keeps_quotas(form, table):
    supplies = [{"agents": table, "objects": [o], "max": q} for o, q in form["objects"].items()]
    return all(
        sum(table[a].get(o, 0) for a in quota["agents"] for o in quota["objects"]) <= quota["max"]
        for quota in (*supplies, *form["constraints"])
    )


def placed(table):
    return sum("none" not in row for row in table.values())


def rank_gap(form, table, unplaced):
    lists = form["preferences"]
    longest = max(map(len, lists.values()))

    def rank_sum(table):
        return sum(
            lists[a].index(o) if o != "none" else longest if unplaced == "last" else len(lists[a])
            for a, (o,) in table.items()
        )

    rivals = [other for other in assignments(form) if placed(other) >= placed(table)]
    return rank_sum(table) - min(map(rank_sum, rivals))


def score_gap(form, table, scores):
    def total(table):
        return sum(Fraction(scores.get(a, {}).get(o, 0)) for a, (o,) in table.items())

    return max(map(total, assignments(form))) - total(table)


def honest_audits(count):
    rng = Random(3)
    for _ in range(count):
        form = small_job(rng)
        scores = {a: {o: f"{rng.randint(-3, 30) / 10}" for o in "abc"} for a in "1234"}
        best = csr_exact.mechanisms.run("least-rank-sum", form).allocation
        top = next(table for table in assignments(form) if not score_gap(form, table, scores))
        for table in (best, top, rng.choice(assignments(form))):
            required = ["least-rank-sum", "best-total-score"]
            result = audit(form, table, require=required, scores=scores, only_required=True)
            yield form, table, scores, result


def test_the_gap_of_a_list_is_that_of_enumeration():
    seen = set()
    for form, table, scores, result in honest_audits(8):
        ranks, score = (result.properties[name] for name in result.required)
        assert Fraction(score["gap"]) == score_gap(form, table, scores)
        assert Fraction(ranks["gap"]) == rank_gap(form, table, ranks["unplaced"])
        assert ranks["holds"] == any(not rank_gap(form, table, way) for way in ("last", "own"))
        seen |= {(name, result.holds[name]) for name in result.required}
    assert len(seen) == 4


TRIANGLE = profile("a", "a", "a", supplies={"a": 3}, outside="none")
TRIANGLE["constraints"] = [
    {"agents": list(pair), "objects": ["a"], "max": 1} for pair in ("12", "23", "13")
]


def test_a_list_is_compared_with_whole_assignments_and_chances_with_chances():
    scores = {agent: {"a": 10} for agent in "123"}
    options = {"require": "best-total-score", "scores": scores}
    one = audit(TRIANGLE, {"1": {"a": 1}}, **options)
    assert one.passed and "cuts" in one.properties["best-total-score"]
    thirds = audit(TRIANGLE, matrix("1/3", "1/3", "1/3"), **options)
    assert thirds.properties["best-total-score"]["gap"] == "5"
    # The cut is true of assignments only, and the halves are no assignment.
    for honest, other in ((one, thirds), (thirds, one)):
        swapped = edited(
            honest.certificate,
            ["properties", "best-total-score"],
            other.properties["best-total-score"],
        )
        assert not verify(swapped).valid


def test_whatever_forged_sum_verifies_is_true():
    honest = [result.certificate for *_, result in honest_audits(3)]
    rng, outcomes = Random(5), set()
    for _ in range(500):
        forged = dishonest.forge(rng.choice(honest), honest, rng)
        verdict = verify(forged)
        outcomes.add(verdict.valid)
        tables = (
            assignments(forged["instance"])
            if forged.get("instance") in [h["instance"] for h in honest]
            else []
        )
        if not verdict.valid or support.nonzero(forged["allocation"]) not in tables:
            continue
        form, table = forged["instance"], support.nonzero(forged["allocation"])
        for fact in verdict.facts:
            if fact.name == "best-total-score":
                gap = score_gap(form, table, forged["scores"])
            elif fact.name == "least-rank-sum" and "value" in fact.witness:
                gap = rank_gap(form, table, forged["properties"][fact.name]["unplaced"])
            else:
                continue
            assert fact.holds is None or fact.holds == (gap == 0)
            assert Fraction(fact.witness["gap"] or 0) <= gap
            assert gap <= Fraction(fact.witness.get("gap_at_most", gap))
    assert outcomes == {True, False}


def test_leaving_people_out_is_no_way_to_a_smaller_sum():
    form = profile("a b c", "a", supplies={"a": 1, "b": 0, "c": 1}, outside="none")
    fullest = audit(form, {"1": {"c": 1}, "2": {"a": 1}}, require="least-rank-sum")
    assert fullest.passed
    fewer = {"allocation": {"1": {"a": 1}, "2": {"none": 1}}}
    forged = {"holds": False, "gap": "1", "unplaced": "own", "better": fewer}
    verdict = verify(edited(fullest.certificate, ["properties", "least-rank-sum"], forged))
    assert "places fewer" in verdict.message


def test_the_terminal_gives_the_gap_and_who_would_move(cli, save):
    files = save("i.json", profile("a b", "b a")), save("x.csv", "agent,object\n1,b\n2,a\n")
    run = cli("audit", *files, "--require", "least-rank-sum")
    assert run.status == 1 and "is 4, and the best is 2: a gap of 2" in run.out
    assert '"1" could have "a" in place of "b"' in run.out
    answer = cli("audit", *files, "--require", "least-rank-sum", "--json").json
    assert answer["properties"]["least-rank-sum"]["gap"] == "2"


@pytest.mark.parametrize(
    "text",
    [
        "reviewer,a,b\n1,0.5,2\n2,1,\n",
        "paper;1;2\na;0,5;1\nb;2;0\n",
        "reviewer,paper,score\n1,a,0.5\n1,b,2\n2,a,1\n",
        "a,1,0.5\nb,1,2\na,2,1\n",
        "score,paper,remark,reviewer\n0.5,a,weak,1\n2,b,,1\n1,a,,2\n",
        "a,b,reviewer\n0.5,2,1\n1,,2\n",
    ],
)
def test_scores_are_read_in_each_layout(save, text):
    result = audit(profile("ab", "ab"), matrix("1 0", "0 1"), scores=save("scores.csv", text))
    assert result.properties["best-total-score"]["gap"] == "5/2"


@pytest.mark.parametrize(
    "text", ["r,a,b\n1,x,2\n", "r,a,z\n1,1,2\n", "r,p,s\n1,a,1\n1,a,2\n", "r,a\n"]
)
def test_bad_scores_are_refused(save, text):
    with pytest.raises(InputError, match=r"scores\.csv"):
        audit(profile("ab", "ab"), matrix("1 0", "0 1"), scores=save("scores.csv", text))


def test_scores_that_are_doubles_can_be_optimal():
    rng = Random(0)
    form = profile(*["abcdef"] * 6)
    scores = {agent: {item: rng.random() for item in "abcdef"} for agent in form["preferences"]}
    first = audit(form, {a: {o: 1} for a, o in zip("123456", "abcdef", strict=True)}, scores=scores)
    better = first.properties["best-total-score"]["better"]
    assert not first.passed and audit(form, better, scores=scores).passed


def test_maximin_agrees_with_a_linear_program():
    rng = Random(1)
    for _ in range(10):
        form = small_job(rng)
        seats = rng.sample(assignments(form), 3)
        lottery = [{"weight": "1/3", "assignment": {a: o for a, (o,) in s.items()}} for s in seats]
        found = audit(form, lottery, require="maximin").record.fact("maximin").witness
        best = Fraction(found["value"]) + Fraction(found["gap"])
        for lowest, is_possible in ((best, True), (best + Fraction(1, 1000), False)):
            floors = [({(agent, "none"): 1}, "<=", 1 - lowest) for agent in form["preferences"]]
            point = dishonest.optimum(form, dishonest.feasible_rows(form) + floors)
            assert bool(point) == is_possible


def test_a_panel_is_held_only_to_what_whole_panels_allow():
    """In fractions all three could have a half. No panel seats more than one of them."""
    assert audit(TRIANGLE, matrix("1/3", "1/3", "1/3"), require="maximin").passed
    uneven = audit(TRIANGLE, matrix("1/2", "1/4", "1/4"), require="maximin")
    assert uneven.properties["maximin"]["gap"] == "1/12" and uneven.view.required[0].concerns == 2
    path = ["properties", "maximin"]
    for key, lie in (("gap", "1/4"), ("holds", True), ("whole", False)):
        assert not verify(edited(uneven.certificate, [*path, key], lie)).valid
    halves = audit(TRIANGLE, matrix("1/2", "1/2", "1/2"), require="maximin").properties["maximin"]
    assert not verify(edited(uneven.certificate, path, halves | {"holds": False, "gap": "1/4"}))


def test_whatever_forged_maximin_verifies_is_true():
    tables = [matrix("1/3", "1/3", "1/3"), matrix("1/2", "1/4", "1/4"), matrix("1/5", "1/5", "1/5")]
    honest = [audit(TRIANGLE, table, require="maximin").certificate for table in tables]
    rng, outcomes = Random(2), set()
    for _ in range(400):
        forged = dishonest.forge(rng.choice(honest), honest, rng)
        verdict = verify(forged)
        outcomes.add(verdict.valid)
        fact = verdict.valid and forged["instance"] == TRIANGLE and verdict.record.fact("maximin")
        if fact and fact.holds is not None and not Fraction(forged["tolerance"]):
            lowest = min(Fraction(row.get("a", 0)) for row in forged["allocation"].values())
            assert fact.holds == (lowest >= Fraction(1, 3)) or not verdict.record.holds("feasible")
    assert outcomes == {True, False}


def test_whoever_can_never_be_placed_does_not_make_maximin_empty():
    form = profile("a", "a", "a", outside="none", forbidden={"3": ["a"]})
    result = audit(form, matrix("3/4", "1/4", "0"), require="maximin")
    assert result.properties["maximin"]["gap"] == "1/4"


def test_maximin_is_not_asked_of_one_list():
    with pytest.raises(InputError, match="one final list"):
        audit(TRIANGLE, {"1": {"a": 1}}, require="maximin")


def test_a_numbered_list_is_written_and_its_draw_is_checked(cli, save):
    job = save("job.json", profile(*["a"] * 7, supplies={"a": 2}, outside="none"))
    run = cli("lottery", job, "--numbered", "list.csv", "--numbers", 100)
    assert "moves no chance by more than 0.00571" in run.out
    with open("list.csv", encoding="utf-8-sig") as file:
        members = [agent for number, agent, _ in csv.reader(file) if number == "41"]
    save("seated.csv", "\n".join(["id", *members]))
    words = (
        "audit",
        job,
        "list.csv",
        "--require",
        "outcomes-feasible,maximin",
        "--tolerance",
        "0.006",
    )
    assert cli(*words, "--drawn", "041", "--seated", "seated.csv", "-o", "c.json").status == 0
    assert verify("c.json", require="seated-as-drawn").valid
    wrong = cli(*words, "--drawn", 99, "--seated", "seated.csv")
    assert wrong.status == 1 and wrong.out.endswith("FAILED on seated-as-drawn\n")
    assert cli(*words, "--drawn", 100, "--seated", "seated.csv").status == 2
    assert cli(*words, "--drawn", 41).status == 2


def test_a_forged_draw_from_a_numbered_list_does_not_hold():
    form = profile("a", "a", outside="none")
    entries = [{"weight": "1/4", "number": n, "assignment": {"12"[n % 2]: "a"}} for n in range(4)]
    honest = audit(form, entries, drawn=2, seated={"1": {"a": 1}}).certificate
    assert verify(honest, require="seated-as-drawn").valid
    for path, lie in ((["number"], 1), (["number"], -2), (["first"], 1), (["seated"], {"2": "a"})):
        assert not verify(edited(honest, ["drawn", *path], lie), require="seated-as-drawn").valid
    with pytest.raises(InputError, match="without a gap"):
        audit(form, [*entries[:3], entries[3] | {"number": 7}])


def test_an_unlisted_object_is_worse_than_any_listed_one():
    # By the length of its own list, "1" would have c as a second choice, and the sum would be 4.
    form = profile("a", "b d e c", "a b", supplies=dict.fromkeys("abc", 1) | dict.fromkeys("de", 0))
    all_listed = {"1": {"a": 1}, "2": {"c": 1}, "3": {"b": 1}}
    assert csr_exact.mechanisms.run("least-rank-sum", form).allocation == all_listed
    assert audit(form, all_listed, require="least-rank-sum").passed
    worse = audit(form, {"1": {"b": 1}, "2": {"c": 1}, "3": {"a": 1}}, require="least-rank-sum")
    assert not worse.passed and "after the longest list" in worse.explanations["least-rank-sum"]


def test_an_honest_numbered_list_is_not_failed_for_its_rounding(cli, save):
    job = save("job.json", profile("a", "a", "a", outside="none"))
    assert cli("lottery", job, "--numbered", "list.csv", "--numbers", 100).status == 0
    run = cli("audit", job, "list.csv")
    assert run.status == 1 and "--tolerance 2/100" in run.out
    seated = [save(f"{name}.json", {name: {"a": 1}}) for name in "123"]
    runs = [cli("audit", job, "list.csv", "--drawn", 7, "--seated", each) for each in seated]
    [honest] = [run for run in runs if run.status == 0]
    assert "not required to be fair" in honest.out
    run = cli("audit", job, "list.csv", "--require", "maximin")
    assert run.status == 1 and "--tolerance 2/100" in run.out
    assert cli("audit", job, "list.csv", "--require", "maximin", "--tolerance", "2/100").status == 0


def test_placing_the_most_is_kept_and_judged_in_one_list(cli, save):
    form = profile("a b", "a", outside="none") | {"unranked": "last"}
    job = save("job.json", form), "--place-most"
    assert cli("solve", *job, "--mechanism", "least-rank-sum").status == 0
    best = save("best.json", {"1": {"b": 1}, "2": {"a": 1}})
    run = cli("audit", *job, best, "--require", "feasible,least-rank-sum")
    assert run.status == 0 and "not judged" not in run.out
    fewer = save("fewer.json", {"1": {"a": 1}, "2": {"none": 1}})
    assert cli("audit", *job, fewer, "--require", "feasible").status == 1
