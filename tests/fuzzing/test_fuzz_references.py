"""Code for other mechanisms, tested against a reference or for stability."""

import pytest

from checkers import InputError, verify
from csr_exact import Domain, fuzz, mechanisms
from tests.fuzzing import references as code

NUMBERS = {"lists": True, "arguments": "preferences,priorities,supplies", "unassigned": True}
RIGHT = [
    (code.deferred_acceptance, {"equals": "deferred-acceptance"}),
    (code.deferred_acceptance, {"require": "stable,deferred-acceptance,strategyproof"}),
    (code.by_numbers, {"equals": "deferred-acceptance", **NUMBERS}),
    (code.boston, {"equals": "boston"}),
    (code.housing, {"equals": "top-trading-cycles", "domain": "housing"}),
    (code.serial_dictatorship, {"equals": "serial-dictatorship"}),
    (code.every_order, {"equals": "random-priority", "domain": Domain.of(agents=4, objects=4)}),
    (mechanisms.least_rank_sum, {"equals": "least-rank-sum"}),
    (code.deferred_acceptance, {"equals": mechanisms.deferred_acceptance, "domain": "priorities"}),
]
SAMPLERS = [
    (code.random_order, {"equals": "random-priority", "sampler": True}),
    (code.by_lot, {"equals": "deferred-acceptance", "sampler": True}),
    (code.random_order, {"equals": code.every_order, "sampler": True, "domain": "plain"}),
]


@pytest.mark.parametrize(("target", "options"), RIGHT + SAMPLERS)
def test_right_code_passes(target, options):
    report = fuzz(target, examples=14, **options)
    assert report.passed, report


@pytest.mark.slow
@pytest.mark.parametrize(("target", "options"), RIGHT + SAMPLERS[:2])
def test_right_code_passes_on_twenty_seeds(target, options):
    for seed in range(1, 21):
        report = fuzz(target, examples=40, seed=seed, **options)
        assert report.passed, report


@pytest.mark.parametrize(
    ("target", "options", "kind"),
    [
        (code.boston, {"require": "stable", "domain": "plain"}, "stable"),
        (code.without_lottery, {"equals": "deferred-acceptance"}, "equals"),
        (code.deferred_acceptance, {"equals": code.boston, "domain": "priorities"}, "equals"),
        (
            lambda form: form["endowments"],
            {"equals": "top-trading-cycles", "domain": "plain"},
            "equals",
        ),
        (
            mechanisms.serial_dictatorship,
            {"equals": "least-rank-sum", "domain": "plain"},
            "least-rank-sum",
        ),
    ],
)
def test_wrong_code_fails_on_a_small_instance(target, options, kind):
    failure = fuzz(target, examples=200, **options).failure
    assert failure.kind == kind and failure.case.size <= 3 and verify(failure.certificate).valid


@pytest.mark.thorough
def test_a_biased_shuffle_is_caught():
    report = fuzz(code.biased_order, sampler=True, equals="random-priority", examples=200)
    assert report.failure.kind == "frequencies" and report.failure.case.size <= 3
    assert "where random-priority gives" in str(report)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"equals": "bostn"}, 'did you mean "boston"'),
        ({"equals": "boston", "domain": "floors"}, "cannot be tried"),
        ({"require": "serial-rule", "domain": "priorities"}, "cannot be tried"),
        ({"equals": lambda form: 1 / 0}, "the reference failed"),
        ({"equals": code.random_order, "sampler": True, "domain": "plain"}, "different answers"),
    ],
)
def test_what_cannot_be_tested_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        fuzz(code.random_order, examples=30, **options)


def test_a_failure_against_a_reference_is_saved_and_replayed(cli):
    target = "--function", "tests.fuzzing.references:boston"
    run = cli("fuzz", *target, "--equals", "deferred-acceptance", "--keep-going", 0, "--json")
    assert run.status == 1 and "--equals=deferred-acceptance" in run.json["replay"]
    again = cli("fuzz", *target, "--equals", "deferred-acceptance", "--replay", run.json["saved"])
    assert again.status == 1 and "Expected, by deferred-acceptance" in again.out
