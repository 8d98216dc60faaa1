"""`derive_again`."""

from collections.abc import Callable, Iterable

from checkers import InputError, Record
from checkers.core.errors import FalseClaimError, quote, require
from checkers.properties.hypotheses import Stated
from csr_exact.generators.own_axioms import Derivation, Function, OwnAxiom, meaning
from csr_exact.messages import fuzzing as texts


def _check(stated: Stated, axiom: OwnAxiom, record: Record) -> None:
    assert record.instance, "hypotheses are about an instance"
    asked = record.evidence.get("asked")
    setting, domain = (asked.instance, asked.domain) if asked else (record.instance, None)
    derivation = Derivation([axiom], setting, domain)
    fact = record.fact(stated.name)
    given = {meaning(hypothesis): hypothesis.profiles[0] for hypothesis in stated.hypotheses}
    for profile in set(given.values()):
        for hypothesis in derivation.at(axiom, profile):
            given.pop(meaning(hypothesis), None)
    require(not given, f"{axiom.label} does not say all of {stated.words}")
    # What meets an axiom must meet all of it. What is refuted or forced needs only a part.
    if (fact and fact.holds) or record.fact("range"):
        listed = set(map(meaning, stated.hypotheses))
        whole = listed.issuperset(map(meaning, derivation.everywhere(axiom)))
        require(whole, f"{axiom.label} says more than {stated.words}")


def derive_again(*axioms: str | Function) -> Callable[[Record], Iterable[str]]:
    """Make `verify` check that a certificate's stated hypotheses are what your own code says.

    Only the code that you name here is run. Each function is compared with the hypotheses whose
    label ends in its name, and `require` may then name that label.

    Args:
        axioms: Functions, or their names as "MODULE:NAME".

    Returns:
        The value for the keyword `derive` of `verify`.

    >>> import csr_exact
    >>> def greedy(x):
    ...     return [x[i, x.ranking(i)[0]] == 1 for i in x.agents]
    >>> proof = csr_exact.exists(greedy, agents=2, objects=2).certificate
    >>> csr_exact.verify(proof, derive=derive_again(greedy)).valid
    True
    """
    own = {axiom.label.partition(":")[2]: axiom for axiom in map(OwnAxiom.load, axioms)}
    if len(own) < len(axioms):
        raise InputError(texts.DERIVE_TWICE())

    def derive(record: Record) -> list[str]:
        asked = record.evidence.get("asked")
        stated = asked.stated if asked else record.evidence.get("stated", {})
        labels = [label for label in stated if label.partition(":")[2] in own]
        for name in own.keys() - {label.partition(":")[2] for label in labels}:
            raise FalseClaimError(f"it states no hypotheses whose label ends in {quote(name)}")
        for label in labels:
            _check(stated[label], own[label.partition(":")[2]], record)
        return labels

    return derive
