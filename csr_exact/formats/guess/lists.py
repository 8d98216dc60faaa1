"""A whole ranking in one cell, such as "Clay;Chess;Choir;", "a > b = c" or "a=>2,b=>1"."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import chain, pairwise

from csr_exact.formats.files.cells import Names
from csr_exact.formats.guess import titles
from csr_exact.formats.guess.column import Column, named
from csr_exact.formats.guess.survey import Survey, is_tick
from csr_exact.formats.read.rankings import split_list, unbracketed
from csr_exact.messages import reading_questions as texts
from csr_exact.messages.remedies import Blank
from csr_exact.options.changes import use

NO_NAMES = Names((), "object")


def reorders(cells: Iterable[str], mark: str) -> bool:
    """Whether two cells have the same parts in another order, as "a_b" and "b_a" have."""
    lists = {tuple(cell.replace(", ", ",").split(mark)) for cell in cells}
    return len({tuple(sorted(parts)) for parts in lists}) < len(lists)


def separator(column: Column, declared: Names) -> str | None:
    several = [unbracketed(cell) for cell in column.distinct if not declared.find(cell)]
    if marks := [m for m in (";", "->", "\u2192", ">", ",") if any(m in cell for cell in several)]:
        return marks[0]
    # Names have spaces too, so these separate only codes and objects that are declared.
    parts = [part for cell in several for part in cell.split()]
    is_name = declared.find if declared.declared else re.compile(r"\w*[0-9]|\w").fullmatch
    if len(parts) > len(several) and all(map(is_name, parts)):
        return " "
    if any("|" in cell for cell in several):
        return "|"
    return next((mark for mark in (*"_+/", " - ", *"- ") if reorders(several, mark)), None)


def pair_settings(column: Column, links: Iterable[str]) -> dict[str, str] | None:
    """The settings of the role pairs, if every cell is like "Clay=2;Chess=1"."""
    for link, mark in ((link, mark) for link in links for mark in ";,|"):
        parts = [part for cell in column.distinct for part in cell.split(mark) if part.strip()]
        pair = re.compile(rf"[^=]*[^\W\d][^=]*{link} ?-?[0-9.]* ?")
        if len(parts) > len(column.distinct) and all(map(pair.fullmatch, parts)):
            return {"separator": mark, "link": link}
    return None


def pair_columns(survey: Survey) -> list[Column]:
    if survey.shape == "pairs":
        return [c for c in survey.free if pair_settings(c, ("=>", "=", ":"))][:1]
    found = [c for c in survey.free if c.mentions(titles.ORDERED, titles.LISTED, titles.RATED)]
    found = [column for column in found if pair_settings(column, ("=>", "="))]
    return found if len(found) == 1 else []


def _lists(survey: Survey, column: Column) -> list[list[str]]:
    """Each cell's names, if the column holds lists whose names recur from row to row."""
    if (mark := separator(column, survey.declared)) is None:
        return []
    ties = (split_list(cell, mark, survey.declared) for cell in column.values[:500])
    lists = [[name for tie in own for name in tie] for own in ties]
    counts = Counter(name for names in lists for name in set(names))
    recurring = 2 * sum(n for n in counts.values() if n > 1) >= counts.total()
    decimals = all(re.fullmatch("-?[0-9]+(,[0-9]+)?", cell) for cell in column.values[:500])
    titled = column.mentions(titles.ORDERED, titles.LISTED)
    if titled and not (decimals and "values" in survey.flags):
        return lists
    return lists if recurring and not decimals and not column.titled(titles.METADATA) else []


def _is_ordered(column: Column, lists: list[list[str]]) -> bool:
    """Tick boxes are exported as lists too, but always in the order of the form."""
    pairs = list(dict.fromkeys(pair for names in lists for pair in pairwise(names)))[:500]
    places = [{name: n for n, name in enumerate(names)} for names in lists[:100]]
    varies = any(a in p and b in p and p[b] < p[a] for a, b in pairs for p in places)
    return varies or column.mentions(titles.ORDERED)


def _doubt_split_names(survey: Survey, column: Column, lists: list[list[str]]) -> None:
    """Two parts that never come apart are likely one name with a comma or a space in it."""
    draft = survey.draft
    mark = separator(column, NO_NAMES) or ""
    if survey.declared.declared or mark not in (",", " ", "_", "-"):
        return
    if mark != "," and 2 * sum(len(set(names)) < len(names) for names in lists) > len(lists):
        raise draft.stop(texts.NAME_ENDS().at(draft.where(column)), [column], ["list"])
    counts = Counter(name for names in lists for name in names)
    several = len(counts) > 2 and len(set(map(tuple, lists))) > 2
    for (a, b), count in Counter(chain.from_iterable(map(pairwise, lists))).items():
        often = several and count >= 3 and (" " in a + b or (mark != "," and a.isalpha()))
        if count == counts[a] == counts[b] and (often or (b[0].islower() and not a[0].islower())):
            question = texts.ONE_OR_TWO(name=a + mark.replace(",", ", ") + b)
            question = question.with_remedies(use("supplies", Blank("FILE"), texts.TO_DECLARE()))
            raise draft.stop(question.at(draft.where(column)), [column], ["list"])


def _doubt_order(survey: Survey, column: Column, lists: list[list[str]]) -> None:
    # A bar may mark a tie, unless everyone lists the same names.
    barred = separator(column, survey.declared) == "|" and len(set(map(frozenset, lists))) > 1
    if not survey.shape and (barred or not _is_ordered(column, lists)):
        question = texts.LIST_OR_TICKS().with_remedies(
            use("shape", "list", texts.IF_SO()), use("shape", "ticks", texts.IF_EQUALLY_GOOD())
        )
        survey.draft.ask(question.at(survey.draft.where(column)), [column], ("list", "ticks"))


def list_column(survey: Survey) -> list[Column]:
    """The one column of rankings; empty if the table has another shape."""
    free = [c for c in survey.free if not c.mentions(titles.AVOID, titles.REMARK)]
    tried = {column: _lists(survey, column) for column in free}
    lists = {column: found for column, found in tried.items() if found}
    if survey.declared.declared:
        lists = {c: own for c, own in lists.items() if any(map(survey.declared.find, own[0]))}
    columns = [c for c, found in lists.items() if _is_ordered(c, found)] or list(lists)
    columns = [c for c in columns if c.mentions(titles.ORDERED, titles.LISTED)] or columns
    if not columns:
        return free if survey.shape and len(free) == 1 else []
    if len(columns) > 1:
        question = texts.SEVERAL_LISTS(columns=named(columns))
        question = question.with_remedies(*survey.draft.each_as("choice", columns))
        raise survey.draft.stop(question, columns, ("list", "ticks"))
    _doubt_order(survey, columns[0], lists[columns[0]])
    _doubt_split_names(survey, columns[0], lists[columns[0]])
    return columns


def list_before_grid(survey: Survey) -> list[Column]:
    """A ranking in one cell goes before a grid, unless several columns hold ranks."""
    ranked = [
        c for c in survey.free if survey.mostly_values(c) and not all(map(is_tick, c.distinct))
    ]
    plain = [column for column in ranked if not column.titled(titles.METADATA)]
    titled = any(c.mentions(titles.ORDERED) for c in survey.free if c not in ranked)
    first = len(plain) < 2 or (titled and not any(column.question for column in plain))
    return list_column(survey) if first else []
