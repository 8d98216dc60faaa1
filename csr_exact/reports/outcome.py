"""What `solve` prints: the allocation, the closings, a trace, or a conflict."""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from typing import TYPE_CHECKING

from checkers import Instance, Record
from checkers.core.errors import plural, quote
from checkers.core.rationals import brief
from checkers.model.allocation import Allocation
from checkers.model.rows import Row
from csr_exact.reports.text import table
from csr_exact.views.naming import name_objects, stated_bound, subject
from csr_exact.views.timeline import Timeline
from csr_exact.wording import listing

if TYPE_CHECKING:
    from csr_exact.rule.printed import Trace

MOST_AGENTS = 60
MOST_COLUMNS = 10
MOST_CLOSINGS = 60
_ADD_OUTSIDE = 'Add an outside option: "outside": "unassigned", or --outside unassigned.'


def rank_profile(
    instance: Instance,
    allocation: Allocation,
    agents: Iterable[int] | None = None,
    most: int | None = None,
) -> list[tuple[str, Fraction]]:
    """The expected number of seats that are their holder's first choice, second choice, ...

    Choices after the first `most` are counted together.
    """
    totals: Counter[int] = Counter()
    later, unlisted, outside = (len(instance.objects) + n for n in (1, 2, 3))
    for agent in range(len(instance.agents)) if agents is None else agents:
        classes = enumerate(instance.listed[agent], 1)
        rank = {o: later if most and n > most else n for n, tie in classes for o in tie}
        for item, units in allocation.units[agent].items():
            totals[outside if item == instance.outside else rank.get(item, unlisted)] += units
    labels = {
        later: "a later choice",
        unlisted: "an unlisted object",
        outside: "the outside option",
    }
    return [
        (labels.get(rank, f"choice {rank}"), Fraction(units, allocation.scale))
        for rank, units in sorted(totals.items())
    ]


def allocation_text(instance: Instance, allocation: Allocation, title: str = "Allocation") -> str:
    agents = range(len(instance.agents))
    if len(agents) > MOST_AGENTS:
        seats = instance.total_demand(agents)
        rows = [
            [label, f"{float(total):,.2f}", f"{float(total / seats):.1%}"]
            for label, total in rank_profile(instance, allocation)
        ]
        return (
            f"Allocation of {plural(len(instance.objects), 'object')} to {len(agents):,} agents, "
            "in summary (-o, --table or --json gives every probability)\n"
            + table([["receives", "expected number", "part"], *rows])
        )
    if len(instance.objects) <= MOST_COLUMNS:
        rows = [["", *instance.objects]]
        for agent, name in enumerate(instance.agents):
            held = allocation.probabilities(agent)
            rows.append([name, *(brief(held.get(o, 0)) for o in range(len(instance.objects)))])
        return f"{title}\n" + table(rows)
    rows = []
    for agent, name in enumerate(instance.agents):
        held = allocation.probabilities(agent)
        best_first = [item for tie in instance.classes(agent) for item in tie if item in held]
        best_first += sorted(held.keys() - instance.allowed[agent])
        rows.append(
            [name, ", ".join(f"{instance.objects[o]}: {brief(held[o])}" for o in best_first)]
        )
    return f"{title}\n" + table(rows)


def closings_text(timeline: Timeline) -> str:
    closings, instance = timeline.closings(), timeline.instance
    if not closings:
        return "Nothing closed: everyone gets her first class."
    rows = [
        [
            brief(c.time),
            f"{name_objects(instance, c.objects, 3)} closed to {c.who}",
            timeline.because(c.step, c.objects),
        ]
        for c in closings[:MOST_CLOSINGS]
    ]
    more = len(closings) - len(rows)
    text = "Closings\n" + table([["time", "what", "because of"], *rows])
    return text + (f"\n  ... and {more:,} more (--html shows them)" if more else "")


def trace_text(trace: "Trace") -> str:
    rows = [["round", "lambda", "thresholds", "bottleneck", "new promises (agent, classes, share)"]]
    for count, step in enumerate(trace.rounds, 1):
        thresholds = " ".join(f"{agent}:{level}" for agent, level in step.thresholds.items())
        promises = " ".join(f"({i}, {level}, {brief(share)})" for i, level, share in step.promises)
        rows.append(
            [str(count), brief(step.value), thresholds, ", ".join(step.bottleneck), promises]
        )
    return "Rounds of Algorithm 1\n" + table(rows)


def _cause_lines(instance: Instance, record: Record) -> list[str]:
    used: list[Row] = record.evidence["rows"]
    given = listing([row.describe() for row in used if not row.stated])
    if record.holds("minimal-conflict"):
        lines = ["These constraints cannot all be met, although any fewer of them can:"]
        lines += [f"  {row.describe()}, {stated_bound(row)}" for row in used if row.stated]
        return [*lines, f"The proof also uses {given}."] if given else lines
    if any(row.stated for row in used):
        lines = ["No allocation is feasible. It is not shown which constraints are to blame."]
        if instance.ex_post:
            stated = listing([row.describe() for row in used if row.stated], MOST_CLOSINGS)
            lines.append(f"The proof uses {stated}, and perhaps needs fewer.")
        return lines
    lines = [f"There is too little to go round, given {given}."]
    if instance.outside is None and not instance.permitted:
        lines.append(_ADD_OUTSIDE)
    return lines


def describe_conflict(record: Record) -> list[str]:
    """Why the instance is infeasible, and what would mend it, as far as that was proved."""
    instance = subject(record)
    pairs = zip(instance.agents, instance.allowed, strict=False)
    if stranded := [quote(agent) for agent, items in pairs if not items]:
        return [f"No object is acceptable to {listing(stranded)}.", _ADD_OUTSIDE]
    if "rows" not in record.evidence:
        return []
    lines = _cause_lines(instance, record)
    moves = [(instance.rows[row], a) for row, a in record.evidence.get("moves", {}).items()]
    fact = record.fact("relaxation")
    within = " within min_flex and max_flex" if fact and "limits" in fact.relative_to else ""
    if moves:
        lines.append(f"A smallest relaxation{within} that mends it:")
    elif within:
        lines.append(f"No relaxation{within} mends it.")
    lines += [
        f"  move {row.describe()} from {stated_bound(row)} to {stated_bound(row, amount)}"
        for row, amount in moves[:MOST_CLOSINGS]
    ]
    if len(moves) > MOST_CLOSINGS:
        lines.append(f"  ... and {len(moves) - MOST_CLOSINGS:,} more, listed in the certificate")
    return lines
