"""Say briefly how the tables were read, so that a misreading shows before any result does.

A line with the code "detail" starts with two spaces, and belongs to the line before it.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from checkers import Instance
from checkers.core.errors import quote
from checkers.core.rationals import read_number
from csr_exact.formats.files.decoding import accented_words, decode_text, is_unicode
from csr_exact.formats.files.store import is_workbook
from csr_exact.formats.read.sheets import LINES_ABOVE_HEADER
from csr_exact.formats.read.tables import Table
from csr_exact.messages import reading_receipt as texts
from csr_exact.messages.message import Message, Text, as_message
from csr_exact.options.roles import ROLES
from csr_exact.rankings import ties_of
from csr_exact.wording import listing

MOST_QUOTAS = 40


def _some(names: Sequence[str], most: int = 6) -> str:
    return listing(list(map(quote, names)), most)


def _chained(parts: Sequence[str], link: Text) -> Message:
    """The parts as one message, each joined to the last by a text with a `first` and a `second`."""
    whole = as_message(parts[0])
    for part in parts[1:]:
        whole = link(first=whole, second=part)
    return whole


def _skipped_rows(table: Table) -> list[str]:
    """The lines of the key `skip_line`, each with the name that it holds."""
    lines = dict(table.files.lines(table.part))
    uses = [] if table.sheet.turned else table.having("agent") or table.having("object")
    positions = [table.sheet.position(use.column) - 1 for use in uses]
    rows: list[str] = []
    for number in sorted(table.part["skip_line"]):
        cells = lines.get(number, [])
        name = " ".join(cells[at] for at in positions if at < len(cells)).strip()
        place = f"{table.sheet.unit} {number}"
        is_name = name and name[0] not in "{#"  # and no comment or exporter's code
        rows.append(texts.ROW_OF(name=name, place=place) if is_name else place)
    return rows


def _source_notes(table: Table) -> Iterator[Message]:
    """Which part of the file was read, and in which encoding."""
    part = table.part
    sheet = table.sheet
    content = table.files.content(part["file"])
    if is_workbook(content) and "sheet" in part:
        from csr_exact.formats.files.workbooks.book import sheet_names

        others = [name for name in sheet_names(content) if name != part["sheet"]]
        if others:
            yield texts.SHEET(sheet=part["sheet"], others=others)
    elif not is_workbook(content) and not is_unicode(content):
        words = accented_words(decode_text(content, part["encoding"]))
        yield texts.ENCODING(encoding=part["encoding"], words=words)
    if part.get("skip_line"):
        yield texts.LINES_SKIPPED(rows=_skipped_rows(table))
    for key, what in (("row_range", sheet.unit), ("column_range", "column")):
        if key in part:
            yield texts.ONLY_RANGE(what=what, span=part[key])
    if not sheet.turned:
        lines = table.files.lines(part)[:LINES_ABOVE_HEADER]
        above = [" ".join(filter(None, cells)) for n, cells in lines if n < sheet.header_line]
        if above:
            yield texts.ABOVE_HEADER(lines=above)
    for wrong, right in table.spellings.items():
        yield texts.RESPELT(wrong=wrong, right=right)


def table_lines(table: Table) -> list[Message]:
    """A line on the roles of the table's columns, and then its details."""
    sheet = table.sheet
    parts = []
    if table.shape and "program" in table.part:
        parts.append(texts.READ_AS_EXPORT(shape=table.shape, program=table.part["program"]))
    elif table.shape:
        parts.append(texts.READ_AS(shape=table.shape))
    if table.kind == "preferences" and not table.one("agent"):
        parts.append(texts.NUMBERED_BY_ROW())
    for name, role in ROLES[table.kind].items():
        columns = [sheet.mention(use.column) for use in table.having(name)]
        if role.receipt and columns:
            parts.append(texts.COLUMNS(role=Text(name, role.receipt)(), columns=columns))
    used = {use.column for use in table.uses if use.role not in ("ignore", "metadata")}
    unused = [sheet.mention(column) for column in range(len(sheet.header)) if column not in used]
    if unused:
        parts.append(texts.IGNORED(columns=", ".join(unused)))
    lines = [_chained(parts or [""], texts.TWO_PARTS).in_file(table.file)]
    return lines + [texts.DETAIL(line=note) for note in (*_source_notes(table), *table.notes)]


def _order(ties: Sequence[Sequence[str]], most: int) -> Message:
    """The first few steps of a ranking."""
    steps = [texts.TIE(names=_some(tie, 3)) if len(tie) > 1 else _some(tie) for tie in ties[:most]]
    order = _chained(steps or [texts.NOTHING()], texts.THEN)
    return texts.AND_MORE(text=order) if len(ties) > most else order


def _ranking(instance: Instance) -> Message:
    agent = instance.agents[0]
    ties = [[instance.objects[item] for item in tie] for tie in instance.listed[0]]
    line = texts.RANKS(name=agent, order=_order(ties, 5))
    forbidden = instance.source.get("forbidden", {}).get(agent, ())
    if sum(map(len, ties)) + len(forbidden) < len(instance.objects):
        rest = texts.THE_REST(unranked=instance.source.get("unranked", "last"))
        return texts.TWO_PARTS(first=line, second=rest)
    return line


def _bounds(quota: Mapping[str, Any]) -> Message:
    low, high = (read_number(quota[s], s) if s in quota else None for s in ("min", "max"))
    if low is None:
        bounds = texts.AT_MOST(high=high)
    elif high is None:
        bounds = texts.AT_LEAST(low=low)
    elif low == high:
        bounds = texts.EXACTLY(low=low)
    else:
        bounds = texts.BETWEEN(low=low, high=high)
    if quota.get("or_zero"):
        bounds = texts.OR_NONE(bounds=bounds)
    if quota.get("on_average"):
        bounds = texts.ON_AVERAGE(bounds=bounds)
    return bounds


def _whom(instance: Instance, quota: Mapping[str, Any]) -> str:
    groups = [quota["group"]] if "group" in quota else quota.get("groups")
    whom: str = texts.ALL_AGENTS()
    if groups:
        members = {agent for group in groups for agent in instance.source["groups"][group]}
        whom = texts.MEMBERS(count=len(members), groups=_some(groups, 3))
    elif "agents" in quota:
        whom = _some(quota["agents"], 3)
    return texts.EACH_OF(items=whom) if quota.get("each") in ("agent", "cell") else whom


def _where(instance: Instance, quota: Mapping[str, Any]) -> str:
    is_for_each = quota.get("each") in ("object", "cell")
    if "objects" in quota:
        names = _some(quota["objects"], 3)
        if is_for_each:
            return texts.EACH_OF(items=names)
        return texts.TOGETHER(items=names) if len(quota["objects"]) > 1 else names
    if is_for_each:
        return texts.EACH_OBJECT()
    if len(instance.objects) == 1:
        return texts.ALL_OBJECTS()
    where = texts.TOGETHER(items=texts.ALL_OBJECTS())
    return texts.CONSTANT(where=where) if instance.outside is None else where


def _constraints(instance: Instance, plain: Instance) -> Iterator[Message]:
    quotas = plain.source.get("constraints", [])
    for count, quota in enumerate(quotas[:MOST_QUOTAS], 1):
        if "terms" in quota:
            reach = texts.TERMS(count=len(quota["terms"]))
        else:
            reach = texts.REACH(whom=_whom(instance, quota), where=_where(instance, quota))
        name = quote(quota["name"]) if "name" in quota else str(count)
        yield texts.QUOTA(name=name, bounds=_bounds(quota), reach=reach)
    if len(quotas) > MOST_QUOTAS:
        yield texts.MORE_QUOTAS(count=len(quotas) - MOST_QUOTAS)
    special = instance.source.get("constraints", [])[len(quotas) :]
    if special:
        names = _some([form["name"] for form in special], 3)
        yield texts.SPECIAL_CASES(count=len(special), names=names)


def _queues(instance: Instance) -> Iterator[Message]:
    """The start of one object's priorities, and of one lottery."""
    priorities = instance.source.get("priorities")
    if priorities:
        item, order = next(iter(priorities.items()))
        yield texts.SERVES(item=item, order=_order(ties_of(order[:5]), 4))
    drawn = instance.source.get("lottery_order")
    if drawn and isinstance(drawn, dict):
        item, order = next(iter(drawn.items()))
        yield texts.LOTTERY_AT(item=item, names=order[:3])
    elif drawn:
        yield texts.LOTTERY(names=drawn[:3])


def instance_lines(instance: Instance, plain: Instance) -> list[Message]:
    """The totals, and each quota of the `plain` instance, which lacks the special cases."""
    real = [name for item, name in enumerate(instance.objects) if item != instance.outside]
    totals = texts.TOTALS(
        agents=len(instance.agents),
        objects=len(real),
        names=real,
        seats=sum(supply for supply in instance.supplies if supply is not None),
        demand=sum(instance.demands[: len(instance.agents)]),
    )
    details = [_ranking(instance)]
    groups = instance.source.get("groups")
    if groups:
        sizes = [f"{quote(name)} ({len(members):,})" for name, members in groups.items()]
        details.append(texts.GROUPS(sizes=listing(sizes, 12)))
    details += [*_constraints(instance, plain), *_queues(instance)]
    return [totals, *(texts.DETAIL(line=detail) for detail in details)]
