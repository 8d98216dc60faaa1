"""`exists --other-than` and `--share`: characterisations, differences and ranges."""

import json
from collections import Counter
from fractions import Fraction as F

import pytest

from checkers import InputError, verify
from csr_exact import claim, exists, mechanisms
from csr_exact.api.claims import space_of
from csr_exact.certificates import record_of
from csr_exact.claims.query import feasible_settings
from csr_exact.reports.theorem import proof_text
from csr_exact.theorems import propagation, ranges
from csr_exact.theorems.rationalise import simplest_between
from tests import definitions
from tests.support import ROOT, edited, profile

STRICT, PAIR = {"agents": 3, "objects": 3, "strict": True}, {"agents": 2, "objects": 2}
KEPT = {
    "only-random-priority": ("efficient,strategyproof,equal-treatment", "random-priority"),
    "only-serial": ("efficient,envy-free,weakly-strategyproof", "serial-rule"),
    "bogomolnaia-heo": ("efficient,envy-free,bounded-invariant", "serial-rule"),
}
QUOTA_AXIOMS = "efficient,same-type-envy-free,bounded-invariant"


def kept(name):
    return json.loads((ROOT / "certificates" / "theorems" / f"{name}.json").read_text())


def check_difference(result, axioms, mechanism):
    assert result.exists
    assert definitions.table_has(result.certificate, axioms)
    found = result.difference
    form = {**result.certificate["instance"], "preferences": found["profile"]}
    row = getattr(mechanisms, mechanism.replace("-", "_"))(form)[found["agent"]]
    assert (
        F(found["amount"]) != F(found["instead_of"]) == sum(row.get(o, 0) for o in found["objects"])
    )


@pytest.mark.parametrize("name", KEPT)
def test_a_characterisation_is_found_and_kept(name):
    axioms, mechanism = KEPT[name]
    result = exists(axioms, **STRICT, other_than=mechanism)
    assert (result.exists, "so they characterise it" in result.notes[0]) == (False, True)
    assert verify(kept(name)).message == result.record.line
    assert verify(kept(name), require=f"only-{mechanism},{axioms}")
    for require in (f"impossible,{axioms}", f"only-{mechanism},efficient", "only-equal-division"):
        assert verify(kept(name), require=require).code == "requirement-unmet"


@pytest.mark.parametrize("dropped", range(3))
@pytest.mark.parametrize("name", ["only-random-priority", "only-serial"])
def test_without_any_one_axiom_there_is_another(name, dropped):
    axioms, mechanism = KEPT[name][0].split(","), KEPT[name][1]
    del axioms[dropped]
    result = exists(axioms, **STRICT, other_than=mechanism)
    assert result.exists
    if (name, dropped) == ("only-serial", 2):
        check_difference(result, axioms, mechanism)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("axioms", "mechanism"),
    [
        KEPT["bogomolnaia-heo"],
        ("ex-post-efficient,strategyproof,equal-treatment", "random-priority"),
    ],
)
def test_characterisations_for_four_agents(axioms, mechanism):
    result = exists(axioms, agents=4, objects=4, strict=True, other_than=mechanism, seconds=280)
    assert result.exists is False
    assert verify(result.certificate, require=f"only-{mechanism},{axioms}")


def test_a_difference_that_averaging_would_hide_is_found():
    """Every anonymous mechanism with these axioms is the rule, but a dictator is not."""
    axioms = ["efficient", "strategyproof"]
    symmetric = exists([*axioms, "anonymous"], **PAIR, strict=True, other_than="serial-rule")
    assert symmetric.exists is False
    check_difference(
        exists(axioms, **PAIR, strict=True, other_than="serial-rule"), axioms, "serial-rule"
    )
    assert (
        "needs anonymous" in verify(edited(symmetric.certificate, ["axioms"], axioms[:1])).message
    )


def test_the_search_finds_a_difference_that_no_known_mechanism_shows():
    quota = {"constraints": [{"agents": ["1"], "objects": ["a"], "max": "1/2"}]}
    result = exists(QUOTA_AXIOMS, **PAIR, strict=True, constraints=quota, other_than="serial-rule")
    assert (result.mechanism, result.difference["amount"]) == (None, "0")
    check_difference(result, QUOTA_AXIOMS.split(","), "serial-rule")


def test_the_whole_domain_settles_what_neighbours_do_not(monkeypatch):
    monkeypatch.setattr(propagation.Propagation, "spread", lambda *_: None)
    axioms, mechanism = KEPT["only-random-priority"]
    domain = {"agents": 3, "objects": 3, "rankings": "abc acb bac"}
    assert exists(axioms, **domain, other_than=mechanism).exists is False


@pytest.mark.parametrize(
    ("path", "value", "reason"),
    [
        (["other_than"], "equal-division", "not all forced"),
        (["other_than"], "serial-dictatorship", "not all forced"),
        (["other_than"], "serial-rule", '"allocation" is missing'),
        (["other_than"], "dictator", "expected"),
        (["outcomes", 9], ..., "do not cover"),
        (["outcomes"], [], "do not cover"),
        (["outcomes", 0, "allocation"], {}, "unknown key"),
        (["forced", 0], ..., "."),
        (["forced", -1], ..., "not all forced"),
        (["domain"], "ties", "do not cover"),
        (["tree"], [], "unknown key"),
        (["hypotheses"], {"mine:idle": []}, "not known to read the same"),
        (["instance", "endowments"], {"1": {"a": 0}}, "."),
    ],
)
def test_a_faulty_characterisation_is_rejected(path, value, reason):
    verdict = verify(edited(kept("only-random-priority"), path, value))
    assert not verdict.valid
    assert reason == "." or reason in verdict.message


def test_a_bound_is_renamed_only_to_where_the_renaming_leads():
    certificate = kept("only-random-priority")
    place, copy = next((n, b) for n, b in enumerate(certificate["forced"]) if "like" in b)
    for key, value, reason in [
        ("renaming", {}, "gives another profile"),
        ("profile", 1, "gives another profile"),
        ("like", copy["name"], "unknown earlier bound"),
    ]:
        assert reason in verify(edited(certificate, ["forced", place, key], value)).message


def test_no_bound_is_renamed_across_types():
    """A row that the supplies imply keeps the setting, but tells agent 1 apart until set aside."""
    certificate = kept("only-random-priority")
    row = {"agents": ["1", "2"], "objects": ["a"], "max": 1}
    form = certificate["instance"] | {"constraints": [row]}
    lonely = {"name": "f", "profile": 1, "like": "g", "renaming": {"agents": ["3", "2", "1"]}}
    first = {"name": "g", "profile": 1, "agent": "1", "objects": ["a"], "min": 0}
    first["tree"] = [{"sum": {"opposite": 1}}]
    forged = certificate | {"instance": form, "premises": {}, "forced": [first, lonely]}
    assert "not known to read the same" in verify(forged).message
    assert "not all forced" in verify(forged | {"axioms": ["efficient"]}).message


def test_a_yes_must_differ_from_the_true_outcome():
    yes = exists("efficient", **PAIR, strict=True, other_than="serial-rule").certificate
    assert (
        "same shares there"
        in verify(
            yes
            | {
                "other_than": "serial-dictatorship",
                "differs": {"profile": yes["differs"]["profile"]},
            }
        ).message
    )
    forged = edited(yes, ["differs", "allocation"], {"1": {"b": 1}, "2": {"a": 1}})
    assert "by the steps" in verify(forged).message
    assert not verify(edited(yes, ["differs"], ...)).valid


def test_the_order_of_dictators_is_part_of_the_question():
    form = profile("a b", "a b")
    result = exists("efficient", form, other_than="serial-dictatorship")
    assert 'in the order "1", "2"' in result.verdict
    turned = form | {"preferences": dict(reversed(form["preferences"].items()))}
    assert "another order" in verify(result.certificate, turned).message


def test_a_mechanism_of_ones_own_is_a_stated_table():
    def halves(instance):
        return mechanisms.serial_rule(instance)

    result = exists("efficient,anonymous", **PAIR, strict=True, other_than=halves)
    assert result.exists is False
    assert "the 4 stated outcomes labelled" in result.verdict
    assert not verify(result.certificate, require="only-serial-rule,efficient,anonymous")
    with pytest.raises(InputError, match="not floats"):
        exists("efficient", **PAIR, other_than=lambda _: [[0.5, 0.5], [0.5, 0.5]])
    short = edited(result.certificate, ["outcomes", 0, "allocation", "1"], {})
    assert "does not meet every demand" in verify(short).message
    assert "do not cover" in verify(edited(result.certificate, ["outcomes", 3], ...)).message


def test_axioms_that_nothing_has_give_an_impossibility():
    result = exists("efficient,envy-free,strategyproof", **STRICT, other_than="serial-rule")
    assert result.record.holds("impossible")
    assert result.notes[0] == "Not even serial-rule has the axioms."


def test_the_proof_names_each_renaming():
    text = " ".join(proof_text(record_of(verify(kept("only-random-priority")))).split())
    assert "By what is forced at profile 2 after swapping 2 with 3: x" in text
    assert "That is shown at 10 profiles." in text


def test_the_command_line(cli):
    words = ["exists", "efficient", "--agents", 2, "--objects", 2, "--strict"]
    result = cli(*words, "--other-than", "random-priority", "--json", "-o", "c.json")
    assert (result.status, result.json["exists"], result.json["differs"]["amount"]) == (
        0,
        True,
        "1",
    )
    assert "where random-priority gives 1/2" in cli(*words, "--other-than", "random-priority").out
    assert cli("verify", "c.json", "--html", "c.html").status == 0
    result = cli(*words, "--share", "1:a", "--at", "ab ab", "--json", "-o", "r.json")
    assert result.json["range"] == {"least": "0", "most": "1", "reached": ["0", "1"]}
    assert cli("verify", "r.json", "--require", "range,efficient", "--html", "r.html").status == 0
    for more, message in [
        (["--other-than", "random-priorty"], 'did you mean "random-priority"'),
        (["--share", "1:a"], "go together"),
        (["--share", "a", "--at", "ab ab"], "AGENT:OBJECT"),
        (["--share", "3:a", "--at", "ab ab"], 'unknown agent "3"'),
        (["--share", "1:a", "--at", "ab ab; ab ba"], "one profile"),
        (["--share", "1:a", "--other-than", "serial-rule"], "at most one"),
    ]:
        result = cli(*words, *more)
        assert (result.status, message in result.err) == (2, True), more


def test_a_range_is_exact_and_other_profiles_narrow_it():
    where = {"share": ("1", "b"), "at": "abc abc bca"}
    result = exists("efficient,envy-free", **STRICT, **where)
    assert result.range == (F(1, 6), F(1, 3))
    assert exists(KEPT["only-serial"][0], **STRICT, **where).range == (F(1, 6), F(1, 6))
    assert (
        exists("efficient,envy-free", profile("a b c", "a b c", "b c a"), share="1:b").range
        == result.range
    )
    certificate = result.certificate
    assert not verify(edited(certificate, ["forced", 1, "max"], "1/4")).valid
    assert not verify(certificate | {"axioms": [*certificate["axioms"], "strategyproof"]}).valid
    assert "reached are 1/6" in verify(edited(certificate, ["examples", 1], ...)).message
    assert "from 0 to 1;" in verify(edited(certificate, ["forced"], ...)).message


def test_a_range_on_a_large_domain_rests_on_distant_profiles(monkeypatch):
    monkeypatch.setattr(ranges._End, "close_in", lambda _: None)
    monkeypatch.setattr(ranges, "classes_to_solve", lambda _: None)
    result = exists(KEPT["only-random-priority"][0], **STRICT, share="3:b", at="abc acb bca")
    assert result.range == (F(5, 6), F(5, 6))
    assert any("like" in bound for bound in result.certificate["forced"])


def test_an_end_that_is_not_reached_is_not_called_exact():
    result = exists("efficient,weakly-envy-free", profile("a b c", "a c b"), share="1:a")
    witness = result.record.fact("range").witness
    assert (result.range, witness["least"], witness["most"]) == (None, "0", "1")
    assert 0 < F(witness["reached"][0]) < F(1, 20) < F(19, 20) < F(witness["reached"][1]) < 1


def test_the_simplest_fraction():
    for low, high in [(F(0), F(1)), (F(1, 5), F(3, 14)), (F(-1, 2), F(0)), (F(1), F(4))]:
        between = (F(p, q) for q in range(1, 30) for p in range(-30, 30))
        assert simplest_between(low, high) == next(f for f in between if low < f < high)


@pytest.mark.parametrize(
    ("size", "counts"),
    [
        ((2, 2), (12, 2, 0)),
        pytest.param((2, 3), (20, 6, 4), marks=pytest.mark.slow),
        pytest.param((3, 3), (32, 12, 4), marks=pytest.mark.slow),
    ],
)
def test_the_rule_under_one_quota(size, counts):
    """The table in docs/paper.md."""
    space = space_of(agents=size[0], objects=size[1], strict=True, family="quota")
    found = Counter()
    for form, _ in feasible_settings(space, agents=True, objects=True):
        domain = {"constraints": form, "strict": True}
        found[exists(QUOTA_AXIOMS, **domain, other_than="serial-rule").exists] += 1
        found["varies"] += not claim("bounded-invariant", **domain, jobs=1).holds
    assert (found[False], found[True], found["varies"]) == counts
