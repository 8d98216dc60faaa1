"""Each mechanism of the catalogue against a twin, and what it refuses."""

import random
from fractions import Fraction

import pytest

from checkers import InputError, read_instance
from checkers.audits.objectives import Ranks, total
from checkers.integer.assignments import feasible_assignments
from checkers.model.allocation import read_allocation, shares
from checkers.theorems.mechanisms import serial_dictatorship
from csr_exact import mechanisms
from csr_exact.budget import TimeBudget
from csr_exact.catalogue.entries import CATALOGUE
from csr_exact.catalogue.orders import listed_order
from csr_exact.catalogue.outcome import average
from csr_exact.catalogue.picking import picker_for
from csr_exact.catalogue.refusals import NotHonouredError
from csr_exact.options.mechanisms import MECHANISM_NAMES
from tests.catalogue import twins
from tests.support import forms, needs_shared, profile, shared


def seats(name, form):
    return {a: next(iter(row)) for a, row in mechanisms.run(name, form).allocation.items()}


def test_the_options_name_the_whole_catalogue():
    assert tuple(CATALOGUE) == MECHANISM_NAMES


@pytest.mark.parametrize("name", ["deferred-acceptance", "boston", "top-trading-cycles"])
def test_a_mechanism_with_priorities_agrees_with_its_twin(name):
    rng, twin = random.Random(name), getattr(twins, name.replace("-", "_"))
    for count in range(80):
        form = twins.market(rng, owners=name == "top-trading-cycles" and count % 2)
        assert seats(name, form) == twin(form), form


def test_deferred_acceptance_agrees_with_the_matching_package():
    games = pytest.importorskip("matching.games")
    rng = random.Random(0)
    agents, objects = [f"p{n}" for n in range(60)], [f"s{n}" for n in range(8)]
    for _ in range(5):
        lists = {agent: rng.sample(objects, rng.randint(2, 5)) for agent in agents}
        orders = {o: [a for a in rng.sample(agents, 60) if o in lists[a]] for o in objects}
        supplies = {item: rng.randint(2, 9) for item in objects}
        game = games.HospitalResident.create_from_dictionaries(lists, orders, supplies)
        theirs = {p.name: s.name for s, pupils in game.solve().items() for p in pupils}
        form = {"objects": supplies, "preferences": lists, "priorities": orders, "outside": "none"}
        assert seats("deferred-acceptance", form) == dict.fromkeys(agents, "none") | theirs


@pytest.mark.parametrize(
    "features",
    [
        "ties,supplies,rectangular,incomplete,outside,distributional,tiers",
        "ties,supplies,rectangular,outside,bihierarchy,endowments",
        "supplies,rectangular,outside,ceilings,quotas,bundles,demand",
    ],
)
def test_picking_at_real_sizes_agrees_with_the_definition(features):
    compared = 0
    for form in forms(90, features, objects=3 if "demand" in features else 5):
        instance = read_instance(form)
        try:
            picked = picker_for(instance, TimeBudget())(listed_order(instance))
        except NotHonouredError:
            continue
        assert picked in feasible_assignments(instance, instance.allowed), form
        due = read_allocation(instance, {"allocation": serial_dictatorship(instance)})
        assert shares(instance, average([picked])) == shares(instance, due), form
        compared += 1
    assert compared > 30


@pytest.mark.parametrize("name", ["random-priority", "deferred-acceptance", "top-trading-cycles"])
def test_an_estimate_is_near_the_exact_chances(name):
    """With no priorities, all three are random priority."""
    form = profile("a b c", "a c b", "b a c", "a b", outside="none", speeds={"1": 3})
    exact = mechanisms.random_priority(form)
    estimate = mechanisms.run(name, form, samples=2_000, seed="x")
    assert not estimate.is_exact and "ESTIMATES" in estimate.note
    for agent, row in exact.items():
        for item, chance in row.items():
            assert abs(estimate.allocation[agent].get(item, 0) - chance) < 2 * estimate.error
    again = mechanisms.run(name, form, samples=2_000, seed="x")
    assert again.allocation == estimate.allocation


def test_level_applicants_are_averaged_over_every_order():
    result = mechanisms.run("boston", profile("a b c", "a b c", "b a c"))
    assert result.is_exact and result.allocation["1"] == dict.fromkeys("ac", Fraction(1, 2))


def test_least_rank_sum_agrees_with_enumeration():
    for form in forms(60, "ties,supplies,rectangular,incomplete,outside,quotas,demand", objects=3):
        instance = read_instance(form)
        ranks = Ranks(instance)

        def worth(chances, instance=instance, ranks=ranks):
            return total(instance, chances, ranks.unplaced), total(instance, chances, ranks.rank)

        every = [worth(average([a])) for a in feasible_assignments(instance, instance.allowed)]
        if every:
            assert worth(mechanisms.run("least-rank-sum", form).chances) == min(every), form
        else:
            with pytest.raises(NotHonouredError):
                mechanisms.run("least-rank-sum", form)


def test_least_rank_sum_keeps_a_minimum_or_none():
    form = profile("a b", "b a", "b a", supplies={"a": 3, "b": 3})
    form["constraints"] = [{"objects": ["a"], "min": 3, "or_zero": True}]
    assert set(seats("least-rank-sum", form).values()) == {"b"}


FLOOR = {"name": "some at b", "agents": ["1", "2"], "objects": ["b"], "min": 1}
CAP = {"name": "few at a", "agents": ["1", "2"], "objects": ["a"], "max": 1}


@pytest.mark.parametrize(
    ("name", "extra", "named"),
    [
        ("deferred-acceptance", {"constraints": [FLOOR]}, "some at b"),
        ("boston", {"demand": 2}, "one object only"),
        ("top-trading-cycles", {"constraints": [CAP]}, "few at a"),
        ("random-priority", {"constraints": [CAP | {"on_average": True}]}, "few at a"),
        ("random-priority", {"constraints": [FLOOR, FLOOR | {"agents": ["2", "3"]}]}, "not nest"),
        ("least-rank-sum", {"tiers": {"1": 1}}, "tiers"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(name, extra, named):
    form = profile(*["a b"] * 10, supplies={"a": 4, "b": 4}, outside="none", **extra)
    with pytest.raises(InputError, match=f"{name} cannot be run here: .*{named}"):
        mechanisms.run(name, form)


def test_the_command_line_shows_an_estimate_as_one(cli, save):
    job = save("job.json", profile(*["a b"] * 12, supplies={"a": 4, "b": 4}, outside="none"))
    words = "solve", job, "--mechanism", "random-priority", "--samples", 100
    assert "ESTIMATES" in cli(*words).out and "VERIFIED" not in cli(*words).out
    assert cli(*words, "--json").json["error"] == pytest.approx(0.098)


@needs_shared
def test_the_projects_of_glasgow():
    instance = read_instance(shared("glasgow-projects"))

    def counts(result):
        rows = shares(instance, result.chances).values()
        unplaced = sum(row.get(instance.outside, 0) for row in result.chances.units)
        tops = [sum(row[classes] for row in rows) for classes in (0, 1)]
        return [*tops, unplaced / result.chances.scale]

    estimate = mechanisms.run("random-priority", instance, samples=2_000)
    assert counts(estimate) == pytest.approx([23.1, 33.0, 6.1], abs=0.2)
    assert counts(mechanisms.run("least-rank-sum", instance))[2] == 0
