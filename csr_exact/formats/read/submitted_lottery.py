"""Someone else's lottery: a JSON list of weighted assignments, alone or under "lottery"."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from checkers import InputError
from checkers.core import shapes
from checkers.core.rationals import brief, number_text, read_number
from csr_exact.auditing import precision
from csr_exact.certificates import Json


class SubmittedLottery(NamedTuple):
    outcomes: list[Json]  # with exact weights that add up to 1
    doubles: bool  # the weights looked like doubles, and were divided by their sum
    numbers: tuple[str, ...] = ()  # of the outcomes, if it is a numbered list


def lottery_entries(source: object) -> object:
    """The list, or None if this JSON data is no lottery."""
    if isinstance(source, Mapping) and "allocation" not in source:
        source = source.get("lottery")
    return source if isinstance(source, list | tuple) else None


def load_lottery(source: object) -> SubmittedLottery | None:
    if (entries := lottery_entries(source)) is None:
        return None
    forms: list[Mapping[str, Any]] = [
        shapes.record(entry, f"outcome {count}", ("weight", "assignment"), ["violations", "number"])
        for count, entry in enumerate(shapes.sequence(entries, "lottery"), 1)
    ]
    weights = [read_number(f["weight"], f"outcome {n}, weight") for n, f in enumerate(forms, 1)]
    written = precision.as_written({"": {str(n): form["weight"] for n, form in enumerate(forms)}})
    doubles, total = precision.decimal_places(written) >= precision.DOUBLE_DIGITS, sum(weights)
    if abs(Fraction(total) - 1) > precision.DOUBLE_TOLERANCE * doubles:
        raise InputError(f"the weights of the lottery add up to {brief(total)}, not to 1")
    outcomes = [
        {"weight": number_text(Fraction(weight) / total), "assignment": form["assignment"]}
        for weight, form in zip(weights, forms, strict=True)
    ]
    numbers = tuple(str(form["number"]) for form in forms if "number" in form)
    return SubmittedLottery(outcomes, doubles, numbers)
