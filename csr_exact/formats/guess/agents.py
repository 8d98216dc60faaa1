"""Which columns name the agents, and whether every row is an agent's one answer."""

import re
from collections import Counter
from itertools import pairwise

from csr_exact.formats.files.cells import is_moment, is_numeric, likeness, words
from csr_exact.formats.guess import titles
from csr_exact.formats.guess.column import BY_TITLE, Column, joined_rows, named, rows_of, values_of
from csr_exact.formats.guess.draft import Draft
from csr_exact.formats.guess.exporters import holds_times
from csr_exact.formats.guess.headers import is_header
from csr_exact.formats.guess.survey import Survey
from csr_exact.formats.read.responses import (
    PERSONAL_ROLES,
    RESPONSE_CODE,
    second_row,
    telling_columns,
)
from csr_exact.formats.read.tables import Use
from csr_exact.messages import reading_questions as texts
from csr_exact.messages.message import Message
from csr_exact.messages.remedies import Remedy
from csr_exact.options.changes import use
from csr_exact.options.roles import WISHES

MOST_REPEATS_ASKED = 20
_EXPLAINS = re.compile(r"\(.*\)|<.*>|(e\.g\.|example:|(enter|type|write) your ).*", re.IGNORECASE)
_BOUNDS = re.compile(rf"(max|min)(imum)? ({titles.PEOPLE}|size|seat|place|number|capacity)s?")


def _filled(columns: list[Column]) -> list[Column]:
    """A form that records no names writes the same word in every row."""
    return [c for c in columns if c.distinct - {"anonymous", "anonym", "anonyme", "anónimo"}]


def titled_agents(columns: list[Column]) -> list[Column]:
    """The columns whose titles say that they name agents, best first."""
    return _filled([c for pattern in titles.AGENT for c in columns if c.titled(pattern)])


def name_parts(columns: list[Column]) -> list[Column]:
    """The columns of first and last names, if there are both."""
    parts: list[Column] = []
    for pattern in (titles.FIRST_NAME, titles.LAST_NAME):
        parts += _filled([c for c in columns if pattern.fullmatch(words(c.inner))])[:1]
    if len(parts) < 2:
        return []
    # A bare "First" and "Last" may be choices, which stand apart or share their values.
    first, last = parts
    apart = abs(first.index - last.index) > 1
    apart = apart or 2 * len(first.distinct & last.distinct) > len(first.distinct)
    return [] if words(first.inner) == "first" and apart else parts


def counts_up(column: Column) -> bool:
    values = column.values
    whole = column.is_key and all(re.fullmatch("[0-9]{1,20}", value) for value in values)
    return whole and all(int(b) == int(a) + 1 for a, b in pairwise(values))


def _are_codes(draft: Draft, column: Column) -> bool:
    """Whole numbers under a word, one for each row, that count up or dwarf every other number."""
    if draft.size < 5 or not column.is_key or is_numeric(column.title):
        return False
    others = filter(str.isdigit, values_of(c for c in draft.columns if c is not column))
    longer = min(map(len, column.values)) > max(map(len, others), default=0) + 1
    return (longer and all(map(str.isdigit, column.values))) or counts_up(column)


def _may_name_agents(draft: Draft, column: Column) -> bool:
    if column.is_choice or column.question or (column.title and not any(column.cells)):
        return False
    if column.mentions(titles.ORDERED) and any(re.search("[;,>]", v) for v in column.distinct):
        return False
    if column.said.endswith(" id") or (column.mentions(titles.IDENTIFIER) and column.is_key):
        return True
    # A class or a merit rank names the agents only if nothing else can.
    return not column.titled(titles.METADATA) or (column.is_key and not name_parts(draft.columns))


def _is_key_of_words(column: Column) -> bool:
    return column.is_key and not column.any_number and column.ordinal is None


def _whether_it_names(draft: Draft, column: Column, keys: list[Column]) -> Message:
    remedies = [draft.remedy("agent", [column], texts.IF_SO())]
    remedies += [draft.remedy("agent", [c], texts.IF_IT_NAMES(column=str(c))) for c in keys]
    remedies.append(use("number_agents", True, texts.IF_NONE_NAMES()))
    if not is_header(draft.sheet.header, draft.sheet.rows):
        remedies.append(use("no_header", True, texts.IF_NO_HEADER()))
    return texts.NAMES_THE_AGENTS(column=str(column)).with_remedies(*remedies)


def _first_column(survey: Survey, column: Column) -> Column:
    """The first column, which has no telling title, unless it may hold preferences itself."""
    draft = survey.draft
    survey.agent_is_guessed = bool(column.title)
    sure = column.mentions(titles.IDENTIFIER) or any(c.is_choice for c in survey.free)
    unsure = column.all_numbers or column.ordinal is not None
    if not column.title or not unsure or sure or _are_codes(draft, column):
        return column
    keys = list(filter(_is_key_of_words, survey.free[1:2]))
    if keys and not column.is_key and keys[0].mentions(titles.NAMING):
        return keys[0]
    labels = [c for c in draft.having("group") if c < column and c.reason == BY_TITLE and c.is_key]
    if labels and column.ordinal is not None:  # groups that choose as one are the agents
        labels[0].uses = []
        survey.agent_is_guessed = False
        return labels[0]
    question = _whether_it_names(draft, column, keys)
    raise draft.stop(question, roles=("agent", "rating", "choice"))


def _titled(plain: list[Column]) -> list[Column]:
    """The best column by its title. "Name" may be only one part, beside "Surname" or "Vorname"."""
    column = titled_agents(plain)[0]
    if column.said == "respondent id" and any(c.said == "collector id" for c in plain):
        # SurveyMonkey's own number means nothing to anyone, if the form asks for names.
        keys = [c for c in titled_agents(plain)[1:] if c.is_key]
        return keys[:1] or name_parts(plain) or [column]
    if column.said != "name" or name_parts(plain):
        return [column]
    first_names = [c for c in plain if c.titled(titles.FIRST_NAME) and c.said != "first"]
    surnames = [c for c in plain if c.titled(titles.LAST_NAME)]
    for parts in ([column, *surnames[:1]], [*first_names[:1], column]):
        if len(set(rows_of(parts))) > len(set(column.cells)):
            return parts
    return [column]


def own_names(columns: list[Column]) -> list[Column]:
    """The columns that hold each person's own name, whole or in two parts."""
    whole = [c for c in _filled(columns) if c.titled(titles.OWN_NAME) and all(c.cells)]
    return name_parts(columns) or whole[:1]


def _prefer_name(survey: Survey, chosen: list[Column], plain: list[Column]) -> list[Column]:
    """A name beats a response code, which hides a second answer, or an address, which is shared.

    Where both tell the same rows apart, the choice changes nothing but how the agents are called.
    """
    names = own_names([column for column in plain if column not in chosen])
    if len(chosen) != 1 or not names:
        return chosen
    column = chosen[0]
    people = len(set(map(likeness, joined_rows(names))))
    is_code = column.titled(RESPONSE_CODE) and (column in survey.serial or not column.all_numbers)
    hides_answers = is_code and column.is_key and people < survey.draft.size
    is_shared = column.mentions(titles.E_MAIL) and people > len(set(column.cells))
    if hides_answers or is_shared:
        survey.agent_is_guessed = False
        return names
    return chosen


def find_agents(survey: Survey, plain: list[Column]) -> list[Column]:
    """The columns that name the agents, from those with no role yet. None numbers the rows."""
    draft = survey.draft
    parts = name_parts(plain)
    serial = survey.serial
    if "panel" in survey.flags:  # an ID goes first, since a household may share its e-mail
        ids = [c for c in plain if c.is_key and c.said.split()[-1:] == ["id"]]
        first = [c for c in plain if c.index == 0 and c.is_key and draft.size > 10]
        return ids[:1] or parts or titled_agents(plain)[:1] or first
    if titled_agents(plain):
        return _prefer_name(survey, _titled(plain), plain)
    return _prefer_name(survey, _untitled(survey, plain, parts, serial), plain)


def _untitled(
    survey: Survey, plain: list[Column], parts: list[Column], serial: list[Column]
) -> list[Column]:
    asked = _filled([c for c in survey.free if c.titled(titles.ASKS_NAME)])[:1]
    first = next(iter(survey.free), None)
    if first is None or not _may_name_agents(survey.draft, first):
        halves = [c for c in plain if titles.names_agents(c.title) and c.is_key]
        return parts or asked or halves[:1] or serial
    if parts and not (first < min(parts) and first.is_key):
        return parts
    if (asked or serial) and not (
        first.is_key and (not first.index or first.mentions(titles.NAMING))
    ):
        return asked or serial
    return [_first_column(survey, first)]


def prefer_key(survey: Survey, data: list[Column]) -> None:
    """A first column with few values is a class, if a later one has a name for each row."""
    if 2 * len(survey.agent[0].distinct) <= survey.draft.size:
        keys = [c for c in survey.free if c < min(data) and c.is_key and not c.any_number]
        if keys := [c for c in keys if not any(map(is_moment, c.values))]:
            survey.rename_agents(keys[0])


def _is_note(draft: Draft, row: int, name: str) -> bool:
    """A lone cell can be an agent who lists nothing, unless it reads or sits like a remark."""
    if sum(map(bool, draft.sheet.rows[row][1])) != 1:
        return False
    # In a file with an empty line after every row, a gap means nothing.
    gaps = [b - a > 1 for (a, _), (b, _) in pairwise(draft.sheet.rows[-3:])]
    apart = row == draft.size - 1 and gaps in ([True], [False, True])
    return apart or not name[0].isalnum() or ":" in name or name.count(" ") > 4


def _is_summary(survey: Survey, row: int, said: str) -> bool:
    """Max and Min are people too, unless theirs is an outer row of numbers unlike the rest."""
    summaries = (*titles.TOTAL, *titles.SUPPLY, "average", "mean", "minimum", "maximum")
    if said in summaries and said != "max":
        return True
    if said != "min" and not titles.MAXIMUM.fullmatch(said):
        return bool(_BOUNDS.fullmatch(said))
    data = survey.draft.having(*WISHES, "rank")
    own = [column.cells[row] for column in data if column.cells[row]]
    if not own or not all(map(is_numeric, own)) or row not in (0, survey.draft.size - 1):
        return False
    others = {cell for column in data for n, cell in enumerate(column.cells) if n != row}
    level = len(set(own)) == 1 < len(own) or (
        said not in ("max", "min") and len(set(own)) < len(own)
    )
    unranked = data[0].has("rating") and "values" not in survey.flags and "1" not in own
    return level or unranked or not others.issuperset(own)


def doubt_rows(survey: Survey) -> None:
    """Ask about rows that look like remarks, totals or a part of the header."""
    draft = survey.draft
    for row, name in enumerate(joined_rows(survey.agent)):
        if name and (_is_summary(survey, row, words(name)) or _is_note(draft, row, name)):
            text = texts.FOOTER
        elif not row and (_EXPLAINS.fullmatch(name) or (titles.names_agents(name) and " " in name)):
            text = texts.PART_OF_HEADER
        else:
            continue
        line = draft.sheet.rows[row][0]
        question = text(name=name).with_remedies(use("skip_line", line, texts.TO_LEAVE_OUT()))
        question = question.at(draft.sheet.place(line, survey.agent[0].index))
        draft.ask_unless_accepted(question, name, texts.IF_AGENT(), key="skip_line")


def _slot_column(survey: Survey) -> list[Column]:
    """A column of days or slots counts only if it tells one person's rankings apart."""
    key = survey.draft.having("object")
    found = [c for c in survey.free if not c.uses and c.titled(titles.SLOT, titles.DAY)]
    return [c for c in found if survey.distinct_rows(*key, c) > survey.distinct_rows(*key)][:1]


def _resolve_time(draft: Draft) -> Column | None:
    if picked := draft.having("time"):
        return picked[0]
    times = [
        c for c in draft.columns if (not c.uses or c.has("ignore", "metadata")) and holds_times(c)
    ]
    times = [c for c in times if c.mentions(titles.SUBMITTED) or ":" in c.values[0]]
    times = [column for column in times if not draft.stated_uses(column)]
    if time := max(times, key=lambda c: c.mentions(titles.SUBMITTED), default=None):
        time.uses = [own for own in time.uses if own["role"] == "metadata"]
        draft.give([time], "time", "it holds the times of the answers")
    return time


def resolve_repeats(survey: Survey) -> None:
    """Find the slots or times that explain why names recur, or ask."""
    draft = survey.draft
    slotted = any("slot" in own for column in draft.columns for own in column.uses)
    if survey.agent and not slotted and not draft.having("slot"):
        draft.give(_slot_column(survey), "slot", "it tells one person's rankings apart")
    names = rows_of([*survey.agent, *draft.having("slot")]) if survey.agent else []
    repeated = [name for name, count in Counter(names).items() if count > 1 and name[0]]
    namesakes = set(map(likeness, draft.part.get("namesakes", ())))
    repeated = [n for n in repeated if likeness(" ".join(n[: len(survey.agent)])) not in namesakes]
    if "keep_row" in draft.part:
        _resolve_time(draft)
    elif repeated and not draft.having("object"):
        _ask_about_repeats(survey, names, repeated, _resolve_time(draft))


def _longer_names(survey: Survey) -> list[Remedy]:
    """A remedy for each neighbouring column of words that would complete the names."""
    beside = (min(survey.agent).index - 1, max(survey.agent).index + 1)
    found = [c for c in survey.draft.undecided if c.index in beside and not c.any_number]
    found = [c for c in found if not holds_times(c) and not c.titled(titles.DAY, titles.SLOT)]
    return [
        survey.draft.remedy("agent", sorted([*survey.agent, c]), texts.IF_PART(column=str(c)))
        for c in found
        if 10 * survey.distinct_rows(c) >= 9 * survey.draft.size
    ]


def _ask_about_repeats(
    survey: Survey,
    names: list[tuple[str, ...]],
    repeated: list[tuple[str, ...]],
    time: Column | None,
) -> None:
    draft = survey.draft
    people = survey.distinct_rows()
    # A response code would hide the second answers, and an address may be a parent's.
    keys = [c for c in draft.undecided if c.is_key and c.mentions(titles.NAMING)]
    keys = [c for c in keys if not c.titled(RESPONSE_CODE) and not c.mentions(titles.E_MAIL)]
    if draft.size >= max(2 * people, people + 3):
        as_long = (draft.change("object", []), draft.change("rank", []))
        question = texts.NAMES_RECUR(columns=named(survey.agent)).with_remedies(
            *_longer_names(survey),
            draft.remedy("agent", keys[:1], texts.IF_OTHER_NAMES()),
            Remedy(as_long, texts.IF_LONG()),
            draft.remedy("slot", [], texts.IF_DAILY()),
            use("keep_row", "latest" if time else "last", texts.IF_NEW_ANSWERS()),
        )
        raise draft.stop(question, key="keep_row")

    personal = [c.index for c in draft.columns if not c.uses or c.has(*PERSONAL_ROLES)]
    time_use = Use(time.index, "time", time.use("time")) if time else None
    for name in repeated[:MOST_REPEATS_ASKED]:
        lines = [line for line, own in zip(draft.sheet.rows, names, strict=True) if own == name]
        person = " ".join(filter(None, name[: len(survey.agent)]))
        telling = telling_columns(draft.sheet, personal, lines)
        question = second_row(draft.sheet, person, lines, telling, time_use, draft.part)
        if keys:
            other = draft.remedy("agent", keys[:1], texts.IF_IT_NAMES(column=str(keys[0])))
            question = question.with_remedies(other)
        draft.ask(question, key="keep_row", subject=" ".join(name))
    draft.part["keep_row"] = "first"  # so that the other faults can be found
