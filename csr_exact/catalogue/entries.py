"""The one catalogue of mechanisms. Each says what it honours, and refuses the rest by name."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import permutations
from random import Random

from checkers import InputError, Instance
from checkers.audits.objectives import Ranks
from checkers.core.errors import LimitError
from checkers.integer.assignments import Assignment
from checkers.lotteries.conditions import PLACING
from checkers.model.allocation import Allocation, read_allocation
from checkers.model.feasibility import row_slacks, violations
from checkers.theorems import mechanisms as defined
from csr_exact.budget import Budget, TimeBudget
from csr_exact.catalogue import queues
from csr_exact.catalogue.nested_picking import NestedPicking
from csr_exact.catalogue.orders import listed_order, random_order
from csr_exact.catalogue.outcome import MechanismResult, average
from csr_exact.catalogue.picking import picker_for
from csr_exact.catalogue.refusals import NotHonouredError, refuse_averages, refuse_keys
from csr_exact.generators import mechanisms as of_the_rule
from csr_exact.integer.cell_program import CellProgram
from csr_exact.messages import mechanisms as texts
from csr_exact.messages.message import message_of
from csr_exact.messages.names import unknown_name

# Up to so many agents, every order is tried.
_ORDERED_AGENTS = 6
# An estimate has as many draws as make so many turns of an agent, within the limits below.
_QUICK_TURNS = 500_000
_SLOW_TURNS = 40_000
_FEWEST_SAMPLES = 20
_USUAL_SAMPLES = 20_000
_MOST_SAMPLES = 1_000_000


@dataclass(frozen=True)
class RunSettings:
    name: str
    seed: str
    samples: int | None  # if given, the chances are estimated even where they could be exact
    budget: TimeBudget
    exact_only: bool = False  # raise `LimitError` rather than estimate


_Found = Allocation | list[Assignment]  # exact chances, or draws


@dataclass(frozen=True)
class CatalogueEntry:
    """One mechanism.

    Attributes:
        name: As the commands name it.
        label: What a committee would call it.
        how: How it works, in a sentence.
        honours: Which constraints it can keep.
        uses_priorities: Whether "priorities" and "lottery_order" matter to it.
    """

    name: str
    label: str
    how: str
    honours: str
    find: Callable[[Instance, RunSettings], _Found]
    uses_priorities: bool = False


def _numbered(instance: Instance, named: defined.Named) -> Allocation:
    return read_allocation(instance, {"allocation": named})


def _sample(
    instance: Instance,
    settings: RunSettings,
    turns: int,
    one_draw: Callable[[Sequence[int], Random], Assignment],
) -> list[Assignment]:
    if settings.exact_only:
        raise LimitError(texts.NOT_EXACT(name=settings.name))
    # The count follows from the instance, and not from the clock, so that a seed can be replayed.
    usual = min(max(turns // sum(instance.demands), _FEWEST_SAMPLES), _USUAL_SAMPLES)
    samples = settings.samples or usual
    random = Random(f"mechanism/{settings.seed}")
    draws = []
    for count in range(samples):
        settings.budget.check()
        settings.budget.report(count / samples)
        draws.append(one_draw(random_order(instance, random), random))
    return draws


def _by_definition(
    instance: Instance, mechanism: Callable[[Instance], defined.Named]
) -> Allocation | None:
    """The exact chances, if the instance is small enough for the verifier's own definition."""
    refuse_averages(instance)
    if len(instance.agents) <= defined.PRIORITY_AGENTS:
        try:
            return _numbered(instance, mechanism(instance))
        except LimitError:
            return None
        except InputError:
            raise NotHonouredError(texts.NO_ASSIGNMENT()) from None
    return None


def _random_priority(instance: Instance, settings: RunSettings) -> _Found:
    if settings.samples is None and (exact := _by_definition(instance, defined.random_priority)):
        return exact
    picker = picker_for(instance, settings.budget)
    turns = _SLOW_TURNS if isinstance(picker, NestedPicking) else _QUICK_TURNS
    return _sample(instance, settings, turns, lambda order, _: picker(order))


def _serial_dictatorship(instance: Instance, settings: RunSettings) -> _Found:
    if exact := _by_definition(instance, defined.serial_dictatorship):
        return exact
    return average([picker_for(instance, settings.budget)(listed_order(instance))])


def _by_queues(
    market_of: Callable[[Instance], queues.DrawnMarket],
    run: Callable[[queues.DrawnMarket], Assignment],
) -> Callable[[Instance, RunSettings], _Found]:
    def find(instance: Instance, settings: RunSettings) -> _Found:
        market = market_of(instance)
        agents = range(len(instance.agents))

        def one_draw(order: Sequence[int], random: Random) -> Assignment:
            market.draw(order, random)
            return run(market)

        if not market.has_tied_lists:
            unused = Random(0)
            if not market.has_level_applicants:
                return average([one_draw(agents, unused)])
            is_cheap = len(agents) <= _ORDERED_AGENTS and "speeds" not in instance.extensions
            if is_cheap and settings.samples is None:
                return average([one_draw(order, unused) for order in permutations(agents)])
        return _sample(instance, settings, _SLOW_TURNS, one_draw)

    return find


def _least_rank_sum(instance: Instance, settings: RunSettings) -> _Found:
    # It places as many as possible in any case.
    if set(instance.on_average) != {PLACING}:
        refuse_averages(instance)
    refuse_keys(instance, "tiers", "speeds")
    ranks = Ranks(instance)
    # To leave one more unplaced must cost more than any ranks could save.
    penalty = sum(instance.demands) * (max(map(len, instance.listed)) + 2) * 2

    def cost(agent: int, item: int) -> int:
        return ranks.rank(agent, item) + penalty * ranks.unplaced(agent, item)

    best = CellProgram(instance, settings.budget).cheapest_assignment(cost)
    if best is None:
        raise NotHonouredError(texts.NO_ASSIGNMENT())
    return best


def _serial_rule(instance: Instance, settings: RunSettings) -> _Found:
    if not instance.ex_post:
        return _numbered(instance, of_the_rule.serial_rule(instance))
    from csr_exact.integer.rule import find_ex_post_outcome

    return read_allocation(instance, find_ex_post_outcome(instance, settings.budget))


def _extended_ps(instance: Instance, _settings: RunSettings) -> _Found:
    return _numbered(instance, of_the_rule.extended_ps(instance))


def _equal_division(instance: Instance, _settings: RunSettings) -> _Found:
    refuse_keys(instance, "permitted", "ex_post")
    return _numbered(instance, defined.equal_division(instance))


_PICKING = (
    "any ceilings, with strict lists and an outside option; otherwise floors and ceilings that "
    "nest, at a demand of 1; on a few agents, any constraints"
)
_NESTED_CEILINGS = "ceilings that nest, forbidden objects and priorities"
_ENTRIES = (
    CatalogueEntry(
        "serial-rule",
        "The Constrained Serial Rule",
        "Everyone collects chances of the best open choice, at the same pace.",
        "any constraints",
        _serial_rule,
    ),
    CatalogueEntry(
        "extended-ps",
        "Probabilistic serial",
        "The same without quotas, worked out by maximum flows.",
        "the supplies alone",
        _extended_ps,
    ),
    CatalogueEntry(
        "random-priority",
        "A random order",
        "People are put in a random order, and each takes the best choice that is left.",
        _PICKING,
        _random_priority,
    ),
    CatalogueEntry(
        "serial-dictatorship",
        "First come, first served",
        "In the order in which people are listed, each takes the best choice that is left.",
        _PICKING,
        _serial_dictatorship,
    ),
    CatalogueEntry(
        "deferred-acceptance",
        "Deferred acceptance",
        "People apply in the order of their choices, and a seat is held only until somebody with a "
        "higher priority applies.",
        _NESTED_CEILINGS,
        _by_queues(queues.DrawnMarket, queues.deferred_acceptance),
        uses_priorities=True,
    ),
    CatalogueEntry(
        "boston",
        "First choices first (Boston)",
        "Seats go for good to first choices, by priority; what is left goes to second choices.",
        f"{_NESTED_CEILINGS}, at a demand of 1",
        _by_queues(queues.BostonMarket, queues.boston),
        uses_priorities=True,
    ),
    CatalogueEntry(
        "top-trading-cycles",
        "Top trading cycles",
        "People trade the seats that they own, or at which they have the highest priority.",
        "the supplies, forbidden objects, endowments and priorities, at a demand of 1",
        _by_queues(queues.TradingMarket, queues.top_trading_cycles),
        uses_priorities=True,
    ),
    CatalogueEntry(
        "least-rank-sum",
        "Least sum of ranks",
        "One list that places as many as possible, and then makes the sum of the ranks least.",
        "any constraints, but no bounds on average, tiers or speeds",
        _least_rank_sum,
    ),
    CatalogueEntry(
        "equal-division",
        "Equal shares",
        "Everyone takes the best from an equal share of all the seats.",
        "the supplies, and whatever else it happens to meet",
        _equal_division,
    ),
)
CATALOGUE = {entry.name: entry for entry in _ENTRIES}


def entry_named(name: str) -> CatalogueEntry:
    if name not in CATALOGUE:
        fault = unknown_name("mechanism", name, CATALOGUE)
        raise InputError(texts.UNKNOWN(fault=fault, known=list(CATALOGUE)))
    return CATALOGUE[name]


def _check_feasible(instance: Instance, chances: Allocation) -> None:
    # The weights on a permitted list are not known here, and whoever honours one has checked it.
    if instance.permitted:
        return
    for fault in violations(instance, chances, row_slacks(instance, chances)):
        raise NotHonouredError(texts.BREAKS(fault=fault.description))


def run_mechanism(
    name: str,
    instance: Instance,
    *,
    seed: int | str = 0,
    samples: int | None = None,
    budget: Budget = None,
    exact_only: bool = False,
) -> MechanismResult:
    """The mechanism's chances: exact where that is cheap, and otherwise estimated from the seed.

    Raises `NotHonouredError` if it cannot honour the instance.
    """
    entry = entry_named(name)
    if samples is not None and not (type(samples) is int and 2 <= samples <= _MOST_SAMPLES):
        raise InputError(texts.BAD_SAMPLES(most=_MOST_SAMPLES))
    settings = RunSettings(name, str(seed), samples, TimeBudget.of(budget), exact_only)
    try:
        found = entry.find(instance, settings)
        if isinstance(found, Allocation):
            result = MechanismResult(name, instance, found)
        else:
            result = MechanismResult(name, instance, average(found), tuple(found), str(seed))
        _check_feasible(instance, result.chances)
    except NotHonouredError as error:
        raise NotHonouredError(texts.REFUSED(name=name, reason=message_of(error))) from None
    return result


def exact_outcome(name: str, instance: Instance) -> defined.Named:
    """The exact chances by name. Raises `LimitError` where they would have to be estimated."""
    return run_mechanism(name, instance, exact_only=True).allocation
