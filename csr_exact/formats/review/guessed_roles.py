"""Doubts about roles that are marked as a guess, and about how sets of people are read."""

from collections.abc import Iterator

from checkers.core.errors import fold
from csr_exact.formats.guess import cases
from csr_exact.formats.guess.column import Column, named
from csr_exact.formats.guess.draft import Draft
from csr_exact.formats.guess.survey import is_tick
from csr_exact.formats.review.evidence import RecipeTables
from csr_exact.messages import reading_recipes
from csr_exact.messages import reading_review as texts
from csr_exact.messages.doubts import Doubt
from csr_exact.messages.message import Message
from csr_exact.messages.remedies import Remedy

_SETS = ("together", "apart")


def _with_settings(
    table: Draft, column: Column, role: str, purpose: Message, **new: object
) -> Remedy:
    settings = {key: value for key, value in column.use(role).items() if key != "role"}
    return Remedy((table.change(role, [column], **(settings | new)),), purpose)


def _confirmation(table: Draft, column: Column) -> Remedy:
    role = column.uses[0]["role"]
    columns = table.having(role) if role in ("agent", "choice", "rating") else [column]
    return table.remedy(role, columns, texts.TO_CONFIRM())


def _names_or_labels(table: Draft, column: Column, role: str) -> Doubt:
    text = texts.READ_AS_NAMES if column.use(role).get("names") else texts.READ_AS_LABELS
    doubt = text(column=str(column)).with_remedies(
        _with_settings(table, column, role, texts.IF_NAMES(), names=True),
        _with_settings(table, column, role, texts.IF_LABELS(), names=False),
    )
    return table.doubt(doubt, [column], [role], table.key(column))


def _marked(evidence: RecipeTables, table: Draft, column: Column) -> Doubt:
    role = column.uses[0]["role"]
    if role in _SETS:
        return _names_or_labels(table, column, role)
    confirm = _confirmation(table, column)
    if role == "leave-out" and table.kind == "supplies":
        keep = table.remedy("ignore", [column], texts.IF_ON_OFFER())
        text = texts.WITHDRAWN(column=str(column)).with_remedies(keep, confirm)
    elif column not in evidence.grid and evidence.fits_grid(table, column):
        purpose = texts.IF_ONE_MORE_OBJECT(columns=[str(column)])
        as_object = table.remedy("rating", sorted([*evidence.grid, column]), purpose)
        text = texts.LOST_OBJECT(column=str(column), role=role).with_remedies(as_object, confirm)
    else:
        ignore = table.remedy("ignore", [column], reading_recipes.IF_NO_MATTER())
        text = texts.MARKED(column=str(column), role=role).with_remedies(confirm, ignore)
    return table.doubt(text, [column], [role], table.key(column))


def doubt_marked_roles(evidence: RecipeTables, table: Draft) -> Iterator[Doubt]:
    """A doubt for each role that ends in a question mark, other than "ignore?"."""
    marked = [c for c in table.columns if c.is_unsure and not c.has("ignore")]
    levels = [column for column in marked if column.has("priority")]
    if len(levels) > 1:
        marked = [column for column in marked if column not in levels]
        confirm = table.remedy("priority", levels, texts.TO_CONFIRM())
        text = texts.LEVELS(columns=named(levels)).with_remedies(confirm)
        yield table.doubt(text, levels, ("priority", "ignore"))
    for column in marked:
        role = column.uses[0]["role"]
        # A word that may mean no set has a doubt of its own, and was the reason for the mark.
        if role not in _SETS or not _placeholders(column, role):
            yield _marked(evidence, table, column)


def _placeholders(column: Column, role: str) -> list[str]:
    """The values that several have, and that likely mean no set at all."""
    own = column.use(role)
    none = set(map(fold, own.get("none", ())))
    values = sorted(value for value in column.distinct if fold(value) not in none)
    if role == "household":
        return [value for value in values if fold(value) in cases.NO_ADDRESS]
    if own.get("names"):
        return []
    return [
        value
        for value in values
        if value == "0" or fold(value) in cases.NOTHING or (is_tick(value) and len(values) < 3)
    ]


def doubt_sets(evidence: RecipeTables, table: Draft) -> Iterator[Doubt]:
    """Names that are read as labels, and words for nobody that are read as a set."""
    for role in (*_SETS, "household"):
        for column in table.having(role):
            own = column.use(role)
            is_unsaid = role in _SETS and "names" not in own and not column.is_unsure
            if is_unsaid and cases.holds_names(table, column, role, evidence.partners).are_names:
                yield _names_or_labels(table, column, role)
            if odd := _placeholders(column, role):
                none = [*own.get("none", ()), *map(str, odd)]
                text = texts.ODD_SET(cell=odd[0], column=str(column), role=role)
                if role == "household":
                    text = texts.ODD_HOUSEHOLD(cell=odd[0], column=str(column))
                purpose = texts.IF_NO_SET(cell=odd[0])
                remedy = _with_settings(table, column, role, purpose, none=none)
                yield table.doubt(text.with_remedies(remedy), [column], [role], table.key(column))
