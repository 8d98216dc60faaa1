"""Columns of facts about the agents; and questions about names that may be no objects."""

import re
from collections.abc import Iterator

from checkers import InputError
from checkers.core.errors import fold
from csr_exact.formats.files.cells import NO, YES, Names
from csr_exact.formats.guess import titles
from csr_exact.formats.guess.column import BY_TITLE, Column, joined_rows, rows_of, values_of
from csr_exact.formats.guess.draft import Draft
from csr_exact.formats.guess.survey import NOT_GIVEN, Survey, rough
from csr_exact.formats.read.rankings import pairs_in, ties_in
from csr_exact.formats.recipe import label_order
from csr_exact.messages import reading_questions as texts
from csr_exact.messages import reading_recipes
from csr_exact.messages.message import Message
from csr_exact.messages.remedies import Blank, Setting
from csr_exact.options.changes import use
from csr_exact.options.roles import WISHES

_LEVELS = label_order("highest > high > medium = normal = standard > low > lowest")
_NO_CHOICE = re.compile(
    "(?i)any(thing)?|nothing|nil|none of .*|not applicable|don.?t (mind|care)|"
    "no (other|second|third|further|more)( .*)?|-* ?(please )?(select|choose)( one)?[-. ]*"
)
WITH_SEATS = re.compile(r"(.*?\S) ?[:(\[] ?(?:max\.? )?([0-9]{1,4})(?: \w+)?[)\]]?")
_FILLERS = ("0", "-1", "NA", "na", "x", "X", ".", "--", "no", "No")


def _wish(column: Column) -> dict[str, str]:
    return next(own for own in column.uses if own["role"] in WISHES)


def names_in(survey: Survey, column: Column, cell: str) -> list[str]:
    """The objects that a cell of preferences names, best first."""
    own = _wish(column)
    if own["role"] == "pairs":
        return [name for name, _ in pairs_in(cell, own)]
    ties = ties_in(cell, own["role"].replace("object", "choice"), own, survey.declared)
    return [name for tie in ties for name in tie]


def object_names(survey: Survey) -> dict[str, Column]:
    """What the preferences call the objects, each with a column that names it."""
    draft = survey.draft
    halves = draft.having("object")
    if len(halves) > 1:
        return dict.fromkeys(joined_rows(halves), halves[0])
    names = {_wish(c).get("object", c.title): c for c in draft.having("rating")}
    for column in draft.having(*set(WISHES) - {"rating"}):
        cells = dict.fromkeys(column.values)
        names = {name: column for cell in cells for name in names_in(survey, column, cell)} | names
    blanks = set(map(fold, draft.part.get("blank", ())))
    return {name: column for name, column in names.items() if name and fold(name) not in blanks}


def _odd_name(name: str, column: Column, names: dict[str, Column]) -> Message | None:
    """Why what was taken for an object may be a blank, a fragment or several objects."""
    if fold(name) in NOT_GIVEN or (not column.has("rating") and _NO_CHOICE.fullmatch(name)):
        return texts.OBJECT_OR_BLANK(name=name).with_remedies(
            use("blank", name, texts.IF_BLANK()), use("outside", name, texts.IF_OUTSIDE())
        )
    if column.has("rating", "object"):
        return None
    if column.has("list", "ticks"):
        if re.fullmatch(r".*[^\W\d]\w* ?[:=] ?[0-9.]+", name):
            remedy = use("shape", "pairs", texts.IF_NUMBER_RANKS())
            return texts.NAME_WITH_NUMBER(name=name).with_remedies(remedy)
        is_unbalanced = sum(map(name.count, "([{")) != sum(map(name.count, ")]}"))
        if is_unbalanced or not any(map(str.isalnum, name)):
            return texts.BROKEN_NAME(name=name)
    parts = [part.strip() for part in re.split("[,;=/~&]", name)]
    if ";" in name or (len(parts) > 1 and any(part in names for part in parts)):
        remedy = use("shape", "list", texts.IF_RANKING())
        return texts.OBJECT_OR_TIE(name=name).with_remedies(remedy)
    return None


def listed_names(survey: Survey, data: list[Column]) -> Iterator[list[str]]:
    """The names that each row lists in these columns, best first."""
    for row in rows_of(data):
        cells = ((column, cell) for column, cell in zip(data, row, strict=True) if cell)
        yield [name for column, cell in cells for name in names_in(survey, column, cell)]


def _fillers(survey: Survey, data: list[Column]) -> set[str]:
    """Texts such as "0" that are repeated in a row, and that nothing else ever follows."""
    lists = list(listed_names(survey, data))
    repeats = sum(len(own) - len(set(own)) for own in lists)
    others = sum(map(len, lists)) - repeats
    if not survey.draft.part.get("blank") and repeats > max(20, 2 * others):
        question = texts.CHOICES_REPEAT().with_remedies(use("shape", "grid", texts.IF_RANKS()))
        survey.draft.ask(question, data, ("rating", "choice"))
    found = {name for own in lists for name in _FILLERS if own.count(name) > 1}
    return {n for n in found if all(list(dict.fromkeys(own))[-1] == n for own in lists if n in own)}


def doubt_names(survey: Survey, names: dict[str, Column]) -> None:
    """Ask about names that may be no objects. Declared objects need no asking."""
    draft = survey.draft
    outside = fold(survey.flags.get("outside", ""))
    fillers = _fillers(survey, draft.having("choice", "list"))
    for name, column in names.items():
        if survey.declared.find(name) or fold(name) == outside:
            continue
        if survey.declared.declared and fold(name) in NOT_GIVEN and not column.has("rating"):
            draft.part.setdefault("blank", []).append(str(name))
        elif not survey.declared.declared or "supply" in survey.flags:
            question = _odd_name(name, column, names)
            if name in fillers:
                question = texts.FILLER(name=name).with_remedies(use("blank", name))
            if question:
                question = question.at(draft.where(column, name))
                draft.ask_unless_accepted(question, name, texts.IF_ONE_OBJECT(), [column])


def resolve_seats_in_titles(draft: Draft) -> None:
    """Split titles such as "Felt (12)" into a name and a supply, if the user says so."""
    if "seats_in_titles" not in draft.flags:
        return
    found = {column: WITH_SEATS.fullmatch(column.inner) for column in draft.having("rating")}
    if not any(found.values()):
        raise InputError(reading_recipes.NO_SEATS_IN_TITLES())
    for column, match in found.items():
        if match:
            column.use("rating").update(object=match[1], seats=int(match[2]))


def _ask_about_tier(draft: Draft, column: Column) -> None:
    remedies = [use("tier_order", Blank('"a > b"'), texts.TO_GIVE_ORDER())]
    if column.all_numbers:
        remedies = [
            use("highest_first", True, texts.IF_HIGHEST_FIRST()),
            use("lowest_first", True, texts.IF_LOWEST_FIRST()),
        ]
    if column.reason == BY_TITLE:
        remedies.append(draft.remedy("priority", [column], texts.TO_AUDIT()))
        remedies.append(draft.remedy("ignore", [column], reading_recipes.IF_NO_MATTER()))
    question = texts.SERVED_FIRST().at(draft.where(column)).with_remedies(*remedies)
    draft.ask(question, [column], ("tier", "priority", "ignore"))


def _resolve_tier(draft: Draft, column: Column) -> None:
    flags = draft.flags
    own = column.use("tier")
    answers = set(map(fold, column.distinct))
    whole = all((rough(value) or 0) % 1 == 0 for value in column.distinct)
    # A priority of 5 may come before or after one of 1; tiers count up.
    counts = whole and (column.reason != BY_TITLE or "tier" in column.said)
    if own.keys() & {"labels", "highest_first"}:
        return
    if "tier_order" in flags:
        own["labels"] = label_order(flags["tier_order"], "tier_order")
    elif "highest_first" in flags:
        own["highest_first"] = True
    elif not column.all_numbers and answers <= _LEVELS.keys():
        own["labels"] = dict(_LEVELS)
    elif column.reason != BY_TITLE and answers & {*YES} and answers <= {*YES, *NO}:
        own["labels"] = yes_first(column.distinct)
    elif len(column.distinct) == 1 and not (counts and column.all_numbers):
        column.uses.remove(own)  # everyone is alike
    elif not (column.all_numbers and (counts or "lowest_first" in flags)):
        _ask_about_tier(draft, column)


def yes_first(values: set[str]) -> dict[str, int]:
    """The labels by which yes is served before anything else."""
    return {str(value): 1 if fold(value) in YES else 2 for value in sorted(values)}


def resolve_priorities(drafts: list[Draft], spare: list[tuple[Draft, Column]]) -> None:
    """Find the columns of demands, tiers and speeds among the `spare` ones of any table."""
    flags = drafts[0].flags
    patterns = {"demand": titles.DEMAND, "tier": titles.TIER, "speed": titles.SPEED}
    for role, pattern in patterns.items():
        found = [(d, c) for d, c in spare if not c.uses and c.values and c.titled(pattern)]
        found = [(d, c) for d, c in found if role != "speed" or c.any_number]
        if found and role not in flags and not any(draft.having(role) for draft in drafts):
            draft, column = found[0]
            draft.give([column], role, BY_TITLE)
    idle = flags.keys() & {"tier_order", "highest_first", "lowest_first"}
    if idle and not any(draft.having("tier") or draft.plan.columns for draft in drafts):
        needed = Setting("tier_column")
        raise InputError(reading_recipes.NEEDS(option=Setting(min(idle)), needed=needed))
    for draft in drafts:
        for column in draft.to_complete("tier"):
            _resolve_tier(draft, column)


def parts_of(column: Column) -> set[str]:
    """The entries of the column's cells, each of which may be a list."""
    return {part.strip() for cell in column.distinct for part in re.split("[|;,]", cell)} - {""}


def name_blanks(survey: Survey, columns: list[Column], objects: Names) -> None:
    """Write down the words such as "n/a" by which columns of forbidden objects name none."""
    part = survey.draft.part
    stated = set(map(fold, part.get("blank", ())))
    for cell in sorted(values_of(columns)):
        if survey.is_blank(cell) and fold(cell) not in stated and not objects.find(cell):
            part["blank"] = [*part.get("blank", ()), str(cell)]


def resolve_forbidden(draft: Draft, column: Column, objects: Names) -> None:
    names_objects = any(map(objects.find, parts_of(column)))
    may_fit = names_objects or draft.having("object") or not column.values
    if column.titled(titles.CONFLICT) and may_fit:
        draft.give([column], "forbidden", BY_TITLE)
    elif column.mentions(titles.AVOID) and names_objects:
        question = texts.NAMES_FORBIDDEN().with_remedies(
            draft.remedy("forbidden", [column], texts.IF_SO()),
            draft.remedy("ignore", [column], texts.IF_NOT()),
        )
        draft.ask(question.at(draft.where(column)), [column], ("forbidden", "ignore"))
