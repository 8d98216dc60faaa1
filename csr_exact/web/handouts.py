"""What the organiser prints or downloads: the notice, slips, lists, spreadsheets and the report."""

from csr_exact.api.columns import other_columns
from csr_exact.api.keys import has_codes, names_in
from csr_exact.messages import handouts as texts
from csr_exact.reports.page import render_page
from csr_exact.reports.workbooks import chances_workbook, result_workbook
from csr_exact.views.handouts import Occasion, notice_of, slips_of, title_of
from csr_exact.views.result_table import OtherColumns, ResultTable, result_table_of
from csr_exact.views.terms import last_lottery, rounds_of
from csr_exact.views.wall_lists import TitledTable, moves_of, wall_lists
from csr_exact.web.call import PageCall
from csr_exact.web.protocol.common import PageFile
from csr_exact.web.protocol.replies import NoticeReply, ResultsReply, SlipsReply, WallReply
from csr_exact.web.protocol.requests import HandoutRequest, ListRequest, ReportRequest, WallRequest
from csr_exact.web.tables import reading_if_any


def _names(call: PageCall, request: HandoutRequest | ListRequest) -> dict[str, str]:
    return names_in(call.record(request["certificate"]), call.documents.contents(request["keys"]))


def notice(call: PageCall, request: HandoutRequest) -> NoticeReply:
    record = call.record(request["certificate"])
    occasion = Occasion(request["title"], request["date"], request["address"])
    view = notice_of(record, occasion, has_codes=has_codes(record))
    title, steps_title = call.words([view.title, view.steps_title])
    paragraphs = call.words(view.paragraphs)
    steps = call.words(view.steps)
    numbered = "\n".join(f"{number}. {step}" for number, step in enumerate(steps, 1))
    return {
        "title": title,
        "paragraphs": paragraphs,
        "digest": view.digest,
        "steps_title": steps_title,
        "steps": steps,
        "text": "\n\n".join([title, *paragraphs, view.digest, steps_title, numbered]) + "\n",
    }


def slips(call: PageCall, request: HandoutRequest) -> SlipsReply:
    record = call.record(request["certificate"])
    digest = last_lottery(rounds_of(record)).digest
    return {
        "title": call.voice.say(title_of(record, Occasion(request["title"], request["date"]))),
        "footer": call.voice.say(texts.FINGERPRINT(digest=digest)),
        "slips": [
            {"name": slip.name, "code": slip.code, "lines": call.words(slip.lines)}
            for slip in slips_of(record, _names(call, request))
        ],
    }


def _other_columns(call: PageCall, request: ListRequest) -> OtherColumns:
    return other_columns(reading_if_any(call, request["tables"])).without_empty()


def _result_table(call: PageCall, request: ListRequest) -> ResultTable:
    others = _other_columns(call, request).only(request["columns"]) if request["columns"] else None
    return result_table_of(call.record(request["certificate"]), _names(call, request), others)


def results(call: PageCall, request: ListRequest) -> ResultsReply:
    table = _result_table(call, request)
    rows = [row.cells() for row in table.by_name()]
    moves = moves_of(call.record(request["certificate"]), _names(call, request))
    return {
        "everyone": call.table(TitledTable(texts.EVERYONE(), "", table.head, rows)),
        "moves": None if moves is None else call.table(moves),
        "titles": _other_columns(call, request).titles,
    }


def wall(call: PageCall, request: WallRequest) -> WallReply:
    record = call.record(request["certificate"])
    lists = wall_lists(
        record,
        _result_table(call, request),
        show_choice=request["show_choice"],
        show_unplaced=request["show_unplaced"],
    )
    drawn = last_lottery(rounds_of(record))
    return {
        "heading": call.voice.say(title_of(record, Occasion(request["title"], request["date"]))),
        "footer": call.voice.say(texts.ORIGIN(seed=drawn.seed_in_words, digest=drawn.digest)),
        "objects": [call.table(sheet) for sheet in lists.objects],
        "everyone": [call.table(sheet) for sheet in lists.everyone],
        "waiting": [call.table(sheet) for sheet in lists.waiting],
    }


def workbook(call: PageCall, request: ListRequest) -> PageFile:
    """It has all the other columns of the tables, as a command's has, unless some are chosen."""
    columns = request["columns"] or _other_columns(call, request).titles
    content = result_workbook(_result_table(call, {**request, "columns": columns}), call.voice)
    return call.documents.offer("lists.xlsx", content)


def chances_table(call: PageCall, request: ListRequest) -> PageFile:
    record = call.record(request["certificate"])
    content = chances_workbook(record, _names(call, request), call.voice)
    return call.documents.offer("chances.xlsx", content)


def report(call: PageCall, request: ReportRequest) -> PageFile:
    """The self-contained page that the commands write, in the page's words."""
    certificate = request["certificate"]
    page = render_page(
        call.verdict(certificate),
        certificate["name"],
        receipt=request["receipt"],
        warnings=request["warnings"],
        title=request["title"],
        voice=call.voice,
    )
    return call.documents.offer("report.html", page)
