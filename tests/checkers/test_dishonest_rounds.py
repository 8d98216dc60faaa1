"""A dishonest organiser makes later rounds. What she does is rejected, listed, or of no effect."""

import copy
import json
from random import Random

import pytest

from checkers import InputError, read_instance, verify
from checkers.core.errors import FalseClaimError
from checkers.lotteries.chain import RoundLink
from checkers.lotteries.patches import patched
from checkers.lotteries.plan import commitment
from checkers.lotteries.promises import holdings, keeping_constraints
from checkers.model.allocation import read_allocation, shares
from csr_exact import InfeasibleError, NoLotteryError, draw, open_rounds, plan_draw, plan_redraw
from csr_exact.certificates import envelope
from csr_exact.lotteries.patching import patch_between
from csr_exact.lotteries.rounds import round_json
from tests.support import ROOT, edited, profile

CASES = ROOT / "tests" / "cases" / "rounds"
OBJECTS, PUPILS = ["a", "b", "c"], [f"p{n}" for n in range(8)]


def school(random):
    rankings = {name: random.sample(OBJECTS, random.randint(1, 3)) for name in PUPILS}
    costs = [[name, "a", random.choice([1, 2])] for name in PUPILS]
    constraints = [
        {"name": "north", "group": "north", "each": "object", "max": 1},
        {"name": "budget", "terms": costs, "max": 3},
        {"name": "apart", "agents": PUPILS[2:5], "objects": ["b", "c"], "max": 2},
    ]
    return {
        "objects": {"a": 2, "b": 2, "c": 1},
        "outside": "none",
        "preferences": rankings,
        "groups": {"north": PUPILS[:4], "south": PUPILS[4:]},
        "constraints": random.sample(constraints, random.randint(1, 3)),
        "tiers": {name: random.randint(1, 2) for name in random.sample(PUPILS, 2)},
        "speeds": {"p7": 2},
        "forbidden": {"p6": ["c"]},
    }


def forged(earlier, form, link, tamper=None):
    """A round of any instance, with true proofs. `tamper` edits the constraints that keep seats."""
    free = read_instance(form)
    keeping = keeping_constraints(
        earlier.history, free, holdings(earlier.history, free, link), link
    )
    keeping = tamper(keeping) if tamper else keeping
    plan = plan_draw(form | {"constraints": [*form.get("constraints", ()), *keeping]})
    body = plan.subject.body | {"round": round_json(earlier, plan.instance, link)}
    return envelope("plan", plan.instance, body | {"published": commitment(plan.instance, body)})


def paths(data, path=()):
    """Every place in the data."""
    parts = data.items() if isinstance(data, dict) else enumerate(data)
    for key, part in parts:
        yield (*path, key)
        if isinstance(part, dict | list):
            yield from paths(part, (*path, key))


def damaged(data, random):
    """The data with one part removed, replaced or added, wherever that may be."""
    result = copy.deepcopy(data)
    *path, key = random.choice(list(paths(result)))
    holder = result
    for step in path:
        holder = holder[step]
    name, item, old = (
        random.choice([*PUPILS, "Zed"]),
        random.choice([*OBJECTS, "none"]),
        holder[key],
    )
    if random.random() < 0.25:
        del holder[key]
    elif isinstance(old, list) and old:
        more = [name, item, random.choice([-9, 1])] if isinstance(old[0], list) else name
        holder[key] = random.choice([old[::-1], [*old, more], [*old, item]])
    elif isinstance(old, dict):
        old.update(random.choice([{name: 0}, {name: 3}, {name: [item]}, {"or_zero": True}]))
    elif isinstance(old, str):
        holder[key] = random.choice([name, item, "south", "agent"])
    else:
        holder[key] = random.choice([0, 1, 3, -9, "1/2"])
    return result


def favours(form, random):
    """The form with one more thing that the format allows."""
    name, item = random.choice(list(form["preferences"])), random.choice(OBJECTS)
    floor = {"name": random.choice(["north", "x"]), "agents": [name], "objects": [item], "min": 1}
    return form | random.choice(
        [
            {"constraints": [*form["constraints"], floor]},
            {"constraints": [*form["constraints"], floor | {"min": "2/3", "on_average": True}]},
            {"endowments": {name: item}},
            {"tiers": form["tiers"] | {name: 0}},
            {"speeds": form["speeds"] | {name: 5}},
            {"forbidden": form["forbidden"] | {name: ["none"]}},
            {"demand": {name: 2}},
            {"unranked": "forbidden"},
            {"objects": form["objects"] | {"d": 1}},
        ]
    )


def everyones_shares(certificate):
    instance = read_instance(certificate["instance"])
    return shares(instance, read_allocation(instance, certificate))


def told(certificate):
    fact = verify(certificate).record.fact("seats-kept")
    return fact.witness, fact.relative_to


def try_to_cheat(seed, attempts):
    """How many changes were rejected, how many were listed, and how many had no effect."""
    random = Random(seed)
    first = draw(school(random), seed="first", budget=5)
    earlier = open_rounds(first)
    holders = [name for name, item in first.assignment.items() if item != "none"]
    late = {"preferences": {"Zed": random.sample(OBJECTS, 2)}, "groups": {"north": ["Zed"]}}
    if any(each["name"] == "budget" for each in first.certificate["instance"]["constraints"]):
        cost = first.certificate["instance"]["constraints"]
        terms = next(each["terms"] for each in cost if "terms" in each)
        late["constraints"] = [{"name": "budget", "terms": [["Zed", *terms[0][1:]]], "max": 3}]
    link = RoundLink(move_up=seed % 2 == 1)
    try:
        plan = plan_redraw(earlier, drop=holders[:2], late=late, move_up=link.move_up)
    except InfeasibleError:
        return 0, 0, 0
    honest, kept = plan.certificate, len(plan.verdict.record.evidence["round"].keeping)
    stated = honest["instance"]["constraints"]
    own = honest["instance"] | {"constraints": stated[: len(stated) - kept]}
    honest_shares, honest_words = everyones_shares(honest), told(honest)
    assert honest_words[1]["reservations"] == []
    rejected = listed = idle = 0
    for _ in range(attempts):
        form, other, tamper = own, link, None
        move = random.random()
        if move < 0.5:
            form = damaged(own, random)
        elif move < 0.8:
            form = favours(own, random)
        elif move < 0.9:
            other = link._replace(
                released=tuple(
                    random.sample(holders[2:], min(len(holders[2:]), random.randint(0, 1)))
                ),
                move_up=random.random() < 0.5,
                version=random.choice([1, 2]),
            )
        elif kept:
            tamper = lambda keeping: damaged(keeping, random)  # noqa: E731
        try:
            if form.get("preferences", {}).get("Zed") != late["preferences"]["Zed"]:
                continue  # nobody can know what a latecomer truly asked for
            certificate = forged(earlier, form, other, tamper)
        except (InputError, FalseClaimError, InfeasibleError, NoLotteryError):
            continue
        if not verify(certificate):
            rejected += 1
        elif told(certificate) != honest_words:
            listed += 1
        else:
            assert everyones_shares(certificate) == honest_shares, json.dumps([form, own])
            idle += 1
    return rejected, listed, idle


@pytest.mark.parametrize(
    "seeds", [range(6), pytest.param(range(6, 60), marks=pytest.mark.thorough)], ids=["few", "many"]
)
def test_any_change_is_rejected_or_listed_or_changes_no_chance(seeds):
    counts = [try_to_cheat(seed, 40) for seed in seeds]
    rejected, listed, idle = map(sum, zip(*counts, strict=True))
    assert rejected and idle and listed > 5 * len(seeds)


@pytest.fixture(scope="module")
def earlier():
    form = profile("a b", "a b", "a b", "b", outside="none", tiers={"1": 1, "2": 2, "3": 3})
    return open_rounds(draw(form, seed="s", waiting_lists=True))


@pytest.mark.parametrize(
    ("path", "value", "reason"),
    [
        (["earlier", 0, "set", "assignment", "3"], "a", "the earlier round 1"),
        (["earlier", 0, "set", "seed"], "other", "the earlier round 1"),
        (["earlier", 0, "set", "round"], {}, "out of its place"),
        (["earlier"], [], "missing"),
        (["previous"], "00", "not the one that the digest names"),
        (["released"], ["1"], "digest"),
        (["move_up"], True, "do not keep"),
        (["by_lot"], ["a"], "needs no lot"),
        (["version"], 3, "unknown version"),
        (["version"], ..., "do not keep"),
        (["from_waiting_lists"], True, "move people up"),
    ],
)
def test_a_damaged_link_is_rejected(earlier, path, value, reason):
    honest = plan_redraw(earlier, drop="4").certificate
    assert verify(honest)
    assert reason in verify(edited(honest, ["round", *path], value)).message


def test_a_round_cannot_be_cut_from_the_middle(earlier):
    second = plan_redraw(earlier, drop="4").draw("t")
    third = plan_redraw(second, drop="3").certificate
    assert "digest names" in verify(edited(third, ["round", "earlier", 1], ...)).message


def test_a_seat_cannot_be_offered_out_of_turn(earlier):
    plan = plan_redraw(earlier, drop="2", from_waiting_lists=True)
    assert plan.draw().assignment == {"1": "a", "3": "b", "4": "none"}
    jumped = {"1": {"a": "1"}, "3": {"none": "1"}, "4": {"b": "1"}}
    for change, reason in [
        ({"allocation": jumped}, "give agent"),
        ({"allocation": jumped | {"4": {"none": "1"}}}, "give agent"),
        ({"seed_from": {"numbers": ["dice"]}}, "draws nothing"),
    ]:
        body = plan.subject.body | change
        body["published"] = commitment(plan.instance, body)
        assert reason in verify(envelope("plan", plan.instance, body)).message


def case(name, file):
    return json.loads((CASES / name / f"{file}.json").read_text())


def after(draw):
    return f"{draw['published']}:{draw['seed']}"


def test_a_later_round_is_not_taken_for_the_one_draw_that_a_reader_expects():
    later, secret = case("hidden-first-round", "draw"), case("hidden-first-round", "secret")
    instance = case("hidden-first-round", "school")
    for given in ({"instance": instance}, {"seed": "7 12 19"}, {"published": later["published"]}):
        assert verify(later, **given).code == "previous-not-given"
        assert verify(later, **given, previous=after(secret))
    assert 'the seed of round 1 was the numbers of "my own dice"' in verify(later).message


def test_a_plan_that_may_take_a_seat_away_is_rejected():
    assert "may take away a seat" in verify(case("plan-seats-not-kept", "plan")).message


@pytest.mark.parametrize(
    ("name", "file", "words"),
    [
        ("change-hides-behind-name", "rigged", 'rewritten: "max: as many placed as possible"'),
        ("latecomer-tier", "second", '"Zed" has an earlier tier than all who stay'),
        ("latecomer-voids-quota", "second", 'rewritten: "max: north at Hill"'),
        ("rewrites-bundle-ranking", "second", 'changed their entries: "Ben"'),
    ],
)
def test_a_change_of_the_rules_is_on_the_verdicts_line(name, file, words):
    verdict = verify(case(f"round-{name}", file))
    assert "THE RULES CHANGED" in str(verdict) and words in str(verdict)
    assert "rules-changed" in verdict.record.fact("seats-kept").relative_to["reservations"]
    third = plan_redraw(case(f"round-{name}", file)).verdict
    assert "the rules changed in round 2" in third.message


def test_a_moved_bound_shows_both_numbers_and_changes_no_rule():
    verdict = verify(case("round-change-hides-behind-name", "honest"))
    assert '"max: as many placed as possible" from 2 to 1' in verdict.message
    assert verdict.record.fact("seats-kept").relative_to["reservations"] == []


@pytest.mark.parametrize("file", ["ben-wins", "cal-wins"])
def test_a_seed_that_was_known_is_not_bound(file):
    later = case("round-reuses-known-seed", file)
    assert "THE SEED WAS KNOWN" in str(verify(later))
    assert "seed-bound is required, but fails" in verify(later, require="seed-bound").message
    third = plan_redraw(later, seed_from="drand:2400-01-01T00:00Z")
    assert not verify(third.certificate, require="seed-bound")


def test_no_round_is_planned_on_a_known_seed():
    first = case("round-reuses-known-seed", "first")
    for source in ("drand:123", "drand:100"):
        with pytest.raises(InputError, match="public since round 1"):
            plan_redraw(first, seed_from=source)
    first = draw(profile("a", "a", outside="none"), seed="7 9", seed_from="Lotto, 6 March")
    with pytest.raises(InputError, match="public since round 1"):
        plan_redraw(first, seed_from="lotto  6 march.")
    second = plan_redraw(first, seed_from="Lotto, 13 March")
    assert verify(second.draw("1 2").certificate, require="seed-bound")
    assert not verify(second.draw("9 7").certificate, require="seed-bound")


def test_seats_are_not_kept_if_nobody_stays(earlier):
    others = {"objects": {"a": 1, "b": 1}, "outside": "none", "preferences": {"x": ["a"]}}
    with pytest.raises(InputError, match="Nobody from the round before"):
        plan_redraw(earlier, update=others)
    certificate = forged(earlier, others, RoundLink())
    assert "NOBODY STAYS" in str(verify(certificate))
    assert not verify(certificate, require="seats-kept")


@pytest.mark.parametrize("seed", range(10))
def test_a_patch_gives_back_the_data(seed):
    random = Random(seed)
    old = new = school(random)
    for _ in range(1 + seed):
        new = damaged(new, random)
    before = copy.deepcopy(old)
    assert patched(old, json.loads(json.dumps(patch_between(old, new))), "here") == new
    assert old == before


@pytest.mark.parametrize(
    "patch",
    [
        {"remove": ["z"]},
        {"edit": {"a": [3]}},
        {"edit": {"a": [1.5]}},
        {"edit": {"a": [{}]}},
        [],
        {"x": 1},
    ],
)
def test_a_patch_that_does_not_fit_is_refused(patch):
    with pytest.raises(InputError):
        patched({"a": [1, 2]}, patch, "here")


def test_published_waiting_lists_cannot_be_thrown_away():
    first = draw(profile(*["a"] * 6, outside="none"), seed="s", waiting_lists=True)
    stripped = edited(first.certificate, ["waiting"], ...)
    second = plan_redraw(stripped).draw("t", waiting_lists=True)
    assert "lists are NEW" in str(second.verdict)
    assert verify(second, previous=first).code == "previous-lists-mismatch"
    assert "give round 2" in verify(plan_redraw(second), previous=first).message


@pytest.mark.parametrize(
    "entry", [{"tiers": {"Zed": 1}}, {"speeds": {"Zed": 9}}, {"groups": {"few": ["Zed"]}}]
)
def test_a_latecomer_who_is_ahead_of_some_is_on_the_verdicts_line(entry):
    floor = {"name": "few", "group": "few", "objects": ["a"], "min": 1}
    more = {"tiers": {"1": 1}, "speeds": {"1": 9}, "groups": {"few": ["1"]}, "constraints": [floor]}
    first = draw(profile("a", "a", "a", outside="none", **more), seed="s")
    late = {"preferences": {"Zed": ["a"]}}
    assert "AHEAD" not in str(plan_redraw(first, late=late).verdict)
    line = str(plan_redraw(first, late=late | entry, drop="3", seats={"a": 2}).verdict)
    assert "AHEAD" in line and "1 left, 1 came, 1 bound moved" in line


def test_a_name_in_another_spacing_is_no_new_person(earlier):
    form = earlier.history.instance.source
    rankings = {name.replace("3", "3 "): own for name, own in form["preferences"].items()}
    renamed = form | {"preferences": rankings, "tiers": {"1": 1, "2": 2, "3 ": 2}}
    assert "the name of one who left" in str(verify(forged(earlier, renamed, RoundLink())))
    assert "changed their entries" in str(plan_redraw(earlier, update=renamed).verdict)
