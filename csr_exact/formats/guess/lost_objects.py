"""An object may be called "Row" or "Group". Find the columns that could be one more of a grid."""

from csr_exact.formats.guess.agents import counts_up
from csr_exact.formats.guess.column import BY_TITLE, NAMES_AGENTS, Column, values_of
from csr_exact.formats.guess.exporters import WHOLLY_KNOWN
from csr_exact.formats.guess.survey import Row, Survey, is_rank, is_ranking, strict_rows
from csr_exact.options.roles import WISHES


def _fits_ranks(rows: list[Row], data: list[Column], column: Column) -> bool:
    # Beside whole rankings without ties, a column that always ties is something else.
    all_strict = len(rows) > 3 and strict_rows(rows, data) == len(rows)
    if all_strict and not strict_rows(rows, [*data, column]):
        return False
    before = sum(is_ranking(row[c] for c in data if c in row) for row in rows)
    small = all(row.get(column, 0) <= 2 * len(data) + 2 for row in rows)
    return small and sum(is_ranking(row.values()) for row in rows) >= before


def may_be_rated(survey: Survey, column: Column, data: list[Column]) -> bool:
    """Whether a column's cells would fit in beside the ranks or scores in `data`."""
    given = survey.given(column)
    if not given:
        return data[0].has("rating") and data[0] < column < data[-1]
    if not all(map(survey.is_value, given - values_of(data))):
        return False
    if len(given) > 3 and counts_up(column):
        return False
    if len(data) == 1 and data[0].has("choice"):
        return not given.isdisjoint(data[0].distinct)
    rows = survey.sample([*data, column])
    if survey.draft.part.get("values") != "scores":
        return not column.any_number or _fits_ranks(rows, data, column)
    top = max((row[c] for row in rows for c in data if c in row), default=0)
    return any(row.get(column, 0) <= 2 * top for row in rows)


def open_grid(survey: Survey) -> list[Column]:
    """The columns of ranks, unless something shows that no other column can be among them."""
    draft = survey.draft
    wishes = draft.having(*WISHES, "rank")
    data = [c for c in wishes if c.has("rating") or (c.values and all(map(is_rank, c.distinct)))]
    if len(draft.having("choice")) > 1:
        return []
    # A form's question shows which columns are objects, unless it is only a merged title.
    is_form = "program" in draft.part or len(draft.sheet.head) < 2
    if is_form and all(column.question and column.has("rating") for column in data):
        return []
    if draft.part.get("program") in WHOLLY_KNOWN:
        return []
    if "supply" not in survey.flags and all(map(survey.is_declared, data)):
        return []
    return data


def mark_lost_objects(survey: Survey) -> None:
    """Mark as unsure each role that rests on a title alone, in a column that could be an object."""
    data = open_grid(survey)
    if not data or survey.flags.keys() & {"object_column", "choice_column", "question"}:
        return
    for column in survey.draft.columns[1:]:
        if column.reason in (BY_TITLE, NAMES_AGENTS) and may_be_rated(survey, column, data):
            column.is_unsure = True
