"""The settings of the columns that the user names for special cases. No such role is guessed."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from checkers.core.errors import fold
from csr_exact.formats.files.cells import NO, Names, is_numeric, likeness, words
from csr_exact.formats.guess import titles
from csr_exact.formats.guess.column import BY_FLAG, Column, joined_rows
from csr_exact.formats.guess.draft import Draft, each
from csr_exact.formats.guess.survey import NOT_GIVEN, Survey
from csr_exact.formats.read.partners import Partners, split_names
from csr_exact.formats.recipe import uses_of

IN_SUPPLIES = ("fixed", "cost")  # their flags may name a column of the supplies instead
NOTHING = (*NOT_GIVEN, *(word for word in NO if word[1:]), "na", "nobody", "noone", "--")
NO_ADDRESS = (*NOTHING, "unknown", "notknown", "notgiven", "notapplicable", "tbc", "tbd", "n.a.")
_NO_NAMES = Names((), "agent")
_LOW_END = re.compile(r"\b(from|lowest|youngest)\b")
_HIGH_END = re.compile(r"(?<!open )\b(to|highest|oldest)\b")


class NamesOrLabels(NamedTuple):
    are_names: bool
    is_unsure: bool


def keys_with_role(entries: Mapping[str, object], role: str) -> list[str]:
    return [key for key, e in entries.items() if any(u.get("role") == role for u in uses_of(e))]


def _note_blanks(column: Column, role: str, known: Names, blanks: tuple[str, ...]) -> None:
    """Write down the words by which the column says nothing."""
    none = sorted(str(v) for v in column.distinct if fold(v) in blanks and not known.find(v))
    if none:
        column.use(role).setdefault("none", none)


def _row_names(draft: Draft) -> list[str]:
    names = joined_rows(draft.having("agent"))
    return names or [str(count) for count in range(1, draft.size + 1)]


def partners_in(tables: list[Draft]) -> Partners:
    """Everyone in these tables, with their cells in unused columns that tell all apart."""
    persons: dict[str, list[str]] = {}
    spelt: dict[str, str] = {}
    for table in tables:
        names = [spelt.setdefault(likeness(name), name) for name in _row_names(table)]
        for name in names:
            persons.setdefault(name, [])
        for column in table.columns:
            is_unused = not column.uses or column.has("ignore", "metadata")
            if not is_unused or column.mentions(titles.PARTNER):
                continue
            cells = {name: cell for name, cell in zip(names, column.cells, strict=True) if cell}
            if 2 * len(cells) > len(set(names)) and len(set(cells.values())) == len(cells):
                for name, cell in cells.items():
                    persons[name].append(cell)
    return Partners(persons)


def _holders(draft: Draft, column: Column) -> dict[str, set[str]]:
    """Who has each value of the column. All are given by their likeness."""
    holders: dict[str, set[str]] = {}
    for cell, name in zip(column.cells, _row_names(draft), strict=True):
        holders.setdefault(likeness(cell), set()).add(likeness(name))
    return holders


def _by_whole_names(
    draft: Draft, column: Column, values: set[str], persons: Names
) -> NamesOrLabels | None:
    """Whether the values are whole names, and not labels; None if few of them could be."""
    holders = _holders(draft, column)
    naming = [v for v in values if any(persons.find(p.strip()) for p in (v, *re.split("[|;,]", v)))]
    if 2 * len(naming) <= len(values):
        return None
    # A label that only one agent has would mean nothing, so it is likelier another's name.
    others = [value for value in naming if likeness(value) not in holders[likeness(value)]]
    lone = [value for value in others if len(holders[likeness(value)]) == 1]
    are_names = 2 * len(lone) > len(naming)
    # Small numbers are agents' names by chance, and words are not.
    if column.any_number:
        return NamesOrLabels(are_names, is_unsure=are_names)
    return NamesOrLabels(are_names, is_unsure=bool(others) and not are_names)


def _by_other_names(
    draft: Draft, column: Column, values: set[str], partners: Partners
) -> NamesOrLabels:
    """Whether the values are first names or numbers of other people, and not labels."""
    holders = _holders(draft, column)
    naming = []
    for value in values:
        meant = {likeness(p) for part in split_names(value) for p in partners.candidates(part)}
        if meant - holders[likeness(value)]:
            naming.append(value)
    if 2 * len(naming) <= len(values):
        # Two who both name a Ben must not be joined in silence, without Ben.
        return NamesOrLabels(
            False, is_unsure=not column.any_number and 3 * len(naming) > len(values)
        )
    if not any(map(is_numeric, values)):
        return NamesOrLabels(True, is_unsure=False)
    # The numbers of families fall among the numbers of rows, but each is shared.
    is_lone = 2 * sum(len(holders[likeness(value)]) == 1 for value in naming) > len(naming)
    if is_lone and column.mentions(titles.PARTNER):
        return NamesOrLabels(True, is_unsure=False)
    return NamesOrLabels(False, is_unsure=is_lone)


def holds_names(draft: Draft, column: Column, role: str, partners: Partners) -> NamesOrLabels:
    """Whether a column of those who go together or apart names people."""
    values = {v for v in column.distinct if fold(v) not in NOTHING or partners.names.find(v)}
    values.difference_update(column.use(role).get("none", ()))
    whole = _by_whole_names(draft, column, values, partners.names)
    return whole or _by_other_names(draft, column, values, partners)


def _resolve_sets(draft: Draft, column: Column, role: str, partners: Partners) -> None:
    _note_blanks(column, role, partners.names, NOTHING)
    if "names" not in column.use(role):
        are_names, column.is_unsure = holds_names(draft, column, role, partners)
        if are_names:
            column.use(role)["names"] = True


def slot_in_title(survey: Survey, column: Column) -> str | None:
    """The one slot of the preferences that the column's title names."""
    slots = {own["slot"] for c in survey.draft.columns for own in c.uses if "slot" in own}
    for days in survey.draft.having("slot"):
        slots |= days.distinct if column not in survey.draft.columns else set()
    found = [slot for slot in slots if f" {words(slot)} " in f" {column.said} "]
    return str(found[0]) if len(found) == 1 else None


def resolve_cases(survey: Survey, draft: Draft, objects: Names) -> None:
    """Fill in the settings of the special cases in a table about the agents."""
    for column in draft.to_complete("fixed"):
        _note_blanks(column, "fixed", objects, (*NOTHING, "0", "n"))
        if slot := slot_in_title(survey, column):
            column.use("fixed").setdefault("slot", slot)
    for column in draft.to_complete("household"):
        _note_blanks(column, "household", _NO_NAMES, NO_ADDRESS)
    for role in ("together", "apart"):
        for column in draft.to_complete(role):
            tables = list(dict.fromkeys([survey.draft, draft]))
            _resolve_sets(draft, column, role, partners_in(tables))


def entry_role(column: Column) -> str:
    """Whether a column of the supplies gives a whole range, or only one of its ends."""
    low = column.mentions(titles.MINIMUM, _LOW_END)
    high = column.mentions(titles.MAXIMUM, _HIGH_END)
    if low == high or not column.any_number:
        return "only-for"
    return "only-from" if low else "only-to"


def speaks_of(column: Column, title: str) -> bool:
    """Whether a column of the supplies is about the agents' column with this title."""
    stems = {word.removesuffix("s") for word in words(title).split()} - {"group", "your"}
    own = {word.removesuffix("s") for word in column.said.split()}
    return bool((stems or {"group"}) & own)


def _resolve_entry(draft: Draft, title: str, *, has_several: bool) -> None:
    """The columns that say who may come, by the agents' column of this title."""
    for column in draft.to_complete("only-for", "only-from", "only-to"):
        if speaks_of(column, title):
            column.uses[-1].setdefault("column", title)
    free = [c for c in draft.columns if not c.uses or (c.is_unsure and c.has("ignore"))]
    found = [column for column in free if speaks_of(column, title)]
    if not found and not has_several:
        found = [column for column in free if column.mentions(titles.OPEN_TO)]
    for column in found:
        column.uses = []
        column.is_unsure = False
        reason = f"its title speaks of {title}"
        draft.give([column], entry_role(column), reason, column=has_several and title)


def resolve_supplies(draft: Draft, traits: list[str]) -> None:
    """Find the columns of the supplies that special cases are about.

    `traits` are the titles of the agents' columns that decide who may come.
    """
    for role in IN_SUPPLIES:
        wanted = {words(str(title)) for title in each(draft.flags.get(f"{role}_column"))}
        draft.give([c for c in draft.undecided if c.said in wanted], role, BY_FLAG)
    for role in ("fixed", "forbidden"):
        for column in draft.to_complete(role):
            _note_blanks(column, role, _NO_NAMES, NOTHING)
    has_several = len(traits) > 1
    if not has_several and draft.having("only-for", "only-from", "only-to"):
        return
    for title in traits:
        _resolve_entry(draft, title, has_several=has_several)
