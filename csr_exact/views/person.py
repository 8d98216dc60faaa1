"""One person's result and chances, and why she had no more of a better object."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

from checkers import InputError, Instance, Record
from checkers.core.rationals import Number, brief
from checkers.model.allocation import agent_shares
from checkers.model.facts import IDEAL, RULE, SUBMITTED
from checkers.model.rows import Row
from csr_exact.messages import outcomes, solving
from csr_exact.messages import reasons as texts
from csr_exact.messages.message import Message
from csr_exact.messages.names import unknown_name
from csr_exact.messages.rounds import INDENTED, LEFT_BEFORE
from csr_exact.views.naming import (
    describe_with_bound,
    first_few,
    linked_pair,
    name_objects,
    subject,
)
from csr_exact.views.ranks import chances_of, choice_numbers
from csr_exact.views.round_reasons import RoundReasons
from csr_exact.views.timeline import Timeline, timeline_of
from csr_exact.wording import listing

MOST_CLOSINGS = 3  # that are told of one class; the last are the ones that stopped her
MOST_CAUSES = 6
Stage = Literal["chances", "drawn", "listed"]  # "listed" is somebody else's final list


class ClassReasons(NamedTuple):
    """One indifference class that she reaches: her share so far, what closed it, and the words."""

    objects: list[str]
    share: Number
    closed_by: list[Row]
    lines: list[Message]


class ObjectChance(NamedTuple):
    """One object that she listed, or has a chance of.

    Attributes:
        object: Its name.
        choice: Where she listed it, from 1; None if she did not, or if it is the outside option.
        is_outside: Whether it means going without.
        chance: Her chance of it.
        got: Whether the draw or the final list gives it to her.
        limit: What kept the chance from being higher, if that is proved.
        waiting: Her position on its waiting list, and that list's length.
    """

    object: str
    choice: int | None
    is_outside: bool
    chance: Number
    got: bool
    limit: Message | None
    waiting: tuple[int, int] | None


@dataclass(frozen=True)
class PersonView:
    """All that is shown about one agent.

    Attributes:
        agent: Her name or code in the certificate.
        stage: Whether there are chances alone, a draw, or a final list.
        chances: Her objects, best first.
        groups: The groups that she is in.
        classes: The rule's reasons, class by class. Empty if the certificate has none.
        paragraphs: All of it in words, as lists of lines.
    """

    agent: str
    stage: Stage
    chances: list[ObjectChance]
    groups: list[str]
    classes: list[ClassReasons]
    paragraphs: list[list[Message]]


def find_agent(instance: Instance, name: str) -> int:
    if name not in instance.agent_index:
        raise InputError(unknown_name("agent", str(name), instance.agents).about_option("agent"))
    return instance.agent_index[name]


def _chance_text(value: Number) -> str:
    if value.denominator == 1:
        return brief(value)
    return f"{brief(value)} ({float(value):.1%})"


def _chances_text(instance: Instance, chances: Mapping[int, Number], most: int = 6) -> str:
    parts = [f"{_chance_text(p)} of {instance.name_object(item)}" for item, p in chances.items()]
    return listing(parts, most) or "none"


def _mentions(label: str, name: str) -> bool:
    """Whether a constraint's label holds this name. A bare number may as well be a count."""
    if name not in label or name.isdigit():
        return False
    return re.search(rf"(?<!\w){re.escape(name)}(?!\w)", label) is not None


def _cause(instance: Instance, row: Row, agent: int) -> Message:
    """A row as this agent may be told of it, which is without anyone else's name."""
    if not row.stated:
        return describe_with_bound(instance, row)
    involved = set[int]().union(*(crowd for crowd, _ in row.blocks))
    others = involved - {agent}
    if agent in involved and linked_pair(row):
        return outcomes.TOGETHER_WITH()
    if linked_pair(row) or any(_mentions(row.name, instance.agents[other]) for other in others):
        text = outcomes.SHARED_CONDITION if agent in involved else outcomes.OWN_CONDITION
        return text(count=len(others))
    return describe_with_bound(instance, row)


def _causes(
    instance: Instance, rows: Sequence[Row], agent: int, most: int, later: RoundReasons | None
) -> Message:
    causes = []
    for row in rows:
        if later and later.keeps_seats(row):
            causes.append(later.cause(row))
        else:
            causes.append(_cause(instance, row, agent))
    return first_few(causes, most)


def _all_kept(later: RoundReasons | None, items: Sequence[int]) -> dict[int, Message]:
    """By object of which a later round had no seat to give, that reason."""
    reasons = {item: later.all_kept(item) for item in items if later}
    return {item: reason for item, reason in reasons.items() if reason}


def _class_reasons(
    record: Record, timeline: Timeline, agent: int, later: RoundReasons | None
) -> list[ClassReasons]:
    instance = timeline.instance
    held = record.allocations[RULE].probabilities(agent)
    pace = instance.paces[agent]
    times = timeline.steps.times
    prices = timeline.prices_of(agent)
    reasons = []
    share: Number = Fraction(0)
    for number, tie in enumerate(instance.classes(agent), 1):
        share_before = share
        gets = {item: held[item] for item in tie if item in held}
        share += sum(gets.values())
        closed_at: dict[int, list[int]] = {}  # by step
        kept = _all_kept(later, tie)
        for item in tie:
            if item not in kept:
                closed_at.setdefault(prices.closing[prices.level[item]], []).append(item)
        closed_at.pop(len(times), None)  # these objects never close
        causes = {
            step: timeline.causes(step, closed_at[step], prices) for step in sorted(closed_at)
        }
        objects = name_objects(instance, tie)
        chances = _chances_text(instance, gets)
        lines = [texts.CHOICE_GIVES(number=number, objects=objects, chances=chances)]
        lines += (INDENTED(reason=reason) for reason in list(kept.values())[:MOST_CAUSES])
        for step in list(causes)[-MOST_CLOSINGS:]:
            could_come_late = number > 1 or pace.start > 0
            came_late = could_come_late and pace.share(times[step]) <= share_before
            text = texts.CLOSED_BEFORE if came_late else texts.CLOSED
            lines.append(
                text(
                    objects=name_objects(instance, closed_at[step]),
                    time=brief(times[step]),
                    causes=_causes(instance, causes[step], agent, MOST_CAUSES, later),
                )
            )
        if gets and share < pace.demand:
            lines.append(texts.SHARE_SO_FAR(share=_chance_text(share)))
        closed_by = [row for rows in causes.values() for row in rows]
        names = [instance.objects[item] for item in tie]
        reasons.append(ClassReasons(names, share, closed_by, lines))
        if share == pace.demand:
            break
    return reasons


def _has_one_pace(instance: Instance) -> bool:
    return len(set(instance.paces)) == 1


def _how_it_runs(instance: Instance, agent: int) -> Message:
    if _has_one_pace(instance):
        return texts.HOW_IT_RUNS(end=instance.demand)
    pace = instance.paces[agent]
    return texts.HOW_IT_RUNS_IN_TIERS(
        start=brief(pace.start), finish=brief(pace.finish), speed=brief(pace.speed)
    )


def _as_submitted(record: Record, agent: int) -> list[Message]:
    """What the audited allocation gives her, if that differs from the rule's outcome."""
    instance = subject(record)
    given = record.allocations[SUBMITTED].probabilities(agent)
    is_rule = record.holds("serial-rule")
    if is_rule and given == record.allocations[RULE].probabilities(agent):
        return []
    verdict = texts.NOT_THE_RULE()
    if is_rule:
        verdict = texts.NEAR_THE_RULE(tolerance=brief(record.evidence["tolerance"]))
    chances = _chances_text(instance, given, 12)
    return [verdict, texts.AS_SUBMITTED(name=instance.agents[agent], chances=chances)]


def _waiting(record: Record, name: str) -> dict[str, tuple[int, int]]:
    """By object, her position on its waiting list, and the list's length."""
    lists = record.evidence.get("waiting", {})
    return {item: (own.index(name) + 1, len(own)) for item, own in lists.items() if name in own}


def _as_drawn(record: Record, agent: int) -> list[Message]:
    if "assignment" not in record.evidence:
        return []
    instance = subject(record)
    name = instance.agents[agent]
    got = [instance.objects[item] for item in record.evidence["assignment"][agent]]
    lines = [texts.GOT(name=name, objects=got)]
    for item, (position, length) in _waiting(record, name).items():
        lines.append(texts.WAITS(name=name, position=position, length=length, item=item))
    return lines


def _rule_paragraphs(
    record: Record, agent: int, classes: Sequence[ClassReasons]
) -> list[list[Message]]:
    instance = subject(record)
    name = instance.agents[agent]
    story = [line for reasons in classes for line in reasons.lines]
    forbidden = sorted(set(range(len(instance.objects))) - instance.allowed[agent])
    if forbidden:
        story.append(texts.NOT_LISTED(name=name, objects=name_objects(instance, forbidden)))
    paragraphs = [
        [texts.HEADING(name=name)],
        [_how_it_runs(instance, agent)],
        _as_submitted(record, agent),
        story,
    ]
    if len(classes) > 1:
        why = texts.WHY_NO_MORE if _has_one_pace(instance) else texts.WHY_NO_MORE_IN_TIERS
        paragraphs += [[why()], [texts.ABOUT_CAUSES()]]
    return paragraphs


def _limits(
    record: Record, agent: int, classes: Sequence[ClassReasons], later: RoundReasons | None
) -> dict[str, Message]:
    """By object, what kept her from more of it. The rule's reasons explain no other allocation."""
    instance = subject(record)
    limits: dict[str, Message] = {}
    if not record.holds("serial-rule"):
        return limits
    for reasons in classes:
        if reasons.closed_by and reasons.share < instance.demands[agent]:
            causes = _causes(instance, reasons.closed_by, agent, 3, later)
            limits |= dict.fromkeys(reasons.objects, texts.NO_HIGHER(causes=causes))
    listed = [item for tie in instance.listed[agent] for item in tie]
    for item, reason in _all_kept(later, listed).items():
        limits[instance.objects[item]] = reason
    return limits


def _stage(record: Record) -> Stage:
    if "assignment" in record.evidence:
        return "drawn"
    allocation = chances_of(record)
    is_whole = allocation is not None and allocation.scale == 1
    if is_whole and not record.fact("committed") and not record.holds("serial-rule"):
        return "listed"
    return "chances"


def _object_chances(
    record: Record, agent: int, limits: Mapping[str, Message]
) -> list[ObjectChance]:
    instance = subject(record)
    allocation = chances_of(record)
    if allocation is None:
        raise InputError(texts.NO_OUTCOME())
    chances = allocation.probabilities(agent)
    stage = _stage(record)
    got: Sequence[int] = ()
    if stage == "drawn":
        got = record.evidence["assignment"][agent]
    elif stage == "listed":
        got = list(chances)
    numbers = choice_numbers(instance, agent)
    waiting = _waiting(record, instance.agents[agent])
    listed = [item for tie in instance.listed[agent] for item in tie]
    rows = []
    for item in dict.fromkeys([*listed, *chances]):
        name = instance.objects[item]
        rows.append(
            ObjectChance(
                object=name,
                choice=numbers.get(item),
                is_outside=item == instance.outside,
                chance=chances.get(item, Fraction(0)),
                got=item in got,
                limit=limits.get(name),
                waiting=waiting.get(name),
            )
        )
    return rows


def _beside_the_ideal(record: Record, agent: int) -> list[Message]:
    """Near the rule no step says why an object closed, but each share has its ideal."""
    instance = subject(record)
    given = agent_shares(instance, record.allocations[SUBMITTED], agent)
    ideal = agent_shares(instance, record.allocations[IDEAL], agent)
    lines = []
    for tie, share, due in zip(instance.listed[agent], given, ideal, strict=False):
        items = [instance.objects[item] for item in tie]
        lines.append(solving.SHARE_AND_IDEAL(items=items, share=share, ideal=due))
    return lines


def person_view(record: Record, name: str) -> PersonView:
    """What a certificate with an allocation shows about one agent."""
    instance = subject(record)
    if "round" in record.evidence and name in (left := record.evidence["round"].left_in):
        raise InputError(LEFT_BEFORE(name=name, number=left[name] + 1))
    agent = find_agent(instance, name)
    paragraphs = [_as_drawn(record, agent)]
    later = None
    if "round" in record.evidence:
        later = RoundReasons(record, agent)
        offers = later.offers(lambda rows: _causes(instance, rows, agent, MOST_CAUSES, None))
        paragraphs += [later.standing(), offers]
    classes: list[ClassReasons] = []
    timeline = timeline_of(record)
    if timeline is not None:
        classes = _class_reasons(record, timeline, agent, later)
        if not (later and later.only_keeps):
            paragraphs += _rule_paragraphs(record, agent, classes)
    elif IDEAL in record.allocations:
        paragraphs += [[solving.NEAR_REASONS()], _beside_the_ideal(record, agent)]
    groups = instance.source.get("groups", {})
    return PersonView(
        agent=name,
        stage=_stage(record),
        chances=_object_chances(record, agent, _limits(record, agent, classes, later)),
        groups=[group for group, members in groups.items() if name in members],
        classes=classes,
        paragraphs=[lines for lines in paragraphs if lines],
    )
