"""An implementation with a fault: it breaks ties alphabetically before it starts."""

import csr_exact


def allocate(instance):
    strict = {
        agent: [
            name
            for entry in ranking
            for name in sorted([entry] if isinstance(entry, str) else entry)
        ]
        for agent, ranking in instance["preferences"].items()
    }
    return csr_exact.solve({**instance, "preferences": strict}).allocation
