"""What a committee asks first: who gets which choice, what is sought, and which quotas bind."""

from collections import Counter
from collections.abc import Collection
from fractions import Fraction

from checkers import Instance, Record
from checkers.core.rationals import brief
from checkers.model.allocation import Allocation
from checkers.model.feasibility import row_slacks
from checkers.model.rows import stored_rows
from csr_exact import html
from csr_exact.messages import report as texts
from csr_exact.reports.writer import PageWriter
from csr_exact.views.naming import describe, is_cut, linked_pair, stated_bound, subject
from csr_exact.views.proof import amount_text
from csr_exact.views.ranks import rank_profile, settled_seats

MOST_CHOICES = 8
MOST_GROUPS = 40
MOST_SOUGHT = 10
MOST_QUOTAS = 30
GROUP_CHOICES = 3


def _by_group(writer: PageWriter, record: Record, allocation: Allocation) -> list[str]:
    instance = subject(record)
    settled = settled_seats(record)
    groups = [pair for pair in instance.source.get("groups", {}).items() if pair[1]]
    if not groups:
        return []
    labels = [
        label for label, _ in rank_profile(instance, allocation, None, GROUP_CHOICES, settled)
    ]
    rows = []
    for group, members in groups[:MOST_GROUPS]:
        agents = [instance.agent_index[name] for name in members]
        amounts = dict(rank_profile(instance, allocation, agents, GROUP_CHOICES, settled))
        seats = sum(amounts.values())
        parts = (f"{float(amounts.get(label, 0) / seats):.1%}" for label in labels)
        rows.append(html.cells(group, style="name") + html.numbers(f"{len(members):,}", *parts))
    sections = [html.heading("By group", 3), writer.table(["Group", texts.AGENTS(), *labels], rows)]
    if len(groups) > len(rows):
        sections.append(writer.aside(texts.AND_MORE(count=len(groups) - len(rows))))
    return sections


def choices(writer: PageWriter, record: Record, allocation: Allocation) -> list[str]:
    """How many get their first choice, their second, and so on."""
    instance = subject(record)
    drawn = "assignment" in record.evidence
    seats = instance.total_demand(range(len(instance.agents)))
    rows = []
    for label, total in rank_profile(
        instance, allocation, None, MOST_CHOICES, settled_seats(record)
    ):
        part = float(total / seats)
        figures = html.numbers(amount_text(total), f"{part:.1%}")
        rows.append(html.cells(writer.title(label), style="name") + figures + html.bar(part))
    unit: str = texts.AGENTS() if drawn else texts.AGENTS_ON_AVERAGE()
    if instance.demand > 1:
        unit = "Seats" if drawn else "Seats, on average"
    return [
        html.heading("Who gets which choice"),
        writer.table(("Receives", unit, "Part", ""), rows),
        *_by_group(writer, record, allocation),
    ]


def _first_choices(instance: Instance) -> Counter[int]:
    tops = (classes[0] for classes in instance.listed[: len(instance.agents)] if classes)
    return Counter(item for tie in tops for item in tie if item != instance.outside)


def most_sought(writer: PageWriter, instance: Instance, allocation: Allocation) -> list[str]:
    wanted = _first_choices(instance)
    real_objects = set(range(len(instance.objects))) - {instance.outside}
    if len(real_objects) < 2 or not wanted:
        return []
    given: Counter[int] = Counter()
    for held in allocation.units[: len(instance.agents)]:
        given.update(held)

    def pressure(item: int) -> tuple[Fraction, int]:
        supply = instance.supplies[item]
        if not supply:
            return Fraction(1 if supply == 0 else 0), wanted[item]
        return Fraction(wanted[item]) / supply, wanted[item]

    rows = []
    for item in sorted(wanted, key=pressure, reverse=True)[:MOST_SOUGHT]:
        supply = instance.supplies[item]
        seats = "no limit" if supply is None else brief(supply)
        rows.append(
            html.cells(instance.objects[item], style="name")
            + html.numbers(f"{wanted[item]:,}")
            + html.bar(wanted[item] / max(wanted.values()))
            + html.numbers(seats, amount_text(Fraction(given[item], allocation.scale)))
        )
    notes = [texts.SOUGHT_NOTE()]
    if idle := real_objects - given.keys():
        notes.append(texts.NOBODY_GETS(count=len(idle)))
    return [
        html.heading("Most sought"),
        writer.aside(*notes),
        writer.table((texts.OBJECT(), "First choice of", "", "Seats", "Given out"), rows),
    ]


def binding(
    writer: PageWriter, instance: Instance, allocation: Allocation, first: Collection[int] = ()
) -> list[str]:
    """The quotas that are met exactly. The rows that close an object come `first`."""
    stated = []
    for position, row in enumerate(stored_rows(instance.rows)):
        # That two go together is no quota, and is always met exactly.
        if row.stated and not is_cut(instance, row) and not linked_pair(row):
            stated.append(position)
    if not stated:
        return []
    slacks = row_slacks(instance, allocation)
    tight = [position for position in stated if slacks[position] == 0]
    tight.sort(key=lambda position: position not in first)
    rows = []
    for position in tight:
        row = instance.rows[position]
        name = writer.title(describe(instance, row))
        rows.append(html.cells(name) + html.numbers(stated_bound(row)))
    return [
        html.heading("Quotas that bind"),
        writer.aside(texts.BINDING_NOTE(count=len(tight), total=len(stated))),
        html.table(("Quota", "Limit"), rows, MOST_QUOTAS) if rows else "",
    ]
