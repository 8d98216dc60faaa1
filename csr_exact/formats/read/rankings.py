"""Each agent's ranks, and the objects that must or must not be given."""

import re
from collections.abc import Iterator, Mapping
from enum import Enum
from itertools import product
from typing import Any

from checkers import InputError
from checkers.core import limits
from checkers.core.errors import fold, quote
from checkers.core.rationals import Number
from csr_exact.certificates import Json
from csr_exact.formats.files.cells import (
    BLANKS,
    Line,
    Names,
    Spellings,
    cell_name,
    cell_number,
    number_at,
    numbered_names,
)
from csr_exact.formats.read.responses import Response, read_responses
from csr_exact.formats.read.tables import Table, Use
from csr_exact.formats.recipe import label_order, option_number
from csr_exact.messages import reading_receipt as receipt
from csr_exact.messages import reading_tables as texts
from csr_exact.messages.message import Message, message_of
from csr_exact.messages.reading_recipes import IF_NO_MATTER
from csr_exact.messages.remedies import Blank, Remedy
from csr_exact.options.changes import use as option
from csr_exact.options.roles import WISHES
from csr_exact.wording import listing

PANEL = "panel"
FILLED_CELLS = 5_000_000  # agents x objects, where a few lines make every pair explicit
_SHAPES = {
    "choice": receipt.CHOICE_COLUMNS,
    "rating": receipt.GRID,
    "object": receipt.LONG,
    "list": receipt.LIST,
    "ticks": receipt.TICKS,
    "pairs": receipt.PAIRS,
}


class Mark(Enum):
    """What a cell may say of an object instead of a rank. The values are keys of a recipe."""

    BLANK = "blank"
    FORBIDDEN = "forbidden_label"
    PINNED = "pinned_label"


def marks_of(table: Json) -> dict[str, Mark]:
    marks = {fold(text): mark for mark in Mark for text in table.get(mark.value, ())}
    return marks | dict.fromkeys(BLANKS, Mark.BLANK)


def unbracketed(cell: str) -> str:
    """Without the brackets that a program prints around a list."""
    return cell[1:-1] if re.fullmatch(r"\[.*\]|\([^()]*,[^()]*\)", cell) else cell


def split_list(cell: str, separator: str, declared: Names) -> list[list[str]]:
    """The ties of a list, from left to right. A declared name may hold the separator itself."""
    text = unbracketed(cell)
    if separator in (",", ";"):
        tie = rf"(?:^|(?<={separator})) ?[(\[{{]([^()\[\]{{}}]*)[)\]}}] ?(?={separator}|$)"
        text = re.sub(tie, lambda match: match[1].replace(separator, "|"), text)
    parts = text.split(separator)
    numbered = [re.fullmatch(rf" ?{n}[.):] (.+)", p) for n, p in enumerate(filter(None, parts), 1)]
    if all(numbered) and not declared.find(parts[0].strip()):
        parts = [match[1] for match in numbered if match]
    ties: list[list[str]] = []
    while parts:
        lengths = range(min(len(parts), 6), 0, -1) if declared.declared else ()
        length = next((n for n in lengths if declared.find(separator.join(parts[:n]).strip())), 0)
        text = separator.join(parts[: length or 1]).strip()
        parts = parts[length or 1 :]
        tie_marks = "[|=~]" if separator == ">" else r"\|"
        names = [text] if length else re.split(tie_marks, text)
        ties.append([re.sub(r"^(['\"])(.*)\1$", r"\2", name.strip()) for name in names])
    return [list(filter(None, tie)) for tie in ties if any(tie)]


def ties_in(cell: str, role: str, settings: Mapping[str, Any], declared: Names) -> list[list[str]]:
    """The names in a cell of the role choice, list or ticks, in ties, best first."""
    if role == "choice":
        whole = "|" not in cell or declared.find(cell)
        return [[cell] if whole else [part.strip() for part in cell.split("|")]]
    ties = split_list(cell, settings.get("separator") or ";", declared)
    if role == "ticks":
        return [[name for tie in ties for name in tie]]
    return ties[::-1] if settings.get("worst_first") else ties


def pairs_in(cell: str, settings: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Each name and number in a cell of the role pairs."""
    link = settings.get("link") or "="
    for part in filter(str.strip, cell.split(settings.get("separator") or ";")):
        if settings.get("number_first"):
            number, _, name = part.partition(link)
        else:
            name, _, number = part.rpartition(link)
        yield name.strip(), number.strip()


def word_remedies(word: str | Blank) -> list[Remedy]:
    """What a word may mean where a rank or a score is expected."""
    return [
        option("labels", Blank('"best > next"'), texts.TO_ORDER_WORDS()),
        option("blank", word, texts.IF_NOTHING_CHOSEN()),
        option("forbidden_label", word, texts.IF_NEVER()),
        option("pinned_label", word, texts.IF_MUST_GET()),
    ]


def direction_remedies() -> list[Remedy]:
    return [
        option("values", "ranks", texts.IF_LOWER_BETTER()),
        option("values", "scores", texts.IF_HIGHER_BETTER()),
    ]


class Rankings:
    """Reads the preferences. `declared` are the objects of the supplies, on offer or not."""

    def __init__(self, table: Table, recipe: Json, declared: Names) -> None:
        self.table = table
        self.recipe = recipe
        self.declared = declared
        self.marks = marks_of(table.part)
        self.numbered = numbered_names(declared.declared)
        self.label_order = label_order(table.part.get("labels", {}))
        self.labels = {fold(word): value for word, value in self.label_order.items()}
        self.spellings = Spellings("object")
        self.responses = read_responses(table)
        # Whether cells give ranks or scores, rather than an order.
        self.is_numbered = bool(table.having("rating", "rank", "pairs"))
        # Beside a grid, each agent's choices, which come before all that the grid ranks.
        self.chosen: dict[str, dict[str, int]] = {}
        self.ranks: dict[str, dict[str, Number]] = {agent: {} for agent in self.responses}
        self.marked: dict[Mark, dict[str, dict[str, None]]] = {mark: {} for mark in Mark}
        self.repeats: list[Message] = []
        self._names: dict[str, str] = {}
        self._values: dict[tuple[type, str], Number | Mark] = {}
        self.rated: dict[int, str] = {}  # the object of each column of a grid
        self.rank_columns = {use.settings.get("order"): use for use in table.having("rank")}

    def object(self, cell: str, line: int, column: int) -> str:
        """The object that a cell names, which is new unless the supplies declare all of them."""
        if type(cell) is not str or cell not in self._names:
            self._names[cell] = self._new_object(cell, self.table.sheet.place(line, column))
        return self._names[cell]

    def _undeclared(self, cell: str) -> Message:
        """The fault of a name that the supplies lack. If it is no typo, it may be a blank."""
        fault = self.declared.unknown(cell)
        if fault.remedies or not cell:
            return fault
        return fault.with_remedies(option("blank", str(cell), texts.IF_NOTHING_CHOSEN()))

    def _object_in_title(self, title: str, use: Use) -> str:
        """The object of a column of a grid. One that is not declared may be a fact instead."""
        try:
            return self.object(title, self.table.sheet.header_line, use.column)
        except InputError as error:
            if not self.declared.declared:
                raise
            ignore = self.table.role_change("ignore", [use.column])
            remedy = Remedy((ignore,), IF_NO_MATTER())
            raise InputError(message_of(error).with_remedies(remedy)) from None

    def _new_object(self, cell: str, place: str) -> str:
        outside: str | None = self.recipe.get("outside")
        if name := self.declared.find(cell_name(cell, place)):
            return name
        if cell in self.numbered:
            self.table.note(receipt.NUMBER_FOR_NAME())
            return self.numbered[cell]
        if outside is not None and fold(cell) == fold(outside):
            self.table.note(receipt.OUTSIDE(item=outside))
            return outside
        if self.declared.declared and "supply" not in self.recipe:
            raise InputError(self._undeclared(cell).at(place))
        return self.spellings.add(cell, place)

    @property
    def objects(self) -> list[str]:
        """The declared objects, then the others: as a grid has them, or else sorted."""
        found = list(self.spellings.places)
        if not self.rated:
            found.sort(key=_natural)
        return [*self.declared.declared, *found]

    def _value(self, cell: str, line: Line, use: Use) -> Number | Mark:
        for suffix in use.settings.get("suffix", ()):
            cell = cell.removesuffix(suffix)
        if (key := (type(cell), cell)) not in self._values:
            self._values[key] = self._new_value(cell, self.table.place(line, use))
        return self._values[key]

    def _new_value(self, cell: str, place: str) -> Number | Mark:
        if (known := self.marks.get(fold(cell), self.labels.get(fold(cell)))) is not None:
            return known
        if self.labels:
            raise InputError(
                texts.NOT_A_LABEL(cell=cell).with_remedies(*word_remedies(cell)).at(place)
            )
        if type(cell) is str and re.search(r"[^\W\d_]{2}|^[^\W\d_]$", cell):
            fault = texts.WORD_FOR_RANK(cell=cell).with_remedies(*word_remedies(cell))
            raise InputError(fault.at(place))
        return number_at(cell_number(cell, place, point=self.table.sheet.point), place)

    def is_blank(self, cell: str) -> bool:
        return self.marks.get(fold(cell)) is Mark.BLANK

    def mark(self, agent: str, item: str, mark: Mark) -> None:
        self.marked[mark].setdefault(agent, {})[item] = None

    def record(self, agent: str, item: str, value: Number | Mark, line: Line) -> None:
        if isinstance(value, Mark):
            self.mark(agent, item, value)
        elif item not in self.ranks[agent]:
            self.ranks[agent][item] = value
        elif self.is_numbered and self.ranks[agent][item] != value:
            raise self.table.fault(texts.RANKED_TWICE(name=agent, item=item), line)
        else:
            self.repeats.append(receipt.CHOICE_ON(item=item, place=self.table.place(line)))

    def _entries(self, line: Line, use: Use) -> list[tuple[list[str], str | None, Use]]:
        """What a cell says: ties of names, each with the text of its rank and that column."""
        cell = line[1][use.column]
        rank = self.rank_columns.get(None if use.role == "object" else use.settings.get("order"))
        text = line[1][rank.column] if rank else None
        if use.role == "object":
            cell = self.table.name(line, self.table.having("object"))
            if rank:
                return [([cell], text, rank)] if cell or text else []
        if self.is_blank(cell):
            return []
        if use.role == "pairs":
            return [([name], number, use) for name, number in pairs_in(cell, use.settings)]
        ties = ties_in(cell, use.role.replace("object", "choice"), use.settings, self.declared)
        return [(tie, text, rank or use) for tie in ties]

    def _read_rating(self, agent: str, line: Line, use: Use) -> None:
        cell = line[1][use.column]
        if cell and use.column in self.rated:
            with self.table.faults:
                self.record(agent, self.rated[use.column], self._value(cell, line, use), line)

    def _read_tie(self, agent: str, tie: list[str], place: int, line: Line, use: Use) -> None:
        """Record names that have no rank but their `place` in the order."""
        for name in tie:
            if name and self.is_blank(name):
                continue
            item = self.object(name, line[0], use.column)
            if self.rated:
                self.chosen.setdefault(agent, {}).setdefault(item, place)
            else:
                self.record(agent, item, place, line)

    def _read_response(self, agent: str, response: Response) -> None:
        # Several columns of a long table's objects are the parts of one name.
        uses = response.uses[:1] if response.uses[0].role == "object" else response.uses
        count = 0
        for line, use in product(response.lines, uses):
            if use.role == "rating":
                self._read_rating(agent, line, use)
                continue
            with self.table.faults:
                for tie, rank, source in self._entries(line, use):
                    count += 1
                    if rank is None:
                        self._read_tie(agent, tie, count, line, use)
                        continue
                    for name in tie:
                        item = self.object(name, line[0], use.column)
                        self.record(agent, item, self._value(rank, line, source), line)

    def _rated_titles(self) -> dict[int, str]:
        """What each column of a grid calls its object."""
        sheet = self.table.sheet
        uses = self.table.having("rating")
        titles = {use.column: use.settings.get("object", sheet.header[use.column]) for use in uses}
        if len(sheet.head) > 1:
            # The lower row alone, as in "9h", may not tell the objects apart.
            names = {(titles[use.column], use.settings.get("slot")) for use in uses}
            for use in uses:
                joined = sheet.joined_titles[use.column]
                is_declared = self.declared.find(joined) and not self.declared.find(
                    titles[use.column]
                )
                if "object" not in use.settings and (len(names) < len(uses) or is_declared):
                    titles[use.column] = joined
        return {column: self.table.spellings.get(name, name) for column, name in titles.items()}

    def _name_rated_objects(self) -> None:
        sheet = self.table.sheet
        titles = self._rated_titles()
        seen = set()
        for use in self.table.having("rating"):
            with self.table.faults:
                name = self._object_in_title(titles[use.column], use)
                if (name, use.settings.get("slot")) in seen:
                    place = sheet.place(sheet.header_line, use.column)
                    raise InputError(texts.SECOND_COLUMN(item=name).at(place))
                seen.add((name, use.settings.get("slot")))
                self.rated[use.column] = name

    def _check_roles(self) -> None:
        table = self.table
        roles = {use.role for use in table.having(*WISHES)}
        has_both = roles == {"choice", "rating"}
        if not roles or not (len(roles) == 1 or has_both or roles <= {"choice", "list", "ticks"}):
            raise InputError(texts.ONE_KIND_OF_WISH(roles=WISHES))
        orders = {use.settings.get("order") for use in table.having("choice")}
        fitting = {None} if "object" in roles else orders - {None}
        ranks = table.having("rank")
        if ranks and (has_both or set(self.rank_columns) != fitting or len(ranks) > len(fitting)):
            raise InputError(texts.RANK_WITHOUT_OBJECT())
        _check_order(table)
        if self.is_numbered and self._direction() is None:
            raise InputError(texts.WHICH_DIRECTION().with_remedies(*direction_remedies()))
        shape = next(shape for role, shape in _SHAPES.items() if role in roles)
        table.shape = receipt.CHOICES_AND_GRID() if has_both else shape()

    def _direction(self) -> str | None:
        """Labels that are written as "a > b" are ranks."""
        part = self.table.part
        return "ranks" if isinstance(part.get("labels"), str) else part.get("values")

    def _orient(self, objects: list[str]) -> None:
        """Make lower better, and give blanks their value if they have one."""
        lower = self._direction() == "ranks"
        said = receipt.LOWER_BETTER() if lower else receipt.HIGHER_BETTER()
        if self.labels:
            order = sorted(self.label_order, key=self.label_order.__getitem__, reverse=not lower)
            said = receipt.LABELS(labels=listing(list(map(quote, order)), 12))
        blank = self.table.part.get("blank_score", "last")
        if blank != "last":
            blank = option_number("blank_score", blank)
            size = len(self.ranks) * len(objects)
            limits.enforce(size, FILLED_CELLS, "agents x objects, blanks too")
            said = receipt.TWO_PARTS(first=said, second=receipt.BLANK_COUNTS(value=blank))
            for own in self.ranks.values():
                own |= {item: blank for item in objects if item not in own}
        self.table.note(said)
        if not lower:
            self.ranks = {a: {o: -v for o, v in own.items()} for a, own in self.ranks.items()}

    def _put_choices_first(self) -> None:
        for agent, chosen in self.chosen.items():
            before_all = min(self.ranks[agent].values(), default=0) - max(chosen.values()) - 1
            self.ranks[agent] |= {item: before_all + place for item, place in chosen.items()}
        self.table.note(receipt.CHOICES_FIRST())

    def read(self) -> None:
        """Fill `ranks`, in which lower is better, and `marked`. Faults go to the table."""
        table = self.table
        if "panel" in self.recipe:
            table.shape = receipt.POOL()
            self.ranks = {agent: {self.spellings.add(PANEL, ""): 1} for agent in self.ranks}
            return
        self._check_roles()
        self._name_rated_objects()
        for agent, response in self.responses.items():
            self._read_response(agent, response)
        ranked = sum(map(len, self.ranks.values()))
        limits.enforce_cells(len(self.ranks) * len(self.objects), ranked)
        if self.is_numbered:
            self._orient(self.objects)
        elif any(use.settings.get("worst_first") for use in table.uses):
            table.note(receipt.LATER_BETTER())
        elif not table.one("ticks"):
            table.note(receipt.EARLIER_BETTER())
        if self.chosen:
            self._put_choices_first()
        if self.repeats:
            table.note(receipt.REPEATED_CHOICES(choices=self.repeats))


def _check_order(table: Table) -> None:
    """A choice with no order of its own would come before the first."""
    seen: dict[object, Use] = {}
    choices = table.having("choice")
    for use in choices:
        order = use.settings.get("order")
        slot = use.settings.get("slot")
        ordered = any("order" in u.settings for u in choices if u.settings.get("slot") == slot)
        if ordered and (order is None or seen.setdefault((slot, order), use) != use):
            raise InputError(texts.WHICH_CHOICE(column=table.sheet.mention(use.column)))


def _natural(name: str) -> list[tuple[int, str]]:
    """Sorts "Project 2" before "Project 10"."""
    return [(len(run) if run.isdigit() else 0, run) for run in re.split("([0-9]+)", name)]
