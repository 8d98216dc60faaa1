"""A written proof states a user's own axiom in words, and shows the conditions that it uses."""

import csr_exact


def first_gets_less(x):
    """Agent 1 has at most 1/4 of each object, and so 25% at best."""
    for item in x.objects:
        yield 4 * x["1", item] <= 1


def test_the_theorem_has_the_description_and_the_proof_has_the_inequalities():
    result = csr_exact.exists([first_gets_less], agents=2, objects=2, strict=True)
    text = " ".join(result.proof().split())
    assert text.startswith("Axiom (first gets less). Agent 1 has at most 1/4 of each object")
    theorem, _, proof = text.partition("Theorem.")[2].partition("Proof.")
    assert "meets the axiom (first gets less)" in theorem
    assert "4 x1(1, a) <= 1" in proof or "x1(1, a) <= 1/4" in proof
    assert "first_gets_less" not in theorem + proof and "digest" not in theorem + proof
    assert r"25\% at best" in result.proof(latex=True)
