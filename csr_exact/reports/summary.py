"""What a committee asks first: who gets which choice, what is sought, and which quotas bind."""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction

from checkers import Instance
from checkers.core.errors import plural
from checkers.core.rationals import brief
from checkers.model.allocation import Allocation
from checkers.model.feasibility import row_slacks
from checkers.model.rows import stored_rows
from csr_exact import html
from csr_exact.views.naming import is_cut, stated_bound
from csr_exact.views.ranks import rank_profile, summary_of
from csr_exact.views.timeline import Timeline

MOST_GROUPS = 40
MOST_SOUGHT = 10
MOST_QUOTAS = 30
GROUP_CHOICES = 3


def _amount(value: Fraction) -> str:
    return f"{int(value):,}" if value.denominator == 1 else f"{float(value):,.1f}"


def _by_group(instance: Instance, allocation: Allocation) -> list[str]:
    summary = summary_of(instance, allocation, GROUP_CHOICES)
    if not summary.by_group:
        return []
    rows = []
    for group, amounts in list(summary.by_group.items())[:MOST_GROUPS]:
        size = len(instance.source["groups"][group])
        seats = sum(amounts.values())
        parts = (f"{float(amounts.get(label, 0) / seats):.1%}" for label in summary.by_rank)
        rows.append(html.cells(group, style="name") + html.numbers(f"{size:,}", *parts))
    head = ["Group", "Agents", *(label.capitalize() for label in summary.by_rank)]
    sections = [html.heading("By group", 3), html.table(head, rows)]
    more = len(summary.by_group) - len(rows)
    if more:
        sections.append(html.aside(f"... and {plural(more, 'more group')}."))
    return sections


def choices(instance: Instance, allocation: Allocation, *, drawn: bool = False) -> list[str]:
    """How many get their first choice, their second, and so on. `drawn` marks one assignment."""
    seats = instance.total_demand(range(len(instance.agents)))
    profile = rank_profile(instance, allocation, most=8)
    rows = [
        html.cells(label.capitalize(), style="name")
        + html.numbers(_amount(total), f"{float(total / seats):.1%}")
        + html.bar(float(total / seats))
        for label, total in profile
    ]
    unit = "Agents" if instance.demand == 1 else "Seats"
    return [
        html.heading("Who gets which choice"),
        html.table(("Receives", unit if drawn else f"{unit}, on average", "Part", ""), rows),
        *_by_group(instance, allocation),
    ]


def _first_choices(instance: Instance) -> Counter[int]:
    tops = (classes[0] for classes in instance.listed[: len(instance.agents)] if classes)
    return Counter(item for tie in tops for item in tie if item != instance.outside)


def most_sought(instance: Instance, allocation: Allocation) -> list[str]:
    wanted = _first_choices(instance)
    if len(instance.objects) - (instance.outside is not None) < 2 or not wanted:
        return []
    given: Counter[int] = Counter()
    for held in allocation.units[: len(instance.agents)]:
        given.update(held)

    def pressure(item: int) -> tuple[Fraction, int]:
        supply = instance.supplies[item]
        return Fraction(wanted[item]) / supply if supply else Fraction(supply == 0), wanted[item]

    rows = [
        html.cells(instance.objects[item], style="name")
        + html.numbers(f"{wanted[item]:,}")
        + html.bar(wanted[item] / max(wanted.values()))
        + html.numbers(
            "no limit" if (supply := instance.supplies[item]) is None else brief(supply),
            _amount(Fraction(given[item], allocation.scale)),
        )
        for item in sorted(wanted, key=pressure, reverse=True)[:MOST_SOUGHT]
    ]
    idle = len(instance.objects) - len(given.keys() | {instance.outside} - {None})
    note = "By first choices for each seat; a tie counts for each object in it."
    if idle:
        note += f" Nobody gets {idle:,} of the objects."
    return [
        html.heading("Most sought"),
        html.aside(note),
        html.table(("Object", "First choice of", "", "Seats", "Given out"), rows),
    ]


def _tight(instance: Instance, allocation: Allocation, rows: Iterable[int]) -> list[int]:
    slacks = row_slacks(instance, allocation)
    return [row for row in rows if slacks[row] == 0]


def binding(instance: Instance, allocation: Allocation, timeline: Timeline | None) -> list[str]:
    """The quotas that are met exactly. Given a timeline, those that close an object come first."""
    stated = [
        n
        for n, row in enumerate(stored_rows(instance.rows))
        if row.stated and not is_cut(instance, row)
    ]
    if not stated:
        return []
    since = timeline.binds_from if timeline else {}
    tight = sorted(
        _tight(instance, allocation, stated), key=lambda n: (n not in since, since.get(n))
    )
    rows = []
    for index in tight:
        row = instance.rows[index]
        rows.append(html.cells(row.describe()) + html.numbers(stated_bound(row)))
        if timeline:
            time = html.decimal(timeline.steps.times[since[index]]) if index in since else ""
            rows[-1] += html.numbers(time)
    note = f"Floors and ceilings that are met exactly: {len(tight):,} of {len(stated):,}."
    if timeline and rows:
        note += (
            f" Chances are handed out from time 0 to {brief(instance.horizon)}; a quota's "
            "time is when the proof first rests on it."
        )
    head = ("Quota", "Bound", "Binds from time") if timeline else ("Quota", "Bound")
    table = html.table(head, rows, MOST_QUOTAS) if rows else ""
    return [html.heading("Quotas that bind"), html.aside(note), table]


def overview(instance: Instance, allocation: Allocation, timeline: Timeline | None) -> list[str]:
    return [
        *choices(instance, allocation),
        *most_sought(instance, allocation),
        *binding(instance, allocation, timeline),
    ]
