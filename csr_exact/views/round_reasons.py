"""What a later round meant for one person. It counts the others, and never names them."""

from collections import Counter
from collections.abc import Callable
from functools import cached_property

from checkers import Record
from checkers.integer.assignments import Assignment, excesses
from checkers.lotteries.promises import keeping_labels
from checkers.lotteries.waiting import preferred_to
from checkers.model.facts import SUBMITTED
from checkers.model.rows import Row
from csr_exact.messages import rounds as texts
from csr_exact.messages.message import Message
from csr_exact.views.naming import subject


class RoundReasons:
    """The reasons of one agent in the record of a later round."""

    def __init__(self, record: Record, agent: int) -> None:
        self._record = record
        self._instance = subject(record)
        self._later = record.evidence["round"]
        self._agent = agent
        self._name = self._instance.agents[agent]
        self._before = self._later.number - 1

    @cached_property
    def _keeping_labels(self) -> set[str]:
        return keeping_labels(self._instance, self._later.keeping)

    @cached_property
    def _surely_kept(self) -> Counter[str]:
        """By object, how many of its earlier holders have it again under every seed."""
        instance = self._instance
        allocation = self._record.allocations[SUBMITTED]
        counts: Counter[str] = Counter()
        for name, seats in self._later.holdings.kept.items():
            units = allocation.units[instance.agent_index[name]]
            for seat in seats:
                if units.get(instance.object_index[seat]) == allocation.scale:
                    counts[seat] += 1
        return counts

    def keeps_seats(self, row: Row) -> bool:
        """Whether this is one of the rows by which the round keeps the earlier seats."""
        return row.label in self._keeping_labels

    def cause(self, row: Row) -> Message:
        """Such a row, in her terms."""
        if any(self._agent in crowd for crowd, _ in row.blocks):
            return texts.OWN_SEAT_IS_KEPT(number=self._before)
        return texts.OTHERS_KEEP_SEATS(number=self._before)

    def all_kept(self, item: int) -> Message | None:
        """That no seat of this object came free, if that is so and none of them is hers."""
        name = self._instance.objects[item]
        supply = self._instance.supplies[item]
        if name in self._later.holdings.kept.get(self._name, ()) or supply is None:
            return None
        if supply == 0:
            return texts.HAS_NO_SEATS(item=name)
        if self._surely_kept[name] < supply:
            return None
        return texts.ALL_SEATS_KEPT(item=name, count=self._surely_kept[name], number=self._before)

    def standing(self) -> list[Message]:
        """What she brought to this round."""
        later = self._later
        name = self._name
        number = self._before
        if name in later.changes.late:
            return [texts.CAME_LATE(name=name, number=later.number)]
        if name in later.link.released:
            return [texts.GAVE_UP(name=name, number=number)]
        lines = []
        if kept := later.holdings.kept[name]:
            text = texts.MAY_MOVE_UP if later.link.move_up else texts.KEEPS
            lines.append(text(name=name, items=kept, number=number))
        if closed := later.holdings.closed.get(name):
            lines.append(texts.SEAT_CLOSED(name=name, items=closed, number=number))
        for item, holders in later.holdings.contested.items():
            if name in holders:
                seats = self._instance.supplies[self._instance.object_index[item]]
                lines.append(texts.IN_THE_LOT(item=item, holders=len(holders), seats=seats))
        return lines or [texts.HAD_NO_SEAT(name=name, number=number)]

    @property
    def only_keeps(self) -> bool:
        """Whether the round had nothing to decide for her."""
        kept = self._later.holdings.kept.get(self._name, ())
        return not self._later.link.move_up and len(kept) == self._instance.demands[self._agent]

    def _behind_her(self, item: int, assignment: Assignment) -> int | None:
        """An agent who got a seat of this object, although she was ahead on its list."""
        name = self._instance.objects[item]
        line = (self._later.earlier.waiting or {}).get(name, [])
        if self._name not in line:
            return None
        ahead = set(line[: line.index(self._name)])
        for agent, other in enumerate(self._instance.agents):
            had_it = name in self._later.holdings.kept.get(other, ())
            if item in assignment[agent] and not had_it and other not in ahead:
                return agent
        return None

    def _in_her_way(self, item: int, assignment: Assignment, holder: int | None) -> list[Row]:
        """The rows that would be broken if she had the object, in place of any such holder."""
        instance = self._instance
        hands = list(assignment)
        held = hands[self._agent]
        ranking = [each for tie in instance.classes(self._agent, held) for each in tie]
        kept = sorted(held, key=ranking.index)[:-1]
        hands[self._agent] = tuple(sorted([*kept, item]))
        if holder is not None:
            hands[holder] = tuple(each for each in hands[holder] if each != item)
        labels = excesses(instance, tuple(hands))
        rows = [instance.rows[instance.row_index[n]] for n in labels if n in instance.row_index]
        return [row for row in rows if any(self._agent in crowd for crowd, _ in row.blocks)]

    def offers(self, causes: Callable[[list[Row]], Message]) -> list[Message]:
        """In a round from the waiting lists, why she has none of the objects that she prefers."""
        instance = self._instance
        assignment = self._record.evidence.get("assignment")
        if not self._later.link.from_waiting_lists or assignment is None:
            return []
        holders = Counter(item for hand in assignment for item in hand)
        lines = []
        for item in preferred_to(instance, self._agent, assignment[self._agent]):
            if item == instance.outside:
                continue
            name = instance.objects[item]
            supply = instance.supplies[item]
            has_room = supply is None or holders[item] + 1 <= supply
            behind = self._behind_her(item, assignment)
            if not has_room and behind is None:
                freed = holders[item] - self._surely_kept[name]
                went = texts.WENT_DOWN_THE_LIST(item=name, count=freed)
                lines.append(self.all_kept(item) or went)
                continue
            text = texts.FREE_BUT_BARRED if has_room else texts.PASSED_OVER
            lines.append(text(item=name))
            if rows := self._in_her_way(item, assignment, None if has_room else behind):
                lines.append(texts.STANDS_IN_THE_WAY(causes=causes(rows)))
        return lines
