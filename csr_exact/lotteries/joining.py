"""Add latecomers to a round's instance, under the conditions that the others have.

They come in a *reading*: an instance that was read from their rows, and at best from the first
round's rows too. It is in the draw's own names. The reading says which conditions they fall under.
Everything else, such as a bound that an earlier round moved, stays as the round has it.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from checkers.lotteries.conditions import (
    PLACING,
    among_the_rest,
    is_link,
    named_agents,
    shape_of,
)
from checkers.lotteries.latecomers import quota_groups
from csr_exact.certificates import Json
from csr_exact.messages import rounds as texts
from csr_exact.messages.message import Message

Form = Mapping[str, Any]


@dataclass(frozen=True)
class Arrivals:
    """Latecomers, with the reading that holds them."""

    names: Sequence[str]
    reading: Form
    first: Sequence[Form] = ()  # the first round's constraints, to know those that were lifted
    is_complete: bool = False  # the reading has the first round's people too
    has_own_tiers: bool = True  # false if it numbered the tiers among the latecomers alone
    explained: Collection[str] = ()  # names of constraints whose kind has been applied to them


@dataclass
class Joined:
    form: Json
    doubts: list[Message] = field(default_factory=list)  # how a latecomer may escape a condition


def _demands(form: Form, names: Collection[str]) -> Json:
    demand = form.get("demand", 1)
    if isinstance(demand, Mapping):
        return {name: demand.get(name, 1) for name in names}
    return dict.fromkeys(names, demand)


def _join_demands(joined: Joined, before: Form, late: Arrivals) -> None:
    if "demand" not in late.reading:
        if isinstance(before.get("demand"), Mapping):
            joined.doubts.append(texts.NO_VALUE(what=texts.DEMANDS()))
        return
    own = _demands(late.reading, late.names)
    if any(demand != before.get("demand", 1) for demand in own.values()):
        joined.form["demand"] = _demands(before, before["preferences"]) | own


def _tiers_in_order(before: Form, late: Arrivals) -> Json:
    """Everyone's tier, where the reading numbers the tiers otherwise than the round does."""
    old = before.get("tiers", {})
    new = late.reading["tiers"]
    same = {new[name]: old[name] for name in new if name in old and name not in late.names}
    places = {name: (tier, 0) for name, tier in old.items()}
    for name in late.names:
        if name not in new:
            continue
        if new[name] in same:
            places[name] = (same[new[name]], 0)
        else:
            # A tier that nobody had goes straight after the nearest one before it.
            earlier = [tier for number, tier in same.items() if number < new[name]]
            places[name] = (max(earlier, default=-1), 1 + new[name])
    numbers = {place: number for number, place in enumerate(sorted(set(places.values())), 1)}
    return {name: numbers[place] for name, place in places.items()}


def _join_tiers(joined: Joined, before: Form, late: Arrivals) -> None:
    old = before.get("tiers", {})
    new = late.reading.get("tiers", {})
    if old and ("tiers" not in late.reading or not late.has_own_tiers):
        joined.doubts.append(texts.SERVED_LAST(reason=texts.NO_VALUE(what=texts.TIERS())))
    elif any(name in old and old[name] != tier for name, tier in new.items()):
        joined.form["tiers"] = _tiers_in_order(before, late)
    elif own := {name: new[name] for name in late.names if name in new}:
        joined.form["tiers"] = old | own


def _join_entries(joined: Joined, before: Form, late: Arrivals) -> None:
    for key in ("preferences", "speeds", "forbidden"):
        given = late.reading.get(key, {})
        if own := {name: given[name] for name in late.names if name in given}:
            joined.form[key] = {**before.get(key, {}), **own}
    for key, what in (("speeds", texts.SPEEDS), ("forbidden", texts.FORBIDDEN)):
        if before.get(key) and key not in late.reading:
            joined.doubts.append(texts.NO_VALUE(what=what()))
    _join_demands(joined, before, late)
    _join_tiers(joined, before, late)


def _join_groups(joined: Joined, before: Form, late: Arrivals) -> list[str]:
    """Put the latecomers into their groups. Returns the groups that are new."""
    groups = dict(before.get("groups", {}))
    names = set(late.names)
    for group, members in late.reading.get("groups", {}).items():
        if own := [name for name in members if name in names]:
            groups[group] = [*groups.get(group, ()), *own]
    if groups:
        joined.form["groups"] = groups
    return [group for group in groups if group not in before.get("groups", {})]


def _extended(constraint: Form, by: Form, names: Collection[str]) -> Json:
    """The constraint, with these agents counted in it as they are in the other."""
    if "agents" in constraint:
        more = [name for name in by["agents"] if name in names]
        return {**constraint, "agents": [*constraint["agents"], *more]}
    more = [term for term in by["terms"] if term[0] in names]
    return {**constraint, "terms": [*constraint["terms"], *more]}


def _kind(constraint: Form) -> str:
    """What a constraint says, apart from whom it names and its bounds."""
    emptied: Json = {key: [] for key in ("agents", "terms") if key in constraint}
    return shape_of({**constraint, **emptied})


def _bounds(constraint: Form) -> tuple[object, object]:
    return constraint.get("min"), constraint.get("max")


class _Matcher:
    """Finds the constraint of a round that one of the reading stands for."""

    def __init__(self, constraints: Sequence[Form], unread: Collection[str]) -> None:
        """`unread` are the round's agents whom the reading lacks."""
        self.constraints = constraints
        self.unmatched = {n: None for n, each in enumerate(constraints) if named_agents(each)}
        self._by_shape: dict[str, list[int]] = {}
        self._by_name: dict[tuple[str, str], list[int]] = {}
        for position in self.unmatched:
            constraint = constraints[position]
            if shared := among_the_rest(constraint, unread):
                self._by_shape.setdefault(shape_of(shared), []).append(position)
            self._by_name.setdefault((constraint["name"], _kind(constraint)), []).append(position)

    def _candidates(self, constraint: Form, shared: Form | None) -> Iterator[int]:
        if shared is not None:
            alike = self._by_shape.get(shape_of(shared), [])
            yield from (n for n in alike if _bounds(self.constraints[n]) == _bounds(constraint))
            yield from alike
        if is_link(constraint):
            return
        yield from self._by_name.get((constraint.get("name", ""), _kind(constraint)), ())
        if "terms" in constraint and "name" not in constraint:
            # A budget whose name is hidden is known by its bound.
            for position in list(self.unmatched):
                own = self.constraints[position]
                if _kind(own) == _kind(constraint) and _bounds(own) == _bounds(constraint):
                    yield position

    def take(self, constraint: Form, shared: Form | None) -> int | None:
        """Its position, if any. `shared` is what it says of those who took part before."""
        for position in self._candidates(constraint, shared):
            if position in self.unmatched:
                del self.unmatched[position]
                return position
        return None


def _lasting(constraints: Sequence[Form]) -> list[Form]:
    return [
        each for each in constraints if not each.get("on_average") and each.get("name") != PLACING
    ]


def _with_names(new: Sequence[Form], old: Sequence[Form]) -> list[Json]:
    """An unnamed constraint would be called by its position, which another may have as its name."""
    taken = {each["name"] for each in old}
    free = (f"constraint {n}" for n in count(len(old) + 1) if f"constraint {n}" not in taken)
    return [dict(each) if "name" in each else {"name": next(free), **each} for each in new]


def _unexplained(matcher: _Matcher, late: Arrivals, unread: Collection[str]) -> list[str]:
    """The names of the round's conditions on particular people that the reading does not give."""
    linked = [named_agents(each) for each in late.reading.get("constraints", ()) if is_link(each)]
    found = []
    for position in matcher.unmatched:
        constraint = matcher.constraints[position]
        named = named_agents(constraint)
        is_own_floor = len(named) == 1 and "min" in constraint
        if is_own_floor or constraint["name"] in (PLACING, *late.explained):
            continue
        if late.is_complete and (among_the_rest(constraint, unread) is None or named in linked):
            continue
        found.append(constraint["name"])
    return found


def _lifted(late: Arrivals, before: Form) -> _Matcher:
    """The first round's conditions that are gone, although some whom they named are not."""
    current = {each["name"] for each in before.get("constraints", ())}
    present = before["preferences"].keys()
    gone = [each for each in late.first if each["name"] not in current]
    gone = [each for each in gone if not present.isdisjoint(named_agents(each))]
    named = {name for each in gone for name in named_agents(each)}
    return _Matcher(gone, named - (present & late.reading["preferences"].keys()))


def _join_constraints(joined: Joined, before: Form, late: Arrivals, groups: list[str]) -> None:
    names = set(late.names)
    present = joined.form["preferences"]
    read = late.reading["preferences"]
    absent = {name for name in read if name not in present}
    unread = {name for name in present if name not in read}
    constraints = list(before.get("constraints", ()))
    matcher = _Matcher(list(constraints), unread)
    lifted = _lifted(late, before)
    added = []
    for stated in _lasting(late.reading.get("constraints", ())):
        constraint = among_the_rest(stated, absent)
        if constraint is None:
            continue
        if not named_agents(constraint):
            # A quota on a group that had no member at first, such as one for "each" group.
            own = quota_groups(constraint)
            if own and set(own).issubset(groups):
                added.append(constraint)
            continue
        shared = among_the_rest(constraint, names)
        position = matcher.take(constraint, shared)
        if position is not None:
            constraints[position] = _extended(constraints[position], constraint, names)
        elif names & named_agents(constraint) and lifted.take(constraint, shared) is None:
            added.append(constraint)
    joined.form["constraints"] = [*constraints, *_with_names(added, constraints)]
    if any(each.get("each") == "activity" for each in added):
        joined.form.setdefault("activities", late.reading["activities"])
    if added and late.reading.get("ex_post"):
        joined.form["ex_post"] = True
    if missed := _unexplained(matcher, late, unread):
        text = texts.CONDITIONS_NOT_IN_TABLES if late.is_complete else texts.CONDITIONS_NOT_APPLIED
        joined.doubts.append(text(names=missed[:3]))


def with_latecomers(before: Form, late: Arrivals) -> Joined:
    """The JSON form of a round with the latecomers. Each of its constraints must have a name."""
    joined = Joined(dict(before))
    _join_entries(joined, before, late)
    new_groups = _join_groups(joined, before, late)
    _join_constraints(joined, before, late, new_groups)
    return joined
