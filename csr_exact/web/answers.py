"""A message for the page, with a button for each remedy that can be applied there."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from csr_exact.messages.message import Message, as_message
from csr_exact.messages.remedies import Remedy, Setting, plain_value
from csr_exact.options.reading import KEYS
from csr_exact.web.protocol.common import PageAnswer, PageTables, Said
from csr_exact.web.voice import PageVoice, is_complete

NO_PLACE = "no place"  # what the page calls the outside option


class Applied(NamedTuple):
    """What a button does: it puts other `tables` in place, or sets some other controls."""

    tables: PageTables | None
    settings: dict[str, Any]


# It gives None for a remedy that this screen cannot apply.
Applier = Callable[[Remedy], Applied | None]


def no_buttons(remedy: Remedy) -> None:
    return None


def setting_rules(tables: PageTables, *others: str) -> Applier:
    """For remedies that set rules for all the tables, or else these `others` among the options."""

    def apply(remedy: Remedy) -> Applied | None:
        rules: dict[str, Any] = {}
        settings: dict[str, Any] = {}
        for change in remedy.changes:
            if not isinstance(change, Setting):
                return None
            if change.option in others:
                settings[change.option] = plain_value(change.value)
            elif change.option == "outside":
                rules["outside"] = NO_PLACE
            elif change.option in KEYS:
                rules[change.option] = plain_value(change.value)
            else:
                return None
        if not rules:
            return Applied(None, settings)
        return Applied({**tables, "rules": {**tables["rules"], **rules}}, settings)

    return apply


def answer_for(voice: PageVoice, remedy: Remedy, apply: Applier) -> PageAnswer | None:
    if not all(map(is_complete, remedy.changes)):
        return None
    applied = apply(remedy)
    if applied is None:
        return None
    notes = [voice.sentence(note) for note in (remedy.purpose, remedy.effect) if note]
    return {
        "label": voice.button(remedy),
        "effect": " ".join(notes),
        "tables": applied.tables,
        "settings": applied.settings,
    }


def _has_controls(voice: PageVoice, remedy: Remedy) -> bool:
    settings = [change for change in remedy.changes if isinstance(change, Setting)]
    return all(voice.label(setting.option) for setting in settings)


def said(voice: PageVoice, text: str, apply: Applier = no_buttons) -> Said:
    """A remedy that has no button stays a sentence, unless the page has no control for it."""
    message: Message = as_message(text)
    answers = []
    told = []
    for remedy in message.remedies:
        if answer := answer_for(voice, remedy, apply):
            answers.append(answer)
        elif _has_controls(voice, remedy):
            told.append(remedy)
    bare = message.changed(details=(), remedies=())
    is_placed = bool(bare.content.files or bare.content.place)
    # A file's name must keep its own first letter.
    opening = voice.say(bare).strip() if is_placed else voice.sentence(bare)
    advice = [voice.remedy(remedy, is_first=index == 0) for index, remedy in enumerate(told)]
    return {
        "code": message.code,
        "text": " ".join([opening, *advice]),
        "details": all_said(voice, message.content.details, apply),
        "answers": answers,
    }


def all_said(voice: PageVoice, messages: Iterable[str], apply: Applier = no_buttons) -> list[Said]:
    """A message that starts with a space is a detail of the one before."""
    found: list[Said] = []
    for message in messages:
        if found and message.startswith(" "):
            found[-1]["details"].append(said(voice, message, apply))
        else:
            found.append(said(voice, message, apply))
    return found


def in_lines(said_so: Said) -> list[str]:
    """The text and its details, for where there can be no buttons."""
    return [said_so["text"], *(line for detail in said_so["details"] for line in in_lines(detail))]
