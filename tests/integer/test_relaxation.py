"""The smallest change that lets a whole assignment be feasible, against brute force."""

from collections import Counter
from fractions import Fraction as F
from random import Random

import pytest

from checkers import read_instance, verify
from csr_exact import InfeasibleError, solve
from csr_exact.rule.conflict import with_flex
from csr_exact.views.conflict import conflict_view
from tests import dishonest
from tests.support import edited
from tests.whole_twins import feasible_assignments, misses, random_form

CHOIR = {
    "objects": {"choir": 9},
    "preferences": {name: ["choir"] for name in ("x", "y", "z")},
    "constraints": [{"name": "a choir", "objects": ["choir"], "min": 8, "or_zero": True}],
}


def refutation(form):
    with pytest.raises(InfeasibleError) as caught:
        solve(form)
    return caught.value.certificate


def least_total(form, *, supplies):
    free = form | {"constraints": []}
    if supplies:
        free["objects"] = dict.fromkeys(form["objects"], 99)
    totals = (sum(misses(form, each).values()) for each in feasible_assignments(free))
    return min(totals, default=None)


def check_truth(certificate):
    fact = verify(certificate).record.fact("relaxation")
    form = certificate["instance"]
    if fact and fact.holds and "moving" in fact.relative_to:
        supplies = "supplies" in fact.relative_to["moving"]
        assert sum(map(F, fact.witness.values())) == least_total(form, supplies=supplies)
        assert misses(form, certificate["relaxation"]["assignment"]) == {
            label: F(amount) for label, amount in fact.witness.items()
        }
    return fact


def infeasible_forms(random, count):
    while count:
        form = random_form(random, or_zero=True, demand=random.choice([1, 1, 2]))
        del form["outside"]
        form["ex_post"] = True
        if not feasible_assignments(form):
            count -= 1
            yield form


@pytest.mark.parametrize("count", [25, pytest.param(600, marks=pytest.mark.slow)])
def test_the_change_is_the_smallest(count):
    seen = Counter()
    for form in infeasible_forms(Random(0), count):
        fact = check_truth(refutation(form))
        assert bool(fact and fact.holds) == (least_total(form, supplies=True) is not None)
        if fact:
            moves_supplies = "supplies" in fact.relative_to["moving"]
            assert moves_supplies == (least_total(form, supplies=False) is None)
            seen[moves_supplies] += 1
    assert seen[True] and seen[False]


def test_forged_changes_that_verify_are_true():
    random = Random(1)
    honest = [refutation(form) for form in (CHOIR, *infeasible_forms(random, 6))]
    counts = Counter()
    for forged in dishonest.forgeries(honest, random, 3 * dishonest.ROUNDS):
        counts[is_valid := verify(forged).valid] += 1
        if is_valid:
            check_truth(forged)
    assert counts[True] and counts[False]


def test_a_minimum_is_lowered_from_what_was_written():
    (change,) = conflict_view(verify(refutation(CHOIR)).record).changes
    assert (change.label, change.old, change.new) == ("min: a choir", "8", "3")


def test_a_larger_change_is_not_called_the_smallest():
    form = CHOIR | {"outside": "home"}
    form["constraints"] = [*CHOIR["constraints"], {"name": "two", "objects": ["choir"], "min": 2}]
    certificate = refutation(form)
    assert verify(certificate).record.fact("relaxation").witness == {"min: two": "2"}
    forged = edited(certificate, ["relaxation", "assignment"], dict.fromkeys("xyz", "choir"))
    assert not verify(forged)
    unproved = verify(edited(forged, ["relaxation", "tree"], ...))
    assert unproved.record.holds("relaxation") is None and "less may do" in str(unproved)


@pytest.mark.parametrize(("limit", "is_mended"), [(5, True), (4, False)])
def test_a_change_keeps_within_stated_limits(limit, is_mended):
    certificate = refutation(with_flex(read_instance(CHOIR), {"min: a choir": limit}))
    assert verify(certificate).record.holds("relaxation") is is_mended
    assert not verify(edited(certificate, ["relaxation", "limits", "min: a choir"], 9 - limit))
