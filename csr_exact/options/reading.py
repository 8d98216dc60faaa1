"""Each option for reading tables. Flags, keywords, recipe keys, menus and help come from here.

The options that name columns come from `roles.py`. Help and labels are templates for `Voice.fill`.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal

from csr_exact.options import roles
from csr_exact.options.value_types import (
    FILE,
    LABELS,
    NUMBER,
    SWITCH,
    TEXT,
    TEXTS,
    WHOLES,
    ValueType,
)

# The headings under which help lists the options.
COMPLETING = "completing a preference file"
SPECIAL_CASES = "special cases"
PRIORITIES = "priorities and lottery numbers, to audit somebody else's list"
LAYOUT = "if a table is not read as you mean it"
COLUMNS = "naming columns, by title or by number (several as 4-7 or 2,5)"
OPTION_GROUPS = (COMPLETING, SPECIAL_CASES, PRIORITIES, LAYOUT, COLUMNS)

# The formats of preferences that an option applies to.
_TABLE = ("table",)
_TABLE_OR_PREFLIB = ("table", "preflib")
_NO_RECIPE = ("table", "preflib", "json")
_NO_JSON = ("table", "preflib", "recipe")
_ANY = ("table", "preflib", "json", "recipe")

SHAPES = {
    "choices": "a column for each choice",
    "grid": "a column for each {term.object}",
    "long": "a row for each {term.agent} and {term.object}",
    "list": "a whole ranking in one cell",
    "ticks": "ticks in one cell",
    "pairs": "{term.objects} with ranks in one cell",
    "transposed": "a column for each {term.agent}",
}
SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", " ": "space", ": ": "colon"}


@dataclass(frozen=True)
class ReadingOption:
    """One option for reading tables.

    Attributes:
        name: Its keyword, and its key in a recipe. With hyphens, it is its flag.
        kind: The name of its type, or its possible values.
        help: What it does.
        label: What the page calls its control.
        group: The heading under which help lists it.
        metavar: What help writes for its value.
        repeated: Its flag may be given several times.
        common: It is among the few that short help shows.
        sources: The formats of preferences that it applies to.
        home: Where a recipe has it: at the "top", or under a "table". None if it only steers
            the guess.
        has_flag: It is a flag and a keyword, and not only a key of a recipe.
        needs: Another option without which it means nothing.
        ranks: It is about rankings or seats, and so does not apply to a panel.
        value_labels: What the page calls each of its possible values.
    """

    name: str
    kind: ValueType
    help: str
    label: str
    group: str = LAYOUT
    metavar: str = ""
    repeated: bool = False
    common: bool = False
    sources: tuple[str, ...] = _TABLE
    home: Literal["top", "table"] | None = None
    has_flag: bool = True
    needs: str | None = None
    ranks: bool = False
    value_labels: Mapping[str, str] = field(default_factory=dict, hash=False)

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")


def _rule(
    name: str, kind: ValueType, text: str, label: str, group: str, metavar: str = ""
) -> ReadingOption:
    """An option at the top of a recipe, which applies to preferences in any format."""
    return ReadingOption(name, kind, text, label, group, metavar, sources=_ANY, home="top")


def _recipe_key(name: str, kind: ValueType, text: str, label: str) -> ReadingOption:
    """A key under a table of a recipe, which has no flag."""
    return ReadingOption(name, kind, text, label, home="table", has_flag=False)


def _marking(name: str, text: str, label: str) -> ReadingOption:
    """An option that lists cells with a special meaning."""
    return ReadingOption(
        name, TEXTS, text, label, metavar="TEXT", repeated=True, home="table", ranks=True
    )


def _of_table(table: str, examples: str, sources: tuple[str, ...]) -> list[ReadingOption]:
    """The options that pick a further table's sheet, and give roles to its columns."""
    sheet = ReadingOption(
        f"{table}_sheet",
        TEXT,
        f"the sheet for the option {table}, if it is another",
        "Sheet",
        metavar="NAME",
        sources=sources,
        needs=table,
    )
    column = ReadingOption(
        f"{table}_column",
        TEXTS,
        f"a role in the {roles.TABLE_KINDS[table]}, such as {examples}",
        "Role of a column",
        COLUMNS,
        "ROLE=TITLE",
        repeated=True,
        sources=sources,
        needs=table,
    )
    return [sheet, column]


def _column_options() -> Iterator[ReadingOption]:
    """An option for each role that has a flag of its own."""
    groups = {roles.SPECIAL_CASES: SPECIAL_CASES, roles.PRIORITIES: PRIORITIES}
    for name, role in roles.ROLES["preferences"].items():
        if not role.flag:
            continue
        # Only a recipe can pair several columns of ranks with choices.
        repeated = role.several and name != "rank"
        in_supplies_too = name in ("fixed", "cost")
        yield ReadingOption(
            roles.column_option(name),
            TEXTS if repeated else TEXT,
            role.flag,
            role.label,
            groups.get(role.group, COLUMNS),
            "TITLE",
            repeated=repeated,
            common=name in ("agent", "ignore"),
            sources=_TABLE_OR_PREFLIB if in_supplies_too else _TABLE,
            ranks=name in ("choice", "object", "rank", "forbidden"),
        )


_COMPLETING = [
    ReadingOption(
        "supply",
        NUMBER,
        "the seats of each {term.object} for which no table gives a number (default: 1)",
        "Seats, if not stated",
        COMPLETING,
        "N",
        common=True,
        sources=_NO_JSON,
        home="top",
        ranks=True,
    ),
    ReadingOption(
        "supplies",
        FILE,
        "a table of {term.objects}: their seats, and any minimum, slot or supervisor",
        "A table of seats",
        COMPLETING,
        "FILE",
        common=True,
        sources=_TABLE_OR_PREFLIB,
        ranks=True,
    ),
    ReadingOption(
        "quotas",
        FILE,
        "a table of quotas: who, at which {term.objects}, min and max",
        "A table of quotas",
        COMPLETING,
        "FILE",
        repeated=True,
        common=True,
        sources=_NO_RECIPE,
    ),
    ReadingOption(
        "roster",
        FILE,
        "a table of all {term.agents}, with columns for groups, tiers and the like",
        "A list of {term.agents}",
        COMPLETING,
        "FILE",
    ),
    ReadingOption(
        "outside",
        TEXT,
        "let some go without: the name of an outside option, of unlimited supply",
        "Some may go without",
        COMPLETING,
        "NAME",
        common=True,
        sources=_ANY,
        home="top",
    ),
    ReadingOption(
        "unranked",
        ("last", "forbidden"),
        "what becomes of {term.objects} that {term.an_agent} does not list (default: last)",
        "Unlisted {term.objects}",
        COMPLETING,
        common=True,
        sources=_ANY,
        home="top",
        value_labels={"last": "are a last resort", "forbidden": "are never given"},
    ),
    ReadingOption(
        "demand",
        NUMBER,
        "how many {term.objects} each {term.agent} gets (default: 1)",
        "{term.Objects} for each {term.agent}",
        COMPLETING,
        "N",
        common=True,
        sources=_ANY,
        home="top",
        ranks=True,
    ),
    ReadingOption(
        "panel",
        NUMBER,
        "the table is a pool, from which a panel of this size is chosen",
        "Size of the panel",
        COMPLETING,
        "N",
        sources=("table", "recipe"),
        home="top",
    ),
    _rule(
        "ex_post",
        SWITCH,
        "every outcome of the lottery must meet every quota",
        "Keep every quota in every draw",
        COMPLETING,
    ),
    _rule(
        "or_zero",
        SWITCH,
        "each minimum in the tables may also be met by nobody at all",
        "{term.Objects} may stay empty",
        COMPLETING,
    ),
    _rule(
        "skip_empty_quotas",
        SWITCH,
        "leave out a cap that no {term.agent} or {term.object} falls under",
        "Skip quotas that count nobody",
        COMPLETING,
    ),
    _rule(
        "place_most",
        SWITCH,
        "allow only allocations that place as many as possible",
        "Place as many as possible",
        COMPLETING,
    ),
    _rule(
        "spell_out_repeats",
        SWITCH,
        "however large the table, give each person and activity a constraint, as version 0.2 did",
        "Read repeats as version 0.2 did",
        COMPLETING,
    ),
    _rule(
        "even",
        SWITCH,
        "where ties leave a choice that costs nobody anything, make the sizes even",
        "Make the sizes even",
        COMPLETING,
    ),
]
_SPECIAL_CASES = [
    ReadingOption(
        "placed",
        FILE,
        "a short list of {term.agents} with the seats that they have already",
        "A list of those who are already placed",
        SPECIAL_CASES,
        "FILE",
    ),
    _rule(
        "no_repeats",
        SWITCH,
        "nobody gets one activity twice over several slots",
        "No activity twice",
        SPECIAL_CASES,
    ),
    _rule(
        "absent_last",
        SWITCH,
        "those in the roster who did not answer get the seats that are left",
        "Place non-responders last",
        SPECIAL_CASES,
    ),
    _rule(
        "max_cost",
        NUMBER,
        "the budget for the costs of all seats that are given",
        "Budget",
        SPECIAL_CASES,
        "N",
    ),
    _rule(
        "cost_on_average",
        SWITCH,
        "the budget bounds the expected cost, and not that of each outcome",
        "The budget holds on average",
        SPECIAL_CASES,
    ),
    _rule(
        "max_chance",
        NUMBER,
        "a cap on the chance of any one {term.agent} at any one {term.object}",
        "Highest chance of any one {term.object}",
        SPECIAL_CASES,
        "P",
    ),
]
_PRIORITIES = [
    ReadingOption(
        "priorities",
        FILE,
        "a table of the order in which each {term.object}, or its owner, serves the {term.agents}",
        "A table of priorities",
        PRIORITIES,
        "FILE",
        sources=_NO_RECIPE,
    ),
    ReadingOption(
        "priority_order",
        TEXT,
        "which priority goes first: lowest, highest, or words as in 'sibling > zone'",
        "Order of priorities",
        PRIORITIES,
        "ORDER",
        sources=_NO_RECIPE,
    ),
    ReadingOption(
        "lottery_order",
        ("lowest", "highest"),
        "which lottery number goes first (default: lowest)",
        "First in the lottery",
        PRIORITIES,
        sources=_NO_RECIPE,
    ),
]
_LAYOUT = [
    _recipe_key("file", TEXT, "its path, from the recipe's folder", "File"),
    _recipe_key("format", ("table", "preflib", "json"), "the kind of file", "Format"),
    _recipe_key("program", TEXT, "what wrote the file; only the receipt shows it", "Program"),
    ReadingOption(
        "shape",
        tuple(SHAPES),
        "the shape of the table of choices",
        "Layout",
        ranks=True,
        value_labels=SHAPES,
    ),
    ReadingOption(
        "sheet",
        TEXT,
        "the sheet to read from a workbook that has several",
        "Sheet",
        metavar="NAME",
        common=True,
        sources=_ANY,
        home="table",
    ),
    ReadingOption(
        "encoding",
        TEXT,
        "the code page of text that is not Unicode, such as cp1250",
        "Encoding",
        metavar="NAME",
        sources=_ANY,
        home="table",
    ),
    ReadingOption(
        "separator",
        tuple(SEPARATORS),
        "what stands between cells",
        "Separator",
        home="table",
        has_flag=False,
        value_labels=SEPARATORS,
    ),
    _recipe_key("row_range", TEXT, 'the lines of the table, as in "3-40" or "3-"', "Rows to read"),
    _recipe_key("column_range", TEXT, 'its columns, as in "2-7" or "B-G"', "Columns to read"),
    ReadingOption(
        "skip_line",
        WHOLES,
        "the number of a line to leave out",
        "Lines to leave out",
        metavar="N",
        repeated=True,
        home="table",
    ),
    _recipe_key(
        "transposed",
        SWITCH,
        "exchange rows and columns; the header then counts columns",
        "Exchange rows and columns",
    ),
    ReadingOption(
        "header",
        WHOLES,
        'the number of a line of titles; with none, the columns are "#1", "#2" and so on',
        "Lines with titles",
        metavar="N",
        repeated=True,
        home="table",
    ),
    ReadingOption(
        "no_header",
        SWITCH,
        "each line is a name and its choices, with no titles above",
        "The table has no titles",
    ),
    ReadingOption(
        "question",
        TEXT,
        "read only the columns with these words in their titles",
        "Only titles with",
        metavar="WORDS",
        ranks=True,
    ),
    ReadingOption(
        "slots",
        TEXT,
        "the days or periods that each have choice columns of their own, as in Early,Late",
        "Periods with their own choices",
        metavar="A,B",
        ranks=True,
    ),
    ReadingOption(
        "seats_in_titles",
        SWITCH,
        'the titles of a grid give the seats, as in "Felt (12)"',
        "The titles give the seats",
        ranks=True,
    ),
    _recipe_key(
        "missing", TEXTS, "cells that count as empty, in any column", "Cells that count as empty"
    ),
    ReadingOption(
        "spelling",
        TEXTS,
        'mend a typo or a second spelling, as in "Chior=Choir"',
        "Spellings to mend",
        metavar="WRONG=RIGHT",
        repeated=True,
        sources=_NO_RECIPE,
        home="table",
    ),
    ReadingOption(
        "keep_row",
        ("first", "last", "latest", "earliest"),
        "the row that counts, if {term.an_agent} has several",
        "Which answer counts",
        home="table",
        value_labels={
            "first": "the first in the file",
            "last": "the last in the file",
            "latest": "the latest, by its time",
            "earliest": "the earliest, by its time",
        },
    ),
    ReadingOption(
        "namesakes",
        TEXTS,
        "a name that several people have; their class or address is added to it",
        "Names that several people have",
        metavar="NAME",
        repeated=True,
        home="table",
    ),
    ReadingOption(
        "date_order",
        ("day-first", "month-first"),
        "how to read a date such as 01/02/2027",
        "Dates have",
        home="table",
        value_labels={"day-first": "the day first", "month-first": "the month first"},
    ),
    ReadingOption(
        "values",
        ("ranks", "scores"),
        "among ranks, lower is better; among scores, higher is",
        "The numbers are",
        home="table",
        ranks=True,
        value_labels={"ranks": "ranks (lower is better)", "scores": "scores (higher is better)"},
    ),
    ReadingOption(
        "labels",
        LABELS,
        'the words that stand for ranks, best first, as in "keen > willing"',
        "Words for ranks",
        metavar="'A > B'",
        home="table",
        ranks=True,
    ),
    _marking("blank", "a cell that means that nothing is chosen", "Cells that mean nothing chosen"),
    ReadingOption(
        "blank_score",
        NUMBER,
        'what a blank counts as among scores: a number, or "last"',
        "Score of a blank",
        metavar="N",
        home="table",
        ranks=True,
    ),
    _marking(
        "forbidden_label",
        "a cell that means that this {term.object} must not be given",
        "Cells that mean never",
    ),
    _marking(
        "pinned_label",
        "a cell that means that this {term.object} must be given",
        "Cells that mean must get",
    ),
    _recipe_key(
        "owner",
        TEXT,
        "in priorities: the supplies' column whose values stand for {term.objects}",
        "Column of those who run them",
    ),
    _recipe_key(
        "object",
        TEXT,
        "in quotas: the one {term.object} that all of them are for",
        "All quotas are for",
    ),
    ReadingOption(
        "accept",
        TEXTS,
        "a warning that you have looked into, by the name that it gives",
        "Warnings that were looked into",
        metavar="NAME",
        repeated=True,
        sources=_ANY,
        home="top",
    ),
]
_ABOUT_COLUMNS = [
    ReadingOption(
        "number_agents",
        SWITCH,
        "no column names the {term.agents}: number the rows",
        "Number the rows",
        COLUMNS,
    ),
    ReadingOption(
        "tier_order",
        TEXT,
        "the words in the column of tiers, the first served first",
        "Order of tiers",
        COLUMNS,
        "'A > B'",
    ),
    ReadingOption(
        "highest_first",
        SWITCH,
        "the highest number in the column of tiers is served first",
        "Highest first",
        COLUMNS,
    ),
    ReadingOption(
        "lowest_first",
        SWITCH,
        "the lowest is served first, even if the numbers are decimals",
        "Lowest first",
        COLUMNS,
    ),
    *_of_table("supplies", "object, supply, min, leave-out or ignore", _TABLE_OR_PREFLIB),
    *_of_table("quotas", "min, max, objects, feature, value or ignore", _NO_RECIPE),
    *_of_table("priorities", "agent, object, priority, lottery or ranking", _NO_RECIPE),
    *_of_table("placed", "agent, fixed or ignore", _TABLE),
    ReadingOption(
        "result_column",
        TEXTS,
        "a role in the list to audit, such as agent, object, probability or ignore",
        "Role of a column",
        COLUMNS,
        "ROLE=TITLE",
        repeated=True,
        sources=_ANY,
    ),
]
_ALL = [*_COMPLETING, *_column_options(), *_SPECIAL_CASES, *_PRIORITIES, *_LAYOUT, *_ABOUT_COLUMNS]

READING_OPTIONS = {option.name: option for option in _ALL}
FLAG_OPTIONS = {
    option.name: option
    for group in OPTION_GROUPS
    for option in _ALL
    if option.has_flag and option.group == group
}
KEYS = {option.name: option for option in _ALL if option.home == "top"}
TABLE_KEYS = {option.name: option for option in _ALL if option.home == "table"}
