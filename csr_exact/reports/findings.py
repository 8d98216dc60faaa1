"""An audit's record in plain words, for the terminal and the web page alike."""

from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from checkers import Fact, Instance, Record
from checkers.audits.audit import ON_HULL
from checkers.audits.fairness import FAIRNESS
from checkers.core.errors import plural
from checkers.core.rationals import brief, decimal_text, read_number
from checkers.model.allocation import Allocation
from checkers.model.facts import NEARBY, SUBMITTED
from checkers.properties import envy
from checkers.properties.agent_types import Types
from checkers.properties.axioms import AXIOMS, BY_TYPE, WASTE
from checkers.properties.envy import is_weighted
from csr_exact.auditing.auditor import OUTCOMES, Audit
from csr_exact.reports import queues
from csr_exact.reports.conditions import broken_text
from csr_exact.views.naming import name_agents, name_objects, subject
from csr_exact.wording import listing

Json = Mapping[str, Any]
MOST_LINES = 12
MEANINGS = {
    **{name: axiom.statement for name, axiom in AXIOMS.items() if axiom.scope == "allocation"},
    "feasible": "every demand, supply and constraint is met",
    "efficient": "no feasible allocation is better for someone and worse for no one",
    "weakly-envy-free": "nobody sees a lottery that is surely better than her own",
    "outcomes-feasible": "every outcome of the lottery meets every constraint",
    "implementable": "it is a lottery over whole assignments that meet every constraint",
    "serial-rule": "the shares are those of the Constrained Serial Rule",
    "extended-ps": "the shares are those of extended probabilistic serial",
    **queues.MEANINGS,
}


_FINAL_LIST_ADVICE = (
    "This is one final assignment, not a table of chances. Whenever two agents want the same last "
    "seat, one envies the other, so a final list is seldom envy-free, even one drawn from a fair "
    "lottery. --require feasible,efficient judges the list, but cannot see that someone jumped "
    "the queue. For that, give the priorities or lottery numbers, and --require stable. Or judge "
    "the chances that it was drawn from (solve --table), or the draw's certificate (verify "
    "--require serial-rule)."
)
_PRIORITY_ADVICE = (
    "A list that is made by priorities is seldom envy-free, and need not be efficient. Judge it "
    "with --require feasible,stable,deferred-acceptance."
)


class PropertyReport(NamedTuple):
    """One property's verdict in words: a short `status`, and `lines` that explain it."""

    name: str
    holds: bool | None
    status: str
    lines: list[str]


def top_classes(instance: Instance, agent: int, classes: int) -> str:
    which = "first class" if classes == 1 else f"top {classes} classes"
    return f"her {which} ({name_objects(instance, envy.top_set(instance, agent, classes))})"


def cut(lines: list[str], most: int) -> list[str]:
    """About the first `most` lines, and then a count of the rest."""
    return (
        lines if len(lines) <= most + 1 else [*lines[:most], f"... and {len(lines) - most:,} more"]
    )


def _trade(instance: Instance, old: Allocation, new: Allocation, agent: int) -> str:
    before, after = old.probabilities(agent), new.probabilities(agent)
    change = {o: after.get(o, 0) - before.get(o, 0) for o in sorted({*before, *after})}
    gives = [f"{brief(-d)} of {instance.name_object(o)}" for o, d in change.items() if d < 0]
    gets = [f"{brief(d)} of {instance.name_object(o)}" for o, d in change.items() if d > 0]
    return f"gives up {listing(gives)} for {listing(gets)}" if gets else ""


def _improvement(record: Record, most: int) -> list[str]:
    instance, old, new = subject(record), record.allocations[NEARBY], record.evidence["better"]
    gains = {gain.agent: gain for gain in record.evidence["gains"]}
    lines = [
        f"{instance.name_agent(agent)} {_trade(instance, old, new, agent)}: her share of "
        f"{top_classes(instance, agent, classes)} rises from {brief(before)} to {brief(after)}"
        for agent, classes, before, after in gains.values()
    ]
    others = (
        (i, _trade(instance, old, new, i)) for i in range(len(instance.agents)) if i not in gains
    )
    lines += [f"{instance.name_agent(i)} {trade}, equal to her" for i, trade in others if trade]
    return ["this feasible change hurts no one:", *cut(lines, most)]


def _pair(instance: Instance, witness: Json) -> tuple[int, int, str]:
    agent, other = (instance.agent_index[witness[key]] for key in ("agent", "envies"))
    return agent, other, top_classes(instance, agent, witness["classes"])


def _envy(record: Record, fact: Fact) -> list[str]:
    instance = subject(record)
    agent, other, top = _pair(instance, fact.witness)
    amount, least = (read_number(fact.witness[key], key) for key in ("amount", "at_least"))
    line = f"{instance.name_agent(agent)} envies {instance.name_agent(other)}, who has "
    line += f"{brief(amount)} more of {top}"
    if is_weighted(instance, fact.name):
        line += " than their tiers and speeds allow"
    if least * 1000 < amount * 999:
        line += f"; at least {brief(least)} more anywhere within the tolerance"
    types: Types = record.evidence["types"]
    if any(agent in members and other in members for members in types.possible):
        return [line]
    separator = types.separator(agent, other)
    return [line, f"they are of different types, told apart by {separator}"]


def _one_of(instance: Instance, pairs: list[Json], most: int) -> list[str]:
    lines = [
        f"{instance.name_agent(agent)} envies {instance.name_agent(other)} on {top}"
        for agent, other, top in (_pair(instance, pair) for pair in pairs)
    ]
    return ["in every allocation within the tolerance, one of these is so:", *cut(lines, most)]


def _shortfall(instance: Instance, witness: Json, key: str, standard: str) -> str:
    agent = instance.agent_index[witness["agent"]]
    share, due = (read_number(witness[name], name) for name in ("share", key))
    line = (
        f"{instance.name_agent(agent)} has {brief(share)} of "
        f"{top_classes(instance, agent, witness['classes'])}, where {standard} gives {brief(due)}"
    )
    return line + (f" (off by {decimal_text(share - due)})" if "~" in line else "")


def _failure(record: Record, fact: Fact, most: int) -> list[str]:
    instance = subject(record)
    if broken := record.evidence.get("unmet", {}).get(fact.name):
        return broken_text(record, fact.name, broken)
    if "reason" in fact.witness or fact.name == OUTCOMES:
        return [fact.witness.get("reason", fact.statement)]
    if fact.name == "feasible" and "violations" in record.evidence:
        lines = [violation.description for violation in record.evidence["violations"]]
        return cut(lines, most) or ["no lottery over the permitted assignments gives these chances"]
    if fact.name == "efficient" and "better" in record.evidence:
        return _improvement(record, most)
    if "for" in fact.witness:
        return queues.failure_lines(record, fact)
    if "envies" in fact.witness:
        return _envy(record, fact)
    if "one_of" in fact.witness:
        return _one_of(instance, fact.witness["one_of"], most)
    if "difference" in fact.witness:
        return [_shortfall(instance, fact.witness["difference"], "expected", "the rule")]
    if "due" in fact.witness:
        return [_shortfall(instance, fact.witness, "due", "equal division")]
    return ["see serial-rule" if fact.name == "extended-ps" else "the allocation is not feasible"]


def _meaning(record: Record, name: str) -> str:
    if stated := record.evidence.get("stated", {}).get(name):
        return f"it meets {stated.words}"
    words = MEANINGS[name]
    if subject(record).ex_post and name in ON_HULL:
        words += ", on whole assignments"
    if is_weighted(subject(record), name):
        words += " beyond what tiers, speeds and demands allow"
    if name in BY_TYPE and (count := len(record.evidence["types"].members)) > 1:
        words += f", relative to {count:,} types"
    return words


def _why_undecided(record: Record, fact: Fact) -> tuple[str, str]:
    """The status of a property that has no verdict, and the reason."""
    types: Types = record.evidence["types"]
    if "only" in fact.relative_to:
        return "undecided", f"only this is shown: {fact.relative_to['only']}"
    if "because" in fact.witness:
        return "undecided", fact.witness["because"]
    if fact.name == "serial-rule" and subject(record).priorities:
        return "not judged", "the rule has no priorities"
    if fact.name == "extended-ps" and not subject(record).unconstrained:
        return "not judged", "it is defined for unconstrained instances only"
    if record.holds("feasible") is False and fact.name not in FAIRNESS:
        return "not judged", "it is defined for feasible allocations only"
    if fact.name in BY_TYPE and types.possible != types.members:
        return "undecided", "the permitted list is too long to tell who is of one type"
    if record.evidence["tolerance"]:
        return "undecided", "neither verdict was proved at this tolerance; try another"
    if fact.name in (*FAIRNESS, *WASTE) and fact.name not in BY_TYPE:
        return "undecided", "the search for it is past the limit of work"
    if fact.name in BY_TYPE:
        return "undecided", (
            "a search ran past its limit of work; if that was for constraints that can never "
            "bind, --literal-types takes them as they stand"
        )
    return "undecided", "neither verdict was proved; --budget gives the search more time"


def _within(record: Record) -> str:
    tolerance = record.evidence["tolerance"]
    return f" within {decimal_text(tolerance)}" if tolerance else ""


def findings_of(record: Record, most: int = MOST_LINES) -> list[PropertyReport]:
    result = []
    for fact in record.facts:
        if fact.holds:
            within = _within(record) if "tolerance" in fact.relative_to else ""
            status, lines = "holds" + within, [_meaning(record, fact.name)]
        elif fact.holds is False:
            status, lines = "FAILS", _failure(record, fact, most)
        else:
            status, *lines = _why_undecided(record, fact)
        result.append(PropertyReport(fact.name, fact.holds, status, lines))
    return result


def describe_types(record: Record, most: int = MOST_LINES) -> list[str]:
    instance, types = subject(record), record.evidence["types"]
    lines = []
    for count, members in enumerate(types.members[:most], 1):
        line = f"type {count}: {name_agents(instance, members)}"
        if count > 1:
            line += f"; told from type 1 by {types.separator(types.members[0][0], members[0])}"
        lines.append(line)
    if len(types.members) > most:
        lines.append(f"... and {plural(len(types.members) - most, 'more type')}")
    if aside := [instance.rows[row].describe() for row in types.set_aside]:
        lines.append(
            f"set aside, as they can never bind: {listing(aside, 3)} (--literal-types keeps them)"
        )
    return lines


def gap_note(record: Record) -> str | None:
    if not (record.evidence["tolerance"] and record.holds("feasible")):
        return None
    return (
        f"The certificate holds an exact allocation{_within(record)} of the submitted one; "
        f"the largest gap in any cell is {decimal_text(Fraction(record.evidence['gap']))}."
    )


def audit_notes(result: Audit) -> list[str]:
    """Advice on how the numbers were written, and on what can be judged."""
    instance, (doubles, infeasible, rounding) = result.instance, result.remarks
    given, notes = result.record.allocations[SUBMITTED], []
    if doubles:
        notes.append(
            "The numbers look like doubles, so the tolerance is 1e-9; --tolerance 0 is exact."
        )
    rows = zip(given.units, instance.demands, strict=True)
    totals = {sum(row.values()) // (given.scale * demand) for row, demand in rows if row}
    if totals and totals <= {99, 100, 101}:
        notes.append(
            'Each agent\'s numbers add up to about 100. If they are percentages, write "50%".'
        )
    if infeasible:
        notes.append(f"The instance itself is at fault: {infeasible}.")
    if rounding:
        notes.append(
            f"Numbers with {rounding.places} decimal places were read exactly. These fail only by "
            f"that rounding: {', '.join(rounding.mended)}. To allow for it, use "
            f"--tolerance {decimal_text(rounding.tolerance)}"
        )
    about_chances = set(result.required).intersection([*FAIRNESS, "serial-rule"])
    if given.scale == 1 and any(result.holds[name] is False for name in about_chances):
        notes.append(_PRIORITY_ADVICE if instance.priorities else _FINAL_LIST_ADVICE)
    if instance.priorities and not result.record.fact("stable"):
        notes.append("The priorities were not checked; --require stable says why not.")
    return notes


def properties_text(record: Record, required: Collection[str]) -> str:
    found = findings_of(record)
    width, lines = max(len(finding.status) for finding in found), []
    for name, _, status, (first, *rest) in found:
        label = name + ("*" if name in required else "")
        lines.append(f"  {label:<21} {status:<{width}}  {first}")
        lines += [f"      {line}" for line in rest]
    return "\n".join(["Properties" + (" (* required)" if required else ""), *lines])


def verdict_line(record: Record, required: Collection[str]) -> str:
    if failed := [name for name in required if not record.holds(name)]:
        said = [f"{n} (not established)" if record.holds(n) is None else n for n in failed]
        return f"FAILED on {listing(said, 8)}"
    count = len(record.evidence["types"].members)
    typed = count > 1 and not set(required).isdisjoint(BY_TYPE)
    scope = f", relative to {count:,} types" if typed else ""
    return f"PASSED{_within(record)}: {listing(required, 8)}{scope}"
