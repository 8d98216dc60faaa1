"""Judge a target that writes a matrix of chances as a lottery over assignments."""

from fractions import Fraction

from checkers import Instance
from checkers.core.rationals import Number, decimal_text, number_text, read_number
from checkers.model.allocation import Allocation, read_allocation
from checkers.model.feasibility import row_slacks, violations
from csr_exact.auditing.precision import DOUBLE_TOLERANCE
from csr_exact.certificates import Json
from csr_exact.fuzzing.run.answers import lottery_pairs, read_assignment
from csr_exact.fuzzing.run.calls import DOUBLES, FailureFound, TargetCalls, parse_reply, reading
from csr_exact.messages import fuzzing as texts

DECOMPOSER_PROPERTIES = ("outcomes-feasible", "marginals")
Lottery = list[tuple[Number, Allocation]]


def _marginals(instance: Instance, lottery: Lottery) -> list[dict[int, Number]]:
    rows: list[dict[int, Number]] = [{} for _ in instance.agents]
    for weight, whole in lottery:
        for row, held in zip(rows, whole.units, strict=False):
            for item, copies in held.items():
                row[item] = row.get(item, 0) + weight * copies
    return rows


def _bad_outcome(instance: Instance, lottery: Lottery, tolerance: Number) -> str | None:
    """Describe an infeasible outcome, if such outcomes together weigh more than the tolerance."""
    dust: Number = 0
    for number, (weight, whole) in enumerate(lottery, 1):
        fault = next(violations(instance, whole, row_slacks(instance, whole)), None)
        dust += max(weight, -weight) if fault or weight < 0 else 0
        if dust > tolerance:
            cause = fault.description if fault else texts.NEGATIVE_WEIGHT()
            return texts.BAD_OUTCOME(number=number, weight=weight, cause=cause)
    return None


def _bad_marginal(
    instance: Instance, matrix: Allocation, rows: list[dict[int, Number]], tolerance: Number
) -> str | None:
    for agent, row in enumerate(rows):
        due = matrix.probabilities(agent)
        for item in sorted({*row, *due}):
            given = row.get(item, 0)
            owed = due.get(item, Fraction(0))
            if abs(given - owed) > tolerance:
                return texts.BAD_MARGINAL(
                    agent=instance.agents[agent],
                    given=given,
                    object=instance.objects[item],
                    due=owed,
                    error=decimal_text(given - owed),
                )
    return None


def judge_decomposer(calls: TargetCalls, matrix: Json) -> None:
    """Check the outcomes and the marginals. Together these imply that the weights add up to 1."""
    instance = calls.instance
    convention = calls.convention
    reply = calls.ask(convention.call(calls.form, instance, matrix))
    if (answer := parse_reply(reply)) is None:
        raise FailureFound("wrongly infeasible", [texts.SAID_NO_LOTTERY()])
    with reading("lottery", reply):
        pairs = lottery_pairs(answer)
        lottery = [
            (read_number(w, "weight"), read_assignment(instance, convention, a)) for w, a in pairs
        ]
    tolerance = calls.tolerance_for(reply, (weight for weight, _ in pairs))
    given_doubles = not convention.exact and "allocation" not in convention.arguments
    if calls.tolerance is None and given_doubles and not tolerance:
        calls.kinds.add(DOUBLES)
        tolerance = DOUBLE_TOLERANCE
    rows = _marginals(instance, lottery)
    due = read_allocation(instance, {"allocation": matrix})
    faults = {
        "outcomes-feasible": _bad_outcome(instance, lottery, tolerance),
        "marginals": _bad_marginal(instance, due, rows, tolerance),
    }
    for name in calls.require:
        if fault := faults[name]:
            actual = {
                agent: {instance.objects[o]: number_text(p) for o, p in sorted(row.items())}
                for agent, row in zip(instance.agents, rows, strict=True)
            }
            raise FailureFound(name, [fault], actual)
