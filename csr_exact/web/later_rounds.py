"""A later round: its latecomers, what it can change, and its plan."""

from collections.abc import Sequence
from typing import Any

from checkers import InputError
from csr_exact import InfeasibleError, NoLotteryError
from csr_exact.api.earlier_rounds import Previous
from csr_exact.api.hidden_names import key_bytes
from csr_exact.api.keys import codes_in
from csr_exact.api.latecomers import Latecomers, read_latecomers
from csr_exact.api.next_round import changeable, opened_rounds
from csr_exact.api.reading import apply_remedy
from csr_exact.api.rounds import plan_redraw
from csr_exact.api.unattended import exact_or_near
from csr_exact.messages import page as texts
from csr_exact.messages import reading_tables
from csr_exact.messages.message import Message, message_of
from csr_exact.messages.remedies import Remedy, Setting
from csr_exact.views.naming import subject
from csr_exact.views.plan import plan_view
from csr_exact.web.allocating import KEY_NAME, offer_draw, offer_plan, refuted, seed_from
from csr_exact.web.answers import Applied, Applier, all_said, said
from csr_exact.web.call import PageCall
from csr_exact.web.protocol.common import PageAnswer, PageFile, PageTables
from csr_exact.web.protocol.replies import ConflictReply, LatecomersReply, LimitsReply, PlanReply
from csr_exact.web.protocol.requests import CertificateRequest, LatecomersRequest, RedrawRequest
from csr_exact.web.protocol.saved import SavedChanges
from csr_exact.web.tables import first_round_tables, job_of, label_of, reading_if_any, with_job


def _earlier(call: PageCall, previous: PageFile) -> Previous:
    return opened_rounds(call.documents.data(previous), call.record(previous))


def limits(call: PageCall, request: CertificateRequest) -> LimitsReply:
    seats, conditions = changeable(call.record(request["certificate"]))
    return {"seats": [list(pair) for pair in seats.items()], "conditions": conditions}


def _read_late(
    call: PageCall,
    request: LatecomersRequest | RedrawRequest,
    late: PageFile,
    **choice: Any,
) -> Latecomers:
    recipe, contents = first_round_tables(call, request["tables"])
    # A newer export often has the very name of the first one.
    name = late["name"]
    if name in contents:
        name = f"new {name}"
    return read_latecomers(
        _earlier(call, request["previous"]),
        name,
        first=recipe,
        contents={**contents, name: call.documents.content(late)},
        key=codes_in(call.documents.contents(request["keys"])) or None,
        **choice,
    )


def _respelling(call: PageCall, tables: PageTables) -> Applier:
    """For remedies that say how to take a word. One about a row would be about the wrong file."""

    def apply(remedy: Remedy) -> Applied | None:
        options = {own.option if isinstance(own, Setting) else None for own in remedy.changes}
        if not options <= {"spelling", "blank"} or reading_if_any(call, tables) is None:
            return None
        return Applied(with_job(tables, apply_remedy(job_of(call, tables), remedy)), {})

    return apply


def _unreadable(call: PageCall, message: Message, tables: PageTables) -> LatecomersReply:
    codes = {fault.code for fault in (message, *message.content.details)}
    rosters = [label_of(source) for source in tables["sources"] if source["kind"] == "roster"]
    lacks_them = bool(rosters) and reading_tables.NOT_IN_ROSTER.code in codes
    if lacks_them:
        message = message.with_details(texts.ADD_TO_ROSTER(roster=rosters[0]))
    return {
        "names": [],
        "left": [],
        "known": 0,
        "notes": [],
        "needs_tables": lacks_them or not tables["sources"],
        "error": said(call.voice, message, _respelling(call, tables)),
    }


def latecomers(call: PageCall, request: LatecomersRequest) -> LatecomersReply:
    try:
        found = _read_late(call, request, request["late"])
    except InputError as error:
        return _unreadable(call, message_of(error), request["tables"])
    return {
        "names": found.names,
        "left": found.left,
        "known": len(found.known),
        "notes": all_said(call.voice, found.warnings),
        "needs_tables": found.needs_tables,
        "error": None,
    }


def _admitted(call: PageCall, request: RedrawRequest, drop: list[str]) -> Latecomers | None:
    changes = request["changes"]
    if changes["late"] is None:
        return None
    found = _read_late(call, request, changes["late"], drop=drop)
    only = [name for name in found.names if name not in changes["kept_out"]]
    only += [name for name in found.left if name in changes["returning"]]
    if not only:
        return None
    if only == found.names:
        return found
    return _read_late(call, request, changes["late"], drop=drop, only=only)


def _changing(changes: SavedChanges) -> Applier:
    """For remedies that alter the changes of a round."""

    def apply(remedy: Remedy) -> Applied | None:
        settings: dict[str, Any] = {}
        for change in remedy.changes:
            if not isinstance(change, Setting):
                return None
            values = [str(own) for own in change.value] if isinstance(change.value, tuple) else []
            if change.option == "seats":
                seats = dict(own.rsplit("=", 1) for own in values)
                kept = [pair for pair in changes["seats"] if pair[0] not in seats]
                settings["seats"] = [*kept, *map(list, seats.items())]
            elif change.option == "lift":
                settings["lifted"] = [*changes["lifted"], *values]
            elif change.option in ("by_lot", "move_up"):
                settings |= {change.option: True, "by_waiting_lists": False}
            elif change.option == "from_waiting_lists":
                settings["by_waiting_lists"] = change.value
            else:
                return None
        return Applied(None, settings)

    return apply


def _conflict(call: PageCall, choices: Sequence[Message], changes: SavedChanges) -> PlanReply:
    """The choices are put plainly, in place of the proof's own account of the conflict."""
    lines = all_said(call.voice, choices, _changing(changes))
    conflict: ConflictReply = {"certificate": None, "lines": lines, "answers": []}
    if changes["by_waiting_lists"]:
        drawing: PageAnswer = {
            "label": call.voice.say(texts.DRAW_INSTEAD()),
            "effect": call.voice.say(texts.DRAWING_NEEDS()),
            "tables": None,
            "settings": {"by_waiting_lists": False, "by_lot": bool(changes["seats"])},
        }
        conflict["answers"].append(drawing)
    return {"plan": None, "draw": None, "key": None, "conflict": conflict, "notes": []}


def _keywords(call: PageCall, request: RedrawRequest) -> dict[str, Any]:
    """The changes, as the keywords of `plan_redraw`."""
    changes = request["changes"]
    by_lists = changes["by_waiting_lists"]
    drop = [own["agent"] for own in changes["leavers"] if not own["stays"]]
    late = _admitted(call, request, drop)
    has_changed = changes["leavers"] or late or changes["seats"] or changes["lifted"]
    if not has_changed and (by_lists or not changes["move_up"]):
        raise InputError(texts.NOTHING_CHANGED())
    codes = codes_in(call.documents.contents(request["keys"])) or None
    keywords: dict[str, Any] = {
        "drop": drop,
        "release": [own["agent"] for own in changes["leavers"] if own["stays"]],
        "late": late,
        "seats": {pair[0]: pair[-1] for pair in changes["seats"]},
        "lift": changes["lifted"],
        "key": codes,
        "from_waiting_lists": by_lists,
        "progress": call.progress,
    }
    if not by_lists:
        keywords["seed_from"] = seed_from(changes["source"])
        keywords |= {"move_up": changes["move_up"], "by_lot": changes["by_lot"]}
    return keywords


def redraw(call: PageCall, request: RedrawRequest) -> PlanReply:
    changes = request["changes"]
    keywords = _keywords(call, request)
    by_lists = changes["by_waiting_lists"]
    earlier = _earlier(call, request["previous"])
    is_hard = subject(call.record(request["previous"])).ex_post and not by_lists
    try:
        plan = exact_or_near(lambda **search: plan_redraw(earlier, **keywords, **search), is_hard)
    except (InputError, InfeasibleError, NoLotteryError) as error:
        choices = getattr(error, "choices", None) or message_of(error).content.details
        if any(choice.remedies for choice in choices):
            return _conflict(call, choices, changes)
        if isinstance(error, InfeasibleError | NoLotteryError):
            return refuted(call, error)
        raise
    reply: PlanReply = {"plan": None, "draw": None, "key": None, "conflict": None, "notes": []}
    notes = [*plan.warnings, *plan.subject.notes]
    if by_lists:
        drawn = plan.draw()
        reply["draw"] = offer_draw(call, drawn.certificate, drawn.verdict)
    else:
        reply["plan"] = offer_plan(call, plan)
        notes += plan_view(plan.verdict).warnings
    if plan.key and plan.key != keywords["key"]:
        # The new key keeps any columns that the organiser added to the old one.
        old = call.documents.contents(request["keys"])
        content = key_bytes(KEY_NAME, plan.key, next(iter(old), None), old)
        reply["key"] = call.documents.offer(KEY_NAME, content)
    reply["notes"] = all_said(call.voice, notes)
    return reply
