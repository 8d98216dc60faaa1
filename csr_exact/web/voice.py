"""The page's words: the reader's own nouns, everyday terms, and controls in place of flags."""

import re
from collections.abc import Mapping

from checkers import InputError
from checkers.core.errors import printable
from csr_exact.messages import page as texts
from csr_exact.messages.message import Message
from csr_exact.messages.remedies import Blank, Change, ColumnRole, Remedy, Setting
from csr_exact.messages.voices import Voice, capitalised
from csr_exact.options.commands import OPTION_LABELS
from csr_exact.options.reading import READING_OPTIONS
from csr_exact.options.roles import ROLE_SETTINGS, ROLES

_NOUN = re.compile(r"[^\W\d_]+(?:[ '-][^\W\d_]+){0,3}")


def _in_quotes(text: str) -> str:
    return f"\u201c{text}\u201d"


class PageVoice(Voice):
    """Raises `InputError` for a noun that is more than a few words, as it goes into every text."""

    def __init__(self, nouns: Mapping[str, object] | None = None) -> None:
        own = {name: str(noun) for name, noun in (nouns or {}).items()}
        if not all(map(_NOUN.fullmatch, own.values())):
            raise InputError(texts.BAD_NOUN())
        super().__init__({**texts.EVERYDAY_TERMS, **texts.PLAIN_NOUNS, **own})

    def for_recipes(self) -> Voice:
        """The page has the same controls, whether or not the reading began with a recipe."""
        return self

    def label(self, option: str) -> str | None:
        """What the page calls an option's control, or None if it has none."""
        if option in texts.CONTROLS:
            return self.fill(texts.CONTROLS[option], {})
        if option in READING_OPTIONS:
            return self.fill(READING_OPTIONS[option].label, {})
        return OPTION_LABELS.get(option)

    def _value(self, option: str, value: object) -> str:
        if isinstance(value, tuple | list | dict):
            return ", ".join(self._value(option, part) for part in value)
        declared = READING_OPTIONS.get(option)
        if declared is not None and value in declared.value_labels:
            return self.fill(declared.value_labels[str(value)], {})
        return printable(str(value))

    def control(self, setting: Setting) -> str:
        """The label of the control, and what it is set to."""
        label = self.label(setting.option) or capitalised(setting.option.replace("_", " "))
        if setting.value is False:
            return self.say(texts.TURNED_OFF(label=label))
        # What the outside option is called makes no difference.
        if setting.value is True or not is_complete(setting) or setting.option == "outside":
            return label
        return f"{label}: {self._value(setting.option, setting.value)}"

    def role(self, change: ColumnRole) -> str:
        role = ROLES.get(change.table, {}).get(change.role)
        return self.fill(role.label, {}) if role else change.role

    def setting(self, setting: Setting) -> str:
        return _in_quotes(self.control(setting))

    def column_role(self, change: ColumnRole) -> str:
        if not change.columns:
            return self.say(texts.ROLE_OF_A_COLUMN(role=self.role(change)))
        return self.say(texts.ROLE_OF_COLUMNS(role=self.role(change), columns=change.columns))

    def _setting_button(self, setting: Setting) -> str:
        value = self._value(setting.option, setting.value)
        if setting.option == "spelling" and value.count("=") == 1:
            wrong, _, right = value.partition("=")
            return self.say(texts.READ_AS(wrong=wrong, right=right))
        if setting.option == "unranked":
            text = texts.NEVER_UNLISTED if setting.value == "forbidden" else texts.ALLOW_UNLISTED
            return self.say(text())
        if setting.option == "seats":
            item, _, count = value.rpartition("=")
            return self.say(texts.SET_SEATS(item=item, count=count))
        if setting.option in texts.BUTTONS and setting.value is not False:
            return self.fill(texts.BUTTONS[setting.option], {"value": value})
        return self.control(setting)

    def _role_button(self, change: ColumnRole) -> str:
        if change.role == "ignore":
            return self.say(texts.BUTTON_IGNORE(columns=change.columns))
        if "none" in change.settings:
            return self.say(
                texts.BUTTON_NONE(cells=change.settings["none"], columns=change.columns)
            )
        # The column may have the role already, so that only the settings tell what changes.
        parts = [self.role(change)]
        for name, value in change.settings.items():
            label = self.fill(ROLE_SETTINGS.get(name, name), {}).lower()
            if value is False:
                parts.append(self.say(texts.TURNED_OFF(label=label)))
            elif value is True:
                parts.append(label)
            else:
                parts.append(f"{label} {self._value(name, value)}")
        return self.say(texts.BUTTON_ROLE(role=", ".join(parts), columns=change.columns))

    def button(self, remedy: Remedy) -> str:
        """What the button for a remedy says."""
        parts = []
        for change in remedy.changes:
            if isinstance(change, Setting):
                parts.append(self._setting_button(change))
            else:
                parts.append(self._role_button(change))
        return "; ".join(parts)

    def heading(self, title: str) -> str:
        """One of our own titles with a capital; or one of the user's, as it is."""
        return capitalised(self.say(title)) if isinstance(title, Message) else title

    def sentence(self, message: str) -> str:
        """A message that stands by itself, without its remedies."""
        text = self.say(message, remedies=False).strip()
        return capitalised(text) + ("" if text.endswith((".", ":", "?")) else ".")


def is_complete(change: Change) -> bool:
    """Whether a change can be made as it stands, with nothing for the user to fill in."""
    if isinstance(change, ColumnRole):
        return bool(change.columns)
    values = change.value if isinstance(change.value, tuple) else (change.value,)
    return not any(value is None or isinstance(value, Blank) for value in values)
