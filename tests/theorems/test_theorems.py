"""`exists`: the kept proofs, the search, the three answers, and the proofs as they are read."""

import json
from fractions import Fraction as F

import pytest

from checkers import InputError, read_instance, verify
from checkers.theorems.domains import PreferenceDomain
from csr_exact import exists
from csr_exact.certificates import record_of
from csr_exact.reports.theorem import proof_text
from csr_exact.theorems import deciding, known, rationalise
from csr_exact.theorems.question import Question
from tests import definitions
from tests.support import ROOT, edited, profile

THREE, STRICT = {"agents": 3, "objects": 3}, {"agents": 3, "objects": 3, "strict": True}
FOUR = {"agents": 4, "objects": 4, "strict": True}
KEPT = {
    "katta-sethuraman": ("efficient,envy-free,weakly-strategyproof", THREE, 2),
    "nesterov-envy": ("ex-post-efficient,envy-free,strategyproof", STRICT, 2),
    "bogomolnaia-moulin": ("efficient,strategyproof,equal-treatment", FOUR, 8),
    "invariance": ("efficient,upper-invariant,lower-invariant,equal-treatment", FOUR, 8),
    "nesterov-equal-division": ("efficient,strategyproof,equal-division", FOUR, 30),
    "weak-envy-anonymous": ("efficient,weakly-envy-free,strategyproof,anonymous", FOUR, 6),
}


def kept(name):
    return json.loads((ROOT / "certificates" / "theorems" / f"{name}.json").read_text())


@pytest.mark.parametrize("name", KEPT)
def test_a_kept_proof_needs_every_axiom_and_profile(name):
    (axioms, size, most), certificate = KEPT[name], kept(name)
    fact = verify(certificate).record.fact("exists")
    assert (fact.holds, fact.relative_to["axioms"]) == (False, axioms.split(","))
    assert fact.relative_to["domain"] == (
        f"{size['agents']} agents and {size['objects']} objects, "
        + ("strict" if "strict" in size else "with ties")
    )
    assert len(certificate["profiles"]) <= most
    for key in ("axioms", "profiles"):
        for position in range(len(certificate[key])):
            assert not verify(edited(certificate, [key, position], ...)).valid


@pytest.mark.parametrize(
    "name",
    [name if KEPT[name][2] == 2 else pytest.param(name, marks=pytest.mark.slow) for name in KEPT],
)
def test_the_search_needs_no_hint(name):
    axioms, size, most = KEPT[name]
    result = exists(axioms, **size, seconds=280)
    assert (result.exists, result.minimal) == (False, True)
    assert verify(result.certificate).valid
    assert len(result.certificate["profiles"]) <= most


@pytest.mark.parametrize(
    ("path", "value", "reason"),
    [
        (["domain"], "strict", "is not strict"),
        (["domain"], "instance", "about a domain"),
        (["instance", "objects", "a"], 2, "no contradiction"),
        (["instance", "ex_post"], True, "ex_post"),
        (["forced", 0, "tree"], [], "left open"),
        (["forced", 0, "name"], "p1", "is taken"),
        (["forced", 0, "name"], "opposite", "is taken"),
        (["forced", 0, "profile"], 3, "profile's number"),
        (["forced"], ..., "unknown premise"),
        (["tree"], [{"sum": {"opposite": 1}}], "unknown premise"),
        (["premises", "#0.0"], {}, "is taken"),
        (["premises", "p1", "bound"], 0, "unknown key"),
        (["premises", "new"], {"axiom": "feasible", "profile": 1, "which": {}}, "no such thing"),
        (
            ["premises", "new"],
            {"axiom": "weakly-strategyproof", "profile": 1, "other": 1, "agent": "1", "which": {}},
            "that agent alone",
        ),
        (
            ["premises", "new"],
            {"axiom": "renaming", "profile": 1, "other": 2, "which": {"agent": "1", "object": "a"}},
            "does not give that profile",
        ),
    ],
)
def test_a_faulty_proof_is_rejected(path, value, reason):
    verdict = verify(edited(kept("katta-sethuraman"), path, value))
    assert not verdict.valid
    assert reason in verdict.message


def test_efficiency_gives_no_ex_post_premise_under_constraints():
    certificate = kept("katta-sethuraman")
    assert any("cells" in premise for premise in certificate["premises"].values())
    capped = edited(certificate, ["instance", "constraints"], [{"each": "cell", "max": "9/10"}])
    assert "does not imply ex-post" in verify(capped).message


@pytest.mark.parametrize(
    ("axioms", "mechanism"),
    [
        ("efficient,strategyproof,equal-treatment", "random-priority"),
        ("efficient,envy-free,weakly-strategyproof", "serial-rule"),
        ("efficient,strategyproof,neutral", "serial-dictatorship"),
        ("envy-free,strategyproof,equal-division", "equal-division"),
    ],
)
def test_controls_exist(axioms, mechanism, cli):
    result = cli(
        "exists", axioms, "--agents", 3, "--objects", 3, "--strict", "--json", "-o", "c.json"
    )
    assert (result.status, result.json["exists"], result.json["mechanism"]) == (0, True, mechanism)
    assert cli("verify", "c.json", "--require", "exists").status == 0


def test_a_constant_mechanism_is_tried_under_constraints():
    caps = {"constraints": [{"agents": ["1"], "objects": ["a"], "min": "1/2", "max": "2/3"}]}
    result = exists("strategyproof,same-type-envy-free", **STRICT, constraints=caps)
    assert result.mechanism == "a constant mechanism"
    assert (
        len({json.dumps(e["allocation"], sort_keys=True) for e in result.certificate["table"]}) == 1
    )


@pytest.fixture
def no_known_mechanisms(monkeypatch):
    monkeypatch.setattr(deciding, "_by_known_mechanism", lambda *_: None)


@pytest.mark.usefixtures("no_known_mechanisms")
@pytest.mark.parametrize(
    ("axioms", "domain"),
    [
        ("efficient,envy-free,weakly-strategyproof", STRICT),
        ("ex-post-efficient,swap-monotonic,weakly-envy-free", {**THREE, "domain": "single-peaked"}),
        ("efficient,strategyproof", {"agents": 2, "objects": 3, "domain": "dichotomous"}),
        ("efficient,same-type-envy-free", {"agents": 2, "objects": 2, "speeds": [2, 1]}),
    ],
)
def test_the_search_finds_a_mechanism_by_itself(axioms, domain):
    result = exists(axioms, **domain)
    assert (result.exists, result.mechanism) == (True, None)
    assert definitions.table_has(result.certificate, axioms.split(","))


def test_a_faulty_table_is_rejected():
    certificate = exists("efficient,envy-free", **STRICT).certificate
    table, axioms = certificate["table"], certificate["axioms"]
    lucky = {"1": {"a": 1}, "2": {"b": 1}, "3": {"c": 1}}
    for changes, reason in [
        ({"table": table[:-1]}, "covers the domain"),
        ({"table": [*table[:-1], table[0]]}, "earlier entry"),
        ({"axioms": axioms[:-1]}, "covers the domain"),
        ({"domain": "ties"}, "covers the domain"),
        ({"axioms": [*axioms, "strategyproof"]}, "not strategyproof"),
        ({"axioms": [*axioms, "ex-post-efficient"]}, '"lottery" is missing'),
        ({"table": [table[0] | {"allocation": lucky}, *table[1:]]}, "not envy-free"),
        ({"table": [table[0] | {"prices": []}, *table[1:]]}, "prices do not explain"),
        (
            {
                "table": [table[0] | {"allocation": lucky}, *table[1:]],
                "axioms": ["efficient", *axioms[2:]],
            },
            "not anonymous",
        ),
    ]:
        assert reason in verify(certificate | changes).message


def test_a_lottery_in_a_table_must_be_optimal_and_add_up():
    certificate = exists("ex-post-efficient", profile("a b", "b a")).certificate
    swapped = {"1": ["b"], "2": ["a"]}
    assert "does not give" in verify(edited(certificate, ["lottery", 0, "weight"], "1/2")).message
    forged = edited(certificate, ["lottery", 0, "assignment"], swapped)
    forged["allocation"] = {"1": {"b": 1}, "2": {"a": 1}}
    assert "not Pareto-optimal" in verify(forged).message


def test_renamings_are_used_only_if_assumed():
    domain = {"agents": 2, "objects": 4, "demand": 2, "strict": True}
    result = exists("anonymous,neutral,efficient,weakly-strategyproof", **domain)
    assert result.exists is False
    assert "anonymous + neutral (swapping 1 with 2 and swapping c with d)" in result.proof()
    for position, axiom in enumerate(result.certificate["axioms"]):
        assert (
            f"needs {axiom}"
            in verify(edited(result.certificate, ["axioms", position], ...)).message
        )


def test_a_large_domain_gets_the_name_of_a_mechanism(cli):
    result = cli("exists", "efficient,envy-free", "--agents", 6, "--objects", 6, "-o", "c.json")
    assert result.status == 0
    for words in ("by a known theorem: serial-rule", "Katta and Sethuraman", "no certificate"):
        assert words in result.out


@pytest.mark.parametrize(
    "extra",
    [
        {"demand": 2, "outside": "z"},
        {"tiers": {"1": 1}},
        {"endowments": {"1": "a"}},
        {"permitted": [{"1": "a", "2": "b"}]},
    ],
)
def test_no_theorem_is_cited_outside_its_model(extra):
    domain = PreferenceDomain(read_instance(profile("a b", "a b", **extra)), "strict")
    assert not list(known.theorems_for(Question(("efficient",), domain.setting, domain)))


def test_given_profiles(cli, save):
    words = ["exists", "efficient,envy-free,weakly-strategyproof", "--agents", 3, "--objects", 3]
    result = cli(*words, "--profiles", "abc abc acb; cba cba cba; abc (ab)c acb", "--json")
    assert (result.status, result.json["exists"], len(result.json["profiles"])) == (1, False, 2)
    assert cli(*words, "--profiles", save("c.json", result.json["certificate"])).status == 1
    result = cli(*words, "--profiles", "abc abc acb", "--json")
    assert (result.status, result.json["exists"]) == (1, None)


def test_a_spent_budget_is_undecided(cli):
    axioms = "efficient,weakly-envy-free,strategyproof"
    result = cli("exists", axioms, "--agents", 4, "--objects", 4, "--strict", "--seconds", 0.2)
    assert result.status == 1
    assert "the time ran out" in result.out
    assert "UNDECIDED" in result.out


def test_one_instance(cli, save):
    capped = profile("a b c", "a b c", "b a c", constraints=[{"each": "cell", "max": "1/2"}])
    result = cli("exists", "envy-free,equal-division", save("capped.json", capped), "--json")
    assert result.status == 0
    assert definitions.holds("envy-free", {**capped, "constraints": []}, result.json["allocation"])
    assert max(F(p) for row in result.json["allocation"].values() for p in row.values()) <= F(1, 2)
    floor = profile("a b", "a b", constraints=[{"agents": ["1"], "objects": ["a"], "min": "3/4"}])
    result = cli("exists", "efficient,weakly-envy-free", save("floor.json", floor))
    assert result.status == 1
    assert "no allocation of the instance is weakly-envy-free" in result.out
    assert "does not need efficient" in result.out
    assert exists("same-type-envy-free", floor).exists


def test_types_set_aside_the_rows_that_others_imply():
    rows = [
        {"agents": ["1"], "objects": ["a"], "max": 1},
        {"agents": ["2"], "objects": ["a"], "max": 2},
    ]
    form = profile("a b", "a b", constraints=[{"agents": ["1"], "objects": ["a"], "max": "1/2"}])
    assert exists("equal-treatment,efficient", form | {"constraints": rows}).exists
    form = profile("a b", "a b", supplies={"a": "1/2", "b": 2}, constraints=form["constraints"])
    certificate = exists("equal-treatment,efficient", form).certificate
    assert certificate["implied"]
    unequal = {"allocation": {"1": {"b": 1}, "2": {"a": "1/2", "b": "1/2"}}}
    assert "not equal-treatment" in verify(certificate | unequal).message
    assert "types are told apart" in verify(edited(certificate | unequal, ["implied"], ...)).message


def test_a_permitted_list_and_a_family():
    listed = [dict(zip("123", order, strict=True)) for order in ("abc", "bca", "cab", "acb")]
    result = exists("efficient,envy-free", **STRICT, constraints={"permitted": listed})
    assert result.exists is False
    assert "efficient" in result.proof(steps=True)
    small = {"agents": 2, "objects": 2, "family": "ceiling"}
    assert exists("efficient,same-type-envy-free", **small).exists
    assert "constraints" in exists("envy-free", **small).certificate["instance"]


def test_the_proof_gives_each_profile_and_why_its_values_are_forced():
    text = " ".join(proof_text(record_of(verify(kept("bogomolnaia-moulin")))).split())
    assert all(f"Profile {count}." in text for count in range(1, 9))
    assert "By equal-treatment: x1(" in text
    assert "strategyproof (with profile 1): x" in text
    assert "= 5/24" in text
    assert text.endswith("which is impossible.")
    record = record_of(verify(kept("nesterov-equal-division")))
    assert "Asking for the steps writes it out" in " ".join(proof_text(record).split())
    assert "This fails as case" in proof_text(record, steps=True)


def test_a_point_is_made_exact_from_its_equations():
    third = F(1, 3) + F(1, 10**9 + 7)
    equations = [({0: 1, 1: 1, 2: 1, 3: 5}, 1), ({0: 1, 1: -1}, 0), ({0: 1}, third)]
    rounded, solved = rationalise.rationalised(
        {0: float(third), 1: float(third), 2: 1 / 3}, equations
    )
    assert rounded == dict.fromkeys(range(3), F(1, 3))
    assert solved == {0: third, 1: third, 2: 1 - 2 * third}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("efficent --agents 2 --objects 2", 'did you mean "efficient"'),
        ("efficient", "--agents"),
        ("efficient --agents 3 --objects 2", "--supplies"),
        ("efficient --agents 2 --objects 2 --strict --dichotomous", "does not go with"),
        ("efficient --agents 2 --objects 2 --seconds nan", "positive number"),
        ("efficient --agents 2 --objects 2 --profiles ab", "not 2 rankings"),
        ("efficient --agents 2 --objects 2 --profiles missing.json", "is no file"),
        ("efficient --agents 1 --objects 2 --profiles ac", 'unknown object "c"'),
        ("efficient --agents 1 --objects 2 --profiles (ab) --strict", "not strict"),
        ("efficient,envy-free,strategyproof --agents 20 --objects 20", "count of rankings"),
        ("strategyproof i.json", "needs a domain"),
        ("efficient i.json --agents 2", "not both"),
        ("efficient i.json -o i.json", "is an input"),
        ("efficient whole.json", "ex_post"),
        ("efficient --constraints whole.json", "ex_post"),
    ],
)
def test_bad_usage(words, message, cli, save):
    save("i.json", profile("a b", "a b"))
    save("whole.json", profile("a b", "a b", ex_post=True))
    result = cli("exists", *words.split())
    assert result.status == 2
    assert message in result.err


def test_the_function_refuses_what_the_command_does():
    with pytest.raises(InputError, match="an axiom other than feasible"):
        exists("feasible", **THREE)
