"""Find the people, objects and groups of a new reading among those of the earlier rounds."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from checkers.lotteries.conditions import BY_AGENT, shape_of
from checkers.lotteries.latecomers import quota_groups
from csr_exact.certificates import Json
from csr_exact.formats.files.cells import Names, likeness, words
from csr_exact.rankings import entry, ties_of

Form = Mapping[str, Any]


def earlier_spellings(names: Collection[str], known: Collection[str]) -> dict[str, str]:
    """By each of these names that is a known one, up to case, spaces and accents: that one."""
    others = Names((name for name in known if name not in names), "name")
    found = {name: name for name in names if name in known}
    taken = set()
    for name in names:
        if name not in found and (other := others.find(name)) and other not in taken:
            found[name] = other
            taken.add(other)
    return found


def alike_names(names: Iterable[str], known: Iterable[str]) -> dict[str, str]:
    """By name, a known one with the same words, as "Lee, Ann" has those of "Ann Lee"."""

    def parts(name: str) -> tuple[str, ...]:
        return tuple(sorted(likeness(word) for word in words(name).split()))

    by_parts = {parts(name): name for name in known}
    return {name: by_parts[parts(name)] for name in names if parts(name) in by_parts}


class NewNames:
    """New names for agents, objects and groups. What is not mentioned keeps its name."""

    def __init__(
        self,
        agents: Mapping[str, str] | None = None,
        objects: Mapping[str, str | None] | None = None,
        groups: Mapping[str, str] | None = None,
    ) -> None:
        """An object whose new name is None is left out."""
        self._agents = agents or {}
        self._objects = objects or {}
        self._groups = groups or {}

    def _agent(self, name: str) -> str:
        return self._agents.get(name, name)

    def _group(self, name: str) -> str:
        return self._groups.get(name, name)

    def _items(self, names: Iterable[str]) -> list[str]:
        renamed = (self._objects.get(name, name) for name in names)
        return [name for name in renamed if name is not None]

    def _constraint(self, stated: Form) -> Json | None:
        form = dict(stated)
        if "agents" in form:
            form["agents"] = [self._agent(name) for name in form["agents"]]
        if "group" in form:
            form["group"] = self._group(form["group"])
        if "groups" in form:
            form["groups"] = [self._group(name) for name in form["groups"]]
        if "objects" in form:
            form["objects"] = self._items(form["objects"])
        if "terms" in form:
            form["terms"] = [
                [self._agent(agent), item, number]
                for agent, old, number in form["terms"]
                for item in self._items([old])
            ]
        if [] in (form.get("objects"), form.get("terms")):
            return None
        return form

    def applied_to(self, source: Form) -> Json:
        form = dict(source)
        for key in BY_AGENT:
            if isinstance(form.get(key), Mapping):
                form[key] = {self._agent(name): value for name, value in form[key].items()}
        if self._objects:
            for name, ranking in form["preferences"].items():
                ties = (self._items(tie) for tie in ties_of(ranking))
                form["preferences"][name] = [entry(tie) for tie in ties if tie]
            for name, items in form.get("forbidden", {}).items():
                form["forbidden"][name] = self._items(items)
        if "permitted" in form:
            form["permitted"] = [
                {self._agent(name): item for name, item in each.items()}
                for each in form["permitted"]
            ]
        if "groups" in form:
            form["groups"] = {}
            for group, members in source["groups"].items():
                form["groups"].setdefault(self._group(group), []).extend(map(self._agent, members))
        if "constraints" in form:
            renamed = (self._constraint(each) for each in form["constraints"])
            form["constraints"] = [each for each in renamed if each is not None]
        return form


def _quotas_on(group: str, form: Form) -> list[str]:
    """What the constraints say of a group, whatever they and it are called."""
    found = []
    for constraint in form.get("constraints", ()):
        if group in quota_groups(constraint):
            rest = {
                key: value for key, value in constraint.items() if key not in ("group", "groups")
            }
            found.append(f"{shape_of(rest)} {rest.get('min')} {rest.get('max')}")
    return sorted(found)


def earlier_groups(
    reading: Form,
    codes: Mapping[str, str],
    rounds: Sequence[Form],
    aliases: Mapping[str, Sequence[str]],
) -> dict[str, str]:
    """By group of the reading, its label in the `rounds`, which are their instances in order.

    A group is found by its label, or by one of its `aliases`. If the label was hidden, the group is
    found by its members. `codes` gives the reading's agents their names in the rounds.
    """
    members: dict[str, set[str]] = {group: set() for group in rounds[-1].get("groups", ())}
    everyone: set[str] = set()
    for form in rounds:
        everyone.update(form["preferences"])
        for group, names in form.get("groups", {}).items():
            members.get(group, set()).update(names)
    labels = Names(members, "group")
    found = {}
    for group in reading.get("groups", ()):
        matches = (labels.find(spelling) for spelling in (group, *aliases.get(group, ())))
        if label := next(filter(None, matches), None):
            found[group] = label

    read = {codes.get(name, name) for name in reading["preferences"]} & everyone
    unclaimed = {label: own & read for label, own in members.items() if label not in found.values()}
    for group, names in reading.get("groups", {}).items():
        own = {codes.get(name, name) for name in names} & read
        # A few may have changed their answers since, so most of the members must be the same.
        overlaps = {
            label: len(own & known) * len(read) // len(own | known)
            for label, known in unclaimed.items()
            if 2 * len(own & known) > len(own | known)
        }
        if group in found or not overlaps:
            continue
        closest = [label for label in overlaps if overlaps[label] == max(overlaps.values())]
        quotas = _quotas_on(group, reading)
        with_its_quotas = (label for label in closest if _quotas_on(label, rounds[0]) == quotas)
        found[group] = next(with_its_quotas, closest[0])
        del unclaimed[found[group]]
    return found
