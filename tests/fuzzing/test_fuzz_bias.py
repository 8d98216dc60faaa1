"""Slightly biased samplers, and what a pass says about bias."""

import json
import os
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal, localcontext
from fractions import Fraction
from math import comb

import pytest

from csr_exact import Domain, fuzz
from csr_exact.fuzzing.check.frequencies import confidence_radius, log_below
from tests.benchmarks.planted.samplers import birkhoff
from tests.support import ROOT

TWO = {"sampler": True, "lists": True, "domain": Domain.of("plain", agents=2, objects=2)}


def coin(heads):
    """For up to two agents. If both want one object, the first gets it with this chance."""

    def draw(lists):
        if len(lists) == 1 or lists[0][0] != lists[1][0]:
            return [row[0] for row in lists]
        return lists[0] if random.random() < heads else lists[0][::-1]

    return draw


fair = coin(0.5)


@pytest.mark.parametrize("value", ["1", "2", "1/2", "999/1000", "1001/1000", "7e40", "3e-40"])
def test_the_logarithm_errs_low_and_little(value):
    value = Fraction(value)
    with localcontext(prec=60):
        true = Fraction((Decimal(value.numerator) / value.denominator).ln())
    assert 0 <= true - log_below(value) < Fraction(1, 10**11)


@pytest.mark.parametrize("chance", [Fraction(1, 2), Fraction(53, 100), Fraction(1, 30)])
@pytest.mark.parametrize("level", [Fraction(1, 3), Fraction(1, 10**4)])
def test_the_interval_misses_no_more_often_than_the_level(chance, level):
    for draws in (8, 32, 256):
        radius = confidence_radius(draws, level)
        misses = [s for s in range(draws + 1) if abs(Fraction(s, draws) - chance) > radius]
        assert (
            sum(comb(draws, s) * chance**s * (1 - chance) ** (draws - s) for s in misses) <= level
        )
    assert misses


def test_a_slight_bias_is_caught_with_no_hint_and_shown_beside_the_rule():
    report = fuzz(coin(0.53), seconds=600, **TWO)
    failure = report.failure
    assert (failure.kind, failure.depends_on, failure.minimal) == ("frequencies", None, True)
    assert not failure.hints and not failure.notes
    assert "drawn   by the rule  difference" in report.details() and "0.5000" in report.details()


def test_a_pass_states_its_draws_and_the_bias_that_they_rule_out():
    report = fuzz(fair, examples=100, **TWO)
    assert report.passed and report.examples == 5 and report.draws == report.calls > 10_000
    assert f"{report.draws:,} draws rule out a bias above 0.0" in report.verdict
    assert len(report.biases) == 2 and Fraction(1, 50) < report.biases[0] < Fraction(1, 20)


def test_a_bias_that_is_too_slight_to_catch_is_not_ruled_out():
    report = fuzz(coin(0.505), examples=8, **TWO)
    assert report.passed and report.biases[0] > Fraction(5, 1000)


def test_a_hint_needs_the_whole_test_to_pass():
    def takes_an_array(heads):
        return lambda array: coin(heads)(array.tolist())

    assert 'container="array"' in fuzz(takes_an_array(0.5), examples=40, **TWO).failure.hints[0]
    biased = fuzz(takes_an_array(0.6), examples=40, **TWO).failure
    assert not biased.hints and "(frequencies)" in biased.notes[0]
    assert not fuzz(coin(0.6), seed=2, **TWO).failure.hints


def test_a_bias_on_one_small_size_is_found_in_a_larger_domain():
    def draw(lists):
        if len(lists) == 3 and lists[0] == lists[1] == lists[2]:
            first = random.choices(range(3), (39, 31, 30))[0]
            return [lists[0][(agent - first) % 3] for agent in range(3)]
        if len(lists) == 3:
            return "skip"
        return fair(lists)

    options = TWO | {"domain": Domain.of("plain", agents=3)}
    failure = fuzz(draw, examples=1000, **options).failure
    assert failure.kind == "frequencies" and failure.case.size == 3


def test_a_decomposers_matrix_shrinks_in_size_and_in_its_numbers():
    def forgets_the_fourth_outcome(matrix):
        return birkhoff(matrix)[:3]

    options = {"decomposer": True, "exact": True, "seconds": 600}
    failure = fuzz(forgets_the_fourth_outcome, **options).failure
    chances = [Fraction(p) for row in failure.matrix.values() for p in row.values()]
    assert failure.minimal and len(failure.matrix) == 3
    assert max(chance.denominator for chance in chances) <= 12
    assert (
        "may not be minimal" in fuzz(forgets_the_fourth_outcome, shrink=False, **options).details()
    )


def default_runs(function, words, folder, at_once):
    """The JSON of a default run on each of 20 seeds. Many at once make the machine busy."""

    def run(seed):
        command = [sys.executable, "-m", "csr_exact", "fuzz", "--json", "--function", function]
        command += [*words.split(), f"--seed={seed}", f"--save={folder / str(seed)}"]
        env = os.environ | {"PYTHONPATH": str(ROOT)}
        return json.loads(subprocess.run(command, capture_output=True, env=env).stdout)

    with ThreadPoolExecutor(at_once) as threads:
        return list(threads.map(run, range(20)))


slightly_biased = coin(0.53)
COIN_FLAGS = "--sampler --lists --domain plain --agents 2 --objects 2"


@pytest.mark.slow
def test_a_53_to_47_coin_is_caught_on_20_seeds_of_20(tmp_path):
    runs = default_runs(f"{__name__}:slightly_biased", COIN_FLAGS, tmp_path, 2)
    assert [(run.get("failure"), run.get("hints")) for run in runs] == [("frequencies", [])] * 20


@pytest.mark.slow
def test_a_fair_coin_passes_on_20_seeds_of_20(tmp_path):
    runs = default_runs(f"{__name__}:fair", COIN_FLAGS, tmp_path, 10)
    print(*(run["verdict"] for run in runs), sep="\n")
    assert all(run["passed"] for run in runs)
