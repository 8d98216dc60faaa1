"""The columns of the organiser's tables that a table of results can repeat."""

from collections.abc import Mapping

from csr_exact.formats.files.cells import Line
from csr_exact.formats.read.tables import Table
from csr_exact.formats.reader import Reading
from csr_exact.views.result_table import OtherColumns

_ROLES_OF_AGENTS = ("ignore", "group", "tier", "eligible")
_ROLES_OF_OBJECTS = ("ignore", "owner", "slot")


def _cells_of(table: Table, lines: Mapping[str, Line], *roles: str) -> dict[str, dict[str, str]]:
    """By title, each name's cell in the columns that have one of these roles."""
    columns = {}
    for position in sorted(use.column for use in table.having(*roles)):
        title = table.sheet.keys[position]
        columns[title] = {name: cells[position] for name, (_, cells) in lines.items()}
    return columns


def other_columns(reading: Reading | None) -> OtherColumns:
    """The columns of the agents, and of the objects, that hold neither names nor preferences."""
    if reading is None:
        return OtherColumns()
    people = reading.assembly.people
    supplies = reading.assembly.supplies
    of_agents: dict[str, dict[str, str]] = {}
    if people is not None:
        for table, lines in people.lines.items():
            first_lines = {agent: own[0] for agent, own in lines.items()}
            # If two tables have one title, the first of them counts.
            of_agents = _cells_of(table, first_lines, *_ROLES_OF_AGENTS) | of_agents
    if supplies is None:
        return OtherColumns(of_agents)
    return OtherColumns(of_agents, _cells_of(supplies.table, supplies.rows, *_ROLES_OF_OBJECTS))
