"""The second door: the chances, the plan and the draw."""

from checkers import InputError, Verdict
from csr_exact import InfeasibleError, NoLotteryError, Plan
from csr_exact.api import pasted
from csr_exact.api.bounds import Loosening, mending_bounds, other_ways_out
from csr_exact.api.conflicts import explain_conflict, refutation_verdict
from csr_exact.api.hidden_names import key_bytes
from csr_exact.api.inputs import InputRead
from csr_exact.api.lotteries import plan_draw
from csr_exact.api.unattended import choices_to_offer, plan_for, solve_or_come_near
from csr_exact.messages import page as texts
from csr_exact.messages.message import message_of
from csr_exact.views.comparison import comparison_of
from csr_exact.views.handouts import draw_file_name
from csr_exact.views.plan import plan_view
from csr_exact.views.terms import rounds_of
from csr_exact.web.answers import all_said, answer_for, said, setting_rules
from csr_exact.web.call import PageCall
from csr_exact.web.protocol.common import PageAnswer, PageBound, PageFile, PageTables, TextTable
from csr_exact.web.protocol.replies import ConflictReply, PlanReply, SeedReply, SolveReply
from csr_exact.web.protocol.requests import (
    CommitRequest,
    CompareRequest,
    DrawRequest,
    SeedRequest,
    SolveRequest,
)
from csr_exact.web.protocol.saved import SavedSeedSource
from csr_exact.web.tables import instance_to_solve, job_of, places_most, settled_reading

KEY_NAME = "key.csv"


def _smallest_change(call: PageCall, bounds: list[Loosening], tables: PageTables) -> PageAnswer:
    own: list[PageBound] = [
        {"row": new.row, "amount": new.amount, "label": call.voice.say(new.text)} for new in bounds
    ]
    return {
        "label": call.voice.say(texts.MAKE_CHANGES(count=len(bounds))),
        "effect": call.voice.say(texts.FILES_STAY()),
        "tables": {**tables, "bounds": [*tables["bounds"], *own]},
        "settings": {},
    }


def _conflict(
    call: PageCall, error: InfeasibleError, reading: InputRead, tables: PageTables
) -> ConflictReply:
    verdict, _, view = explain_conflict(error, reading)
    apply = setting_rules(tables)
    answers = []
    if bounds := mending_bounds(verdict, view.changes):
        answers.append(_smallest_change(call, bounds, tables))
    remedies = [remedy for line in view.lines for remedy in line.remedies]
    for remedy in (*remedies, *other_ways_out(verdict, view)):
        answer = answer_for(call.voice, remedy, apply)
        if answer and all(answer["label"] != other["label"] for other in answers):
            answers.append(answer)
    return {
        "certificate": call.documents.offer_certificate(
            "conflict.json", error.certificate, verdict
        ),
        "lines": all_said(call.voice, [line.changed(remedies=()) for line in view.lines]),
        "answers": answers,
    }


def solve(call: PageCall, request: SolveRequest) -> SolveReply:
    """Everyone's chances, with the choices that they leave open; or the proof of a conflict."""
    tables = request["tables"]
    reading = settled_reading(call, tables)
    try:
        solution = solve_or_come_near(
            instance_to_solve(reading, tables),
            place_most=places_most(job_of(call, tables)),
            patient=request["patient"],
            progress=call.progress,
        )
    except InfeasibleError as error:
        conflict = _conflict(call, error, reading, tables)
        return {"certificate": None, "conflict": conflict, "notes": []}
    file = call.documents.offer_certificate("chances.json", solution.certificate, solution.verdict)
    notes = all_said(call.voice, choices_to_offer(solution), setting_rules(tables, "patient"))
    return {"certificate": file, "conflict": None, "notes": notes}


def compare(call: PageCall, request: CompareRequest) -> TextTable:
    table = call.table(comparison_of(call.record(request["before"]), call.record(request["after"])))
    for row in table["rows"]:
        row[0] = row[0].capitalize()
    return table


def seed_from(source: SavedSeedSource) -> list[str]:
    """What the option `seed_from` would be given."""
    if source["kind"] == "free":
        return []
    if source["kind"] == "drand":
        return [f"drand:{source['time']}"]
    lines = [line for line in source["description"].splitlines() if line.strip()]
    if not lines:
        raise InputError(texts.NAME_THE_NUMBERS())
    return [f"numbers:{line}" for line in lines]


def refuted(call: PageCall, error: InfeasibleError | NoLotteryError) -> PlanReply:
    """The reply when it is proved that there is no plan. It has no buttons yet."""
    verdict = refutation_verdict(error)
    conflict: ConflictReply = {
        "certificate": call.documents.offer_certificate(
            "conflict.json", error.certificate, verdict
        ),
        "lines": [said(call.voice, message_of(error))],
        "answers": [],
    }
    return {"plan": None, "draw": None, "key": None, "conflict": conflict, "notes": []}


def offer_plan(call: PageCall, plan: Plan) -> PageFile:
    name = draw_file_name(_round_number(plan.verdict)).replace("draw", "plan")
    return call.documents.offer_certificate(name, plan.certificate, plan.verdict)


def offer_draw(call: PageCall, certificate: object, verdict: Verdict) -> PageFile:
    name = draw_file_name(_round_number(verdict))
    return call.documents.offer_certificate(name, certificate, verdict)


def _round_number(verdict: Verdict) -> int:
    assert verdict.record is not None, "our own certificate is valid"
    return len(rounds_of(verdict.record))


def commit(call: PageCall, request: CommitRequest) -> PlanReply:
    chances = request["chances"]
    try:
        made = plan_for(
            call.documents.data(chances),
            call.record(chances),
            seed_from=seed_from(request["source"]),
            hide=request["hide"],
            progress=call.progress,
        )
    except (InfeasibleError, NoLotteryError) as error:
        return refuted(call, error)
    notes = [*plan_view(made.plan.verdict).warnings, *made.notes]
    return {
        "plan": offer_plan(call, made.plan),
        "draw": None,
        "key": call.documents.offer(KEY_NAME, key_bytes(KEY_NAME, made.codes))
        if made.codes
        else None,
        "conflict": None,
        "notes": all_said(call.voice, notes, setting_rules(request["tables"])),
    }


def read_seed(call: PageCall, request: SeedRequest) -> SeedReply:
    """Read typed numbers back, so that a slip is seen before the draw is made."""
    source = rounds_of(call.record(request["plan"]))[-1].source
    try:
        pasted.read_seed(request["seed"], source)
        readings, doubts = pasted.read_back(request["seed"], source)
    except InputError as error:
        return {"reading": "", "error": call.voice.say(message_of(error)), "doubt": ""}
    reading = "; ".join(call.words(readings))
    return {"reading": reading, "error": "", "doubt": " ".join(call.words(doubts))}


def draw(call: PageCall, request: DrawRequest) -> PageFile:
    source = rounds_of(call.record(request["plan"]))[-1].source
    seed = pasted.read_seed(request["seed"], source) or ""
    plan = plan_draw(call.documents.data(request["plan"]))
    drawn = plan.draw(seed, waiting_lists=request["waiting_lists"])
    return offer_draw(call, drawn.certificate, drawn.verdict)
