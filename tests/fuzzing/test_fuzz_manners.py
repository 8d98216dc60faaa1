"""Targets that are slow, that hang, that change their arguments, or that leave agents out."""

import time
from fractions import Fraction
from itertools import combinations

import pytest

from csr_exact import Domain, fuzz
from tests.benchmarks.planted.extended import Extended
from tests.benchmarks.planted.serial import Serial
from tests.fuzzing.test_fuzz_bias import default_runs
from tests.fuzzing.test_fuzz_forms import eat, on_lists


class EverySubset(Extended):
    """Right, but it finds each bottleneck by trying every set of objects."""

    def round(self):
        best = Fraction(1), set()
        for size in range(1, len(self.supplies) + 1):
            for items in map(set, combinations(self.supplies, size)):
                if agents := {a for a, wanted in self.wants.items() if items.issuperset(wanted)}:
                    best = min(best, (self.limit(agents), agents), key=lambda pair: pair[0])
        return *best, self.flow(best[0])[0]


every_subset = EverySubset()


def delayed(seconds):
    def target(form):
        time.sleep(seconds(len(form["preferences"]), len(form["objects"])))
        return Serial()(form)

    return target


def test_slowness_at_a_size_that_nobody_asked_for_is_no_failure():
    def seconds(agents, objects):
        # The run meets the timeout with no warning, but smaller instances show the slope.
        return 0 if objects < 6 or agents > 4 else 0.3 if objects == 6 else 9

    report = fuzz(delayed(seconds), domain="rectangular", timeout=1, examples=60)
    assert report.passed and "1 timed out" in report.verdict and "slow on larger" in str(report)


@pytest.mark.parametrize("size", [3, 7])
@pytest.mark.thorough
def test_an_endless_loop_is_a_hang_at_any_size(size):
    target = delayed(lambda agents, _: 1000 if agents >= size else 0)
    failure = fuzz(target, domain="plain", timeout=1, examples=60).failure
    assert (failure.kind, failure.case.size, failure.depends_on) == ("hang", size, None)


def test_a_stated_size_must_be_answered_in_time():
    target = delayed(lambda agents, _: {6: 0.1, 7: 9}.get(agents, 0))
    options = {"timeout": 0.8, "examples": 30, "shrink": False}
    assert fuzz(target, domain=Domain.of("plain", agents=7), **options).failure.kind == "hang"


@pytest.mark.slow
def test_an_exponential_target_passes_on_20_seeds_of_20(tmp_path):
    runs = default_runs(f"{__name__}:every_subset", "--domain ties,rectangular", tmp_path, 7)
    print(*(run["verdict"] for run in runs), sep="\n")
    assert all(run["passed"] for run in runs)


def empties_the_lists(lists):
    table = on_lists(lists)
    lists[0].pop()
    return table


def spends_the_supplies(form):
    allocation = Serial()(form)
    form["objects"].update(dict.fromkeys(form["objects"], 0))
    return allocation


@pytest.mark.parametrize(
    ("target", "options"), [(empties_the_lists, {"lists": True}), (spends_the_supplies, {})]
)
def test_a_function_that_uses_up_its_arguments_is_reported(target, options):
    options |= {"domain": "plain", "examples": 10}
    failure = fuzz(target, **options).failure
    assert (failure.kind, failure.case.size, failure.depends_on) == ("used up its input", 1, None)
    assert fuzz(target, replay=failure.instance, **options).failure.kind == failure.kind
    allowed = fuzz(target, may_change_input=True, **options)
    assert allowed.passed and "changes its arguments" in allowed.verdict


def test_used_up_arguments_hide_no_wrong_answer_and_a_harmless_change_is_only_noted():
    def wrong_for_three(lists):
        return empties_the_lists(lists)[:: -1 if len(lists) == 3 else 1]

    def adds_a_key(form):
        return Serial()(form.setdefault("groups", {}) or form)

    assert fuzz(wrong_for_three, lists=True, examples=30).failure.kind == "serial-rule"
    report = fuzz(adds_a_key, domain="plain", examples=10)
    assert report.passed and "changes its arguments" in report.verdict
    assert "changes" not in fuzz(Serial(), domain="plain", examples=10).verdict


def stops_at_the_end_of_her_list(form):
    names = list(form["objects"])
    lists = [[names.index(o) for o in ranking] for ranking in form["preferences"].values()]
    table = eat(lists, form["objects"].values())
    return {a: dict(zip(names, row)) for a, row in zip(form["preferences"], table)}  # noqa: B905


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize(
    ("target", "options"),
    [
        (stops_at_the_end_of_her_list, {"domain": "incomplete"}),
        (stops_at_the_end_of_her_list, {"domain": "incomplete,rectangular,supplies"}),
        (eat, {"lists": True, "arguments": "preferences,supplies", "domain": "incomplete"}),
    ],
)
def test_right_code_that_leaves_agents_unassigned_gets_that_hint(target, options, seed):
    failure = fuzz(target, examples=40, seed=seed, **options).failure
    assert failure.hints[0].endswith("unassigned=True")


def test_a_target_with_a_later_fault_gets_a_note_and_no_hint():
    def wrong_for_seven(lists):
        return on_lists(lists)[:: -1 if len(lists) >= 7 else 1]

    failure = fuzz(wrong_for_seven, matrix=True, first_rank=0, domain="plain").failure
    assert not failure.hints and failure.notes[0].startswith("With lists=True")
