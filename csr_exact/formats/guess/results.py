"""Which columns of someone's result hold the agents, the objects, the chances and the outcomes."""

import re
from collections.abc import Mapping
from itertools import pairwise

from checkers import Instance
from checkers.core.errors import fold
from csr_exact.formats.files.cells import YES, Names, is_numeric, words
from csr_exact.formats.guess import selections, titles
from csr_exact.formats.guess.agents import name_parts, titled_agents
from csr_exact.formats.guess.column import AGREED, Column, joined_rows, named, rows_of, values_of
from csr_exact.formats.guess.draft import Draft
from csr_exact.formats.guess.survey import is_tick, rough
from csr_exact.formats.read.results import UNPLACED
from csr_exact.messages import reading_questions
from csr_exact.messages import results as texts

_NOT_GOT = re.compile("(?i)no|false|wait.*|reject.*|declin.*|withdr.*|reserve")


def _has_amounts(column: Column) -> bool:
    """Whether a cell is a number, which may be written "0 1/2" or as one sign."""
    return any(
        is_numeric(v.removeprefix("0 ")) or (len(v) == 1 and v.isnumeric()) for v in column.distinct
    )


def _share(column: Column, names: Names) -> float:
    """The part of the column's values that are these names, or lists of them."""
    values = [v for v in column.distinct if names.find(v) or fold(v) not in UNPLACED]
    found = sum(
        bool(names.find(v) or names.find(re.split("[|;,]", v)[0].strip(" []'"))) for v in values
    )
    return found / max(len(values), 1)


def _like_chances(column: Column, *, several: bool) -> bool:
    """Numbers from 0 to 1 and not all 1; or any fractions, if an agent has `several` rows."""
    parts = any(
        re.fullmatch(r"(0 )?[0-9]+/[0-9]+|[0-9.,]+ ?%|[¼-¾⅐-⅞]", v) for v in column.distinct
    )
    values = {value for value in map(rough, column.distinct) if value is not None}
    within = all(0 <= value <= 1 for value in values) and (parts or bool(values - {1}))
    return within or (several and (parts or any(value % 1 for value in values)))


def _pair_naming(columns: list[Column], names: Names) -> list[Column]:
    """Two neighbouring columns that together give these names, as a day and an hour may."""
    for pair in pairwise(columns):
        for ordered in (list(pair), list(pair[::-1])):
            joined = set(joined_rows(ordered)) - {""}
            if 2 * sum(bool(names.find(name)) for name in joined) > len(joined):
                return ordered
    return []


class ResultGuess:
    """Guesses the table of a result of the `instance`."""

    def __init__(self, draft: Draft, instance: Instance) -> None:
        self.draft = draft
        self.instance = instance
        self.agents = Names(instance.agents, "agent")
        self.objects = Names(instance.objects, "object")

    def _ask_among_equals(self, best: list[Column], shares: Mapping[Column, float]) -> None:
        keys = {tuple(c.values): c for c in best if shares[c] == 1 and c.is_key}
        if (
            len(keys) > 1
            and not titled_agents(best)
            and not any(c.any_number for c in keys.values())
        ):
            columns = list(keys.values())
            question = texts.WHICH_AGENTS(columns=named(columns))
            raise self.draft.stop(question.with_remedies(*self.draft.each_as("agent", columns)))

    def _agent_columns(self, free: list[Column]) -> list[Column]:
        """Those whose values are the agents; among equals, the best title and then the first."""
        parts = name_parts(free)
        shares = {column: _share(column, self.agents) for column in free}
        if told := self.draft.having("agent"):
            return told
        if any(self.agents.find(" ".join(row)) for row in rows_of(parts)):
            return parts
        if not any(shares.values()) and (pair := _pair_naming(free, self.agents)):
            return pair
        titled = titled_agents([column for column in free if shares[column]])[:1]
        if titled and shares[titled[0]] >= 0.5:
            return titled
        best = [column for column in free if shares[column] == max(shares.values())]
        self._ask_among_equals(best, shares)
        return titled_agents(best)[:1] or best[:1]

    def _has_objects_down(self) -> bool:
        corner, *across = self.draft.columns
        agents, objects = (
            sum(bool(n.find(c.title)) for c in across) for n in (self.agents, self.objects)
        )
        if agents < len(across) or corner.share(self.objects) < 1:
            return agents == len(across) and not objects
        if objects < len(across) or corner.share(self.agents) < 1:
            return True
        # Agents and objects have the same names, so only the corner can tell.
        if corner.titled(titles.OBJECT, *titles.AGENT):
            return corner.titled(titles.OBJECT)
        raise self.draft.stop(texts.AGENTS_OR_OBJECTS())

    def _likeliest(
        self, free: list[Column], found: list[Column], titled: list[Column]
    ) -> list[Column]:
        agent = self._agent_columns([c for c in self.draft.undecided if c not in titled])
        found = [c for c in found if c not in agent and not c.titled(titles.PROBABILITY[:-1])]
        plain = [c for c in found if not c.mentions(titles.NO_CHANCE)]
        results = [
            c for c in plain if c.mentions(titles.RESULT) and not c.mentions(titles.OTHER_RESULT)
        ]
        plain = [c for c in plain if not (found[1:] and c.titled(titles.PROBABILITY))]
        # A result column full of unknown names must be refused, not passed over for a choice.
        failing = [
            c for c in free if c not in agent and not _has_amounts(c) and c.mentions(titles.RESULT)
        ]
        return next(
            filter(None, (results, sorted(set(plain) & set(titled)), plain, titled, failing)), found
        )

    def _holding_objects(self, free: list[Column]) -> list[Column]:
        holding = [column for column in free if _share(column, self.objects) > 0.5]
        found = [c for c in holding if not titles.names_agents(c.title)]
        return found or [column for column in holding if not _share(column, self.agents)]

    def _object_columns(self) -> list[Column]:
        """The column whose values are objects; several, if they are "Course 1", "Course 2", ..."""
        draft = self.draft
        free = [column for column in draft.undecided if not self.objects.find(column.title)]
        titled = [c for c in free if c.titled(titles.OBJECT, ("assignment", "assigned"))]
        # Values beat titles: in a table of papers and reviewers, either may be the agents.
        titled = [c for c in titled if _share(c, self.agents) < 1 or _share(c, self.objects)]
        found = self._holding_objects(free)
        is_list = len(free) == len(draft.undecided)
        if is_list and not found and (pair := _pair_naming(free, self.objects)):
            return pair
        if not is_list:  # some titles are objects, so this may be a matrix
            titled = [column for column in titled if column.index or free[1:]]
            return [column for column in titled if column in found][:1] or titled[:1]
        return self._one_result(self._likeliest(free, found, titled))

    def _one_result(self, found: list[Column]) -> list[Column]:
        draft = self.draft
        if (
            len({c.stem for c in found}) == 1
            and self.instance.demand > 1
            and not found[0].is_choice
        ):
            return found
        if len({tuple(column.cells) for column in found}) > 1:
            question = texts.WHICH_RESULT(columns=named(found))
            raise draft.stop(question.with_remedies(*draft.each_as("object", found)))
        if found and found[0].is_choice:
            remedy = draft.remedy("object", found[:1], texts.IF_RESULT())
            raise draft.stop(texts.LIKE_A_WISH(column=str(found[0])).with_remedies(remedy))
        return found[:1]

    def _titled_chances(self, *, several: bool) -> tuple[list[Column], bool]:
        """Columns whose titles speak of chances, and whether that is sure."""
        free = self.draft.undecided
        numbers = list(filter(_has_amounts, free))
        candidates = numbers if free[1:] else free
        found = [column for column in candidates if column.titled(titles.PROBABILITY)]
        found = found or [
            c for c in numbers if re.search("(?i)%|percent|probabilit|chance", c.title)
        ]
        if several or not found:  # every pair may have a row, with a word for whether it came about
            ticks = [c for c in free if c.mentions(titles.RESULT) and all(map(is_tick, c.values))]
            return found or (ticks if several else []), True
        # With one row each, a "value" above 1 is more likely a score, and "Attendance %" no chance.
        vague = found[0].titled(("value", "weight", "amount")) and any(
            (rough(v) or 0) > 1 for v in found[0].distinct
        )
        plain = found[0].titled(titles.PROBABILITY, [""]) or re.search(
            "probabilit|chance", found[0].said
        )
        return found, bool(plain) and not vague

    def _resolve_chances(self) -> None:
        """With no column of chances, the table is a final list."""
        draft = self.draft
        several = len(set(rows_of(draft.having("agent")))) < draft.size
        found, sure = self._titled_chances(several=several)
        if not found:
            others = [c for c in draft.undecided if c.title and not titles.is_extra(c.title)]
            others = [column for column in others if not column.mentions(titles.NO_CHANCE)]
            found = [column for column in others if _like_chances(column, several=several)]
            sure = several and bool(found)
            found += [c for c in others if several and any(map(_NOT_GOT.fullmatch, c.distinct))]
        if found[1:] or (found and not sure):
            remedies = draft.each_as("probability", found)
            remedies.append(draft.remedy("ignore", found, reading_questions.IF_NOT()))
            raise draft.stop(texts.CHANCES_IN(columns=named(found)).with_remedies(*remedies))
        draft.give(found, "probability", AGREED)

    def _give_matrix(self, across: Names) -> None:
        draft = self.draft
        unmatched = [c for c in draft.undecided if not c.index or not across.find(c.title)]
        if across is self.agents:
            draft.give(draft.columns[:1], "object", AGREED)
        elif not draft.having("agent"):
            draft.give(self._agent_columns(unmatched), "agent", AGREED)
        for column in draft.undecided:
            extra = titles.is_extra(column.title) or column.titled(titles.TOTAL, titles.GROUP)
            worded = (
                column.values
                and not _has_amounts(column)
                and set(YES).isdisjoint(map(fold, column.distinct))
            )
            if across.find(column.title) or not (
                extra or worded or not (column.index or column.title)
            ):
                column.uses.append({"role": "chance", across.what: column.title})
        if not draft.having("chance"):
            raise draft.stop(texts.NO_OBJECTS().with_remedies(draft.remedy("object", [])))

    def _is_outcome(self, column: Column) -> bool:
        numbered = column.said.startswith("outcome") or column.all_numbers
        return column.titled(titles.OUTCOME) and numbered and column.share(self.objects) < 1

    def _resolve_lottery(self) -> bool:
        """Find a lottery's weights. True if it has a column for each agent, which settles all."""
        draft = self.draft
        across = [column for column in draft.columns if self.agents.find(column.title)]
        free = [c for c in draft.undecided if c not in across and not self.objects.find(c.title)]
        weights = [c for c in free if c.titled(titles.PROBABILITY)]
        labels = list(filter(self._is_outcome, free))
        wide = 2 * len(across) > len(self.instance.agents) and any(
            map(self.objects.find, values_of(across))
        )
        if len(weights) == 1 and (wide or (len(labels) == 1 and len(draft.columns) > 3)):
            draft.give(weights, "weight", AGREED)
            draft.give([] if wide else labels, "outcome", AGREED)
            if wide:
                for column in across:
                    draft.give([column], "object", AGREED, agent=column.title)
            return wide
        if not weights:
            self._resolve_numbered(labels)
        return False

    def _resolve_numbered(self, labels: list[Column]) -> None:
        """Numbers that each go with several rows make a numbered list."""
        repeated = [c for c in labels if not c.is_key and len(c.distinct) > 1]
        # With one seat to give, each outcome of a list that we wrote has just one row.
        repeated = repeated or [c for c in labels if c.said == "outcome" and "0" in c.distinct]
        if len(repeated) == 1 and len(self.draft.columns) == 3:
            self.draft.give(repeated, "outcome", AGREED)

    def _resolve_untitled(self) -> bool:
        """Pairs with no header; or objects as titles, each over the names of those who got it."""
        draft = self.draft
        columns = self.draft.columns
        paired = len(columns) == 2 and self.agents.find(columns[0].title)
        if paired and all(map(self.objects.find, {columns[1].title, *columns[1].distinct})):
            draft.recut(header=[], row_range=f"{draft.sheet.header_line}-")
            draft.give(draft.columns[:1], "agent", AGREED)
            draft.give(draft.columns[1:], "object", AGREED)
            return True
        lists = all(self.objects.find(c.title) and not c.any_number for c in columns)
        if lists := lists and any(map(self.agents.find, values_of(columns))):
            for column in columns:
                draft.give([column], "members", AGREED, object=column.title)
        return lists

    def _resolve_selection(self) -> None:
        """The table of a panel that names only people."""
        draft = self.draft
        if len(draft.columns) == 1 and self.agents.find(draft.columns[0].title):
            draft.recut(header=[], row_range=f"{draft.sheet.header_line}-")
        if not draft.having("agent"):
            draft.give(self._agent_columns(draft.undecided), "agent", AGREED)
        if not draft.having("outcome"):
            selections.resolve_selection(draft, self.instance)

    def _skip_totals(self) -> None:
        draft = self.draft
        key = (draft.having("agent") or draft.having("object"))[0]
        totals = {v for v in key.distinct if words(v) in titles.TOTAL}
        totals = {v for v in totals if not self.agents.find(v) and not self.objects.find(v)}
        draft.give([key] if totals else [], "leave-out", "it is a footer", when=sorted(totals))

    def guess(self) -> None:
        draft = self.draft
        draft.obey_roles()
        plain = len(draft.undecided) == len(draft.columns)
        if plain and selections.resolve_list_of_panels(draft, self.instance, self.agents):
            return
        if self._resolve_lottery():
            return
        plain = len(draft.undecided) == len(draft.columns)
        if plain and self._resolve_untitled():
            return
        if selections.names_no_object(draft, self.instance):
            self._resolve_selection()
        elif plain and self._has_objects_down():
            self._give_matrix(self.agents)
        elif draft.having("object") or (items := self._object_columns()):
            draft.give([] if draft.having("object") else items, "object", AGREED)
            if not draft.having("agent"):
                draft.give(self._agent_columns(draft.undecided), "agent", AGREED)
            if not draft.having("agent"):
                question = reading_questions.NO_AGENT_COLUMN()
                raise draft.stop(question.with_remedies(draft.remedy("agent", [])))
            if not draft.having("probability", "weight", "outcome"):
                self._resolve_chances()
        else:
            self._give_matrix(self.objects)
        for column in (
            c for c in draft.having("probability") if re.search("(?i)%|percent", c.title)
        ):
            column.uses[-1]["percent"] = True
        self._skip_totals()
