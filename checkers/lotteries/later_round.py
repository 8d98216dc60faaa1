"""A later round: a draw in which those who stay keep the seats that an earlier draw gave them.

Its "round" holds the earlier draw under "previous". The instance may differ from the earlier one in
any way, and the verdict lists every difference. But its "constraints" must end with those of
`keeping_constraints`. With "move_up", a seat may be exchanged for one that its holder preferred in
the earlier round. Only those who are named under "released" may lose their seats.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

from checkers.core import shapes
from checkers.core.errors import quote, quote_whole, require
from checkers.integer.assignments import Assignment
from checkers.model.facts import Fact, Record
from checkers.model.instance import Instance
from checkers.model.rows import Crowd, Row, stored_rows

if TYPE_CHECKING:
    from checkers.evidence import Evidence

if TYPE_CHECKING:
    pass

Json = Mapping[str, Any]
Guarantee = tuple[tuple[str, ...], int]  # an agent gets at least so many of these objects
MOST_NAMES = 10  # on the verifier's line; the fact's witness has them all


def guarantees(
    earlier: Instance, agent: int, held: Sequence[int], *, move_up: bool
) -> list[Guarantee]:
    """What an agent is promised by the seats that she holds."""
    seats = [item for item in held if item != earlier.outside]
    if not move_up:
        return [((earlier.objects[item],), 1) for item in seats]
    found: list[Guarantee] = []
    better: list[int] = []
    for tie in earlier.classes(agent):
        if own := [item for item in tie if item in seats]:
            count = len(own) + (found[-1][1] if found else 0)
            found.append((tuple(sorted(earlier.objects[o] for o in better + own)), count))
            if count == len(seats):
                break
        better += (item for item in tie if item != earlier.outside)
    return found


def _promises(
    previous: Record, instance: Instance, released: Collection[str], *, move_up: bool
) -> dict[str, list[Guarantee]]:
    earlier, assignment = previous.instance, previous.evidence["assignment"]
    assert earlier, "a draw has an instance"
    return {
        name: guarantees(earlier, agent, assignment[agent], move_up=move_up)
        for agent, name in enumerate(earlier.agents)
        if name in instance.agent_index and name not in released
    }


def keeping_constraints(
    previous: Record, instance: Instance, released: Collection[str], *, move_up: bool
) -> list[dict[str, Any]]:
    """The constraints by which those who stay keep their seats, in the JSON form."""
    holders: dict[tuple[Guarantee, bool], list[str]] = {}
    for name, promised in sorted(_promises(previous, instance, released, move_up=move_up).items()):
        demand = instance.demands[instance.agent_index[name]]
        if not move_up and len(promised) == demand:
            promised = [(tuple(sorted(item for (item,), _ in promised)), demand)]
        for guarantee in promised:
            holders.setdefault((guarantee, guarantee[1] == demand), []).append(name)
    constraints = []
    for ((items, count), is_all), names in holders.items():
        who = names[0] if len(names) == 1 else f"{names[0]} and {len(names) - 1} more"
        form = {"name": f"the earlier seat of {who}", "agents": names}
        if is_all:
            # For her whole demand, barring all else says the same as a floor, and costs far less.
            allowed = set[int]().union(*(instance.allowed[instance.agent_index[n]] for n in names))
            others = {instance.objects[item] for item in allowed}.difference(items)
            constraints.append({**form, "objects": sorted(others), "max": 0})
        else:
            kept = [item for item in items if item in instance.object_index]
            constraints.append({**form, "objects": kept, "each": "agent", "min": count})
    return constraints


def _own_rows(instance: Instance, keeping: Sequence[Json]) -> dict[str, Row]:
    """By label, the supplies and constraints, less the last ones, which keep seats."""
    count = sum(len(form["agents"]) if "each" in form else 1 for form in keeping)
    added = instance.written[len(instance.written) - count :]
    rows = (row for n, row in enumerate(stored_rows(instance.rows)) if n not in added)
    return {row.label: row for row in rows if row.kind != "cap"}


def _signatures(instance: Instance, rows: Mapping[str, Row], other: Instance) -> dict[str, object]:
    """What each row says of the agents and objects that are in the other instance too."""

    @cache
    def names(crowd: Crowd) -> frozenset[str]:
        own = (instance.agents[agent] for agent in crowd if agent < len(instance.agents))
        return frozenset(name for name in own if name in other.agent_index)

    shared = {o: name for o, name in enumerate(instance.objects) if name in other.object_index}
    found: dict[str, object] = {}
    for label, row in rows.items():
        cells = {
            (names(crowd), frozenset((shared[o], a) for o, a in weights.items() if o in shared))
            for crowd, weights in row.blocks
        }
        found[label] = row.bound, row.name in instance.on_average, {c for c in cells if all(c)}
    return found


def _entry(instance: Instance, name: str, other: Instance) -> object:
    """An agent's ranking of the objects that both instances have, her demand, tier and speed."""
    agent = instance.agent_index[name]
    ties = (
        {instance.objects[o] for o in tie} & other.object_index.keys()
        for tie in instance.listed[agent]
    )
    tier = instance.source.get("tiers", {}).get(name)
    return [tie for tie in ties if tie], instance.demands[agent], instance.speeds[agent], tier


def _changed_settings(earlier: Instance, instance: Instance) -> list[str]:
    """The changes that no row shows."""
    keys = ("outside", "unranked", "ex_post", "permitted")
    before, after = (
        {(r.name, r.low, r.high) for r in each.or_zero} for each in (earlier, instance)
    )
    changed = [key for key in keys if earlier.source.get(key) != instance.source.get(key)]
    return changed + sorted({name for name, *_ in before ^ after})


def differences(
    previous: Record, instance: Instance, keeping: Sequence[Json]
) -> dict[str, list[str]]:
    """Every way in which this round's instance differs from the one before, by name."""
    earlier = previous.instance
    assert earlier, "a draw has an instance"
    before = _signatures(
        earlier, _own_rows(earlier, previous.evidence.get("keeping", ())), instance
    )
    after = _signatures(instance, _own_rows(instance, keeping), earlier)
    stayed = [name for name in earlier.agents if name in instance.agent_index]
    changed = (label for label in after if label in before and before[label] != after[label])
    return {
        "dropped out": [name for name in earlier.agents if name not in instance.agent_index],
        "came late": [name for name in instance.agents if name not in earlier.agent_index],
        "changed their entries": [
            n for n in stayed if _entry(earlier, n, instance) != _entry(instance, n, earlier)
        ],
        "changed": [*changed, *_changed_settings(earlier, instance)],
        "added": [label for label in after if label not in before],
        "lifted": [label for label in before if label not in after],
    }


def _listing(names: Sequence[str]) -> str:
    shown = ", ".join(map(quote, names[:MOST_NAMES]))
    return shown if len(names) <= MOST_NAMES else f"{shown} and {len(names) - MOST_NAMES:,} more"


def read_round(data: object) -> tuple[Json, list[str], bool]:
    """The earlier draw's certificate, who is released, and whether seats may move up."""
    form = shapes.record(data, "round", ("previous", "released", "move_up"))
    released = [shapes.name(n, "released") for n in shapes.sequence(form["released"], "released")]
    return (
        shapes.mapping(form["previous"], "previous"),
        released,
        shapes.flag(form["move_up"], "move_up"),
    )


def check_round(
    instance: Instance, previous: Record, released: Collection[str], *, move_up: bool
) -> tuple[Fact, "Evidence"]:
    """The fact that links a round to the one before, and evidence for the next."""
    shapes.lookup_all(instance.agent_index, list(released), "released", "agent")
    keeping = keeping_constraints(previous, instance, set(released), move_up=move_up)
    stated = instance.source.get("constraints", [])
    kept = stated[len(stated) - len(keeping) :] == keeping
    require(kept, "the constraints do not keep the seats of the earlier round")
    changes = {"gave up their seats": list(released), **differences(previous, instance, keeping)}
    changes = {what: names for what, names in changes.items() if names}
    drawn, link = previous.fact("drawn"), previous.fact("seats-kept")
    assert drawn and previous.instance, "the earlier certificate is a draw"
    last = {**drawn.relative_to, "sha256": previous.instance.sha256}
    rounds = [*(link.relative_to["rounds"] if link else ()), last]
    claim = (
        f"round {len(rounds) + 1} follows the draw of seed {quote_whole(last['seed'])} and digest "
        f"{last['published']}, and all who stay keep their seats"
    )
    if move_up:
        claim += " or move up"
    if changes:
        claim += (
            " (" + "; ".join(f"{what}: {_listing(names)}" for what, names in changes.items()) + ")"
        )
    if link:
        claim += f"; {link.statement}"
    fact = Fact("seats-kept", True, "draw", claim, {"rounds": rounds, "move_up": move_up}, changes)
    return fact, {"keeping": keeping, "previous": previous}


def check_kept(instance: Instance, keeping: Iterable[Json], assignment: Assignment) -> None:
    """Reject an outcome that takes a seat away, even under a plan that may miss quotas."""
    for form in keeping:
        items = {instance.object_index[item] for item in form["objects"]}
        for name in form["agents"]:
            count = len(items.intersection(assignment[instance.agent_index[name]]))
            kept = form.get("min", 0) <= count <= form.get("max", count)
            require(kept, f"{quote(name)} loses her seat of the earlier round")
