"""Who goes together, who goes apart, and who shares a household."""

import re
import unicodedata

from checkers import Instance
from checkers.core.errors import fold, quote
from csr_exact.formats.files.cells import BLANKS, likeness
from csr_exact.formats.read.partners import Partners
from csr_exact.formats.read.people import People, says_nothing
from csr_exact.formats.read.responses import in_slot
from csr_exact.formats.read.tables import Table, Use
from csr_exact.formats.special_cases import SpecialCases, merged, possible_objects
from csr_exact.messages import reading_receipt as receipt
from csr_exact.messages import reading_tables as texts
from csr_exact.messages.message import Text
from csr_exact.wording import listing

MOST_SETS_SHOWN = 8


def _partners(people: People) -> Partners:
    """Everyone, with the cells of any unused column that has a different value for each."""
    responses = people.rankings.responses
    persons: dict[str, list[str]] = {response.person: [] for response in responses.values()}
    persons |= {name: [] for name in people.absent}
    for table, use in people.columns("ignore", "metadata"):
        cells = {
            responses[a].person: own[0][1][use.column] for a, own in people.lines[table].items()
        }
        cells = {person: cell for person, cell in cells.items() if cell not in BLANKS}
        is_full = 2 * len(cells) > len(persons)
        if is_full and len(set(cells.values())) == len(cells):
            for person, cell in cells.items():
                persons[person].append(cell)
    return Partners(persons)


def _by_label(people: People, table: Table, use: Use) -> list[list[str]]:
    """Those who have each value, in each slot."""
    sets: dict[tuple[str, str | None], dict[str, None]] = {}
    for agent, line in people.cells(table, use):
        if says_nothing(line, use):
            continue
        slot = people.rankings.responses[agent].slot
        for part in filter(str.strip, line[1][use.column].split("|")):
            sets.setdefault((likeness(part), slot), {})[agent] = None
    return [list(members) for members in sets.values()]


def _by_name(people: People, table: Table, use: Use) -> list[list[str]]:
    """Each agent, paired with each person whom the agent names."""
    responses = people.rankings.responses
    partners = _partners(people)
    pairs: dict[frozenset[str], list[str]] = {}
    for agent, line in people.cells(table, use):
        if says_nothing(line, use):
            continue
        person = responses[agent].person
        slot = responses[agent].slot
        with table.faults:
            for name in partners.named_in(line[1][use.column], person, table.place(line, use)):
                other = in_slot(name, slot)
                if other in responses:
                    pair = list(dict.fromkeys((agent, other)))
                    pairs.setdefault(frozenset(pair), pair)
                elif slot is None:
                    table.note(receipt.PARTNER_ABSENT(name=agent, other=name))
    if partners.found:
        found = [receipt.TAKEN_FOR(cell=cell, name=name) for cell, name in partners.found.items()]
        table.note(receipt.PARTNER_FOUND(names=found))
    return list(pairs.values())


def _sets(people: People, table: Table, use: Use) -> list[list[str]]:
    read = _by_name if use.settings.get("names") else _by_label
    sets = read(people, table, use)
    found = [members for members in sets if len(members) > 1]
    shown = [listing(list(map(quote, members)), 4) for members in found[:MOST_SETS_SHOWN]]
    if len(found) > MOST_SETS_SHOWN:
        shown.append("...")
    table.note(receipt.SETS(role=use.role, sets="; ".join(shown) or "nobody"))
    if sets and not found:
        doubt = texts.NO_SETS(column=table.sheet.mention(use.column), role=use.role)
        table.warn(doubt, [use], table.sheet.keys[use.column])
    return found


def _address(cell: str) -> str:
    """A part of an address, whatever its letter case, accents, spaces and punctuation."""
    # Many scripts write their vowels as marks, which must stay.
    letters = (c if unicodedata.category(c)[0] in "LNM" else " " for c in cell)
    text = " ".join(fold(word) for word in "".join(letters).split())
    # Spaces are kept between numbers, or else "1/12" would be "11/2".
    return re.sub("(?<![0-9]) | (?![0-9])", "", text)


def _households(people: People) -> list[list[str]]:
    columns = people.columns("household")
    if not columns:
        return []
    parts = []
    for table, use in columns:
        given = (pair for pair in people.cells(table, use) if not says_nothing(pair[1], use))
        parts.append({agent: _address(line[1][use.column]) for agent, line in given})
    homes: dict[object, list[str]] = {}
    for agent, response in people.rankings.responses.items():
        address = tuple(part.get(agent, "") for part in parts)
        if any(address):
            homes.setdefault((address, response.slot), []).append(agent)
    shared = [members for members in homes.values() if len(members) > 1]
    columns[0][0].note(receipt.HOUSEHOLDS(count=len(shared)))
    return shared


def _doubt_together(instance: Instance, people: People, cases: SpecialCases) -> None:
    """Say which sets can never be placed, or only where some of them did not ask to be."""
    table, use = people.columns("together")[0]
    room = {o: q for o, q in zip(instance.objects, instance.supplies, strict=True) if q is not None}
    for names in merged(cases.together):
        common = set(room).intersection(*(possible_objects(instance, name) for name in names))
        common |= {seat for name in names for seat in cases.fixed.get(name, ())} & room.keys()
        lists = []
        for name in names:
            ties = instance.listed[instance.agent_index[name]]
            lists.append({instance.objects[item] for tie in ties for item in tie})
        doubt: Text | None = None
        if not any(room[item] >= len(names) for item in common):
            doubt = texts.TOGETHER_NO_ROOM
        elif any(len(set(names) & set(others)) > 1 for others in cases.apart + cases.households):
            doubt = texts.TOGETHER_AND_APART
        elif not common.intersection(*lists):
            doubt = texts.TOGETHER_NOTHING_SHARED
        elif any(own != lists[0] for own in lists) and not common <= set.intersection(*lists):
            table.note(receipt.TOGETHER_UNLISTED())
        if doubt:
            table.warn(doubt(names=names), [use], names[0])


def add_sets(cases: SpecialCases, instance: Instance, people: People) -> None:
    """Add who goes together, who goes apart, and who shares a household."""
    for table, use in people.columns("together"):
        cases.together += _sets(people, table, use)
    for table, use in people.columns("apart"):
        cases.apart += _sets(people, table, use)
    cases.households += _households(people)
    if cases.together:
        _doubt_together(instance, people, cases)
