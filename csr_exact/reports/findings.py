"""An audit certificate's verdicts in plain words, for the terminal and the web page alike."""

from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from checkers import Instance, dominance, envy, tolerance
from checkers.allocation import Allocation, read_allocation
from checkers.audit import Audited
from checkers.rationals import brief, read_number
from csr_exact.auditing.precision import decimal_text
from csr_exact.reports.text import listing, name_agents, name_objects, plural

Json = Mapping[str, Any]
DEFAULT_REQUIRED = ("feasible", "efficient", "same-type-envy-free")
MOST_LINES = 12
MEANINGS = {
    "feasible": "every demand, supply and constraint is met",
    "efficient": "no feasible allocation is better for someone and worse for no one",
    "same-type-envy-free": "nobody envies an agent of her own type",
    "envy-free": "nobody envies anybody",
    "weakly-envy-free": "nobody sees a lottery that is surely better than her own",
    "equal-treatment": "agents of one type and ranking have the same shares",
    "serial-rule": "the shares are those of the Constrained Serial Rule",
    "extended-ps": "the shares are those of extended probabilistic serial",
}


class Finding(NamedTuple):
    name: str
    holds: bool | None
    status: str
    lines: list[str]


def top_classes(instance: Instance, agent: int, classes: int) -> str:
    which = "first class" if classes == 1 else f"top {classes} classes"
    return f"her {which} ({name_objects(instance, envy.top_set(instance, agent, classes))})"


def cut(lines: list[str], most: int) -> list[str]:
    return (
        lines if len(lines) <= most + 1 else [*lines[:most], f"... and {len(lines) - most:,} more"]
    )


def _trade(instance: Instance, old: Allocation, new: Allocation, agent: int) -> str:
    before, after = old.probabilities(agent), new.probabilities(agent)
    change = {o: after.get(o, 0) - before.get(o, 0) for o in sorted({*before, *after})}
    gives = [f"{brief(-d)} of {instance.name_object(o)}" for o, d in change.items() if d < 0]
    gets = [f"{brief(d)} of {instance.name_object(o)}" for o, d in change.items() if d > 0]
    return f"gives up {listing(gives)} for {listing(gets)}" if gets else ""


def _improvement(audited: Audited, verdict: Json, most: int) -> list[str]:
    instance, old = audited.instance, audited.exact
    new = read_allocation(instance, verdict["dominated_by"])
    gains = {gain.agent: gain for gain in dominance.gains(instance, old, new)}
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


def _envy(audited: Audited, verdict: Json) -> list[str]:
    instance = audited.instance
    agent, other = (instance.agent_index[verdict[key]] for key in ("agent", "envies"))
    lines = [
        f"{instance.name_agent(agent)} envies {instance.name_agent(other)}, who has "
        f"{brief(read_number(verdict['amount'], 'amount'))} more of "
        + top_classes(instance, agent, verdict["classes"])
    ]
    if separator := audited.types.separator(agent, other):
        lines.append(f"they are of different types, told apart by {separator}")
    return lines


def _failure(audited: Audited, name: str, verdict: Json, most: int) -> list[str]:
    instance = audited.instance
    if name == "feasible":
        lines = [v.description for v in tolerance.notable_violations(instance, audited.box)]
        return cut(lines, most) or ["no lottery over the permitted assignments gives these chances"]
    if name == "efficient":
        return _improvement(audited, verdict, most)
    if "envies" in verdict:
        return _envy(audited, verdict)
    if difference := verdict.get("difference"):
        agent = instance.agent_index[difference["agent"]]
        share, due = (read_number(difference[key], key) for key in ("share", "expected"))
        line = (
            f"{instance.name_agent(agent)} has {brief(share)} of "
            f"{top_classes(instance, agent, difference['classes'])}, where the rule gives "
            f"{brief(due)}"
        )
        return [line + (f" (off by {decimal_text(share - due)})" if "~" in line else "")]
    return ["see serial-rule" if name == "extended-ps" else "the allocation is not feasible"]


def findings(audited: Audited, properties: Json, most: int = MOST_LINES) -> list[Finding]:
    result = []
    for name, verdict in properties.items():
        if verdict["holds"]:
            within = f" within {decimal_text(audited.tolerance)}" if audited.tolerance else ""
            status, lines = "holds" + within, [MEANINGS[name]]
        elif verdict["holds"] is False:
            status, lines = "FAILS", _failure(audited, name, verdict, most)
        elif name == "extended-ps" and not audited.instance.unconstrained:
            status, lines = "not judged", ["it is defined for unconstrained instances only"]
        elif properties["feasible"]["holds"] is False:
            status, lines = "not judged", ["it is defined for feasible allocations only"]
        else:
            status, lines = "undecided", ["too close to call at this tolerance; try another"]
        result.append(Finding(name, verdict["holds"], status, lines))
    return result


def type_lines(audited: Audited, most: int = MOST_LINES) -> list[str]:
    instance, types = audited.instance, audited.types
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


def gap_line(audited: Audited, properties: Json) -> str | None:
    if not (audited.tolerance and properties["feasible"]["holds"]):
        return None
    return (
        "The certificate holds an exact allocation within "
        f"{decimal_text(audited.tolerance)} of the "
        f"submitted one; the largest gap in any cell is {decimal_text(Fraction(audited.gap))}."
    )


def findings_text(audited: Audited, properties: Json, required: Collection[str]) -> str:
    found = findings(audited, properties)
    width, lines = max(len(finding.status) for finding in found), []
    for name, _, status, (first, *rest) in found:
        label = name + ("*" if name in required else "")
        lines.append(f"  {label:<22}{status:<{width}}  {first}")
        lines += [f"      {line}" for line in rest]
    return "\n".join(["Properties" + (" (* required)" if required else ""), *lines])


def audit_verdict(certificate: Json, required: Collection[str]) -> str:
    holds = {name: certificate["properties"].get(name, {}).get("holds") for name in required}
    if failed := [name for name in required if not holds[name]]:
        said = [name + " (not established)" * (holds[name] is None) for name in failed]
        return f"FAILED on {listing(said, 8)}"
    epsilon = read_number(certificate["tolerance"], "tolerance")
    return f"PASSED{f' within {decimal_text(epsilon)}' if epsilon else ''}: {listing(required, 8)}"
