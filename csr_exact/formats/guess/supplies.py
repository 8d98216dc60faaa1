"""Which columns of a table of objects hold their names, supplies, minima, days and owners."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise

from csr_exact.formats.files.cells import Names, is_numeric, likeness, numbered_names, words
from csr_exact.formats.guess import cases, titles
from csr_exact.formats.guess.column import AGREED, Column, joined_rows, values_of
from csr_exact.formats.guess.draft import MOST_OFFERED, Draft
from csr_exact.formats.guess.lists import NO_NAMES
from csr_exact.formats.guess.named import give_groups
from csr_exact.formats.guess.survey import is_switch
from csr_exact.formats.read.supplies import (
    is_timetable_column,
    owners_in,
    periods_in,
    timetable_name,
)
from csr_exact.messages import reading_questions as texts
from csr_exact.messages import reading_recipes
from csr_exact.messages.remedies import Blank, Remedy
from csr_exact.options.changes import use

_RANGE = re.compile(r"(up to |[0-9]+ ?(-|\u2013|to) ?)[0-9]+|[0-9]+ [^\W\d]+")
_PERIODS = re.compile(r"(\w+ )?(sessions|periods|blocks)( \w+)?")
_UNIT_OF_TIME = re.compile(r"week|day|period|session|block|slot|term|round|semester|rotation")


@dataclass(frozen=True)
class SuppliesContext:
    """What the preferences show of the objects.

    Attributes:
        mentioned: The likeness of each object in them.
        slots: The days or periods that have rankings of their own.
        traits: The titles of the agents' columns that decide who may come.
        facts: The columns that may put the agents in groups.
    """

    mentioned: set[str]
    slots: Names = NO_NAMES
    traits: Sequence[str] = ()
    facts: Sequence[Column] = ()


def declared_objects(draft: Draft) -> list[str]:
    names = list(filter(None, joined_rows(draft.having("object"))))
    timetable = [c.use("supply") for c in draft.having("supply")]
    timetable = list(filter(is_timetable_column, timetable))
    if timetable:
        return [timetable_name(name, settings) for name in names for settings in timetable]
    return names


def _opens_series(first: Column, *, alone: bool) -> bool:
    """Whether a list is numbered, or a bare one alphabetical, from its first line on."""
    names = [first.title, *first.values]
    if len(names) < 3:
        return False
    if len({re.sub("[0-9]+", "0", name) for name in names}) == 1:
        return not is_numeric(first.title) and first.title not in first.values
    initials = [likeness(name)[:1] for name in names]
    in_order = 20 * sum(a > b for a, b in pairwise(initials)) < len(first.values)
    follows = initials[0] == initials[1] and names[0] < names[1]
    return alone and len(set(initials)) >= 15 and in_order and follows


def _starts_with_data(columns: list[Column], *, has_object: bool) -> bool:
    """Whether the first line looks more like an object's row than like titles."""
    numbers = [column for column in columns if is_numeric(column.title)]
    signs = has_object + bool(numbers) + (len(columns) == 2 and columns[1] in numbers)
    titled = bool(columns[1:]) and any(column.mentions(titles.MAXIMUM) for column in columns)
    return signs > titled


def _turn_upright(draft: Draft, mentioned: Collection[str]) -> None:
    """Find out whether the first line is a header, an object's row, or a row of objects."""
    columns = draft.columns
    first = draft.columns[0]
    across = [c for c in columns if likeness(c.title) in mentioned and not is_numeric(c.title)]
    line = draft.sheet.header_line
    top = {"row_range": f"{line}-"} if line > 1 else {}
    if across[1:] and all(column.all_numbers for column in across):
        if draft.size <= 3:
            draft.recut(transposed=True, header=[] if first in across else [first.position], **top)
            return
        # A longer table with objects on top has a row for each period or group.
        if first not in across and first.is_key:
            draft.recut(transposed=True, header=[first.position], **top)
            return
    alone = not (columns[1:] or first.mentions(titles.THING) or first.titled(titles.CAPTION))
    if _is_matrix(draft, mentioned):
        return
    if _starts_with_data(columns, has_object=bool(across)) or _opens_series(first, alone=alone):
        draft.recut(header=[], **top)
    elif alone:
        question = texts.TITLE_OR_OBJECT(column=str(first)).with_remedies(
            draft.key_remedy("header", (line,), texts.IF_TITLE()),
            draft.key_remedy("header", (), texts.IF_UNLISTED_OBJECT()),
        )
        raise draft.stop(question, key="header")


def _is_matrix(draft: Draft, mentioned: Collection[str]) -> bool:
    """Whether numbers in the first line are titles, as they count 1, 2, 3 after a caption."""
    first, *others = draft.columns
    if len(others) < 2 or likeness(first.title) in mentioned:
        return False
    if not all(column.title.isdecimal() and len(column.title) < 5 for column in others):
        return False
    is_caption = not first.title or first.mentions(titles.THING) or first.titled(titles.CAPTION)
    return is_caption and all(int(b.title) == int(a.title) + 1 for a, b in pairwise(others))


def _owner(draft: Draft, column: Column) -> Column | None:
    """The column "Supervisor", if this one is "Supervisor capacity"."""
    others = (c for c in draft.columns if c is not column and c.title and not c.mostly_numbers)
    others = (c for c in others if not c.mentions(titles.THING))
    return next((c for c in others if c.said.removesuffix(" name") in column.said.split()), None)


def _mentioning(draft: Draft, pattern: re.Pattern[str]) -> list[Column]:
    return [c for c in draft.undecided if c.mentions(pattern) and not _owner(draft, c)]


def _resolve_counts(draft: Draft) -> None:
    switches = [c for c in _mentioning(draft, titles.OR_ZERO) if not c.mentions(titles.MINIMUM)]
    draft.resolve("or-zero", switches)
    # "Minimum grade" is a condition of entry.
    minima = [c for c in _mentioning(draft, titles.MINIMUM) if not c.mentions(titles.CONDITION)]
    low = draft.resolve("min", [column for column in minima if column.any_number])
    if low and low.mentions(titles.OR_ZERO):
        low.use("min").setdefault("or_zero", True)
    found = _mentioning(draft, titles.MAXIMUM)
    loose = [c for c in found if c.mostly_numbers and not c.mentions(titles.CONDITION)]
    loose = [c for c in loose if c.said != "slots"] or loose  # it may count either seats or times
    if not draft.having("supply"):
        draft.resolve("supply", [c for c in found if c.titled(titles.SUPPLY)] or loose)


def _object_columns(draft: Draft, mentioned: Collection[str]) -> list[Column]:
    """The columns with the most objects of the preferences. Titles only break a tie."""
    free = draft.undecided
    two = len(draft.columns) == 2
    if two and sum(column.mostly_numbers for column in free) == 2:
        return [free[1] if free[1].titled(titles.OBJECT) else free[0]]  # counts match by chance
    matched = any(likeness(value) in mentioned for value in values_of(free))

    def merit(column: Column) -> tuple[int, bool, bool, bool, bool]:
        names = set(map(likeness, column.distinct))
        hits = len((names if matched else set(numbered_names(names))).intersection(mentioned))
        if two and column.mostly_numbers and not column.is_key:
            hits = -1
        titled = column.titled(titles.OBJECT) or column.mentions(titles.THING)
        return hits, column.is_key, titled, column.said == "name", not column.mostly_numbers

    merits = {column: merit(column) for column in free}
    best = [column for column in free if merits[column] == max(merits.values())]
    if not best or (not merits[best[0]][0] and sum(not c.mostly_numbers for c in free) > 1):
        question = texts.NO_OBJECT_COLUMN().with_remedies(draft.remedy("object", []))
        raise draft.stop(question, roles=["object"])
    return best[:1] if two or len({tuple(column.values) for column in best}) == 1 else best


def _resolve_objects(draft: Draft, mentioned: Collection[str]) -> None:
    if draft.having("object"):
        return

    def hits(columns: Sequence[Column]) -> int:
        return len(set(map(likeness, joined_rows(columns))).intersection(mentioned))

    alone = max(hits([column]) for column in draft.columns)
    for pair in pairwise(draft.undecided):  # as a school and a course name one object
        if hits(pair) > alone and not (alone and pair[0].is_key):
            draft.give(pair, "object", "together they give the preferences' objects")
            return
    draft.resolve("object", _object_columns(draft, mentioned))


def _give_timetable(draft: Draft, rows: list[Column], cells: list[Column], side: str) -> None:
    reason = "its title and the rows together give the preferences' objects"
    draft.give([c for c in rows if not c.uses], "object", reason)
    draft.give([c for c in cells if not c.uses], "supply", reason)
    for column in cells:
        if not is_timetable_column(column.use("supply")):
            column.use("supply")[side] = str(column.title)


def _resolve_timetable(draft: Draft, mentioned: Collection[str]) -> None:
    """In a timetable, a title such as "Mon" and a row such as "9:00" name an object together."""
    rows = draft.having("object") or draft.undecided[:1]
    picked = draft.to_complete("supply")
    cells = [c for c in picked or draft.undecided if c not in rows and c.title and c.all_numbers]
    names = joined_rows(rows)
    if len(cells) < 2 or any(likeness(name) in mentioned for name in names):
        return
    for side in ("prefix", "suffix"):
        made = (timetable_name(name, {side: c.title}) for name in names for c in cells)
        if any(likeness(name) in mentioned for name in made):
            _give_timetable(draft, rows, cells, side)
            return


def _group_of(column: Column, fact: Column) -> str | None:
    """The value of the agents' column that a title such as "Girls" or "Year 1 seats" names."""
    fillers = {*fact.said.split(), "for", "seats", "places", "max", "capacity", "vacancies"}
    rest = " ".join(word for word in column.said.split() if word not in fillers)
    for value in sorted(fact.distinct):
        own = " ".join(word for word in words(value).split() if word not in fillers)
        if own and rest.removesuffix("s") == own.removesuffix("s"):
            return str(value)
    return None


def _groups_in_titles(columns: Sequence[Column], fact: Column) -> dict[Column, str]:
    values = {column: _group_of(column, fact) for column in columns}
    return {column: value for column, value in values.items() if value}


def _give_group_seats(
    draft: Draft, fact: Column, groups: dict[Column, str], free: list[Column]
) -> None:
    for column, value in groups.items():
        draft.give([] if column.uses else [column], "seats-for", "its title is a group")
        column.use("seats-for").update(feature=str(fact.title), value=value)
    # A group that nobody is in this time still has its column.
    stems = {column.stem for column in groups if column.ordinal is not None}
    for column in free:
        if not column.uses and column.ordinal is not None and column.stem in stems:
            settings = {"feature": str(fact.title), "value": str(column.ordinal)}
            draft.give([column], "seats-for", "its title is a group", **settings)


def _resolve_group_seats(draft: Draft, facts: Sequence[Column]) -> None:
    """Columns of seats that are each titled by a group of the agents."""
    picked = [c for c in draft.to_complete("seats-for") if "value" not in c.use("seats-for")]
    has_total = any(c.has("supply") or c.titled(titles.SUPPLY) for c in draft.columns)
    free = [column for column in draft.undecided if column.all_numbers and column.values]
    if has_total or "supply" in draft.flags:
        free = []  # they may as well count those who are there already
    few_valued = [fact for fact in facts if fact.title and len(fact.distinct) <= 100]
    found = {fact: _groups_in_titles([*picked, *free], fact) for fact in few_valued}
    if not found:
        return
    fact = max(found, key=lambda fact: len(found[fact]))
    # Bare numbers match by chance, unless there is a column for each value.
    is_complete = set(found[fact].values()) == fact.distinct
    is_worded = not any(is_numeric(column.title) for column in found[fact])
    if not picked and not (len(found[fact]) > 1 and (is_complete or is_worded)):
        return
    _give_group_seats(draft, fact, found[fact], free)


def make_groups(draft: Draft, tables: Sequence[Draft]) -> None:
    """The columns of the agents by which the seats are divided become groups."""
    features = {column.use("seats-for").get("feature") for column in draft.having("seats-for")}
    for table in tables:
        for column in table.columns:
            if column.title in features:
                order = 1 + sum(len(other.having("group")) for other in tables)
                give_groups(table, column, "the seats are divided by it", order)


def _may_count_seats(draft: Draft, column: Column) -> bool:
    first = column < draft.having("object")[0]
    serial = first and column.title and column.is_key and column.titled(titles.SERIAL)
    is_other = serial or column.titled(titles.SLOT) or _owner(draft, column)
    return column.mostly_numbers and not is_other


def _resolve_untitled_supply(draft: Draft) -> None:
    numbers = [column for column in draft.undecided if _may_count_seats(draft, column)]
    counts = [
        c
        for c in draft.undecided
        if c.mentions(titles.MAXIMUM) or any(map(_RANGE.fullmatch, c.distinct))
    ]
    alone = len(numbers) == 1 and (len(draft.columns) == 2 or not draft.sheet.head)
    if alone and not (numbers[0].mentions(titles.CONDITION) or numbers[0].titled(titles.LOCATION)):
        draft.give(numbers, "supply", "it is the only column of numbers")
        return
    if "supply" not in draft.flags and (numbers or counts or draft.having("min")):
        remedies = [
            draft.remedy("supply", [column], texts.IF_SEATS(column=str(column)))
            for column in numbers[:MOST_OFFERED]
        ]
        remedies = remedies or [draft.remedy("supply", [])]
        remedies.append(use("supply", Blank("N"), texts.IF_NO_SEATS()))
        question = texts.NO_SUPPLY_TITLE().with_remedies(*remedies)
        raise draft.stop(question, numbers or counts, ("supply", "min", "ignore"))


def _slot_of(column: Column, slots: Names) -> str | None:
    """The slot that a title names: "Mon", or "Week 1" for the slot 1."""
    if slot := slots.find(column.title):
        return slot
    for half, rest in titles.halves(column.title):
        is_about_slot = _UNIT_OF_TIME.fullmatch(words(rest)) or words(rest) in titles.SUPPLY
        if is_about_slot and (slot := slots.find(half)):
            return slot
    return None


def _complete_slots(draft: Draft, slots: Names) -> dict[Column, str]:
    """Give picked columns the slot in their title. Returns all columns with such a title."""
    named = {column: _slot_of(column, slots) for column in draft.columns}
    by_slot = {column: slot for column, slot in named.items() if slot}
    for role in ("supply", "offered"):
        for column in draft.to_complete(role):
            if column in by_slot and (role == "offered" or len(draft.having(role)) > 1):
                column.use(role).setdefault("slot", by_slot[column])
    return by_slot


def _resolve_offers(draft: Draft, slots: Names) -> None:
    """A column titled by a slot says what is on offer then, or how many seats there are."""
    by_slot = _complete_slots(draft, slots)
    counts = not all(map(is_switch, by_slot))
    has_seats = any(c.mentions(titles.MAXIMUM) or c.has("supply") for c in draft.columns)
    for column in draft.undecided:
        if column in by_slot and (is_switch(column) or column.all_numbers):
            role = "supply" if column.all_numbers and (counts or not has_seats) else "offered"
            draft.give([column], role, "its title is a slot", slot=by_slot[column])
        elif column.titled(titles.WITHDRAWN) and is_switch(column):
            draft.give([column], "leave-out", AGREED)
            column.is_unsure = any(likeness(cell)[0] not in "nf0" for cell in column.distinct)


def _resolve_days(draft: Draft, slots: Names) -> None:
    titled = [column for column in draft.undecided if column.titled(titles.DAY, titles.SLOT)]
    for column in draft.to_complete("slot") or titled:
        names_slots = any(slots.find(day) for cell in column.distinct for day in owners_in(cell))
        if names_slots and not draft.having("day"):
            column.uses = []
            draft.give([column], "day", "it has the slots of the preferences")


def _doubt_footers(draft: Draft, mentioned: Collection[str]) -> None:
    names = joined_rows(draft.having("object"))
    for name, (line, _) in zip(names, draft.sheet.rows, strict=True):
        if words(name) in titles.TOTAL and likeness(name) not in mentioned:
            remedy = draft.key_remedy("skip_line", line, texts.TO_LEAVE_OUT())
            question = texts.OTHER_FOOTER(name=name).with_remedies(remedy)
            question = question.at(draft.sheet.place(line))
            draft.ask_unless_accepted(question, name, texts.IF_UNLISTED_OBJECT(), key="skip_line")


def _resolve_bounds(draft: Draft) -> None:
    for column in draft.to_complete("owner-min", "owner-max"):
        if owner := _owner(draft, column):
            column.uses[-1].setdefault("owner", draft.key(owner))
    if draft.has_base:
        return
    for column in draft.undecided:
        if not column.mostly_numbers:
            continue
        owner = _owner(draft, column)
        if owner and column.mentions(titles.MINIMUM, titles.MAXIMUM):
            role = "owner-min" if column.mentions(titles.MINIMUM) else "owner-max"
            draft.give([column], role, "its title names another column", owner=draft.key(owner))
            draft.give([] if owner.has("owner") else [owner], "owner", "another column bounds it")
        elif column.mentions(titles.BOUND) and not column.mentions(titles.CONDITION):
            remedies: list[Remedy] = [
                draft.remedy("seats-for", [column], texts.IF_GROUP_SEATS()),
                draft.remedy("ignore", [column], texts.TO_IGNORE()),
            ]
            question = texts.IS_IT_A_BOUND().at(draft.where(column)).with_remedies(*remedies)
            draft.ask(question, [column], ("owner-max", "seats-for", "ignore"))


def _has_letter_periods(column: Column) -> bool:
    """Whether a cell such as "AB" is made of what other cells say alone."""
    single = {cell for cell in column.distinct if len(cell) == 1}
    joined = [cell for cell in column.distinct if len(cell) > 1 and cell.isalnum()]
    return bool(joined) and all(set(cell) & single and len(cell) <= 7 for cell in joined)


def _complete_periods(draft: Draft) -> None:
    for column in draft.to_complete("periods"):
        if _has_letter_periods(column):
            column.use("periods").setdefault("letters", True)


def guess_supplies(draft: Draft, context: SuppliesContext) -> None:
    mentioned = context.mentioned
    if not draft.has_base and not draft.flags.keys() & {"header", "transposed"}:
        _turn_upright(draft, mentioned)
    if not draft.size:
        raise draft.stop(reading_recipes.NO_ROWS(), key="header")
    draft.obey_roles()
    cases.resolve_supplies(draft, list(context.traits))
    _complete_periods(draft)
    _resolve_offers(draft, context.slots)
    _resolve_timetable(draft, mentioned)
    _resolve_group_seats(draft, context.facts)
    if not draft.has_base:
        _resolve_counts(draft)
        _resolve_objects(draft, mentioned)
        if not draft.having("supply", "seats-for"):
            _resolve_untitled_supply(draft)
        _resolve_days(draft, context.slots)
        _doubt_footers(draft, mentioned)
    _resolve_bounds(draft)


def _lists_periods(column: Column) -> bool:
    """Whether some object runs in several periods, each of which has others too."""
    letters = _has_letter_periods(column) and not column.all_numbers
    lists = [periods_in(cell, letters=letters) for cell in column.distinct]
    alone = {own[0] for own in lists if len(own) == 1}
    return any(len(own) > 1 and alone.intersection(own) for own in lists)


def resolve_time_slots(draft: Draft) -> None:
    """A day alone is no slot, since one can take two courses on it; a day and a time are."""
    if draft.having("slot", "periods"):
        return
    reason = "its title says so, and agents get several objects"
    free = [column for column in draft.columns if not column.uses or column.has("day")]
    days = [column for column in free if column.titled(titles.DAY)]
    times = [column for column in free if column.titled(titles.SLOT)]
    times = times or [c for c in free if days and c.titled(("time", "start time", "start"))]
    if times:
        draft.give(days[:1] + times[:1], "slot", reason)
        return
    periods = [c for c in draft.undecided if c.titled(_PERIODS) and _lists_periods(c)]
    draft.give(periods[:1], "periods", reason)
    _complete_periods(draft)
