"""HiGHS and the SAT solver: their threads, statuses and interrupts, and life without them."""

import json
import os
import signal
import subprocess
import sys
import tomllib
from itertools import combinations
from math import inf
from random import Random

import highspy
import pytest

import csr_exact
from csr_exact.budget import OutOfTimeError, TimeBudget
from csr_exact.certificates import InternalError
from csr_exact.integer.highs import FloatLP, HighsError
from csr_exact.theorems.solver import SatSolver
from tests.support import EXAMPLES, ROOT

NO_MECHANISM = "efficient,envy-free,weakly-strategyproof"


def python(code, *arguments):
    return subprocess.run(
        [sys.executable, "-c", code, *map(str, arguments)],
        cwd=ROOT,
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
    )


def test_every_dependency_is_pinned_to_its_minimum():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    pins = subprocess.check_output(
        [sys.executable, ROOT / ".ci" / "minimum_versions.py"], text=True
    )
    assert pins.splitlines() == [line.replace(">=", "==", 1) for line in declared]


def test_the_main_commands(cli):
    """`.ci/run` also runs this file with every dependency at its declared minimum."""
    jury, workbooks = EXAMPLES / "jury.json", ROOT / "tests" / "cases" / "workbooks"
    assert cli("solve", jury, "-o", "c.json").status == 0
    audit = cli("audit", jury, "c.json", "--require", "implementable", "--json")
    assert audit.json["properties"]["implementable"]["holds"] is False
    assert "QUOTAS ARE BROKEN" in cli("lottery", jury).out
    for instance in (jury, EXAMPLES / "duet.json"):
        assert cli("draw", instance, "--ex-post", "--seed", "s", "-o", "d.json").status == 0
        assert cli("verify", "d.json", "--require", "outcomes-feasible").status == 0
    assert "INFEASIBLE" in cli("solve", EXAMPLES / "paper-example-2.json", "--ex-post").out
    size = ("--agents", 3, "--objects", 3, "--json")
    assert cli("exists", NO_MECHANISM, *size).json["exists"] is False
    assert cli("claim", "efficient,equals-eps", "--strict", *size).json["holds"]
    target = "csr_exact.mechanisms:serial_rule"
    assert cli("fuzz", "--function", target, "--examples", 5, "--json").json["passed"]
    books = [cli("solve", workbooks / f"plain.{end}", "--json") for end in ("xlsx", "xls", "ods")]
    assert books[0].json["allocation"] == books[1].json["allocation"] == books[2].json["allocation"]
    sweep = csr_exact.sweep(EXAMPLES / "paper-example-1.json", constraint=1)
    assert sweep.shares["1"][0].subs(sweep.t, 1) * 4 == 3


@pytest.mark.parametrize("order", ["theirs(); ours(); theirs()", "ours(); theirs(); ours()"])
def test_highs_is_shared_with_a_user_who_has_another_thread_count(order):
    done = python(f"""
import csr_exact, highspy

def theirs():
    highs = highspy.Highs()
    highs.setOptionValue("threads", 3)
    highs.addVar(0, 1)
    assert highs.run() == highspy.HighsStatus.kOk

def ours():
    assert csr_exact.solve("docs/examples/duet.json").verdict.valid
    assert csr_exact.exists("{NO_MECHANISM}", agents=3, objects=3).exists is False

{order}""")
    assert done.returncode == 0, done.stderr


def market_split(rows=6, columns=50):
    """A small integer program that takes hours (Cornuejols and Dawande)."""
    random, lp = Random(0), FloatLP()
    lp.add_columns([(0, 1)] * columns)
    terms = [{v: random.randrange(1, 100) for v in range(columns)} for _ in range(rows)]
    lp.add_rows([(sum(row.values()) // 2,) * 2 for row in terms], terms)
    return lp


def hard_integer_program():
    lp = market_split()
    return lambda: lp.solve_integer(TimeBudget(3600))


def hard_formula(holes=20):
    """More pigeons than holes, which takes a SAT solver years."""
    clauses, pigeons = SatSolver(), range(holes + 1)
    for pigeon in pigeons:
        clauses.sat.add_clause([clauses.variable((pigeon, hole)) for hole in range(holes)])
    for hole in range(holes):
        for pair in combinations(pigeons, 2):
            clauses.sat.add_clause([-clauses.variable((pigeon, hole)) for pigeon in pair])
    return lambda: clauses.solve([], TimeBudget(3600))


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
@pytest.mark.parametrize("search", ["hard_integer_program", "hard_formula"])
def test_ctrl_c_stops_a_solver(search):
    """Neither search would end by itself. After the interrupt, a new one still works."""
    done = python(f"""
import os, signal, sys, threading
import csr_exact.cli.solve, csr_exact.theorems.solver
from csr_exact.cli import main
from tests.integer.test_libraries import {search}

signal.signal(signal.SIGINT, signal.default_int_handler)
csr_exact.theorems.solver.SAT_CONFLICTS = 10**9
search = {search}()
csr_exact.cli.solve.run = lambda _: search()
threading.Timer(0.3, os.kill, [os.getpid(), {signal.SIGINT:d}]).start()
status = main(["solve", "any.json"])
for thread in threading.enumerate()[1:]:
    thread.join()
assert csr_exact.solve("docs/examples/duet.json").verdict.valid
sys.exit(status)""")
    assert (done.returncode, done.stderr.strip()) == (130, "interrupted")


def test_highs_stops_when_the_budget_is_spent():
    with pytest.raises(OutOfTimeError):
        market_split().solve_integer(TimeBudget(0.05))


def test_a_status_of_highs_is_reported_as_it_is():
    lp = FloatLP()
    lp.add_columns([(0, inf)])
    lp.set_costs([-1])
    with pytest.raises(HighsError, match="Its status was kUnbounded"):
        lp.solve(TimeBudget(), [{}])
    with pytest.raises(HighsError, match="addRows"):
        lp.add_rows([(0, 1)], [{7: 1}])
    with pytest.raises(InternalError, match="refused the option"):
        FloatLP(no_such_option=1)


def test_a_refusal_to_run_is_not_blamed_on_the_numbers(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kError)
    with pytest.raises(InternalError, match="kNotset"):
        market_split().solve_integer(TimeBudget())
    with pytest.raises(csr_exact.UndecidedError, match=r"HiGHS .* kNotset"):
        csr_exact.solve(EXAMPLES / "duet.json")


WITHOUT_HIGHS = """
import json, sys
sys.modules.update(numpy=None, highspy=None, pysat=None)
from csr_exact import *
from csr_exact.cli import main
statuses = [main(words) for words in json.loads(sys.argv[1])]
print(statuses)
"""


def test_a_bihierarchy_needs_neither_highs_nor_numpy(tmp_path):
    instance, saved = str(EXAMPLES / "bihierarchy.json"), str(tmp_path / "c.json")
    commands = [
        ["solve", instance, "-o", saved, "--html", str(tmp_path / "c.html")],
        ["solve", instance, "--ex-post"],
        ["verify", saved],
        ["audit", instance, saved, "--require", "implementable,ex-post-efficient"],
        ["lottery", instance],
        ["draw", instance, "--seed", "s"],
        ["draw", saved, "--seed", "s"],
    ]
    done = python(WITHOUT_HIGHS, json.dumps(commands))
    assert done.stdout.splitlines()[-1:] == [str([0] * len(commands))], done.stderr


def test_a_search_says_that_it_needs_highs():
    jury = str(EXAMPLES / "jury.json")
    commands = [
        ["solve", jury, "--ex-post"],
        ["solve", str(EXAMPLES / "duet.json")],
        ["draw", jury, "--seed", "s"],
        ["exists", NO_MECHANISM, "--agents", "3", "--objects", "3"],
    ]
    done = python(WITHOUT_HIGHS, json.dumps(commands))
    assert done.stdout.splitlines() == [str([2] * len(commands))], done.stderr
    assert done.stderr.count("This needs the HiGHS solver") == len(commands)
