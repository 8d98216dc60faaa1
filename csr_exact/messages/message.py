"""A message is a code, its parameters and its remedies. A `Voice` puts it into words.

The other modules of this package are the catalogue. Each text is declared there once:

>>> from csr_exact.messages.remedies import Blank, setting_remedy
>>> from csr_exact.messages.voices import FLAGS, Voice
>>> short = Text("too-few-seats", "{name:quoted} is wanted by {count:agent}.")
>>> message = short(name="Chess", count=3).with_remedies(setting_remedy("supply", Blank("N")))
>>> print(message)
"Chess" is wanted by 3 agents. Use supply=N.
>>> print(FLAGS.say(message.in_file("my list --final.csv")))
my list --final.csv: "Chess" is wanted by 3 agents. Use --supply N.
>>> print(Voice({"agent": "pupil", "agents": "pupils"}).say(message, remedies=False))
"Chess" is wanted by 3 pupils.

`voices.py` lists what a text may hold in braces. Users' text is only ever a parameter.

To fail with a message, write `raise InputError(message)`; `message_of` takes it out again.
"""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Self

from checkers import InputError
from csr_exact.messages.remedies import Remedy
from csr_exact.messages.voices import KEYWORDS


class Place(str):
    """Where in a file something is, as in `line 3, column "Age"`.

    `line` is the part that names the line alone, by which faults with one cause are gathered.
    """

    line: str | None

    def __new__(cls, text: str, line: str | None = None) -> Self:
        place = super().__new__(cls, text)
        place.line = line
        return place


@dataclass(frozen=True)
class Content:
    """What a message consists of.

    Attributes:
        text: Its entry in the catalogue.
        parameters: The values for the text's fields.
        remedies: What the person can do about it, the likeliest first.
        option: The option whose value it is about.
        files: The file that it is about, after any file that led there, such as a recipe.
        place: Where in that file.
        also: The other lines that have the same fault.
        details: Further messages, such as each of several faults.
        by_recipe: The tables were read by a recipe, so a remedy is a line of that recipe.
    """

    text: "Text"
    parameters: Mapping[str, object] = field(default_factory=dict)
    remedies: tuple[Remedy, ...] = ()
    option: str = ""
    files: tuple[str, ...] = ()
    place: str = ""
    also: str = ""
    details: tuple["Message", ...] = ()
    by_recipe: bool = False


class Message(str):
    """Something to tell a person.

    It is a `str`, in the words for a Python caller, so that it can be printed or raised as it is.
    Joining it to other text loses its data. Make it a parameter of another message instead.
    """

    content: Content

    def __new__(cls, content: Content) -> Self:
        message = super().__new__(cls, KEYWORDS.sentences(content))
        message.content = content
        return message

    def __reduce__(self) -> tuple[type[Self], tuple[Content]]:
        return type(self), (self.content,)

    @property
    def code(self) -> str:
        return self.content.text.code

    @property
    def parameters(self) -> Mapping[str, object]:
        return self.content.parameters

    @property
    def remedies(self) -> tuple[Remedy, ...]:
        return self.content.remedies

    def changed(self, **fields: Any) -> "Message":
        """The message with other values for these fields of its `Content`."""
        return Message(replace(self.content, **fields))

    def with_remedies(self, *remedies: Remedy) -> "Message":
        return self.changed(remedies=(*self.remedies, *remedies))

    def with_details(self, *details: "Message") -> "Message":
        return self.changed(details=(*self.content.details, *details))

    def at(self, place: str) -> "Message":
        return self.changed(place=place)

    def about_option(self, name: str) -> "Message":
        return self.changed(option=name)

    def in_file(self, name: str) -> "Message":
        if self.content.files[:1] == (name,):
            return self
        return self.changed(files=(name, *self.content.files))

    def for_recipe(self) -> "Message":
        """The message for someone who edits a recipe, and gives no options."""
        return self.changed(by_recipe=True)


@dataclass(frozen=True)
class Text:
    """An entry of the catalogue. Call it with its parameters to make a `Message`."""

    code: str
    template: str

    def __call__(self, **parameters: object) -> Message:
        return Message(Content(self, parameters))


def as_message(text: str, code: str = "plain") -> Message:
    """A message as it is; or a plain sentence, such as a checker's, as a message."""
    if isinstance(text, Message):
        return text
    return Text(code, "{sentence:verbatim}")(sentence=text)


def message_of(error: BaseException) -> Message:
    """The message of an error. The checkers' errors have only a sentence and a code."""
    if error.args and isinstance(error.args[0], Message):
        return error.args[0]
    return as_message(str(error), getattr(error, "code", "plain"))


@contextmanager
def in_file(path: str | os.PathLike[str]) -> Iterator[None]:
    """Put the file's name in front of any input error."""
    try:
        yield
    except InputError as error:
        error.args = (message_of(error).in_file(os.fspath(path)), *error.args[1:])
        raise


@contextmanager
def about_option(name: str) -> Iterator[None]:
    """Put the option's name in front of any input error."""
    try:
        yield
    except InputError as error:
        error.args = (message_of(error).about_option(name), *error.args[1:])
        raise
