"""A property that no instance put to the test does not pass."""

import pytest

from csr_exact import Domain, fuzz, mechanisms


@pytest.mark.parametrize(
    ("name", "target", "domain"),
    [
        ("stable", mechanisms.serial_dictatorship, Domain.of("plain", without="priorities")),
        ("envy-free", mechanisms.serial_rule, Domain.of("rectangular", agents=1)),
        ("equal-treatment", mechanisms.serial_rule, Domain.of("rectangular", agents=1)),
    ],
)
def test_an_untested_property_is_inconclusive(name, target, domain):
    report = fuzz(target, domain=domain, require=name, examples=8)
    assert report.inconclusive and f"no instance put {name} to the test" in report.verdict


def test_a_tested_property_passes():
    required = "envy-free,equal-treatment,unanimous,non-wasteful"
    assert fuzz(mechanisms.serial_rule, domain="plain", require=required, examples=20).passed
