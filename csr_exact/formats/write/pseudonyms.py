"""Replace agents' names by random codes, and put the names back with the key."""

import hashlib
import json
import re
import secrets
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from checkers import InputError, Instance, read_instance
from checkers.core import shapes
from checkers.core.errors import fold
from checkers.lotteries.conditions import BY_AGENT, PLACING, is_link
from checkers.lotteries.latecomers import quota_groups
from csr_exact.certificates import Json
from csr_exact.formats.files.faults import Faults
from csr_exact.formats.files.store import Files
from csr_exact.formats.guess.opening import open_draft
from csr_exact.formats.special_cases import possible_objects
from csr_exact.lotteries.rounds import person_and_slot
from csr_exact.messages import rounds as texts
from csr_exact.rankings import entry, ties_of
from csr_exact.sizes import is_size_limit
from csr_exact.views.codes import CODE_LENGTH, CODE_LETTERS, is_code

_HIDDEN_GROUP = "group "  # and then a code
SMALLEST_CROWD = 5  # a label that sets fewer people apart from the rest could single them out
_SHORTEST_NUMBER = 4  # digits; a shorter number in a label is a year or a room, and nobody's own


def is_hidden_group(label: str) -> bool:
    return is_code(label.removeprefix(_HIDDEN_GROUP))


def new_codes(agents: Collection[str], taken: Collection[str] = ()) -> dict[str, str]:
    """Nothing about a code depends on its agent, so neither does their alphabetical order."""
    codes: dict[str, None] = {}
    while len(codes) < len(agents):
        code = "".join(secrets.choice(CODE_LETTERS) for _ in range(CODE_LENGTH))
        if code not in taken:
            codes[code] = None
    return dict(zip(agents, codes, strict=True))


def _words(text: str) -> list[str]:
    """Without letter case or accents."""
    return re.findall(r"[^\W_]+", " ".join(fold(part) for part in text.split()))


def _person(agent: str) -> str:
    return person_and_slot(agent)[0]


class _NameFinder:
    """Tells whether a label spells out somebody's name, or a part of one."""

    def __init__(self, agents: Iterable[str]) -> None:
        self._words: set[str] = set()
        for agent in agents:
            words = _words(_person(agent))
            for word in words:
                is_short_number = word.isdigit() and len(word) < _SHORTEST_NUMBER
                if not is_short_number and (len(word) > 1 or len(words) == 1):
                    self._words.add(word)
        # Some scripts put no space between a name and the next word.
        self._unspaced = [word for word in self._words if not word.isascii()]

    def finds(self, label: str) -> bool:
        words = _words(label)
        if any(word in self._words or word.removesuffix("s") in self._words for word in words):
            return True
        return not label.isascii() and any(word in fold(label) for word in self._unspaced)


def _is_few(members: Iterable[str], people: int) -> bool:
    """Whether only a few people are in a group, or only a few are not."""
    inside = len({_person(name) for name in members})
    return inside < SMALLEST_CROWD or 0 < people - inside < SMALLEST_CROWD


def _group_code(members: Sequence[str], taken: Collection[str]) -> str:
    """A label that is made of its members' codes alone, and so tells nothing more than they do."""
    digest = hashlib.sha256(" ".join(members).encode()).digest()
    while True:
        label = _HIDDEN_GROUP + "".join(
            CODE_LETTERS[byte % len(CODE_LETTERS)] for byte in digest[:CODE_LENGTH]
        )
        if label not in taken:
            return label
        digest = hashlib.sha256(digest).digest()


class _Coder:
    def __init__(
        self, instance: Instance, codes: Mapping[str, str], groups: Mapping[str, str]
    ) -> None:
        self.instance = instance
        self.codes = codes
        self.names = _NameFinder(codes)
        self.people = len({_person(name) for name in instance.agents})
        self.members: Mapping[str, list[str]] = instance.source.get("groups", {})
        self.groups = dict(groups)
        for group, members in sorted(self.members.items()):
            if group not in groups and (_is_few(members, self.people) or self.names.finds(group)):
                self.groups[group] = _group_code(self.listed(members), self.groups.values())

    def keyed(self, by_agent: Mapping[str, Any]) -> Json:
        return {code: by_agent[name] for code, name in sorted((self.codes[n], n) for n in by_agent)}

    def listed(self, agents: Iterable[str]) -> list[str]:
        return sorted(self.codes[agent] for agent in agents)

    def in_order(self, order: Any) -> Any:
        """An order of agents, or one for each object. Only the agents within a tie are sorted."""
        if isinstance(order, Mapping):
            return {item: self.in_order(own) for item, own in sorted(order.items())}
        return [entry(self.listed(tie)) for tie in ties_of(order)]

    def group(self, name: str) -> str:
        return self.groups.get(name, name)

    def _keeps_label(self, constraint: Mapping[str, Any]) -> bool:
        if constraint.get("name") == PLACING or is_size_limit(constraint, self.instance):
            return True
        if "agents" in constraint or "terms" in constraint:
            return False
        groups = quota_groups(constraint)
        if any(is_hidden_group(self.group(group)) for group in groups):
            return False
        if groups and _is_few((n for group in groups for n in self.members[group]), self.people):
            return False
        return not self.names.finds(constraint.get("name", ""))

    def constraint(self, stated: Mapping[str, Any]) -> Json:
        form = dict(stated)
        if not self._keeps_label(form):
            form.pop("name", None)
        if "agents" in form:
            form["agents"] = self.listed(form["agents"])
        if "terms" in form:
            terms = [[self.codes[agent], *rest] for agent, *rest in form["terms"]]
            form["terms"] = sorted(terms, key=json.dumps)
        if "objects" in form:
            form["objects"] = sorted(form["objects"])
        if "group" in form:
            form["group"] = self.group(form["group"])
        if "groups" in form:
            form["groups"] = sorted(map(self.group, form["groups"]))
        return form

    def _pair_of(self, constraint: Mapping[str, Any]) -> tuple[str, ...]:
        """The two agents, if it says that the first gets an object only if the second does."""
        if not is_link(constraint) or constraint.keys() - {"name"} != {"terms", "max"}:
            return ()
        if constraint["max"] != 0 or len(constraint["terms"]) != 2:
            return ()
        first, second = sorted(constraint["terms"], key=lambda term: term[2] != 1)
        if first[1] != second[1] or (first[2], second[2]) != (1, -1):
            return ()
        return first[0], second[0]

    def without_direction(self, constraints: Sequence[Json]) -> Iterator[Json]:
        """Turn the links between two who go together, so that they start from the lower code.

        They start from whoever is listed first. At equal demands both directions mean the same.
        """
        instance = self.instance
        for pair, run in groupby(sorted(constraints, key=self._pair_of), self._pair_of):
            links = list(run)
            demands = {instance.demands[instance.agent_index[name]] for name in pair}
            objects = {link["terms"][0][1] for link in links if pair}
            if len(demands) != 1 or not objects.issuperset(possible_objects(instance, pair[0])):
                yield from links
                continue
            first, second = sorted(pair, key=self.codes.__getitem__)
            for item in possible_objects(instance, first):
                yield {"terms": [[first, item, 1], [second, item, -1]], "max": 0}


def _with_objects_sorted(source: Json) -> Json:
    """Objects may be in the order in which agents first named them, wherever several are listed."""
    form = dict(source)
    if "objects" in form:
        form["objects"] = dict(sorted(form["objects"].items()))
    else:
        form["bundles"] = form["bundles"] | {
            "goods": dict(sorted(form["bundles"]["goods"].items()))
        }
    form["preferences"] = {
        name: [entry(sorted(tie)) for tie in ties_of(ranking)]
        for name, ranking in form["preferences"].items()
    }
    if "activities" in form:
        activities = sorted(form["activities"].items())
        form["activities"] = {name: sorted(items) for name, items in activities}
    if "forbidden" in form:
        form["forbidden"] = {name: sorted(items) for name, items in form["forbidden"].items()}
    return form


def coded(
    instance: Instance, codes: Mapping[str, str], groups: Mapping[str, str] | None = None
) -> Instance:
    """The same instance under the codes, with no trace of the agents' order.

    A label that could single out a few people is hidden too. `groups` has the public labels of
    any groups that an earlier round has.
    """
    coder = _Coder(instance, codes, groups or {})
    form = _with_objects_sorted(instance.source)
    for key in BY_AGENT:
        if isinstance(form.get(key), Mapping):
            form[key] = coder.keyed(form[key])
    if "groups" in form:
        form["groups"] = dict(
            sorted((coder.group(g), coder.listed(m)) for g, m in form["groups"].items())
        )
    if "constraints" in form:
        constraints = map(coder.constraint, coder.without_direction(form["constraints"]))
        form["constraints"] = sorted(constraints, key=json.dumps)
    if "permitted" in form:
        form["permitted"] = sorted(map(coder.keyed, form["permitted"]), key=json.dumps)
    for key in form.keys() & {"priorities", "lottery_order"}:
        form[key] = coder.in_order(form[key])
    return read_instance(form)


def public_labels(public: Instance) -> list[str]:
    """The labels of groups and constraints that an instance in codes still has."""
    groups = [group for group in public.source.get("groups", ()) if not is_hidden_group(group)]
    names = [each["name"] for each in public.source.get("constraints", ()) if "name" in each]
    return list(dict.fromkeys([*groups, *names]))


class KeyTable(NamedTuple):
    """A key as its file has it, with any columns that the organiser added."""

    header: list[str]
    rows: list[list[str]]
    name_column: int
    code_column: int

    @property
    def codes(self) -> dict[str, str]:
        """By name, its code."""
        return {row[self.name_column]: row[self.code_column] for row in self.rows}

    def with_codes(self, codes: Mapping[str, str]) -> "KeyTable":
        """The table with a row more for each name that it lacks."""
        rows = list(self.rows)
        known = self.codes
        for name, code in codes.items():
            if name not in known:
                cells = {self.name_column: name, self.code_column: code}
                rows.append([cells.get(column, "") for column in range(len(self.header))])
        return self._replace(rows=rows)


EMPTY_KEY = KeyTable(["agent", "code"], [], 0, 1)


def read_key_table(path: str, files: Files | None = None) -> KeyTable:
    draft = open_draft("roster", path, files or Files(), {})
    code_column = draft.find("code", "the key").index
    name_column = draft.find("agent", "the key").index
    table = KeyTable(list(draft.sheet.header), [], name_column, code_column)
    faults = Faults()
    names = set()
    codes = set()
    for line, cells in draft.sheet.rows:
        # An apostrophe in front is how a table keeps a name from being read as a formula.
        row = [cell.removeprefix("'") for cell in cells]
        name = row[name_column]
        code = row[code_column]
        if is_code(fold(code)):
            code = row[code_column] = fold(code)
        place = draft.sheet.place(line)
        if not name or not code:
            faults.add(texts.BLANK_IN_KEY().at(place))
        elif code in codes:
            faults.add(texts.REPEATED_CODE(code=code).at(place))
        elif name in names:
            faults.add(texts.REPEATED_NAME(name=name).at(place))
        names.add(name)
        codes.add(code)
        table.rows.append(row)
    faults.settle()
    return table


def names_by_code(codes: Mapping[str, str], agents: Collection[str]) -> dict[str, str]:
    """Each code's name. The key must have these agents, and may have others who came or left."""
    names = {code: name for name, code in codes.items()}
    missing = [agent for agent in agents if agent not in names]
    if len(missing) == len(agents):
        raise InputError(texts.KEY_OF_ANOTHER())
    if missing:
        raise InputError(texts.CODE_NOT_IN_KEY(code=missing[0]))
    return names


def read_key(path: str, instance: Instance, files: Files | None = None) -> dict[str, str]:
    """The name of each of the instance's codes, in the key's order."""
    names = names_by_code(read_key_table(path, files).codes, instance.agents)
    return {code: name for code, name in names.items() if code in instance.agent_index}


def read_assignment(data: object, instance: Instance) -> dict[str, list[str]]:
    """Each agent's objects in a draw."""
    given = shapes.record(data, "assignment", instance.agents)
    held = {agent: [own] if isinstance(own, str) else own for agent, own in given.items()}
    for agent, items in held.items():
        for item in shapes.sequence(items, shapes.at("assignment", agent)):
            shapes.lookup(instance.object_index, item, shapes.at("assignment", agent), "object")
    return held


def named_lists(data: object, names: Mapping[str, str]) -> dict[str, list[str]]:
    """A draw's waiting lists, with names in place of codes."""
    lists = shapes.mapping(data, "waiting").items()
    return {item: shapes.lookup_all(names, codes, "waiting", "code") for item, codes in lists}
