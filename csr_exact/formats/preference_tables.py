"""Preferences from a table: choice columns, a grid of ranks, or one row per agent and object."""

import re

from checkers import InputError, limits
from checkers.errors import fold, quote
from checkers.rationals import Number, brief, read_number
from checkers.shapes import choice
from csr_exact.formats import titles
from csr_exact.formats.cells import Names, Spellings, cell_name, words
from csr_exact.formats.columns import BLANKS, Layout, find_layout, is_numeric, is_rank
from csr_exact.formats.options import ReadOptions
from csr_exact.formats.profile import Profile, ranking_from
from csr_exact.formats.sheets import Line, Sheet

_PLACEHOLDERS = ("n/a", "#n/a", "nan", "null", "none", "nochoice", "nopreference", "?")


class _Reader:
    def __init__(self, sheet: Sheet, options: ReadOptions, declared: Names | None) -> None:
        self.sheet, self.options, self.declared = sheet, options, declared
        self.layout: Layout = find_layout(sheet, options, declared)
        self.agents, self.objects = Spellings("agent"), Spellings("object")
        self.group_names = Spellings("group")
        self.ranks: dict[str, dict[str, Number]] = {}
        self.names_outside = False
        self.lines: dict[str, int] = {}
        self.memberships: dict[str, list[str]] = {}

    def object(self, cell: str, place: str) -> str:
        outside = self.options.outside
        name = self.declared.find(cell_name(cell, place)) if self.declared else None
        if name is None and outside is not None and fold(cell) == fold(outside):
            self.names_outside = True
            return outside
        if name is None and self.declared and self.options.supply is None:
            return self.declared.require(cell, place)
        if name is None and fold(cell) in _PLACEHOLDERS:
            raise InputError(
                f"{place}: is {quote(cell)} an object or a blank? Empty the cell, or declare it "
                "with --supplies or --outside"
            )
        return name or self.objects.add(cell, place)

    def _is_note(self, line: Line, name: str) -> bool:
        """A lone cell can be an agent who lists nothing, unless it reads or sits like a remark."""
        rows = self.sheet.rows
        apart = len(rows) > 1 and line is rows[-1] and line[0] > rows[-2][0] + 1
        remark = not name[0].isalnum() or ":" in name or name.count(" ") > 4
        return sum(map(bool, line[1])) == 1 and (apart or remark)

    def agent(self, line: Line) -> str:
        sheet, layout = self.sheet, self.layout
        cell = str(len(self.ranks) + 1) if layout.agent is None else line[1][layout.agent]
        place = sheet.place(line[0], layout.agent)
        name = self.agents.add(cell, place)
        if words(name) in titles.TOTAL + titles.SUPPLY or self._is_note(line, name):
            raise InputError(f"{place}: {quote(name)} looks like a footer, not an agent; remove it")
        if name in self.ranks and layout.shape != "long":
            raise InputError(
                f"{sheet.place(line[0])}: a second row for agent {quote(name)}, after "
                f"{sheet.place(self.lines[name])}; keep one, or see --agent-column and --shape long"
            )
        self.ranks.setdefault(name, {})
        self.lines.setdefault(name, line[0])
        if layout.group is not None and line[1][layout.group] not in BLANKS:
            place = sheet.place(line[0], layout.group)
            parts = cell_name(line[1][layout.group], place).split("|")
            groups = sorted({self.group_names.add(part.strip(), place) for part in parts})
            if self.memberships.setdefault(name, groups) != groups:
                raise InputError(f"{place}: agent {quote(name)} was in another group further up")
        return name

    def rank(self, line: Line, column: int) -> Number:
        cell = line[1][column]
        if cell.isascii() and cell.isdigit() and len(cell) < 10:
            return int(cell)
        if is_rank(cell) and not is_numeric(cell):
            return titles.ordinal(cell) or 0
        return read_number(self.sheet.number(line, column), "")

    def record(self, agent: str, item: str, rank: Number, place: str) -> None:
        if item in self.ranks[agent]:
            raise InputError(f"{place}: agent {quote(agent)} lists {quote(item)} twice")
        self.ranks[agent][item] = rank

    def read_choices(self) -> None:
        for line in self.sheet.rows:
            agent = self.agent(line)
            for rank, column in enumerate(self.layout.data, 1):
                if (cell := line[1][column]) not in BLANKS:
                    place = self.sheet.place(line[0], column)
                    whole = "|" not in cell or (self.declared and self.declared.find(cell))
                    for part in [cell] if whole else cell.split("|"):
                        self.record(
                            agent, self.object(part if whole else part.strip(), place), rank, place
                        )
        for name, place in self.objects.places.items():
            parts = [part.strip() for part in re.split("[,;=/~&]", name)]
            if ";" in name or (
                len(parts) > 1 and any(part in self.objects.places for part in parts)
            ):
                raise InputError(
                    f'{place}: is {quote(name)} one object or a tie? Write a tie as "a | b", give '
                    "each choice a column of its own, or "
                    "declare the objects with --supplies"
                )

    def read_grid(self) -> None:
        sheet = self.sheet
        columns: dict[str, int] = {}
        for column in self.layout.data:
            place = sheet.place(sheet.header_line, column)
            name = self.object(titles.bracketed(cell_name(sheet.header[column], place)), place)
            if columns.setdefault(name, column) != column:
                raise InputError(f"{place}: a second column for object {quote(name)}")
        for line in sheet.rows:
            filled = ((name, c) for name, c in columns.items() if line[1][c] not in BLANKS)
            self.ranks[self.agent(line)] = {
                name: self.rank(line, column) for name, column in filled
            }

    def read_long(self) -> None:
        item, rank = self.layout.data
        for line in self.sheet.rows:
            agent, place = self.agent(line), self.sheet.place(line[0], item)
            if line[1][item] or line[1][rank]:
                name = self.object(line[1][item], place)
                if line[1][rank] not in BLANKS:
                    self.record(agent, name, self.rank(line, rank), place)

    def lower_is_better(self) -> bool:
        """Ranks are whole numbers that start at 1. Anything else needs the user's word."""
        layout, title = self.layout, words(self.sheet.header[self.layout.data[-1]])
        if layout.shape == "choices" or self.options.values is not None:
            values = choice(self.options.values or "ranks", "--values", ("ranks", "scores"))
            return layout.shape == "choices" or values == "ranks"
        if layout.shape == "long" and title in titles.RANK:
            return True
        ask = "; say --values ranks (lower is better) or --values scores (higher is better)"
        if layout.shape == "long" and title in titles.SCORE:
            raise InputError(
                f"{self.sheet.place(self.sheet.header_line)}: these may be scores{ask}"
            )
        plausible = max(9, 2 * len({item for ranks in self.ranks.values() for item in ranks}))
        for agent, ranks in self.ranks.items():
            odd = [r for r in ranks.values() if r.denominator != 1 or not 1 <= r <= plausible]
            if odd or min(ranks.values(), default=1) != 1:
                why = f"{brief(odd[0])} is an unlikely rank" if odd else "nothing is ranked 1"
                raise InputError(
                    f"{self.sheet.place(self.lines[agent])}: {why}, so these may be scores{ask}"
                )
        return True

    def understanding(self) -> str:
        layout, header = self.layout, self.sheet.header
        shapes = {
            "choices": "choice columns",
            "grid": "a grid",
            "long": "one row per agent and object",
        }
        parts = [f"read as {shapes[layout.shape]}"]
        if layout.agent is None:
            parts.append("agents numbered by row")
        for role, column in (("agents", layout.agent), ("groups", layout.group)):
            if column is not None:
                parts.append(
                    f"{role} from "
                    f"{quote(header[column]) if header[column] else 'the untitled column'}"
                )
        if self.names_outside:
            parts.append(
                f"{quote(self.options.outside or '')} is the outside option, and unlimited"
            )
        used = {layout.agent, layout.group, *layout.data}
        if ignored := [quote(title) for column, title in enumerate(header) if column not in used]:
            parts.append(f"ignored {', '.join(ignored)}")
        if empty := [quote(agent) for agent, ranks in self.ranks.items() if not ranks]:
            parts.append(f"nothing is listed by {', '.join(empty[:5])}{', ...' * (len(empty) > 5)}")
        return "; ".join(parts)


def _natural(name: str) -> list[tuple[int, str]]:
    """Sorts "Project 2" before "Project 10"."""
    return [(len(run) if run.isdigit() else 0, run) for run in re.split("([0-9]+)", name)]


def read_preferences(sheet: Sheet, options: ReadOptions, declared: Names | None) -> Profile:
    """`declared` holds the objects of a table of supplies, if there is one."""
    reader = _Reader(sheet, options, declared)
    shape = reader.layout.shape
    {"choices": reader.read_choices, "grid": reader.read_grid, "long": reader.read_long}[shape]()
    sign = 1 if reader.lower_is_better() else -1
    found = list(reader.objects.places)
    objects = [
        *(declared.declared if declared else ()),
        *(found if shape == "grid" else sorted(found, key=_natural)),
    ]
    limits.enforce(len(reader.ranks) * len(objects), limits.CELLS, "agents x objects")
    groups: dict[str, list[str]] = {}
    for agent, names in reader.memberships.items():
        for group in names:
            groups.setdefault(group, []).append(agent)
    options.note(reader.understanding())
    preferences = {
        agent: ranking_from((sign * rank, item) for item, rank in ranks.items())
        for agent, ranks in reader.ranks.items()
    }
    return Profile(objects, preferences, groups)
