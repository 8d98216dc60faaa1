"""What goes to the families: the notice before a draw, and a slip for each person."""

import datetime
from collections.abc import Mapping
from typing import NamedTuple

from checkers import Instance, Record
from checkers.core.errors import printable
from csr_exact.messages import handouts as texts
from csr_exact.messages.message import Message, as_message
from csr_exact.views.naming import subject
from csr_exact.views.ranks import settled_seats
from csr_exact.views.reservations import draw_reservations
from csr_exact.views.result_table import alphabetical
from csr_exact.views.terms import last_lottery, rounds_of

MOST_CHOICES = 12  # on a slip
_MONTHS = "January February March April May June July August September October November December"


class Occasion(NamedTuple):
    """What the organiser calls a draw, its day as 2027-03-06, and where it can be checked."""

    title: str = ""
    date: str = ""
    address: str = ""


class Notice(NamedTuple):
    title: Message
    paragraphs: list[Message]
    digest: str
    steps_title: Message
    steps: list[Message]


class Slip(NamedTuple):
    """`code` is empty unless names are hidden."""

    name: str
    code: str
    lines: list[Message]


def _day(date: str) -> str:
    """The day in words, since 06/03 means two things."""
    try:
        day = datetime.date.fromisoformat(date)
    except ValueError:
        return date
    return f"{day.day} {_MONTHS.split()[day.month - 1]} {day.year}"


def title_of(record: Record, occasion: Occasion, *, dated: bool = True) -> Message:
    title = texts.UNTITLED()
    if occasion.title.strip():
        title = as_message(printable(occasion.title.strip()), "title")
    number = len(rounds_of(record))
    if number > 1:
        title = texts.TITLE_OF_ROUND(title=title, number=number)
    if occasion.date and dated:
        title = texts.TITLE_WITH_DATE(title=title, date=_day(occasion.date))
    return title


def draw_file_name(number: int) -> str:
    return "draw.json" if number == 1 else f"draw-round-{number}.json"


def notice_of(record: Record, occasion: Occasion, *, has_codes: bool) -> Notice:
    """The notice of a plan, to be sent before its seed is known."""
    instance = subject(record)
    *earlier, own = rounds_of(record)
    objects = len(instance.objects) - (instance.outside is not None)
    paragraphs = [texts.WHAT_HAPPENS(objects=objects, agents=len(instance.agents))]
    if earlier:
        paragraphs = [texts.WHAT_HAPPENS_LATER()]
    if occasion.date:
        paragraphs.append(texts.WHEN(date=_day(occasion.date)))
    source = own.source_in_words
    paragraphs.append(texts.DECIDED_BY(source=source) if source else texts.NO_SOURCE())
    # Whoever checks will be told of these, and should not hear of them first then.
    for reservation in draw_reservations(record):
        if reservation.code in texts.ANNOUNCED:
            paragraphs.append(texts.ANNOUNCED[reservation.code](**reservation.parameters))
    if has_codes:
        paragraphs.append(texts.CODES())
    paragraphs.append(texts.FIXED_NOW())

    address = occasion.address.strip()
    steps = [
        texts.STEP_FILE(name=draw_file_name(own.number)),
        texts.STEP_OPEN(address=address) if address else texts.STEP_ASK(),
        texts.STEP_ENTER(),
    ]
    if earlier:
        steps.append(texts.STEP_EARLIER(number=last_lottery(earlier).number))
    steps.append(texts.STEP_READ())
    title = title_of(record, occasion, dated=False)
    return Notice(title, paragraphs, own.digest, texts.HOW_TO_CHECK(), steps)


def _choices_line(instance: Instance, agent: int) -> Message:
    parts = []
    for number, tie in enumerate(instance.listed[agent], 1):
        names = [printable(instance.objects[item]) for item in tie if item != instance.outside]
        if names:
            parts.append(f"{number}. {' / '.join(names)}")
    if not parts:
        return texts.NO_CHOICES()
    if len(parts) > MOST_CHOICES:
        parts[MOST_CHOICES:] = ["..."]
    return texts.YOUR_CHOICES(choices=", ".join(parts))


def _waiting_lines(record: Record) -> dict[str, list[Message]]:
    lines: dict[str, list[Message]] = {}
    for item, agents in record.evidence.get("waiting", {}).items():
        for position, agent in enumerate(agents, 1):
            line = texts.YOU_WAIT(item=item, position=position, length=len(agents))
            lines.setdefault(agent, []).append(line)
    return lines


def slips_of(record: Record, names: Mapping[str, str]) -> list[Slip]:
    """A slip for each agent of a plan or a draw, from A to Z. `names` has each code's name."""
    instance = subject(record)
    assignment = record.evidence.get("assignment")
    waiting = _waiting_lines(record)
    settled = {agent for agent, _ in settled_seats(record)}
    slips = []
    for agent, code in enumerate(instance.agents):
        lines = []
        if assignment is not None:
            got = [instance.objects[item] for item in assignment[agent] if item != instance.outside]
            lines.append(texts.YOUR_PLACE(count=got, objects=got) if got else texts.NO_PLACE())
            lines += waiting.get(code, ())
        if agent not in settled:
            lines.append(_choices_line(instance, agent))
        elif assignment is None:
            lines.append(texts.ALREADY_PLACED())
        slips.append(Slip(names.get(code, code), code if code in names else "", lines))
    return sorted(slips, key=lambda slip: alphabetical(slip.name))
