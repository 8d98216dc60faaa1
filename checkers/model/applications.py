"""The rows that bundles, demand, forbidden objects, endowments and permitted lists stand for."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

from checkers.core import limits, shapes
from checkers.core.errors import InputError, quote
from checkers.core.rationals import Number, number_json, read_number
from checkers.model.constraints import Constraints, pair_bytes
from checkers.model.instance import Tie
from checkers.model.rows import Block, CappedRows, Crowd, Row


def ranked_bundles(
    source: Mapping[str, Any], goods: Mapping[str, Number], size: int | None
) -> tuple[dict[str, Counter[str]], dict[str, str]]:
    """The goods in each bundle that someone ranks, and the bundle that each spelling means.

    A bundle's name is its goods in code-point order, joined by "+".
    """
    shapes.numbering(list(goods), "bundles.goods")
    for good in goods:
        if "+" in good:
            raise InputError(f'bundles.goods: {quote(good)} has a "+", which separates goods')
    contents: dict[str, Counter[str]] = {}
    spellings: dict[str, str] = {}
    for agent, entries in source["preferences"].items():
        place = shapes.at("preferences", agent)
        for entry in shapes.sequence(entries, place):
            tie = entry if isinstance(entry, list | tuple) else [entry]
            for text in tie:
                if shapes.name(text, place) in spellings or text == source.get("outside"):
                    continue
                parts = sorted(part.strip() for part in text.split("+"))
                for part in parts:
                    shapes.lookup(goods, part, place, "good")
                if size is not None and len(parts) > size:
                    raise InputError(f"{place}: {quote(text)} has more goods than the size {size}")
                spellings[text] = "+".join(parts)
                contents[spellings[text]] = Counter(parts)
    return dict(sorted(contents.items())), spellings


def bundle_rows(
    contents: Mapping[str, Counter[str]],
    goods: Mapping[str, Number],
    copies: int | None,
    everyone: Crowd,
) -> list[Row]:
    uses: dict[str, dict[int, Number]] = {good: {} for good in goods}
    for item, parts in enumerate(contents.values()):
        for good, count in parts.items():
            uses[good][item] = count
    rows = [Row("supply", g, ((everyone, uses[g]),), goods[g]) for g in goods if uses[g]]
    if copies is not None:
        rows += [Row("copies", b, ((everyone, {o: 1}),), copies) for o, b in enumerate(contents)]
    return rows


def add_forbidden(constraints: Constraints, source: dict[str, Any]) -> None:
    """Agents barred from the same objects share one row, so they can still be of one type.

    In place of a list, an agent's name stands for that agent's list. `source` has it in full.
    """
    if "forbidden" not in source:
        return
    given = shapes.mapping(source["forbidden"], "forbidden")
    form = {}
    size = limits.Meter(limits.CELLS, "forbidden: the count of pairs")
    barred: dict[frozenset[int], list[str]] = {}
    sets: dict[int, frozenset[int]] = {}  # by the identity of a list, which many may share
    lists: dict[int, list[str]] = {}
    for agent in sorted(given):
        shapes.lookup(constraints.agent_index, agent, "forbidden", "agent")
        place = shapes.at("forbidden", agent)
        names = given[agent]
        # The name of an object is never taken for an agent: it is a list without its brackets.
        if type(names) is str and names in given and names not in constraints.object_index:
            names = given[names]
        if id(names) not in sets:
            items = shapes.lookup_all(constraints.object_index, names, place, "object")
            sets[id(names)], lists[id(names)] = frozenset(items), list(names)
        size.charge(len(names))
        barred.setdefault(sets[id(names)], []).append(agent)
        form[agent] = lists[id(names)]
    for objects, agents in barred.items():
        who = agents[0] + (f" and {len(agents) - 1} more" if len(agents) > 1 else "")
        crowd = constraints.crowd(constraints.agent_index[agent] for agent in agents)
        if objects:
            block = (crowd, dict.fromkeys(sorted(objects), 1))
            constraints.add(f"objects forbidden to {who}", [block], None, 0)
    source["forbidden"] = {agent: form[agent] for agent in given}


def add_endowments(
    constraints: Constraints,
    source: dict[str, Any],
    listed: list[tuple[Tie, ...]],
    demand: int | Sequence[int],
) -> None:
    """Individual rationality: each share is at least the endowment's share of the same classes."""
    if "endowments" not in source:
        return
    form = dict(shapes.mapping(source["endowments"], "endowments"))
    for name in sorted(form):
        agent = shapes.lookup(constraints.agent_index, name, "endowments", "agent")
        place = shapes.at("endowments", name)
        most = demand if isinstance(demand, int) else demand[agent]
        parts = {form[name]: 1} if type(form[name]) is str else shapes.mapping(form[name], place)
        amounts = {key: read_number(value, place) for key, value in parts.items()}
        items = shapes.lookup_all(constraints.object_index, list(parts), place, "object")
        if any(amount < 0 for amount in amounts.values()) or sum(amounts.values()) > most:
            raise InputError(f"{place}: amounts must be at least 0 and add up to at most {most}")
        if type(form[name]) is not str:
            form[name] = {key: number_json(amount) for key, amount in amounts.items()}
        owned = list(zip(items, amounts.values(), strict=True))
        position = {o: count for count, tie in enumerate(listed[agent], 1) for o in tie}
        by_class: dict[int, Number] = {}
        for item, amount in owned:
            if item in position:
                by_class[position[item]] = by_class.get(position[item], 0) + amount
        share: Number = 0
        for count, amount in sorted(by_class.items()):
            share += amount
            title = f"endowment of {name}" + (f", top {count}" if len(items) > 1 else "")
            top = dict.fromkeys(chain.from_iterable(listed[agent][:count]), 1)
            constraints.add(title, [(constraints.alone[agent], top)], share, None)
    source["endowments"] = form


def unit_caps(
    constraints: Constraints,
    supplies: Sequence[Number | None],
    allowed: Sequence[frozenset[int]],
    demand: int,
    rows: Sequence[Row] = (),
    ranked: int = 0,
) -> Sequence[Row]:
    """The rows and then, above demand 1, `x <= 1` on every object but the outside option.

    `ranked` is how many objects all the rankings list together.
    """
    if demand == 1:
        return tuple(rows)
    plenty = {
        o for o, q in enumerate(supplies) if o != constraints.outside and (q is None or q > 1)
    }
    by_allowed = {items: tuple(sorted(plenty & items)) for items in set(allowed)}
    capped = [by_allowed[items] for items in allowed]
    agents = constraints.agents
    count = sum(map(len, capped))
    most = limits.ROWS * (1 + ranked // limits.RANKED_FOR_CAPS)
    limits.enforce(count, most, "demand: agents x objects with copies")
    if count <= limits.ROWS:  # or else `CappedRows` never makes them all
        constraints.name_bytes.charge(pair_bytes(agents, [constraints.objects[o] for o in plenty]))
    if not any(capped):
        return tuple(rows)
    on_demand = CappedRows(tuple(rows), constraints.agent_index, constraints.objects, capped)
    ambiguous = any(" at " in f"{name} " for name in agents)
    if not ambiguous and all(on_demand.find(row.name) is None for row in constraints.rows):
        return on_demand
    # Some names may need a number to tell them apart, so all are made now, in order.
    caps = on_demand[len(rows) :]
    return (*rows, *(cap._replace(name=constraints.unique(cap.name)) for cap in caps))


def _cell_name(constraints: Constraints, agent: int, item: int) -> str:
    return constraints.unique(f"{constraints.agents[agent]} at {constraints.objects[item]}")


def read_permitted(
    constraints: Constraints, source: dict[str, Any], rows: Sequence[Row], demand: int
) -> tuple[tuple[int, ...], ...]:
    if "permitted" not in source:
        return ()
    entries = shapes.sequence(source["permitted"], "permitted")
    if not entries or demand != 1:
        raise InputError("permitted: the list needs at least one assignment, and demand 1")
    assignments = []
    supplies = [row for row in rows if not row.stated]
    using: dict[int, list[int]] = {}  # by object, the positions of the supplies that it uses
    for position, row in enumerate(supplies):
        for item in row.blocks[0][1]:
            using.setdefault(item, []).append(position)
    for count, entry in enumerate(entries, 1):
        place = f"permitted, assignment {count}"
        given = shapes.record(entry, place, constraints.agent_index)
        index = constraints.object_index
        items = tuple(shapes.lookup(index, given[a], place, "object") for a in constraints.agents)
        load: dict[int, Number] = {}
        for item in items:
            for position in using.get(item, ()):
                load[position] = load.get(position, 0) + supplies[position].blocks[0][1][item]
        if exceeded := [position for position in load if load[position] > supplies[position].bound]:
            raise InputError(f"{place}: it exceeds {supplies[min(exceeded)].describe()}")
        assignments.append(items)
    source["permitted"] = [dict(entry) for entry in entries]
    return tuple(assignments)


def permitted_rows(constraints: Constraints, permitted: Sequence[Sequence[int]]) -> list[Row]:
    """A cell is at most the weight of the assignments that contain it.

    An agent's cells and the weights both add up to 1, so all her rows hold with equality.
    """
    rows = []
    first = len(constraints.objects)
    constraints.size.charge(len(constraints.agents) * (first + len(permitted)))
    selector = constraints.crowd([len(constraints.agents)])
    for agent, name in enumerate(constraints.agents):
        crowd = constraints.crowd([agent])
        containing: dict[int, dict[int, Number]] = {}
        for count, assignment in enumerate(permitted):
            containing.setdefault(assignment[agent], {})[first + count] = -1
        for item, weights in sorted(containing.items()):
            blocks: tuple[Block, ...] = ((crowd, {item: 1}), (selector, weights))
            rows.append(Row("permitted", _cell_name(constraints, agent, item), blocks, 0))
        if others := {item: 1 for item in range(first) if item not in containing}:
            title = constraints.unique(f"{name} elsewhere")
            rows.append(Row("permitted", title, ((crowd, others),), 0))
    return rows
