"""What a user writes an axiom with: unknown allocations, sums of their cells, and comparisons."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import chain, product
from numbers import Rational
from typing import Any

from checkers import InputError, Instance
from checkers.core import limits, shapes
from checkers.core.errors import quote
from checkers.core.rationals import Number
from checkers.linear.cases import Alternative, Linear, Terms, combine
from checkers.properties.conditions import may_hold
from checkers.properties.renaming import Profile
from csr_exact.messages import fuzzing as texts

MOST_ALTERNATIVES = 10_000


def _number(value: object) -> Number:
    if isinstance(value, Sum):
        raise InputError(texts.NOT_LINEAR())
    if not isinstance(value, Rational):
        raise InputError(texts.NOT_EXACT_NUMBER(value=repr(value)))
    top = int(value.numerator)
    bottom = int(value.denominator)
    return top if bottom == 1 else Fraction(top, bottom)


def _negations(statement: Linear) -> list[Alternative]:
    terms, relation, bound = statement
    above = Linear(combine([(-1, terms)]), "<=" if relation == "<" else "<", -bound)
    return [[above], [Linear(terms, "<", bound)]] if relation == "=" else [[above]]


class Requirement:
    """A comparison, or several joined by `|` (or), `&` (and) and `~` (not)."""

    def __init__(self, alternatives: Sequence[Alternative]) -> None:
        self.alternatives = alternatives if all(alternatives) else [[]]

    @staticmethod
    def of(value: object) -> "Requirement":
        if isinstance(value, bool):
            return Requirement([[]] if value else [])
        if not isinstance(value, Requirement):
            kind = "a sum" if isinstance(value, Sum) else quote(repr(value))
            raise InputError(texts.NO_COMPARISON(kind=kind))
        return value

    def __or__(self, other: object) -> "Requirement":
        return Requirement([*self.alternatives, *Requirement.of(other).alternatives])

    def __and__(self, other: object) -> "Requirement":
        theirs = Requirement.of(other).alternatives
        count = len(self.alternatives) * len(theirs)
        limits.enforce(count, MOST_ALTERNATIVES, "the count of alternatives in one condition")
        return Requirement([[*a, *b] for a, b in product(self.alternatives, theirs)])

    __ror__ = __or__
    __rand__ = __and__

    def __invert__(self) -> "Requirement":
        result = Requirement.of(True)
        for alternative in self.alternatives:
            result &= Requirement([*chain.from_iterable(map(_negations, alternative))])
        return result

    def __bool__(self) -> bool:
        raise InputError(texts.NO_TRUTH_VALUE())


class Sum:
    """A linear expression in unknown probabilities."""

    def __init__(self, terms: Terms, constant: Number = 0) -> None:
        self.terms = terms
        self.constant = constant

    def __add__(self, other: object) -> "Sum":
        if not isinstance(other, Sum):
            return Sum(self.terms, self.constant + _number(other))
        return Sum(combine([(1, self.terms), (1, other.terms)]), self.constant + other.constant)

    def __mul__(self, other: object) -> "Sum":
        factor = _number(other)
        return Sum(combine([(factor, self.terms)]), factor * self.constant)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Sum":
        return self * -1

    def __sub__(self, other: object) -> "Sum":
        return self + (-other if isinstance(other, Sum) else -_number(other))

    def __rsub__(self, other: object) -> "Sum":
        return -self + other

    def __truediv__(self, other: object) -> "Sum":
        return self * (1 / Fraction(_number(other)))

    def _to_zero(self, relation: Any) -> Requirement:
        statement = Linear({v: c for v, c in self.terms.items() if c}, relation, -self.constant)
        if not statement.terms:
            return Requirement.of(may_hold(statement, {}, 1, 0))
        return Requirement([[statement]])

    def __le__(self, other: object) -> Requirement:
        return (self - other)._to_zero("<=")

    def __lt__(self, other: object) -> Requirement:
        return (self - other)._to_zero("<")

    def __ge__(self, other: object) -> Requirement:
        return (-self + other)._to_zero("<=")

    def __gt__(self, other: object) -> Requirement:
        return (-self + other)._to_zero("<")

    def __eq__(self, other: object) -> Requirement:  # type: ignore[override]
        return (self - other)._to_zero("=")

    def __ne__(self, other: object) -> Requirement:  # type: ignore[override]
        return ~(self == other)

    def __bool__(self) -> bool:
        return bool(Requirement([]))

    def __or__(self, other: object) -> Requirement:
        return Requirement.of(self)

    __ror__ = __and__ = __rand__ = __or__


class Reports:
    """The profiles that an axiom may look at. This class has only the one of its instance."""

    def __init__(self, instance: Instance) -> None:
        self.setting = instance

    def at(self, _profile: Profile, /) -> Instance:
        return self.setting

    def related(self, _profile: Profile, _agent: int | None, /) -> Iterable[Profile]:
        """Those that differ in this agent's report alone; with None, all others."""
        raise InputError(texts.COMPARES_PROFILES())

    def changed(self, profile: Profile, _rankings: Mapping[str, Any], /) -> Profile | None:
        """The profile with these agents' reports replaced, or None if there is no such profile."""
        return next(iter(self.related(profile, None)))


class Unknown:
    """The allocation at one profile, as an axiom of your own is given it.

    `x[i, a]` is agent i's probability of object a, and `x[i, objects]` is that of any of several.
    Agents and objects go by their names. The axiom yields comparisons of sums of these.

    Attributes:
        agents: Their names.
        objects: Likewise, with any outside option last.
        outside: The outside option's name, or None.
        instance: The `Instance` at this profile.

    >>> import csr_exact
    >>> def favours_the_first(x):
    ...     yield x["1", x.ranking("1")[0]] == 1
    >>> csr_exact.exists([favours_the_first, "envy-free"], agents=2, objects=2)
    <Existence: NO>
    """

    def __init__(self, reports: Reports, profile: Profile) -> None:
        self._reports = reports
        self._profile = profile
        setting = reports.setting
        self.agents = setting.agents
        self.objects = setting.objects
        self.outside = None if setting.outside is None else setting.objects[setting.outside]

    @cached_property
    def instance(self) -> Instance:
        return self._reports.at(self._profile)

    def _agent(self, name: object) -> int:
        return shapes.lookup(self._reports.setting.agent_index, name, "agents", "agent")

    def _item(self, name: object) -> int:
        return shapes.lookup(self._reports.setting.object_index, name, "objects", "object")

    def __getitem__(self, key: tuple[str, str | Iterable[str]]) -> Sum:
        if not isinstance(key, tuple) or len(key) != 2:
            raise InputError(texts.BAD_CELL())
        agent = self._agent(key[0])
        names = key[1]
        several = [names] if isinstance(names, str) or not isinstance(names, Iterable) else names
        return Sum({(self._profile, agent, self._item(name)): 1 for name in several})

    def ranking(self, agent: str) -> list[list[str]]:
        """An agent's ranking.

        Args:
            agent: Her name.

        Returns:
            Her indifference classes, best first, each as a list of objects.

        >>> def first_choices(x):
        ...     return [x[i, x.ranking(i)[0]] == 1 for i in x.agents]
        """
        return [[self.objects[o] for o in tie] for tie in self.instance.classes(self._agent(agent))]

    def top(self, agent: str, item: str) -> list[str]:
        """The top set that ends with an object.

        Args:
            agent: Her name.
            item: The object's name.

        Returns:
            The objects that she likes at least as much, best first.

        >>> def individually_rational(x):
        ...     return [x[i, x.top(i, x.outside)] == 1 for i in x.agents]
        """
        top: list[str] = []
        self._item(item)
        for tie in self.ranking(agent):
            top += tie
            if item in tie:
                break
        return top

    def misreports(self, agent: str) -> Iterator["Unknown"]:
        """Where one agent reports something else.

        Args:
            agent: Her name.

        Returns:
            The allocation at each profile that differs in her ranking alone.

        >>> def deaf_to_the_first(x):
        ...     return [x["2", "a"] == y["2", "a"] for y in x.misreports("1")]
        """
        others = self._reports.related(self._profile, self._agent(agent))
        return (Unknown(self._reports, other) for other in others)

    def others(self) -> Iterator["Unknown"]:
        """Where anyone reports something else.

        Returns:
            The allocation at each other profile.

        >>> def constant(x):
        ...     return [x["1", "a"] == y["1", "a"] for y in x.others()]
        """
        others = self._reports.related(self._profile, None)
        return (Unknown(self._reports, other) for other in others)

    def reporting(self, rankings: Mapping[str, Any]) -> "Unknown | None":
        """Where some agents report these rankings.

        Args:
            rankings: By agent, a ranking as `ranking` gives it or as in an instance.

        Returns:
            The allocation at that profile, or None if the domain does not have it.

        >>> def no_gain_by_copying(x):
        ...     if y := x.reporting({"1": x.ranking("2")}):
        ...         yield y["1", x.ranking("1")[0]] <= x["1", x.ranking("1")[0]]
        """
        shapes.record(rankings, "reporting", (), self.agents)
        other = self._reports.changed(self._profile, rankings)
        return None if other is None else Unknown(self._reports, other)
