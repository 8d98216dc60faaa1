"""Solving and planning for somebody who knows of no time budget, and must always get an answer.

The exact search on whole assignments gets a short while. If it ends with no answer, a lottery near
the rule is found in its place, and its certificate says how near.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from checkers import Instance, Record
from csr_exact.api.advice import advice
from csr_exact.api.hidden_names import HiddenNames, hide_names
from csr_exact.api.lotteries import plan_draw
from csr_exact.api.solving import solve
from csr_exact.budget import UndecidedError
from csr_exact.certificates import record_of
from csr_exact.lotteries.draw import Plan
from csr_exact.messages import outcomes
from csr_exact.messages import page as texts
from csr_exact.messages.message import Message, as_message
from csr_exact.messages.remedies import setting_remedy
from csr_exact.rule.eating import Progress
from csr_exact.rule.solver import Solution
from csr_exact.views.naming import subject
from csr_exact.views.proof import cautions_of, profile_of

WITHIN = "0.01"
EXACT_SECONDS = 10
NEAR_SECONDS = 60
PATIENCE = 8  # how many times as long a patient search may take
ADVICE_SECONDS = 5
# By the code of a piece of advice, the switch that it is about.
_SWITCHES = {
    outcomes.MORE_AGENTS_COULD_BE_PLACED.code: "place_most",
    outcomes.MORE_SEATS_COULD_BE_FILLED.code: "place_most",
    outcomes.PLACING_UNDECIDED.code: "place_most",
    outcomes.EX_POST_CHANGES.code: "ex_post",
    outcomes.EX_POST_CHANGES_NOTHING.code: "ex_post",
    outcomes.EX_POST_UNDECIDED.code: "ex_post",
}
_Found = TypeVar("_Found")


class HiddenPlan(NamedTuple):
    """A plan, each name's code if names are hidden, and what the organiser should know."""

    plan: Plan
    codes: dict[str, str]
    notes: list[Message]


def exact_or_near(search: Callable[..., _Found], is_hard: bool, *, patient: bool = False) -> _Found:
    """Call `search` with the keywords `budget` and `within`.

    Args:
        search: Such as `solve`, with its other arguments given.
        is_hard: Whether the rule runs on whole assignments. If not, it gets the usual budget.
        patient: Give both searches much longer.
    """
    factor = PATIENCE if patient else 1
    try:
        return search(budget=EXACT_SECONDS * factor if is_hard else None)
    except UndecidedError:
        return search(budget=NEAR_SECONDS * factor, within=WITHIN)


def solve_or_come_near(
    instance: Instance, *, place_most: bool, patient: bool, progress: Progress | None = None
) -> Solution:
    def search(**limits: Any) -> Solution:
        return solve(instance, place_most=place_most, progress=progress, **limits)

    return exact_or_near(search, instance.ex_post, patient=patient)


def _advice_with_switches(result: Solution | Plan) -> list[Message]:
    notes = []
    for note in map(as_message, advice(result.verdict, budget=ADVICE_SECONDS)):
        if note.code in _SWITCHES and not note.remedies:
            note = note.with_remedies(setting_remedy(_SWITCHES[note.code], True))
        notes.append(note)
    return notes


def choices_to_offer(solution: Solution) -> list[Message]:
    """What the organiser may not expect of these chances, and what could be chosen instead."""
    record = record_of(solution.verdict)
    notes = cautions_of(record)
    if solution.shortfall:
        longer = setting_remedy("patient", True, texts.TO_SEARCH_LONGER())
        notes.insert(0, texts.WHY_NEAR().with_remedies(longer))
        # Only for the rule itself is it worked out how many more could be placed.
        has_unplaced = any(label.code == outcomes.OUTSIDE.code for label, _ in profile_of(record))
        if has_unplaced and record.fact("most-placed") is None:
            notes.append(texts.MAY_PLACE_MORE().with_remedies(setting_remedy("place_most", True)))
    return notes + _advice_with_switches(solution)


def plan_for(
    chances: Mapping[str, Any],
    record: Record,
    *,
    seed_from: Sequence[str],
    hide: bool,
    progress: Progress | None = None,
) -> HiddenPlan:
    """The plan for a verified certificate of chances.

    With `hide`, the chances are worked out again under the codes, so that nothing in the plan
    follows the order of the names.
    """
    instance = subject(record)
    source, codes, on_labels = hide_names(instance) if hide else HiddenNames(instance, {}, [])

    def search(**limits: Any) -> Plan:
        is_solved = not hide and "within" not in limits
        given = chances if is_solved else source
        return plan_draw(given, seed_from=seed_from, progress=progress, **limits)

    if hide and not record.holds("serial-rule"):
        plan = search(budget=NEAR_SECONDS, within=WITHIN)
    else:
        plan = exact_or_near(search, is_hard=False)
    notes = [as_message(note) for note in plan.subject.notes]
    if plan.worst_violation:
        notes += [
            note for note in _advice_with_switches(plan) if _SWITCHES.get(note.code) == "ex_post"
        ]
    return HiddenPlan(plan, codes, notes + on_labels)
