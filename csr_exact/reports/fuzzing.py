"""The text of a fuzzing run's report."""

import json
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import count
from math import ceil

from checkers import Instance, read_instance
from checkers.core.errors import plural, printable
from checkers.core.rationals import Number, decimal_text
from checkers.model.allocation import read_allocation
from csr_exact.auditing.auditor import Audit
from csr_exact.auditing.precision import DOUBLE_TOLERANCE
from csr_exact.certificates import Json
from csr_exact.fuzzing.check.allocations import UNDECIDED
from csr_exact.fuzzing.check.coverage import TIMED_OUT
from csr_exact.fuzzing.check.oracle import CHANCE, CHANGED_INPUT, EARLIER_CALLS, SKIPPED, Failure
from csr_exact.fuzzing.check.samplers import FREQUENCIES
from csr_exact.fuzzing.run.calls import DOUBLES, SINGLE_TOLERANCE
from csr_exact.fuzzing.run.sandbox import SINGLE_PRECISION
from csr_exact.generators.domain import ALL_FEATURES
from csr_exact.messages.remedies import Setting
from csr_exact.messages.voices import KEYWORDS, Voice
from csr_exact.reports.outcome import allocation_text
from csr_exact.reports.text import table
from csr_exact.views.audit import finding_of, notes_of
from csr_exact.wording import listing

Sizes = Mapping[str, tuple[int, int]]
_EXTREMES = {
    "rounds": ("rounds", "up to {}"),
    "eaters": ("agents who share one object", "up to {}"),
    "bottleneck": ("agents in one bottleneck", "up to {}"),
    "gap": ("gaps between breakpoints", "down to 1e-{}"),
    "denominator": ("digits in a common denominator", "up to {}"),
}


def why_it_fails(audit: Audit, name: str) -> list[str]:
    fact = next(fact for fact in audit.record.facts if fact.name == name)
    lines = finding_of(audit.record, fact).lines
    # The audit's advice on rounding and on final lists does not apply to a program's answer.
    remarks = audit.remarks._replace(rounding=None)
    return [*lines, *notes_of(audit.record, (), remarks)]


def flag_words(settings: Sequence[Setting]) -> tuple[str, ...]:
    """The options as arguments of the command line, one word for each."""
    words = []
    for setting in settings:
        flag = "--" + setting.option.replace("_", "-")
        words.append(flag if setting.value is True else f"{flag}={setting.value}")
    return tuple(words)


def run_text(examples: int, seed: int | str, *, out_of_time: bool) -> str:
    ending = ", until time ran out" if out_of_time else ""
    return printable(f"{plural(examples, 'instance')}, seed {seed}{ending}")


def failed_line(failures: Sequence[Failure], run: str) -> str:
    kinds = [
        failure.kind + (f", depending on {failure.depends_on}" if failure.depends_on else "")
        for failure in failures
    ]
    several = f"{len(failures)} distinct failures: " if len(failures) > 1 else ""
    return f"FAILED: {several}{'; '.join(kinds)} ({run})"


def inconclusive_line(doubts: Sequence[str], run: str) -> str:
    return f"INCONCLUSIVE: nothing failed, but {'; '.join(doubts)} ({run})"


def within_text(covered: Mapping[str, int], tolerance: Number | None, rate: Fraction | None) -> str:
    """The tolerance or the false-alarm rate under which the properties hold."""
    if rate is not None:
        return f" by frequencies at a false-alarm rate of {decimal_text(rate)}"
    if tolerance is None:
        floating = ((SINGLE_PRECISION, SINGLE_TOLERANCE), (DOUBLES, DOUBLE_TOLERANCE))
        tolerance = next((width for kind, width in floating if kind in covered), 0)
    return f" within {decimal_text(tolerance)}" if tolerance else ""


def scope_text(sizes: Sizes, covered: Mapping[str, int]) -> str:
    most = listing([plural(largest, side[:-1]) for side, (_, largest) in sizes.items()])
    if features := [feature for feature in ALL_FEATURES if feature in covered]:
        return f"up to {most}, with {listing(features, len(features))}"
    return f"up to {most}, strict, square and unconstrained"


def _rounded_up(bias: Fraction) -> Fraction:
    """Round up to two significant digits, so that the text claims no more than was shown."""
    scale = next(10**places for places in count(1) if bias * 10**places >= 10)
    return Fraction(ceil(bias * scale), scale)


def draws_text(draws: int, biases: Sequence[Fraction]) -> str:
    """What a sampler's draws rule out. `biases` has a bound for each random outcome, in order."""
    made = plural(draws, "draw")
    if not biases:
        return f"{made}, with no chance between 0 and 1 to test"
    best = _rounded_up(biases[bisect_right(biases, biases[0] * 3 / 2) - 1])
    if best >= 1:
        return f"{made} are too few to rule out any bias"
    text = f"{made} rule out a bias above {decimal_text(best)}"
    shown = bisect_right(biases, best)
    instances = f"{plural(len(biases), 'instance')} with a random outcome"
    return f"{text} on {'the' if shown == len(biases) else f'{shown:,} of the'} {instances}"


def bias_text(biases: Sequence[Fraction]) -> str:
    """A table of how many instances each bound on the bias holds for."""
    rows: dict[int, str] = {}
    for bound in map(Fraction, ("0.001", "0.003", "0.01", "0.03", "0.1", "0.3", "1")):
        if instances := bisect_right(biases, bound):
            rows.setdefault(instances, decimal_text(_rounded_up(biases[instances - 1])))
    return "No agent's chance is off by more than\n" + table(
        [bound, f"on {plural(instances, 'instance')}"] for instances, bound in rows.items()
    )


def passed_line(required: Sequence[str], covered: Mapping[str, int], scope: str, run: str) -> str:
    kinds = (UNDECIDED, SKIPPED, TIMED_OUT)
    remarks = [f"{covered[kind]:,} {kind}" for kind in kinds if kind in covered]
    if CHANGED_INPUT in covered:
        remarks.append("it changes its arguments in place")
    return f"PASSED: {listing(required, 8)}{scope} ({'; '.join([run, *remarks])})"


def coverage_text(
    covered: Mapping[str, int],
    sizes: Sizes,
    extremes: Mapping[str, int],
    untried: Sequence[str],
    notes: Sequence[str],
) -> str:
    rows = [[side, f"{least} to {most}"] for side, (least, most) in sizes.items()]
    rows += [
        [label, amount.format(extremes[name])]
        for name, (label, amount) in _EXTREMES.items()
        if extremes.get(name)
    ]
    rows += [[kind, plural(count, "instance")] for kind, count in covered.items()]
    parts = ["Covered\n" + (table(rows) or "  nothing")]
    if untried:
        parts.append(f"Not covered\n  {', '.join(untried)}")
    return "\n\n".join([*parts, *notes])


def _table(instance: Instance, allocation: Json, title: str) -> str:
    return allocation_text(instance, read_allocation(instance, {"allocation": allocation}), title)


def _dependence(failure: Failure) -> Iterator[str]:
    if failure.depends_on == EARLIER_CALLS:
        calls = plural(len(failure.earlier), "call")
        yield (
            "The failure depends on earlier calls: a fresh process gets this instance right, "
            f"but not after the {calls} below. A replay makes those calls first."
        )
        yield from (f"  {_given(request)[:400]}" for request in failure.earlier[:3])
        if len(failure.earlier) > 3:
            yield f"  ... and {len(failure.earlier) - 3:,} more"
    elif failure.depends_on == CHANCE:
        yield (
            "The failure depends on chance: a fresh process does not always answer like this. "
            "A replay tries the instance many times."
        )


def _given(request: str) -> str:
    """The arguments in a request, without the names and containers that a function's has."""
    data = json.loads(request)
    if isinstance(data, dict) and "arguments" in data:
        return ", ".join(json.dumps(argument[1]) for argument in data["arguments"])
    return request


def _frequencies(instance: Instance, expected: Json, actual: Json, whose: str) -> str:
    """The frequency of each indifference class beside its chance. Ties may be split freely."""
    drawn, due = (read_allocation(instance, {"allocation": a}) for a in (actual, expected))
    rows = [["agent", "objects", "drawn", f"by {whose}", "difference"]]
    for agent, name in enumerate(instance.agents):
        for tie in instance.classes(agent):
            seen, chance = (
                float(sum(allocation.probabilities(agent).get(o, 0) for o in tie))
                for allocation in (drawn, due)
            )
            if seen or chance:
                objects = ", ".join(instance.objects[item] for item in tie)
                rows.append(
                    [name, objects, f"{seen:.4f}", f"{chance:.4f}", f"{seen - chance:+.4f}"]
                )
    return f"Frequencies\n{table(rows)}"


def failure_text(failure: Failure, voice: Voice = KEYWORDS) -> str:
    whose = printable(failure.reference or "the rule")
    instance = read_instance(failure.certificate["instance"])
    parts = [f"Instance\n  {json.dumps(failure.instance)}"]
    if failure.minimal is False:
        parts.append("This instance may not be minimal: a smaller one may fail too.")
    if failure.given:
        parts.append(f"As the target was given it\n  {failure.given}")
    if failure.related:
        parts.append(f"Second instance\n  {json.dumps(failure.related)}")
    elif failure.expected is None:
        parts.append("Expected\n  the answer that the instance is infeasible")
    else:
        title = f"Expected, by {whose}" if failure.matrix is None else "Matrix"
        parts.append(_table(instance, failure.expected, title))
    if failure.kind == FREQUENCIES and failure.expected and failure.actual:
        parts.append(_frequencies(instance, failure.expected, failure.actual, whose))
    elif failure.actual is not None:
        title = "Actual" if failure.matrix is None else "What the lottery adds up to"
        parts.append(_table(instance, failure.actual, title))
    parts.append(
        "\n  ".join(
            [f"Broken: {failure.kind}", *(printable(voice.say(line)) for line in failure.reason)]
        )
    )
    parts.append("\n".join(map(printable, _dependence(failure))))
    parts += [f"Hint: {voice.say(hint)}" for hint in failure.hints]
    parts += [f"Note: {voice.say(note)}" for note in failure.notes]
    return "\n\n".join(filter(None, parts))


def failure_texts(failures: Sequence[Failure], voice: Voice = KEYWORDS) -> list[str]:
    if len(failures) == 1:
        return [failure_text(failures[0], voice)]
    return [
        f"Failure {number} of {len(failures)}\n\n{failure_text(failure, voice)}"
        for number, failure in enumerate(failures, 1)
    ]
