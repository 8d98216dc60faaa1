"""Advice on quotas that conflict stays within min_flex and max_flex."""

import copy
from itertools import product
from random import Random

import pytest

import csr_exact
from csr_exact import InfeasibleError, InputError, load_instance

POOL = "id,sex,area\np1,F,north\np2,F,north\np3,F,north\np4,M,south\np5,M,south\np6,M,south\n"
TARGETS = "feature,value,min,max,min_flex,max_flex\nsex,F,3,3,{},3\narea,south,2,3,{},3\n"


@pytest.fixture
def panel(save):
    def read(targets, pool=POOL):
        return load_instance(save("p.csv", pool), panel=3, quotas=save("q.csv", targets))

    return read


def refusal(instance):
    with pytest.raises(InfeasibleError) as error:
        csr_exact.solve(instance)
    return error.value.certificate


@pytest.mark.parametrize(
    ("flex", "moves"),
    [
        ((3, 0), {"min: south": 2}),
        ((1, 2), {"min: F": 2}),
        ((2, 1), {"min: F": 1, "min: south": 1}),
        ((2, 2), None),
    ],
)
def test_the_advice_stays_within_the_limits(flex, moves, panel, cli):
    panel(TARGETS.format(*flex))
    run = cli("solve", "p.csv", "--panel", 3, "--quotas", "q.csv", "--json")
    assert (run.status, run.json["relaxation"]) == (1, moves)
    opening = "A smallest change" if moves else "No change"
    assert f"{opening} within min_flex and max_flex" in " ".join(run.json["explanation"])


def test_the_limits_are_no_part_of_the_instance(panel):
    bare = "feature,value,min,max\nsex,F,3,3\narea,south,2,3\n"
    assert panel(TARGETS.format(2, 1)).sha256 == panel(bare).sha256
    with pytest.raises(InputError, match='line 2, column "min_flex": 4 is tighter'):
        panel(TARGETS.format(4, 1))


def test_the_advice_is_the_least_that_trying_every_bound_finds(panel):
    """Two features are a bi-hierarchy, so whole bounds are enough."""
    outcomes = set()
    for seed in range(25):
        random = Random(seed)
        people = [*product("FM", "ns"), *(random.choices(["Fn", "Ms"], k=2))][
            random.randint(0, 1) :
        ]
        rows = []
        for feature, value in (("sex", "F"), ("sex", "M"), ("area", "n"), ("area", "s")):
            low, high = sorted(random.choices(range(4), k=2))
            rows.append(
                (feature, value, low, high, random.randint(0, low), high + random.randint(0, 1))
            )
        totals = []
        for chosen in (c for c in product((0, 1), repeat=len(people)) if sum(c) == 3):
            counts = [
                sum(x for x, p in zip(chosen, people, strict=True) if r[1] in p) for r in rows
            ]
            if all(r[4] <= n <= r[5] for r, n in zip(rows, counts, strict=True)):
                totals.append(
                    sum(max(r[2] - n, n - r[3], 0) for r, n in zip(rows, counts, strict=True))
                )
        pool = "id,sex,area\n" + "".join(f"p{n},{a},{b}\n" for n, (a, b) in enumerate(people))
        table = TARGETS.partition("\n")[0] + "".join("\n" + ",".join(map(str, r)) for r in rows)
        if (least := min(totals, default=None)) != 0:
            amounts = refusal(panel(table, pool))["relaxation"].get("amounts")
            assert (amounts and sum(map(int, amounts.values()))) == least
            outcomes.add(least is None)
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("flex", "key", "value", "reason"),
    [
        ((2, 1), "limits", {"min: F": 1}, "past a limit"),
        ((2, 1), "limits", {"min: F": 1, "min: south": 1, "supply: panel": 1}, "no constraint"),
        ((2, 1), "multipliers", {}, "not shown to be smallest"),
        ((2, 1), "amounts", {"min: F": 1}, "south"),
        ((2, 2), "limits", {"min: F": 2}, "not shown that there is none"),
        ((2, 2), "multipliers", {}, "not shown that there is none"),
    ],
)
def test_false_advice_is_rejected(flex, key, value, reason, panel):
    certificate = copy.deepcopy(refusal(panel(TARGETS.format(*flex))))
    assert csr_exact.verify(certificate).valid
    certificate["relaxation"][key] = value
    verdict = csr_exact.verify(certificate)
    assert not verdict.valid and reason in verdict.message
