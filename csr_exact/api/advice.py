"""What an organiser should know before she settles on a run: what another flag would change."""

from checkers import Instance, Record, read_instance
from checkers.core.errors import LimitError
from checkers.model.facts import SUBMITTED
from csr_exact.api.results import verdict_on
from csr_exact.api.solving import solve
from csr_exact.budget import Budget, TimeBudget
from csr_exact.certificates import record_of
from csr_exact.messages import outcomes as texts
from csr_exact.placing import places_most, shortfall
from csr_exact.rule.solver import InfeasibleError
from csr_exact.views import alternatives

PLACING_SECONDS = 30
EX_POST_SECONDS = 5
EX_POST_AGENTS = 3_000  # past this, a search of a few seconds would be wasted
MOST_FOR_QUICK = 250  # agents


def _stage(budget: Budget, seconds: float) -> TimeBudget:
    """A few seconds for one search, but no more than the caller has left."""
    if isinstance(budget, TimeBudget):
        budget = budget.left
    return TimeBudget(seconds if budget is None else min(budget, seconds))


def _on_placing(record: Record, instance: Instance, budget: Budget) -> list[str]:
    if record.holds("most-placed"):
        return list(alternatives.most_placed_notes(record))
    # Seconds that were given for this search alone may be more than the usual few.
    limit = (
        TimeBudget(budget) if isinstance(budget, int | float) else _stage(budget, PLACING_SECONDS)
    )
    try:
        found = shortfall(instance, record.allocations[SUBMITTED], limit)
    except LimitError:
        return [texts.PLACING_UNDECIDED()]
    if found is None:
        return []
    return [alternatives.shortfall_note(instance, found.placed, found.most)]


def _on_ex_post(record: Record, instance: Instance, budget: Budget) -> list[str]:
    if "spread" not in record.evidence or not record.evidence["spread"].misses:
        return []
    if len(instance.agents) > EX_POST_AGENTS:
        return [texts.EX_POST_UNDECIDED()]
    try:
        whole = solve(
            read_instance(instance.source | {"ex_post": True}),
            place_most=places_most(instance),
            budget=_stage(budget, EX_POST_SECONDS),
        )
    except InfeasibleError:
        return [texts.NO_WHOLE_ASSIGNMENT()]
    except LimitError:
        return [texts.EX_POST_UNDECIDED()]
    return [alternatives.ex_post_note(record, record_of(whole.verdict))]


def advice(verdict: object, *, budget: Budget = None, quick: bool = False) -> list[str]:
    """Say if more people could be placed, and what `ex_post` would change if a quota can be missed.

    Args:
        verdict: A solution, lottery, plan or draw by the rule; or its `verdict`.
        budget: The seconds that each search may take.
        quick: Say nothing about more than 250 agents, where the searches take a while.

    Returns:
        Sentences for the organiser. If the most are placed on request, they say what that costs.

    >>> lists = {"x": ["a", "b"], "y": ["a"]}
    >>> form = {"objects": {"a": 1, "b": 1}, "outside": "none", "preferences": lists}
    >>> advice(solve(form).verdict)  # doctest: +ELLIPSIS
    ['On average 1.5 of 2 agents are placed above the outside option, but 2 could be, ...']
    """
    record = record_of(verdict_on(verdict))
    instance = record.instance
    if not record.holds("serial-rule") or instance is None:
        return []
    if quick and len(instance.agents) > MOST_FOR_QUICK:
        return []
    return _on_placing(record, instance, budget) + _on_ex_post(record, instance, budget)
