"""Find one person by name or code, and show that person's result with its reasons."""

from collections.abc import Collection

from csr_exact.api.keys import has_codes, names_in
from csr_exact.messages import page as texts
from csr_exact.messages.message import Message
from csr_exact.views.naming import subject
from csr_exact.views.person import ObjectChance, PersonView, person_view
from csr_exact.views.proof import chance_in_words
from csr_exact.views.ranks import settled_seats
from csr_exact.views.search import find_names
from csr_exact.web.call import PageCall
from csr_exact.web.protocol.replies import ChoiceReply, FindReply, NameFound, PersonReply
from csr_exact.web.protocol.requests import FindRequest, PersonRequest

MOST_MATCHES = 12
MOST_ROWS = 60  # beyond these, only the objects that someone has a chance of are shown


def find(call: PageCall, request: FindRequest) -> FindReply:
    record = call.record(request["certificate"])
    names = names_in(record, call.documents.contents(request["keys"]))
    later = record.evidence.get("round")
    left = later.left_in if later else {}
    labels = {agent: names.get(agent, agent) for agent in (*subject(record).agents, *left)}
    found = find_names(request["text"], labels)

    def match(agent: str) -> NameFound:
        note = texts.HAS_LEFT(name=labels[agent], number=left[agent] + 1) if agent in left else ""
        return {"agent": agent, "name": labels[agent], "left": call.voice.say(note)}

    return {
        "count": len(found.agents),
        "matches": [match(agent) for agent in found.agents[:MOST_MATCHES]],
        "hint": call.voice.say(texts.NAMES_ARE_HIDDEN()) if has_codes(record) and not names else "",
        "sure": None if found.sure is None else match(found.sure),
    }


def _place(row: ObjectChance, settled: Collection[str]) -> Message:
    if row.object in settled:
        return texts.GIVEN_BEFORE()
    if row.choice is not None:
        return texts.CHOICE_NUMBER(number=row.choice)
    return texts.OTHERWISE() if row.is_outside else texts.NOT_LISTED()


def _choice(
    call: PageCall, row: ObjectChance, view: PersonView, settled: Collection[str]
) -> ChoiceReply:
    notes = [row.limit] if row.limit else []
    if row.waiting:
        notes.append(texts.ON_WAITING_LIST(position=row.waiting[0], length=row.waiting[1]))
    chance = "" if view.stage == "listed" else texts.CHANCE_OF(chance=chance_in_words(row.chance))
    return {
        "place": call.voice.say(_place(row, settled)),
        "object": row.object,
        "chance": call.voice.say(chance),
        "got": row.got,
        "notes": call.words(notes),
    }


def _headline(name: str, view: PersonView) -> str:
    if view.stage == "chances":
        return name
    got = [row.object for row in view.chances if row.got and not row.is_outside]
    return texts.GOT(name=name, objects=got) if got else texts.GOT_NOTHING(name=name)


def person(call: PageCall, request: PersonRequest) -> PersonReply:
    record = call.record(request["certificate"])
    view = person_view(record, request["agent"])
    instance = subject(record)
    own = instance.agent_index[view.agent]
    settled = [instance.objects[item] for agent, item in settled_seats(record) if agent == own]
    rows = [row for number, row in enumerate(view.chances) if number < MOST_ROWS or row.chance]
    notes = []
    if request["name"] != view.agent:
        notes.append(texts.HAS_CODE(code=view.agent))
    if view.groups:
        notes.append(texts.COUNTED_IN(groups=view.groups))
    if view.stage == "drawn":
        notes.append(texts.CHANCES_WERE())
    if len(rows) < len(view.chances):
        notes.append(texts.ROWS_LEFT_OUT(count=len(view.chances) - len(rows)))
    return {
        "headline": call.voice.say(_headline(request["name"], view)),
        "notes": call.words(notes),
        "choices": [_choice(call, row, view, settled) for row in rows],
        "reasons": call.words(line for lines in view.paragraphs for line in lines),
    }
