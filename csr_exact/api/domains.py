"""Domains of instances for the front ends, and the conformance suite."""

from collections.abc import Iterator
from itertools import islice

from checkers import InputError
from checkers.core.rationals import number_text
from csr_exact.api.solving import solve
from csr_exact.certificates import Json
from csr_exact.generators.domain import ALL_FEATURES, CONSTRAINED, Domain
from csr_exact.generators.generator import seeded_instances
from csr_exact.messages import fuzzing as texts
from csr_exact.rule.eating import Progress
from csr_exact.rule.solver import InfeasibleError


def feature_meanings() -> dict[str, str]:
    return dict(ALL_FEATURES)


def left_out_by(*, strict: bool, square: bool, unconstrained: bool) -> list[str]:
    """The features that these shorthands leave out."""
    features = []
    if strict:
        features.append("ties")
    if square:
        features += ["rectangular", "supplies", "outside"]
    if unconstrained:
        features += [*CONSTRAINED, "incomplete"]
    return features


def _solved(domain: Domain, seed: str, examples: int, progress: Progress | None) -> Iterator[Json]:
    for count, (form, _) in enumerate(islice(seeded_instances(domain, seed), examples)):
        try:
            shares = solve(form).shares
        except InfeasibleError:
            yield {"instance": form, "shares": None}
        else:
            texts_by_agent = {agent: list(map(number_text, row)) for agent, row in shares.items()}
            yield {"instance": form, "shares": texts_by_agent}
        if progress is not None:
            progress(count / examples)


def suite_cases(
    domain: Domain, seed: str, examples: int, progress: Progress | None = None
) -> Iterator[Json]:
    """Instances, each with the rule's verified shares, or with None if it is infeasible."""
    if examples < 1:
        raise InputError(texts.BAD_EXAMPLES())
    return _solved(domain, seed, examples, progress)
