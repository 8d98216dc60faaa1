"""Columns of first, second and later choices. Their values recur from one column to the next."""

import re
from collections import Counter

from checkers import InputError
from csr_exact.formats.files.cells import BLANKS, is_numeric, words
from csr_exact.formats.guess import titles
from csr_exact.formats.guess.column import Column, named, rows_of, values_of
from csr_exact.formats.guess.grids import holds_rankings
from csr_exact.formats.guess.lists import reorders
from csr_exact.formats.guess.survey import Survey, is_tick
from csr_exact.messages import reading_questions as texts
from csr_exact.messages import reading_recipes, reading_tables
from csr_exact.messages.remedies import Blank, Remedy
from csr_exact.options.changes import setting, use

_DEGREE = re.compile(
    r"([0-9] )?((very|not|somewhat|quite|strongly|most|least|highly)( \w+){1,3}|high|medium|low|"
    "neutral|keen|interested|willing|ok|good|bad|love|like|dislike|hate|prefer(red)?|acceptable)"
)


def recurrence(columns: list[Column]) -> dict[Column, float]:
    """For each column, the part of its cells whose value is in another of these columns too."""
    spread = Counter(value for column in columns for value in column.distinct)
    return {c: sum(spread[v] > 1 for v in c.values) / max(len(c.values), 1) for c in columns}


def _repeating_rows(columns: list[Column]) -> int:
    rows = ([cell for cell in row if cell not in BLANKS] for row in rows_of(columns))
    return sum(len(set(row)) < len(row) for row in rows)


def _all_ticks(columns: list[Column]) -> bool:
    if not (values := values_of(columns)) or not all(map(is_tick, values)):
        return False
    # Objects may be called X and Y, but one agent does not choose the same one twice.
    return not all(len(v) == 1 and v.isalpha() for v in values) or _repeating_rows(columns) > 0


def _are_labels(columns: list[Column]) -> bool:
    """Words such as "High" and "Not keen" rate objects, and so recur within a row."""
    values = set(map(words, values_of(columns)))
    few = len(values) <= 7 and 2 * _repeating_rows(columns) > len(columns[0].cells)
    return few or all(map(_DEGREE.fullmatch, values))


def are_choices(columns: list[Column]) -> bool:
    """One person seldom chooses an object twice, but often gives one rating twice."""
    return not _all_ticks(columns) and not _are_labels(columns)


def shared_run(survey: Survey) -> list[Column]:
    """The longest run of neighbouring columns of words that draw on one stock of values."""
    worded = [c for c in survey.free if not all(map(survey.is_value, c.distinct))]
    runs: list[list[Column]] = []
    for column in (column for column, share in recurrence(worded).items() if share > 0.25):
        beside = runs and runs[-1][-1].index == column.index - 1
        if not beside or column.distinct.isdisjoint(values_of(runs[-1])):
            runs.append([])
        runs[-1].append(column)
    return max((run for run in runs if len(run) > 1), key=len, default=[])


def _unnumbered(survey: Survey) -> list[Column]:
    """Series such as "Choice A, Choice B", "Choices, , " or "Preference, Backup 1, Backup 2"."""
    run = shared_run(survey)
    if not run or not titles.speaks_of_choice(run[0].said) or run[0].mentions(titles.DISLIKED):
        return []
    stems = [re.sub(r" ([0-9]+|[a-z]|[ivx]+)$", "", column.said) for column in run]
    series = all(stem in (stems[0], "") or titles.BACKUP.search(stem) for stem in stems)
    # Columns that are numbered throughout go by their numbers.
    numbers = [column.ordinal for column in run if column.ordinal is not None]
    ordered = numbers == sorted(numbers) and len(set(numbers)) < len(run)
    alone = not any(column.is_choice for column in survey.free if column not in run)
    return run if series and ordered and alone and are_choices(run) else []


def are_peers(survey: Survey, columns: list[Column]) -> bool:
    """Whether the columns name other agents, as friends or partners."""
    values = [value for column in columns for value in column.values if not is_numeric(value)]
    known = values_of([*survey.agent, *survey.extra]) | set(map(" ".join, rows_of(survey.agent)))
    many = 2 * sum(value in known for value in values) > len(values)
    return many and not any(map(survey.holds_objects, columns))


def _has_rival(survey: Survey, chosen: list[Column]) -> bool:
    """Whether other columns are plainly a ranking: a grid of ranks, or an ordered list."""
    rest = [column for column in survey.free if column not in chosen]
    listed = any(
        c.mentions(titles.ORDERED) and re.search("[;,>]", "".join(c.values[:20])) for c in rest
    )
    return listed or any(reorders(c.distinct, ";") for c in rest) or holds_rankings(survey, rest)


def _series(columns: list[Column]) -> dict[str, list[Column]]:
    series: dict[str, list[Column]] = {}
    for column in columns:
        series.setdefault(column.stem, []).append(column)
    return series


def _hold_objects(survey: Survey, stem: str, columns: list[Column]) -> bool:
    """Whether columns such as "Club 1" and "Club 2", or "address1" and "address2", hold objects."""
    first = columns[0]
    cells = [value for column in columns for value in column.distinct]
    declared = all(survey.holds_objects(c) for c in columns if c.values) and not survey.is_declared(
        first
    )
    if not cells or (not declared and 2 * sum(map(survey.is_value, cells)) >= len(cells)):
        return False
    if first.titled(titles.METADATA) or titles.DISLIKED.search(stem) or not are_choices(columns):
        return False
    if survey.draft.part.get("program") == "LimeSurvey" and first.question:
        return True
    titled = not stem or titles.THING.search(stem) or any(map(survey.holds_objects, columns))
    return bool(titled) or sum(recurrence(columns).values()) >= len(columns) / 4


def _numbered(survey: Survey) -> list[Column]:
    """Choice columns whose titles have a number, but no word for "choice"."""
    numbered = [column for column in survey.free if column.ordinal is not None]
    if survey.shape:
        return numbered if values_of(numbered) else []
    return [
        c
        for stem, own in _series(numbered).items()
        if _hold_objects(survey, stem, own)
        for c in own
    ]


def _one_question(survey: Survey, chosen: list[Column]) -> list[Column]:
    """Drop columns that only speak of a choice, such as "Tutor of first choice"."""
    if len({column.ordinal for column in chosen}) == len(chosen):
        return chosen
    if values_of(declared := [c for c in chosen if survey.holds_objects(c) or not c.values]):
        return declared
    series = _series([column for column in chosen if not _all_ticks([column])] or chosen)
    series = {stem: own for stem, own in series.items() if not are_peers(survey, own)} or series
    chosen = sorted(c for own in series.values() for c in own)
    main = min(series, key=len)
    # "Choice 1 teacher" says more than "Choice 1", and of other things.
    about = titles.is_bare_choice(main) and all(main in stem.split() for stem in series)
    others = values_of(set(chosen) - set(series[main]))
    return series[main] if about and others.isdisjoint(values_of(series[main])) else chosen


def _doubt_paired_ranks(survey: Survey, chosen: list[Column]) -> None:
    """Beside "Club 1", the number under "Rank 1" is that club's rank, and no object."""
    if not values_of(chosen) <= set(map(str, range(1, len(chosen) + 1))):
        return
    for own in _series([c for c in _numbered(survey) if c not in chosen]).values():
        pairs = {pair for both in zip(chosen, own, strict=False) for pair in rows_of(both)}
        if len(own) == len(chosen) and len(pairs) > len({rank for rank, _ in pairs}):
            draft = survey.draft
            pairs_of_roles = [
                draft.change(role, [column], order=order)
                for order, pair in enumerate(zip(own, chosen, strict=True), 1)
                for role, column in zip(("choice", "rank"), pair, strict=True)
            ]
            question = texts.PAIRED_RANKS(ranks=named(chosen), columns=named(own)).with_remedies(
                Remedy((*pairs_of_roles, setting("values", "ranks")), texts.IF_SO()),
                draft.remedy("choice", chosen, texts.IF_NUMBERS_ARE_OBJECTS()),
            )
            raise draft.stop(question, roles=("choice", "rank"))


def _doubt_strays(survey: Survey, chosen: list[Column]) -> None:
    """A column with no place in the order must not be dropped if it holds choices too."""
    draft = survey.draft
    objects = values_of(chosen)
    others = sorted(set(survey.free) - set(chosen)) if objects else []
    for column in others:
        values = [value for value in column.values if not is_numeric(value)]
        if column.mentions(titles.AVOID) or column.titled(titles.CONFLICT):
            continue  # asked about with the forbidden objects
        untitled = not column.title and chosen[0] < column and column.values
        known = 2 * sum(value in objects for value in values) > len(values)
        if untitled or known or (values and titles.is_unnumbered_choice(column.title)):
            remedies = [
                draft.remedy("choice", [*chosen, column], texts.IF_LAST_CHOICE()),
                draft.remedy("forbidden", [column], texts.IF_FORBIDDEN()),
                draft.remedy("fixed", [column], texts.IF_PLACED()),
                draft.remedy("ignore", [column], reading_recipes.IF_NO_MATTER()),
            ]
            if any(map(str.isdigit, column.title)) or column.ordinal is not None:
                remedies.append(use("slots", _likely_slots(survey), texts.IF_OTHER_PERIOD()))
            question = texts.STRAY_CHOICE().at(draft.where(column)).with_remedies(*remedies)
            draft.ask(question, [column], ("choice", "forbidden", "fixed", "ignore"))


def repeated_runs(columns: list[Column]) -> list[list[Column]]:
    """The runs of columns whose titles start afresh, as for a second term; none if none does."""
    runs: list[list[Column]] = []
    for column in sorted(columns):
        if not runs or column.said == runs[0][0].said:
            runs.append([])
        runs[-1].append(column)
    have_titles = all(column.said for column in columns)
    same = all(a.said == b.said for run in runs for a, b in zip(runs[0], run, strict=False))
    return runs if len(runs) > 1 and len(runs[0]) > 1 and have_titles and same else []


def _likely_slots(survey: Survey) -> str | Blank:
    """The periods in titles such as "P1_1", "P1_2" and "P2_1"; or else a blank to fill in."""
    matches = (re.fullmatch(r"([^,]+?)[ _.-]+1", column.title) for column in survey.free)
    starts = [match[1] for match in matches if match]
    return ",".join(starts) if len(set(starts)) == len(starts) > 1 else Blank("NAME,NAME")


def as_periods(runs: list[list[Column]]) -> Remedy:
    """The remedy that makes each of these runs the choices for one period."""
    slots = ",".join(str(count) for count in range(1, len(runs) + 1))
    return use("slots", slots, texts.IF_PERIODS())


def _in_order(survey: Survey, chosen: list[Column]) -> list[Column]:
    draft = survey.draft
    ordered = sorted(chosen, key=lambda column: column.ordinal or 0)
    order = [column.ordinal or 0 for column in ordered]
    if order[0] <= 1 and order == list(range(order[0], order[0] + len(order))):
        return ordered
    question = texts.CHOICES_MISNUMBERED(numbers=", ".join(map(str, order[:12])))
    if len(set(order)) == len(order):
        remedy = draft.remedy("choice", ordered, texts.IF_NONE_MISSING())
        draft.ask(question.with_remedies(remedy), chosen, ["choice"])
        return ordered
    runs = repeated_runs(chosen)
    series = runs or [own for own in _series(chosen).values() if len(own) > 1]
    if len(series) < 2:
        raise draft.stop(question.with_remedies(draft.remedy("choice", [])), roles=["choice"])
    by_titles = use("slots", _likely_slots(survey), texts.IF_PERIODS())
    remedies = [as_periods(runs) if runs else by_titles]
    for own in series[:3]:
        start = f"column {own[0].position}" if runs else str(own[0])
        remedies.append(draft.remedy("choice", own, texts.IF_SERIES(column=start)))
    raise draft.stop(question.with_remedies(*remedies), roles=["choice"])


def _is_odd(survey: Survey, column: Column, columns: list[Column], shared: list[Column]) -> bool:
    """Whether a column that shares no value with the others is unlikely to be a choice."""
    # A late choice that few make may be theirs alone; so may any in a short or unanimous file.
    few = survey.flags.get("no_header") and (survey.draft.size < 4 or len(column.distinct) == 1)
    full = len(shared) > 1 and not few and 2 * len(column.values) > survey.draft.size
    count = column.all_numbers and not all(other.all_numbers for other in columns)
    return bool(column.values) and (full or count or _all_ticks([column]))


def _left_to_right(survey: Survey) -> list[Column]:
    """The user says that these are choices, and the titles give no order."""
    draft = survey.draft
    shares = recurrence(survey.free)
    columns = [c for c in survey.free if shares[c] or not c.titled(titles.METADATA)]
    if not survey.flags.get("no_header") and len(columns) > 1 and not are_choices(columns):
        question = texts.LOOK_LIKE_RATINGS(columns=named(columns)).with_remedies(
            use("labels", Blank('"best > next"'), reading_tables.TO_ORDER_WORDS()),
            draft.remedy("choice", columns, texts.IF_NUMBERED_CHOICES()),
        )
        draft.ask(question, columns, ("rating", "choice"))
    shared = [column for column in columns if shares[column] > 0.5]
    lone = [c for c in columns if not shares[c] and not c.share(survey.declared)]
    odd = [column for column in lone if _is_odd(survey, column, columns, shared)]
    others = [column for column in columns if column not in odd]
    for column in odd:
        remedies = [
            draft.remedy("ignore", [column], reading_recipes.IF_NO_MATTER()),
            draft.remedy("choice", others, texts.IF_CHOICES(columns=named(others))),
            draft.remedy("choice", sorted([*others, column]), texts.IF_CHOICE_TOO()),
        ]
        if column.is_key:
            remedies.append(draft.remedy("agent", [column], texts.IF_IT_NAMES(column=str(column))))
        question = texts.NO_SHARED_VALUE().at(draft.where(column)).with_remedies(*remedies)
        draft.ask(question, [column], ("ignore", "choice", "agent"))
    return others


def named_slots(survey: Survey) -> list[str]:
    return [slot.strip() for slot in survey.flags["slots"].split(",")]


def slot_choices(survey: Survey) -> dict[str, list[Column]]:
    """Each slot's choice columns, if the user or titles such as "Monday 1st" name several."""
    if "slots" not in survey.flags:
        return _weekdays(survey)
    numbered = [column for column in survey.free if column.ordinal is not None]
    names = named_slots(survey)
    runs = repeated_runs([column for column in numbered if column.is_choice] or numbered)
    if len(runs) == len(set(names)) == len(names):
        return {slot: _in_order(survey, run) for slot, run in zip(names, runs, strict=True)}
    slots: dict[str, list[Column]] = {}
    for slot in names:
        own = [column for column in numbered if f" {words(slot)} " in f" {column.said} "]
        own = [column for column in own if column.said.startswith(words(slot))] or own
        if not own or any(set(own) & set(taken) for taken in slots.values()):
            raise InputError(reading_recipes.SLOT_WITHOUT_COLUMNS(slot=slot))
        slots[slot] = own
    return {slot: _in_order(survey, own) for slot, own in slots.items()}


def _weekdays(survey: Survey) -> dict[str, list[Column]]:
    days: dict[str, list[Column]] = {}
    for column in (column for column in survey.free if column.is_choice):
        day = titles.WEEKDAY.search(column.said)
        days.setdefault(day[0].title() if day else "", []).append(column)
    return {} if len(days) < 2 or "" in days else {d: _in_order(survey, c) for d, c in days.items()}


def _titled_choices(survey: Survey) -> list[Column]:
    chosen = [c for c in survey.free if c.is_choice and not survey.is_declared(c)]
    # "Least favourite choice 1" is no first choice; "Choice 5 (least preferred)" is a fifth.
    disliked = [column for column in chosen if titles.DISLIKED.search(words(column.inner))]
    if any(column.ordinal == 1 for column in disliked):
        chosen = [column for column in chosen if column not in disliked]
    # In "Rank of project 1" over numbers, the 1 may name the object.
    before = [re.search(r"(\w+) [0-9]+\b", column.said) for column in chosen]
    things = chosen and all(match and titles.THING.fullmatch(match[1]) for match in before)
    if things and not survey.shape and all(column.all_numbers for column in chosen):
        raise doubt_numbers(survey)
    return chosen


def doubt_numbers(survey: Survey) -> Exception:
    as_scores = (setting("shape", "grid"), setting("values", "scores"))
    question = texts.CHOICES_OR_RANKS().with_remedies(
        use("shape", "choices", texts.IF_NUMBERED_CHOICES()),
        use("shape", "grid", texts.IF_RANKS()),
        Remedy(as_scores, texts.IF_SCORES()),
    )
    return survey.draft.stop(question, roles=("choice", "rating"))


def _only_seem_choices(survey: Survey, chosen: list[Column], *, titled: bool) -> bool:
    """Columns such as "Language 1" pass for choices only while nothing else is a ranking."""
    sure = titled or any(c.mentions(titles.THING) or c.share(survey.declared) for c in chosen)
    if (not sure or are_peers(survey, chosen)) and _has_rival(survey, chosen):
        return True
    # Beside a whole grid, a column "First choice" only repeats a part of it.
    ranked = {c.inner for c in survey.free if survey.holds_values(c)}
    values = values_of(chosen)
    return bool(len(ranked) > len(chosen) and values and values <= ranked) or _all_ticks(chosen)


def choice_columns(survey: Survey) -> list[Column]:
    """Best first; empty if the table has another shape."""
    titled = _titled_choices(survey)
    run = _unnumbered(survey)
    if run and not _has_rival(survey, run):
        _doubt_strays(survey, run)
        return run
    chosen = titled or _numbered(survey)
    if not chosen:
        return _left_to_right(survey) if survey.shape else []
    if not survey.shape and _only_seem_choices(survey, chosen, titled=bool(titled)):
        return []
    _doubt_paired_ranks(survey, chosen)
    chosen = _in_order(survey, _one_question(survey, chosen))
    _doubt_strays(survey, chosen)
    return chosen
