"""A mechanism's outcome on one instance, and all the outcomes that differ from it only in ties."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeVar, overload

from checkers import InputError, Instance
from checkers.core.errors import FalseClaimError, quote
from checkers.core.rationals import Number
from checkers.linear.duality import Program
from checkers.model.allocation import read_allocation, shares
from checkers.model.feasibility import row_slacks, violations
from checkers.model.instance import Tie
from checkers.rule.prices import price_lists
from checkers.rule.serial_rule import Steps, check_steps, read_steps
from checkers.theorems.mechanisms import equal_division, random_priority, serial_dictatorship
from csr_exact.auditing import precision
from csr_exact.auditing.auditor import audit_instance
from csr_exact.catalogue.entries import exact_outcome
from csr_exact.certificates import InternalError, Json, allocation_json
from csr_exact.exact import Table, to_fmpq
from csr_exact.generators import mechanisms, protocol
from csr_exact.messages import theory as texts
from csr_exact.rule.printed import PaperLP
from csr_exact.rule.solver import InfeasibleError, find_outcome, fractions_of
from csr_exact.simplex.lp import optimize

Function = Callable[..., Any]
F = TypeVar("F", bound=Function)


@overload
def symmetric(function: F, /) -> F: ...
@overload
def symmetric(*, agents: bool = True, objects: bool = True) -> Callable[[F], F]: ...
def symmetric(
    function: Function | None = None, /, *, agents: bool = True, objects: bool = True
) -> Any:
    """Declare that a claim or a mechanism treats all agents, or all objects, alike.

    `claim` then solves only one profile of each symmetry class, and not every profile. A
    mechanism's declaration is spot-checked, but a claim's is trusted. A claim sees only one split
    of each tie, so do not declare it symmetric if it reads single cells inside a tie.

    Args:
        function: the function, when this is used as `@symmetric` without brackets.
        agents: whether renaming the agents makes no difference.
        objects: whether renaming the objects makes no difference.

    Returns:
        The same function with a mark on it, or a decorator that marks one.

    >>> import csr_exact
    >>> @csr_exact.symmetric(objects=False)
    ... def shares_out_a(instance, allocation):
    ...     return sum(row["a"] for row in allocation.values()) == 1
    >>> result = csr_exact.claim(shares_out_a, agents=2, objects=2, strict=True)
    >>> result.holds, result.profiles, result.classes
    (True, 4, 3)
    """

    def mark(function: F) -> F:
        function.__dict__["csr_symmetry"] = (agents, objects)
        return function

    return mark if function is None else mark(function)


def symmetry_of(function: Function) -> tuple[bool, bool]:
    agents, objects = getattr(function, "csr_symmetry", (False, False))
    return agents, objects


def call(name: str, function: Function, instance: Instance, *more: object) -> Any:
    """Call the user's function, and report any error in it as bad input."""
    try:
        return function(instance, *more)
    except (InfeasibleError, InputError):
        raise
    except Exception as error:
        cause = quote(f"{type(error).__name__}: {error}")
        if "'Instance' object" in str(error):
            cause += " (the JSON form is instance.source)"
        raise InputError(
            texts.FUNCTION_RAISED(
                name=name, cause=cause, profile=ascii(instance.source["preferences"])
            )
        ) from None


@dataclass(frozen=True)
class Mechanism:
    name: str
    function: Function | None  # None for the rule itself
    symmetry: tuple[bool, bool]
    by_shares: bool  # it fixes the rule's shares, and leaves the split of a tie open


_BUILT_IN = (
    Mechanism("serial-rule", None, (True, True), True),
    Mechanism("extended-ps", mechanisms.extended_ps, (True, True), True),
    Mechanism("random-priority", random_priority, (True, True), False),
    Mechanism("serial-dictatorship", serial_dictatorship, (False, True), False),
    Mechanism("equal-division", equal_division, (True, True), False),
    # How these break ties may depend on names, so no renaming is taken for granted.
    *(
        Mechanism(name, partial(exact_outcome, name), (False, False), False)
        for name in ("deferred-acceptance", "boston", "top-trading-cycles", "least-rank-sum")
    ),
)
MECHANISMS = {mechanism.name: mechanism for mechanism in _BUILT_IN}


class Share(NamedTuple):
    """One agent's probability of some objects."""

    agent: int
    items: Collection[int]


class MechanismOutcome:
    def __init__(self, instance: Instance, mechanism: Mechanism) -> None:
        """Raises `InfeasibleError`. An outcome with the rule's shares is checked by its steps."""
        self.instance = instance
        self.mechanism = mechanism
        self.proof = find_outcome(instance)
        if mechanism.function is not None:
            answer = protocol.plain(call(mechanism.name, mechanism.function, instance))
            given: Json = {"allocation": protocol.read_answer(instance, answer)}
            with_steps = {**given, "steps": self.proof["steps"]}
            self.proof = with_steps if mechanism.by_shares else self._exact(given)
        self.allocation = read_allocation(instance, self.proof)
        self.violation: str | None = None
        if not mechanism.by_shares:
            broken = violations(instance, self.allocation, row_slacks(instance, self.allocation))
            self.violation = next((found.description for found in broken), None)
        else:
            try:
                check_steps(instance, self.allocation, self.steps)
            except FalseClaimError as error:
                raise InternalError(f"{error}, on {instance.source}") from None

    def _exact(self, given: Json) -> Json:
        """Turn doubles into the exact allocation that `audit` finds, with any lottery it needs."""
        read_allocation(self.instance, given)
        rounded = precision.decimal_places(precision.as_written(given["allocation"]))
        if not (rounded or self.instance.permitted):
            return given
        audit = audit_instance(self.instance, given, require=["feasible"], only_required=True)
        exact: Json = audit.certificate.get("exact", given)
        return exact

    @cached_property
    def steps(self) -> Steps:
        return read_steps(self.instance, self.proof["steps"])

    @cached_property
    def named(self) -> dict[str, dict[str, Fraction]]:
        """The allocation by names, with zeros, so that a user's claim can look up any cell."""
        zeros = dict.fromkeys(self.instance.objects, Fraction(0))
        given = fractions_of(self.proof["allocation"])
        return {agent: zeros | given.get(agent, {}) for agent in self.instance.agents}

    @cached_property
    def shares(self) -> list[list[Fraction]]:
        return list(shares(self.instance, self.allocation).values())

    @cached_property
    def portions(self) -> list[list[tuple[Tie, int]]]:
        """For each agent, sets of objects and how many units she has of each set.

        These amounts are the same however ties are split.
        """
        units = self.allocation.units
        portions: list[list[tuple[Tie, int]]] = [
            [((o,), u) for o, u in row.items()] for row in units
        ]
        tied = any(len(tie) > 1 for classes in self.instance.listed for tie in classes)
        if self.mechanism.by_shares and tied:
            for cohort, level, _ in price_lists(self.instance, self.steps.multipliers):
                for agent in cohort.members:
                    portions[agent] = [
                        (tuple(o for o in tie if level[o] == min(level[p] for p in tie)), mass)
                        for tie in self.instance.classes(agent)
                        if (mass := sum(units[agent].get(o, 0) for o in tie))
                    ]
        return portions

    def bounds(self, share: Share) -> tuple[int, int]:
        """A lower and an upper bound on the share over all splits of ties, in units."""
        least = most = 0
        for tie, units in self.portions[share.agent]:
            inside = sum(item in share.items for item in tie)
            if inside == len(tie):
                least += units
            if inside:
                most += units
        return least, most

    @cached_property
    def _lp(self) -> PaperLP:
        return PaperLP(self.instance)

    def split(
        self, goal: Sequence[Share], sign: int, rows: Iterable[tuple[Share, str, Number]] = ()
    ) -> tuple[Fraction, Json] | None:
        """Maximise (sign 1) or minimise (-1) a sum of shares over the splits that meet the rows.

        Returns that value and a proof of such an outcome, or None if there is no such split.
        """
        lp = self._lp
        promises = [(i, n, s) for i, own in enumerate(self.shares) for n, s in enumerate(own, 1)]
        limited = [(lp.indicator(*share), relation, bound) for share, relation, bound in rows]
        vectors = [lp.indicator(*share) for share in (Share(0, ()), *goal)]
        objective: list[Number] = [sum(column) for column in zip(*vectors, strict=True)]
        result = optimize(
            Program(sign > 0, objective, lp.feasible_rows(promises) + limited, frozenset())
        )
        if result.value is None or result.primal is None:
            return None
        table: Table = [{} for _ in self.instance.listed]
        for (agent, item), amount in zip(lp.cells, result.primal, strict=False):
            if amount:
                table[agent][item] = to_fmpq(amount)
        return result.value, {**allocation_json(self.instance, table), "steps": self.proof["steps"]}


def top_shares(instance: Instance, agent: int, holder: int) -> list[Share]:
    """The holder's shares of the agent's top 1, 2, ... classes."""
    shares = []
    top: frozenset[int] = frozenset()
    for tie in instance.classes(agent):
        top = top.union(tie)
        shares.append(Share(holder, top))
    return shares
