"""How each front end puts a message into words.

A text of the catalogue may hold these fields:

| Field             | Becomes                                                                     |
| ----------------- | --------------------------------------------------------------------------- |
| `{name}`          | the parameter: text, a number, a list, a `Message`, or a `Setting`          |
| `{name:quoted}`   | the user's text in quotes; or a list of such, as in "a", "b" and 3 more     |
| `{name:all}`      | a list that is never cut short; `{name:either}` is one that ends in "or"    |
| `{name:verbatim}` | a sentence that is safe to print as it is                                   |
| `{name:sentence}` | the same, with a full stop; `{name:spaced}` is several, one after another   |
| `{count:agent}`   | the count and the noun: "1 agent", "3 pupils". Any noun will do             |
| `{count:is/are}`  | the first form if the count, or the list's length, is 1, and else the other |
| `{term.agents}`   | the reader's word for it; also `{term.Agents}` and `{term.an_agent}`        |
| `{option.budget}` | the option by itself: a flag, a keyword, or the label of a control          |
| `{option.exact:on}` | a switch that is turned on; `{option.supply:N}` has a value to fill in    |
"""

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from string import Formatter
from typing import TYPE_CHECKING

from checkers.core.errors import printable, quote, quote_whole
from checkers.core.rationals import brief, number_text
from csr_exact.messages.remedies import TOP, Blank, Change, ColumnRole, Remedy, Setting
from csr_exact.wording import listing

if TYPE_CHECKING:
    from csr_exact.messages.message import Content

_IRREGULAR_PLURALS = {"person": "people", "child": "children"}


@cache
def _pieces(template: str) -> list[tuple[str, str | None, str | None, str | None]]:
    return list(Formatter().parse(template))


def _shown_value(style: str | None) -> bool | Blank | None:
    if not style:
        return None
    return True if style == "on" else Blank(style)


def _content_of(text: object) -> "Content | None":
    content: Content | None = getattr(text, "content", None)
    return content


def _plural_of(noun: str) -> str:
    if noun in _IRREGULAR_PLURALS:
        return _IRREGULAR_PLURALS[noun]
    if noun.endswith(("s", "x", "ch")):
        return noun + "es"
    if noun.endswith("y") and noun[-2:-1] not in "aeou":
        return noun[:-1] + "ies"
    return noun + "s"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def _toml_key(key: str) -> str:
    return key if key.isascii() and key.isidentifier() else quote_whole(key)


def literal(value: object) -> str:
    """A value as both Python and TOML write it, unless it is true or false."""
    if isinstance(value, Blank):
        return value.name
    if isinstance(value, tuple | list):
        return "[" + ", ".join(literal(part) for part in value) + "]"
    if isinstance(value, Mapping):
        pairs = (f"{_toml_key(key)} = {literal(part)}" for key, part in value.items())
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, str):
        return quote_whole(value)
    return json.dumps(value)


class Voice:
    """The words for a Python caller. Other front ends override how a change is named.

    Args:
        terms: The reader's own words, such as {"agent": "pupil", "agents": "pupils"}.
    """

    def __init__(self, terms: Mapping[str, str] | None = None) -> None:
        self.terms = dict(terms or {})

    # What differs from one front end to another.

    def setting(self, setting: Setting) -> str:
        """An option, with its value if it has one."""
        if setting.value is None:
            return f"`{setting.option}`"
        if isinstance(setting.value, bool):
            return f"{setting.option}={setting.value}"
        return f"{setting.option}={literal(setting.value)}"

    def column_role(self, change: ColumnRole) -> str:
        if change.setting is None:
            return f"{RECIPE.column_role(change)} in a recipe"
        return self.setting(change.setting)

    def recipe_key(self, setting: Setting) -> str:
        """A key of a recipe that has no flag or keyword."""
        return f"{RECIPE.setting(setting)} in a recipe"

    def for_recipes(self) -> "Voice":
        """The voice for a message about tables that were read by a recipe."""
        return RecipeVoice(self.terms, self)

    # What all of them share.

    def say(self, message: str, *, remedies: bool = True) -> str:
        """The message on one line. A plain string stays as it is."""
        content = _content_of(message)
        if content is None:
            return message
        if not remedies:
            content = replace(content, remedies=())
        return self.sentences(content)

    def lines(self, message: str) -> list[str]:
        """The message, and then each of its details on a line of its own."""
        content = _content_of(message)
        if content is None:
            return [message]
        voice = self._voice_for(content)
        opening = voice.sentences(replace(content, details=()))
        return [opening, *(voice.say(detail) for detail in content.details)]

    def as_json(self, message: str) -> dict[str, object]:
        """The message as JSON data, for a script to act on."""
        content = _content_of(message)
        if content is None:
            return {"code": "plain", "text": message}
        voice = self._voice_for(content)
        return {
            "code": content.text.code,
            "text": voice.say(message),
            "file": content.files[-1] if content.files else None,
            "place": str(content.place) or None,
            "parameters": {key: voice._data(value) for key, value in content.parameters.items()},
            "remedies": [voice._remedy_json(remedy) for remedy in content.remedies],
            "details": [voice.as_json(detail) for detail in content.details],
        }

    def sentences(self, content: "Content") -> str:
        voice = self._voice_for(content)
        where = [printable(name) for name in content.files]
        if content.option:
            where.append(voice.setting(Setting(content.option)))
        if content.place:
            where.append(content.place)
        parts = [voice.fill(content.text.template, content.parameters)]
        if content.also:
            parts.append(f"(also {content.also})")
        for number, detail in enumerate(content.details, 1):
            parts.append(f"({number}) {voice.say(detail)}")
        for number, remedy in enumerate(content.remedies):
            parts.append(voice.remedy(remedy, is_first=number == 0))
        return ": ".join([*where, " ".join(parts)])

    def change(self, change: Change) -> str:
        if isinstance(change, ColumnRole):
            return self.column_role(change)
        if change.recipe_only:
            return self.recipe_key(change)
        return self.setting(change)

    def changes(self, changes: Sequence[Change]) -> str:
        """Several changes that are made together."""
        return " and ".join(self.change(change) for change in changes)

    def remedy(self, remedy: Remedy, *, is_first: bool = True) -> str:
        """One sentence that says what to do."""
        action = "use " + self.changes(remedy.changes)
        if remedy.purpose is not None:
            action = f"{self.say(remedy.purpose)}, {action}"
        elif not is_first:
            action = f"or {action}"
        if remedy.effect is not None:
            action = f"{action} ({self.say(remedy.effect)})"
        return capitalised(action) + "."

    def term(self, name: str) -> str:
        """The reader's word for a term such as "agent", "Objects" or "an_agent"."""
        if name[:1].isupper():
            return capitalised(self.term(name.lower()))
        article, _, rest = name.partition("_")
        if article in ("a", "an") and name not in self.terms:
            noun = self.term(rest)
            return f"an {noun}" if noun[:1] in "aeio" else f"a {noun}"
        return self.terms.get(name, name.replace("_", " "))

    def fill(self, template: str, parameters: Mapping[str, object]) -> str:
        parts = []
        for text, field, style, _ in _pieces(template):
            parts.append(text)
            if field is None:
                continue
            kind, _, name = field.partition(".")
            if kind == "term" and name:
                parts.append(self.term(name))
            elif kind == "option" and name:
                parts.append(self.setting(Setting(name, _shown_value(style))))
            else:
                parts.append(self._field(parameters[field], style or ""))
        return "".join(parts)

    def _voice_for(self, content: "Content") -> "Voice":
        return self.for_recipes() if content.by_recipe else self

    def _field(self, value: object, style: str) -> str:
        if "/" in style:
            one, several = style.split("/")
            if isinstance(value, Collection):
                return one if len(value) == 1 else several
            return one if value == 1 else several
        if isinstance(value, int | Fraction):
            return self._count(value, style)
        if isinstance(value, Setting | ColumnRole):
            return self.change(value)
        if isinstance(value, str):
            return self._text(value, style)
        if isinstance(value, Collection):
            return self._list(value, style)
        return printable(format(value, style))

    def _text(self, text: str, style: str) -> str:
        if style == "sentence":
            said = self._text(text, "verbatim")
            return said if said.endswith((".", "?")) else f"{said}."
        if _content_of(text) is not None:
            return self.say(text)
        if style == "quoted":
            return quote(text)
        if style == "verbatim":
            return text
        return printable(text)

    def _count(self, count: int | Fraction, noun: str) -> str:
        is_short_integer = count.denominator == 1 and abs(count.numerator) < 10**15
        number = f"{int(count):,}" if is_short_integer else brief(count)
        if not noun:
            return number
        *adjectives, noun = noun.split()
        if count != 1:
            noun = _plural_of(noun)
        return " ".join([number, *adjectives, self.term(noun)])

    def _list(self, items: Collection[object], style: str) -> str:
        if style == "spaced":
            return " ".join(self._field(item, "sentence").strip() for item in items)
        if style not in ("all", "either"):
            return listing([self._field(item, style) for item in items])
        words = [self._field(item, "") for item in items]
        if style == "either" and len(words) > 1:
            return f"{', '.join(words[:-1])} or {words[-1]}"
        return listing(words, len(words))

    def _data(self, value: object) -> object:
        """A parameter as JSON data."""
        if value is None or isinstance(value, int | float):
            return value
        if isinstance(value, str):
            return str(self.say(value))
        if isinstance(value, Fraction):
            return number_text(value)
        if isinstance(value, Setting | ColumnRole):
            return value.as_json()
        if isinstance(value, Collection):
            return [self._data(item) for item in value]
        return str(value)

    def _remedy_json(self, remedy: Remedy) -> dict[str, object]:
        return {
            "text": self.remedy(remedy),
            "changes": [change.as_json() for change in remedy.changes],
            "effect": self._data(remedy.effect),
        }


def _shell_word(value: object) -> str:
    """A value as it can be pasted into a command, without a shell acting on any of it."""
    if isinstance(value, Blank):
        return value.name
    text = str(value)
    if text and all(letter.isalnum() or letter in "_-+=.,/:@" for letter in text):
        return text
    # Double quotes work on Windows too, but these signs are live inside them.
    if not any(sign in text for sign in '"$`\\!'):
        return f'"{printable(text)}"'
    return "'" + printable(text).replace("'", "'\\''") + "'"


class FlagVoice(Voice):
    """The words for the command line."""

    def changes(self, changes: Sequence[Change]) -> str:
        """Flags stand side by side, so that they can be pasted at once."""
        flags = [c.setting if isinstance(c, ColumnRole) else c for c in changes]
        if all(flag is not None and not flag.recipe_only for flag in flags):
            return " ".join(self.change(change) for change in changes)
        return super().changes(changes)

    def setting(self, setting: Setting) -> str:
        flag = "--" + setting.option.replace("_", "-")
        if setting.value is None or setting.value is True:
            return flag
        if setting.value is False:
            return f"no {flag}"
        values = setting.value if isinstance(setting.value, tuple) else (setting.value,)
        words = []
        for value in values:
            word = _shell_word(value)
            # After a space, a value such as -x would be taken for a flag.
            is_like_flag = str(value).startswith("-") and not str(value)[1:].isdigit()
            words.append(f"{flag}={word}" if is_like_flag else f"{flag} {word}")
        return " ".join(words)


class RecipeVoice(Voice):
    """The words for someone who edits a recipe.

    Args:
        terms: As for any voice.
        caller: The voice for options that a recipe cannot hold, such as the time budget.
    """

    def __init__(self, terms: Mapping[str, str] | None = None, caller: Voice | None = None) -> None:
        super().__init__(terms)
        self.caller = caller or Voice()

    def for_recipes(self) -> Voice:
        return self

    def setting(self, setting: Setting) -> str:
        if setting.table == setting.option:
            return f"a table [{setting.table}]"
        if setting.value is None:
            return f"`{setting.option}`"
        if setting.table is None:
            return self.caller.setting(setting)
        line = f"{setting.option} = {literal(setting.value)}"
        if setting.table == TOP:
            return f"{line} at the top of the recipe"
        return f"{line} under [{setting.table}]"

    def recipe_key(self, setting: Setting) -> str:
        return self.setting(setting)

    def column_role(self, change: ColumnRole) -> str:
        titles = [quote_whole(title) for title in change.columns] or ["TITLE"]
        lines = []
        for order, title in enumerate(titles, 1):
            settings = dict(change.settings)
            if change.role == "choice" and change.columns:
                settings.setdefault("order", order)
            entry = {"role": change.role, **settings} if settings else change.role
            lines.append(f"{title} = {literal(entry)}")
        return f"{listing(lines, len(lines))} under [{change.table}.columns]"


KEYWORDS = Voice()
FLAGS = FlagVoice()
RECIPE = RecipeVoice()
