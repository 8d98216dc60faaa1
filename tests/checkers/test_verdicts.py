"""What VERIFIED may say: tolerances, cutoffs, conflicts, requirements and released certificates."""

import hashlib
import json
import subprocess
import sys
from itertools import permutations

import pytest

from checkers import read_instance, verify
from checkers.properties import agent_types
from csr_exact import InfeasibleError, audit, draw, explain, lottery, solve, solve_lp
from csr_exact.auditing import auditor, case
from csr_exact.auditing.implied import search_implied
from tests.support import EXAMPLES, ROOT, edited, example, matrix, profile

CASES, RELEASED = ROOT / "tests" / "cases" / "verdicts", ROOT / "tests" / "released"
PAIR = profile("a b", "a b")


def refutation(form):
    with pytest.raises(InfeasibleError) as caught:
        solve(form)
    return caught.value.certificate


def test_no_tolerance_hides_a_whole_seat(cli, save):
    rooms = [f"room{n}" for n in range(100)]
    form = {"objects": dict.fromkeys(rooms, 1), "outside": "none"}
    form["preferences"] = {f"s{n}": [rooms] for n in range(101)}
    given = {f"s{n}": {room: "1.00"} for n, room in enumerate([*rooms, "none"])}
    files = save("i.json", form), save("x.json", given)
    assert "--tolerance" not in cli("audit", *files).out
    result = cli("audit", *files, "--tolerance", "0.005", "--json")
    found = result.json["properties"]["same-type-envy-free"]
    assert (result.status, found["holds"], found["at_least"]) == (1, False, "99/100")


def test_envy_that_no_single_pair_shows_fails_by_a_mix():
    form = profile(*["a b"] * 3, supplies={"a": 3, "b": 3})
    form["preferences"]["2"] = ["b", "a"]
    given = {
        "1": {"a": "0.3", "b": "0.7"},
        "2": {"a": "0.5", "b": "0.5"},
        "3": {"a": "0.3", "b": "0.7"},
    }
    assert audit(form, given, tolerance="0.1").holds["envy-free"]
    chain = profile("a b c", "b c a", "c a b", supplies=dict.fromkeys("abc", 3))
    turned = matrix("0.2 0.4 0.4", "0.4 0.2 0.4", "0.4 0.4 0.2")
    result = audit(chain, turned, tolerance="0.11")
    assert result.holds["envy-free"] is False
    assert audit(chain, turned, tolerance="0.14").holds["envy-free"]
    assert not verify(result.certificate | {"tolerance": "0.14"}).valid
    assert "mix" in result.properties["envy-free"]
    for value in (0, -1):
        path = ["properties", "envy-free", "mix", 0, "weight"]
        assert "not positive" in verify(edited(result.certificate, path, value)).message


def test_one_exact_allocation_has_all_the_properties_that_hold():
    form = profile("a b c", "a c b", "b a c")
    rounded = matrix("0.5 0.17 0.33", "0.5 0 0.5", "0 0.83 0.17")
    result = audit(form, rounded, tolerance="0.005", require="efficient,weakly-envy-free")
    exact = audit(form, result.certificate.get("exact", result.certificate))
    assert result.passed
    assert all(exact.holds[name] for name, holds in result.holds.items() if holds)


def test_the_verdict_says_which_types_it_is_relative_to():
    honest, forged = (verify(CASES / "implied-omitted" / f"{n}.json") for n in ("honest", "forged"))
    assert "same-type-envy-free fails, relative to 1 type;" in honest.message
    assert "same-type-envy-free holds, relative to 2 types;" in forged.message
    assert forged.record.fact("same-type-envy-free").relative_to["types"] == 2


def test_a_spent_budget_for_implied_rows_is_undecided(monkeypatch):
    rows = [{"agents": ["1"], "objects": ["a"], "max": "3/4"}, {"objects": ["a"], "max": "2/3"}]
    form, given = (
        profile("a b", "a b", supplies={"a": 1, "b": 2}, constraints=rows),
        matrix("2/3 1/3", "0 1"),
    )
    monkeypatch.setattr(auditor, "search_implied", lambda instance: search_implied(instance, 0))
    assert audit(form, given).holds["same-type-envy-free"] is False
    monkeypatch.setattr(case, "SECOND_SEARCH_CELLS", 0)
    result = audit(form, given)
    assert (result.holds["same-type-envy-free"], result.passed) == (None, False)
    assert audit(form, solve(form).allocation).passed


def test_doubles_on_a_permitted_list_are_not_failed_over_our_own_gap():
    folder = CASES / "permitted-doubles"
    result = audit(folder / "instance.json", folder / "x.json")
    assert (result.holds["efficient"], result.record.evidence["gap"]) == (True, 0)


def test_inefficiency_on_a_list_under_a_tolerance_needs_its_weights():
    form = profile("a b", "b a", permitted=[{"1": "a", "2": "b"}, {"1": "b", "2": "a"}])
    certificate = audit(form, matrix("0.7 0.3", "0.3 0.7"), tolerance="0.1").certificate
    needed = ["properties", "efficient", "needed"]
    assert verify(certificate).record.holds("efficient") is False
    assert verify(edited(certificate, needed, ...)).record.holds("efficient") is None
    assert "not shown to be needed" in verify(edited(certificate, needed, {"2": {}})).message


def test_a_list_too_long_to_search_tells_nobody_apart(monkeypatch):
    listed = [dict(zip("123", order, strict=True)) for order in permutations("abc")]
    form, given = profile(*["a b c"] * 3, permitted=listed), matrix("1 0 0", "0 1 0", "0 0 1")
    assert audit(form, given).holds["same-type-envy-free"] is False
    monkeypatch.setattr(agent_types, "TRADE_LIST_LENGTH", 5)
    result = audit(form, given)
    assert (result.holds["same-type-envy-free"], result.passed) == (None, False)
    claimed = verify(edited(result.certificate, ["properties", "equal-treatment", "holds"], True))
    assert "equal-treatment not decided (only this is shown: the permitted list" in claimed.message
    assert audit(form, solve(form).allocation).passed


def test_a_huge_tolerance_is_rejected(cli):
    path = CASES / "huge-tolerance" / "c.json"
    assert cli("verify", path).status == cli("explain", path, "--agent", "Ben").status == 1


def test_reports_show_what_was_submitted(cli, save, tmp_path):
    certificate = audit(PAIR, matrix("0.9 0.1", "0.1 0.9"), tolerance="0.4").certificate
    assert 'It gives "2" 1/10 (10.0%) of "a"' in explain(certificate, "2")["text"]
    cli("verify", save("c.json", certificate), "--html", "p.html")
    assert "a: <em>1/10</em>" in (tmp_path / "p.html").read_text()


@pytest.mark.parametrize(("name", "blamed"), [("c", "Ben"), ("c2", "access floor")])
def test_an_unproved_conflict_is_not_named(name, blamed, cli, tmp_path):
    result = cli("verify", CASES / "conflict-not-minimal" / f"{name}.json", "--html", "p.html")
    said = result.out + (tmp_path / "p.html").read_text()
    assert result.status == 0
    assert "not shown" in result.out
    assert blamed not in said
    assert "any fewer" not in said


def test_minimality_is_proved_by_a_point_for_each_constraint():
    certificate = refutation(example("too-many-floors"))
    first, second, *_ = points = certificate["minimal"]
    assert verify(certificate, require="minimal-conflict")
    assert max(len(point["allocation"]) for point in points.values()) == 8
    assert "is missing" in verify(edited(certificate, ["minimal", first], ...)).message
    borrowed = edited(certificate, ["minimal", first], points[second])
    assert f'without "{first}", the allocation is not feasible' in verify(borrowed).message
    assert "no conflict" in verify(refutation(profile("a", "a")) | {"minimal": {}}).message


@pytest.mark.parametrize("name", ["instance", "more", "permitted"])
def test_no_remedy_moves_a_built_in_row(name, cli):
    result = cli("solve", CASES / "relaxation-of-caps" / f"{name}.json", "--json")
    assert (result.status, result.json["relaxation"]) == (1, None)
    assert "mends" not in result.out


def test_a_raised_supply_brings_its_limit_of_one_unit():
    form = profile("a b", "a b", supplies={"a": 1, "b": 0}, demand=2)
    certificate = refutation(form)
    assert certificate["relaxation"]["amounts"] == {"supply: a": 1, "supply: b": 2}
    twice = {"amounts": {"supply: a": 3}, "allocation": matrix("2 0", "2 0")}
    forged = edited(certificate, ["relaxation"], certificate["relaxation"] | twice)
    assert verify(forged).record.holds("relaxation") is None
    assert "relaxation" not in refutation(profile("a", demand=2))


@pytest.mark.parametrize(
    ("name", "weakened", "words"),
    [
        ("envy-within-a-tolerance", "envy-free", "no gap in a share of k objects"),
        ("inefficient-on-a-list", "efficient", "one allocation within the tolerance is dominated"),
        ("relaxed-cap", "relaxation", "no remedy"),
    ],
)
def test_released_certificates_verify_for_what_they_prove(name, weakened, words):
    verdict = verify(RELEASED / f"{name}.json")
    assert verdict.valid
    assert verdict.record.holds(weakened) is None
    assert words in verdict.message
    assert not verify(RELEASED / f"{name}.json", require=weakened)


def test_require(cli, save):
    rule = save("rule.json", solve(PAIR).certificate)
    audited = save("audit.json", audit(PAIR, matrix("1 0", "0 1")).certificate)
    rigged = save("rigged.json", lottery(PAIR, matrix("1 0", "0 1")).certificate)
    loose = save("loose.json", audit(PAIR, matrix("1 0", "0 1"), tolerance="0.5").certificate)
    for words, status in [
        ([rule, "--require", "serial-rule,efficient, same-type-envy-free"], 0),
        ([rule, "--require", "envy-free"], 1),
        ([rule, "--require", "envy-free", "--require", "feasible"], 1),
        ([rule, "--require", "eficient"], 2),
        ([rule, "--require", ""], 2),
        ([rule, "--seed", "x"], 1),
        ([audited, "--require", "feasible,efficient"], 0),
        ([audited, "--require", "same-type-envy-free"], 1),
        ([rigged, "--require", "feasible"], 0),
        ([rigged, "--require", "serial-rule"], 1),
        ([loose, "--require", "serial-rule"], 1),
        ([loose, "--require", "serial-rule", "--tolerance", "1/2"], 0),
        ([save("no.json", refutation(profile("a", "a"))), "--require", "feasible"], 1),
    ]:
        result = cli("verify", *words, "--json")
        assert (result.status, result.json["valid"]) == (status, status == 0), words


def test_a_property_is_unknown_only_if_the_record_lacks_it_too():
    assert verify(solve_lp([1]).certificate, require="optimal")
    assert 'did you mean "efficient"' in verify(solve(PAIR).certificate, require="eficient").message


def test_the_bare_checker_takes_the_same_flags(save):
    certificate = draw(PAIR, seed="harvest").certificate
    asked = {
        "--require": "serial-rule",
        "--seed": "harvest",
        "--published": certificate["published"],
    }
    for wrong, status in [
        ({}, 0),
        ({"--seed": "Harvest"}, 1),
        ({"--published": "0"}, 1),
        ({"--no": "x"}, 2),
    ]:
        flags = [word for pair in (asked | wrong).items() for word in pair]
        command = [sys.executable, "-m", "checkers", save("c.json", certificate), *flags, "--json"]
        done = subprocess.run(command, cwd=ROOT, capture_output=True, check=False)
        assert (done.returncode, json.loads(done.stdout)["valid"]) == (status, status == 0)


def test_json_gives_each_fact_with_its_scope(cli, save):
    certificate = audit(PAIR, matrix("0.51 0.49", "0.49 0.51"), tolerance="0.01").certificate
    facts = cli("verify", save("c.json", certificate), "--json").json["facts"]
    assert facts[2] == {
        "property": "same-type-envy-free",
        "holds": True,
        "about": "nearby allocation",
        "relative_to": {"tolerance": "1/100", "types": 1, "rows_set_aside": 0},
        "statement": "same-type-envy-free holds within 0.01, relative to 1 type",
    }


@pytest.mark.parametrize("words", [["verify", "c.json"], ["solve", EXAMPLES / "demand.json"]])
def test_running_out_of_memory_is_no_verdict(words, cli, save, monkeypatch):
    save("c.json", solve(PAIR).certificate)

    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr("checkers.rule.serial_rule.check_steps", exhausted)
    result = cli(*words)
    assert (result.status, result.out) == (2, "")
    assert "memory" in result.err


def test_usage_errors_print_json(cli):
    for words in (["solve"], ["audit", "--nothing"], ["nonsense"]):
        result = cli(*words, "--json")
        assert (result.status, list(result.json)) == (2, ["error", "code"])


def test_tiers_and_speeds_excuse_only_the_envy_that_they_intend():
    for keys, due, undue in [
        ({"speeds": {"1": 2}}, matrix("2/3 1/3", "1/3 2/3"), matrix("1/2 1/2", "1/2 1/2")),
        ({"tiers": {"1": 1}}, matrix("1 0", "0 1"), matrix("9/10 1/10", "1/10 9/10")),
    ]:
        assert audit(PAIR | keys, due, require="same-type-envy-free,serial-rule").passed
        found = audit(PAIR | keys, undue).properties["same-type-envy-free"]
        assert (found["holds"], found["agent"]) == (False, "1")
        assert "collects from" in explain(solve(PAIR | keys).certificate, "2")["text"]


def test_equal_division_and_axioms_of_mechanisms(cli, save):
    result = audit(PAIR, matrix("1 0", "0 1"), require="equal-division")
    assert result.properties["equal-division"] == {
        "holds": False, "agent": "2", "classes": 1, "share": "0", "due": "1/2"
    }  # fmt: skip
    for verdict in ({"holds": True}, result.properties["equal-division"] | {"agent": "1"}):
        assert not verify(edited(result.certificate, ["properties", "equal-division"], verdict))
    assert audit(PAIR, solve(PAIR).allocation, require="equal-division").passed
    files = save("i.json", PAIR), save("x.json", matrix("1 0", "0 1"))
    assert "property of a mechanism" in cli("audit", *files, "--require", "neutral").err


def test_a_final_list_is_told_why_it_has_envy(cli, save):
    files = save("i.json", PAIR), save("x.json", matrix("1 0", "0 1"))
    assert "seldom envy-free" in cli("audit", *files).out
    assert "seldom" not in cli("audit", *files, "--require", "feasible,efficient").out


def spelled_out(value):
    """The text that is hashed, written from docs/digest.md alone."""
    if isinstance(value, dict):
        keys = sorted(value, key=lambda key: [ord(letter) for letter in key])
        return "{" + ",".join(f"{spelled_out(k)}:{spelled_out(value[k])}" for k in keys) + "}"
    if isinstance(value, list):
        return "[" + ",".join(map(spelled_out, value)) + "]"
    if not isinstance(value, str):
        return str(value).lower()
    short = dict(zip('"\\\b\f\n\r\t', '"\\bfnrt', strict=True))
    units = value.encode("utf-16-be", "surrogatepass")
    letters = (chr(int.from_bytes(units[n : n + 2])) for n in range(0, len(units), 2))
    escaped = (
        "\\" + short[c] if c in short else c if " " <= c <= "~" else f"\\u{ord(c):04x}"
        for c in letters
    )
    return '"' + "".join(escaped) + '"'


def test_the_digest_follows_its_specification():
    names = ["\uff5e", "\U0001f600", "a\x7f/", 'q"\\\n\x01', "é", "\ud800", "Z"]
    form = {
        "objects": {name: [0.5, 2**53, "4/2", "-0"][n % 4] for n, name in enumerate(names)},
        "preferences": {name: [[name]] for name in names},
        "constraints": [{"max": 1e3, "or_zero": False}],
    }
    plain = {
        **form,
        "objects": {name: ["1/2", str(2**53), 2, 0][n % 4] for n, name in enumerate(names)},
        "constraints": [{"max": 1000, "or_zero": False}],
    }
    assert read_instance(form).sha256 == hashlib.sha256(spelled_out(plain).encode()).hexdigest()


def test_a_submitted_lottery_has_its_marginals_and_outcomes_judged(cli, save):
    form = PAIR | {"constraints": [{"name": "half", "agents": ["1"], "objects": ["a"], "max": 0.5}]}
    outcomes = [
        {"weight": 0.5, "assignment": dict(zip("12", o, strict=True))} for o in ("ab", "ba")
    ]
    result = cli("audit", save("i.json", form), save("x.json", outcomes), "--json", "-o", "c.json")
    found = result.json["properties"]
    assert (result.status, found["serial-rule"]["holds"]) == (1, True)
    assert found["outcomes-feasible"]["broken"] == {"max: half": "1/2"}
    assert cli("verify", "c.json", "--require", "outcomes-feasible").status == 1
    fair = audit(PAIR, {"lottery": outcomes})
    assert fair.passed and verify(fair.certificate, require="outcomes-feasible")
    sure = [outcomes[0] | {"weight": 1}]
    assert "does not give" in verify(fair.certificate | {"lottery": sure}).message
    assert "x.json: the weights" in cli("audit", "i.json", save("x.json", outcomes[:1])).err
    thirds = [outcomes[n] | {"weight": 1 / 6} for n in (0, 1) * 3]
    assert audit(PAIR, thirds, require="serial-rule,outcomes-feasible").passed


def test_audits_on_whole_assignments():
    names, thirds = "implementable,ex-post-efficient", matrix("1/3 1/3 1/3")
    assert audit(PAIR, solve(PAIR).allocation, require=names).passed
    found = audit(example("paper-example-2"), thirds, require=names)
    assert (found.holds["feasible"], found.holds["implementable"]) == (True, False)
    loose = audit(example("paper-example-2"), thirds, require=names, tolerance="0.01")
    assert loose.holds["implementable"] is None
    assert "one allocation only" in verify(found.certificate | {"tolerance": "0.01"}).message
    assert audit(PAIR, matrix("1 0", "1 0"), require=names).holds["implementable"] is False
    forged = edited(
        audit(PAIR, matrix("1 0", "0 1")).certificate,
        ["properties", "implementable"],
        {"holds": False},
    )
    assert not verify(forged)


def test_with_ex_post_the_audit_speaks_of_the_hull():
    row = {"name": "runs", "objects": ["a"], "min": 2, "or_zero": True}
    form = profile("a b", "b a", supplies={"a": 2, "b": 2}, constraints=[row])
    outcome = solve(form).allocation
    assert audit(form, outcome, require="feasible,efficient,serial-rule").passed
    assert audit(
        form, matrix("0.5001 0.4999", "0.5 0.5"), tolerance="0.001", require="serial-rule"
    ).passed
    best = matrix("1 0", "0 1")
    assert audit(form, best).holds["feasible"] is False
    assert audit(form, matrix("1 0", "1 0")).holds["serial-rule"] is False
    linear = audit(form | {"constraints": []}, best).certificate
    assert not verify(linear | {"instance": form})


def crowded(agents, objects, **extra):
    preferences = {str(agent): [] for agent in range(agents)}
    return {"objects": {f"o{n}": 1 for n in range(objects)}, "preferences": preferences, **extra}


OWN_ROWS = {"each": "agent", "objects": ["o1"], "max": 0}
RANKED = crowded(1, 6000) | {"preferences": {"0": [f"o{n}" for n in range(6000)]}}


@pytest.mark.parametrize(
    ("form", "verdicts"),
    [
        (crowded(500, 500, constraints=[OWN_ROWS] + [{"max": 999}] * 500), {}),
        (RANKED, {"equal-division": {"holds": True}}),
        (crowded(2, 6000), {"envy-free": {"holds": False, "mix": [{}] * 2000}}),
    ],
)
def test_a_short_audit_that_stands_for_much_work_is_refused(form, verdicts, monkeypatch):
    monkeypatch.setattr("checkers.rule.redundancy.PRICING_WORK", 100_000)
    certificate = audit(PAIR, matrix("1 0", "0 1")).certificate | {
        "instance": form,
        "allocation": {},
        "types": [list(form["preferences"])],
        "properties": {"feasible": {"holds": None}, **verdicts},
    }
    verdict = verify(certificate)
    assert not verdict.readable
    assert "above the limit" in verdict.message


def test_a_search_for_envy_past_its_limit_is_undecided(monkeypatch):
    certificate = audit(PAIR, matrix("1 0", "0 1")).certificate
    monkeypatch.setattr("checkers.properties.envy.SEARCH_WORK", -10_000)
    assert audit(PAIR, matrix("1 0", "0 1")).holds["envy-free"] is None
    assert not verify(edited(certificate, ["properties", "envy-free"], {"holds": True})).readable


def test_an_unmet_requirement_says_what_the_certificate_has():
    outcome, drawn = solve(PAIR).certificate, draw(PAIR, seed="own").certificate
    assert "seed does not match: it is no draw" in verify(outcome, seed="other").message
    assert 'seed does not match: its own is "own"' in verify(drawn, seed="other").message
    misspelt = verify(outcome, require="eficient").message
    assert misspelt.startswith('require: unknown property "eficient"')
