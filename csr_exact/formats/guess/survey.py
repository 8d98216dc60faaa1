"""A table of preferences while it is guessed, and what its cells may say of an object."""

import re
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from functools import cache, lru_cache
from itertools import accumulate, pairwise

from checkers.core.errors import fold
from csr_exact.formats.files.cells import NO, YES, Names, is_numeric
from csr_exact.formats.guess import titles
from csr_exact.formats.guess.column import Column, rows_of
from csr_exact.formats.guess.draft import Draft, each
from csr_exact.formats.read.rankings import Mark, marks_of
from csr_exact.formats.recipe import label_order

NOT_GIVEN = ("n/a", "#n/a", "nan", "null", "none", "nochoice", "nopreference", "?")
TICKS = {**dict.fromkeys(YES, 1), "maybe": 2, "ifneedbe": 2}
_USUAL_MARKS = {
    **dict.fromkeys(
        (*NOT_GIVEN, "na", "n.a.", "unranked", "notranked", "unrated", "--"), Mark.BLANK
    ),
    **dict.fromkeys(("conflict", "coi", "forbidden", "veto"), Mark.FORBIDDEN),
}
_RANK_WORDS = re.compile(
    r"([0-9]+(st|nd|rd|th|\.)?|[a-z]+) (choice|preference|pick|wahl|wunsch)|"
    r"(choice|preference|rank|priority) #?[0-9]+|[0-9]+(st|nd|rd|th)|#[0-9]+|"
    r"first|second|third|fourth|fifth|sixth|seventh|eighth|ninth|tenth"
)
_ANNOTATED = re.compile(
    r"([0-9]+(?:st|nd|rd|th)?(?: choice)?) ?[-=:(\u2013].*"
    r"\b(most|least|best|worst|high(est)?|low(est)?|top|favou?rite|first|last)\b.*"
)
Row = dict[Column, float]


def plain(cell: str) -> str:
    """Without a remark such as the one in "1 (most wanted)"."""
    match = _ANNOTATED.fullmatch(cell.lower())
    return match[1] if match else cell


def worded_rank(cell: str) -> int | None:
    """2 for "2nd choice", "Second" or "Rank 2"."""
    text = plain(cell).lower()
    return titles.ordinal(text) if _RANK_WORDS.fullmatch(text) else None


def is_rank(cell: str) -> bool:
    """Whether it is a number, or a form's "2nd choice"."""
    return is_numeric(plain(cell)) or bool(worded_rank(cell))


def is_tick(cell: str) -> bool:
    return fold(cell) in TICKS or fold(cell) in NO


def is_switch(column: Column) -> bool:
    """Whether the column says yes or no, in words or as 0 and 1."""
    return bool(column.values) and all(is_tick(v) or v in ("0", "1") for v in column.distinct)


@lru_cache(maxsize=50_000, typed=True)
def rough(cell: str) -> float | None:
    """A cell's approximate number. It only suggests what to ask; no ranking is made from it."""
    try:
        text = getattr(cell, "digits", plain(cell)).replace(",", ".")
        return worded_rank(cell) or (float(text) if is_numeric(text) else None)
    except ValueError:
        return None


def is_strict(ranks: Iterable[float]) -> bool:
    ordered = sorted(ranks)
    return ordered == list(range(1, len(ordered) + 1))


def is_ranking(ranks: Iterable[float]) -> bool:
    """Whether they are ranks, with any ties numbered as 1, 2, 2, 3 or 1, 2, 2, 4 or 1, 2.5, 2.5."""
    counts = sorted(Counter(ranks).items())
    before = list(accumulate((count for _, count in counts), initial=0))
    middles = [Fraction(start + 1 + end, 2) for start, end in pairwise(before)]
    numberings = (list(range(1, len(counts) + 1)), [passed + 1 for passed in before[:-1]], middles)
    return [rank for rank, _ in counts] in numberings


def strict_rows(rows: list[Row], columns: list[Column]) -> int:
    return sum(is_strict(row[c] for c in columns if c in row) for row in rows)


class Survey:
    """The draft of a preference table. `free` columns are those that may hold preferences."""

    def __init__(self, draft: Draft, declared: Names) -> None:
        self.draft = draft
        self.flags = draft.flags
        self.declared = declared
        self.named: dict[str, list[Column]] = {}  # by the role that a flag gives them
        self.elsewhere: set[tuple[str, str]] = set()  # roles and titles that another table may have
        self.agent: list[Column] = []
        self.serial: list[Column] = []  # numbers the responses, and may have to name the agents
        self.extra: list[Column] = []  # by their titles, they hold no preferences
        self.free: list[Column] = []
        self.agent_is_guessed = False
        self.unranked = False  # it is a long table with no column of ranks
        self.marks: dict[str, Mark] = {}
        self.labels: set[str] = set()
        self.is_value = cache(self._is_value)

    @property
    def shape(self) -> str | None:
        return self.flags.get("shape")

    def take_words(self) -> None:
        """Add the flags' labels and marks to those of the exporter, if there is one."""
        part = self.draft.part
        if "labels" in self.flags:
            part["labels"] = label_order(self.flags["labels"])
            if isinstance(self.flags["labels"], str) or "values" not in self.flags:
                part["values"] = "ranks"
        for key in (mark.value for mark in Mark if mark.value in self.flags):
            part[key] = list(dict.fromkeys([*part.get(key, ()), *map(str, each(self.flags[key]))]))
        self.labels = set(map(fold, label_order(part.get("labels", {}))))
        self.marks = {t: mark for t, mark in _USUAL_MARKS.items() if t not in self.labels}
        self.marks |= marks_of(part)

    def is_blank(self, cell: str) -> bool:
        return self.marks.get(fold(cell)) is Mark.BLANK

    def _is_value(self, cell: str) -> bool:
        """Whether the cell is a rank, a score, a label or a mark."""
        if (text := fold(cell)) in self.marks:
            return self.marks[text] is not Mark.BLANK
        return text in self.labels if self.labels else is_rank(cell)

    def given(self, column: Column) -> set[str]:
        return {value for value in column.distinct if not self.is_blank(value)}

    def holds_values(self, column: Column) -> bool:
        return any(map(self.is_value, column.distinct))

    def mostly_values(self, column: Column) -> bool:
        given = self.given(column)
        fitting = {value for value in given if self.is_value(value) or is_tick(value)}
        return 2 * sum(v in fitting for v in column.values) >= sum(
            v in given for v in column.values
        )

    def is_declared(self, column: Column) -> bool:
        """Whether the column's title is an object of the table of supplies."""
        return bool(self.declared.find(column.inner))

    def holds_objects(self, column: Column) -> bool:
        """Whether most of its values are objects of the table of supplies."""
        return column.share(self.declared) > 0.5

    def sample(self, columns: list[Column]) -> list[Row]:
        """The rough numbers of the first rows."""
        rows = (
            {c: rough(c.cells[n]) for c in columns if not self.is_blank(c.cells[n])}
            for n in range(min(self.draft.size, 60))
        )
        return [{c: value for c, value in row.items() if value is not None} for row in rows]

    def distinct_rows(self, *columns: Column) -> int:
        """How many rows the agents' names and these columns tell apart."""
        return len(set(rows_of([*self.agent, *columns]))) or 1

    def rename_agents(self, column: Column) -> None:
        """The values show that this column names the agents, and not the one first taken."""
        self.free, self.agent = sorted({*self.free, *self.agent} - {column}), [column]
