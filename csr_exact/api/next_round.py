"""What a front end needs to know of a verified draw, in order to offer a later round."""

from collections.abc import Mapping
from typing import Any

from checkers import Record
from checkers.core.rationals import brief
from csr_exact.lotteries.round_choices import name_to_lift
from csr_exact.lotteries.rounds import EarlierRounds, own_form
from csr_exact.views.naming import subject


def opened_rounds(certificate: Mapping[str, Any], record: Record) -> EarlierRounds:
    """As `open_rounds`, for a draw that has been verified already."""
    return EarlierRounds(certificate, record)


def changeable(record: Record) -> tuple[dict[str, str], list[str]]:
    """Each object's seats, and the names of the constraints that a later round could lift."""
    instance = subject(record)
    supplies = zip(instance.objects, instance.supplies, strict=True)
    seats = {name: brief(supply) for name, supply in supplies if supply is not None}
    names = [name_to_lift(each) for each in own_form(record)["constraints"]]
    return seats, list(dict.fromkeys(names))
