"""The one boundary between the public `Fraction` and flint's `fmpq`, which do not mix."""

from fractions import Fraction

from flint import fmpq

from checkers.rationals import Number


def to_fmpq(value: Number) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def to_fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))
