"""When the seats that are kept conflict with a round's conditions: what the organiser can do."""

from collections.abc import Collection, Iterator, Mapping
from math import floor
from typing import Any

from checkers import Instance
from checkers.core.rationals import Number, read_number
from checkers.lotteries.chain import RoundLink
from checkers.lotteries.conditions import is_link, own_constraints
from checkers.lotteries.promises import Holdings
from csr_exact.certificates import Json
from csr_exact.lotteries.rounds import overfull_objects
from csr_exact.messages import rounds as texts
from csr_exact.messages.message import Message
from csr_exact.messages.remedies import Blank, Remedy, Setting, setting_remedy
from csr_exact.rule.solver import InfeasibleError

MOST_CHOICES = 5


class SeatsConflictError(InfeasibleError):
    """Those who stay cannot all keep their seats.

    Attributes:
        choices: A message for each cause, whose remedies are what the organiser can do about it.
    """

    def __init__(self, message: str, certificate: Json) -> None:
        super().__init__(message, certificate)
        self.choices: tuple[Message, ...] = ()
        if isinstance(message, Message):
            self.choices = message.content.details


def _release(purpose: Message) -> Remedy:
    return setting_remedy("release", (Blank("NAME"),), purpose)


def _too_few_seats(instance: Instance, held: Holdings, link: RoundLink) -> Iterator[Message]:
    for item, holders in overfull_objects(instance, held).items():
        seats = floor(instance.supplies[instance.object_index[item]] or 0)
        remedies = [
            _release(texts.TO_CHOOSE_LEAVERS()),
            setting_remedy("seats", (f"{item}={holders}",), texts.TO_KEEP_ALL()),
        ]
        if not link.from_waiting_lists:
            remedies.insert(0, setting_remedy("by_lot", True, texts.TO_DRAW_LOTS()))
        yield texts.TOO_FEW_SEATS(item=item, holders=holders, seats=seats).with_remedies(*remedies)


def _kept_towards(instance: Instance, held: Holdings, name: str) -> tuple[Number, list[str]] | None:
    """What the kept seats add to the floor of this name, and the objects that it counts."""
    position = instance.row_index.get(f"min: {name}")
    if position is None:
        return None
    total: Number = 0
    objects: set[str] = set()
    for crowd, weights in instance.rows[position].blocks:
        objects.update(instance.objects[item] for item in weights)
        for agent in crowd:
            for seat in held.kept.get(instance.agents[agent], ()):
                total -= weights.get(instance.object_index.get(seat, -1), 0)  # a floor is negated
    return total, sorted(objects)


def _below_minimum(
    constraint: Mapping[str, Any], row: str, instance: Instance, held: Holdings, link: RoundLink
) -> Message | None:
    kept = _kept_towards(instance, held, row)
    if kept is None or is_link(constraint):
        return None
    count, objects = kept
    least = read_number(constraint["min"], "min")
    if count >= least:
        return None
    lift = Setting("lift", (constraint["name"],))
    remedies = [Remedy((lift,), texts.TO_RUN_WITH_FEWER())]
    if len(objects) == 1 and instance.supplies[instance.object_index[objects[0]]]:
        remedies.append(Remedy((Setting("seats", (f"{objects[0]}=0",)), lift), texts.TO_CLOSE()))
    if all(instance.supplies[instance.object_index[item]] == 0 for item in objects):
        ending = Remedy((lift,), texts.TO_END_IT())
        return texts.IN_THE_WAY(name=row).with_remedies(ending)
    if not link.move_up:
        remedies.append(setting_remedy("move_up", True, texts.TO_LET_MOVE()))
    remedies.append(_release(texts.TO_PLACE_ANEW()))
    return texts.BELOW_MINIMUM(name=row, least=least, count=count).with_remedies(*remedies)


def _constraint_of(row: str, constraints: Mapping[str, Mapping[str, Any]]) -> str | None:
    """The name of the constraint that a row comes from. "each" adds an agent or object to it."""
    if row in constraints:
        return row
    for name, constraint in constraints.items():
        if "each" in constraint and row.startswith((f"{name} at ", f"{name} for ")):
            return name
    return None


def name_to_lift(constraint: Mapping[str, Any]) -> str:
    """Two who go together are linked at each object, and one name lifts all those links."""
    name: str = constraint["name"]
    if is_link(constraint):
        return name.removesuffix(f" at {constraint['terms'][0][1]}")
    return name


def choices(
    free: Instance, held: Holdings, link: RoundLink, rows: Collection[str]
) -> list[Message]:
    """What to do about a conflict among these `rows`. `free` does not yet keep any seat."""
    found = {str(message): message for message in _too_few_seats(free, held, link)}
    constraints = {each["name"]: each for each in own_constraints(free, 0)}
    in_the_way: dict[str, None] = {}
    explained: set[str] = set()
    for row in rows:
        if (name := _constraint_of(row, constraints)) is None:
            continue
        if message := _below_minimum(constraints[name], row, free, held, link):
            found[str(message)] = message
            explained.add(name)
        else:
            in_the_way[name] = None
    for name in in_the_way:
        # Where a minimum is missed, every pair that cannot move to it would be listed too.
        if name not in explained and not (explained and is_link(constraints[name])):
            whole = name_to_lift(constraints[name])
            lift = setting_remedy("lift", (whole,), texts.TO_END_IT())
            message = texts.IN_THE_WAY(name=whole).with_remedies(
                lift, _release(texts.TO_PLACE_ANEW())
            )
            found[str(message)] = message
    if not found:
        more = setting_remedy("seats", (Blank("OBJECT=N"),), texts.TO_ADD_SEATS())
        return [texts.TOO_FEW_FOR_ALL().with_remedies(more, _release(texts.TO_PLACE_ANEW()))]
    return list(found.values())[:MOST_CHOICES]
