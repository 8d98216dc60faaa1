"""`stable` and `deferred-acceptance`, against brute force over every list."""

from itertools import product
from random import Random

import pytest

from checkers import InputError, read_instance, verify
from csr_exact import audit, draw, explain, solve
from tests.support import edited, profile

BOTH = "stable,deferred-acceptance"


def market(random):
    """Strict lists, coarse priorities, and sometimes a supervisor's or a group's cap."""
    agents, objects = list("1234"), list("abc")

    def priorities():
        first, second, third, _ = random.sample(agents, 4)
        return random.choice([[], [first], [[first, second], third], [first, second, third]])

    form = {
        "objects": {item: random.randint(0, 2) for item in objects},
        "outside": "none",
        "preferences": {agent: random.sample(objects, random.randint(1, 3)) for agent in agents},
        "priorities": {item: priorities() for item in objects},
        "lottery_order": {item: random.sample(agents, 4) for item in objects},
        "constraints": [],
    }
    if random.random() < 0.5:
        form["lottery_order"] = random.sample(agents, 4)
        form["priorities"]["b"] = form["priorities"]["a"]
        form["constraints"].append(
            {"agents": agents, "objects": ["a", "b"], "max": random.randint(1, 2)}
        )
    if random.random() < 0.5:
        who, what = random.sample(agents, 2), [random.choice(objects)]
        form["constraints"].append({"agents": who, "objects": what, "max": random.randint(0, 1)})
    return form


def fits(form, seats):
    caps = [{"agents": seats, "objects": [o], "max": q} for o, q in form["objects"].items()]
    return all(
        sum(seats[agent] in cap["objects"] for agent in cap["agents"]) <= cap["max"]
        for cap in caps + form["constraints"]
    )


def rank(form, agent, item):
    order = [*form["preferences"][agent], "none"]
    return order.index(item) if item in order else len(order)


def standing(form, item, agent):
    ties = form["priorities"][item]
    order = form["lottery_order"]
    number = (order[item] if isinstance(order, dict) else order).index(agent)
    return next((n for n, tie in enumerate(ties) if agent in tie), len(ties)), number


def is_stable(form, seats):
    """Nobody can move up, either freely or by turning out one person of lower priority."""
    for agent, item in product(seats, [*form["objects"], "none"]):
        if rank(form, agent, item) < rank(form, agent, seats[agent]):
            moved = seats | {agent: item}
            if fits(form, moved):
                return False
            lower = (j for j in seats if standing(form, item, j) > standing(form, item, agent))
            if any(fits(form, moved | {other: "none"}) for other in lower):
                return False
    return True


def as_allocation(seats):
    return {agent: {item: 1} for agent, item in seats.items()}


@pytest.mark.parametrize("seed", range(40))
def test_against_brute_force(seed):
    random = Random(seed)
    form = market(random)
    lists = (dict(zip("1234", items, strict=True)) for items in product([*"abc", "none"], repeat=4))
    feasible = [seats for seats in lists if fits(form, seats)]
    stable = [seats for seats in feasible if is_stable(form, seats)]
    # Deferred acceptance gives the stable list that every applicant likes best.
    best = min(stable, key=lambda seats: sum(rank(form, i, o) for i, o in seats.items()))
    for seats in stable + random.sample(feasible, min(5, len(feasible))):
        result = audit(form, as_allocation(seats), require=BOTH, only_required=True)
        assert result.holds["stable"] == (seats in stable), seats
        assert result.holds["deferred-acceptance"] == (seats == best), seats
        for name in BOTH.split(","):
            lie = {"holds": not result.holds[name]}
            assert not verify(edited(result.certificate, ["properties", name], lie))


QUEUE = profile("a b", "a b", "a", outside="none", lottery_order=["3", "1", "2"])
FAIR = as_allocation({"1": "b", "2": "none", "3": "a"})
JUMPED = as_allocation({"1": "none", "2": "b", "3": "a"})


def test_with_no_priorities_it_is_serial_dictatorship():
    assert audit(QUEUE, FAIR, require=BOTH)
    result = audit(QUEUE, JUMPED, require=f"feasible,efficient,{BOTH}")
    assert result.holds["efficient"] and not result
    assert result.properties["stable"] == {"holds": False, "agent": "1", "object": "b", "for": "2"}
    assert result.properties["deferred-acceptance"]["for"] == "2"


def test_the_terminal_names_who_was_passed_over(cli, save):
    result = cli("audit", save("i.json", QUEUE), save("l.json", JUMPED), "--require", "stable")
    assert result.status == 1
    assert '"1" (2nd in the order of the lottery) was passed over at "b" for "2" (3rd' in result.out
    default = cli("audit", "i.json", save("fair.json", FAIR))
    assert "--require feasible,stable,deferred-acceptance" in default.out + default.err


def test_explain_gives_each_cut_off_and_her_standing():
    form = QUEUE | {"priorities": {"a": ["1"]}}
    seats = as_allocation({"1": "a", "2": "b", "3": "none"})
    [queue] = explain(audit(form, seats, require=BOTH).certificate, "3")["queues"]
    assert queue["cut_off"] == {"priority": 1, "lottery": 2} and not queue["passed_over"]
    assert queue["standing"] == {"priority": None, "lottery": 1}
    assert "was passed over" in explain(audit(QUEUE, JUMPED).certificate, "1")["text"]


def test_a_tie_that_matters_leaves_deferred_acceptance_undecided():
    form = profile("a", "a", outside="none", priorities={"a": [["1", "2"]]})
    result = audit(form, as_allocation({"1": "a", "2": "none"}), require=BOTH)
    assert (result.holds["stable"], result.holds["deferred-acceptance"]) == (True, None)
    assert "no lottery number" in result.properties["deferred-acceptance"]["because"]


def test_above_demand_one():
    form = profile("a b c", "a b c", supplies={"a": 1, "b": 2, "c": 1}, outside="none", demand=2)
    form["priorities"] = {"a": ["2"], "c": ["2"]}
    assert audit(form, {"1": {"b": 1, "c": 1}, "2": {"a": 1, "b": 1}}, require=BOTH)
    holds = audit(form, {"1": {"a": 1, "b": 1}, "2": {"b": 1, "c": 1}}, require=BOTH).holds
    assert holds["stable"] is holds["deferred-acceptance"] is False


@pytest.mark.parametrize(
    ("more", "words"),
    [
        (
            {"constraints": [{"name": "floor", "objects": ["b"], "min": 1}]},
            '"floor" is not a plain maximum',
        ),
        (
            {
                "priorities": {"a": ["1"]},
                "constraints": [{"name": "Dr X", "objects": ["a", "b"], "max": 1}],
            },
            '"Dr X" spans objects whose orders',
        ),
        (
            {
                "constraints": [
                    {"name": "pair", "agents": ["1", "2"], "objects": ["a", "b"], "max": 1}
                ]
            },
            '"pair" do not nest',
        ),
        ({"priorities": {"a": ["1"]}, "tiers": {"2": 1}}, "keep one"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(more, words):
    with pytest.raises(InputError, match=words):
        audit(QUEUE | more, FAIR, require="stable")
    assert "stable" not in audit(QUEUE | more, FAIR).holds


def test_an_overfull_list_or_a_table_of_chances_is_not_stable():
    assert (
        audit(QUEUE, as_allocation(dict.fromkeys("123", "a")), require="stable").holds["stable"]
        is False
    )
    with pytest.raises(InputError, match="has chances"):
        audit(QUEUE, {i: {"a": "1/3", "none": "2/3"} for i in "123"}, require="stable")


def test_the_rule_has_no_priorities():
    for task in (solve, lambda form: draw(form, seed="s")):
        with pytest.raises(InputError, match=r'"tiers".*quota'):
            task(QUEUE)
    plain = solve(edited(QUEUE, ["lottery_order"], ...)).certificate
    assert not verify(plain | {"instance": QUEUE})


@pytest.mark.parametrize(
    "more",
    [
        {"priorities": {"z": []}},
        {"priorities": {"none": ["1"]}},
        {"priorities": {"a": ["1", ["1", "2"]]}},
        {"priorities": {"a": [[]]}},
        {"lottery_order": ["1", "9"]},
        {"lottery_order": [["1", "2"]]},
        {"lottery_order": {"a": "1"}},
    ],
)
def test_bad_orders_are_refused(more):
    with pytest.raises(InputError, match=next(iter(more))):
        read_instance(QUEUE | more)


def test_whoever_stood_first_is_named_first_among_those_passed_over():
    lists = {name: ["a"] for name in ("Ann", "Ben", "Cy", "Dee")}
    form = {"objects": {"a": 1}, "outside": "none", "preferences": lists}
    form["lottery_order"] = ["Cy", "Ann", "Ben", "Dee"]
    result = audit(form, {"Dee": "a"}, require="stable")
    assert 'front of the queue: "Cy", "Ann" and "Ben"' in result.explanations["stable"]
