"""Prices of cells, from multipliers on the rows.

Under multipliers y, the price of a cell is the sum over rows r of y[r] times the cell's
coefficient in r. Under a list of steps it is the tuple of those sums, compared lexicographically.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import accumulate, chain
from operator import itemgetter
from typing import NamedTuple

from checkers.core import shapes
from checkers.core.errors import FalseClaimError
from checkers.core.rationals import Number, read_number
from checkers.model.instance import Cohort, Instance
from checkers.model.rows import Crowd

Multipliers = Mapping[int, Number]
_Price = dict[int, Number]  # by step; a step left out is zero
_Key = tuple[tuple[int, int, Number], ...]


class PriceList(NamedTuple):
    """How the objects that a cohort may hold are priced."""

    cohort: Cohort
    level: dict[int, int]  # 0 for the cheapest objects; dearer objects have higher levels
    closing: list[int]  # by level, the first step at which it is dearer than level 0


def read_multipliers(instance: Instance, data: object, place: str) -> dict[int, Number]:
    multipliers = {}
    for label, value in shapes.mapping(data, place).items():
        row = shapes.lookup(instance.row_index, label, place, "row")
        if multiplier := read_number(value, place):
            multipliers[row] = multiplier
    return multipliers


def check_binding(
    instance: Instance, steps: Sequence[Multipliers], slacks: Sequence[Number]
) -> None:
    """Each row's first non-zero multiplier is positive, and the row has no slack."""
    first = {row: value for step in reversed(steps) for row, value in step.items()}
    for index, value in first.items():
        if value < 0:
            row = instance.rows[index].describe()
            raise FalseClaimError(f"the first multiplier on {row} is negative")
        if slacks[index] != 0:
            raise FalseClaimError(f"{instance.rows[index].describe()} has a price but also slack")


def _lexicographic(price: _Price) -> _Key:
    """A key that sorts sparse prices as their full tuples would sort."""
    key = [(1, -k, p) if p > 0 else (-1, k, p) for k, p in sorted(price.items()) if p]
    return (*key, (0, 0, 0))


_FREE = _lexicographic({})


def _parting(first: _Key, second: _Key) -> int:
    """The first step at which two unequal prices differ."""
    position = 0
    while first[position] == second[position]:
        position += 1
    (sign, step, _) = first[position]
    (other_sign, other_step, _) = second[position]
    if sign and other_sign:
        return min(abs(step), abs(other_step))
    return abs(step if sign else other_step)


def _added(tables: Iterable[Mapping[int, _Price]]) -> dict[int, _Price]:
    """By object, the sum of its prices in the tables."""
    prices: dict[int, _Price] = {}
    for table in tables:
        for item, part in table.items():
            if item not in prices:
                prices[item] = dict(part)
            else:
                price = prices[item]
                for k, value in part.items():
                    price[k] = price.get(k, 0) + value
    return prices


def _restricted(table: Mapping[int, _Price], items: frozenset[int]) -> Mapping[int, _Price]:
    return {item: table[item] for item in table.keys() & items}


class _Ladder:
    """Objects sorted by price, with one rung for each distinct price. Any other object is free."""

    def __init__(self, keys: Mapping[int, _Key], never: int) -> None:
        self._rung: dict[int, int] = {}
        self._partings = [never]  # by rung, the step at which it parts from the one below
        # The place of the free objects is marked by one that is numbered -1.
        ascending = sorted([*keys.items(), (-1, _FREE)], key=itemgetter(1))
        previous = ascending[0][1]
        rung = 0
        for item, key in ascending:
            if key is not previous and key != previous:
                self._partings.append(_parting(key, previous))
                previous, rung = key, rung + 1
            self._rung[item] = rung
        self._ascending: dict[frozenset[int], list[int]] = {}
        self._closings: dict[int, list[int]] = {}

    def cheapest_other(self, allowed: frozenset[int], named: Collection[int]) -> int:
        """One of the cheapest allowed objects that are not named. There must be some."""
        if allowed not in self._ascending:
            rung = self._rung.get
            free = self._rung[-1]
            self._ascending[allowed] = sorted(allowed, key=lambda item: rung(item, free))
        return next(item for item in self._ascending[allowed] if item not in named)

    def price_list(self, cohort: Cohort, items: Iterable[int]) -> PriceList:
        rung = self._rung.get
        free = self._rung[-1]
        level = {item: rung(item, free) for item in items}
        if lowest := min(level.values(), default=0):
            level = {item: height - lowest for item, height in level.items()}
        if lowest not in self._closings:
            # In sorted order, parting from the cheapest is parting from some neighbour.
            above = self._partings[lowest + 1 :]
            self._closings[lowest] = list(accumulate(above, min, initial=self._partings[0]))
        return PriceList(cohort, level, self._closings[lowest])


def _by_crowd(instance: Instance, steps: Sequence[Multipliers]) -> dict[Crowd, dict[int, _Price]]:
    """The part of each price that comes from each crowd's coefficients."""
    used: dict[int, list[tuple[int, Number]]] = {}
    for k, step in enumerate(steps):
        for row, multiplier in step.items():
            used.setdefault(row, []).append((k, multiplier))
    tables: dict[Crowd, dict[int, _Price]] = {}
    for row, multipliers in used.items():
        for crowd, weights in instance.rows[row].blocks:
            table = tables.setdefault(crowd, {})
            for item, weight in weights.items():
                price = table.setdefault(item, {})
                for k, multiplier in multipliers:
                    price[k] = price.get(k, 0) + multiplier * weight
    return tables


def _own_keys(prices: Mapping[int, _Price], own: Mapping[int, _Price]) -> dict[int, _Key]:
    """The keys of the objects to whose prices one agent's own rows add."""
    under = {item: prices[item] for item in own if item in prices}
    return {item: _lexicographic(price) for item, price in _added([under, own]).items()}


def _shared_crowds(cohort: Cohort, priced: Collection[Crowd]) -> tuple[Crowd, ...]:
    return tuple(crowd for crowd in cohort.crowds if crowd in priced and len(crowd) > 1)


def price_lists(
    instance: Instance,
    steps: Sequence[Multipliers],
    held: Sequence[Iterable[int]] | None = None,
    cohorts: Iterable[Cohort] | None = None,
) -> Iterator[PriceList]:
    """Each cohort's prices. Level 0 closes at step `len(steps)`, which means never.

    The part of a price that comes from rows on several agents is computed once for all of them.
    Given what each agent has `held`, an agent who is alone in her cohort gets a shorter list. It
    leaves out unranked objects that she does not hold, but never all the cheapest of those.
    """
    tables = _by_crowd(instance, steps)
    wanted = list(instance.cohorts if cohorts is None else cohorts)
    shared_by = [_shared_crowds(cohort, tables) for cohort in wanted]
    within_reach: dict[tuple[Crowd, ...], set[frozenset[int]]] = {}
    for cohort, shared in zip(wanted, shared_by, strict=True):
        within_reach.setdefault(shared, set()).add(cohort.allowed)
    common: dict[tuple[Crowd, ...], tuple[dict[int, _Price], dict[int, _Key], _Ladder]] = {}
    for cohort, shared in zip(wanted, shared_by, strict=True):
        priced = [crowd for crowd in cohort.crowds if crowd in tables]
        if shared not in common:
            # A later round has many small crowds, whose agents may hold only a few objects.
            reach = frozenset[int]().union(*within_reach[shared])
            prices = _added(_restricted(tables[crowd], reach) for crowd in shared)
            keys = dict(
                sorted(((o, _lexicographic(p)) for o, p in prices.items()), key=itemgetter(1))
            )
            common[shared] = prices, keys, _Ladder(keys, len(steps))
        prices, keys, ladder = common[shared]
        own = next((tables[crowd] for crowd in priced if len(crowd) == 1), {})
        items = cohort.allowed
        agent = cohort.members[0]
        if held is not None and len(cohort.members) == 1:
            named = items.intersection(chain(*instance.listed[agent], held[agent], own))
            if len(named) < len(items):
                items = named | {ladder.cheapest_other(items, named)}
        if own:
            if len(items) < len(keys):
                keys = {item: keys[item] for item in items if item in keys}
            ladder = _Ladder(keys | _own_keys(prices, own), len(steps))
        yield ladder.price_list(cohort, items)


def cohort_prices(
    instance: Instance, multipliers: Multipliers
) -> list[tuple[Cohort, dict[int, Number]]]:
    """Prices by object under one set of multipliers, for the cohorts that its rows touch.

    Cohorts in the same priced crowds share one table.
    """
    tables = _by_crowd(instance, [multipliers])
    touched = {c.members[0]: c for crowd in tables for c in instance.cohorts_in[crowd]}

    @cache
    def added(*crowds: Crowd) -> dict[int, Number]:
        return {item: price[0] for item, price in _added(map(tables.__getitem__, crowds)).items()}

    return [(c, added(*filter(tables.__contains__, c.crowds))) for c in touched.values()]


def budget(instance: Instance, multipliers: Multipliers) -> Number:
    """y . b: what a feasible allocation can cost at most, if y >= 0."""
    return sum(multiplier * instance.rows[row].bound for row, multiplier in multipliers.items())


def overspend(instance: Instance, multipliers: Multipliers) -> Number:
    """The cost of giving every agent her whole demand at her cheapest price, less the budget."""
    cost: Number = 0
    least: dict[tuple[int, frozenset[int]], Number] = {}  # by the identity of a shared table
    for (members, _, allowed), price in cohort_prices(instance, multipliers):
        if (key := (id(price), allowed)) not in least:
            options = [
                price[o] for o in min(price, allowed, key=len) if o in price and o in allowed
            ]
            least[key] = min(options if len(options) == len(allowed) else [*options, 0], default=0)
        cost += instance.total_demand(members) * least[key]
    return cost - budget(instance, multipliers)
