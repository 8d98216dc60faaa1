"""Judge one allocation. The rule's own proof is tried first, since an audit costs more."""

from collections.abc import Callable

from checkers.audits.audit import PROPERTIES
from checkers.audits.stability import STABILITY, NoMarketError
from checkers.audits.tolerance import largest_gap
from checkers.core.errors import FalseClaimError, LimitError
from checkers.core.rationals import decimal_text
from checkers.model.allocation import read_allocation
from checkers.rule.serial_rule import check_steps, read_steps
from csr_exact.auditing.auditor import Audit, audit_instance
from csr_exact.fuzzing.check.relevance import PUTS_TO_TEST, tested
from csr_exact.fuzzing.run.calls import AllocationAnswer, FailureFound, TargetCalls
from csr_exact.messages import fuzzing as texts

Explain = Callable[[Audit, str], list[str]]  # lines that say why a property fails
UNDECIDED = "undecided"
AUDIT_SECONDS = 5  # for the properties that need a search through whole assignments
OF_THE_RULE = frozenset({"feasible", "efficient", "serial-rule"})


def verifier_statements(audit: Audit, name: str) -> list[str]:
    return [fact.statement for fact in audit.record.facts if fact.name == name]


def _is_the_rules(calls: TargetCalls, chances: AllocationAnswer) -> bool:
    """Whether the rule's steps prove the answer, or one within the tolerance of it."""
    instance = calls.instance
    outcome = calls.outcome
    exact = chances.allocation
    if outcome is None:
        return False
    if chances.tolerance:
        rule = read_allocation(instance, outcome)
        exact = rule if largest_gap(instance, exact, rule) <= chances.tolerance else exact
    try:
        check_steps(instance, exact, read_steps(instance, outcome["steps"]))
    except FalseClaimError:
        return False
    return True


def audit_answer(calls: TargetCalls, chances: AllocationAnswer, require: list[str]) -> Audit:
    return audit_instance(
        calls.instance,
        {"allocation": chances.written},
        tolerance=chances.tolerance,
        require=require,
        only_required=True,
        budget=AUDIT_SECONDS,
    )


def _count_tested(calls: TargetCalls, audit: Audit, require: list[str]) -> None:
    for name in require:
        is_tested = PUTS_TO_TEST.get(name)
        if is_tested and is_tested(calls.instance, audit.record.evidence["types"], name):
            calls.kinds.add(tested(name))


def judge_allocation(calls: TargetCalls, chances: AllocationAnswer, explain: Explain) -> None:
    require = [name for name in calls.require if name in PROPERTIES]
    if not require or (OF_THE_RULE.issuperset(require) and _is_the_rules(calls, chances)):
        return
    try:
        audit = audit_answer(calls, chances, require)
    except NoMarketError as error:
        # The domain has only markets, so it is the answer that is no final list.
        name = next(name for name in require if name in STABILITY)
        raise FailureFound(name, [error.what], chances.written) from None
    except LimitError:
        calls.kinds.add(UNDECIDED)
        return
    broken = [name for name in require if audit.holds[name] is False]
    # An infeasible answer gets no verdict on efficiency, so it must fail as infeasible.
    if audit.holds["feasible"] is False and not audit.passed:
        broken.insert(0, "feasible")
    if broken:
        lines = explain(audit, broken[0])
        if chances.tolerance and calls.tolerance is None:
            lines.append(texts.FLOATING(tolerance=decimal_text(chances.tolerance)))
        raise FailureFound(broken[0], lines, audit.certificate["allocation"], audit.certificate)
    if not audit.passed:
        calls.kinds.add(UNDECIDED)
        return
    _count_tested(calls, audit, require)
