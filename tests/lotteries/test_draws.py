"""Draws that keep every quota or miss little: counts, top sets, the walk, plans and pages."""

import csv
import hashlib
import json
import subprocess
import sys
from collections import Counter
from fractions import Fraction as F
from itertools import combinations
from random import Random

import pytest

from checkers import read_instance, verify
from checkers.core.errors import LimitError
from checkers.integer import tally
from checkers.lotteries import lines
from checkers.lotteries.counts import hands
from checkers.lotteries.draw import Stream, pick
from checkers.lotteries.plan import WALK
from csr_exact import (
    InfeasibleError,
    NoLotteryError,
    UndecidedError,
    draw,
    lottery,
    plan_draw,
    solve,
)
from csr_exact.integer import listing
from csr_exact.lotteries.draw import Plan
from csr_exact.lotteries.lottery import Subject
from tests import support
from tests.benchmarks import pools
from tests.support import EXAMPLES, ROOT, SHARED, edited, example, needs_shared, profile
from tests.whole_twins import (
    as_allocation,
    branches,
    feasible_assignments,
    is_lottery_over,
    marginals,
    misses,
    random_form,
    spelled_out,
)

CASES = ROOT / "tests" / "cases" / "verdicts"


def solved_forms(count, **options):
    random = Random(0)
    while count:
        form = random_form(random, **options)
        try:
            yield form, solve(form)
        except InfeasibleError:
            continue
        count -= 1


def walk_plan(solution):
    body = {key: solution.certificate[key] for key in ("allocation", "steps")}
    return Plan(solution.instance, Subject({**body, "construction": WALK}, ()))


def worst_misses(form, outcomes):
    worst = Counter()
    for _, assignment in outcomes:
        worst |= Counter(misses(form, assignment))
    return dict(worst)


def stated_misses(plan):
    return {label: m.worst for label, m in plan.verdict.record.evidence["spread"].misses.items()}


@pytest.fixture
def always_counts(monkeypatch):
    """Search as for a large instance, and store even the smallest lottery by its counts."""
    monkeypatch.setattr("checkers.integer.assignments.ASSIGNMENTS", -1)
    monkeypatch.setattr(listing, "SMALL_LIST", 0)
    monkeypatch.setattr(listing, "PLAIN_LIST", 0)


@pytest.mark.parametrize("demand", [1, 2])
def test_every_branch_of_a_draw_from_counts(demand, always_counts):
    seen = Counter()
    jury = example("jury"), solve(example("jury"))
    for form, solution in [jury, *solved_forms(30, agents=5, demand=demand, keys=demand > 1)]:
        try:
            plan = plan_draw(form)
        except NoLotteryError:
            continue
        outcomes = list(branches(plan.instance, plan.subject.body))
        assert marginals(outcomes) == solution.allocation
        assert worst_misses(form, outcomes) == stated_misses(plan)
        if counts := plan.subject.body.get("counts"):
            seen["twins"] += len(counts["classes"]) < len(form["preferences"])
            seen["misses"] += bool(plan.worst_violation)
            in_full = lottery(form).outcomes
            assert marginals(in_full) == solution.allocation
            assert worst_misses(form, in_full) == stated_misses(plan)
    assert seen["twins"] and seen["misses"]


def test_a_feasible_lottery_is_found_whenever_there_is_one(always_counts):
    seen = Counter()
    for form, solution in solved_forms(50, agents=5):
        exists = is_lottery_over(form, solution.allocation, feasible_assignments(form))
        try:
            assert lottery(form, exact=True).worst_violation == lottery(form).worst_violation == 0
            assert exists
        except NoLotteryError as error:
            assert not exists
            seen["cut" in error.certificate] += 1
    assert seen[True] and seen[False]


def test_the_worst_miss_is_the_smallest_possible():
    def loosened(form, by):
        moved = [
            c | {s: F(c[s]) + d for s, d in (("min", -by), ("max", by)) if s in c}
            for c in form["constraints"]
        ]
        return form | {"constraints": moved}

    seen = set()
    for form, solution in solved_forms(120):
        if all(
            F(c.get("max", 0)).denominator == F(c.get("min", 0)).denominator == 1
            for c in form["constraints"]
        ):
            worst = lottery(form).worst_violation
            seen.add(worst)
            if 1 < worst <= 3:
                better = feasible_assignments(loosened(form, -(-worst // 1) - 1))
                assert not is_lottery_over(form, solution.allocation, better)
    assert {0, 1} <= seen


@pytest.mark.parametrize("demand", [1, 3])
def test_every_branch_of_the_walk(demand):
    broken = 0
    for form, solution in solved_forms(60, demand=demand, keys=True):
        plan = walk_plan(solution)
        outcomes, bounds = list(branches(plan.instance, plan.subject.body)), stated_misses(plan)
        assert marginals(outcomes) == solution.allocation
        assert all(miss <= bounds[label] for label, miss in worst_misses(form, outcomes).items())
        assert not any(label.startswith("supply") for label in bounds)
        broken += bool(worst_misses(form, outcomes))
    assert broken


def test_every_branch_of_a_walk_over_bundles():
    ranking = ["u+v", "v+w", "u+w"]
    preferences = {str(n): ranking[n:] + ranking[:n] for n in range(3)}
    form = {
        "bundles": {"goods": dict.fromkeys("uvw", 1)},
        "outside": "-",
        "preferences": preferences,
    }
    plan = walk_plan(solve(form))
    assert marginals(branches(plan.instance, plan.subject.body)) == solve(form).allocation
    assert plan.worst_violation == 1


@pytest.mark.parametrize(
    ("form", "bound"), [(pools.panel(300, 30, (4, 4, 5)), 8), (pools.schools(200, 4), 6)]
)
def test_the_walks_bound_follows_the_attributes_and_not_the_types(form, bound):
    plan = walk_plan(solve(form))
    assert plan.verdict.record.holds("outcomes-feasible") is None
    assert plan.worst_violation <= bound
    for seed in range(6):
        found = misses(
            spelled_out(form), pick(plan.instance, plan.subject.body, Stream(bytes(seed)).choose)
        )
        assert all(miss <= min(3, stated_misses(plan)[label]) for label, miss in found.items())


def test_hands_never_repeat_an_object_that_everyone_could_have_once():
    assert hands({0: 2, 1: 3, 2: 1}, 3, [0, 1, 2]) == {(0, 1): 2, (1, 2): 1}
    assert hands({0: 1, 1: 5}, 2, [0, 1]) == {(0, 1, 1): 1, (1, 1, 1): 1}


def top_sets_are_rounded(form, allocation, assignment):
    held, due = (
        support.all_shares(form, as_allocation(assignment)),
        support.all_shares(form, allocation),
    )
    return all(
        abs(a - b) < 1 for agent in due for a, b in zip(held[agent], due[agent], strict=True)
    )


def test_neither_of_two_identical_agents_gets_both_of_the_best():
    form = profile("a b c d", "a b c d", demand=2)
    plan = plan_draw(form)
    assert plan.subject.body["construction"] == "top-sets-1"
    for _, assignment in [*branches(plan.instance, plan.subject.body), *lottery(form).outcomes]:
        assert len({"a", "b"} & set(assignment["1"])) == 1


def test_every_branch_of_rounding_with_top_sets():
    for form, _ in solved_forms(50, agents=3, objects=5, demand=3, keys=True):
        form["constraints"] = [{"name": "q", "agents": ["1", "2"], "objects": ["a"], "max": 1}]
        plan, allocation = plan_draw(form), solve(form).allocation
        outcomes = list(branches(plan.instance, plan.subject.body))
        listed = lottery(form).outcomes
        assert marginals(outcomes) == marginals(listed) == allocation
        for _, assignment in outcomes + listed:
            assert not misses(form, assignment) and top_sets_are_rounded(
                form, allocation, assignment
            )


def test_a_top_set_that_crosses_a_time_slot_is_left_out():
    slots = [
        {"name": a + s, "agents": [a], "objects": list(s), "max": 1}
        for a in "123"
        for s in ("ac", "bd")
    ]
    form = profile("a b c d", "a b d c", "b a c d", demand=2, outside="z", constraints=slots)
    plan = plan_draw(form)
    outcomes = list(branches(plan.instance, plan.subject.body))
    assert marginals(outcomes) == solve(form).allocation
    assert not worst_misses(form, outcomes)


def test_a_released_draw_above_demand_1_keeps_its_digest_and_outcomes():
    certificate = json.loads((ROOT / "tests" / "released" / "draw-above-demand-1.json").read_text())
    drawn = [list(draw(certificate, seed=str(seed)).assignment.values()) for seed in range(20)]
    assert hashlib.sha256(json.dumps(drawn).encode()).hexdigest()[:16] == "fba2e056e4b64b3a"
    solved = {k: certificate[k] for k in ("format", "version", "instance", "allocation", "steps")}
    solved["kind"] = "serial-rule"
    assert plan_draw(solved).digest != certificate["published"]
    again = draw(solved, seed="spring 2027", published=certificate["published"])
    assert again.certificate == certificate


def test_the_construction_is_inside_the_digest():
    certificate = draw(profile("a b c d", "a b c d", demand=2), seed="s").certificate
    for forged in (
        edited(certificate, ["construction"], ...),
        certificate | {"construction": WALK},
    ):
        assert "not the one whose digest" in verify(forged).message
    assert "expected" in verify(certificate | {"construction": "walk-2"}).message


def test_a_panel_keeps_every_quota_and_stores_twins_as_counts():
    form = pools.panel(160, 12, (2, 3, 2, 3))
    result = lottery(form)
    assert len(result.certificate["counts"]["classes"]) <= 36
    assert marginals(result.outcomes) == solve(form).allocation
    assert not worst_misses(form, result.outcomes)
    assert verify(
        draw(result.certificate, seed="s").certificate, require="outcomes-feasible,serial-rule"
    )


@pytest.mark.parametrize(("jury", "worst"), [(False, 0), (True, 1)])
def test_separate_panels_are_found_one_by_one(jury, worst):
    form = {"objects": {}, "outside": "home", "preferences": {}, "constraints": []}
    form = example("jury") if jury else form
    for region in range(4):
        own = pools.panel(20, 4, (2, 2, 2), seed=region)
        seat = f"seat {region}"
        form["objects"][seat] = 4
        form["preferences"] |= {f"{region}-{agent}": [seat] for agent in own["preferences"]}
        for quota in own["constraints"]:
            group = quota.pop("group")
            agents = [f"{region}-{agent}" for agent in own["groups"][group]]
            form["constraints"].append(
                quota | {"name": group + seat, "agents": agents, "objects": [seat]}
            )
    outcomes = lottery(form := form | {"unranked": "forbidden"}).outcomes
    assert marginals(outcomes) == solve(form).allocation
    assert max(worst_misses(form, outcomes).values(), default=0) == worst


def test_bundles_past_the_old_limit_on_cells():
    random, goods = Random(0), [f"g{n}" for n in range(12)]
    tops = (sorted(random.sample(goods[: random.randint(4, 12)], 4)) for _ in range(160))
    preferences = {str(n): list(map("+".join, combinations(top, 3))) for n, top in enumerate(tops)}
    form = {"bundles": {"goods": dict.fromkeys(goods, 30)}, "outside": "-", "unranked": "forbidden"}
    result = draw(form | {"preferences": preferences}, seed="s")
    taken = Counter(good for bundle in result.assignment.values() for good in bundle.split("+"))
    assert max(taken[good] for good in goods) == 30
    assert result.verdict.record.holds("outcomes-feasible")


def forged_counts(*outcomes, classes=(["1", "2"],), form=None):
    certificate = solve(form or profile("a b", "a b")).certificate | {"kind": "lottery"}
    listed = [{"weight": weight, "changes": changes} for weight, changes in outcomes]
    return certificate | {"counts": {"classes": list(classes), "outcomes": listed}}


BOTH = [[0, "a", 1], [0, "b", 1]]
APART = profile("a b", "a b", constraints=[{"agents": ["1"], "objects": ["a"], "max": "3/4"}])
PAIRS = profile("a b", "a b", demand=2, outside="z", supplies={"a": 2, "b": 2})


@pytest.mark.parametrize(
    ("certificate", "reason"),
    [
        (forged_counts((3, BOTH)), "every outcome meets"),
        (forged_counts((1, [[0, "a", 2]]), (1, [[0, "a", -2], [0, "b", 2]])), "QUOTAS ARE BROKEN"),
        (forged_counts(), "no outcomes"),
        (forged_counts((0, BOTH), (1, [])), "not positive"),
        (forged_counts((1, [[0, "a", 2]])), "her chances"),
        (forged_counts((1, [[0, "a", 1]]), (1, [[0, "b", 2]])), "cannot be dealt"),
        (
            forged_counts((1, [[0, "a", 3], [0, "b", -1]]), (2, [[0, "a", -3], [0, "b", 3]])),
            "be dealt",
        ),
        (
            forged_counts(
                (1, [[0, "a", 3], [0, "b", 1]]), (1, [[0, "a", -2], [0, "b", 2]]), form=PAIRS
            ),
            "be dealt",
        ),
        (forged_counts((1, [[1, "a", 1]])), "position of a class"),
        (forged_counts((1, [[0, "a", "1/2"]])), "whole change"),
        (forged_counts((1, BOTH), classes=[["1"]]), "just one"),
        (forged_counts((1, BOTH), classes=[["1", "2"], ["2"]]), "just one"),
        (forged_counts((1, BOTH), form=APART), "alike"),
        (forged_counts((1, BOTH), form=profile("a b", "b a")), "her chances"),
    ],
)
def test_forged_counts(certificate, reason):
    assert reason in verify(certificate).message


def test_replay_is_limited_by_its_work(monkeypatch):
    walked = draw(pools.schools(24, 3), seed="s", budget=0).certificate
    weights = [(f"1/1{n:09000d}", []) for n in range(30)]
    assert not verify(forged_counts((1, BOTH), *weights)).readable
    monkeypatch.setattr(lines, "WALK_WORK", 0)
    assert not verify(walked).readable
    monkeypatch.setattr(tally, "TALLY_WORK", 1)
    assert not verify(forged_counts((1, BOTH))).readable


def test_a_walk_that_is_too_long_is_refused_before_its_digest_is_given(cli, save, monkeypatch):
    monkeypatch.setattr(lines, "WALK_WORK", 0)
    result = cli("draw", save("schools.json", pools.schools(24, 3)), "--commit", "--budget", "0")
    assert (result.status, result.out) == (2, "") and "the work of the walk" in result.err


def test_a_small_file_cannot_ask_for_a_huge_assignment():
    form = profile(*["a"] * 30, outside="z", demand=10**6)
    for task in (lottery, plan_draw):
        with pytest.raises(LimitError, match="total demand"):
            task(form)


def test_with_no_time_a_draw_walks_and_exact_is_undecided(cli, save):
    path = save("panel.json", pools.panel(120, 12, (2, 3, 2, 3)))
    result = cli("draw", path, "--commit", "--budget", "0", "-o", "plan.json")
    assert "QUOTAS MAY BE BROKEN" in result.out and "another run may find" in result.out
    assert json.loads(path.with_name("plan.json").read_text())["construction"] == WALK
    undecided = cli("lottery", path, "--exact", "--budget", "0", "--json")
    assert (undecided.status, undecided.json["undecided"]) == (1, True)
    assert cli("draw", path, "--seed", "s", "--exact", "--budget", "0").out.startswith("UNDECIDED")
    assert cli("lottery", path, "--budget", "0").status == 1
    assert cli("lottery", path, "--budget", "nan").status == 2
    with pytest.raises(UndecidedError):
        lottery(path, exact=True, budget=0)


def test_the_worst_miss_is_known_before_the_seed(cli):
    jury = EXAMPLES / "jury.json"
    plan = cli("draw", jury, "--commit", "-o", "plan.json", "--json").json
    assert (plan["worst_violation"], plan["outcomes_feasible"]) == ("1", False)
    assert cli("verify", "plan.json", "--published", plan["published"]).status == 0
    assert cli("verify", "plan.json", "--require", "outcomes-feasible").status == 1
    assert cli("draw", "plan.json", "--seed", "s", "--json").json["published"] == plan["published"]
    assert cli("draw", jury, "--seed", "s", "--published", plan["published"]).status == 0
    assert cli("draw", jury, "--seed", "s", "--published", "0" * 64).status == 2
    assert cli("draw", "plan.json", "--seed", "s", "--exact").status == 2


def test_broken_quotas_lead_the_verdict_and_the_page(cli, tmp_path, save):
    form = edited(example("jury"), ["constraints", 1, "name"], "<b>north</b>")
    seed = next(
        str(n) for n in range(99) if draw(form, seed=str(n)).verdict.record.evidence["broken"]
    )
    result = cli("draw", save("i.json", form), "--seed", seed, "--html", "page.html")
    page = (tmp_path / "page.html").read_text()
    assert result.out.startswith("This draw breaks 1 constraint")
    assert "QUOTAS ARE BROKEN" in result.out.splitlines()[-1][:40]
    assert page.index("<h2>This draw breaks 1 constraint") == page.index("<h2>")
    assert 'class="banner bad"' in page and "banner good" not in page.partition("</style>")[2]
    assert "<b>north" not in page and "&lt;b&gt;north" in page
    for words in (["lottery"], ["draw", "--commit"], ["lottery", "--exact"]):
        cli(*words, "i.json", "--html", "page.html")
        assert 'class="banner bad"' in (tmp_path / "page.html").read_text()
    cli("draw", "i.json", "--ex-post", "--seed", seed, "--html", "page.html")
    assert 'class="banner good"' in (tmp_path / "page.html").read_text()


def test_a_rigged_draw_fails_the_manuals_recipe(cli, tmp_path):
    path = CASES / "rigged-draw" / "c.json"
    stated = json.loads(path.read_text())
    recipe = ["verify", path, "--seed", stated["seed"], "--published", stated["published"]]
    assert "NOT shown to be" in cli(*recipe, "--html", "page.html").out
    page = (tmp_path / "page.html").read_text()
    assert 'class="banner good"' not in page
    assert "The chances could have been chosen" in page
    assert cli(*recipe, "--require", "serial-rule").status == 1


def test_the_whole_seed_is_shown():
    for name in "AB":
        path = CASES / "long-seed" / f"{name}.json"
        done = subprocess.run(
            [sys.executable, "-m", "checkers", path], capture_output=True, cwd=ROOT
        )
        assert json.loads(path.read_text())["seed"] in done.stdout.decode()


def pool(name, seats):
    def rows(part):
        with (SHARED / "panels" / f"{name}-{part}.csv").open() as file:
            return list(csv.DictReader(file))

    people = dict(enumerate(rows("respondents"), 1))
    constraints = [
        {
            "name": quota["feature"],
            "agents": [
                str(n) for n, p in people.items() if p[quota["category"]] == quota["feature"]
            ],
            "objects": ["panel"],
            "min": quota["min"],
            "max": quota["max"],
        }
        for quota in rows("categories")
    ]
    preferences = {str(n): ["panel"] for n in people}
    return {
        "objects": {"panel": seats},
        "outside": "no",
        "preferences": preferences,
        "constraints": constraints,
    }


@needs_shared
@pytest.mark.parametrize(("name", "seats"), [("example_small_20", 20), ("example_large_200", 200)])
def test_in_the_published_pools_everyone_has_one_chance_in_ten(name, seats):
    certificate = draw(form := pool(name, seats), seed="s").certificate
    assert {row["panel"] for row in certificate["allocation"].values()} == {"1/10"}
    assert verify(certificate, require="serial-rule,outcomes-feasible")
    assert not misses(form, certificate["assignment"])
    assert len(certificate["counts"]["classes"]) == 3


@needs_shared
@pytest.mark.parametrize(
    "name",
    [
        "panel-24",
        "schedules-500",
        *(pytest.param(n, marks=pytest.mark.slow) for n in ("panel-300", "panel-2000")),
    ],
)
def test_shared_instances_get_draws_that_break_nothing(name):
    result = draw(form := support.shared(name), seed="s")
    assert verify(result.certificate, read_instance(form), require="serial-rule,outcomes-feasible")
    assert "bundles" in form or not misses(form, result.assignment)


@needs_shared
@pytest.mark.slow
def test_attributes_5000_misses_no_quota_by_more_than_3():
    plan = plan_draw(form := support.shared("attributes-5000"), budget=600)
    found = misses(spelled_out(form), plan.draw("s").assignment)
    assert max(found.values(), default=0) <= plan.worst_violation <= 3
    assert not any(label.startswith("supply") for label in stated_misses(plan))
