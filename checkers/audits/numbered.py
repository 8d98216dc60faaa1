"""Whether the drawn number of a numbered list of outcomes gave the result that was announced.

The numbers run without a gap from `first`, and each is as likely. That the number was really drawn
is for the reader to check.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from checkers.audits.ex_post import with_unlisted
from checkers.core import shapes
from checkers.core.errors import require
from checkers.core.rationals import read_number
from checkers.integer.assignments import read_assignment
from checkers.model.facts import SUBMITTED, Fact
from checkers.model.instance import Instance

SEATED = "seated-as-drawn"


def seated_fact(instance: Instance, lottery: Sequence[Any], data: object) -> Fact:
    """`lottery` has been checked. `data` is the certificate's "drawn"."""
    drawn = shapes.record(data, "drawn", ("first", "number", "seated"))
    first = drawn["first"]
    number = drawn["number"]
    require(type(first) is int and type(number) is int, "drawn: expected whole numbers")
    require(first <= number < first + len(lottery), "the drawn number is not on the list")
    weights = {read_number(entry["weight"], "weight") for entry in lottery}
    require(weights == {Fraction(1, len(lottery))}, "the numbers are not equally likely")

    due, seated = (
        read_assignment(instance, with_unlisted(instance, assignment, "drawn"), "drawn")
        for assignment in (lottery[number - first]["assignment"], drawn["seated"])
    )
    differing = [name for name, a, b in zip(instance.agents, due, seated, strict=True) if a != b]
    verb = "does not give" if differing else "gives"
    statement = f"number {number} of the list {verb} the result that is said to be seated"
    witness = {"number": number, "differing": differing}
    return Fact(SEATED, not differing, SUBMITTED, statement, witness=witness)
