"""Which columns of a grid are objects, and which only look like them: a year, an age, a count."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from statistics import median_low

from csr_exact.formats.files.cells import is_moment, is_numeric
from csr_exact.formats.guess import titles
from csr_exact.formats.guess.agents import counts_up
from csr_exact.formats.guess.column import Column, named
from csr_exact.formats.guess.draft import MOST_OFFERED
from csr_exact.formats.guess.survey import Row, Survey, is_ranking, is_strict, is_tick, strict_rows
from csr_exact.messages import reading_questions as texts
from csr_exact.messages.remedies import Remedy

_EDGE = 6  # how far in from each side facts about the agent are looked for
_VERDICT = re.compile(
    "(?i)(last|least|most|best|worst|favou?rite|never|no way)( (choice|preferred|wanted))?"
)


def _spoilers(rows: list[Row], columns: list[Column]) -> list[Column]:
    """A few columns without which the rows are rankings, though with them most are not."""
    # Ratings can pass for ranks with ties, so those take more rows and columns to be sure of.
    tests = [is_strict, is_ranking] if len(rows) > 9 and len(columns) > 4 else [is_strict]
    ends = sorted(((left, right) for left in range(_EDGE) for right in range(_EDGE)), key=sum)
    subsets = [columns[left : max(len(columns) - right, 0)] for left, right in ends]
    if len(columns) < 40:
        subsets[1:1] = [columns[:n] + columns[n + 1 :] for n in range(len(columns))]
    for test in (test for test in tests if 2 * _passing(rows, columns, test) <= len(rows)):
        for rest in subsets:
            ranked = sum(sum(c in row for c in rest) >= 2 for row in rows)
            if ranked >= 3 and 10 * _passing(rows, rest, test) >= 9 * len(rows):
                dropped = [column for column in columns if column not in rest]
                return [] if _are_tied_objects(rows, dropped, rest) else dropped
    return []


def _are_tied_objects(rows: list[Row], dropped: list[Column], rest: list[Column]) -> bool:
    """A column that always ties with one object is no more a fact than that object is."""
    twins = (any(all(r.get(c) == r.get(other) for r in rows) for other in rest) for c in dropped)
    return all(twins) and _passing(rows, [*dropped, *rest], is_ranking) == len(rows)


def _passing(
    rows: list[Row], columns: list[Column], test: Callable[[Iterable[float]], bool]
) -> int:
    return sum(test(row[c] for c in columns if c in row) for row in rows)


def holds_rankings(survey: Survey, columns: list[Column]) -> bool:
    """Whether some of the columns give nearly every row the ranks 1, 2, ..., in varying order."""
    numeric = list(filter(survey.holds_values, columns))
    rows = survey.sample(numeric)
    kept = sorted(set(numeric) - set(_spoilers(rows, numeric)))
    orders = {tuple(row.get(c) for c in kept) for row in rows if sum(c in row for c in kept) > 1}
    return len(orders) > 1 and 10 * strict_rows(rows, kept) >= 9 * len(rows)


def _off_scale(rows: list[Row], columns: list[Column]) -> list[Column]:
    """Columns whose every value is far above what the others reach, such as a year."""
    filled = [c for c in columns if any(c in row for row in rows)]
    values = {c: [row[c] for row in rows if c in row] for c in filled}
    if len(values) < 3:
        return []
    usual = max(median_low(map(max, values.values())), len(columns), 5)
    return [column for column, found in values.items() if min(found) > 3 * usual]


def _without_undeclared(survey: Survey, columns: list[Column]) -> list[Column]:
    """Beside whole rankings of the declared objects, drop what is empty or could be no rank."""
    declared = list(filter(survey.is_declared, columns))
    rows = survey.sample(columns)
    if len(declared) < 2 or "supply" in survey.flags or strict_rows(rows, declared) < len(rows):
        return columns
    ranks = range(1, len(columns) + 1)
    return [
        c
        for c in columns
        if c in declared or (c.values and all(r.get(c, 1) in ranks for r in rows))
    ]


def _titled_facts(rows: list[Row], columns: list[Column], unsure: list[Column]) -> list[Column]:
    """The columns with the title of a fact, unless every row is a ranking with them in it."""
    titled = [column for column in unsure if titles.suggests_metadata(column.title)]
    if len(titled) == len(columns) > 1 and len({column.stem for column in titled}) == 1:
        return []
    filled = any(column in row for column in titled for row in rows)
    if len(titled) < len(columns) and filled and strict_rows(rows, columns) == len(rows):
        # One that is always last proves nothing.
        return [c for c in titled if len(rows) > 2 and all(row.get(c) == len(row) for row in rows)]
    return titled


def _surely_facts(survey: Survey, columns: list[Column], titled: list[Column]) -> list[Column]:
    """Those of the `titled` columns whose values speak against their being objects too."""
    rows = survey.sample(columns)
    rest = sorted(set(columns) - set(titled))
    if survey.declared.declared or not rest:
        return titled
    broken = {c for row in rows for c, value in row.items() if value % 1}
    plain = set(_off_scale(rows, columns)) | (broken if broken.isdisjoint(rest) else set())
    spoils = strict_rows(rows, columns) < len(rows) == strict_rows(rows, rest)
    spoils = spoils or not any(c in row for c in titled for row in rows)
    # Between two objects, an empty column or a few rows are too little to go by.
    unproved = [c for c in titled if rest[0] < c < rest[-1] and (len(rows) < 3 or not c.values)]
    return [c for c in titled if c in plain or (spoils and c not in unproved)]


def _without_facts(survey: Survey, columns: list[Column]) -> list[Column]:
    """Drop a column if its title and its values both speak against it. Ask if only one does."""
    columns = _without_undeclared(survey, columns)
    rows = survey.sample(columns)
    unsure = [c for c in columns if not survey.is_declared(c) and not c.question]
    titled = _titled_facts(rows, columns, unsure)
    far = _off_scale(rows, columns)
    kept = sorted(set(columns) - set(_surely_facts(survey, columns, titled)))
    doubted = sorted({*titled, *far, *_spoilers(rows, kept)}.intersection(kept, unsure))
    sure = [column for column in kept if column not in doubted]
    if sure and all(map(survey.is_declared, sure)):
        # With --supply, an object need not be among the supplies.
        doubted = [c for c in doubted if c not in far and "supply" in survey.flags]
    for column in doubted:
        _ask_if_object(survey, column, sure, doubted)
    return sure


def _titled_alike(columns: list[Column]) -> list[Column]:
    """Those whose titles share a word, if they are most of the columns but not all."""
    counts = Counter(word for column in columns for word in dict.fromkeys(column.said.split()))
    for word, count in counts.most_common(1):
        if len(columns) / 2 < count < len(columns):
            return [column for column in columns if word in column.said.split()]
    return []


def _ask_if_object(
    survey: Survey, column: Column, others: list[Column], doubted: list[Column]
) -> None:
    draft = survey.draft
    sure = list(filter(survey.is_declared, others)) or others or [column]
    without = (draft.change("rating", sure), draft.change("ignore", doubted))
    remedies = [
        Remedy(without, texts.IF_ONLY_OBJECTS(columns=named(sure))),
        draft.remedy("rating", sorted({*sure, column}), texts.IF_OBJECT_TOO()),
    ]
    # A table with one fact among its objects often has more, whose titles give nothing away.
    alike = _titled_alike(sure)
    if alike and not any(map(survey.is_declared, sure)):
        rest = sorted({*doubted, *sure}.difference(alike))
        changes = (draft.change("rating", alike), draft.change("ignore", rest))
        remedies.insert(0, Remedy(changes, texts.IF_ONLY_OBJECTS(columns=named(alike))))
    question = texts.IS_IT_AN_OBJECT(column=str(column)).with_remedies(*remedies)
    draft.ask(question, [column], ("ignore", "rating", "group", "tier", "demand"))


def _is_poll(survey: Survey, columns: list[Column]) -> bool:
    """Whether two rows of titles give days, and times under them."""
    days = (is_moment(c.question) or titles.WEEKDAY.search(c.question.lower()) for c in columns)
    times = (any(map(str.isdigit, column.inner)) for column in columns)
    return len(survey.draft.sheet.head) > 1 and all(days) and all(times)


def _one_question(survey: Survey, columns: list[Column]) -> list[Column]:
    """A form may have other grid questions than the one that ranks the objects."""
    questions = dict.fromkeys(column.question for column in columns)
    if len(questions) < 2 or _is_poll(survey, columns):
        return columns
    if declared := {column.question for column in columns if survey.is_declared(column)}:
        columns = [column for column in columns if column.question in declared]
    # One ranking may be spread over several questions.
    rows = survey.sample(columns)
    one = strict_rows(rows, columns) == len(rows) or declared or len(questions) == len(columns)
    if one and len({column.inner for column in columns}) == len(columns):
        return columns
    draft = survey.draft
    remedies = []
    for question in list(questions)[:MOST_OFFERED]:
        own = [column for column in columns if column.question == question]
        remedies.append(draft.remedy("rating", own, texts.IF_QUESTION(question=question)))
    if len(draft.sheet.head) > 1:
        remedies.append(draft.remedy("rating", columns, texts.IF_ALL_OBJECTS()))
    several = texts.SEVERAL_QUESTIONS(questions=list(questions))
    raise draft.stop(several.with_remedies(*remedies), roles=["rating"])


def _ticked(survey: Survey, columns: list[Column], *, asked: bool) -> list[Column]:
    """Any survey has questions of yes or no, so these need a sign that they are about objects."""
    given = {c: survey.given(c) for c in columns if not any(map(is_numeric, survey.given(c)))}
    ticked = [c for c in given if all(is_tick(v) or survey.is_value(v) for v in given[c])]
    if survey.labels or not any(any(map(is_tick, given[column])) for column in ticked):
        return []
    if any(map(survey.is_declared, ticked)):
        return [c for c in columns if survey.is_declared(c) or (c in ticked and asked)]
    series = len({column.stem for column in ticked}) == 1 < len(ticked)
    return ticked if asked or series or survey.shape else []


def _is_aside(survey: Survey, column: Column) -> bool:
    """An untitled index in front of the names; or a question that few answer with a rank."""
    if not column.said and counts_up(column) and column.values[0] in ("0", "1"):
        return bool(survey.agent) and column < min(survey.agent)
    remark = column.mentions(titles.REMARK, titles.AVOID) or column.title.endswith("?")
    return remark and 2 * sum(map(survey.is_value, column.values)) <= len(column.values)


def _unranked(survey: Survey, columns: list[Column], ranked: list[Column]) -> list[Column]:
    """Columns with no rank that are objects all the same. Reading refuses any words in them."""
    given = {column: survey.given(column) for column in columns if column not in ranked}
    labels = {value for column in ranked for value in survey.given(column)}
    # An empty column belongs to the grid only if no other kind of column stands in between.
    apart = [c.index for c in survey.draft.columns if c not in ranked and given.get(c, True)]
    left = max((c for c in apart if c < ranked[0].index), default=-1)
    right = min((c for c in apart if c > ranked[-1].index), default=len(survey.draft.columns))

    def is_object(column: Column) -> bool:
        if not (values := given[column]):
            return left < column.index < right
        return values <= {"x", "X", "*"} or any(
            v in labels or _VERDICT.fullmatch(v) for v in values
        )

    return [column for column in given if survey.is_declared(column) or is_object(column)]


def _doubt_two_scales(survey: Survey, columns: list[Column]) -> None:
    """Some programs give each answer twice: as a code, which may count down, and in words."""
    coded = [c for c in columns if c.all_numbers]
    worded = [c for c in columns if not c.any_number]
    clear = all(titles.suggests_metadata(c.title) for c in coded) or any(
        map(survey.is_declared, worded)
    )
    if 1 < len(coded) <= len(worded) and survey.draft.size > 1 and not clear:
        draft = survey.draft
        question = texts.TWO_SCALES(coded=named(coded), worded=named(worded)).with_remedies(
            draft.remedy("rating", worded, texts.IF_OBJECTS(columns=named(worded))),
            draft.remedy("rating", coded, texts.IF_OBJECTS(columns=named(coded))),
        )
        raise draft.stop(question, roles=["rating"])


def _ranked_columns(survey: Survey, columns: list[Column], *, asked: bool) -> list[Column]:
    if not (found := list(filter(survey.holds_values, columns))):
        return columns if survey.shape else []
    _doubt_two_scales(survey, found)
    if asked:
        questions = {column.question for column in found}
        return _one_question(
            survey, [c for c in columns if c.question in questions or survey.is_declared(c)]
        )
    found = sorted(found + _unranked(survey, columns, found))
    ranks = set(map(str, range(1, len(found) + 2)))
    for column in survey.extra:
        if column.titled(titles.MAYBE_OBJECT) and column.values and column.distinct <= ranks:
            _ask_if_object(survey, column, found, [column])
    return _without_facts(survey, found)


def grid_columns(survey: Survey) -> list[Column]:
    """Empty if the table has another shape. A column of text is no object, unless declared so."""
    columns = [column for column in survey.free if column.question]
    asked = len(columns) > 1
    if not asked:
        columns = [c for c in survey.free if survey.is_declared(c) or not _is_aside(survey, c)]
    ticked = _ticked(survey, columns, asked=asked)
    others = (c for c in columns if c not in ticked and not titles.suggests_metadata(c.title))
    if ticked and not any(map(survey.holds_values, others)):
        return _one_question(survey, ticked)
    return _ranked_columns(survey, columns, asked=asked)


def bracket_objects(survey: Survey) -> None:
    """Retitle "Rank_Chess" or "Order these (Chess)" as a question with its object in brackets."""
    found: dict[str, dict[Column, str]] = {}
    declared = survey.declared
    for column in (c for c in survey.draft.columns if not survey.is_declared(c)):
        if declared.declared:
            for rest, name in titles.halves(column.title):
                if declared.find(name) and not is_numeric(name):
                    found.setdefault(rest, {})[column] = name
        match = re.fullmatch(r"(.+ .+?) ?\((.+)\)", column.title)
        if (
            match
            and not declared.declared
            and titles.ORDERED.match(column.said)
            and column.any_number
        ):
            found.setdefault(match[1], {})[column] = match[2]
    for rest, names in sorted(found.items(), key=lambda pair: len(pair[1])):
        if 2 * len(set(names.values())) > max(len(declared.declared), 2):
            for column, name in names.items():
                column.retitle(f"{rest} [{name}]")


def may_be_choices(survey: Survey, columns: list[Column]) -> bool:
    """Under "Club 1", "Club 2", ...: rows filled from the left, with numbers too high for ranks."""
    counted = [column.ordinal for column in columns] == list(range(1, len(columns) + 1))
    chosen = len(columns) > 1 and all(titles.speaks_of_choice(c.title) for c in columns)
    asked = any(c.question for c in columns) and survey.draft.part.get("program") != "LimeSurvey"
    if not (counted or chosen) or asked or any(map(survey.is_declared, columns)):
        return False
    rows = survey.sample(columns)
    packed = all(list(r) == columns[: len(r)] and len(set(r.values())) == len(r) for r in rows)
    return packed and strict_rows(rows, columns) < len(rows)


def ranks_run_down(survey: Survey, columns: list[Column]) -> bool:
    """Whether the corner, the supplies or the ranks suggest that the rows are the objects."""
    if not survey.agent or any(map(survey.is_declared, columns)):
        return False
    corner = survey.agent[0]
    rows = survey.sample(columns)
    if corner.share(survey.declared) == 1:
        return True
    across = strict_rows(rows, columns) == len(rows)
    thing = titles.THING.fullmatch(corner.said.removesuffix(" name")) and corner.said[:4] != "team"
    if survey.agent_is_guessed and thing:
        return not across or all(any(row.get(c) == 1 for row in rows) for c in columns)
    down = all(is_strict(row[c] for row in rows if c in row) for c in columns)
    return down and not across and len(rows) > 2 and not titles.names_agents(corner.said)
