"""What a proof that there is no answer shows to a person."""

from dataclasses import replace
from typing import NamedTuple

from checkers import Verdict
from csr_exact.certificates import confirm, record_of
from csr_exact.formats.reader import Reading
from csr_exact.lotteries.round_choices import SeatsConflictError
from csr_exact.messages import outcomes as texts
from csr_exact.messages.message import as_message
from csr_exact.rule.solver import InfeasibleError, RefutedError
from csr_exact.views.conflict import ConflictView, conflict_view


class ExplainedConflict(NamedTuple):
    """The `verdict` on the proof, its `claim` in a line, and the `view` of its cause."""

    verdict: Verdict
    claim: str
    view: ConflictView


def refutation_verdict(error: RefutedError) -> Verdict:
    return confirm(error.certificate)


def explain_conflict(error: InfeasibleError, reading: Reading | None = None) -> ExplainedConflict:
    """Why there is no feasible allocation. `reading` has the tables behind the instance, if any."""
    verdict = refutation_verdict(error)
    record = record_of(verdict)
    view = conflict_view(record)
    if isinstance(error, SeatsConflictError):
        # The proof would speak of the constraints by which a later round keeps seats.
        return ExplainedConflict(verdict, record.summary, replace(view, lines=list(error.choices)))
    if reading is not None and reading.assembly.shortages:
        # The proof would speak of the forbidden objects by which the reader keeps slots apart.
        lines = [as_message(shortage) for shortage in reading.assembly.shortages]
        return ExplainedConflict(verdict, texts.INFEASIBLE(), replace(view, lines=lines))
    return ExplainedConflict(verdict, record.summary, view)
