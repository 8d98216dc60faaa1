"""Text, names and numbers as people and spreadsheets write them."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from checkers import InputError
from checkers.core import limits
from checkers.core.errors import LimitError, fold
from checkers.core.rationals import Number, number_text, read_number
from csr_exact.messages import reading_files as texts
from csr_exact.messages.message import Message, Place, Text
from csr_exact.messages.names import unknown_name
from csr_exact.options.changes import use

Line = tuple[int, list[str]]  # a row's number in its file, and its cells
TABLE_CELLS = 20_000_000
BLANKS = ("", "-", "\u2013", "\u2014")
YES = ("yes", "y", "true", "x", "ja", "oui", "si", "\u2713", "\u2714")
NO = ("no", "n", "false", "nein", "non")

_NUMERIC = re.compile(r"'?[+\-\u2212]?([0-9]*[.,/])?[0-9]+([eE][+-]?[0-9]+)? ?%?")
_ERROR = re.compile(r"#(DIV/0!|REF!|VALUE!|NAME\?|NUM!|NULL!|SPILL!)")
_MOMENT = re.compile(r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}([ T,].*)?")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad\x1a"))
_PLAIN_DIGITS = {0x2212: "-"} | {ord(c) + 0xFEE0: c for c in "0123456789.-"}  # from full width
_MIXED = re.compile(r"([0-9]+) ([0-9]+/[0-9]+)")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")


class Date(str):
    """A spreadsheet cell that holds a date. It may once have been a fraction or a name."""


class Double(str):
    """A spreadsheet's number as the sheet shows it. `digits` is the number that was saved."""

    digits: str

    def __new__(cls, digits: object, shown: str | None = None) -> "Double":
        cell = super().__new__(cls, shown or digits)
        cell.digits = str(digits)
        return cell

    def meant(self) -> str:
        """The simple fraction that rounds to it, or else the 15 digits that a spreadsheet shows."""
        shown = f"{float(self.digits):.15g}"
        simple = Fraction(self.digits).limit_denominator(1000)
        exact = Fraction(shown) == simple or f"{float(simple):.15g}" != shown
        return shown if exact or abs(simple) > 10**6 else number_text(simple)


def is_numeric(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(cell)) or (type(cell) is Double and not cell[0].isalpha())


def is_moment(cell: str) -> bool:
    """A date, with or without a time."""
    return isinstance(cell, Date) or bool(_MOMENT.fullmatch(cell))


def clean(text: str) -> str:
    """Without stray spaces or invisible characters, and with accents in one encoding."""
    if not text.isascii() or "\x1a" in text:
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


@lru_cache(maxsize=50_000)
def words(title: str) -> str:
    """A column title as lower-case words without accents or punctuation."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)", " ", title)
    return " ".join(fold(word) for word in re.findall(r"[^\W_]+", spaced))


def line_place(number: int, unit: str = "line") -> Place:
    return Place(f"{unit} {number}", f"{unit} {number}")


def number_at(value: object, place: str) -> Number:
    """The exact number in a cell or a setting."""
    try:
        return read_number(value, place)
    except LimitError:
        raise
    except InputError:
        raise InputError(texts.NOT_A_NUMBER(cell=str(value)).at(place)) from None


def count_at(value: object, place: str) -> int:
    """A whole number from 1."""
    count = number_at(value, place)
    if not isinstance(count, int) or not 1 <= count <= limits.ROWS:
        raise InputError(texts.NOT_A_COUNT(most=limits.ROWS).at(place))
    return count


def spelling_entry(wrong: str, right: str) -> str:
    """An entry of the key `spelling`. An arrow is needed only if the typo holds an equals sign."""
    return f"{wrong}=>{right}" if "=" in wrong or right.startswith(">") else f"{wrong}={right}"


def spellings_of(entries: Iterable[str]) -> dict[str, str]:
    """The right spelling of each wrong one, from the key `spelling`."""
    pairs = (entry.partition("=>" if "=>" in entry else "=") for entry in entries)
    return {clean(wrong): clean(right) for wrong, _, right in pairs}


def cell_name(cell: str, place: str) -> str:
    if isinstance(cell, Date):
        raise InputError(texts.DATE_FOR_TEXT(cell=cell).at(place))
    return str(cell)


def cell_number(cell: str, place: str, *, probability: bool = False, point: bool = True) -> str:
    """The number as the JSON form would write it. `point` says that "1.500" is one and a half."""
    if isinstance(cell, Double):
        return cell.digits if probability else cell.meant()
    text = cell_name(cell, place).removeprefix("'").translate(_PLAIN_DIGITS)
    if len(text) == 1 and "FRACTION" in unicodedata.name(text, ""):
        text = unicodedata.normalize("NFKC", text).replace("\u2044", "/")
    percent = text.endswith("%")
    if percent and not probability:
        raise InputError(texts.PERCENT_OF_WHAT(cell=cell).at(place))
    text = text.removesuffix("%").strip()
    if not probability and (match := _THOUSANDS.fullmatch(text)) and (match[1] == "," or not point):
        whole = text.replace(match[1], "")
        raise InputError(texts.THOUSANDS_OR_DECIMAL(cell=cell, whole=whole).at(place))
    if match := _MIXED.fullmatch(text):
        text = number_text(number_at(match[1], place) + number_at(match[2], place))
    if re.fullmatch(r"[+-]?[0-9]*,[0-9]+([eE][+-]?[0-9]+)?", text):
        text = text.replace(",", ".")
    value = number_at(text, place)
    if percent and "/" in text:
        return f"{number_text(value.numerator)}/{number_text(value.denominator * 100)}"
    if percent:
        sign, digits, exponent = Decimal(text).as_tuple()
        return str(Decimal((sign, digits, int(exponent) - 2)))
    return text


@lru_cache(maxsize=50_000)
def likeness(name: str) -> str:
    """Also without a stray full stop, or the ".0" that a whole number gains among floats."""
    return re.sub(r"(?<=[0-9])\.0+$|(?<=\w)[.,;]$", "", fold(name))


def is_typo_of(text: str, name: str) -> bool:
    """Whether one name may be the other, mistyped. "Lab 2" is not "Lab 3"."""
    first = fold(text)
    second = fold(name)
    if min(len(first), len(second)) < 4 or re.findall(r"\d+", first) != re.findall(r"\d+", second):
        return False
    # Nor is "Choir A" a typo for "Choir B".
    differing = set(words(text).split()) ^ set(words(name).split())
    if differing and all(len(word) <= 2 for word in differing):
        return False
    return difflib.SequenceMatcher(None, first[:80], second[:80]).ratio() >= 0.8


def numbered_names(names: Iterable[str]) -> dict[str, str]:
    """Each name by its number, if all are like "Project 1" and "Project 2"."""
    parts = {name: re.fullmatch(r"(\D+)0*([0-9]+)", name) for name in names}
    found = {match[2]: name for name, match in parts.items() if match}
    alike = len({match[1] for match in parts.values() if match}) == 1
    return found if alike and len(found) == len(parts) else {}


def _term(what: str) -> Message:
    """The reader's own word for an agent or an object, or else the word itself."""
    if what in ("agent", "object"):
        return Text(what, f"{{term.{what}}}")()
    return Text("noun", "{noun}")(noun=what)


class Names:
    """Declared names, found again whatever their spacing, letter case or accents."""

    def __init__(self, declared: Iterable[str], what: str) -> None:
        self.what = what
        self.declared = dict.fromkeys(declared)
        self._folded: dict[str, list[str]] = {}
        self._faults: dict[str, Message] = {}
        for name in self.declared:
            self._folded.setdefault(likeness(name), []).append(name)

    def find(self, cell: str) -> str | None:
        # An apostrophe in front is how a table keeps a name from being read as a formula.
        for text in dict.fromkeys((cell.removeprefix("'"), cell)):
            if text in self.declared:
                return str(text)
            if len(alike := self._folded.get(likeness(text), [])) == 1:
                return alike[0]
        return None

    def require(self, cell: str, place: str) -> str:
        name = self.find(cell_name(cell, place))
        if name is None:
            raise InputError(self.unknown(cell).at(place))
        return name

    def unknown(self, cell: str) -> Message:
        """The fault of a name that is not declared, with the mending of a likely typo."""
        # Looking for the nearest name is slow, and one typo may fill a column.
        if cell not in self._faults:
            self._faults[cell] = self._unknown(cell)
        return self._faults[cell]

    def _unknown(self, cell: str) -> Message:
        fault = unknown_name(self.what, cell, self.declared)
        nearest = fault.parameters.get("nearest")
        if nearest is None or self.what not in ("agent", "object", "group"):
            return fault
        # A spelling is mended in every column, where a number or a letter may mean anything.
        if len(cell) < 3 or is_numeric(cell):
            return fault
        entry = spelling_entry(cell, str(nearest))
        return fault.with_remedies(use("spelling", entry, texts.IF_TYPO()))

    def several(self, cell: str, place: str) -> list[str]:
        """One name, or a list with bars, semicolons, commas or spaces between its names."""
        if name := self.find(cell_name(cell, place)):
            return [name]
        mark = next((mark for mark in "|;," if mark in cell), " ")
        parts = [part.strip() for part in cell.split(mark) if part.strip()]
        if mark == " " and not any(map(self.find, parts)):
            parts = [cell]
        names = [self.require(part, place) for part in parts]
        if not names or len(set(names)) < len(names):
            raise InputError(texts.NAME_TWICE(cell=cell, what=_term(self.what)).at(place))
        return names


class Spellings:
    """Names that a table introduces. Two spellings of what may be one name are refused."""

    def __init__(self, what: str) -> None:
        self.what = what
        self.places: dict[str, str] = {}
        self._first: dict[str, str] = {}

    def add(self, cell: str, place: str) -> str:
        if not cell:
            raise InputError(texts.BLANK_NAME(what=_term(self.what)).at(place))
        cell = cell_name(cell, place)
        if cell in self.places:
            return cell
        if any(unicodedata.category(letter) == "Cc" for letter in cell):
            raise InputError(texts.CONTROL_CHARACTER(cell=cell).at(place))
        if _ERROR.fullmatch(cell):
            raise InputError(texts.CELL_ERROR(cell=cell).at(place))
        first = self._first.setdefault(likeness(cell), cell)
        if first != cell:
            fault = texts.TWO_SPELLINGS(
                what=_term(self.what), cell=cell, first=first, first_place=self.places[first]
            )
            remedy = use("spelling", spelling_entry(cell, first), texts.IF_SAME())
            raise InputError(fault.at(place).with_remedies(remedy))
        self.places[cell] = place
        return cell
