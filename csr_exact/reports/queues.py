"""A list that was made by priorities, in words: who was passed over, and each object's cut-off."""

from collections.abc import Mapping
from typing import Any

from checkers import Fact, Record
from checkers.audits.stability import STABILITY, FinalList, Market, Queue, Seat, seats_of
from checkers.core import shapes
from checkers.core.errors import plural, quote
from checkers.model.facts import SUBMITTED
from csr_exact.certificates import Json
from csr_exact.views.naming import name_objects, subject
from csr_exact.wording import listing

MEANINGS = {
    "stable": "nobody is passed over for someone of lower priority, and no seat is wasted",
    "deferred-acceptance": "it is what applicant-proposing deferred acceptance gives",
}


def _standing_json(market: Market, seat: Seat) -> Json:
    """Each part of her standing that the instance has, counted from 1; None if she is left out."""
    (agent, item), order, found = seat, market.order, dict[str, int | None]()
    if "tiers" in market.instance.extensions:
        found["tier"] = market.instance.tiers[agent] + 1
    for key, places in (
        ("priority", order.classes.get(item)),
        ("lottery", order.lottery.get(item)),
    ):
        if places:
            found[key] = places[agent] + 1 if agent in places else None
    return found


def _standing_text(standing: Mapping[str, Any]) -> str:
    words = {"tier": "tier {}", "priority": "priority {}", "lottery": "place {} in the lottery"}
    absent = {"priority": "no priority", "lottery": "no lottery number"}
    parts = (absent[key] if n is None else words[key].format(n) for key, n in standing.items())
    return listing(list(parts)) or "no priority"


def failure_lines(record: Record, fact: Fact) -> list[str]:
    """Who was passed over, where, and for whom."""
    instance, witness = subject(record), fact.witness
    market, who, rival = Market(instance), quote(witness["agent"]), witness["for"]
    has = listing([quote(item) for item in witness.get("has", ())])
    if witness["object"] is None:
        return [f"{who} has {has}, which it does not give her"]
    where, item = quote(witness["object"]), instance.object_index[witness["object"]]
    if fact.name == "deferred-acceptance":
        line = f"it gives {who} {where}, but the list gives her {has}"
        return [f"{line}, and {where} to {quote(rival)}" if rival else line]
    if rival is None:
        return [f"{who} would rather have {where}, where a seat that she could take is left empty"]
    own, theirs = (
        _standing_text(_standing_json(market, (instance.agent_index[name], item)))
        for name in (witness["agent"], rival)
    )
    return [f"{who} ({own}) was passed over at {where} for {quote(rival)} ({theirs})"]


def _queue_json(market: Market, agent: int, queue: Queue) -> Json:
    instance, (item, cap, last) = market.instance, queue
    own = _standing_json(market, (agent, item))
    entry: Json = {"object": instance.objects[item], "standing": own, "cut_off": None}
    if cap is None:
        return entry | {"passed_over": True, "text": "there was room for her, and it was not used."}
    if last is None:
        return entry | {"passed_over": False, "text": f"{cap.row.describe()} is 0."}
    entry["cut_off"] = _standing_json(market, last)
    ours, theirs = market.standing((agent, item)), market.standing(last)
    place = "BEFORE the cut-off, and was passed over" if ours < theirs else "behind the cut-off"
    if ours == theirs:
        place = "level with the cut-off, and nothing on record breaks the tie"
    text = (
        f"full under {cap.row.describe()} ({plural(cap.seats, 'seat')}). The last one admitted "
        f"had {_standing_text(entry['cut_off'])}. With {_standing_text(own)}, she stood {place}."
    )
    return entry | {"passed_over": ours < theirs, "text": text}


def has_cut_offs(record: Record) -> bool:
    judged = any(record.fact(name) for name in STABILITY)
    return judged and record.holds("feasible") is True


def explain_cut_offs(record: Record, name: str) -> Json:
    """What an applicant got, and where she stood at each object that she would rather have."""
    instance = subject(record)
    agent = shapes.lookup(instance.agent_index, name, "--agent", "agent")
    market, held = Market(instance), seats_of(instance, record.allocations[SUBMITTED])
    final = FinalList(market, held)
    queues = [_queue_json(market, agent, queue) for queue in final.queues(agent)]
    lines = [f"{quote(name)} got {name_objects(instance, held[agent])}."]
    lines += [f"  {quote(queue['object'])}: {queue['text']}" for queue in queues]
    if not queues:
        lines.append("She ranked nothing higher that she may have.")
    for item in held[agent]:
        if last := final.last_admitted((agent, item)):
            own, cut = (_standing_text(_standing_json(market, s)) for s in ((agent, item), last))
            lines.append(
                f"  {instance.name_object(item)}: she had {own}. The last one admitted had {cut}."
            )
    verdicts = [fact.statement for fact in record.facts if fact.name in STABILITY]
    lines += ["", f"Of the whole list, this is verified: {'; '.join(verdicts)}."]
    got = [instance.objects[item] for item in held[agent]]
    return {
        "agent": name,
        "sha256": instance.sha256,
        "got": got,
        "queues": queues,
        "text": "\n".join(lines),
    }
