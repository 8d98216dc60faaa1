"""Turn the JSON form of an instance into its meaning. docs/instances.md describes the form."""

from collections.abc import Mapping
from itertools import chain
from typing import Any

from checkers.core import limits, shapes
from checkers.core.errors import InputError, quote
from checkers.core.rationals import Number, number_json, read_number
from checkers.model import applications
from checkers.model.constraints import Constraints
from checkers.model.demands import read_count, read_demands, read_speeds, read_tiers
from checkers.model.instance import Instance, Tie
from checkers.model.priorities import read_priorities
from checkers.model.rows import Row

_OPTIONAL = (
    *("objects", "outside", "unranked", "groups", "activities", "constraints"),
    *("demand", "forbidden", "endowments", "bundles", "permitted"),
    *("tiers", "speeds", "ex_post", "even", "priorities", "lottery_order"),
)


def read_instance(data: object) -> Instance:
    """Read an instance from its JSON form.

    Args:
        data: A mapping with "objects", "preferences" and any further keys of docs/instances.md.

    Returns:
        The `Instance`. Raises `InputError`, with the place and the cause, if the form is wrong.

    >>> read_instance({"objects": {"a": 1}, "preferences": {"x": ["a"]}}).agents
    ('x',)
    """
    source = dict(shapes.record(data, "instance", ("preferences",), _OPTIONAL))
    preferences = shapes.mapping(source["preferences"], "preferences")
    if not preferences:
        raise InputError("preferences: there are no agents")
    agent_index = shapes.numbering(list(preferences), "preferences")
    everyone = frozenset(range(len(preferences)))
    supplies, spellings, rows = _read_objects(source, everyone)
    supply_size = sum((1 + len(row.blocks[0][1])) * limits.length(row.bound) for row in rows)
    outside = None
    if "outside" in source:
        if shapes.name(source["outside"], "outside") in supplies:
            raise InputError(
                f"outside: {quote(source['outside'])} is already an object; the outside option "
                "is added for you, with unlimited supply"
            )
        outside = len(supplies)
        supplies[source["outside"]] = None
    if not supplies:
        raise InputError("objects: there are no objects")
    object_index = shapes.numbering(list(supplies), "objects")
    object_index |= {spelling: object_index[bundle] for spelling, bundle in spellings.items()}

    listed, entries = _read_preferences(source, object_index, outside)
    limits.enforce_cells(len(preferences) * len(supplies), entries)
    allowed = [frozenset(range(len(supplies)))] * len(listed)
    if shapes.choice(source.get("unranked", "last"), "unranked", ("last", "forbidden")) != "last":
        shared: dict[frozenset[int], frozenset[int]] = {}
        ranked = (frozenset(chain.from_iterable(classes)) for classes in listed)
        allowed = [shared.setdefault(items, items) for items in ranked]

    demands = read_demands(source, agent_index)
    tiers = read_tiers(source, agent_index)
    speeds = read_speeds(source, agent_index)
    demand = max(demands)
    constraints = Constraints(agent_index, object_index, list(supplies), outside, everyone)
    constraints.read(source)
    written = range(len(rows), len(rows) + len(constraints.rows))
    ex_post = shapes.flag(source.get("ex_post", bool(constraints.or_zero)), "ex_post")
    if constraints.or_zero and not ex_post:
        raise InputError('ex_post: it cannot be false, since a constraint has "or_zero"')
    # This only asks the solver to choose among equally good allocations. No proof speaks of it.
    if shapes.flag(source.get("even", False), "even") and source.keys() & {"bundles", "permitted"}:
        raise InputError('even: it is not available with "bundles" or "permitted"')
    applications.add_forbidden(constraints, source)
    applications.add_endowments(constraints, source, listed, demands)
    rows += constraints.rows
    permitted = applications.read_permitted(constraints, source, rows, demand)
    if permitted:
        rows += applications.permitted_rows(constraints, permitted)
        choices = range(len(supplies), len(supplies) + len(permitted))
        listed.append((tuple(choices),))
        allowed.append(frozenset(choices))
        demands, tiers, speeds = (*demands, 1), (*tiers, 0), (*speeds, 1)
    instance = Instance(
        source,
        tuple(preferences),
        tuple(supplies),
        tuple(supplies.values()),
        outside,
        demand,
        tuple(listed),
        tuple(allowed),
        applications.unit_caps(constraints, [*supplies.values()], allowed, demand, rows, entries),
        permitted,
        demands,
        tiers,
        speeds,
        written,
        ex_post,
        tuple(constraints.or_zero),
        supply_size + constraints.size.total,
        frozenset(constraints.on_average),
        read_priorities(
            source, agent_index, {o: n for o, n in object_index.items() if n != outside}
        ),
    )
    object.__setattr__(instance, "unedited", True)
    return instance


def _read_supplies(data: object, place: str) -> dict[str, Number]:
    supplies = {}
    for name, value in shapes.mapping(data, place).items():
        supplies[name] = value if type(value) is int else read_number(value, shapes.at(place, name))
        if supplies[name] < 0:
            raise InputError(f"{shapes.at(place, name)}: a supply cannot be negative")
    return supplies


def _read_objects(
    source: dict[str, Any], everyone: frozenset[int]
) -> tuple[dict[str, Number | None], dict[str, str], list[Row]]:
    """Each object's supply, other spellings of bundles, and the rows that enforce supplies."""
    if ("objects" in source) == ("bundles" in source):
        raise InputError('instance: give either "objects" or, for bundles of goods, "bundles"')
    if "objects" in source:
        supplies = _read_supplies(source["objects"], "objects")
        source["objects"] = {name: number_json(supply) for name, supply in supplies.items()}
        rows = [
            Row("supply", name, ((everyone, {item: 1}),), supply)
            for item, (name, supply) in enumerate(supplies.items())
        ]
        return dict(supplies), {}, rows
    form = shapes.record(source["bundles"], "bundles", ("goods",), ("size", "copies"))
    goods = _read_supplies(form["goods"], "bundles.goods")
    counts = {key: read_count(form[key], f"bundles.{key}") for key in form if key != "goods"}
    source["bundles"] = {"goods": {good: number_json(goods[good]) for good in goods}, **counts}
    contents, spellings = applications.ranked_bundles(source, goods, counts.get("size"))
    rows = applications.bundle_rows(contents, goods, counts.get("copies"), everyone)
    return dict.fromkeys(contents, counts.get("copies")), spellings, rows


def _read_preferences(
    source: dict[str, Any], object_index: Mapping[str, int], outside: int | None
) -> tuple[list[tuple[Tie, ...]], int]:
    """Each agent's classes, and how many objects all the rankings list together."""
    alone = {name: (item,) for name, item in object_index.items()}
    listed = []
    copies = {}
    number = object_index.__getitem__
    ranked = 0
    for agent, entries in source["preferences"].items():
        if type(entries) is not list or not (kinds := set(map(type, entries))) <= {str, list}:
            entries, kinds = _plain_entries(entries, shapes.at("preferences", agent)), {list}
        try:
            classes = [
                alone[e] if type(e) is str else tuple(sorted(map(number, e))) for e in entries
            ]
        except (KeyError, TypeError):
            classes = [()]
        items = set().union(*classes)
        if not all(classes) or len(items) < sum(map(len, classes)):
            raise _ranking_error(entries, object_index, shapes.at("preferences", agent))
        if outside is not None and outside not in items:
            classes.append((outside,))
        listed.append(tuple(classes))
        ranked += len(items)
        copies[agent] = [e[:] for e in entries] if list in kinds else entries[:]
    source["preferences"] = copies
    return listed, ranked


def _plain_entries(entries: object, place: str) -> list[Any]:
    ranking = shapes.sequence(entries, place)
    return [list(e) if isinstance(e, list | tuple) else shapes.name(e, place) for e in ranking]


def _ranking_error(entries: list[Any], object_index: Mapping[str, int], place: str) -> InputError:
    names = []
    for entry in entries:
        if type(entry) is str:
            names.append(entry)
        else:
            names.extend(entry)
    shapes.lookup_all(object_index, names, place, "object")
    cause = "a tie is empty" if [] in entries else "one bundle is listed twice, in two spellings"
    return InputError(f"{place}: {cause}")
