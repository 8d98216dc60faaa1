"""The pages of a lottery, a plan and a draw. Any broken quotas are shown first."""

from collections import Counter
from fractions import Fraction

from checkers import Instance, Record
from checkers.core.errors import plural
from checkers.core.rationals import Number, brief
from checkers.lotteries.seeds import describe_source
from checkers.model.allocation import Allocation
from checkers.model.facts import SUBMITTED
from checkers.model.feasibility import stored_slacks
from checkers.model.rows import Row
from csr_exact import html
from csr_exact.reports import summary
from csr_exact.reports.heatmap import each_agent
from csr_exact.reports.lottery_text import (
    WAITING_ORDER,
    method_line,
    objects_of,
    placed_agents,
)
from csr_exact.views.misses import chance_text, miss_table
from csr_exact.views.naming import stated_bound, subject
from csr_exact.views.ranks import drawn_allocation
from csr_exact.wording import listing

MOST_MISSES = 10  # on the page of a draw that breaks none of them
MOST_QUOTAS = 80
MOST_OUTCOMES, MOST_COLUMNS = 30, 12
MOST_NAMES = 20_000


def _missed(record: Record) -> list[str]:
    missed = miss_table(record)
    if missed is None:
        return []
    spread = record.evidence["spread"]
    rows = [html.cells(name) + html.numbers(*numbers) for name, *numbers in missed.rows]
    note = (
        f"Whatever the seed, {plural(len(spread.misses), 'constraint')} at most can be missed, and "
        f"none by more than {brief(spread.worst)}. "
    )
    if spread.chance is None:
        note += "Each worst miss below is a proved bound; the true worst may be smaller."
    else:
        note += f"The chance that a draw breaks at least one is {chance_text(spread.chance)}."
    most = MOST_MISSES if "broken" in record.evidence else MOST_QUOTAS
    most = max(most, len(record.evidence.get("broken", ())))
    return [
        html.heading(missed.title),
        html.aside(note),
        html.table(missed.head, rows, most),
    ]


def _not_the_rule(record: Record) -> list[str]:
    if record.holds("serial-rule"):
        return []
    warning = (
        "These chances are NOT shown to be the Constrained Serial Rule's. Whoever chose them may "
        "have favoured anyone."
    )
    return [html.banner(warning, None)]


def _seed(record: Record) -> list[str]:
    fact = record.fact("drawn") or record.fact("committed")
    if fact is None:
        return []
    titles = {"published": "Digest", "seed": "Seed"}
    rows = [
        html.cells(title, style="name")
        + f"<td><code>{html.text(fact.relative_to[key])}</code></td>"
        for key, title in titles.items()
        if key in fact.relative_to
    ]
    source = fact.relative_to.get("seed_from")
    origin = describe_source(source) if source else "not bound by the digest"
    rows.append(html.cells("Source of the seed", style="name") + html.cells(origin))
    advice = (
        "The draw is fair only if this digest was published before the seed could be known. "
        "Compare both with the public record."
        if record.fact("drawn")
        else "Publish this digest before the seed is known. It fixes everything but the seed."
    )
    return [
        html.heading("How the draw is made"),
        html.paragraphs([method_line(record), advice]),
        html.table((), rows),
    ]


def _who_gets_what(record: Record) -> list[str]:
    instance, assignment = subject(record), record.evidence["assignment"]
    placed = placed_agents(record)
    holders: dict[int, list[str]] = {}
    for agent in placed[:MOST_NAMES]:
        for item in set(assignment[agent]) - {instance.outside}:
            holders.setdefault(item, []).append(instance.agents[agent])
    taken = Counter(item for items in assignment for item in items)
    rows = []
    for item, names in sorted(holders.items()):
        supply = instance.supplies[item]
        seats = f"{taken[item]:,}" + ("" if supply is None else f" of {brief(supply)}")
        rows.append(
            html.cells(instance.objects[item], style="name")
            + html.numbers(seats)
            + html.cells(", ".join(names))
        )
    notes = []
    if left := len(assignment) - len(placed):
        notes.append(f"{plural(left, 'agent gets', 'agents get')} only the outside option.")
    if len(placed) > MOST_NAMES:
        notes.append(f"Only the first {MOST_NAMES:,} who are placed are named here.")
    return [
        html.heading("The assignment"),
        html.table(("Object", "Seats taken", "By"), rows, MOST_NAMES),
        html.aside(" ".join(notes)) if notes else "",
    ]


def _waiting_lists(record: Record) -> list[str]:
    if not (waiting := record.evidence.get("waiting")):
        return []
    most = max(MOST_NAMES // len(waiting), 1)
    rows = [
        html.cells(item, style="name")
        + html.numbers(f"{len(names):,}")
        + html.cells(listing(names, most))
        for item, names in waiting.items()
    ]
    return [
        html.heading("Waiting lists"),
        html.aside(f"Those who would rather have each object, {WAITING_ORDER}."),
        html.table(("Object", "Waiting", "In order"), rows, MOST_NAMES),
    ]


def _changes(record: Record) -> list[str]:
    """What a later round changed. The verifier's line names only the first few of each kind."""
    if not (link := record.fact("seats-kept")) or not link.witness:
        return []
    rows = [
        html.cells(what.capitalize(), style="name") + html.cells(listing(names, MOST_NAMES))
        for what, names in link.witness.items()
    ]
    return [html.heading("Since the round before"), html.table((), rows)]


def _values(instance: Instance, allocation: Allocation) -> list[Number]:
    """Each row's sum, with the sign that the user wrote."""
    pairs = stored_slacks(instance, allocation)
    sums = ((row, row.bound - Fraction(slack, allocation.scale)) for row, slack in pairs)
    return [-value if row.kind == "min" else value for row, value in sums]


def _quotas(record: Record) -> list[str]:
    """A table of the user's own constraints, leaving out those on a single agent."""
    instance = subject(record)
    rules = {rule.name: rule for rule in instance.or_zero}
    sides: dict[str, dict[str, Row]] = {}
    for row in (instance.rows[position] for position in instance.written):
        if sum(len(crowd) for crowd, _ in row.blocks) > 1:
            sides.setdefault(row.name, {})[row.kind] = row
    if not sides:
        return []
    expected = _values(instance, record.allocations[SUBMITTED])
    drawn = _values(instance, drawn_allocation(record)) if "assignment" in record.evidence else []
    rows = []
    for name, own in list(sides.items())[:MOST_QUOTAS]:
        bounds = [stated_bound(own[kind]) if kind in own else "" for kind in ("min", "max")]
        if name in rules:
            bounds = ["" if bound is None else brief(bound) for bound in rules[name][2:]]
        position = instance.row_index[next(iter(own.values())).label]
        line = html.cells(f"{name} (or zero)" if name in rules else name) + html.numbers(
            *bounds, f"{float(expected[position]):,.2f}"
        )
        if drawn:
            met = not any(row.label in record.evidence["broken"] for row in own.values())
            line += html.numbers(brief(drawn[position])) + html.cells(
                "met" if met else "BROKEN", style=html.TONES[met]
            )
        rows.append(line)
    head = ("Quota", "At least", "At most", "On average", *(("This draw", "") if drawn else ()))
    more = html.aside(f"... and {len(sides) - len(rows):,} more.") if len(sides) > len(rows) else ""
    return [html.heading("Quotas"), html.table(head, rows), more]


def _outcomes(record: Record) -> list[str]:
    instance, outcomes = subject(record), record.evidence.get("outcomes")
    if not outcomes or len(instance.agents) > MOST_COLUMNS:
        if record.fact("committed"):
            return []
        return [html.heading("Outcomes"), html.paragraphs([method_line(record)])]
    agents = range(len(instance.agents))
    rows = [
        html.numbers(chance_text(weight))
        + html.cells(*(objects_of(instance, assignment, agent) for agent in agents), style="name")
        + html.cells("breaks a constraint" if violations else "", style="bad")
        for weight, assignment, violations in outcomes
    ]
    return [
        html.heading("Outcomes"),
        html.table(("Chance", *instance.agents, ""), rows, MOST_OUTCOMES),
    ]


def _chances(record: Record) -> list[str]:
    title = "Each agent's chances"
    if "assignment" in record.evidence:
        title += " before the draw"
    return [html.heading(title), *each_agent(subject(record), record.allocations[SUBMITTED])]


def _choices(record: Record, allocation: Allocation, *, drawn: bool) -> list[str]:
    """Who gets which choice. This is left out if there is only one object to rank."""
    instance = subject(record)
    ranked = len(instance.objects) - (instance.outside is not None) > 1
    return summary.choices(instance, allocation, drawn=drawn) if ranked else []


def draw_sections(record: Record) -> list[str]:
    return [
        *_missed(record),
        *_not_the_rule(record),
        *_changes(record),
        *_who_gets_what(record),
        *_waiting_lists(record),
        *_seed(record),
        *_quotas(record),
        *_choices(record, drawn_allocation(record), drawn=True),
        *_chances(record),
    ]


def lottery_sections(record: Record) -> list[str]:
    """The sections of the page of a lottery or a plan."""
    return [
        *_missed(record),
        *_not_the_rule(record),
        *_changes(record),
        *_seed(record),
        *_outcomes(record),
        *_quotas(record),
        *_choices(record, record.allocations[SUBMITTED], drawn=False),
        *_chances(record),
    ]


def no_lottery_sections(record: Record) -> list[str]:
    explanation = [
        "These chances meet every constraint on average. But no lottery gives them with every "
        "constraint met in every outcome.",
        "With --ex-post, the rule chooses among the chances that such a lottery can give.",
    ]
    return [
        html.heading("What this means"),
        html.paragraphs(explanation),
        *_quotas(record),
        *_chances(record),
    ]
