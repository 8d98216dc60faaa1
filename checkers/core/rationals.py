"""Exact numbers to and from text, at any length up to the limit."""

import re
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real

from checkers.core import limits
from checkers.core.errors import InputError, quote

Number = int | Fraction

_RATIO = re.compile(r"([+-]?)([0-9]+)(?: */ *([0-9]+))?")
_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]{1,18}))?")
# Python refuses to convert long integers; the least a program can set its limit to is 640 digits.
_SAFE_DIGITS = 600


class Numeral(str):
    """A JSON number, kept as it was written so that no float ever rounds it."""


def _integer(digits: str) -> int:
    if len(digits) <= _SAFE_DIGITS:
        return int(digits)
    half = len(digits) // 2
    return _integer(digits[:-half]) * int(10**half) + _integer(digits[-half:])


def _digits(value: int) -> str:
    if value.bit_length() <= 3 * _SAFE_DIGITS:
        return str(value)
    half = value.bit_length() * 3 // 20
    high, low = divmod(abs(value), 10**half)
    sign = "-" if value < 0 else ""
    return sign + _digits(high) + _digits(low).zfill(half)


def read_ratio(value: object, place: str) -> tuple[int, int]:
    """A numerator and a positive denominator, not necessarily in lowest terms."""
    if isinstance(value, str):
        text = value.strip()
    elif isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InputError(f'{place}: expected a number, such as 2, 0.5 or "1/3"')
    elif isinstance(value, Rational):
        return int(value.numerator), int(value.denominator)
    else:
        text = str(value)
    if match := _RATIO.fullmatch(text):
        sign, top, bottom = match.groups("1")
        shift = 0
    elif match := _DECIMAL.fullmatch(text):
        sign, whole, decimals, exponent = match.groups("")
        limits.enforce(abs(int(exponent or 0)), limits.EXPONENT, f"{place}: the exponent's size")
        top = whole + decimals
        bottom = "1"
        shift = int(exponent or 0) - len(decimals)
    else:
        raise InputError(f'{place}: {quote(text)} is not a number; write 2, 0.5 or "1/3"')
    if len(text) > limits.DIGITS:
        limits.enforce(max(len(top), len(bottom)), limits.DIGITS, f"{place}: the count of digits")
    numerator = _integer(top)
    denominator = _integer(bottom)
    if denominator == 0:
        raise InputError(f"{place}: {quote(text)} divides by zero")
    if shift:
        numerator, denominator = numerator * 10 ** max(shift, 0), 10 ** max(-shift, 0)
    return -numerator if sign == "-" else numerator, denominator


def read_number(value: object, place: str) -> Number:
    if type(value) is int:
        return value
    numerator, denominator = read_ratio(value, place)
    if numerator % denominator == 0:
        return numerator // denominator
    return Fraction(numerator, denominator)


def read_whole(value: object, place: str) -> int:
    number = read_number(value, place)
    if not isinstance(number, int):
        raise InputError(f"{place}: expected a whole number")
    return number


def number_text(value: Number) -> str:
    """The value as "p/q", or "p" for an integer."""
    if value.denominator == 1:
        return _digits(value.numerator)
    return f"{_digits(value.numerator)}/{_digits(value.denominator)}"


def number_json(value: Number) -> int | str:
    """An integer where every JSON reader holds it exactly, and text otherwise."""
    if value.denominator == 1 and abs(value.numerator) < 2**53:
        return int(value)
    return number_text(value)


def brief(value: Number) -> str:
    """For a reader: exact when short, otherwise six significant digits after a tilde."""
    if max(abs(value.numerator), value.denominator) < 10**7:
        return number_text(value)
    return f"~{Decimal(value.numerator) / Decimal(value.denominator):.6g}"


def decimal_text(value: Number) -> str:
    """A tolerance or a gap, short enough to read and to type."""
    return f"{(Decimal(value.numerator) / value.denominator).normalize():.3g}"
