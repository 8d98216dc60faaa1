"""What a front end needs to know of a verified draw, in order to offer a later round."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from checkers import Record
from checkers.core.rationals import brief
from csr_exact.views.naming import subject

if TYPE_CHECKING:
    from csr_exact.lotteries.rounds import EarlierRounds


def opened_rounds(certificate: Mapping[str, Any], record: Record) -> "EarlierRounds":
    """As `open_rounds`, for a draw that has been verified already."""
    from csr_exact.lotteries.rounds import EarlierRounds

    return EarlierRounds(certificate, record)


def who_left(record: Record, certificate: Callable[[], Mapping[str, Any]]) -> dict[str, int]:
    """By agent, the first round that she missed. `certificate` is called only in a later round."""
    later = record.evidence.get("round")
    if later is None:
        return {}
    if "history" not in record.evidence:
        return dict.fromkeys(later.changes.left, later.number)
    last_rounds = opened_rounds(certificate(), record).left
    return {agent: number + 1 for agent, number in last_rounds.items()}


def changeable(record: Record) -> tuple[dict[str, str], list[str]]:
    """Each object's seats, and the names of the constraints that a later round could lift."""
    from csr_exact.lotteries.round_choices import name_to_lift
    from csr_exact.lotteries.rounds import own_form

    instance = subject(record)
    supplies = zip(instance.objects, instance.supplies, strict=True)
    seats = {name: brief(supply) for name, supply in supplies if supply is not None}
    names = [name_to_lift(each) for each in own_form(record)["constraints"]]
    return seats, list(dict.fromkeys(names))
