"""What `exists` prints of a certificate, as text and as JSON."""

from checkers import Record
from checkers.model.facts import SUBMITTED
from csr_exact.certificates import Json, exact_json
from csr_exact.reports.outcome import allocation_text
from csr_exact.reports.theorem import Descriptions, difference_text, proof_latex, proof_text
from csr_exact.views.naming import subject


def example_text(record: Record | None) -> str | None:
    """What shows that the answer is Yes, if that is short enough to print."""
    if record is None:
        return None
    if "difference" in record.evidence:
        return difference_text(record)
    if SUBMITTED in record.allocations:
        return allocation_text(subject(record), record.allocations[SUBMITTED])
    return None


def record_json(record: Record, *, minimal: bool, steps: bool, descriptions: Descriptions) -> Json:
    data: Json = {"facts": [fact.as_json() for fact in record.facts]}
    if SUBMITTED in record.allocations:
        data |= exact_json(subject(record), record.allocations[SUBMITTED])
    if "difference" in record.evidence:
        data["differs"] = record.evidence["difference"]
    share_range = record.fact("range")
    if share_range is not None:
        data["range"] = dict(share_range.witness)
    if "proof" in record.evidence:
        proof = record.evidence["proof"]
        data["axioms"] = proof.axioms
        data["minimal"] = minimal
        data["profiles"] = [instance.source["preferences"] for instance in proof.instances]
        data["proof"] = proof_text(record, steps=steps, descriptions=descriptions)
        data["latex"] = proof_latex(record, steps=steps, descriptions=descriptions)
    return data
