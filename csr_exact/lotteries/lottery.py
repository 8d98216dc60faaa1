"""Write an allocation as an exact lottery over whole assignments."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import ceil, inf
from typing import NamedTuple

from checkers import Instance, Verdict
from checkers.core import limits
from checkers.core.errors import LimitError
from checkers.core.rationals import Number, brief, read_number
from checkers.integer.tally import ConstraintSums, MissSummary
from checkers.lotteries.rounding import Network, safe_hierarchies
from checkers.model.allocation import Allocation, read_allocation
from checkers.model.facts import SUBMITTED
from csr_exact import notebook
from csr_exact.arrays import AllocationArrays
from csr_exact.budget import TimeBudget, UndecidedError
from csr_exact.certificates import Json, confirm, envelope, record_of, shortfall_of
from csr_exact.integer.faces import is_hard, support_model
from csr_exact.integer.feasible import (
    NoLotteryProof,
    by_brute_force,
    by_column_generation,
    by_heuristics,
    fractional_rows,
    is_small_enough,
)
from csr_exact.integer.listing import dealt, most_dealt, outcomes_json
from csr_exact.lotteries import bounded
from csr_exact.lotteries.least_violation import LeastViolationSearch
from csr_exact.messages import solving as texts
from csr_exact.rule.eating import Progress
from csr_exact.rule.solver import RefutedError

OUT_OF_TIME_NOTE = texts.NOT_REPEATABLE()


class NoLotteryError(RefutedError):
    """No lottery gives the allocation, or the allocation is infeasible. The message says why.

    Attributes:
        certificate: The proof, as JSON data for `verify`.

    >>> import csr_exact
    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
    >>> half = {**two, "constraints": [{"terms": [["x", "a", 1]], "max": "1/2"}]}
    >>> try:
    ...     csr_exact.lottery(half, exact=True)
    ... except csr_exact.NoLotteryError as error:
    ...     print(csr_exact.verify(error.certificate).kind)
    no-lottery
    """

    code = "no-lottery"


class Subject(NamedTuple):
    """A feasible allocation as certificate keys, with steps if it is the rule's outcome."""

    body: Json
    notes: tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Lottery(AllocationArrays):
    """Whole assignments with weights, whose mean is exactly an allocation. `lottery` returns it.

    Attributes:
        outcomes: Each weight, with its assignment `{agent: object}`. Above demand 1, an agent has
            a list of objects. Raises `InputError` if there are too many to write out.
        entries: The same as JSON data, with what each outcome breaks.
        worst_violation: The most by which any outcome misses a constraint.
        spread: Which constraints are missed, by how much and how often.
        guarantee: A whole number that no miss exceeds: the paper's bound, where it has one.
        shortfall: The most by which a share is below the ideal: 0, unless `within` was given.
            It is None for chances that are not shown to come from the rule.
        notes: Remarks for the user, such as that the time budget ran out.
        instance: The instance.
        certificate: The proof, as JSON data for `verify`.
        verdict: The verifier's verdict on that certificate.

    >>> import csr_exact
    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
    >>> result = csr_exact.lottery(two)
    >>> result
    <Lottery of 2 outcomes>
    >>> sorted((str(weight), assignment["x"]) for weight, assignment in result.outcomes)
    [('1/2', 'a'), ('1/2', 'b')]
    """

    instance: Instance
    certificate: Json
    verdict: Verdict
    guarantee: int
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<Lottery of {self.spread.outcomes} outcomes>"

    @property
    def spread(self) -> MissSummary:
        """What the outcomes break."""
        spread: MissSummary = record_of(self.verdict).evidence["spread"]
        return spread

    @cached_property
    def entries(self) -> list[Json]:
        """Each outcome in full, as JSON data. Raises `LimitError` if that is too much to write."""
        if "lottery" in self.certificate:
            return list(self.certificate["lottery"])
        counted = record_of(self.verdict).evidence["counted"]
        size = most_dealt(counted) * len(self.instance.agents)
        limits.enforce(
            size, bounded.LISTED_CELLS, "to write every outcome in full, agents x outcomes"
        )
        return outcomes_json(self.instance, dealt(counted), feasible=not self.spread.misses)

    @property
    def outcomes(self) -> list[tuple[Fraction, Json]]:
        """Each weight, with `{agent: object}`; above demand 1, `{agent: [objects]}`."""
        return [
            (Fraction(read_number(e["weight"], "weight")), e["assignment"]) for e in self.entries
        ]

    @property
    def worst_violation(self) -> Number:
        return self.spread.worst

    @property
    def shortfall(self) -> Fraction | None:
        """The most by which a share is below the ideal. It is 0 for the rule's own outcome."""
        return shortfall_of(self.verdict)

    def _chances(self) -> Allocation:
        return record_of(self.verdict).allocations[SUBMITTED]

    def _repr_html_(self) -> str:
        title, agents = str(self.verdict), self.instance.agents
        if "lottery" not in self.certificate:  # writing out a list of counts can take long
            return notebook.allocation(title, self.instance, self._chances())
        rows = (
            (brief(weight), *(notebook.objects_text(assignment[agent]) for agent in agents))
            for weight, assignment in self.outcomes
        )
        return notebook.table(title, ("weight", *agents), rows, len(self.entries), self.notes)


def check_size(instance: Instance) -> None:
    limits.enforce(
        sum(instance.demands), bounded.LISTED_CELLS, "to write an assignment, the total demand"
    )


def _refusal(instance: Instance, subject: Subject, refuted: NoLotteryProof) -> NoLotteryError:
    proof = envelope("no-lottery", instance, {**subject.body, **refuted.proof})
    return NoLotteryError(confirm(proof).message, proof)


def _small(instance: Instance, allocation: Allocation) -> Json | NoLotteryProof | None:
    """A lottery or a refutation by the methods that need no search; None if they do not apply."""
    if rows := fractional_rows(instance, allocation):
        return NoLotteryProof({"row": rows[0].label})
    try:
        found = by_brute_force(instance, allocation)
    except LimitError:
        if instance.permitted:
            raise
        return None
    return (
        found if isinstance(found, NoLotteryProof) else {"lottery": outcomes_json(instance, found)}
    )


def _may_miss(instance: Instance, allocation: Allocation) -> bool:
    """Whether a lottery that breaks quotas is of any use.

    It is not if it must exceed a supply, or a bound below 1, which can only be about chances.
    """
    rows = fractional_rows(instance, allocation)
    hopeless = (
        is_hard(instance, row) or (row.stated and 0 < max(row.bound, -row.bound) < 1)
        for row in rows
    )
    return not instance.permitted and not any(hopeless)


def list_outcomes(
    instance: Instance,
    subject: Subject,
    budget: TimeBudget,
    *,
    exact: bool,
    most_counts: float = inf,
) -> Subject:
    """Add a list of outcomes to the subject. Raises `NoLotteryError` or `UndecidedError`.

    No search is begun that has more than `most_counts` to choose.
    """
    allocation, exact = read_allocation(instance, subject.body), exact or instance.ex_post
    notes = subject.notes
    found: Json | NoLotteryProof | None = None
    if hierarchies := safe_hierarchies(instance, allocation, caps=False):
        network = Network(allocation, hierarchies, instance)
        if bounded.can_be_peeled(instance, network):
            outcomes = bounded.peeled(network, budget.report)
            found = {"lottery": outcomes_json(instance, outcomes, feasible=True)}
    else:
        found = _small(instance, allocation)
    if isinstance(found, NoLotteryProof) and (exact or not _may_miss(instance, allocation)):
        raise _refusal(instance, subject, found)
    if not isinstance(found, dict):
        model = support_model(ConstraintSums(instance), allocation)
        if len(model.cells) > most_counts or not is_small_enough(model):
            raise UndecidedError(texts.TOO_LARGE_TO_LIST(count=len(model.cells)))
        if exact or hierarchies:
            listing = by_heuristics(model, allocation, budget) or by_column_generation(
                model, allocation, budget
            )
            if isinstance(listing, NoLotteryProof):
                raise _refusal(instance, subject, listing)
            found = listing.as_json()
        else:
            search = LeastViolationSearch(model, allocation, budget)
            found = search.outcomes(may_be_feasible=found is None)
            if search.ran_out_of_time:
                notes += (OUT_OF_TIME_NOTE,)
    return Subject({**subject.body, **found}, notes)


def decompose(
    instance: Instance,
    subject: Subject,
    *,
    exact: bool,
    progress: Progress | None,
    budget: TimeBudget | None = None,
) -> Lottery:
    """A verified lottery for the subject. With `exact`, no outcome may break a constraint."""
    check_size(instance)
    if not {"lottery", "counts"} & subject.body.keys():
        subject = list_outcomes(
            instance, subject, budget or TimeBudget(None, progress), exact=exact
        )
    body = {key: value for key, value in subject.body.items() if key != "construction"}
    certificate = envelope("lottery", instance, body)
    verdict = confirm(certificate)
    record = record_of(verdict)
    if guarantee := ceil(record.evidence["spread"].worst):
        paper = bounded.bounded_lottery(instance, record.allocations[SUBMITTED], None)
        guarantee = max(guarantee, paper.bound if paper else 0)
    return Lottery(instance, certificate, verdict, guarantee, subject.notes)
