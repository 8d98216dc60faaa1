"""Draw one assignment from a published seed, so that anyone can replay it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from math import inf

from checkers import InputError, Instance, Verdict
from checkers.core import limits, shapes
from checkers.core.rationals import Number
from checkers.integer.assignments import read_assignment
from checkers.lotteries.chain import History, RoundLink, read_link
from checkers.lotteries.draw import Stream, draw_key, lists_after, pick
from checkers.lotteries.parts import Parts
from checkers.lotteries.plan import COUNTS, PARTS, PLAN_KEYS, TOP_SETS, WALK, commitment
from checkers.lotteries.rounding import safe_hierarchies
from checkers.lotteries.seeds import canonical_seed, describe_source, is_signed
from checkers.lotteries.sums import FractionalSums
from checkers.lotteries.walk import Walk
from checkers.model.allocation import Allocation, read_allocation
from checkers.model.rows import stored_rows
from csr_exact import notebook
from csr_exact.arrays import AllocationArrays, Array, import_pandas
from csr_exact.budget import (
    OutOfTimeError,
    RareCollections,
    TimeBudget,
    UndecidedError,
)
from csr_exact.certificates import InternalError, Json, confirm, envelope, record_of, shortfall_of
from csr_exact.integer.feasible import rounding_plan
from csr_exact.integer.listing import outcomes_json
from csr_exact.lotteries.bounded import bounded_lottery
from csr_exact.lotteries.lottery import OUT_OF_TIME_NOTE, Subject, check_size, list_outcomes
from csr_exact.messages import solving as texts
from csr_exact.messages.message import message_of
from csr_exact.messages.remedies import Setting
from csr_exact.messages.rounds import NOT_WITH_WAITING_LISTS
from csr_exact.options.commands import DEFAULT_SECONDS
from csr_exact.results import ShownResult
from csr_exact.rule.attempts import suits_flow
from csr_exact.rule.solver import find_outcome

REHEARSAL_MARGIN = 2  # since another seed may take more work
LARGE_ROUND = 500  # agents
SEARCHED_COUNTS = 50_000  # with more to choose, a search for a list outlasts the default budget


@dataclass(frozen=True, repr=False)
class Draw(ShownResult):
    """One assignment, drawn from a seed. `draw` and `Plan.draw` return it.

    Attributes:
        assignment: `{agent: object}`. Above demand 1, an agent has a list of objects.
        waiting: `{object: [agents]}`, first in line first; None unless the lists were asked for.
        shortfall: The most by which a share is below the ideal: 0, unless `within` was given.
            It is None for chances that are not shown to come from the rule.
        certificate: JSON data from which `verify` replays the draw.
        verdict: The verifier's verdict on that certificate.

    >>> import csr_exact
    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
    >>> result = csr_exact.draw(two, seed="spring")
    >>> result
    <Draw from seed 'spring'>
    >>> sorted(result.assignment.values())
    ['a', 'b']
    """

    certificate: Json
    verdict: Verdict

    def __repr__(self) -> str:
        if not self.certificate["seed"]:
            return "<Draw from the waiting lists>"
        return f"<Draw from seed {self.certificate['seed']!r}>"

    @property
    def assignment(self) -> Json:
        return dict(self.certificate["assignment"])

    @property
    def waiting(self) -> dict[str, list[str]] | None:
        return self.certificate.get("waiting")

    @property
    def shortfall(self) -> Fraction | None:
        """The most by which a share is below the ideal. It is 0 for the rule's own outcome."""
        return shortfall_of(self.verdict)

    def to_series(self) -> Array:
        """The assignment as a pandas Series.

        Returns:
            Each agent's object, indexed by her name. Above demand 1, she has a list of objects.

        >>> import csr_exact
        >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
        >>> sorted(csr_exact.draw(two, seed="spring").to_series())
        ['a', 'b']
        """
        return import_pandas().Series(self.assignment, name="object").rename_axis("agent")

    def to_dataframe(self) -> Array:
        """The assignment as a pandas DataFrame.

        Returns:
            The columns "agent" and "object", with a row for each object that an agent gets.

        >>> import csr_exact
        >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
        >>> csr_exact.draw(two, seed="spring").to_dataframe()["agent"].tolist()
        ['x', 'y']
        """
        return self.to_series().explode().reset_index()

    def _repr_html_(self) -> str:
        held = {agent: notebook.objects_text(own) for agent, own in self.assignment.items()}
        return notebook.pairs(str(self.verdict), ("agent", "object"), held)


@dataclass(frozen=True, repr=False)
class Plan(AllocationArrays):
    """Everything that a draw depends on except the seed, as `plan_draw` returns it.

    Attributes:
        digest: The text to publish before the seed is known.
        certificate: The plan as JSON data, to publish with the digest and to draw from later.
        verdict: The verifier's verdict on that certificate.
        worst_violation: The most by which the outcome of any seed misses a constraint.
        shortfall: The most by which a share is below the ideal: 0, unless `within` was given.
            It is None for chances that are not shown to come from the rule.
        instance: The instance.
        subject: The allocation and the way to draw from it, with any notes for the user.

    >>> import csr_exact
    >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
    >>> plan = csr_exact.plan_draw(two)
    >>> plan.draw("spring").certificate["published"] == plan.digest
    True
    """

    instance: Instance
    subject: Subject
    earlier: History | None = field(default=None, compare=False)  # of a later round, if verified

    def __repr__(self) -> str:
        return f"<Plan with digest {self.digest}>"

    @cached_property
    def digest(self) -> str:
        """Publish this before the seed is known."""
        return commitment(self.instance, self.subject.body)

    @cached_property
    def certificate(self) -> Json:
        """To publish with the digest, and to draw from later."""
        if self.subject.body.get("construction") == WALK:
            self._rehearse()
        return envelope("plan", self.instance, {**self.subject.body, "published": self.digest})

    def _rehearse(self) -> None:
        """Try one draw, so that a walk that is too long is refused before the seed is known."""
        allocation = read_allocation(self.instance, self.subject.body)
        stream = Stream(draw_key(self.digest, "rehearsal"))
        Walk(self.instance, allocation).draw(stream.choose, REHEARSAL_MARGIN)

    @cached_property
    def verdict(self) -> Verdict:
        return confirm(self.certificate, self.instance, self.earlier)

    @property
    def worst_violation(self) -> Number:
        """No seed draws an outcome that misses a constraint by more."""
        worst: Number = record_of(self.verdict).evidence["spread"].worst
        return worst

    @property
    def shortfall(self) -> Fraction | None:
        """The most by which a share is below the ideal. It is 0 for the rule's own outcome."""
        return shortfall_of(self.verdict)

    def _link(self) -> tuple[RoundLink, History | None]:
        """How a later round follows the rounds before it, and those."""
        if "round" not in self.subject.body:
            return RoundLink(), None
        earlier = self.earlier or record_of(self.verdict).evidence["round"].earlier
        return read_link(self.subject.body["round"]), earlier

    def draw(self, seed: str = "", *, waiting_lists: bool = False) -> Draw:
        """Draw one assignment from this plan.

        Args:
            seed: Any text that is not blank or, if the plan names a source, what that gave. A
                round from the waiting lists takes none.
            waiting_lists: Also draw a waiting list for each object. Later rounds keep them anyway.

        Returns:
            A verified `Draw`. The same seed always gives the same one.

        >>> import csr_exact
        >>> two = {"objects": {"a": 1, "b": 1}, "preferences": {"x": ["a"], "y": ["a"]}}
        >>> csr_exact.plan_draw(two).draw("spring")
        <Draw from seed 'spring'>
        """
        link, earlier = self._link()
        if link.from_waiting_lists:
            if seed:
                raise InputError(NOT_WITH_WAITING_LISTS(given=Setting("seed")))
        elif not shapes.name(seed, "seed").strip():
            raise InputError(texts.BLANK_SEED())
        check_size(self.instance)
        body, published = self.subject.body, self.digest
        seed = canonical_seed(source := body.get("seed_from"), seed)
        if source and "drand" in source and is_signed(source["drand"], seed) is False:
            raise InputError(texts.WRONG_SEED(source=describe_source(source)))
        key = draw_key(published, seed)
        with RareCollections():
            assignment = pick(self.instance, body, Stream(key).choose)
        if assignment is None:
            raise InternalError("the plan can be drawn neither by rounding nor from a list")
        facts = {"published": published, "seed": seed, "key": key.hex(), "assignment": assignment}
        has_lists = earlier is not None and earlier.waiting is not None and link.version > 1
        if waiting_lists or has_lists:
            drawn = read_assignment(self.instance, assignment, "assignment")
            facts["waiting"] = lists_after(self.instance, drawn, key, link, earlier)
        certificate = envelope("draw", self.instance, {**body, **facts})
        with RareCollections():
            return Draw(certificate, confirm(certificate, self.instance, earlier))

    def _chances(self) -> Allocation:
        return read_allocation(self.instance, self.subject.body)

    def _repr_html_(self) -> str:
        return notebook.allocation(
            f"Plan with digest {self.digest}", self.instance, self._chances()
        )


def make_plan(instance: Instance, subject: Subject, budget: TimeBudget, *, exact: bool) -> Plan:
    """The best plan that can be found. Raises `NoLotteryError`, or `UndecidedError` if `exact`."""
    check_size(instance)
    body, notes = subject
    if "counts" in body:
        return Plan(instance, Subject({**body, "construction": COUNTS}, notes))
    if not body.keys().isdisjoint(PLAN_KEYS):
        return Plan(instance, subject)
    allocation = read_allocation(instance, body)
    if (keys := rounding_plan(instance, allocation)) is not None:
        return Plan(instance, Subject(body | (keys or _bihierarchy_keys(instance)), notes))
    has_choice = not (exact or instance.ex_post)
    most = SEARCHED_COUNTS * max(1, budget.seconds / DEFAULT_SECONDS) if has_choice else inf
    try:
        return Plan(
            instance, list_outcomes(instance, subject, budget, exact=exact, most_counts=most)
        )
    except UndecidedError as error:
        if not has_choice:
            raise
        name = _without_a_list(instance, allocation)
        note = texts.DRAWN_BY_WALK if name == WALK else texts.DRAWN_BY_PARTS
        notes += (note(reason=message_of(error)),)
        if isinstance(error, OutOfTimeError):
            notes += (OUT_OF_TIME_NOTE,)
    return Plan(instance, Subject({**body, "construction": name}, notes))


def plan_by_parts(instance: Instance, subject: Subject) -> Plan | None:
    """The plan of a large later round, if rounding its parts breaks nothing.

    Most of its agents keep their seats, so this is far quicker than looking for a hierarchy or a
    list, each of which goes through them all.
    """
    body, notes = subject
    is_open = body.keys().isdisjoint(PLAN_KEYS) and not (instance.permitted or instance.or_zero)
    if not is_open or len(instance.agents) < LARGE_ROUND:
        return None
    if Parts(FractionalSums(instance, read_allocation(instance, body))).spread().misses:
        return None
    return Plan(instance, Subject({**body, "construction": PARTS}, notes))


def _bihierarchy_keys(instance: Instance) -> Json:
    return {"construction": TOP_SETS} if instance.demand > 1 else {}


def _without_a_list(instance: Instance, allocation: Allocation) -> str:
    """The construction with the lower bound on a miss.

    On a tie, the walk reaches that bound less often, but is too slow for very many cells.
    """
    sums = FractionalSums(instance, allocation)
    by_parts, by_walk = Parts(sums).spread().worst, Walk(instance, allocation).spread().worst
    if by_parts == by_walk:
        return PARTS if len(sums.cells) > SEARCHED_COUNTS else WALK
    return PARTS if by_parts < by_walk else WALK


def other_plans(
    instance: Instance, subject: Subject, budget: TimeBudget | None = None
) -> Iterator[Plan]:
    """The other plans that a published digest may stand for, such as those of earlier releases."""
    body = {key: value for key, value in subject.body.items() if key not in PLAN_KEYS}
    allocation, bare = read_allocation(instance, body), Subject(body, subject.notes)
    if safe_hierarchies(instance, allocation, caps=False):
        for keys in ({}, _bihierarchy_keys(instance)):
            yield Plan(instance, Subject(body | keys, subject.notes))
    elif not instance.permitted and not instance.ex_post:
        for name in (WALK, PARTS):
            yield Plan(instance, Subject({**body, "construction": name}, subject.notes))
        if found := bounded_lottery(instance, allocation, None):
            listed = outcomes_json(instance, found.outcomes())
            yield Plan(instance, Subject({**body, "lottery": listed}, subject.notes))
        if budget and rounding_plan(instance, allocation):
            with suppress(UndecidedError):
                yield Plan(instance, list_outcomes(instance, bare, budget, exact=False))


def plans_by_simplex(instance: Instance, budget: TimeBudget, *, exact: bool) -> Iterator[Plan]:
    """The plans of the releases that solved no instance as a flow, and so split ties otherwise."""
    was_accepted = len(instance.agents) * len(instance.objects) <= limits.CELLS
    was_accepted &= len(instance.rows) - len(stored_rows(instance.rows)) <= limits.ROWS
    if was_accepted and suits_flow(instance) and not instance.ex_post:
        subject = Subject(find_outcome(instance, by_flow=False), ())
        yield make_plan(instance, subject, budget, exact=exact)
        yield from other_plans(instance, subject)
