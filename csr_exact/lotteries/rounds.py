"""The instance of a later round: who left, what changed, and the seats that are kept.

Nothing here is trusted. The verifier compares the two rounds, and lists what it finds changed.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from checkers import InputError, Instance, Record, read_instance
from checkers.certificate import open_envelope
from checkers.lotteries.chain import History, RoundLink, bare_round, earlier_rounds
from checkers.lotteries.changes import supplies_of
from checkers.lotteries.conditions import (
    BY_AGENT,
    among_the_rest,
    is_link,
    named_agents,
    own_constraints,
)
from checkers.lotteries.promises import Holdings
from csr_exact.certificates import Json
from csr_exact.lotteries.patching import chain_patches
from csr_exact.messages import rounds as texts
from csr_exact.messages.names import unknown_name
from csr_exact.rule.conflict import without_blame
from csr_exact.sizes import with_sized_seats

MOST_TO_BLAME = 20  # constraints that keep seats


@dataclass(frozen=True, repr=False)
class EarlierRounds:
    """A verified draw with the rounds before it, as `open_rounds` returns it.

    Attributes:
        certificate: The draw, as JSON data.
        record: What the verifier found in it.

    >>> import csr_exact
    >>> first = csr_exact.draw({"objects": {"a": 1}, "preferences": {"x": ["a"]}}, seed="spring")
    >>> csr_exact.open_rounds(first)
    <EarlierRounds: 1 so far>
    """

    certificate: Mapping[str, Any]
    record: Record

    def __repr__(self) -> str:
        return f"<EarlierRounds: {len(self.history.rounds)} so far>"

    @property
    def history(self) -> History:
        return self.record.evidence["history"]

    @cached_property
    def draws(self) -> list[Mapping[str, Any]]:
        """Each round in full, from the first. None of them holds the rounds before it."""
        last = open_envelope(self.certificate)[1]
        last.pop("most_placed", None)
        if "round" not in last:
            return [last]
        before = earlier_rounds(self.history.instance.source, last["round"])
        return [*before, last | {"round": bare_round(last["round"])}]

    @property
    def left(self) -> Mapping[str, int]:
        """By agent who took part once and no longer does, the last round in which she did."""
        return self.history.left_in


def own_form(previous: Record) -> Json:
    """The instance of a draw, less what held for that round alone.

    That is its endowments, its bounds on chances, and the constraints that kept earlier seats.
    """
    history = previous.evidence["history"]
    form = {key: value for key, value in history.instance.source.items() if key != "endowments"}
    constraints = own_constraints(history.instance, history.keeping)
    return form | {"constraints": [each for each in constraints if not each.get("on_average")]}


def _unknown(option: str, what: str, name: str, known: Iterable[str]) -> InputError:
    return InputError(unknown_name(what, name, known).about_option(option))


def require_known(option: str, names: Iterable[str], known: Collection[str], what: str) -> None:
    for name in names:
        if name not in known:
            raise _unknown(option, what, name, known)


def with_names(instance: Instance) -> Json:
    """The JSON form, in which every constraint has its name written out."""
    return instance.source | {"constraints": own_constraints(instance, 0)}


def person_and_slot(agent: str) -> tuple[str, str | None]:
    """Someone with a ranking for each slot is several agents, such as "Ann (Monday)"."""
    match = re.fullmatch(r"(.+) \(([^()]+)\)", agent)
    if match is None:
        return agent, None
    return match[1], match[2]


def agents_meant(
    option: str, names: Iterable[str], agents: Collection[str], codes: Mapping[str, str] | None
) -> list[str]:
    """The agents of these names or codes. A person's name stands for her in every slot."""
    real_names = {code: name for name, code in (codes or {}).items()}
    by_name = {real_names.get(agent, agent): agent for agent in agents}
    found: dict[str, None] = {}
    for name in names:
        if name in by_name or name in agents:
            found[by_name.get(name, name)] = None
            continue
        in_slots = [by_name[own] for own in by_name if person_and_slot(own)[0] == name]
        if not in_slots or not all(person_and_slot(own)[1] for own in by_name):
            raise _unknown(option, "agent", name, by_name)
        found.update(dict.fromkeys(in_slots))
    return list(found)


def without_agents(form: Json, names: Collection[str]) -> Json:
    require_known("drop", names, form["preferences"], "agent")
    if names and "permitted" in form:
        raise InputError(texts.DROP_FROM_PERMITTED())
    gone = set(names)
    form = dict(form)
    for key in BY_AGENT:
        if isinstance(form.get(key), Mapping):
            form[key] = {name: value for name, value in form[key].items() if name not in gone}
    if "groups" in form:
        groups = form["groups"].items()
        form["groups"] = {group: [n for n in members if n not in gone] for group, members in groups}
    kept = (among_the_rest(each, gone) for each in form.get("constraints", []))
    return form | {"constraints": [each for each in kept if each]}


def with_seats(form: Json, seats: Mapping[str, object]) -> Json:
    require_known("seats", seats, supplies_of(form), "object")
    supplies = {**supplies_of(form), **seats}
    if "bundles" in form:
        return form | {"bundles": form["bundles"] | {"goods": supplies}}
    return with_sized_seats(form | {"objects": supplies}, seats)


def constraints_meant(
    names: Iterable[str], form: Json, codes: Mapping[str, str] | None
) -> list[str]:
    """With hidden names, a pair's links are only numbered. One of them, or the pair, means all."""
    links: dict[frozenset[str], list[str]] = {}
    hidden = set((codes or {}).values())
    for constraint in form.get("constraints", ()):
        if is_link(constraint) and named_agents(constraint) <= hidden:
            links.setdefault(frozenset(named_agents(constraint)), []).append(constraint["name"])
    found = []
    for name in names:
        people = name.removesuffix(" together").split(" and ")
        pair = frozenset((codes or {}).get(person, "") for person in people)
        with_it = (own for own in links.values() if name in own)
        found += links.get(pair) or next(with_it, [name])
    return found


def without_constraints(form: Json, names: Collection[str]) -> Json:
    """The name "Ann and Ben together" also covers "Ann and Ben together at Chess", and the like."""

    def covers(name: str, constraint: Json) -> bool:
        own = constraint.get("name", "")
        return bool(own == name or ("terms" in constraint and own.startswith(f"{name} at ")))

    stated = form.get("constraints", [])
    for name in names:
        if not any(covers(name, each) for each in stated):
            known = [each["name"] for each in stated if "name" in each]
            raise _unknown("lift", "constraint", name, known)
    return form | {"constraints": [c for c in stated if not any(covers(n, c) for n in names)]}


def overfull_objects(instance: Instance, held: Holdings) -> dict[str, int]:
    """By object with fewer seats than holders who keep them, how many holders it has."""
    holders = Counter(seat for seats in held.kept.values() for seat in seats)
    return {
        item: holders[item]
        for item, supply in zip(instance.objects, instance.supplies, strict=True)
        if supply is not None and holders[item] > supply
    }


def with_keeping(free: Instance, keeping: Sequence[Mapping[str, Any]]) -> Instance:
    if not keeping:
        return free
    constraints = [*free.source.get("constraints", []), *keeping]
    instance = read_instance(free.source | {"constraints": constraints})
    if len(keeping) > MOST_TO_BLAME:
        # To find the fewest holders who stand in the way takes minutes, and helps nobody.
        return without_blame(instance)
    return instance


def round_json(earlier: EarlierRounds, instance: Instance, link: RoundLink) -> Json:
    """The key "round" of a certificate."""
    form: Json = {
        "version": link.version,
        "previous": earlier.history.key.hex(),
        "released": list(link.released),
        "move_up": link.move_up,
    }
    if link.by_lot:
        form |= {"by_lot": list(link.by_lot), "equal_lot": link.equal_lot}
    if link.from_waiting_lists:
        form["from_waiting_lists"] = True
    written = earlier.certificate.get("round", {}).get("earlier", ())
    return form | {"earlier": chain_patches(instance.source, earlier.draws, written)}
