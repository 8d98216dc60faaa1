"""What is known of the well-known mechanisms at every size, and where it applies.

An entry says no more than its source, or than a line of argument that docs/theorems.md gives. The
tests check each one against a table, on every kind of setting for which it can be cited.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from checkers import Instance
from checkers.properties.axioms import INCENTIVES, JOINT, WASTE
from checkers.properties.pareto import efficient_is_ex_post_efficient
from csr_exact.theorems.question import Question


def _is_linear(setting: Instance) -> bool:
    """The paper's model: unit demand, under linear constraints that do not depend on rankings."""
    plain = setting.demand == 1 and not setting.extensions and not setting.permitted
    return plain and "endowments" not in setting.source


def _has_only_supplies(setting: Instance) -> bool:
    return _is_linear(setting) and efficient_is_ex_post_efficient(setting)


def _has_no_outside(setting: Instance) -> bool:
    return _has_only_supplies(setting) and setting.outside is None


def _is_square(setting: Instance) -> bool:
    """As many objects as agents, in one copy each."""
    return _has_no_outside(setting) and setting.supplies == (1,) * len(setting.agents)


class Theorem(NamedTuple):
    mechanism: str
    kinds: tuple[str, ...]
    applies: Callable[[Instance], bool]
    axioms: frozenset[str]
    source: str


_STRICT = ("strict", "single-peaked")
_ALL = ("strict", "single-peaked", "dichotomous", "ties")
_SYMMETRIC = frozenset({"equal-treatment", "anonymous", "neutral"})
_ENVY_FREE = _SYMMETRIC | {"envy-free", "same-type-envy-free", "weakly-envy-free", "equal-division"}
_EFFICIENT = frozenset({"efficient", "ex-post-efficient", *WASTE})
_SERIAL = _ENVY_FREE | _EFFICIENT
_RANDOM_PRIORITY = _SYMMETRIC | {"ex-post-efficient", "unanimous", "equal-division", *INCENTIVES}
_DEFINITION = "its definition (see docs/theorems.md)"
THEOREMS = (
    Theorem(
        "serial-rule",
        _ALL,
        _is_linear,
        _SYMMETRIC | {"efficient", "same-type-envy-free", *WASTE},
        "Shende's Theorems 1 and 2",
    ),
    Theorem(
        "serial-rule",
        _ALL,
        _has_only_supplies,
        _SERIAL,
        "Shende's Theorems 1 and 2, which extend Katta and Sethuraman (2006)",
    ),
    Theorem(
        "serial-rule",
        _STRICT,
        _is_square,
        _SERIAL | {"weakly-strategyproof", "upper-invariant", "bounded-invariant"},
        "Bogomolnaia and Moulin (2001), Kesten, Kurino and Ünver (2011), and Bogomolnaia and Heo "
        "(2012)",
    ),
    # An outside option would be a third class, below the objects that are not liked.
    Theorem(
        "serial-rule",
        ("dichotomous",),
        _has_no_outside,
        _SERIAL | {*INCENTIVES},
        "Bogomolnaia and Moulin (2004)",
    ),
    Theorem(
        "random-priority",
        _STRICT,
        _is_square,
        _RANDOM_PRIORITY | {"weakly-envy-free", "non-wasteful"},
        "Bogomolnaia and Moulin (2001)",
    ),
    Theorem("random-priority", _ALL, _has_only_supplies, _RANDOM_PRIORITY, _DEFINITION),
    Theorem(
        "serial-dictatorship",
        _ALL,
        _has_only_supplies,
        _EFFICIENT | {"neutral", *INCENTIVES},
        _DEFINITION,
    ),
    Theorem(
        "serial-dictatorship",
        _STRICT,
        _has_only_supplies,
        _EFFICIENT | {"neutral", *INCENTIVES, *JOINT},
        _DEFINITION,
    ),
    Theorem("equal-division", _ALL, _has_only_supplies, _ENVY_FREE | {*INCENTIVES}, _DEFINITION),
)


def theorems_for(question: Question) -> Iterator[Theorem]:
    """Those that answer the question, if its setting is feasible."""
    if question.domain is None:
        return
    for theorem in THEOREMS:
        covers = question.domain.kind in theorem.kinds and theorem.axioms >= {*question.names}
        if covers and theorem.applies(question.setting):
            yield theorem
