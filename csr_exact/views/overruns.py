"""What one final list gets wrong, counted in people and seats, and not in probabilities."""

from checkers import Record
from checkers.model.facts import SUBMITTED
from checkers.model.feasibility import Violation
from csr_exact.messages import verdicts as texts
from csr_exact.messages.message import Message, as_message
from csr_exact.views.naming import subject

MOST_LINES = 12


def _overrun(record: Record, violation: Violation) -> Message:
    instance = subject(record)
    kind, _, name = violation.constraint.partition(": ")
    if kind == "demand":
        agent = instance.agent_index[name]
        given = sum(record.allocations[SUBMITTED].units[agent].values())
        return texts.OTHER_COUNT_OF_PLACES(name=name, given=given, due=instance.demands[agent])
    if violation.constraint in instance.row_index:
        bound = instance.rows[instance.row_index[violation.constraint]].bound
        if kind == "supply":
            return texts.OVERFULL(name=name, given=bound + violation.amount, seats=bound)
        if kind == "max":
            return texts.OVER_LIMIT(name=name, given=bound + violation.amount, limit=bound)
        if kind == "min":  # floors are stored negated
            return texts.UNDER_LIMIT(name=name, given=-bound - violation.amount, limit=-bound)
    return as_message(violation.description, "violation")


def overruns_of(record: Record) -> list[Message]:
    """A line for each limit that an audited list breaks. Nothing, unless it is one final list."""
    if record.allocations[SUBMITTED].scale != 1:
        return []
    violations = record.evidence.get("violations", [])
    return [_overrun(record, violation) for violation in violations[:MOST_LINES]]
