"""The axioms on misreports, as conditions on one agent's lotteries under two reports.

The others' reports stay as they are. The variable `(TRUTH, o)` is her probability of object o when
she reports her ranking, and `(LIE, o)` is the same when she reports another.

Three axioms, which are Mennle and Seuken's parts of strategyproofness, speak only of the smallest
changes. A *swap* exchanges two neighbouring objects, neither of them tied. A *separation* splits
one class in two. Either *raises* some objects above others, which it *lowers*.
"""

from collections.abc import Iterator
from typing import NamedTuple

from checkers.model.instance import Tie
from checkers.properties.conditions import (
    Condition,
    at_most,
    below,
    equal,
    not_dominated,
    share,
    top_sets,
)

TRUTH = 0
LIE = 1
Ranking = tuple[Tie, ...]  # classes, best first, each in ascending order


class Change(NamedTuple):
    above: Ranking
    raised: Tie
    lowered: Tie
    beneath: Ranking


def small_change(truth: Ranking, lie: Ranking) -> Change | None:
    """The swap or separation that turns the one ranking into the other, if there is one."""
    for position in range(len(lie) - 1):
        above = lie[:position]
        (raised, lowered) = lie[position : position + 2]
        beneath = lie[position + 2 :]
        swapped = len(raised) == len(lowered) == 1 and truth == (*above, lowered, raised, *beneath)
        if swapped or truth == (*above, tuple(sorted(raised + lowered)), *beneath):
            return Change(above, raised, lowered, beneath)
    return None


def _compared_sets(truth: Ranking, lie: Ranking) -> list[Tie]:
    """Her top sets, less the last if it holds all that she can get under either report."""
    tops = list(top_sets(truth))
    return tops[:-1] if set().union(*truth) == set().union(*lie) else tops


def strategyproof(truth: Ranking, lie: Ranking) -> Iterator[Condition]:
    """The lie gets her no more of any top set."""
    for count, top in enumerate(_compared_sets(truth, lie), 1):
        yield Condition({"classes": count}, [[at_most(share(LIE, top), share(TRUTH, top))]])


def weakly_strategyproof(truth: Ranking, lie: Ranking) -> Iterator[Condition]:
    """If the lie gets her more of one top set, it gets her less of another."""
    if tops := _compared_sets(truth, lie):
        yield Condition({}, not_dominated(TRUTH, LIE, tops))


def _unchanged(classes: Ranking, first: int) -> Iterator[Condition]:
    for count, tie in enumerate(classes, first):
        yield Condition({"classes": count}, [[equal(share(TRUTH, tie), share(LIE, tie))]])


def upper_invariant(truth: Ranking, lie: Ranking) -> Iterator[Condition]:
    """A small change leaves her share of each class above it as it is."""
    if change := small_change(truth, lie):
        yield from _unchanged(change.above, 1)


def lower_invariant(truth: Ranking, lie: Ranking) -> Iterator[Condition]:
    """A small change leaves her share of each class beneath it as it is."""
    if change := small_change(truth, lie):
        yield from _unchanged(change.beneath, len(truth) - len(change.beneath) + 1)


def swap_monotonic(truth: Ranking, lie: Ranking) -> Iterator[Condition]:
    """A small change gets her more of what it raises and less of what it lowers, or is idle."""
    if change := small_change(truth, lie):
        more = below(share(TRUTH, change.raised), share(LIE, change.raised))
        less = below(share(LIE, change.lowered), share(TRUTH, change.lowered))
        nothing = [equal(share(TRUTH, tie), share(LIE, tie)) for tie in lie]
        yield Condition({}, [[more, less], nothing])
