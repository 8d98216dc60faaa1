"""The menus of the page, made from the one declaration of the roles and the options."""

from collections.abc import Iterable, Mapping

from csr_exact.messages import page as texts
from csr_exact.messages.voices import capitalised
from csr_exact.options.reading import KEYS, READING_OPTIONS, TABLE_KEYS, ReadingOption
from csr_exact.options.roles import MENU_GROUPS, ROLE_SETTINGS, ROLES, Role
from csr_exact.options.value_types import ValueType
from csr_exact.web.protocol.replies import FieldReply, MenusReply, RoleReply
from csr_exact.web.voice import PageVoice

_SET_WITH_THE_FILE = ("file", "format", "program", "sheet", "encoding")
_GUESSING = ("shape", "slots", "question")  # they have the columns' roles guessed again


def _sentence(voice: PageVoice, template: str) -> str:
    return capitalised(voice.fill(template, {})) + "."


def _field(
    voice: PageVoice, name: str, label: str, kind: ValueType, value_labels: Mapping[str, str]
) -> FieldReply:
    values = () if isinstance(kind, str) else kind
    return {
        "name": name,
        "label": voice.fill(label, {}),
        "meaning": "",
        "type": kind if isinstance(kind, str) else "one of",
        "options": [[value, voice.fill(value_labels.get(value, value), {})] for value in values],
    }


def _option(voice: PageVoice, option: ReadingOption) -> FieldReply:
    field = _field(voice, option.name, option.label, option.kind, option.value_labels)
    field["meaning"] = _sentence(voice, texts.PLAIN_HELP.get(option.name, option.help))
    return field


def _role(voice: PageVoice, name: str, role: Role) -> RoleReply:
    settings = role.settings.items()
    return {
        "name": name,
        "label": voice.fill(role.label, {}),
        "group": voice.fill(role.group, {}),
        "meaning": _sentence(voice, role.meaning),
        "several": role.several,
        "settings": [_field(voice, key, ROLE_SETTINGS[key], kind, {}) for key, kind in settings],
    }


def _roles(voice: PageVoice, kind: str) -> list[RoleReply]:
    roles = ROLES[kind]
    names = sorted(roles, key=lambda name: MENU_GROUPS.index(roles[name].group))
    return [_role(voice, name, roles[name]) for name in names]


def menus(voice: PageVoice, kinds: Iterable[str]) -> MenusReply:
    """The roles in these kinds of table, the keys of a table, and the keys of a whole recipe."""
    keys = [option for name, option in TABLE_KEYS.items() if name not in _SET_WITH_THE_FILE]
    return {
        "roles": {kind: _roles(voice, kind) for kind in kinds},
        "keys": [_option(voice, option) for option in keys],
        "rules": [_option(voice, option) for option in KEYS.values()],
        "options": [_option(voice, READING_OPTIONS[name]) for name in _GUESSING],
    }
