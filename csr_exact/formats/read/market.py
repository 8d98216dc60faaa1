"""The agents, objects and rankings of a table of preferences, in the JSON form of an instance."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from checkers import InputError
from checkers.core import limits
from checkers.core.errors import quote
from checkers.core.rationals import Number, read_number
from csr_exact.certificates import Json
from csr_exact.formats.files.preflib import Ranking
from csr_exact.formats.read.cases import Copies, fixed_seats
from csr_exact.formats.read.people import People
from csr_exact.formats.read.rankings import Mark
from csr_exact.formats.read.responses import in_slot
from csr_exact.formats.read.supplies import Supplies
from csr_exact.formats.special_cases import with_last_tier
from csr_exact.messages import reading_receipt as receipt
from csr_exact.messages import reading_tables as texts
from csr_exact.messages.message import Message
from csr_exact.messages.remedies import Blank
from csr_exact.options.changes import pick_column
from csr_exact.options.changes import use as option
from csr_exact.rankings import entry, ties_of
from csr_exact.wording import listing


def ranking_of(ranks: Mapping[str, Number]) -> Ranking:
    """Lower ranks are better, and equal ranks tie."""
    ordered = sorted(ranks, key=ranks.__getitem__)
    return [entry(list(tie)) for _, tie in groupby(ordered, ranks.__getitem__)]


class MarketReader:
    """Turns the names in the tables into the instance's, which may each stand for one slot.

    Attributes:
        form: The instance so far, without its objects.
        copies: Each object of the instance, with its name in the tables and its slot.
        fixed: The seats that each agent has already.
        seats: The supplies that the recipe gives beside the columns of a grid.
    """

    def __init__(self, people: People, supplies: Supplies | None, demand: int) -> None:
        self.rankings = rankings = people.rankings
        self.table = rankings.table
        self.recipe = rankings.recipe
        self.outside: str | None = self.recipe.get("outside")
        self.supplies = supplies
        self.demand = demand
        people.forbid()
        self.form: Json = {"preferences": {}, **people.instance_keys(demand), "constraints": []}
        self.copies: Copies = {}
        self._by_period: dict[str, list[str]] = {}  # the copies of what runs in several periods
        self._forbidden: dict[tuple[str, tuple[str, ...]], list[str]] = {}
        fixed = fixed_seats(people)
        self._find_copies(fixed)
        self.fixed = {agent: self._seats(agent, names) for agent, names in fixed.items()}
        self.seats: dict[str, Any] = {}
        for use in self.table.having("rating"):
            if "seats" in use.settings:
                item = in_slot(rankings.rated.get(use.column, ""), use.settings.get("slot"))
                self.seats[item] = use.settings["seats"]

    def _check_slots(self, copies: int) -> None:
        supplies = self.supplies
        size = len(self.rankings.ranks) * copies
        limits.enforce(size, limits.CELLS, "agents x objects x days")
        if supplies and (use := supplies.table.one("periods")):
            column = supplies.table.sheet.mention(use.column)
            raise InputError(texts.PERIODS_AND_SLOTS(column=column))

    def _listed(self, fixed: Mapping[str, list[str]]) -> set[tuple[str, str | None]]:
        """Each object with each slot in which someone ranks it or holds it."""
        responses = self.rankings.responses
        wishes = (*self.rankings.ranks.items(), *fixed.items())
        return {(name, responses[agent].slot) for agent, own in wishes for name in own}

    def _find_copies(self, fixed: Mapping[str, list[str]]) -> None:
        """An object exists in the slots that the supplies give it, or else where it is listed."""
        rankings = self.rankings
        supplies = self.supplies
        objects = [name for name in rankings.objects if name != self.outside]
        slots = dict.fromkeys(response.slot for response in rankings.responses.values())
        if None not in slots:
            self._check_slots(len(objects) * len(slots))
        listed = self._listed(fixed)
        offers = {
            (name, slot): supplies.is_offered(name, slot) if supplies else None
            for slot in slots
            for name in objects
        }
        somewhere = {name for name, _ in listed}
        somewhere |= {name for (name, _), offered in offers.items() if offered}
        for (name, slot), offered in offers.items():
            if offered or (offered is None and ((name, slot) in listed or name not in somewhere)):
                self._add_copy(name, slot)
        gone = sorted(in_slot(*pair) for pair in listed if offers.get(pair) is False)
        if gone:
            self.table.note(receipt.NOT_OFFERED(items=gone))

    def _add_copy(self, name: str, slot: str | None) -> None:
        periods = self.supplies.periods(name) if self.supplies else []
        slots: Sequence[str | None] = periods
        if not periods:
            slots = [slot]
        for own in slots:
            self.copies[in_slot(name, own)] = (name, own)
        if periods:
            self._by_period[name] = [in_slot(name, period) for period in periods]

    def period_slots(self) -> dict[str, list[str]]:
        """The objects of each period, where one ranking serves all periods."""
        slots: dict[str, list[str]] = {}
        for items in self._by_period.values():
            for item in items:
                slots.setdefault(self.copies[item][1] or "", []).append(item)
        return slots

    def _items(self, name: str, slot: str | None) -> list[str]:
        """The objects of the instance that a name in a ranking for this slot stands for."""
        if name == self.outside:
            return [name]
        if name in self._by_period:
            return self._by_period[name]
        item = in_slot(name, slot)
        return [item] if item in self.copies else []

    def _seats(self, agent: str, names: list[str]) -> list[str]:
        slot = self.rankings.responses[agent].slot
        seats = []
        for name in names:
            items = self._items(name, slot)
            if not items:
                fault = texts.FIXED_NOT_OFFERED(name=agent, item=in_slot(name, slot))
                self.table.faults.add(fault)
            elif len(items) > 1:
                self.table.faults.add(texts.WHICH_PERIOD_FIXED(name=agent, items=items))
            seats += items
        return seats

    def _place_absent_last(self) -> None:
        rankings = self.rankings
        late = dict.fromkeys(agent for agent, ranks in rankings.ranks.items() if not ranks)
        if late:
            tiers = self.form.get("tiers", {})
            self.form["tiers"] = with_last_tier(tiers, rankings.responses, late)
            self.table.note(receipt.ABSENT_LAST(names=list(late)))
        anything: dict[str, Number] = {name: 1 for name, _ in self.copies.values()}
        rankings.ranks |= dict.fromkeys(late, anything)

    def _beyond(self, slot: str, barred: tuple[str, ...]) -> list[str]:
        """The objects of other slots, and the barred ones. Agents share the list, as it is long."""
        if (slot, barred) not in self._forbidden:
            self._forbidden[slot, barred] = [
                item for item, (_, own) in self.copies.items() if own != slot or item in barred
            ]
        return self._forbidden[slot, barred]

    def _add_agent(self, agent: str) -> None:
        """Add one agent's ranking to the form, with what must and must not be given."""
        rankings = self.rankings
        slot = rankings.responses[agent].slot
        barred = rankings.marked[Mark.FORBIDDEN].get(agent, {})
        pinned = rankings.marked[Mark.PINNED].get(agent, {})
        ranks = rankings.ranks[agent]
        ranks = ranks | dict.fromkeys(pinned, min(ranks.values(), default=1) - 1)
        kept = {
            item: rank
            for name, rank in ranks.items()
            if name not in barred
            for item in self._items(name, slot)
        }
        self.form["preferences"][agent] = ranking_of(kept)
        forbidden = [item for name in barred for item in self._items(name, slot)]
        if slot is not None:
            forbidden = self._beyond(slot, tuple(forbidden))
        if forbidden:
            self.form.setdefault("forbidden", {})[agent] = forbidden
        for name in pinned:
            items = self._items(name, slot) or [name]
            keeps = {"name": f"{agent} keeps {name}", "agents": [agent], "objects": items, "min": 1}
            self.form["constraints"].append(keeps)

    def add_agents(self) -> None:
        if self.recipe.get("absent_last"):
            self._place_absent_last()
        for agent in self.rankings.responses:
            self._add_agent(agent)

    def note_rankings(self) -> None:
        rankings = self.rankings
        table = self.table
        forbidden = rankings.marked[Mark.FORBIDDEN]
        pairs = [f"{quote(o)} to {quote(agent)}" for agent, own in forbidden.items() for o in own]
        if pairs:
            table.note(receipt.FORBIDDEN(count=len(pairs), pairs=listing(pairs, 3)))
        ranked = {item for own in rankings.ranks.values() for item in own}
        unranked = [item for item in rankings.rated.values() if item not in ranked]
        if unranked:
            table.note(receipt.NOBODY_RANKS(items=unranked))
        empty = [agent for agent, ranks in rankings.ranks.items() if not ranks]
        if empty:
            table.note(receipt.NOTHING_LISTED(names=empty))

    def warn_of_default_supply(self) -> None:
        """A supply of 1 that nobody stated matters as soon as two agents want the object."""
        if "supply" in self.recipe:
            return
        if self.supplies and self.supplies.table.having("supply", "seats-for"):
            return
        unstated = [item for item in self.copies if item not in self.seats]
        tops = (ties_of(own[: self.demand]) for own in self.form["preferences"].values())
        wanted = Counter(item for top in tops for tie in top for item in tie)
        is_short = len(unstated) < self.demand * len(self.rankings.ranks)
        if not any(is_short or wanted[item] > 1 for item in unstated):
            return
        text = texts.NO_SUPPLY_BESIDE_QUOTAS if "quotas" in self.recipe else texts.NO_SUPPLY
        by_table = option("supplies", Blank("FILE"), texts.TO_GIVE_SEATS())
        if self.supplies:
            by_table = pick_column("supplies", "supply", texts.TO_GIVE_SEATS())
        alike = option("supply", Blank("N"), texts.TO_GIVE_SAME_SEATS())
        self.table.warn(text(items=unstated).with_remedies(by_table, alike))

    def shortages(self, objects: Mapping[str, object]) -> list[Message]:
        """Warn of each slot with fewer seats than are wanted, which is infeasible."""
        if self.outside is not None:
            return []
        demands: Counter[str | None] = Counter()
        for agent, response in self.rankings.responses.items():
            demands[response.slot] += self.form.get("demand", {}).get(agent, self.demand)
        seats: dict[str | None, Number] = {}
        for item, (_, slot) in self.copies.items():
            seats[slot] = seats.get(slot, 0) + read_number(objects[item], item)
        found = []
        for slot, demand in demands.items():
            if slot is not None and seats.get(slot, 0) < demand:
                shortage = texts.SLOT_SHORT(slot=slot, seats=seats.get(slot, 0), demand=demand)
                remedy = option("outside", "none", texts.TO_GO_WITHOUT())
                found.append(shortage.with_remedies(remedy))
                self.table.warn(found[-1], (), slot)
        return found
