"""Preference tables that lack a header, or that have a column for each agent."""

from csr_exact.formats.files.cells import BLANKS, is_moment, is_numeric
from csr_exact.formats.guess import titles
from csr_exact.formats.guess.agents import counts_up
from csr_exact.formats.guess.choices import doubt_numbers
from csr_exact.formats.guess.column import BY_FLAG, Column, rows_of, values_of
from csr_exact.formats.guess.draft import each
from csr_exact.formats.guess.headers import is_header
from csr_exact.formats.guess.survey import Survey, is_rank
from csr_exact.messages import reading_questions as texts
from csr_exact.messages.remedies import Remedy
from csr_exact.options.changes import setting, use


def _first_is_data(columns: list[Column]) -> bool:
    return 2 * len(columns[0].distinct & values_of(columns[1:])) > len(columns[0].distinct)


def doubt_turned(survey: Survey) -> None:
    """Choices repeat across the agents, and never within one. Here that is true of the columns."""
    draft = survey.draft
    columns = survey.draft.columns
    told = survey.flags.keys() & {"choice_column", "object_column", "agent_column", "transposed"}
    if told or draft.size < 3 or len(columns) < 4 or titles.names_agents(columns[0].title):
        return
    if any(c.is_choice or not 1 < len(c.values) == len(c.distinct) for c in columns):
        return
    rows = ([cell for cell in row if cell not in BLANKS] for row in rows_of(columns[1:]))
    if all(len(set(row)) < len(row) for row in rows) and _first_is_data(columns):
        unnamed = draft.sheet.head and len(set(draft.sheet.header)) < len(columns)
        changes = [setting("shape", "transposed")]
        if unnamed:
            changes.append(setting("no_header", True))
        question = texts.COLUMNS_ARE_AGENTS().with_remedies(
            Remedy(tuple(changes), texts.IF_EACH_COLUMN()),
            draft.remedy("choice", [], texts.IF_EACH_ROW()),
        )
        raise draft.stop(question, key="transposed")


def transpose(survey: Survey) -> None:
    """Turn the table. Its first column names the objects or places, unless it is an agent's too."""
    draft = survey.draft
    flags = survey.flags
    first = draft.columns[0]
    headless = flags.pop("no_header", False)
    numbered = headless or is_numeric(first.title)
    bare = (numbered or not first.all_numbers) and _first_is_data(draft.columns)
    if (
        bare
        and "values" not in flags
        and values_of(draft.columns) <= set(map(str, range(draft.size + 1)))
    ):
        raise draft.stop(
            texts.TURNED_NUMBERS().with_remedies(use("values", "ranks", texts.IF_SO()))
        )
    if numbered and not bare:
        raise draft.stop(texts.NAMES_ON_TOP())
    top = max(draft.part["header"], default=1)
    if top > 1:
        draft.part["row_range"] = f"{top}-{draft.part.get('row_range', '-').partition('-')[2]}"
    draft.recut(transposed=True, header=[] if bare else [first.position])
    if headless:
        flags["number_agents"] = True
    names = 0 if headless else 1
    survey.agent = draft.columns[:names]
    data = draft.columns[names:]
    _give_turned(survey, data, bare=bare)


def _give_turned(survey: Survey, data: list[Column], *, bare: bool) -> None:
    places = all(c.ordinal for c in data) and not any(map(is_rank, values_of(data)))
    if bare and "values" not in survey.flags:
        survey.draft.give(data, "choice", BY_FLAG)
    elif places or all(column.is_choice for column in data):
        survey.flags["shape"] = "choices"
    else:
        survey.flags["shape"] = "grid"
        for count, column in enumerate(data, 1):
            survey.draft.give([column], "rating", BY_FLAG, object=bare and str(count))


def _headless_agent(survey: Survey, *, told: bool) -> None:
    draft = survey.draft
    flags = survey.flags
    columns = survey.draft.columns
    first = columns[0]
    few = 2 * len(columns[0].distinct) <= draft.size
    # After a column of a few classes may come one with a value for each row that nobody chooses.
    second = not told and few and columns[3:] and columns[1].is_key
    if second and values_of(columns[2:]).isdisjoint(values_of(columns[:2])):
        flags |= {"agent_column": "2", "ignore_column": [*each(flags.get("ignore_column")), "1"]}
        return
    if survey.shape != "long" and first.distinct <= values_of(columns[1:]):
        if draft.size > 2 * len(first.distinct):
            flags["number_agents"] = True  # names would not recur so
            return
        if not (counts_up(first) and first.values[0] in ("0", "1")):
            question = texts.FIRST_IS_DATA().with_remedies(
                draft.remedy("agent", [first], texts.IF_SO()),
                use("number_agents", True, texts.IF_NOT()),
            )
            raise draft.stop(question, roles=("agent", "choice"))
    if all(map(is_moment, first.values)):
        remedies = draft.each_as("agent", [c for c in columns[1:] if c.is_key][:2])
        remedies = remedies or [draft.remedy("agent", [])]
        raise draft.stop(texts.FIRST_IS_DATES().with_remedies(*remedies))
    flags["agent_column"] = str(first.position)


def _doubt_ticks(survey: Survey) -> None:
    """One word in several columns is a tick. Nobody would choose one object again and again."""
    data = survey.draft.columns[1:]
    said = values_of(data)
    if len(said) == 1 and len(data) > 1:
        [word] = said
        changes = (setting("shape", "grid"), setting("labels", str(word)))
        question = texts.ONE_WORD_ONLY(word=word).with_remedies(Remedy(changes, texts.IF_TICK()))
        raise survey.draft.stop(question, roles=["rating"])


def without_header(survey: Survey) -> None:
    """Columns are known by their numbers: first the name, then choices or numbered objects."""
    draft = survey.draft
    flags = survey.flags
    columns = survey.draft.columns
    told = bool(flags.keys() & {"choice_column", "object_column", "rank_column", "panel"})
    if not told and is_header(draft.sheet.rows[0][1], draft.sheet.rows[1:]):
        remedy = draft.remedy("choice", columns[1:], texts.IF_NOT())
        raise draft.stop(texts.UNLIKE_THE_OTHERS().with_remedies(remedy), key="header")
    if not told and not survey.shape:
        if all(column.all_numbers for column in columns[1:]):
            raise doubt_numbers(survey)
        if len(columns) == 3 and not columns[0].is_key:
            question = texts.NAMES_RECUR(columns=[str(columns[0])])
            raise draft.stop(question.with_remedies(use("shape", "long", texts.IF_LONG())))
        _doubt_ticks(survey)
        flags["shape"] = "choices"
    if not flags.keys() & {"agent_column", "number_agents"}:
        _headless_agent(survey, told=told)
