"""`compare`."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from checkers import InputError, Instance, read_instance
from checkers.core.errors import LimitError
from checkers.model.facts import SUBMITTED
from checkers.requirements import read_names
from csr_exact.api.auditing import audit
from csr_exact.api.inputs import instance_of, submitted_allocation, takes_tables
from csr_exact.api.solving import Within, command_budget, solve
from csr_exact.budget import Budget, TimeBudget
from csr_exact.catalogue.entries import CATALOGUE, entry_named, run_mechanism
from csr_exact.catalogue.refusals import NotHonouredError
from csr_exact.certificates import Json, record_of
from csr_exact.comparing.mechanisms import Basis, MechanismFigures, figures_of, figures_of_run
from csr_exact.comparing.misreports import find_misreports
from csr_exact.comparing.more_seats import find_more_seats
from csr_exact.comparing.trials import Solved
from csr_exact.formats.loading import Source
from csr_exact.messages import comparing as texts
from csr_exact.messages.message import about_option, message_of
from csr_exact.options.mechanisms import RULE
from csr_exact.placing import places_most, without_place_most
from csr_exact.rule.eating import Progress
from csr_exact.rule.solver import InfeasibleError
from csr_exact.views.compared import MechanismComparison

PLACE_MOST = "place-most"
OWN_LIST = "list"
_QUEUES = ("priorities", "lottery_order")


def _without(instance: Instance, keys: Iterable[str]) -> Instance:
    rest = {key: value for key, value in instance.source.items() if key not in keys}
    return instance if len(rest) == len(instance.source) else read_instance(rest)


class _Comparer:
    """The steps of one comparison, which share a budget."""

    def __init__(self, given: Instance, budget: TimeBudget, within: Within) -> None:
        self.budget = budget
        self.within = within
        self.shortfall = Fraction(0)  # the largest of all that were solved
        self.places_most = places_most(given)
        # Placing the most is a mechanism here, and so no condition on the others.
        self.instance = given
        if self.places_most:
            self.instance = read_instance(without_place_most(given.source))
        self.without_queues = _without(self.instance, _QUEUES)
        self.plain = self._solve(self.without_queues, budget, place_most=False)
        self._fullest: Solved | None = None

    def _solve(self, instance: Instance, budget: TimeBudget, *, place_most: bool) -> Solved:
        solution = solve(instance, place_most=place_most, within=self.within, budget=budget)
        self.shortfall = max(self.shortfall, solution.shortfall)
        return Solved(solution.instance, record_of(solution.verdict).allocations[SUBMITTED])

    def fullest(self, budget: TimeBudget) -> Solved:
        if self.instance.outside is None:
            return self.plain
        if self._fullest is None:
            self._fullest = self._solve(self.without_queues, budget, place_most=True)
        return self._fullest

    def as_asked(self) -> Solved:
        """The outcome that the instance asks for, which a change of it is measured against."""
        return self.fullest(self.budget) if self.places_most else self.plain

    def solve_changed(self, form: Json, budget: TimeBudget) -> Solved | None:
        budget.check()
        instance = read_instance(without_place_most(form))
        try:
            return self._solve(instance, budget, place_most=self.places_most)
        except InfeasibleError:
            return None

    def figures(
        self, name: str, seed: str, samples: int | None, budget: TimeBudget
    ) -> MechanismFigures:
        if name == RULE:
            return figures_of(name, texts.THE_RULE(), "verified", *self.plain)
        if name == PLACE_MOST:
            # Envy is judged by the quotas that all the mechanisms share.
            chances = self.fullest(budget).allocation
            return figures_of(name, texts.PLACING_MOST(), "verified", self.plain.instance, chances)
        entry = CATALOGUE[name]
        instance = self.instance if entry.uses_priorities else self.without_queues
        result = run_mechanism(name, instance, seed=seed, samples=samples, budget=budget)
        return figures_of_run(result, entry.label)

    def run_all(
        self, names: Sequence[str], seed: str, samples: int | None, progress: Progress | None
    ) -> tuple[dict[str, MechanismFigures], dict[str, str]]:
        """By name, the figures of each mechanism that could be run, and why each other was not."""
        figures = {}
        refused: dict[str, str] = {}
        for count, name in enumerate(names):
            if progress:
                progress(count / len(names))
            try:
                # One slow mechanism must leave time for the others.
                figures[name] = self.figures(name, seed, samples, self.budget.part(1 / 2))
            except NotHonouredError as error:
                reason = message_of(error).parameters["reason"]
                refused[name] = texts.LEFT_OUT(label=CATALOGUE[name].label, reason=reason)
            except LimitError as error:
                refused[name] = texts.NOT_FINISHED(name=name, reason=message_of(error))
        return figures, refused


def _remarks(instance: Instance, figures: Mapping[str, MechanismFigures]) -> list[str]:
    remarks: list[str] = []
    if OWN_LIST in figures and figures[OWN_LIST].basis == "infeasible":
        remarks.append(texts.LIST_IS_INFEASIBLE())
    if instance.priorities is not None:
        remarks.append(texts.PRIORITIES_IGNORED())
    if max(instance.demands) > 1:
        remarks.append(texts.SEATS_ARE_COUNTED())
    return remarks


def _usual(instance: Instance) -> list[str]:
    names = [RULE, PLACE_MOST, "random-priority"]
    # Without priorities, these two give the same chances as a random order.
    if any(key in instance.source for key in _QUEUES):
        names += ["deferred-acceptance", "top-trading-cycles"]
    return [*names, "boston", "least-rank-sum"]


def _chosen(mechanisms: str | Iterable[str]) -> list[str]:
    """The rule, and then the mechanisms that are asked for."""
    names = read_names(mechanisms)
    with about_option("mechanisms"):
        for name in names:
            if name != PLACE_MOST:
                entry_named(name)
    return list(dict.fromkeys([RULE, *names]))


def _own_list(instance: Instance, given: Any, budget: TimeBudget) -> MechanismFigures:
    result = audit(instance, given, require=["feasible"], only_required=True, budget=budget)
    chances = result.record.allocations[SUBMITTED]
    tolerance = Fraction(result.record.evidence["tolerance"])
    basis: Basis = "given" if result.holds["feasible"] else "infeasible"
    return figures_of(OWN_LIST, texts.OWN_LIST(), basis, instance, chances, tolerance)


@takes_tables
def compare(
    source: Source,
    own_list: Any = None,
    *,
    mechanisms: str | Iterable[str] | None = None,
    seed: int | str = 0,
    samples: int | None = None,
    more_seats: int | None = None,
    misreports: bool = False,
    within: Within = None,
    progress: Progress | None = None,
    budget: Budget = None,
    **reading: Any,
) -> MechanismComparison:
    """Put the rule beside other mechanisms, and see what a change of the instance would do.

    Args:
        source: The instance, in any form that `solve` takes.
        own_list: Your own list or chances, in any form that `audit` takes.
        mechanisms: The names of those to run besides the rule, as a list or with commas. The
            default is all the usual ones; with `more_seats` or `misreports`, only "place-most".
        seed: The seed of any estimates.
        samples: How many draws each estimate is from. The default follows from the size.
        more_seats: Find where so many further seats, or looser quotas, would help most.
        misreports: Try simple misreports for each agent.
        within: Allow the rule's chances to be this far below a proved ideal, as in `solve`.
        progress: A function that is called with the part of the work that is done, from 0 to 1.
        budget: The seconds that all of it may take. The default is 120.

    Returns:
        A `MechanismComparison`. Only the rule's own figures are verified.

    Raises:
        InfeasibleError: If no allocation is feasible.
        UndecidedError: If the budget runs out before the rule's own outcome is found.

    >>> lists = {"x": ["a", "b"], "y": ["a"]}
    >>> found = compare({"objects": {"a": 1, "b": 1}, "outside": "none", "preferences": lists})
    >>> [str(found.mechanisms[name].tally.unplaced) for name in ("serial-rule", "place-most")]
    ['1/2', '0']
    """
    if more_seats is not None and (type(more_seats) is not int or more_seats < 1):
        raise InputError(texts.BAD_MORE_SEATS())
    if mechanisms is None and (more_seats or misreports):
        mechanisms = [PLACE_MOST]
    names = [] if mechanisms is None else _chosen(mechanisms)
    limit = command_budget(budget, within)
    given = instance_of(source, reading, limit)
    submitted = submitted_allocation(own_list, given, reading)
    names = names or _usual(given)
    comparer = _Comparer(given, limit, within)
    figures, refused = comparer.run_all(names, str(seed), samples, progress)
    if submitted is not None:
        figures[OWN_LIST] = _own_list(comparer.instance, submitted, limit)
    remarks = _remarks(given, figures)
    if comparer.places_most and (more_seats or misreports):
        remarks.append(texts.CHANGES_PLACE_MOST())
    seats = None
    if more_seats:
        part = limit.part(1 / 2 if misreports else 1)
        start = comparer.as_asked()
        seats = find_more_seats(start, more_seats, lambda form: comparer.solve_changed(form, part))
    lies = None
    if misreports:
        start = comparer.as_asked()
        lies = find_misreports(start, str(seed), lambda form: comparer.solve_changed(form, limit))
    if comparer.shortfall:
        remarks.insert(0, texts.ONLY_NEAR(shortfall=comparer.shortfall))
    return MechanismComparison(comparer.instance, figures, refused, remarks, seats, lies)
