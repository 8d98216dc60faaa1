"""Guess a preference table and its roster: who ranks, in which shape, and what else is said."""

import re

from checkers import InputError
from checkers.core.errors import fold
from csr_exact.formats.files.cells import Names, is_numeric
from csr_exact.formats.guess import (
    agents,
    cases,
    choices,
    exporters,
    facts,
    grids,
    lists,
    queues,
    titles,
    unusual,
)
from csr_exact.formats.guess.column import (
    BY_FLAG,
    BY_TITLE,
    NAMES_AGENTS,
    Column,
    named,
    rows_of,
    values_of,
)
from csr_exact.formats.guess.draft import Draft, each
from csr_exact.formats.guess.headers import is_header
from csr_exact.formats.guess.long import long_columns
from csr_exact.formats.guess.named import give_groups, obey_named, obey_over_base
from csr_exact.formats.guess.rosters import match_roster
from csr_exact.formats.guess.scales import resolve_scale
from csr_exact.formats.guess.survey import Survey, is_tick
from csr_exact.messages import reading_questions as texts
from csr_exact.messages import reading_recipes
from csr_exact.messages.message import Message
from csr_exact.messages.remedies import Blank, Remedy, Setting
from csr_exact.options.changes import setting, use
from csr_exact.options.roles import WISHES

_COPIED_KEYS = ("keep_row", "namesakes", "date_order", "blank_score")  # from flags, as they are


def _is_extra(column: Column) -> bool:
    stamps = (
        not column.index and exporters.holds_times(column) and all(":" in v for v in column.values)
    )
    return titles.is_extra(column.title) or bool(stamps and column.title and not column.is_choice)


def _with_roster(
    draft: Draft, own: list[Column], roster: Draft | None
) -> list[tuple[Draft, Column]]:
    return [(draft, c) for c in own] + ([(roster, c) for c in roster.undecided] if roster else [])


def _has_groups(roster: Draft | None) -> bool:
    return roster is not None and bool(roster.having("group"))


def _sort_columns(survey: Survey, roster: Draft | None) -> None:
    """Set aside the columns of names, groups and remarks. The rest are `free`."""
    draft = survey.draft
    told = {c for columns in survey.named.values() for c in columns}
    plain = [c for c in draft.undecided if c not in told and not survey.is_declared(c)]
    groups = [pair for pair in _with_roster(draft, plain, roster) if pair[1].titled(titles.GROUP)]
    if (
        groups
        and not survey.named["group"]
        and not draft.having("group")
        and not _has_groups(roster)
    ):
        give_groups(*groups[0], BY_TITLE, 1)
    parts = agents.name_parts(plain)
    survey.extra = [c for c in plain if not c.uses and (c in parts or _is_extra(c))]
    survey.free = sorted(set(draft.undecided) - told - set(survey.extra))
    _choose_agents(survey, plain)


def _choose_agents(survey: Survey, plain: list[Column]) -> None:
    if "number_agents" in survey.flags and survey.named["agent"]:
        option = Setting("number_agents")
        other = Setting("agent_column")
        raise InputError(reading_recipes.CONTRADICTS(option=option, other=other))
    if "number_agents" in survey.flags or survey.named["agent"]:
        survey.agent = survey.named["agent"]
    elif not survey.agent or survey.agent[0] in survey.named["ignore"]:
        survey.agent = agents.find_agents(survey, plain)
    survey.draft.sure = [] if survey.agent_is_guessed else survey.agent
    survey.free = [column for column in survey.free if column not in survey.agent]
    survey.extra = [column for column in survey.extra if column not in survey.agent]
    if question := survey.flags.get("question"):
        survey.free = [column for column in survey.free if fold(question) in fold(column.title)]
        if not survey.free:
            raise InputError(reading_recipes.NO_SUCH_QUESTION(words=question))


def _are_long(survey: Survey) -> bool:
    """Whether the named columns of objects hold words, beside a column of ranks."""
    worded = not all(map(survey.mostly_values, survey.named["object"]))
    if not worded or survey.shape:
        return False
    has_repeats = bool(survey.agent) and survey.distinct_rows() < survey.draft.size
    numbers = [column for column in survey.free if column.values and column.all_numbers]
    is_only = has_repeats and len(numbers) == 1 == len(survey.named["object"]) and not survey.labels
    return is_only or any(column.titled(titles.RANK) for column in survey.free)


def _named_shape(survey: Survey) -> tuple[str, list[Column]] | None:
    """What the flags say, if that leaves no shape to find."""
    chosen = survey.named["choice"]
    shape = survey.shape
    if chosen and shape in ("ticks", "pairs") and chosen[1:]:
        raise InputError(reading_recipes.ONE_COLUMN(option=Setting("shape", shape)))
    if len(chosen) == 1 and shape in ("list", "ticks", "pairs"):
        return shape, chosen
    if (
        len(chosen) == 1
        and not shape
        and lists.separator(chosen[0], survey.declared) not in (None, " ", "|")
    ):
        return "list", chosen
    if chosen:
        return "choices", chosen
    told = survey.named["object"]
    if survey.named["rank"] or (told and shape == "long") or _are_long(survey):
        survey.flags["shape"] = "long"
        return "long", long_columns(survey)
    return ("grid", told) if told else None


def _run_remedy(draft: Draft, run: list[Column]) -> Remedy:
    """A column that breaks the series of titles may hold vetoes, and must not become a choice."""
    odd = [c for c in run[1:] if c.mentions(titles.AVOID, titles.DISLIKED)]
    if not odd and run[2:] and len({c.stem for c in run[:-1]}) == 1 and run[-1].stem != run[0].stem:
        odd = run[-1:]
    chosen = [column for column in run if column not in odd]
    if not odd:
        return draft.remedy("choice", chosen, texts.IF_CHOICES(columns=named(chosen)))
    changes = (draft.change("choice", chosen), draft.change("forbidden", odd))
    return Remedy(changes, texts.IF_CHOICES_AND_VETOES(columns=named(chosen), vetoes=named(odd)))


def _naming_remedies(draft: Draft) -> list[Remedy]:
    as_long = (draft.change("object", []), draft.change("rank", []))
    return [
        draft.remedy("choice", [], texts.FOR_CHOICES()),
        draft.remedy("rating", [], texts.FOR_GRID()),
        Remedy(as_long, texts.IF_LONG()),
    ]


def _shape_question(survey: Survey) -> Message:
    """What the columns could be, as far as their values bear it out; a flag is believed."""
    draft = survey.draft
    stock = values_of(survey.free)
    no_header = use("no_header", True, texts.IF_NO_HEADER())
    if 2 * sum(column.title in stock for column in survey.free) > len(survey.free):
        as_header = (setting("shape", "choices"), draft.change("agent", []))
        return texts.FIRST_LINE_IS_DATA().with_remedies(
            no_header, Remedy(as_header, texts.IF_HEADER())
        )
    shared = [column for column, share in choices.recurrence(survey.free).items() if share > 0.5]
    if shared and all(map(is_tick, values_of(shared))):
        remedies = [use("shape", "grid", texts.IF_TICKED(columns=named(shared)))]
    elif run := choices.shared_run(survey):
        remedies = [use("labels", Blank('"best > next"'), texts.IF_RATED(columns=named(run)))]
        if choices.are_choices(run):
            remedies.insert(0, _run_remedy(draft, run))
    else:
        remedies = _naming_remedies(draft)
        if not is_header(draft.sheet.header, draft.sheet.rows):
            remedies.append(no_header)
    return texts.NO_SHAPE().with_remedies(*remedies)


def _no_shape(survey: Survey) -> Exception:
    if survey.shape:
        question = texts.NO_COLUMN_FITS(shape=Setting("shape", survey.shape))
        question = question.with_remedies(*_naming_remedies(survey.draft))
    else:
        question = _shape_question(survey).with_remedies(use("panel", Blank("N"), texts.IF_POOL()))
    return survey.draft.stop(question, roles=(*WISHES, "rank", "forbidden"))


def _is_list(survey: Survey, column: Column) -> bool:
    separator = lists.separator(column, survey.declared)
    return not column.is_choice and separator in (";", "->", ">", ",")


def _find_shape(survey: Survey) -> tuple[str, list[Column]]:
    shape = survey.shape
    headless = "no_header" in survey.flags
    finders = {"pairs": lists.pair_columns, "long": long_columns, "choices": choices.choice_columns}
    finders |= {"list": lists.list_before_grid, "grid": grids.grid_columns}
    if shape:
        finders = {shape: lists.list_column if shape in ("list", "ticks") else finders[shape]}
    results = ((name, find(survey)) for name, find in finders.items())
    found, data = next((pair for pair in results if pair[1]), ("", []))
    if not data:
        raise _no_shape(survey)
    if found == "choices" and any(_is_list(survey, column) for column in data):
        if shape and not headless and not any(column.ordinal for column in data):
            return ("list", one) if (one := lists.list_column(survey)) else (found, data)
        # With no title to say so, a comma may as well be part of a name.
        comma = lists.separator(data[0], lists.NO_NAMES) == "," and not lists.reorders(
            data[0].distinct, ","
        )
        return found if data[1:] or (headless and comma) else "list", data
    return found, data


def _doubt_grid(survey: Survey, data: list[Column]) -> None:
    """A grid that nobody named may be numbered choices, one stray number, or turned over."""
    draft = survey.draft
    values = survey.flags.get("values")
    if all(column.all_numbers for column in data):
        _doubt_numbered(survey, data)
    if len(data) == 1 < len(survey.free) and not survey.is_declared(data[0]):
        ranking = data[0].titled(titles.RANK, titles.SCORE, titles.RANK_OR_SCORE)
        if ranking or not (values or data[0].distinct == {"1"}):
            raise _no_shape(survey)
    if "transposed" not in survey.flags and grids.ranks_run_down(survey, data):
        question = texts.ROWS_ARE_OBJECTS().with_remedies(
            use("shape", "transposed", texts.IF_SO()), use("shape", "grid", texts.IF_NOT())
        )
        raise draft.stop(question, key="transposed")


def _doubt_numbered(survey: Survey, data: list[Column]) -> None:
    draft = survey.draft
    lime = survey.draft.part.get("program") == "LimeSurvey"
    numbered = all(re.fullmatch("(option |no )?[0-9]+", c.inner if lime else c.said) for c in data)
    if survey.flags.get("values") != "scores" and (numbered or grids.may_be_choices(survey, data)):
        raise choices.doubt_numbers(survey)
    run = [] if "values" in survey.flags else choices.shared_run(survey)
    if (
        run
        and not (data[1:] and all("1" in row for row in rows_of(data)))
        and choices.are_choices(run)
    ):
        as_grid = draft.remedy("rating", data, texts.IF_OBJECTS(columns=named(data)))
        question = texts.CHOICES_OR_GRID().with_remedies(_run_remedy(draft, run), as_grid)
        raise draft.stop(question, roles=("choice", "rating", "forbidden"))


def _doubt_header(survey: Survey, data: list[Column]) -> None:
    agent = survey.agent[0]
    values = values_of(data)
    heads_numbers = agent.all_numbers and not is_numeric(agent.title)
    if heads_numbers or "header" in survey.flags:
        return
    if all(column.title in values or is_numeric(column.title) for column in data):
        question = texts.ROW_OF_DATA().with_remedies(
            use("no_header", True, texts.IF_NO_HEADER()),
            survey.draft.remedy("agent", survey.agent, texts.IF_HEADER()),
        )
        raise survey.draft.stop(question, key="header")


def _give_grid(draft: Draft, data: list[Column], reason: str) -> None:
    names = [column.inner for column in data]
    if not draft.sheet.head:
        names = [str(count) for count in range(1, len(data) + 1)]
    elif len(draft.sheet.head) > 1 and len(set(names)) < len(names):
        names = [draft.sheet.joined_titles[column.index] for column in data]
    for column, name in zip(data, names, strict=True):
        is_title = name == draft.sheet.header[column.index]
        draft.give([column], "rating", reason, object=None if is_title else str(name))


def _give_choices(survey: Survey, data: list[Column], reason: str) -> None:
    """Named choices may still be for several periods, or be followed by a named grid."""
    draft = survey.draft
    runs = choices.repeated_runs(data) if "slots" in survey.flags else []
    if runs and len(runs) == len(choices.named_slots(survey)):
        for slot, run in zip(choices.named_slots(survey), runs, strict=True):
            draft.give(run, "choice", reason, slot=slot)
    else:
        draft.give(data, "choice", reason)
    if survey.named["choice"] and not survey.named["rank"]:
        for column in survey.named["object"]:
            column.uses = []
        _give_grid(draft, survey.named["object"], reason)


def _give_shape(survey: Survey, shape: str, data: list[Column]) -> None:
    draft = survey.draft
    reason = f"the table has the shape {shape}"
    for column in data:
        column.uses = []
    if shape == "choices":
        _give_choices(survey, data, reason)
    elif shape == "grid":
        _give_grid(draft, data, reason)
    elif shape == "long":
        draft.give(data if survey.unranked else data[:-1], "object", reason)
        draft.give([] if survey.unranked else data[-1:], "rank", reason)
    elif shape == "pairs" or lists.pair_settings(data[0], ["=>"]):
        draft.give(data, "pairs", reason, **(lists.pair_settings(data[0], ("=>", "=", ":")) or {}))
    else:
        mark = lists.separator(data[0], survey.declared) or ";"
        backwards = shape == "list" and data[0].mentions(titles.WORST_FIRST)
        draft.give(data, shape, reason, separator=mark, worst_first=backwards)


def _resolve_shape(survey: Survey) -> None:
    draft = survey.draft
    told = _named_shape(survey)
    if not told and draft.having(*WISHES):
        return  # an exporter has said it
    if not told and survey.shape in (None, "choices") and (slots := choices.slot_choices(survey)):
        for slot, columns in slots.items():
            draft.give(columns, "choice", "its title names the slot", slot=slot)
        return
    shape, data = told or _find_shape(survey)
    if survey.agent_is_guessed:
        # With one column of numbers, a name that recurs may be that of a long table's agent.
        if shape != "long" and (shape != "grid" or len(data) > 2):
            agents.prefer_key(survey, data)
        _doubt_header(survey, data)
    if shape == "grid" and not told and not survey.shape:
        _doubt_grid(survey, data)
    _give_shape(survey, shape, data)
    if shape == "long" and not survey.agent:
        question = texts.NO_AGENT_COLUMN().with_remedies(draft.remedy("agent", []))
        raise draft.stop(question, roles=["agent"])


def _recognise_layout(survey: Survey) -> None:
    """Deal with a table that is turned, has no header, or was written by a known program."""
    if survey.shape == "transposed":
        unusual.transpose(survey)
    elif "no_header" in survey.flags or not survey.draft.sheet.head:
        unusual.doubt_turned(survey)
        unusual.without_header(survey)
    else:
        unusual.doubt_turned(survey)
        exporters.recognise(survey)
    if not survey.draft.having(*WISHES):
        grids.bracket_objects(survey)


def _carry_settings(draft: Draft) -> None:
    """Keep the slots and objects that an earlier guess found for columns with the same role."""
    for column in draft.having(*WISHES):
        own = draft.flags.get("carried", {}).get(draft.key(column))
        if own and column.has(own["role"]):
            column.use(own["role"]).update(own)


def guess_shape(survey: Survey, roster: Draft | None) -> None:
    """Give their roles to the columns of agents and of preferences."""
    draft = survey.draft
    if not draft.has_base:
        _recognise_layout(survey)
    for key in _COPIED_KEYS:
        if key in survey.flags:
            is_list = key == "namesakes"
            draft.part[key] = each(survey.flags[key]) if is_list else survey.flags[key]
    survey.take_words()
    if roster:
        own = {column.said for column in draft.columns}
        shared = [c for c in roster.undecided if c.said in own and not roster.stated_uses(c)]
        roster.give(shared, "ignore", "the preferences have it")
    obey_named(survey, roster)
    if draft.has_base:
        obey_over_base(survey)
        return
    try:
        _sort_columns(survey, roster)
        if "panel" not in survey.flags:
            _resolve_shape(survey)
    finally:
        for column in survey.agent:
            column.drop("ignore")
        draft.give(survey.agent, "agent", BY_FLAG if survey.named["agent"] else NAMES_AGENTS)
    facts.resolve_seats_in_titles(draft)
    _carry_settings(draft)
    draft.take_stated_settings()


def guess_rest(survey: Survey, roster: Draft | None) -> None:
    """After `guess_shape`: check the rows and cells, and find the other roles."""
    draft = survey.draft
    names = facts.object_names(survey)
    objects = Names([*survey.declared.declared, *names], "object")
    if roster:
        match_roster(survey, roster)
    if not draft.has_base:
        agents.doubt_rows(survey)
        agents.resolve_repeats(survey)
        resolve_scale(survey, len(survey.declared.declared or names))
        facts.doubt_names(survey, names)
    spare = _with_roster(draft, survey.free, roster)
    spare = [(table, column) for table, column in spare if not table.has_base]
    for table, column in spare:
        if not column.uses:
            facts.resolve_forbidden(table, column, objects)
    drafts = [draft, roster] if roster else [draft]
    forbidden = [column for table in drafts for column in table.to_complete("forbidden")]
    facts.name_blanks(survey, forbidden, objects)
    facts.resolve_priorities(drafts, spare)
    for table in drafts:
        cases.resolve_cases(survey, table, objects)
        queues.resolve_marks(table, objects, survey.named["priority"])
