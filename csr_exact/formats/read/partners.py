"""Find the person whom a cell names as a partner: by whole name, by first name or by number."""

import re
from collections.abc import Iterable, Mapping

from checkers import InputError
from csr_exact.formats.files.cells import Names, cell_name, likeness, spelling_entry
from csr_exact.messages import reading_tables as texts
from csr_exact.options.changes import use

MOST_OFFERED = 3


class Partners:
    """The people whom a cell may name.

    Args:
        persons: Each person's name, with the other cells that are that person's alone, such as a
            number or an e-mail address.
    """

    def __init__(self, persons: Mapping[str, Iterable[str]]) -> None:
        self.names = Names(persons, "agent")
        self.aliases: dict[str, dict[str, None]] = {}
        self.found: dict[str, str] = {}  # who was found for each cell that is no whole name
        for person, others in persons.items():
            for alias in (*_short_names(person), *others):
                self.aliases.setdefault(likeness(alias), {})[person] = None

    def candidates(self, text: str) -> list[str]:
        """Who may be meant."""
        name = self.names.find(text)
        if name is not None:
            return [name]
        return list(self.aliases.get(likeness(text), ()))

    def _one(self, text: str, writer: str, place: str) -> str:
        name = self.names.find(text)
        if name is not None:
            return name
        # Someone who names a "Ben" means another Ben.
        others = [person for person in self.candidates(text) if person != writer]
        if len(others) > 1:
            remedies = [
                use("spelling", spelling_entry(text, person), texts.IF_MEANT(name=person))
                for person in others[:MOST_OFFERED]
            ]
            fault = texts.AMBIGUOUS_PARTNER(cell=text, names=others).with_remedies(*remedies)
            raise InputError(fault.at(place))
        if not others:
            return self.names.require(text, place)
        self.found[text] = others[0]
        return others[0]

    def named_in(self, cell: str, writer: str, place: str) -> list[str]:
        """The people in a cell that the `writer` filled in."""
        cell = cell_name(cell, place)
        if self.candidates(cell):
            return [self._one(cell, writer, place)]
        parts = split_names(cell)
        if len(parts) == 1:
            return self.names.several(cell, place)
        return list(dict.fromkeys(self._one(part, writer, place) for part in parts))


def split_names(cell: str) -> list[str]:
    """The entries of a list of names. A comma separates only where nothing stronger does."""
    for separator in (r"\|", ";", r",| and | & "):
        parts = [part.strip() for part in re.split(separator, cell) if part.strip()]
        if len(parts) > 1:
            return parts
    return [cell]


def _short_names(person: str) -> list[str]:
    """For "Ben Ito": "Ben" and "Ben I". "Ito, Ben" has the same, and "Ben Ito" too."""
    surname, comma, given = person.partition(", ")
    parts = [*given.split(), surname] if comma else person.split()
    if len(parts) < 2:
        return []
    return [parts[0], f"{parts[0]} {parts[-1][0]}", f"{parts[0]} {parts[-1]}"]
