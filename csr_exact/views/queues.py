"""A list that was made by priorities: who was passed over, and each object's cut-off."""

from collections.abc import Mapping

from checkers import Fact, Record
from checkers.audits.stability import STABILITY, FinalList, Market, Queue, Seat, seats_of
from checkers.core import shapes
from checkers.core.errors import quote
from checkers.model.facts import SUBMITTED
from csr_exact.auditing.concerned import queue_faults
from csr_exact.certificates import Json
from csr_exact.messages import auditing as texts
from csr_exact.messages.message import Message
from csr_exact.views.naming import subject

Standing = Mapping[str, int | None]


def _standing(market: Market, seat: Seat) -> Standing:
    """Each part of a standing that the instance has, counted from 1; None for one left out."""
    agent, item = seat
    found: dict[str, int | None] = {}
    if "tiers" in market.instance.extensions:
        found["tier"] = market.instance.tiers[agent] + 1
    orders = {"priority": market.order.classes.get(item), "lottery": market.order.lottery.get(item)}
    for key, places in orders.items():
        if places:
            found[key] = places[agent] + 1 if agent in places else None
    return found


def _ordinal(number: int) -> str:
    if number % 100 in (11, 12, 13):
        return f"{number}th"
    return f"{number}{ {1: 'st', 2: 'nd', 3: 'rd'}.get(number % 10, 'th') }"


def _in_words(standing: Standing) -> list[Message]:
    parts = []
    for key, place in standing.items():
        if place is None:
            parts.append(texts.NO_NUMBER() if key == "lottery" else texts.NO_PRIORITY())
        elif key == "lottery":
            # The instance keeps only the order, so this must not read as the number in the table.
            parts.append(texts.LOTTERY_PLACE(place=_ordinal(place)))
        elif key == "tier":
            parts.append(texts.TIER(place=place))
        else:
            parts.append(texts.PRIORITY(place=place))
    return parts or [texts.NO_PRIORITY()]


def _departure(fact: Fact) -> Message:
    agent, item, rival, has = (fact.witness[key] for key in ("agent", "object", "for", "has"))
    if item is None:
        return texts.SEAT_NOT_DUE(agent=agent, has=has)
    line = texts.SEAT_DUE(agent=agent, object=item, has=has)
    if rival is None:
        return line
    return texts.SEAT_WENT_TO(line=line, object=item, rival=rival)


def failure_lines(record: Record, fact: Fact) -> list[Message]:
    """Who was passed over, where, and for whom; and all who jumped the queue."""
    if fact.name == "deferred-acceptance":
        return [_departure(fact)]
    instance = subject(record)
    agent, item, rival = (fact.witness[key] for key in ("agent", "object", "for"))
    if rival is None:
        lines = [texts.SEAT_EMPTY(agent=agent, object=item)]
    else:
        market = Market(instance)
        own, theirs = (
            _in_words(_standing(market, (instance.agent_index[name], instance.object_index[item])))
            for name in (agent, rival)
        )
        lines = [texts.PASSED_OVER(agent=agent, own=own, object=item, rival=rival, theirs=theirs)]
    faults = queue_faults(instance, record)
    if len(faults.passed_over) > 1:
        names = [instance.agents[passed] for passed in faults.passed_over]
        lines.append(texts.ALL_PASSED_OVER(names=names))
    jumpers = [instance.agents[jumper] for jumper in faults.jumpers]
    if jumpers:
        lines.append(texts.JUMPERS(count=len(jumpers), names=jumpers))
    return lines


def _queue_json(market: Market, agent: int, queue: Queue) -> Json:
    instance = market.instance
    item, cap, last = queue
    own = _standing(market, (agent, item))
    entry: Json = {"object": instance.objects[item], "standing": own, "cut_off": None}
    if cap is None:
        return entry | {"passed_over": True, "text": texts.ROOM_UNUSED()}
    if last is None:
        return entry | {"passed_over": False, "text": texts.CAP_IS_ZERO(cap=cap.row.describe())}

    ours = market.standing((agent, item))
    theirs = market.standing(last)
    if ours < theirs:
        place = texts.BEFORE_CUT_OFF()
    elif ours == theirs:
        place = texts.AT_CUT_OFF()
    else:
        place = texts.BEHIND_CUT_OFF()
    cut_off = _standing(market, last)
    text = texts.FULL(
        cap=cap.row.describe(),
        seats=cap.seats,
        cut_off=_in_words(cut_off),
        own=_in_words(own),
        agent=instance.agents[agent],
        place=place,
    )
    return entry | {"cut_off": cut_off, "passed_over": ours < theirs, "text": text}


def has_cut_offs(record: Record) -> bool:
    judged = any(record.fact(name) for name in STABILITY)
    return judged and record.holds("feasible") is True


def explain_cut_offs(record: Record, name: str) -> Json:
    """What an applicant got, and the applicant's standing at each higher choice."""
    instance = subject(record)
    agent = shapes.lookup(instance.agent_index, name, "agent", "agent")
    market = Market(instance)
    held = seats_of(instance, record.allocations[SUBMITTED])
    final = FinalList(market, held)
    got = [instance.objects[item] for item in held[agent]]
    queues = [_queue_json(market, agent, queue) for queue in final.queues(agent)]

    lines: list[str] = [texts.GOT(agent=name, objects=got)]
    lines += [f"  {quote(queue['object'])}: {queue['text']}" for queue in queues]
    if not queues:
        lines.append(texts.NOTHING_HIGHER(agent=name))
    for item in held[agent]:
        if last := final.last_admitted((agent, item)):
            admitted = texts.ADMITTED(
                object=instance.objects[item],
                agent=name,
                own=_in_words(_standing(market, (agent, item))),
                cut_off=_in_words(_standing(market, last)),
            )
            lines.append(f"  {admitted}")
    verdicts = [fact.statement for fact in record.facts if fact.name in STABILITY]
    lines += ["", texts.WHOLE_LIST(verdicts="; ".join(verdicts))]
    return {
        "agent": name,
        "sha256": instance.sha256,
        "got": got,
        "queues": queues,
        "text": "\n".join(lines),
    }
