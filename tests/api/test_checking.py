"""The four outcomes of checking a published result."""

import json

import pytest

import csr_exact
from checkers import verify
from csr_exact.api.checking import Pasted, check_published
from tests.support import ROOT

FOLDERS = [ROOT / "tests" / "cases" / name for name in ("page/checking", "published")]
DIGEST = "42f8cf77dcb92f88f1173f0ac355b54abd049a1caa1de7d72adb9ee3560214fb"
SEED = "7 12 19 33 41"
FORM = {
    "objects": {"a": 1, "b": 1},
    "outside": "none",
    "preferences": {name: ["a", "b"] for name in ("Ann", "Ben", "Cy", "Di")},
}


def case(name):
    [path] = [path for path in (folder / f"{name}.json" for folder in FOLDERS) if path.exists()]
    return json.loads(path.read_bytes())


def judged(certificate, own=None, earlier=("", "")):
    """The outcome, and the code of its first reason. By default, its own terms are given."""
    if own is None:
        own = (certificate.get("published", ""), certificate.get("seed", ""))
    view = check_published(verify(certificate), Pasted(*own), Pasted(*earlier))
    return view.outcome, view.reasons[0].code


@pytest.mark.parametrize(
    ("digest", "seed", "outcome", "reason"),
    [
        (DIGEST, "7, 12, 19, 33 and 41", "genuine", "draw-repeated"),
        (f'"{DIGEST.upper()}".', "41\u201333\u200b 19 12 7.", "genuine", "draw-repeated"),
        (DIGEST, "7 12 19 33 42", "not-genuine", "other-seed"),
        (DIGEST, "7 12 19", "not-genuine", "other-seed"),
        (DIGEST[::-1], SEED, "not-genuine", "digest-of-another"),
        ("", "7 12 19 33 42", "not-genuine", "other-seed"),
        (DIGEST, "", "proves-less", "no-seed"),
        ("", SEED, "proves-less", "no-digest"),
        (DIGEST[:-1], SEED, "unreadable", "digest-length"),
        ("5" + DIGEST[1:], SEED, "unreadable", "digest-slip"),
        (DIGEST, "seven twelve", "unreadable", "no-numbers"),
    ],
)
def test_a_draw_is_held_to_what_was_published(digest, seed, outcome, reason):
    assert judged(case("draw"), (digest, seed)) == (outcome, reason)


@pytest.mark.parametrize(
    ("name", "outcome", "reason"),
    [
        ("rigged", "proves-less", "chances-chosen"),
        ("free", "proves-less", "seed-chosen"),
        ("tier", "proves-less", "served-first"),
        ("audit-tol", "proves-less", "only-an-audit"),
        ("page-honest", "proves-less", "only-an-audit"),
        ("drand-forged", "not-genuine", "false-proof"),
    ],
)
def test_the_gravest_reason_comes_first(name, outcome, reason):
    assert judged(case(name)) == (outcome, reason)


def test_an_audit_is_judged_by_what_it_required():
    def codes(name):
        return [r.code for r in check_published(verify(case(name)), Pasted(), Pasted()).reasons]

    assert codes("page-honest") == ["only-an-audit", "audit-met"]
    assert "audit-allowance" in codes("audit-tol")


@pytest.mark.parametrize(
    "path", sorted((ROOT / "certificates" / "examples").glob("*.json")), ids=str
)
def test_nothing_but_a_draw_is_genuine(path):
    certificate = json.loads(path.read_bytes())
    outcome, _ = judged(certificate)
    assert outcome == "proves-less" or (outcome, certificate["kind"]) == ("genuine", "draw")


@pytest.mark.parametrize(
    ("favour", "reason"),
    [
        ({"speeds": {"Ann": 5}}, "weighted"),
        ({"constraints": [{"agents": ["Ann"], "objects": ["a"], "min": 1}]}, "promised"),
        ({"constraints": [{"terms": [["Ann", "a", -1]], "max": -1}]}, "promised"),
        ({"endowments": {"Ann": {"a": 1}}}, "promised"),
    ],
)
def test_a_favour_that_is_written_into_the_plan_is_named(favour, reason):
    honest = csr_exact.draw(FORM, seed="1", seed_from="dice").certificate
    assert judged(honest)[0] == "genuine"
    rigged = csr_exact.draw(FORM | favour, seed="1", seed_from="dice").certificate
    assert judged(rigged) == ("proves-less", reason)


def test_a_changed_result_and_another_file_are_told_apart():
    drawn = case("draw")
    places = list(drawn["assignment"].values())
    forged = drawn | {"assignment": dict(zip(drawn["assignment"], places[::-1], strict=True))}
    assert judged(forged) == ("not-genuine", "false-proof")
    assert judged({"some": "file"}, (DIGEST, SEED)) == ("unreadable", "no-result-file")


def test_a_later_round_is_genuine_only_with_the_draw_before():
    first = csr_exact.draw(FORM, seed="1", seed_from="dice on Monday")
    plan = csr_exact.plan_redraw(first.certificate, drop="Ann", seed_from="dice on Friday")
    second, before = plan.draw("2").certificate, (first.certificate["published"], "1")
    assert judged(second, earlier=before)[0] == "genuine"
    assert judged(second) == ("proves-less", "no-earlier")
    assert judged(second, before) == ("proves-less", "gave-earlier")
    assert judged(second, earlier=(before[0], "3")) == ("not-genuine", "of-round-before")
    assert judged(second, earlier=("abc", "1")) == ("unreadable", "of-round-before")
    assert judged(first.certificate, earlier=before) == ("not-genuine", "no-round-before")


def test_a_round_by_the_waiting_lists_is_checked_with_the_first_notice():
    first = csr_exact.draw(FORM, seed="1", seed_from="dice", waiting_lists=True).certificate
    second = csr_exact.plan_redraw(first, drop="Ann", from_waiting_lists=True).draw().certificate
    notice = (first["published"], "1")
    assert judged(second, notice)[0] == judged(second, ("", ""), notice)[0] == "genuine"
    assert judged(second, (first["published"], "2")) == ("not-genuine", "other-seed")
    reshuffled = csr_exact.plan_redraw(first, drop="Ann", seed_from="coins").draw("2").certificate
    assert judged(reshuffled, earlier=notice) == ("proves-less", "lists-not-followed")


def test_a_rigged_first_round_is_not_mended_by_an_honest_second():
    chances = {"Ann": {"a": 1}, "Ben": {"b": 1}, "Cy": {"none": 1}, "Di": {"none": 1}}
    first = csr_exact.draw(FORM, chances, seed="1", seed_from="dice").certificate
    second = csr_exact.plan_redraw(first, drop="Ben", seed_from="coins").draw("2").certificate
    assert judged(second, earlier=(first["published"], "1")) == ("proves-less", "in-earlier-round")
