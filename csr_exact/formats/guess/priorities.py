"""Guess a table of priorities. Its agents and objects are known, so their names show its shape."""

import re

from csr_exact.formats.files.cells import Names, is_numeric
from csr_exact.formats.guess import lists, titles
from csr_exact.formats.guess.agents import name_parts
from csr_exact.formats.guess.column import AGREED, Column, named, rows_of
from csr_exact.formats.guess.draft import Draft
from csr_exact.formats.guess.queues import resolve_marks
from csr_exact.formats.read.supplies import owners_in
from csr_exact.messages import reading_questions as texts

_MARKS = (titles.RANKING, titles.PRIORITY, titles.LOTTERY, titles.MERIT)


def _mostly(texts: list[str], names: Names) -> bool:
    """Whether most of the texts are these names, or lists that begin with one."""
    firsts = (re.split("[|;,>=]", text)[0].strip(" []{}()'") for text in texts)
    found = (
        names.find(text) or names.find(first) for text, first in zip(texts, firsts, strict=True)
    )
    return 2 * sum(map(bool, found)) > len(texts)


def _rankers(draft: Draft, objects: Names, supplies: Draft | None) -> Names:
    """The objects; or, if the table names none, the owners in a column of the supplies."""
    texts = {t for c in draft.columns for t in (c.inner, *c.distinct) if not is_numeric(t)}
    if supplies is None or any(map(objects.find, texts)):
        return objects
    options = {
        column: Names((name for cell in column.distinct for name in owners_in(cell)), "owner")
        for column in supplies.columns
        if not column.uses or column.has("owner")
    }
    hits = {column: sum(bool(own.find(text)) for text in texts) for column, own in options.items()}
    if not any(hits.values()):
        return objects
    best = max(hits, key=hits.__getitem__)
    draft.part["owner"] = supplies.sheet.keys[best.index]
    if not best.has("owner"):
        supplies.give([best], "owner", "the priorities name its values")
    return options[best]


def _turn_upright(draft: Draft, agents: Names, rankers: Names) -> None:
    """Afterwards no title is an agent, and an object is a title only above numbers or labels."""
    first, *rest = draft.columns
    top = {"row_range": f"{draft.sheet.header_line}-"} if draft.sheet.header_line > 1 else {}
    headless = bool(rankers.find(first.title))
    lists_down = all(rankers.find(c.title) and _mostly(c.values, agents) for c in rest or [first])
    if first.share(rankers) > 0.5 and _mostly([c.title for c in rest if c.title], agents):
        draft.recut(**top, header=[] if headless else [first.position], transposed=not headless)
    elif lists_down and (headless or not all(column.all_numbers for column in rest)):
        draft.recut(**top, header=[] if headless else [first.position], transposed=True)


def _best(columns: list[Column], names: Names, word: re.Pattern[str]) -> list[Column]:
    """The column whose values are these names. Numbers match by chance, so a title goes first."""
    found = [column for column in columns if column.share(names) > 0.5]
    return sorted(found, key=lambda c: (c.any_number, not c.mentions(word)))[:1]


def _give_rankings(draft: Draft, agents: Names) -> bool:
    """Whether each row lists agents: in one cell, or in a series of columns."""
    found = [column for column in draft.undecided if _mostly(column.values, agents)]
    # A column of the series whose names are misspelt must be refused, and not passed over.
    series = [c for c in draft.undecided if c.stem in {other.stem for other in found}]
    if len(series) > 1 and len({column.stem for column in series}) == 1:
        found = series
    else:
        found = [c for c in found if c.share(agents) < 1 and lists.separator(c, agents)]
    for column in sorted(found, key=lambda column: column.ordinal or 0):
        separator = lists.separator(column, agents)
        draft.give([column], "ranking", AGREED, separator=separator, order=column.ordinal)
    return bool(found)


def _is_told(draft: Draft) -> bool:
    return "priorities_column" in draft.flags or bool(draft.plan.columns)


def _give_marks(draft: Draft, agents: Names) -> None:
    """Each row is about one agent. With no column of marks, the rows are in order."""
    free = draft.undecided
    told = draft.having("priority", "lottery")
    marks = [c for c in free if c.mentions(*_MARKS) and (c.any_number or not c.share(agents))]
    parts = name_parts(free)
    if not any(agents.find(" ".join(row)) for row in rows_of(parts)):
        parts = _best([c for c in free if c not in marks], agents, re.compile(titles.PEOPLE))
    draft.give([] if draft.having("agent") else parts, "agent", AGREED)
    if not (told and _is_told(draft)):
        for column in marks:
            role = "lottery" if column.mentions(titles.LOTTERY) else "priority"
            draft.give([column], role, AGREED)
    if not marks and not told:
        _give_rows_in_order(draft)


def _give_rows_in_order(draft: Draft) -> None:
    if numbers := [column for column in draft.undecided if column.mostly_numbers]:
        remedies = draft.each_as("priority", numbers)
        remedies.append(draft.remedy("ignore", numbers, texts.IF_ROWS_IN_ORDER()))
        question = texts.PRIORITIES_IN(columns=named(numbers)).with_remedies(*remedies)
        raise draft.stop(question, numbers, ("priority", "lottery", "ignore"))
    own = draft.having("agent")
    if len(own) == 1:
        own[0].uses = [{"role": "ranking"}]


def _mark_levels(draft: Draft) -> None:
    """That one priority breaks the ties of another is only a guess, unless the user names them."""
    marks = draft.to_complete("priority")
    if any("level" in column.use("priority") for column in marks) and not _is_told(draft):
        for column in marks:
            column.is_unsure = True


def _doubt_one_order(draft: Draft) -> None:
    """One order may hold at all objects; but a column of words may be objects that are misspelt."""
    scoped = draft.having("object") or any("object" in use for c in draft.columns for use in c.uses)
    worded = [c for c in draft.undecided if not c.all_numbers and not titles.is_extra(c.title)]
    if worded and not scoped:
        question = texts.NO_OBJECT_NAMES().with_remedies(
            draft.remedy("object", worded[:1], texts.IF_IT_HAS(column=str(worded[0]))),
            draft.remedy("ignore", worded, texts.IF_ONE_ORDER()),
        )
        draft.ask(question, worded[:1], ("object", "ignore"))


def guess_priorities(draft: Draft, agents: Names, objects: Names, supplies: Draft | None) -> None:
    if draft.has_base:
        resolve_marks(draft, objects, draft.obey_roles().get("priority", []))
        return
    rankers = _rankers(draft, objects, supplies)
    if not draft.flags.keys() & {"header", "transposed"}:
        _turn_upright(draft, agents, rankers)
    told = draft.obey_roles().get("priority", [])
    across = [column for column in draft.undecided if rankers.find(column.inner)]
    for column in across:
        draft.give(
            [column], "priority", "its title is an object", object=rankers.find(column.inner)
        )
    if not across and not draft.having("object"):
        draft.give(_best(draft.undecided, rankers, titles.THING), "object", AGREED)
    marked = draft.having("agent", "priority", "lottery")
    if not draft.having("ranking") and (marked or not _give_rankings(draft, agents)):
        _give_marks(draft, agents)
    if not draft.having("ranking") and not (
        draft.having("agent") and draft.having("priority", "lottery")
    ):
        question = texts.NO_ORDER().with_remedies(draft.remedy("object", []))
        raise draft.stop(question, roles=("object", "agent", "priority", "lottery", "ranking"))
    resolve_marks(draft, rankers, told)
    _doubt_one_order(draft)
    _mark_levels(draft)
