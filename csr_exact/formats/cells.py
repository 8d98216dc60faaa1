"""Text, names and numbers as people and spreadsheets write them."""

import codecs
import json
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

from checkers import InputError
from checkers.errors import fold, quote, unknown
from checkers.rationals import number_text, read_number

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad\x1a"))
_MIXED = re.compile(r"([0-9]+) ([0-9]+/[0-9]+)")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")


class Date(str):
    """A spreadsheet cell that holds a date. It may once have been a fraction or a name."""


def decode_text(content: bytes, encoding: str | None) -> str:
    """A byte-order mark settles the encoding. A code page is never guessed."""
    detected = json.detect_encoding(content)
    try:
        chosen = detected if detected != "utf-8" or not encoding else codecs.lookup(encoding).name
        # One flag serves all of a command's files, and some of those may be UTF-8 after all.
        text = content.decode(detected if _is_utf8(content) and detected == "utf-8" else chosen)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"line {line}: the text is not valid {error.encoding.upper()}; save it as UTF-8, or "
            "name its code page, such as --encoding cp1252"
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"--encoding: unknown encoding {quote(encoding or '')}") from None
    if "\0" in text:
        raise InputError(f"line {text.count(chr(10), 0, text.index(chr(0))) + 1}: this is not text")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _is_utf8(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeDecodeError:
        return False
    return True


def clean(text: str) -> str:
    """Without stray spaces or invisible characters, and with accents in one encoding."""
    if not text.isascii() or "\x1a" in text:
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def words(title: str) -> str:
    """A column title as lower-case words without accents or punctuation."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)", " ", title)
    return " ".join(fold(word) for word in re.findall(r"[^\W_]+", spaced))


def cell_name(cell: str, place: str) -> str:
    if isinstance(cell, Date):
        raise InputError(
            f"{place}: the spreadsheet made a date of this ({cell}); format it as text"
        )
    return cell


def cell_number(cell: str, place: str, *, probability: bool = False, point: bool = True) -> str:
    """The number as the JSON form would write it. `point` says that "1.500" is one and a half."""
    text = cell_name(cell, place).removeprefix("'").replace("\u2212", "-")
    if len(text) == 1 and "FRACTION" in unicodedata.name(text, ""):
        text = unicodedata.normalize("NFKC", text).replace("\u2044", "/")
    percent = text.endswith("%")
    if percent and not probability:
        raise InputError(f"{place}: {quote(cell)} is a percentage, but of what? Write the number")
    text = text.removesuffix("%").strip()
    if not probability and (match := _THOUSANDS.fullmatch(text)) and (match[1] == "," or not point):
        whole = text.replace(match[1], "")
        raise InputError(
            f"{place}: {quote(cell)} could be {whole} or a decimal; write {whole} or {whole}/1000"
        )
    if match := _MIXED.fullmatch(text):
        text = number_text(read_number(match[1], place) + read_number(match[2], place))
    if re.fullmatch(r"[+-]?[0-9]*,[0-9]+([eE][+-]?[0-9]+)?", text):
        text = text.replace(",", ".")
    value = read_number(text, place)
    if percent and "/" in text:
        return f"{number_text(value.numerator)}/{number_text(value.denominator * 100)}"
    if percent:
        sign, digits, exponent = Decimal(text).as_tuple()
        return str(Decimal((sign, digits, int(exponent) - 2)))
    return text


def _likeness(name: str) -> str:
    """Also without a stray full stop, or the ".0" that a whole number gains among floats."""
    return re.sub(r"(?<=[0-9])\.0+$|(?<=\w)[.,;]$", "", fold(name))


class Names:
    """Declared names, found again whatever their spacing, letter case or accents."""

    def __init__(self, declared: Iterable[str], what: str) -> None:
        self.what, self.declared = what, dict.fromkeys(declared)
        self._folded: dict[str, list[str]] = {}
        for name in self.declared:
            self._folded.setdefault(_likeness(name), []).append(name)

    def find(self, cell: str) -> str | None:
        # An apostrophe in front is how a table keeps a name from being read as a formula.
        for text in (cell[1:], cell) if cell.startswith("'") else (cell,):
            if text in self.declared:
                return text
            if len(alike := self._folded.get(_likeness(text), [])) == 1:
                return alike[0]
        return None

    def require(self, cell: str, place: str) -> str:
        if (name := self.find(cell_name(cell, place))) is None:
            raise unknown(place, self.what, cell, self.declared)
        return name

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
            raise InputError(f"{place}: {quote(cell)} should name each {self.what} once")
        return names


class Spellings:
    """Names that a table introduces. Two spellings of what may be one name are refused."""

    def __init__(self, what: str) -> None:
        self.what = what
        self.places: dict[str, str] = {}
        self._first: dict[str, str] = {}

    def add(self, cell: str, place: str) -> str:
        if not cell:
            raise InputError(f"{place}: the {self.what}'s name is blank")
        if cell_name(cell, place) not in self.places:
            if any(unicodedata.category(letter) == "Cc" for letter in cell):
                raise InputError(f"{place}: {quote(cell)} holds a control character")
            first = self._first.setdefault(_likeness(cell), cell)
            if first != cell:
                raise InputError(
                    f"{place}: {self.what} {quote(cell)} differs from {quote(first)} "
                    f"({self.places[first]}) only in letter case, spaces, accents or a point; "
                    "spell them alike, or tell them apart"
                )
            self.places[cell] = place
        return cell
