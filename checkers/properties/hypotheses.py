"""Stated hypotheses: conditions that a certificate spells out, in place of naming an axiom.

They come from a user's own code, which the verifier never runs. So their name, MODULE:NAME, is only
a label. A verdict calls them hypotheses, and gives the digest of what they say.

A name has a list of groups. A group has some `profiles`, unless the question is about one instance,
and `conditions` on the allocations at those. A condition is a list of alternatives, of which one
must hold, and an alternative is a list of statements, which must all hold. A statement is
`[terms, relation, bound]`, and a term is `[profile, agent, object, coefficient]`, in which
`profile` counts from 1 within the group.
"""

import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from checkers.core import shapes
from checkers.core.errors import InputError, plural, quote
from checkers.core.jsonfile import digest
from checkers.core.rationals import read_number
from checkers.linear.cases import Linear, combine
from checkers.model.instance import Instance
from checkers.properties.conditions import Condition
from checkers.properties.renaming import Profile

ONE_INSTANCE: Profile = ()  # stands for the instance's own profile, where there is no domain
ProfileReader = Callable[[object, str], Profile]


class Hypothesis(NamedTuple):
    profiles: tuple[Profile, ...]
    condition: Condition  # on variables (position in `profiles`, agent, object)


class Stated(NamedTuple):
    """The hypotheses that bear one name."""

    name: str
    hypotheses: list[Hypothesis]
    sha256: str

    @property
    def words(self) -> str:
        count = plural(len(self.hypotheses), "stated hypothesis", "stated hypotheses")
        return f"the {count} labelled {quote(self.name)} (digest {self.sha256[:32]})"


def is_stated(name: str) -> bool:
    """No built-in name has a colon, so a label cannot pass for one."""
    return ":" in name


def read_label(name: object, place: str) -> str:
    if not re.fullmatch(r"[\w.-]{1,100}:[\w.]{1,100}", label := shapes.name(name, place)):
        raise InputError(f"{place}: expected a label of the form MODULE:NAME, not {quote(label)}")
    return label


def _parts(data: object, count: int, place: str) -> Any:
    if len(parts := shapes.sequence(data, place)) != count:
        raise InputError(f"{place}: expected a list of {count} parts")
    return parts


def _statement(instance: Instance, profiles: int, data: object, place: str) -> Linear:
    terms, relation, bound = _parts(data, 3, place)
    weighted = []
    for term in shapes.sequence(terms, place):
        position, agent, item, coefficient = _parts(term, 4, place)
        if type(position) is not int or not 1 <= position <= profiles:
            raise InputError(f"{place}: expected a profile's number, 1 to {profiles}")
        agent = shapes.lookup(instance.agent_index, agent, place, "agent")
        item = shapes.lookup(instance.object_index, item, place, "object")
        weighted.append((read_number(coefficient, place), {(position - 1, agent, item): 1}))
    shapes.choice(relation, place, ("<=", "<", "="))
    return Linear(combine(weighted), relation, read_number(bound, place))


def _group(
    instance: Instance, read_profile: ProfileReader | None, data: object, place: str
) -> Iterator[Hypothesis]:
    keys = ("profiles", "conditions") if read_profile else ("conditions",)
    fields = shapes.record(data, place, keys)
    profiles = [ONE_INSTANCE]
    if read_profile:
        profiles = [read_profile(p, place) for p in shapes.sequence(fields["profiles"], place)]
    if not profiles:
        raise InputError(f"{place}: a group needs a profile")
    for condition in shapes.sequence(fields["conditions"], place):
        alternatives = [
            [_statement(instance, len(profiles), s, place) for s in shapes.sequence(each, place)]
            for each in shapes.sequence(condition, place)
        ]
        yield Hypothesis(tuple(profiles), Condition({}, alternatives))


def read_hypotheses(
    instance: Instance, data: object, read_profile: ProfileReader | None = None
) -> dict[str, Stated]:
    stated = {}
    for name, groups in shapes.mapping(data, "hypotheses").items():
        place = shapes.at("hypotheses", read_label(name, "hypotheses"))
        listed = shapes.sequence(groups, place)
        found = [each for group in listed for each in _group(instance, read_profile, group, place)]
        try:
            stated[name] = Stated(name, found, digest(listed))
        except TypeError:
            raise InputError(f"{place}: write each number as a whole one, or as text") from None
    return stated
