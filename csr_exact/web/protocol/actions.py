"""Each action that the page can ask for: its module, and the types of its request and reply."""

from typing import NamedTuple

from csr_exact.web.protocol import replies, requests
from csr_exact.web.protocol.common import PageFile, TextTable
from csr_exact.web.protocol.saved import SavedJob


class PageAction(NamedTuple):
    """`module` is in `csr_exact.web`, and has a function with the action's name."""

    module: str
    request: type
    reply: type | None


ACTIONS = {
    "prepare": PageAction("interface", requests.PrepareRequest, None),
    "check": PageAction("checking", requests.CheckRequest, replies.CheckReply),
    "describe": PageAction("checking", requests.CertificateRequest, replies.ProofReply),
    "find": PageAction("lookup", requests.FindRequest, replies.FindReply),
    "person": PageAction("lookup", requests.PersonRequest, replies.PersonReply),
    "add_files": PageAction("uploads", requests.FilesRequest, replies.FilesReply),
    "open_job": PageAction("jobs", requests.FileRequest, SavedJob),
    "read": PageAction("reading", requests.ReadRequest, replies.ReadReply),
    "solve": PageAction("allocating", requests.SolveRequest, replies.SolveReply),
    "compare": PageAction("allocating", requests.CompareRequest, TextTable),
    "other_ways": PageAction("other_ways", requests.OtherWaysRequest, PageFile),
    "commit": PageAction("allocating", requests.CommitRequest, replies.PlanReply),
    "read_seed": PageAction("allocating", requests.SeedRequest, replies.SeedReply),
    "draw": PageAction("allocating", requests.DrawRequest, PageFile),
    "limits": PageAction("later_rounds", requests.CertificateRequest, replies.LimitsReply),
    "latecomers": PageAction("later_rounds", requests.LatecomersRequest, replies.LatecomersReply),
    "redraw": PageAction("later_rounds", requests.RedrawRequest, replies.PlanReply),
    "report": PageAction("handouts", requests.ReportRequest, PageFile),
    "notice": PageAction("handouts", requests.HandoutRequest, replies.NoticeReply),
    "slips": PageAction("handouts", requests.HandoutRequest, replies.SlipsReply),
    "results": PageAction("handouts", requests.ListRequest, replies.ResultsReply),
    "wall": PageAction("handouts", requests.WallRequest, replies.WallReply),
    "workbook": PageAction("handouts", requests.ListRequest, PageFile),
    "chances_table": PageAction("handouts", requests.ListRequest, PageFile),
    "audit": PageAction("auditing", requests.AuditRequest, replies.AuditReply),
}
