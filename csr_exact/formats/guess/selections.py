"""Results that name no object, because there is only one: the tables that panel tools publish.

These are the selected members, `id,selected`, `id,probability`, and numbered lists of panels.
"""

import re

from checkers import Instance
from csr_exact.formats.files.cells import Names
from csr_exact.formats.guess.column import AGREED, Column
from csr_exact.formats.guess.draft import Draft
from csr_exact.formats.guess.survey import is_tick
from csr_exact.formats.read.results import only_object
from csr_exact.messages import results as texts
from csr_exact.messages.remedies import Blank, setting_remedy

_RESULT = re.compile(
    r"(is )?(selected|chosen|seated|drawn|member|on (the )?panel|selection|result|p|prob)"
    r"|.*\b(probabilit(y|ies)|chances?)\b.*"
)
_NUMBER = re.compile(
    r"(panel|committee|outcome|assignment|draw|ticket|lottery)( (id|no|number|index))?"
    r"|number|no|index|"
)
_WEIGHT = ("weight", "probability", "prob", "p", "chance")


def _lists_agents(column: Column, agents: Names) -> bool:
    """Whether most of the column's cells are an agent, or start a list of agents."""
    firsts = [re.split("[|;,]", cell)[0].strip(" []'") for cell in column.distinct]
    known = [first for first in firsts if agents.find(first) or agents.find(first.split(" ")[0])]
    return 2 * len(known) > len(firsts)


def _is_numbering(column: Column) -> bool:
    return column.titled(_NUMBER) and all(c.removesuffix(".0").isdigit() for c in column.distinct)


def _numbers_first(columns: list[Column]) -> list[Column]:
    """`id,panel` is a numbered list too, unless it could say with 0 and 1 who is selected."""
    if len(columns) != 2 or not _is_numbering(columns[1]) or columns[1].is_key:
        return columns
    members, numbers = columns
    could_be_ticks = {cell.removesuffix(".0") for cell in numbers.distinct} <= {"0", "1"}
    if members.is_key and could_be_ticks:
        return columns
    return [numbers, members]


def resolve_list_of_panels(draft: Draft, instance: Instance, agents: Names) -> bool:
    """Give the roles of a list of panels, each with a number or a weight. False if it is none."""
    item = only_object(instance)
    first, *others = _numbers_first(draft.columns)
    is_numbered = _is_numbering(first)
    weights = [column for column in draft.columns if column.titled(_WEIGHT)]
    members = [c for c in others if c not in weights and _lists_agents(c, agents)]
    if item is None or not members or len(weights) > 1 or not (is_numbered or first in weights):
        return False

    # One panel whose members are numbered has a single name in each row, and each number once.
    has_row_for_each_panel = len(members) == len(others) - len(set(weights) - {first}) and (
        len(members) > 1 or members[0].share(agents) < 0.5
    )
    if has_row_for_each_panel:
        draft.give(members, "members", AGREED, object=item)
    elif is_numbered and not first.is_key and len(members) == 1:
        draft.give(members, "agent", AGREED)
    else:
        return False
    draft.give(weights, "weight", AGREED)
    if is_numbered:
        draft.give([first], "outcome", AGREED)
    return True


def names_no_object(draft: Draft, instance: Instance) -> bool:
    """Whether the instance has one object, and no title or cell of the table names it."""
    item = only_object(instance)
    if item is None or draft.having("object", "chance", "members"):
        return False
    name = Names([item], "object")
    for column in draft.undecided:
        if name.find(column.title) or column.share(name) > 0:
            return False
    return True


def resolve_selection(draft: Draft, instance: Instance) -> None:
    """Find the column that says who was selected. With none, all who are listed were."""
    if draft.having("probability"):
        return
    remedy = setting_remedy("result_column", Blank("probability=TITLE"))
    marks = [column for column in draft.undecided if column.titled(_RESULT)]
    if len(marks) > 1:
        titles = [column.title for column in marks]
        raise draft.stop(texts.SEVERAL_MARKS(columns=titles).with_remedies(remedy))
    if marks:
        draft.give(marks, "probability", AGREED)
        return

    seats = sum(supply for supply in instance.supplies if supply is not None)
    if draft.size <= seats:
        return
    # A few members too many is a fault of the panel. The whole pool, the rest of the pool, or a
    # list with a column of ticks is more likely another kind of table.
    pool = len(instance.agents)
    has_ticks = any(c.values and all(map(is_tick, c.values)) for c in draft.undecided)
    if has_ticks or draft.size in (pool, pool - seats) or draft.size > 2 * seats:
        doubt = texts.WHO_IS_SELECTED(listed=draft.size, seats=seats)
        raise draft.stop(doubt.with_remedies(remedy))
