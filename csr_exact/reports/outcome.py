"""What `solve` prints: the allocation, the closings, a trace, or a conflict."""

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from checkers import Instance
from checkers.allocation import Allocation
from checkers.errors import quote
from checkers.instance import Row
from checkers.rationals import Number, brief, read_number
from csr_exact.reports.text import listing, name_objects, plural, table
from csr_exact.reports.timeline import Timeline

if TYPE_CHECKING:
    from csr_exact.rule.printed import Trace

MOST_AGENTS = 60
MOST_COLUMNS = 10
MOST_CLOSINGS = 60


def rank_profile(instance: Instance, allocation: Allocation) -> list[tuple[str, Fraction]]:
    """The expected number of seats that are their holder's first choice, second choice, ..."""
    totals: Counter[int] = Counter()
    unlisted, outside = len(instance.objects) + 1, len(instance.objects) + 2
    for classes, held in zip(
        instance.listed, allocation.units[: len(instance.agents)], strict=False
    ):
        rank = {item: count for count, tie in enumerate(classes, 1) for item in tie}
        for item, units in held.items():
            totals[outside if item == instance.outside else rank.get(item, unlisted)] += units
    labels = {unlisted: "an unlisted object", outside: "the outside option"}
    return [
        (labels.get(rank, f"choice {rank}"), Fraction(units, allocation.scale))
        for rank, units in sorted(totals.items())
    ]


def allocation_text(instance: Instance, allocation: Allocation, title: str = "Allocation") -> str:
    agents = range(len(instance.agents))
    if len(agents) > MOST_AGENTS:
        seats = len(agents) * instance.demand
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


def stated_bound(row: Row, relief: Number = 0) -> str:
    """The bound as the user wrote it: floors are stored negated."""
    return brief(-row.bound - relief if row.kind == "min" else row.bound + relief)


def conflict_lines(instance: Instance, certificate: Mapping[str, Any]) -> list[str]:
    if stranded := [
        quote(a) for a, items in zip(instance.agents, instance.allowed, strict=False) if not items
    ]:
        return [
            f"No object is acceptable to {listing(stranded)}.",
            'Add an outside option: "outside": "unassigned", or --outside unassigned.',
        ]
    used = [instance.rows[instance.row_index[label]] for label in certificate["multipliers"]]
    given = listing([row.describe() for row in used if not row.stated])
    if certificate["conflict"]:
        lines = ["These constraints cannot all be met, although any fewer of them can:"]
        lines += [f"  {row.describe()}, {stated_bound(row)}" for row in used if row.stated]
        lines += [f"The proof also uses {given}."] if given else []
    else:
        lines = [f"There is too little to go round, given {given}."]
        if instance.outside is None:
            lines += ['Add an outside option: "outside": "unassigned", or --outside unassigned.']
    amounts = certificate.get("relaxation", {}).get("amounts", {})
    moves = [(instance.rows[instance.row_index[r]], read_number(a, r)) for r, a in amounts.items()]
    if moves and all(row.stated or row.kind == "supply" for row, _ in moves):
        lines.append("A smallest relaxation that mends it:")
        for row, amount in moves[:MOST_CLOSINGS]:
            lines.append(
                f"  move {row.describe()} from {stated_bound(row)} to {stated_bound(row, amount)}"
            )
        if len(moves) > MOST_CLOSINGS:
            lines.append(
                f"  ... and {len(moves) - MOST_CLOSINGS:,} more, listed in the certificate"
            )
    return lines
