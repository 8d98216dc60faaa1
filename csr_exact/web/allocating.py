"""The second door: the chances, the plan, the draw, and later rounds."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from checkers import InputError, Instance, read_instance
from checkers.core.errors import quote
from csr_exact.api import solving
from csr_exact.api.advice import advice
from csr_exact.api.lotteries import plan_draw
from csr_exact.api.rounds import plan_redraw
from csr_exact.certificates import Json, confirm
from csr_exact.formats.write import pseudonyms
from csr_exact.lotteries.draw import Plan
from csr_exact.lotteries.lottery import NoLotteryError
from csr_exact.lotteries.rounds import without_agents
from csr_exact.lotteries.seed_sources import too_late
from csr_exact.rule.solver import InfeasibleError
from csr_exact.views.naming import subject
from csr_exact.web.call import PageCall
from csr_exact.web.codes import names_of, offer_key
from csr_exact.web.documents import Document
from csr_exact.web.reading import settled_reading
from csr_exact.web.verdicts import describe

_CODE = re.compile("[b-df-hj-np-tv-xz]{16}")
_OF_PEOPLE = ("preferences", "groups", "demand", "tiers", "speeds", "forbidden")


def _refutation(call: PageCall, error: InfeasibleError | NoLotteryError) -> Json:
    verdict = confirm(error.certificate)
    certificate = call.documents.offer_json("conflict.json", error.certificate, verdict)
    found = describe(verdict, certificate, call.words)
    return found | {"conflict": found["conflict"] or [call.words(str(error))]}


def solve(call: PageCall, tables: Json) -> Json:
    """Everyone's chances and whether more could be placed, or the proof of a conflict."""
    _, reading = settled_reading(call, tables)
    try:
        solution = solving.solve(reading.instance, progress=call.progress)
    except InfeasibleError as error:
        found = _refutation(call, error)
        shortages = list(map(call.words, reading.assembly.shortages))
        return {"proof": found | {"conflict": shortages or found["conflict"]}, "placing": []}
    certificate = call.documents.offer_json("chances.json", solution.certificate, solution.verdict)
    placing = list(map(call.words, advice(solution.verdict)))
    return {"proof": describe(solution.verdict, certificate, call.words), "placing": placing}


def _planned(
    call: PageCall, make: Callable[[], Plan], names: Mapping[str, str], number: int
) -> Json:
    """A round's plan and any key to its codes; or the proof that there is no plan."""
    try:
        plan = make()
    except (InfeasibleError, NoLotteryError) as error:
        return {"proof": _refutation(call, error), "key": None, "notes": []}
    ending = f"-round-{number}" if number > 1 else ""
    certificate = call.documents.offer_json(f"plan{ending}.json", plan.certificate, plan.verdict)
    notes = [*plan.subject.notes, too_late(plan.subject.body.get("seed_from", {}))]
    if plan.worst_violation:
        with suppress(InputError):  # what ex_post would change is unknown without HiGHS
            notes += advice(plan.verdict)
    present = {code: name for code, name in names.items() if code in plan.instance.agent_index}
    return {
        "proof": describe(plan.verdict, certificate, call.words),
        "key": offer_key(call, present, ending) if names else None,
        "notes": [call.words(note) for note in notes if note],
    }


def _coded(instance: Instance) -> tuple[Instance, dict[str, str]]:
    """The instance under new codes, and each code's name."""
    codes = pseudonyms.new_codes(instance.agents)
    return pseudonyms.coded(instance, codes), {code: name for name, code in codes.items()}


def commit(call: PageCall, chances: Document, seed_from: Sequence[str], hide: bool = False) -> Json:
    source: Instance | Mapping[str, object] = call.documents.data(chances)
    instance, names = subject(call.record(chances)), dict[str, str]()
    if hide:
        source, names = _coded(instance)
    return _planned(
        call, lambda: plan_draw(source, seed_from=seed_from, progress=call.progress), names, 1
    )


def draw(call: PageCall, plan: Document, seed: str, waiting_lists: bool = False) -> Json:
    # Spaces around a pasted seed would make another draw, and nobody would see why.
    drawn = plan_draw(call.documents.data(plan)).draw(seed.strip(), waiting_lists=waiting_lists)
    found = describe(drawn.verdict, None, call.words)
    name = f"draw-round-{found['round']}.json" if found["round"] > 1 else "draw.json"
    return found | {
        "certificate": call.documents.offer_json(name, drawn.certificate, drawn.verdict)
    }


def _latecomers(call: PageCall, tables: Json, wanted: Sequence[str], first: Instance) -> Instance:
    """The `wanted` people of some tables, among the objects of the round before."""
    instance = settled_reading(call, tables, whole=False)[1].instance
    form = without_agents(instance.source, set(instance.agents) - set(wanted))
    for each in (each for each in form["constraints"] if {"agents", "terms"} & each.keys()):
        raise InputError(
            f"A latecomer has a condition of her own, {quote(each.get('name', ''))}. Only the "
            "command `csr-exact redraw --update` can add that."
        )
    ranked = {o for a in wanted for tie in instance.listed[instance.agent_index[a]] for o in tie}
    for item in sorted({instance.objects[o] for o in ranked} - set(first.objects)):
        raise InputError(f"A latecomer asks for {quote(item)}, which the last round did not have.")
    shared = {key: first.source[key] for key in ("objects", "outside") if key in first.source}
    return read_instance(shared | {key: form[key] for key in _OF_PEOPLE if key in form})


def redraw(
    call: PageCall,
    previous: Document,
    seed_from: Sequence[str],
    changes: Json,
    key: Document | None = None,
) -> Json:
    """The plan of a later round. `changes` has keywords of `plan_redraw`, and the latecomers."""
    record = call.record(previous)
    instance, link = subject(record), record.fact("seats-kept")
    names, late = names_of(call, key, instance) if key else {}, None
    if changes["late"]:
        if not key and all(map(_CODE.fullmatch, instance.agents)):
            raise InputError("The names are hidden. To add latecomers, add the private key too.")
        late = _latecomers(call, changes["tables"], changes["late"], instance)
        for name in (name for name in late.agents if name in set(names.values())):
            raise InputError(f"{quote(name)} took part already.")
        if key:
            late, more = _coded(late)
            names |= more

    def make() -> Plan:
        return plan_redraw(
            call.documents.data(previous),
            late=late,
            seed_from=seed_from,
            progress=call.progress,
            **{name: changes[name] for name in ("drop", "release", "seats", "lift", "move_up")},
        )

    return _planned(call, make, names, 2 + len(link.relative_to["rounds"] if link else ()))
