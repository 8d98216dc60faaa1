"""Whether what a recipe reads is believable: its objects, its seats and its people."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import combinations, islice

from checkers.core.errors import fold
from csr_exact.formats.files.cells import is_typo_of, likeness, spelling_entry, words
from csr_exact.formats.guess import agents, choices, facts, headers, titles
from csr_exact.formats.guess.column import Column, joined_rows, named
from csr_exact.formats.guess.draft import Draft
from csr_exact.formats.guess.scales import single_choice_remedies
from csr_exact.formats.guess.survey import NOT_GIVEN, Survey, rough
from csr_exact.formats.read.sheets import lines_in_range, span_of
from csr_exact.formats.review.evidence import RecipeTables
from csr_exact.messages import reading_files, reading_questions
from csr_exact.messages import reading_review as texts
from csr_exact.messages.doubts import Doubt
from csr_exact.messages.message import Message
from csr_exact.messages.remedies import Remedy
from csr_exact.options.changes import setting, use

MOST_DOUBTS_OF_A_KIND = 5
MOST_NAMES_COMPARED = 300
SEATS_FOR_EACH = 10  # with more seats than this for each person, a column may hold something else
_MARKER = re.compile(
    r"<.*>|\[.*\]|\(.*\)|\W+|un(answered|known|decided|specified)|skipped|blank|empty|missing|nil|"
    r"n\.?a\.?|tb[acd]|no|(no|not) (answer(ed)?|response|given|selected|sure|chosen)|other|"
    r"no ?pref(erence)?s?|any(thing)?|same as (above|before)|"
    r"(i )?(don.?t|do not) (mind|care|know)|keine?( angabe| wahl)?|egal|aucune?|ningun[oa]|geen",
    re.IGNORECASE,
)
TIMES_COMMONER = 8  # an answer is a stray one if every real object is named so much more often
_TRIAL = re.compile(r"(test|testing|asdf|dummy)( test| ?[0-9]+)?|(example|sample|e\.g\.):.*")
_TIME_SPAN = re.compile(
    r"(.*?)([0-9]{1,2})(?:[:.h]([0-9]{2}))? ?(?:-|\u2013|to) ?([0-9]{1,2})(?:[:.h]([0-9]{2}))?"
)


def _undeclared(evidence: RecipeTables) -> dict[str, Column]:
    """The names in cells that became objects although no table declares them."""
    outside = fold(evidence.recipe.get("outside", ""))
    if evidence.declared.declared and "supply" not in evidence.recipe:
        return {}  # the reading refuses any other name
    # Whoever has answered a question about a name has looked at it.
    settled = {identity.partition(":")[2] for identity in evidence.recipe.get("accept", ())}
    return {
        name: column
        for name, column in evidence.listed.items()
        if not evidence.declared.find(name) and not column.has("rating")
        if fold(name) != outside and name not in settled
    }


def _fillers(table: Draft, lists: list[list[str]]) -> set[str]:
    """Nobody lists one object twice, unless it only fills the list up."""
    if any("slot" in column.use("choice") for column in table.having("choice")):
        return set()
    firsts = {own[0] for own in lists if own}
    repeats = Counter(own[-1] for own in lists if len(own) > 1 and own[-1] == own[-2])
    return {name for name, count in repeats.items() if count > 1} - firsts


def _doubt_objects(evidence: RecipeTables, survey: Survey) -> Iterator[Doubt]:
    """An object that reads like a blank, or like a typo for a far commoner one."""
    table = survey.draft
    new = _undeclared(evidence)
    if not new:
        return
    lists = list(facts.listed_names(survey, table.having("choice", "list", "ticks", "object")))
    counts = Counter(name for own in lists for name in own)
    fillers = _fillers(table, lists)
    common = [*evidence.declared.declared, *(name for name, n in counts.most_common() if n > 2)]
    is_affordable = len(new) * len(common) <= MOST_NAMES_COMPARED**2 // 10
    for name, column in new.items():
        if name in fillers or fold(name) in NOT_GIVEN or _MARKER.fullmatch(name):
            text = texts.MARKER(name=name)
            text = text.with_remedies(use("blank", name, reading_questions.IF_BLANK()))
            yield table.doubt(text.at(table.where(column, name)), [column], (), name)
        elif counts[name] <= 2 and is_affordable and (rare := _rare_name(name, common, counts)):
            yield table.doubt(rare.at(table.where(column, name)), [column], (), name)


def _differs_by_a_usual_word(name: str, other: str, names: Iterable[str]) -> bool:
    """As "Tue 9:00" does from "Thu 9:00", where other objects are on Tuesday too."""
    own = set(words(name).split()) - set(words(other).split())
    return bool(own) and sum(own <= set(words(each).split()) for each in names) > 2


def _rare_name(name: str, common: list[str], counts: Counter[str]) -> Message | None:
    """Why a name that one or two have written may be no object."""
    alike = [other for other in common if is_typo_of(name, other)]
    alike = [other for other in alike if not _differs_by_a_usual_word(name, other, counts)]
    if alike and likeness(alike[0]) != likeness(name):
        remedy = use("spelling", spelling_entry(name, alike[0]), reading_files.IF_SAME())
        return texts.NEAR_DUPLICATE(name=name, other=alike[0]).with_remedies(remedy)
    if not counts[name] or TIMES_COMMONER * counts[name] > _usual_count(counts):
        return None
    within = [other for other in common if f" {words(other)} " in f" {words(name)} "]
    remedies = [
        use("spelling", spelling_entry(name, other), texts.IF_IT_MEANS(name=other))
        for other in within[:2]
    ]
    blank = use("blank", name, reading_questions.IF_BLANK())
    return texts.STRAY(name=name).with_remedies(*remedies, blank)


def _usual_count(counts: Counter[str]) -> int:
    """How often the least named of the real objects is named; 0 if no gap sets them apart."""
    frequent = [count for count in counts.values() if count > 2]
    is_long_tail = 10 * (counts.total() - sum(frequent)) > counts.total()
    return 0 if is_long_tail else min(frequent, default=0)


def _doubt_names(table: Draft) -> Iterator[Doubt]:
    """A test of the form, or one person under "Jon Hale", "Hale, Jon" and "Jon Hale (again)"."""
    names = joined_rows(table.having("agent"))
    lines: dict[str, list[int]] = {}
    for name, (line, _) in zip(names, table.sheet.rows, strict=False):
        lines.setdefault(name, []).append(line)
    first: dict[tuple[str, ...], str] = {}
    for name, own in lines.items():
        parts = words(re.sub(r"\(.*\)", "", name)).split()
        other = first.setdefault(tuple(sorted(parts)), name)
        # Two who both have an addition, such as their class, were told apart on purpose.
        is_alike = other != name and len(parts) > 1 and not ("(" in name and "(" in other)
        if _TRIAL.fullmatch(name.lower()):
            text = texts.TRIAL_ANSWER(name=name)
        elif is_alike and all(map(str.isalpha, parts)):
            text = texts.ALIKE_NAMES(name=name, other=other)
        else:
            continue
        skip = table.key_remedy("skip_line", tuple(own), texts.TO_DROP(name=name))
        yield table.doubt(text.with_remedies(skip).at(table.sheet.place(own[0])), subject=name)


def _doubt_grid(evidence: RecipeTables, survey: Survey) -> Iterator[Doubt]:
    """Ages and years are no ranks. Titles such as "Felt (12)" are no names."""
    table = survey.draft
    grid = table.having("rating")
    if not grid or all(map(survey.is_declared, grid)):
        return
    rows = [row for row in survey.sample(grid) if row]
    odd = [row for row in rows if min(row.values()) > 1 and max(row.values()) > 2 * len(grid)]
    is_ranks = table.part.get("values") == "ranks" and not survey.labels
    if is_ranks and 2 * len(odd) > len(rows):
        unused = [column for column in table.having("ignore") if column.is_unsure]
        remedies = single_choice_remedies(table, unused)
        text = texts.UNLIKELY_GRID(columns=named(grid)).with_remedies(*remedies)
        yield table.doubt(text, grid, ("ignore",))

    titled = [facts.WITH_SEATS.fullmatch(c.use("rating").get("object", c.title)) for c in grid]
    has_seats = evidence.recipe.keys() & {"supply", "supplies"}
    if all(titled) and not has_seats and not any("seats" in c.use("rating") for c in grid):
        by_recipe = tuple(
            table.change("rating", [column], object=match[1], seats=int(match[2]))
            for column, match in zip(grid, titled, strict=True)
            if match
        )
        purpose = reading_questions.IF_SO()
        text = texts.SEATS_IN_TITLES(column=str(grid[0])).with_remedies(
            use("seats_in_titles", True, purpose), Remedy(by_recipe, purpose)
        )
        yield table.doubt(text, grid, ("rating",))


def _doubt_periods(table: Draft) -> Iterator[Doubt]:
    chosen = [column for column in table.having("choice") if "slot" not in column.use("choice")]
    runs = choices.repeated_runs(chosen)
    if not runs:
        return
    by_recipe = tuple(
        table.change("choice", [column], order=order, slot=str(count))
        for count, run in enumerate(runs, 1)
        for order, column in enumerate(run, 1)
    )
    by_flag = choices.as_periods(runs)
    text = texts.TITLES_REPEAT(position=runs[1][0].position)
    yield table.doubt(text.with_remedies(by_flag, Remedy(by_recipe, by_flag.purpose)), chosen)


def _doubt_second_answers(table: Draft) -> Iterator[Doubt]:
    """A response code, or a second e-mail address, may give one person two tickets."""
    keys = table.having("agent")
    names = agents.own_names(table.having("ignore", "metadata"))
    if len(keys) != 1 or not names or keys[0].titled(titles.AGENT[1]):
        return  # a student's own number does tell namesakes apart
    rows: dict[str, dict[str, tuple[str, int]]] = {}
    for name, key, (line, _) in zip(
        joined_rows(names), keys[0].cells, table.sheet.rows, strict=True
    ):
        if name:
            rows.setdefault(likeness(name), {}).setdefault(key, (name, line))
    for own in [own for own in rows.values() if len(own) > 1][:MOST_DOUBTS_OF_A_KIND]:
        name = next(iter(own.values()))[0]
        places = [table.sheet.place(line) for _, line in own.values()]
        changes = (table.change("agent", names), table.change("ignore", keys))
        text = texts.SAME_NAME(name=name, rows=places, column=str(keys[0]))
        yield table.doubt(
            text.with_remedies(Remedy(changes, texts.IF_NAME_COUNTS())), names, (), name
        )


def _doubt_seats(evidence: RecipeTables, table: Draft) -> Iterator[Doubt]:
    """A price or a room's number may be the only number beside an object."""
    preferences = evidence.table("preferences")
    if preferences is None:
        return
    people = len(set(joined_rows(preferences.having("agent")))) or preferences.size
    for column in table.having("supply"):
        if column.mentions(titles.MAXIMUM) or len(column.use("supply")) > 1 or not column.title:
            continue
        numbers = [rough(value) or 0 for value in column.values]
        seats = sum(numbers)
        # Seats that could never run out say nothing, so they are unlikely to have been written.
        is_idle = seats > SEATS_FOR_EACH * people and min(numbers, default=0) >= people
        if (is_idle or column.mentions(titles.MONEY)) and seats < 10**15:
            changes = (table.change("ignore", [column]), setting("supply", 1))
            text = texts.UNLIKELY_SEATS(column=str(column), seats=int(seats), agents=people)
            text = text.with_remedies(Remedy(changes, texts.IF_NOT_SEATS()))
            yield table.doubt(text, [column], ("ignore", "cost"), table.key(column))


def _doubt_overlaps(table: Draft) -> Iterator[Doubt]:
    """Slots are matched by their text, so that "9-11" and "10-12" do not clash."""
    spans = {}
    for slot in dict.fromkeys(joined_rows(table.having("slot"))):
        if match := _TIME_SPAN.fullmatch(slot):
            start = 60 * int(match[2]) + int(match[3] or 0)
            end = 60 * int(match[4]) + int(match[5] or 0)
            spans[slot] = (words(match[1]), start, end)
    for first, second in combinations(list(spans)[:MOST_NAMES_COMPARED], 2):
        (day, start, end) = spans[first]
        (other_day, other_start, other_end) = spans[second]
        if day == other_day and start < other_end and other_start < end:
            yield table.doubt(texts.OVERLAP(first=first, second=second), table.having("slot"))
            return


def _doubt_second_table(evidence: RecipeTables, table: Draft) -> Iterator[Doubt]:
    if "row_range" not in table.part or table.sheet.turned:
        return
    source = (table.part["file"], table.part.get("sheet"))
    if sum((t.part["file"], t.part.get("sheet")) == source for t in evidence.tables) > 1:
        return  # the recipe reads the second table too
    top, bottom = span_of(table.part, "row_range")
    lines, _ = lines_in_range(table.part | {"row_range": f"{top}-"}, table.files)
    rows = [line for line in lines if line[0] > max(table.part.get("header", [1]), default=0)]
    end = headers.second_table(rows)
    if end and rows[end - 1][0] <= bottom < rows[end][0]:
        remedy = table.key_remedy("row_range", f"{top}-", texts.IF_SAME_TABLE())
        text = texts.SECOND_TABLE().with_remedies(remedy).at(table.sheet.place(rows[end][0]))
        yield table.doubt(text, subject=table.kind)


def doubt_result(evidence: RecipeTables, table: Draft) -> Iterator[Doubt]:
    """What is hard to believe in one table, as the recipe reads it."""
    if table.kind == "preferences" and evidence.survey:
        yield from list(_doubt_objects(evidence, evidence.survey))[: 2 * MOST_DOUBTS_OF_A_KIND]
        yield from _doubt_grid(evidence, evidence.survey)
        yield from _doubt_periods(table)
        yield from _doubt_second_answers(table)
        yield from islice(_doubt_names(table), MOST_DOUBTS_OF_A_KIND)
    if table.kind == "supplies":
        yield from _doubt_seats(evidence, table)
        if evidence.gives_several:
            yield from _doubt_overlaps(table)
    yield from _doubt_second_table(evidence, table)
