"""Lotteries and draws in words, from the verifier's record."""

from collections.abc import Sequence

from checkers import Instance, Record, Verdict
from checkers.core.errors import plural
from checkers.core.rationals import brief
from checkers.integer.assignments import Assignment
from checkers.lotteries.counts import CountLottery
from checkers.lotteries.lottery import Outcome
from checkers.lotteries.plan import PARTS, TOP_SETS, WALK
from csr_exact.certificates import record_of
from csr_exact.messages import outcomes as texts
from csr_exact.reports.text import Section, table
from csr_exact.views.misses import miss_table
from csr_exact.views.naming import subject
from csr_exact.wording import listing

MOST_MISSES = 12
MOST_OUTCOMES = 30
MOST_COLUMNS = 10
MOST_AGENTS = 60
MOST_WAITING = 10
WAITING_ORDER = "by tier, then by lot; they take no account of quotas"


def missed_text(record: Record) -> str | None:
    missed = miss_table(record)
    if missed is None:
        return None
    head = [title.lower() for title in missed.head]
    lines = [missed.title, table([head, *missed.rows[:MOST_MISSES]])]
    if len(missed.rows) > MOST_MISSES:
        lines.append(f"  ... and {len(missed.rows) - MOST_MISSES:,} more")
    return "\n".join(lines)


def method_line(record: Record) -> str:
    """How a seed becomes an assignment."""
    outcomes = record.evidence["spread"].outcomes
    construction = record.evidence.get("construction")
    if "counted" in record.evidence and outcomes is not None:
        return (
            f"The seed chooses one of {plural(outcomes, 'listed outcome')}. An outcome says "
            "how many of each class of identical agents get each object. The seed then says which."
        )
    if outcomes is not None:
        return f"The seed chooses one of {plural(outcomes, 'listed assignment')}."
    if construction == WALK:
        return (
            "The seed steers a random walk from the chances to a whole assignment. The walk gives "
            "up a constraint only when it cannot go on otherwise."
        )
    if construction == PARTS:
        return (
            "The seed rounds each chance up or down. The total under each quota is rounded too, "
            "in a few parts where quotas cross."
        )
    line = "The seed rounds each chance up or down. The total under each quota is rounded too."
    if construction == TOP_SETS:
        line += " So is what each agent gets of her best choices."
    return line


def objects_of(instance: Instance, assignment: Assignment, agent: int) -> str:
    return ", ".join(instance.objects[item] for item in assignment[agent])


def outcomes_text(record: Record) -> str:
    instance = subject(record)
    if "counted" in record.evidence:
        counted: CountLottery = record.evidence["counted"]
        return (
            f"{plural(len(counted.weights), 'outcome')}, as counts for "
            f"{plural(len(counted.classes), 'class', 'classes')} of identical agents; "
            "-o or --json gives them"
        )
    outcomes: list[Outcome] = record.evidence["outcomes"]
    agents = range(min(len(instance.agents), MOST_COLUMNS))
    rows = [["weight", *instance.agents[:MOST_COLUMNS], ""]]
    for weight, assignment, violations in outcomes[:MOST_OUTCOMES]:
        broken = ", ".join(f"breaks {row} by {brief(n)}" for row, n in violations.items())
        rows.append([brief(weight), *(objects_of(instance, assignment, i) for i in agents), broken])
    whole = len(outcomes) <= MOST_OUTCOMES and len(agents) == len(instance.agents)
    part = (
        f" (the likeliest {len(rows) - 1} of {len(outcomes):,}, for the first {len(agents)} "
        "agents; -o or --json gives all)"
    )
    return f"Outcomes{'' if whole else part}\n{table(rows)}"


def placed_agents(record: Record) -> list[int]:
    """The agents who get something other than the outside option."""
    outside = subject(record).outside
    return [i for i, items in enumerate(record.evidence["assignment"]) if set(items) != {outside}]


def assignment_text(record: Record) -> str:
    instance = subject(record)
    assignment = record.evidence["assignment"]
    agents = list(range(len(assignment)))
    remarks = []
    # If only a few of many agents are placed, as on a panel, list those few.
    if len(agents) > MOST_AGENTS and 2 * len(placed := placed_agents(record)) <= len(agents):
        agents, remarks = (
            placed,
            [f"the other {len(agents) - len(placed):,} get the outside option"],
        )
    if len(agents) > MOST_AGENTS:
        remarks = [
            f"the first {MOST_AGENTS} {'placed' if remarks else 'agents'}; --table gives all"
        ]
    rows = [[instance.agents[i], objects_of(instance, assignment, i)] for i in agents[:MOST_AGENTS]]
    return f"Assignment{''.join(f' ({remark})' for remark in remarks)}\n{table(rows)}"


def waiting_text(record: Record) -> str | None:
    if (waiting := record.evidence.get("waiting")) is None:
        return None
    rows = [[item, listing(names, MOST_WAITING)] for item, names in waiting.items()]
    remark = "; --waiting-table gives all" if len(rows) > MOST_AGENTS else ""
    lines = table(rows[:MOST_AGENTS]) if rows else "  Nobody would rather have another object."
    return f"Waiting lists ({WAITING_ORDER}{remark})\n{lines}"


def _sections(record: Record, body: Sequence[str | None], notes: Sequence[str]) -> list[Section]:
    """Broken quotas come first, and what would avoid them comes before the other notes."""
    missed = missed_text(record)
    if missed is not None:
        notes = [texts.EXACT_LOOKS_FURTHER(), texts.EX_POST_BREAKS_NOTHING(), *notes]
    return [missed, *body, notes]


def lottery_sections(verdict: Verdict, notes: Sequence[str]) -> list[Section]:
    record = record_of(verdict)
    return _sections(record, [outcomes_text(record)], notes)


def plan_sections(verdict: Verdict, notes: Sequence[str]) -> list[Section]:
    return _sections(record_of(verdict), [], notes)


def draw_sections(verdict: Verdict, notes: Sequence[str]) -> list[Section]:
    record = record_of(verdict)
    return _sections(record, [assignment_text(record), waiting_text(record)], notes)
