"""Mechanisms to compare. Each maps an instance to `{agent: {object: Fraction}}`."""

from checkers.core.errors import LimitError
from checkers.theorems import mechanisms as defined
from checkers.theorems.mechanisms import Named
from csr_exact.budget import Budget
from csr_exact.catalogue.entries import CATALOGUE, exact_outcome, run_mechanism
from csr_exact.catalogue.outcome import MechanismResult
from csr_exact.formats.loading import Source, load_instance
from csr_exact.generators import mechanisms
from csr_exact.rule.solver import solve_instance

__all__ = [
    "boston",
    "deferred_acceptance",
    "equal_division",
    "extended_ps",
    "least_rank_sum",
    "names",
    "random_priority",
    "run",
    "serial_dictatorship",
    "serial_rule",
    "top_trading_cycles",
]


def serial_rule(source: Source) -> Named:
    """The Constrained Serial Rule.

    Args:
        source: The instance: a path, a mapping in the JSON form, or an `Instance`.

    Returns:
        The allocation, as `{agent: {object: Fraction}}`.

    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
    >>> serial_rule(two)["x"]
    {'a': Fraction(1, 2), 'b': Fraction(1, 2)}
    """
    return solve_instance(load_instance(source)).allocation


def extended_ps(source: Source) -> Named:
    """Katta and Sethuraman's extended probabilistic serial, for unconstrained instances.

    Args:
        source: The instance: a path, a mapping in the JSON form, or an `Instance`.

    Returns:
        The allocation, as `{agent: {object: Fraction}}`.

    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
    >>> extended_ps(two)["x"]
    {'a': Fraction(1, 2), 'b': Fraction(1, 2)}
    """
    return mechanisms.extended_ps(load_instance(source))


def random_priority(source: Source) -> Named:
    """In a random order, each agent keeps the feasible assignments that are best for her.

    Those that are left at the end are equally good for all, and one is drawn uniformly. Tiers
    choose in order, and within a tier the chance of being next is in proportion to speed.

    Args:
        source: The instance: a path, a mapping in the JSON form, or an `Instance`.

    Returns:
        The allocation, as `{agent: {object: Fraction}}`.

    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
    >>> random_priority(two)["x"]
    {'a': Fraction(1, 2), 'b': Fraction(1, 2)}
    """
    return defined.random_priority(load_instance(source))


def serial_dictatorship(source: Source) -> Named:
    """As `random_priority`, but the agents of each tier choose in the order of their listing.

    Args:
        source: The instance: a path, a mapping in the JSON form, or an `Instance`.

    Returns:
        The allocation, as `{agent: {object: Fraction}}`.

    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
    >>> serial_dictatorship(two)["x"]
    {'a': Fraction(1, 1)}
    """
    instance = load_instance(source)
    try:
        return defined.serial_dictatorship(instance)
    except LimitError:
        return exact_outcome("serial-dictatorship", instance)


def equal_division(source: Source) -> Named:
    """Each agent takes the best from her own part of every supply. Constraints are ignored.

    Args:
        source: The instance: a path, a mapping in the JSON form, or an `Instance`.

    Returns:
        The allocation, as `{agent: {object: Fraction}}`.

    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
    >>> equal_division(two)["x"]
    {'a': Fraction(1, 2), 'b': Fraction(1, 2)}
    """
    return defined.equal_division(load_instance(source))


def deferred_acceptance(source: Source) -> Named:
    """Applicant-proposing deferred acceptance. One random order breaks ties in the priorities.

    Args:
        source: The instance: a path, a mapping in the JSON form, or an `Instance`.

    Returns:
        The exact allocation, as `{agent: {object: Fraction}}`. For an estimate, use `run`.

    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a", "b"], "y": ["a", "b"]}}
    >>> deferred_acceptance(two | {"priorities": {"a": ["y"]}})["y"]
    {'a': Fraction(1, 1)}
    """
    return exact_outcome("deferred-acceptance", load_instance(source))


def boston(source: Source) -> Named:
    """Immediate acceptance: first choices are served for good, then second choices, and so on.

    Args:
        source: The instance: a path, a mapping in the JSON form, or an `Instance`.

    Returns:
        The exact allocation, as `{agent: {object: Fraction}}`. For an estimate, use `run`.

    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a", "b"], "y": ["a", "b"]}}
    >>> boston(two | {"priorities": {"a": ["y"]}})["y"]
    {'a': Fraction(1, 1)}
    """
    return exact_outcome("boston", load_instance(source))


def top_trading_cycles(source: Source) -> Named:
    """Top trading cycles, on the endowments and then the priorities.

    Args:
        source: The instance: a path, a mapping in the JSON form, or an `Instance`.

    Returns:
        The exact allocation, as `{agent: {object: Fraction}}`. For an estimate, use `run`.

    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a", "b"], "y": ["a", "b"]}}
    >>> top_trading_cycles(two | {"endowments": {"x": "b", "y": "a"}})["y"]
    {'a': Fraction(1, 1)}
    """
    return exact_outcome("top-trading-cycles", load_instance(source))


def least_rank_sum(source: Source) -> Named:
    """One assignment that places as many as possible, and then has the least sum of ranks.

    Args:
        source: The instance: a path, a mapping in the JSON form, or an `Instance`.

    Returns:
        The exact allocation, as `{agent: {object: Fraction}}`. For an estimate, use `run`.

    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a", "b"], "y": ["a", "b"]}}
    >>> least_rank_sum(two | {"forbidden": {"x": ["a"]}})["y"]
    {'a': Fraction(1, 1)}
    """
    return exact_outcome("least-rank-sum", load_instance(source))


def run(
    name: str,
    source: Source,
    *,
    seed: int | str = 0,
    samples: int | None = None,
    budget: Budget = None,
) -> MechanismResult:
    """Run any mechanism of the catalogue, at any size.

    The chances are exact where that is cheap, and otherwise estimated from draws.

    Args:
        name: One of `names()`, such as "random-priority".
        source: The instance: a path, a mapping in the JSON form, or an `Instance`.
        seed: The same seed gives the same estimate.
        samples: Estimate from so many draws. By default, the size of the instance decides.
        budget: The seconds that it may take. The default is 120.

    Returns:
        A `MechanismResult`. If the mechanism cannot honour some constraint, it raises an
        `InputError` that names it.

    >>> many = {"objects": {"a": 10}, "outside": "none"}
    >>> many["preferences"] = {f"pupil {n}": ["a"] for n in range(40)}
    >>> result = run("random-priority", many, samples=400)
    >>> result, result.error
    (<MechanismResult: random-priority, estimated from 400 draws>, 0.049)
    """
    return run_mechanism(name, load_instance(source), seed=seed, samples=samples, budget=budget)


def names() -> dict[str, str]:
    """List the catalogue.

    Returns:
        For each mechanism's name, the constraints that it honours.

    >>> names()["deferred-acceptance"]
    'ceilings that nest, forbidden objects and priorities'
    """
    return {name: entry.honours for name, entry in CATALOGUE.items()}
