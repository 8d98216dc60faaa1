"""`fuzz` and `assert_conforms`."""

import inspect
import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from checkers import InputError
from checkers.audits.audit import PROPERTIES
from checkers.audits.optima import RANK_SUM, TOTAL_SCORE
from checkers.core.errors import plural
from checkers.core.rationals import Number, read_number
from checkers.properties.axioms import INCENTIVES, JOINT
from checkers.properties.hypotheses import is_stated
from checkers.requirements import read_names
from csr_exact import notebook
from csr_exact.auditing.auditor import read_tolerance
from csr_exact.catalogue.entries import entry_named
from csr_exact.formats import saved_failures
from csr_exact.formats.files.faults import Path
from csr_exact.formats.loading import Source
from csr_exact.fuzzing.check.decomposers import DECOMPOSER_PROPERTIES
from csr_exact.fuzzing.check.lies import AllowedReports
from csr_exact.fuzzing.check.metamorphic import METAMORPHIC
from csr_exact.fuzzing.check.oracle import Failure, Oracle
from csr_exact.fuzzing.check.references import EQUALS, Reference
from csr_exact.fuzzing.check.samplers import FALSE_ALARM, SAMPLER_PROPERTIES
from csr_exact.fuzzing.fuzzer import (
    DEFAULT_PROPERTIES,
    EXAMPLES,
    Campaign,
    CampaignLimits,
    first_index_of,
)
from csr_exact.fuzzing.generate.guided import GuidedGenerator
from csr_exact.fuzzing.generate.scope import Scope
from csr_exact.fuzzing.hints import settings_of
from csr_exact.fuzzing.run.conventions import Convention
from csr_exact.fuzzing.run.sandbox import Target
from csr_exact.fuzzing.workers import WorkerPool
from csr_exact.generators.domain import Domain
from csr_exact.generators.own_axioms import Function, label_of, split_names
from csr_exact.generators.protocol import import_function
from csr_exact.messages import fuzzing as texts
from csr_exact.messages.names import unknown_name
from csr_exact.messages.remedies import Setting
from csr_exact.messages.voices import KEYWORDS, Voice
from csr_exact.options.fuzzing import SECONDS
from csr_exact.reports import fuzzing as wording
from csr_exact.rule.eating import Progress

REQUIRABLE = {
    "mechanism": (*(name for name in PROPERTIES if name != TOTAL_SCORE), *METAMORPHIC),
    "sampler": SAMPLER_PROPERTIES,
    "decomposer": DECOMPOSER_PROPERTIES,
}


@dataclass(frozen=True)
class FuzzReport:
    """The result of `fuzz`. It is true only if the run passed, and `print` gives the whole report.

    Attributes:
        passed: whether nothing failed, and enough was covered.
        inconclusive: whether nothing failed, but too little was covered.
        verdict: the line that starts with PASSED, FAILED or INCONCLUSIVE.
        failures: each distinct `Failure`.
        failure: the first of them, or None.
        doubts: why the run is inconclusive.
        notes: other remarks, such as that large instances were left out.
        examples: how many instances the target answered.
        calls: how often it was called, shrinking aside.
        replayed: how many saved instances were replayed.
        searched: false if instances were only replayed.
        out_of_time: whether the time ran out, in the search or in shrinking.
        covered: for each feature, how many decided instances had it.
        features: the features that instances were allowed to have.
        untried: the features that none had.
        sizes: the least and the most agents, and objects.
        extremes: the most rounds, the smallest gap between breakpoints, and the like.
        draws: how many assignments a sampler drew.
        biases: for each instance on which the rule is random, the most by which a chance of the
            sampler can be off; least first. All hold together, but for the false-alarm rate.
        seed, required, tolerance, false_alarm: the settings of the run.
        equals: the name of the reference that the target had to equal, if there was one.
        tries_misreports: whether the target was also asked about misreports.
        flags: the command-line flags for the way in which the target was called.

    >>> import csr_exact
    >>> report = csr_exact.fuzz(csr_exact.solve, domain="plain", examples=10)
    >>> report
    <FuzzReport: PASSED, 10 instances, seed 0>
    >>> report.required
    ('feasible', 'serial-rule')
    """

    examples: int
    seed: int | str
    required: tuple[str, ...]
    covered: dict[str, int]
    failure: Failure | None
    out_of_time: bool
    failures: tuple[Failure, ...] = ()
    doubts: tuple[str, ...] = ()
    sizes: dict[str, tuple[int, int]] = field(default_factory=dict)
    extremes: dict[str, int] = field(default_factory=dict)
    features: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    calls: int = field(default=0, compare=False)
    replayed: int = 0
    searched: bool = True
    flags: tuple[str, ...] = ()
    tolerance: Number | None = None
    false_alarm: Fraction | None = None
    draws: int = field(default=0, compare=False)
    biases: tuple[Fraction, ...] = field(default=(), compare=False)
    equals: str | None = None

    @property
    def tries_misreports(self) -> bool:
        return any(name in INCENTIVES or name in JOINT or is_stated(name) for name in self.required)

    @property
    def untried(self) -> list[str]:
        """The features that no decided instance had, apart from those that need a request."""
        return sorted(Domain().features.union(self.features) - self.covered.keys())

    @property
    def inconclusive(self) -> bool:
        return self.failure is None and bool(self.doubts)

    @property
    def passed(self) -> bool:
        return self.failure is None and not self.doubts

    def __bool__(self) -> bool:
        return self.passed

    @property
    def verdict(self) -> str:
        return self.verdict_in(KEYWORDS)

    def verdict_in(self, voice: Voice) -> str:
        """The verdict, with any advice as one front end words it.

        Args:
            voice: How options are named.

        Returns:
            The line that starts with PASSED, FAILED or INCONCLUSIVE.

        >>> import csr_exact
        >>> csr_exact.fuzz(csr_exact.solve, domain="plain", examples=3).verdict_in(KEYWORDS)[:6]
        'PASSED'
        """
        run = wording.run_text(self.examples, self.seed, out_of_time=self.out_of_time)
        if self.failure:
            return wording.failed_line(self.failures or [self.failure], run)
        if self.doubts:
            return wording.inconclusive_line([voice.say(doubt) for doubt in self.doubts], run)
        within = wording.within_text(self.covered, self.tolerance, self.false_alarm)
        scope = "what was replayed"
        if self.searched:
            scope = wording.scope_text(self.sizes, self.covered)
        if self.draws:
            draws = wording.draws_text(self.draws, self.biases)
            scope += f"; {draws if self.false_alarm else plural(self.draws, 'draw')}"
        names = [f"{EQUALS} {self.equals}" if name == EQUALS else name for name in self.required]
        return wording.passed_line(names, self.covered, f"{within}, on {scope}", run)

    def details(self, voice: Voice = KEYWORDS) -> str:
        """The report without its verdict.

        Args:
            voice: How options are named. By default, as keywords.

        Returns:
            Text that shows each failure or, if there is none, what the run covered.

        >>> import csr_exact
        >>> csr_exact.fuzz(csr_exact.solve, domain="plain", examples=3).details().split()[:2]
        ['Covered', 'agents']
        """
        if self.failure:
            return "\n\n".join(wording.failure_texts(self.failures or [self.failure], voice))
        if not self.searched:
            return f"Replayed {plural(self.replayed, 'instance')}, and tried no other."
        notes = [voice.say(note) for note in self.notes]
        if self.biases:
            notes.insert(0, wording.bias_text(self.biases))
        return wording.coverage_text(self.covered, self.sizes, self.extremes, self.untried, notes)

    def __repr__(self) -> str:
        run = wording.run_text(self.examples, self.seed, out_of_time=False)
        word = self.verdict.partition(":")[0]
        kinds = (
            f" ({', '.join(failure.kind for failure in self.failures)})" if self.failures else ""
        )
        return f"<FuzzReport: {word}{kinds}, {run}>"

    def __str__(self) -> str:
        return f"{self.details()}\n\n{self.verdict}"

    def _repr_html_(self) -> str:
        return notebook.pairs(self.verdict, ("feature", "instances"), self.covered)


def _read_required(names: str | Iterable[str] | None, role: str) -> tuple[str, ...]:
    if names is None:
        return DECOMPOSER_PROPERTIES if role == "decomposer" else DEFAULT_PROPERTIES
    chosen = read_names(names)
    known = REQUIRABLE[role]
    for name in (name for name in chosen or ("",) if name not in known):
        if is_stated(name) and role == "mechanism":
            continue
        fault = unknown_name("property", name, known)
        raise InputError(texts.UNKNOWN_FOR_ROLE(fault=fault, role=role, known=known))
    return chosen


def _read_reference(equals: str | Callable[..., Any] | None, timeout: float) -> Reference | None:
    if equals is None:
        return None
    if callable(equals):
        return Reference(label_of(equals), equals, timeout)
    if ":" in equals:
        return Reference(label_of(equals), import_function(equals), timeout)
    return Reference(entry_named(equals).name)


def _what_to_check(
    names: list[str] | None, reference: Reference | None, domain: Domain, role: str
) -> tuple[tuple[str, ...], Reference | None]:
    """The properties to require, and the reference if one is needed for them."""
    if reference is None:
        if names is None and role == "mechanism" and "priorities" in domain.features:
            return ("feasible", "stable"), None
        return _read_required(names, role), None
    if role == "decomposer" or (role == "sampler" and reference.name == RANK_SUM):
        raise InputError(texts.IDLE_FOR_ROLE(setting=Setting("equals", reference.name), role=role))
    required = list(_read_required(names, role)) if names else []
    # A user's own reference may know no constraints, and is not held to them.
    if reference.function is None and reference.name != "equal-division":
        required.insert(0, "feasible")
    # The rule's own proof is a better test than a comparison.
    if reference.name == "serial-rule":
        return tuple(dict.fromkeys((*required, "serial-rule"))), None
    if reference.name == RANK_SUM:
        required.append(RANK_SUM)
    return tuple(dict.fromkeys((*required, EQUALS))), reference


def _read_domain(domain: Domain | str | Iterable[str] | None, force: str | Iterable[str]) -> Domain:
    if not isinstance(domain, Domain):
        return Domain.of(domain, force=force)
    if force:
        raise InputError(texts.FORCE_WITH_DOMAIN())
    return domain


def _one_of(default: str, **switches: bool) -> str:
    chosen = [name for name, on in switches.items() if on]
    if len(chosen) > 1:
        raise InputError(texts.AT_MOST_ONE(settings=[Setting(name) for name in switches]))
    return chosen[0] if chosen else default


def _read_limits(
    examples: int | None, seconds: float | None, keep_going: int, shrink: bool
) -> CampaignLimits:
    if not all(limit is None or limit > 0 for limit in (examples, seconds)) or keep_going < 0:
        raise InputError(texts.BAD_LIMITS())
    seconds = seconds or (SECONDS if examples is None else math.inf)
    return CampaignLimits(examples, seconds, keep_going, shrink)


def _read_rate(value: object) -> Fraction:
    if not 0 < (rate := Fraction(read_number(value, "false_alarm"))) < 1:
        raise InputError(texts.BAD_RATE())
    return rate


def _check_target(target: Target, jobs: int) -> None:
    if (target.function is None) == (target.command is None):
        raise InputError(texts.ONE_TARGET())
    if target.json_lines and target.command is None:
        raise InputError(texts.LINES_NEED_COMMAND())
    if not (0 < target.timeout < math.inf and 1 <= jobs <= 256):
        raise InputError(texts.BAD_JOBS())


def fuzz(
    function: str | Callable[..., Any] | None = None,
    *,
    command: str | None = None,
    json_lines: bool = False,
    sampler: bool = False,
    decomposer: bool = False,
    domain: Domain | str | Iterable[str] | None = None,
    force: str | Iterable[str] = (),
    plain_names: bool = False,
    require: str | Function | Iterable[str | Function] | None = None,
    equals: str | Callable[..., Any] | None = None,
    matrix: bool = False,
    lists: bool = False,
    utilities: bool = False,
    first_rank: int = 1,
    first_index: int | None = None,
    container: str | None = None,
    arguments: str | Iterable[str] = (),
    transposed: bool = False,
    unassigned: bool = False,
    eat: int | str = 1,
    exact: bool = False,
    may_change_input: bool = False,
    tolerance: Number | float | str | None = None,
    false_alarm: Number | float | str = FALSE_ALARM,
    examples: int | None = None,
    seconds: float | None = None,
    keep_going: int = 0,
    shrink: bool = True,
    timeout: float = 10,
    seed: int | str = 0,
    jobs: int = 1,
    replay: Source | None = None,
    saved: Path | None = None,
    progress: Progress | None = None,
) -> FuzzReport:
    """Test an implementation on many instances, and shrink any failure to a small example.

    The run ends after `examples` instances or `seconds`; with neither, after 30 seconds. Shrinking
    gets half as long again. Nothing is saved.

    Args:
        function: the function to test, or its name as "MODULE:NAME". By default it takes an
            instance in the JSON form, and returns an allocation or an agent-by-object matrix.
        command: a shell command to test instead. It reads JSON, and prints JSON.
        json_lines: the command stays alive, and answers each line with a line.
        sampler: the target returns one random assignment for each call.
        decomposer: it takes a matrix of chances, and returns a lottery over assignments.
        domain: the instances that it is meant for: a `Domain`, or features as in "ties,supplies".
        force: features that every instance is to have.
        plain_names: use only agents 1, 2, ... and objects a, b, ..., in order.
        require: the properties to check. The default is "feasible,serial-rule", and for a
            decomposer "outcomes-feasible,marginals". An axiom of your own is a function of one
            `Unknown` allocation, or its "MODULE:NAME".
        equals: a reference whose shares the target must give: a mechanism of the catalogue, such
            as "deferred-acceptance", or a function of your own or its "MODULE:NAME". That function
            is called as the target is, and gives the chances. Then nothing else is required,
            unless `require` says so.
        matrix: the target takes a matrix of ranks, with a row for each agent.
        lists: it takes each agent's objects by number, best first.
        utilities: it takes a matrix in which more is better.
        first_rank: the best rank in a matrix, 0 or 1.
        first_index: the first object's number, 0 or 1. The default is 0; a sampler's is detected.
        container: what a function gets its rows in: "list", "array", "float-array" or "dict".
        arguments: its arguments in order, if it has several, as in "preferences,supplies".
        transposed: its answer has a row for each object.
        unassigned: an agent whose list runs out gets nothing more.
        eat: how many units each agent eats, or "all".
        exact: give it a matrix of chances, or speeds, as fractions.
        may_change_input: do not fail a function that uses up its arguments.
        tolerance: how far each number may be off. The default is 0 for fractions, 1e-9 for doubles
            and 1e-5 for single precision.
        false_alarm: the largest probability with which the run may fail a right sampler.
        examples: how many instances to try.
        seconds: how long to search.
        keep_going: how many more instances to try after a failure, to find distinct ones.
        shrink: if false, report failures as they were met.
        timeout: the seconds allowed for one answer.
        seed: the same seed gives the same instances.
        jobs: how many copies of the target to run at once.
        replay: run only this instance, this saved failure, or this folder of either.
        saved: a folder of failures that the command line saved. This target's are replayed first.
        progress: a function that is called with the part of the run that is done.

    Returns:
        A `FuzzReport`, which is true only if the run passed.

    Raises:
        InputError: if the options contradict each other, or the target cannot be started.

    >>> import csr_exact, csr_exact.mechanisms
    >>> report = csr_exact.fuzz(csr_exact.mechanisms.serial_dictatorship, domain="plain")
    >>> report.passed, report.failure.kind, report.failure.instance["preferences"]
    (False, 'serial-rule', {'1': ['a', 'b'], '2': ['a', 'b']})
    """
    target = Target(command, function, matrix, first_rank, timeout, json_lines)
    _check_target(target, jobs)
    limits = _read_limits(examples, seconds, keep_going, shrink)
    convention = Convention(
        role=_one_of("mechanism", sampler=sampler, decomposer=decomposer),
        takes=_one_of(
            "instance", matrix=matrix and not decomposer, lists=lists, utilities=utilities
        ),
        first_rank=first_rank,
        first_index=first_index,
        container=container,
        arguments=tuple(filter(None, read_names(arguments))),
        transposed=transposed,
        unassigned=unassigned,
        eat=int(eat) if str(eat).isdecimal() else eat,
        exact=exact,
    )
    names, own = (None, []) if require is None else split_names(require)
    chosen = _read_domain(domain, force)
    reference = _read_reference(equals, timeout)
    required, reference = _what_to_check(names, reference, chosen, convention.role)
    known = reference.name if reference and reference.function is None else None
    scope = Scope.of(chosen, convention, required, plain_names=plain_names, equals=known)
    features = scope.domain.features
    oracle = Oracle(
        target,
        required,
        None if tolerance is None else read_tolerance(tolerance),
        "infeasible" in features or replay is not None,
        scope.convention,
        AllowedReports("ties" in features, "incomplete" in features),
        _read_rate(false_alarm),
        wording.why_it_fails,
        may_change_input,
        tuple(own),
        reference,
    )
    if replay is None:
        GuidedGenerator(scope, seed).check_features()
        earlier = saved_failures.of_target(saved, target, scope) if saved else []
    else:
        earlier = saved_failures.to_replay(replay, scope)
    if sampler and first_index is None and scope.convention.takes != "lists":
        with WorkerPool(oracle, 1) as pool:
            found = replace(scope.convention, first_index=first_index_of(pool))
        oracle = replace(oracle, convention=found)
        scope = replace(scope, convention=found)
    with WorkerPool(oracle, jobs) as pool:
        campaign = Campaign(pool, scope, limits, seed)
        campaign.replay(earlier, counted=replay is not None)
        if replay is None:
            campaign.search(progress)
    outcome = campaign.result
    coverage = campaign.result.coverage
    return FuzzReport(
        coverage.examples,
        seed,
        required,
        dict(sorted(coverage.kinds.items())),
        outcome.failures[0] if outcome.failures else None,
        outcome.out_of_time,
        failures=tuple(outcome.failures),
        doubts=() if outcome.failures else tuple(outcome.doubts),
        sizes=coverage.sizes,
        extremes=coverage.extremes,
        features=tuple(sorted(features)),
        notes=tuple(outcome.notes),
        calls=coverage.calls,
        replayed=outcome.replayed,
        searched=replay is None,
        flags=wording.flag_words(settings_of(scope.convention, oracle.tolerance)),
        tolerance=oracle.tolerance,
        false_alarm=oracle.false_alarm
        if sampler and (reference or "serial-rule" in required)
        else None,
        draws=coverage.draws,
        biases=tuple(sorted(coverage.biases.values())),
        equals=reference.name if reference else None,
    )


def assert_conforms(function: str | Callable[..., Any] | None = None, **options: Any) -> FuzzReport:
    """Run `fuzz` in a test suite, and raise an error unless the run passes.

    With neither `examples` nor `seconds`, the run ends after 1,000 instances or 30 seconds.

    Args: those of `fuzz`.

    Returns:
        The `FuzzReport` of a run that passed.

    Raises:
        AssertionError: with the whole report, if the run failed or was inconclusive.

    >>> import csr_exact, csr_exact.mechanisms
    >>> csr_exact.assert_conforms(csr_exact.mechanisms.extended_ps, domain="ties", examples=10)
    <FuzzReport: PASSED, 10 instances, seed 0>
    """
    __tracebackhide__ = True
    if options.keys().isdisjoint(("examples", "seconds")):
        options |= {"examples": EXAMPLES, "seconds": SECONDS}
    report = fuzz(function, **options)
    if not report.passed:
        raise AssertionError(f"\n{report}")
    return report


# `help(assert_conforms)` shows each keyword of `fuzz`, although they are written only once.
vars(assert_conforms)["__signature__"] = inspect.signature(fuzz)
if assert_conforms.__doc__ and (_args := re.search(r"(?s)Args:.*?(?=\n\n)", fuzz.__doc__ or "")):
    assert_conforms.__doc__ = assert_conforms.__doc__.replace("Args: those of `fuzz`.", _args[0])
