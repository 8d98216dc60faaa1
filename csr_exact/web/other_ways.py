"""The rule beside other ways to allocate, or with further seats."""

from typing import Any

from checkers import InputError
from csr_exact import MechanismComparison
from csr_exact.api.comparing import compare
from csr_exact.api.unattended import exact_or_near
from csr_exact.messages import page as texts
from csr_exact.reports.compared import comparison_page
from csr_exact.web.call import PageCall
from csr_exact.web.protocol.common import PageFile
from csr_exact.web.protocol.requests import OtherWaysRequest
from csr_exact.web.tables import instance_to_solve, settled_reading


def other_ways(call: PageCall, request: OtherWaysRequest) -> PageFile:
    """The page that `compare` writes. It has placing the most as one of the ways."""
    tables = request["tables"]
    typed = request["more_seats"].strip()
    instance = instance_to_solve(settled_reading(call, tables), tables)
    if typed and not (typed.isdecimal() and len(typed) < 7):
        raise InputError(texts.SEATS_AS_A_NUMBER())

    def search(**limits: Any) -> MechanismComparison:
        more_seats = int(typed) if typed else None
        return compare(instance, more_seats=more_seats, progress=call.progress, **limits)

    comparison = exact_or_near(search, instance.ex_post)
    return call.documents.offer("comparison.html", comparison_page(comparison, call.voice))
