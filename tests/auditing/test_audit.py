from fractions import Fraction as F
from itertools import permutations, product
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from checkers import read_instance, verify
from checkers.model.allocation import read_allocation
from checkers.properties import envy
from checkers.theorems.rankings import rankings_of_kind
from csr_exact import audit, load_instance, mechanisms, solve
from csr_exact.claims.space import with_profile
from csr_exact.strategies import instances
from tests import support
from tests.benchmarks import generators
from tests.support import (
    SHARED,
    all_shares,
    edited,
    example,
    matrix,
    needs_shared,
    nonzero,
    profile,
)

FOUR = profile("a b c d", "a b c d", "b a d c", "b a d c")
PRIORITY = matrix(*["5/12 1/12 5/12 1/12"] * 2, *["1/12 5/12 1/12 5/12"] * 2)
PAIR = profile("a b", "a b")


def test_random_priority_is_envy_free_but_inefficient(cli, save):
    assert mechanisms.random_priority(FOUR) == nonzero(PRIORITY)
    assert solve(FOUR).allocation == nonzero(matrix(*["1/2 0 1/2 0"] * 2, *["0 1/2 0 1/2"] * 2))
    result = cli("audit", save("i.json", FOUR), save("x.json", PRIORITY), "--json", "-o", "c.json")
    found = result.json["properties"]
    assert result.status == 1
    assert [name for name in found if not found[name]["holds"]] == [
        "efficient",
        "serial-rule",
        "extended-ps",
    ]
    better = found["efficient"]["dominated_by"]["allocation"]
    before, after = all_shares(FOUR, PRIORITY), all_shares(FOUR, better)
    assert support.is_feasible(FOUR, better)
    assert before != after
    assert all(a <= b for agent in before for a, b in zip(before[agent], after[agent], strict=True))
    assert found["serial-rule"]["difference"] == {
        "agent": "1",
        "classes": 1,
        "share": "5/12",
        "expected": "1/2",
    }
    assert "efficient fails" in cli("verify", "c.json").out
    assert cli("audit", "i.json", "x.json", "--require", "feasible,envy-free").status == 0


@pytest.mark.parametrize("p", [0, F(1, 7), F(1, 2), 1])
def test_every_split_of_a_tie_is_the_outcome(p):
    result = audit(profile("ab", "ab"), matrix(f"{p} {1 - p}", f"{1 - p} {p}"))
    assert all(result.holds.values())


def test_violations_have_names_and_amounts():
    result = audit(example(), matrix("3/4 1/4 0", "0 3/4 0", "1/4 0 3/4"))
    found = {v["constraint"]: v["amount"] for v in result.properties["feasible"]["violations"]}
    assert found == {"demand: 2": "1/4", "max: 1 and 2 at a": "1/4", "min: 1 and 2 at c": "1/2"}
    assert (result.holds["efficient"], result.holds["serial-rule"]) == (None, False)


def test_an_infeasible_instance():
    result = audit(profile("a", "a"), matrix("1/2", "1/2"))
    assert (result.holds["feasible"], result.holds["serial-rule"]) == (False, False)
    assert "instance itself" in result.notes[0]


@given(instances(agents=4, objects=4), st.randoms(use_true_random=True))
def test_every_verdict_matches_its_brute_force_twin(form, random):
    given = support.random_feasible(form, random)
    result = audit(form, given, literal_types=True)
    types, pairs = support.literal_types(form), list(permutations(form["preferences"], 2))
    gaps = {pair: support.envy_gaps(form, given, *pair) for pair in pairs}
    alike = [(a, b) for a, b in pairs if any(a in members and b in members for members in types)]
    equals = [(a, b) for a, b in alike if support.classes(form, a) == support.classes(form, b)]
    expected = {
        "feasible": True,
        "efficient": support.is_efficient(form, given),
        "same-type-envy-free": all(max(gaps[pair]) <= 0 for pair in alike),
        "envy-free": all(max(gaps[pair]) <= 0 for pair in pairs),
        "weakly-envy-free": not any(min(g) >= 0 and max(g) > 0 for g in gaps.values()),
        "equal-treatment": not any(any(gaps[pair]) for pair in equals),
        "serial-rule": all_shares(form, given) == solve(form).shares,
    }
    assert result.types == types
    assert {name: result.holds[name] for name in expected} == expected


@given(instances(agents=4, objects=4), st.randoms(use_true_random=True))
def test_feasibility_and_envy_of_arbitrary_tables(form, random):
    table = {
        a: {
            o: F(random.randint(-1, 3), 4)
            for o in support.all_objects(form)
            if random.random() < 0.6
        }
        for a in form["preferences"]
    }
    holds = audit(form, table).holds
    assert holds["feasible"] == support.is_feasible(form, table)
    assert holds["envy-free"] == all(
        max(support.envy_gaps(form, table, *p)) <= 0 for p in permutations(table, 2)
    )


@given(instances())
def test_the_rule_passes_with_idle_rows_set_aside(form):
    assert audit(
        form,
        solve(form).allocation,
        require="serial-rule,efficient,same-type-envy-free,equal-treatment",
    ).passed


@pytest.mark.parametrize(
    "rows",
    [
        [{"each": "cell", "min": 0, "max": 1}],
        [{"each": "agent", "min": 1, "max": 1}],
        [{"terms": [["1", "a", 2], ["2", "a", 1]], "max": 2}],
        [{"agents": ["1"], "objects": ["a"], "max": "3/4"}, {"objects": ["a"], "max": "2/3"}],
    ],
)
def test_rows_that_cannot_bind_do_not_hide_envy(rows, cli, save):
    form = profile("a b", "a b", supplies={"a": 1, "b": 2}, constraints=rows)
    files = save("i.json", form), save("x.json", matrix("2/3 1/3", "0 1"))
    result = cli("audit", *files, "--require", "same-type-envy-free")
    assert result.status == 1
    assert 'agent "2" envies agent "1", who has 2/3 more of the first choice ("a")' in result.out
    assert "set aside" in result.out
    literal = cli("audit", *files, "--require", "same-type-envy-free", "--literal-types", "--json")
    assert (literal.status, literal.json["types"]) == (0, [["1"], ["2"]])


def test_what_separates_types(cli, save):
    result = audit(example(), solve(example()).allocation)
    assert result.types == [["1", "2"], ["3"]]
    assert (result.separator("1", "2"), result.separator("2", "3")) == (
        None,
        'the ceiling of "1 and 2 at a"',
    )
    barred = audit(profile("a", "a b", unranked="forbidden"), matrix("1 0", "0 1"))
    assert "forbidden" in barred.separator("1", "2")
    assert (barred.passed, barred.holds["envy-free"]) == (True, False)
    out = cli(
        "audit",
        save("i.json", example()),
        save("x.json", result.certificate),
        "--compare",
        "1",
        "3",
    ).out
    assert 'Agents "1" and "3" are told apart by the ceiling' in out


def test_no_pair_is_compared_in_an_envy_free_mixture(monkeypatch):
    form = generators.strict(40)
    mixed = {
        a: {o: row.get(o, 0) / F(2) + F(1, 80) for o in form["objects"]}
        for a, row in solve(form).allocation.items()
    }
    instance = read_instance(form)
    monkeypatch.setattr(envy, "_holders_beyond", None)
    assert (
        envy.find_envy(instance, read_allocation(instance, {"allocation": mixed}), range(40), 0)
        is None
    )


def test_envy_across_types_is_found_beyond_the_sample():
    form = profile(*["b a"] * 60, "a b", "a b", supplies={"a": 1, "b": 61})
    verdict = audit(form, matrix(*["0 1"] * 61, "1 0")).properties["envy-free"]
    assert (verdict["agent"], verdict["envies"]) == ("61", "62")


def agrees_with_eps(instance):
    found = mechanisms.extended_ps(instance)
    return (
        support.is_feasible(instance.source, found)
        and all_shares(instance.source, found) == solve(instance).shares
    )


@pytest.mark.thorough
def test_extended_ps_on_all_3_by_3_profiles():
    profiles = list(product(rankings_of_kind(3, "ties"), repeat=3))
    assert len(profiles) == 2197
    assert all(
        agrees_with_eps(with_profile(profile("a b c", "a", "a"), rankings)) for rankings in profiles
    )


def test_extended_ps_on_larger_profiles_with_supplies():
    cases = support.forms(120, "ties,supplies,rectangular,outside,incomplete", agents=14, objects=9)
    instances = [read_instance(form) for form in cases]
    assert sum(instance.unconstrained for instance in instances) > 90
    assert all(agrees_with_eps(instance) for instance in instances if instance.unconstrained)


@needs_shared
@pytest.mark.parametrize("year", range(1, 9))
def test_extended_ps_on_the_glasgow_years(year):
    assert agrees_with_eps(
        load_instance(SHARED / "preflib" / f"00038-0000000{year}.soi", outside="none")
    )


def rejected(certificate):
    return not verify(certificate).valid


def test_flipped_and_borrowed_verdicts_are_rejected():
    random, cases = Random(0), [solve(FOUR).allocation, PRIORITY, matrix(*["1 0 0 0"] * 4)]
    cases += [support.random_feasible(FOUR, random) for _ in range(6)]
    audits = [audit(FOUR, allocation) for allocation in cases]
    for ours, theirs in product(audits, repeat=2):
        for name, holds in ours.holds.items():
            assert rejected(edited(ours.certificate, ["properties", name, "holds"], not holds))
            if theirs.holds[name] not in (None, holds):
                assert rejected(
                    edited(ours.certificate, ["properties", name], theirs.properties[name])
                )
            if holds is not None:
                assert rejected(
                    edited(ours.certificate, ["properties", name], {"holds": not holds})
                )


@pytest.mark.parametrize(
    ("allocation", "path", "value"),
    [
        (PRIORITY, ["properties", "efficient"], {"holds": True, "prices": []}),
        (
            PRIORITY,
            ["properties", "efficient"],
            {
                "holds": True,
                "prices": [{"supply: a": 2, "supply: b": 2, "supply: c": 1, "supply: d": 1}],
            },
        ),
        (PRIORITY, ["properties", "efficient", "dominated_by", "allocation"], PRIORITY),
        (
            PRIORITY,
            ["properties", "efficient", "dominated_by", "allocation"],
            matrix(*["1 0 0 0"] * 2, *["0 1 0 0"] * 2),
        ),
        (
            PRIORITY,
            ["properties", "efficient", "dominated_by", "allocation"],
            matrix("1 0 0 0", "0 0 1 0", "0 1 0 0", "0 0 0 1"),
        ),
        (PRIORITY, ["properties", "serial-rule", "difference", "agent"], "2"),
        (PRIORITY, ["properties", "serial-rule", "steps"], []),
        (PRIORITY, ["properties", "feasible", "holds"], 1),
        (
            PRIORITY,
            ["properties", "feasible"],
            {"holds": False, "violations": [], "multipliers": {"supply: a": 1}},
        ),
        (
            PRIORITY,
            ["properties", "feasible"],
            {"holds": False, "violations": [], "multipliers": {"supply: a": -1}},
        ),
        (PRIORITY, ["types"], [["1"], ["2"], ["3"], ["4"]]),
        (PRIORITY, ["tolerance"], -1),
        (PRIORITY, ["implied"], [{"row": "supply: a", "multipliers": {}}]),
        (matrix(*["1 0 0 0"] * 4), ["properties", "feasible", "violations"], []),
    ],
)
def test_forged_evidence_is_rejected(allocation, path, value):
    assert rejected(edited(audit(FOUR, allocation).certificate, path, value))


def test_forged_prices_on_slack_rows_or_within_a_tie_are_rejected():
    for form, allocation, prices in [
        (profile("a b"), matrix("0 1"), {"supply: a": 1}),
        (profile("a b", supplies={"a": 2, "b": 1}), matrix("0 1"), {"supply: b": -1}),
        (profile("ab", "a b"), matrix("1 0", "0 1"), {"supply: a": 1}),
    ]:
        certificate = audit(form, allocation).certificate
        assert rejected(
            edited(certificate, ["properties", "efficient"], {"holds": True, "prices": [prices]})
        )


def test_a_row_that_can_bind_cannot_be_set_aside():
    twice = [{"agents": ["1"], "objects": ["a"], "max": "1/4"}] * 2
    certificate = audit({**PAIR, "constraints": twice}, matrix("1/4 3/4", "3/4 1/4")).certificate
    first, second = "max: constraint 1", "max: constraint 2"
    certificate |= {"types": [["1", "2"]], "properties": {"feasible": {"holds": True}}}
    for proofs in ([{}, {}], [{second: 1}, {first: 1}], [{first: 1}, {second: 1}]):
        implied = [
            {"row": row, "multipliers": y} for row, y in zip((first, second), proofs, strict=True)
        ]
        assert "not shown to follow" in verify(certificate | {"implied": implied}).message


def test_extended_ps_is_not_claimed_under_constraints():
    result = audit(example(), solve(example()).allocation, require="extended-ps")
    assert (result.passed, result.holds["extended-ps"]) == (False, None)
    assert rejected(edited(result.certificate, ["properties", "extended-ps"], {"holds": True}))
