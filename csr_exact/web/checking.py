"""The first door: judge a published result. Also, describe any certificate."""

from checkers import Record
from csr_exact.api.checking import Pasted, check_published
from csr_exact.api.keys import has_codes, names_in
from csr_exact.messages import verdicts as texts
from csr_exact.views.misses import miss_table
from csr_exact.views.proof import proof_view, round_changes
from csr_exact.views.ranks import shown_allocation
from csr_exact.views.terms import rounds_of
from csr_exact.views.verdict import VerdictView
from csr_exact.views.wall_lists import TitledTable
from csr_exact.web.call import PageCall
from csr_exact.web.jobs import is_job
from csr_exact.web.protocol.common import PageFile, TextTable
from csr_exact.web.protocol.replies import CheckReply, ProfileBar, ProofReply, RoundTerms
from csr_exact.web.protocol.requests import CertificateRequest, CheckRequest


def _terms(call: PageCall, record: Record) -> RoundTerms | None:
    rounds = rounds_of(record)
    if not rounds:
        return None
    own = rounds[-1]
    return {
        "number": own.number,
        "digest": own.digest,
        "seed": own.seed_in_words,
        "source_kind": own.kind,
        "source": call.voice.say(own.source_in_words or ""),
        "has_waiting_lists": "waiting" in record.evidence,
        "has_codes": has_codes(record),
    }


def _missed(call: PageCall, record: Record) -> TextTable | None:
    table = miss_table(record)
    if table is None:
        return None
    return call.table(TitledTable(table.title, "", list(table.head), table.rows))


def _proof(call: PageCall, certificate: PageFile) -> ProofReply:
    verdict = call.verdict(certificate)
    record = call.record(certificate)
    view = proof_view(verdict)
    shown = shown_allocation(record)
    total = sum(amount for _, amount in view.profile)
    # Floats are only for display.
    profile: list[ProfileBar] = [
        {"label": call.voice.heading(label), "amount": float(amount), "part": float(amount / total)}
        for label, amount in view.profile
    ]
    return {
        "kind": verdict.kind or "",
        "headline": call.voice.say(view.headline),
        "about": call.voice.say(view.about or ""),
        "cautions": [call.voice.sentence(caution) for caution in view.cautions],
        "checked": call.words(view.checked),
        "failed": call.words(view.failed),
        "unchecked": call.words(view.unchecked),
        "statement": verdict.lines(),
        "profile": profile,
        "is_whole": shown is not None and shown.scale == 1,
        "is_searchable": record.instance is not None and shown is not None,
        "missed": _missed(call, record),
        "changes": call.words(view.changes),
        "terms": _terms(call, record),
    }


def describe(call: PageCall, request: CertificateRequest) -> ProofReply:
    proof = _proof(call, request["certificate"])
    if keys := request.get("keys"):
        record = call.record(request["certificate"])
        names = names_in(record, call.documents.contents(keys))
        proof["changes"] = call.words(round_changes(record, names=names))
    return proof


def check(call: PageCall, request: CheckRequest) -> CheckReply:
    certificate = request["certificate"]
    if is_job(call.documents.content(certificate)):
        view = VerdictView("unreadable", [texts.IS_A_JOB()], texts.OTHER_FILE())
    else:
        own = Pasted(request["digest"], request["seed"])
        earlier = Pasted(request["earlier_digest"], request["earlier_seed"])
        view = check_published(call.documents.verdict(certificate), own, earlier)
    return {
        "outcome": view.outcome,
        "headline": call.voice.say(view.headline),
        "reasons": call.words(view.reasons),
        "advice": call.voice.say(view.advice),
        "proof": _proof(call, certificate) if view.is_about_the_file else None,
    }
