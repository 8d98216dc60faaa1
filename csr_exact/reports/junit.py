"""A fuzzing run as JUnit XML, which build servers display."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from checkers.core.errors import printable
from csr_exact.fuzzing.check.oracle import Failure
from csr_exact.messages.voices import FLAGS
from csr_exact.reports.fuzzing import failure_text


def _text(text: str) -> str:
    """Spell out control characters, which XML cannot hold even when escaped."""
    return "\n".join(map(printable, text.split("\n")))


def junit_xml(
    target: str,
    failures: Sequence[Failure],
    verdict: str,
    details: str,
    seconds: float,
    *,
    passed: bool,
) -> str:
    """A test case for each failure, or else one for the run. An inconclusive run is an error."""
    counts = {
        "tests": str(len(failures) or 1),
        "failures": str(len(failures)),
        "errors": str(int(not (passed or failures))),
        "time": f"{seconds:.3f}",
    }
    suites = Element("testsuites", counts)
    owner = printable(target)
    suite = SubElement(suites, "testsuite", {"name": "csr-exact fuzz", "skipped": "0", **counts})
    for number, failure in enumerate(failures, 1):
        case = SubElement(
            suite, "testcase", classname=owner, name=f"failure {number}: {failure.kind}"
        )
        message = printable(" ".join(failure.reason[:1]))
        SubElement(case, "failure", type=failure.kind, message=message).text = _text(
            failure_text(failure, FLAGS)
        )
    if not failures:
        case = SubElement(suite, "testcase", classname=owner, name="fuzz", time=counts["time"])
        if not passed:
            SubElement(case, "error", type="inconclusive", message=_text(verdict))
        SubElement(case, "system-out").text = _text(details)
    SubElement(suite, "system-out").text = _text(verdict)
    indent(suites)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(suites, encoding="unicode")}\n'
