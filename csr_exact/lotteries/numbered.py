"""Round a lottery to a list of equally likely outcomes, of which one is drawn by its number."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from checkers import InputError, Instance
from checkers.core.rationals import decimal_text
from checkers.integer.assignments import Assignment, read_assignment
from csr_exact.lotteries.lottery import Lottery
from csr_exact.messages import auditing as texts
from csr_exact.messages.message import Message

_MOST_NUMBERS = 100_000
_ANY = -1  # stands for any object but the outside option
Cell = tuple[int, int]  # an agent and an object


@dataclass(frozen=True, repr=False)
class NumberedList:
    """Outcomes that are numbered from 0, and equally likely, as `numbered_list` makes them.

    Attributes:
        instance: The instance.
        assignments: For each number, every agent's objects, by their positions in the instance.
        largest_change: The most by which the rounding moves any agent's chance of any object.
        lowest_chance: The lowest chance of a place among those who have one, before the rounding.
        lowest_rounded: The lowest that the same agents have on this list.
        lost: The agents who had a chance of a place, and have none on this list.
        note: What the rounding costs, in words.
        rows: The list as a table, with its titles. Whoever has no place is left out.

    >>> import csr_exact
    >>> three = {"objects": {"a": 1}, "outside": "no", "preferences": dict.fromkeys("xyz", ["a"])}
    >>> csr_exact.numbered_list(csr_exact.lottery(three), 10).largest_change
    Fraction(1, 15)
    """

    instance: Instance
    assignments: tuple[Assignment, ...]
    largest_change: Fraction
    lowest_chance: Fraction
    lowest_rounded: Fraction
    lost: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<NumberedList of {len(self.assignments):,} outcomes>"

    @property
    def note(self) -> Message:
        count = len(self.assignments)
        if not self.largest_change:
            return texts.NUMBERED_EXACTLY(count=count, last=count - 1)
        note = texts.NUMBERED(count=count, last=count - 1, change=decimal_text(self.largest_change))
        if self.lowest_rounded != self.lowest_chance:
            before = decimal_text(self.lowest_chance)
            after = decimal_text(self.lowest_rounded)
            note = texts.NUMBERED_LOWEST(note=note, before=before, after=after)
        if self.lost:
            note = texts.NUMBERED_LOST(note=note, names=self.lost)
        return note

    @property
    def rows(self) -> list[tuple[str, str, str]]:
        instance = self.instance
        rows = [("outcome", "agent", "object")]
        for number, assignment in enumerate(self.assignments):
            # An outcome that places nobody still needs a row, or its number would be missing.
            cells = _places(instance, assignment) or [(0, assignment[0][0])]
            rows += [(str(number), instance.agents[i], instance.objects[o]) for i, o in cells]
        return rows


def _places(instance: Instance, assignment: Assignment) -> list[Cell]:
    return [(i, o) for i, items in enumerate(assignment) for o in items if o != instance.outside]


def _copies(weights: Sequence[Fraction], places: Sequence[list[Cell]], count: int) -> list[int]:
    """How often to list each outcome. Floats only choose here; the cost is worked out exactly."""
    import numpy

    copies = [int(weight * count) for weight in weights]
    column = {
        cell: n for n, cell in enumerate(sorted({cell for cells in places for cell in cells}))
    }
    columns = [numpy.array([column[cell] for cell in cells], dtype=int) for cells in places]
    owed = numpy.zeros(len(column))
    for weight, listed, own in zip(weights, copies, columns, strict=True):
        owed[own] += float(weight * count - listed)
    sizes = numpy.array([len(own) for own in columns])
    outcome_of = numpy.repeat(numpy.arange(len(columns)), sizes)
    flat = numpy.concatenate(columns)

    # Each number that is left goes to the outcome whose seats are owed the most, at that point.
    left = count - sum(copies)
    due = owed / max(left, 1)
    behind = numpy.zeros(len(column))
    for _ in range(left):
        behind += due
        merit = numpy.bincount(outcome_of, behind[flat], len(columns)) - sizes / 2
        best = int(merit.round(9).argmax())
        copies[best] += 1
        behind[columns[best]] -= 1
    return copies


def _chances(weights: Sequence[Fraction], places: Sequence[list[Cell]]) -> dict[Cell, Fraction]:
    """Each cell's chance; and under `_ANY`, each agent's chance of any place."""
    scale = math.lcm(*{weight.denominator for weight in weights})
    units: Counter[Cell] = Counter()
    for weight, cells in zip(weights, places, strict=True):
        share = int(weight * scale)
        for cell in (*cells, *{(agent, _ANY) for agent, _ in cells}):
            units[cell] += share
    return {cell: Fraction(amount, scale) for cell, amount in units.items()}


def round_lottery(lottery: Lottery, count: int) -> NumberedList:
    if type(count) is not int or not 1 <= count <= _MOST_NUMBERS:
        raise InputError(texts.BAD_COUNT(most=_MOST_NUMBERS))
    instance = lottery.instance
    weights = [weight for weight, _ in lottery.outcomes]
    assignments = [read_assignment(instance, each["assignment"], "") for each in lottery.entries]
    places = [_places(instance, assignment) for assignment in assignments]
    copies = _copies(weights, places, count)

    before = _chances(weights, places)
    after = _chances([Fraction(listed, count) for listed in copies], places)
    placed = [cell for cell in before if cell[1] == _ANY]
    return NumberedList(
        instance,
        tuple(
            each for each, listed in zip(assignments, copies, strict=True) for _ in range(listed)
        ),
        largest_change=max((abs(before[c] - after[c]) for c in before), default=Fraction(0)),
        lowest_chance=min((before[cell] for cell in placed), default=Fraction(0)),
        lowest_rounded=min((after[cell] for cell in placed), default=Fraction(0)),
        lost=tuple(instance.agents[cell[0]] for cell in sorted(placed) if not after[cell]),
    )
