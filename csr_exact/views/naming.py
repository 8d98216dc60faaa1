"""Rows, agents and objects in the user's own names."""

from collections.abc import Collection, Iterable, Sequence

from checkers import InputError, Instance, Record
from checkers.core.errors import quote
from checkers.core.rationals import Number, brief
from checkers.model.rows import Row, stored_rows
from csr_exact.messages import outcomes as texts
from csr_exact.messages.message import Message
from csr_exact.wording import listing

_ROW_TEXTS = {
    "supply": texts.SUPPLY,
    "copies": texts.COPIES,
    "max": texts.CEILING,
    "min": texts.FLOOR,
    "cap": texts.CAP,
    "permitted": texts.PERMITTED,
}


def subject(record: Record) -> Instance:
    """The instance that a certificate is about."""
    if record.instance is None:
        raise InputError(texts.NO_INSTANCE())
    return record.instance


def is_cut(instance: Instance, row: Row) -> bool:
    """Whether the row is a cutting plane that the solver added, and not the user's constraint."""
    if not (instance.ex_post and row.stated):
        return False
    from checkers.integer.cutting_planes import CUT_NAME

    return row.name.startswith(CUT_NAME) and instance.row_index[row.label] not in instance.written


def linked_pair(row: Row) -> tuple[int, int] | None:
    """Two agents, if the row says that the first gets an object only when the second does."""
    if row.kind != "max" or row.bound != 0 or len(row.blocks) != 2:
        return None
    if any(len(crowd) != 1 or len(weights) != 1 for crowd, weights in row.blocks):
        return None
    by_weight = sorted(row.terms(), key=lambda term: -term[2])
    (first, item, weight), (second, other_item, other_weight) = by_weight
    if item == other_item and (weight, other_weight) == (1, -1):
        return first, second
    return None


def row_text(row: Row) -> Message:
    """A row by its kind and its name."""
    return _ROW_TEXTS[row.kind](name=row.name)


def describe(instance: Instance, row: Row) -> Message:
    """What a row is, by its form where that says more than its name."""
    if is_cut(instance, row):
        return texts.CUT()
    pair = linked_pair(row)
    if pair is not None:
        first, second = pair
        return texts.TOGETHER(first=instance.agents[first], second=instance.agents[second])
    return row_text(row)


def stated_bound(row: Row, relief: Number = 0) -> str:
    """The bound as the user wrote it, after it is loosened by `relief`."""
    if row.kind == "min":  # floors are stored negated
        return brief(-row.bound - relief)
    return brief(row.bound + relief)


def describe_with_bound(instance: Instance, row: Row) -> Message:
    """As `describe`, and then the bound, if a person would know it by one."""
    description = describe(instance, row)
    if row.kind == "permitted" or is_cut(instance, row) or linked_pair(row):
        return description
    return texts.WITH_BOUND(row=description, bound=stated_bound(row))


def first_few(descriptions: Iterable[Message], most: int) -> Message:
    """A list of the different descriptions, cut short after `most` of them."""
    shown: Sequence[Message] = list(dict.fromkeys(descriptions))
    if not shown:
        return texts.SEVERAL_BOUNDS()
    if len(shown) > most + 1:
        shown = [*shown[:most], texts.MORE_ROWS(count=len(shown) - most)]
    return texts.SOME_ROWS(rows=shown)


def sizes(instance: Instance) -> Message:
    rows = stored_rows(instance.rows)
    stated = {row.name for row in rows if row.stated and not is_cut(instance, row)}
    return texts.SIZES(
        agents=len(instance.agents), objects=len(instance.objects), constraints=len(stated)
    )


def name_objects(instance: Instance, items: Iterable[int], most: int = 6) -> str:
    return listing([instance.name_object(item) for item in items], most)


def name_agents(instance: Instance, agents: Collection[int]) -> Message:
    """Name a set of agents: as "everyone", by the user's groups if those fit, or one by one."""
    if len(agents) == len(instance.agents) > 1:
        return texts.EVERYONE()
    names = [instance.agents[agent] for agent in sorted(agents)]
    if len(names) == 1:
        return texts.ONE_AGENT(name=names[0])
    inside = set(names)
    groups = {
        group: members
        for group, members in instance.source.get("groups", {}).items()
        if members and inside.issuperset(members)
    }
    if set().union(*groups.values()) == inside:
        return texts.GROUPS(names=list(groups))
    return texts.SOME_AGENTS(names=listing([quote(name) for name in names], 4))
