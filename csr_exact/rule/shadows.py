"""Count placements without telling agents apart.

A row on the objects that each agent prefers to the outside option gives her a type of her own,
which is costly. So each object gets a *shadow*: a copy with the same name, which counts in the same
rows, for those who do not prefer it. The row is then about objects alone. This needs a demand of 1.
"""

from dataclasses import replace

from checkers.integer.placement import acceptable
from checkers.model.instance import Instance
from checkers.model.rows import Row


def counts_placements(instance: Instance, row: Row) -> bool:
    """Whether the row is a floor on the number who are placed, which tells agents apart."""
    if row.kind != "min" or len(row.blocks) < 2 or instance.outside is None:
        return False
    own = {agent: weights for crowd, weights in row.blocks for agent in crowd}
    return all(
        own.get(agent, {}) == dict.fromkeys(acceptable(instance, agent), -1)
        for agent in range(len(instance.agents))
    )


def with_shadows(instance: Instance) -> Instance:
    """The same instance, in which the shadow of object o is o plus the number of objects."""
    width = len(instance.objects)
    agents = range(len(instance.agents))

    def doubled(row: Row) -> Row:
        if counts_placements(instance, row):
            return row._replace(blocks=((frozenset(agents), dict.fromkeys(range(width), -1)),))
        blocks = ((crowd, {**ws, **{o + width: ws[o] for o in ws}}) for crowd, ws in row.blocks)
        return row._replace(blocks=tuple(blocks))

    listed = []
    allowed = []
    for agent in agents:
        wanted = set(acceptable(instance, agent))
        named = instance.allowed[agent].union(*instance.listed[agent])
        image = {o: o if o in wanted else o + width for o in named}
        listed.append(tuple(tuple(image[o] for o in tie) for tie in instance.listed[agent]))
        allowed.append(frozenset(image[o] for o in instance.allowed[agent]))
    assert instance.outside is not None, "placements are above the outside option"
    return replace(
        instance,
        objects=instance.objects * 2,
        supplies=instance.supplies * 2,
        outside=instance.outside + width,
        listed=tuple(listed),
        allowed=tuple(allowed),
        rows=tuple(map(doubled, instance.rows)),
    )
