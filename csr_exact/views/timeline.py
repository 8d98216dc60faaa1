"""Read a certificate's steps as a story: what closed when, for whom, and why."""

from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

from checkers import Instance, Record
from checkers.core.rationals import Number
from checkers.model.allocation import Allocation
from checkers.model.facts import RULE
from checkers.model.rows import Row, stored_rows
from checkers.rule.prices import PriceList, price_lists
from checkers.rule.serial_rule import Steps, read_steps
from csr_exact.messages.message import Message
from csr_exact.messages.outcomes import EVERYONE
from csr_exact.views.causes import Causes
from csr_exact.views.naming import describe, first_few, name_agents

MOST_COHORTS = 10  # how many of the cohorts to whom an object closes are examined for the cause
MOST_CAPS = 200_000
MOST_MOVES = 50_000  # closed objects x open ones, that are examined for the cause of one closing


class Closing(NamedTuple):
    step: int
    time: Number
    objects: list[int]
    who: Message


class Timeline:
    def __init__(
        self,
        instance: Instance,
        proof: Steps | Mapping[str, Any],
        allocation: Allocation | None = None,
    ) -> None:
        """`proof` is the steps, or a certificate that holds them; `allocation` is their outcome."""
        self.instance = instance
        self._allocation = allocation
        self.steps = proof if isinstance(proof, Steps) else read_steps(instance, proof["steps"])

    @cached_property
    def prices(self) -> list[PriceList]:
        """Each cohort's prices. Where caps are very many, agents are not told apart by them."""
        instance = self.instance
        steps = self.steps.multipliers
        stored = stored_rows(instance.rows)
        if len(instance.rows) - len(stored) <= MOST_CAPS:
            return list(price_lists(instance, steps))
        capped: dict[int, set[int]] = {}  # by agent, the objects of her priced caps
        for row in set().union(*steps):
            if row >= len(stored):
                for agent, item, _ in instance.rows[row].terms():
                    capped.setdefault(agent, set()).add(item)
        # A cap closes only what she already has in full, unless it takes all her cheapest objects.
        merged = []
        apart: set[int] = set()
        for prices in price_lists(instance, steps, cohorts=instance.partition(stored)):
            cheapest = {item for item, level in prices.level.items() if not level}
            apart.update(i for i in prices.cohort.members if cheapest <= capped.get(i, set()))
            if members := [i for i in prices.cohort.members if i not in apart]:
                merged.append(prices._replace(cohort=prices.cohort._replace(members=members)))
        alone = (cohort for cohort in instance.cohorts if cohort.members[0] in apart)
        return [*merged, *price_lists(instance, steps, cohorts=alone)]

    def prices_of(self, agent: int) -> PriceList:
        hers = (cohort for cohort in self.instance.cohorts if agent in cohort.members)
        return next(price_lists(self.instance, self.steps.multipliers, cohorts=hers))

    @cached_property
    def _causes(self) -> Causes:
        return Causes(self.instance, self.steps, self.prices, self._allocation)

    @property
    def binds_from(self) -> dict[int, int]:
        """By row, the first step that prices it."""
        return self._causes.binds_from

    @cached_property
    def _closed(self) -> dict[tuple[int, int], list[PriceList]]:
        """By step and object, the cohorts to whom it closes then."""
        closed: dict[tuple[int, int], list[PriceList]] = {}
        never = len(self.steps.times)
        objects = len(self.instance.objects)
        for own in self.prices:
            for item, level in own.level.items():
                if item < objects and own.closing[level] != never:
                    closed.setdefault((own.closing[level], item), []).append(own)
        return closed

    def causes(self, step: int, items: Iterable[int], prices: PriceList | None = None) -> list[Row]:
        """The rows that close these objects at this step, to the cohort of `prices` or to any.

        Constraints come before supplies. `causes.py` says what has been checked of each.
        """
        direct: list[int] = []
        for item in islice(items, max(MOST_MOVES // len(self.instance.objects), 4)):
            for own in [prices] if prices else self._closed.get((step, item), [])[:MOST_COHORTS]:
                direct += self._causes.direct(step, own, item)
        behind = [
            other for row in dict.fromkeys(direct) for other in self._causes.behind(step, row)
        ]
        rows = (self.instance.rows[row] for row in dict.fromkeys([*direct, *behind]))
        return sorted(rows, key=lambda row: not row.stated)

    def because(self, step: int, items: Iterable[int], most: int = 3) -> Message:
        rows = self.causes(step, items)
        return first_few((describe(self.instance, row) for row in rows), most)

    def closings(self) -> list[Closing]:
        instance = self.instance
        takers = Counter(item for own in self.prices for item in own.level)
        grouped: dict[tuple[int, Message], list[int]] = {}
        names: dict[tuple[int, ...], Message] = {}
        for step, item in sorted(self._closed):
            cohorts = [own.cohort for own in self._closed[step, item]]
            key = tuple(cohort.members[0] for cohort in cohorts)
            if key not in names:
                names[key] = name_agents(instance, [i for c in cohorts for i in c.members])
            who = EVERYONE() if len(cohorts) == takers[item] else names[key]
            grouped.setdefault((step, who), []).append(item)
        return [Closing(k, self.steps.times[k], items, who) for (k, who), items in grouped.items()]


def timeline_of(record: Record) -> Timeline | None:
    """The timeline of the rule's outcome, or None if the record holds no steps."""
    steps = record.evidence.get("steps")
    if record.instance is None or not isinstance(steps, Steps):
        return None
    return Timeline(record.instance, steps, record.allocations.get(RULE))
