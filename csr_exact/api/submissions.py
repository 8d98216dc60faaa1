"""What can be asked of somebody's result, before it is audited."""

from collections.abc import Mapping

from checkers import Instance
from csr_exact import properties
from csr_exact.certificates import Json, bare_allocation


def kind_of_submission(data: Json, instance: Instance) -> str:
    """Whether it is one list, chances or a lottery, as `properties` names these."""
    if "lottery" in data and "lottery" not in instance.agent_index:
        return properties.LOTTERY
    for row in bare_allocation(data, instance).values():
        if isinstance(row, Mapping) and not all(str(chance).isdigit() for chance in row.values()):
            return properties.CHANCES
    return properties.LIST
