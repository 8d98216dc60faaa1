"""Who may have an object, by a range or by values in its row: "7 to 9", "9+" or "girls"."""

import math
import re

from checkers import InputError
from checkers.core.errors import fold
from checkers.core.rationals import Number, read_number
from csr_exact.formats.files.cells import (
    BLANKS,
    Line,
    Names,
    cell_name,
    cell_number,
    clean,
    is_numeric,
    likeness,
    number_at,
    words,
)
from csr_exact.formats.read.people import People
from csr_exact.formats.read.supplies import Supplies
from csr_exact.formats.read.tables import Table, Use
from csr_exact.formats.special_cases import SpecialCases
from csr_exact.messages import reading_tables as texts

ENTRY_ROLES = ("only-for", "only-from", "only-to")
_NUMBER = r"([0-9]+(?:\.[0-9]+)?)"
# Only these words, and those of the column's title, may stand beside a number: not "except".
_UNITS = ("year", "yr", "y", "grade", "gr", "age", "aged", "old", "level", "class", "form", "only")
_RANGES = [
    re.compile(pattern.replace("N", _NUMBER))
    for pattern in (
        r"(?:from )?N ?(?:[-\u2013\u2014]|\.\.|to|through|bis|à) ?N",
        r"N() ?(?:\+|(?:and|or) (?:up|over|above|older|higher|more))",
        r"(?:from|at least|>=|≥) ?N()",
        r"(?:up to|at most|<=|≤) ?()N",
        r"()N (?:and|or) (?:under|below|younger|lower|less)",
        r"(?=N)N",
    )
]
_EVERYONE = ("all", "any", "everyone", "anyone", "both", "*")
_NO_LIMIT = ("nolimit", "unlimited", "nomax", "nomaximum", "infinite")
_BELOW = re.compile(r"\b(under|below|less than|younger than)\b ?\D?\d|<(?!=)|^u ?\d", re.IGNORECASE)
_ABOVE = re.compile(r"\b(over|above|more than|older than)\b ?\D?\d|>(?!=)", re.IGNORECASE)
_OPEN_BELOW = re.compile(r"up to|at most|<=|≤|(and|or) (under|below|younger|lower|less)", re.I)
_OPEN_ABOVE = re.compile(r"\+|at least|>=|≥|(and|or) (up|over|above|older|higher|more)", re.I)


def _number_in(value: str, place: str) -> Number:
    """The one number in a value such as "7", "Year 7" or "7b". "Under 18" is 17."""
    found = re.findall(r"(?:^-)?[0-9]+(?:[.,][0-9]+)?", cell_name(value, place))
    if len(found) != 1:
        raise InputError(texts.ONE_NUMBER(cell=value).at(place))
    # "$1,400" is no decimal, and the reader of numbers asks about it.
    number = number_at(cell_number(found[0], place), place)
    if _BELOW.search(value):
        return math.ceil(number) - 1
    if _ABOVE.search(value):
        return math.floor(number) + 1
    return number


class _Trait:
    """A column of the agents with the role eligible. An agent may have several values."""

    def __init__(self, people: People, table: Table, use: Use) -> None:
        self.table = table
        self.use = use
        self.title = table.sheet.keys[use.column]
        self.doubted: set[str] = set()
        self.places: dict[str, str] = {}
        self.values: dict[str, list[str]] = {agent: [] for agent in people.rankings.responses}
        for agent, line in people.cells(table, use):
            self.values[agent] = [part.strip() for part in line[1][use.column].split("|")]
            for value in self.values[agent]:
                self.places.setdefault(value, f"{table.file}, {table.place(line, use)}")
        blank = [agent for agent, own in self.values.items() if not own]
        if blank:
            table.warn(texts.TRAIT_BLANK(column=self.title, names=blank), [use], self.title)

    def _doubt_open_end(self, value: str, number: Number, limit: Number) -> None:
        """Someone who is "under 18" may or may not be 12."""
        goes_down = _BELOW.search(value) or _OPEN_BELOW.search(value)
        goes_up = _ABOVE.search(value) or _OPEN_ABOVE.search(value)
        straddles = (goes_down and limit < number) or (goes_up and number < limit)
        if straddles and value not in self.doubted:
            self.doubted.add(value)
            doubt = texts.TRAIT_STRADDLES(cell=value, limit=limit, number=number)
            self.table.warn(doubt, [self.use], value)

    def between(self, low: Number | None, high: Number | None) -> set[str]:
        """The agents' values in a range. None is an open end."""
        found = set()
        for value, place in self.places.items():
            if fold(value) in _NO_LIMIT:
                if high is None:
                    found.add(value)
                continue
            number = _number_in(value, place)
            for limit in (low, high):
                if limit is not None:
                    self._doubt_open_end(value, number, limit)
            if (low is None or low <= number) and (high is None or number <= high):
                found.add(value)
        return found

    def range_in(self, text: str) -> tuple[Number | None, Number | None] | None:
        """The ends of a range such as "Years 7 to 9", or of a single number."""
        units = "|".join(map(re.escape, (*_UNITS, *words(self.title).split())))
        bare = re.sub(
            rf"(?<![a-z])({units})s?(?![a-z])\.?|(?<=[0-9])(st|nd|rd|th)\b", " ", text.lower()
        )
        for match in filter(None, (pattern.fullmatch(clean(bare)) for pattern in _RANGES)):
            low, high = (read_number(end, self.title) if end else None for end in match.groups())
            return low, high
        return None

    def fitting(self, part: str, place: str) -> set[str]:
        """The agents' values that one range or one value admits."""
        same = {value for value in self.places if likeness(value) == likeness(part)}
        ends = self.range_in(part)
        if not same and not ends and self.places and all(map(is_numeric, self.places)):
            raise InputError(texts.RANGE_NOT_UNDERSTOOD(cell=part).at(place))
        # The agents' own values may be ranges, as age bands are.
        if not ends or (same and ends[0] != ends[1]):
            return same
        low, high = ends
        if low == high:
            numbered = (v for v in self.places if len(re.findall(_NUMBER, v)) == 1)
            return {value for value in numbered if _number_in(value, place) == low}
        if low is not None and high is not None and low > high:
            raise InputError(texts.RANGE_BACKWARDS(cell=part).at(place))
        return self.between(low, high)


def _admitted(table: Table, line: Line, use: Use, trait: _Trait) -> set[str]:
    place = table.place(line, use)
    cell = cell_name(line[1][use.column], place)
    if use.role != "only-for":
        bound = _number_in(line[1][use.column], place)
        if use.role == "only-from":
            return trait.between(bound, None)
        return trait.between(None, bound)
    whole = Names(trait.places, "value").find(cell) or trait.range_in(cell)
    parts = [cell] if whole else re.split(r" ?[|;,/&] ?| and | or ", cell)
    found = {part: trait.fitting(part, place) for part in parts if part}
    # A year that nobody is in is no surprise, but a word that nobody has may be a typo.
    unknown = [p for p, own in found.items() if not own and not trait.range_in(p)]
    if unknown or not any(found.values()):
        values = list(trait.places)
        doubt = texts.NOBODY_FITS(column=trait.title, wanted=unknown or parts, values=values)
        table.warn(doubt.at(place), [use], cell)
    return {value for own in found.values() for value in own}


def add_restrictions(cases: SpecialCases, people: People | None, supplies: Supplies) -> None:
    """Bar from each object those whom its row does not admit. Faults go to the supplies."""
    table = supplies.table
    traits = [_Trait(people, *pair) for pair in people.columns("eligible")] if people else []
    by_title = {trait.title: trait for trait in traits}
    for use in table.having(*ENTRY_ROLES):
        mention = table.sheet.mention(use.column)
        if "column" not in use.settings and len(traits) != 1:
            raise InputError(texts.WHICH_ELIGIBLE(column=mention))
        title = use.settings.get("column") or traits[0].title
        trait = by_title[Names(by_title, "column with the role eligible").require(title, mention)]
        word = {"only-from": "at least ", "only-to": "at most "}.get(use.role, "")
        for item, line in supplies.rows.items():
            cell = line[1][use.column]
            if cell in BLANKS or (fold(cell) in _EVERYONE and cell not in trait.places):
                continue
            if fold(cell) in _NO_LIMIT and use.role != "only-for":
                continue
            with table.faults:
                admitted = _admitted(table, line, use, trait)
                barred = [a for a, own in trait.values.items() if admitted.isdisjoint(own)]
                cases.restrict(f"{item} is only for {trait.title} {word}{cell}", [item], barred)
