"""Find the agents in a roster, and in a short list of those who are already placed."""

from itertools import pairwise

from csr_exact.formats.files.cells import Names, likeness
from csr_exact.formats.guess import agents, cases, facts
from csr_exact.formats.guess.column import AGREED, BY_FLAG, Column, joined_rows
from csr_exact.formats.guess.draft import Draft
from csr_exact.formats.guess.survey import Survey
from csr_exact.messages import reading_questions as texts


def _columns_of_names(survey: Survey, table: Draft) -> list[Column]:
    """The columns that hold the most names of the preferences; none, if none holds any."""
    names = set(map(likeness, joined_rows(survey.agent)))

    def merit(columns: list[Column]) -> tuple[int, bool]:
        # Numbers match by chance, so among equals the same title goes first.
        hits = len(names & set(map(likeness, joined_rows(columns))))
        return hits, [c.said for c in columns] == [c.said for c in survey.agent]

    options = [[column] for column in table.columns] + [agents.name_parts(table.columns)]
    best = max(options, key=merit)
    if not merit(best)[0]:
        # A name in two parts, under any titles and in either order.
        pairs = [list(pair) for pair in pairwise(table.columns)]
        best = max([best, *pairs, *(pair[::-1] for pair in pairs)], key=merit)
    return best if merit(best)[0] else []


def match_roster(survey: Survey, roster: Draft) -> None:
    """Give their role to the roster's columns that hold the agents' names."""
    if stated := roster.stated("agent"):
        roster.give(stated, "agent", BY_FLAG)
    if roster.having("agent"):
        return
    best = _columns_of_names(survey, roster)
    if not best:
        remedy = survey.draft.remedy("agent", [], texts.IF_OTHER_NAMES())
        raise roster.stop(texts.NO_NAMES_SHARED().with_remedies(remedy), roles=["agent"])
    for column in best:
        column.uses = []
    roster.give(best, "agent", "it has the names of the preferences")


def _resolve_seats(survey: Survey, draft: Draft, objects: Names) -> None:
    found = [column for column in draft.undecided if column.share(objects) > 0.5]
    if not found and len(draft.undecided) == 1:
        found = draft.undecided
    if not found:
        question = texts.NO_SEATS_COLUMN().with_remedies(*draft.each_as("fixed", draft.undecided))
        raise draft.stop(question, roles=["fixed"])
    if all(cases.slot_in_title(survey, column) for column in found):
        draft.give(found, "fixed", AGREED)
    else:
        draft.resolve("fixed", found)


def guess_placed(survey: Survey, draft: Draft) -> None:
    """A column of names and one of seats. Those on the list need not have answered."""
    objects = Names([*survey.declared.declared, *facts.object_names(survey)], "object")
    is_settled = draft.has_base or "header" in draft.flags
    if not is_settled and any(objects.find(column.title) for column in draft.columns[1:]):
        draft.recut(header=[], row_range=f"{draft.sheet.header_line}-")
    draft.obey_roles()
    if not draft.has_base and not draft.having("agent"):
        free = [column for column in draft.undecided if column.share(objects) <= 0.5]
        found = [c for c in _columns_of_names(survey, draft) if not c.uses]
        found = found or agents.name_parts(free) or agents.titled_agents(free)[:1] or free[:1]
        draft.give(found, "agent", AGREED)
    if not draft.has_base and not draft.having("fixed"):
        _resolve_seats(survey, draft, objects)
    cases.resolve_cases(survey, draft, objects)
