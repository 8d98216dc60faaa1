"""How a certificate holds the rounds before its own, and what is remembered of them.

A later round has the key "round". Its "previous" is the key of the draw before, which fixes that
draw's digest and seed, and so every earlier round. Its "earlier" lists those rounds as patches
(`patches.py`). The first turns `{"instance": this certificate's instance}` into round 1, and each
further one turns a round into the next.

A round with no "version" has the first format. There "previous" may be the whole earlier draw,
with its own "round" inside it, and `promises.py` promises less.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from checkers.core import shapes
from checkers.core.errors import InputError, require
from checkers.core.rationals import Number
from checkers.integer.assignments import Assignment
from checkers.lotteries.conditions import PlacingBound
from checkers.lotteries.patches import patched
from checkers.model.facts import Fact
from checkers.model.instance import Instance

Json = Mapping[str, Any]
ROUND_VERSION = 2
_REQUIRED = ("previous", "released", "move_up")
_SINCE_VERSION_2 = ("by_lot", "equal_lot", "from_waiting_lists")


class RoundLink(NamedTuple):
    """What a round says about the seats of the round before."""

    released: tuple[str, ...] = ()  # agents who stay, but give up their seats
    move_up: bool = False  # a seat may be exchanged for a better one
    by_lot: tuple[str, ...] = ()  # objects with too few seats for their holders, who draw lots
    equal_lot: bool = False  # in those lots, the holders of an object have equal chances
    from_waiting_lists: bool = False  # free seats go down the lists, and nothing is drawn
    version: int = ROUND_VERSION


class Weakness(NamedTuple):
    """A property that some rounds do not prove, with the fact of the worst of them."""

    fact: Fact
    rounds: tuple[int, ...]


@dataclass(frozen=True, repr=False)
class History:
    """All that the next round needs to know of a verified draw and the rounds before it."""

    rounds: tuple[Json, ...]  # each one's "seed", "published", "sha256" and any "seed_from"
    key: bytes
    instance: Instance
    keeping: int  # how many constraints, at the instance's end, kept still earlier seats
    assignment: Assignment
    waiting: Mapping[str, list[str]] | None  # None until a round has waiting lists
    placing: PlacingBound | None  # the last lottery's, if it placed as many as possible
    weaknesses: Mapping[str, Weakness]  # by property
    shortfall: Number | None  # the largest of any round that is only near the rule
    changed_rules: tuple[int, ...]  # the rounds that changed the rules
    left_in: Mapping[str, int]  # by agent who has left, the last round in which she took part


def _names(form: Json, key: str) -> tuple[str, ...]:
    return tuple(shapes.name(name, key) for name in shapes.sequence(form.get(key, ()), key))


def read_link(data: object) -> RoundLink:
    optional = ["earlier"]
    version = 1
    if "version" in shapes.mapping(data, "round"):
        optional += ("version", *_SINCE_VERSION_2)
        version = ROUND_VERSION
    form = shapes.record(data, "round", _REQUIRED, optional)
    stated = form.get("version", version)
    if type(stated) is not int or stated != version:
        raise InputError(f"round: unknown version; this verifier reads version {ROUND_VERSION}")
    return RoundLink(
        released=_names(form, "released"),
        move_up=shapes.flag(form["move_up"], "move_up"),
        by_lot=_names(form, "by_lot"),
        equal_lot=shapes.flag(form.get("equal_lot", False), "equal_lot"),
        from_waiting_lists=shapes.flag(form.get("from_waiting_lists", False), "from_waiting_lists"),
        version=version,
    )


def bare_round(form: Json) -> dict[str, Any]:
    """A "round" as the digest takes it: with the earlier draw's key, and no earlier round."""
    bare = {key: value for key, value in form.items() if key != "earlier"}
    if isinstance(bare.get("previous"), Mapping):
        bare["previous"] = bare["previous"].get("key")
    return bare


def _nested_rounds(form: Json) -> list[Json]:
    found: list[Json] = []
    while True:
        require("earlier" not in form, "the earlier rounds are given twice")
        draw = shapes.mapping(form.get("previous"), "previous")
        if "round" not in draw:
            return [draw, *reversed(found)]
        form = shapes.mapping(draw["round"], "round")
        found.append({**draw, "round": bare_round(form)})


def earlier_rounds(source: Json, form: Json) -> Iterator[Json]:
    """Each earlier draw in full, from round 1. `form` is the "round" beside the instance `source`.

    They are not yet checked. None of them holds the rounds before it.
    """
    if isinstance(form.get("previous"), Mapping):
        yield from _nested_rounds(form)
        return
    draw: Json = {"instance": source}
    for number, patch in enumerate(shapes.sequence(form.get("earlier", ()), "earlier"), 1):
        draw = patched(draw, patch, f"round {number}")
        yield draw
