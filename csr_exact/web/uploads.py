"""Take in the files that were dropped, and keep what the user has said about the earlier ones."""

from csr_exact.api.reading import FoundTable, sort_files
from csr_exact.options.roles import TABLE_KINDS
from csr_exact.views.terms import rounds_of
from csr_exact.web.answers import in_lines, said
from csr_exact.web.call import PageCall
from csr_exact.web.jobs import is_job
from csr_exact.web.protocol.common import PageFile, PageSource, PageTables
from csr_exact.web.protocol.replies import FilesReply
from csr_exact.web.protocol.requests import FilesRequest

UNSURE = "?"
# What was said about particular rows, or about the letters, holds for one version of a file.
_OF_ONE_VERSION = ("skip_line", "row_range", "encoding")


def _source(
    call: PageCall, found: FoundTable, file: PageFile, all_found: list[FoundTable]
) -> PageSource:
    older = [own.kind for own in all_found if (own.file, own.sheet) == found.replaces]
    return {
        "file": file,
        "sheet": found.sheet,
        "kind": found.kind,
        "chosen": False,
        "titles": found.titles,
        "encodings": found.encodings,
        "fault": " ".join(in_lines(said(call.voice, found.fault))) if found.fault else "",
        "may_replace": older[0] if older else None,
        "edits": {"encoding": next(iter(found.encodings))} if found.encodings else {},
    }


def _carry_over(old: PageSource, new: PageSource) -> None:
    """Give a table what the user said about it, or about its earlier version."""
    edits = old["edits"]
    if old["file"] != new["file"]:
        edits = {key: value for key, value in edits.items() if key not in _OF_ONE_VERSION}
    if old["chosen"]:
        new["kind"] = old["kind"]
        new["chosen"] = True
        new["may_replace"] = None
    if old["kind"] == new["kind"]:
        new["edits"] = {**new["edits"], **edits}


def _keep_what_was_said(earlier: list[PageSource], sources: list[PageSource]) -> None:
    unmatched = list(earlier)
    for new in sources:
        for old in unmatched:
            if (old["file"]["name"], old["sheet"]) == (new["file"]["name"], new["sheet"]):
                unmatched.remove(old)
                if not new["fault"]:
                    _carry_over(old, new)
                break
    # A guess gives way to what the user chose, but is never passed over in silence.
    taken = {source["kind"] for source in sources if source["chosen"]} & TABLE_KINDS.keys()
    for source in sources:
        if not source["chosen"] and source["kind"] in taken - {"quotas"}:
            source["may_replace"] = source["kind"]
            source["kind"] = UNSURE


def _of_kind(sources: list[PageSource], kind: str) -> list[PageSource]:
    return [source for source in sources if source["kind"] == kind]


def add_files(call: PageCall, request: FilesRequest) -> FilesReply:
    tables = request["tables"]
    is_audit = request["purpose"] == "audit"
    jobs = [file for file in request["files"] if is_job(call.documents.content(file))]
    added = {file["name"]: file for file in request["files"] if file not in jobs}
    if jobs:
        return {"tables": tables, "replaced": [], "jobs": jobs, "certificates": [], "keys": []}
    earlier = {source["file"]["name"]: source["file"] for source in tables["sources"]}
    files = earlier | added
    found = sort_files(call.documents.contents(files.values()), audit=is_audit)
    sources = [_source(call, own, files[own.file], found) for own in found]
    if is_audit:
        # A certificate holds both choices and a result, so the user must say which is meant.
        for source in _of_kind(sources, "certificate"):
            source["kind"] = UNSURE

    result: PageTables = {**tables}
    if any(own["file"]["name"] in added for own in _of_kind(sources, "recipe")):
        result["rules"] = {}
        result["options"] = {}
    else:
        _keep_what_was_said(tables["sources"], sources)
    result["sources"] = [own for own in sources if own["kind"] not in ("certificate", "key")]
    replaced = [name for name in added if name in earlier]
    if replaced:
        result["bounds"] = []  # they were changes to the old file's numbers
    certificates = [own["file"] for own in _of_kind(sources, "certificate")]
    return {
        "tables": result,
        "replaced": replaced,
        "jobs": [],
        "certificates": sorted(certificates, key=lambda file: _progress(call, file), reverse=True),
        "keys": [own["file"] for own in _of_kind(sources, "key")],
    }


def _progress(call: PageCall, certificate: PageFile) -> tuple[int, bool]:
    """How far a job had come: its number of rounds, and whether the last was drawn."""
    verdict = call.documents.verdict(certificate)
    if not verdict.valid or verdict.record is None:
        return -1, False
    return len(rounds_of(verdict.record)), verdict.kind == "draw"
