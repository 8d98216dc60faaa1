"""Say in a few words how one reading differs from another: "59 agents in place of 60"."""

from collections.abc import Callable, Iterator

from checkers import Instance
from checkers.core.rationals import Number
from csr_exact.messages import reading_review as texts
from csr_exact.messages.message import Message, Text

MOST_EFFECTS = 2


def _objects(instance: Instance) -> int:
    return len(instance.objects) - (instance.outside is not None)


def _seats(instance: Instance) -> Number:
    return sum(supply for supply in instance.supplies if supply is not None)


def _forbidden(instance: Instance) -> int:
    return sum(map(len, instance.source.get("forbidden", {}).values()))


_COUNTS: list[tuple[Text, Callable[[Instance], Number]]] = [
    (texts.AGENT_COUNT, lambda instance: len(instance.agents)),
    (texts.OBJECT_COUNT, _objects),
]


def _differences(before: Instance, after: Instance) -> Iterator[Message]:
    for text, count in _COUNTS:
        if count(before) != count(after):
            yield texts.COUNT_CHANGES(now=text(count=count(after)), before=count(before))
    if len(before.agents) == len(after.agents):
        wanted, wants = (sum(i.demands[: len(i.agents)]) for i in (before, after))
        if wanted != wants:
            yield texts.COUNT_CHANGES(now=texts.DEMAND_COUNT(count=wants), before=wanted)
        if set(before.agents) != set(after.agents):
            yield texts.RENAMES()
    if _objects(before) == _objects(after) and _seats(before) != _seats(after):
        yield texts.COUNT_CHANGES(now=texts.SEAT_COUNT(count=_seats(after)), before=_seats(before))
    yield from _other_differences(before, after)


def _other_differences(before: Instance, after: Instance) -> Iterator[Message]:
    old = before.source
    new = after.source
    added = len(new.get("constraints", ())) - len(old.get("constraints", ()))
    if added > 0:
        yield texts.MORE_CONDITIONS(count=added)
    elif added < 0:
        yield texts.FEWER_CONDITIONS(count=-added)
    elif old.get("constraints") != new.get("constraints"):
        pairs = zip(old.get("constraints", ()), new.get("constraints", ()), strict=True)
        yield texts.CHANGED_CONDITIONS(count=sum(one != other for one, other in pairs))
    if _forbidden(after) > _forbidden(before) and _objects(before) == _objects(after):
        yield texts.MORE_FORBIDDEN(count=_forbidden(after) - _forbidden(before))
    if len(new.get("groups", ())) > len(old.get("groups", ())):
        yield texts.GROUPS(count=len(new["groups"]) - len(old.get("groups", ())))
    if new.get("tiers") and new["tiers"] != old.get("tiers"):
        has_rest = len(new["tiers"]) < len(after.agents)
        yield texts.TIERS(count=len(set(new["tiers"].values())) + has_rest)
    if any(new.get(key) != old.get(key) for key in ("priorities", "lottery_order")):
        yield texts.QUEUES()
    if new.get("speeds") != old.get("speeds"):
        yield texts.SPEEDS()
    rankings = old.get("preferences", {})
    changed = [a for a, own in new["preferences"].items() if rankings.get(a, own) != own]
    if changed:
        yield texts.RANKINGS_CHANGE(count=len(changed))


def effect_of(before: Instance, after: Instance) -> Message:
    """What a remedy does to the instance."""
    if before.source == after.source:
        return texts.NO_CHANGE()
    found = list(_differences(before, after))[:MOST_EFFECTS]
    return texts.EFFECTS(effects=found) if found else texts.OTHER_CHANGE()


def what_is_read(instance: Instance, likeliest: Instance | None) -> Message:
    """What the answer to a question gives. It may differ from the `likeliest` in more than size."""
    size = texts.READS(agents=len(instance.agents), objects=_objects(instance))
    further = None if likeliest is None else next(_other_differences(likeliest, instance), None)
    if further is None or further.code == texts.RANKINGS_CHANGE.code:
        return size
    return texts.READS_AND(size=size, effect=further)
