"""Why an audited allocation is wasteful, or breaks a stated hypothesis."""

from checkers import Record
from checkers.core.errors import printable, quote
from checkers.model.facts import SUBMITTED
from checkers.properties.conditions import Condition, cells_of_each
from csr_exact.generators.breaches import breach_lines
from csr_exact.views.naming import subject


def broken_text(record: Record, name: str, broken: Condition) -> list[str]:
    if name == "non-wasteful":
        agent, has, prefers = map(quote, broken.about.values())
        return [
            f"agent {agent} has some of {has}, but prefers {prefers}, and could have more of it"
        ]
    if name == "unanimous":
        agent = quote(broken.about["agent"])
        return [f"all can have their first choices at once, but agent {agent} does not get hers"]
    point = cells_of_each([record.allocations[SUBMITTED]])
    return [printable(line.strip()) for line in breach_lines(subject(record), broken, *point)]
