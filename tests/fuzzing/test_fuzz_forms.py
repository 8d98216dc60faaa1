"""Ways of writing a target, and properties across calls."""

import json
import random
import shlex
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import pytest

from csr_exact import Domain, fuzz, mechanisms, solve
from csr_exact.messages.voices import FLAGS
from tests import targets
from tests.benchmarks.planted.samplers import birkhoff, sampler
from tests.benchmarks.planted.serial import InDoubles, Serial

FEW = {"examples": 25}


def eat(lists, supplies, demand=1, speeds=None):
    """Simultaneous eating on best-first lists, until each has her demand or her list runs out."""
    left, speeds = list(map(Fraction, supplies)), speeds or [1] * len(lists)
    table = [[Fraction(0)] * len(left) for _ in lists]
    while True:
        hungry = (a for a, row in enumerate(table) if sum(row) < demand)
        tops = {a: next((o for o in lists[a] if left[o]), None) for a in hungry}
        if not (tops := {a: o for a, o in tops.items() if o is not None}):
            return table
        rates = {o: sum(speeds[a] for a in tops if tops[a] == o) for o in tops.values()}
        ends = [(demand - sum(table[a])) / speeds[a] for a in tops]
        step = min(*ends, *(left[o] / rate for o, rate in rates.items()))
        for agent, item in tops.items():
            table[agent][item] += step * speeds[agent]
            left[item] -= step * speeds[agent]


def on_lists(lists, demand=1):
    return eat(lists, [1] * len(lists[0]), demand)


def from_one(lists):
    return on_lists([[item - 1 for item in row] for row in lists])


def by_dict(lists):
    rows = on_lists(list(lists.values()))
    return {agent: dict(enumerate(row)) for agent, row in zip(lists, rows, strict=True)}


def transposed(lists):
    return list(zip(*on_lists(lists), strict=True))


def by_names(preferences, supplies):
    return Serial()({"objects": supplies, "preferences": preferences})


FORMS = {
    "--lists --first-index=1": (from_one, {"first_index": 1}),
    "--lists --container=dict": (by_dict, {"container": "dict"}),
    "--lists --container=array": (lambda a: on_lists(a.tolist()), {"container": "array"}),
    "--lists --transposed": (transposed, {"transposed": True}),
    "--lists --eat=all": (lambda lists: on_lists(lists, 100), {"eat": "all"}),
    "--utilities": (
        lambda u: on_lists((-u).argsort().tolist()),
        {"lists": False, "utilities": True},
    ),
}


@pytest.mark.parametrize("flags", FORMS)
def test_each_form_passes_with_its_flag_and_is_hinted_without(flags):
    target, options = FORMS[flags]
    report = fuzz(target, **{"lists": True, **options}, **FEW)
    assert report.passed and " ".join(report.flags) == flags
    hint = FLAGS.say(fuzz(target, lists=True, seconds=600, **FEW).failure.hints[0])
    assert hint.endswith(f"use: {flags.replace('=', ' ')}")


@pytest.mark.parametrize(
    ("target", "options"),
    [
        (lambda lists: on_lists(lists, 2), {"lists": True, "eat": 2}),
        (eat, {"lists": True, "unassigned": True, "arguments": "preferences,supplies"}),
        (by_names, {"arguments": "preferences,supplies"}),
        (
            lambda lists, speeds, k: eat(lists, [1] * k, 1, speeds),
            {"lists": True, "exact": True, "arguments": "preferences,speeds,object-count"}
            | {"domain": "speeds,rectangular"},
        ),
    ],
)
def test_further_forms(target, options):
    assert fuzz(target, **options, **FEW).passed


def test_an_agent_may_go_unassigned_only_when_her_list_has_run_out():
    def stingy(lists, supplies):
        return eat([row[:2] for row in lists], supplies)

    options = {"lists": True, "unassigned": True, "arguments": "preferences,supplies"}
    assert fuzz(stingy, **options, examples=200).failure.kind == "serial-rule"


def test_a_wrong_target_gets_no_hint_of_another_convention():
    failure = fuzz(lambda lists: on_lists([sorted(row) for row in lists]), lists=True).failure
    assert not any("It seems" in hint for hint in failure.hints)


def neglects_the_last_object(form):
    last = list(form["objects"])[-1]
    lists = {a: sorted(r, key=last.__eq__) for a, r in form["preferences"].items()}
    return solve({**form, "preferences": lists})


def shuffled_dictators(form):
    tiers = {agent: random.randrange(100) for agent in form["preferences"]}
    return solve({**form, "tiers": tiers})


def boston(form):
    """Immediate acceptance, in the order listed: a second choice is often gone."""
    got = {}
    for rank in range(len(form["objects"])):
        for agent, ranking in form["preferences"].items():
            if agent not in got and ranking[rank] not in got.values():
                got[agent] = ranking[rank]
    return {agent: {item: 1.0} for agent, item in got.items()}


SMALL = {"domain": Domain.of("plain", agents=4, objects=4)}


@pytest.mark.parametrize(
    ("target", "holding"),
    [
        (InDoubles(), "deterministic,anonymous,neutral,weakly-strategyproof,upper-invariant"),
        (mechanisms.serial_dictatorship, "neutral,strategyproof,lower-invariant,swap-monotonic"),
    ],
)
def test_properties_across_calls_hold_where_they_should(target, holding):
    assert fuzz(target, require=holding, examples=20, **SMALL).passed


@pytest.mark.parametrize(
    ("target", "broken"),
    [
        (Serial(), "strategyproof"),
        (InDoubles(), "lower-invariant"),
        (boston, "weakly-strategyproof"),
        (mechanisms.serial_dictatorship, "anonymous"),
        (neglects_the_last_object, "neutral"),
        (shuffled_dictators, "deterministic"),
    ],
)
def test_properties_across_calls_fail_where_they_should(target, broken):
    report = fuzz(target, require=broken, examples=200, **SMALL)
    assert report.failure.kind == broken and len(report.failure.instance["preferences"]) <= 3
    assert ("Second instance" in report.details()) == (broken != "deterministic")


def test_a_property_that_nothing_tested_is_not_passed():
    alone = {"objects": {"a": 1}, "preferences": {"1": ["a"]}}
    assert fuzz(solve, require="anonymous", replay=alone).inconclusive


def test_a_failure_by_chance_is_called_that():
    def flaky(form):
        assert random.random() < 0.75
        return solve(form)

    # Six failures in a row, which would pass for certainty, come once in 4,000 runs.
    report = fuzz(flaky, domain=Domain.of("plain", agents=2), examples=500)
    assert report.failure.depends_on == "chance" and "depends on chance" in report.details()


def two_faults(form):
    assert all(form["objects"].values())
    return targets.breaks_ties_by_index(form)


def test_distinct_failures_are_saved_reported_and_replayed_first(cli, tmp_path):
    words = [
        "fuzz",
        "--function",
        f"{__name__}:two_faults",
        "--json",
        "--agents",
        3,
        "--objects",
        3,
    ]
    first = cli(*words, "--domain", "ties,supplies", "--examples", 60, "--junit", "r.xml").json
    assert sorted(failure["failure"] for failure in first["failures"]) == ["crash", "serial-rule"]
    suite = ElementTree.parse(tmp_path / "r.xml").getroot()[0]
    assert suite.get("failures") == "2" and len(suite.findall("testcase/failure")) == 2
    again = cli(*words, "--domain", "ties,supplies", "--examples", 1, "--seed", 9).json
    assert again["replayed"] == len(again["failures"]) == 2
    assert len(cli(*words, "--replay", "fuzz-failures").json["failures"]) == 2
    narrower = cli(*words, "--domain", "plain", "--examples", 5, "--junit", "r.xml")
    assert (narrower.status, narrower.json["replayed"]) == (0, 0)
    assert ElementTree.parse(tmp_path / "r.xml").getroot().get("failures") == "0"


def test_a_replay_script_works_after_a_move(cli, save, tmp_path, monkeypatch):
    (project := tmp_path / "it's here").mkdir()
    save("it's here/wrong.sh", "echo {}")
    monkeypatch.chdir(project)
    saved = cli("fuzz", "--command", "sh wrong.sh", "--examples", 1, "--json").json["saved"]
    monkeypatch.chdir(tmp_path)

    def replay(folder):
        options = {"env": {"PATH": "/usr/bin:/bin"}, "capture_output": True, "text": True}
        return subprocess.run(["sh", folder / "replay.sh"], **options).stdout

    assert "Broken: feasible" in replay(shutil.copytree(project / saved, tmp_path / "alone"))
    assert "Broken: feasible" in replay(project.rename(tmp_path / "moved") / saved)


@pytest.mark.parametrize("content", ["[", '{"earlier": [1]}', '{"matrix": {"1": 2}}'])
def test_a_damaged_failure_is_bad_input_only_when_it_is_named(cli, save, tmp_path, content):
    (tmp_path / "fuzz-failures" / "x").mkdir(parents=True)
    save("fuzz-failures/x/instance.json", {"objects": {"a": 1}, "preferences": {"1": ["a"]}})
    save("fuzz-failures/x/failure.json", content)
    words = ["fuzz", "--function", "csr_exact:solve", "--examples", 2]
    named = cli(*words, "--replay", "fuzz-failures")
    assert named.status == 2 and "failure.json" in named.err
    assert cli(*words).status == 0


LINES = """
import json, os, sys
sys.path.insert(0, {root!r})
from serial import Serial
for count, line in enumerate(sys.stdin):
    form = json.loads(line)
    if count == {last}:
        sys.exit("out of memory")
    answer = {{"skip": True}} if count == 3 else Serial()(form)
    print(json.dumps(answer, default=str), flush={flush})
"""


def lines_command(save, last=-1, flush=True):
    root = sys.modules[Serial.__module__].__file__.rpartition("/")[0]
    script = save("lines.py", LINES.format(root=root, last=last, flush=flush))
    return {"command": shlex.join([sys.executable, "-ES", str(script)]), "json_lines": True}


def test_json_lines_keep_one_process(save):
    report = fuzz(**lines_command(save), domain="plain", examples=30)
    assert report.passed and report.covered["skipped"] == 1
    failure = fuzz(
        **lines_command(save, last=2), domain=Domain.of("plain", agents=2), examples=30
    ).failure
    assert (failure.kind, failure.depends_on, len(failure.earlier)) == ("crash", "earlier calls", 2)
    assert "objects" in json.loads(failure.earlier[0])


def test_json_lines_that_are_not_flushed_get_advice(save):
    alone = {"objects": {"a": 1}, "preferences": {"1": ["a"]}}
    failure = fuzz(**lines_command(save, flush=False), replay=alone, timeout=0.3).failure
    assert failure.kind == "hang" and "flush" in failure.reason[0]


memo = {}


def remembers(form):
    return memo.setdefault(str(form["preferences"]), Serial()(form))


def keeps_one_outcome(matrix):
    return [(1, birkhoff(matrix)[0][1])]


@pytest.mark.parametrize(
    ("folder", "target", "options"),
    [
        ("wrong-answer", targets.breaks_ties_by_index, {}),
        ("earlier-calls", remembers, {}),
        ("decomposer", keeps_one_outcome, {"decomposer": True, "exact": True}),
        ("sampler", lambda form: sampler(form, bend=0), {"sampler": True}),
    ],
)
def test_failures_that_a_release_saved_still_replay(folder, target, options):
    path = Path(__file__).parent / "saved" / folder
    stored = json.loads((path / "failure.json").read_text())
    failure = fuzz(target, replay=path, **options).failure
    assert (failure.kind, failure.depends_on) == (stored["kind"], stored["depends_on"])
