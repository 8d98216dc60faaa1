"""A dishonest prover for `near-rule`: whatever verifies must be true by brute force."""

from collections import Counter
from fractions import Fraction as F
from random import Random

import pytest

from checkers import verify
from csr_exact import UndecidedError, lottery, plan_draw, solve
from csr_exact.integer.herding import Herding
from tests import dishonest, support
from tests.checkers.test_dishonest_lotteries import resealed
from tests.integer.test_near import call, true_shortfall
from tests.support import edited, example
from tests.whole_twins import feasible_assignments, flat_shares, is_lottery_over, listed_form

FORMS = [call([3, 5, 7, 9], 13), call([4, 5, 7, 9], 13), call([3, 5, 5, 7], 11), example("jury")]


def give_up(*_):
    raise UndecidedError("enough")


@pytest.fixture(scope="module")
def honest():
    """Near answers from a search that is cut short. So small a case is otherwise exact."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Herding, "improvements", give_up)
        made = [make(form, within="1/2") for form in FORMS for make in (solve, lottery, plan_draw)]
    certificates = [result.certificate for result in made if "ideal" in result.certificate]
    assert len(certificates) > 6
    return certificates


def check_truth(certificate, fact):
    form, allocation = certificate["instance"], certificate["allocation"]
    assert is_lottery_over(form, allocation, feasible_assignments(form))
    assert F(fact.witness["shortfall"]) == true_shortfall(certificate)
    ideal = certificate["ideal"]["allocation"]
    best = solve(listed_form(form)).allocation
    assert sorted(flat_shares(form, ideal)) >= sorted(flat_shares(form, best))
    due, given = support.all_shares(form, ideal), support.all_shares(form, allocation)
    left_out = [a for a in due if any(g == 0 < d for g, d in zip(given[a], due[a], strict=True))]
    assert fact.witness["without_chance"] == left_out


def test_forgeries_that_verify_are_true(honest):
    random, counts, seen = Random(0), Counter(), []
    moved = [
        first | {key: second[key]}
        for first in honest
        for second in random.sample(honest, 2)
        for key in ("instance", "ideal", "kind")
    ]
    for forged in [*honest, *moved, *dishonest.forgeries(honest, random, 10 * dishonest.ROUNDS)]:
        verdict = verify(certificate := resealed(forged))
        counts[verdict.valid] += 1
        if verdict.valid and "ideal" in certificate and certificate not in seen:
            seen.append(certificate)
            assert not verify(certificate, require="serial-rule")
            check_truth(certificate, verdict.record.fact("near-rule"))
    assert counts[True] > 10 and counts[False] > 100


def with_outcomes(certificate, *chosen):
    """The same ideal, and equal chances of these sets of winners."""
    agents, weight = certificate["instance"]["preferences"], F(1, len(chosen))
    outcomes = [{a: "grant" if a in winners else "none" for a in agents} for winners in chosen]
    chances = {a: Counter(outcome[a] for outcome in outcomes) for a in agents}
    return certificate | {
        "allocation": {a: {o: str(n * weight) for o, n in chances[a].items()} for a in agents},
        "lottery": [{"weight": str(weight), "assignment": outcome} for outcome in outcomes],
    }


def test_those_without_a_chance_are_counted(honest):
    verdict = verify(with_outcomes(honest[0], {"p0", "p1"}))
    assert verdict.record.fact("near-rule").witness["without_chance"] == ["p2", "p3"]
    assert "for 2 agents" in str(verdict)


def test_the_lottery_cannot_be_its_own_ideal(honest):
    poor = with_outcomes(honest[0], {"p0"})
    assert not verify(edited(poor, ["ideal", "allocation"], poor["allocation"]))
    assert not verify(poor | {"steps": poor["ideal"]["steps"]})


def test_no_outcome_may_break_a_constraint_even_without_ex_post(honest):
    over = with_outcomes(edited(honest[0], ["instance", "ex_post"], ...), {"p2", "p3"}, set())
    over["lottery"][0]["violations"] = {"max: money": 3}
    assert "no outcome may break anything" in verify(over).message
    linear = solve(over["instance"]).certificate
    broken = lottery(over["instance"]).certificate
    assert broken["allocation"] == linear["allocation"]
    assert "may break" in verify(broken | {"kind": "ex-post-rule"}).message


def test_identical_agents_must_have_the_same_shares(honest):
    twins = next(c for c in honest if c["instance"] == FORMS[2] and c["kind"] == "near-rule")
    assert verify(with_outcomes(twins, {"p1"}, {"p2"}))
    assert "identical" in verify(with_outcomes(twins, {"p1"})).message
