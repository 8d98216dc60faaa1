"""Workbooks for an organiser: a draw with all its lists, and everyone's chances."""

from collections.abc import Mapping

from checkers import InputError, Record
from checkers.core.rationals import number_text
from csr_exact.messages import handouts as texts
from csr_exact.messages import outcomes, reasons
from csr_exact.messages.voices import Voice
from csr_exact.reports.tables import Rows, table_bytes, workbook_bytes
from csr_exact.reports.writer import PageWriter
from csr_exact.views.naming import subject
from csr_exact.views.ranks import chances_of
from csr_exact.views.result_table import ResultTable, alphabetical


def result_workbook(table: ResultTable, voice: Voice) -> bytes:
    """A sheet of everyone from A to Z, one for each object, and one of the waiting lists."""
    writer = PageWriter(voice)
    head = [writer.title(title) for title in table.head]
    rows = table.by_name()
    sheets: dict[str, Rows] = {
        name: [head, *(row.cells() for row in own)] for name, own in table.by_object(rows).items()
    }
    if table.waiting:
        name = voice.say(texts.WAITING_SHEET())
        while name in sheets:
            name += " "  # an object may have this very name
        sheets[name] = [
            [writer.title(title) for title in table.waiting_head],
            *table.waiting_cells(),
        ]
    return table_bytes("lists.xlsx", [head, *(row.cells() for row in rows)], len(head), sheets)


def chances_workbook(record: Record, names: Mapping[str, str], voice: Voice) -> bytes:
    """A sheet of percentages, and one of the exact fractions. `names` has each code's name."""
    instance = subject(record)
    allocation = chances_of(record)
    if allocation is None:
        raise InputError(reasons.NO_OUTCOME())
    head = [PageWriter(voice).title(outcomes.TITLE_AGENT()), *instance.objects]
    percentages: list[list[str | float]] = [list(head)]
    fractions = [head]
    labels = [names.get(code, code) for code in instance.agents]
    for agent in sorted(range(len(labels)), key=lambda agent: alphabetical(labels[agent])):
        held = allocation.probabilities(agent)
        chances = [held.get(item, 0) for item in range(len(instance.objects))]
        percentages.append([labels[agent], *map(float, chances)])
        fractions.append([labels[agent], *map(number_text, chances)])
    return workbook_bytes(percentages, {voice.say(texts.EXACT_SHEET()): fractions})
