"""The third door: audit someone else's list."""

from collections.abc import Mapping, Sequence

from checkers import InputError, Instance
from checkers.audits.stability import STABILITY
from csr_exact.api import auditing
from csr_exact.certificates import Json, bare_allocation
from csr_exact.formats.read.submitted_lottery import lottery_entries
from csr_exact.properties import DEFAULT_REQUIRED, OUTCOMES, REQUIRABLE
from csr_exact.web.call import PageCall
from csr_exact.web.labels import property_label
from csr_exact.web.plain_words import sentence
from csr_exact.web.reading import read_list, settled_reading
from csr_exact.web.verdicts import describe


def _is_final(instance: Instance, given: object) -> bool:
    rows = (row for row in bare_allocation(given, instance).values() if isinstance(row, Mapping))
    return all(str(chance).isdigit() for row in rows for chance in row.values())


def properties_to_offer(instance: Instance, given: object) -> Json:
    """What can be asked of this list, and what docs/auditing.md advises for one of its kind."""
    is_lottery = lottery_entries(given) is not None
    final = not is_lottery and _is_final(instance, given)
    required: tuple[str, ...] = (*DEFAULT_REQUIRED, *[OUTCOMES] * is_lottery)
    if final:
        required = ("feasible", *STABILITY) if instance.priorities else ("feasible", "efficient")
    idle = (*[OUTCOMES] * (not is_lottery), *(() if final else STABILITY))
    offered = [[name, property_label(name)] for name in REQUIRABLE if name not in idle]
    return {"final": final, "offered": offered, "required": required}


def audit(call: PageCall, tables: Json, required: Sequence[str], tolerance: str = "") -> Json:
    intake, reading = settled_reading(call, tables)
    given, _ = read_list(intake, reading.instance)
    if not isinstance(given, dict | list):
        raise InputError("A doubt about the list is still open.")
    if not required:
        raise InputError("Tick at least one thing that must hold.")
    result = auditing.audit(
        reading.instance,
        given,
        require=required,
        tolerance=tolerance.strip() or None,
        progress=call.progress,
    )
    certificate = call.documents.offer_json("audit.json", result.certificate, result.verdict)
    findings = [
        {
            "label": property_label(finding.name),
            "holds": finding.holds,
            "status": finding.status,
            "required": finding.name in required,
            "lines": [sentence(call.words(line)) for line in finding.lines],
        }
        for finding in result.view.findings
    ]
    return {
        "proof": describe(result.verdict, certificate, call.words),
        "passed": result.passed,
        "findings": findings,
        "notes": list(map(call.words, result.notes)),
    }
