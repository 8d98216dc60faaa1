"""The menus of the page, made from the lists of what a recipe may say."""

from collections.abc import Iterable, Mapping

from csr_exact.api.recipes import column_roles
from csr_exact.certificates import Json
from csr_exact.formats.files.cells import words as words_of
from csr_exact.formats.recipe import Key
from csr_exact.options.reading import KEYS, TABLE_KEYS
from csr_exact.web.intake import HINTS
from csr_exact.web.labels import key_label, key_meaning, role_label, value_label
from csr_exact.web.plain_words import PLAIN_NOUNS, PlainWords, sentence

_SET_WITH_THE_FILE = ("file", "format", "program", "sheet", "encoding")
_NOUNS = {
    "agent": "student pupil child camper applicant participant candidate reviewer volunteer "
    "resident tenant employee delegate attendee trainee intern learner player",
    "object": "club project course school workshop activity class elective seminar room paper "
    "topic module session shift hospital trip thesis submission placement team",
}
_PLURALS = {"child": "children", "activity": "activities", "class": "classes", "thesis": "theses"}


def nouns_in(agents: Iterable[str], objects: Iterable[str]) -> dict[str, str]:
    """What the first of these titles that has a known noun calls the agents, and the objects."""
    nouns = dict(PLAIN_NOUNS)
    for key, titles in (("agent", agents), ("object", objects)):
        plurals = {noun: _PLURALS.get(noun, f"{noun}s") for noun in _NOUNS[key].split()}
        forms = {form: noun for noun, plural in plurals.items() for form in (noun, plural)}
        said = (word for title in titles for word in words_of(title.replace("_", " ")).split())
        if noun := next((forms[word] for word in said if word in forms), None):
            nouns |= {key: noun, f"{key}s": plurals[noun]}
    return nouns


def _field(name: str, key: Key, words: PlainWords) -> Json:
    values = () if isinstance(key.kind, str) else key.kind
    return {
        "name": name,
        "label": words.label(key_label(name)),
        "meaning": sentence(words.label(key_meaning(name, key.meaning))) if key.meaning else "",
        "type": "one of" if values else key.kind,
        "options": [[value, words.label(value_label(name, value))] for value in values],
    }


def _role(name: str, role: Mapping[str, object], settings: Json, words: PlainWords) -> Json:
    return {
        "name": name,
        "label": words.label(role_label(name)),
        "meaning": sentence(words(str(role["meaning"]))),
        "several": role["several"],
        "settings": [
            _field(key, Key(kind, ""), words) | {"label": words.label(_setting_label(key))}
            for key, kind in settings.items()
        ],
    }


def _setting_label(name: str) -> str:
    return key_label(name) if name in ("when", "labels") else name.replace("_", " ").capitalize()


def menus(kinds: Iterable[str], words: PlainWords) -> Json:
    """The roles in these kinds of table, the keys of a table, and the keys of a whole recipe."""
    roles = {
        kind: [_role(n, role, role["settings"], words) for n, role in column_roles(kind).items()]
        for kind in kinds
    }
    return {
        "roles": roles,
        "keys": [_field(n, k, words) for n, k in TABLE_KEYS.items() if n not in _SET_WITH_THE_FILE],
        "rules": [_field(name, key, words) for name, key in KEYS.items()],
        "hints": [_field(name, key, words) for name, key in HINTS.items()],
    }
