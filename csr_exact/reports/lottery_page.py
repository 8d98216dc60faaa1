"""The report's sections on a lottery, a plan and a draw. Any broken quotas are shown first."""

from collections import Counter
from fractions import Fraction

from checkers import Instance, Record
from checkers.core.rationals import Number, brief
from checkers.model.allocation import Allocation
from checkers.model.facts import SUBMITTED
from checkers.model.feasibility import stored_slacks
from checkers.model.rows import Row
from csr_exact import html
from csr_exact.messages import report as texts
from csr_exact.reports import summary
from csr_exact.reports.heatmap import each_agent
from csr_exact.reports.lottery_text import method_line, objects_of, placed_agents
from csr_exact.reports.writer import PageWriter
from csr_exact.views.misses import chance_text, miss_table
from csr_exact.views.naming import linked_pair, stated_bound, subject
from csr_exact.views.proof import round_changes
from csr_exact.views.ranks import drawn_allocation, settled_seats
from csr_exact.views.terms import rounds_of
from csr_exact.wording import listing

MOST_MISSES = 10  # on the page of a draw that breaks none of them
MOST_QUOTAS = 80
MOST_OUTCOMES = 30
MOST_COLUMNS = 12
MOST_NAMES = 20_000


def _missed(writer: PageWriter, record: Record) -> list[str]:
    missed = miss_table(record)
    if missed is None:
        return []
    spread = record.evidence["spread"]
    rows = [html.cells(writer.say(name)) + html.numbers(*numbers) for name, *numbers in missed.rows]
    notes = [texts.MISSES_AT_MOST(count=len(spread.misses), worst=brief(spread.worst))]
    if spread.chance is None:
        notes.append(texts.MISSES_ARE_BOUNDS())
    else:
        notes.append(texts.MISS_CHANCE(chance=chance_text(spread.chance)))
    most = MOST_QUOTAS
    if "broken" in record.evidence:
        most = max(MOST_MISSES, len(record.evidence["broken"]))
    return [
        writer.heading(missed.title),
        writer.aside(*notes),
        writer.table(missed.head, rows, most),
    ]


def _changes(writer: PageWriter, record: Record) -> list[str]:
    """What a later round changed. The verifier's line names only the first few of each kind."""
    changes = round_changes(record, MOST_NAMES)
    if not changes:
        return []
    return [html.heading("Since the round before"), writer.paragraphs(changes)]


def _code_row(title: str, value: str) -> str:
    return html.cells(title, style="name") + f"<td><code>{html.text(value)}</code></td>"


def _seed(writer: PageWriter, record: Record) -> list[str]:
    rounds = rounds_of(record)
    if not rounds or rounds[-1].by_lists:
        return []
    own = rounds[-1]
    rows = [_code_row("Fingerprint (digest)", own.digest)]
    if own.seed is not None:
        rows.append(_code_row("Numbers (seed)", own.seed_in_words))
    origin = writer.say(own.source_in_words or texts.NO_SOURCE())
    rows.append(html.cells("Source of the numbers", style="name") + html.cells(origin))
    advice = texts.BEFORE_DRAW() if own.seed is None else texts.AFTER_DRAW()
    return [html.heading("How the draw is made"), writer.paragraphs([advice]), html.table((), rows)]


def _who_gets_what(writer: PageWriter, record: Record) -> list[str]:
    instance = subject(record)
    assignment = record.evidence["assignment"]
    placed = placed_agents(record)
    holders: dict[int, list[str]] = {}
    for agent in placed[:MOST_NAMES]:
        for item in set(assignment[agent]) - {instance.outside}:
            holders.setdefault(item, []).append(instance.agents[agent])
    taken = Counter(item for items in assignment for item in items)
    rows = []
    for item, names in sorted(holders.items()):
        seats = f"{taken[item]:,}"
        if (supply := instance.supplies[item]) is not None:
            seats += f" of {brief(supply)}"
        name = html.cells(instance.objects[item], style="name")
        rows.append(name + html.numbers(seats) + html.cells(", ".join(names)))
    notes = []
    if len(placed) < len(assignment):
        notes.append(texts.WITHOUT_PLACE(count=len(assignment) - len(placed)))
    if len(placed) > MOST_NAMES:
        notes.append(texts.FIRST_PLACED(count=MOST_NAMES))
    return [
        html.heading("The assignment"),
        writer.table((texts.OBJECT(), "Seats taken", "By"), rows, MOST_NAMES),
        writer.aside(*notes),
    ]


def _waiting_lists(writer: PageWriter, record: Record) -> list[str]:
    waiting = record.evidence.get("waiting")
    if not waiting:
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
        writer.aside(texts.WAITING_NOTE()),
        writer.table((texts.OBJECT(), "Waiting", "In order"), rows, MOST_NAMES),
    ]


def _values(instance: Instance, allocation: Allocation) -> list[Number]:
    """Each row's sum, with the sign that the user wrote."""
    values: list[Number] = []
    for row, slack in stored_slacks(instance, allocation):
        value = row.bound - Fraction(slack, allocation.scale)
        values.append(-value if row.kind == "min" else value)
    return values


def _quota_sides(instance: Instance) -> dict[str, dict[str, Row]]:
    """By name, the "min" and "max" rows of each constraint that counts a number of agents."""
    sides: dict[str, dict[str, Row]] = {}
    for position in instance.written:
        row = instance.rows[position]
        if sum(len(crowd) for crowd, _ in row.blocks) > 1 and not linked_pair(row):
            sides.setdefault(row.name, {})[row.kind] = row
    return sides


def _quotas(writer: PageWriter, record: Record) -> list[str]:
    instance = subject(record)
    sides = _quota_sides(instance)
    if not sides:
        return []
    or_zero = {rule.name: rule for rule in instance.or_zero}
    expected = _values(instance, record.allocations[SUBMITTED])
    head = ["Quota", "At least", "At most", "On average"]
    drawn = []
    if "assignment" in record.evidence:
        drawn = _values(instance, drawn_allocation(record))
        head += ["This draw", ""]
    rows = []
    for name, own in list(sides.items())[:MOST_QUOTAS]:
        title = name
        bounds = [stated_bound(own[kind]) if kind in own else "" for kind in ("min", "max")]
        if name in or_zero:
            title = f"{name} (or zero)"
            bounds = ["" if bound is None else brief(bound) for bound in or_zero[name][2:]]
        position = instance.row_index[next(iter(own.values())).label]
        line = html.cells(title) + html.numbers(*bounds, f"{float(expected[position]):,.2f}")
        if drawn:
            is_met = not any(row.label in record.evidence["broken"] for row in own.values())
            line += html.numbers(brief(drawn[position]))
            line += html.cells("met" if is_met else "BROKEN", style=html.TONES[is_met])
        rows.append(line)
    sections = [html.heading("Quotas"), html.table(head, rows)]
    if len(sides) > len(rows):
        sections.append(writer.aside(texts.AND_MORE(count=len(sides) - len(rows))))
    return sections


def _outcomes(record: Record) -> list[str]:
    """Each outcome of a small lottery."""
    instance = subject(record)
    outcomes = record.evidence.get("outcomes")
    if not outcomes or len(instance.agents) > MOST_COLUMNS:
        return []
    agents = range(len(instance.agents))
    rows = [
        html.numbers(chance_text(weight))
        + html.cells(*(objects_of(instance, assignment, agent) for agent in agents), style="name")
        + html.cells("breaks a quota" if violations else "", style="bad")
        for weight, assignment, violations in outcomes
    ]
    head = ("Chance", *instance.agents, "")
    return [html.heading("Outcomes"), html.table(head, rows, MOST_OUTCOMES)]


def chances(writer: PageWriter, record: Record, allocation: Allocation) -> list[str]:
    title = texts.EACH_AGENT_BEFORE() if "assignment" in record.evidence else texts.EACH_AGENT()
    table = each_agent(subject(record), allocation, writer, settled_seats(record))
    return [writer.heading(title), *table]


def _choices(writer: PageWriter, record: Record, allocation: Allocation) -> list[str]:
    """Who gets which choice. This is left out if there is only one object to rank."""
    instance = subject(record)
    if len(instance.objects) - (instance.outside is not None) < 2:
        return []
    return summary.choices(writer, record, allocation)


def draw_sections(writer: PageWriter, record: Record) -> list[str]:
    return [
        *_missed(writer, record),
        *_changes(writer, record),
        *_who_gets_what(writer, record),
        *_waiting_lists(writer, record),
        *_seed(writer, record),
        *_quotas(writer, record),
        *_choices(writer, record, drawn_allocation(record)),
        *chances(writer, record, record.allocations[SUBMITTED]),
    ]


def lottery_sections(writer: PageWriter, record: Record) -> list[str]:
    """The sections of the page of a lottery or a plan."""
    return [
        *_missed(writer, record),
        *_changes(writer, record),
        *_seed(writer, record),
        *_outcomes(record),
        *_quotas(writer, record),
        *_choices(writer, record, record.allocations[SUBMITTED]),
        *chances(writer, record, record.allocations[SUBMITTED]),
    ]


def no_lottery_sections(writer: PageWriter, record: Record) -> list[str]:
    return [
        html.heading("What this means"),
        writer.paragraphs([texts.NO_LOTTERY()]),
        *_quotas(writer, record),
        *chances(writer, record, record.allocations[SUBMITTED]),
    ]


def method_section(record: Record) -> list[str]:
    """For the technical part: how a seed becomes an assignment."""
    if "spread" not in record.evidence:
        return []
    return [html.heading("From the seed to an assignment"), html.paragraphs([method_line(record)])]
