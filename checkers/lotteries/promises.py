"""What those who stay are promised in a later round, and the constraints that say so.

- Each keeps her seats, unless she is released, or the object has closed.
- If an object is drawn "by_lot", its holders fill all its seats. They keep their other seats.
- With "move_up", a seat may be exchanged for one that its holder prefers. Whoever had the outside
  option gets nothing that she ranks below it.

In the first format, a holder of a closed object had to be released, the unplaced were promised
nothing, and only the earlier ranking counted. Draws replay through this module.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from math import floor
from typing import Any, NamedTuple

from checkers.core import shapes
from checkers.core.errors import quote, require
from checkers.core.rationals import number_json
from checkers.lotteries.chain import History, RoundLink
from checkers.model.instance import Instance
from checkers.model.rows import stored_rows

Json = Mapping[str, Any]


class Guarantee(NamedTuple):
    """For the sake of her `seats`, an agent gets at least `least` of the `objects`."""

    objects: tuple[str, ...]
    least: int
    seats: tuple[str, ...]


class Holdings(NamedTuple):
    """What becomes of the seats of those who stay and are not released."""

    kept: dict[str, list[str]]  # by agent; each of those agents is here
    closed: dict[str, list[str]]  # by agent, her seats at objects that have closed
    contested: dict[str, list[str]]  # by object, the holders who draw lots for it
    unplaced: list[str]  # those who held the outside option


def _open_objects(instance: Instance) -> set[str]:
    """The objects that have any seats. A bundle has none if one of its goods has run out."""
    found = set(instance.objects)
    for row in stored_rows(instance.rows):
        if row.kind == "supply" and row.bound == 0:
            found.difference_update(instance.objects[item] for _, item, _ in row.terms())
    return found


def holdings(earlier: History, instance: Instance, link: RoundLink) -> Holdings:
    shapes.lookup_all(instance.agent_index, link.released, "released", "agent")
    shapes.lookup_all(instance.object_index, link.by_lot, "by_lot", "object")
    before = earlier.instance
    released = set(link.released)
    still_open = _open_objects(instance)
    found = Holdings({}, {}, {item: [] for item in sorted(link.by_lot)}, [])
    for name, held in sorted(zip(before.agents, earlier.assignment, strict=True)):
        if name not in instance.agent_index or name in released:
            continue
        found.kept[name] = []
        if before.outside in held:
            found.unplaced.append(name)
        for seat in sorted(before.objects[item] for item in held if item != before.outside):
            if seat in found.contested:
                found.contested[seat].append(name)
            elif seat in still_open or link.version == 1:
                found.kept[name].append(seat)
            else:
                found.closed.setdefault(name, []).append(seat)
    return found


def _at_least_as_good(instance: Instance, name: str, seats: Sequence[str]) -> Iterator[Guarantee]:
    """For each class in which she has seats: as many of that class or better ones as she has."""
    better: list[str] = []
    count = 0
    for tie in instance.classes(instance.agent_index[name]):
        if count == len(seats):
            return
        names = [instance.objects[item] for item in tie if item != instance.outside]
        own = sorted(item for item in names if item in seats)
        if own:
            count += len(own)
            yield Guarantee(tuple(sorted(better + own)), count, tuple(own))
        better += names


def _better_now(
    guarantee: Guarantee, name: str, seats: Sequence[str], before: Instance, instance: Instance
) -> Guarantee:
    """If her ranking has changed, an object must be better by both, or be new and better now."""
    allowed = set(guarantee.objects).intersection(seats)
    for tie in instance.classes(instance.agent_index[name]):
        names = [instance.objects[item] for item in tie if item != instance.outside]
        if not set(names).isdisjoint(guarantee.seats):
            break
        allowed.update(o for o in names if o in guarantee.objects or o not in before.object_index)
    return guarantee._replace(objects=tuple(sorted(allowed)))


def _guarantees(
    before: Instance, instance: Instance, name: str, held: Holdings, link: RoundLink
) -> list[Guarantee]:
    seats = held.kept[name]
    if not link.move_up:
        if len(seats) == instance.demands[instance.agent_index[name]]:
            return [Guarantee(tuple(seats), len(seats), tuple(seats))]
        if link.version == 1:
            seats = sorted(seats, key=before.object_index.__getitem__)
        return [Guarantee((seat,), 1, (seat,)) for seat in seats]
    found = list(_at_least_as_good(before, name, seats))
    if link.version == 1:
        return found
    if before.source["preferences"][name] != instance.source["preferences"][name]:
        found = [_better_now(guarantee, name, seats, before, instance) for guarantee in found]
    if held.contested:
        # A seat that she wins again by lot must not stand in for another that she keeps.
        found = [
            each._replace(objects=tuple(o for o in each.objects if o not in held.contested))
            for each in found
        ]
    return found


def _title(guarantee: Guarantee, names: Sequence[str], link: RoundLink) -> str:
    if link.version == 1:
        more = f" and {len(names) - 1} more" if len(names) > 1 else ""
        return f"the earlier seat of {names[0]}{more}"
    more = f" and {len(guarantee.seats) - 1} more" if len(guarantee.seats) > 1 else ""
    return f"the earlier seat of each holder of {guarantee.seats[0]}{more}"


def _kept_seats(
    before: Instance, instance: Instance, held: Holdings, link: RoundLink
) -> Iterator[Json]:
    holders: dict[tuple[Guarantee, bool], list[str]] = {}
    for name in held.kept:
        demand = instance.demands[instance.agent_index[name]]
        for guarantee in _guarantees(before, instance, name, held, link):
            is_whole_demand = guarantee.least == demand
            if link.version == 1:
                guarantee = guarantee._replace(seats=())
            holders.setdefault((guarantee, is_whole_demand), []).append(name)
    order = list(holders) if link.version == 1 else sorted(holders)
    for guarantee, is_whole_demand in order:
        names = holders[guarantee, is_whole_demand]
        form = {"name": _title(guarantee, names, link), "agents": names}
        objects = [item for item in guarantee.objects if item in instance.object_index]
        if not is_whole_demand:
            yield {**form, "objects": objects, "each": "agent", "min": guarantee.least}
        elif link.version > 1 and guarantee.least > 1:
            # Hands of several seats nearly all differ, and each would list nearly every object.
            yield {**form, "objects": objects, "min": guarantee.least * len(names)}
        else:
            # Barring all else says the same as a floor, and costs less.
            allowed = {instance.allowed[instance.agent_index[name]] for name in names}
            others = {instance.objects[item] for items in allowed for item in items}
            yield {**form, "objects": sorted(others.difference(objects)), "max": 0}


def below_outside(instance: Instance, name: str) -> set[str]:
    """The objects that she may get, but ranks below the outside option."""
    found: set[str] = set()
    is_below = False
    for tie in instance.classes(instance.agent_index[name]):
        if is_below:
            found.update(instance.objects[item] for item in tie)
        is_below = is_below or instance.outside in tie
    return found


def _nothing_worse(instance: Instance, held: Holdings) -> Iterator[Json]:
    agents: dict[tuple[str, ...], list[str]] = {}
    for name in held.unplaced:
        worse = below_outside(instance, name).difference(held.kept[name], held.contested)
        if worse:
            agents.setdefault(tuple(sorted(worse)), []).append(name)
    for objects, names in sorted(agents.items()):
        title = "nothing worse for those with no seat"
        yield {"name": title, "agents": names, "objects": list(objects), "max": 0}


def _lots(instance: Instance, held: Holdings, link: RoundLink) -> Iterator[Json]:
    for item, names in held.contested.items():
        supply = instance.supplies[instance.object_index[item]]
        seats = len(names) if supply is None else floor(supply)
        require(seats < len(names), f"{quote(item)} has a seat for each holder, and needs no lot")
        form = {"agents": names, "objects": [item]}
        yield {"name": f"the lot among the holders of {item}", **form, "min": seats}
        if link.equal_lot:
            chance = number_json(Fraction(seats, len(names)))
            title = f"equal chances in the lot for {item}"
            yield {"name": title, **form, "each": "agent", "min": chance, "on_average": True}


def keeping_constraints(
    earlier: History, instance: Instance, held: Holdings, link: RoundLink
) -> list[Json]:
    """The constraints with which the instance of a later round must end, in the JSON form."""
    if link.from_waiting_lists:
        return []  # `offers.py` moves nobody down, and its result is checked as a whole
    found = list(_kept_seats(earlier.instance, instance, held, link))
    if link.move_up and link.version > 1:
        found += _nothing_worse(instance, held)
    found += _lots(instance, held, link)
    return found


def keeping_labels(instance: Instance, keeping: Iterable[Json]) -> set[str]:
    """The labels of the rows that these constraints, the instance's last, stand for."""
    count = sum(len(form["agents"]) if "each" in form else 1 for form in keeping)
    positions = instance.written[len(instance.written) - count :]
    return {instance.rows[position].label for position in positions}
