"""What `solve` prints: the allocation, the closings and a trace."""

from typing import TYPE_CHECKING

from checkers import Instance, Verdict
from checkers.core.errors import plural
from checkers.core.rationals import brief
from checkers.model.allocation import Allocation
from checkers.model.facts import SUBMITTED
from csr_exact.certificates import record_of
from csr_exact.reports.text import table
from csr_exact.views.naming import name_objects, subject
from csr_exact.views.ranks import rank_profile
from csr_exact.views.timeline import Timeline, timeline_of

if TYPE_CHECKING:
    from csr_exact.rule.printed import Trace

MOST_AGENTS = 60
MOST_COLUMNS = 10
MOST_CLOSINGS = 60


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
    closings = timeline.closings()
    instance = timeline.instance
    if not closings:
        return "Nothing closed: everyone gets a first choice."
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


def solution_sections(verdict: Verdict, trace: "Trace | None" = None) -> list[str]:
    """What `solve` prints above its notes."""
    record = record_of(verdict)
    sections = [allocation_text(subject(record), record.allocations[SUBMITTED])]
    if trace is not None:
        sections.insert(0, trace_text(trace))
    timeline = timeline_of(record)
    if timeline is not None:
        sections.append(closings_text(timeline))
    return sections
