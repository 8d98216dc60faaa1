"""Find out whether a failing target would be right if it were called or read in another way."""

import struct
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain, islice, product
from typing import Any, NamedTuple

from checkers import InputError
from checkers.core.rationals import Number, decimal_text
from csr_exact.auditing.precision import decimal_places
from csr_exact.budget import TimeBudget
from csr_exact.certificates import Json
from csr_exact.fuzzing.check.allocations import UNDECIDED
from csr_exact.fuzzing.check.oracle import SKIPPED, Failure, Oracle
from csr_exact.fuzzing.check.samplers import FREQUENCIES
from csr_exact.fuzzing.generate.case import FuzzCase
from csr_exact.fuzzing.generate.guided import GuidedGenerator
from csr_exact.fuzzing.generate.scope import Scope
from csr_exact.fuzzing.generate.suitability import ONE_AT_A_TIME
from csr_exact.fuzzing.run.calls import SINGLE_TOLERANCE
from csr_exact.fuzzing.run.conventions import Convention
from csr_exact.fuzzing.workers import WorkerPool
from csr_exact.generators.domain import SMALL
from csr_exact.messages import fuzzing as texts
from csr_exact.messages.remedies import Setting
from csr_exact.options.fuzzing import CONTAINERS

CHECKS = 24  # small instances on which an interpretation is tried before it gets a whole run
_FORMS = {
    "instance": "an instance in the JSON form",
    "matrix": "a matrix of ranks",
    "lists": "best-first lists of objects",
    "utilities": "a matrix of utilities",
}


class Interpretation(NamedTuple):
    """Another way to call the target, or to read its answer."""

    words: str  # these complete "the target ..."
    convention: Convention
    tolerance: Number | None

    @property
    def settings(self) -> Sequence[object]:
        return settings_of(self.convention, self.tolerance) or [texts.NO_SETTING()]

    def hint(self, instances: int) -> str:
        """The hint, after a whole run has passed under this interpretation."""
        return texts.SEEMS(words=self.words, count=instances, settings=self.settings)

    def note(self, shown: Failure, failures: Sequence[Failure], doubts: Sequence[str]) -> str:
        """What to say after a run that did not pass. It is empty if the fault may be the same."""
        if not failures:
            return texts.NOTHING_FAILS(settings=self.settings, doubt=doubts[0])
        agents, objects = failures[0].case.shape
        kind = failures[0].kind
        if kind == shown.kind and (shown.draws or max(agents, objects) <= SMALL):
            return ""
        return texts.GETS_FURTHER(settings=self.settings, agents=agents, objects=objects, kind=kind)


def _is_single(text: str) -> bool:
    """Whether this is a single-precision number, written in full or in its shortest form."""
    value = float(Fraction(text))
    (single,) = struct.unpack("f", struct.pack("f", min(abs(value), 1e30)))
    return any(float(f"{single:.{digits}g}") == abs(value) for digits in (7, 8, 9, 17))


def _precisions(failures: list[Failure], convention: Convention) -> Iterator[Interpretation]:
    """Tolerances that would fit the way in which the wrong answers were written."""
    written = [failure.actual for failure in failures if failure.actual]
    places = max(map(decimal_places, written), default=0)
    texts = [text for actual in written for row in actual.values() for text in row.values()]
    if 2 <= places <= 8:
        for word, tolerance in (("rounds", Fraction(5, 10)), ("cuts", Fraction(1))):
            words = f"{word} its numbers to {places} decimal places"
            yield Interpretation(words, convention, tolerance / 10**places)
    if places >= 7 and all(map(_is_single, texts)):
        yield Interpretation("works in single precision", convention, SINGLE_TOLERANCE)
    elif places >= 9:
        yield Interpretation("is accurate to 6 decimal places only", convention, Fraction(1, 10**6))


def _inputs(given: Convention, *, is_function: bool) -> Iterator[tuple[str, Convention]]:
    """Each form of input that the target may take, with words for it. The given one is first."""
    yield "", given
    if given.role == "decomposer":
        yield "works in fractions", replace(given, exact=True)
        forms = [given]
    else:
        bare = replace(given, first_rank=1, first_index=None, container=None)
        forms = [replace(bare, takes="lists", first_index=first) for first in (0, 1)]
        forms += [replace(bare, takes="matrix", first_rank=first) for first in (1, 0)]
        forms += [replace(bare, takes=takes) for takes in ("utilities", "instance")]
    if given.role != "mechanism":
        first = 1 - (given.first_index or 0)
        yield f"numbers the objects from {first}", replace(given, first_index=first)
    for form in forms:
        what = "its matrix" if form.role == "decomposer" else _FORMS[form.takes]
        if form.takes in ("lists", "matrix"):
            start = form.first_index if form.takes == "lists" else form.first_rank
            what += f", counting from {start}"
        if settings_of(form) != settings_of(given):
            yield f"takes {what}", form
        for container in CONTAINERS if is_function and form.numbered else ():
            if container != form.holder:
                yield f"takes {what}, held as {container}", replace(form, container=container)


def _conventions(
    given: Convention, inputs: Iterable[tuple[str, Convention]], tolerance: Number | None
) -> list[Interpretation]:
    """Combine each form of input with each way to eat and to answer, fewest changes first."""
    eating: list[tuple[str, dict[str, Any]]] = [("", {})]
    if given.role != "decomposer" and not given.open_ended:
        eating.append(("leaves out an agent whose list runs out", {"unassigned": True}))
    if given.role == "mechanism" and given.eat == 1:
        eating.append(("lets agents eat until all is gone", {"eat": "all"}))
    ways = [("", given.transposed), ("answers with its table transposed", not given.transposed)]
    found = []
    for (taking, form), (eats, fields), (turns, transposed) in product(inputs, eating, ways):
        if changes := list(filter(None, (taking, eats, turns))):
            other = replace(form, transposed=transposed, **fields)
            found.append((len(changes), Interpretation(" and ".join(changes), other, tolerance)))
    return [reading for _, reading in sorted(found, key=lambda pair: pair[0])]


def _restated(form: Json, scope: Scope) -> Json:
    """The instance as it is written for a target whose agents may go unassigned."""
    if not scope.convention.open_ended or scope.read(form):
        return form
    kept = {key: value for key, value in form.items() if key != "outside"}
    return {**kept, "unranked": "forbidden"}


def _survives(
    pool: WorkerPool, scope: Scope, failures: list[Failure], budget: TimeBudget, *, retold: bool
) -> bool:
    """Whether the failures go away, and some small instances pass too.

    With `retold`, the target gets another form of input, which may have no place for the failures.
    """
    tries = [
        (FuzzCase(form, matrix=failure.matrix), failure.job_options)
        for failure in failures
        if scope.read(form := _restated(failure.instance, scope))
    ]
    if not (tries or retold):
        return False
    domain = scope.domain
    small = replace(domain, agents=min(domain.agents, SMALL), objects=min(domain.objects, SMALL))
    others = GuidedGenerator(
        replace(scope, domain=small, varied_names=False), "hints", examples=CHECKS
    )
    right = 0
    for case, options in chain(tries, ((case, {}) for case in islice(others, CHECKS))):
        if not budget.left:
            return right > CHECKS // 3
        trial = pool.one(case, budget, hurry=True, **options).trial
        if trial.failure or UNDECIDED in trial.kinds:
            return False
        right += SKIPPED not in trial.kinds
    return right > 0


def _interpretations(
    oracle: Oracle, failures: list[Failure], answered: int
) -> list[Interpretation]:
    given = oracle.convention
    (smallest, first) = failures
    found = list(_precisions(failures, given)) if oracle.tolerance is None else []
    # If the convention were wrong, the target would fail on a small instance too.
    if smallest.case.size > 4:
        return found
    # A user's own reference is called in the same way, so no other way could be tried.
    if oracle.reference is not None and oracle.reference.function is not None:
        return found
    # The input is in the right form if many answers were right or possible, or one used the names.
    used_names = given.role == "mechanism" and not given.numbered and bool(first.actual)
    input_is_right = answered > CHECKS or smallest.kind == FREQUENCIES or used_names
    inputs = _inputs(given, is_function=oracle.target.function is not None)
    return found + _conventions(
        given, islice(inputs, 1) if input_is_right else inputs, oracle.tolerance
    )


def plausible(
    pool: WorkerPool, scope: Scope, failures: list[Failure], answered: int, seconds: float
) -> Iterator[tuple[Interpretation, WorkerPool, Scope]]:
    """The interpretations that deserve a whole run, each with the workers and the scope for it.

    `failures` are the shrunk failure and the original, which was met after `answered` instances.
    """
    given = scope.convention
    budget = TimeBudget(seconds)
    # On complete square profiles, every way of eating gives the same outcome.
    eating_matters = given.open_ended or bool(scope.domain.features - {"ties"})
    reference = pool.oracle.reference
    takes_turns = reference is not None and reference.name in ONE_AT_A_TIME
    for interpretation in _interpretations(pool.oracle, failures, answered):
        _, convention, tolerance = interpretation
        if convention.open_ended and not eating_matters:
            continue
        if convention.eat != given.eat and takes_turns:
            continue
        try:
            other = scope.under(convention, pool.oracle.require)
        except InputError:
            continue
        changed = pool.changed(convention=other.convention, tolerance=tolerance)
        if _survives(changed, other, failures, budget, retold=convention.takes != given.takes):
            left = budget.left
            yield interpretation, changed, other
            budget = TimeBudget(left)  # the caller's whole run does not count


def settings_of(convention: Convention, tolerance: Number | None = None) -> list[Setting]:
    """The options that select a convention and a tolerance."""
    chosen = (convention.role, convention.takes)
    settings = [Setting(name, True) for name in chosen if name not in ("mechanism", "instance")]
    if convention.takes == "matrix" and convention.first_rank == 0:
        settings.append(Setting("first_rank", 0))
    # A sampler's first index is guessed unless an option states it, so even 0 must be said.
    is_guessed = convention.role == "sampler" and convention.first_index is not None
    if is_guessed or convention.first_index:
        settings.append(Setting("first_index", convention.first_index))
    if convention.container:
        settings.append(Setting("container", convention.container))
    if convention.arguments:
        settings.append(Setting("arguments", ",".join(convention.arguments)))
    if convention.eat != 1:
        settings.append(Setting("eat", convention.eat))
    switches = ("transposed", "unassigned", "exact")
    settings += [Setting(name, True) for name in switches if getattr(convention, name)]
    if tolerance is not None:
        short = decimal_text(tolerance)
        is_exact = Fraction(short) == tolerance
        settings.append(Setting("tolerance", short if is_exact else str(tolerance)))
    return settings
