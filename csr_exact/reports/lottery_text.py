"""Lotteries and draws in words, from the verifier's record."""

from collections.abc import Mapping
from typing import NamedTuple

from checkers import Instance, Record
from checkers.core.errors import plural
from checkers.core.rationals import Number, brief
from checkers.integer.assignments import Assignment
from checkers.integer.tally import MissSummary, describe_label
from checkers.lotteries.counts import CountLottery
from checkers.lotteries.lottery import Outcome
from checkers.lotteries.plan import PARTS, TOP_SETS, WALK
from csr_exact.reports.text import table
from csr_exact.views.naming import stated_bound, subject
from csr_exact.wording import listing

MOST_MISSES = 12
MOST_OUTCOMES, MOST_COLUMNS = 30, 10
MOST_AGENTS = 60
MOST_WAITING = 10
WAITING_ORDER = "by tier, then by lot; they take no account of quotas"


class MissedConstraint(NamedTuple):
    """A constraint that some outcome breaks or may break, in words."""

    constraint: str
    bound: str
    drawn: str  # how far the drawn assignment misses it, if there is one and it does
    worst: str
    chance: str


def chance_text(chance: Number) -> str:
    if chance.denominator <= 100:
        return brief(chance)
    percent = float(chance) * 100
    return "over 99.9%" if percent > 99.9 else f"{percent:.1f}%" if percent >= 0.1 else "under 0.1%"


def missed_constraints(record: Record) -> list[MissedConstraint]:
    """The constraints that the draw breaks or, if none, that any outcome may; worst first."""
    instance = subject(record)
    spread: MissSummary = record.evidence["spread"]
    broken: Mapping[str, Number] = record.evidence.get("broken", {})
    order = sorted(
        ((label, spread.misses[label]) for label in broken or spread.misses),
        key=lambda entry: (-broken.get(entry[0], 0), -entry[1].worst, -(entry[1].chance or 0)),
    )
    return [
        MissedConstraint(
            describe_label(instance, label),
            stated_bound(instance.rows[instance.row_index[label]]),
            brief(broken[label]) if label in broken else "",
            brief(miss.worst),
            "" if miss.chance is None else chance_text(miss.chance),
        )
        for label, miss in order
    ]


def missed_columns(record: Record) -> dict[str, str]:
    """The title of each field of `MissedConstraint` that this record has."""
    titles = {"constraint": "Constraint", "bound": "Bound"}
    if record.evidence.get("broken"):
        titles["drawn"] = "This draw misses by"
    titles["worst"] = "Worst for any seed" if "broken" in record.evidence else "Worst miss"
    if record.evidence["spread"].chance is not None:
        titles["chance"] = "Chance of a miss"
    return titles


def missed_title(record: Record) -> str:
    if broken := record.evidence.get("broken"):
        return f"This draw breaks {plural(len(broken), 'constraint')}"
    if "broken" in record.evidence:
        return "This draw breaks nothing, but another seed could have"
    return "Constraints that an outcome " + (
        "may break" if record.evidence["spread"].chance is None else "breaks"
    )


def missed_text(record: Record) -> str | None:
    if not (found := missed_constraints(record)):
        return None
    columns = missed_columns(record)
    rows = [[getattr(missed, field) for field in columns] for missed in found[:MOST_MISSES]]
    more = f"\n  ... and {len(found) - len(rows):,} more" if len(found) > len(rows) else ""
    head = [title.lower() for title in columns.values()]
    return f"{missed_title(record)}\n{table([head, *rows])}{more}"


def method_line(record: Record) -> str:
    """How a seed becomes an assignment."""
    outcomes, construction = record.evidence["spread"].outcomes, record.evidence.get("construction")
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
    instance, assignment = subject(record), record.evidence["assignment"]
    agents, remarks = list(range(len(assignment))), []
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
