"""Every way in which a round's instance differs from the one before.

Nothing is looked for. The changes that are harmless by their form are taken out: somebody left,
somebody came under the same conditions as others, or a bound moved from one number to another.
What is left of the two JSON forms must then be equal, and whatever is not is a change of the rules.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from checkers.core.errors import fold, quote
from checkers.core.rationals import number_json
from checkers.lotteries import latecomers
from checkers.lotteries.chain import History
from checkers.lotteries.conditions import (
    BY_AGENT,
    PLACING,
    PlacingBound,
    among_the_rest,
    is_link,
    named_agents,
    own_constraints,
    placing_bound,
    says_nothing,
    shape_of,
)
from checkers.model.instance import Instance

Json = Mapping[str, Any]
# Each of these keys has a comparison of its own. Any other is a setting, and must stay as it is.
_COMPARED = (*BY_AGENT, "objects", "groups", "constraints")


class MovedBound(NamedTuple):
    label: str
    before: int | str
    after: int | str


@dataclass
class Changes:
    """Agents are given by name, and supplies and constraints by label, as in "max: north"."""

    # Harmless by their form
    left: list[str] = field(default_factory=list)
    late: list[str] = field(default_factory=list)
    bounds: list[MovedBound] = field(default_factory=list)
    lapsed: list[str] = field(default_factory=list)  # they held for one round only
    ahead: list[tuple[str, str]] = field(default_factory=list)  # of some who stay, and in what
    late_conditions: dict[str, list[str]] = field(default_factory=dict)  # by latecomer
    placing: PlacingBound | None = None  # if this round places as many as possible

    # Changes of the rules
    entries: list[str] = field(default_factory=list)  # who stays, but with another entry
    favoured: list[tuple[str, str]] = field(default_factory=list)  # latecomers, and by what
    rewritten: list[str] = field(default_factory=list)
    added: list[str] = field(default_factory=list)
    lifted: list[str] = field(default_factory=list)
    settings: list[str] = field(default_factory=list)

    @property
    def of_the_rules(self) -> bool:
        of_constraints = self.rewritten or self.added or self.lifted
        return bool(self.entries or self.favoured or of_constraints or self.settings)


class _Constraint(NamedTuple):
    form: Json  # as its own round states it
    shared: Json | None  # what it says of those who are in both rounds; None for nothing


def _labels(constraint: Json) -> list[str]:
    return [f"{side}: {constraint['name']}" for side in ("max", "min") if side in constraint]


def _settings(instance: Instance) -> dict[str, Any]:
    found = {key: value for key, value in instance.source.items() if key not in _COMPARED}
    found["ex_post"] = instance.ex_post
    found.setdefault("unranked", "last")
    if "bundles" in found:
        found["bundles"] = {**found["bundles"], "goods": None}
    return found


def supplies_of(source: Json) -> Json:
    """By object, or by good if the objects are bundles, its supply."""
    supplies: Json = source["bundles"]["goods"] if "bundles" in source else source["objects"]
    return supplies


def _compare_supplies(changes: Changes, before: Instance, instance: Instance) -> None:
    old = supplies_of(before.source)
    new = supplies_of(instance.source)
    changes.lifted += (f"supply: {item}" for item in old if item not in new)
    for item, supply in new.items():
        if item not in old:
            changes.added.append(f"supply: {item}")
        elif supply != old[item]:
            changes.bounds.append(MovedBound(f"supply: {item}", old[item], supply))


def _ranking(instance: Instance, name: str) -> list[set[str]]:
    ties = instance.listed[instance.agent_index[name]]
    return [{instance.objects[item] for item in tie} for tie in ties]


def _tier_order(instance: Instance, names: Sequence[str]) -> list[int]:
    """Their tiers, numbered as if nobody else took part."""
    tiers = [instance.tiers[instance.agent_index[name]] for name in names]
    position = {tier: number for number, tier in enumerate(sorted(set(tiers)))}
    return [position[tier] for tier in tiers]


def _changed_entries(before: Instance, instance: Instance, stayers: Sequence[str]) -> list[str]:
    """Those with another ranking, demand, speed, tier, group or forbidden object."""
    has_same_tiers = _tier_order(before, stayers) == _tier_order(instance, stayers)

    def entries(side: Instance) -> list[object]:
        groups = latecomers.groups_of(side)
        forbidden = side.source.get("forbidden", {})
        tiers = {} if has_same_tiers else side.source.get("tiers", {})
        return [
            (
                side.demands[side.agent_index[name]],
                side.speeds[side.agent_index[name]],
                tiers.get(name),
                groups.get(name),
                sorted(forbidden.get(name, ())),
            )
            for name in stayers
        ]

    changed = []
    for name, old, new in zip(stayers, entries(before), entries(instance), strict=True):
        is_spelt_alike = before.source["preferences"][name] == instance.source["preferences"][name]
        if old != new or not (is_spelt_alike or _ranking(before, name) == _ranking(instance, name)):
            changed.append(name)
    return changed


def _compare_endowments(changes: Changes, before: Instance, instance: Instance) -> None:
    old = before.source.get("endowments", {})
    new = instance.source.get("endowments", {})
    for name in old:
        if name in instance.agent_index and name not in new:
            changes.lapsed.append(f"min: endowment of {name}")
    for name in new:
        if new[name] != old.get(name):
            changes.added.append(f"min: endowment of {name}")


def _constraints(
    instance: Instance, keeping: int, others: Collection[str]
) -> tuple[list[_Constraint], PlacingBound | None]:
    """A round's own constraints, and apart from them any bound on how many are placed."""
    found = []
    placed = None
    for form in own_constraints(instance, keeping):
        if placed is None and (placed := placing_bound(form, instance)) is not None:
            continue
        shared = among_the_rest(form, others)
        if shared is not None and says_nothing(shared, instance):
            shared = None
        found.append(_Constraint(form, shared))
    return found, placed


def _paired(
    old: Sequence[_Constraint], new: Sequence[_Constraint]
) -> tuple[list[tuple[Json, Json]], list[Json], list[Json]]:
    """The pairs of constraints with one shape, and the old and the new ones that have no partner.

    Among several of one shape, equal bounds make a pair first, and then equal names.
    """
    pairs = []
    left_old = [(shape_of(each.shared), each.form) for each in old if each.shared]
    left_new = [(shape_of(each.shared), each.form) for each in new if each.shared]
    for equal in (("min", "max", "name"), ("min", "max"), ("name",), ()):
        waiting: dict[object, list[tuple[str, Json]]] = {}
        for shape, form in left_old:
            waiting.setdefault((shape, *map(form.get, equal)), []).append((shape, form))
        unpaired = []
        for shape, form in left_new:
            if partners := waiting.get((shape, *map(form.get, equal))):
                pairs.append((partners.pop()[1], form))
            else:
                unpaired.append((shape, form))
        left_old = [entry for entries in waiting.values() for entry in entries]
        left_new = unpaired
    return pairs, [form for _, form in left_old], [form for _, form in left_new]


def _compare_unpaired(changes: Changes, old: Sequence[Json], new: Sequence[Json]) -> None:
    old_names = {form["name"] for form in old}
    new_names = {form["name"] for form in new}
    for form in new:
        if form["name"] in old_names:
            changes.rewritten += _labels(form)
        else:
            changes.added += _labels(form)
    for form in old:
        if form["name"] in new_names:
            continue
        if form.get("on_average"):
            changes.lapsed += _labels(form)
        else:
            changes.lifted += _labels(form)


def _compare_placing(changes: Changes, old: PlacingBound | None, new: PlacingBound | None) -> None:
    if old and new:
        moved = MovedBound(f"{new.side}: {PLACING}", old.bound, new.bound)
        if old.side != new.side:
            placed = number_json(old.least_placed), number_json(new.least_placed)
            moved = MovedBound(f"min: {PLACING}", *placed)
        if moved.before != moved.after:
            changes.bounds.append(moved)
    elif new:
        changes.added.append(f"{new.side}: {PLACING}")
    elif old:
        namesakes = [label for label in changes.added if label.endswith(f": {PLACING}")]
        changes.added = [label for label in changes.added if label not in namesakes]
        changes.rewritten += namesakes
        if not namesakes:
            changes.lifted.append(f"{old.side}: {PLACING}")


def _share_in(constraint: Json, name: str) -> str:
    """The constraint's name, with this agent's coefficients if they are not simply 1."""
    own = [term for term in constraint.get("terms", ()) if term[0] == name]
    if own and is_link(constraint):
        return str(constraint["name"]).removesuffix(f" at {own[0][1]}")
    if not own:
        return str(constraint["name"])
    return f"{constraint['name']} ({', '.join(f'{number} at {item}' for _, item, number in own)})"


def _compare_constraints(
    changes: Changes, earlier: History, instance: Instance, keeping: int
) -> None:
    before = earlier.instance
    late = set(changes.late)
    old, _ = _constraints(before, earlier.keeping, set(changes.left))
    new, changes.placing = _constraints(instance, keeping, late)
    pairs, only_old, only_new = _paired(old, new)
    for was, now in pairs:
        if late and not latecomers.counts_like_others(was, now, before, instance, late):
            changes.rewritten += _labels(now)
        for side in ("max", "min"):
            if was.get(side) != now.get(side):
                changes.bounds.append(MovedBound(f"{side}: {now['name']}", was[side], now[side]))
    for form, shared in new:
        for name in latecomers.under_a_floor(form, instance, changes.late):
            changes.ahead.append((name, f"a share in the floor of {quote(form['name'])}"))
        concerned = late.intersection(named_agents(form))
        if shared is None and concerned and not latecomers.only_restricts(form, instance, late):
            only_new.append(form)
        for name in sorted(concerned):
            changes.late_conditions[name].append(_share_in(form, name))
    _compare_unpaired(changes, only_old, only_new)


def _compare_latecomers(changes: Changes, before: Instance, instance: Instance) -> None:
    late = dict.fromkeys(changes.late)
    groups = latecomers.groups_of(instance)
    forbidden = instance.source.get("forbidden", {})
    for name in late:
        changes.late_conditions[name] = sorted(groups.get(name, ()))
        changes.late_conditions[name] += (f"not {item}" for item in sorted(forbidden.get(name, ())))
        for key in ("tiers", "speeds", "demand"):
            given = instance.source.get(key)
            if isinstance(given, Mapping) and name in given:
                changes.late_conditions[name].append(f"{key.removesuffix('s')} {given[name]}")
    for name, what, is_ahead_of_all in latecomers.advantages(instance, late):
        if is_ahead_of_all:
            changes.favoured.append((name, f"{what} than all who stay"))
        else:
            changes.ahead.append((name, f"{what} than some who stay"))
    changes.favoured += latecomers.exemptions(before, instance, late)
    left = {fold(name) for name in changes.left}
    changes.favoured += ((name, "the name of one who left") for name in late if fold(name) in left)


def differences(earlier: History, instance: Instance, keeping: int, *, is_drawn: bool) -> Changes:
    """Compare two rounds. The last `keeping` constraints of `instance` have been checked."""
    before = earlier.instance
    changes = Changes()
    changes.left = [name for name in before.agents if name not in instance.agent_index]
    changes.late = [name for name in instance.agents if name not in before.agent_index]
    stayers = [name for name in before.agents if name in instance.agent_index]

    old = _settings(before)
    new = _settings(instance)
    changes.settings = sorted(key for key in {*old, *new} if old.get(key) != new.get(key))
    changes.entries = _changed_entries(before, instance, stayers)
    _compare_supplies(changes, before, instance)
    _compare_endowments(changes, before, instance)
    if changes.late:
        _compare_latecomers(changes, before, instance)
    _compare_constraints(changes, earlier, instance, keeping)
    if is_drawn or changes.placing is not None:
        _compare_placing(changes, earlier.placing, changes.placing)
    else:
        # Waiting lists leave no choice of how many to place. The bound is for the next lottery.
        changes.placing = earlier.placing
    return changes
