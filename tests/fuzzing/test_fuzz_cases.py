"""Small targets on which the fuzzer once gave a wrong or misleading result."""

import os
import shlex
import subprocess
import sys

import pytest

PS = """
from collections import Counter
from fractions import Fraction

def ps(i):
    left = {o: Fraction(s) for o, s in i["objects"].items()}
    x, t = {a: Counter() for a in i["preferences"]}, Fraction(0)
    while t < 1:
        top = {a: next((o for o in p if left[o] > 0), None) for a, p in i["preferences"].items()}
        n = Counter(o for o in top.values() if o)
        d = min([1 - t] + [left[o] / c for o, c in n.items()])
        for a, o in top.items():
            if o:
                left[o] -= d
            if o or "outside" in i:
                x[a][o or i["outside"]] += d
        t += d
    return x
"""
TARGETS = """
from ps import ps

def table(i):
    x = ps(i)
    return [[x[a][o] for o in i["objects"]] for a in i["preferences"]]

def f32(i):
    import numpy as np
    return np.array(table(i), dtype=np.float32)

def r4(i):
    return [[round(float(p), 4) for p in row] for row in table(i)]

def lists(rows):
    preferences = {str(a): [str(o) for o in row] for a, row in enumerate(rows)}
    return table({"objects": {str(o): 1 for o in range(len(rows[0]))}, "preferences": preferences})

def ranks(r):
    return lists([row.argsort() for row in r])

def six_agents(i):
    assert len(i["preferences"]) < 6
    return ps(i)

memo = {}
def stateful(i):
    return memo.setdefault(str(i["preferences"]), ps(i))
"""
SLOW = """
import json, sys, time
from ps import ps
i = json.load(sys.stdin)
time.sleep(0.5)
assert len(i["preferences"]) < 4
print(json.dumps(ps(i), default=str))
"""


@pytest.fixture
def run(cli, save):
    for name, source in (("ps", PS), ("cases", TARGETS), ("slow", SLOW)):
        save(f"{name}.py", source)
    return lambda words: cli("fuzz", "--json", "--keep-going", 0, *shlex.split(words))


def test_a_feature_can_be_forced(run):
    words = "--function ps:ps --domain incomplete,outside --examples 60"
    forced = run(f"{words} --force outside")
    assert (forced.status, forced.json["covered"]["outside"]) == (0, 60)
    allowed = run(words)
    assert allowed.status == 1 and "outside" not in allowed.json["instance"]
    assert "--unassigned" in allowed.json["hints"][0]
    assert run(f"{words} --unassigned").status == 0


def test_a_stated_count_of_agents_is_not_capped_by_the_objects(run):
    result = run("--function cases:six_agents --domain rectangular --agents 26 --seconds 600")
    assert (result.status, len(result.json["instance"]["preferences"])) == (1, 6)


def test_a_slow_command_does_not_pass_on_a_handful_of_instances(run):
    result = run(f"--command '{sys.executable} slow.py' --domain plain --seconds 1")
    assert (result.status, result.json["passed"], result.json["inconclusive"]) == (1, False, True)
    assert result.json["verdict"].startswith("INCONCLUSIVE")


def test_features_that_a_matrix_cannot_show_are_refused(run):
    result = run("--function cases:ranks --matrix --domain supplies,outside,quotas")
    assert result.status == 2
    assert all(feature in result.err for feature in ("supplies", "outside", "quotas"))


def test_a_failure_that_needs_earlier_calls_says_so_and_replays_them(run, tmp_path):
    result = run("--function cases:stateful --domain supplies --seconds 600").json
    assert result["depends_on"] == "earlier calls" and "earlier calls" in result["verdict"]
    assert len(result["instance"]["preferences"]) <= 3
    script = tmp_path / result["saved"] / "replay.sh"
    bare = {"PATH": os.defpath}
    replayed = subprocess.run([script], capture_output=True, text=True, env=bare, cwd="/")
    assert replayed.returncode == 1 and "after the 1 call below" in replayed.stdout
    (tmp_path / result["saved"] / "failure.json").unlink()
    assert run(f"--function cases:stateful --replay {result['saved']}").status == 0


def test_best_first_lists_have_a_flag_and_a_hint(run):
    wrong = run("--function cases:lists --matrix --first-rank 0 --domain plain --examples 60")
    assert wrong.status == 1 and wrong.json["hints"][0].endswith("use: --lists")
    assert run("--function cases:lists --lists --examples 60").status == 0


def test_single_precision_is_judged_as_that(run):
    result = run("--function cases:f32 --domain plain --examples 60")
    assert (result.status, result.json["covered"]["single precision"]) == (0, 60)
    assert run("--function cases:f32 --domain plain --examples 60 --tolerance 1e-9").status == 1


def test_rounding_gets_the_tolerance_that_it_needs(run):
    result = run("--function cases:r4 --domain plain --examples 60")
    assert result.json["hints"][0].endswith("--tolerance 0.00005")
    assert run("--function cases:r4 --domain plain --examples 60 --tolerance 0.00005").status == 0
